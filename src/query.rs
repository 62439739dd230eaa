//! Evaluating an expression on its own.

use std::ops::ControlFlow;

use gelid_syntax::ast::ExprKind;
use gelid_syntax::{Diagnostic, Sources, Span, Symbol};

use crate::machine::{Alternatives, Code, Lowerer, Machine, Mode, Op, Stop, conclude};
use crate::structure::{Kind, Restrictor, Sort};
use crate::{Error, Grammar, Limits, Model, Reading, Value, World};

/// Evaluates expressions with a grammar's templates and types, and if it is given them, in a world and on a chart.
///
/// ```
/// let grammar = gelid::Grammar::from_source("lists.gel", "
///     Append(<>, @L) := @L.
///     Append(<@H, ..@T>, @L) := <@H, ..Append(@T, @L)>.
/// ")?;
/// let fronts = grammar.query().values("conditional(unifiable(Append(@Front, @), <a, b>), @Front, NULL)")?;
/// assert_eq!(fronts.iter().map(ToString::to_string).collect::<Vec<_>>(), ["<>", "<a>", "<a, b>"]);
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Query<'a> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) limits: Limits,
    /// What diagnostics call the expression.
    pub(crate) name: &'a str,
    world: Option<World>,
    model: Option<Model>,
}

impl Grammar {
    /// The solutions of an expression, with the default limits. None stands for `NULL`.
    pub fn eval(&self, expression: &str) -> Result<Vec<Value>, Error> {
        self.query().values(expression)
    }

    /// A way to evaluate expressions with other settings, or one solution at a time.
    pub fn query(&self) -> Query<'_> {
        Query { grammar: self, limits: Limits::default(), name: "<expression>", world: None, model: None }
    }
}

impl<'a> Query<'a> {
    /// Sets the limits for each expression.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets what diagnostics call the expression.
    #[must_use]
    pub fn with_name(self, name: &'a str) -> Self {
        Self { name, ..self }
    }

    /// Lets a world interpret the constants.
    #[must_use]
    pub fn with_world(self, world: &World) -> Self {
        Self { world: Some(world.for_grammar(self.grammar)), ..self }
    }

    /// Lets `nodes` be the finished edges of a model of this grammar.
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("pairs.gel", "word a := S. rule Pair := S --> S + S.")?;
    /// let query = grammar.query().with_model(&grammar.model("a a a")?.complete()?)?;
    /// assert_eq!(query.values("cardinality(nodes)")?[0].to_string(), "6");
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn with_model(self, model: &Model) -> Result<Self, Error> {
        self.require_own(model.grammar(), "model")?;
        Ok(Self { model: Some(model.clone()), ..self })
    }

    fn require_own(&self, grammar: &Grammar, what: &str) -> Result<(), Error> {
        let error = || Diagnostic::error("foreign-grammar", format!("this {what} belongs to another grammar"));
        std::sync::Arc::ptr_eq(&self.grammar.0, &grammar.0).then_some(()).ok_or_else(|| self.grammar.stopped(error()))
    }

    /// A handle for one evaluation, whose values may have the names of the world and the model.
    pub(crate) fn branch(&self) -> Grammar {
        let world = self.world.iter().map(|world| &world.names);
        let others = world.chain(self.model.iter().map(|model| &model.grammar.1));
        Grammar(self.grammar.0.clone(), others.fold(self.grammar.branch().1, |names, other| names.join(other)))
    }

