//! Writing SimpleMRS, on one line.

use std::fmt::{self, Display, Formatter};

use super::{Argument, Constraint, Mrs, Predication};

impl Display for Mrs {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        Writer { mrs: self, out, described: vec![false; self.variables.len()] }.mrs()
    }
}

struct Writer<'a, 'f> {
    mrs: &'a Mrs,
    out: &'a mut Formatter<'f>,
    /// A variable's properties are written where it first occurs.
    described: Vec<bool>,
}

impl Writer<'_, '_> {
    fn mrs(&mut self) -> fmt::Result {
        self.out.write_str("[")?;
        self.mrs.top.map_or(Ok(()), |top| self.role("LTOP", top))?;
        self.mrs.index.map_or(Ok(()), |index| self.role("INDEX", index))?;
        self.out.write_str(" RELS: <")?;
        self.mrs.predications.iter().try_for_each(|predication| self.predication(predication))?;
        self.out.write_str(" > HCONS: <")?;
        self.mrs.handle_constraints.iter().try_for_each(|constraint| self.constraint(constraint))?;
        self.out.write_str(" > ICONS: <")?;
        self.mrs.individual_constraints.iter().try_for_each(|constraint| self.constraint(constraint))?;
        self.out.write_str(" > ]")
    }

    fn predication(&mut self, predication: &Predication) -> fmt::Result {
        self.out.write_str(" [")?;
        let name = &predication.predicate;
        if predication.quoted || name.is_empty() || super::read::bare_predicate(name) != name {
            self.string(name)?;
        } else {
            write!(self.out, " {name}")?;
        }
        if let Some(span) = &predication.span {
            write!(self.out, "<{}:{}>", span.start, span.end)?;
        }
        self.role("LBL", predication.label)?;
        for (role, argument) in &predication.arguments {
            match argument {
                Argument::Variable(variable) => self.role(role, *variable)?,
                Argument::Constant(text) => write!(self.out, " {role}:").and_then(|()| self.string(text))?,
            }
        }
        self.out.write_str(" ]")
    }

    fn constraint(&mut self, constraint: &Constraint) -> fmt::Result {
        self.variable(constraint.left)?;
        self.name(&constraint.relation)?;
        self.variable(constraint.right)
    }

    fn role(&mut self, role: &str, variable: usize) -> fmt::Result {
        write!(self.out, " {role}:")?;
        self.variable(variable)
    }

    fn variable(&mut self, number: usize) -> fmt::Result {
        let variable = &self.mrs.variables[number];
        write!(self.out, " {}{number}", variable.sort)?;
        if std::mem::replace(&mut self.described[number], true) || variable.properties.is_empty() {
            return Ok(());
        }
        write!(self.out, " [ {}", variable.sort)?;
        for (property, value) in &variable.properties {
            write!(self.out, " {property}:")?;
            self.name(value)?;
        }
        self.out.write_str(" ]")
    }

    fn name(&mut self, text: &str) -> fmt::Result {
        if text.is_empty() || text.contains(super::read::ends_word) {
            self.string(text)
        } else {
            write!(self.out, " {text}")
        }
    }

    fn string(&mut self, text: &str) -> fmt::Result {
        write!(self.out, " {}", super::quote(text))
    }
}
