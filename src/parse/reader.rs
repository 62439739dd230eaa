//! The work on a sentence before there is a chart: its tokens, its words, and which of those syntax may use.

use std::time::Instant;

use super::automaton::{Automaton, Halt, Method};
use super::lexical::LexicalParser;
use super::statistics::{Phase, Statistics};
use crate::grammar::Compiled;
use crate::input::mapping::Matches;
use crate::input::{Input, Sentence};
use crate::limits::{Limits, Watch};
use crate::machine::Machine;

pub(super) struct Reader<'g> {
    grammar: &'g Compiled,
    pub machine: Machine<'g>,
    matches: Matches,
    pub lexical: Option<LexicalParser<'g>>,
    pub statistics: Statistics,
}

impl<'g> Reader<'g> {
    pub fn new(grammar: &'g Compiled, plain: bool, limits: &Limits) -> Self {
        let automaton = Automaton { grammar, method: if plain { Method::Plain } else { Method::Full } };
        Self {
            grammar,
            machine: Machine::new(&grammar.program, limits),
            matches: Matches::default(),
            statistics: Statistics::default(),
            lexical: grammar.mappings.sifts().then(|| LexicalParser::new(automaton, limits)),
        }
    }

    /// A sentence with its tokens, and no words yet.
    pub fn tokenize(&mut self, input: Input, watch: &Watch) -> Result<Sentence, Halt> {
        self.machine.watch = watch.clone();
        Ok(Sentence::new(self.grammar, input, &mut self.machine, &mut self.matches)?)
    }

    pub fn read(&mut self, input: Input, remember: bool, watch: &Watch) -> Result<Sentence, Halt> {
        if !remember {
            self.matches = Matches::default();
        }
        let clock = &mut Instant::now();
        let mut sentence = self.tokenize(input, watch)?;
        self.statistics.lap(Phase::Tokens, clock);
        sentence.look_up(self.grammar, &mut self.machine, &mut self.matches)?;
        self.statistics.lap(Phase::LookUp, clock);
        if let Some(lexical) = &mut self.lexical {
            lexical.recorder.cache.machine.watch = watch.clone();
            let lexemes = lexical.derive(&sentence, remember)?;
            self.statistics.lap(Phase::Lexical, clock);
            sentence.sift(self.grammar, lexemes, &mut self.machine, &mut self.matches)?;
            self.statistics.lap(Phase::Filters, clock);
        }
        Ok(sentence)
    }
}
