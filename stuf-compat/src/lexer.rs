//! STUF's tokens.

use gelid_syntax::ast::Name;
use gelid_syntax::{SourceId, Span};
use logos::Logos;

#[derive(Clone, Copy, Debug, PartialEq, Logos)]
#[logos(skip r"\s+")]
pub(crate) enum Kind {
    #[regex(r"\w+(-\w+)*|\+|-")]
    Name,
    /// Set by [`tokens`] for a name that starts with a capital or `_`.
    Variable,
    #[regex(r"'([^'\\\n]|\\[^\n]|'')*'")]
    Quoted,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    String,
    #[regex(r"%[^\n]*", allow_greedy = true)]
    Comment,
    #[token(":=")]
    Defines,
    #[token("->")]
    Arrow,
    #[token("--")]
    Dashes,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("|")]
    Bar,
    #[token(".")]
    Period,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("<")]
    OpenAngle,
    #[token(">")]
    CloseAngle,
    /// A character that STUF does not use, or a quote that is not closed.
    Invalid,
    /// What the parser sees after a definition's last token.
    End,
}

impl Kind {
    /// Outside a term, a capital makes no variable.
    pub fn is_name(self) -> bool {
        matches!(self, Self::Name | Self::Quoted | Self::Variable)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Span,
}

impl Token<'_> {
    /// The text without its quotes. Inside them, `\` or a doubled `'` makes the next character literal.
    pub fn name(&self) -> Name {
        if !matches!(self.kind, Kind::Quoted | Kind::String) {
            return Name::new(self.text, self.span);
        }
        let mut characters = self.text[1..self.text.len() - 1].chars();
        let mut text = String::new();
        while let Some(c) = characters.next() {
            let escapes = c == '\\' || (c == '\'' && self.kind == Kind::Quoted);
            text.extend(if escapes { characters.next() } else { Some(c) });
        }
        Name::new(&text, self.span)
    }
}

/// All tokens, comments among them.
pub(crate) fn tokens(text: &str, source: SourceId) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut open_lists = 0usize;
    for (kind, range) in Kind::lexer(text).spanned() {
        let mut push = |kind, range: std::ops::Range<usize>| {
            let text = text.get(range.clone()).unwrap_or_default();
            tokens.push(Token { kind, text, span: Span::new(source, range) });
        };
        let kind = kind.unwrap_or(Kind::Invalid);
        let in_list = open_lists > 0;
        open_lists = match kind {
            Kind::OpenAngle => open_lists + 1,
            Kind::CloseAngle | Kind::Arrow => open_lists.saturating_sub(1),
            Kind::Defines => 0,
            _ => open_lists,
        };
        match kind {
            // The end of `<+, ->`.
            Kind::Arrow if in_list => {
                push(Kind::Name, range.start..range.start + 1);
                push(Kind::CloseAngle, range.start + 1..range.end);
            }
            Kind::Name if starts_variable(&text[range.clone()]) => push(Kind::Variable, range),
            _ => push(kind, range),
        }
    }
    tokens
}

fn starts_variable(name: &str) -> bool {
    name.starts_with(|c: char| c == '_' || c.is_uppercase())
}
