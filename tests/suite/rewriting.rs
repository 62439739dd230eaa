//! Rules that rewrite MRSs: idioms, clean-up and fix-up, in GEL and in TDL.

use gelid::mrs::Mrs;
use gelid::{ErrorKind, Grammar};

use crate::delphin::{CONFIG, extended};

/// Its one sentence "it" has `meaning`, whose lists are written in GEL.
fn grammar(rels: &str, hcons: &str, rules: &str) -> Grammar {
    let source = format!(
        r#"type var. type h < var. type e < var := [T: tense]. type x < var. type big < x.
           type tense. type past < tense. type pres < tense. type quant. type some < quant.
           semantics sem.
           option mrs := [variables: var].
           option vpm := [types: <<h, "<>", h>, <e, "<>", e>, <x, "<>", x>>].
           Of(@P, @L, @A) := [PRED: @P, LBL: @L & h, ARG0: @A].
           word it := [sem: [RELS: <{rels}>, HCONS: <{hcons}>]].
           {rules}"#
    );
    Grammar::from_source("rewrite.gel", &source).unwrap()
}

const RELS: &str = r#"Of("_Nap_v_rel", @L, e[T: pres]) & [ARG1: @X, CFROM: "4", CTO: "8"],
    Of(some, @Q, @X) & [RSTR: @R & h], Of("_cat_n", @N, @X & big)"#;
const NAP: &str = "[ _nap_v LBL: h1 ARG0: e2 [ e T: pres ] ARG1: x3 CFROM: \"4\" CTO: \"8\" ]";
const SOME: &str = "[ some LBL: h4 ARG0: x3 RSTR: h5 ]";
const CAT: &str = "[ _cat_n LBL: h6 ARG0: x3 ]";

fn cleaned(rules: &str) -> Result<Mrs, gelid::Error> {
    let mrs = |grammar: &Grammar| grammar.parse("it")?.readings().next().unwrap()?.mrs();
    let written = grammar(RELS, "[HARG: @R, LARG: @N]", rules);
    let found = mrs(&written)?;
    assert_eq!(mrs(&Grammar::from_source("again.gel", &written.to_gel()).unwrap())?, found);
    Ok(found)
}

#[track_caller]
fn assert_gives(rules: &str, rels: &[&str], hcons: &str) {
    let wanted: Mrs = format!("[ RELS: < {} > HCONS: < {hcons} > ]", rels.join(" ")).parse().unwrap();
    let found = cleaned(rules).unwrap();
    assert!(found.is_isomorphic(&wanted), "{found}");
}

#[track_caller]
fn assert_applies(rule: &str, applies: bool) {
    let rels = [NAP, SOME, CAT];
    assert_gives(&format!("cleanup R := {rule}."), &rels[usize::from(applies)..], "h5 qeq h6");
}

