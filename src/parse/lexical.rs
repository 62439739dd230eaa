//! Running the lexical rules apart from the chart, for a grammar that drops words before syntax.
//!
//! Filters judge each derivation on its own and in full, so nothing is packed or deferred here.

use gelid_syntax::Diagnostic;

use super::automaton::{Automaton, Halt};
use super::cache::{Cache, Checkpoint, Reached, SignId, Substance};
use super::closure::Closure;
use super::index::Index;
use super::invocations::Invocation;
use super::record::{LONGEST_CHAIN, Recorder};
use crate::Limits;
use crate::input::{Fate, Lexeme, Sentence, Word, check_dependencies};

pub(super) struct LexicalParser<'g> {
    pub recorder: Recorder<'g>,
    /// With what the cache has to keep for it.
    closure: Option<(Closure, Checkpoint)>,
}

impl<'g> LexicalParser<'g> {
    /// In cells.
    const MOST_REMEMBERED: usize = 4 << 20;

    pub fn new(automaton: Automaton<'g>, limits: &Limits) -> Self {
        Self {
            recorder: Recorder { cache: Cache::new(automaton, limits), index: Index::default(), work: 0 },
            closure: None,
        }
    }

    /// Every derivation from each word, word by word.
    pub fn derive(&mut self, sentence: &Sentence, remember: bool) -> Result<Vec<Lexeme>, Halt> {
        let grammar = self.recorder.cache.automaton.grammar;
        let (mut closure, kept) = match self.closure.take() {
            Some(known) => known,
            None => {
                let rules = (0..).zip(&grammar.rules).filter(|(_, rule)| rule.lexical).map(|(number, _)| number);
                self.recorder.cache.forget(Checkpoint::default());
                (
                    Closure::build(&mut self.recorder, &Vec::from_iter(rules), &mut None)?,
                    self.recorder.cache.checkpoint(),
                )
            }
        };
        if !remember || self.recorder.cache.size() > Self::MOST_REMEMBERED {
            self.recorder.cache.forget(kept);
            closure.forget();
        }
        let lexemes = self.grow(&mut closure, sentence);
        self.closure = Some((closure, kept));
        lexemes
    }

    fn grow(&mut self, closure: &mut Closure, sentence: &Sentence) -> Result<Vec<Lexeme>, Halt> {
        let grammar = self.recorder.cache.automaton.grammar;
        let bare = |(number, word): (u32, &Word)| {
            let fate = if word.affixes.is_empty() { Fate::Kept } else { Fate::Unfinished };
            Lexeme { word: number, step: None, value: word.value.clone(), inflected: 0, branched: false, fate }
        };
        let mut stems: Vec<_> = (0..).zip(&sentence.words).map(bare).collect();
        let is_token = |stem: &Lexeme| grammar.lexicon.is_token(sentence.words[stem.word as usize].entry);
        if grammar.mappings.dependencies.early {
            let places: Vec<_> = (0..stems.len()).filter(|&place| !is_token(&stems[place])).collect();
            check_dependencies(grammar, &mut stems, &places, &mut self.recorder.cache.machine);
        }
        self.recorder.index.baseline = self.recorder.size();
        let mut lexemes = Vec::new();
        for stem in stems {
            let grows = !is_token(&stem) && !matches!(stem.fate, Fate::Unmet(_));
            lexemes.push(stem);
            if grows {
                self.close(closure, sentence, &mut lexemes)?;
            }
        }
        Ok(lexemes)
    }

    /// Adds all that the rules make of the last lexeme, which is a bare word.
    fn close(&mut self, closure: &mut Closure, sentence: &Sentence, lexemes: &mut Vec<Lexeme>) -> Result<(), Halt> {
        let grammar = self.recorder.cache.automaton.grammar;
        let first = lexemes.len() - 1;
        let number = lexemes[first].word;
        let word = &sentence.words[number as usize];
        let spans = word.vertices == (0..sentence.tokens.len() as u32);
        // The sign of each lexeme from the first on.
        let mut signs = vec![self.recorder.cache.add_sign(word.value.clone(), Substance::Overt)];
        // Going deep first finds a runaway rule soon.
        let mut agenda = vec![(first, 0)];
        while let Some((daughter, depth)) = agenda.pop() {
            let sign = signs[daughter - first];
            let before = lexemes[daughter].inflected;
            for (invocation, inflected) in invocations(closure, &mut self.recorder.cache, sign, word, before) {
                self.recorder.count_work()?;
                let rule = self.recorder.cache.expected(invocation.expected).state.rule;
                if grammar.rules[rule as usize].spanning && !spans {
                    continue;
                }
                for place in self.recorder.cache.meet(invocation.expected, sign)? {
                    let transition = self.recorder.cache.transitions[place as usize];
                    let Reached::Sign(mother) = transition.reached else { continue };
                    let is_mother = |at: usize| signs[at - first] == mother && lexemes[at].inflected == inflected;
                    let below = |&at: &usize| lexemes[at].step.map(|(_, daughter)| daughter as usize);
                    // A derivation through its own mother would repeat without end.
                    if std::iter::successors(Some(daughter), below).any(is_mother) {
                        continue;
                    }
                    self.check_limits(rule, lexemes.len(), depth)?;
                    agenda.push((lexemes.len(), depth + 1));
                    signs.push(mother);
                    lexemes.push(Lexeme {
                        word: number,
                        step: Some((rule, daughter as u32)),
                        value: self.recorder.cache.sign(mother).value.clone(),
                        inflected,
                        branched: invocation.branched || transition.caveats.branched,
                        fate: if inflected == word.affixes.len() { Fate::Kept } else { Fate::Unfinished },
                    });
                }
            }
        }
        Ok(())
    }

    fn check_limits(&self, rule: u32, count: usize, depth: u32) -> Result<(), Halt> {
        let name = self.recorder.cache.automaton.grammar.rules[rule as usize].name;
        let most = self.recorder.cache.machine.watch.limits.most_edges();
        let error = if depth >= LONGEST_CHAIN {
            Diagnostic::limit("chain-limit", format!("the rule `{}` is fed forever", name.symbol))
                .help("give the mother a feature that its daughter may not have")
        } else if count >= most {
            Diagnostic::limit("edge-limit", format!("the lexical rules would build more than {most} edges"))
                .help("raise the limit with `--max-edges`")
        } else if self.recorder.is_full() {
            Diagnostic::limit("memory-limit", "the lexical rules would fill the memory")
        } else {
            return Ok(());
        };
        Err(error.label(name.span, format!("`{}` was building the last edge", name.symbol)).into())
    }
}

/// The rules that may take a sign, each with the number of spelling rules that its mother will have undergone.
fn invocations(
    closure: &mut Closure,
    cache: &mut Cache,
    sign: SignId,
    word: &Word,
    inflected: usize,
) -> Vec<(Invocation, usize)> {
    let lexical = &mut closure.lexical;
    let places = lexical.fit(cache, sign).guarded;
    let plain = places.map(|place| (lexical.guarded[lexical.lists[place as usize] as usize].invocation, inflected));
    let spelling = word.affixes.get(inflected).and_then(|rule| closure.spelling.get(rule));
    let mut all: Vec<_> = plain.chain(spelling.into_iter().flatten().map(|&it| (it, inflected + 1))).collect();
    // Filters are not confluent, so the order must not depend on what the quick check has learned.
    all.sort_by_key(|(invocation, _)| invocation.expected.0);
    all
}
