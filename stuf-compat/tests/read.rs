//! What each piece of STUF becomes in GEL, and what is refused.

use gelid_syntax::ast::{DefinitionKind, Module};
use gelid_syntax::{Diagnostic, Sources};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn read(text: &str) -> (Sources, Module, Vec<Diagnostic>) {
    let mut sources = Sources::default();
    let source = sources.add("test.stuf", text);
    let (module, diagnostics) = gelid_stuf_compat::read(&mut sources, source);
    (sources, module, diagnostics)
}

/// The grammar as GEL on one line.
fn gel(text: &str) -> String {
    let (_, module, diagnostics) = read(text);
    assert!(!diagnostics.iter().any(Diagnostic::is_error), "{diagnostics:?}");
    let line = gelid_syntax::print(&module).split_whitespace().collect::<Vec<_>>().join(" ");
    line.replace("( ", "(").replace(" )", ")")
}

fn term(term: &str) -> String {
    let (_, module, diagnostics) = read(&format!("t(_) := {term}. one(X) := X. two(X, X) := X."));
    assert!(!diagnostics.iter().any(Diagnostic::is_error), "{diagnostics:?}");
    let DefinitionKind::Template { body, .. } = &module.definitions[0].kind else { panic!() };
    body.to_string()
}

/// Each diagnostic's code, and the text that it points at.
fn complaints(text: &str) -> Vec<String> {
    let (sources, _, diagnostics) = read(text);
    diagnostics.iter().map(|one| format!("{} {}", one.code, sources.snippet(one.labels[0].span))).collect()
}

#[test]
fn both_spellings_mean_the_same() {
    for (first, second) in [
        ("[f: a g: b]", "f: a, g: b"),
        ("{a b c}", "a ; (b ; c)"),
        ("{[f: a g: b] h: c}", "f: a, g: b ; h: c"),
        ("[f: not a g: b]", "f: not(a), g: b"),
        ("f [g: a]", "f: g: a"),
        ("[one (a) b (c ; d)]", "one(a), b, {c d}"),
        ("def", "not undef"),
        ("not not a", "'a'"),
    ] {
        assert_eq!(term(first), term(second));
    }
}

#[test]
fn terms() {
    for (stuf, expected) in [
        ("f: {a b}, g: not c", "[f: oru(a, b), g: notu(c)]"),
        ("f: X, g: X, h: _Y, i: []", "[f: @X, g: @X, h: @, i: @]"),
        ("<a ; b, 3 | T>, T", "<oru(a, b), 3, ..@T> & @T"),
        ("<+,->", "<+, ->"),
        ("two((f: a, g: b), 'Kim''s')", "two([f: a, g: b], Kim's)"),
        ("{'def' 'not' 3rd top}", "oru(def, not, 3rd, \"top\")"),
    ] {
        assert_eq!(term(stuf), expected);
    }
}

#[test]
fn a_rule_is_one_unification() {
    let expected = "rule R(@L_2, @HDtr) := \
        conditional(unifiable([m: @M, l: @L_2, h_dtr: @HDtr], [m: @L], [l: @L]), @M, undef).";
    assert_eq!(gel("R := m -> l, h_dtr -- m: L, l: L."), expected);
    assert_eq!(gel("R := m -> l, h_dtr m: L, l: L."), expected);
    assert_eq!(gel("R := m -> -- m: a."), "rule R() := conditional(unifiable([m: @M], [m: a]), @M, undef).");
    assert!(gel("R := m -> a. R := m -> a, b.").contains("rule R_2(@A, @B)"));
}

#[test]
fn a_definition_is_a_word_unless_another_uses_it() {
    assert_eq!(gel("n := c: x. dog := n, rel: dog."), "n := [c: x]. word dog := n & [rel: dog].");
    assert_eq!(gel("start := s. it := {a b}."), "start unify(s). word it := unify(oru(a, b)).");
}

#[test]
fn templates_give_way_to_atoms_and_built_ins() {
    assert_eq!(
        gel("det(X) := d: X. oru(X) := o: X. type(X) := t: X. w := det(det), oru(a), type(b)."),
        "Det(@X) := [d: @X]. Oru(@X) := [o: @X]. 'type'(@X) := [t: @X]. word w := Det(det) & Oru(a) & type(b)."
    );
    assert!(gel("f(a) := b. f(a, b) := c. w := g: f(a, b).").ends_with("[g: F(a, b)]."));
}

#[test]
fn the_semantics_path_may_lead_through_templates() {
    assert!(
        gel("semantics(X) := local(cont: X). local(Y) := synsem: loc: Y.").starts_with("semantics synsem.loc.cont.")
    );
}

#[test]
fn comments_stay_with_their_definitions() {
    assert_eq!(
        gel("% above\na := % inside\n f: x. % beside\nb := f: y.\n% last"),
        "% above % inside % beside word a := [f: x]. word b := [f: y]. % last"
    );
}

#[test]
fn each_bad_definition_is_reported_at_its_place() {
    let lines = [
        ("noun(X) := n: X, .", "syntax-error ."),
        ("a := noun(x), f: y", "missing-period y"),
        ("b := [f: x).", "syntax-error )"),
        ("c := f: x g: y.", "syntax-error g"),
        ("d := nuon(x).", "unknown-template nuon"),
        ("e := noun(x, y).", "wrong-arity noun(x, y)"),
        ("f := nominl, g: y.", "unknown-template nominl"),
        ("g := Head: x.", "misplaced-variable Head"),
        ("h := f: Once, g: _Once.", "singleton-variable Once"),
        ("i := f: {x, y}.", "comma-in-braces x, y"),
        ("j := [i [f: x]].", "ambiguous-attribute i"),
        ("k := f: x.y.", "syntax-error y"),
        ("l := f: 'x.", "unclosed-quote 'x."),
        ("r(_) := m -> d.", "rule-parameters _"),
        ("s := m -> d, m: x.", "syntax-error :"),
        ("t := m -> h_dtr -- hdtr: x.", "unknown-daughter hdtr"),
        ("semantics(_) := f: x.", "semantics-path f: x"),
    ];
    assert_eq!(complaints(&lines.map(|(line, _)| line).join("\n")), lines.map(|(_, expected)| expected));
}

#[test]
fn nesting_is_bounded() {
    for repeated in ["(", "[", "{", "<", "f: ", "not ", "f("] {
        assert!(complaints(&format!("w := {}a.", repeated.repeat(5000)))[0].starts_with("nesting-limit"));
    }
    assert_eq!(complaints("semantics(X) := f(X). f(X) := g: f(X)."), ["semantics-path f(X)"]);
}

#[test]
fn the_english_grammar_draws_no_complaint() {
    assert_eq!(complaints(include_str!("../english.stuf")), [""; 0]);
}

const PIECES: &[&str] = &[
    "a", "é", "X", "_", "f:", "not", "def", "'", "'q r'", ",", ";", "|", ".", "(", ")", "[", "]", "{", "}", "<", ">",
    ":=", "->", "--", "%", "\n", "start", "rule", "1", "-",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn whatever_is_read_prints_as_gel(
        opening in prop::sample::select(&["", "w := ", "r := m -> ", "semantics(X) := "][..]),
        pieces in prop::collection::vec(prop::sample::select(PIECES), 0..7),
    ) {
        let (mut sources, module, _) = read(&format!("{opening}{}.", pieces.join(" ")));
        let converted = sources.add("test.gel", &gelid_syntax::print(&module));
        prop_assert_eq!(gelid_syntax::read(&mut sources, converted).1, []);
    }
}
