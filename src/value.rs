//! Values as a caller sees them.

use std::fmt;
use std::sync::Arc;

use gelid_syntax::ast::ExprKind;
use gelid_syntax::{Diagnostic, Names, Sources, Text, print_nltk_formula, read_expression};
use rustc_hash::FxHashSet;

use crate::grammar::Compiled;
use crate::machine::{Alternatives, Machine, Step, Stop, conclude};
use crate::structure::{Feature, Hierarchy, Kind, Node, Restrictor, Sort, Structure, notation, print, print_part};
use crate::{Error, Grammar, Limits};

/// A feature structure, atom, list, set or term. It prints as GEL that reads back as an equivalent value.
///
/// ```
/// let value = gelid::Grammar::empty().eval("[agr: [num: sg]] & agr: per: 3")?.remove(0);
/// assert_eq!(value.to_string(), "[agr: [num: sg, per: 3]]");
/// assert_eq!(value.get("agr").and_then(|agr| agr.get("num")).and_then(|num| num.as_atom()), Some("sg"));
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone)]
pub struct Value {
    pub(crate) compiled: Arc<Compiled>,
    pub(crate) structure: Arc<Structure>,
    pub(crate) node: Node,
    pub(crate) names: Names,
}

impl Value {
    pub(crate) fn new(grammar: &Grammar, structure: Arc<Structure>) -> Self {
        Self { compiled: grammar.0.clone(), structure, node: Node::ROOT, names: grammar.1.clone() }
    }

    pub(crate) fn types(&self) -> &Hierarchy {
        &self.compiled.program.types
    }

    pub(crate) fn sort(&self) -> Sort {
        self.structure.cells().sort(self.node)
    }

    /// The same value, spelled out where it stands for its type's constraint.
    pub(crate) fn opened(&self) -> Self {
        let bare = self.sort().is_type() && self.structure.cells().arcs(self.node).len() == 0;
        match bare.then(|| self.types().shared_constraint(self.sort())).flatten() {
            Some(structure) => Self { structure, node: Node::ROOT, ..self.clone() },
            None => self.clone(),
        }
    }

    pub(crate) fn select(&self, feature: Feature) -> Option<Self> {
        let opened = self.opened();
        Some(Self { node: opened.structure.cells().get(opened.node, feature)?, ..opened })
    }

    /// The value of a feature. In a TDL grammar its case does not matter.
    pub fn get(&self, feature: &str) -> Option<Self> {
        let _names = self.names.enter();
        self.select(self.compiled.typed_feature(feature)?)
    }

    /// The value at a path of features with dots between them. A number stands for a list's item, counted from 1.
    ///
    /// ```
    /// let value = gelid::Grammar::empty().eval("[comps: <[case: acc], [case: dat]>]")?.remove(0);
    /// assert_eq!(value.at("comps.2.case").unwrap().to_string(), "dat");
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn at(&self, path: &str) -> Option<Self> {
        path.split('.').filter(|step| !step.is_empty()).try_fold(self.clone(), |value, step| value.step(step))
    }

    /// One step of [`Value::at`].
    pub(crate) fn step(&self, step: &str) -> Option<Self> {
        self.get(step).or_else(|| self.walk_list().0.into_iter().nth(step.parse::<usize>().ok()?.checked_sub(1)?))
    }

    /// The name of its type. Where two types meet in one that has no name, it is `a & b`.
    ///
    /// An atom, an untyped structure and a variable have none.
    pub fn type_name(&self) -> Option<String> {
        let _names = self.names.enter();
        (self.sort().is_type() && !self.is_variable()).then(|| {
            let names = self.types().names(self.sort()).into_iter().map(|name| name.to_string());
            names.collect::<Vec<_>>().join(" & ")
        })
    }

    /// Whether nothing is known of it yet.
    pub fn is_variable(&self) -> bool {
        self.sort() == Sort::TOP
    }

    /// The items, if it is a list, built-in or of the grammar's own types. Of an open list, those that are known.
    pub fn items(&self) -> Option<Vec<Self>> {
        let (items, end) = self.walk_list();
        (!items.is_empty() || end.is_empty_list()).then_some(items)
    }

    /// What follows the known items of an open list.
    pub fn rest(&self) -> Option<Self> {
        let (items, end) = self.walk_list();
        (!items.is_empty() && !end.is_empty_list()).then_some(end)
    }

    fn is_empty_list(&self) -> bool {
        self.types().subsumes(self.types().lists.map_or(Sort::NIL, |lists| lists.null), self.sort())
    }

