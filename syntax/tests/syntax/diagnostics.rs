//! Diagnostics as text and as JSON.

use gelid_syntax::{Diagnostic, Sources, Span};

#[test]
fn labels_show_their_files_and_lines() {
    let mut sources = Sources::default();
    let first = sources.add("a.gel", &format!("{}word 日本 := x.", "\n".repeat(11)));
    let second = sources.add("b.gel", "type x.");
    let error = Diagnostic::error("clash", "no value").label(Span::new(first, 26..27), "here");
    let error = error.label(Span::new(second, 5..6), "there").note("a fact").help("a hint");
    let expected = "\
error[clash]: no value
    ╭─[ a.gel:12:12 ]
    │
 12 │ word 日本 := x.
    │              ┬
    │              ╰── here
    │
    ├─[ b.gel:1:6 ]
    │
  1 │ type x.
    │      ┬
    │      ╰── there
────╯
  note: a fact
  help: a hint
";
    assert_eq!(error.render(&sources, false), expected);
    let coloured = error.render(&sources, true);
    let plain: String =
        coloured.split('\x1b').map(|part| part.split_once('m').map_or(part, |(_, rest)| rest)).collect();
    assert_ne!(coloured, plain);
    assert!(plain.lines().map(str::trim_end).eq(expected.lines()), "{plain}");
}

#[test]
fn a_diagnostic_needs_no_label() {
    let warning = Diagnostic::warning("idle", "nothing to do").help("add a rule");
    assert_eq!(warning.render(&Sources::default(), false), "warning[idle]: nothing to do\n  help: add a rule\n");
}

#[test]
fn long_lines_are_clipped_around_each_label() {
    let mut sources = Sources::default();
    let source = sources.add("long.gel", &format!("first{0}middle{0}", "é".repeat(50_000)));
    let error = Diagnostic::error("far", "apart").label(Span::new(source, 100_005..200_000), "one");
    let text = error.label(Span::new(source, 0..5), "two").render(&sources, false);
    assert!(text.contains("long.gel:1:50006 ") && text.contains("émiddleé") && text.contains(" firsté"), "{text}");
    assert!(text.lines().all(|line| line.chars().count() < 150));
}

#[test]
fn json_is_one_line_with_columns_in_characters() {
    let mut sources = Sources::default();
    let source = sources.add("a.gel", "\néé x");
    let error = Diagnostic::error("bad", "two\nlines").label(Span::new(source, 6..7), "here");
    let expected = concat!(
        r#"{"severity":"error","code":"bad","message":"two\nlines","#,
        r#""labels":[{"file":"a.gel","line":2,"column":4,"message":"here"}],"notes":[],"help":null}"#
    );
    assert_eq!(error.to_json(&sources), expected);
}
