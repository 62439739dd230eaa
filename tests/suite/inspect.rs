//! Looking things up, unifying by hand, and taking values apart.

use gelid::inspect::{Item, Kind};
use gelid::{Format, Grammar, Value, View};

use crate::harness::{Scratch, project};

const GRAMMAR: &str = r#"
type case. type nom < case. type acc < case.
% Anything with a sound.
type sign := [phon: list].
type nominal < sign := [case: case].
type counted < sign := [num: top].
type pronoun < nominal, counted.
constraint nominal => [case: nom] | [case: acc].
Singular := [num: sg].
word she := pronoun[case: nom] & Singular.
word her := pronoun[case: acc] & Singular.
word fox := Noun. word fox := Verb. word ox := Noun. word "New York" := Name.
lexical rule Plural := NP --> Noun; suffix "" -> "s", "x" -> "xes".
lexical rule Past := VP --> Verb; suffix "" -> "ed".
irregular oxen := Plural(ox).
rule Clause := S[who: @C] --> subject: pronoun[case: nom & @C] + VP.
"#;

fn grammar() -> Grammar {
    Grammar::from_source("g.gel", GRAMMAR).unwrap()
}

fn names(items: &[Item]) -> String {
    items.iter().map(Item::name).collect::<Vec<_>>().join(" ")
}

fn value(grammar: &Grammar, expression: &str) -> Value {
    grammar.eval(expression).unwrap().remove(0)
}

#[test]
fn a_name_gives_all_that_has_it() {
    let grammar = grammar();
    assert_eq!(format!("{:?}", grammar.look_up("case")), "[type case, feature case]");
    assert_eq!(format!("{:?}", grammar.look_up("sg")), "[atom sg]");
    assert!(grammar.look_up("Sign").is_empty() && grammar.look_up("subject").is_empty());
    assert_eq!(grammar.near_names("pronuon"), ["pronoun"]);
    assert_eq!(names(&grammar.items(Kind::Rule)), "Clause Past Plural");
    assert_eq!(grammar.look_up("fox")[0].definitions().len(), 2);
    assert_eq!(names(&grammar.look_up("case")[1].written_values()), "acc case nom");
}

#[test]
fn a_type_knows_its_relatives_and_constraints() {
    let grammar = grammar();
    let pronoun = grammar.look_up("pronoun").remove(0);
    assert_eq!(names(&pronoun.parents()), "nominal counted");
    assert_eq!(names(&grammar.look_up("sign")[0].children()), "counted nominal");
    assert_eq!(names(&pronoun.features()), "case num phon");
    assert_eq!(pronoun.features()[2].introduced_by().unwrap().doc(), "Anything with a sound.");
    let constraints = pronoun.constraints();
    let texts: Vec<_> = constraints.iter().map(|it| (it.owner.name(), grammar.sources().snippet(it.span))).collect();
    assert_eq!(texts.len(), 4);
    assert!(texts.contains(&("nominal", "nominal => [case: nom] | [case: acc]")));
    assert_eq!(texts[3], ("sign", "[phon: list]"));
}

#[test]
fn every_place_of_an_item_leads_back_to_it() {
    for grammar in [grammar(), Grammar::load(project("grammars/tdl/config.tdl")).unwrap()] {
        let mut places = 0;
        for item in Kind::ALL.iter().flat_map(|&kind| grammar.items(kind)) {
            assert!(grammar.look_up(item.name()).contains(&item), "{item:?}");
            item.show(&View::new(Format::Avm)).unwrap();
            for span in item.definitions().iter().map(|it| it.name).chain(item.uses()) {
                // TDL's brackets stand for names that are not written.
                if grammar.sources().snippet(span).eq_ignore_ascii_case(item.name()) {
                    assert_eq!(grammar.item_at(span.source, span.start as usize), Some((item.clone(), span)));
                    places += 1;
                }
            }
        }
        assert!(places > 50);
    }
}

