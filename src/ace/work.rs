//! Parsing and generating for one input.

use gelid::inspect::Kind;
use gelid::{Error, Format, Generator, Grammar, Parser, Reading, Settings, Token, Tree, Value, View};

use super::answer::{Answer, Found, quote};
use super::options::{Options, Typed};

pub struct Worker<'g> {
    grammar: &'g Grammar,
    options: &'g Options,
    parser: Parser<'g>,
    generator: Option<Generator<'g>>,
    /// The starts with their names, where derivations are to name them.
    roots: Vec<(String, Value)>,
}

impl<'g> Worker<'g> {
    pub fn new(grammar: &'g Grammar, options: &'g Options) -> Result<Self, Error> {
        let mut settings = Settings::default();
        settings.limits = options.limits();
        settings.yy = options.yy;
        let generator = options.generate.then(|| grammar.generator(options.limits())).transpose()?;
        let generator = generator.map(|generator| generator.partial(true).triggers(true));
        let mut starts = if options.rooted_derivations { grammar.items(Kind::Start) } else { Vec::new() };
        starts.sort_by_key(|start| start.definitions().first().map(|definition| definition.name));
        let mut roots = Vec::new();
        for start in starts {
            roots.extend(start.values()?.into_iter().map(|value| (start.name().to_owned(), value)));
        }
        Ok(Self { grammar, options, parser: grammar.parser(settings), generator, roots })
    }

    /// Adds the results for an answer's input. Those found before an error stay.
    pub fn fill(&mut self, answer: &mut Answer) -> Result<(), String> {
        if answer.input.trim().is_empty() {
            return Err("the input is empty".into());
        }
        let Some(generator) = &mut self.generator else { return self.parse(answer) };
        for sentence in generator.sentences(&answer.input).map_err(message)?.take(self.options.most()) {
            answer.results.push(Found { surface: Some(sentence.map_err(message)?), ..Found::default() });
        }
        Ok(())
    }

    fn parse(&mut self, answer: &mut Answer) -> Result<(), String> {
        let (options, text) = (self.options, &answer.input);
        if options.tsdb_stdout || options.max_words.is_some() {
            let initial = if options.yy { Token::read_yy(text) } else { self.grammar.initial_tokens(text) };
            let initial = initial.map_err(message)?;
            if options.max_words.is_some_and(|most| initial.len() > most) {
                return Err(format!("too many words ({})", initial.len()));
            }
            answer.tokens = Some([initial, self.parser.tokens(text).map_err(message)?].map(|it| Token::write_yy(&it)));
        }
        let parse = self.parser.parse(text).map_err(message)?;
        if let Some(word) = parse.unknown_words().first() {
            return Err(format!("post-reduction lexical gap: no word for `{word}`"));
        }
        for reading in parse.readings().take(options.most()) {
            answer.results.push(self.describe(&reading.map_err(message)?).map_err(message)?);
        }
        Ok(())
    }

    fn describe(&self, reading: &Reading) -> Result<Found, Error> {
        let options = self.options;
        // A grammar without MRSs has its meaning in their place.
        let mrs = match View::new(Format::Mrs).line(reading) {
            Err(error) if error.diagnostics()[0].code == "no-mrs" => View::new(Format::Sem).line(reading),
            line => line,
        };
        let mut derivation = reading.derivation(|node| self.type_of(node));
        let fits = |(_, start): &&(String, Value)| start.unify(&reading.value()).is_ok_and(|both| !both.is_empty());
        if let Some((name, _)) = self.roots.iter().find(fits) {
            derivation = format!("({name} {derivation})");
        }
        let tree = options.report_labels.then(|| labels(reading.tree()));
        Ok(Found { surface: None, mrs: Some(mrs?), derivation: Some(derivation), tree, score: reading.score() })
    }

    fn type_of(&self, node: Tree) -> Option<String> {
        let kind = if node.word().is_some() { Kind::Entry } else { Kind::Rule };
        self.options.udx.filter(|&typed| typed == Typed::All || kind == Kind::Entry)?;
        let item = self.grammar.look_up(node.rule()).into_iter().find(|item| item.kind() == kind)?;
        Some(item.parents().first()?.name().to_owned())
    }
}

fn message(error: Error) -> String {
    error.to_string()
}

fn labels(tree: Tree) -> String {
    let below = |daughter| stacker::maybe_grow(128 << 10, 2 << 20, || format!(" {}", labels(daughter)));
    let word = tree.word().map(|word| format!(" ({})", quote(&word)));
    format!("({}{})", quote(&tree.label()), word.unwrap_or_else(|| tree.daughters().into_iter().map(below).collect()))
}
