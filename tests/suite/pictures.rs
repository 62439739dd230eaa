//! The formats that draw readings.

use unicode_width::UnicodeWidthStr;

use crate::harness::Scratch;

const CROSSING: &str = r#"start VP.
    word wake := VC[f: @X, g: @X]. word up := PART. word him := NP. word 友達 := NP.
    word "<b>" := NP[f: "</text>"]. word "&" := NP. word "\\input" := NP[f: "%}"].
    rule Particle := V[f: @X, g: @X] --> VC[f: @X] + [NP] + PART.
    rule Object := VP[v: @V, o: @O] --> @V & V + @O & NP."#;

fn draw(format: &str, object: &str) -> String {
    let run =
        Scratch::new().write("g.gel", CROSSING).run(&["parse", "g.gel", "-f", format, &format!("wake {object} up")]);
    assert_eq!((run.code, &*run.stderr), (Some(0), ""));
    run.stdout
}

#[test]
fn every_format_draws_crossing_branches() {
    insta::assert_snapshot!(
        ["tree", "avm", "brackets", "dot", "latex", "svg"].map(|format| draw(format, "him")).join("\n")
    );
}

#[test]
fn words_stay_text() {
    for (format, word, raw, escaped) in [
        ("svg", "<b>", "<b>", "&lt;b&gt;"),
        ("svg", "&", " & ", "&amp;"),
        ("html", "<b>", "<b>", "&lt;b&gt;"),
        ("latex", "\\input", "\\input", "\\textbackslash"),
        ("latex", "&", "{&}", "\\&"),
        ("dot", "<b>", "<b>", "&lt;b&gt;"),
    ] {
        let picture = draw(format, word);
        assert!(!picture.contains(raw) && picture.contains(escaped), "{format} {word}\n{picture}");
    }
}

#[test]
fn wide_scripts_line_up_in_the_terminal() {
    let picture = draw("tree", "友達");
    let lines: Vec<_> = picture.lines().collect();
    let leaves = lines.iter().rposition(|line| line.contains("友達")).unwrap();
    let column = |line: &str, place: usize| line[..place].width();
    let stem = column(lines[leaves - 1], lines[leaves - 1].rfind('│').unwrap());
    assert!((0..2).contains(&(stem - column(lines[leaves], lines[leaves].rfind("up").unwrap()))), "{picture}");
}
