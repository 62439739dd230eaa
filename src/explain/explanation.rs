//! An explanation and its findings.

use std::sync::Arc;

use gelid_syntax::{Diagnostic, Sources};

use super::replay::Link;
use crate::Grammar;
use crate::structure::Structure;

/// The answer of [`Grammar::why`].
#[derive(Clone)]
pub struct Explanation {
    pub(super) grammar: Grammar,
    pub(super) sentence: String,
    pub(super) summary: String,
    pub(super) findings: Vec<Diagnostic>,
    /// For each finding, the members of the step that failed.
    pub(super) exhibits: Vec<Vec<Exhibit>>,
    pub(super) sources: Sources,
}

pub(super) struct Finding {
    pub(super) diagnostic: Diagnostic,
    pub(super) exhibits: Vec<Exhibit>,
}

impl From<Diagnostic> for Finding {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, exhibits: Vec::new() }
    }
}

/// A member of a failed step, and the paths at which it is at fault.
#[derive(Clone)]
pub(super) struct Exhibit {
    pub(super) words: String,
    pub(super) value: Arc<Structure>,
    pub(super) paths: Vec<Vec<Link>>,
}

impl Explanation {
    /// A sentence or two on what the parser did find.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// The causes, the likeliest first. There are none where the sentence parses and nothing else was asked.
    pub fn findings(&self) -> &[Diagnostic] {
        &self.findings
    }

    /// The grammar's files and the sentence, which the findings point into.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// The summary and the findings as text for a terminal.
    pub fn render(&self, colour: bool) -> String {
        let findings = self.findings.iter().map(|finding| format!("\n{}", finding.render(&self.sources, colour)));
        format!("{}\n{}", self.summary, findings.collect::<String>())
    }
}

impl std::fmt::Debug for Explanation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Explanation")
            .field("summary", &self.summary)
            .field("findings", &self.findings)
            .finish_non_exhaustive()
    }
}