    /// The items of a list, and what ends it. A cyclic one ends where it comes round.
    fn walk_list(&self) -> (Vec<Self>, Self) {
        let split = |list: &Self| match self.types().lists {
            Some(lists) => list.select(lists.first).zip(list.select(lists.rest)),
            None => (list.sort() == Sort::CONS)
                .then(|| (list.part(list.place().1.arc(0)), list.part(list.place().1.arc(1)))),
        };
        let mut items = Vec::new();
        let mut seen = FxHashSet::default();
        let mut list = self.clone();
        while let Some((first, rest)) = split(&list).filter(|_| seen.insert(list.place())) {
            items.push(first);
            list = rest;
        }
        (items, list)
    }

    /// What is the same for all paths of one value that lead to this node, and differs for its other nodes.
    pub fn identity(&self) -> impl Copy + Eq + std::hash::Hash + Send + use<> {
        let (structure, node) = self.place();
        (structure as usize, node)
    }

    fn part(&self, node: Node) -> Self {
        Self { node, ..self.clone() }
    }

    fn place(&self) -> (*const Structure, Node) {
        (Arc::as_ptr(&self.structure), self.structure.cells().resolve(self.node))
    }

    /// The members, if it is a set.
    pub fn members(&self) -> Option<Vec<Self>> {
        let members = self.structure.cells().arcs(self.node).map(|(_, member)| self.part(member));
        (self.sort() == Sort::SET).then(|| members.collect())
    }

    /// The number, if it is an integer.
    pub fn as_integer(&self) -> Option<i64> {
        let _names = self.names.enter();
        self.sort().as_integer()
    }

    /// The text, if it is a string.
    pub fn string(&self) -> Option<Text> {
        (self.sort().kind() == Kind::String).then(|| self.sort().symbol().text_in(&self.names))
    }

    /// Whether two paths lead to one node, so that what is learned of one holds of the other. Equal atoms count as one.
    ///
    /// ```
    /// let value = gelid::Grammar::empty().eval("[a: @1 & [n: sg], b: @1, c: [n: sg]]")?.remove(0);
    /// assert!(value.shares("a", "b") && !value.shares("a", "c"));
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn shares(&self, path: &str, other: &str) -> bool {
        // A node without arcs stands for a fresh copy of its type's constraint, so a node is known by the chain of
        // such nodes that lead to it.
        let locate = |path: &str| {
            let mut chain = Vec::new();
            let mut value = self.clone();
            for step in path.split('.').filter(|step| !step.is_empty()) {
                let next = value.step(step)?;
                chain.extend((next.place().0 != value.place().0).then(|| value.place()));
                value = next;
            }
            chain.push(value.place());
            Some((chain, value.sort()))
        };
        locate(path).zip(locate(other)).is_some_and(|(a, b)| a.0 == b.0 || a.1.is_atomic() && a.1 == b.1)
    }

    /// The most general values that are instances of both: none where they clash, and seldom more than one.
    ///
    /// Both must come from one grammar. Neither changes, and they share no variable, even as parts of one value.
    /// [`Query::unify`](crate::Query::unify) also says where a clash comes from.
    ///
    /// ```
    /// let grammar = gelid::Grammar::empty();
    /// let singular = grammar.eval("[num: sg]")?.remove(0);
    /// let both = singular.unify(&grammar.eval("[per: 3]")?[0])?.remove(0);
    /// assert_eq!(both.to_string(), "[num: sg, per: 3]");
    /// assert!(singular.subsumes(&both)? && !both.subsumes(&singular)?);
    /// assert!(singular.unify(&grammar.eval("[num: pl]")?[0])?.is_empty());
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn unify(&self, other: &Self) -> Result<Vec<Self>, Error> {
        let mut found = Alternatives::default();
        let grammar = self.compare(other, |machine, own, other| {
            machine.heap.unify(own, other)?;
            machine.settle(&mut |machine, ()| {
                if self.compiled.options.acyclic && machine.heap.is_cyclic(own) {
                    return Err(Stop::Fail);
                }
                let result = machine.heap.freeze(own, Restrictor::NONE);
                found.insert(machine, result).map(drop)
            })
        })?;
        Ok(found.into_vec().into_iter().map(|structure| Self::new(&grammar, structure)).collect())
    }

    /// Whether it says no more than `other`, sharing and constraints included. Both must come from one grammar.
    pub fn subsumes(&self, other: &Self) -> Result<bool, Error> {
        let mut holds = false;
        self.compare(other, |machine, own, other| machine.subsumes(own, other).map(|found| holds = found))?;
        Ok(holds)
    }

