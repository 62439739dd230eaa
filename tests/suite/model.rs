//! The laws of the model: an update is enough, all of it is needed, and the order of updates does not matter.

use std::collections::BTreeSet;

use gelid::{Limits, Model};

use crate::inventor;
use crate::random::{Dice, cases, gel, parse, readings};

/// Calls `check` with the first model of sentences that have few edges, the rules' names, and a text for failures.
fn models(mut check: impl FnMut(&mut Dice, Model, &[&str], &str)) {
    let mut checked = 0;
    for mut dice in cases(25) {
        let Some((grammar, source)) = inventor::grammar(&mut dice) else { continue };
        let (sentence, mut limits) = (dice.sentence(3), Limits::default());
        (limits.max_edges, limits.max_steps) = (30, 20_000);
        let model = grammar.model(&sentence).unwrap().with_limits(limits);
        if model.complete().is_ok_and(|complete| complete.edges().len() > model.edges().len()) {
            check(&mut dice, model, &grammar.rules().collect::<Vec<_>>(), &format!("{source}{sentence}"));
            checked += 1;
        }
    }
    assert!(checked > 10, "only {checked} models grew");
}

fn contents(model: &Model) -> (BTreeSet<String>, usize) {
    (model.edges().iter().map(ToString::to_string).collect(), model.derivations().unwrap().len())
}

#[test]
fn a_second_evaluation_is_empty_and_the_old_model_stays_whole() {
    models(|_, mut model, rules, case| {
        for rule in rules {
            let (before, update) = (contents(&model), model.evaluate(rule).unwrap());
            let next = model.apply(&update).unwrap();
            assert!(next.evaluate(rule).unwrap().is_empty(), "{rule} in {case}");
            assert_eq!(contents(&model), before, "{case}");
            assert_eq!(next.edges().len(), model.edges().len() + update.edges().len(), "{case}");
            assert_eq!(contents(&next).1, before.1 + update.derivations().len(), "{case}");
            assert_eq!(contents(&next.apply(&update).unwrap()), contents(&next), "{case}");
            model = next;
        }
    });
}

#[test]
fn without_any_part_of_its_update_a_rule_stays_false() {
    models(|_, mut model, rules, case| {
        for rule in rules {
            let update = model.evaluate(rule).unwrap();
            for omitted in update.derivations().iter().take(6) {
                let mut rest = update.clone();
                rest.retain(|derivation| derivation != omitted);
                let still_missing = model.apply(&rest).unwrap().evaluate(rule).unwrap();
                assert!(still_missing.derivations().contains(omitted), "{omitted} in {case}");
            }
            model = model.apply(&update).unwrap();
        }
    });
}

#[test]
fn every_agenda_order_ends_in_the_model_of_the_parser() {
    models(|dice, first, rules, case| {
        let mut model = first.clone();
        while rules.iter().any(|rule| !model.evaluate(rule).unwrap().is_empty()) {
            let mut update = model.evaluate(dice.pick(rules)).unwrap();
            update.retain(|_| !dice.one_in(4));
            model = model.apply(&update).unwrap();
        }
        assert_eq!(contents(&model), contents(&first.complete().unwrap()), "{case}");
        let parsed = parse(model.grammar(), &model.tokens().join(" "), false).unwrap();
        assert_eq!(readings(&model.parse().unwrap(), 40), readings(&parsed, 40), "{case}");
    });
}

#[test]
fn an_update_may_hold_only_a_new_derivation() {
    let grammar = gel("word a := A. rule One := S --> A + A. rule Two := S --> A + A.");
    let words = grammar.model("a a").unwrap();
    let update = words.apply(&words.evaluate("One").unwrap()).unwrap().evaluate("Two").unwrap();
    assert_eq!((update.edges().len(), update.derivations().len()), (0, 1));
}

#[test]
fn a_foreign_update_and_an_unknown_rule_are_errors() {
    let grammar = gel("word a := A. rule Pair := S --> A + A.");
    let (short, long) = (grammar.model("a a").unwrap(), grammar.model("a a a").unwrap());
    assert_eq!(short.apply(&long.evaluate("Pair").unwrap()).unwrap_err().diagnostics()[0].code, "foreign-update");
    assert_eq!(short.evaluate("Pear").unwrap_err().diagnostics()[0].code, "unknown-rule");
}
