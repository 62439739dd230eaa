//! Minimal Recursion Semantics: reading it off a structure, SimpleMRS and JSON, DMRS, comparison and rewriting.

mod difference;
mod dmrs;
mod extract;
mod interface;
mod internal;
mod isomorphism;
mod json;
mod layout;
mod read;
mod rewrite;
mod subsumption;
mod vpm;
mod write;

pub use dmrs::{Dmrs, Link, Node, Scope};
pub(crate) use interface::Interface;
pub(crate) use internal::Internal;
pub(crate) use layout::{Layout, named};
pub(crate) use read::read;
pub(crate) use rewrite::{Nodes, Part, Rewriter, Rule};
pub(crate) use vpm::Vpm;

/// A meaning in Minimal Recursion Semantics. It is read from and shown as SimpleMRS.
///
/// A variable is referred to by its position in [`Mrs::variables`].
///
/// ```
/// use gelid::mrs::Mrs;
/// let one: Mrs = "[ TOP: h0 RELS: < [ _rain_v LBL: h1 ARG0: e2 ] > HCONS: < h0 qeq h1 > ]".parse()?;
/// let other: Mrs = r#"[ LTOP: h5 RELS: < [ "_rain_v_rel"<0:4> LBL: h3 ARG0: e1 ] > HCONS: < h5 qeq h3 > ]"#.parse()?;
/// assert!(one.is_isomorphic(&other));
/// assert_eq!(one.predications()[0].predicate, "_rain_v");
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mrs {
    pub(crate) top: Option<usize>,
    pub(crate) index: Option<usize>,
    pub(crate) predications: Vec<Predication>,
    pub(crate) handle_constraints: Vec<Constraint>,
    pub(crate) individual_constraints: Vec<Constraint>,
    pub(crate) variables: Vec<Variable>,
}

/// A handle, an event, an individual or the like.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Variable {
    /// Such as `h`, `e` or `x`.
    pub sort: String,
    /// Names in upper case, each with its value.
    pub properties: Vec<(String, String)>,
}

/// An elementary predication.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Predication {
    /// As it is written, without quotes.
    pub predicate: String,
    /// Whether the predicate is a string, and not a type.
    pub quoted: bool,
    /// The handle at `LBL`.
    pub label: usize,
    /// Roles in upper case, each with its value.
    pub arguments: Vec<(String, Argument)>,
    /// The characters of the sentence that it comes from, which SimpleMRS writes as `<from:to>`.
    pub span: Option<std::ops::Range<usize>>,
}

/// The value of a role.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Argument {
    /// A position in [`Mrs::variables`].
    Variable(usize),
    /// A name or a number.
    Constant(String),
}

/// A relation between two variables, such as `h0 qeq h1`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Constraint {
    /// The variable before the relation.
    pub left: usize,
    /// Such as `qeq` or `focus`.
    pub relation: String,
    /// The variable after the relation.
    pub right: usize,
}

impl Mrs {
    /// The top handle.
    pub fn top(&self) -> Option<usize> {
        self.top
    }

    /// The variable that the whole is about.
    pub fn index(&self) -> Option<usize> {
        self.index
    }

    /// `RELS`
    pub fn predications(&self) -> &[Predication] {
        &self.predications
    }

    /// `HCONS`
    pub fn handle_constraints(&self) -> &[Constraint] {
        &self.handle_constraints
    }

    /// `ICONS`
    pub fn individual_constraints(&self) -> &[Constraint] {
        &self.individual_constraints
    }

    /// All variables.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// What SimpleMRS and JSON call the variable at a position of [`Mrs::variables`], such as `x4`.
    pub fn variable_name(&self, variable: usize) -> String {
        format!("{}{variable}", self.variables.get(variable).map_or("u", |variable| &variable.sort))
    }
}

impl Predication {
    /// The predicate as it is compared: in lower case, and without a final `_rel`.
    pub fn normal_predicate(&self) -> String {
        normalize(&self.predicate)
    }
}

/// See [`Predication::normal_predicate`].
pub(crate) fn normalize(predicate: &str) -> String {
    let folded = predicate.to_lowercase();
    match folded.strip_suffix("_rel").unwrap_or(&folded) {
        // DELPH-IN's type of all predicates goes by its name in the SEM-I.
        "predsort" => "semi-predicate".into(),
        name => name.into(),
    }
}

/// A string on one line, as all of DELPH-IN's formats have it.
pub(crate) fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace(['\n', '\r'], " "))
}

/// The string that `text` starts with, and what follows it, unless it is never closed.
pub(crate) fn unquote(text: &str) -> Option<(String, &str)> {
    let mut characters = text.strip_prefix('"')?.chars();
    let mut string = String::new();
    loop {
        match characters.next()? {
            '"' => return Some((string, characters.as_str())),
            '\\' => string.extend(characters.next()),
            c => string.push(c),
        }
    }
}
