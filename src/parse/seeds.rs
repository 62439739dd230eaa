//! The edges that a chart begins with: a sentence's words, or the lexemes that the filters have left.

use super::automaton::Halt;
use super::cache::{SignId, Substance};
use super::index::Passive;
use super::record::{Observer, Recorder};
use crate::input::{Fate, Lexeme, Sentence, Word};
use crate::model::{Caveats, Cover, EdgeId, Filler, Link, Source, Stage};

impl Recorder<'_> {
    /// With `whole`, the lexemes that still have spelling rules to undergo are added too, for `why` to look at.
    pub fn seed(&mut self, sentence: &Sentence, whole: bool, observer: &mut Observer) -> Result<(), Halt> {
        match &sentence.lexemes {
            Some(lexemes) => {
                let inner = vec![None; lexemes.len()];
                Seeder { recorder: self, sentence, lexemes, inner }.seed(whole, observer)
            }
            None => self.add_words(sentence, observer),
        }
    }

    fn add_words(&mut self, sentence: &Sentence, observer: &mut Observer) -> Result<(), Halt> {
        let lexical = self.cache.automaton.grammar.rules.iter().any(|rule| rule.lexical);
        // The agenda takes the newest first, so the parse goes from left to right.
        let mut end = sentence.words.len();
        for values in sentence.words.chunk_by(|a, b| (a.entry, &a.tokens) == (b.entry, &b.tokens)).rev() {
            end -= values.len();
            for (number, word) in (end as u32..).zip(values) {
                let (stage, substance) = match self.substance(word) {
                    Substance::Token => (Stage::Token, Substance::Token),
                    overt if lexical => (Stage::Lexical(self.index.chart.affixes(&word.affixes)), overt),
                    overt => (Stage::Phrase, overt),
                };
                let sign = self.cache.word(&word.value, substance);
                let leaf = |target| Link::leaf(target, Source::Word(word.entry as u32, number));
                self.record_edge(Passive { sign, cover: cover(word), stage, depth: 0 }, leaf, observer)?;
            }
        }
        Ok(())
    }

    fn substance(&self, word: &Word) -> Substance {
        if self.cache.automaton.grammar.lexicon.is_token(word.entry) { Substance::Token } else { Substance::Overt }
    }
}

fn cover(word: &Word) -> Cover {
    Cover::span(word.vertices.start, word.vertices.end)
}

struct Seeder<'a, 'g> {
    recorder: &'a mut Recorder<'g>,
    sentence: &'a Sentence,
    lexemes: &'a [Lexeme],
    /// For each lexeme, the edge that it has as a daughter.
    inner: Vec<Option<EdgeId>>,
}

impl Seeder<'_, '_> {
    fn seed(&mut self, whole: bool, observer: &mut Observer) -> Result<(), Halt> {
        for (number, lexeme) in self.lexemes.iter().enumerate().rev() {
            let word = &self.sentence.words[lexeme.word as usize];
            let stage = match lexeme.fate {
                Fate::Kept if self.recorder.substance(word) == Substance::Token => Stage::Token,
                Fate::Kept => Stage::Phrase,
                Fate::Unfinished if whole => {
                    Stage::Lexical(self.recorder.index.chart.affixes(&word.affixes[lexeme.inflected..]))
                }
                _ => continue,
            };
            self.add(number, stage, observer)?;
        }
        Ok(())
    }

    fn add(&mut self, number: usize, stage: Stage, observer: &mut Observer) -> Result<EdgeId, Halt> {
        let lexeme = &self.lexemes[number];
        let word = &self.sentence.words[lexeme.word as usize];
        let is_idle = matches!(stage, Stage::Inner(_)) && self.recorder.cache.automaton.packs();
        let sign = if is_idle { self.recorder.cache.add_idle_sign(lexeme.value.clone()) } else { self.sign(lexeme) };
        let mut source = Source::Word(word.entry as u32, lexeme.word);
        let mut filler = None;
        if let Some((rule, daughter)) = lexeme.step {
            source = Source::Rule(rule);
            let edge = match self.inner[daughter as usize] {
                Some(edge) => edge,
                None => crate::structure::descend(|| self.add(daughter as usize, Stage::Inner(daughter), observer))?,
            };
            self.inner[daughter as usize] = Some(edge);
            filler = Some(Filler { member: 0, edge });
        }
        let mut siblings = self.lexemes.iter().filter(|other| other.step == lexeme.step && other.value != lexeme.value);
        let merged = lexeme.branched && siblings.any(|other| self.sign(other) == sign);
        let caveats = Caveats { branched: lexeme.branched, merged, ..Caveats::default() };
        let link = |target| Link { filler, caveats, ..Link::leaf(target, source) };
        self.recorder.record_edge(Passive { sign, cover: cover(word), stage, depth: 0 }, link, observer)
    }

    fn sign(&mut self, lexeme: &Lexeme) -> SignId {
        let substance = self.recorder.substance(&self.sentence.words[lexeme.word as usize]);
        self.recorder.cache.word(&lexeme.value, substance)
    }
}
