//! What ACE lets through loads, with one warning at its place.

use crate::{Outcome, instances, read, read_with};

impl Outcome {
    /// The grammar loads as `gel`, and its one diagnostic is a warning with this code at this text.
    #[track_caller]
    fn lets_through(&self, code: &str, place: &str, gel: &str) -> &Self {
        assert!(!self.diagnostics.iter().any(|it| it.is_error()), "{:?}", self.diagnostics);
        self.finds(&[(code, place)]).writes(gel)
    }

    #[track_caller]
    fn lacks(&self, text: &str) {
        assert!(!self.gel.contains(text), "{}", self.gel);
    }
}

#[test]
fn a_statement_without_an_operator_or_an_end_is_skipped() {
    read("t := sign..\nu := t.").lets_through("skipped-statement", ".", "type u < t.");
    read("t := sign.\nt : + [ A string ].\nu := t.").lets_through(
        "skipped-statement",
        "t : + [ A string ].",
        "type t < sign. type u < t.",
    );
    read("t := sign.\n  [ A string ] ].\nu := t.").lets_through("skipped-statement", "[ A string ] ].", "type u < t.");
    read("t := sign.\nlost := sign & [ A string ]")
        .lets_through("unfinished-statement", "lost", "type t")
        .lacks("lost");
    read("t := sign.\nlost := sign & [ A < string ].\nalso := t.\n")
        .lets_through("unfinished-statement", "lost", "type t")
        .lacks("also");
    read(":declare t.\nt := sign.").lets_through("skipped-statement", ":declare t.", "type t < sign.");
    read("% a remark\nt := sign.").lets_through("skipped-statement", "% a remark", "type t < sign.");
}

#[test]
fn all_before_the_operator_is_the_name() {
    read(&instances("lex-entry", "sea lion := sign & [ STEM < \"x\" > ].")).lets_through(
        "odd-name",
        "sea lion",
        "entry 'sea lion' \"x\"",
    );
    read("t(1) := sign.\nu := t(1).").lets_through("odd-name", "t(1)", "type u < 't(1)'.");
}

