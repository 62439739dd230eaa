//! Writing a value as GEL that reads back as an equivalent value.

mod matrix;
mod notation;
mod sharing;

use std::fmt::Write;

use gelid_syntax::{Symbol, quote_name, quote_string};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use matrix::Matrix;
pub(crate) use notation::notation;

use super::{Cells, Feature, Hierarchy, Kind, Node, Sort, Structure, descend};

/// The value at `root`, on one line, with features in alphabetical order.
pub(crate) fn print(types: &Hierarchy, structure: &Structure, root: Node) -> String {
    let mut printer = Printer::new(types, structure, root);
    printer.whole(structure, root);
    // Only a first writing shows whether a bound variable is mentioned outside its binder.
    let escaped: FxHashSet<_> = printer.strays.intersection(&printer.bound).copied().collect();
    if !escaped.is_empty() {
        printer = Printer { escaped, ..Printer::new(types, structure, root) };
        printer.whole(structure, root);
    }
    printer.text
}

/// The value at `root` without its goals, and the tag that each of some nodes below it has there.
pub(crate) fn print_tagged(
    types: &Hierarchy,
    structure: &Structure,
    root: Node,
    nodes: &[Node],
) -> (String, Vec<usize>) {
    let mut printer = Printer::new(types, structure, root);
    nodes.iter().for_each(|&node| printer.count(node));
    printer.gather_goals(structure, root);
    printer.value(root);
    let tag = |&node: &Node| printer.tags.get(&structure.cells().resolve(node)).copied().unwrap_or_default();
    let tags = nodes.iter().map(tag).collect();
    (printer.text, tags)
}

/// The value at `root` without its goals. A variable's tag is the same for every root in the structure.
pub(crate) fn print_part(types: &Hierarchy, structure: &Structure, root: Node) -> String {
    let mut printer = Printer::new(types, structure, root);
    for (&node, uses) in printer.uses.iter_mut().filter(|(node, _)| structure.cells().sort(**node) == Sort::TOP) {
        *uses += 1;
        // Above all the tags that are given in turn.
        printer.tags.insert(node, node.0 as usize + structure.size() + 1);
    }
    printer.choose_tagged_terms();
    printer.value(root);
    printer.text
}

impl Hierarchy {
    /// How a node of this sort without arcs is written.
    pub fn spell(&self, sort: Sort) -> String {
        match sort {
            Sort::TOP | Sort::HIDDEN => "@".into(),
            Sort::BUNDLE => "[]".into(),
            Sort::TRUE => "TRUE".into(),
            Sort::FALSE => "FALSE".into(),
            Sort::NIL => "<>".into(),
            Sort::CONS => "<@, ..@>".into(),
            Sort::NODES => "nodes".into(),
            Sort::NULL => "NULL".into(),
            _ => match sort.kind() {
                Kind::Type => {
                    let names = self.names(sort).into_iter().map(|name| quote_name(&name.text()).into_owned());
                    names.collect::<Vec<_>>().join(" & ")
                }
                Kind::String => quote_string(&sort.symbol().text()),
                Kind::Integer => sort.symbol().to_string(),
                Kind::Atom | Kind::Call => quote_name(&sort.symbol().text()).into(),
                _ => sort.as_builtin().map_or("@", |function| function.name()).into(),
            },
        }
    }
}

struct Printer<'a> {
    types: &'a Hierarchy,
    cells: Cells<'a>,
    uses: FxHashMap<Node, usize>,
    tags: FxHashMap<Node, usize>,
    /// The nodes whose tag has been written, but not yet their value.
    promised: FxHashSet<Node>,
    tagged_terms: FxHashSet<Node>,
    /// The `notu` constraints to write on each node.
    negations: FxHashMap<Node, Vec<Node>>,
    /// For each `notu`, the nodes of its pattern that also occur outside it.
    outer: FxHashMap<Node, Vec<Node>>,
    /// Those of the patterns that are being written. What a pattern says of one would not hold outside.
    pinned: Vec<Node>,
    /// The names that a bound variable cannot have.
    taken: FxHashSet<String>,
    /// The bound variables that are in scope.
    binders: FxHashMap<Node, String>,
    /// The bound variables whose binders have been written, and those that have been written out of scope.
    bound: FxHashSet<Node>,
    strays: FxHashSet<Node>,
    /// The bound variables that go by a tag where they are out of scope.
    escaped: FxHashSet<Node>,
    /// Whether terms are written as logicians do, and not in GEL.
    usual: bool,
    text: String,
}

