//! What steers a chart: a meaning of one of three kinds, or none.

use std::sync::Arc;

use gelid_syntax::ast::DefinitionKind;

use super::coined::Coined;
use super::formula::Formula;
use super::meaning::{Meaning, Parts};
use crate::generate::bag::{self, Bag};
use crate::generate::mode::Mode;
use crate::grammar::Compiled;
use crate::machine::{Fallible, Machine, Step, Stop, conclude};
use crate::model::{Form, Realization};
use crate::structure::{Feature, Heap, Node, Restriction, Restrictor, Structure};
use crate::{Error, Reading};

/// With more rules than this, predicting without a meaning costs more than it saves.
const MOST_PREDICTED_RULES: usize = 100;

pub(crate) enum Guide<'g> {
    Language(Language),
    Meaning(Box<Meaning<'g>>),
    Formula(Box<Formula<'g>>),
    Bag(Box<Bag<'g>>),
}

pub(crate) struct Language {
    predicts: bool,
    restrictor: Restrictor,
    omission: Omission,
}

/// What becomes of meanings where nobody asks for them. With them, no two phrases would pack.
#[derive(Clone, Copy, PartialEq)]
enum Omission {
    None,
    /// They are hidden for as long as no rule looks at them.
    Hidden,
    /// The lists of an MRS are dropped, so the chart may allow too much.
    Dropped,
}

impl<'g> Guide<'g> {
    pub fn language(grammar: &Compiled) -> Self {
        Self::unguided(grammar, grammar.mrs.is_none() && grammar.rules.len() <= MOST_PREDICTED_RULES)
    }

    /// For a meaning that is written in GEL.
    pub fn of_value(
        grammar: &'g Compiled,
        path: &'g [Feature],
        value: Arc<Structure>,
        mode: Mode,
        machine: &mut Machine,
    ) -> Self {
        Self::Meaning(Meaning::new(grammar, path, value, mode, machine).into())
    }

    pub fn of_formula(path: &'g [Feature], value: Arc<Structure>) -> Self {
        Self::Formula(Formula::new(path, value).into())
    }

    pub fn sample(grammar: &Compiled) -> Self {
        Self::unguided(grammar, false)
    }

    /// All phrases, bottom up and with their meanings.
    pub fn phrases(grammar: &Compiled) -> Self {
        Self::Language(Language { predicts: false, restrictor: grammar.removed.clone(), omission: Omission::None })
    }

    fn unguided(grammar: &Compiled, predicts: bool) -> Self {
        let mut restrictor = grammar.removed.clone();
        let omission = match (&grammar.mrs, grammar.semantics.as_ref().and_then(|path| path.last())) {
            (Some(layout), _) => {
                restrictor = bag::restrictor(grammar, layout);
                Omission::Dropped
            }
            (None, Some(&feature)) if !restrictor.drops(feature) => {
                restrictor.set(feature, Restriction::Hide);
                Omission::Hidden
            }
            _ => Omission::None,
        };
        Self::Language(Language { predicts, restrictor, omission })
    }

    /// The same guide with nothing hidden.
    pub fn revealed(&self, grammar: &Compiled) -> Self {
        let (predicts, restrictor) = (self.predicts(), grammar.removed.clone());
        Self::Language(Language { predicts, restrictor, omission: Omission::None })
    }

    pub fn has_meaning(&self) -> bool {
        !matches!(self, Self::Language(_))
    }

    pub fn meaning(&self) -> Option<&Meaning<'g>> {
        if let Self::Meaning(meaning) = self { Some(meaning) } else { None }
    }

    /// Whether goals are predicted from above. Otherwise every edge answers one and the same goal.
    pub fn predicts(&self) -> bool {
        match self {
            Self::Language(language) => language.predicts,
            Self::Meaning(_) => true,
            Self::Formula(_) | Self::Bag(_) => false,
        }
    }

    pub fn hides(&self) -> bool {
        matches!(self, Self::Language(Language { omission: Omission::Hidden, .. }))
    }

    /// For a mother, as its rule leaves it.
    pub fn restrictor<'a>(&'a self, grammar: &'a Compiled) -> &'a Restrictor {
        if let Self::Language(language) = self { &language.restrictor } else { &grammar.removed }
    }

    /// See [`Meaning::locate`].
    pub fn locate(&self, heap: &Heap, copy: Node) -> Step<Parts> {
        self.meaning().map_or(Ok(Parts::default()), |meaning| meaning.locate(heap, copy))
    }

    /// The path to the meaning, the value that is asked for there, and whether more will do as well.
    pub fn wanted(&self) -> Option<(&'g [Feature], &Structure, bool)> {
        match self {
            Self::Meaning(meaning) => Some((meaning.path, &meaning.whole, meaning.partial)),
            Self::Formula(formula) => Some((formula.path(), &formula.whole, false)),
            _ => None,
        }
    }

    pub fn coin(&self, grammar: &Compiled, machine: &mut Machine) -> Fallible<Coined> {
        match (self, self.wanted()) {
            (Self::Bag(bag), _) => Ok(Coined::of_bag(bag)),
            (_, Some((_, whole, _))) => Coined::of_strings(grammar, whole, machine),
            _ => Ok(Coined::default()),
        }
    }

    fn is_meaning_of(&self, machine: &mut Machine, root: &Structure) -> Fallible<bool> {
        let Some((path, whole, partial)) = self.wanted() else { return Ok(false) };
        machine.reset();
        let root = machine.heap.load(root);
        let whole = machine.heap.load(whole);
        let own = machine.heap.follow(root, path).ok_or(Stop::Fail);
        let compared =
            own.and_then(|own| if partial { machine.subsumes(whole, own) } else { machine.equivalent(own, whole) });
        let mut agrees = false;
        conclude(compared.map(|found| agrees = found))?;
        Ok(agrees)
    }

    /// Whether an edge stands for whole sentences that are wanted.
    pub fn is_root(&self, grammar: &Compiled, machine: &mut Machine, edge: &Realization) -> Fallible<bool> {
        Ok(edge.form != Form::Token
            && match self {
                Self::Language(_) => grammar.accepts_as(grammar.generation_starts(), machine, &edge.value)?,
                Self::Meaning(_) | Self::Formula(_) => {
                    grammar.accepts_as(grammar.generation_starts(), machine, &edge.value)? && {
                        let root = grammar.with_start(machine, &edge.value);
                        self.is_meaning_of(machine, root.as_ref().unwrap_or(&edge.value))?
                    }
                }
                Self::Bag(bag) => {
                    bag.is_covered_by(machine, &edge.value, edge.coverage)
                        && grammar.accepts_as(grammar.generation_starts(), machine, &edge.value)?
                }
            })
    }

    /// Whether the chart may hold sentences that are not wanted, so that each has to be parsed.
    pub fn overgenerates(&self, grammar: &Compiled) -> bool {
        let mut definitions = grammar.module.definitions.iter();
        !matches!(self, Self::Meaning(_) | Self::Formula(_) | Self::Language(Language { omission: Omission::None, .. }))
            || grammar.mappings.describes_tokens()
            || grammar.mappings.sifts()
            || grammar.discontinuous
            || grammar.lexicon.has_tokenizer()
            || grammar.rules.iter().any(|rule| rule.spanning)
            || definitions.any(|definition| matches!(definition.kind, DefinitionKind::Constraint { .. }))
    }

    /// Whether a reading is one that is wanted.
    pub fn confirms(&self, machine: &mut Machine, reading: &Reading) -> Result<bool, Error> {
        match self {
            Self::Language(_) => Ok(true),
            Self::Meaning(_) | Self::Formula(_) => {
                let found = self.is_meaning_of(machine, &reading.value().structure);
                found.map_err(|cause| reading.grammar.stopped(cause))
            }
            Self::Bag(bag) => {
                let found = bag.is_meaning_of(machine, &reading.branches[0].built);
                found.map_err(|cause| reading.grammar.stopped(cause))
            }
        }
    }
}
