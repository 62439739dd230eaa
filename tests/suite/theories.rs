//! Type constraints: their clauses, `solve`, and what they do to readings.

use gelid::{ErrorKind, Grammar, Limits, Settings};

use crate::harness::{Scratch, project};

fn theory(text: &str) -> Grammar {
    Grammar::from_source("theory.gel", text).unwrap()
}

fn shipped(name: &str) -> Grammar {
    Grammar::load(project(&format!("grammars/theories/{name}.gel"))).unwrap()
}

fn count(grammar: &Grammar, query: &str) -> usize {
    grammar.solve(query).unwrap().map(Result::unwrap).count()
}

/// The value of a feature in each of the first solutions.
fn first(grammar: &Grammar, query: &str, feature: &str, most: usize) -> Vec<String> {
    grammar.solve(query).unwrap().take(most).map(|it| it.unwrap().get(feature).unwrap().to_string()).collect()
}

/// Lists as types of the theory's own, which hide what they contain.
const OWN_LISTS: &str = "
    type item. type x < item. type y < item.
    type list. type empty < list. type cons < list := [hd: top, tl: list].
    option lists := [cons: cons, null: empty, first: hd, rest: tl].
    type join := [left: list, right: list, both: list, calls: list].
    constraint join =>
        [left: <>, right: @L, both: @L, calls: <>]
      | [left: <@H & item, ..@T>, right: @R, both: <@H, ..@B>, calls: <join[left: @T, right: @R, both: @B]>].";

#[test]
fn goals_below_another_goal_are_pruned() {
    for (grammar, name) in [(shipped("append"), "append"), (theory(OWN_LISTS), "join")] {
        let clauses = grammar.clauses();
        let own = clauses.iter().filter(|line| line.starts_with(&format!("{name}(")));
        let bodies: Vec<_> = own.map(|line| line.split_once(" :- ").unwrap().1).collect();
        let goals: Vec<Vec<_>> =
            bodies.iter().map(|body| body.split(", ").map(|goal| goal.split_once('(').unwrap().0).collect()).collect();
        assert_eq!(goals, [["list"], [name]], "{clauses:#?}");
    }
}

#[test]
fn types_are_constrained_hiding_or_simple() {
    let classes = ["% constrained: join", "% hiding: list, cons", "% simple: item, x, y, empty"];
    assert_eq!(theory(OWN_LISTS).clauses()[..3], classes);
}

#[test]
fn a_list_has_one_more_split_than_items() {
    for length in [0, 1, 2, 7, 40] {
        assert_eq!(
            count(&shipped("append"), &format!("append[whole: <{}>]", vec!["a"; length].join(", "))),
            length + 1
        );
        assert_eq!(count(&theory(OWN_LISTS), &format!("join[both: <{}>]", vec!["x"; length].join(", "))), length + 1);
    }
    assert_eq!(first(&shipped("append"), "append[front: <a>, back: <b, c>]", "whole", 9).len(), 1);
    assert_eq!(count(&shipped("append"), "append[front: <b>, whole: <a, c>]"), 0);
}

#[test]
fn cyclic_queries_end() {
    let grammar = theory(OWN_LISTS);
    assert_eq!(count(&grammar, "@1 & cons[hd: @1, tl: empty]"), 1);
    assert_eq!(count(&grammar, "@1 & cons[hd: x, tl: @1]"), 1);
    let grammar =
        theory("type link := [next: top, mark: top]. constraint link => [next: link, mark: @M, next: mark: @M].");
    assert_eq!(count(&grammar, "@1 & link[mark: a, next: next: @1]"), 1);
    assert_eq!(count(&grammar, "@1 & link[mark: a, next: [mark: b, next: @1]]"), 0);
}

#[test]
fn a_phonology_finds_its_sign() {
    let grammar = shipped("english");
    let signs = |words: &str| count(&grammar, &format!("sign[phon: <{}>]", words.replace(' ', ", ")));
    for good in ["kim thinks cats sleep", "the dog chases a cat", "sandy thinks these dogs think kim chases the cats"] {
        assert_eq!(signs(good), 1, "{good}");
    }
    for bad in ["kim sleep", "a dogs bark", "barks kim", "kim thinks the dog bark"] {
        assert_eq!(signs(bad), 0, "{bad}");
    }
}

