//! From the value of a mapping rule, on the heap, to a [`Rule`].
//!
//! A stored structure never shares a string, so it would not tell which occurrences of a regular expression are one
//! node. That is why the rule is taken apart while it is still on the heap.

use std::sync::Arc;

use fancy_regex::Regex;
use gelid_syntax::ast::Name;
use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::FxHashMap;

use super::positions::{Arity, Positions};
use super::rule::{Expression, Found, Rule, RuleSet};
use super::survey::{Mention, Survey, is_regex};
use super::template::{Group, Reference, Template};
use crate::perl;
use crate::structure::{Feature, Heap, Node, Restrictor, Sort};

pub(crate) enum Placement {
    /// The members stand in a row, and the outputs take the place of the inputs.
    Row,
    Stated(Name),
}

/// One value of a rule.
pub(crate) struct Parts {
    /// In their written order, each with whether it is a context.
    pub members: Vec<(Node, bool)>,
    pub outputs: Vec<Node>,
    pub placement: Placement,
    pub jump: Option<Name>,
    pub closes_gap: bool,
}

/// What the rules of one grammar share.
#[derive(Default)]
pub(crate) struct Compiler {
    survey: Survey,
    regexes: FxHashMap<Sort, Arc<Regex>>,
}

/// A regular expression of a member, and the node that stood for it.
type Located = (Expression, Mention);

impl Compiler {
    /// Adds a rule to a set. `strings` are those of its definition, in their written order and with their places.
    pub fn add(&mut self, set: &mut RuleSet, name: Name, strings: &[Name], parts: Parts, heap: &mut Heap) -> Found<()> {
        let written = |text: Symbol| strings.iter().position(|string| string.symbol == text);
        let place = |text: Symbol| written(text).map_or(name.span, |place| strings[place].span);
        let fault = |code, text: Name, cause: String| {
            let message = format!("the rule `{}` cannot use `{}`", name.symbol, text.symbol);
            Box::new(
                Diagnostic::error(code, message)
                    .label(written(text.symbol).map_or(text.span, |_| place(text.symbol)), cause),
            )
        };
        let (arity, row) = arrange(&parts);
        if arity.members() == 0 {
            let error =
                Diagnostic::error("bad-mapping", format!("the rule `{}` has no input and no context", name.symbol));
            return Err(error.label(name.span, "defined here").into());
        }
        let positions = match parts.placement {
            Placement::Row => Positions::in_a_row(&row, arity),
            Placement::Stated(text) => {
                Positions::read(&text.symbol.text(), arity).map_err(|cause| fault("bad-positions", text, cause))?
            }
        };
        let mut slots = vec![Node::ROOT; arity.members()];
        let mut tests = vec![Vec::new(); arity.members()];
        let mut expressions: Vec<Located> = Vec::new();
        for (&(node, _), &member) in parts.members.iter().zip(&row) {
            slots[member] = node;
            let mut mentions = self.survey.mentions(heap, node);
            mentions.sort_by_key(|mention| written(mention.sort.symbol()).filter(|_| is_regex(mention.sort)));
            for mention in mentions {
                let probe = set.probes.add(&mention.path);
                if is_regex(mention.sort) {
                    let regex = self.regex(mention.sort, place(mention.sort.symbol()))?;
                    expressions.push((Expression { member, probe, text: mention.sort, regex }, mention));
                } else {
                    tests[member].push((probe, mention.sort));
                }
            }
        }
        slots.extend(&parts.outputs);
        let patterns: Vec<_> = parts.outputs.iter().flat_map(|&output| self.survey.patterns(heap, output)).collect();
        let roots = slots.clone();
        let mut templates = Vec::new();
        for (_, mention) in &expressions {
            open_up(heap, mention.node);
        }
        for node in patterns {
            let sort = heap.sort(node);
            if is_regex(sort) {
                // A type that shares a regular expression between a member and an output has stored it twice.
                if let Some((_, mention)) = expressions.iter().find(|(it, _)| it.text == sort) {
                    heap.forward(heap.resolve(node), mention.node);
                }
            } else if Template::is_one(sort) {
                let text = Name { symbol: sort.symbol(), span: name.span };
                let resolve = |reference: Reference| resolve(reference, &expressions, arity, &roots, heap);
                let template = Template::read(&text.symbol.text(), resolve);
                templates.push(template.map_err(|cause| fault("bad-capture", text, cause))?);
                slots.push(open_up(heap, node));
            }
        }
        let frame = heap.compound(Sort::TUPLE, &slots);
        set.rules.push(Rule {
            name,
            arity,
            frame: heap.freeze(frame, Restrictor::NONE),
            tests,
            expressions: expressions.into_iter().map(|(expression, _)| expression).collect(),
            templates,
            positions,
            closes_gap: parts.closes_gap,
            target: parts.jump,
            jump: None,
        });
        Ok(())
    }

