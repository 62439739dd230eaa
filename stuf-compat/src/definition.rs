//! Parts a file into definitions and reads each alone, so that an error in one never hides another.

use gelid_syntax::ast::Name;
use gelid_syntax::{Diagnostic, SourceId, Span};
use rustc_hash::FxHashSet;

use crate::lexer::{Kind, Token, tokens};
use crate::parser::{Parsed, Parser, Signatures};
use crate::term::{Definition, RuleHead, Term, TermKind};

/// The definitions, and the comments after the last.
pub(crate) fn read_all(
    text: &str,
    source: SourceId,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Vec<Definition>, Vec<String>) {
    let (comments, tokens): (Vec<_>, Vec<_>) =
        tokens(text, source).into_iter().partition(|token| token.kind == Kind::Comment);
    let pieces = split(&tokens);
    let signatures = signatures(&pieces);
    let mut definitions: Vec<_> = pieces.iter().filter_map(|piece| read(piece, &signatures, diagnostics)).collect();
    let closing = attach_comments(&mut definitions, &comments, text);
    (definitions, closing)
}

/// A definition ends at its period, or, where that was forgotten, at the head of the next.
fn split<'a, 't>(tokens: &'a [Token<'t>]) -> Vec<&'a [Token<'t>]> {
    let mut pieces = Vec::new();
    let mut start = 0;
    // Whether the current piece has had its `:=`.
    let mut in_body = false;
    for (index, token) in tokens.iter().enumerate() {
        let end = match token.kind {
            Kind::Period if !joins_names(tokens, index) => Some(index + 1),
            Kind::Defines if in_body => head_start(&tokens[start..index]).map(|head| start + head),
            _ => None,
        };
        if let Some(end) = end {
            pieces.push(&tokens[start..end]);
            (start, in_body) = (end, false);
        }
        in_body |= token.kind == Kind::Defines;
    }
    pieces.push(&tokens[start..]);
    pieces.retain(|piece| !piece.is_empty());
    pieces
}

/// The period of `a.b`, which is one mistake and not two.
fn joins_names(tokens: &[Token], period: usize) -> bool {
    let touches = |next: &Token| next.kind.is_name() && next.span.start == tokens[period].span.end;
    let starts_definition = |token: &Token| matches!(token.kind, Kind::Defines | Kind::OpenParen);
    tokens.get(period + 1).is_some_and(touches) && !tokens.get(period + 2).is_some_and(starts_definition)
}

/// Where the `name` or `name(…)` that ends `tokens` starts.
fn head_start(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().rev() {
        match token.kind {
            Kind::CloseParen => depth += 1,
            Kind::OpenParen if depth > 0 => depth -= 1,
            Kind::Defines => return None,
            kind if depth == 0 => return kind.is_name().then_some(index),
            _ => {}
        }
    }
    None
}

fn signatures(pieces: &[&[Token]]) -> Signatures {
    let followed_by = |kind| -> FxHashSet<_> {
        let heads = pieces.iter().filter_map(|piece| piece.first_chunk());
        heads.filter(|[_, next]| next.kind == kind).map(|[name, _]| name.name().symbol).collect()
    };
    Signatures { with_parameters: followed_by(Kind::OpenParen), without_parameters: followed_by(Kind::Defines) }
}

fn read(tokens: &[Token], signatures: &Signatures, diagnostics: &mut Vec<Diagnostic>) -> Option<Definition> {
    let span = tokens.first()?.span.to(tokens.last()?.span);
    let mut parser = Parser::new(tokens, Span { start: span.end, ..span }, signatures);
    let (name, parameters) = head(&mut parser).map_err(|error| diagnostics.push(*error)).ok()?;
    let body = Term::new(TermKind::Anything, span);
    let mut definition = Definition { name, parameters, rule: None, body, broken: false, span, comments: Vec::new() };
    let error = right_side(&mut parser, &mut definition).err();
    definition.broken = error.is_some();
    diagnostics.extend(parser.warnings.into_iter().chain(error.map(|error| *error)));
    Some(definition)
}

fn head(parser: &mut Parser) -> Parsed<(Name, Vec<Term>)> {
    let name = parser.name("the name of a word, template or rule")?;
    let parameters = if parser.at(Kind::OpenParen) { parser.arguments()? } else { Vec::new() };
    Ok((name, parameters))
}

fn right_side(parser: &mut Parser, definition: &mut Definition) -> Parsed<()> {
    parser.expect(Kind::Defines, "`:=`")?;
    if parser.peek(1).kind == Kind::Arrow {
        definition.rule = Some(rule_head(parser)?);
        if let Some(parameter) = definition.parameters.first() {
            let error = Diagnostic::error("rule-parameters", "a rule takes no parameters");
            return Err(error.label(parameter.span, "its daughters are named after `->`").into());
        }
    }
    if definition.rule.is_none() || !parser.at(Kind::Period) {
        definition.body = parser.term()?;
    }
    if parser.at(Kind::End) {
        let error = Diagnostic::error("missing-period", "this definition has no closing `.`");
        return Err(error.label(parser.last, "expected `.` after this").into());
    }
    parser.expect(Kind::Period, "`,`, `;` or the closing `.`")?;
    if parser.at(Kind::End) {
        return Ok(());
    }
    Err(parser.unexpected("a space after the closing `.`").help("a path is written `a: b: value`").into())
}

/// The daughters end at the first name with no comma after it.
fn rule_head(parser: &mut Parser) -> Parsed<RuleHead> {
    let mother = parser.name("the attribute of the mother")?;
    parser.expect(Kind::Arrow, "`->`")?;
    let mut daughters = Vec::new();
    let mut more = parser.peek(0).kind.is_name() && parser.peek(1).kind != Kind::Colon;
    while more {
        daughters.push(parser.name("the attribute of a daughter")?);
        more = parser.eat(Kind::Comma);
    }
    if parser.at(Kind::Colon) {
        return Err(parser
            .unexpected("the constraints")
            .help("write `--`, and no comma, after the last daughter")
            .into());
    }
    parser.eat(Kind::Dashes);
    Ok(RuleHead { mother, daughters })
}

/// A comment goes to the definition that it stands in or on whose last line it stands, and else to the next.
fn attach_comments(definitions: &mut [Definition], comments: &[Token], text: &str) -> Vec<String> {
    let mut comments = comments.iter().peekable();
    let content = |comment: &Token| {
        let line = comment.text.trim_start_matches('%').trim_end();
        line.strip_prefix(' ').unwrap_or(line).to_owned()
    };
    for definition in definitions {
        let end = definition.span.end as usize;
        let belongs = |comment: &&Token| {
            let between = text.get(end..comment.span.start as usize);
            between.is_none_or(|between| between.bytes().all(|byte| matches!(byte, b' ' | b'\t')))
        };
        definition.comments.extend(std::iter::from_fn(|| comments.next_if(belongs)).map(content));
    }
    comments.map(content).collect()
}
