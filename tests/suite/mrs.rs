//! SimpleMRS, isomorphism, and reading an MRS off a structure through a VPM.

use gelid::Grammar;
use gelid::mrs::Mrs;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn mrs(text: &str) -> Mrs {
    text.parse().unwrap()
}

const RAIN: &str = r#"[ TOP: h0 INDEX: e2 [ e TENSE: past ]
    RELS: < [ _rain_v<0:4> "rain" LBL: h1 ARG0: e2 ] [ named LBL: h3 ARG0: x4 CARG: "A \"b\"" ] >
    HCONS: < h0 qeq h1 > ICONS: < e2 focus x4 > ]"#;

#[test]
fn what_is_written_reads_back() {
    assert_eq!(mrs(&mrs(RAIN).to_string()), mrs(RAIN));
}

#[test]
fn predicates_are_read_as_other_tools_write_them() {
    let predicates = [("'_swim_v", "_swim_v"), ("_da:b_v<4:8>", "_da:b_v"), ("_a[1]<b/nn_u<0:6>", "_a[1]<b/nn_u")];
    for (written, predicate) in predicates {
        let read = mrs(&format!("[ TOP: nil RELS: < [ {written} LBL: h1 ARG0: nil ] > ]"));
        assert_eq!((read.top(), &*read.predications()[0].predicate), (None, predicate));
        assert_eq!(mrs(&read.to_string()), read);
    }
}

#[test]
fn every_part_counts_for_isomorphism() {
    let changes = [
        ("TOP: h0", "TOP: h1"),
        ("INDEX: e2", "INDEX: e9"),
        ("past", "pres"),
        ("_rain_v", "_snow_v"),
        ("LBL: h3", "LBL: h1"),
        ("ARG0: x4", "ARG1: x4"),
        ("x4", "i4"),
        ("\"A ", "\"a "),
        ("qeq h1", "qeq h3"),
        ("focus", "topic"),
        ("e2 focus x4", "x4 focus e2"),
    ];
    for (old, new) in changes {
        assert!(!mrs(RAIN).is_isomorphic(&mrs(&RAIN.replace(old, new))), "{new}");
    }
    assert!(mrs(RAIN).is_isomorphic(&mrs(&RAIN.replace("_rain_v", "\"_Rain_v_rel\"").replace("x4", "x77"))));
}

fn graph(edges: impl IntoIterator<Item = (usize, usize)>) -> Mrs {
    let predications = edges.into_iter().map(|(from, to)| format!("[ p LBL: h0 ARG1: x{from} ARG2: x{to} ] "));
    mrs(&format!("[ RELS: < {} > ]", predications.collect::<String>()))
}

#[test]
fn variables_that_look_alike_are_told_apart_by_search() {
    let (ring, triangles) = (graph((0..6).map(|n| (n, (n + 1) % 6))), graph((0..6).map(|n| (n, (n + 2) % 6))));
    assert!(!ring.is_isomorphic(&triangles));
    assert!(ring.is_isomorphic(&graph((0..6).map(|n| (n, (n + 5) % 6)))));
}

#[test]
fn a_malformed_mrs_is_an_error_at_its_place() {
    for (text, place) in
        [("[ TOP h0 ]", "h0"), ("[ RELS: < [ p ARG0: x1 ] > ]", "ARG0"), ("[ TOP: h ]", "h"), ("[ ] x", "x")]
    {
        let error = text.parse::<Mrs>().unwrap_err();
        let first = &error.diagnostics()[0];
        assert_eq!((first.code, error.sources().snippet(first.labels[0].span)), ("bad-mrs", place));
    }
}

