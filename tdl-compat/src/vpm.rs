//! A variable property mapping, as the value of the option `vpm`.

use gelid_syntax::ast::{Expr, Name};
use gelid_syntax::{Diagnostic, SourceId, Span};

use crate::lines::{Line, lines};
use crate::slip::slip;
use crate::value;

const OPERATORS: [&str; 6] = ["<>", ">>", "<<", "==", "=>", "<="];

struct Section {
    paths: Vec<Name>,
    properties: Vec<Name>,
    rules: Vec<Expr>,
    span: Span,
}

/// One faulty line makes ACE do without the whole mapping.
pub(crate) fn read(source: SourceId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> Option<Expr> {
    let mut types = Vec::new();
    let mut sections = Vec::<Section>::new();
    let mut maps_all_types = false;
    for line in lines(source, text) {
        let words = Line { text: line.text.split(';').next().unwrap_or_default(), ..line }.words();
        let texts: Vec<_> = words.iter().map(|word| word.symbol.text()).collect();
        let texts: Vec<&str> = texts.iter().map(|text| &**text).collect();
        let (left, right) = sections.last().map_or((1, 1), |section| (section.paths.len(), section.properties.len()));
        if let Some(colon) = texts.iter().position(|&text| text == ":") {
            let paths = words[..colon].to_vec();
            sections.push(Section {
                paths,
                properties: words[colon + 1..].to_vec(),
                rules: Vec::new(),
                span: line.span,
            });
        } else if texts.len() == left + 1 + right && OPERATORS.contains(&texts[left]) {
            maps_all_types |= sections.is_empty() && matches!(texts[..], ["*", "<>" | ">>" | "==" | "=>", _]);
            let rules = sections.last_mut().map_or(&mut types, |section| &mut section.rules);
            rules.push(value::list(words.into_iter().map(rule_word), line.span));
        } else {
            let message = "this line of the VPM is neither a heading nor a rule";
            let help = format!("a rule here has an operator such as `<>`, with {left} before it and {right} after it");
            diagnostics.push(slip("bad-vpm", message, line.span, "the whole VPM is skipped").help(help));
            return None;
        }
    }
    let span = Span::new(source, 0..0);
    // A type that no rule maps is shown as it is.
    if !types.is_empty() && !maps_all_types {
        types.push(value::list(["*", ">>", "*"].map(|text| value::string(text, span)), span));
    }
    let properties = value::list(sections.into_iter().map(section), span);
    Some(value::bundle([("types", value::list(types, span)), ("properties", properties)], span))
}

/// Operators and wild cards are strings, and values are names.
fn rule_word(word: Name) -> Expr {
    let text = word.symbol.text().to_lowercase();
    if let Some(sort) = text.strip_prefix('[') {
        // ACE tests only the variable's type, whether or not it has a value here.
        value::string(&format!("({})", sort.trim_end_matches(']')), word.span)
    } else if OPERATORS.contains(&&*text) || text == "*" || text == "!" {
        value::string(&text, word.span)
    } else {
        value::name(Name::new(&text, word.span))
    }
}

fn section(Section { paths, properties, rules, span }: Section) -> Expr {
    let upper = |text: &str, span| value::name(Name::new(&text.to_uppercase(), span));
    let path = |path: Name| value::list(path.symbol.text().split('.').map(|step| upper(step, path.span)), path.span);
    let from = value::list(paths.into_iter().map(path), span);
    let to = value::list(properties.into_iter().map(|name| upper(&name.symbol.text(), name.span)), span);
    value::bundle([("from", from), ("to", to), ("rules", value::list(rules, span))], span)
}