#[test]
fn the_search_is_fair() {
    let grammar = theory(
        "type tree. type fork < tree := [left: tree, right: tree]. type leaf < tree.
         constraint fork => [left: tree]. order types fork, leaf.",
    );
    let trees: Vec<_> = grammar.solve("tree").unwrap().take(9).map(|tree| tree.unwrap().to_string()).collect();
    assert!(trees.contains(&"leaf".to_owned()), "{trees:?}");
    assert!(trees.contains(&"fork[left: fork[left: leaf, right: leaf], right: leaf]".to_owned()), "{trees:?}");
    assert!(trees.contains(&"fork[left: leaf, right: fork[left: leaf, right: leaf]]".to_owned()), "{trees:?}");
    assert_eq!(first(&shipped("english"), "Sentence", "phon", 20).len(), 20);
}

#[test]
fn many_independent_choices_do_not_hide_the_first_solution() {
    let grammar = theory("type bit. type zero < bit. type one < bit. constraint bit => @.");
    assert!(grammar.solve(&format!("<{}>", vec!["bit"; 60].join(", "))).unwrap().next().unwrap().is_ok());
    assert_eq!(count(&grammar, &format!("<{}>", ["bit"; 11].join(", "))), 2048);
}

#[test]
fn directives_order_the_solutions() {
    let text = "type bit. type zero < bit. type one < bit. type pair := [a: bit, b: bit]. constraint bit => @.";
    let column = |directives: &str| first(&theory(&format!("{text} {directives}")), "pair", "a", 4);
    assert_eq!(column(""), ["zero", "zero", "one", "one"]);
    assert_eq!(column("order types one, zero."), ["one", "one", "zero", "zero"]);
    assert_eq!(column("order features b, a."), ["zero", "one", "zero", "one"]);
}

#[test]
fn only_constrained_and_hiding_types_are_split() {
    let grammar = theory(
        "type agr. type sg < agr. type pl < agr.
         type sign := [agr: agr, phon: list]. type noun < sign. type verb < sign.
         type box. type full < box := [item: sign]. type void < box.
         constraint verb => [agr: sg] | [agr: sg].",
    );
    assert_eq!(
        ["agr", "noun", "sign", "sign[agr: pl]", "box", "[any: <box>]"].map(|it| count(&grammar, it)),
        [1, 1, 2, 1, 3, 3]
    );
}

#[test]
fn a_constraint_may_call_a_recursive_template() {
    let grammar = theory(
        "Append(<>, @L) := @L. Append(<@H, ..@T>, @L) := <@H, ..Append(@T, @L)>.
         type twice := [half: list, whole: list]. constraint twice => [half: @H, whole: Append(@H, @H)].",
    );
    assert_eq!(first(&grammar, "twice[whole: <a, b, a, b>]", "half", 9), ["<a, b>"]);
    assert_eq!(count(&grammar, "twice[whole: <a, b, a>]"), 0);
}

#[test]
fn an_endless_search_stops_at_a_limit() {
    let grammar = theory("type chain := [next: top]. constraint chain => [next: chain].");
    let mut limits = Limits::default();
    limits.max_steps = 2000;
    let outcomes: Vec<_> = grammar.query().with_limits(limits).solve("chain").unwrap().collect();
    assert!(matches!(&outcomes[..], [Err(error)] if error.kind() == ErrorKind::Limit));
}

const SIGNS: &str = "
    type agr. type sg < agr. type pl < agr.
    type sign := [agr: agr]. type np < sign. type vp < sign. type s < sign.
    word kim := np[agr: sg]. word sheep := np. word runs := vp[agr: sg]. word run := vp[agr: pl]. word ran := vp.
    rule Clause := s --> np[agr: @A] + vp[agr: @A].
    start s.";

fn readings(constraints: &str, sentences: &[&str]) -> Vec<String> {
    let grammar = theory(&format!("{SIGNS} {constraints}"));
    let [fast, plain] = [false, true].map(|plain| {
        let mut settings = Settings::default();
        settings.plain = plain;
        let mut parser = grammar.parser(settings);
        sentences.iter().map(|it| parser.parse(it).unwrap().count().unwrap().to_string()).collect::<Vec<_>>()
    });
    assert_eq!(fast, plain);
    fast
}

#[test]
fn constraints_keep_or_drop_a_reading() {
    let sentences = ["kim runs", "sheep runs", "sheep run", "sheep ran"];
    assert_eq!(readings("constraint np => [agr: sg] | [agr: pl].", &sentences), ["1", "1", "1", "1"]);
    assert_eq!(readings("constraint np => [agr: pl].", &sentences), ["0", "0", "1", "1"]);
    assert_eq!(readings("constraint np[agr: pl] => NULL.", &sentences), ["1", "1", "0", "1"]);
}

#[test]
fn the_nodes_of_a_reading_satisfy_their_constraints_together() {
    assert_eq!(readings("constraint np => [agr: pl]. constraint vp => [agr: sg].", &["sheep ran"]), ["0"]);
}

