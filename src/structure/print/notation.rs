//! Terms in the usual notation of logic: `∀x.(dog(x) → bark(x))`.

use gelid_syntax::Builtin;

use super::{Hierarchy, Kind, Node, Printer, Sort, Structure, descend};

/// The value at `root` on one line, without what waits on it.
pub(crate) fn notation(types: &Hierarchy, structure: &Structure, root: Node) -> String {
    let mut printer = Printer::new(types, structure, root);
    printer.usual = true;
    // A variable has no mark here, so it must not look like a constant.
    let atoms = structure.sorts().filter(|sort| sort.kind() == Kind::Atom);
    printer.taken.extend(atoms.map(|atom| atom.symbol().to_string()));
    printer.choose_tagged_terms();
    printer.value(root);
    printer.text
}

fn infix(sort: Sort) -> Option<&'static str> {
    use Builtin::*;
    Some(match sort.as_builtin()? {
        Conjunction => " ∧ ",
        Disjunction => " ∨ ",
        Implication => " → ",
        Equivalence => " ↔ ",
        Identical => " = ",
        Less => " < ",
        Sum => " + ",
        Union => " ∪ ",
        Intersection => " ∩ ",
        Difference => " ∖ ",
        Product => " × ",
        Subset => " ⊆ ",
        Partof => " ⊑ ",
        _ => return None,
    })
}

impl Printer<'_> {
    pub(super) fn formula(&mut self, node: Node) {
        let (sort, operands) = (self.cells.sort(node), self.cells.arguments(node));
        match (sort.as_builtin(), &operands[..], infix(sort)) {
            (Some(function), &[variable, ref domain @ .., body], _) if sort.binds() => {
                self.text.push(match function {
                    Builtin::Lambda => 'λ',
                    Builtin::Exists => '∃',
                    _ => '∀',
                });
                self.text.push_str(&self.fresh_name());
                for &domain in domain {
                    self.text.push('∈');
                    self.operand(domain, true);
                }
                self.text.push('.');
                self.scoped(self.cells.resolve(variable), |printer| printer.operand(body, false));
            }
            (Some(Builtin::Application), [function, arguments @ ..], _) => {
                self.operand(*function, true);
                self.enclosed("(", arguments, ")");
            }
            (Some(Builtin::Negation), &[inner], _) => {
                self.text.push('¬');
                self.operand(inner, false);
            }
            (_, [_, _, ..], Some(operator)) => {
                self.separated(&operands, operator, |printer, operand| printer.operand(operand, false));
            }
            _ => self.term(node),
        }
    }

    /// In parentheses if it has an infix, and with `tight` also if it has a binder.
    fn operand(&mut self, node: Node, tight: bool) {
        let sort = self.cells.sort(node);
        let is_loose = infix(sort).is_some() && self.cells.arcs(node).len() > 1 || tight && sort.binds();
        descend(|| if is_loose { self.enclosed("(", &[node], ")") } else { self.value(node) });
    }
}
