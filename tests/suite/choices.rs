//! Discriminants: `--choices`, `--with` and `--without`.

use std::collections::{BTreeMap, BTreeSet};

use gelid::{BigUint, Constituent, Parse, Tree};

use crate::delphin::{CONFIG, extended};
use crate::harness::Scratch;
use crate::inventor;
use crate::random::{Dice, cases, gel, parse, readings};

fn constituents(tree: Tree, name: fn(Tree) -> Option<String>, found: &mut BTreeSet<String>) {
    if let (Some(first), Some(last)) = (tree.covers().first(), tree.covers().last()) {
        found.insert(Constituent::new(*first..last + 1, name(tree).as_deref()).to_string());
    }
    tree.daughters().into_iter().for_each(|daughter| constituents(daughter, name, found));
}

/// The constituents of each reading.
fn table(parse: &Parse, name: fn(Tree) -> Option<String>) -> Vec<BTreeSet<String>> {
    let of = |reading: gelid::Reading| {
        let mut found = BTreeSet::new();
        constituents(reading.tree(), name, &mut found);
        found
    };
    parse.readings().map(|reading| of(reading.unwrap())).collect()
}

/// Holds choices and selections to a listing of all readings, and then does so again for one selection.
fn check(parse: &Parse, dice: &mut Dice, depth: usize, context: &str) -> usize {
    let all = readings(parse, usize::MAX);
    let by_rule = table(parse, |tree| Some(tree.rule().into()));
    let mut expected = BTreeMap::<String, BigUint>::new();
    by_rule.iter().flatten().for_each(|it| *expected.entry(it.clone()).or_default() += 1u8);
    expected.retain(|_, count| *count < all.len().into());
    let choices = parse.choices().unwrap();
    let found: BTreeMap<_, _> = choices.iter().map(|it| (it.constituent.to_string(), it.readings.clone())).collect();
    assert_eq!(found, expected, "{context}");
    assert!(choices.is_sorted_by_key(|it| it.readings.clone().max(all.len() - &it.readings)), "{context}");
    for table in [by_rule, table(parse, |tree| Some(tree.label())), table(parse, |_| None)] {
        let names: Vec<_> = table.iter().flatten().collect();
        for name in (0..names.len().min(3)).map(|_| dice.pick(&names)).collect::<Vec<_>>() {
            let constituent = name.parse().unwrap();
            for (has, kept) in
                [(true, parse.with(&constituent).unwrap()), (false, parse.without(&constituent).unwrap())]
            {
                let context = format!("{context}, {has} {name}");
                let wanted = all.iter().zip(&table).filter(|(_, own)| own.contains(name) == has).map(|it| it.0.clone());
                let wanted: Vec<_> = wanted.collect();
                assert_eq!(readings(&kept, usize::MAX), wanted, "{context}");
                assert_eq!(kept.count().unwrap(), wanted.len().into(), "{context}");
                if depth > 0 && wanted.len() < all.len() && wanted.len() > 1 {
                    return choices.len() + check(&kept, &mut *dice, depth - 1, &context) * usize::from(has);
                }
            }
        }
    }
    choices.len()
}

#[test]
fn choices_and_selections_agree_with_listing_all_readings() {
    let mut seen = 0;
    for mut dice in cases(80) {
        let Some((grammar, source)) = inventor::rich_grammar(&mut dice) else { continue };
        for sentence in [(); 3].map(|()| dice.sentence(4)) {
            let Ok(parse) = parse(&grammar, &sentence, false) else { break };
            if parse.total().is_ok_and(|total| total.at_most < 100u8.into()) {
                seen +=
                    (0..2).map(|depth| check(&parse, &mut dice, depth, &format!("{source}{sentence}"))).sum::<usize>();
            }
        }
    }
    assert!(seen > 200, "only {seen} choices");
}

#[test]
fn a_constituent_that_a_tree_has_twice_counts_once() {
    let grammar = gel("start S. word a := S[n: <@, @>]. rule Less := S[n: @N] --> S[n: <@, ..@N>].
        rule Pair := S[n: <>] --> S + S.");
    assert!(check(&grammar.parse("a a").unwrap(), &mut cases(1).next().unwrap(), 0, "") > 0);
}

#[test]
fn they_work_on_more_readings_than_could_be_listed() {
    let parse = gel("word a := S. rule Pair := S --> S + S.").parse(&"a ".repeat(40)).unwrap();
    let (total, choices) = (parse.count().unwrap(), parse.choices().unwrap());
    assert!(total > 10u128.pow(20).into());
    assert_eq!(choices.len(), 39 * 40 / 2 - 1);
    for choice in choices.iter().step_by(200) {
        assert_eq!(parse.with(&choice.constituent).unwrap().count().unwrap(), choice.readings);
        assert_eq!(parse.without(&choice.constituent).unwrap().count().unwrap(), &total - &choice.readings);
    }
}

#[test]
fn the_command_and_the_repl_take_them() {
    let scratch = Scratch::with_grammar("word a := S. word b := S. rule Pair := S --> S + S.");
    let run = |options: &[&str]| scratch.run(&[&["parse", "g.gel", "a b a", "-f", "brackets"], options].concat());
    let (left, right) = ("(S (S (S a) (S b)) (S a))\n", "(S (S a) (S (S b) (S a)))\n");
    assert_eq!(run(&["--choices"]).stdout, "1-2:Pair\t1\ta b\n2-3:Pair\t1\tb a\n");
    assert_eq!(run(&["--with", "1-2:S"]).stdout, left);
    assert_eq!(run(&["--without", "1-2"]).stdout, right);
    assert_eq!(run(&["--reading", "2"]).stdout, left);
    assert_eq!(run(&["--reading", "99999999999"]).stdout, "");
    assert_eq!(run(&["--with", "1-2", "--with", "2-3", "--count"]).stdout, "0\n");
    assert!(run(&["--with", "1-2:Piar"]).stderr.contains("unknown-constituent"));
    for wrong in ["0-2", "3-2", "NP", "1-2:"] {
        assert_eq!(run(&["--with", wrong]).code, Some(2), "{wrong}");
    }
    let session =
        scratch.pipe(&["repl", "g.gel"], ":parse --choices a b a\n:parse --with 1-2:Pair -f brackets\n").stdout;
    assert!(session.contains("2-3:Pair\t1\tb a\n") && session.contains(left) && !session.contains(right), "{session}");
}

#[test]
fn a_label_is_the_one_that_the_tree_shows() {
    let scratch = extended(&[]);
    let count = |option, name| scratch.run(&["parse", CONFIG, "--count", option, name, "Otters swim."]).stdout;
    let counts = [count("--with", "1-1:NP"), count("--without", "1-1:NP"), count("--with", "2-2:NP")];
    assert_eq!(counts, ["1\n", "0\n", "0\n"]);
}
