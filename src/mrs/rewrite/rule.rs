//! A rewrite rule as plain data, read off the structure that its definition gives.

use fancy_regex::Regex;
use gelid_syntax::ast::Name;
use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::FxHashMap;

use super::Outcome;
use crate::mrs::extract::{arcs, leaves};
use crate::mrs::internal::sort_named;
use crate::mrs::{Layout, named, normalize};
use crate::structure::{Heap, Hierarchy, Kind, Node, Sort};

/// The nodes of one of a rule's four parts.
#[derive(Default)]
pub(crate) struct Part {
    /// Predications, and handle constraints, which are those with a `HARG`.
    pub items: Vec<Node>,
    pub hook: Option<Node>,
}

/// Where a rule's structure has its parts.
#[derive(Default)]
pub(crate) struct Nodes {
    pub input: Part,
    pub context: Part,
    pub filter: Part,
    pub output: Part,
    /// The values that the output gives to nodes.
    pub overrides: Vec<(Node, Sort)>,
    /// The output's predications that start as copies of the input's at the same place.
    pub copies: Vec<Node>,
    /// Variables that must be matched by one of their very type, or of their type or one below it.
    pub equal: Vec<Node>,
    pub subsume: Vec<Node>,
    pub optional: bool,
    /// Whether a predication must have each role that the rule gives it.
    pub needs_roles: bool,
}

/// A value in a rule: a variable, a property, a predicate or a constant. Those that share a node are one term.
pub(super) struct Term {
    pub sort: Sort,
    /// What the output makes of it.
    pub replacement: Option<Sort>,
    /// Dotted paths, each with its term.
    pub properties: Vec<(String, usize)>,
    /// Whether the input or the context has it.
    pub is_sought: bool,
}

pub(super) enum Predicate {
    Any,
    /// See [`predicate_sort`].
    Sort(Sort),
    /// `"~pattern"`
    Pattern(Regex),
}

pub(super) enum Item {
    Predication {
        predicate: Predicate,
        /// The term of the predicate.
        name: Option<usize>,
        /// With `LBL`.
        roles: Vec<(String, usize)>,
        /// In an output, the place of the matched item that it is a changed copy of.
        original: Option<usize>,
    },
    Constraint {
        hole: usize,
        label: usize,
    },
}

pub(crate) struct Rule {
    pub name: Name,
    pub(super) optional: bool,
    pub(super) needs_roles: bool,
    pub(super) terms: Vec<Term>,
    /// The input, the context and the filter, one after another.
    pub(super) sought: Vec<Item>,
    /// Where the input ends among them, and where the context does.
    pub(super) ends: [usize; 2],
    pub(super) output: Vec<Item>,
    /// The terms for the top and the index in the input, the context and the output.
    pub(super) hooks: [[Option<usize>; 2]; 3],
    /// Terms, each with whether its type must be the very same.
    pub(super) tests: Vec<(usize, bool)>,
}

/// What a predicate is compared as: the type of its name, with or without `_rel`, or else its normal form.
pub(crate) fn predicate_sort(predicate: &str, types: &Hierarchy) -> Sort {
    let name = normalize(predicate);
    let declared = Symbol::get(&format!("{name}_rel")).and_then(|name| types.named(name));
    declared.unwrap_or_else(|| sort_named(&name, types))
}

impl Rule {
    pub fn read(name: Name, nodes: &Nodes, layout: &Layout, heap: &mut Heap) -> Outcome<Self> {
        let mut reader = Reader { name, layout, heap, terms: Vec::new(), numbers: FxHashMap::default() };
        let matched = [&nodes.input.items[..], &nodes.context.items].concat();
        let mut sought = reader.items(&matched)?;
        let [input, context] = [&nodes.input, &nodes.context].map(|part| reader.hook(part));
        reader.terms.iter_mut().for_each(|term| term.is_sought = true);
        sought.extend(reader.items(&nodes.filter.items)?);
        let mut output = reader.items(&nodes.output.items)?;
        let hooks = [input, context, reader.hook(&nodes.output)];
        for (place, (item, &node)) in output.iter_mut().zip(&nodes.output.items).enumerate() {
            let mut is_same = |&other: &Node| reader.identity(other) == reader.identity(node);
            if let Item::Predication { original, .. } = item {
                let is_copy = place < nodes.input.items.len() && nodes.copies.iter().any(&mut is_same);
                *original = if is_copy { Some(place) } else { matched.iter().position(is_same) };
            }
        }
        for &(node, sort) in &nodes.overrides {
            if let Some(term) = reader.known(node) {
                reader.terms[term].replacement = Some(sort);
            }
        }
        let tests = nodes.equal.iter().map(|&node| (node, true)).chain(nodes.subsume.iter().map(|&node| (node, false)));
        Ok(Self {
            name,
            optional: nodes.optional,
            needs_roles: nodes.needs_roles,
            tests: tests.map(|(node, exact)| (reader.term(node), exact)).collect(),
            terms: reader.terms,
            sought,
            ends: [nodes.input.items.len(), matched.len()],
            output,
            hooks,
        })
    }
}

