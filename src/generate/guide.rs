//! What steers a chart: a meaning of either kind, or none.

use gelid_syntax::ast::DefinitionKind;

use super::bag::{self, Bag};
use super::meaning::{Meaning, Parts};
use crate::grammar::Compiled;
use crate::machine::{Fallible, Machine, Step};
use crate::model::{Form, Realization};
use crate::structure::{Heap, Node, Restriction, Restrictor};
use crate::{Error, Reading};

/// With more rules than this, predicting without a meaning costs more than it saves.
const MOST_PREDICTED_RULES: usize = 100;

pub(super) enum Guide<'g> {
    Language(Language),
    Meaning(Box<Meaning<'g>>),
    Bag(Box<Bag<'g>>),
}

pub(super) struct Language {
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
            Self::Bag(_) => false,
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

    /// Whether an edge stands for whole sentences that are wanted.
    pub fn is_root(&self, grammar: &Compiled, machine: &mut Machine, edge: &Realization) -> Fallible<bool> {
        Ok(!matches!(edge.form, Form::Token | Form::Empty)
            && match self {
                Self::Language(_) => grammar.accepts(machine, &edge.value)?,
                Self::Meaning(meaning) => {
                    grammar.accepts(machine, &edge.value)? && meaning.is_expressed_by(grammar, machine, &edge.value)?
                }
                Self::Bag(bag) => bag.is_covered_by(machine, edge) && grammar.accepts(machine, &edge.value)?,
            })
    }

    /// Whether the chart may hold sentences that are not wanted, so that each has to be parsed.
    pub fn overgenerates(&self, grammar: &Compiled) -> bool {
        let mut definitions = grammar.module.definitions.iter();
        !matches!(self, Self::Meaning(_) | Self::Language(Language { omission: Omission::None, .. }))
            || grammar.discontinuous
            || grammar.lexicon.has_tokenizer()
            || grammar.rules.iter().any(|rule| rule.spanning || rule.spelling)
            || definitions.any(|definition| matches!(definition.kind, DefinitionKind::Constraint { .. }))
    }

    /// Whether a reading is one that is wanted.
    pub fn confirms(&self, machine: &mut Machine, reading: &Reading) -> Result<bool, Error> {
        match self {
            Self::Language(_) => Ok(true),
            Self::Meaning(meaning) => {
                let found = meaning.is_meaning_of(machine, &reading.value().structure);
                found.map_err(|cause| reading.grammar.stopped(cause))
            }
            Self::Bag(bag) => Ok(reading.extract_mrs(false)?.is_isomorphic(&bag.mrs)),
        }
    }
}
