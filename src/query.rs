//! Evaluating an expression on its own.

use std::ops::ControlFlow;

use gelid_syntax::{Diagnostic, Sources};

use crate::machine::{Alternatives, Code, Lowerer, Machine, Mode, Stop, conclude};
use crate::structure::Restrictor;
use crate::{Error, Grammar, Limits, Value};

/// Evaluates expressions with a grammar's templates and types.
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
    name: &'a str,
}

impl Grammar {
    /// The solutions of an expression, with the default limits. None stands for `NULL`.
    pub fn eval(&self, expression: &str) -> Result<Vec<Value>, Error> {
        self.query().values(expression)
    }

    /// A way to evaluate expressions with other settings, or one solution at a time.
    pub fn query(&self) -> Query<'_> {
        Query { grammar: self, limits: Limits::default(), name: "<expression>" }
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
        let (code, slots, sources) = self.compile(expression)?;
        let mut machine = Machine::new(&self.grammar.0.program, &self.limits);
        let (env, mut found) = (machine.environment(slots), Alternatives::default());
        let outcome = machine.evaluate(&code, env, Mode::Value, &mut |machine, value| {
            machine.search(0, &mut |machine, ()| {
                let solution = machine.heap.freeze(value, Restrictor::NONE);
                match found.insert(machine, solution)?.map(|solution| each(Value::new(self.grammar, solution.clone())))
                {
                    Some(ControlFlow::Break(())) => Err(Stop::Enough),
                    _ => Ok(()),
                }
            })
        });
        conclude(outcome).map_err(|cause| Error::stopped(cause.label(code.span, "while evaluating this"), &sources))
    }

    /// The code of an expression, its number of slots, and the sources that it points into.
    pub(crate) fn compile(&self, expression: &str) -> Result<(Code, usize, Sources), Error> {
        let (mut sources, mut diagnostics) = (self.grammar.sources().clone(), Vec::new());
        let source = sources.add(self.name, expression);
        let expr = gelid_syntax::read_expression(&sources, source).map_err(|errors| Error::input(errors, &sources))?;
        let mut lowerer = Lowerer::new(&self.grammar.0.program, [&expr], &mut diagnostics);
        let (code, slots) = (lowerer.value(&expr), lowerer.slots());
        if diagnostics.iter().any(Diagnostic::is_error) {
            Err(Error::input(diagnostics, &sources))
        } else {
            Ok((code, slots, sources))
        }
    }
}
