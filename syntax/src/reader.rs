//! Reading a GEL file: its definitions one by one, their comments, and the files that it includes.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::ast::{Definition, DefinitionKind, Expr, Module, Name, descend};
use crate::lexer::{self, KEYWORDS, Kind, Token};
use crate::parser::{self, Statement};
use crate::{Diagnostic, Loader, SourceId, Sources, Span};

/// After so many errors, more of them only hide the first.
pub const MOST_ERRORS: usize = 50;
/// About how many tokens are held at a time.
const BATCH: usize = 1 << 14;

/// Reads a grammar, with each file that it includes read once, in place.
///
/// A definition with an error is left out and reading goes on, so one call reports several errors.
///
/// ```
/// let mut sources = gelid_syntax::Sources::default();
/// let source = sources.add("dogs.gel", "word dog := [num sg].\nword dogs := [num: pl].");
/// let (module, errors) = gelid_syntax::read(&mut sources, source);
/// assert_eq!(errors[0].message, "expected `:`, found `sg`");
/// assert_eq!(module.definitions.len(), 1);
/// ```
pub fn read(sources: &mut Sources, source: SourceId) -> (Module, Vec<Diagnostic>) {
    let identity = Loader::identity(Path::new(sources.name(source)));
    let mut reader = Reader {
        sources,
        module: Module::default(),
        errors: Vec::new(),
        open: Vec::new(),
        finished: FxHashSet::default(),
    };
    reader.file(source, identity);
    if let Some(last) = reader.errors.get_mut(MOST_ERRORS - 1) {
        last.notes.push(format!("reading stopped after {MOST_ERRORS} errors"));
    }
    (reader.module, reader.errors)
}

/// Reads a source that holds one expression, with or without a final `.`.
///
/// ```
/// let mut sources = gelid_syntax::Sources::default();
/// let source = sources.add("query", "case: nom|acc");
/// let expression = gelid_syntax::read_expression(&sources, source).unwrap();
/// assert_eq!(expression.to_string(), "[case: nom | acc]");
/// ```
pub fn read_expression(sources: &Sources, source: SourceId) -> Result<Expr, Vec<Diagnostic>> {
    let text = sources.text(source);
    let tokens: Vec<_> = lexer::tokens(&text, source).filter(|token| token.kind != Kind::Comment).collect();
    parser::run(&parser::query(), &tokens)
        .map_err(|fault| vec![parser::query_error(&fault, &text, &tokens, Span::new(source, 0..0))])
}

struct Reader<'s> {
    sources: &'s mut Sources,
    /// Its closing comments are those that still wait for their definition.
    module: Module,
    errors: Vec<Diagnostic>,
    /// The files that are being read, outermost first.
    open: Vec<(PathBuf, SourceId)>,
    finished: FxHashSet<PathBuf>,
}