#[test]
fn forms_and_paradigms_agree() {
    let grammar = grammar();
    let forms = |name: &str, most| {
        let paradigm = grammar.look_up(name)[0].paradigm(most).unwrap();
        (paradigm.forms.iter().map(|form| form.text.as_str()).collect::<Vec<_>>().join(" "), paradigm.is_complete)
    };
    assert_eq!(forms("fox", 10), ("fox foxes foxed".into(), true));
    assert_eq!(forms("ox", 10), ("ox oxen".into(), true));
    assert_eq!(forms("fox", 2), ("fox foxes".into(), false));
    let analyses = grammar.analyses("foxed").unwrap();
    let built: Vec<_> = analyses.iter().map(|it| it.form.as_ref().map(|form| form.value.to_string())).collect();
    assert_eq!(built, [Some("VP[]".into()), None]);
    assert!(analyses[0].place > analyses[1].place && names(&analyses[0].affixes) == "Past");
    assert!(grammar.analyses("oxes").unwrap().is_empty());
}

#[test]
fn a_lexical_rule_without_end_gives_part_of_a_paradigm() {
    let source = "word a := N[n: <>]. lexical rule More := N[n: <x, ..@N>] --> N[n: @N].";
    let paradigm = Grammar::from_source("g.gel", source).unwrap().look_up("a")[0].paradigm(10).unwrap();
    assert!(paradigm.forms.len() == 1 && !paradigm.is_complete);
}

#[test]
fn unify_gives_the_result_or_labels_both_values() {
    let scratch = Scratch::with_grammar(GRAMMAR);
    let unify = |arguments: &[&str]| scratch.run(&[&["unify", "g.gel"], arguments].concat());
    assert_eq!(unify(&["nominal", "counted"]).stdout, "pronoun\n");
    assert_eq!(unify(&["Clause", "she", "--at", "subject"]).stdout, "S[who: nom]\n");
    assert_eq!(unify(&["[a: <@, @>]", "[b: c]", "--at", "a.2"]).stdout, "[a: <@, [b: c]>]\n");
    assert_eq!(unify(&["fox", "Verb"]).stdout, "Verb[]\n");
    for (arguments, lines) in
        [(&["Clause", "her", "--at", "1"][..], [16, 11]), (&["she", "'pl'", "--at", "num"], [9, 1])]
    {
        let run = unify(&[arguments, &["--message-format", "json"]].concat());
        let finding: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
        assert_eq!((run.code, &finding["code"]), (Some(0), &"clash".into()));
        assert_eq!([&finding["labels"][0]["line"], &finding["labels"][1]["line"]], lines, "{finding}");
    }
    for (arguments, said) in [
        (&["shee", "her"][..], "did you mean `she`"),
        (&["foxes", "her"], "its entry is `fox`"),
        (&["Clause", "her", "--at", "3"], "no daughter 3"),
        (&["[a: b]", "her", "--at", "a.0"], "bad-path"),
        (&["[a b]", "her"], "<first>:1:4"),
    ] {
        let run = unify(arguments);
        assert!(run.code == Some(2) && run.stderr.contains(said), "{run:?}");
    }
}

#[test]
fn the_repl_shows_and_unifies() {
    let script = ":show York\n:unify [a: x, b: <y, z>] & c: d [e: f]\n:unify she acc --at case\n";
    let output = Scratch::with_grammar(GRAMMAR).pipe(&["repl", "g.gel"], script).stdout;
    assert!(output.starts_with("token York\n  part of: g.gel:12\n[a: x, b: <y, z>, c: d, e: f]\nNULL\n"), "{output}");
    assert!(output.contains("`nom` clashes with `acc`"), "{output}");
}

