//! Following a configuration through the files that it includes, and sorting their definitions by environment.

use std::ops::Range;
use std::path::{Path, PathBuf};

use gelid_syntax::ast::{Definition, DefinitionKind, Name};
use gelid_syntax::{Diagnostic, SourceId, Sources, Span};

use crate::config::{Config, unsupported};
use crate::instances::{Instance, Status};
use crate::lexer::Token;
use crate::statement::{Parsed, Parser, Statement};
use crate::types::Types;
use crate::value;

const DEEPEST_INCLUDE: usize = 64;
const MOST_FILES: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Environment {
    Settings,
    Types,
    Instances(Status),
}

pub(crate) struct Reader<'s> {
    pub sources: &'s mut Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub config: Config,
    pub types: Types,
    pub instances: Vec<Instance>,
    pub letters: Vec<Definition>,
    /// The definitions that the configuration includes wait here until all its settings are known.
    postponed: Option<Vec<(Name, Environment)>>,
    open: Vec<PathBuf>,
    files: usize,
}

impl<'s> Reader<'s> {
    pub fn new(sources: &'s mut Sources, config: SourceId) -> Self {
        Self {
            sources,
            diagnostics: Vec::new(),
            config: Config::new(Span::new(config, 0..0)),
            types: Types::default(),
            instances: Vec::new(),
            letters: Vec::new(),
            postponed: Some(Vec::new()),
            open: Vec::new(),
            files: 0,
        }
    }

    pub fn read_grammar(&mut self) {
        self.read_statements(self.config.span.source, Environment::Settings);
        let postponed = self.postponed.take().unwrap_or_default();
        let Some(top) = self.config.word("grammar-top") else {
            self.diagnostics.retain(Diagnostic::is_error);
            let error = Diagnostic::error("missing-setting", "this file does not set `grammar-top`");
            let help = "give the grammar's ACE configuration, which is usually `ace/config.tdl`";
            return self.diagnostics.push(error.label(self.config.span, "expected a configuration").help(help));
        };
        self.config.check_support(&mut self.diagnostics);
        self.include(top, Environment::Types);
        postponed.into_iter().for_each(|(file, environment)| self.include(file, environment));
        for file in self.config.words("generation-trigger-rules").to_vec() {
            self.include(file, Environment::Instances(Status::Trigger));
        }
    }

    /// Reads the file that `file` names, relative to the source that names it, and gives it to `read`.
    pub fn with_file(&mut self, file: Name, extension: &str, read: impl FnOnce(&mut Self, SourceId)) {
        let folder = Path::new(self.sources.name(file.span.source)).parent().unwrap_or(Path::new(""));
        let (plain, extended) =
            (folder.join(file.symbol.as_str()), folder.join(format!("{}.{extension}", file.symbol)));
        let path = if extended.is_file() || !plain.exists() && plain.extension().is_none() { extended } else { plain };
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        self.files += 1;
        let error = if self.open.contains(&identity) {
            Diagnostic::error("include-cycle", format!("{} includes itself", path.display()))
        } else if self.open.len() >= DEEPEST_INCLUDE || self.files > MOST_FILES {
            Diagnostic::error("include-limit", "too many files are included")
        } else {
            match self.sources.read(&path) {
                Ok(source) => {
                    self.open.push(identity);
                    read(self, source);
                    self.open.pop();
                    return;
                }
                Err(cause) => suggest_neighbours(Diagnostic::error("missing-include", cause.to_string()), &path),
            }
        };
        self.diagnostics.push(error.label(file.span, "named here"));
    }

    fn include(&mut self, file: Name, environment: Environment) {
        match &mut self.postponed {
            Some(postponed) if environment != Environment::Settings => postponed.push((file, environment)),
            _ => self.with_file(file, "tdl", |reader, source| reader.read_statements(source, environment)),
        }
    }

