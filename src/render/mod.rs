//! The formats in which readings are written.

mod abridge;
pub(crate) mod brackets;
mod caption;
pub(crate) mod derivation;
mod document;
mod dot;
mod drawing;
mod figure;
mod grid;
pub(crate) mod html;
mod json;
mod latex;
mod layout;
mod parts;
mod svg;
mod terminal;
pub(crate) mod text;
mod token;

use std::io::{self, Write};

pub use document::Document;

use crate::limits::Watch;
use crate::structure::Matrix;
use crate::{Error, Parse, Reading, Value};

/// How many trees are drawn unless the caller says.
const FIRST_FEW: usize = 3;

/// A way to write readings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Trees, drawn for a terminal.
    #[default]
    Tree,
    /// The attribute-value matrix of each root, drawn for a terminal.
    Avm,
    /// Labelled brackets, a line for each reading.
    Brackets,
    /// One JSON object for each sentence.
    Json,
    /// The meaning of each reading in GEL, a line each.
    Sem,
    /// The MRS of each reading in SimpleMRS, a line each.
    Mrs,
    /// Derivation trees as `[incr tsdb()]` stores them, a line each.
    Derivation,
    /// A LaTeX document with trees and matrices.
    Latex,
    /// One picture with trees and matrices.
    Svg,
    /// One web page with the readings, the chart, and each node's matrix on a click.
    Html,
    /// A graph for Graphviz for each reading.
    Dot,
    /// The dependency graph of each reading's MRS in SimpleDMRS, a line each.
    Dmrs,
    /// The MRS of each reading as PyDelphin's JSON, a line each.
    MrsJson,
    /// The meaning of each reading in NLTK's notation for logic, a line each.
    Logic,
}

impl Format {
    /// Each format with its name on the command line.
    pub const ALL: &[(&str, Self)] = &[
        ("tree", Self::Tree),
        ("avm", Self::Avm),
        ("brackets", Self::Brackets),
        ("json", Self::Json),
        ("sem", Self::Sem),
        ("logic", Self::Logic),
        ("mrs", Self::Mrs),
        ("derivation", Self::Derivation),
        ("latex", Self::Latex),
        ("svg", Self::Svg),
        ("html", Self::Html),
        ("dot", Self::Dot),
        ("dmrs", Self::Dmrs),
        ("mrs-json", Self::MrsJson),
    ];
}

/// Why a [`View`] could not write everything.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The destination refused.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The readings could not all be found. What was written is well-formed.
    #[error(transparent)]
    Readings(#[from] Error),
}

/// How to write the readings of a sentence.
///
/// ```
/// let grammar = gelid::Grammar::from_source("tiny.gel", "word dogs := NP. word bark := VP. rule R := S --> NP + VP.")?;
/// let mut text = Vec::new();
/// gelid::View::new(gelid::Format::Brackets).write(&grammar.parse("dogs bark")?, &mut text)?;
/// assert_eq!(String::from_utf8(text)?, "(S (NP dogs) (VP bark))\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct View {
    /// The format.
    pub format: Format,
    /// At most this many readings. By default trees show the first few, and the other formats all.
    pub most: Option<usize>,
    /// How many readings to pass over before the first that is shown.
    pub skipped: usize,
    /// Whether to use a terminal's colours.
    pub colour: bool,
    /// The columns of the terminal. A wider tree becomes an outline, and a wider matrix is folded.
    pub width: Option<usize>,
    /// Whether the label of each node also names its rule.
    pub rules: bool,
    /// The features that lead to the part of a structure that a matrix shows.
    pub path: Vec<String>,
    /// The levels of features that a matrix shows. By default a large one is cut to about a screenful.
    pub depth: Option<usize>,
    /// Whether a large matrix is shown whole, with its unconstrained and removed features.
    pub full: bool,
    /// Whether a picture leaves out the matrix beside each tree.
    pub hide_matrices: bool,
    /// Whether the meaning below each drawn tree is left out.
    pub hide_meanings: bool,
    /// A reading has lost the features that `remove` names. In a rule or a type they are of interest.
    pub(crate) keeps_removed: bool,
}

