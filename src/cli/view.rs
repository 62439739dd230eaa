//! The options that say how readings are shown.

use std::io;
use std::num::NonZeroUsize;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use gelid::{Constituent, Error, Format, Grammar, Parse, View, WriteError};

use super::console::{Console, wants_colour};

#[derive(clap::Args)]
pub struct ViewOptions {
    /// How to write the readings
    #[arg(long, short, default_value = "tree", value_parser = formats())]
    format: Format,
    /// At most N readings for each sentence, the best first [default: 3 for tree, else all]
    #[arg(short = 'n', value_name = "N")]
    most: Option<usize>,
    /// Show the reading with this number, or with -n those from it on
    #[arg(long, value_name = "NUMBER")]
    reading: Option<NonZeroUsize>,
    /// List the constituents that only some readings have, each with their number
    #[arg(long, conflicts_with = "reading")]
    pub choices: bool,
    /// Keep the readings that have this constituent: FROM-TO, FROM-TO:RULE or FROM-TO:LABEL
    #[arg(long, value_name = "CONSTITUENT")]
    with: Vec<Constituent>,
    /// Keep the readings that lack this constituent
    #[arg(long, value_name = "CONSTITUENT")]
    without: Vec<Constituent>,
    /// Name the rule of each node after its label
    #[arg(long)]
    rules: bool,
    #[command(flatten)]
    matrix: MatrixOptions,
    /// Leave out the matrix beside each tree in svg, dot and latex
    #[arg(long)]
    no_matrix: bool,
    /// Leave out the meaning below each drawn tree
    #[arg(long)]
    no_meaning: bool,
}

#[derive(clap::Args)]
pub struct MatrixOptions {
    /// Show only this part of each matrix, such as synsem.local
    #[arg(long, value_name = "FEATURES", value_delimiter = '.')]
    path: Vec<String>,
    /// Show so many levels of features, without the unconstrained ones [default: about a screenful]
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Show large matrices whole
    #[arg(long, conflicts_with = "depth")]
    full: bool,
    /// Fit trees and matrices into this many columns [default: the terminal's]
    #[arg(long, value_name = "COLUMNS")]
    width: Option<u16>,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let format =
        |name: String| Format::ALL.iter().find(|format| format.0 == name).map(|format| format.1).unwrap_or_default();
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.0)).map(format)
}

/// With the colours and the width that suit standard output.
pub fn terminal_view(format: Format) -> View {
    let mut view = View::new(format);
    view.colour = wants_colour(&io::stdout());
    view.width = terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into());
    view
}

impl ViewOptions {
    /// The readings that `--with` and `--without` leave.
    pub fn select(&self, parse: Parse) -> Result<Parse, Error> {
        let parse = self.with.iter().try_fold(parse, |parse, constituent| parse.with(constituent))?;
        self.without.iter().try_fold(parse, |parse, constituent| parse.without(constituent))
    }

    /// Writes the readings, or the choices among them.
    pub fn write(&self, view: &View, parse: &Parse, out: &mut dyn io::Write) -> Result<(), WriteError> {
        if self.choices { view.write_choices(parse, out) } else { view.write(parse, out) }
    }

    pub fn view(&self, grammar: &Grammar, console: &Console) -> View {
        let mut view = self.matrix.view(self.format, grammar, console);
        view.most = self.most.or(self.reading.map(|_| 1));
        view.skipped = self.reading.map_or(0, |number| number.get() - 1);
        view.rules = self.rules;
        view.hide_matrices = self.no_matrix;
        view.hide_meanings = self.no_meaning;
        view
    }
}

impl MatrixOptions {
    /// It warns of a path that no matrix of this grammar can have.
    pub fn view(&self, format: Format, grammar: &Grammar, console: &Console) -> View {
        let warnings: Vec<_> = self.path.iter().filter_map(|step| grammar.unknown_feature(step)).collect();
        console.say(&console.render(&warnings, grammar.sources(), usize::MAX));
        let mut view = terminal_view(format);
        view.path = self.path.clone();
        view.depth = self.depth;
        view.full = self.full;
        view.width = self.width.map(usize::from).or(view.width);
        view
    }
}
