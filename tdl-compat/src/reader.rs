//! Following a configuration through the files that it includes, and sorting their definitions by environment.

use std::path::{Path, PathBuf};

use gelid_syntax::ast::{Definition, DefinitionKind, Name};
use gelid_syntax::{Diagnostic, Severity, SourceId, Sources, Span};

use crate::config::Config;
use crate::instances::{Instance, Instances, Status};
use crate::lexer::Token;
use crate::parser::{Parsed, Parser};
use crate::slip::slip;
use crate::statement::Statement;
use crate::types::Types;
use crate::{rewrite, value};

const DEEPEST_INCLUDE: usize = 64;
const MOST_FILES: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Environment {
    Settings,
    Types,
    Instances(Status),
    /// Its definitions are skipped unread.
    Ignored,
}

pub(crate) struct Reader<'s> {
    pub sources: &'s mut Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub config: Config,
    pub types: Types,
    pub instances: Instances,
    pub letters: Vec<Definition>,
    /// Two types that one pair of brackets gives to the same feature.
    pub repeats: Vec<(Name, Name)>,
    /// The definitions that the configuration includes wait here until all its settings are known.
    postponed: Option<Vec<(Name, Environment)>>,
    /// The open environments. One may begin in one file and end in another.
    begun: Vec<(Environment, Span)>,
    /// What holds outside them.
    outer: Environment,
    open: Vec<PathBuf>,
    files: usize,
    /// Whether definitions are only checked for their syntax.
    skims: bool,
}

impl<'s> Reader<'s> {
    pub fn new(sources: &'s mut Sources, config: Config) -> Self {
        Self {
            sources,
            diagnostics: Vec::new(),
            config,
            types: Types::default(),
            instances: Instances::default(),
            letters: Vec::new(),
            repeats: Vec::new(),
            postponed: Some(Vec::new()),
            begun: Vec::new(),
            outer: Environment::Settings,
            open: Vec::new(),
            files: 0,
            skims: false,
        }
    }

    pub fn read_grammar(&mut self) {
        self.read_statements(self.config.span.source);
        self.close_environments();
        let postponed = self.postponed.take().unwrap_or_default();
        let Some(top) = self.config.word("grammar-top") else {
            self.diagnostics.retain(|diagnostic| diagnostic.is_error() || diagnostic.code == "unfinished-statement");
            let error = Diagnostic::error("missing-setting", "this file does not set `grammar-top`");
            let help = "give the grammar's ACE configuration, which is usually `ace/config.tdl`";
            return self.diagnostics.push(error.label(self.config.span, "expected a configuration").help(help));
        };
        self.config.check_support(&mut self.diagnostics);
        self.outer = Environment::Types;
        self.with_file(top, "tdl", Self::read_statements);
        self.close_environments();
        postponed.into_iter().for_each(|(file, environment)| self.read_as(file, environment));
        for file in self.config.words("generation-trigger-rules").to_vec() {
            self.read_as(file, Environment::Instances(Status::Trigger));
        }
        // Most grammars include their labels themselves, since other processors have no such setting.
        if let Some(file) = self.config.word("parse-node-labels").filter(|&file| !self.has_read(file)) {
            let reported = self.diagnostics.len();
            self.read_as(file, Environment::Instances(Status::Label));
            rewrite::pardon(&mut self.diagnostics[reported..]);
        }
        for (file, stage) in rewrite::files(&self.config) {
            let reported = self.diagnostics.len();
            self.read_as(file, Environment::Instances(Status::Rewrite(stage)));
            rewrite::pardon(&mut self.diagnostics[reported..]);
        }
    }

    /// Reads the statements of one file, and none that it includes.
    pub fn skim(&mut self, source: SourceId) {
        self.outer = Environment::Types;
        self.skims = true;
        self.read_statements(source);
    }

    fn has_read(&self, file: Name) -> bool {
        let name = self.path(file, "tdl").file_name().map(ToOwned::to_owned);
        self.sources.names().any(|known| Path::new(known).file_name() == name.as_deref())
    }

    fn read_as(&mut self, file: Name, environment: Environment) {
        self.outer = environment;
        self.include(file);
        self.close_environments();
    }

    fn close_environments(&mut self) {
        for (_, span) in self.begun.drain(..) {
            let warning = Diagnostic::warning("unclosed-environment", "this `:begin` has no `:end`");
            self.diagnostics.push(warning.label(span, "it lasts to the end of the grammar"));
        }
    }

    /// Where `file` is, relative to the source that names it.
    pub fn path(&self, file: Name, extension: &str) -> PathBuf {
        let folder = Path::new(self.sources.name(file.span.source)).parent().unwrap_or(Path::new(""));
        let plain = folder.join(&*file.symbol.text());
        let extended = folder.join(format!("{}.{extension}", file.symbol));
        let loader = self.sources.loader();
        if loader.is_file(&extended) || !loader.exists(&plain) && plain.extension().is_none() {
            extended
        } else {
            plain
        }
    }

