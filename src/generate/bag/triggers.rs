//! Trigger rules, which say when to try a word that has no predications.

use gelid_syntax::ast::DefinitionKind;
use regex::Regex;
use rustc_hash::FxHashMap;

use super::cover::Bag;
use super::item::{Item, List};
use crate::generate::index::{Word, list};
use crate::grammar::Compiled;
use crate::machine::{Fallible, Lowerer, Machine, Step, Stop};
use crate::mrs::named;
use crate::structure::{Heap, Kind, Node, descend};

/// Trigger rules are often too narrow, and would lose sentences. So few words as this are simply all tried.
const FEW_WORDS: usize = 32;

impl Bag<'_> {
    /// Leaves out the words without predications that have trigger rules, none of which applies.
    pub(super) fn trigger(&self, grammar: &Compiled, machine: &mut Machine, words: &mut Vec<Word>) -> Fallible {
        if words.iter().filter(|word| word.edge.coverage == 0).count() <= FEW_WORDS {
            return Ok(());
        }
        let mut triggered = FxHashMap::<String, bool>::default();
        for definition in &grammar.module.definitions {
            let DefinitionKind::Trigger { body, .. } = &definition.kind else { continue };
            let mut errors = Vec::new();
            let mut lowerer = Lowerer::new(&grammar.program, [body], &mut errors);
            let (code, slots) = (lowerer.description(body), lowerer.slots());
            errors.into_iter().find(|error| error.is_error()).map_or(Ok(()), Err)?;
            for value in machine.values(&code, slots)? {
                let heap = &mut machine.heap;
                let rule = heap.load(&value);
                let entry = heap.follow(rule, &[named("FLAGS"), named("TRIGGER")]).map(|node| heap.sort(node));
                let Some(entry) = entry.filter(|sort| sort.is_atomic()) else { continue };
                let context = heap.select(rule, named("CONTEXT"));
                let context = context.map_or(Vec::new(), |context| list(heap, context, &self.layout.rels));
                *triggered.entry(entry.symbol().text().to_lowercase()).or_default() |= self.holds(heap, &context);
            }
        }
        let name = |word: &Word| word.source.name(grammar).symbol.text().to_lowercase();
        words.retain(|word| word.edge.coverage != 0 || triggered.get(&name(word)) != Some(&false));
        Ok(())
    }

    /// Whether each relation of a context is among the predications.
    fn holds(&self, heap: &mut Heap, context: &[Node]) -> bool {
        let Some((&relation, rest)) = context.split_first() else { return true };
        self.items.iter().filter(|item| item.list == List::Rels).any(|item| {
            let mark = heap.mark();
            let holds = self.matches(heap, item, relation).is_ok() && descend(|| self.holds(heap, rest));
            heap.undo(mark);
            holds
        })
    }

    fn matches(&self, heap: &mut Heap, item: &Item, relation: Node) -> Step {
        if let Some(predicate) = heap.select(relation, named("PRED")) {
            let sort = heap.sort(predicate);
            let text = (sort.kind() == Kind::String).then(|| sort.symbol().text());
            match text.as_ref().and_then(|text| text.strip_prefix('~')).map(Regex::new) {
                Some(Ok(pattern)) if !pattern.is_match(&format!("{}_rel", item.name)) => return Err(Stop::Fail),
                Some(_) => {}
                None => item.name(heap, predicate)?,
            }
        }
        item.arguments.iter().try_for_each(|(role, argument)| {
            heap.select(relation, *role).map_or(Ok(()), |value| self.fill(heap, value, argument))
        })
    }
}
