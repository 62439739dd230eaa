//! What each piece of NLTK's notation becomes in GEL, and what is refused.

use gelid_syntax::ast::{DefinitionKind, ExprKind, Module};
use gelid_syntax::{Diagnostic, SourceId, Sources};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

type Read = fn(&mut Sources, SourceId) -> (Module, Vec<Diagnostic>);

const IMPLIED: &str = "% The source names no start, so this is the mother of its first production.";

fn read_with(read: Read, text: &str) -> (Sources, Module, Vec<Diagnostic>) {
    let mut sources = Sources::default();
    let source = sources.add("test", text);
    let (module, diagnostics) = read(&mut sources, source);
    (sources, module, diagnostics)
}

/// The grammar as GEL on one line.
fn gel_with(read: Read, text: &str) -> String {
    let (_, module, diagnostics) = read_with(read, text);
    assert!(!diagnostics.iter().any(Diagnostic::is_error), "{diagnostics:?}");
    gelid_syntax::print(&module).replace(IMPLIED, "").split_whitespace().collect::<Vec<_>>().join(" ")
}

fn gel(text: &str) -> String {
    gel_with(gelid_nltk_compat::read, text)
}

/// What `value` becomes as the value of a feature.
fn value(value: &str) -> String {
    let (_, module, diagnostics) = read_with(gelid_nltk_compat::read, &format!("A[F={value}] -> 'a'"));
    assert!(diagnostics.iter().all(|it| it.code == "free-variable"), "{diagnostics:?}");
    let Some(DefinitionKind::Word { body, .. }) = module.definitions.last().map(|last| &last.kind) else { panic!() };
    let ExprKind::Category(_, fields) = &body.kind else { panic!("{body}") };
    fields[0].value.to_string()
}

/// Each diagnostic's code, and the text that it points at.
fn complaints(text: &str) -> Vec<String> {
    let (sources, _, diagnostics) = read_with(gelid_nltk_compat::read, text);
    diagnostics.iter().map(|one| format!("{} {}", one.code, sources.snippet(one.labels[0].span))).collect()
}

#[test]
fn productions_become_words_and_rules() {
    assert_eq!(
        gel("# clauses\n%start S\nS -> NP 'to' V | \\\n  V |\nV -> \"go\" | 'give up' NP"),
        "% clauses start S. rule S_1 := S --> NP + \"to\" + V. rule S_2 := S --> V. rule S_3 := S --> . \
         word go := V. rule V_1 := V --> \"give\" + \"up\" + NP."
    );
}

#[test]
fn the_first_mother_is_the_implied_start() {
    let (_, module, _) = read_with(gelid_nltk_compat::read, "S[+Q] -> 'a'");
    let DefinitionKind::Start { description, implied } = &module.definitions[0].kind else { panic!() };
    assert_eq!((description.to_string().as_str(), *implied), ("S[Q: +]", true));
    assert!(gelid_syntax::print(&module).starts_with(IMPLIED));
}

#[test]
fn productions_that_can_become_the_same_share_a_name() {
    assert_eq!(
        gel("A[N=?n] -> B[N=?n]\nA[N=pl] -> B\nA[N=pl] -> B[N=pl]\nA[N=sg] -> B[N=sg]"),
        "start A. option count_instances. rule A_1 := A[N: @n] --> B[N: @n]. rule A_2 := A[N: pl] --> B. \
         rule A_1 := A[N: pl] --> B[N: pl]. rule A_3 := A[N: sg] --> B[N: sg]."
    );
    assert!(gel("A[N=?n] -> B[N=?n]\nA[N=pl] -> B[N=sg]").contains("A_2"));
}

#[test]
fn a_slash_is_part_of_a_context_free_name() {
    assert_eq!(
        gel_with(gelid_nltk_compat::read_cfg, "S/NP -> list"),
        "start 'S/NP'. rule 'S/NP_1' := 'S/NP' --> [cat: \"list\"]."
    );
}

