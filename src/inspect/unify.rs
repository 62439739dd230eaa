//! Unification by hand, of things that are named or written out.

use std::sync::Arc;

use gelid_syntax::ast::{Expr, ExprKind, Field, Name};
use gelid_syntax::{Diagnostic, Severity, Sources, Span, Symbol};

use super::item::{Item, frames};
use crate::explain::{Operand, Operands, explain_clash};
use crate::grammar::MOTHER;
use crate::grammar::mentions::Kind;
use crate::machine::{Alternatives, Code, Lowerer, Machine, Mode, Stop, conclude};
use crate::structure::{Node, Restrictor, Structure};
use crate::{Error, Explanation, Grammar, Query, Value};

/// The furthest item of a list that a path may name, and the most steps that it may have.
const LONGEST: usize = 1000;

/// The answer of [`Query::unify`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unification {
    /// The results. There are several where an operand has homonyms or alternatives.
    pub values: Vec<Value>,
    /// Where there is no result: the clash, with a label on the lines that wrote its values.
    pub clash: Option<Explanation>,
}

impl Query<'_> {
    /// Unifies `inner` with what `outer` has at a path, which is empty for the whole, and gives what `outer` becomes.
    ///
    /// An operand is the name of an [`Item`], the stem of some entries, or else an expression. The path is as for
    /// [`Value::at`]. A rule stands for its mother, and a path into it may start with a daughter's number or label.
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("tiny.gel", "
    ///     word she := NP[num: sg, case: nom].
    ///     word her := NP[num: sg, case: acc].
    ///     rule Clause := S[num: @N] --> NP[num: @N, case: nom] + VP[num: @N].
    /// ")?;
    /// assert_eq!(grammar.query().unify("Clause", "she", "1")?.values[0].to_string(), "S[num: sg]");
    /// let clash = grammar.query().unify("Clause", "her", "1")?.clash.unwrap();
    /// assert!(clash.findings()[0].message.ends_with("`nom` clashes with `acc` at `case`"));
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn unify(&self, outer: &str, inner: &str, path: &str) -> Result<Unification, Error> {
        let grammar = self.branch().branch();
        grammar.within(|| {
            let operands = Reader { grammar: &grammar, sources: grammar.sources().clone() }.read(outer, inner, path)?;
            let found = self.results(&operands).map_err(|cause| Error::stopped(*cause, &operands.sources))?;
            let place = if path.is_empty() { String::new() } else { format!("`{path}` of ") };
            let step = format!("{place}`{}` does not unify with `{}`", outer.trim(), inner.trim());
            let clash =
                found.is_empty().then(|| explain_clash(&grammar, &operands, &step, &self.limits)).transpose()?;
            Ok(Unification { values: found.into_iter().map(|found| Value::new(&grammar, found)).collect(), clash })
        })
    }

    fn results(&self, operands: &Operands) -> Result<Vec<Arc<Structure>>, Box<Diagnostic>> {
        let mut machine = self.machine();
        let outer = self.alternatives(&operands.outer, &mut machine)?;
        let inner = self.alternatives(&operands.inner, &mut machine)?;
        let mut found = Alternatives::default();
        for (outer, inner) in outer.iter().flat_map(|outer| inner.iter().map(move |inner| (outer, inner))) {
            machine.watch.check()?;
            machine.reset();
            let (root, part) = outer.load(&mut machine);
            let (_, value) = inner.load(&mut machine);
            let env = machine.environment(1);
            let outcome = machine.impose(&operands.path, env, Mode::Value, part);
            conclude(outcome.and_then(|()| Ok(machine.heap.unify(env.arc(0), value)?)).and_then(|()| {
                machine.settle(&mut |machine, ()| {
                    if self.grammar.0.options.acyclic && machine.heap.is_cyclic(part) {
                        return Err(Stop::Fail);
                    }
                    let result = machine.heap.freeze(root, Restrictor::NONE);
                    found.insert(machine, result).map(drop)
                })
            }))?;
        }
        Ok(found.into_vec())
    }

    fn alternatives(&self, operands: &[Operand], machine: &mut Machine) -> Result<Vec<Side>, Box<Diagnostic>> {
        let grammar = &self.grammar.0;
        let mut all = Vec::new();
        for operand in operands {
            let (structures, slot) = match operand {
                Operand::Expression { expr, is_description } => {
                    let (code, slots) = lower(self.grammar, expr, *is_description, &mut Vec::new());
                    (machine.values(&code, slots)?, None)
                }
                Operand::Entry(entry) => (grammar.entry_values(*entry, machine)?.to_vec(), None),
                Operand::Rule { rule, member } => {
                    (frames(&grammar.rules[*rule], machine), Some(Operand::slot(*member)))
                }
            };
            all.extend(structures.into_iter().map(|structure| Side { structure, slot }));
        }
        Ok(all)
    }
}

