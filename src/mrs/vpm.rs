//! The variable property mapping, between a grammar's own sorts and properties and those that an MRS shows.

use gelid_syntax::Symbol;
use gelid_syntax::ast::Expr;

use super::{Mrs, Variable};
use crate::option_value::{self, Read, expected};
use crate::structure::{Hierarchy, Sort};

/// For a grammar that maps no sorts itself.
const USUAL_SORTS: [(&str, &str); 5] =
    [("event", "e"), ("ref-ind", "x"), ("individual", "i"), ("handle", "h"), ("non_event", "p")];

/// A sort, or the value of a property.
#[derive(Clone)]
pub(super) struct Value {
    pub text: String,
    /// Its place in the hierarchy, if it has one.
    pub sort: Option<Sort>,
}

impl Value {
    fn named(text: &str, types: &Hierarchy) -> Self {
        Self { text: text.to_owned(), sort: Symbol::get(text).and_then(|name| types.named(name)) }
    }
}

enum Pattern {
    /// `*`
    Any,
    /// `!`
    Absent,
    /// `[e]`: absent, on a variable of this sort.
    AbsentOn(String),
    Value(Value),
}

#[derive(Clone, Copy)]
enum Direction {
    Outward,
    Inward,
}

impl Direction {
    /// The side that is matched, and the side that is produced.
    fn orient<T>(self, [inner, outer]: &[T; 2]) -> (&T, &T) {
        match self {
            Self::Outward => (inner, outer),
            Self::Inward => (outer, inner),
        }
    }
}

struct Rule {
    sides: [Vec<Pattern>; 2],
    /// Whether it applies when each side is the one that is matched.
    applies: [bool; 2],
    /// Whether values must be equal, and not merely subsumed.
    exact: bool,
}

struct Section {
    /// Dotted paths, and the names of properties.
    names: [Vec<String>; 2],
    rules: Vec<Rule>,
}

pub(crate) struct Vpm {
    sorts: Vec<Rule>,
    /// Without any, properties are kept as they are.
    sections: Option<Vec<Section>>,
}

impl Vpm {
    /// The mapping of a grammar that has none of its own.
    pub fn usual(types: &Hierarchy) -> Self {
        let side = |name| vec![Pattern::Value(Value::named(name, types))];
        let rule = |(inner, outer)| Rule { sides: [side(inner), side(outer)], applies: [true; 2], exact: false };
        Self { sorts: USUAL_SORTS.map(rule).into(), sections: None }
    }

    pub fn read(option: &Expr, types: &Hierarchy) -> Read<Self> {
        let [sorts, properties] = option_value::fields(option, ["types", "properties"])?;
        let sorts = sorts.map(|sorts| option_value::list(sorts, |rule| Rule::read(rule, [1, 1], types))).transpose()?;
        let sections = properties.map(|sections| option_value::list(sections, |section| Section::read(section, types)));
        let sorts = sorts.filter(|sorts| !sorts.is_empty()).unwrap_or_else(|| Self::usual(types).sorts);
        Ok(Self { sorts, sections: sections.transpose()? })
    }

    /// The variable that an MRS shows for one of the grammar's.
    pub(super) fn outward(&self, sort: &Value, properties: &[(String, Value)], types: &Hierarchy) -> Variable {
        let sort = self.sort(Direction::Outward, sort, types).unwrap_or_else(|| "u".into());
        Variable { properties: self.properties(Direction::Outward, &sort, properties, types), sort }
    }

    /// The same MRS with the grammar's own types as sorts and values, and its dotted paths as properties.
    pub fn inward(&self, mrs: &Mrs, unmapped: &str, types: &Hierarchy) -> Mrs {
        let inward = |Variable { sort, properties }: &Variable| {
            let values: Vec<_> =
                properties.iter().map(|(name, value)| (name.clone(), Value::named(value, types))).collect();
            let inner =
                self.sort(Direction::Inward, &Value::named(sort, types), types).unwrap_or_else(|| unmapped.into());
            Variable { sort: inner, properties: self.properties(Direction::Inward, sort, &values, types) }
        };
        Mrs { variables: mrs.variables.iter().map(inward).collect(), ..mrs.clone() }
    }

    fn sort(&self, direction: Direction, sort: &Value, types: &Hierarchy) -> Option<String> {
        self.sorts.iter().find_map(|rule| rule.apply(direction, "", &[Some(sort)], types))?.pop()?
    }