    pub(crate) fn machine(&self) -> Machine<'a> {
        let mut machine = Machine::new(&self.grammar.0.program, &self.limits);
        machine.interpretation.world = self.world.as_ref().map(|world| world.facts.clone());
        machine.interpretation.chart = self.model.as_ref().map(Model::nodes);
        machine.interpretation.is_query = true;
        machine
    }

    /// The value of a reading's meaning in the world. A function gives the set that satisfies it. See [`World`].
    pub fn answer(&self, reading: &Reading) -> Result<Value, Error> {
        self.require_own(&reading.grammar, "reading")?;
        let grammar = Grammar(self.grammar.0.clone(), self.branch().1.join(&reading.grammar.1).branch());
        grammar.within(|| self.answer_within(&grammar, reading))
    }

    fn answer_within(&self, grammar: &Grammar, reading: &Reading) -> Result<Value, Error> {
        let fault = |code, message: &str, help: &str| Box::new(Diagnostic::error(code, message).help(help));
        let help = "`semantics` names the path that holds it, and the rules must put a value there";
        let meaning = reading.meaning().filter(|meaning| meaning.sort() != Sort::TOP);
        let meaning =
            meaning.ok_or_else(|| self.grammar.stopped(fault("no-meaning", "this reading has no meaning", help)))?;
        let (mut machine, mut answer) = (self.machine(), None);
        let root = machine.heap.load(&meaning.structure);
        let alone =
            machine.heap.freeze_with(crate::structure::Node(root.0 + meaning.node.0), Vec::new(), Restrictor::NONE);
        machine.reset();
        let root = machine.heap.load(&alone);
        let outcome = conclude(machine.settle(&mut |machine, ()| {
            let value = machine.answer_with(root)?;
            answer = Some(Value::new(grammar, machine.heap.freeze(value, Restrictor::NONE).into()));
            Ok(())
        }));
        let help = "`gelid parse --format sem` shows the meaning";
        let is_open = |value: &Value| value.sort().kind() == Kind::Term && value.sort() != Sort::SET;
        let cause = match (outcome, answer) {
            (Err(cause), _) => self.blame(cause, machine.interpretation.culprit, None),
            (_, Some(answer)) if !is_open(&answer) => return Ok(answer),
            (_, Some(open)) => {
                let term: String = open.to_notation().chars().take(200).collect();
                fault("open-answer", &format!("the world does not determine {term}"), help)
            }
            (_, None) => fault("no-answer", "this meaning has no value in the world", help),
        };
        Err(self.grammar.stopped(cause))
    }

    /// Points at the place in the expression, or else in the grammar, where the constant that is at fault is written.
    fn blame(&self, cause: Box<Diagnostic>, constant: Option<Symbol>, code: Option<&Code>) -> Box<Diagnostic> {
        let mut place: Option<Span> = None;
        if let Some(constant) = constant {
            code.iter().for_each(|code| {
                code.walk(&mut |it| {
                    place = place.or(matches!(it.op, Op::Leaf(sort) if sort == Sort::atom(constant)).then_some(it.span))
                });
            });
            for expr in self.grammar.0.module.definitions.iter().flat_map(|definition| definition.expressions()) {
                expr.walk(&mut |it| {
                    place = place.or(matches!(it.kind, ExprKind::Name(name) if name == constant).then_some(it.span))
                });
            }
        }
        match (place, code) {
            (Some(place), _) => cause.label(place, "it is written here").into(),
            (None, Some(code)) => cause.label(code.span, "while evaluating this").into(),
            (None, None) => cause,
        }
    }

    /// All solutions. Equivalent ones count once.
    pub fn values(&self, expression: &str) -> Result<Vec<Value>, Error> {
        let mut values = Vec::new();
        self.for_each(expression, |value| {
            values.push(value);
            ControlFlow::Continue(())
        })?;
        Ok(values)
    }

    /// Calls `each` on the solutions as they are found, until it breaks. There may be infinitely many.
    pub fn for_each(&self, expression: &str, mut each: impl FnMut(Value) -> ControlFlow<()>) -> Result<(), Error> {
        let grammar = self.branch();
        grammar.within(|| {
            let (code, slots, sources) = self.compile(expression)?;
            let mut machine = self.machine();
            let (env, mut found) = (machine.environment(slots), Alternatives::default());
            let outcome = machine.evaluate(&code, env, Mode::Value, &mut |machine, value| {
                machine.search(0, &mut |machine, ()| {
                    let value = machine.interpret(value)?;
                    let solution = machine.heap.freeze(value, Restrictor::NONE);
                    match found.insert(machine, solution)?.map(|solution| each(Value::new(&grammar, solution.clone())))
                    {
                        Some(ControlFlow::Break(())) => Err(Stop::Enough),
                        _ => Ok(()),
                    }
                })
            });
            let culprit = machine.interpretation.culprit;
            conclude(outcome).map_err(|cause| Error::stopped(*self.blame(cause, culprit, Some(&code)), &sources))
        })
    }

    /// The code of an expression, its number of slots, and the sources that it points into.
    pub(crate) fn compile(&self, expression: &str) -> Result<(Code, usize, Sources), Error> {
        let (mut sources, mut diagnostics) = (self.grammar.sources().clone(), Vec::new());
        let source = sources.add(self.name, expression);
        let expr = gelid_syntax::read_expression(&sources, source);
        let mut expr = expr.map_err(|errors| Error::input(errors, &sources))?;
        self.grammar.0.respell(&mut expr);
        let mut lowerer = Lowerer::new(&self.grammar.0.program, [&expr], &mut diagnostics);
        let (code, slots) = (lowerer.value(&expr), lowerer.slots());
        if diagnostics.iter().any(Diagnostic::is_error) {
            Err(Error::input(diagnostics, &sources))
        } else {
            Ok((code, slots, sources))
        }
    }
}