    /// Like [`Reader::with_file`], for a file that ACE does without.
    pub fn with_optional_file(&mut self, file: Name, extension: &str, read: impl FnOnce(&mut Self, SourceId)) {
        let is_missing = !self.sources.loader().exists(&self.path(file, extension));
        self.with_file(file, extension, read);
        if let Some(error) = self.diagnostics.last_mut().filter(|it| is_missing && it.code == "missing-include") {
            error.severity = Severity::Warning;
            error.labels[0].message = "the grammar is read without it, as in ACE".into();
        }
    }

    /// Reads the file that `file` names, and gives it to `read`.
    pub fn with_file(&mut self, file: Name, extension: &str, read: impl FnOnce(&mut Self, SourceId)) {
        let path = self.path(file, extension);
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

    fn environment(&self) -> Environment {
        self.begun.last().map_or(self.outer, |&(environment, _)| environment)
    }

    fn include(&mut self, file: Name) {
        let environment = self.environment();
        match &mut self.postponed {
            _ if environment == Environment::Ignored => {}
            Some(postponed) if environment != Environment::Settings => postponed.push((file, environment)),
            _ => self.with_optional_file(file, "tdl", Self::read_statements),
        }
    }

    fn read_statements(&mut self, source: SourceId) {
        let text = self.sources.text(source);
        let mut parser = Parser::new(source, &text, self.config.notation());
        while parser.token != Token::End {
            let first = parser.span();
            let outcome = self.statement(&mut parser);
            self.diagnostics.append(&mut parser.findings);
            if let Err(error) = outcome
                && (error.code != "syntax-error" || !parser.skip_unfinished(first))
            {
                self.diagnostics.push(*error);
                parser.recover();
            }
        }
        self.diagnostics.append(&mut parser.findings);
        self.repeats.append(&mut parser.scope.repeats);
        for (name, letters) in parser.letters {
            self.letters.push(value::definition(DefinitionKind::Letters { name, letters }, name.span.to(letters.span)));
        }
    }

    fn statement(&mut self, parser: &mut Parser) -> Parsed<()> {
        match parser.statement()? {
            Statement::Begin { instances: false, span, .. } => self.begun.push((Environment::Types, span)),
            Statement::Begin { status, span, .. } => {
                let environment = self.status(status);
                self.begun.push((environment, span));
            }
            Statement::End { instances, span } => self.end(instances, span),
            Statement::Include(file) => self.include(file),
            Statement::Head { name, span, addendum } => self.definition(parser, Name::new(&name, span), addendum)?,
            Statement::Skipped => {}
        }
        Ok(())
    }

    fn end(&mut self, instances: Option<bool>, span: Span) {
        let done = match self.begun.pop() {
            Some((environment, _)) if instances == Some(environment != Environment::Types) => return,
            Some(_) => "it ends the last one all the same",
            None if self.outer == Environment::Settings => {
                self.outer = Environment::Ignored;
                "it ends the settings, and any after it are skipped"
            }
            None => "it is skipped",
        };
        self.diagnostics.push(slip("unmatched-end", "this `:end` matches no `:begin`", span, done));
    }

    fn definition(&mut self, parser: &mut Parser, name: Name, addendum: bool) -> Parsed<()> {
        match self.environment() {
            Environment::Ignored => parser.pass(name.span),
            _ if self.skims => {
                parser.scope.start(Default::default());
                parser.body(name.span, addendum)?;
            }
            Environment::Settings => {
                let setting = parser.setting(name.span)?;
                self.config.set(name, setting, addendum, &mut self.diagnostics);
            }
            Environment::Types => {
                let name = value::lower(name);
                parser.scope.start(self.types.variables.remove(&name.symbol).unwrap_or_default());
                let body = parser.body(name.span, addendum)?;
                self.types.variables.insert(name.symbol, std::mem::take(&mut parser.scope.taken));
                if name.symbol != parser.scope.notation.top {
                    self.types.add(name, body, addendum, &mut self.diagnostics);
                }
            }
            Environment::Instances(status) => {
                parser.scope.start(if addendum { self.instances.variables(name, status) } else { Default::default() });
                let body = parser.body(name.span, addendum)?;
                self.instances.add(Instance { name, status, body }, addendum, &mut self.diagnostics);
            }
        }
        Ok(())
    }

    fn status(&mut self, written: Option<Name>) -> Environment {
        let Some(Name { symbol, span }) = written else { return Environment::Instances(Status::Plain) };
        Status::named(&symbol.text()).map(Environment::Instances).unwrap_or_else(|| {
            let message = format!("no status is named `{symbol}`");
            let warning = slip("unknown-status", message, span, "its instances are skipped");
            self.diagnostics.push(warning.suggest(&symbol.text(), Status::names()));
            Environment::Ignored
        })
    }
}

fn suggest_neighbours(error: Diagnostic, path: &Path) -> Diagnostic {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let files = folder.read_dir().into_iter().flatten().flatten();
    let names: Vec<_> = files.filter_map(|file| file.file_name().into_string().ok()).collect();
    error.suggest(&path.file_name().unwrap_or_default().to_string_lossy(), names.iter().map(String::as_str))
}