impl View {
    /// A format with its defaults.
    pub fn new(format: Format) -> Self {
        Self { format, ..Self::default() }
    }

    /// Writes the readings of a sentence, each as soon as it is found.
    ///
    /// In a format that makes a [`Document`], this is a whole one.
    pub fn write(&self, parse: &Parse, out: &mut dyn Write) -> Result<(), WriteError> {
        let _names = parse.model.grammar.enter();
        match self.format {
            Format::Tree | Format::Avm => terminal::write(self, parse, out),
            Format::Brackets | Format::Dot => self.lines(parse, out),
            Format::Json => json::write(self, parse, out),
            Format::Latex | Format::Svg | Format::Html => self.document().map_or(Ok(()), |mut document| {
                let outcome = document.add(parse);
                document.write(out)?;
                Ok(outcome?)
            }),
            Format::Sem | Format::Logic | Format::Mrs | Format::Dmrs | Format::MrsJson | Format::Derivation => {
                let outcome = self.lines(parse, out);
                writeln!(out)?;
                outcome
            }
        }
    }

    /// Writes a line for each of [`Parse::choices`]: the constituent, its number of readings and its words, between tabs.
    pub fn write_choices(&self, parse: &Parse, out: &mut dyn Write) -> Result<(), WriteError> {
        for choice in parse.choices()?.iter().take(self.most.unwrap_or(usize::MAX)) {
            let constituent = text::printable(&choice.constituent.to_string());
            writeln!(out, "{constituent}\t{}\t{}", choice.readings, text::printable(&choice.words))?;
        }
        Ok(())
    }

    /// Writes one value as [`Format::Avm`] draws it.
    pub fn write_value(&self, value: &Value, out: &mut dyn Write) -> io::Result<()> {
        let _names = value.names.enter();
        terminal::write_value(self, value.clone(), out)
    }

    /// Writes what stands for a sentence that could not be parsed, so that the output stays in step with the input.
    pub fn write_failure(&self, sentence: &str, error: &Error, out: &mut dyn Write) -> io::Result<()> {
        match self.format {
            Format::Json => json::write_failure(sentence, &[], error, out),
            Format::Sem | Format::Logic | Format::Mrs | Format::Dmrs | Format::MrsJson | Format::Derivation => {
                writeln!(out)
            }
            _ => Ok(()),
        }
    }

    /// The readings to show. The time limit holds for writing them too, since there may be any number.
    fn readings<'a>(&self, parse: &'a Parse) -> impl Iterator<Item = Result<Reading, Error>> + use<'a> {
        let watch = Watch::start(&parse.model.limits);
        let in_time = move |reading| watch.check().map_err(|cause| parse.model.grammar.stopped(cause)).and(reading);
        let most = self.most.unwrap_or(if self.format == Format::Tree { FIRST_FEW } else { usize::MAX });
        parse.readings_from(self.skipped).take(most).map(in_time)
    }

    /// The matrix of what a value has at [`View::path`].
    fn matrix(&self, value: Value) -> Matrix {
        match self.path.iter().try_fold(value, |value, feature| value.step(feature)) {
            Some(value) if self.full => Matrix::new(value.types(), &value.structure, value.node, &[]),
            Some(value) => abridge::matrix(&value, self.depth, self.keeps_removed),
            None => Matrix::Text("NULL".into()),
        }
    }

    /// A large matrix with all its levels, and without what says nothing.
    fn foldable_matrix(&self, value: Value) -> Matrix {
        let is_cut = self.depth.is_none() && !self.full && abridge::is_large(&value);
        if is_cut { Self { depth: Some(usize::MAX), ..self.clone() }.matrix(value) } else { self.matrix(value) }
    }

    fn lines(&self, parse: &Parse, out: &mut dyn Write) -> Result<(), WriteError> {
        self.readings(parse).try_for_each(|reading| Ok(writeln!(out, "{}", self.line(&reading?)?)?))
    }
}
