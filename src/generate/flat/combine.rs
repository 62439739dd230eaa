//! Active edges, and giving them their daughters.
//!
//! Most active edges never meet a partner, so none is stored as a structure. It is only its rule and its daughters so
//! far, with the quick-check vector and the signature of what it expects, and is unified again when a partner comes.

use std::sync::Arc;

use gelid_syntax::Diagnostic;

use super::cache::Cache;
use super::chart::{Derivation, Edge, Kind, Passives};
use super::estimate::Estimate;
use super::index::Index;
use crate::generate::bag::{Bag, contribution};
use crate::grammar::{Compiled, Cycles, MOTHER, Rule};
use crate::machine::{Env, Fallible, Machine, Step, Stop, conclude};
use crate::model::{Coverage, Form, Source};
use crate::structure::{Node, Structure};

/// For each edge that the limits allow, this many cells may be stored.
const CELLS_PER_EDGE: usize = 128;

/// A rule whose own predications are matched with items of the bag.
struct Instance {
    schema: usize,
    frame: Arc<Structure>,
}

#[derive(Clone)]
struct Active {
    instance: usize,
    /// In the order in which they were found.
    daughters: Vec<u32>,
    coverage: Coverage,
}

pub(crate) struct Chart<'a, 'g> {
    pub grammar: &'g Compiled,
    pub bag: Bag<'g>,
    pub passives: Passives,
    /// The items that some word or rule can cover.
    pub coverable: Coverage,
    cache: &'a mut Cache,
    instances: Vec<Instance>,
    actives: Vec<Active>,
    expected: Index,
    /// The mothers that were built since the heap was last free.
    built: Vec<Edge>,
}

impl<'a, 'g> Chart<'a, 'g> {
    pub fn new(grammar: &'g Compiled, bag: Bag<'g>, cache: &'a mut Cache, machine: &mut Machine<'g>) -> Self {
        let mut chart = Self {
            grammar,
            bag,
            cache,
            passives: Passives::default(),
            coverable: 0,
            instances: Vec::new(),
            actives: Vec::new(),
            expected: Index::default(),
            built: Vec::new(),
        };
        (0..chart.cache.schemas.len()).for_each(|schema| chart.instantiate(schema, machine));
        let words = chart.bag.words.iter().map(|word| (word.edge.coverage, word.tokens(grammar).len() as u32));
        chart.passives.estimate = Estimate::new(words, chart.coverable);
        chart.coverable = chart.bag.words.iter().fold(chart.coverable, |all, word| all | word.edge.coverage);
        for (number, word) in chart.bag.words.iter().enumerate() {
            let kind = Kind { coverage: word.edge.coverage, form: word.edge.form, is_spanning: false };
            let length = word.tokens(grammar).len() as u32;
            chart.built.push(Edge::new(word.edge.value.clone(), kind, length, Derivation::Word(number)));
        }
        chart.enter(machine);
        chart
    }

    /// Active and passive edges together.
    pub fn size(&self) -> usize {
        self.passives.edges.len() + self.actives.len()
    }

    fn instantiate(&mut self, number: usize, machine: &mut Machine<'g>) {
        let schema = &self.cache.schemas[number];
        let mut frames = Vec::new();
        if schema.adds_predications {
            let env = load(machine, &schema.frame);
            let own = contribution(&mut machine.heap, self.bag.request.layout, env.arc(MOTHER), self.bag.rule_path());
            self.bag.cover(machine, &own, 0, &mut |machine, coverage| {
                frames.push((machine.heap.freeze(env, &self.bag.restrictor).into(), coverage));
            });
        } else {
            frames.push((schema.frame.clone(), 0));
        }
        for (frame, coverage) in frames {
            let env = load(machine, &frame);
            self.coverable |= coverage;
            self.instances.push(Instance { schema: number, frame });
            _ = self.wait(Active { instance: self.instances.len() - 1, daughters: Vec::new(), coverage }, env, machine);
        }
    }

