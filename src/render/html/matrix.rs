//! A matrix as nested description lists.

use crate::render::grid::is_one_line;
use crate::render::text::{Piece, escape, pieces, printable};
use crate::structure::Matrix;

pub(crate) fn matrix(matrix: &Matrix) -> String {
    format!("<div class=\"matrix\">{}</div>", part(matrix))
}

/// GEL with its tags in boxes.
pub(super) fn code(text: &str) -> String {
    let piece = |piece| match piece {
        Piece::Plain(text) => escape(text),
        Piece::Tag(number) => format!("<span class=\"tag\" data-tag=\"{number}\">{number}</span>"),
    };
    pieces(&printable(text)).into_iter().map(piece).collect()
}

fn part(matrix: &Matrix) -> String {
    match matrix {
        Matrix::Text(text) if text.len() > 70 => format!("<div class=\"text\">{}</div>", code(text)),
        Matrix::Text(text) => code(text),
        Matrix::Tagged(tag, value) => {
            format!("<div class=\"row\">{}<div>{}</div></div>", code(&format!("@{tag}")), part(value))
        }
        Matrix::Bundle(sort, rows) => {
            let sort = sort.iter().map(|sort| format!("<div class=\"type\">{}</div>", escape(sort)));
            let rows =
                rows.iter().map(|(feature, value)| format!("<dt>{}</dt><dd>{}</dd>", escape(feature), part(value)));
            format!("<dl>{}</dl>", sort.chain(rows).collect::<String>())
        }
        Matrix::List(items, rest) => sequence(["⟨", "⟩"], items, rest.as_deref(), is_one_line(matrix)),
        Matrix::Marked(value) => format!("<div class=\"marked\">{}</div>", part(value)),
        Matrix::Set(members) => sequence(["{", "}"], members, None, is_one_line(matrix)),
        Matrix::Constrained(value, constraints) => {
            let constraints = constraints.iter().map(|text| format!("<div class=\"text\">&amp; {}</div>", code(text)));
            part(value) + &constraints.collect::<String>()
        }
    }
}

fn sequence([open, close]: [&str; 2], items: &[Matrix], rest: Option<&Matrix>, in_a_row: bool) -> String {
    let items = items.iter().map(|item| format!("<div>{}</div>", part(item)));
    let rest = rest.map(|rest| format!("<div class=\"row\">…{}</div>", part(rest)));
    let items: Vec<_> = items.chain(rest).collect();
    let (class, separator) = if in_a_row { (" class=\"row\"", ",") } else { ("", "") };
    format!("<div class=\"list\">{open}<div{class}>{}</div><span>{close}</span></div>", items.join(separator))
}
