//! Faults of the sentence and not of the grammar: a word too many, two words swapped, or a word too few.
//!
//! Each guess is tried by parsing the edited sentence, so a finding is always a true way to mend it.

use gelid_syntax::ast::DefinitionKind;
use gelid_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::finished::FinishedChart;
use crate::grammar::Compiled;
use crate::{Limits, Parser, Settings};

const LONGEST: usize = 30;
/// The edges of all the parses together. Work is counted and not timed, so that findings are the same everywhere.
const MOST_EDGES: usize = 25_000;
/// The kinds of word that are tried in a gap.
const MOST_KINDS: usize = 24;

struct Trial<'g> {
    parser: Parser<'g>,
    edges: usize,
}

impl Trial<'_> {
    fn parses(&mut self, parts: &[&[String]]) -> bool {
        if self.edges >= MOST_EDGES {
            return false;
        }
        let parse = self.parser.parse(&parts.concat().join(" "));
        self.edges += parse.as_ref().map_or(MOST_EDGES, |parse| parse.model.chart.edge_count());
        parse.is_ok_and(|parse| matches!(parse.readings().next(), Some(Ok(_))))
    }
}

/// The first edit that gives the sentence a reading. A swap is tried first, since it keeps all words.
pub(super) fn mend(finished: &FinishedChart) -> Option<Diagnostic> {
    let (tokens, spans) = (finished.model.tokens(), &finished.spans);
    if tokens.len() > LONGEST {
        return None;
    }
    let limits = &finished.model.limits;
    let limits =
        Limits { max_edges: limits.max_edges.min(MOST_EDGES), max_steps: super::repair::MOST_STEPS, ..limits.clone() };
    let mut trial =
        Trial { parser: finished.model.grammar.parser(Settings { limits, ..Settings::default() }), edges: 0 };
    // A fault lies where the largest pieces meet.
    let mut seams: Vec<_> = finished.pieces().iter().map(|piece| piece.first as usize).skip(1).collect();
    seams.extend([tokens.len(), 0]);
    let mut places = Vec::from_iter(0..tokens.len());
    places.sort_by_key(|&place| !(seams.contains(&place) && seams.contains(&(place + 1))));
    let swapped = places
        .iter()
        .copied()
        .filter(|&at| at + 1 < tokens.len() && tokens[at] != tokens[at + 1])
        .find(|&at| trial.parses(&[&tokens[..at], &tokens[at + 1..at + 2], &tokens[at..=at], &tokens[at + 2..]]));
    if let Some(at) = swapped {
        let message = format!("with \"{}\" before \"{}\", the sentence would parse", tokens[at + 1], tokens[at]);
        return Some(Diagnostic::error("word-order", message).label(spans[at].to(spans[at + 1]), "swap these"));
    }
    let is_extra = |&at: &usize| tokens.len() > 1 && trial.parses(&[&tokens[..at], &tokens[at + 1..]]);
    let extra = places.into_iter().find(is_extra).map(|at| {
        let message = format!("without \"{}\" at position {}, the sentence would parse", tokens[at], at + 1);
        Diagnostic::error("extra-word", message).label(spans[at], "no rule has a place for this")
    });
    if extra.is_some() && tokens.len() > 2 {
        return extra;
    }
    let words = one_word_of_each_kind(finished.grammar);
    let mut gaps = seams.iter().flat_map(|&at| words.iter().map(move |word| (at, word)));
    let missing =
        gaps.find(|&(at, (word, _))| trial.parses(&[&tokens[..at], std::slice::from_ref(word), &tokens[at..]]));
    let finding = missing.and_then(|(at, (word, definition))| {
        let (side, neighbour) = if at < tokens.len() { ("before", at) } else { ("after", at.checked_sub(1)?) };
        let message =
            format!("with a word such as \"{word}\" {side} \"{}\", the sentence would parse", tokens[neighbour]);
        let finding = Diagnostic::error("missing-word", message)
            .label(spans[neighbour], format!("a word is missing {side} this"));
        Some(finding.label(*definition, "this one would fit"))
    });
    finding.or(extra)
}

/// Words are of one kind where their definitions start with the same name. The largest kinds come first.
fn one_word_of_each_kind(grammar: &Compiled) -> Vec<(String, Span)> {
    let mut kinds = FxHashMap::default();
    for definition in &grammar.module.definitions {
        if let DefinitionKind::Word { form: name, body } | DefinitionKind::Entry { name, body, .. } = &definition.kind {
            kinds.entry(body.category()).or_insert((0, name.span)).0 += 1;
        }
    }
    let mut kinds: Vec<(usize, Span)> = kinds.into_values().collect();
    kinds.sort_by_key(|&(size, first)| (std::cmp::Reverse(size), first));
    let form = |&(_, span): &(usize, Span)| {
        let entry = grammar.lexicon.entries.iter().position(|entry| entry.name.span == span)?;
        let tokens = Vec::from_iter(grammar.written_tokens(entry).iter().map(|token| token.text().to_string()));
        Some((tokens.join(" "), span))
    };
    kinds.iter().take(MOST_KINDS).filter_map(form).collect()
}
