//! A REPP tokenizer, as the value of the option `tokenizer`. Each call is replaced by the rules that it runs.

use std::collections::BTreeMap;
use std::path::Path;

use gelid_syntax::ast::{Expr, Name};
use gelid_syntax::{Diagnostic, SourceId, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::lines::{Line, lines};
use crate::reader::Reader;
use crate::slip::slip;
use crate::value;

const DEEPEST_CALL: usize = 20;
const MOST_STEPS: usize = 100_000;

enum Step {
    Rule(Expr),
    Call(Name),
}

/// One file with all that it includes.
#[derive(Default)]
struct Module {
    split: Option<Expr>,
    steps: Vec<Step>,
    groups: FxHashMap<Symbol, Vec<Step>>,
    open: Vec<Name>,
}

pub(crate) fn read(reader: &mut Reader, file: Name) -> Expr {
    let top = Module::read(reader, file);
    let stem =
        |file: Name| Path::new(&*file.symbol.text()).file_stem().map(|stem| Symbol::new(&stem.to_string_lossy()));
    let files = reader.config.words("preprocessor-modules").to_vec();
    let active = files.into_iter().filter_map(|file| Some((stem(file)?, Module::read(reader, file)))).collect();
    let mut inliner = Inliner { active: &active, steps: 0, slips: BTreeMap::new() };
    let rules = inliner.rules(&top, &top.steps, 0).unwrap_or_else(|error| {
        reader.diagnostics.push(*error);
        Vec::new()
    });
    reader.diagnostics.extend(inliner.slips.into_values());
    let rules = (!rules.is_empty()).then(|| ("rules", value::list(rules, file.span)));
    value::bundle(top.split.map(|split| ("split", split)).into_iter().chain(rules), file.span)
}

impl Module {
    fn read(reader: &mut Reader, file: Name) -> Self {
        let mut module = Self::default();
        reader.with_file(file, "rpp", |reader, source| module.read_lines(reader, source));
        let unclosed =
            module.open.iter().map(|group| malformed(group.span, "a line with only `#` to close this group"));
        reader.diagnostics.extend(unclosed);
        module
    }

    fn read_lines(&mut self, reader: &mut Reader, source: SourceId) {
        for line in lines(source, &reader.sources.text(source)) {
            if let Err(expected) = self.read_line(reader, line) {
                reader.diagnostics.push(malformed(line.span, expected));
            }
        }
    }

    fn read_line(&mut self, reader: &mut Reader, Line { text, span }: Line) -> Result<(), &'static str> {
        let (operator, operand) = text.split_at_checked(1).unwrap_or_default();
        let (string, name) = (
            |text| value::string(text, span),
            || Name::new(operand.trim().split('\t').next().unwrap_or_default(), span),
        );
        match operator {
            "@" => {}
            ":" => self.split = Some(string(operand)),
            "!" => {
                let (find, replace) =
                    operand.split_once('\t').ok_or("a tab between the pattern and its replacement")?;
                let fields = [("find", string(find)), ("replace", string(replace.trim_start_matches('\t')))];
                self.push(Step::Rule(value::bundle(fields, span)));
            }
            "=" => self.push(Step::Rule(value::bundle([("mask", string(operand))], span))),
            "<" => reader.with_file(name(), "rpp", |reader, source| self.read_lines(reader, source)),
            ">" => self.push(Step::Call(name())),
            "#" if operand.trim().is_empty() => _ = self.open.pop().ok_or("an open group for this line to close")?,
            "#" => {
                self.groups.entry(name().symbol).or_default();
                self.open.push(name());
            }
            _ => {
                let warning =
                    slip("skipped-statement", "this line of the tokenizer has no operator", span, "it is skipped");
                reader
                    .diagnostics
                    .push(warning.help("a line starts with one of `!`, `:`, `=`, `<`, `>`, `#`, `@` and `;`"));
            }
        }
        Ok(())
    }

    fn push(&mut self, step: Step) {
        self.open.last().and_then(|group| self.groups.get_mut(&group.symbol)).unwrap_or(&mut self.steps).push(step);
    }
}

fn malformed(span: Span, expected: &str) -> Diagnostic {
    Diagnostic::error("syntax-error", "this line of the tokenizer is malformed")
        .label(span, format!("expected {expected}"))
}

struct Inliner<'a> {
    /// A call to any other module does nothing.
    active: &'a FxHashMap<Symbol, Module>,
    steps: usize,
    /// One for each place, however often it is reached.
    slips: BTreeMap<Span, Diagnostic>,
}

impl Inliner<'_> {
    fn rules(&mut self, module: &Module, steps: &[Step], depth: usize) -> Result<Vec<Expr>, Box<Diagnostic>> {
        let mut rules = Vec::new();
        self.steps += steps.len();
        for step in steps {
            match step {
                Step::Rule(rule) => rules.push(rule.clone()),
                Step::Call(name) => rules.extend(self.call(module, *name, depth + 1)?),
            }
        }
        Ok(rules)
    }

    fn call(&mut self, module: &Module, name: Name, depth: usize) -> Result<Vec<Expr>, Box<Diagnostic>> {
        if depth > DEEPEST_CALL || self.steps > MOST_STEPS {
            let error = Diagnostic::error("nesting-limit", "the tokenizer's groups call each other too deeply");
            return Err(error.label(name.span, "called here").into());
        }
        if let Some(group) = module.groups.get(&name.symbol) {
            let rules = value::list(self.rules(module, group, depth)?, name.span);
            Ok(vec![value::bundle([("repeat", rules)], name.span)])
        } else if name.symbol.text().parse::<u64>().is_ok() {
            let message = format!("the tokenizer has no group {}", name.symbol);
            let warning = slip("unknown-group", message, name.span, "the call does nothing");
            self.slips.entry(name.span).or_insert(warning);
            Ok(Vec::new())
        } else {
            self.active.get(&name.symbol).map_or(Ok(Vec::new()), |other| self.rules(other, &other.steps, depth))
        }
    }
}
