//! What two MRSs do not have in common, told without the names of their variables.

use super::{Argument, Mrs, Predication};

impl Mrs {
    /// The predications and constraints that only this one has, and those that only the other has.
    ///
    /// An argument is named by the predications that introduce it, and properties are shown where it is `ARG0`.
    ///
    /// ```
    /// let read = |tense| format!("[ RELS: < [ _rain_v LBL: h1 ARG0: e2 [ e TENSE: {tense} ] ] > ]").parse::<gelid::mrs::Mrs>();
    /// let (gone, come) = read("past")?.difference(&read("pres")?);
    /// assert_eq!([&gone[0], &come[0]], ["_rain_v(ARG0: e [TENSE: past])", "_rain_v(ARG0: e [TENSE: pres])"]);
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn difference(&self, other: &Self) -> (Vec<String>, Vec<String>) {
        let mut own = self.statements();
        let mut others = other.statements();
        own.retain(|it| others.iter().position(|other| other == it).map(|place| others.remove(place)).is_none());
        (own, others)
    }

    fn statements(&self) -> Vec<String> {
        let hook = [("TOP", self.top), ("INDEX", self.index)];
        let hook = hook.into_iter().filter_map(|(name, it)| Some(format!("{name}: {}", self.referent(it?))));
        let constraints = self.individual_constraints.iter();
        let constraints =
            constraints.map(|it| format!("{} {} {}", self.referent(it.left), it.relation, self.referent(it.right)));
        self.predications.iter().map(|it| self.statement(it)).chain(hook).chain(constraints).collect()
    }

    fn statement(&self, predication: &Predication) -> String {
        let argument = |(role, value): &(String, Argument)| match value {
            Argument::Constant(text) => format!("{role}: {}", super::quote(text)),
            &Argument::Variable(number) if role == "ARG0" && !predication.is_quantifier() => {
                let variable = &self.variables[number];
                let mut properties =
                    Vec::from_iter(variable.properties.iter().map(|(name, it)| format!("{name}: {it}")));
                properties.sort();
                let properties =
                    if properties.is_empty() { String::new() } else { format!(" [{}]", properties.join(", ")) };
                format!("{role}: {}{properties}", variable.sort)
            }
            &Argument::Variable(number) => format!("{role}: {}", self.referent(number)),
        };
        let mut arguments = Vec::from_iter(predication.arguments.iter().map(argument));
        arguments.sort();
        format!("{}({})", predication.normal_predicate(), arguments.join(", "))
    }

    fn referent(&self, variable: usize) -> String {
        let constraint = self.handle_constraints.iter().find(|it| it.left == variable);
        let target = constraint.map_or(variable, |it| it.right);
        let introduces = |it: &&Predication| {
            it.label == target || !it.is_quantifier() && it.argument("ARG0") == Some(&Argument::Variable(target))
        };
        let mut names = Vec::from_iter(self.predications.iter().filter(introduces).map(Predication::normal_predicate));
        names.sort();
        let name = if names.is_empty() { self.variables[target].sort.clone() } else { names.join(" & ") };
        constraint.map_or(name.clone(), |it| format!("{} {name}", it.relation))
    }
}
