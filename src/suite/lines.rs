//! Checksums of a grammar's lines, which tell what was edited since a run was saved.

use gelid_syntax::Span;
use gelid_syntax::ast::{Definition, DefinitionKind};

use crate::Grammar;

/// Each line of each definition with its checksum. An entry counts as one line, since a lexicon is large.
pub(super) fn checksums(grammar: &Grammar) -> Vec<(Span, u32)> {
    let sources = grammar.sources();
    let mut lines = Vec::new();
    for Definition { kind, span, .. } in &grammar.0.module.definitions {
        let text = sources.snippet(*span);
        if matches!(kind, DefinitionKind::Entry { .. }) {
            lines.push((*span, checksum(text, "")));
        } else if !matches!(kind, DefinitionKind::Weight(_) | DefinitionKind::Option { .. }) {
            // With the definition's first words, a line differs from its twin in another definition.
            let name = text.split([':', '[']).next().unwrap_or_default();
            let mut end = span.start as usize;
            for line in text.split_inclusive('\n') {
                let start = end + line.len() - line.trim_start().len();
                end += line.len();
                let place = Span::new(span.source, start..start + line.trim().len());
                lines.extend((!line.trim().is_empty()).then(|| (place, checksum(name, line))));
            }
        }
    }
    lines
}

/// FNV-1a without white space, since stored checksums must stay the same and layout is no edit.
fn checksum(name: &str, line: &str) -> u32 {
    let bytes = name.bytes().chain(line.bytes()).filter(|byte| !byte.is_ascii_whitespace());
    bytes.fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}
