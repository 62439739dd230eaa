//! Faults of single tokens: unknown words, and regular forms that an irregular one blocks.

use gelid_syntax::ast::DefinitionKind;
use gelid_syntax::{Diagnostic, Severity, Span};

use crate::grammar::Compiled;
use crate::input::Sentence;

/// A finding for each of the first few unknown words.
pub(super) fn unknown(grammar: &Compiled, sentence: &Sentence, spans: &[Span]) -> Vec<Diagnostic> {
    let explain = |(mut warning, &token): (Diagnostic, &usize)| {
        warning.severity = Severity::Error;
        match blocked(grammar, &sentence.tokens[token], spans[token]) {
            Some(finding) => finding.note(warning.message),
            None => warning,
        }
    };
    sentence.warnings(grammar, spans).into_iter().zip(&sentence.unknown).map(explain).collect()
}

/// The finding for a token that is the regular form of an irregular word.
pub(super) fn blocked(grammar: &Compiled, token: &str, span: Span) -> Option<Diagnostic> {
    let morphology = &grammar.lexicon.morphology;
    let (mut finding, mut forms) = (Diagnostic::error("blocked-form", ""), Vec::new());
    for (number, regular) in morphology.blocked(token) {
        for definition in &grammar.module.definitions {
            if let DefinitionKind::Irregular { form, rule, stem } = &definition.kind
                && rule.symbol == grammar.rules[number].name.symbol
                && morphology.fold(&stem.symbol.text()) == regular
            {
                finding =
                    finding.label(form.span, format!("this is what `{}` makes of `{}`", rule.symbol, stem.symbol));
                forms.push(format!("`{}`", form.symbol));
            }
        }
    }
    forms.dedup();
    finding.message = format!("`{token}` is blocked by an irregular form");
    (!forms.is_empty())
        .then(|| finding.label(span, "the regular form").help(format!("did you mean {}?", forms.join(" or "))))
}
