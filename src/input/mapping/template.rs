//! Strings of an output that take in what a regular expression captured, such as `"${1}n't"`.

use crate::structure::{Kind, Sort};

/// What stands between `${` and `}`.
pub(super) enum Reference<'a> {
    /// `2`: groups are counted through the members as they are written.
    Number(usize),
    /// `stem`, for `(?<stem>…)`.
    Name(&'a str),
    /// `I1:+FORM:2`: a member, the path of its expression, and a group of that.
    Placed(&'a str, &'a str, usize),
}

/// A group of one of a rule's regular expressions.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub expression: usize,
    pub number: usize,
}

enum Piece {
    Text(String),
    Captured(Group, fn(&str) -> String),
}

pub(super) struct Template(Vec<Piece>);

impl Template {
    pub fn is_one(sort: Sort) -> bool {
        sort.kind() == Kind::String && sort.symbol().text().contains("${")
    }

    /// An error says what is wrong with the text.
    pub fn read(mut text: &str, resolve: impl Fn(Reference) -> Option<Group>) -> Result<Self, String> {
        let mut pieces = Vec::new();
        while let Some((before, rest)) = text.split_once("${") {
            let (inside, after) = rest.split_once('}').ok_or("a `${` has no `}`")?;
            let within = |function| inside.strip_prefix(function).and_then(|rest: &str| rest.strip_suffix(')'));
            let (written, case): (_, fn(&str) -> String) = match (within("lc("), within("uc(")) {
                (Some(written), _) => (written, str::to_lowercase),
                (_, Some(written)) => (written, str::to_uppercase),
                _ => (inside, str::to_owned),
            };
            let reference = match written.split(':').map(str::trim).collect::<Vec<_>>()[..] {
                [only] => Some(only.parse().map_or(Reference::Name(only), Reference::Number)),
                [member, path, number] => number.parse().ok().map(|number| Reference::Placed(member, path, number)),
                _ => None,
            };
            let group = reference.and_then(&resolve).ok_or_else(|| format!("no member captures `{written}`"))?;
            pieces.extend([Piece::Text(before.to_owned()), Piece::Captured(group, case)]);
            text = after;
        }
        pieces.push(Piece::Text(text.to_owned()));
        Ok(Self(pieces))
    }

    pub fn fill<'a>(&self, captured: impl Fn(Group) -> &'a str) -> String {
        let mut text = String::new();
        for piece in &self.0 {
            match piece {
                Piece::Text(written) => text.push_str(written),
                Piece::Captured(group, case) => text.push_str(&case(captured(*group))),
            }
        }
        text
    }
}
