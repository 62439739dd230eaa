//! Each grammar has its own names, so nothing depends on what else the process has loaded.

use gelid::{Grammar, Settings};

use crate::harness::Scratch;

fn values(grammar: &Grammar, sentence: &str) -> Vec<String> {
    grammar.parse(sentence).unwrap().readings().map(|reading| reading.unwrap().value().to_string()).collect()
}

#[test]
fn another_grammar_changes_no_order() {
    let source = "start S. word x := X. rule R := S[v: [k: walnut]] | S[v: [k: almond]] | S[u: 1] --> X.";
    let alone = Scratch::with_grammar(source).run(&["parse", "g.gel", "x", "--format", "json"]).stdout;
    let _other = Grammar::from_source("other.gel", "word y := [u: almond, k: walnut, v: 1].").unwrap();
    let found = values(&Grammar::from_source("g.gel", source).unwrap(), "x");
    let places: Vec<_> = found.iter().map(|value| alone.find(value).unwrap()).collect();
    assert_eq!(places.len(), 3);
    assert!(places.is_sorted(), "{found:?} against {alone}");
}

#[test]
fn an_earlier_sentence_changes_no_order() {
    let source = "word a := N[n: 1]. rule R := S[n: sum(@N, 70) | sum(@N, 60)] --> N[n: @N] + N.
        word b := B[n: 71]. word c := C[n: 30]. rule T := S[n: sum(@N, 31)] --> C[n: @N].
        rule U := S[v: [n: sum(@N, 40)]] | S[v: [n: sum(@N, 31)]] --> C[n: @N] + C.";
    let fresh = values(&Grammar::from_source("g.gel", source).unwrap(), "c c");
    let grammar = Grammar::from_source("g.gel", source).unwrap();
    let _kept = grammar.eval("<70, 61>").unwrap();
    let _also = grammar.parse("c").unwrap();
    assert_eq!(fresh.len(), 2);
    assert_eq!(values(&grammar, "c c"), fresh);
}

#[test]
fn values_outlive_their_grammar_and_each_other() {
    let grammar =
        Grammar::from_source("g.gel", "word a := N[n: 20]. rule R := S[n: sum(@N, 22)] --> N[n: @N].").unwrap();
    let mut parser = grammar.parser(Settings::default());
    let sum = parser.parse("a").unwrap().readings().map(|reading| reading.unwrap().value()).last().unwrap();
    let first = grammar.eval("[quince: medlar]").unwrap().remove(0);
    drop(grammar.eval("[sloe: damson]"));
    let second = grammar.eval("[rowan: medlar]").unwrap().remove(0);
    drop(parser);
    drop(grammar);
    assert_eq!(
        [sum, first.clone(), second].map(|it| it.to_string()),
        ["S[n: 42]", "[quince: medlar]", "[rowan: medlar]"]
    );
    assert_eq!(first.feature_names(), ["quince"]);
    assert_eq!(first.get("quince").unwrap().atom().unwrap(), "medlar");
}

#[test]
fn a_world_serves_another_grammar() {
    let source = "world tree := {oak, ash}. world near := {<oak, ash>}.
        world plot := [size: 12, soil: clay | loam, owner: @O, tenant: @O]. world felled := lambda(_t, application(near, _t, ash)).";
    let world = Grammar::from_source("w.gel", source).unwrap().world(None).unwrap();
    let other = Grammar::from_source("g.gel", "word x := [tenant: loam, soil: ash, size: oak].").unwrap();
    let value = |text| other.query().with_world(&world).values(text).unwrap()[0].to_string();
    assert_eq!(value("selection(tree, felled)"), "{oak}");
    assert_eq!(value("plot"), "[owner: @1, size: 12, soil: clay | loam, tenant: @1]");
}

#[test]
fn edges_of_two_grammars_are_equal_where_they_say_the_same() {
    let edge = |source| Grammar::from_source("g.gel", source).unwrap().model("a").unwrap().edges().remove(0);
    assert_eq!(edge("word a := N[p: x, q: y]."), edge("T := [q: y]. word a := N[p: x] & T."));
    assert_ne!(edge("word a := N[p: x]."), edge("word a := N[p: z]."));
}
