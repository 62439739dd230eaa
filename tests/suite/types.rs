//! Type hierarchies, appropriate features, and the constraints after `:=`.

use gelid::Grammar;

fn eval(grammar: &Grammar, expression: &str) -> String {
    let values: Vec<_> = grammar.eval(expression).unwrap().iter().map(ToString::to_string).collect();
    if values.is_empty() { "NULL".into() } else { values.join("; ") }
}

#[test]
fn a_missing_greatest_lower_bound_is_added() {
    let text = "type a. type b. type c < a, b. type d < a, b. type e < a.";
    let grammar = Grammar::from_source("types.gel", text).unwrap();
    let values = ["a & b", "a & b & c", "b & e", "c & d", "generalize(c, d)", "generalize(c, e)"];
    assert_eq!(values.map(|it| eval(&grammar, it)), ["a & b", "c", "NULL", "NULL", "a & b", "a"]);
}

#[test]
fn a_node_gets_the_constraint_of_each_type_that_it_takes_on() {
    let text = "type a := [f: top]. type b := [g: top]. type c < a, b := [f: @X, g: @X, h: yes].";
    let grammar = Grammar::from_source("types.gel", text).unwrap();
    assert_eq!(eval(&grammar, "[f: one]"), "a[f: one]");
    assert_eq!(eval(&grammar, "[f: one] & b"), "c[f: one, g: one, h: yes]");
    assert_eq!(eval(&grammar, "[f: one] & [g: two]"), "NULL");
    assert_eq!(eval(&grammar, "(a & b).h"), "yes");
    assert_eq!(eval(&grammar, "[other: [f: one]] & [more: x]"), "[more: x, other: a[f: one]]");
}

#[test]
fn meets_agree_with_sets_of_descendants() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..12 {
        // Bit j of entry i says that type i is at or below type j.
        let (mut above, mut text) = (Vec::<u16>::new(), String::new());
        for own in 0..10 {
            let parents: Vec<_> = (0..own).filter(|_| random.u8(..10) < 3).collect();
            above.push(parents.iter().fold(1 << own, |bits, &parent| bits | above[parent]));
            let names: String = parents.iter().map(|parent| format!(", t{parent}")).collect();
            text += &format!("type t{own} < top{names}.\n");
        }
        let grammar = Grammar::from_source("types.gel", &text).unwrap();
        for _ in 0..40 {
            let [a, b, c] = [(); 3].map(|()| random.usize(..10));
            let below_all = |types: u16| above.iter().any(|bits| bits & types == types);
            let meet = eval(&grammar, &format!("t{a} & t{b} & t{c}"));
            assert_eq!(meet != "NULL", below_all(1 << a | 1 << b | 1 << c), "{text}t{a} t{b} t{c}");
            let subsumes = eval(&grammar, &format!("subsumes(t{a} & t{b}, t{c})"));
            assert_eq!(subsumes == "TRUE", above[c] >> a & above[c] >> b & 1 == 1, "{text}t{a} t{b} t{c}");
        }
    }
}

#[test]
fn bad_declarations_are_errors_at_their_place() {
    for (text, code, place, named) in [
        ("type sign. type word < sing.", "unknown-type", "sing", "sing"),
        ("type a < b. type b < a.", "type-cycle", "a", "`a`"),
        (
            "type s := [f: top]. type a < s := [f: x]. type b < s := [f: y]. type c < a, b.",
            "inconsistent-type",
            "c",
            "`a` and `b`",
        ),
        ("type a := [f: top]. type b := [f: top].", "feature-introduced-twice", "f", "`a` and `b`"),
        ("type a. type b := [f: top]. word w := a[f: x].", "unsuitable-feature", "f", "`a`"),
        ("type a. type b := [f: top]. constraint a => [] | [f: x].", "unsuitable-feature", "f", "`a`"),
        ("type a := [f: a].", "endless-type", "[f: a]", "`a`"),
        ("type a := [f: b]. type b := [g: <a>].", "endless-type", "[g: <a>]", "`a`"),
        ("type phrase. constraint phrse => @.", "unknown-type", "phrse", "phrse"),
        ("type a. constraint [f: x] => @.", "untyped-antecedent", "[f: x]", "declared type"),
        ("type a. order types b.", "unknown-type", "b", "`b`"),
        ("type a. order features f.", "unknown-feature", "f", "`f`"),
    ] {
        let error = Grammar::from_source("types.gel", text).unwrap_err();
        let [diagnostic] = error.diagnostics() else { panic!("{text}\n{error}") };
        assert_eq!((diagnostic.code, error.sources().snippet(diagnostic.labels[0].span)), (code, place), "{text}");
        assert!(diagnostic.message.contains(named), "{error}");
    }
}

#[test]
fn a_constraint_that_nothing_satisfies_is_a_warning_unless_it_says_so() {
    let warnings = |consequent| {
        let text = format!("type x. type y. type a := [f: x]. constraint a => {consequent}.");
        Grammar::from_source("types.gel", &text).unwrap().warnings().iter().map(|it| it.code).collect::<Vec<_>>()
    };
    assert_eq!(warnings("[f: y]"), ["unsatisfiable-constraint"]);
    assert!(warnings("NULL").is_empty());
}
