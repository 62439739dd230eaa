//! The probabilities of a `.pcfg`, which become weights.

use gelid_syntax::ast::{Amount, DefinitionKind, Expr, ExprKind, Name, Weight, WeightedDaughter};
use gelid_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::cursor::{Cursor, Read};
use crate::production::Production;

/// How far from 1 a sum may be, as in NLTK.
const MARGIN: f64 = 0.01;

/// `[0.25]`. Beyond NLTK, it may have spaces and an exponent, which is how Python writes a small number.
pub(crate) fn read(at: &mut Cursor) -> Read<f64> {
    let Some(end) = at.rest.find(']') else { return Err(at.expected("a probability such as `[0.5]`")) };
    let written = at.split(end + 1);
    let fault = match written.rest[1..end].trim().parse::<f64>() {
        Ok(number) if (0.0..=1.0).contains(&number) => return Ok(number.abs()),
        Ok(number) if number > 1.0 => "it is greater than 1",
        Ok(number) if number < 0.0 => "it is negative",
        _ => "expected a number from 0 to 1",
    };
    Err(Diagnostic::error("bad-probability", "this is not a probability").label(written.span(), fault).into())
}

/// The name of a nonterminal or the text of a terminal, and which of the two it is.
fn symbol(part: &Expr) -> Option<(Symbol, bool)> {
    match &part.kind {
        ExprKind::Category(name, _) => Some((name.symbol, false)),
        ExprKind::Bundle(fields) => Some((symbol(&fields.first()?.value)?.0, false)),
        ExprKind::String(text) => Some((*text, true)),
        _ => None,
    }
}

/// Checks the sums, and leaves each production with the probability that NLTK's best tree would use.
pub(crate) fn settle(productions: &mut [Production], checks_sums: bool, diagnostics: &mut Vec<Diagnostic>) {
    let mut sums = FxHashMap::<_, (Span, f64)>::default();
    let mut firsts = FxHashMap::default();
    let mut missing = Vec::new();
    for place in 0..productions.len() {
        let Production { mother, daughters, span, probability } = &productions[place];
        missing.extend(probability.is_none().then_some(*span));
        let probability = probability.unwrap_or(0.0);
        sums.entry(symbol(mother)).or_insert((mother.span, 0.0)).1 += probability;
        let key: Vec<_> = [mother].into_iter().chain(daughters).map(symbol).collect();
        let first = &mut productions[*firsts.entry(key).or_insert(place)].probability;
        *first = Some(first.unwrap_or(0.0).max(probability));
    }
    if let Some(&first) = missing.first() {
        let message = format!("{} without a probability", gelid_syntax::counted(missing.len(), "production"));
        let warning = Diagnostic::warning("missing-probability", message).label(first, "this gets 0, as in NLTK");
        diagnostics.push(warning.help("write one after each alternative, as in `NP -> Det N [0.7] | Name [0.3]`"));
    }
    let is_wrong = |sum: f64| checks_sums && (sum <= 1.0 - MARGIN || sum >= 1.0 + MARGIN);
    let mut wrong: Vec<_> = sums.into_iter().filter(|(_, (_, sum))| is_wrong(*sum)).collect();
    wrong.sort_by_key(|(_, (span, _))| *span);
    for (category, (span, sum)) in wrong {
        let Some((category, _)) = category else { continue };
        let message = format!("the probabilities of `{category}` sum to {}, and not to 1", (sum * 1e6).round() / 1e6);
        diagnostics.push(Diagnostic::warning("probability-sum", message).label(span, "they are used as they are"));
    }
}

/// The category of a production, as weights name it.
pub(crate) fn category(production: &Production) -> Option<Name> {
    Some(Name { symbol: symbol(&production.mother)?.0, span: production.mother.span })
}

/// The weight of the word or rule that a production with this category has become.
pub(crate) fn weight(defined: &DefinitionKind, category: Name, probability: f64) -> Option<DefinitionKind> {
    let (mother, daughters) = match defined {
        DefinitionKind::Word { form, .. } => (category, Some(vec![WeightedDaughter::Tokens(*form)])),
        DefinitionKind::Rule(rule) => (rule.name, None),
        _ => return None,
    };
    let amount = Amount::Logarithm(probability);
    Some(DefinitionKind::Weight(Box::new(Weight { rooted: false, ancestors: Vec::new(), mother, daughters, amount })))
}
