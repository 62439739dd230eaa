//! DELPH-IN grammars through the real binary, on `grammars/tdl`.

use std::fs;
use std::io::Write;
use std::process::Command;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::harness::{Run, Scratch, finish};

pub const CONFIG: &str = "grammars/tdl/config.tdl";
const SUITE: &str = "grammars/tdl/suite.txt";

/// A copy of the grammar, with more text at the end of some of its files.
pub fn extended(additions: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("grammars/tdl");
    for (file, text) in additions {
        let name = format!("grammars/tdl/{file}");
        scratch.write(&name, fs::read_to_string(scratch.path().join(&name)).unwrap() + text);
    }
    scratch
}

#[track_caller]
fn assert_refused(run: Run, fragments: &[&str]) {
    assert_eq!(run.code, Some(2), "{run:?}");
    assert!(fragments.iter().all(|fragment| run.stderr.contains(fragment)), "{}", run.stderr);
}

#[test]
fn the_suite_passes_directly_plainly_and_converted() {
    let scratch = extended(&[]);
    scratch.write("converted.gel", scratch.run(&["convert", CONFIG]).stdout);
    for arguments in
        [&["test", CONFIG, SUITE][..], &["test", CONFIG, SUITE, "--plain"], &["test", "converted.gel", SUITE]]
    {
        assert_eq!(scratch.run(arguments).verdict(), "12 passed, 0 failed\n");
    }
    for format in ["mrs", "derivation", "brackets"] {
        let [original, converted] = [CONFIG, "converted.gel"]
            .map(|grammar| scratch.run(&["parse", grammar, "-f", format, "Geese followed Ada."]).stdout);
        assert!(original.contains("follow") && original == converted, "{original}{converted}");
    }
}

const OTTERS_SWIM: &str = "[ LTOP: h0 INDEX: e2 [ e TENSE: pres ] RELS: < \
    [ \"bare_q\" LBL: h3 ARG0: x4 [ x NUM: pl ] RSTR: h5 BODY: h6 ] [ \"_otter_n\" LBL: h7 ARG0: x4 ] \
    [ \"_swim_v\" LBL: h1 ARG0: e2 ARG1: x4 ] > HCONS: < h0 qeq h1 h5 qeq h7 > ICONS: < > ]";

#[test]
fn each_input_gets_its_lines_and_an_empty_one() {
    let parse = |format| extended(&[]).pipe(&["parse", CONFIG, "-f", format], "otters swims\nOtters swim.\n").stdout;
    assert_eq!(parse("mrs"), format!("\n{OTTERS_SWIM}\n\n"));
    assert_eq!(
        parse("derivation"),
        "\n(1 subject-head 0 0 2 (2 bare-noun 0 0 1 (4 plural-noun 0 0 1 (6 otter_n 0 0 1 (\"Otters\")))) \
         (3 plural-verb 0 1 2 (5 swim_v 0 1 2 (\"swim\"))))\n\n"
    );
}

#[test]
#[ignore = "needs PyDelphin"]
fn pydelphin_reads_mrss_and_derivations() {
    let read = |format, module: &str, expression: &str| {
        let written = extended(&[]).run(&["parse", CONFIG, "-f", format, "Ada followed sea lions."]).stdout;
        let mut python = Command::new("python3");
        python.args(["-c", &format!("import delphin.{module} as m; print(*{expression}, sep='|')")]);
        let run = finish(python, written.as_bytes());
        assert_eq!(run.code, Some(0), "{}", run.stderr);
        run.stdout.trim_end().to_owned()
    };
    let predicates = read("mrs", "codecs.simplemrs", "(p.predicate for p in m.decode(input()).rels)");
    assert_eq!(predicates, "bare_q|named|_follow_v|bare_q|_sea+lion_n");
    assert_eq!(
        read("derivation", "derivation", "(t.form for t in m.from_string(input()).terminals())"),
        "Ada|followed|sea lions"
    );
}