impl<'a> Printer<'a> {
    fn new(types: &'a Hierarchy, structure: &'a Structure, root: Node) -> Self {
        let cells = structure.cells();
        let mut printer = Self {
            types,
            cells,
            uses: FxHashMap::default(),
            tags: FxHashMap::default(),
            promised: FxHashSet::default(),
            tagged_terms: FxHashSet::default(),
            negations: FxHashMap::default(),
            outer: FxHashMap::default(),
            pinned: Vec::new(),
            taken: FxHashSet::default(),
            binders: FxHashMap::default(),
            bound: FxHashSet::default(),
            strays: FxHashSet::default(),
            escaped: FxHashSet::default(),
            usual: false,
            text: String::new(),
        };
        printer.count(root);
        printer
    }

    fn whole(&mut self, structure: &Structure, root: Node) {
        let conditions = self.gather_goals(structure, root);
        if conditions.is_empty() {
            return self.value(root);
        }
        self.text.push_str("conditional(conjunction(");
        self.separated(&conditions, ", ", Self::condition);
        self.text.push_str("), ");
        self.value(root);
        self.text.push_str(", NULL)");
    }

    fn count(&mut self, root: Node) {
        let mut agenda = vec![root];
        while let Some(node) = agenda.pop() {
            let node = self.cells.resolve(node);
            let uses = self.uses.entry(node).or_default();
            *uses += 1;
            if self.cells.sort(node) == Sort::FREE {
                self.taken.insert(self.cells.sort(node.arc(0)).symbol().to_string());
            } else if *uses == 1 {
                agenda.extend(self.cells.arcs(node).map(|(_, value)| value));
            }
        }
    }

    /// Hangs each `notu` on its node, and gives the goals that must be written as conditions.
    fn gather_goals(&mut self, structure: &Structure, root: Node) -> Vec<Node> {
        let mut conditions = Vec::new();
        for &goal in structure.pending().iter().filter(|&&goal| structure.cells().sort(goal).kind() >= Kind::Constraint)
        {
            let arguments = self.cells.arguments(goal);
            let known = |node: &Node| self.uses.contains_key(&self.cells.resolve(*node));
            if self.cells.sort(goal) == Sort::NOT {
                let outer = arguments[2..].iter().filter(|node| known(node)).map(|&node| self.cells.resolve(node));
                self.outer.insert(goal, outer.collect());
            }
            if self.cells.sort(goal) == Sort::NOT
                && known(&arguments[0])
                && self.cells.sort(arguments[0]) != Sort::BINDER
            {
                self.negations.entry(self.cells.resolve(arguments[0])).or_default().push(goal);
                self.count(arguments[1]);
            } else if root == Node::ROOT || arguments.iter().any(known) {
                let written = if self.cells.sort(goal) == Sort::NOT { 2 } else { arguments.len() };
                arguments[..written].iter().for_each(|&argument| self.count(argument));
                conditions.push(goal);
            }
        }
        self.choose_tagged_terms();
        conditions
    }

    fn separated<T: Clone>(&mut self, parts: &[T], separator: &str, mut write: impl FnMut(&mut Self, T)) {
        for (position, part) in parts.iter().cloned().enumerate() {
            self.text.push_str(if position == 0 { "" } else { separator });
            write(self, part);
        }
    }

    fn enclosed(&mut self, open: &str, values: &[Node], close: &str) {
        self.text.push_str(open);
        self.separated(values, ", ", Self::value);
        self.text.push_str(close);
    }

    fn condition(&mut self, goal: Node) {
        let (sort, arguments) = (self.cells.sort(goal), self.cells.arguments(goal));
        match sort {
            Sort::DISTINCT => self.enclosed("distinct(", &arguments, ")"),
            Sort::EQUATE => self.enclosed("unifiable(", &arguments, ")"),
            _ => {
                self.enclosed("unifiable(", &arguments[..1], ", ");
                match arguments.len() {
                    _ if sort == Sort::NOT => {
                        self.negation(goal);
                        self.text.push(')');
                    }
                    1 => self.enclosed(&self.types.spell(sort), &[], ")"),
                    _ => self.enclosed(&format!("{}(", self.types.spell(sort)), &arguments[1..], "))"),
                }
            }
        }
    }