#[test]
fn tdl_names_have_any_case() {
    let scratch = Scratch::new();
    scratch.copy("grammars/tdl");
    let config = "grammars/tdl/config.tdl";
    let same = |a: &[&str], b: &[&str]| {
        let found = scratch.run(a);
        assert!(found.stderr.is_empty() && !found.stdout.contains("NULL"), "{found:?}");
        assert_eq!(found.stdout, scratch.run(b).stdout);
    };
    same(&["show", config, "SIGN"], &["show", config, "sign"]);
    same(&["eval", "-g", config, "(Sign & [orth: <\"a\">]).orth"], &["eval", "<\"a\">"]);
    let avm = ["parse", config, "The otter swims.", "--format", "avm", "--path"];
    same(&[&avm[..], &["cat.head"]].concat(), &[&avm[..], &["CAT.HEAD"]].concat());
    for arguments in
        [&[&avm[..], &["haed"]].concat()[..], &["eval", "-g", config, "[haed: @]"], &["show", config, "haed"]]
    {
        assert!(scratch.run(arguments).stderr.contains("`HEAD`"), "{arguments:?}");
    }
}

#[test]
fn a_value_can_be_taken_apart() {
    let grammar =
        Grammar::from_source("g.gel", "type same := [l: @1, r: @1]. type two := [a: same, b: same].").unwrap();
    let whole = value(&grammar, r#"[n: -3, s: "x", list: <a, b, ..@>, set: {c}, t: two, loop: @1 & <d, ..@1>]"#);
    let at = |path| whole.at(path).unwrap();
    assert_eq!((at("n").as_integer(), at("s").as_integer()), (Some(-3), None));
    assert_eq!(at("s").string().unwrap(), "x");
    assert_eq!(
        format!("{:?}", [at("list").items(), at("set").members(), at("loop").items()]),
        "[Some([a, b]), Some([c]), Some([d])]"
    );
    assert!(at("list").rest().unwrap().is_variable() && at("set").items().is_none() && whole.at("list.3").is_none());
    assert_eq!((at("t.a").type_name(), whole.type_name()), (Some("same".into()), None));
    assert!(whole.shares("t.a.l", "t.a.r") && !whole.shares("t.a.l", "t.b.l") && !whole.shares("t.a", "t.b"));
    let foreign = whole.unify(&value(&Grammar::empty(), "@")).unwrap_err();
    assert_eq!(foreign.diagnostics()[0].code, "foreign-grammar");
}

#[test]
fn values_unify_and_subsume_as_expressions_do() {
    let grammar = grammar();
    let texts = [
        "@",
        "sg | pl",
        "notu(sg)",
        "sg",
        "nominal",
        "counted[num: sg]",
        "[a: @1, b: @1]",
        "[a: x, b: y]",
        "notu([a: x])",
    ];
    for (a, b) in texts.iter().flat_map(|a| texts.iter().map(move |b| (a, b))) {
        let b = &b.replace('1', "2");
        let [left, right] = [*a, b].map(|text| value(&grammar, text));
        let expected = format!("{:?}", grammar.eval(&format!("unify({a}, {b})")).unwrap());
        assert_eq!(format!("{:?}", left.unify(&right).unwrap()), expected, "{a} & {b}");
        let subsumes = value(&grammar, &format!("subsumes({a}, {b})")).as_truth();
        assert_eq!(Some(left.subsumes(&right).unwrap()), subsumes, "{a}, {b}");
    }
}

#[test]
fn a_large_matrix_is_cut_and_loses_what_says_nothing() {
    let idle: String = (0..70).map(|number| format!("idle{number}: top, ")).collect();
    let source = format!("remove gone. type t := [{idle} deep: top]. word w := t[deep: a: b: c: x] & [gone: y].");
    let scratch = Scratch::with_grammar(&source);
    let show = |options: &[&str]| scratch.run(&[&["parse", "g.gel", "w", "--format", "avm"], options].concat()).stdout;
    let has = |text: String| ["idle7", "gone", " x", "…"].map(|part| text.contains(part));
    assert_eq!(has(show(&[])), [false, false, true, false]);
    assert_eq!(has(show(&["--depth", "2"])), [false, false, false, true]);
    assert_eq!(has(show(&["--full"])), [true, true, true, false]);
}