#[test]
fn derivations_quote_odd_names_and_place_empty_nodes() {
    let scratch = Scratch::new();
    scratch.write("odd.gel", r#"start S. word "a \"" := A. rule Gap := G --> . rule Top := S --> A + G."#);
    let run = scratch.run(&["parse", "odd.gel", "-f", "derivation", "a \""]);
    assert_eq!(run.stdout.trim_end(), r#"(1 Top 0 0 2 (2 "a \"" 0 0 2 ("a \"")) (3 Gap 0 2 2 ("")))"#);
    assert_refused(scratch.run(&["parse", "odd.gel", "-f", "mrs", "a \""]), &["no-mrs"]);
}

#[test]
fn trees_carry_the_labels_of_the_grammar() {
    let run = extended(&[]).run(&["parse", CONFIG, "-f", "brackets", "Ada naps near the pond"]);
    assert_eq!(run.stdout, "(S (NP (N Ada)) (VP (VP (VP naps)) (PP (P near) (NP (D the) (N (N pond))))))\n");
}

#[test]
fn a_label_shows_its_gap_after_a_slash() {
    let scratch = Scratch::new();
    scratch.write(
        "gaps.gel",
        "option labels := [gap: <slash>].
         label Nominal := [head: n]. label Verbal := [head: v].
         word sees := [head: v, slash: [head: n]]. word naps := [head: v]. word oh := [head: x].",
    );
    let run = scratch.run(&["parse", "gaps.gel", "-f", "brackets", "sees", "naps", "oh"]);
    assert_eq!(run.stdout, "(Verbal/Nominal sees)\n(Verbal naps)\n(oh oh)\n");
}

#[test]
fn a_reading_counts_once_and_its_root_stays_out_of_the_mrs() {
    let roots = ":begin :instance. other := sign & [ DONE +, SEM.HOOK.INDEX.AGR.NUM plural ]. same := sign & [ DONE + ]. \
                 :end :instance.";
    let scratch = extended(&[("main.tdl", roots), ("config.tdl", "parsing-roots := utterance other same.")]);
    assert_eq!(scratch.run(&["parse", CONFIG, "--count", "otters swim"]).stdout, "1\n");
    let scratch = extended(&[("main.tdl", roots), ("config.tdl", "parsing-roots := other.")]);
    let run = scratch.run(&["parse", CONFIG, "-f", "mrs", "the"]);
    assert!(run.stdout.contains("_the_q") && !run.stdout.contains("NUM"), "{run:?}");
}

#[test]
fn a_spanning_rule_applies_only_to_the_whole_input() {
    let scratch = extended(&[("config.tdl", "spanning-only-rules := bare-noun subject-head.")]);
    assert_eq!(scratch.run(&["parse", CONFIG, "--count", "otters swim", "the otters swim"]).stdout, "0\n1\n");
}

#[test]
fn a_value_and_a_dotted_path_merge_in_either_order() {
    let entries = r#"
        one := common-noun & [ ORTH < "one" >, KEY naming, KEY.CARG "X" ].
        two := common-noun & [ ORTH < "two" >, KEY.CARG "X", KEY naming ]."#;
    let scratch = extended(&[("lexicon.tdl", entries)]);
    let [one, two] =
        ["one swims", "two swims"].map(|sentence| scratch.run(&["parse", CONFIG, "-f", "mrs", sentence]).stdout);
    assert!(one.contains(r#""named" LBL: h7 ARG0: x4 CARG: "X""#) && one == two, "{one}{two}");
}

#[test]
fn a_string_with_a_space_is_one_token() {
    let scratch = extended(&[("lexicon.tdl", r#"odd := proper-noun & [ ORTH < "Bo " > ]."#)]);
    assert_eq!(scratch.run(&["parse", CONFIG, "--count", "Bo swims"]).stdout, "0\n");
}

#[test]
fn faulty_definitions_are_errors_at_their_place() {
    let check = |file, text| extended(&[(file, text)]).run(&["parse", CONFIG, "otters swim"]);
    assert_refused(check("lexicon.tdl", "x := comon-noun."), &["unknown-type", "lexicon.tdl:16:6", "`common-noun`"]);
    assert_refused(check("config.tdl", "grammar-top := mian."), &["missing-include", "config.tdl:", "`main.tdl`"]);
    assert_refused(check("types.tdl", "x := common-noun & [ DONE + ]."), &["inconsistent-type", "types.tdl:", "clash"]);
    assert_refused(check("types.tdl", "x := common-noun & proper-noun."), &["inconsistent-type", "types.tdl:"]);
    assert_refused(check("types.tdl", "x := cons & [ REST x ]."), &["endless-type", "types.tdl:"]);
    assert_refused(check("inflection.tdl", "x := inflection & [ DONE - ]."), &["no-value", "inflection.tdl:"]);
    assert_refused(check("tokenizer.rpp", "!(\tx\n"), &["bad-regex", "tokenizer.rpp:5:"]);
    assert_refused(check("config.tdl", "transfer := enabled."), &["needs transfer", "config.tdl:"]);
}

fn mrs_with(additions: &[(&str, &str)]) -> String {
    extended(additions).run(&["parse", CONFIG, "-f", "mrs", "Otters swim."]).stdout
}

#[test]
fn the_top_is_tied_as_the_configuration_says() {
    assert!(mrs_with(&[("config.tdl", "top-hcons-type := leq.")]).contains("HCONS: < h0 leq h1 h5 qeq"));
    assert!(mrs_with(&[("config.tdl", "top-hcons-type := none.")]).contains("HCONS: < h4 qeq h6 >"));
}

#[test]
fn a_vpm_tests_the_type_of_a_variable() {
    let mrs = mrs_with(&[("properties.vpm", "TENSE : KIND ; remark\n [event] >> dynamic\n [index] >> static\n")]);
    assert!(mrs.contains("[ e TENSE: pres KIND: dynamic ]") && mrs.contains("[ x NUM: pl KIND: static ]"), "{mrs}");
}

#[test]
fn a_feature_in_a_root_implies_no_type() {
    let root = ":begin :instance. loose := sign & [ CAT.SPR < >, SEM.HOOK.INDEX.TENSE past ]. :end :instance.";
    let scratch = extended(&[("main.tdl", root), ("config.tdl", "parsing-roots := loose.")]);
    assert_eq!(scratch.run(&["parse", CONFIG, "--count", "the pond", "Ada swam", "Ada swims"]).stdout, "1\n1\n0\n");
    assert!(scratch.run(&["check", CONFIG]).stderr.contains("loose-start"));
}

#[test]
fn a_rule_that_an_irregular_form_names_is_a_spelling_rule() {
    let rule = "small := noun-inflection & [ SEM.HOOK.INDEX.AGR.NUM singular ].";
    let scratch = extended(&[("inflection.tdl", rule), ("irregular.tab", "pool SMALL pond\n")]);
    let run = scratch.run(&["parse", CONFIG, "--count", "a pool swims", "a pond swims", "a goose swims"]);
    assert_eq!(run.stdout, "1\n1\n2\n");
}

#[test]
fn generate_reads_an_mrs_over_several_lines() {
    let indented = OTTERS_SWIM.replace("] [", "]\n    [").replace("\"_swim_v\"", "'_swim_v<7:11>");
    let run = extended(&[]).pipe(&["generate", CONFIG, "-"], format!("{indented}\n{OTTERS_SWIM}\n"));
    assert_eq!(run.stdout, "otters swim\n\notters swim\n\n", "{}", run.stderr);
}

#[test]
fn an_inconsistent_entry_fails_check_and_only_its_own_sentences() {
    let scratch = extended(&[("lexicon.tdl", r#"bad := common-noun & [ ORTH < "bad" >, DONE + ]."#)]);
    assert_refused(scratch.run(&["check", CONFIG]), &["the entry `bad`", "lexicon.tdl:16:"]);
    assert_eq!(extended(&[]).run(&["check", CONFIG]).stderr, "");
    let run = scratch.run(&["parse", CONFIG, "--count", "bads swim", "otters swim"]);
    assert_eq!(run.stdout, "error\n1\n");
    assert_refused(run, &["the entry `bad`", "lexicon.tdl:16:"]);
}

/// A list of type `copied` builds a copy of itself, as the Grammar Matrix's append lists do.
const COPYING: &str = "
    copied := list & [ COPY list ].
    null-copied := copied & null & [ COPY null ].
    cons-copied := copied & cons & [ FIRST #first, REST copied & [ COPY #rest ], COPY < #first . #rest > ].
    holder := proper-noun & [ HELD list ].";

#[test]
fn a_cyclic_list_is_copied_to_an_end_and_fails() {
    let entries = r#"
        line := holder & [ ORTH < "line" >, HELD < bool, bool > & copied ].
        ring := holder & [ ORTH < "ring" >, HELD #ring & < bool, bool . #ring > & copied ]."#;
    let scratch = extended(&[("types.tdl", COPYING), ("lexicon.tdl", entries)]);
    assert_eq!(scratch.run(&["parse", CONFIG, "--count", "line swims", "ring swims"]).stdout, "1\n0\n");
}

#[test]
fn a_list_that_is_its_own_copy_reaches_a_limit() {
    let endless = "x := holder & [ HELD copied & [ COPY #own, REST #own ] ].";
    let run = extended(&[("types.tdl", COPYING), ("types.tdl", endless)]).run(&["parse", CONFIG, "otters swim"]);
    assert_refused(run, &["expansion-limit", "types.tdl:"]);
}

const RELATIONS: &str = "\
item:\n  i-id :integer :key\n  i-wf :integer  # well-formed\n  i-input :string\n\n\
parse:\n  parse-id :integer :key\n  i-id :integer :key\n  readings :integer\n\n\
result:\n  parse-id :integer :key\n  mrs :string\n";

fn with_profile(tables: &[(&str, &str)]) -> Scratch {
    let scratch = extended(&[]);
    for (name, text) in [("relations", RELATIONS)].iter().chain(tables) {
        let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
        packed.write_all(text.as_bytes()).unwrap();
        let bytes = if name.ends_with(".gz") { packed.finish().unwrap() } else { text.as_bytes().to_vec() };
        scratch.write(&format!("gold/{name}"), bytes);
    }
    scratch
}

#[test]
fn a_profile_compares_counts_and_mrss_plain_or_gzipped() {
    let items = "1@1@Otters swim.\n2@1@Otters swam.\n3@0@Otters nap.\n4@1@\\s\\\\\n";
    let results = format!("11@{}\n12@{OTTERS_SWIM}\n", OTTERS_SWIM.replace("x4", "x40"));
    for suffix in ["", ".gz"] {
        let [item, parse, result] = ["item", "parse", "result"].map(|table| format!("{table}{suffix}"));
        let scratch =
            with_profile(&[(&item, items), (&parse, "11@1@1\n12@2@1\n13@3@2\n14@4@1\n"), (&result, &results)]);
        let run = scratch.run(&["test", CONFIG, "gold"]);
        let expected = format!(
            "gold/{item}:2: expected 1 reading, but 1 with another MRS: Otters swam.\n  \
             - _swim_v(ARG0: e [TENSE: pres], ARG1: _otter_n)\n  + _swim_v(ARG0: e [TENSE: past], ARG1: _otter_n)\n\
             gold/{item}:3: expected 2 readings, found 1: Otters nap.\n\
             gold/{item}:4: expected 1 reading, found 0: @\\\n\
             1 passed, 3 failed\n"
        );
        assert_eq!((run.code, run.verdict().replace("gold\\", "gold/")), (Some(1), expected));
    }
}

#[test]
fn a_skeleton_is_judged_by_well_formedness() {
    let scratch = with_profile(&[("item", "1@1@Otters swim.\n2@0@Otters swims.\n3@2@Left out.\n")]);
    assert_eq!(scratch.run(&["test", CONFIG, "gold"]).verdict(), "2 passed, 0 failed\n");
}

#[test]
fn a_faulty_profile_is_refused_at_its_row() {
    let test = |tables: &[_]| with_profile(tables).run(&["test", CONFIG, "gold"]);
    assert_refused(test(&[("item", "1@1@a\n2@b\n")]), &["bad-profile", "item:2:1", "expected 3 fields"]);
    assert_refused(test(&[("item", "1@yes@a\n")]), &["item:1:3", "expected a number"]);
    assert_refused(test(&[("item", ""), ("result", "1@[ TOP h0 ]\n")]), &["result:1:3", "not SimpleMRS"]);
    assert_refused(test(&[("item", "1\n"), ("relations", "item:\n  i-id :integer\n")]), &["no field `i-input`"]);
    assert_refused(test(&[]), &["no table `item`"]);
    assert_refused(extended(&[]).run(&["test", CONFIG, "grammars"]), &["is no profile"]);
    assert_refused(
        with_profile(&[]).write("gold/item.gz", "1@1@not packed\n").run(&["test", CONFIG, "gold"]),
        &["cannot read"],
    );
}

#[test]
fn labels_are_read_from_their_setting_and_a_faulty_one_is_left_out() {
    let scratch = extended(&[("config.tdl", "parse-node-labels := \"labels.tdl\".")]);
    let main = fs::read_to_string(scratch.path().join("grammars/tdl/main.tdl")).unwrap();
    scratch.write("grammars/tdl/main.tdl", main.replace("-label := label & [ NAME", "-label := label & [ ORTH"));
    let labels = r#"a := no-such & [ NAME "A" ]. b := label & [ NAME "B", CAT.HEAD noun & verb ].
        c := label & [ NAME "C", CAT.HEAD det ]."#;
    scratch.write("grammars/tdl/labels.tdl", labels);
    let run = scratch.run(&["parse", CONFIG, "-f", "brackets", "the otters swim"]);
    assert!(run.stdout.contains("(C the)"), "{run:?}");
}