    fn negation(&mut self, goal: Node) {
        let enclosing = self.pinned.len();
        self.pinned.extend(self.outer.get(&goal).into_iter().flatten());
        self.enclosed("notu(", &[goal.arc(1)], ")");
        self.pinned.truncate(enclosing);
    }

    fn is_marked(&self, node: Node) -> bool {
        let sort = self.cells.sort(node);
        let shared = self.uses.get(&node).is_some_and(|&uses| uses > 1) && !sort.is_atomic();
        shared && (sort.kind() != Kind::Term || self.tagged_terms.contains(&node)) || self.negations.contains_key(&node)
    }

    /// Whether a node's tag is all that is left to write of it.
    fn is_written(&self, node: Node) -> bool {
        self.tags.contains_key(&node) && !self.promised.contains(&node)
    }

    fn number(&mut self, node: Node) -> usize {
        let next = self.tags.len() + 1;
        self.promised.remove(&node);
        *self.tags.entry(node).or_insert(next)
    }

    fn tag(&mut self, node: Node) {
        let number = self.number(node);
        let _ = write!(self.text, "@{number}");
    }

    fn value(&mut self, node: Node) {
        let node = self.cells.resolve(node);
        if !self.is_marked(node) {
            return descend(|| self.content(node));
        } else if self.is_written(node) {
            return self.tag(node);
        } else if self.pinned.contains(&node) {
            self.tag(node);
            self.promised.insert(node);
            return;
        }
        let start = self.text.len();
        let and = |printer: &mut Self| printer.text.push_str(if printer.text.len() > start { " & " } else { "" });
        if self.uses[&node] > 1 {
            self.tag(node);
        }
        if self.cells.sort(node) != Sort::TOP {
            and(self);
            let (open, close) = if self.cells.sort(node) == Sort::ONE_OF { ("(", ")") } else { ("", "") };
            self.text.push_str(open);
            descend(|| self.content(node));
            self.text.push_str(close);
        }
        for goal in self.negations.get(&node).cloned().unwrap_or_default() {
            and(self);
            descend(|| self.negation(goal));
        }
    }

    fn content(&mut self, node: Node) {
        let sort = self.cells.sort(node);
        match sort.kind() {
            Kind::Choice => {
                let mut atoms: Vec<_> = self.cells.atoms(node).map(|atom| self.types.spell(atom)).collect();
                atoms.sort();
                let atoms = atoms.join(" | ");
                self.text.push_str(&if sort == Sort::ONE_OF { atoms } else { format!("notu({atoms})") });
            }
            Kind::Term if self.usual => self.formula(node),
            Kind::Term => self.term(node),
            _ if self.list_cell(node).is_some() => self.list(node),
            _ if self.is_empty_list(node) => self.text.push_str("<>"),
            _ if self.cells.arcs(node).len() == 0 => self.text.push_str(&self.types.spell(sort)),
            _ => self.bundle(node),
        }
    }

    fn list_cell(&self, node: Node) -> Option<(Node, Node)> {
        if self.cells.sort(node) == Sort::CONS {
            return Some((node.arc(0), self.cells.resolve(node.arc(1))));
        }
        let lists = self.types.lists.filter(|lists| self.cells.sort(node) == lists.cons)?;
        Some((self.cells.get(node, lists.first)?, self.cells.resolve(self.cells.get(node, lists.rest)?)))
    }

    fn is_empty_list(&self, node: Node) -> bool {
        self.cells.sort(node) == self.types.lists.map_or(Sort::NIL, |lists| lists.null)
    }

    fn list(&mut self, mut node: Node) {
        let mut separator = "<";
        while let Some((first, rest)) = self.list_cell(node).filter(|_| separator == "<" || !self.is_marked(node)) {
            self.enclosed(separator, &[first], "");
            (node, separator) = (rest, ", ");
        }
        if self.is_marked(node) || !self.is_empty_list(node) {
            self.enclosed(", ..", &[node], "");
        }
        self.text.push('>');
    }