struct Reader<'a, 'g> {
    name: Name,
    layout: &'a Layout,
    heap: &'a mut Heap<'g>,
    terms: Vec<Term>,
    numbers: FxHashMap<Node, usize>,
}

impl Reader<'_, '_> {
    fn items(&mut self, nodes: &[Node]) -> Outcome<Vec<Item>> {
        nodes.iter().map(|&node| self.item(node)).collect()
    }

    fn item(&mut self, node: Node) -> Outcome<Item> {
        if let [Some(hole), Some(label)] = ["HARG", "LARG"].map(|feature| self.term_at(node, feature)) {
            return Ok(Item::Constraint { hole, label });
        }
        let name = self.term_at(node, "PRED");
        let mut roles = arcs(self.heap, node);
        roles.retain(|(role, _)| *role != named("PRED") && !self.layout.deleted_roles.contains(role));
        let roles = roles.into_iter().map(|(role, value)| (role.name().text().to_uppercase(), self.term(value)));
        let roles = roles.collect();
        let predicate = name.map_or(Ok(Predicate::Any), |term| self.predicate(self.terms[term].sort))?;
        Ok(Item::Predication { predicate, name, roles, original: None })
    }

    fn predicate(&self, sort: Sort) -> Outcome<Predicate> {
        let types = self.heap.types;
        if !matches!(sort.kind(), Kind::String | Kind::Atom) {
            let is_open = sort == Sort::TOP || types.strings.is_some_and(|strings| types.subsumes(sort, strings));
            return Ok(if is_open { Predicate::Any } else { Predicate::Sort(sort) });
        }
        let text = sort.symbol().text();
        let Some(pattern) = text.strip_prefix('~') else { return Ok(Predicate::Sort(predicate_sort(&text, types))) };
        Regex::new(pattern).map(Predicate::Pattern).map_err(|cause| {
            let error = Diagnostic::error("bad-regex", format!("`{pattern}` is no regular expression"));
            error.label(self.name.span, cause.to_string()).into()
        })
    }

    fn hook(&mut self, part: &Part) -> [Option<usize>; 2] {
        ["LTOP", "INDEX"].map(|feature| self.term_at(part.hook?, feature))
    }

    /// Opening moves a node, so it comes before the node is taken for a value's identity.
    fn identity(&mut self, node: Node) -> Node {
        self.heap.open(node).unwrap_or(node)
    }

    fn known(&mut self, node: Node) -> Option<usize> {
        let node = self.identity(node);
        self.numbers.get(&node).copied()
    }

    fn term_at(&mut self, node: Node, feature: &str) -> Option<usize> {
        self.heap.select(node, named(feature)).map(|value| self.term(value))
    }

    fn term(&mut self, node: Node) -> usize {
        if let Some(term) = self.known(node) {
            return term;
        }
        let node = self.identity(node);
        let term = self.terms.len();
        let sort = Some(self.heap.sort(node)).filter(|&sort| sort != Sort::BUNDLE).unwrap_or(Sort::TOP);
        self.numbers.insert(node, term);
        self.terms.push(Term { sort, replacement: None, properties: Vec::new(), is_sought: false });
        let properties = leaves(self.heap, node, self.layout.skolem);
        self.terms[term].properties = properties.into_iter().map(|(path, leaf)| (path, self.term(leaf))).collect();
        term
    }
}
