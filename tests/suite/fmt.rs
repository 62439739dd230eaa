//! `gelid fmt` changes no meaning, settles at once, and keeps what is not layout.

use std::fs;
use std::path::Path;

use gelid::{Grammar, Loader};

use crate::harness::{Scratch, project};

fn tidy(text: &str) -> String {
    String::from_utf8(gelid::format(Path::new("g.gel"), text.as_bytes(), &Loader::default()).unwrap()).unwrap()
}

#[test]
fn spaces_and_indents_are_set_and_comments_stay() {
    let typed = "\n% types\ntype a<b .type b.\n\n\n\nword x:=N[ l :< a,..@R >,f:@R .g]&[n:-1] .   % why\n";
    let typed = typed.replace(".type", ". type") + "rule R:=id S-->{a:A?,\n% next\n\tB*};\nlp{a<B}. rule E := E -->.";
    let expected = "% types\ntype a < b.\ntype b.\n\nword x := N[l: <a, ..@R>, f: @R.g] & [n: -1].   % why\n\
                    rule R := id S --> {a: A?,\n  % next\n  B*};\n  lp {a < B}.\nrule E := E --> .\n";
    assert_eq!(tidy(&typed), expected);
}

#[test]
fn any_spacing_of_our_grammars_means_the_same_and_settles() {
    let mut chance = fastrand::Rng::with_seed(1);
    let printed = |text: &str| Grammar::from_source("g.gel", text).unwrap().to_gel();
    for name in ["english", "dutch", "german", "binding", "ask/questions", "starter/grammar"] {
        let source = fs::read_to_string(project(&format!("grammars/{name}.gel"))).unwrap();
        assert_eq!(tidy(&source), source, "{name} is laid out");
        for _ in 0..4 {
            let mut respace = |line: &str| match line.contains(['%', '"', '\'']) {
                true => format!("{line}\n"),
                false => {
                    line.split(' ')
                        .map(|word| word.to_owned() + chance.choice([" ", "  ", "\n", "\t"]).unwrap())
                        .collect::<String>()
                        + "\n"
                }
            };
            let messy: String = source.lines().map(&mut respace).collect();
            let once = tidy(&messy);
            assert_eq!(tidy(&once), once);
            assert_eq!(printed(&once), printed(&messy));
        }
    }
}

#[test]
fn encodings_and_line_ends_stay() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let cases = [
        (b"word s\xfbr:=A.\r\n% \xe9t\xe9\r\n".to_vec(), b"word s\xfbr := A.\r\n% \xe9t\xe9\r\n".to_vec()),
        ("\u{feff}word e\u{301}:=A.".into(), "\u{feff}word e\u{301} := A.\n".into()),
        (utf16("\u{feff}word 狗:=A.\n"), utf16("\u{feff}word 狗 := A.\n")),
    ];
    for (typed, expected) in cases {
        let scratch = Scratch::new();
        scratch.write("g.gel", &typed);
        let check = scratch.run(&["fmt", "--check", "g.gel"]);
        assert_eq!((check.code, &check.stdout[..]), (Some(1), "g.gel\n"));
        assert_eq!(scratch.run(&["fmt", "g.gel"]).code, Some(0));
        assert_eq!(fs::read(scratch.path().join("g.gel")).unwrap(), expected);
    }
}

#[test]
fn a_broken_file_is_left_alone_and_the_next_is_done() {
    let scratch = Scratch::with_grammar("word  a := N[num sg].");
    let run = scratch.write("h.gel", "include  \"gone.gel\".").run(&["fmt", "g.gel", "h.gel"]);
    let read = |name| fs::read_to_string(scratch.path().join(name)).unwrap();
    assert_eq!(
        (run.code, read("g.gel"), read("h.gel")),
        (Some(2), "word  a := N[num sg].".into(), "include \"gone.gel\".\n".into())
    );
}
