//! Common slips: each is named, and its fix gives what was meant.

use crate::{module, read};

/// What was typed, a part of the message or the help, and the mended text.
const SLIPS: &[(&str, &str, &str)] = &[
    ("rule R := S --> NP VP PP.", "joined by `+`", "rule R := S --> NP + VP + PP."),
    ("rule R := S --> NP[n: @N], \"to\" VP.", "joined by `+`", "rule R := S --> NP[n: @N] + \"to\" + VP."),
    ("rule R := id S --> {NP + VP}.", "parted by commas", "rule R := id S --> {NP, VP}."),
    ("rule R := S --> a: A gel a.", "a `;` stands", "rule R := S --> a: A; gel a."),
    (r#"lexical rule L := N --> N; suffix "s"."#, "two sides", r#"lexical rule L := N --> N; suffix "" -> "s"."#),
    ("rule S --> NP + VP.", "has no name", "rule S_rule := S --> NP + VP."),
    ("rule := S --> NP + VP.", "has no name", "rule S_rule := S --> NP + VP."),
    ("rule S[a: b] --> NP.", "has no name", "rule S_rule := S[a: b] --> NP."),
    ("S -> NP[num=?n] VP[num=?n, +fin]", "has no name", "rule S_rule := S --> NP[num: @n] + VP[num: @n, fin: +]."),
    ("Clause := S --> NP + VP.", "starts with `rule`", "rule Clause := S --> NP + VP."),
    ("rule R: S --> NP.", "with `:=`", "rule R := S --> NP."),
    ("rule R := S -> NP + VP.", "`-->`", "rule R := S --> NP + VP."),
    ("rule R := S→NP.", "`-->`", "rule R := S --> NP."),
    ("constraint t -> [f: x].", "`=>`", "constraint t => [f: x]."),
    ("word a := N[agr.num: sg].", "cannot give it one", "word a := N[agr: num: sg]."),
    ("word a := head.agr.num: sg.", "cannot give it one", "word a := head: agr: num: sg."),
    ("word a := V[+fin, -aux].", "follow their feature", "word a := V[fin: +, aux: -]."),
    ("word a := [+fin].", "follow their feature", "word a := [fin: +]."),
    ("word a := N[num=sg, per = 3].", "joined by `:`", "word a := N[num: sg, per: 3]."),
    ("word a := N[num: ?x].", "starts with `@`", "word a := N[num: @x]."),
    ("word a = N.", "with `:=`", "word a := N."),
    ("type a, b, c < d, e.", "just one type", "type a < d, e. type b < d, e. type c < d, e."),
    ("word a := N\nword b := N.", "full stop", "word a := N.\nword b := N."),
    ("rule R := S --> NP\nrule Q := S --> VP.", "full stop", "rule R := S --> NP.\nrule Q := S --> VP."),
    ("word a := N;", "full stop", "word a := N."),
    ("word New York := NP.", "as a string", "word \"New York\" := NP."),
    ("word a := N[o: “a b”].", "straight quotes", "word a := N[o: \"a b\"]."),
    ("word a := N[num sg].", "add `:`", "word a := N[num: sg]."),
    ("word a := N[num: sg per: 3].", "add `,`", "word a := N[num: sg, per: 3]."),
    ("word a := N[agr: [num: <sg.", "close with", "word a := N[agr: [num: <sg>]]."),
    ("wrod a := N.", "`word`", "word a := N."),
    ("# nouns\nword a := N.", "`%`", "% nouns\nword a := N."),
    ("A := [num: sg](_x).", "takes arguments", "A := application([num: sg], _x)."),
    ("A := `dog(?x)`.", "starts with `@`", "A := `dog(@x)`."),
    ("A := `all x.(dog(x)`.", "close the parenthesis", "A := `all x.(dog(x))`."),
    (
        "R ID rule: M --> {a: A}; CD rule: {}; LP constr: {}; GEL rule: a;",
        "than in the paper",
        "rule R := id M --> {a: A}; cd {}; lp {}; gel a.",
    ),
];

#[test]
fn each_slip_is_named_and_mended() {
    let mut faults = Vec::new();
    for &(typed, said, meant) in SLIPS {
        let (sources, _, errors) = read(typed);
        let shown: String = errors.iter().map(|error| error.render(&sources, false)).collect();
        let mended = errors.first().and_then(|error| error.fixes.first()).map(|fix| fix.apply(&sources));
        if errors.len() != 1 || !shown.contains(said) || mended.as_deref() != Some(meant) {
            faults.push(format!("{shown}gives {mended:?}"));
        }
        module(meant);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_guess_that_does_not_help_is_not_shown() {
    for text in ["A := & .", "A := [fin].", "word := := N.", "A := x y z."] {
        let (_, _, errors) = read(text);
        assert!(errors.len() == 1 && errors[0].fixes.is_empty(), "{errors:?}");
    }
}
