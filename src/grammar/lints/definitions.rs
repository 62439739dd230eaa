//! Lints that one look at the definitions settles: lone variables, unused templates, the start and empty terminals.

use gelid_syntax::ast::{Definition, DefinitionKind, ExprKind};
use gelid_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::Compiled;

pub(super) fn check(grammar: &Compiled, warnings: &mut Vec<Diagnostic>) {
    // An adapter may have said so already, and may have made several definitions of one line.
    let mut known: FxHashSet<_> = warnings.iter().filter_map(|it| Some((it.code, it.labels.first()?.span))).collect();
    let mut found: Vec<_> = grammar.module.definitions.iter().flat_map(|it| singletons(grammar, it)).collect();
    found.extend(unused_templates(grammar).into_iter().chain(implied_start(grammar)).chain(empty_terminals(grammar)));
    warnings.extend(found.into_iter().filter(|it| known.insert((it.code, it.labels[0].span))));
}

fn singletons(grammar: &Compiled, definition: &Definition) -> Vec<Diagnostic> {
    let mut mentions = FxHashMap::<Symbol, Vec<Span>>::default();
    for whole in definition.expressions() {
        whole.walk(&mut |expr| {
            if let ExprKind::Variable(name) = expr.kind {
                mentions.entry(name).or_default().push(expr.span);
            }
        });
    }
    let head = if let DefinitionKind::Rule(rule) = &definition.kind { rule.head.map(|head| head.symbol) } else { None };
    let written = |spans: &[Span]| grammar.sources.snippet(spans[0]);
    let warn = |(name, spans): (&Symbol, &Vec<Span>)| {
        // A variable that an adapter made up has no name in the source.
        let text = written(spans).split(|c: char| c.is_whitespace() || c == '[').next().unwrap_or_default();
        if spans.len() > 1 || name.text().starts_with('_') || head == Some(*name) || !text.ends_with(&*name.text()) {
            return None;
        }
        let warning = Diagnostic::warning("singleton-variable", format!("the variable `{text}` occurs only once"));
        let warning = warning.label(spans[0], "so it shares its value with nothing");
        let help = match text.starts_with('@') {
            true => "mention it again where the value belongs, or write `@`",
            false => "mention it again where the value belongs, or leave it out",
        };
        Some(warning.help(help).suggest(text, mentions.values().map(|spans| written(spans))))
    };
    mentions.iter().filter_map(warn).collect()
}

fn unused_templates(grammar: &Compiled) -> Vec<Diagnostic> {
    let (program, definitions) = (&grammar.program, &grammar.module.definitions);
    // Without words, templates are all that there is: a library, or something for `eval`.
    if grammar.lexicon.entries.is_empty() {
        return Vec::new();
    }
    let semantics = definitions.iter().find(|definition| matches!(definition.kind, DefinitionKind::Semantics(_)));
    let mut used = vec![false; program.templates.len()];
    for definition in definitions {
        let own = match &definition.kind {
            DefinitionKind::Template { name, parameters, .. } => program.template(name.symbol, parameters.len()),
            _ => None,
        };
        // In STUF, one definition is both a template and the path of the meaning.
        if let Some(own) = own.filter(|_| semantics.is_some_and(|semantics| semantics.span == definition.span)) {
            used[own] = true;
        }
        for whole in definition.expressions() {
            whole.walk(&mut |expr| {
                program.callee(expr).filter(|&callee| Some(callee) != own).into_iter().for_each(|it| used[it] = true);
            });
        }
    }
    let unused = program.templates.iter().zip(used).filter(|&(_, used)| !used).map(|(template, _)| template.name);
    let warn = |name: gelid_syntax::ast::Name| {
        Diagnostic::warning("unused-template", format!("the template `{}` is never used", name.symbol))
            .label(name.span, "defined here")
            .help("use it in a word or a rule, or remove it")
    };
    unused.map(warn).collect()
}

fn implied_start(grammar: &Compiled) -> Option<Diagnostic> {
    let start = grammar.module.definitions.iter().find_map(|definition| match &definition.kind {
        DefinitionKind::Start { description, implied } => Some((description.span, *implied)),
        _ => None,
    });
    let warning = Diagnostic::warning("implied-start", "the grammar names no start");
    match start {
        Some((_, false)) => None,
        Some((span, true)) => {
            let category = grammar.sources.snippet(span).split(['[', '/']).next().unwrap_or_default().trim();
            let warning = warning.label(span, "so the left side of the first production is taken for it");
            Some(warning.help(format!("say so with the line `% start {category}`")))
        }
        None => {
            let span = grammar.rules.iter().find(|rule| !rule.lexical)?.name.span;
            let warning = warning.label(span, "so whatever this or any rule builds over all tokens is a reading");
            Some(warning.help("describe a whole sentence in a `start` definition"))
        }
    }
}

fn empty_terminals(grammar: &Compiled) -> impl Iterator<Item = Diagnostic> {
    let members = grammar.rules.iter().flat_map(|rule| &rule.members);
    let is_reported = |span: Span| {
        let mut labels = grammar.warnings.iter().filter(|it| it.code == "empty-terminal").flat_map(|it| &it.labels);
        labels.any(|label| label.span.source == span.source && label.span.start == span.start)
    };
    let empty = members.filter(|member| member.tokens.iter().any(|token| token.text().trim().is_empty()));
    empty.filter(move |member| !is_reported(member.span)).map(|member| {
        Diagnostic::warning("empty-terminal", "an empty terminal matches no token")
            .label(member.span, "so the rule never takes this daughter")
            .help("for an empty constituent, write a rule with no daughters")
    })
}