#[test]
fn commas_are_stray_or_missing() {
    read("t := sign & [ A string, ].").lets_through("stray-comma", ",", ":= [A: string].");
    read("t := sign & [ A string,, B sign ].").lets_through("stray-comma", ",", "[A: string, B: sign]");
    read("t := sign & [ A < string, > ].").lets_through("stray-comma", ",", "<string, ..'*cons*'>");
    read("t := sign & [ A \"a\" B \"b\" ].").lets_through("missing-comma", "\"a\" B \"b\"", r#"A: "a\" B \"b""#);
}

#[test]
fn docstrings_of_the_old_kind_are_comments() {
    read("t := sign & \"Old.\" [ A string ].").lets_through("old-docstring", "\"Old.\"", "% Old. type t < sign :=");
    read("t := sign & \"Old.\".").lets_through("old-docstring", "\"Old.\"", "% Old. type t < sign.");
    read("t := sign \"\"\"New.\"\"\" & [ A string ].").finds(&[]).writes("% New. type t < sign := [A: string].");
}

#[test]
fn a_later_definition_replaces_the_earlier_with_its_addenda() {
    read("t := sign. t :+ [ A string ]. T := sign & [ B sign ].").lets_through(
        "repeated-type",
        "T",
        "type t < sign := [B: sign].",
    );
    let entries = "Eel := sign & [ STEM < \"old\" > ]. eel := sign & [ STEM < \"new\" > ].";
    read(&instances("lex-entry", entries)).lets_through("repeated-instance", "eel", "entry Eel \"new\"").lacks("old");
}

#[test]
fn an_instance_takes_addenda() {
    let entries = "e := sign & [ STEM < \"e\" >, A #x ]. e :+ [ B #x ].";
    read(&instances("lex-entry", entries)).finds(&[]).writes("A: @x] & [B: @x_2]");
}

#[test]
fn of_two_values_that_clash_in_one_bracket_the_first_counts() {
    read("t := sign & [ A \"a\", A \"b\" ].").lets_through("repeated-feature", "\"b\"", "[A: \"a\"]");
    read("t := sign & [ A sign, A string ].").lets_through("repeated-feature", "string", "A: sign & @");
    read("t := sign & [ A *list*, A *null* ].").finds(&[]).writes("'*list*' & '*null*'");
}

/// With the names of the list types, so that nothing has to be read as the LKB does.
fn read_as_ace(tdl: &str) -> Outcome {
    read_with("list-type := *list*. cons-type := *cons*. null-type := *null*.", tdl, &[])
}

#[test]
fn tags_keep_their_case() {
    read_as_ace("t := sign & [ A #x, B #X ].").lets_through("tag-case", "#X", "[A: @x, B: @X]");
}

#[test]
fn a_block_comment_opens_inside_a_line_comment() {
    let outcome = read_as_ace("; #|\nlost := sign.\n; |#\nt := sign.");
    outcome.lets_through("hidden-comment", "; #|\nlost := sign.\n; |#", "type t").lacks("lost");
    // ACE would refuse this one, so it is read as the LKB does.
    read_as_ace("; #|\nkept := sign.\n; |#\nt := kept.").finds(&[]).writes("type t < kept.");
}

#[test]
fn environments_need_not_match() {
    read(&instances("lex-entries", "e := no such thing.")).lets_through("unknown-status", "lex-entries", "type sign");
    read(":begin :type. t := sign. :end :instance.").lets_through("unmatched-end", ":end :instance.", "type t");
    read(":begin :type. t := sign.").lets_through("unclosed-environment", ":begin :type.", "type t");
    read("t := %suffix (* s) sign.").lets_through("misplaced-affix", "t", "type t < sign.");
}

#[test]
fn files_that_ace_does_without_may_be_missing() {
    read(":include \"gone\". t := sign.").lets_through("missing-include", "\"gone\"", "type t");
    for setting in ["variable-property-mapping", "irregular-forms", "generation-trigger-rules"] {
        read_with(&format!("{setting} := gone."), "", &[]).lets_through("missing-include", "gone", "type sign");
    }
}

#[test]
fn settings_have_the_defaults_of_ace() {
    let types = "semarg := *top*. list := *top*. null := list. cons := *cons*. diff-list := *top*.";
    read_with("semantics-path := A.", types, &[])
        .finds(&[])
        .writes("cons: cons, null: null")
        .writes("invent_top: TRUE");
    read_with("semantics-path := A. invent-ltop := maybe.", types, &[]).lets_through(
        "bad-setting",
        "invent-ltop := maybe.",
        "invent_top: FALSE",
    );
    read_with("semantics-path := A. top-hcons-type := geq.", types, &[]).lets_through(
        "bad-setting",
        "geq",
        "top_relation: none",
    );
    read_with("semantics-path := A. hook-path := HOK.", types, &[]).lets_through("unknown-feature", "HOK", "<HOK>");
}

#[test]
fn a_configuration_has_slips_too() {
    read_with("orth-path := A", "", &[]).lets_through("unfinished-statement", "orth-path", "orthography := <STEM>");
    let more = [("more.tdl", "orth-path := B.")];
    let outcome = read_with(":begin :config.\n:include \"more\".\n:end :config.\northo-max-rules := 3.\n", "", &more);
    outcome.finds(&[("skipped-statement", ":begin :config."), ("unmatched-end", ":end :config.")]);
    outcome.writes("orthography := <B>").writes("max_affixes := 6");
}

#[test]
fn an_unknown_root_is_left_out() {
    read_with("parsing-roots := root frag.", ":begin :instance. root := sign. :end :instance.", &[]).lets_through(
        "unknown-root",
        "frag",
        "start sign.",
    );
}

#[test]
fn affixes_and_tables_have_slips_too() {
    let rule = |affix: &str| instances("lex-rule", &format!("r :=\n{affix}\nsign."));
    read(&rule("%suffix ( s)")).lets_through("half-pattern", "s", r#"suffix "" -> "s""#);
    read(&rule("%prefix (* a)\n%suffix (* b)"))
        .finds(&[("repeated-affix", "%suffix (* b)")])
        .writes("suffix \"\" -> \"b\"");
    read("%(letter-set (!p (.)!))").lets_through("bare-parenthesis", "(.)!", r#""(.)!""#);
    read_with("irregular-forms := f.", &rule(""), &[("f", "went r\nate r eat\n")]).lets_through(
        "bad-irregular-line",
        "went r",
        r#"suffix "" -> """#,
    );
    read_with("preprocessor := f.", "", &[("f", "oops\n:,\n")]).lets_through(
        "skipped-statement",
        "oops",
        "split: \",\"",
    );
    read_with("variable-property-mapping := f.", "", &[("f", "a <> b c\n")])
        .finds(&[("bad-vpm", "a <> b c")])
        .lacks("vpm");
}
