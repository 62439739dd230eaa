//! Parsing by hand. A branch is a list of models, and since models persist, undoing is only dropping the last.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Display;
use std::io::{self, Write};

use gelid::{Derivation, Diagnostic, Error, Format, Grammar, Limits, Model, Update};
use gelid_syntax::counted;

use super::commands::Stepping;
use crate::cli::console::{Console, Failure, Outcome};
use crate::cli::interrupt;
use crate::cli::view::terminal_view;

/// A list of derivations ends after so many.
const MOST_LINES: usize = 200;

#[derive(Clone)]
enum Step {
    /// A rule, and the numbers of the derivations to take of its update. With none, it takes all.
    Apply(String, Vec<usize>),
    Complete,
}

pub struct Stepper {
    sentence: String,
    words: Model,
    /// The steps of each branch, each with the model that it gave.
    branches: BTreeMap<String, Vec<(Step, Model)>>,
    current: String,
}

fn refusal(code: &'static str, message: String) -> Failure {
    Diagnostic::error(code, message).into()
}

impl Stepper {
    pub fn new(grammar: &Grammar, sentence: &str) -> Result<Self, Error> {
        let mut limits = Limits::default();
        limits.interrupt = Some(interrupt::flag());
        let (words, current) = (grammar.model(sentence)?.with_limits(limits), String::from("main"));
        Ok(Self { sentence: sentence.into(), words, branches: [(current.clone(), Vec::new())].into(), current })
    }

    /// The same steps with another grammar, as far as they can be taken.
    pub fn replay(self, grammar: &Grammar, console: &Console) -> Result<Self, Error> {
        let mut replayed = Self::new(grammar, &self.sentence)?;
        for (name, steps) in self.branches {
            replayed.current.clone_from(&name);
            replayed.steps().clear();
            if let Some(done) = steps.into_iter().position(|(step, _)| replayed.take(step, &mut io::sink()).is_err()) {
                console.inform(&format!(
                    "Step {} of the branch {name} can no longer be taken, so it ends there.",
                    done + 1
                ));
            }
        }
        Ok(Self { current: self.current, ..replayed })
    }

    /// The branch and its number of steps.
    pub fn position(&self) -> String {
        format!("{}:{}", self.current, self.branches[&self.current].len())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.branches.keys().map(String::as_str)
    }

    pub fn answer(&mut self, command: Stepping, console: &Console, out: &mut dyn Write) -> Outcome {
        match command {
            Stepping::Model { .. } => self.show_words(out),
            Stepping::Chart { edge: None } => list(self.model().edges().iter(), usize::MAX, out),
            Stepping::Chart { edge: Some(number) } => self.show_edge(number, out),
            Stepping::Update { rule: Some(rule) } => {
                show_update(&rule, &self.model().evaluate(&rule)?, "would add", out)
            }
            Stepping::Update { rule: None } => self.show_pending(out),
            Stepping::Apply { rule, derivations } => self.take(Step::Apply(rule, derivations), out),
            Stepping::Step { times } => self.advance(times, out),
            Stepping::Complete => self.take(Step::Complete, out),
            Stepping::Undo => {
                let undone = self.steps().pop().ok_or_else(|| refusal("no-step", "there is no step to undo".into()))?;
                Ok(writeln!(out, "Took back {}; {}.", undone.0, counted(self.model().edges().len(), "edge"))?)
            }
            Stepping::Readings(options) => {
                let parse = options.select(self.model().parse()?)?;
                Ok(options.write(&options.view(self.model().grammar(), console), &parse, out)?)
            }
            Stepping::Branch { name: Some(name) } => self.fork(name),
            Stepping::Branch { name: None } => self.show_branches(out),
            Stepping::Switch { branch } => self.tip(&branch).map(drop).map(|()| self.current = branch),
            Stepping::Compare { branch, other } => self.compare(&branch, other.as_ref().unwrap_or(&self.current), out),
        }
    }

    fn steps(&mut self) -> &mut Vec<(Step, Model)> {
        self.branches.entry(self.current.clone()).or_default()
    }

    fn model(&self) -> &Model {
        self.tip(&self.current).unwrap_or(&self.words)
    }

    fn tip(&self, name: &str) -> Result<&Model, Failure> {
        let unknown = || Diagnostic::error("unknown-branch", format!("no branch is named `{name}`"));
        let steps = self.branches.get(name).ok_or_else(|| unknown().suggest(name, self.names()))?;
        Ok(steps.last().map_or(&self.words, |(_, model)| model))
    }

    fn take(&mut self, step: Step, out: &mut dyn Write) -> Outcome {
        let model = match &step {
            Step::Apply(rule, numbers) => {
                let update = selected(self.model().evaluate(rule)?, numbers)?;
                show_update(rule, &update, "adds", out)?;
                if update.is_empty() {
                    return Ok(());
                }
                self.model().apply(&update)?
            }
            Step::Complete => {
                let model = self.model().complete()?;
                writeln!(out, "Every rule is true; {}.", summary(&model)?)?;
                model
            }
        };
        self.steps().push((step, model));
        Ok(())
    }

    /// The rules that are not true yet, with their updates.
    fn pending(&self) -> impl Iterator<Item = Result<(&str, Update), Error>> {
        let (model, mut seen) = (self.model(), HashSet::new());
        let rules = model.grammar().rules().filter(move |&rule| seen.insert(rule));
        let updates = rules.take_while(|_| !interrupt::is_set()).map(|rule| Ok((rule, model.evaluate(rule)?)));
        updates.filter(|update| !matches!(update, Ok((_, update)) if update.is_empty()))
    }