#[test]
fn the_first_rule_of_each_vpm_section_wins() {
    let grammar = Grammar::from_source(
        "vpm.gel",
        r#"
        type var. type handle < var. type thing < var := [PN: pn, GEN: gen, INSTLOC: top].
        type pn. type third < pn. type third_sg < third. type gen. type fem < gen.
        semantics sem.
        option mrs := [variables: var, deleted_roles: <LNK>].
        option vpm := [types: <<thing, "<>", x>, <handle, "<>", h>>, properties: <
          [from: <<PN>>, to: <PERS, NUM>, rules: <<third, "=>", 3, "!">, <third, "<>", 3, sg>, <"*", ">>", "!", any>>],
          [from: <<GEN>>, to: <GEND>, rules: <<fem, "<<", never>, <fem, "<>", f>>]>].
        Says(@X) := [sem: [RELS: <[PRED: "p", LBL: handle, ARG0: @X, LNK: "gone"]>, HCONS: <>]].
        word a := Says(thing[PN: third]).
        word b := Says(thing[PN: third_sg, GEN: fem]).
        word c := Says(thing).
        word d := Says(var).
        word e := Says("name").
    "#,
    )
    .unwrap();
    let arguments = ["x1 [ x PERS: 3 ]", "x1 [ x PERS: 3 NUM: sg GEND: f ]", "x1 [ x NUM: any ]", "u1", "\"name\""];
    for (word, argument) in ["a", "b", "c", "d", "e"].into_iter().zip(arguments) {
        let found = grammar.parse(word).unwrap().readings().next().unwrap().unwrap().mrs().unwrap();
        assert_eq!(
            found.to_string(),
            format!("[ RELS: < [ \"p\" LBL: h0 ARG0: {argument} ] > HCONS: < > ICONS: < > ]")
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn renaming_and_reordering_keep_an_mrs_the_same(
        edges in prop::collection::vec((0..8usize, 0..8usize), 0..12),
        names in Just(Vec::from_iter(0..8usize)).prop_shuffle(),
    ) {
        let renamed = graph(edges.iter().rev().map(|&(from, to)| (names[from], names[to])));
        prop_assert!(graph(edges).is_isomorphic(&renamed));
    }

    #[test]
    fn any_text_is_read_or_refused_within_its_bounds(text in r#"\[( |\[|\]|<|>|:|"|\\|é|RELS:|HCONS:|LBL:|TOP:|h1|x2){0,24}"#) {
        match text.parse::<Mrs>() {
            Ok(read) => prop_assert!(read.is_isomorphic(&mrs(&read.to_string()))),
            Err(error) => prop_assert!(error.diagnostics()[0].labels[0].span.end as usize <= text.len()),
        }
    }
}

#[test]
fn a_dmrs_links_arguments_scopes_and_shared_labels() {
    // "The very old cat whose tail perhaps fell sleeps": the noun stands for its label, and the adverb only shares it.
    let meaning = mrs(r#"[ TOP: h0 INDEX: e2 [ e TENSE: pres ] RELS: <
        [ "_The_q_rel"<0:3> LBL: h4 ARG0: x3 [ x NUM: sg ] RSTR: h5 BODY: h6 ]
        [ _very_x LBL: h7 ARG0: e8 ARG1: e9 ] [ _old_a LBL: h7 ARG0: e9 ARG1: x3 ]
        [ _perhaps_a LBL: h7 ARG0: i10 ARG1: h11 ] [ _fall/vbd_u LBL: h11 ARG0: e12 ARG1: i13 ]
        [ named LBL: h7 ARG0: x3 CARG: "T \"m\"" ] [ _sleep_v LBL: h1 ARG0: e2 ARG1: x3 ] >
        HCONS: < h0 qeq h1 h5 qeq h7 > ICONS: < e2 focus x3 > ]"#);
    let wanted = r#"dmrs { [top=10006 index=10006] 10000 [_the_q<0:3>]; 10001 [_very_x e]; 10002 [_old_a e];
        10003 [_perhaps_a i]; 10004 [_fall／vbd_u e]; 10005 [named("T \"m\"") x NUM=sg]; 10006 [_sleep_v e TENSE=pres];
        10000:RSTR/H -> 10005; 10001:ARG1/EQ -> 10002; 10002:ARG1/EQ -> 10005; 10003:ARG1/HEQ -> 10004;
        10006:ARG1/NEQ -> 10005; 10003:MOD/EQ -> 10005; }"#;
    assert_eq!(meaning.dmrs().to_string(), wanted.replace("\n       ", ""));
}

#[test]
fn a_dmrs_is_made_of_an_ill_formed_mrs_too() {
    let circle =
        "[ TOP: h0 RELS: < [ a LBL: h0 ARG0: e1 ARG1: e2 ARG2: h0 ] [ b LBL: h0 ARG0: e2 ARG1: e1 ] [ c LBL: h9 ] > ]";
    let dmrs = mrs(circle).dmrs();
    assert_eq!((dmrs.top, dmrs.index, dmrs.links.len(), &dmrs.nodes[2].variable), (Some(0), None, 3, &None));
    assert_eq!(mrs("[ TOP: h0 HCONS: < h0 qeq h1 > ]").dmrs().to_string(), "dmrs { }");
}

#[test]
fn json_has_every_part_of_an_mrs() {
    let wanted = serde_json::json!({
        "top": "h0",
        "index": "e1",
        "relations": [
            { "label": "h2", "predicate": "_rain_v", "arguments": { "ARG0": "e1" }, "lnk": { "from": 0, "to": 4 } },
            { "label": "h3", "predicate": "named", "arguments": { "ARG0": "x4", "CARG": "A \"b\"" } },
        ],
        "constraints": [
            { "relation": "qeq", "high": "h0", "low": "h2" },
            { "relation": "focus", "left": "e1", "right": "x4" },
        ],
        "variables": {
            "h0": { "type": "h" },
            "e1": { "type": "e", "properties": { "TENSE": "past" } },
            "h2": { "type": "h" },
            "h3": { "type": "h" },
            "x4": { "type": "x" },
        },
    });
    assert_eq!(mrs(RAIN).to_json(), wanted.to_string());
}
