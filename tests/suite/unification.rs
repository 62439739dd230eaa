//! The laws of unification, subsumption and generalization, and printing, on random values.

use gelid::Grammar;

use crate::random::{Dice, cases};

/// A description with at most one value. `#` stands in each variable's name, so that a copy can have its own.
///
/// A basic one has no set, term or nested `notu`.
fn value(dice: &mut Dice, depth: usize, is_basic: bool) -> String {
    let inner = |dice: &mut Dice| value(dice, depth - 1, is_basic);
    match dice.below(if depth == 0 { 6 } else { 19 }) {
        0 => dice.pick(&["a", "b", "'c d'", "\"a\"", "1", "TRUE", "<>", "[]"]).into(),
        1 => dice.pick(&["(a | b)", "(b | 1 | \"a\")", "notu(a)", "notu(b | 1)"]).into(),
        2 => "@".into(),
        3..=5 => format!("@#{}", dice.below(3)),
        6 => format!("(@#{} & {})", dice.below(3), inner(dice)),
        7 => format!("<{}, ..{}>", inner(dice), inner(dice)),
        8 => format!("notu([{}: {}])", dice.pick(&["f", "g"]), dice.pick(&["a", "[f: b]", "@", "a | b"])),
        9 => format!("N[f: {}]", inner(dice)),
        10 if !is_basic => negation(dice, 3),
        11 if !is_basic => set(dice),
        12 if !is_basic => format!("lambda(_x, {})", body(dice, 2)),
        13 if !is_basic => format!("(@#3 & {})", dice.pick(&CYCLES)),
        _ => bundle(dice, depth, is_basic),
    }
}

/// Values that lead back to `@#3`.
const CYCLES: [&str; 7] = [
    "[f: @#3]",
    "[f: f: @#3]",
    "<a, ..@#3>",
    "{@#3}",
    "[f: {@#3}]",
    "application(p, @#3)",
    "[g: lambda(_x, <_x, @#3>)]",
];

/// A `notu` whose pattern may hold others.
fn negation(dice: &mut Dice, depth: usize) -> String {
    let feature = dice.pick(&["f", "f", "g"]);
    match dice.below(if depth == 0 { 1 } else { 5 }) {
        0 => format!("notu([{feature}: {}])", dice.pick(&["a", "b", "[f: a]"])),
        1 => format!("notu({})", negation(dice, depth - 1)),
        2 => format!("notu([g: a, f: {}])", negation(dice, depth - 1)),
        _ => format!("notu([{feature}: {}])", negation(dice, depth - 1)),
    }
}

fn set(dice: &mut Dice) -> String {
    let members = ["a", "a", "b", "<a, b>", "{a}", "[f: a]", "[g: b]", "@#0", "@#1"];
    format!("{{{}}}", (0..dice.below(3)).map(|_| dice.pick(&members)).collect::<Vec<_>>().join(", "))
}

/// The body of a function of `_x`.
fn body(dice: &mut Dice, depth: usize) -> String {
    match dice.below(if depth == 0 { 3 } else { 9 }) {
        0 | 1 => "_x".into(),
        2 => dice.pick(&["a", "[]", "notu([f: a])", "notu([f: _x])"]).into(),
        3 => format!("application(p, {})", body(dice, depth - 1)),
        4 => format!("lambda(_y, [f: _y, g: {}])", body(dice, depth - 1)),
        _ => format!("[{}: {}]", dice.pick(&["f", "g"]), body(dice, depth - 1)),
    }
}

