//! Parsers for single tokens, which note what they expected.

use chumsky::prelude::*;

use super::fault::Expected;
use super::{Extra, Syntax, Tokens};
use crate::Span;
use crate::ast::Name;
use crate::lexer::{Kind, Token};

/// Any of the parsers here.
pub(super) trait Terminal<'a, T = &'a Token<'a>>: Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a {}

impl<'a, T, P: Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a> Terminal<'a, T> for P {}

fn terminal<'a>(expected: Option<Expected>, accepts: impl Fn(&Token) -> bool + Clone + 'a) -> impl Terminal<'a> {
    custom::<_, Tokens<'a>, _, Extra>(move |input| {
        let position = *input.cursor().inner();
        let token = input.next_ref().filter(|token| accepts(token));
        if let (None, Some(expected)) = (token, expected) {
            input.state().expect(position, expected);
        }
        token.ok_or_else(EmptyErr::default)
    })
}

/// A token that messages describe in words, such as "a name".
pub(super) fn described<'a>(words: &'static str, accepts: fn(&Token) -> bool) -> impl Terminal<'a> {
    terminal(Some(Expected::Described(words)), accepts)
}

/// A token that messages do not offer.
pub(super) fn quiet<'a>(accepts: fn(&Token) -> bool) -> impl Terminal<'a> {
    terminal(None, accepts)
}

fn literal<'a>(text: &'static str, expected: Option<Expected>) -> impl Terminal<'a> {
    terminal(expected, move |token| token.is(text))
}

/// A mark or keyword.
pub(super) fn mark<'a>(text: &'static str) -> impl Terminal<'a> {
    literal(text, Some(Expected::Literal(text)))
}

/// A mark or keyword that messages do not offer, since it could stand nearly anywhere.
pub(super) fn quiet_mark<'a>(text: &'static str) -> impl Terminal<'a> {
    literal(text, None)
}

pub(super) fn period<'a>() -> impl Terminal<'a> {
    described(Expected::PERIOD, |token| token.kind == Kind::Period)
}

/// The end of the input.
pub(super) fn finish<'a>() -> impl Terminal<'a, ()> {
    end().or(described("the end of the expression", |_| false).ignored())
}

pub(super) fn to_name(token: &Token) -> Name {
    Name::new(&token.content(), token.span)
}

pub(super) fn name<'a>() -> Syntax<'a, Name> {
    described("a name", |token| token.is_name()).map(to_name).boxed()
}

pub(super) fn string<'a>() -> Syntax<'a, Name> {
    described("a string", |token| token.kind == Kind::String).map(to_name).boxed()
}

/// The spelling of a word.
pub(super) fn form<'a>() -> Syntax<'a, Name> {
    name().or(string()).boxed()
}

/// `name:`, where something else may stand instead.
pub(super) fn label<'a>() -> impl Terminal<'a, Name> {
    quiet(|token| token.is_name()).then_ignore(quiet_mark(":")).map(to_name)
}

/// `a.b.c`
pub(super) fn path<'a>() -> Syntax<'a, Vec<Name>> {
    name().separated_by(quiet_mark(".")).collect().boxed()
}

/// Items between commas. A last comma is allowed.
pub(super) fn commas<'a, T: 'a>(item: Syntax<'a, T>) -> Syntax<'a, Vec<T>> {
    item.separated_by(mark(",")).allow_trailing().collect().map(fitted).boxed()
}

/// `{item, …}`
pub(super) fn braces<'a, T: 'a>(item: Syntax<'a, T>) -> Syntax<'a, Vec<T>> {
    commas(item).delimited_by(mark("{"), mark("}")).boxed()
}

/// The pairs of a chain grow with the square of its length.
const LONGEST_CHAIN: usize = 64;

/// `{a < b, …}`. A chain `a < b < c` is each of its pairs, so it still orders `a` and `c` where there is no `b`.
pub(super) fn precedence<'a, T: Clone + 'a>(operand: Syntax<'a, T>) -> Syntax<'a, Vec<(T, T)>> {
    let later = quiet_mark("<").ignore_then(operand.clone()).repeated().at_most(LONGEST_CHAIN - 2);
    let chain = operand.clone().then_ignore(mark("<")).then(operand).then(later.collect::<Vec<_>>());
    let pairs = chain.map(|((first, second), later)| {
        let chain: Vec<_> = [first, second].into_iter().chain(later).collect();
        let places = (0..chain.len()).flat_map(|first| (first + 1..chain.len()).map(move |second| (first, second)));
        places.map(|(first, second)| (chain[first].clone(), chain[second].clone())).collect::<Vec<_>>()
    });
    braces(pairs.boxed()).map(|chains| chains.concat()).boxed()
}

/// Most lists have one or two items, and a large grammar has millions of them.
pub(super) fn fitted<T>(mut items: Vec<T>) -> Vec<T> {
    items.shrink_to_fit();
    items
}

/// From the first of `tokens` to the last.
pub(super) fn extent(tokens: &[Token]) -> Span {
    tokens.first().zip(tokens.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default()
}
