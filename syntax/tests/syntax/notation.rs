//! What GEL's forms read as, and how they print.

use gelid_syntax::ast::{DefinitionKind, ExprKind, Member, Shape};
use gelid_syntax::{Builtin, print};

use crate::{expression, module, outline, read};

#[track_caller]
fn assert_same(text: &str, explicit: &str) {
    assert_eq!(outline(&expression(text).unwrap()), outline(&expression(explicit).unwrap()));
}

fn members(rule: &str) -> Vec<Member> {
    let DefinitionKind::Rule(rule) = module(rule).definitions.remove(0).kind else { panic!("no rule") };
    let Shape::Production { members, .. } = rule.shape else { panic!("no production") };
    members
}

#[test]
fn operators_and_paths_group_as_documented() {
    assert_same("a | b & c", "a | (b & c)");
    assert_same("a: b: x", "[a: [b: x]]");
    assert_same("case: nom | acc", "[case: (nom | acc)]");
    assert_same("x & a: y | z", "x & [a: (y | z)]");
    assert_same("a & @X.b.c", "a & (@X.b.c)");
    assert_same("<a: x, ..b: y>", "<[a: x], ..[b: y]>");
    assert_same("[a: x,].", "[a:\u{a0}x]");
}

#[test]
fn names_take_many_forms() {
    for name in
        ["3rd", "+", "-", "head-comp", "Größe", "n\u{324}a", "हिन्दी", "日本", "N'", "l’eau", "rule", "unify", "a_1"]
    {
        assert!(matches!(expression(name).unwrap().kind, ExprKind::Name(symbol) if symbol.as_str() == name), "{name}");
    }
    assert!(matches!(expression("-12").unwrap().kind, ExprKind::Integer(-12)));
    assert!(matches!(expression("'12'").unwrap().kind, ExprKind::Name(_)));
    assert!(matches!(expression("'TRUE'").unwrap().kind, ExprKind::Name(_)));
    assert!(matches!(expression("<+, ->").unwrap().kind, ExprKind::List(items, None) if items.len() == 2));
    assert_same(r#""\u{e9}\!""#, r#""é\\!""#);
}

#[test]
fn no_word_is_reserved_everywhere() {
    assert_same("[NULL: x, unify: y, 1: z].TRUE", "['NULL': x, 'unify': y, '1': z].'TRUE'");
    assert!(matches!(expression("eq(a, b)").unwrap().kind, ExprKind::Builtin(Builtin::Eq, _)));
    assert!(matches!(expression("'eq'(a, b)").unwrap().kind, ExprKind::Call(..)));
    let text = "word word := word. type type < rule. word := x. start(@X) := @X. start (a). rule id := id --> head.";
    let printed = print(&module(text)).replace("\n\n", "\n").replace('\n', " ");
    assert_eq!(
        printed.trim(),
        "word word := word. type type < rule. 'word' := x. 'start'(@X) := @X. start a. rule id := id --> head."
    );
}

#[test]
fn brackets_without_a_feature_make_a_context_daughter() {
    let found = members(r#"rule R := V-->v: V+[NP] + n: [NP[a: b]] + [a: b] + [] + xs: PP* + + + "to"."#);
    let describe = |member: &Member| {
        let label = member.label.map_or("", |label| label.symbol.as_str());
        format!("{label}/{}/{}{}", member.description, u8::from(member.context), u8::from(member.starred))
    };
    let expected = ["v/V/00", "/NP/10", "n/NP[a: b]/10", "/[a: b]/00", "/[]/00", "xs/PP/01", "/+/00", "/\"to\"/00"];
    assert_eq!(found.iter().map(describe).collect::<Vec<_>>(), expected);
    assert!(members("rule Gap := NP[] --> .").is_empty());
}

#[test]
fn clauses_come_in_any_order() {
    let written = module("rule R := id M --> {a: A, B}; gel x; head a; lp {a < B}; cd {c: C}; rank 1.");
    assert_eq!(print(&module("lp {A < B < C, D < E}.")), "lp {A < B, A < C, B < C, D < E}.\n");
    assert_eq!(print(&written), "rule R := id M --> {a: A, B}; cd {c: C}; lp {a < B}; gel x; head a; rank 1.\n");
    let parts: Vec<_> = written.definitions[0].expressions().iter().map(ToString::to_string).collect();
    assert_eq!(parts, ["M", "A", "B", "C", "x", "1"]);
}

#[test]
fn comments_stay_with_their_definitions() {
    let text = "% above\nA := [a: x, % inside\n b: y]. % beside\n%   next\nB := z.% close\n% last";
    let expected = "% above\n% inside\n% beside\nA := [a: x, b: y].\n\n%   next\n% close\nB := z.\n\n% last\n";
    assert_eq!(print(&module(text)), expected);
}

#[test]
fn spans_cover_what_was_written() {
    let (sources, module, _) = read("\u{feff}% é\r\nword é := (a | b) & f(@X.y).");
    let mut snippets = vec![sources.snippet(module.definitions[0].span)];
    module.definitions[0].expressions()[0].walk(&mut |part| snippets.push(sources.snippet(part.span)));
    assert_eq!(
        snippets,
        ["word é := (a | b) & f(@X.y).", "(a | b) & f(@X.y)", "a | b", "a", "b", "f(@X.y)", "@X.y", "@X"]
    );
}

#[test]
fn long_definitions_wrap_into_indented_blocks() {
    let (first, second) = ("x".repeat(60), "y".repeat(60));
    let printed = print(&module(&format!("A := t & [a: b: {first}, c: <{second}>]. B := x.")));
    assert_eq!(printed, format!("A := t & [\n  a: b: {first},\n  c: <{second}>\n].\n\nB := x.\n"));
}