#[test]
fn the_command_counts_and_lists() {
    let scratch = Scratch::new();
    let append = project("grammars/theories/append.gel");
    let solve = |arguments: &[&str]| scratch.run(&[&["solve", append.to_str().unwrap()], arguments].concat());
    assert_eq!(solve(&["--count", "append[whole: <a, b>]", "append[front: <a>, whole: <>]"]).stdout, "3\n0\n");
    assert_eq!(solve(&["-n", "4", "append"]).stdout.lines().count(), 4);
    let run = solve(&["--count", "--max-edges", "500", "append", "append[whole: <>]"]);
    assert_eq!((run.code, &run.stdout[..]), (Some(3), "limit\n1\n"), "{}", run.stderr);
    assert_eq!(solve(&["append[front:"]).code, Some(2));
    assert!(scratch.run(&["check", "--clauses", append.to_str().unwrap()]).stdout.contains(" :- append(@"));
}

/// Each type, with its most specific subtypes as bits.
const TYPES: [(&str, u8); 7] = [("p", 1), ("q", 2), ("r", 4), ("s", 8), ("a", 7), ("b", 14), ("node", 15)];
const SIGNATURE: &str =
    "type node. type a < node. type b < node. type p < a. type q < a, b. type r < a, b. type s < b.\n";

/// The node at a path of `f` (0) and `g` (1) is of a type.
struct Test(Vec<usize>, usize);

impl Test {
    fn random(random: &mut fastrand::Rng, depth: std::ops::Range<usize>) -> Self {
        Self((0..random.usize(depth)).map(|_| random.usize(..2)).collect(), random.usize(..TYPES.len()))
    }

    fn text(&self) -> String {
        format!("({}{})", self.0.iter().map(|&arc| ["f: ", "g: "][arc]).collect::<String>(), TYPES[self.1].0)
    }

    fn holds(&self, arcs: &[[usize; 2]], types: &[usize], node: usize) -> bool {
        TYPES[types[self.0.iter().fold(node, |node, &arc| arcs[node][arc])]].1 & TYPES[self.1].1 != 0
    }
}

#[test]
fn clauses_agree_with_a_naive_check_of_every_node() {
    let (mut random, mut outcomes) = (fastrand::Rng::with_seed(7), [0; 2]);
    for _ in 0..60 {
        let mut constraint = || {
            let antecedent: Vec<_> = [0..1, 1..3].map(|depth| Test::random(&mut random, depth)).into();
            let choices = (0..random.usize(1..4)).map(|_| [0..3, 1..3].map(|depth| Test::random(&mut random, depth)));
            let choices: Vec<_> = choices.collect();
            (antecedent.into_iter().take(if random.u8(..3) == 0 { 2 } else { 1 }).collect::<Vec<_>>(), choices)
        };
        let constraints = [constraint(), constraint()];
        let all = |tests: &[Test]| tests.iter().map(Test::text).collect::<Vec<_>>().join(" & ");
        let mut text = SIGNATURE.to_owned();
        for (antecedent, choices) in &constraints {
            let choices: Vec<_> = choices.iter().map(|tests| all(tests)).collect();
            text += &format!("constraint {} => {}.\n", all(antecedent), choices.join(" | "));
        }
        let grammar = theory(&text);
        let arcs: Vec<_> = (0..3).map(|_| [random.usize(..3), random.usize(..3)]).collect();
        let naive = |types: &[usize]| {
            let holds = |tests: &[Test], node| tests.iter().all(|test| test.holds(&arcs, types, node));
            (0..3).all(|node| {
                constraints.iter().all(|(condition, choices)| {
                    !holds(condition, node) || choices.iter().any(|tests| holds(tests, node))
                })
            })
        };
        for _ in 0..12 {
            let asked = [(); 3].map(|()| random.usize(..TYPES.len()));
            let fits = |types: &[usize; 3]| (0..3).all(|node| TYPES[types[node]].1 & TYPES[asked[node]].1 != 0);
            let expected = (0..64).map(|n| [n % 4, n / 4 % 4, n / 16]).filter(fits).any(|types| naive(&types));
            let node = |n: usize| format!("@{n} & {}[f: @{}, g: @{}]", TYPES[asked[n]].0, arcs[n][0], arcs[n][1]);
            let query = format!("<{}, {}, {}>", node(0), node(1), node(2));
            let found = grammar.solve(&query).unwrap().next().transpose().unwrap();
            assert_eq!(found.is_some(), expected, "{text}{query}\n{found:?}");
            outcomes[usize::from(expected)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&seen| seen > 100), "{outcomes:?}");
}
