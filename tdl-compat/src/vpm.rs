//! A variable property mapping, as the value of the option `vpm`.

use gelid_syntax::ast::{Expr, Name};
use gelid_syntax::{Diagnostic, SourceId, Span};

use crate::lines::lines;
use crate::value;

const OPERATORS: [&str; 6] = ["<>", ">>", "<<", "==", "=>", "<="];

struct Section {
    paths: Vec<Name>,
    properties: Vec<Name>,
    rules: Vec<Expr>,
    span: Span,
}

pub(crate) fn read(source: SourceId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> Expr {
    let (mut types, mut sections) = (Vec::new(), Vec::<Section>::new());
    for line in lines(source, text) {
        let words = line.words();
        if let Some(colon) = words.iter().position(|word| word.symbol.as_str() == ":") {
            let (paths, properties) = (words[..colon].to_vec(), words[colon + 1..].to_vec());
            sections.push(Section { paths, properties, rules: Vec::new(), span: line.span });
        } else if words.iter().any(|word| OPERATORS.contains(&word.symbol.as_str())) {
            let rules = sections.last_mut().map_or(&mut types, |section| &mut section.rules);
            rules.push(value::list(words.into_iter().map(rule_word), line.span));
        } else {
            let error = Diagnostic::error("syntax-error", "this line of the VPM is neither a heading nor a rule");
            diagnostics
                .push(error.label(line.span, "expected `PATH : PROPERTY`, or two values with `<>` between them"));
        }
    }
    let span = Span::new(source, 0..0);
    value::bundle(
        [("types", value::list(types, span)), ("properties", value::list(sections.into_iter().map(section), span))],
        span,
    )
}

/// Operators and wild cards are strings, and values are names.
fn rule_word(word: Name) -> Expr {
    let text = word.symbol.as_str().to_lowercase();
    if OPERATORS.contains(&&*text) || text == "*" || text == "!" || text.starts_with('[') {
        value::string(&text, word.span)
    } else {
        value::name(Name::new(&text, word.span))
    }
}

fn section(Section { paths, properties, rules, span }: Section) -> Expr {
    let upper = |text: &str, span| value::name(Name::new(&text.to_uppercase(), span));
    let path = |path: Name| value::list(path.symbol.as_str().split('.').map(|step| upper(step, path.span)), path.span);
    let from = value::list(paths.into_iter().map(path), span);
    let to = value::list(properties.into_iter().map(|name| upper(name.symbol.as_str(), name.span)), span);
    value::bundle([("from", from), ("to", to), ("rules", value::list(rules, span))], span)
}
