//! Splitting a sentence into its first tokens, each spelled as the lexicon does where that is another spelling.

use std::ops::Range;

use super::{Found, Tag, Token};
use crate::grammar::Lexicon;
use crate::{Error, Grammar};

impl Grammar {
    /// The tokens of a sentence as the tokenizer and the tagger leave them.
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("dogs.gel", "word dogs := NP. word bark := VP.")?;
    /// let tokens = grammar.initial_tokens("Dogs bark!")?;
    /// assert_eq!((&*tokens[1].form, tokens[1].span.clone()), ("bark", Some(5..9)));
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn initial_tokens(&self, sentence: &str) -> Result<Vec<Token>, Error> {
        let grammar = self.branch();
        let sentence = gelid_syntax::normalize(sentence);
        grammar.within(|| tokenize(&grammar.0.lexicon, &sentence).map_err(|cause| grammar.stopped(cause)))
    }
}

/// The tokens of a sentence, in one row.
pub(super) fn tokenize(lexicon: &Lexicon, sentence: &str) -> Found<Vec<Token>> {
    // Punctuation is the concern of a grammar's own tokenizer.
    let token =
        |(place, (form, span))| Token { span: Some(span), ..Token::new(recase(lexicon, form), place, place + 1) };
    let mut tokens = match &lexicon.tokenizer {
        Some(tokenizer) => tokenizer.tokenize(sentence)?.into_iter().enumerate().map(token).collect(),
        None => split(lexicon, sentence),
    };
    if let Some(tagger) = &lexicon.tagger {
        let tags = tagger.tag(tokens.iter().map(|token| &*token.form));
        for (token, name) in tokens.iter_mut().zip(tags) {
            token.tags.push(Tag { name: name.to_owned(), probability: 1.0 });
        }
    }
    Ok(tokens)
}

/// A form in the letter case that the lexicon has for it, if it has one.
pub(super) fn recase(lexicon: &Lexicon, form: String) -> String {
    match lexicon.ignore_case {
        true => form,
        false => cases(form.clone()).find(|form| is_known(lexicon, form)).unwrap_or(form),
    }
}

/// A word that has too many analyses counts as known, so that its error is reported when it is looked up.
fn is_known(lexicon: &Lexicon, form: &str) -> bool {
    lexicon.analyze(form).map_or(true, |found| !found.is_empty())
}

/// Splits at white space. What is only punctuation, and no word, is left out.
fn split(lexicon: &Lexicon, sentence: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut offset = 0;
    for chunk in sentence.split(char::is_whitespace) {
        let known = || respellings(chunk).find(|(_, form)| is_known(lexicon, form));
        let bare = || {
            let start = chunk.len() - chunk.trim_start_matches(is_punctuation).len();
            let form = chunk.trim_matches(is_punctuation);
            (!form.is_empty()).then(|| (start..start + form.len(), form.to_owned()))
        };
        if let Some((bytes, form)) = (!chunk.is_empty()).then(|| known().or_else(bare)).flatten() {
            let start = offset + chunk[..bytes.start].chars().count();
            let span = Some(start..start + chunk[bytes].chars().count());
            tokens.push(Token { span, ..Token::new(form, tokens.len(), tokens.len() + 1) });
        }
        offset += chunk.chars().count() + 1;
    }
    tokens
}

fn is_punctuation(c: char) -> bool {
    c.is_ascii_punctuation() || "¡¿«»‹›„“”‚‘’…–—·。、，！？；：「」『』（）،؛؟।".contains(c)
}

/// The token itself, and then with ever less of its outer punctuation, each in other letter case and apostrophes.
/// Each comes with the bytes of the token that it stands for.
fn respellings(token: &str) -> impl Iterator<Item = (Range<usize>, String)> {
    const MOST_MARKS: usize = 6;
    let starts =
        token.char_indices().take_while(|&(_, c)| is_punctuation(c)).take(MOST_MARKS).map(|(at, c)| at + c.len_utf8());
    let ends =
        move || token.char_indices().rev().take_while(|&(_, c)| is_punctuation(c)).take(MOST_MARKS).map(|(at, _)| at);
    let cuts = [0]
        .into_iter()
        .chain(starts)
        .flat_map(move |start| [token.len()].into_iter().chain(ends()).map(move |end| start..end));
    let cores = cuts.filter_map(|cut| Some((cut.clone(), token.get(cut)?))).filter(|(_, core)| !core.is_empty());
    let apostrophes = |core: &str| [core.to_owned(), core.replace(['’', 'ʼ', '‘'], "'"), core.replace('\'', "’")];
    let spellings = move |(cut, core): (Range<usize>, &str)| {
        apostrophes(core).into_iter().flat_map(cases).map(move |spelling| (cut.clone(), spelling))
    };
    std::iter::once((0..token.len(), token.to_owned())).chain(cores.flat_map(spellings))
}

/// The text itself, and then in other letter case.
fn cases(text: String) -> impl Iterator<Item = String> {
    let (first, rest) = text.split_at(text.chars().next().map_or(0, char::len_utf8));
    let others = [
        first.to_lowercase() + rest,
        text.to_lowercase(),
        first.to_uppercase() + &rest.to_lowercase(),
        text.to_uppercase(),
    ];
    [text].into_iter().chain(others)
}