/// One value of an operand. For a rule it is a frame, with the slot that takes part.
struct Side {
    structure: Arc<Structure>,
    slot: Option<usize>,
}

impl Side {
    /// The node that stands for the result, and the one that takes part.
    fn load(&self, machine: &mut Machine) -> (Node, Node) {
        let root = machine.heap.load(&self.structure);
        let root = machine.heap.resolve(root);
        self.slot.map_or((root, root), |slot| (root.arc(MOTHER), root.arc(slot)))
    }
}

fn lower(grammar: &Grammar, expr: &Expr, is_description: bool, reported: &mut Vec<Diagnostic>) -> (Code, usize) {
    let mut lowerer = Lowerer::new(&grammar.0.program, [expr], reported);
    let code = if is_description { lowerer.description(expr) } else { lowerer.value(expr) };
    (code, lowerer.slots())
}

/// Turns what the user typed into operands, and keeps the texts for the labels.
struct Reader<'a> {
    grammar: &'a Grammar,
    sources: Sources,
}

impl Reader<'_> {
    fn read(mut self, outer: &str, inner: &str, path: &str) -> Result<Operands, Error> {
        let mut outer = self.operand("<first>", outer.trim())?;
        let mut inner = self.operand("<second>", inner.trim())?;
        let mut steps = self.steps(path);
        if let Some(first) = steps.first()
            && self.choose_member(&mut outer, *first)?
        {
            steps.remove(0);
        }
        // Beside a word or a rule, `NP` means the category, as it does in their own definitions.
        let is_sign = |operand: &Operand| !matches!(operand, Operand::Expression { is_description: false, .. });
        if steps.is_empty() && outer.iter().chain(&inner).any(is_sign) {
            for operand in outer.iter_mut().chain(&mut inner) {
                if let Operand::Expression { is_description, .. } = operand {
                    *is_description = true;
                }
            }
        }
        let path = self.path(&steps)?;
        Ok(Operands { outer, inner, path: self.checked(&path)?, sources: self.sources })
    }

    fn fail(&self, error: Diagnostic) -> Error {
        Error::input(vec![error], &self.sources)
    }

    fn operand(&mut self, name: &str, text: &str) -> Result<Vec<Operand>, Error> {
        let source = self.sources.add(name, text);
        let span = Span::new(source, 0..self.sources.text(source).len());
        let items = self.grammar.look_up(text);
        if let Some(operands) = items.iter().map(|item| named(item, span)).find(|operands| !operands.is_empty()) {
            return operands.into_iter().map(|operand| self.check(operand)).collect();
        }
        let analyses = self.grammar.analyses(text)?;
        let stems = analyses.iter().filter(|analysis| analysis.affixes.is_empty());
        let entries: Vec<_> = stems.flat_map(|analysis| analysis.entry.entries()).map(Operand::Entry).collect();
        if !entries.is_empty() {
            return Ok(entries);
        }
        let mut expr = gelid_syntax::read_expression(&self.sources, source).map_err(|errors| {
            // TDL's names need not be GEL's.
            let is_name =
                !text.is_empty() && !text.contains(|c: char| c.is_whitespace() || "[](){}<>:&|,\"'".contains(c));
            Error::input(if is_name { vec![self.grammar.unknown_name(text)] } else { errors }, &self.sources)
        })?;
        if matches!(expr.kind, ExprKind::Name(name) if name.text() == text) {
            let error = match (analyses.first(), items.first()) {
                (Some(analysis), _) => Diagnostic::error("unknown-name", format!("`{text}` is an inflected form"))
                    .help(format!("its entry is `{}`", analysis.entry.name())),
                (_, Some(item)) => {
                    Diagnostic::error("unknown-name", format!("the {} `{text}` has no value", item.kind()))
                }
                _ => self.grammar.unknown_name(text),
            };
            return Err(self.fail(error.note(format!("a new atom is written `'{text}'`"))));
        }
        self.grammar.0.respell(&mut expr);
        Ok(vec![self.check(Operand::Expression { expr, is_description: false })?])
    }

    fn check(&self, operand: Operand) -> Result<Operand, Error> {
        if let Operand::Expression { expr, is_description: false } = &operand {
            self.checked(expr)?;
        }
        Ok(operand)
    }

    fn checked(&self, expr: &Expr) -> Result<Code, Error> {
        let mut errors = self.grammar.undeclared(expr, Severity::Error);
        let (code, _) = lower(self.grammar, expr, false, &mut errors);
        if errors.iter().any(Diagnostic::is_error) { Err(Error::input(errors, &self.sources)) } else { Ok(code) }
    }

    fn steps(&mut self, path: &str) -> Vec<Name> {
        let source = self.sources.add("<path>", path);
        let text = self.sources.text(source);
        let mut start = 0;
        let step = |step: &str| {
            start += step.len() + 1;
            (!step.trim().is_empty())
                .then(|| Name::new(step.trim(), Span::new(source, start - step.len() - 1..start - 1)))
        };
        text.split('.').filter_map(step).collect()
    }

    /// Makes each rule stand for the member that a step names, and says whether it names one.
    fn choose_member(&self, operands: &mut Vec<Operand>, step: Name) -> Result<bool, Error> {
        let number = step.symbol.text().parse::<usize>().ok();
        let choose = |operand: &Operand| {
            let &Operand::Rule { rule, .. } = operand else { return None };
            let mut members = (1..).zip(&self.grammar.0.rules[rule].members);
            let found = members
                .position(|(own, it)| number == Some(own) || it.label.is_some_and(|it| it.symbol == step.symbol));
            found.map(|member| Operand::Rule { rule, member: Some(member) })
        };
        let chosen: Vec<_> = operands.iter().filter_map(choose).collect();
        if !chosen.is_empty() {
            *operands = chosen;
            return Ok(true);
        } else if number.is_some() && matches!(operands.first(), Some(Operand::Rule { .. })) {
            let error = Diagnostic::error("bad-path", format!("the rule has no daughter {}", step.symbol));
            return Err(self.fail(error.label(step.span, "daughters count from 1")));
        }
        Ok(false)
    }

    /// The description that has nothing but this path, with a variable at its end.
    fn path(&self, steps: &[Name]) -> Result<Expr, Error> {
        let mut expr =
            Expr::new(ExprKind::Variable(Symbol::new("here")), steps.last().map(|it| it.span).unwrap_or_default());
        for &step in steps.iter().rev() {
            let anything = || Expr::new(ExprKind::Anonymous, step.span);
            let kind = match step.symbol.text().parse::<usize>() {
                Ok(item @ 1..=LONGEST) if steps.len() <= LONGEST => {
                    let items = std::iter::repeat_with(anything).take(item - 1).chain([expr]);
                    ExprKind::List(items.collect(), Some(anything().into()))
                }
                Err(_) if steps.len() <= LONGEST => ExprKind::Bundle(vec![Field { feature: step, value: expr }]),
                _ => {
                    let label = format!("items count from 1 to {LONGEST}, and a path has at most as many steps");
                    return Err(
                        self.fail(Diagnostic::error("bad-path", "this path leads nowhere").label(step.span, label))
                    );
                }
            };
            expr = Expr::new(kind, step.span);
        }
        self.grammar.0.respell(&mut expr);
        Ok(expr)
    }
}

/// The operands that an item stands for. `span` is where the user named it.
fn named(item: &Item, span: Span) -> Vec<Operand> {
    let described = |expr: &Expr| Operand::Expression { expr: expr.clone(), is_description: true };
    match item.kind() {
        Kind::Entry => item.entries().into_iter().map(Operand::Entry).collect(),
        Kind::Rule => item.rules().into_iter().map(|rule| Operand::Rule { rule, member: None }).collect(),
        Kind::Start | Kind::Label => item.expressions().into_iter().map(described).collect(),
        Kind::Feature => Vec::new(),
        _ => vec![Operand::Expression { expr: Expr::new(ExprKind::Name(item.symbol), span), is_description: false }],
    }
}
