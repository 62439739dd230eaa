//! `gelid check`, through the real binary.

use crate::corpora::shared;
use crate::harness::{Scratch, project};

fn check(name: &str, source: &str) -> String {
    let run = Scratch::new().write(name, source).run(&["check", name]);
    assert_eq!(run.code, Some(0), "{}", run.stderr);
    run.stderr + &run.stdout
}

#[test]
fn a_constant_is_a_stray_variable_only_in_the_formula_of_its_binder() {
    let strays = |value: &str| check("scope.gel", &format!("word a := S[{value}].")).contains("outside-binder");
    assert!(strays("sem: `all x.dog(x) -> bark(x)`"));
    assert!(!strays("sem: `all x.(dog(x) -> bark(x))`, kind: x, more: `bark(x)`"));
    assert!(!strays("sem: lambda(_x, application(near, _x, x))"));
}

#[test]
fn mistakes_in_gel() {
    insta::assert_snapshot!(check(
        "slips.gel",
        "Nominal := N[bar: one].
Unused := [spare: +].
word dog := N[number: sg] & Nominal.
word dogs := N[number: pl] & Nominal.
word cats := N[numbr: pl, kind: Nominl].
word bark := V[number: pl].
rule Clause := S --> N[number: @N] + V[number: @M].
rule Orphan := S --> Adverb + V.
rule Silent := S --> N + \"\" + V.
rule Up := A --> B.
rule Down := B --> A.
rule Seed := A --> N.
"
    ));
}

#[test]
fn mistakes_in_stuf() {
    insta::assert_snapshot!(check(
        "slips.stuf",
        "start := cat: s.
nominal := cat: n.
spare(X) := extra: X.
dog := nominal, number: sg.
dogs := nominal, number: pl.
cats := cat: n, numbr: pl, kind: nominl.
bark := cat: v, number: pl.
'Clause' := m -> a, b -- m: cat: s, a: (cat: n, number: N), b: (cat: v, number: M).
'Orphan' := m -> a, b -- m: cat: s, a: cat: adverb, b: cat: v.
'Stray' := m -> a, b -- m: cat: x, a: cat: v, b: cat: v.
'Again' := m -> a -- m: cat: s, a: cat: s.
"
    ));
}

#[test]
fn mistakes_in_nltk() {
    insta::assert_snapshot!(check(
        "slips.fcfg",
        "S -> N[NUMBER=?n] V[NUMBER=?m]
S -> Adverb V
S -> N '' V
X -> V V
S -> T
T -> S
N[NUMBER=sg] -> 'dog'
N[NUMBER=pl] -> 'dogs'
N[NUMBR=pl] -> 'cats'
V[NUMBER=pl] -> 'bark'
"
    ));
}

fn assert_clean(path: std::path::PathBuf) {
    let audit = gelid::Grammar::load(&path).unwrap().check().unwrap();
    assert_eq!(audit.warnings(), [], "{}", path.display());
}

#[test]
fn the_grammars_of_the_project_raise_no_alarm() {
    let own = ["english", "german", "dutch", "binding", "hpsg87/one", "hpsg87/two", "ask/questions", "starter/grammar"];
    let theories = ["theories/append", "theories/english"];
    own.iter().chain(&theories).for_each(|name| assert_clean(project(&format!("grammars/{name}.gel"))));
    ["stuf-compat/english.stuf", "grammars/tdl/config.tdl"].map(project).into_iter().for_each(assert_clean);
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn alvey_raises_no_alarm() {
    assert_clean(shared("corpora/nltk/large/alvey.fcfg"));
}
