//! The report on one failed step: what clashed, and a label on each line that had a part in it.

use gelid_syntax::ast::Name;
use gelid_syntax::{Diagnostic, Span};

use super::attempt::{Attempt, Subject};
use super::explanation::{Exhibit, Finding};
use super::finished::FinishedChart;
use super::origin::{Inquiry, Origin};
use super::replay::{Candidate, Claim, Content, Fault, FaultKind, Replay, Side, cost, spell_path};
use super::wording::list;
use crate::model::{Cover, EdgeId};
use crate::structure::{Kind, Sort};

/// Further faults of one step are only mentioned.
const MOST_LABELLED: usize = 2;
const MOST_MENTIONED: usize = 5;

struct Report<'r, 'g> {
    finished: &'r FinishedChart<'g>,
    candidates: &'r [Candidate],
    replay: Replay<'g>,
    diagnostic: Diagnostic,
    /// Where the values were written.
    causes: Vec<Span>,
    /// The name of the rule that failed.
    rule: Option<Name>,
}

/// The finding for an attempt, and what tells it from others that have the same cause.
pub(super) fn report(finished: &FinishedChart, attempt: &Attempt) -> Option<(Finding, Vec<Span>)> {
    let mut replay = finished.replay();
    replay.trace(&attempt.script, |replay| attempt.run(finished, replay))?;
    let mut report = Report::new(finished, &attempt.candidates, replay);
    if let Subject::Rule(rule) = attempt.subject {
        report.rule = Some(finished.grammar.rules[rule].name);
    }
    let step = report.step(attempt.subject);
    let faults = report.describe_faults(Some(attempt.subject), &step);
    report.label_subject(attempt.subject, faults.first()?);
    let exhibits = report.label_members(&faults);
    report.diagnostic.help = report.outlook(attempt, faults.len());
    report.causes.sort_unstable();
    Some((Finding { diagnostic: report.diagnostic, exhibits }, report.causes))
}

/// The finding for a replay that is no step of a derivation. `step` says what was tried.
pub(super) fn report_faults<'g>(finished: &FinishedChart<'g>, replay: Replay<'g>, step: &str) -> Option<Diagnostic> {
    let mut report = Report::new(finished, &[], replay);
    (!report.describe_faults(None, step).is_empty()).then_some(report.diagnostic)
}

impl<'r, 'g> Report<'r, 'g> {
    fn new(finished: &'r FinishedChart<'g>, candidates: &'r [Candidate], replay: Replay<'g>) -> Self {
        Self {
            finished,
            candidates,
            replay,
            diagnostic: Diagnostic::error("clash", ""),
            causes: Vec::new(),
            rule: None,
        }
    }

    /// Words and labels the faults of the replay, and gives them, the gravest first.
    fn describe_faults(&mut self, subject: Option<Subject>, step: &str) -> Vec<Fault> {
        let mut faults = std::mem::take(&mut self.replay.faults);
        faults.sort_by_key(|fault| std::cmp::Reverse(fault.cost));
        // The values of a clash read best in the order of the words that bear them.
        for fault in faults.iter_mut().filter(|fault| fault.kind == FaultKind::Clash) {
            fault.sides.sort_by_key(|side| side.bearer.as_ref().map_or(usize::MAX, |&(place, _)| place));
        }
        self.diagnostic.code = faults.first().map_or("clash", |main| self.code(subject, main));
        let summaries: Vec<_> = faults.iter().take(MOST_LABELLED).map(|fault| self.summary(fault)).collect();
        self.diagnostic.message = format!("{step}: {}", summaries.join(", and "));
        for (place, fault) in faults.iter().enumerate().take(MOST_MENTIONED) {
            if place < MOST_LABELLED {
                self.label_fault(fault);
            } else {
                self.diagnostic.notes.push(format!("besides, {}", self.summary(fault)));
            }
        }
        faults
    }

    fn cover(&self, place: usize) -> Cover {
        self.candidates[place].edge.map_or(Cover::EMPTY, |edge| self.finished.cover(edge))
    }

    fn words(&self, place: usize) -> String {
        self.finished.words(self.cover(place))
    }

    fn spell(&self, content: &Content) -> String {
        content.spell(&self.finished.grammar.program.types)
    }

