//! The laws of unification, subsumption and generalization, and printing, on random values.

use gelid::Grammar;

use crate::random::{Dice, cases};

/// A description with at most one value. `#` stands in each variable's name, so that a copy can have its own.
fn value(dice: &mut Dice, depth: usize) -> String {
    let inner = |dice: &mut Dice| value(dice, depth - 1);
    match dice.below(if depth == 0 { 6 } else { 16 }) {
        0 => dice.pick(&["a", "b", "'c d'", "\"a\"", "1", "TRUE", "<>", "[]"]).into(),
        1 => dice.pick(&["(a | b)", "(b | 1 | \"a\")", "notu(a)", "notu(b | 1)"]).into(),
        2 => "@".into(),
        3..=5 => format!("@#{}", dice.below(3)),
        6 => format!("(@#{} & {})", dice.below(3), inner(dice)),
        7 => format!("<{}, ..{}>", inner(dice), inner(dice)),
        8 => format!("notu([{}: {}])", dice.pick(&["f", "g"]), dice.pick(&["a", "[f: b]", "@", "a | b"])),
        9 => format!("N[f: {}]", inner(dice)),
        _ => bundle(dice, depth),
    }
}

fn bundle(dice: &mut Dice, depth: usize) -> String {
    let features = dice.pick(&[&["f"][..], &["g", "f"], &["f", "h"], &["h", "g", "f"]]);
    let fields: Vec<_> = features.iter().map(|feature| format!("{feature}: {}", value(dice, depth - 1))).collect();
    format!("[{}]", fields.join(", "))
}

/// The printed value of `law`, in which each of `$A`, `$B` and `$C` is a fresh copy of one of `values`.
fn eval(law: &str, values: &[&str]) -> Option<String> {
    let mut pieces = law.split('$');
    let mut text = pieces.next().unwrap().to_owned();
    for (copy, piece) in pieces.enumerate() {
        text += &values[usize::from(piece.as_bytes()[0] - b'A')].replace('#', &format!("V{copy}x"));
        text += &piece[1..];
    }
    let found = Grammar::empty().eval(&text).unwrap_or_else(|error| panic!("{text}: {error}"));
    assert!(found.len() <= 1, "{text}: {found:?}");
    found.first().map(ToString::to_string)
}

fn holds(law: &str, values: &[&str]) -> bool {
    eval(law, values).unwrap() == "TRUE"
}

fn assert_holds(law: &str, values: &[&str]) {
    assert!(holds(law, values), "{law} fails of {values:#?}");
}

/// Calls `check` on triples of values, of which a good part must be `telling`.
fn triples(telling: &str, check: impl Fn(&[&str])) {
    let mut told = 0;
    for mut dice in cases(150) {
        let values = [(); 3].map(|()| bundle(&mut dice, 2));
        let values = values.each_ref().map(String::as_str);
        if values.iter().all(|value| eval("$A", &[value]).is_some()) {
            told += usize::from(holds(telling, &values));
            check(&values);
        }
    }
    assert!(told >= 8, "only {told} cases had {telling}");
}

#[test]
fn unification_is_idempotent_commutative_and_associative() {
    triples("unifiable($A, $B, $C)", |values| {
        assert_holds("eq($A & $A, $A)", values);
        for (left, right) in [("$A & $B", "$B & $A"), ("($A & $B) & $C", "$A & ($C & $B)")] {
            match eval(left, values) {
                Some(_) => assert_holds(&format!("eq({left}, {right})"), values),
                None => assert_eq!(eval(right, values), None, "{values:#?}"),
            }
        }
    });
}

#[test]
fn unification_is_the_most_general_common_instance() {
    triples("unifiable($A, $B)", |values| {
        assert_eq!(holds("unifiable($A, $B)", values), eval("$A & $B", values).is_some(), "{values:#?}");
        assert_holds("implication(unifiable($A, $B), subsumes($A, $A & $B))", values);
        assert_holds("implication(unifiable($A, $B, $C), subsumes($A & $B, $C & $B & $A))", values);
        assert_eq!(holds("subsumes($A, $B)", values), holds("eq($A & $B, $B)", values), "{values:#?}");
    });
}

#[test]
fn generalization_is_the_most_specific_common_bound() {
    triples("unifiable($A, $B)", |values| {
        assert_holds("conjunction(subsumes(generalize($A, $B), $A), subsumes(generalize($A, $B), $B))", values);
        assert_holds("eq(generalize($A, $B), generalize($B, $A))", values);
        assert_holds("eq(generalize($A, $A), $A)", values);
        assert_holds("implication(unifiable($A, $B), eq(generalize($A, $A & $B), $A))", values);
    });
}

#[test]
fn a_value_prints_as_gel_that_reads_back() {
    triples("unifiable($A, $B)", |values| {
        for expression in ["$A", "$A & $B", "generalize($A, $B)", "<$A, $B>"] {
            let Some(printed) = eval(expression, values) else { continue };
            assert_eq!(eval(&printed, &[]).as_ref(), Some(&printed));
            assert_holds(&format!("eq({printed}, {expression})"), values);
        }
    });
}
