//! The spelling that a sign holds at the path of the option `orthography`.

use std::sync::Arc;

use gelid_syntax::Symbol;

use super::{Compiled, MOTHER, Rule};
use crate::machine::{Env, Machine, Step, Stop};
use crate::structure::{Heap, Kind, Node, Restrictor, Sort, Structure};

pub(crate) struct Orthography {
    pub strings: Vec<Symbol>,
    /// The sort that ends the list, or `None` for a string on its own.
    pub end: Option<Sort>,
}

impl Compiled {
    /// A sign's string or list of strings, where that is known.
    pub fn orthography(&self, heap: &mut Heap, sign: Node) -> Option<Orthography> {
        let value = heap.follow(sign, self.options.orthography.as_ref()?)?;
        let (items, end) = heap.items(value);
        let (nodes, end) = if items.is_empty() { (vec![value], None) } else { (items, Some(heap.sort(end))) };
        heap.touched_deferred |= nodes.iter().any(|&node| heap.sort(node) == Sort::HIDDEN);
        let text = |node| Some(heap.sort(node)).filter(|sort| sort.kind() == Kind::String).map(Sort::symbol);
        Some(Orthography { strings: nodes.into_iter().map(text).collect::<Option<_>>()?, end })
    }

    /// A generic entry's value with `stem` in the place of its own spelling, wherever that occurs. This resets the machine.
    pub fn with_stem(&self, value: &Arc<Structure>, stem: Symbol, machine: &mut Machine) -> Arc<Structure> {
        machine.reset();
        let root = machine.heap.load(value);
        let own = self.orthography(&mut machine.heap, root).and_then(|it| it.strings.first().copied());
        let Some(own) = own.map(Sort::string) else { return value.clone() };
        machine.reset();
        let root = machine.heap.load_with(value, |string| if string == own { Sort::string(stem) } else { string });
        machine.heap.freeze(root, Restrictor::NONE).into()
    }

    /// Unifies the inflected form into the mother of a spelling rule, where the daughter's form is known.
    #[inline]
    pub fn inflect_mother(&self, rule: &Rule, machine: &mut Machine, env: Env) -> Step {
        if rule.spelling { self.inflect_in(rule, machine, env) } else { Ok(()) }
    }

    fn inflect_in(&self, rule: &Rule, machine: &mut Machine, env: Env) -> Step {
        let Some(form) = self.inflected_form(rule, machine, env)? else { return Ok(()) };
        let target = self.orthography_node(machine, env.arc(MOTHER))?;
        Ok(machine.heap.unify(target, form)?)
    }

    /// A new node with the form that a spelling rule makes of its daughter's, where that is known.
    pub fn inflected_form(&self, rule: &Rule, machine: &mut Machine, env: Env) -> Step<Option<Node>> {
        let stem = rule.spelling.then(|| self.orthography(&mut machine.heap, env.arc(Rule::slot(0)))).flatten();
        let Some(Orthography { strings, end }) = stem else { return Ok(None) };
        let Some(number) = self.rules.element_offset(rule) else { return Ok(None) };
        // ACE fails a rule that cannot spell its daughter forward, and there it minds the case of an irregular stem.
        if self.options.loose_features && !self.lexicon.morphology.reaches(number, &strings) {
            return Err(Stop::Fail);
        }
        let stem: Vec<_> = strings.into_iter().map(Symbol::text).collect();
        let Some(inflected) = self.lexicon.morphology.inflect(number, &stem) else { return Ok(None) };
        let items: Vec<_> = inflected.iter().map(|text| machine.heap.leaf(Sort::string(Symbol::new(text)))).collect();
        let Some(end) = end else { return items.first().copied().map(Some).ok_or(Stop::Fail) };
        let rest = machine.heap.leaf(if end.is_special() { Sort::TOP } else { end });
        machine.list(&items, Some(rest)).map(Some)
    }

    /// The place for a sign's spelling, which is made if the sign lacks it.
    pub fn orthography_node(&self, machine: &mut Machine, sign: Node) -> Step<Node> {
        self.options.orthography.iter().flatten().try_fold(sign, |node, &feature| machine.arc(node, feature))
    }
}
