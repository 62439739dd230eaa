//! What TDL becomes in GEL, and what is said of bad input.

mod slips;

use gelid_syntax::{Diagnostic, Sources, print};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const CONFIG: &str = "grammar-top := \"main.tdl\".\n";
const BASICS: &str =
    "string := *top*. *list* := *top*. *null* := *list*. *cons* := *list* & [ FIRST *top*, REST *list* ].
*diff-list* := *top* & [ LIST *list*, LAST *list* ]. sign := *top* & [ STEM *list*, ARGS *list*, A *top*, B *top* ].\n";

struct Outcome {
    gel: String,
    diagnostics: Vec<Diagnostic>,
    sources: Sources,
}

impl Outcome {
    /// The code of each diagnostic, and the text that it points at.
    fn findings(&self) -> Vec<(&str, String)> {
        let text = |span: gelid_syntax::Span| {
            self.sources.text(span.source)[span.start as usize..span.end as usize].to_owned()
        };
        self.diagnostics.iter().map(|diagnostic| (diagnostic.code, text(diagnostic.labels[0].span))).collect()
    }

    #[track_caller]
    fn finds(&self, expected: &[(&str, &str)]) -> &Self {
        let found = self.findings();
        assert_eq!(found.iter().map(|(code, text)| (*code, text.as_str())).collect::<Vec<_>>(), expected);
        self
    }

    #[track_caller]
    fn suggests(&self, name: &str) {
        assert!(self.diagnostics[0].help.as_ref().unwrap().contains(name), "{:?}", self.diagnostics);
    }

    #[track_caller]
    fn writes(&self, gel: &str) -> &Self {
        let squeeze = |text: &str| text.split_whitespace().collect::<String>();
        assert!(squeeze(&self.gel).contains(&squeeze(gel)), "{:?}\n{}", self.diagnostics, self.gel);
        self
    }
}

fn read_with(settings: &str, tdl: &str, files: &[(&str, &str)]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let (config, main) = (format!("{CONFIG}{settings}"), format!(":begin :type. {BASICS} :end :type.\n{tdl}"));
    for (name, text) in [("config.tdl", &*config), ("main.tdl", &*main)].iter().chain(files) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut sources = Sources::default();
    let source = sources.read(&folder.path().join("config.tdl")).unwrap();
    let (module, diagnostics) = gelid_tdl_compat::read(&mut sources, source);
    Outcome { gel: print(&module), diagnostics, sources }
}

fn read(tdl: &str) -> Outcome {
    read_with("", tdl, &[])
}

fn instances(status: &str, tdl: &str) -> String {
    format!(":begin :instance :status {status}.\n{tdl}\n:end :instance.")
}

#[test]
fn names_ignore_case_and_strings_keep_it() {
    read("Word := SIGN & [ a \"Text\", b *Top* ].").finds(&[]).writes("type word < sign := [A: \"Text\", B: @].");
}

#[test]
fn lists_take_every_form() {
    read("t := sign & [ A < sign, ... >, B < #x . #x >, STEM < >, ARGS < ... > ].")
        .writes("[A: <sign, ..'*list*'>, B: <@x, ..@x>, STEM: <>, ARGS: '*list*']");
    read("t := sign & [ A <! sign !> ].").writes("'*diff-list*' & [LIST: <sign, ..@last>, LAST: @last]");
}

#[test]
fn a_value_and_a_dotted_path_merge_in_either_order() {
    read("t := sign & [ A sign, A.B string ].").writes("A: sign & ");
    read("t := sign & [ A.B string, A sign ].").writes("string] & sign");
    read("t := sign & [ A.B string, A.A sign ].").writes("A: [B: string, A: sign]");
}

#[test]
fn addenda_merge_and_keep_their_tags_apart() {
    let outcome = read("t :+ string & [ A #x ] \"\"\"More.\"\"\". t := sign & [ B #x ].");
    outcome.finds(&[]).writes("% More. type t < sign, string :=").writes("B: @x_2").writes("A: @x]");
}

#[test]
fn comments_nest_and_are_skipped() {
    read("#| a #| b |# c := d. |# t := sign ; e\n & [ A #| f |# . B string ].").finds(&[]).writes("A: B: string");
    read(&"; remark\n".repeat(100_000)).finds(&[]);
}

#[test]
fn entries_carry_their_form() {
    let entries = "Sea_lion := sign & [ STEM < \"sea\", \"lion\" > ]. odd := sign & [ STEM.FIRST \"x\" ].";
    read(&instances("lex-entry", entries)).writes("entry Sea_lion \"sea lion\" :=").writes("entry odd :=");
}

