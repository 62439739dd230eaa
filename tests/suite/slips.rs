//! Slips in NLTK, STUF and TDL files are named, and their fixes mend them.

use gelid::{Draft, Loader};

const SLIPS: &[(&str, &str, &str)] = &[
    ("g.cfg", "S --> NP VP", "S -> NP VP"),
    ("g.cfg", "S → NP VP", "S -> NP VP"),
    ("g.cfg", "S -> NP, VP", "S -> NP VP"),
    ("g.cfg", "S -> NP + VP", "S -> NP VP"),
    ("g.cfg", "S -> 'rain'.", "S -> 'rain'"),
    ("g.cfg", "S -> ‘rain’", "S -> 'rain'"),
    ("g.cfg", "% weather\nS -> 'rain'", "# weather\nS -> 'rain'"),
    ("g.fcfg", "S -> N[NUM: sg, PER: 3]", "S -> N[NUM=sg, PER=3]"),
    ("g.fcfg", "S[NUM=@n] -> N[NUM=@n]", "S[NUM=?n] -> N[NUM=?n]"),
    ("g.fcfg", "S -> N[NUM=sg PER=3]", "S -> N[NUM=sg, PER=3]"),
    ("g.fcfg", "S -> N[NUM=sg", "S -> N[NUM=sg]"),
    ("g.stuf", "rain = cat: s.", "rain := cat: s."),
    ("g.stuf", "rain := cat = s.", "rain := cat: s."),
    ("g.stuf", "rain := cat: s & num: sg.", "rain := cat: s, num: sg."),
    ("g.stuf", "rain := cat: s", "rain := cat: s."),
    ("g.tdl", "t = *top*.", "t := *top*."),
    ("g.tdl", "t := *top* & [ A: *top* ].", "t := *top* & [ A *top* ]."),
    ("g.tdl", "t := *top* [ A *top* ].", "t := *top* & [ A *top* ]."),
    ("g.tdl", "t := *top* & [ A *top* B *top* ].", "t := *top* & [ A *top*, B *top* ]."),
];

fn load(name: &str, text: &str) -> Draft {
    let mut loader = Loader::default();
    loader.set_text(name, text);
    loader.set_text("config.tdl", "grammar-top := \"top.tdl\".");
    let lists = "list := *top*. null := list. cons := list & [ FIRST *top*, REST list ].";
    loader.set_text("top.tdl", &format!("string := *top*. {lists}\n:include \"g\"."));
    Draft::load(if name == "g.tdl" { "config.tdl" } else { name }, &loader)
}

#[test]
fn each_slip_has_a_fix_that_loads() {
    let mut faults = Vec::new();
    for &(name, typed, meant) in SLIPS {
        let draft = load(name, typed);
        let mended = draft.diagnostics().iter().find_map(|it| it.fixes.first()).map(|fix| fix.apply(draft.sources()));
        if mended.as_deref() != Some(meant) || load(name, meant).grammar().is_none() {
            faults.push(format!("{typed} gives {mended:?}: {:?}", draft.diagnostics().first()));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
