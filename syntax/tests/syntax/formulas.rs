//! Formulas between backquotes, optional daughters, and the spellings of the paper.

use gelid_syntax::{print, print_nltk_formula};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::{codes, expression, module, outline, read};

#[test]
fn other_spellings_give_the_same_expression() {
    for (spelling, expected) in [
        (
            r"`\P.all x.(@N(x) -> P(x))`",
            "lambda(_P, forall(_x, implication(application(@N, _x), application(_P, _x))))",
        ),
        ("`λxλy.¬(x≠y)`", "lambda(_x, lambda(_y, negation(negation(identical(_x, _y)))))"),
        (
            "`∀x.∃y.(p ∧ q ∨ r → x ↔ y)`",
            "forall(_x, exists(_y, equivalence(implication(disjunction(conjunction(p, q), r), _x), _y)))",
        ),
        ("`\\noun.f(noun,\n  a & b)`", "lambda(_noun, application(f, _noun, conjunction(a, b)))"),
        ("`λύω(καλός) & λα.α`", "conjunction(application(λύω, καλός), lambda(_α, _α))"),
        (
            r#"`\x.'look-up'(x, 'x', "a b", 7, @, list)`"#,
            r#"lambda(_x, application(look-up, _x, x, "a b", 7, @, "list"))"#,
        ),
        ("[sem: `dog`]", "[sem: dog]"),
        ("[[a: x], [b: y]]", "[a: x] & [b: y]"),
        ("[Head(n), case: nom, Plural]", "Head(n) & [case: nom] & Plural"),
        ("[a: (@1 : [b: c]), d: @1]", "[a: @1 & [b: c], d: @1]"),
        ("(1 : a)", "[1: a]"),
    ] {
        assert_eq!(expression(spelling).unwrap().to_string(), expected);
    }
}

#[test]
fn an_error_in_a_formula_points_inside_it() {
    for (text, code, place) in [
        ("A := `dog(x) &`.", "bad-formula", "`"),
        ("A := `dog(x,\n  ) & a`.", "bad-formula", ")"),
        ("A := `f([a: b])`.", "bad-formula", "["),
        ("A := `\\x dog(x)`.", "bad-formula", "dog"),
        ("A := `(a & b)(c)`.", "not-a-function", "(a & b)"),
        ("A := `dog(x).\nB := `b`.", "unclosed-quote", "`dog(x)."),
    ] {
        let (sources, _, errors) = read(text);
        assert_eq!((codes(&errors), sources.snippet(errors[0].labels[0].span)), (vec![code], place));
    }
    for deep in ["(", "-", "a & ", "\\x.", "f("] {
        assert_eq!(codes(&read(&format!("A := `{}a`.", deep.repeat(50_000))).2), ["nesting-limit"]);
    }
}

#[test]
fn terms_are_written_for_nltk() {
    for (term, expected) in [
        (r"`\f.\a.f(a, x)`", r"\P.\y.P(y,x)"),
        ("conjunction(a, b, `-(c = 'New York')`, all)", "(a & b & -(c = New_York) & all_)"),
        ("forall(_d, dog, `bark(@1)`)", "all x.(dog(x) -> bark(?v1))"),
        ("less(cardinality({a, b}), 3)", "less(cardinality(set(a,b)),3)"),
        ("`sleep(iota x.cat(x))`", "sleep(iota x.cat(x))"),
    ] {
        assert_eq!(print_nltk_formula(&expression(term).unwrap()).unwrap(), expected);
    }
    assert_eq!(print_nltk_formula(&expression("application(f, [a: b])").unwrap()), None);
}

#[test]
fn an_optional_daughter_gives_a_clause_with_it_and_one_without() {
    let text = "rule R := id M --> {d: D?, N, A?}; lp {d < N, A < N}; gel T(d.f); head d.";
    let flat = print(&module(text)).split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(
        flat,
        "rule R := id M --> {d: D, N, A}; lp {d < N, A < N}; gel T(d.f); head d. \
         rule R := id M --> {N, A}; lp {A < N}; gel T(NULL.f). \
         rule R := id M --> {d: D, N}; lp {d < N}; gel T(d.f); head d. \
         rule R := id M --> {N}; gel T(NULL.f)."
    );
    let rule = |optional: usize| format!("rule R := M --> {}N.", "A? + ".repeat(optional));
    assert_eq!(module(&rule(8)).definitions.len(), 256);
    assert_eq!(codes(&read(&rule(9)).2), ["too-many-daughters"]);
}

/// Fully parenthesized formulas.
fn formula() -> impl Strategy<Value = String> {
    let leaf =
        select(&["x", "y", "P", "'x'", "dog", "@A", "7", "top", "'a b'", "\"s\"", "'all'"][..]).prop_map(String::from);
    leaf.prop_recursive(5, 32, 2, |inner| {
        let prefix = select(&["-", "\\x.", "\\P.", "all y.", "exists x.", "iota x."][..]);
        let infix = select(&["&", "|", "->", "<->", "="][..]);
        prop_oneof![
            (prefix, inner.clone()).prop_map(|(prefix, body)| format!("({prefix}({body}))")),
            (inner.clone(), infix, inner.clone()).prop_map(|(a, infix, b)| format!("({a} {infix} {b})")),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("(P({a}, {b}))")),
            (inner.clone(), inner).prop_map(|(a, b)| format!("((\\y.({a}))({b}))")),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_formula_is_printed_as_one_that_reads_back(formula in formula()) {
        let term = expression(&format!("`f({formula})`")).unwrap();
        let text = format!("{term:#}");
        prop_assert!(text.starts_with('`'), "{}", text);
        prop_assert_eq!(outline(&expression(&text).unwrap()), outline(&term), "{}", text);
    }
}