#[test]
fn an_input_matches_by_predicate_roles_types_and_properties() {
    assert_applies(r#""_nap_v" -->"#, true);
    assert_applies(r#""~^_n.p_" -->"#, true);
    assert_applies(r#""_naps_v" -->"#, false);
    assert_applies(r#""_nap_v"[ARG2: @] -->"#, false);
    assert_applies(r#""_nap_v"[ARG1: e] -->"#, false);
    assert_applies(r#""_nap_v"[ARG0: T: tense] -->"#, true);
    assert_applies(r#""_nap_v"[ARG0: T: past] -->"#, false);
    assert_applies(r#""_nap_v"[ARG0: @X, ARG1: @X] -->"#, false);
    assert_applies(r#""_nap_v"[CFROM: "5"] -->"#, false);
}

#[test]
fn a_context_must_be_there_and_a_filter_must_not() {
    assert_applies(r#""_nap_v"[ARG1: @X] --> ; context [PRED: quant, ARG0: @X]"#, true);
    assert_applies(r#""_nap_v"[ARG0: @X] --> ; context [PRED: quant, ARG0: @X]"#, false);
    assert_applies(r#""_nap_v" --> ; context "_nap_v""#, false);
    assert_applies(r#""_nap_v"[ARG1: @X] --> ; unless "_cat_n"[ARG0: @X]"#, false);
    assert_applies(r#""_nap_v"[ARG1: @X] --> ; unless "_dog_n"[ARG0: @X]"#, true);
    assert_applies(r#""_nap_v" --> ; context [RSTR: @H] + "_cat_n"[LBL: @H]"#, true);
    assert_applies(r#""_nap_v" --> ; optional"#, false);
}

#[test]
fn an_output_replaces_copies_and_makes_variables() {
    let past = r#"cleanup R := @P & "_nap_v"[ARG0: @E] --> @P & "_doze_v"[ARG0: @E & [T: past]]."#;
    assert_gives(past, &[&NAP.replace("_nap", "_doze").replace("pres", "past"), SOME, CAT], "h5 qeq h6");
    let bare = r#"cleanup R := [PRED: some, RSTR: @H] + @H qeq @L --> "named"[LBL: @L, ARG0: x, CARG: "Tom"]."#;
    assert_gives(bare, &[NAP, CAT, "[ named LBL: h6 ARG0: x9 CARG: \"Tom\" ]"], "");
    let scoped =
        r#"cleanup R := "_nap_v"[LBL: @L] --> "not"[LBL: @L, ARG1: @H & h] + "_wake_v"[LBL: @M & h] + @H qeq @M."#;
    assert_gives(scoped, &["[ not LBL: h1 ARG1: h7 ] [ _wake_v LBL: h8 ]", SOME, CAT], "h5 qeq h6 h7 qeq h8");
    assert_eq!(cleaned(scoped).unwrap().predications()[3].span, Some(4..8));
}

#[test]
fn rules_run_in_order_and_each_repeats() {
    assert_gives("cleanup All := [ARG0: x] --> .", &[NAP], "h5 qeq h6");
    let [first, second] = [("_cat_n", "_pet_n"), ("_pet_n", "_pal_n")]
        .map(|(old, new)| format!(r#"cleanup R := @P & "{old}" --> @P & "{new}". "#));
    assert_gives(&format!("{first}{second}"), &[NAP, SOME, &CAT.replace("cat", "pal")], "h5 qeq h6");
    assert_gives(&format!("{second}{first}"), &[NAP, SOME, &CAT.replace("cat", "pet")], "h5 qeq h6");
}

#[test]
fn a_rule_that_never_stops_reaches_a_limit_at_its_place() {
    for output in [r#""_cat_n" + "_cat_n""#, r#"@P & "_cat_n""#] {
        let error = cleaned(&format!(r#"cleanup Again := @P & "_cat_n" --> {output}."#)).unwrap_err();
        let first = &error.diagnostics()[0];
        assert_eq!((error.kind(), first.code), (ErrorKind::Limit, "rewrite-limit"));
        assert_eq!(error.sources().snippet(first.labels[0].span), "Again");
    }
}

#[test]
fn idioms_try_every_match_and_heed_the_option() {
    // The first match of `Any` would take the noun that `Kick` needs.
    let rels = r#"Of("_kick_v_i", @, e) & [ARG2: @X], Of("_bucket_n", @, @X & x), Of("_mop_n", @, x), Of("-i", @, x)"#;
    let count = |rules: &str| grammar(rels, "", rules).parse("it").unwrap().count().unwrap().to_string();
    let kick = r#"idiom Kick := "_kick_v_i"[ARG2: @X] + "_bucket_n"[ARG0: @X]."#;
    assert_eq!(count(&format!(r#"idiom Any := "-i" + "~_n$". {kick}"#)), "1");
    assert_eq!(count(kick), "0");
    assert_eq!(count(&format!(r#"{kick} option idioms := [predicates: "_i$"]."#)), "1");
    assert_eq!(count(&format!("{kick} option idioms := [unless: [sem: HCONS: <>]].")), "1");
    assert_eq!(count(""), "1");
}

const TRANSFER_TYPES: &str = "
    flags := *top* & [ OPTIONAL bool, EQUAL list ].
    mtr := *top* & [ INPUT meaning, OUTPUT meaning, CONTEXT meaning, FILTER meaning, FLAGS flags ].
    with-object-mtr := mtr & [ INPUT.RELS <! [ ARG2 #x & thing ], [ ARG0 #x ] !>, FLAGS.EQUAL < #x > ].";

#[test]
fn idiom_rules_in_tdl_keep_or_drop_readings() {
    let entries = r#"
        kick := transitive & [ ORTH < "kick" >, KEY.PRED "_kick_v_i_rel" ].
        bucket := common-noun & [ ORTH < "bucket" >, KEY.PRED "_bucket_n" ]."#;
    let root = ":begin :instance. literal := sign & [ CAT.HEAD noun ]. :end :instance.";
    let settings = "idiom-rules := idioms.mtr. non-idiom-root := literal.";
    let scratch = extended(&[
        ("types.tdl", TRANSFER_TYPES),
        ("lexicon.tdl", entries),
        ("main.tdl", root),
        ("config.tdl", settings),
    ]);
    let rules = r#"die := with-object-mtr & [ INPUT.RELS <! [ PRED "_kick_v_i_rel" ], [ PRED "_bucket_n_rel" ] !> ].
        faulty := no-such-mtr."#;
    scratch.write("grammars/tdl/idioms.mtr", rules);
    scratch
        .write("suite.txt", "1: Ada kicked the bucket\n0: Ada kicked the otter\n0: the bucket kicked Ada\n1: Ada swam");
    scratch.write("converted.gel", scratch.run(&["convert", CONFIG]).stdout);
    for arguments in [&[CONFIG][..], &[CONFIG, "--plain"], &["converted.gel"]] {
        let run = scratch.run(&[&["test"], arguments, &["suite.txt"]].concat());
        assert_eq!(run.verdict(), "4 passed, 0 failed\n", "{}", run.stderr);
    }
    assert!(scratch.run(&["check", CONFIG]).stderr.contains("the definition is left out"));
}

#[test]
fn a_fixup_rule_in_tdl_undoes_a_cleanup_rule() {
    let settings = "cleanup-rules := clean.mtr. generation-fixup-rules := fix.mtr.";
    let scratch = extended(&[("types.tdl", TRANSFER_TYPES), ("config.tdl", settings)]);
    for (file, old, new) in [("clean", "_nap_v", "_sleep_v"), ("fix", "_sleep_v", "_nap_v")] {
        let rule = format!(
            r#"r := mtr & [ INPUT.RELS <! [ PRED "{old}" ] !>, OUTPUT.RELS <! +copy+ & [ PRED "{new}" ] !> ]."#
        );
        scratch.write(&format!("grammars/tdl/{file}.mtr"), rule);
    }
    let mrs = scratch.run(&["parse", CONFIG, "-f", "mrs", "Otters napped."]).stdout;
    assert!(mrs.contains(r#"[ "_sleep_v" LBL: h7 ARG0: e1 ARG1: x3 ]"#) && !mrs.contains("_nap_v"), "{mrs}");
    let run = scratch.run(&["generate", CONFIG, mrs.trim()]);
    assert_eq!(run.stdout, "otters napped\n", "{}", run.stderr);
}
