//! The grammar of weights.

use chumsky::prelude::*;

use super::Syntax;
use super::terminal::{described, mark, name, quiet, quiet_mark, string};
use crate::ast::{Amount, Weight, WeightedDaughter};
use crate::lexer::{Kind, Token};

/// `weight ^ > A > B --> C + "d" := 0.5`
pub(super) fn weight<'a>() -> Syntax<'a, Weight> {
    let root = quiet_mark("^").then(mark(">")).or_not();
    let ancestors = name().then_ignore(mark(">")).repeated().collect::<Vec<_>>();
    let daughter = name().map(WeightedDaughter::Node).or(string().map(WeightedDaughter::Tokens));
    let daughters = mark("-->").ignore_then(daughter.separated_by(mark("+")).collect::<Vec<_>>());
    let logarithm = mark("log").ignore_then(number().delimited_by(mark("("), mark(")")));
    let amount = logarithm.map(Amount::Logarithm).or(number().map(Amount::Plain));
    let tree = root.then(ancestors).then(name()).then(daughters.or_not());
    let whole = quiet_mark("weight").ignore_then(tree).then_ignore(mark(":=")).then(amount);
    let build = |((((root, ancestors), mother), daughters), amount): ((((Option<_>, _), _), _), _)| Weight {
        rooted: root.is_some(),
        ancestors,
        mother,
        daughters,
        amount,
    };
    whole.map(build).boxed()
}

/// A decimal number. The lexer has none, since `@X.1.2` is a path, so it comes as several tokens that touch.
fn number<'a>() -> Syntax<'a, f64> {
    let first = described("a number", |token| token.kind == Kind::Integer || token.text.parse::<f64>().is_ok());
    let rest = quiet(|token| matches!(token.kind, Kind::Integer | Kind::Name) || token.is(".")).repeated();
    let read = |tokens: &[Token]| {
        let touch = tokens.windows(2).all(|pair| pair[0].span.end == pair[1].span.start);
        let text: String = tokens.iter().map(|token| token.text).collect();
        text.parse::<f64>().ok().filter(|number| touch && number.is_finite())
    };
    let number = first.then(rest).to_slice().map(read).filter(Option::is_some).map(Option::unwrap_or_default);
    number.or(described("a number", |_| false).to(0.0)).boxed()
}
