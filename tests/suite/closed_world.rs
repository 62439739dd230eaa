//! The closed world: every node of a solution can have a most specific type, and all of them at once.

use gelid::Grammar;

use crate::random::{Dice, cases, count, gel};

const GLOVES: &str = "
    type hand. type left < hand. type right < hand.
    type pair := [one: hand, other: hand].
    type held < pair := [one: left, other: right].
    type crossed < pair := [one: right, other: left].
    type drawer := [top_pair: pair].
    type odd := [first: hand]. type odder < odd := [spare: pair[one: left, other: left]].";

fn solutions(grammar: &Grammar, query: &str) -> Vec<String> {
    grammar.solve(query).unwrap().map(|solution| solution.unwrap().to_string()).collect()
}

#[test]
fn a_node_that_fits_no_most_specific_type_is_no_solution() {
    let ring = |links: &str| {
        let pair = |link: &str| format!("pair[one: @{}, other: @{}]", &link[..1], &link[1..]);
        format!("<{}>", links.split(' ').map(pair).collect::<Vec<_>>().join(", "))
    };
    // A constraint that says nothing new changes nothing.
    for constraint in ["", "constraint held => [one: left].", "type far. constraint far => @."] {
        let grammar = gel(&format!("{GLOVES} {constraint}"));
        for (query, is_satisfiable) in [
            ("pair[one: left]", true),
            ("pair[one: right, other: right]", false),
            ("pair[one: @1, other: @1]", false),
            ("drawer[top_pair: [one: left, other: left]]", false),
            ("[untyped: <pair[one: @1, other: @1]>]", false),
            ("hand & notu(left)", true),
            ("hand & notu(left) & notu(right)", false),
            ("pair & notu([one: left]) & notu([other: left])", false),
            ("odd", false),
            (&ring("AB BC CA"), false),
            (&ring("AB BC CD DA"), true),
        ] {
            assert_eq!(!solutions(&grammar, query).is_empty(), is_satisfiable, "{query} with `{constraint}`");
        }
    }
}

#[test]
fn simple_types_are_still_not_split() {
    assert_eq!(solutions(&gel(GLOVES), "pair[one: left]"), ["pair[one: left, other: hand]"]);
}

#[test]
fn a_reading_under_constraints_is_in_the_closed_world() {
    let grammar = gel(&format!(
        "{GLOVES} type far. constraint far => @.
         start S. word l := G[for: left]. word r := G[for: right].
         rule Both := S[pair: pair[one: @A, other: @B]] --> G[for: @A] + G[for: @B]."
    ));
    assert_eq!(["l r", "r l", "l l"].map(|sentence| count(&grammar, sentence)), [1, 1, 0]);
}

/// For each level of a structure: the type of its nodes, their most specific types, and their features.
const LEVELS: [(&str, [&str; 3], &[&str]); 3] =
    [("u", ["u0", "u1", "u2"], &["l", "r"]), ("t", ["t0", "t1", "t2"], &["f", "g"]), ("v", ["v0", "v1", "v2"], &[])];

/// Nothing here can keep two nodes apart, so equal parts may be taken to be one node.
#[derive(Clone, PartialEq)]
struct Object {
    species: usize,
    parts: Vec<Object>,
}

impl Object {
    fn all(level: usize) -> Vec<Self> {
        let mut rows = vec![Vec::new()];
        if level < 2 {
            let parts = Self::all(level + 1);
            rows = parts.iter().flat_map(|a| parts.iter().map(|b| vec![a.clone(), b.clone()])).collect();
        }
        (0..3).flat_map(|species| rows.iter().map(move |parts| Self { species, parts: parts.clone() })).collect()
    }

    fn at(&self, path: &[usize]) -> &Self {
        path.iter().fold(self, |object, &arc| &object.parts[arc])
    }

    /// `laws` has, for each level and species, the lists of facts of which each needs one to hold.
    fn is_legal(&self, laws: &[[Vec<Vec<Fact>>; 3]]) -> bool {
        let Some((own, below)) = laws.split_first() else { return true };
        own[self.species].iter().all(|choice| choice.iter().any(|fact| fact.holds(self)))
            && self.parts.iter().all(|part| part.is_legal(below))
    }

    fn text(&self, level: usize) -> String {
        let (_, species, features) = LEVELS[level];
        let field = |(feature, part): (&&str, &Self)| format!("{feature}: {}", part.text(level + 1));
        format!(
            "{}[{}]",
            species[self.species],
            features.iter().zip(&self.parts).map(field).collect::<Vec<_>>().join(", ")
        )
    }
}