#[test]
fn affixes_and_irregular_forms_are_kept() {
    let rules = instances("lex-rule", "%(letter-set (!c bd\\)))\nPast := %suffix (* ed) (!c !c;?a) sign.");
    read_with("irregular-forms := forms.tab.", &rules, &[("forms.tab", "\"\nwent PAST go\nate EAT eat\n\"")])
        .finds(&[("unknown-rule", "EAT")])
        .writes("letters \"!c\" := \"bd)\".")
        .writes(r#"suffix "" -> "ed", "!c" -> "!c;\\?a""#)
        .writes("irregular went := Past(go).");
}

#[test]
fn a_tokenizer_inlines_its_groups_and_active_modules() {
    let files = [("main.rpp", ":,\n#1\n!a\t\tb\n#\n>1\n>on\n>off\n"), ("on.rpp", "=c\n")];
    read_with("preprocessor := \"main.rpp\". preprocessor-modules := on.rpp.", "", &files)
        .writes(r#"[split: ",", rules: <[repeat: <[find: "a", replace: "b"]>], [mask: "c"]>]"#);
    read_with("preprocessor := main.rpp.", "", &[("main.rpp", "#1\n>1\n#\n>1\n")]).finds(&[("nesting-limit", ">1")]);
}

#[test]
fn undefined_names_get_near_matches() {
    read("t := sign & [ A strng ].").finds(&[("unknown-type", "strng")]).suggests("string");
    read("t := sgin.").finds(&[("unknown-type", "sgin")]).suggests("sign");
    read("sing :+ [ A string ].").finds(&[("unknown-type", "sing")]).suggests("sign");
    read(&instances("lex-entry", "e := sign & [ A.stme string ]."))
        .finds(&[("unknown-feature", "stme")])
        .suggests("STEM");
    let root = ":begin :instance. root := sign. :end :instance.";
    read_with("parsing-roots := rot.", root, &[]).finds(&[("unknown-root", "rot")]).suggests("root");
    read_with("orth-pth := STEM.", "", &[]).finds(&[("unknown-setting", "orth-pth")]).suggests("orth-path");
}

#[test]
fn missing_and_circular_includes_are_reported() {
    read_with("", ":include \"wrods\".", &[("words.tdl", "")])
        .finds(&[("missing-include", "\"wrods\"")])
        .suggests("words.tdl");
    read(":include \"main\".").finds(&[("include-cycle", "\"main\"")]);
}

#[test]
fn what_is_not_supported_is_named() {
    read_with("transfer := enabled.", "", &[]).finds(&[("unsupported-transfer", "transfer := enabled.")]);
    read_with("transfer := disabled.", "", &[]).finds(&[]);
}

#[test]
fn token_mapping_needs_its_switch_and_its_type() {
    read(&instances("generic-lex-entry", "g := sign. h := sign.")).finds(&[]);
    read(&instances("token-mapping-rule", "m := sign & [ A ^.*$ ].")).finds(&[("idle-token-mapping", "m")]);
    read_with("token-mapping := enabled. token-type := tok. token-form-path := A.", "", &[])
        .finds(&[("unknown-type", "tok")]);
    read_with("token-mapping := disabled.", "", &[]).finds(&[]);
}

#[test]
fn each_faulty_definition_gets_its_own_error() {
    read("a := sign & [ A ].\nb := sign\nc := < sign ] >.\nd := & \"x\".").finds(&[
        ("syntax-error", "]"),
        ("syntax-error", "c"),
        ("syntax-error", "]"),
        ("syntax-error", "&"),
    ]);
    read(&format!("a := {}", "[ A ".repeat(100_000))).finds(&[("nesting-limit", "A")]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_gives_diagnostics_that_lie_in_their_sources(
        text in r#"( |\n|\t|é|a|:=|:\+|:begin|:end|:type|:instance|%suffix|%\(letter-set|#\||\|#|[!-/:-@\[-^]){0,30}"#
    ) {
        let files = [("f", &*text)];
        let as_file = ["preprocessor := f.", "variable-property-mapping := f.", "irregular-forms := f."];
        for outcome in as_file.map(|setting| read_with(setting, "", &files)).into_iter().chain([read(&text), read_with(&text, "", &[])]) {
            prop_assert_eq!(outcome.findings().len(), outcome.diagnostics.len());
        }
    }
}