    fn read_statements(&mut self, source: SourceId, outer: Environment) {
        let text = self.sources.text(source);
        let (mut parser, mut begun) = (Parser::new(source, &text), Vec::new());
        parser.terms.notation = self.config.notation();
        while parser.token != Token::End {
            if let Err(error) = self.statement(&mut parser, &mut begun, outer) {
                self.diagnostics.push(*error);
                parser.recover();
            }
        }
        for (_, span) in begun {
            let warning = Diagnostic::warning("unclosed-environment", "this `:begin` has no `:end`");
            self.diagnostics.push(warning.label(span, "it lasts to the end of the file"));
        }
    }

    fn statement(
        &mut self,
        parser: &mut Parser,
        begun: &mut Vec<(Environment, Span)>,
        outer: Environment,
    ) -> Parsed<()> {
        let environment = begun.last().map_or(outer, |&(environment, _)| environment);
        match parser.statement()? {
            Statement::Begin { instances: false, span, .. } => begun.push((Environment::Types, span)),
            Statement::Begin { status, span, .. } => begun.push((Environment::Instances(self.status(status)), span)),
            Statement::End { instances, span } => {
                if begun.pop().is_none() || instances == (environment == Environment::Types) {
                    let error = Diagnostic::error("syntax-error", "this `:end` matches no `:begin`");
                    return Err(error.label(span, "no such environment is open in this file").into());
                }
            }
            Statement::Include(file) => self.include(file, environment),
            Statement::Letters { name, letters } => {
                self.letters
                    .push(value::definition(DefinitionKind::Letters { name, letters }, name.span.to(letters.span)));
            }
            Statement::Head { written, addendum } => self.definition(parser, written, addendum, environment)?,
        }
        Ok(())
    }

    fn definition(
        &mut self,
        parser: &mut Parser,
        written: Range<usize>,
        addendum: bool,
        environment: Environment,
    ) -> Parsed<()> {
        let (text, span) = (&parser.lexer.source()[written.clone()], parser.span_of(written));
        match environment {
            Environment::Settings => self.config.set(text, span, parser.setting(span)?, &mut self.diagnostics),
            Environment::Types => {
                let name = Name { symbol: parser.terms.lower(text), span };
                parser.terms.start(self.types.variables.remove(&name.symbol).unwrap_or_default());
                let body = parser.body(span, addendum)?;
                self.types.variables.insert(name.symbol, std::mem::take(&mut parser.terms.taken));
                if name.symbol != parser.terms.notation.top {
                    self.types.add(name, body, addendum);
                }
            }
            Environment::Instances(status) => {
                parser.terms.start(Default::default());
                let body = parser.body(span, addendum)?;
                if addendum {
                    let error = Diagnostic::error("instance-addendum", "only a type can be extended with `:+`");
                    return Err(error.label(span, "this is an instance").into());
                }
                self.instance(Instance { name: Name::new(text, span), status, body });
            }
        }
        Ok(())
    }

    fn instance(&mut self, instance: Instance) {
        let Status::Refused(code, what) = instance.status else { return self.instances.push(instance) };
        if !self.diagnostics.iter().any(|known| known.code == code) {
            self.diagnostics.push(unsupported(code, what, instance.name.span));
        }
    }

    fn status(&mut self, written: Option<Name>) -> Status {
        let Some(Name { symbol, span }) = written else { return Status::Plain };
        Status::named(symbol.as_str()).unwrap_or_else(|| {
            let error = Diagnostic::error("unknown-status", format!("no status is named `{symbol}`"));
            self.diagnostics.push(error.label(span, "named here").suggest(symbol.as_str(), Status::names()));
            Status::Plain
        })
    }
}

fn suggest_neighbours(error: Diagnostic, path: &Path) -> Diagnostic {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let files = folder.read_dir().into_iter().flatten().flatten();
    let names: Vec<_> = files.filter_map(|file| file.file_name().into_string().ok()).collect();
    error.suggest(&path.file_name().unwrap_or_default().to_string_lossy(), names.iter().map(String::as_str))
}