    fn regex(&mut self, text: Sort, span: gelid_syntax::Span) -> Found<Arc<Regex>> {
        if let Some(regex) = self.regexes.get(&text) {
            return Ok(regex.clone());
        }
        // `^a|b$` too has to match the whole string.
        let whole = format!("^(?:{})$", text.symbol().text());
        let regex = Arc::new(perl::compile_text(&whole, span)?);
        self.regexes.insert(text, regex.clone());
        Ok(regex)
    }
}

/// The arity of a rule, and for each member as it is written its number: the inputs come first.
fn arrange(parts: &Parts) -> (Arity, Vec<usize>) {
    let contexts = parts.members.iter().filter(|&&(_, is_context)| is_context).count();
    let arity = Arity { inputs: parts.members.len() - contexts, contexts, outputs: parts.outputs.len() };
    let mut next = [0, arity.inputs];
    let number = |&(_, is_context): &(Node, bool)| {
        next[usize::from(is_context)] += 1;
        next[usize::from(is_context)] - 1
    };
    (arity, parts.members.iter().map(number).collect())
}

/// Lets the node of a regular expression or a template stand for any string.
fn open_up(heap: &mut Heap, node: Node) -> Node {
    if heap.sort(node).is_atomic() {
        let any = heap.leaf(heap.types.strings.unwrap_or(Sort::TOP));
        heap.forward(heap.resolve(node), any);
    }
    node
}

/// The group that a template refers to. The expressions are in their written order.
fn resolve(
    reference: Reference,
    expressions: &[Located],
    arity: Arity,
    members: &[Node],
    heap: &Heap,
) -> Option<Group> {
    let mut regexes = expressions.iter().map(|(it, _)| &it.regex).enumerate();
    match reference {
        Reference::Number(0) => regexes.next().map(|(expression, _)| Group { expression, number: 0 }),
        Reference::Number(number) => {
            let groups = |(expression, regex): (_, &Arc<Regex>)| {
                (1..regex.captures_len()).map(move |number| Group { expression, number })
            };
            regexes.flat_map(groups).nth(number - 1)
        }
        Reference::Name(name) => regexes.find_map(|(expression, regex)| {
            Some(Group { expression, number: regex.capture_names().position(|own| own == Some(name))? })
        }),
        Reference::Placed(member, path, number) => {
            let step = |node, feature: &str| {
                let get = |feature: &str| heap.cells().get(node, Feature::named(Symbol::get(feature)?));
                get(feature).or_else(|| get(&feature.to_uppercase()))
            };
            let node = path.split('.').try_fold(members[arity.member(&member.to_uppercase())?], step)?;
            let expression = expressions.iter().position(|(_, it)| heap.resolve(it.node) == heap.resolve(node))?;
            // A group that the expression lacks captures nothing, as in ACE.
            Some(Group { expression, number })
        }
    }
}

impl RuleSet {
    /// Finds the rules that are jumped to. Gives the names that no rule has.
    pub fn link(&mut self, ignore_case: bool) -> Vec<Name> {
        let fold = |name: Name| if ignore_case { name.symbol.text().to_lowercase() } else { name.symbol.to_string() };
        let names: Vec<_> = self.rules.iter().map(|rule| fold(rule.name)).collect();
        let mut unknown = Vec::new();
        for (own, rule) in self.rules.iter_mut().enumerate() {
            let Some(target) = rule.target else { continue };
            match names.iter().position(|name| *name == fold(target)) {
                Some(number) => rule.jump = Some(number).filter(|&number| number != own),
                None => unknown.push(target),
            }
        }
        unknown
    }
}