    fn properties(
        &self,
        direction: Direction,
        sort: &str,
        given: &[(String, Value)],
        types: &Hierarchy,
    ) -> Vec<(String, String)> {
        let Some(sections) = &self.sections else {
            return given.iter().map(|(name, value)| (name.clone(), value.text.clone())).collect();
        };
        let mut mapped: Vec<(String, String)> = Vec::new();
        for section in sections {
            let (from, to) = direction.orient(&section.names);
            let value = |name: &String| {
                given.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, value)| value)
            };
            let values: Vec<_> = from.iter().map(value).collect();
            let results = section.rules.iter().find_map(|rule| rule.apply(direction, sort, &values, types));
            for (name, result) in to.iter().zip(results.unwrap_or_default()) {
                let is_new = mapped.iter().all(|(known, _)| known != name);
                mapped.extend(result.filter(|_| is_new).map(|value| (name.clone(), value)));
            }
        }
        mapped
    }
}

impl Section {
    fn read(written: &Expr, types: &Hierarchy) -> Read<Self> {
        let [Some(from), Some(to), Some(rules)] = option_value::fields(written, ["from", "to", "rules"])? else {
            return Err(expected("the fields `from`, `to` and `rules`", written));
        };
        let from = option_value::list(from, |path| Ok(option_value::list(path, option_value::text)?.join(".")))?;
        let to = option_value::list(to, option_value::text)?;
        let rules = option_value::list(rules, |rule| Rule::read(rule, [from.len(), to.len()], types))?;
        Ok(Self { names: [from, to], rules })
    }
}

impl Rule {
    fn read(written: &Expr, [inner, outer]: [usize; 2], types: &Hierarchy) -> Read<Self> {
        let words = option_value::list(written, option_value::text)?;
        let (applies, exact) = match words.get(inner).filter(|_| words.len() == inner + 1 + outer).map(String::as_str) {
            Some(operator @ ("<>" | "==")) => ([true, true], operator == "=="),
            Some(operator @ (">>" | "=>")) => ([true, false], operator == "=>"),
            Some(operator @ ("<<" | "<=")) => ([false, true], operator == "<="),
            _ => {
                return Err(expected(
                    &format!("an operator such as `<>`, with {inner} before it and {outer} after it"),
                    written,
                ));
            }
        };
        let pattern =
            |word: &String| match (word.as_str(), word.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'))) {
                ("*", _) => Pattern::Any,
                ("!", _) => Pattern::Absent,
                (_, Some(sort)) => Pattern::AbsentOn(sort.to_owned()),
                _ => Pattern::Value(Value::named(word, types)),
            };
        Ok(Self {
            sides: [&words[..inner], &words[inner + 1..]].map(|side| side.iter().map(pattern).collect()),
            applies,
            exact,
        })
    }

    /// The values of the other side, if this rule matches `values` on a variable of `sort`.
    fn apply(
        &self,
        direction: Direction,
        sort: &str,
        values: &[Option<&Value>],
        types: &Hierarchy,
    ) -> Option<Vec<Option<String>>> {
        let (from, to) = direction.orient(&self.sides);
        let fits = |pair: (&Pattern, &Option<&Value>)| match pair {
            (&Pattern::Any, &Some(_)) | (&Pattern::Absent, &None) => true,
            (Pattern::AbsentOn(wanted), None) => wanted == sort,
            (Pattern::Value(wanted), Some(value)) => self.accepts(wanted, value, types),
            _ => false,
        };
        if !direction.orient(&self.applies).0 || !from.iter().zip(values).all(fits) {
            return None;
        }
        let mut matched =
            from.iter().zip(values).filter(|(pattern, _)| matches!(pattern, Pattern::Any)).map(|(_, value)| value);
        let produce = |(position, pattern): (usize, &Pattern)| match pattern {
            Pattern::Any => matched.next().or(values.get(position))?.map(|value| value.text.clone()),
            Pattern::Value(value) => Some(value.text.clone()),
            Pattern::Absent | Pattern::AbsentOn(_) => None,
        };
        Some(to.iter().enumerate().map(produce).collect())
    }

    fn accepts(&self, wanted: &Value, value: &Value, types: &Hierarchy) -> bool {
        let subsumes =
            || wanted.sort.zip(value.sort).is_some_and(|(general, specific)| types.subsumes(general, specific));
        wanted.text.eq_ignore_ascii_case(&value.text) || !self.exact && subsumes()
    }
}