    /// Combines edges until there are `most` of them, or none is left on the agenda.
    pub fn grow(&mut self, most: usize, machine: &mut Machine<'g>) -> Fallible {
        while self.size() < most
            && let Some(number) = self.passives.pop()
        {
            let edge = &self.passives.edges[number];
            let coverage = edge.kind.coverage;
            let signature = self.cache.probes.read(edge.value.cells(), Node::ROOT, &self.bag.variables);
            let partners = self.expected.partners(coverage, signature, &self.passives.index.masks[number]);
            self.passives.index.insert(number, coverage, signature);
            for active in partners {
                if self.may_take(&self.actives[active], number) {
                    machine.watch.check()?;
                    conclude(self.resume(active, number, machine))?;
                    self.enter(machine);
                }
            }
            self.check_size(number, machine)?;
        }
        Ok(())
    }

    /// The rule of an active edge, and the member that it expects.
    fn expectation(&self, active: &Active) -> (&'g Rule, Option<usize>) {
        let schema = &self.cache.schemas[self.instances[active.instance].schema];
        (&self.grammar.rules[schema.rule], schema.order.get(active.daughters.len()).copied())
    }

    fn may_take(&self, active: &Active, passive: usize) -> bool {
        let (rule, member) = self.expectation(active);
        let Kind { form, is_spanning, .. } = self.passives.edges[passive].kind;
        let wants_token = member.is_some_and(|member| !rule.members[member].tokens.is_empty());
        (form == Form::Token) == wants_token
            && (!is_spanning || rule.members.len() == 1)
            && match form {
                Form::Word(affixes) => {
                    affixes as usize + usize::from(rule.spelling) <= self.grammar.options.max_affixes
                }
                _ => !rule.lexical,
            }
    }

    /// Puts an active edge on the heap again, and gives it a new passive one.
    fn resume(&mut self, number: usize, passive: usize, machine: &mut Machine<'g>) -> Step {
        let active = self.actives[number].clone();
        let instance = &self.instances[active.instance];
        let env = load(machine, &instance.frame);
        for (&member, &daughter) in self.cache.schemas[instance.schema].order.iter().zip(&active.daughters) {
            let value = machine.heap.load(&self.passives.edges[daughter as usize].value);
            machine.heap.unify(env.arc(Rule::slot(member)), value)?;
        }
        self.advance(&active, env, passive, machine)
    }

    /// Gives an active edge that is on the heap its next daughter. The heap is left as it was.
    fn advance(&mut self, active: &Active, env: Env, passive: usize, machine: &mut Machine<'g>) -> Step {
        let slot = env.arc(Rule::slot(self.expectation(active).1.ok_or(Stop::Fail)?));
        let edge = &self.passives.edges[passive];
        let heap = &mut machine.heap;
        let before = heap.mark();
        let value = heap.load(&edge.value);
        let outcome = if heap.unify(slot, value).is_ok() {
            let daughters = [&active.daughters[..], &[passive as u32]].concat();
            self.proceed(Active { daughters, coverage: active.coverage | edge.kind.coverage, ..*active }, env, machine)
        } else {
            let variables = &self.bag.variables;
            let on_variables = heap.clash.is_some_and(|(node, _)| variables.class(heap.sort(node)).is_some());
            heap.undo(before);
            // The quick check would spend a path's few witnesses on constants that the next meaning numbers otherwise.
            if on_variables {
                let value = heap.load(&edge.value);
                self.cache.probes.learn(heap.cells(), [slot, value], variables);
            } else {
                self.cache.check.learn(heap.types, (heap.cells(), slot), (edge.value.cells(), Node::ROOT));
            }
            Ok(())
        };
        machine.heap.undo(before);
        outcome
    }

    fn proceed(&mut self, active: Active, env: Env, machine: &mut Machine<'g>) -> Step {
        if self.expectation(&active).1.is_none() {
            return machine.attempt(|machine| self.finish(&active, env, machine)).map(|_| ());
        }
        for passive in self.wait(active.clone(), env, machine) {
            if self.may_take(&active, passive) {
                self.advance(&active, env, passive, machine)?;
            }
        }
        Ok(())
    }

