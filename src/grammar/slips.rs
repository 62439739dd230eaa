//! The commonest slips in NLTK, STUF and TDL files. Most are another notation's way to say the same.

use gelid_syntax::{Diagnostic, Fix, Sources, Span};
use regex::Regex;

use super::Formalism;

/// A pattern whose first group is wrong, what belongs in its place, and the rule that it breaks.
type Slip = (&'static str, &'static str, &'static str);

/// The bytes that may stand between a slip and the error that it causes.
const FARTHEST: usize = 12;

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
    let places = |&(pattern, mended, rule): &Slip| {
        let pattern = Regex::new(pattern).ok()?;
        let wrong = pattern.captures_iter(line).filter_map(|found| found.get(1));
        let spans = Vec::from_iter(wrong.map(|it| Span::new(place.source, start + it.start()..start + it.end())));
        // The reader stops at the slip or soon after it, so the nearest one before the error is the likeliest.
        let before = spans.iter().filter(|span| span.start <= place.end);
        let between = |span: &Span| text.get(span.end as usize..place.start as usize).map_or(0, |it| it.trim().len());
        let distance = before.map(between).min().filter(|&distance| distance <= FARTHEST)?;
        Some((distance, rule, spans.into_iter().fold(Fix::new(rule), |fix, span| fix.edit(span, mended))))
    };
    if let Some((_, rule, fix)) = slips.iter().filter_map(places).min_by_key(|&(distance, ..)| distance) {
        error.help = Some(rule.into());
        error.fixes.push(fix);
    }
}
