//! All that a user can do with an input, for the fuzzer and for the inputs that it found. Only a panic is a fault.

use std::{fs, io};

use gelid::mrs::Mrs;
use gelid::{Diagnostic, Error, Format, Grammar, Limits, Loader, Question, Settings, Sources, Token, View};

/// A DELPH-IN grammar is several files, with a form feed between each two.
const TDL_FILES: &str =
    "config.tdl main.tdl types.tdl lexicon.tdl inflection.tdl tokenizer.rpp properties.vpm irregular.tab";
const TEMPLATES: &str = "
    type agr. type sg < agr. type pl < agr. type sign := [agr: agr].
    Append(<>, @L) := @L. Append(<@H, ..@T>, @L) := <@H, ..Append(@T, @L)>.
    world dog := {fido, rex}. world chase := {<fido, rex>}.
    word a := N[num: sg]. rule Pair := N --> N + N.";

/// Gives whether the input was accepted. `kind` is a grammar's extension, or `mrs`, `eval`, `formula`, `yy`, `mapping` or `mem`.
pub fn exercise(kind: &str, input: &[u8]) -> bool {
    let text = String::from_utf8_lossy(input);
    let outcome = match kind {
        // An MRS is written on one line, even where a string in it has several.
        "mrs" => text.replace(['\n', '\r'], " ").parse().map(|mrs: Mrs| {
            assert!(mrs.to_string().parse::<Mrs>().unwrap().is_isomorphic(&mrs));
        }),
        "eval" => evaluate(&text),
        "formula" => evaluate(&format!("`{text}`")),
        "yy" => Token::read_yy(&text).and_then(|tokens| {
            assert_eq!(Token::read_yy(&Token::write_yy(&tokens))?.len(), tokens.len());
            let mut settings = Settings::default();
            settings.limits = limits();
            Grammar::from_source("templates.gel", TEMPLATES)?.parser(settings).parse_tokens(&tokens)?.count().map(drop)
        }),
        "mapping" => {
            Grammar::from_source("mapping.gel", &format!("word a := N. word b := N. {text}")).and_then(|it| run(&it))
        }
        "mem" => {
            let mut loader = Loader::default();
            let (folder, config) = (
                env!("CARGO_MANIFEST_DIR").trim_end_matches("/tests/fuzz"),
                include_str!("../../grammars/tdl/config.tdl"),
            );
            let path = format!("{folder}/grammars/tdl/config.tdl");
            loader.set_text(&path, &format!("{config}\nmaxent-model := \"fuzzed.mem\"."));
            loader.set_text(format!("{folder}/grammars/tdl/fuzzed.mem"), &text);
            Grammar::load_with(path, &loader)
                .and_then(|it| it.parse("Otters swim.")?.readings().try_for_each(|it| it.map(drop)))
        }
        "tdl" => {
            let folder = tempfile::tempdir().unwrap();
            for (name, contents) in TDL_FILES.split(' ').zip(input.split(|&byte| byte == 0x0c)) {
                fs::write(folder.path().join(name), contents).unwrap();
            }
            Grammar::load(folder.path().join("config.tdl")).and_then(|grammar| run(&grammar))
        }
        _ => Grammar::from_source(&format!("input.{kind}"), &text).and_then(|grammar| run(&grammar)),
    };
    outcome.map_err(|error| show(error.diagnostics(), error.sources())).is_ok()
}

fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.max_edges = 100;
    limits.max_steps = 2000;
    limits
}

fn show(diagnostics: &[Diagnostic], sources: &Sources) {
    for diagnostic in diagnostics.iter().take(5) {
        assert!(diagnostic.render(sources, false).contains(diagnostic.code));
    }
}

fn evaluate(expression: &str) -> Result<(), Error> {
    thread_local!(static GRAMMAR: Grammar = Grammar::from_source("templates.gel", TEMPLATES).unwrap());
    let grammar = GRAMMAR.with(Grammar::clone);
    let query = grammar.query().with_limits(limits());
    let informed = query.clone().with_world(&grammar.world(None)?).with_model(&grammar.model("a a")?.complete()?)?;
    let values = [query.values(expression), informed.values(expression)];
    for value in values.iter().flatten().flatten().take(5) {
        assert!(!value.to_notation().is_empty());
        if let Err(error) = query.values(&value.to_string()) {
            assert!(!error.diagnostics()[0].code.starts_with("unexpected"), "{value} does not read back");
        }
    }
    values.into_iter().try_for_each(|values| values.map(drop))
}

fn run(grammar: &Grammar) -> Result<(), Error> {
    let converted = grammar.to_gel();
    if let Err(error) = Grammar::from_source("converted.gel", &converted) {
        panic!("the conversion does not load: {error}\n{converted}");
    }
    show(grammar.check()?.warnings(), grammar.sources());
    let mut words: Vec<_> = grammar.vocabulary().collect();
    words.sort_unstable();
    let (mut settings, mut question) = (Settings::default(), Question::default());
    (settings.limits, question.limits) = (limits(), limits());
    let sentence = words[..words.len().min(3)].join(" ");
    let parse = grammar.parser(settings.clone()).parse(&sentence)?;
    settings.plain = true;
    assert_eq!(parse.count()?, grammar.parser(settings).parse(&sentence)?.count()?, "{sentence}");
    for &(_, format) in Format::ALL {
        let mut view = View::new(format);
        view.most = Some(1);
        // Not every grammar has what every format needs.
        let _ = view.write(&parse, &mut io::sink());
    }
    assert!(!grammar.why(&sentence, &question)?.render(false).is_empty());
    grammar.generator(limits())?.language()?.next().transpose().map(drop)
}
