//! A value as an attribute-value matrix, with the tags that its GEL would have.

use gelid_syntax::quote_name;

use super::{Hierarchy, Kind, Node, Printer, Sort, Structure};

/// Below this many levels a value is one line of GEL, so that no picture of it nests without bound.
const DEEPEST: usize = 40;

/// The shape of a matrix. All text is GEL, in which `@1` is a tag.
pub(crate) enum Matrix {
    Text(String),
    /// The first occurrence of a shared value.
    Tagged(usize, Box<Matrix>),
    /// The type, if any, and the features with their values.
    Bundle(Option<String>, Vec<(String, Matrix)>),
    /// The items, and the rest if the list is open.
    List(Vec<Matrix>, Option<Box<Matrix>>),
    Set(Vec<Matrix>),
    /// A value, and the constraints that wait on it.
    Constrained(Box<Matrix>, Vec<String>),
}

impl Matrix {
    pub fn new(types: &Hierarchy, structure: &Structure, root: Node) -> Self {
        let mut printer = Printer::new(types, structure, root);
        let goals = printer.gather_goals(structure, root);
        let matrix = printer.matrix(root, 0);
        let goals = goals.into_iter().map(|goal| printer.written(|printer| printer.condition(goal)));
        matrix.constrained(goals.collect())
    }

    fn constrained(self, constraints: Vec<String>) -> Self {
        if constraints.is_empty() { self } else { Self::Constrained(self.into(), constraints) }
    }
}

impl Printer<'_> {
    fn written(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let start = self.text.len();
        write(self);
        self.text[start..].to_owned()
    }

    fn matrix(&mut self, node: Node, depth: usize) -> Matrix {
        let node = self.cells.resolve(node);
        let (sort, has_parts) = (self.cells.sort(node), self.cells.arcs(node).len() > 0);
        let nests = has_parts && (sort == Sort::SET || !matches!(sort.kind(), Kind::Choice | Kind::Term));
        if !nests || depth > DEEPEST || self.tags.contains_key(&node) || self.is_empty_list(node) {
            let text = self.written(|printer| printer.value(node));
            let first = self.tags.get(&node).and_then(|&tag| Some((tag, text.strip_prefix(&format!("@{tag} & "))?)));
            return match first {
                Some((tag, rest)) => Matrix::Tagged(tag, Matrix::Text(rest.into()).into()),
                None => Matrix::Text(text),
            };
        }
        let tag = (self.is_marked(node) && self.uses[&node] > 1).then_some(self.tags.len() + 1);
        self.tags.extend(tag.map(|tag| (node, tag)));
        let matrix = self.nested(node, depth + 1);
        let patterns = self.negations.get(&node).cloned().unwrap_or_default();
        let negation = |pattern| self.written(|printer| printer.enclosed("notu(", &[pattern], ")"));
        let matrix = matrix.constrained(patterns.into_iter().map(negation).collect());
        match tag {
            Some(tag) => Matrix::Tagged(tag, matrix.into()),
            None => matrix,
        }
    }

    fn nested(&mut self, mut node: Node, depth: usize) -> Matrix {
        let sort = self.cells.sort(node);
        if sort == Sort::SET {
            let mut members = self.cells.arguments(node);
            members.sort_by_cached_key(|&member| self.order_key(member, 3));
            return Matrix::Set(members.into_iter().map(|member| self.matrix(member, depth)).collect());
        }
        let mut items = Vec::new();
        while let Some((first, rest)) = self.list_cell(node).filter(|_| items.is_empty() || !self.is_marked(node)) {
            items.push(self.matrix(first, depth));
            node = rest;
        }
        if !items.is_empty() {
            let is_open = self.is_marked(node) || !self.is_empty_list(node);
            return Matrix::List(items, is_open.then(|| self.matrix(node, depth).into()));
        }
        let mut arcs: Vec<_> = self.cells.arcs(node).map(|(feature, value)| (feature.name().as_str(), value)).collect();
        arcs.sort_by_key(|&(feature, _)| (feature != "cat", feature));
        let rows = arcs.into_iter().map(|(feature, value)| (quote_name(feature).into(), self.matrix(value, depth)));
        let rows = rows.collect();
        Matrix::Bundle(sort.is_type().then(|| self.types.spell(sort)), rows)
    }
}