    /// Puts copies of both values on a heap for `work`, and gives the handle that keeps its names.
    fn compare(&self, other: &Self, work: impl FnOnce(&mut Machine, Node, Node) -> Step) -> Result<Grammar, Error> {
        if !Arc::ptr_eq(&self.compiled, &other.compiled) {
            let error = Diagnostic::error("foreign-grammar", "these values belong to different grammars");
            return Err(Error::input(vec![error], &self.compiled.sources));
        }
        let grammar = Grammar(self.compiled.clone(), self.names.join(&other.names).branch());
        grammar.within(|| {
            let mut machine = Machine::new(&self.compiled.program, &Limits::default());
            let [own, other] = [self, other].map(|value| Node(machine.heap.load(&value.structure).0 + value.node.0));
            conclude(work(&mut machine, own, other)).map_err(|cause| grammar.stopped(cause))
        })?;
        Ok(grammar)
    }

    /// The names of its features, in alphabetical order.
    ///
    /// Each name is then kept for as long as the process lives, which [`Value::feature_names`] avoids.
    pub fn features(&self) -> Vec<&'static str> {
        self.feature_names().iter().map(Text::keep).collect()
    }

    /// The names of its features, in alphabetical order.
    pub fn feature_names(&self) -> Vec<Text> {
        let opened = self.opened();
        let arcs =
            opened.structure.cells().arcs(opened.node).filter(|_| self.sort().is_type() || self.sort() == Sort::BUNDLE);
        let mut names: Vec<_> = arcs.map(|(feature, _)| feature.name().text_in(&self.names)).collect();
        names.sort_unstable();
        names
    }

    /// The value with its terms in the usual notation of logic, which is for people and does not read back.
    ///
    /// ```
    /// let value = gelid::Grammar::empty().eval("exists(_x, conjunction(application(dog, _x), application(bark, _x)))")?;
    /// assert_eq!(value[0].to_notation(), "∃x.(dog(x) ∧ bark(x))");
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn to_notation(&self) -> String {
        let _names = self.names.enter();
        notation(self.types(), &self.structure, self.node)
    }

    /// The value as a formula that NLTK's `Expression.fromstring` reads. One that holds a feature structure, and a
    /// list or set, is written as GEL with its formulas between backquotes.
    ///
    /// ```
    /// let value = gelid::Grammar::empty().eval("`(λP.∃x.(dog(x) ∧ P(x)))(bark)`")?;
    /// assert_eq!(value[0].to_logic(), "exists x.(dog(x) & bark(x))");
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn to_logic(&self) -> String {
        self.as_formula(self.to_string())
    }

    /// Like [`Value::to_logic`], but a variable has one name in all the parts of a value that share it.
    ///
    /// ```
    /// let value = gelid::Grammar::empty().eval("[a: `see(@X, @Y)`, b: `see(@Y, @X)`, c: `see(@X, @Y)`]")?;
    /// let formula = |feature| value[0].get(feature).map(|part| part.to_shared_logic());
    /// assert_ne!(formula("a"), formula("b"));
    /// assert_eq!(formula("a"), formula("c"));
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn to_shared_logic(&self) -> String {
        let _names = self.names.enter();
        self.as_formula(print_part(self.types(), &self.structure, self.node))
    }

    fn as_formula(&self, text: String) -> String {
        // The printer has already settled the names of variables and what is shared.
        let _names = self.names.branch().enter();
        let mut sources = Sources::default();
        let source = sources.add("meaning", &text);
        let Ok(term) = read_expression(&sources, source) else { return text };
        let is_collection = matches!(term.kind, ExprKind::List(..) | ExprKind::Set(_) | ExprKind::Null);
        print_nltk_formula(&term).filter(|_| !is_collection).unwrap_or_else(|| format!("{term:#}"))
    }

    /// The name, if it is an atom.
    ///
    /// The name is then kept for as long as the process lives, which [`Value::atom`] avoids.
    pub fn as_atom(&self) -> Option<&'static str> {
        Some(self.atom()?.keep())
    }

    /// The name, if it is an atom.
    pub fn atom(&self) -> Option<Text> {
        (self.sort().kind() == Kind::Atom).then(|| self.sort().symbol().text_in(&self.names))
    }

    /// Whether it is `TRUE`, if it is a truth value.
    pub fn as_truth(&self) -> Option<bool> {
        matches!(self.sort(), Sort::TRUE | Sort::FALSE).then(|| self.sort() == Sort::TRUE)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let _names = self.names.enter();
        f.write_str(&print(self.types(), &self.structure, self.node))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
