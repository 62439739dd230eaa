//! The commonest slips in NLTK, STUF and TDL files. Most are another notation's way to say the same.

use gelid_syntax::{Diagnostic, Fix, Sources, Span};
use regex::Regex;

use super::Formalism;

/// A pattern whose first group is wrong, what belongs in its place, and the rule that it breaks.
type Slip = (&'static str, &'static str, &'static str);

const NLTK: &[Slip] = &[
    (r"^\s*(%|//)", "#", "a comment starts with `#`"),
    (r"^\s*[^\s\[]+(?:\[.*?\])?(\s*(?:-->|=>|→|::=|:=)\s*)", " -> ", "the arrow of a production is `->`"),
    (r"^\s*\w+(->\s*)", " -> ", "a space stands before the arrow"),
    (r"[\[,]\s*\w+(\s*:\s*)", "=", "a feature and its value are joined by `=`"),
    (r"=\s*(@)\w", "?", "a variable starts with `?`"),
    (r"=\??\w+(\s+)[+-]?\w", ", ", "features are parted by commas"),
    (r"([‘’“”])", "'", "a terminal has straight quotes"),
    (r"[\w\]'](\s*[,+]\s+)[\w']", " ", "daughters are parted by spaces alone"),
    (r#"[\w\]'"](\s*[.;])\s*$"#, "", "a production ends with its line"),
    (r"\[[^\[\]]*?[\w']()\s*(?:->|$)", "]", "this `[` is never closed"),
];

const STUF: &[Slip] = &[
    (r"^\s*(#|//)", "%", "a comment starts with `%`"),
    (r"^\s*[\w']+(?:\(.*?\))?\s+(=|:)\s", ":=", "a name is defined with `:=`"),
    (r"(-->|=>|→)", "->", "the arrow of a rule is `->`"),
    (r"\w(\s*=\s*)\w", ": ", "an attribute and its value are joined by `:`"),
    (r"(\s*&)", ",", "a conjunction is written with `,`"),
    (r"(\|)", ";", "a disjunction is written with `;`"),
    (r"[^.\s]()\s*$", ".", "this definition has no closing `.`"),
];

const TDL: &[Slip] = &[
    (r"^\s*(//)", ";", "a comment starts with `;`"),
    (r"^\s*[^\s:]+\s+(=|:|<)\s", ":=", "a name is defined with `:=`"),
    (r"[\[,]\s*[\w.-]+(\s*[:=]\s*)[\w#\[<+*-]", " ", "a space alone parts a feature from its value"),
    (r"\s([@?$])\w", "#", "a tag starts with `#`"),
    (r":[=+<].*?[\w*+-](\s+)\[", " & ", "a type and its features are joined by `&`"),
    (r":[=+<]\s*[^\s\[,]+(\s*,\s*)", " & ", "supertypes are joined by `&`"),
    (r"[\[,]\s*[A-Z][\w.-]*\s+[^\s\[<,&]+(\s+)[A-Z]", ", ", "features are parted by commas"),
    (r"\[[^\[\]]*?[^\s\[\]](\s*)\.\s*$", " ]", "this `[` is never closed"),
];

/// Adds the likely slip to a syntax error, with its fix, where one lies at the error's place.
pub(super) fn explain(error: &mut Diagnostic, sources: &Sources, formalism: Formalism) {
    let slips = match formalism {
        Formalism::Gel => return,
        Formalism::Stuf => STUF,
        Formalism::Tdl => TDL,
        Formalism::Fcfg | Formalism::Cfg | Formalism::Pcfg => NLTK,
    };
    let is_syntax =
        ["syntax-error", "missing-period", "unknown-directive", "unexpected-character", "skipped-statement"]
            .contains(&error.code);
    let Some(place) = error.labels.first().map(|label| label.span).filter(|_| is_syntax) else { return };
    let text = sources.text(place.source);
    let Some((before, after)) = text.split_at_checked(place.start as usize) else { return };
    let start = before.rfind('\n').map_or(0, |end| end + 1);
    let line = &text[start..before.len() + after.find('\n').unwrap_or(after.len())];
    // The reader stops at the slip, or at the next thing after it.
    let is_at_error = |span: &Span| {
        let between = text.get(span.end as usize..place.start as usize);
        span.start <= place.end && between.is_none_or(|between| between.trim().is_empty())
    };
    for &(pattern, mended, rule) in slips {
        let Ok(pattern) = Regex::new(pattern) else { continue };
        let wrong = pattern.captures_iter(line).filter_map(|found| found.get(1));
        let spans: Vec<_> = wrong.map(|it| Span::new(place.source, start + it.start()..start + it.end())).collect();
        if spans.iter().any(is_at_error) {
            error.help = Some(rule.into());
            error.fixes.push(spans.into_iter().fold(Fix::new(rule), |fix, span| fix.edit(span, mended)));
            return;
        }
    }
}
