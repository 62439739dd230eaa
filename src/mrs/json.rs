//! Writing an MRS as JSON, in PyDelphin's schema.

use serde_json::{Map, Value, json};

use super::{Argument, Constraint, Mrs, Predication, Variable};

impl Mrs {
    /// The MRS as the JSON that PyDelphin's `mrsjson` reads, on one line. Predicates are in their normal form.
    ///
    /// ```
    /// let mrs: gelid::mrs::Mrs = "[ TOP: h0 RELS: < [ _rain_v<0:5> LBL: h1 ARG0: e2 ] > ]".parse()?;
    /// assert!(mrs.to_json().contains(r#""predicate":"_rain_v","arguments":{"ARG0":"e2"},"lnk":{"from":0,"to":5}"#));
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        let name = |variable: usize| self.variable_name(variable);
        let constraint = |it: &Constraint, [left, right]: [&str; 2]| -> Value {
            json!({ "relation": it.relation, left: name(it.left), right: name(it.right) })
        };
        let handles = self.handle_constraints.iter().map(|it| constraint(it, ["high", "low"]));
        let individuals = self.individual_constraints.iter().map(|it| constraint(it, ["left", "right"]));
        let variables = self.variables.iter().enumerate().map(|(number, it)| (name(number), variable(it)));
        let object = json!({
            "top": self.top.map(name),
            "index": self.index.map(name),
            "relations": Vec::from_iter(self.predications.iter().map(|predication| self.relation(predication))),
            "constraints": Vec::from_iter(handles.chain(individuals)),
            "variables": Map::from_iter(variables),
        });
        object.to_string()
    }

    fn relation(&self, predication: &Predication) -> Value {
        let argument = |(role, argument): &(String, Argument)| match argument {
            Argument::Variable(variable) => (role.clone(), self.variable_name(*variable).into()),
            Argument::Constant(text) => (role.clone(), text.as_str().into()),
        };
        let mut relation = json!({
            "label": self.variable_name(predication.label),
            "predicate": predication.normal_predicate(),
            "arguments": Map::from_iter(predication.arguments.iter().map(argument)),
        });
        if let Some(span) = &predication.span {
            relation["lnk"] = json!({ "from": span.start, "to": span.end });
        }
        relation
    }
}

fn variable(Variable { sort, properties }: &Variable) -> Value {
    let mut object = json!({ "type": sort });
    if !properties.is_empty() {
        object["properties"] = properties.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect();
    }
    object
}