    fn bundle(&mut self, node: Node) {
        let sort = self.cells.sort(node);
        let mut arcs: Vec<_> = self.cells.arcs(node).map(|(feature, value)| (feature.name().text(), value)).collect();
        arcs.sort();
        let category = self.cells.get(node, Feature::named(Symbol::new("cat"))).map(|value| self.cells.sort(value));
        if sort.is_type() {
            self.text.push_str(&self.types.spell(sort));
        } else if let Some(name) =
            category.filter(|name| name.kind() == Kind::Atom && self.types.named(name.symbol()).is_none())
        {
            self.text.push_str(&self.types.spell(name));
            arcs.retain(|(feature, _)| *feature != "cat");
        }
        self.text.push('[');
        self.separated(&arcs, ", ", |printer, (feature, value)| {
            printer.enclosed(&format!("{}: ", quote_name(&feature)), &[value], "");
        });
        self.text.push(']');
    }

    fn term(&mut self, node: Node) {
        let (sort, mut arguments) = (self.cells.sort(node), self.cells.arguments(node));
        let name = |printer: &Self, at: usize| printer.types.spell(printer.cells.sort(node.arc(at)));
        match sort {
            Sort::BINDER => {
                let mark = if self.usual { "" } else { "_" };
                match self.binders.get(&node) {
                    Some(name) => _ = write!(self.text, "{mark}{name}"),
                    None if self.escaped.contains(&node) => self.tag(node),
                    None => {
                        self.strays.insert(node);
                        let _ = write!(self.text, "{mark}free");
                    }
                }
            }
            Sort::FREE => self.text.push_str(&format!("_{}", name(self, 0))),
            Sort::NODES | Sort::NULL => self.text.push_str(&self.types.spell(sort)),
            Sort::SELECT => {
                let bare = matches!(self.cells.sort(node.arc(0)), Sort::BINDER | Sort::FREE | Sort::SELECT);
                let close = format!("{}.{}", if bare { "" } else { ")" }, name(self, 1));
                self.enclosed(if bare { "" } else { "(" }, &arguments[..1], &close);
            }
            Sort::SET => {
                arguments.sort_by_cached_key(|&member| self.order_key(member, 3));
                self.enclosed("{", &arguments, "}");
            }
            _ if sort.binds() => self.binding(sort, &arguments),
            _ => self.enclosed(&format!("{}(", self.types.spell(sort)), &arguments, ")"),
        }
    }

    fn binding(&mut self, sort: Sort, arguments: &[Node]) {
        let Some((&body, head)) = arguments.split_last() else { return };
        let variable = self.cells.resolve(arguments[0]);
        self.scoped(variable, |printer| {
            printer.enclosed(&format!("{}(", printer.types.spell(sort)), head, ", ");
            if printer.escaped.contains(&variable) {
                printer.text.push_str("conditional(unifiable(<");
                printer.tag(variable);
                printer.enclosed(">, <", &[variable], ">), ");
                printer.enclosed("", &[body], ", NULL))");
            } else {
                printer.enclosed("", &[body], ")");
            }
        });
    }

    /// Gives a bound variable a name while `write` runs.
    fn scoped(&mut self, variable: Node, write: impl FnOnce(&mut Self)) {
        let name = self.fresh_name();
        self.taken.insert(name.clone());
        self.bound.insert(variable);
        let shadowed = self.binders.insert(variable, name.clone());
        write(self);
        self.taken.remove(&name);
        self.binders.remove(&variable);
        self.binders.extend(shadowed.map(|name| (variable, name)));
    }

    /// Orders the members of a set by number and then by name.
    fn order_key(&self, node: Node, depth: usize) -> Vec<(bool, Option<i64>, String)> {
        let sort = self.cells.sort(node);
        let parts = if sort == Sort::CONS { self.cells.list(node).0 } else { self.cells.arguments(node) };
        let own = (
            !sort.is_atomic(),
            sort.as_integer(),
            if sort.is_atomic() { self.types.spell(sort) } else { String::new() },
        );
        let inner = parts.into_iter().filter(|_| depth > 0).take(8).flat_map(|part| self.order_key(part, depth - 1));
        std::iter::once(own).chain(inner).collect()
    }

    fn fresh_name(&self) -> String {
        let name = |number: usize| match number {
            0..3 => ["x", "y", "z"][number].to_owned(),
            _ => format!("x{}", number - 2),
        };
        (self.binders.len()..).map(name).find(|name| !self.taken.contains(name)).unwrap_or_default()
    }
}