    fn advance(&mut self, times: usize, out: &mut dyn Write) -> Outcome {
        for _ in 0..times {
            let Some(rule) = self.pending().next().transpose()?.map(|(rule, _)| rule.to_owned()) else {
                return self.show_pending(out);
            };
            self.take(Step::Apply(rule, Vec::new()), out)?;
        }
        Ok(())
    }

    fn show_pending(&self, out: &mut dyn Write) -> Outcome {
        let pending = self.pending().collect::<Result<Vec<_>, _>>()?;
        pending.iter().try_for_each(|(rule, update)| writeln!(out, "{rule} would add {}", size(update)))?;
        if pending.is_empty() && !interrupt::is_set() {
            writeln!(out, "Every rule is true; {}.", summary(self.model())?)?;
        }
        Ok(())
    }

    fn show_words(&self, out: &mut dyn Write) -> Outcome {
        list(self.words.derivations()?.iter(), MOST_LINES, out)?;
        let parse = self.words.parse()?;
        Ok(parse.unknown_words().iter().try_for_each(|word| writeln!(out, "The lexicon lacks `{word}`."))?)
    }

    fn show_edge(&self, number: usize, out: &mut dyn Write) -> Outcome {
        let edges = self.model().edges();
        let missing = || refusal("unknown-edge", format!("the model has {}", counted(edges.len(), "edge")));
        let edge = edges.get(number.wrapping_sub(1)).ok_or_else(missing)?;
        Ok(terminal_view(Format::Avm).write_value(edge.value(), out)?)
    }

    fn fork(&mut self, name: String) -> Outcome {
        if self.branches.contains_key(&name) {
            return Err(refusal("branch-exists", format!("there is a branch `{name}`; `:switch {name}` goes there")));
        }
        let steps = self.steps().clone();
        self.current = name;
        *self.steps() = steps;
        Ok(())
    }

    fn show_branches(&self, out: &mut dyn Write) -> Outcome {
        for (name, steps) in &self.branches {
            let steps: String = steps.iter().map(|(step, _)| format!(", {step}")).collect();
            writeln!(out, "{} {name}: the words{steps}", if *name == self.current { '*' } else { ' ' })?;
        }
        Ok(())
    }

    fn compare(&self, one: &str, other: &str, out: &mut dyn Write) -> Outcome {
        let sides = [(one, self.tip(one)?), (other, self.tip(other)?)];
        let derivations = [sides[0].1.derivations()?, sides[1].1.derivations()?];
        for (side, (name, model)) in sides.into_iter().enumerate() {
            let theirs: HashSet<&Derivation> = derivations[1 - side].iter().collect();
            let own: Vec<_> = derivations[side].iter().filter(|derivation| !theirs.contains(derivation)).collect();
            writeln!(out, "{name}: {}; {} of its own", summary(model)?, counted(own.len(), "derivation"))?;
            list(own.into_iter(), MOST_LINES, out)?;
        }
        Ok(())
    }
}

impl Display for Step {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Apply(rule, numbers) => {
                f.write_str(rule).and_then(|()| numbers.iter().try_for_each(|number| write!(f, " {number}")))
            }
            Self::Complete => f.write_str("all rules"),
        }
    }
}

fn selected(mut update: Update, numbers: &[usize]) -> Result<Update, Failure> {
    let (count, mut number) = (update.derivations().len(), 0);
    if numbers.iter().any(|number| !(1..=count).contains(number)) {
        return Err(refusal("unknown-derivation", format!("this update has {}", counted(count, "derivation"))));
    }
    update.retain(|_| {
        number += 1;
        numbers.is_empty() || numbers.contains(&number)
    });
    Ok(update)
}

fn size(update: &Update) -> String {
    format!("{} and {}", counted(update.edges().len(), "edge"), counted(update.derivations().len(), "derivation"))
}

fn summary(model: &Model) -> Result<String, Error> {
    Ok(format!("{}, {}", counted(model.edges().len(), "edge"), counted(model.parse()?.count()?, "reading")))
}

fn show_update(rule: &str, update: &Update, verb: &str, out: &mut dyn Write) -> Outcome {
    if update.is_empty() {
        return Ok(writeln!(out, "{rule} is true already: its update is empty.")?);
    }
    writeln!(out, "{rule} {verb} {}", size(update))?;
    list(update.derivations().iter(), MOST_LINES, out)
}

/// Numbered lines. A sign may run to pages, so each is cut off at the terminal's edge.
fn list(items: impl ExactSizeIterator<Item = impl Display>, most: usize, out: &mut dyn Write) -> Outcome {
    let (room, count) = (terminal_view(Format::Tree).width.unwrap_or(200).max(20), items.len());
    for (number, item) in (1..).zip(items.take(most)).take_while(|_| !interrupt::is_set()) {
        let line = format!("{number:3}  {item}");
        match line.char_indices().nth(room - 1) {
            Some((end, _)) => writeln!(out, "{}…", &line[..end])?,
            None => writeln!(out, "{line}")?,
        }
    }
    if count > most {
        writeln!(out, "     … and {} more", count - most)?;
    }
    Ok(())
}
