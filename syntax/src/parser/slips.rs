//! The slips that people make in GEL, each as a pattern of tokens around a fault and the edits that would mend it.
//!
//! These are only guesses. [`super::repair`] keeps those that let the parser go on.

use crate::lexer::{KEYWORDS, Kind, Token};
use crate::{Fix, Span, nearest, quote_string};

/// A guess at what went wrong.
pub(super) struct Slip {
    /// Its name. Without one, the list of what was expected says it well enough.
    pub message: Option<&'static str>,
    pub fix: Fix,
}

fn named(message: &'static str, fix: Fix) -> Option<Slip> {
    Some(Slip { message: Some(message), fix })
}

fn plain(fix: Fix) -> Option<Slip> {
    Some(Slip { message: None, fix })
}

const BRACKETS: [(&str, &str); 4] = [("(", ")"), ("[", "]"), ("{", "}"), ("<", ">")];

/// The tokens of a definition, and the index of the first that the parser could not take.
pub(super) struct Site<'s, 'a> {
    pub text: &'s str,
    pub tokens: &'s [Token<'a>],
    pub fault: usize,
}

impl<'a> Site<'_, 'a> {
    /// The likeliest first.
    pub fn slips(&self) -> Vec<Slip> {
        let whole = [self.paper_rule(), self.unnamed_rule(), self.several_types(), self.keyword(), self.phrase()];
        let foreign = [self.variable(), self.sign(), self.dotted_path(), self.curly_quotes(), self.applied_bundle()];
        let marks = [self.bare_affix(), self.equals(), self.daughters(), self.final_period()];
        let others = whole.into_iter().chain(foreign).chain(marks).chain(self.arrows()).chain(self.punctuation());
        others.flatten().collect()
    }

    /// The token so many places after the fault.
    fn at(&self, offset: isize) -> Option<&Token<'a>> {
        self.tokens.get(self.fault.checked_add_signed(offset)?)
    }

    fn is(&self, index: usize, text: &str) -> bool {
        self.tokens.get(index).is_some_and(|token| token.is(text))
    }

    fn found(&self, texts: &[&str]) -> Option<&Token<'a>> {
        self.at(0).filter(|token| texts.iter().any(|text| token.is(text)))
    }

    fn snippet(&self, span: Span) -> &str {
        self.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// Puts a mark in the place of `span`, with the spaces that it usually has and does not have yet.
    fn spaced(&self, advice: impl Into<String>, span: Span, mark: &str) -> Fix {
        let before = self.text[..span.start as usize].ends_with(char::is_whitespace) || matches!(mark, ":" | ",");
        let after = self.text[span.end as usize..].starts_with(char::is_whitespace);
        let space = |is_there| if is_there { "" } else { " " };
        Fix::new(advice).edit(span, format!("{}{mark}{}", space(before), space(after)))
    }

    /// What would close the brackets that are open at the fault, the innermost last.
    fn closers(&self) -> Vec<&'static str> {
        let mut open = Vec::new();
        for (index, token) in self.tokens[..self.fault].iter().enumerate() {
            // After a value, `<` orders two daughters or names a supertype.
            let orders = token.is("<") && index > 1 && (self.tokens[index - 1].is_name() || self.is(index - 1, "]"));
            if let Some((_, close)) = BRACKETS.iter().find(|(opener, _)| token.is(opener) && !orders) {
                open.push(*close);
            } else if open.last().is_some_and(|close| token.is(close)) {
                open.pop();
            }
        }
        open
    }

    /// The place of an arrow of any spelling that starts at `index`.
    fn arrow(&self, index: usize) -> Option<Span> {
        let first = self.tokens.get(index)?;
        let dashes = self.tokens[index..].iter().take(3).take_while(|token| token.is("-")).count();
        let last = self.tokens.get(index + dashes)?;
        let is_head = ["-->", "=>", "→", "⇒"].iter().any(|head| last.is(head)) || dashes > 0 && last.is(">");
        is_head.then(|| first.span.to(last.span))
    }

    fn arrows(&self) -> [Option<Slip>; 4] {
        let spellings = [
            ("-->", "a rule's arrow is written `-->`"),
            ("=>", "a constraint's arrow is written `=>`"),
            ("->", "the arrow of a spelling pattern is written `->`"),
            (":=", "a definition is written with `:=`"),
        ];
        spellings.map(|(mark, message)| {
            named(message, self.spaced(format!("write `{mark}`"), self.arrow(self.fault)?, mark))
        })
    }

    /// `S --> NP + VP`, with or without `rule`, `:=` or a name before it.
    fn unnamed_rule(&self) -> Option<Slip> {
        let arrow = (0..self.tokens.len()).find_map(|index| self.arrow(index))?;
        let start = usize::from(self.is(0, "lexical"));
        let has_keyword = self.is(start, "rule");
        let next = start + usize::from(has_keyword);
        let first = self.tokens.get(next)?;
        let mother = self.tokens[next..].iter().find(|token| token.kind == Kind::Name && !token.is("id"))?;
        let name = format!("{}_rule", mother.text);
        let is_defined = self.tokens.iter().any(|token| token.is(":="));
        let (message, advice, text) = match (has_keyword, is_defined) {
            (true, true) if first.is(":=") => ("this rule has no name", "give it one", format!("{name} ")),
            (true, false) if !self.is(next + 1, ":") => ("this rule has no name", "give it one", format!("{name} := ")),
            (false, _) if KEYWORDS.contains(&first.text) => return None,
            (false, false) => ("this rule has no name", "start with `rule` and a name", format!("rule {name} := ")),
            (false, true) if self.is(next + 1, ":=") => ("a rule starts with `rule`", "add the word", "rule ".into()),
            _ => return None,
        };
        let mut fix = Fix::new(advice).edit(first.span.before(), text);
        if self.snippet(arrow) != "-->" {
            fix = self.spaced("", arrow, "-->").edits.into_iter().fold(fix, |fix, edit| fix.edit(edit.span, edit.text));
        }
        named(message, fix)
    }

    /// `NAME ID rule: …; CD rule: …; LP constr: …; GEL rule: …`, as Bunt and van der Sloot lay a rule out.
    fn paper_rule(&self) -> Option<Slip> {
        let name = self.tokens.first().filter(|_| self.is(1, "ID") && self.is(2, "rule"))?;
        let mut fix = Fix::new("write `rule NAME := id …; cd …; lp …; gel ….`").edit(name.span.before(), "rule ");
        for (index, pair) in self.tokens.windows(2).enumerate() {
            let keyword = match (pair[0].text, pair[1].text) {
                ("ID", "rule") => ":= id",
                ("CD", "rule") => "cd",
                ("LP", "constr" | "rule") => "lp",
                ("GEL", "rule") => "gel",
                _ => continue,
            };
            let last = if self.is(index + 2, ":") { &self.tokens[index + 2] } else { &pair[1] };
            fix = fix.edit(pair[0].span.to(last.span), keyword);
        }
        named("the parts of a rule have other keywords than in the paper", fix)
    }

    /// `type a, b < c`
    fn several_types(&self) -> Option<Slip> {
        self.found(&[","]).filter(|_| self.is(0, "type") && self.fault == 2)?;
        let more = self.tokens[2..].chunks_exact(2).take_while(|pair| pair[0].is(",") && pair[1].is_name());
        let last_name = more.clone().last()?[1].span;
        let last = self.tokens.iter().rfind(|token| token.kind != Kind::Period)?;
        let rest = self.snippet(last_name.after().to(last.span));
        let split =
            |fix: Fix, pair: &[Token]| fix.edit(pair[0].span.to(pair[1].span.before()), format!("{rest}. type "));
        named("a `type` declares just one type", more.fold(Fix::new("give each its own definition"), split))
    }

    fn keyword(&self) -> Option<Slip> {
        let first = self.tokens.first().filter(|first| self.fault == 1 && !KEYWORDS.contains(&first.text))?;
        let keyword = *nearest(first.text, KEYWORDS).first()?;
        plain(Fix::new(format!("did you mean `{keyword}`?")).edit(first.span, *keyword))
    }

    /// `word New York := …`
    fn phrase(&self) -> Option<Slip> {
        let end = self.tokens.iter().position(|token| token.is(":=")).filter(|&end| end > 1 && self.is(0, "word"))?;
        let span = self.tokens[1].span.to(self.tokens[end - 1].span);
        let is_bare = self.fault < end && !self.snippet(span).contains(['"', '\n', '“']);
        let fix = Fix::new("put it in quotes").edit(span, quote_string(self.snippet(span)));
        named("a word with spaces or marks is written as a string", fix).filter(|_| is_bare)
    }

    /// `suffix "s".`
    fn bare_affix(&self) -> Option<Slip> {
        self.at(-2).filter(|keyword| keyword.is("suffix") || keyword.is("prefix"))?;
        let affix = self.at(-1).filter(|affix| self.snippet(affix.span).starts_with('"'))?;
        let fix = Fix::new("write what it replaces first, if only nothing").edit(affix.span.before(), r#""" -> "#);
        named("a spelling pattern has two sides", fix)
    }

    /// `?x`, `#x`, `$x` and `_`
    fn variable(&self) -> Option<Slip> {
        let mark = self.found(&["?", "$", "#", "_"])?;
        let name = self.at(1).filter(|name| name.is_name() && name.span.start == mark.span.end);
        let (span, text) = match name {
            Some(name) => (mark.span.to(name.span), format!("@{}", name.text)),
            None if mark.is("_") => (mark.span, "@".into()),
            None => return None,
        };
        named("a variable starts with `@`", Fix::new(format!("write `{text}`")).edit(span, text))
    }

    /// `[+fin]`
    fn sign(&self) -> Option<Slip> {
        let sign = self.at(-1).filter(|sign| sign.is("+") || sign.is("-"))?;
        let feature = self.at(0).filter(|feature| feature.is_name() && self.closers().last() == Some(&"]"))?;
        let text = format!("{}: {}", feature.text, sign.text);
        let fix = Fix::new(format!("write `{text}`")).edit(sign.span.to(feature.span), text);
        named("`+` and `-` are values, which follow their feature", fix)
    }

    /// `agr.num: sg`
    fn dotted_path(&self) -> Option<Slip> {
        self.found(&[".", ":", "="])?;
        let is_step = |token: &&Token| token.is_name() || token.is(".");
        let before = self.tokens[..self.fault].iter().rev().take_while(is_step);
        let dots = before.chain(self.tokens[self.fault..].iter().take_while(is_step)).filter(|token| token.is("."));
        let fix = dots.fold(Fix::new("write `:` after each feature"), |fix, dot| fix.edit(dot.span, ": "));
        named("a `.` reads the value at a path, and cannot give it one", fix)
    }

    fn curly_quotes(&self) -> Option<Slip> {
        let open = self.found(&["“", "„", "‘"])?;
        let line = self.text[open.span.end as usize..].lines().next()?;
        let (length, close) = line.match_indices(['”', '“', '’']).next()?;
        let span = Span { end: open.span.end + (length + close.len()) as u32, ..open.span };
        let mark = if open.is("‘") { '\'' } else { '"' };
        let fix = Fix::new("use straight quotes: \" for a string and ' for a name");
        plain(fix.edit(span, format!("{mark}{}{mark}", &line[..length])))
    }

    /// `[num: sg](_x)`
    fn applied_bundle(&self) -> Option<Slip> {
        let parenthesis = self.found(&["("])?;
        let function = self.at(-1)?;
        let mut depth = 0;
        let first = self.tokens[..self.fault].iter().rfind(|token| {
            depth += i32::from(token.is("]")) - i32::from(token.is("["));
            depth == 0
        })?;
        let is_daughter = self.closers().is_empty() && self.tokens.iter().any(|token| token.is("-->"));
        let fix = Fix::new("write `application(…)`, or a formula between backquotes");
        let fix = fix.edit(first.span.before(), "application(").edit(parenthesis.span, ", ");
        let is_function = function.is("]") && !is_daughter || matches!(function.kind, Kind::Variable | Kind::Bound);
        named("only a template or a built-in function takes arguments directly", fix).filter(|_| is_function)
    }

    /// `[num=sg]` and `word dog = N`
    fn equals(&self) -> Option<Slip> {
        let is_definition = self.closers().is_empty() && !self.tokens[..self.fault].iter().any(|token| token.is(":="));
        if is_definition {
            let mark = self.found(&["=", ":"])?;
            let length =
                self.tokens[self.fault..].iter().take(3).take_while(|it| it.is(":") || it.is("=") || it.is(":="));
            let span = mark.span.to(length.last()?.span);
            return named("a definition is written with `:=`", self.spaced("write `:=`", span, ":="));
        }
        let span = self.at(-1)?.span.after().to(self.found(&["=", ":="])?.span);
        named("a feature and its value are joined by `:`", self.spaced("write `:`", span, ":"))
    }

    /// `S --> NP VP`, `S --> NP, VP` and `{NP + VP}`
    fn daughters(&self) -> Option<Slip> {
        let since = self.tokens[..self.fault].iter().rposition(|token| token.is("-->") || token.is(";"))?;
        let gap = self.at(-1)?.span.after();
        let found = self.at(0).filter(|found| self.is(since, "-->") && found.kind != Kind::Period)?;
        match self.closers()[..] {
            [] if found.is("gel") => named("a `;` stands before each clause", Fix::new("add it").edit(gap, ";")),
            [] => {
                let span = if found.is(",") { found.span } else { gap };
                named(
                    "the daughters of an ordered rule are joined by `+`",
                    self.spaced("put `+` between them", span, "+"),
                )
            }
            ["}"] => {
                let span = if found.is("+") { gap.to(found.span) } else { gap };
                named(
                    "the daughters of an `id` rule are parted by commas",
                    self.spaced("put `,` between them", span, ","),
                )
            }
            _ => None,
        }
    }

    fn final_period(&self) -> Option<Slip> {
        const MESSAGE: &str = "this definition lacks its full stop";
        let last = self.tokens.last()?;
        let fix = Fix::new("end it with `.`");
        if self.fault + 1 >= self.tokens.len() && (last.is(";") || last.is(",")) {
            named(MESSAGE, fix.edit(last.span, "."))
        } else if self.fault == self.tokens.len() {
            named(MESSAGE, fix.edit(last.span.after(), "."))
        } else {
            let dot = self.at(-2).filter(|dot| dot.is("."))?;
            plain(Fix::new("a `.` ends a definition only before white space").edit(dot.span, ". "))
        }
    }

    /// A mark that is missing, or that has another in its place.
    fn punctuation(&self) -> Vec<Option<Slip>> {
        let Some(gap) = self.at(-1).map(|last| last.span.after()) else { return Vec::new() };
        let closers = self.closers();
        let insert = |mark: &str| plain(self.spaced(format!("add `{mark}`"), gap, mark));
        let Some(&closer) = closers.last() else {
            let surplus =
                self.found(&[")", "]", "}", ">"]).and_then(|it| plain(Fix::new("remove it").edit(it.span, "")));
            return vec![surplus, insert(":=")];
        };
        let follows_feature = closer == "]" && self.at(-2).is_some_and(|token| token.is("[") || token.is(","));
        let replace =
            |wrong: &[&str], mark: &str| plain(Fix::new(format!("write `{mark}`")).edit(self.found(wrong)?.span, mark));
        let all: String = closers.iter().rev().copied().collect();
        let close = |marks: &str| plain(Fix::new(format!("close with `{marks}`")).edit(gap, marks));
        vec![
            insert(":").filter(|_| follows_feature),
            replace(&[";"], ","),
            insert(",").filter(|_| !follows_feature),
            close(&all),
            close(closer),
            replace(&[")", "]", "}", ">"], closer),
        ]
    }
}
