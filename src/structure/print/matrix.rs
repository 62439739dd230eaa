//! A value as an attribute-value matrix, with the tags that its GEL would have.

use gelid_syntax::quote_name;

use super::{Feature, Hierarchy, Kind, Node, Printer, Sort, Structure};

/// Below this many levels a value is one line of GEL, so that no picture of it nests without bound.
const DEEPEST: usize = 28;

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
    /// A value that should stand out.
    Marked(Box<Matrix>),
}

impl Matrix {
    /// `marks` are the arcs whose values should stand out, each as the resolved node that it leaves and its feature.
    pub fn new(types: &Hierarchy, structure: &Structure, root: Node, marks: &[(Node, Feature)]) -> Self {
        let mut printer = Printer::new(types, structure, root);
        let goals = printer.gather_goals(structure, root);
        let matrix = printer.matrix(root, marks, 0);
        let goals = goals.into_iter().map(|goal| printer.written(|printer| printer.condition(goal)));
        matrix.constrained(goals.collect())
    }

    fn marked(self, is_marked: bool) -> Self {
        if is_marked { Self::Marked(self.into()) } else { self }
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

    fn matrix(&mut self, node: Node, marks: &[(Node, Feature)], depth: usize) -> Matrix {
        let node = self.cells.resolve(node);
        let (sort, has_parts) = (self.cells.sort(node), self.cells.arcs(node).len() > 0);
        let nests = has_parts && (sort == Sort::SET || !matches!(sort.kind(), Kind::Choice | Kind::Term));
        if !nests || depth > DEEPEST || self.is_written(node) || self.is_empty_list(node) {
            let text = self.written(|printer| printer.value(node));
            let first = self.tags.get(&node).and_then(|&tag| Some((tag, text.strip_prefix(&format!("@{tag} & "))?)));
            return match first {
                Some((tag, rest)) => Matrix::Tagged(tag, Matrix::Text(rest.into()).into()),
                None => Matrix::Text(text),
            };
        }
        let tag = (self.is_marked(node) && self.uses[&node] > 1).then(|| self.number(node));
        let matrix = self.nested(node, marks, depth + 1);
        let goals = self.negations.get(&node).cloned().unwrap_or_default();
        let negation = |goal| self.written(|printer| printer.negation(goal));
        let matrix = matrix.constrained(goals.into_iter().map(negation).collect());
        match tag {
            Some(tag) => Matrix::Tagged(tag, matrix.into()),
            None => matrix,
        }
    }

    fn nested(&mut self, mut node: Node, marks: &[(Node, Feature)], depth: usize) -> Matrix {
        let sort = self.cells.sort(node);
        if sort == Sort::SET {
            let mut members = self.cells.arguments(node);
            members.sort_by_cached_key(|&member| self.order_key(member, 3));
            return Matrix::Set(members.into_iter().map(|member| self.matrix(member, marks, depth)).collect());
        }
        let (mut items, mut cell, cells) = (Vec::new(), node, self.cells);
        let is_marked = |from: Node, to: Node| {
            cells.arcs(from).any(|arc| cells.resolve(arc.1) == cells.resolve(to) && marks.contains(&(from, arc.0)))
        };
        while let Some((first, rest)) = self.list_cell(node).filter(|_| items.is_empty() || !self.is_marked(node)) {
            items.push(self.matrix(first, marks, depth).marked(is_marked(node, first)));
            (cell, node) = (node, rest);
        }
        if !items.is_empty() {
            let is_open = self.is_marked(node) || !self.is_empty_list(node) || is_marked(cell, node);
            let rest = is_open.then(|| self.matrix(node, marks, depth).marked(is_marked(cell, node)).into());
            return Matrix::List(items, rest);
        }
        let mut arcs: Vec<_> = cells.arcs(node).collect();
        arcs.sort_by_cached_key(|(feature, _)| (feature.name().text() != "cat", feature.name().text()));
        let row = |(feature, value): (Feature, Node)| {
            let value = self.matrix(value, marks, depth).marked(marks.contains(&(node, feature)));
            (quote_name(&feature.name().text()).into(), value)
        };
        let rows = arcs.into_iter().map(row).collect();
        Matrix::Bundle(sort.is_type().then(|| self.types.spell(sort)), rows)
    }
}
