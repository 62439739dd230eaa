//! What a replay with origins records: which code, or which stored structure, said what of which node.

use gelid_syntax::ast::Name;
use gelid_syntax::{Span, quote_name};

use crate::model::EdgeId;
use crate::structure::{Cells, Feature, Hierarchy, Kind, Node, Sort};

/// What a node is, apart from its arcs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Content {
    pub sort: Sort,
    /// Those of a choice.
    pub atoms: Vec<Sort>,
}

impl Content {
    pub fn of(cells: Cells, node: Node) -> Self {
        let sort = cells.sort(node);
        Self { sort, atoms: if sort.kind() == Kind::Choice { cells.atoms(node).collect() } else { Vec::new() } }
    }

    pub fn spell(&self, types: &Hierarchy) -> String {
        let mut atoms: Vec<_> = self.atoms.iter().map(|&atom| types.spell(atom)).collect();
        atoms.sort();
        match self.sort {
            Sort::ONE_OF => atoms.join(" | "),
            Sort::NONE_OF => format!("notu({})", atoms.join(" | ")),
            Sort::CONS => "<…>".into(),
            Sort::BUNDLE => "[…]".into(),
            sort => types.spell(sort),
        }
    }

    /// Whether no node can be both.
    pub fn excludes(&self, other: &Self, types: &Hierarchy) -> bool {
        let single = |sort| Self { sort, atoms: Vec::new() };
        match (self.sort, other.sort) {
            (Sort::ONE_OF, _) => self.atoms.iter().all(|&atom| single(atom).excludes(other, types)),
            (_, Sort::ONE_OF) => other.excludes(self, types),
            (Sort::NONE_OF, sort) => self.atoms.contains(&sort),
            (sort, Sort::NONE_OF) => other.atoms.contains(&sort),
            (a, b) => types.meet(a, b).is_none(),
        }
    }
}

/// One step of a path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Link {
    Named(Feature),
    /// The first item or the rest of a list, or an argument of a term.
    At(usize),
}

impl Link {
    pub fn all(cells: Cells<'_>, node: Node) -> impl Iterator<Item = (Self, Node)> {
        let named = cells.sort(node).is_type() || cells.sort(node) == Sort::BUNDLE;
        let link = move |(at, (feature, value))| (if named { Self::Named(feature) } else { Self::At(at) }, value);
        cells.arcs(node).enumerate().map(link)
    }
}

/// A path as it is written, with the items of a list counted from 1.
pub(crate) fn spell_path(path: &[Link]) -> String {
    let (mut parts, mut skipped) = (Vec::new(), 0);
    for link in path {
        match link {
            Link::Named(feature) => parts.push(quote_name(&feature.name().text()).into_owned()),
            Link::At(0) => parts.push((std::mem::take(&mut skipped) + 1).to_string()),
            Link::At(_) => skipped += 1,
        }
    }
    parts.extend((skipped > 0).then(|| format!("{}..", skipped + 1)));
    parts.join(".").replace("...", "..")
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Claim {
    Value(Content),
    /// A `notu` or a `distinct` watches the node.
    Constraint,
    /// A variable stands for the node, or two paths of a stored structure lead to it.
    Shared,
    /// The node is an argument of the call.
    Argument,
}

/// A structure that was built earlier, without origins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Store {
    Edge(EdgeId),
    /// The constraint of a type.
    Type(Sort),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ground {
    Written { span: Span, call: Option<usize> },
    Stored { store: Store, root: Node, path: Vec<Link> },
}

#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub node: Node,
    pub claim: Claim,
    pub ground: Ground,
}

#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub template: Name,
    pub site: Span,
    pub caller: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Log {
    pub facts: Vec<Fact>,
    pub calls: Vec<Call>,
}

impl Log {
    /// A call and those that led to it, innermost first.
    pub fn stack(&self, call: Option<usize>) -> impl Iterator<Item = Call> {
        let get = |call: Option<usize>| call.map(|call| self.calls[call]);
        std::iter::successors(get(call), move |call| get(call.caller))
    }
}
