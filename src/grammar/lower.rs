//! From a rule of any shape, as it is written, to a [`Rule`].

use std::sync::OnceLock;

use gelid_syntax::ast::{self, Expr, ExprKind, Name, Shape};
use gelid_syntax::{Diagnostic, Span};

use super::evaluate::values;
use super::{Member, Plan, Rule, precedence, repeats};
use crate::machine::{Code, Lowerer, Machine, Op};
use crate::structure::{Feature, Kind, Sort};

impl Member {
    fn new(description: Code, span: Span) -> Self {
        let atoms = match &description.op {
            Op::Leaf(sort) => std::slice::from_ref(sort),
            Op::Atoms(Sort::ONE_OF, atoms) => atoms,
            _ => &[],
        };
        let text = |atom: &Sort| (atom.kind() == Kind::String).then(|| atom.symbol());
        let tokens = atoms.iter().map(text).collect::<Option<_>>().unwrap_or_default();
        let (predecessors, successors, outer) = (0, 0, Box::default());
        Self {
            description,
            label: None,
            category: None,
            span,
            context: false,
            starred: false,
            tokens,
            predecessors,
            successors,
            twin: None,
            outer,
            cursor: None,
            features_read: None,
        }
    }
}

impl Rule {
    pub(super) fn lower(
        written: &ast::Rule,
        family: u32,
        machine: &mut Machine,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let reported = diagnostics.len();
        let mut rule = Self {
            name: written.name,
            family,
            lexical: written.lexical || written.spelling.is_some(),
            spelling: written.spelling.is_some(),
            spanning: written.spanning,
            ordered: !matches!(written.shape, Shape::Production { ordered: false, .. }),
            members: Vec::new(),
            mother: Vec::new(),
            head: None,
            rank: None,
            slots: 0,
            plan: Plan::default(),
            plain_plan: OnceLock::new(),
            faulty: false,
        };
        let arity = match &written.shape {
            Shape::Parameters { parameters, .. } => parameters.len(),
            Shape::Production { members, .. } => members.len(),
            Shape::Schema { body, daughters } => count_daughters(machine, written.name, body, daughters, diagnostics),
        };
        let mut lowerer = Lowerer::new(machine.program, expressions(written), diagnostics);
        lowerer.reserve(None);
        match &written.shape {
            Shape::Production { mother, members, body, .. } => {
                rule.lower_members(members, &mut lowerer);
                rule.mother.push(lowerer.description(mother));
                rule.mother.extend(body.iter().map(|body| lowerer.value(body)));
            }
            Shape::Parameters { parameters, body } => {
                (0..arity).for_each(|_| _ = lowerer.reserve(None));
                rule.members = parameters.iter().map(|pattern| parameter(pattern, &mut lowerer)).collect();
                rule.mother.push(lowerer.description(body));
            }
            Shape::Schema { body, daughters } => rule.lower_schema(body, daughters, arity, machine, &mut lowerer),
        }
        rule.codes().for_each(|code| lowerer.require_local(code));
        rule.rank = written.rank.as_ref().map(|rank| lowerer.value(rank));
        rule.slots = lowerer.slots();
        rule.drop_unused_lists();
        rule.head = written.head.and_then(|head| rule.head_member(head).map_err(|error| diagnostics.push(*error)).ok());
        precedence::order_members(&mut rule, &written.shape, diagnostics);
        if rule.lexical && (arity != 1 || rule.has_stars()) && diagnostics.len() == reported {
            let message = format!("the lexical rule `{}` must have exactly one daughter", rule.name.symbol);
            diagnostics.push(Diagnostic::error("bad-lexical-rule", message).label(rule.name.span, "defined here"));
        }
        rule.faulty = diagnostics.len() > reported;
        for member in 0..rule.members.len() {
            rule.members[member].features_read = repeats::features_read(&rule, member, machine.program);
        }
        if !rule.ordered && !rule.faulty {
            precedence::find_twins(&mut rule, machine);
        }
        rule
    }

