//! The variable property mapping, between a grammar's own sorts and properties and those that an MRS shows.

use gelid_syntax::Symbol;
use gelid_syntax::ast::Expr;

use super::{Mrs, Variable};
use crate::option_value::{self, Read, expected};
use crate::structure::{Hierarchy, Kind, Sort};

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
    /// A type that was added as a greatest lower bound has the names of its parents.
    pub fn of(sort: Sort, types: &Hierarchy) -> Self {
        let text = match sort.kind() {
            Kind::Atom | Kind::String | Kind::Integer => sort.symbol().to_string(),
            Kind::Type if sort == Sort::TOP => "*top*".into(),
            Kind::Type => types.names(sort).iter().map(|name| name.text()).collect::<Vec<_>>().join("&"),
            _ => types.spell(sort),
        };
        Self { text, sort: Some(sort) }
    }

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
    /// `(event)`: present or not, on a variable whose sort on this side is this one or below it.
    On(Value),
    Value(Value),
}

/// The sort of the variable that is mapped.
#[derive(Clone, Copy)]
struct Sorts<'a> {
    /// In the MRS.
    shown: &'a str,
    /// On the side that is matched.
    matched: &'a Value,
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
        let shown = self.sort(Direction::Outward, sort, types).unwrap_or_else(|| "u".into());
        let sorts = Sorts { shown: &shown, matched: sort };
        Variable { properties: self.properties(Direction::Outward, sorts, properties, types), sort: shown }
    }

    /// The same MRS with the grammar's own types as sorts and values, and its dotted paths as properties.
    pub fn inward(&self, mrs: &Mrs, unmapped: &str, types: &Hierarchy) -> Mrs {
        let inward = |Variable { sort, properties }: &Variable| {
            let values: Vec<_> =
                properties.iter().map(|(name, value)| (name.clone(), Value::named(value, types))).collect();
            let sorts = Sorts { shown: sort, matched: &Value::named(sort, types) };
            // A sort that no rule maps may be the name of the grammar's own type.
            let own = || sorts.matched.sort.filter(|_| sort.len() > 1).map(|_| sort.clone());
            let inner = self.sort(Direction::Inward, sorts.matched, types).or_else(own);
            let properties = self.properties(Direction::Inward, sorts, &values, types);
            Variable { sort: inner.unwrap_or_else(|| unmapped.into()), properties }
        };
        Mrs { variables: mrs.variables.iter().map(inward).collect(), ..mrs.clone() }
    }

    /// The type that the sort which is shown for a type is mapped back to, if there is one.
    pub(super) fn there_and_back(&self, sort: Sort, types: &Hierarchy) -> Option<Sort> {
        let shown = self.sort(Direction::Outward, &Value::of(sort, types), types)?;
        Value::named(&self.sort(Direction::Inward, &Value::named(&shown, types), types)?, types).sort
    }

    fn sort(&self, direction: Direction, sort: &Value, types: &Hierarchy) -> Option<String> {
        let sorts = Sorts { shown: "", matched: sort };
        self.sorts.iter().find_map(|rule| rule.apply(direction, sorts, &[Some(sort)], types))?.pop()?
    }

    fn properties(
        &self,
        direction: Direction,
        sorts: Sorts,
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
            let results = section.rules.iter().find_map(|rule| rule.apply(direction, sorts, &values, types));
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
        let pattern = |word: &String| {
            let inside = |open, close| word.strip_prefix(open).and_then(|rest: &str| rest.strip_suffix(close));
            match (word.as_str(), inside('[', ']'), inside('(', ')')) {
                ("*", ..) => Pattern::Any,
                ("!", ..) => Pattern::Absent,
                (_, Some(sort), _) => Pattern::AbsentOn(sort.to_owned()),
                (_, _, Some(sort)) => Pattern::On(Value::named(sort, types)),
                _ => Pattern::Value(Value::named(word, types)),
            }
        };
        Ok(Self {
            sides: [&words[..inner], &words[inner + 1..]].map(|side| side.iter().map(pattern).collect()),
            applies,
            exact,
        })
    }

    /// The values of the other side, if this rule matches `values` on a variable of `sorts`.
    fn apply(
        &self,
        direction: Direction,
        sorts: Sorts,
        values: &[Option<&Value>],
        types: &Hierarchy,
    ) -> Option<Vec<Option<String>>> {
        let (from, to) = direction.orient(&self.sides);
        let fits = |pair: (&Pattern, &Option<&Value>)| match pair {
            (&Pattern::Any, &Some(_)) | (&Pattern::Absent, &None) => true,
            (Pattern::AbsentOn(wanted), None) => wanted == sorts.shown,
            (Pattern::On(wanted), _) => self.accepts(wanted, sorts.matched, types),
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
            Pattern::Absent | Pattern::AbsentOn(_) | Pattern::On(_) => None,
        };
        Some(to.iter().enumerate().map(produce).collect())
    }

    fn accepts(&self, wanted: &Value, value: &Value, types: &Hierarchy) -> bool {
        let subsumes =
            || wanted.sort.zip(value.sort).is_some_and(|(general, specific)| types.subsumes(general, specific));
        wanted.text.eq_ignore_ascii_case(&value.text) || !self.exact && subsumes()
    }
}