#[test]
fn values() {
    for (nltk, expected) in [
        ("sg", "sg"),
        ("'sg'", "sg"),
        ("'3'", "'3'"),
        ("-3", "-3"),
        ("True", "+"),
        ("'+'", "\"+\""),
        ("top", "\"top\""),
        (r"'a\'b \x41'", "\"a'b A\""),
        (r"r'\n'", r#""\\n""#),
        ("?x", "@x"),
        ("[]", "[]"),
        ("NP[-WH, ]", "NP[WH: -]"),
        ("[A=(1)[B=b], C->(1)]", "[A: @1 & [B: b], C: @1]"),
        ("[a, ?b]", "<a, @b>"),
        ("(a, (/))", "<a, <>>"),
        ("{a, {/}}", "{a, {}}"),
        ("(?a + b)", "splice(<>, @a, b)"),
        ("{?a+{b}}", "splice({}, @a, {b})"),
    ] {
        assert_eq!(value(nltk), expected, "{nltk}");
    }
}

#[test]
fn logic_binds_as_in_nltk() {
    for (nltk, expected) in [
        (r"<\x y.see(y, x)>", "lambda(_x, lambda(_y, application(see, _y, _x)))"),
        (r"<\x.P(x) & q>", "conjunction(lambda(_x, application(P, _x)), q)"),
        (r"<\x.F(x)(k)>", "application(lambda(_x, application(F, _x)), k)"),
        ("<all x.x = j -> p>", "implication(forall(_x, identical(_x, j)), p)"),
        ("<some x.-P(x)>", "exists(_x, negation(application(P, _x)))"),
        ("<p | q & r <-> s>", "equivalence(disjunction(p, conjunction(q, r)), s)"),
        ("<p implies q implies r>", "implication(implication(p, q), r)"),
        ("<a != b>", "negation(identical(a, b))"),
        ("<iota x.P(x)>", "application(iota, lambda(_x, application(P, _x)))"),
        ("<?f(?a)(?b)>", "application(@f, @a, @b)"),
        ("<app(?f, ?a)>", "application(@f, @a)"),
        ("<app(?f, ?A)>", "application(app, @f, @A)"),
        ("<bo(?x, @x)>", "application(bo, @x, @x_)"),
    ] {
        assert_eq!(value(nltk), expected, "{nltk}");
    }
}

#[test]
fn a_category_with_no_slash_has_none() {
    assert_eq!(
        gel("S -> V[AGR=[N=1]]/?x"),
        "start S[slash: -]. option labels := [gap: <slash>]. \
         rule S_1 := S[slash: -] --> V[AGR: N: 1, slash: [cat: @x, slash: -]]."
    );
    assert!(gel("S[A=B[], C=B[]/D] -> 'a'").contains("A: B[slash: -]"));
}

#[test]
fn features_stay_apart_from_the_name_and_the_slash() {
    assert!(gel("S[cat=a, slash=b] -> 'a'").ends_with("S[cat_: a, slash: b]."));
    assert!(gel("S[slash=b]/A -> 'a'").ends_with("S[slash_: b, slash: A[slash: -]]."));
}

#[test]
fn one_is_plus_where_a_feature_has_both() {
    assert!(gel("S -> A[+F] A[F=1] A[F=2]").ends_with("A[F: +] + A[F: +] + A[F: 2]."));
}

#[test]
fn a_production_listed_twice_counts_once() {
    let text = "S[A=?x, B=b] -> T[A=?x] | T[A=?y]\nS[B='b', A=?z] -> T[A=?z]\nT -> 'a' | \"a\"";
    assert_eq!((gel(text).matches("rule").count(), gel(text).matches("word").count()), (2, 1));
}

#[test]
fn each_bad_line_is_reported_at_its_place() {
    let lines = [
        ("S NP", "syntax-error NP"),
        ("S -> 'a", "unclosed-quote 'a"),
        ("S -> A # why", "syntax-error #"),
        ("S[P=3rd] -> A", "syntax-error 3rd"),
        ("S[A=a \\\n B=b] -> A", "syntax-error B"),
        ("S[A=a, +A] -> A", "duplicate-feature A"),
        ("S[A=(1)[]] -> A[B->(1)]", "unknown-tag (1)"),
        ("S[A=(2)[], B=(2)[]] -> A", "duplicate-tag (2)"),
        ("S[*a*=b] -> A", "unknown-special-feature *a*"),
        ("S[A=99999999999999999999] -> A", "integer-range 99999999999999999999"),
        (r"S[A=<\dog.dog>] -> A", "syntax-error dog"),
        ("S[A=<x(y)>] -> A", "not-a-function x"),
        ("S[A=<P(a &>] -> A", "syntax-error &"),
        ("% include more.cfg", "unknown-directive include"),
        ("S -> ''", "empty-terminal ''"),
        ("S -> A [B=b]", "detached-features [B=b]"),
        ("S -> A 'a '", "padded-terminal 'a '"),
        ("S[A=<rain(e)>] -> A", "free-variable e"),
    ];
    assert_eq!(complaints(&lines.map(|(line, _)| line).join("\n")), lines.map(|(_, expected)| expected));
    assert_eq!(complaints("# nothing"), ["empty-grammar "]);
}

#[test]
fn nesting_is_bounded() {
    for (opening, repeated) in [("", "[A="), ("", "("), ("B[]", "/B"), ("<", "-"), ("<", "a & "), ("<\\", "x ")] {
        let found = complaints(&format!("S[A={opening}{}a>] -> A", repeated.repeat(5000)));
        assert!(found[0].starts_with("nesting-limit"), "{repeated}");
    }
}

const PIECES: &[&str] = &[
    "S", "é", " ", " -> ", "[", "]", "F=", "+G", ",", "?x", "/", "(1)", "->(1)", "'a'", "'", "|", "\\", "\n", "<", ">",
    "(", ")", "{", "}", "x", ".", "&", "all ", "+", "%start ", "#", "1", "@x",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn whatever_is_read_prints_as_gel(
        opening in prop::sample::select(&["", "S -> ", "S -> A[F=", "S -> A[F=<"][..]),
        pieces in prop::collection::vec(prop::sample::select(PIECES), 0..8),
        closing in prop::sample::select(&["", "]", ">]"][..]),
    ) {
        for read in [gelid_nltk_compat::read as Read, gelid_nltk_compat::read_cfg] {
            let (_, module, _) = read_with(read, &format!("{opening}{}{closing}", pieces.concat()));
            prop_assert_eq!(read_with(gelid_syntax::read, &gelid_syntax::print(&module)).2, []);
        }
    }
}
