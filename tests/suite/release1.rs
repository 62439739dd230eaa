//! A program written against release 1's whole public API. It must keep compiling and passing as it stands.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{self, Write};
use std::ops::{ControlFlow, Range};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use gelid::mrs::{Argument, Constraint, Mrs, Predication, Variable};
use gelid::{
    Audit, BigUint, Change, ChangeKind, Coverage, Derivation, Diagnostic, Document, Edge, Error, ErrorKind,
    Expectation, Explanation, Formalism, Format, Generator, Grammar, Item, Label, Limits, Lines, Model, Parse, Parser,
    Phrase, Plan, Query, Question, Reading, Record, Run, Sentences, Settings, Severity, SourceId, Sources, Span,
    Statistics, Suite, Tree, Update, Value, View, World, WriteError,
};

use crate::harness::{Scratch, project};

type Outcome = Result<(), Box<dyn std::error::Error>>;

const DOGS: &str = "start S. semantics sem.
word dogs := NP[num: pl, sem: dog].
word bark := VP[num: pl, sem: bark].
word barks := VP[num: sg, sem: bark].
rule Clause := S[sem: application(@P, @X)] --> NP[num: @N, sem: @X] + VP[num: @N, sem: @P].
world bark := {dog}.";

fn dogs() -> Grammar {
    Grammar::from_source("dogs.gel", DOGS).unwrap()
}

macro_rules! implement {
    ($bound:path: $($type:ty),+) => {
        const _: () = {
            const fn holds<T: $bound>() {}
            $(holds::<$type>();)+
        };
    };
}

trait Shared: Send + Sync + Unpin + Debug {}
impl<T: Send + Sync + Unpin + Debug> Shared for T {}
trait Data: Shared + Clone + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Shared + Clone + UnwindSafe + RefUnwindSafe + 'static> Data for T {}

implement!(Data: Argument, Audit, Change, ChangeKind, Constraint, Diagnostic, Error, ErrorKind,
    Expectation, Formalism, Format, Item, Label, Limits, Mrs, Phrase, Predication, Question, Record,
    Run, Settings, Severity, SourceId, Sources, Span, Statistics, Suite, Variable, View);
implement!(Data: Coverage, Derivation, Edge, Explanation, Grammar, Model, Plan, Reading, Update,
    Value, World, Query<'static>, Tree<'static>);
