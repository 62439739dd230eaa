//! Whether two MRSs differ only in their order and in the names of their variables.
//!
//! Variables are coloured by their surroundings until the colours are stable. Where several still look alike, each
//! pairing of them is tried.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Argument, Constraint, Mrs, Variable};
use crate::structure::descend;

impl Mrs {
    /// Whether some renaming of variables makes the two equal, properties included.
    ///
    /// Order does not count, and predicates are compared in their [normal form](super::Predication::normal_predicate).
    pub fn is_isomorphic(&self, other: &Self) -> bool {
        self.matches(other, false)
    }

    /// Whether the two are [isomorphic](Self::is_isomorphic), and each predication has the span of its counterpart.
    ///
    /// ```
    /// let rain = |span| format!("[ RELS: < [ _rain_v{span} LBL: h1 ] > ]").parse::<gelid::mrs::Mrs>();
    /// assert!(rain("<3:9>")?.is_isomorphic(&rain("<0:6>")?));
    /// assert!(!rain("<3:9>")?.is_isomorphic_with_spans(&rain("<0:6>")?));
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn is_isomorphic_with_spans(&self, other: &Self) -> bool {
        self.matches(other, true)
    }

    fn matches(&self, other: &Self, spans: bool) -> bool {
        let left = self.facts(0, spans);
        let right = other.facts(self.variables.len(), spans);
        if self.variables.len() != other.variables.len() || left.len() != right.len() {
            return false;
        }
        let (kinds, variables): (Vec<_>, Vec<_>) = left.into_iter().chain(right).unzip();
        let pair = Pair { kinds: number(kinds), variables };
        pair.matches(number(self.variables.iter().chain(&other.variables).map(description)))
    }

    /// All that is said of the variables, which are numbered from `first`.
    fn facts(&self, first: usize, spans: bool) -> Vec<(Vec<String>, Vec<usize>)> {
        let hook = [("TOP", self.top), ("INDEX", self.index)];
        let mut facts: Vec<_> =
            hook.into_iter().map(|(name, variable)| (vec![name.to_owned()], Vec::from_iter(variable))).collect();
        for predication in &self.predications {
            let (mut kind, mut variables) =
                (vec!["RELS".into(), predication.normal_predicate()], vec![predication.label]);
            kind.extend(predication.span.as_ref().filter(|_| spans).map(|span| format!("<{span:?}")));
            let mut arguments: Vec<_> = predication.arguments.iter().collect();
            arguments.sort_by_key(|(role, _)| role);
            for (role, argument) in arguments {
                kind.push(role.to_uppercase());
                match argument {
                    Argument::Variable(variable) => variables.push(*variable),
                    Argument::Constant(text) => kind.push(format!("\"{text}")),
                }
            }
            facts.push((kind, variables));
        }
        for (list, constraints) in [("HCONS", &self.handle_constraints), ("ICONS", &self.individual_constraints)] {
            let fact = |it: &Constraint| (vec![list.into(), it.relation.to_lowercase()], vec![it.left, it.right]);
            facts.extend(constraints.iter().map(fact));
        }
        facts.iter_mut().flat_map(|(_, variables)| variables).for_each(|variable| *variable += first);
        facts
    }
}

fn description(variable: &Variable) -> (&str, Vec<(String, String)>) {
    let mut properties: Vec<_> =
        variable.properties.iter().map(|(name, value)| (name.to_uppercase(), value.to_lowercase())).collect();
    properties.sort_unstable();
    (&variable.sort, properties)
}

/// Gives equal things equal numbers, counting from 0.
fn number<T: Hash + Eq>(things: impl IntoIterator<Item = T>) -> Vec<usize> {
    let mut numbers = FxHashMap::default();
    let next = |thing| {
        let fresh = numbers.len();
        *numbers.entry(thing).or_insert(fresh)
    };
    things.into_iter().map(next).collect()
}

/// Whether both halves have each colour equally often.
fn is_balanced(colours: &[usize]) -> bool {
    let (left, right) = colours.split_at(colours.len() / 2);
    let (mut left, mut right) = (left.to_vec(), right.to_vec());
    left.sort_unstable();
    right.sort_unstable();
    left == right
}

/// The facts of two MRSs of one size. The first half of the facts, and of the variables, is of the first MRS.
struct Pair {
    kinds: Vec<usize>,
    variables: Vec<Vec<usize>>,
}

impl Pair {
    fn matches(&self, colours: Vec<usize>) -> bool {
        let Some(colours) = self.refine(colours) else { return false };
        let (half, mut counts) = (colours.len() / 2, vec![0; colours.len()]);
        colours.iter().for_each(|&colour| counts[colour] += 1);
        let Some(chosen) = (0..half).find(|&variable| counts[colours[variable]] > 2) else { return true };
        (half..colours.len()).filter(|&other| colours[other] == colours[chosen]).any(|other| {
            let mut paired = colours.clone();
            (paired[chosen], paired[other]) = (usize::MAX, usize::MAX);
            descend(|| self.matches(number(paired)))
        })
    }

    /// Splits colours until they are stable, unless that tells the two apart.
    fn refine(&self, mut colours: Vec<usize>) -> Option<Vec<usize>> {
        loop {
            let coloured =
                |variables: &Vec<usize>| variables.iter().map(|&variable| colours[variable]).collect::<Vec<_>>();
            let facts = number(self.kinds.iter().zip(self.variables.iter().map(coloured)));
            if !is_balanced(&facts) || !is_balanced(&colours) {
                return None;
            }
            let mut places = vec![Vec::new(); colours.len()];
            for (fact, variables) in facts.into_iter().zip(&self.variables) {
                variables.iter().enumerate().for_each(|(position, &variable)| places[variable].push((fact, position)));
            }
            places.iter_mut().for_each(|places| places.sort_unstable());
            let refined = number(colours.iter().zip(places));
            if refined == colours {
                return Some(colours);
            }
            colours = refined;
        }
    }
}