impl Reader<'_> {
    fn file(&mut self, source: SourceId, identity: PathBuf) {
        self.open.push((identity, source));
        let text = self.sources.text(source);
        let mut stream = lexer::tokens(&text, source).peekable();
        while stream.peek().is_some() && self.errors.len() < MOST_ERRORS {
            let (mut tokens, mut comments) = (Vec::new(), Vec::new());
            while let Some(token) = stream.next_if(|next| !is_full(&tokens) || next.kind == Kind::Comment) {
                if token.kind == Kind::Comment { comments.push(token) } else { tokens.push(token) }
            }
            self.batch(&text, &tokens, &comments);
        }
        self.finished.extend(self.open.pop().map(|(identity, _)| identity));
    }

    fn batch(&mut self, text: &str, tokens: &[Token], mut comments: &[Token]) {
        let grammar = parser::statement();
        for mut tokens in tokens.split_inclusive(|token| token.kind == Kind::Period) {
            while let Some((first, last)) = tokens.first().zip(tokens.last()) {
                if self.errors.len() >= MOST_ERRORS {
                    return;
                }
                let span = first.span.to(last.span);
                self.keep(take_comments(&mut comments, span, text));
                match parser::run(&grammar, tokens) {
                    Ok(Ok(statement)) => self.statement(statement, span),
                    Ok(Err(error)) => self.errors.push(*error),
                    Err(fault) => {
                        let (broken, rest) = tokens.split_at(next_definition(text, tokens, fault.position));
                        let fault = parser::run(&grammar, broken).err().unwrap_or(fault);
                        let shown = if fault.lacks_period() || fault.position < broken.len() { broken } else { tokens };
                        self.errors.push(parser::definition_error(&fault, text, shown, span));
                        tokens = rest;
                        continue;
                    }
                }
                break;
            }
        }
        self.keep(comments);
    }

    fn keep(&mut self, comments: &[Token]) {
        for comment in comments {
            let line = &comment.text[1..];
            self.module.closing_comments.push(line.strip_prefix(' ').unwrap_or(line).trim_end().into());
        }
    }

    fn statement(&mut self, statement: Statement, span: Span) {
        match statement {
            Statement::Include(path) => self.include(path),
            Statement::Definition(kind) => self.define(kind, span),
            Statement::Rule(clauses) => {
                clauses.into_iter().for_each(|clause| self.define(DefinitionKind::Rule(Box::new(clause)), span));
            }
        }
    }

    fn define(&mut self, kind: DefinitionKind, span: Span) {
        let comments = std::mem::take(&mut self.module.closing_comments);
        self.module.definitions.push(Definition { kind, span, comments });
    }

    fn include(&mut self, name: Name) {
        let folder = Path::new(self.sources.name(name.span.source)).parent().unwrap_or(Path::new(""));
        let path = folder.join(&*name.symbol.text());
        let identity = Loader::identity(&path);
        if let Some(first) = self.open.iter().position(|(open, _)| *open == identity) {
            self.errors.push(self.cycle(first, name));
        } else if !self.finished.contains(&identity) {
            match self.sources.read(&path) {
                Ok(source) => descend(|| self.file(source, identity)),
                Err(cause) => {
                    let error = Diagnostic::error("unreadable-file", cause.to_string());
                    self.errors.push(error.label(name.span, "included here"));
                }
            }
        }
    }

    fn cycle(&self, first: usize, name: Name) -> Diagnostic {
        let files = self.open[first..].iter().chain([&self.open[first]]);
        let names: Vec<_> = files.map(|&(_, source)| self.sources.name(source)).collect();
        Diagnostic::error("include-cycle", format!("`{}` includes itself", name.symbol))
            .label(name.span, "this file is still being read")
            .note(format!("the cycle is {}", names.join(" → ")))
    }
}

fn is_full(batch: &[Token]) -> bool {
    batch.len() >= BATCH && batch.last().is_some_and(|token| token.kind == Kind::Period)
}

/// Takes the comments above a definition, inside it, and after it on its last line.
fn take_comments<'c, 'a>(comments: &mut &'c [Token<'a>], definition: Span, text: &str) -> &'c [Token<'a>] {
    let belongs = |comment: &&Token| {
        let between = text.get(definition.end as usize..comment.span.start as usize).unwrap_or_default();
        between.chars().all(|c| c.is_whitespace() && c != '\n')
    };
    let (taken, rest) = comments.split_at(comments.iter().take_while(belongs).count());
    *comments = rest;
    taken
}

/// Where to go on after a fault: at a definition that starts its line, else after all of `tokens`.
///
/// The faulty definition may have swallowed the first word of the next, so the search starts just before the fault.
fn next_definition(text: &str, tokens: &[Token], fault: usize) -> usize {
    let starts_line = |token: &Token| text[..token.span.start as usize].ends_with('\n');
    let starts_definition = |&index: &usize| {
        let (first, rest) = (&tokens[index], &tokens[index + 1..]);
        if !first.is_name() || !starts_line(first) {
            return false;
        }
        let is_continued = tokens[index - 1].is(";") || rest.first().is_some_and(|next| next.is(":"));
        let mut line = rest.iter().take_while(|token| !starts_line(token));
        let is_keyword = KEYWORDS.contains(&first.text) && rest.first().is_some_and(Token::is_name);
        !is_continued && (is_keyword || first.is("lp") || first.is("include") || line.any(|token| token.is(":=")))
    };
    (fault.saturating_sub(1).max(1)..tokens.len()).find(starts_definition).unwrap_or(tokens.len())
}