fn bundle(dice: &mut Dice, depth: usize, is_basic: bool) -> String {
    let features = dice.pick(&[&["f"][..], &["g", "f"], &["f", "h"], &["h", "g", "f"]]);
    let fields: Vec<_> =
        features.iter().map(|feature| format!("{feature}: {}", value(dice, depth - 1, is_basic))).collect();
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

/// Three values of any kind. Values of one kind meet more often, so half of the triples are drawn like that.
fn any_triple(dice: &mut Dice) -> [String; 3] {
    let kind = dice.below(8);
    [(); 3].map(|()| match kind {
        0 if dice.one_in(3) => bundle(dice, 2, true),
        0 => negation(dice, 3),
        1 => format!("[f: {}, g: {}]", set(dice), dice.pick(&["@#0", "@#1", "a", "@"])),
        2 => format!("lambda(_x, {})", body(dice, 2)),
        3 => format!("(@#3 & {})", dice.pick(&CYCLES)),
        _ => bundle(dice, 2, false),
    })
}

fn basic_triple(dice: &mut Dice) -> [String; 3] {
    [(); 3].map(|()| bundle(dice, 2, true))
}

/// Calls `check` on triples of values, of which a good part must be `telling`.
fn triples(draw: fn(&mut Dice) -> [String; 3], telling: &str, check: impl Fn(&[&str])) {
    let mut told = 0;
    for mut dice in cases(300) {
        let values = draw(&mut dice);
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
    triples(any_triple, "unifiable($A, $B, $C)", |values| {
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
    triples(any_triple, "unifiable($A, $B)", |values| {
        assert_eq!(holds("unifiable($A, $B)", values), eval("$A & $B", values).is_some(), "{values:#?}");
        assert_holds("implication(unifiable($A, $B), subsumes($A, $A & $B))", values);
        assert_holds("implication(unifiable($A, $B, $C), subsumes($A & $B, $C & $B & $A))", values);
        assert_eq!(holds("subsumes($A, $B)", values), holds("eq($A & $B, $B)", values), "{values:#?}");
    });
}

#[test]
fn generalization_is_the_most_specific_common_bound() {
    triples(basic_triple, "unifiable($A, $B)", |values| {
        assert_holds("conjunction(subsumes(generalize($A, $B), $A), subsumes(generalize($A, $B), $B))", values);
        assert_holds("eq(generalize($A, $B), generalize($B, $A))", values);
        assert_holds("eq(generalize($A, $A), $A)", values);
        assert_holds("implication(unifiable($A, $B), eq(generalize($A, $A & $B), $A))", values);
    });
}

#[test]
fn a_value_prints_as_gel_that_reads_back() {
    triples(any_triple, "unifiable($A, $B)", |values| {
        for expression in ["$A", "$A & $B", "generalize($A, $B)", "<$A, $B>"] {
            let Some(printed) = eval(expression, values) else { continue };
            let again = eval(&printed, &[]).unwrap();
            // The `notu`s on one node may change places.
            assert!(again == printed || printed.contains(") & notu(") && again.len() == printed.len(), "{printed}");
            // A `notu` on a `_x` itself reads back as a test in the body, which `eq` tells apart (docs/logic.md).
            if printed.contains("conditional(unifiable(<@") {
                continue;
            }
            assert_holds(&format!("eq({printed}, {expression})"), values);
        }
    });
}

fn assert_values(table: &str) {
    crate::harness::assert_values(&Grammar::empty().query(), table);
}

#[test]
fn a_cycle_through_a_term_ends_and_gets_a_tag() {
    assert_values(
        "@S & [k: {@S}] & [k: {@}] ==> @1 & [k: {@1}]
         @S & {@S} ==> @1 & {@1}
         @S & {{@S}} & {@S} ==> @1 & {@1}
         @T & application(likes, kim, @T) ==> @1 & application(likes, kim, @1)
         @T & lambda(_y, <_y, @T>) ==> @1 & lambda(_x, <_x, @1>)
         eq(@A & {@A}, @B & {@B}) ==> TRUE
         (@A & {a, @A}) & (@B & {b, @B}) ==> NULL",
    );
}

#[test]
fn functions_unify_by_their_bodies() {
    assert_values(
        "lambda(_a, [subj: _a]) & lambda(_b, [obj: _b]) ==> lambda(_x, [obj: _x, subj: _x])
         lambda(_b, [obj: _b]) & lambda(_a, [subj: _a]) ==> lambda(_x, [obj: _x, subj: _x])
         lambda(_a, [subj: _a]) & lambda(_b, [subj: kim]) ==> NULL
         application(lambda(_a, [subj: _a]) & lambda(_b, [obj: _b]), kim) ==> [obj: kim, subj: kim]
         application(likes, [n: sg]) & application(likes, [p: 3]) ==> application(likes, [n: sg, p: 3])
         {[n: sg]} & {[p: 3]} ==> {[n: sg, p: 3]}",
    );
}

#[test]
fn a_constraint_in_a_function_follows_its_argument() {
    assert_values(
        "application(lambda(_c, notu(_c)), dat) & dat ==> NULL
         application(lambda(_c, notu(_c)), dat) & (dat | acc) ==> acc
         application(lambda(_c, [case: notu([is: _c])]), dat) & [case: is: dat] ==> NULL
         application(lambda(_c, [case: notu([is: _c])]), dat) ==> [case: notu([is: dat])]
         application(lambda(_c, distinct(_c, dat)), dat) ==> FALSE",
    );
}

#[test]
fn negations_nest() {
    assert_values(
        "notu([p: notu([q: notu([r: 1])])]) & [p: q: r: 1] ==> NULL
         notu([p: notu([q: notu([r: 1])])]) & [p: q: r: 2] ==> [p: [q: [r: 2]]]
         notu(notu([q: 1])) & [q: 1] ==> [q: 1]
         notu([q: 1]) & notu(notu(notu([q: 1]))) & [q: 1] ==> NULL
         notu(notu([q: 1])) & [q: 2] ==> NULL",
    );
}
