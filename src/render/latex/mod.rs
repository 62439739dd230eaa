//! One LaTeX document: trees in TikZ, and matrices as arrays with boxed tags.

use std::io::{self, Write};

use super::document::Medium;
use super::drawing::{Drawing, Point};
use super::figure::Figure;
use super::grid::is_one_line;
use super::text::{Piece, pieces, printable, wrap};
use super::{View, caption};
use crate::structure::Matrix;
use crate::{Parse, Reading};

const PREAMBLE: &str = include_str!("preamble.tex");
/// Points for each pixel of a [`Drawing`], which is made for larger type.
const SCALE: f64 = 0.62;
/// TeX has no length above 16383 points.
const LONGEST: f64 = 8000.0;

#[derive(Default)]
pub(super) struct Latex {
    body: String,
}

impl Medium for Latex {
    fn sentence(&mut self, sentence: &str) {
        self.body += &format!("\n\\subsection*{{{}}}\n", escape(sentence));
    }

    fn reading(&mut self, view: &View, reading: &Reading, heading: Option<&str>) {
        self.body.extend(heading.map(|heading| format!("\n\\subsubsection*{{{heading}}}\n")));
        self.body += &format!("\\gelidfit{{{}}}\n", tree(&Figure::new(reading.tree(), view.rules)));
        let meaning = caption::meaning(view, reading).map(Matrix::Text);
        let shown = meaning.into_iter().chain((!view.hide_matrices).then(|| view.matrix(reading.value())));
        self.body.extend(shown.map(|shown| format!("\\gelidfit{{${}$}}\n", matrix(&shown))));
    }

    fn close(&mut self, _: Option<(&View, &Parse)>, total: &str) {
        self.body += &format!("\n{{\\small {}\\par}}\n", escape(total));
    }

    fn size(&self) -> usize {
        self.body.len()
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{PREAMBLE}{}\n\\end{{document}}", self.body)
    }
}

fn tree(figure: &Figure) -> String {
    let drawing = Drawing::new(figure);
    let shrunk = (LONGEST / SCALE / drawing.width.max(drawing.height) as f64).min(1.0);
    let unit = SCALE * shrunk;
    let options = format!("x={unit:.3}pt, y=-{unit:.3}pt, inner sep=0pt, every node/.style={{scale={shrunk:.3}}}");
    let mut picture = format!("\\begin{{tikzpicture}}[{options}]\n");
    for (node, ((x, y), _)) in figure.nodes.iter().zip(drawing.labels) {
        let font = if node.is_leaf() { "\\itshape " } else { "" };
        picture += &format!("  \\node at ({x},{y}) {{\\strut {font}{}}};\n", escape(&node.text));
    }
    let stroke = |style: &str, [from, to]: [Point; 2]| {
        format!("  \\draw{style} ({},{}) -- ({},{});\n", from.0, from.1, to.0, to.1)
    };
    picture.extend(drawing.branches.into_iter().map(|branch| stroke("", branch)));
    picture.extend(drawing.leaders.into_iter().map(|leader| stroke("[dotted]", leader)));
    picture + "\\end{tikzpicture}"
}

/// For math mode.
fn matrix(shown: &Matrix) -> String {
    match shown {
        Matrix::Text(text) => column(wrap(&printable(text), 70).into_iter().map(code).collect()),
        Matrix::Tagged(tag, value) => format!("\\gelidtag{{{tag}}}\\,{}", matrix(value)),
        Matrix::Bundle(sort, rows) => {
            let sort =
                sort.iter().map(|sort| format!("\\multicolumn{{2}}{{@{{}}l@{{}}}}{{\\textit{{{}}}}}", escape(sort)));
            let rows = rows.iter().map(|(name, value)| format!("\\textsc{{{}}} & {}", escape(name), matrix(value)));
            format!(
                "\\begin{{gelidmatrix}}\n{}\n\\end{{gelidmatrix}}",
                sort.chain(rows).collect::<Vec<_>>().join(" \\\\\n")
            )
        }
        Matrix::List(items, rest) => sequence(["\\langle", "\\rangle"], items, rest.as_deref(), is_one_line(shown)),
        Matrix::Marked(value) => matrix(value),
        Matrix::Set(members) => sequence(["\\{", "\\}"], members, None, is_one_line(shown)),
        Matrix::Constrained(value, constraints) => {
            let constraints = constraints.iter().map(|text| matrix(&Matrix::Text(format!("& {text}"))));
            column([matrix(value)].into_iter().chain(constraints).collect())
        }
    }
}

fn sequence([open, close]: [&str; 2], items: &[Matrix], rest: Option<&Matrix>, in_a_row: bool) -> String {
    let items: Vec<_> = items.iter().map(matrix).chain(rest.map(|rest| format!("\\dots {}", matrix(rest)))).collect();
    format!("\\left{open} {} \\right{close}", if in_a_row { items.join(",\\ ") } else { column(items) })
}

fn column(mut rows: Vec<String>) -> String {
    match rows.len() {
        1 => rows.remove(0),
        _ => format!("\\begin{{array}}{{@{{}}l@{{}}}}\n{}\n\\end{{array}}", rows.join(" \\\\\n")),
    }
}

/// GEL with its tags in boxes.
fn code(text: &str) -> String {
    let piece = |piece| match piece {
        Piece::Plain(text) => escape(text),
        Piece::Tag(number) => format!("\\gelidtag{{{number}}}"),
    };
    format!("\\mbox{{{}}}", pieces(text).into_iter().map(piece).collect::<String>())
}

/// Text that TeX prints as it is.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        match c {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', c]),
            // The braces keep two of these from becoming a ligature.
            '-' | '`' | '\'' | ',' => escaped.extend([c, '{', '}']),
            _ => match (text_command(c), math_command(c)) {
                (Some(command), _) => escaped += &format!("\\{command}{{}}"),
                (_, Some(command)) => escaped += &format!("$\\{command}$"),
                _ => escaped.push(c),
            },
        }
    }
    escaped
}

fn text_command(c: char) -> Option<&'static str> {
    Some(match c {
        '\\' => "textbackslash",
        '^' => "textasciicircum",
        '~' => "textasciitilde",
        '<' => "textless",
        '>' => "textgreater",
        '|' => "textbar",
        '"' => "texttt{\"}",
        _ => return None,
    })
}

fn math_command(c: char) -> Option<&'static str> {
    Some(match c {
        'λ' => "lambda",
        '∀' => "forall",
        '∃' => "exists",
        '∧' => "wedge",
        '∨' => "vee",
        '¬' => "neg",
        '→' => "rightarrow",
        '↔' => "leftrightarrow",
        '∈' => "in",
        '≠' => "neq",
        '⊆' => "subseteq",
        '∪' => "cup",
        '∩' => "cap",
        '⟨' => "langle",
        '⟩' => "rangle",
        '∅' => "emptyset",
        _ => return None,
    })
}