    fn code(&self, subject: Option<Subject>, fault: &Fault) -> &'static str {
        match (fault.kind, subject) {
            (FaultKind::Clash, _) if fault.sides.iter().any(|side| side.content.sort == Sort::NONE_OF) => "failed-notu",
            (FaultKind::Clash, Some(Subject::Start(_))) => "failed-start",
            (FaultKind::Clash, Some(Subject::Rule(rule))) if self.finished.grammar.rules[rule].spelling => {
                "failed-affix"
            }
            (FaultKind::Clash, _) => "clash",
            (FaultKind::Negation, _) => "failed-notu",
            (FaultKind::Distinct, _) => "failed-distinct",
            (FaultKind::Test(Some(gelid_syntax::Builtin::Eq)), _) => "failed-eq",
            (FaultKind::Test(_), _) => "failed-test",
            (FaultKind::NoFeature(_), _) => "missing-feature",
            (FaultKind::NoValue, _) => "undefined-result",
            (FaultKind::Precedence(..), _) => "failed-lp",
            (FaultKind::Order(..), _) => "word-order",
            (FaultKind::Absence(_), _) => "missing-daughter",
            (FaultKind::Cycle, _) => "cyclic-result",
            (FaultKind::Spanning, _) => "not-spanning",
            (FaultKind::Unsolved, _) => "unsolved-goal",
        }
    }

    /// What was tried.
    fn step(&self, subject: Subject) -> String {
        let present = (0..self.candidates.len()).filter(|&place| self.candidates[place].edge.is_some());
        let words: Vec<_> = present.map(|place| self.words(place)).collect();
        match subject {
            Subject::Start(_) => format!("{} is a phrase, but not a start", list(&words)),
            Subject::Rule(rule) => {
                let verb = if words.len() > 1 { "join" } else { "apply to" };
                format!("the rule `{}` cannot {verb} {}", self.finished.grammar.rules[rule].name.symbol, list(&words))
            }
        }
    }

    /// The path of a side in the member that it came from, or else in any member that holds it.
    fn path(&self, sides: &[Side]) -> Option<String> {
        let paths = sides.iter().filter_map(|side| side.bearer.clone().or(side.place.clone()));
        paths.map(|(_, path)| path).filter(|path| !path.is_empty()).min_by_key(Vec::len).map(|path| spell_path(&path))
    }

    /// A value after the feature that has it.
    fn with_feature(&self, side: &Side) -> String {
        let last = side.place.as_ref().and_then(|(_, path)| path.last_chunk::<1>());
        format!("`{}{}`", last.map_or(String::new(), |last| spell_path(last) + ": "), self.spell(&side.content))
    }

    fn summary(&self, fault: &Fault) -> String {
        let values: Vec<_> = fault.sides.iter().map(|side| format!("`{}`", self.spell(&side.content))).collect();
        let at = |sides: &[Side]| self.path(sides).map_or(String::new(), |path| format!(" at `{path}`"));
        let (code, all) = (self.finished.excerpt(fault.span), at(&fault.sides));
        match (fault.kind, &values[..]) {
            (FaultKind::Clash, [a, b]) => format!("{a} clashes with {b}{all}"),
            (FaultKind::Negation, _) => {
                let found: Vec<_> = fault.sides[1..].iter().map(|side| self.with_feature(side)).collect();
                // Each formalism has its own word for it.
                format!("a negative constraint rules out {}{}", list(&found), at(&fault.sides[..1]))
            }
            (FaultKind::Distinct, _) => format!("two values that must stay `distinct` become one{all}"),
            (FaultKind::Test(_), []) => format!("`{code}` is false"),
            (FaultKind::Test(_), _) => format!("`{code}` is false of {}{all}", list(&values)),
            (FaultKind::NoFeature(feature), _) => {
                format!("there is no feature `{}`{}", feature.name(), at(&fault.sides[..1]))
            }
            (FaultKind::Precedence(a, b), _) => format!("an `lp` puts {} before {}", self.words(b), self.words(a)),
            (FaultKind::Order(a, b), _) => format!("it needs {} before {}", self.words(b), self.words(a)),
            (FaultKind::Absence(place), _) => {
                let overt = |&other: &usize| !self.cover(other).is_empty();
                let after = (0..place).rev().find(overt).map(|other| format!("after {}", self.words(other)));
                let before = (place..self.candidates.len()).find(overt).map(|it| format!("before {}", self.words(it)));
                format!("it lacks the daughter `{code}` {}", after.or(before).unwrap_or_default())
            }
            (FaultKind::Cycle, _) => "the result would be cyclic".into(),
            (FaultKind::Spanning, _) => "it applies only across the whole input".into(),
            (FaultKind::Unsolved, _) => "a waiting call or a term has no solution".into(),
            _ => "its value is `undef` or `NULL`".into(),
        }
    }

    fn label(&mut self, span: Span, message: String) {
        if self.diagnostic.labels.iter().all(|label| label.span != span) {
            self.diagnostic.labels.push(gelid_syntax::Label { span, message });
        }
    }

    /// Adds the first few of some labels that have a line to themselves.
    fn label_carriers(&mut self, labels: Vec<(Span, String)>) {
        let (finished, most) = (self.finished, self.diagnostic.labels.len().saturating_add(self.finished.carriers));
        for (span, message) in labels {
            let mut taken =
                self.diagnostic.labels.iter().map(|label| label.span).chain(self.rule.map(|name| name.span));
            if self.diagnostic.labels.len() < most && taken.all(|it| finished.line(it) != finished.line(span)) {
                self.label(span, message);
            }
        }
    }

    fn label_fault(&mut self, fault: &Fault) {
        let mut uses = Vec::new();
        let mut carriers = Vec::new();
        for (place, side) in fault.sides.iter().enumerate() {
            let is_constraint = place == 0 && matches!(fault.kind, FaultKind::Negation | FaultKind::Distinct);
            let claim = if is_constraint { Claim::Constraint } else { Claim::Value(side.content.clone()) };
            let against = (fault.kind == FaultKind::Clash).then(|| &fault.sides[1 - place].content);
            let origins = self.finished.origins(&mut self.replay, &side.facts, Inquiry { claim: &claim, against }, &[]);
            for origin in &origins {
                let message = match fault.kind {
                    FaultKind::NoFeature(feature) if place == 0 => format!("this has no `{}`", feature.name()),
                    _ => self.finished.written(origin),
                };
                self.label(origin.span, message);
                self.causes.push(origin.span);
                uses.extend(self.finished.use_of(origin));
                carriers.push(self.finished.carriers_of(origin, self.rule));
                self.diagnostic.notes.extend(self.finished.journey(origin));
            }
        }
        let message = match fault.kind {
            FaultKind::Test(_) => "this test is false",
            FaultKind::NoFeature(_) => "the feature is needed here",
            FaultKind::NoValue => "this is no value for a mother",
            FaultKind::Precedence(..) => "this pair forbids that order",
            FaultKind::Order(..) => "this daughter comes first",
            FaultKind::Absence(_) => "nothing in the sentence fills this",
            FaultKind::Unsolved => "no clause or value fits here",
            _ => "",
        };
        if !message.is_empty() {
            self.label(fault.span, message.into());
            self.causes.push(fault.span);
            let stack = self.replay.log.iter().flat_map(|log| log.stack(fault.call));
            let names: Vec<_> = stack.map(|call| format!("`{}`", call.template.symbol)).collect();
            self.diagnostic
                .notes
                .extend((!names.is_empty()).then(|| format!("that is in {}", names.join(", called by "))));
        }
        uses.into_iter().for_each(|(span, message)| self.label(span, message));
        carriers.into_iter().for_each(|labels| self.label_carriers(labels));
        self.note_types(fault);
    }

    fn note_types(&mut self, fault: &Fault) {
        let [a, b] = &fault.sides[..] else { return };
        if fault.kind == FaultKind::Clash && [a, b].iter().all(|side| side.content.sort.kind() == Kind::Type) {
            let [a, b] = [a, b].map(|side| self.finished.type_name(side.content.sort));
            self.diagnostic.notes.push(format!("the types {a} and {b} have no common subtype"));
        }
    }

    /// The variable that makes the two sides of a clash one value, where each came with a member.
    fn joint(&mut self, fault: &Fault) -> Option<Origin> {
        let [a, b] = &fault.sides[..] else { return None };
        let ((a, path), (b, other)) =
            a.bearer.clone().zip(b.bearer.clone()).filter(|_| fault.kind == FaultKind::Clash)?;
        let (a, b) = (self.replay.roots[a], self.replay.roots[b]);
        let route = self.replay.route(a, &path);
        self.finished.joint(&mut self.replay, &route, b, &other)
    }

    /// A variable of the rule above a clash that no one variable joins. It made two larger values one.
    fn variable_above(&mut self, fault: &Fault) -> Option<Origin> {
        let sides = fault.sides.iter().filter(|_| fault.kind == FaultKind::Clash);
        sides.filter_map(|side| side.bearer.as_ref().or(side.place.as_ref())).find_map(|(member, path)| {
            let root = self.replay.roots[*member];
            self.finished.first_variable(&mut self.replay, root, path)
        })
    }

    fn label_subject(&mut self, subject: Subject, fault: &Fault) {
        match subject {
            Subject::Start(start) => {
                self.finished
                    .starts()
                    .nth(start)
                    .into_iter()
                    .for_each(|start| self.label(start.span, "the start".into()));
            }
            Subject::Rule(rule) => {
                let (name, joint) = (self.finished.grammar.rules[rule].name, self.joint(fault));
                let verb = if fault.sides.len() > 1 { "brings them together" } else { "was tried" };
                let through =
                    joint.as_ref().map_or(String::new(), |it| format!(" through {}", self.finished.variable(it)));
                // A production of NLTK has no name of its own, so its span may be that of a value.
                let message = format!("the rule `{}` {verb}{through}", name.symbol);
                self.diagnostic.labels.push(gelid_syntax::Label { span: name.span, message });
                if let Some(joint) = joint.or_else(|| self.variable_above(fault)) {
                    if self.finished.line(joint.span) != self.finished.line(name.span) {
                        self.label(joint.span, "this variable makes them one value".into());
                    }
                    self.label_carriers(self.finished.occurrences_of(&joint));
                    self.label_carriers(self.finished.carriers_of(&joint, self.rule));
                }
                self.causes.extend(self.causes.is_empty().then_some(name.span));
            }
        }
    }

    /// Shows the members in the sentence, each with the value that it brought.
    fn label_members(&mut self, faults: &[Fault]) -> Vec<Exhibit> {
        let edges = self.candidates.iter().enumerate().filter_map(|(place, candidate)| Some((place, candidate.edge?)));
        let mut exhibits = Vec::new();
        for (place, edge) in edges.collect::<Vec<(usize, EdgeId)>>() {
            let sides = faults.iter().take(MOST_LABELLED).flat_map(|fault| &fault.sides);
            let own = sides.filter_map(|side| Some((side, side.bearer.clone().filter(|&(own, _)| own == place)?.1)));
            let (mut values, mut paths) = (Vec::new(), Vec::new());
            for (side, path) in own.filter(|(_, path)| !path.is_empty()) {
                values.push(format!("`{}: {}`", spell_path(&path), self.spell(&side.content)));
                paths.push(path);
            }
            let name = self.finished.name(edge);
            let caption = if values.is_empty() { name } else { format!("{name}, with {}", list(&values)) };
            if let Some(span) = self.finished.span(self.cover(place)) {
                self.label(span, caption);
            }
            exhibits.push(Exhibit {
                words: self.words(place),
                value: self.finished.chart().edge(edge).value.clone(),
                paths,
            });
        }
        exhibits
    }

    /// What testing the repair showed.
    fn outlook(&self, attempt: &Attempt, faults: usize) -> Option<String> {
        let goal =
            if self.finished.wants_reading() { "the sentence would parse" } else { "the words would form a phrase" };
        let mended = match faults {
            _ if attempt.is_paired => "with this and a second fault mended",
            1 => "with this mended",
            _ => "with these mended",
        };
        let is_guess = attempt.cost >= cost::CATEGORY;
        (attempt.left == 0).then(|| {
            format!("{mended}, {goal}{}", if is_guess { "; or the grammar lacks a word or a rule" } else { "" })
        })
    }
}