enum Fact {
    /// The node at a path is of one of the species whose bits are set.
    Is(Vec<usize>, u8),
    Shared(Vec<usize>, Vec<usize>),
}

impl Fact {
    fn random(dice: &mut Dice, level: usize) -> Self {
        let depth = 1 + dice.below(2 - level);
        let [path, other] = [(); 2].map(|()| (0..depth).map(|_| dice.below(2)).collect());
        match dice.below(4) {
            0 => Self::Shared(path, other),
            1 if level + depth == 2 => Self::Is(path, dice.pick(&[0b011, 0b110])),
            _ => Self::Is(path, 1 << dice.below(3)),
        }
    }

    fn holds(&self, object: &Object) -> bool {
        match self {
            Self::Is(path, species) => species >> object.at(path).species & 1 == 1,
            Self::Shared(path, other) => object.at(path) == object.at(other),
        }
    }

    fn text(&self, level: usize, tag: usize) -> String {
        let spell = |path: &[usize]| -> String {
            path.iter().zip(&LEVELS[level..]).map(|(&arc, level)| format!("{}: ", level.2[arc])).collect()
        };
        match self {
            Self::Is(path, 0b011) => format!("[{}low]", spell(path)),
            Self::Is(path, 0b110) => format!("[{}high]", spell(path)),
            Self::Is(path, bit) => format!("[{}{}]", spell(path), LEVELS[level + path.len()].1[bit.ilog2() as usize]),
            Self::Shared(path, other) => format!("[{}@{tag}] & [{}@{tag}]", spell(path), spell(other)),
        }
    }
}

fn join(facts: &[Fact], level: usize, separator: &str) -> String {
    facts.iter().enumerate().map(|(tag, fact)| fact.text(level, tag)).collect::<Vec<_>>().join(separator)
}

/// A signature with perhaps some constraints, and what it demands of each species.
fn signature(dice: &mut Dice) -> (String, [[Vec<Vec<Fact>>; 3]; 2]) {
    let mut source = "type v. type low < v. type high < v. type v0 < low. type v1 < low, high. type v2 < high.
        type t := [f: v, g: v]. type u := [l: t, r: t].\n"
        .to_owned();
    let has_constraints = dice.one_in(2);
    let laws = [0, 1].map(|level| {
        let (parent, species, _) = LEVELS[level];
        species.map(|name| {
            let facts: Vec<_> = (0..1 + dice.below(2)).map(|_| Fact::random(dice, level)).collect();
            source += &format!("type {name} < {parent} := {}.\n", join(&facts, level, " & "));
            let mut laws: Vec<_> = facts.into_iter().map(|fact| vec![fact]).collect();
            if has_constraints && dice.one_in(4) {
                let choice = [(); 2].map(|()| Fact::random(dice, level));
                source += &format!("constraint {name} => {}.\n", join(&choice, level, " | "));
                laws.push(choice.into());
            }
            laws
        })
    });
    (source, laws)
}

#[test]
fn solve_agrees_with_trying_every_object() {
    let objects = Object::all(0);
    let mut outcomes = [0; 2];
    for mut dice in cases(150) {
        let (source, laws) = signature(&mut dice);
        let grammar = match Grammar::from_source("random.gel", &source) {
            Ok(grammar) => grammar,
            Err(error) if error.diagnostics().iter().any(|fault| fault.code == "inconsistent-type") => continue,
            Err(error) => panic!("{error}\n{source}"),
        };
        let legal: Vec<_> = objects.iter().filter(|object| object.is_legal(&laws)).collect();
        for _ in 0..6 {
            let facts: Vec<_> = (0..1 + dice.below(3)).map(|_| Fact::random(&mut dice, 0)).collect();
            let query = format!("u & {}", join(&facts, 0, " & "));
            let fitting: Vec<_> = legal.iter().filter(|object| facts.iter().all(|fact| fact.holds(object))).collect();
            let found = solutions(&grammar, &query);
            assert_eq!(found.is_empty(), fitting.is_empty(), "{source}{query}\n{found:#?}");
            outcomes[usize::from(found.is_empty())] += 1;
            if !fitting.is_empty() {
                let object = fitting[dice.below(fitting.len())].text(0);
                let covers = |solution| !grammar.eval(&format!("({solution}) & {object}")).unwrap().is_empty();
                assert!(found.iter().any(covers), "{source}{query} lacks {object}\n{found:#?}");
            }
        }
    }
    assert!(outcomes.iter().all(|&seen| seen > 100), "{outcomes:?}");
}
