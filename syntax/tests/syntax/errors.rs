//! Syntax errors: their codes, their places, and reading on after them.

use crate::{codes, expression, read};

#[test]
fn each_fault_has_its_code_and_place() {
    let cases = [
        ("A := [a: b c].", "unexpected-token", "c"),
        ("A := x & .", "unexpected-token", "."),
        ("A := 1.5.", "unexpected-token", "."),
        ("A := f(x,", "unexpected-end", ","),
        ("A := x", "missing-period", "x"),
        ("A := \"x.", "unclosed-quote", "\"x."),
        ("A := a # b.", "unexpected-character", "#"),
        ("A := “a”.", "unexpected-character", "“"),
        ("A := 9223372036854775808.", "integer-range", "9223372036854775808"),
        ("rule R := S --> A; gel x; gel y.", "duplicate-clause", "gel"),
        ("rule R := S --> A; cd {B}.", "misplaced-clause", "cd"),
        ("rule R(@X) := S; gel x.", "misplaced-clause", "gel"),
        ("rule R := S.", "missing-daughters", "S"),
        ("rule R := S --> A + .", "unexpected-token", "."),
    ];
    for (text, code, place) in cases {
        let (sources, module, errors) = read(text);
        assert_eq!(codes(&errors), [code], "{text}");
        assert_eq!(sources.snippet(errors[0].labels[0].span), place, "{text}");
        assert!(module.definitions.is_empty(), "{text}");
    }
}

#[test]
fn reading_goes_on_after_each_error() {
    let text = "A := [a: .\nB := b.\nC := c\nword d := D.\nE := \"e.\nF := f.\nrule G := S -->\nword h := H.\nI := ).";
    let (sources, module, errors) = read(text);
    let lines: Vec<_> = errors.iter().map(|error| sources.position(error.labels[0].span).0).collect();
    assert_eq!(lines, [1, 3, 5, 7, 9]);
    let kept: Vec<_> = module.definitions.iter().map(|definition| sources.snippet(definition.span)).collect();
    assert_eq!(kept, ["B := b.", "word d := D.", "F := f.", "word h := H."]);
}

#[test]
fn unindented_lines_of_a_broken_definition_add_no_errors() {
    let (_, _, errors) = read("rule R := id S --> {a: A b: B};\nlp {a < b};\ngel [\ntype: x,\nword: y].");
    assert_eq!(errors.len(), 1);
}

#[test]
fn messages_say_what_was_expected() {
    let (sources, _, errors) = read("A := f(<a>,\n  g(b).\nwrod dog := N.");
    assert_eq!(errors[0].message, "expected `)` or `,`, found a final `.`");
    assert_eq!(sources.position(errors[0].labels[1].span), (1, 7));
    assert_eq!(errors[1].help.as_deref(), Some("did you mean `word`?"));
}

#[test]
fn a_query_is_exactly_one_expression() {
    assert_eq!(expression("").unwrap_err()[0].message, "expected an expression, but the input ends");
    assert_eq!(expression("a b").unwrap_err()[0].message, "expected the end of the expression, found `b`");
    assert_eq!(codes(&expression("a. b").unwrap_err()), ["unexpected-token"]);
}

#[test]
fn errors_never_flood() {
    let (_, _, errors) = read(&"A := x\n".repeat(5000));
    assert_eq!(errors.len(), 50);
    assert_eq!(errors[49].notes, ["reading stopped after 50 errors"]);
}
