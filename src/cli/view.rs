//! The options that say how readings are shown.

use std::io;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use gelid::{Format, View};

use super::console::wants_colour;

#[derive(clap::Args)]
pub struct ViewOptions {
    /// How to write the readings
    #[arg(long, short, default_value = "tree", value_parser = formats())]
    format: Format,
    /// At most N readings for each sentence, the best-ranked first [default: 3 for tree, else all]
    #[arg(short = 'n', value_name = "N")]
    most: Option<usize>,
    /// Name the rule of each node after its label
    #[arg(long)]
    rules: bool,
    /// Show only this part of each matrix, such as synsem.local
    #[arg(long, value_name = "FEATURES", value_delimiter = '.')]
    path: Vec<String>,
    /// Leave out the matrix beside each tree in svg, dot and latex
    #[arg(long)]
    no_matrix: bool,
    /// Leave out the meaning below each drawn tree
    #[arg(long)]
    no_meaning: bool,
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
    pub fn view(&self) -> View {
        let mut view = terminal_view(self.format);
        (view.most, view.rules, view.path) = (self.most, self.rules, self.path.clone());
        view.width = self.width.map(usize::from).or(view.width);
        (view.hide_matrices, view.hide_meanings) = (self.no_matrix, self.no_meaning);
        view
    }
}
