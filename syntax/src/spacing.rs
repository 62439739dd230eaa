//! Laying out GEL text. Only white space changes, so comments and spellings stay as they are.
//!
//! Each definition starts a line. Within one, the writer's line breaks are kept and indented by their nesting.

use crate::lexer::{KEYWORDS, Kind, Token, tokens};
use crate::{SourceId, Sources};

/// After these a `<` opens a list, though they are names.
const BEFORE_A_TERM: [&str; 3] = ["+", "gel", "rank"];

#[derive(Default)]
struct Writer<'a> {
    text: String,
    /// The open brackets, each with the indent of the line that opened it.
    open: Vec<(&'a str, usize)>,
    indent: usize,
    /// The tokens of this definition so far, without comments.
    written: usize,
    /// Whether the last token takes no space after it.
    is_tight: bool,
}

fn any_source() -> SourceId {
    Sources::default().add("", "")
}

/// The text with its spaces and indents in order. It must have `\n` for its line ends.
pub fn lay_out(text: &str) -> String {
    let mut writer = Writer::default();
    let mut last: Option<Token> = None;
    let mut last_code: Option<Token> = None;
    for token in tokens(text, any_source()) {
        let gap = &text[last.map_or(0, |last| last.span.end as usize)..token.span.start as usize];
        writer.add(token, last_code, gap);
        last = Some(token);
        last_code = Some(token).filter(|token| token.kind != Kind::Comment).or(last_code);
    }
    writer.text.extend(last.map(|_| '\n'));
    if has_same_tokens(text, &writer.text) { writer.text } else { text.into() }
}

/// Whether two texts differ only in white space.
pub fn has_same_tokens(a: &str, b: &str) -> bool {
    let all = |text| tokens(text, any_source()).map(|token| (token.kind, token.text.trim_end()));
    all(a).eq(all(b))
}

impl<'a> Writer<'a> {
    fn add(&mut self, token: Token<'a>, last: Option<Token>, gap: &str) {
        let is_mark = |marks: &[&str]| token.kind == Kind::Mark && marks.contains(&token.text);
        let closes = is_mark(&[")", "]", "}"]) || is_mark(&[">"]) && self.open.last().is_some_and(|it| it.0 == "<");
        let opens = is_mark(&["(", "[", "{"]) || is_mark(&["<"]) && !last.is_some_and(|last| self.ends_a_term(last));
        let breaks = gap.matches('\n').count();
        if self.text.is_empty() {
        } else if breaks > 0 || self.written == 0 && token.kind != Kind::Comment {
            self.indent = match self.open.last() {
                _ if self.written == 0 => 0,
                Some(&(_, indent)) if closes => indent,
                Some(&(_, indent)) => indent + 2,
                None => 2,
            };
            self.text += if breaks > 1 { "\n\n" } else { "\n" };
            self.text += &" ".repeat(self.indent);
        } else if token.kind == Kind::Comment {
            // Comments at the ends of lines are often aligned.
            self.text += if !gap.is_empty() && gap.bytes().all(|byte| byte == b' ') { gap } else { " " };
        } else {
            // `NP[…]` is a category and `cd {…}` a clause, so a bracket after a name stays where it is.
            let is_attached = is_mark(&["(", "["]) && gap.is_empty() && last.is_some_and(|it| self.ends_a_term(it));
            let clings = closes || token.kind == Kind::Period || is_mark(&[",", ";", ":", ".", "?", "*"]);
            let ends_nothing = token.kind == Kind::Period && last.is_some_and(|last| last.is("-->") || last.is("=>"));
            self.text.extend((ends_nothing || !(self.is_tight || clings || is_attached)).then_some(' '));
        }
        self.text += token.text.trim_end();
        self.is_tight = opens || is_mark(&[".", ".."]);
        match token.kind {
            Kind::Comment => {}
            Kind::Period => self.written = 0,
            _ => self.written += 1,
        }
        if opens {
            self.open.push((token.text, self.indent));
        } else if closes {
            self.open.pop();
        }
    }

    fn ends_a_term(&self, last: Token) -> bool {
        match last.kind {
            Kind::Mark => [")", "]", "}", ">"].contains(&last.text),
            Kind::Name => !(BEFORE_A_TERM.contains(&last.text) || self.written == 1 && KEYWORDS.contains(&last.text)),
            _ => true,
        }
    }
}