    /// Enters an active edge that is on the heap, and gives the passive edges that it may take at once.
    fn wait(&mut self, active: Active, env: Env, machine: &Machine<'g>) -> impl Iterator<Item = usize> + use<> {
        let place = (machine.heap.cells(), env.arc(Rule::slot(self.expectation(&active).1.unwrap_or(0))));
        let mask = self.cache.check.mask(machine.heap.types, place).mirrored();
        let signature = self.cache.probes.read(place.0, place.1, &self.bag.variables);
        let partners = self.passives.index.partners(active.coverage, signature, &mask);
        self.expected.masks.push(mask);
        self.expected.insert(self.actives.len(), active.coverage, signature);
        self.actives.push(active);
        partners
    }

    fn finish(&mut self, active: &Active, env: Env, machine: &mut Machine<'g>) -> Step {
        let schema = &self.cache.schemas[self.instances[active.instance].schema];
        let rule = &self.grammar.rules[schema.rule];
        let mut daughters = vec![0; rule.members.len()].into_boxed_slice();
        schema.order.iter().zip(&active.daughters).for_each(|(&member, &edge)| daughters[member] = edge);
        let edges = || daughters.iter().map(|&edge| &self.passives.edges[edge as usize]);
        let form = match edges().map(|edge| edge.kind.form).next() {
            Some(Form::Word(affixes)) if rule.lexical => Form::Word(affixes + u32::from(rule.spelling)),
            _ => Form::Phrase,
        };
        let is_spanning = rule.spanning || edges().any(|edge| edge.kind.is_spanning);
        let kind = Kind { coverage: active.coverage, form, is_spanning };
        let length = edges().map(|edge| edge.length).sum();
        machine.settle(&mut |machine, ()| {
            self.grammar.finish(rule, machine, env, Cycles::Later, &mut |machine, ()| {
                let value = Rule::store_mother(machine, env, &self.bag.restrictor).into();
                self.built.push(Edge::new(value, kind, length, Derivation::Rule(schema.rule, daughters.clone())));
                Ok(())
            })
        })
    }

    /// Hands the new mothers to the chart, but for those that can be part of no sentence. This resets the machine.
    fn enter(&mut self, machine: &mut Machine<'g>) {
        let types = machine.heap.types;
        for edge in self.built.drain(..) {
            let Some(constants) = self.bag.variables.accessible(&edge.value, edge.kind.coverage) else { continue };
            if !self.bag.says_more(machine, &edge.value) {
                self.passives
                    .add(edge, constants, types, |value| self.cache.check.mask(types, (value.cells(), Node::ROOT)));
            }
        }
    }

    fn check_size(&self, last: usize, machine: &Machine) -> Fallible {
        let limits = &machine.watch.limits;
        let what = if self.size() > limits.most_edges() {
            format!("more than {} edges", limits.most_edges())
        } else if self.passives.cells / CELLS_PER_EDGE > limits.most_links() / 12 {
            format!("structures of more than {} nodes in all", self.passives.cells - 1)
        } else if self.passives.derivations > limits.most_links() {
            format!("more than {} derivations", limits.most_links())
        } else {
            return Ok(());
        };
        let source = match self.passives.edges[last].derivations[0] {
            Derivation::Word(word) => self.bag.words[word].source,
            Derivation::Rule(rule, _) => Source::Rule(rule as u32),
        };
        let error = Diagnostic::limit("edge-limit", format!("generation needs {what}"));
        let error = error.label(source.name(self.grammar).span, "this built the last of them");
        let help = match self.bag.request.mode.triggers {
            true => "raise the limit with `--max-edges`",
            false => "raise the limit with `--max-edges`, or try fewer words without meaning with `--triggers`",
        };
        Err(error.help(help).into())
    }
}

/// Loads a frame onto an empty heap.
fn load(machine: &mut Machine, frame: &Structure) -> Env {
    machine.reset();
    let root = machine.heap.load(frame);
    machine.heap.resolve(root)
}