implement!(Shared: Parse, Parser<'static>, Generator<'static>, WriteError);
implement!(UnwindSafe: Parse, Lines<&'static [u8]>);
implement!(RefUnwindSafe: Parse, Lines<&'static [u8]>);
implement!(Send: Document, Lines<io::Stdin>);
implement!(Sync: Lines<io::Stdin>);
implement!(Debug: Document, Sentences<'static, 'static>);
implement!(Copy: ChangeKind, ErrorKind, Formalism, Format, Severity, SourceId, Span, Tree<'static>);
implement!(Eq: Argument, ChangeKind, Constraint, Derivation, Diagnostic, Edge, ErrorKind, Expectation,
    Formalism, Format, Label, Mrs, Phrase, Predication, Record, Run, Variable);
implement!(Ord: Severity, SourceId, Span);
implement!(Hash: Derivation, Edge, SourceId, Span);
implement!(Default: Format, Limits, Mrs, Question, Run, Settings, SourceId, Sources, Span, Statistics,
    View);
implement!(Display: Audit, Derivation, Edge, Expectation, Mrs, Plan, Statistics, Value);
implement!(std::error::Error: Diagnostic, Error, WriteError);

/// A longer borrow serves where a shorter one is asked for.
#[expect(dead_code, reason = "it only has to compile")]
fn shorten<'a>(query: Query<'static>, tree: Tree<'static>) -> (Query<'a>, Tree<'a>) {
    (query, tree)
}

#[test]
fn sources_and_diagnostics() -> Outcome {
    let mut sources = Sources::default();
    let source: SourceId = sources.add("text", "one\ntwo three");
    let span = Span { source, start: 4_u32, end: 7_u32 }.to(Span::new(source, 8..13));
    let text: Arc<str> = sources.text(source);
    assert_eq!((sources.name(source), text.len()), ("text", 13));
    assert_eq!((sources.snippet(span), sources.position(span)), ("two three", (2_usize, 1_usize)));
    let file: SourceId = sources.read(&project("grammars/starter/suite.txt"))?;
    assert_eq!(sources.names().last(), Some(sources.name(file)));

    let mut warning = Diagnostic::warning("slip", "a slip").label(span, "here").note("a note");
    warning.labels.push(Label { span, message: String::from("again") });
    let Diagnostic { severity, code, message, labels, notes, help, .. } = warning.clone().help("mend");
    let code: &'static str = code;
    assert_eq!((code, &*message, labels.len(), notes.len()), ("slip", "a slip", 2, 1));
    assert_eq!(help, Some(String::from("mend")));
    match severity {
        Severity::Warning => assert!(!warning.is_error()),
        Severity::Error => panic!("a warning is no error"),
    }
    assert!(warning.render(&sources, false).contains("text:2:1"));
    assert!(warning.to_json(&sources).starts_with(r#"{"severity":"warning","code":"slip""#));
    assert!(Diagnostic::error("typo", "a typo").suggest("dgo", ["dog"]).help.is_some());

    let lines: Vec<String> = Lines::new(&b"caf\xe9\r\nnoir"[..]).collect::<io::Result<_>>()?;
    assert_eq!(lines, ["café", "noir"]);
    Ok(())
}

#[test]
fn loading_and_checking() -> Outcome {
    let kinds = ["g.gel", "g.stuf", "g.fcfg", "g.cfg", "config.tdl"].map(Formalism::of);
    let expected = [Formalism::Gel, Formalism::Stuf, Formalism::Fcfg, Formalism::Cfg, Formalism::Tdl];
    assert_eq!(kinds, expected.map(Some));
    let grammar: Grammar = Grammar::load(Scratch::with_grammar(DOGS).path().join("g.gel"))?;
    let warnings: &[Diagnostic] = grammar.warnings();
    assert!(warnings.is_empty());
    assert_eq!(grammar.sources().names().count(), 1);
    assert_eq!(grammar.rules().collect::<Vec<&str>>(), ["Clause"]);
    assert!(grammar.vocabulary().any(|word: &str| word == "barks"));
    assert!(grammar.to_gel().starts_with("start S."));
    let audit: Audit = grammar.check()?;
    assert_eq!(audit.warnings(), []);

    let error: Error = Grammar::from_source("bad.gel", "word a := Noun(sg).").unwrap_err();
    assert_eq!((error.kind(), error.diagnostics()[0].code), (ErrorKind::Input, "unknown-template"));
    assert_eq!(error.sources().names().collect::<Vec<_>>(), ["bad.gel"]);
    assert!(matches!(WriteError::from(error), WriteError::Readings(_)));
    assert!(matches!(WriteError::from(io::Error::other("full")), WriteError::Io(_)));
    Ok(())
}

struct Host<'g> {
    parser: Parser<'g>,
}

#[test]
fn parsing() -> Outcome {
    let grammar = dogs();
    let mut settings = Settings::default();
    settings.plain = false;
    settings.remember = true;
    settings.limits.timeout = None::<Duration>;
    settings.limits.max_steps = 10_000_u64;
    let mut host = Host { parser: grammar.parser(settings.clone()) };
    let mut seen: Vec<Derivation> = Vec::new();
    host.parser.trace("dogs bark", |derivation| seen.push(derivation))?;
    assert!(seen.iter().any(|derivation| derivation.rule() == "Clause"));
    let mut statistics = Statistics::default();
    statistics.merge(&host.parser.statistics());
    assert!(statistics.edges() > 0_u64 && statistics.unifications() > 0_u64);

    let parse: Parse = host.parser.parse("dogs bark")?;
    drop(host);
    let tokens: &[String] = parse.tokens();
    assert_eq!(tokens, ["dogs", "bark"]);
    assert_eq!((parse.count()?, parse.counts_by_listing()), (BigUint::from(1_u8), false));
    let reading: Reading = parse.readings().next().unwrap()?;
    assert_eq!((reading.tokens(), reading.rank()), (tokens, 0_i64));
    assert_eq!(reading.meaning().unwrap().to_notation(), "bark(dog)");
    assert!(reading.value().get("sem").is_some() && reading.mrs().is_err());
    let tree: Tree<'_> = reading.tree();
    let covers: &[usize] = tree.covers();
    assert_eq!((tree.rule(), tree.label(), covers), ("Clause", String::from("S"), &[0, 1][..]));
    let daughters: Vec<Tree<'_>> = tree.daughters();
    assert_eq!(daughters[0].word(), Some(String::from("dogs")));
    assert_eq!(daughters[0].value().get("num").unwrap().as_atom(), Some("pl"));
    assert!(!daughters[0].is_token() && tree.context().is_empty());

    let unknown = grammar.parse("cats bark")?;
    let words: Vec<&str> = unknown.unknown_words();
    let (warnings, sources): (Vec<Diagnostic>, Sources) = unknown.warnings("<input>");
    assert_eq!(words, [sources.snippet(warnings[0].labels[0].span)]);

    settings.limits.max_edges = 1_usize;
    let stopped = grammar.parser(settings).parse("dogs bark");
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Limit);
    let mut limits = Limits::default();
    limits.interrupt = Some(Arc::new(AtomicBool::new(true)));
    let endless = Grammar::from_source("loop.gel", "Loop(@X) := Loop(<@X>).")?;
    let stopped = endless.query().with_limits(limits).values("Loop(a)");
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Interrupted);
    Ok(())
}

#[test]
fn names_outlive_their_values_and_grammars() -> Outcome {
    let (features, atom): (Vec<&'static str>, Option<&'static str>) = {
        let values: Vec<Value> = Grammar::empty().eval("[plumage: iridescent]")?;
        (values[0].features(), values[0].get("plumage").unwrap().as_atom())
    };
    dogs().parse("dogs bark")?;
    assert_eq!((features, atom), (vec!["plumage"], Some("iridescent")));
    Ok(())
}

#[test]
fn models_and_queries() -> Outcome {
    let grammar = dogs();
    let model: Model = grammar.model("dogs bark")?.with_limits(Limits::default());
    let edges: Vec<Edge> = model.edges();
    let tokens: &[String] = model.tokens();
    assert_eq!((edges.len(), tokens.len(), model.grammar().rules().count()), (2, 2, 1));
    let mut update: Update = model.evaluate("Clause")?;
    update.retain(|derivation: &Derivation| derivation.members().len() == 2);
    let mother: &Edge = update.derivations()[0].mother();
    let value: &Value = mother.value();
    assert_eq!((mother, mother.covers()), (&update.edges()[0], &[0, 1][..]));
    assert_eq!(value.get("cat").unwrap().as_atom(), Some("S"));
    let applied: Model = model.apply(&update)?;
    assert!(applied.evaluate("Clause")?.is_empty());
    let derivations: Vec<Derivation> = applied.derivations()?;
    assert!(derivations.contains(&update.derivations()[0]));

    let world: World = grammar.world(None::<&Path>)?;
    let (warnings, _): (&[Diagnostic], &Sources) = world.warnings();
    assert!(!world.is_empty() && warnings.is_empty());
    let query: Query<'_> = grammar.query().with_name("<query>").with_world(&world);
    let reading = applied.parse()?.readings().next().unwrap()?;
    assert_eq!(query.answer(&reading)?.as_truth(), Some(true));
    let query = query.with_model(&model.complete()?)?;
    assert_eq!(query.values("cardinality(nodes)")?[0].to_string(), "3");
    let mut seen = 0;
    query.for_each("[a: x] | [b: y]", |_: Value| {
        seen += 1;
        ControlFlow::Break(())
    })?;
    assert_eq!(seen, 1);

    let theory = Grammar::load(project("grammars/theories/append.gel"))?;
    let clauses: Vec<String> = theory.clauses();
    let solutions: Vec<Value> = theory.solve("append[whole: <a>]")?.collect::<Result<_, Error>>()?;
    let again = theory.query().solve(&String::from("append[whole: <a>]"))?;
    assert_eq!((clauses.is_empty(), solutions.len(), again.count()), (false, 2, 2));
    Ok(())
}

#[test]
fn generating_and_explaining() -> Outcome {
    let grammar = dogs();
    assert_eq!(grammar.generate("application(bark, dog)")?, ["dogs bark"]);
    let mut generator: Generator<'_> = grammar.generator(Limits::default())?;
    let plan: &Plan = generator.plan()?;
    assert_eq!(plan.order("Clause").map(|order: Vec<usize>| order.len()), Some(2));
    assert_eq!(plan.warnings(), Vec::<Diagnostic>::new());
    let mut generator = generator.without_plan();
    let mut sentences: Sentences<'_, '_> = generator.sentences("application(bark, dog)")?;
    assert_eq!(sentences.next().transpose()?, Some(String::from("dogs bark")));
    assert!(sentences.edges() > 0_usize);
    drop(sentences);
    assert_eq!(generator.language()?.count(), 1);
    assert_eq!(generator.sample(7_u64)?.next().unwrap()?, "dogs bark");

    let tokens: Range<usize> = 0..2;
    assert_eq!(Phrase::from("dogs barks"), Phrase::Words(String::from("dogs barks")));
    let mut question = Question::default();
    question.rule = Some(String::from("Clause"));
    question.phrase = Some(Phrase::Tokens(tokens));
    question.most = 1_usize;
    question.limits = Limits::default();
    let explanation: Explanation = grammar.why("dogs barks", &question)?;
    let findings: &[Diagnostic] = explanation.findings();
    assert!(!explanation.sources().snippet(findings[0].labels[0].span).is_empty());
    assert!(explanation.render(false).contains(explanation.summary()));
    let mut page = Vec::new();
    explanation.write_html(&mut page)?;
    assert!(String::from_utf8(page)?.contains("</html>"));
    Ok(())
}

#[test]
fn views() -> Outcome {
    use Format::*;
    let all: &[(&str, Format)] = Format::ALL;
    for format in [Tree, Avm, Brackets, Json, Sem, Mrs, Derivation, Latex, Svg, Html, Dot] {
        assert!(all.iter().any(|&(_, known)| known == format));
    }
    let parse = dogs().parse("dogs bark")?;
    let error = Grammar::empty().eval("[").unwrap_err();
    let mut view = View::new(Brackets);
    view.most = Some(1_usize);
    view.colour = false;
    view.width = Some(80_usize);
    view.rules = false;
    view.path = Vec::<String>::new();
    view.hide_matrices = true;
    view.hide_meanings = true;
    let mut out = Vec::new();
    view.write(&parse, &mut out as &mut dyn Write)?;
    view.write_failure("[", &error, &mut out)?;
    view.write_value(&Grammar::empty().eval("sg")?[0], &mut out)?;
    assert!(String::from_utf8(out)?.starts_with("(S (NP dogs) (VP bark))\n"));

    view.format = Svg;
    let mut document: Document = view.document().unwrap();
    document.add(&parse)?;
    document.add_failure("[", &error);
    let mut out = Vec::new();
    document.write(&mut out)?;
    assert!(String::from_utf8(out)?.contains("</svg>"));
    Ok(())
}

#[test]
fn suites_and_runs() -> Outcome {
    let grammar = dogs();
    let parse = grammar.parse("dogs bark")?;
    let suite = Suite::from_source("dogs.txt", "1: dogs bark\ndogs bark");
    let item: &Item = &suite.items()[0];
    let Item { sentence, expected, line, mrs, .. } = item.clone();
    assert_eq!((suite.name(), &*sentence, line, mrs), ("dogs.txt", "dogs bark", 1_usize, Vec::new()));
    assert_eq!(expected, Expectation::Exactly(1_u8.into()));
    assert!(Expectation::AtLeastOne.is_met_by(&parse.count()?));
    assert_eq!(item.missing_mrs(&parse)?, Vec::<&Mrs>::new());
    assert!(!Suite::load(project("grammars/starter/suite.txt"))?.items().is_empty());

    let mut coverage = Coverage::new(&grammar);
    coverage.add(&parse)?;
    let unused: [Vec<(&str, Span)>; 2] = [coverage.unused_rules(), coverage.unused_words()];
    assert_eq!((unused[0].len(), unused[1][0].0), (0, "barks"));

    let scratch = Scratch::new();
    let mut run = Run::default();
    run.insert("dogs bark", Record::of(&parse)?);
    run.save(scratch.path().join("run.jsonl"))?;
    assert_eq!(Run::load(scratch.path().join("run.jsonl"))?, run);
    assert_eq!(run.sentences().collect::<Vec<&str>>(), ["dogs bark"]);
    let earlier: &Record = run.get("dogs bark").unwrap();
    assert_eq!(Record::stopped().change_since(earlier).unwrap().kind, ChangeKind::Stopped);
    let change = Record::of(&grammar.parse("dogs barks")?)?.change_since(earlier);
    let Change { kind, before, after, trees, meanings, .. } = change.unwrap();
    let gone: [(Vec<String>, Vec<String>); 2] = [trees, meanings];
    assert_eq!((kind, before, after), (ChangeKind::Lost, Some(1_u8.into()), Some(BigUint::ZERO)));
    assert!(![ChangeKind::Gained, ChangeKind::Tree, ChangeKind::Meaning].contains(&kind));
    assert_eq!(gone.map(|(old, _)| old), [["(S:Clause (NP dogs) (VP bark))"], ["application(bark, dog)"]]);
    Ok(())
}

#[test]
fn meanings_as_mrs() -> Outcome {
    let text = "[ LTOP: h0 INDEX: e2 [ e TENSE: past ] \
        RELS: < [ _Rain_v_rel LBL: h1 ARG0: e2 CARG: \"x\" ] > HCONS: < h0 qeq h1 > ]";
    let mrs: Mrs = text.parse::<Mrs>().map_err(|error: Error| error)?;
    assert!(mrs.is_isomorphic(&mrs.to_string().parse()?));
    let Variable { sort, properties, .. } = mrs.variables()[mrs.index().unwrap()].clone();
    assert_eq!((&*sort, properties), ("e", vec![(String::from("TENSE"), String::from("past"))]));
    assert_eq!(mrs.predications()[0].normal_predicate(), "_rain_v");
    let Predication { predicate, quoted, label, arguments, .. } = mrs.predications()[0].clone();
    assert_eq!((predicate.to_lowercase(), quoted), (String::from("_rain_v_rel"), false));
    for (role, argument) in arguments {
        match argument {
            Argument::Variable(variable) => assert_eq!((&*role, Some(variable)), ("ARG0", mrs.index())),
            Argument::Constant(text) => assert_eq!((role, text), ("CARG".to_owned(), "x".to_owned())),
        }
    }
    let Constraint { left, relation, right, .. } = mrs.handle_constraints()[0].clone();
    assert_eq!((Some(left), relation, right), (mrs.top(), String::from("qeq"), label));
    assert_eq!(mrs.individual_constraints(), []);
    Ok(())
}