    fn lower_members(&mut self, members: &[ast::Member], lowerer: &mut Lowerer) {
        for (position, member) in members.iter().enumerate() {
            lowerer.reserve(member.label.map(|label| label.symbol));
            let Some(label) = member.label else { continue };
            if let Some(first) =
                members[..position].iter().filter_map(|other| other.label).find(|other| other.symbol == label.symbol)
            {
                let error =
                    Diagnostic::error("repeated-label", format!("two daughters are labelled `{}`", label.symbol));
                lowerer.report(error.label(label.span, "used again here").label(first.span, "first used here"));
            }
        }
        lowerer.reserve(None);
        let mut cursor = || [lowerer.reserve(None), lowerer.reserve(None)][0];
        let cursors: Vec<_> = members.iter().map(|member| member.starred.then(&mut cursor)).collect();
        for (written, cursor) in members.iter().zip(cursors) {
            let member = Member::new(lowerer.description(&written.description), written.span);
            let outer = if written.starred { lowerer.outer_slots(&written.description) } else { Box::default() };
            let category = written.description.category();
            self.members.push(Member {
                label: written.label,
                category,
                context: written.context,
                starred: written.starred,
                outer,
                cursor,
                ..member
            });
        }
    }

    /// Ties one slot to each item of the list at `path`.
    fn lower_schema(&mut self, body: &Expr, path: &[Name], arity: usize, machine: &Machine, lowerer: &mut Lowerer) {
        let (types, span) = (&machine.program.types, path.first().map_or(body.span, |name| name.span));
        let slots: Vec<_> =
            (0..arity).map(|_| Op::Variable(lowerer.reserve(None))).chain([Op::Leaf(Sort::TOP)]).collect();
        let list = lowerer.code(Op::List(slots.into_iter().map(|op| lowerer.code(op, span)).collect()), span);
        let tie = path.iter().rev().map(|name| Feature::named(name.symbol)).fold(list, |value, feature| {
            lowerer.code(Op::Bundle(types.introducer(feature), [feature].into(), [(feature, value)].into()), span)
        });
        self.members =
            (0..arity).map(|_| Member::new(lowerer.code(Op::Leaf(Sort::TOP), body.span), body.span)).collect();
        self.mother = vec![lowerer.description(body), tie];
    }

    /// Without its list, a starred member packs like a loop in an automaton.
    fn drop_unused_lists(&mut self) {
        if self.has_stars() {
            let used: Vec<_> = self.codes().flat_map(Code::slots).collect();
            for (position, member) in self.members.iter_mut().enumerate() {
                member.cursor = member.cursor.filter(|_| used.contains(&Self::slot(position)));
            }
        }
    }

    fn head_member(&self, head: Name) -> Result<usize, Box<Diagnostic>> {
        let position = precedence::member_named(self, head)?;
        if self.members[position].starred || self.members[position].context {
            let error = Diagnostic::error("bad-head", "the head must be one daughter");
            return Err(error.label(head.span, "this is starred, or a context daughter").into());
        }
        Ok(position)
    }
}

/// A parameter that is a plain variable lends its name to `head`.
fn parameter(pattern: &Expr, lowerer: &mut Lowerer) -> Member {
    let label =
        if let ExprKind::Variable(symbol) = pattern.kind { Some(Name { symbol, span: pattern.span }) } else { None };
    Member { label, ..Member::new(lowerer.description(pattern), pattern.span) }
}

fn expressions(rule: &ast::Rule) -> Vec<&Expr> {
    let mut all: Vec<_> = match &rule.shape {
        Shape::Parameters { parameters, body } => parameters.iter().chain([body]).collect(),
        Shape::Production { mother, members, body, .. } => {
            members.iter().map(|member| &member.description).chain([mother]).chain(body).collect()
        }
        Shape::Schema { body, .. } => vec![body],
    };
    all.extend(&rule.rank);
    all
}

/// The length of the list at a schema's path, which must be the same for all its values.
fn count_daughters(
    machine: &mut Machine,
    name: Name,
    body: &Expr,
    path: &[Name],
    diagnostics: &mut Vec<Diagnostic>,
) -> usize {
    let (what, path): (_, Vec<_>) =
        (format!("the rule `{}`", name.symbol), path.iter().map(|name| Feature::named(name.symbol)).collect());
    let mut found = Vec::new();
    let lengths: Vec<_> = values(machine, body, (&what, name.span), &mut found)
        .iter()
        .map(|value| {
            let root = machine.heap.load(value);
            machine.heap.follow(root, &path).map(|list| machine.heap.items(list).0.len())
        })
        .collect();
    // Lowering the body again will repeat the faults that are found in lowering.
    diagnostics.extend(found.into_iter().filter(|error| error.labels.iter().any(|label| label.span == name.span)));
    match lengths[..] {
        [] => 0,
        [Some(length), ..] if lengths.iter().all(|&other| other == Some(length)) => length,
        _ => {
            let error = Diagnostic::error("bad-daughters", format!("{what} has no fixed list of daughters"));
            diagnostics
                .push(error.label(name.span, "its value needs a list of known length at the path of its daughters"));
            0
        }
    }
}
