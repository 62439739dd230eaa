//! A grammar's rules that rewrite MRSs, and their three uses: idioms, clean-up and fix-up.

use std::sync::Arc;

use fancy_regex::Regex;
use gelid_syntax::ast::{DefinitionKind, Expr, ExprKind, RewriteStage};
use gelid_syntax::{Diagnostic, Severity, Span, Symbol};

use super::evaluate::{compiler, loose_values};
use super::{Compiled, rewrite_rule};
use crate::limits::Watch;
use crate::machine::Machine;
use crate::mrs::{Internal, Layout, Mrs, Rewriter, Rule, normalize};
use crate::option_value::{self, Read};
use crate::perl;
use crate::structure::{Heap, Node, Structure};

/// The predicates of words that occur only in idioms, by DELPH-IN's convention.
const IDIOMATIC: &str = "[_-]i$";

type Outcome<T> = Result<T, Box<Diagnostic>>;

#[derive(Default)]
pub(crate) struct Rewriting {
    idioms: Option<Idioms>,
    cleanup: Vec<Rule>,
    fixup: Vec<Rule>,
}

/// A reading is kept only if the rules can rewrite its MRS into one that has none of the `predicates`.
struct Idioms {
    rules: Vec<Rule>,
    predicates: Regex,
    /// A root that unifies with one of these is not checked.
    exempt: Vec<Arc<Structure>>,
}

impl Rewriting {
    pub(super) fn compile(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut rewriting = Self::default();
        let mut idioms = Vec::new();
        let mut machine = compiler(&grammar.program);
        for definition in &grammar.module.definitions {
            let DefinitionKind::Rewrite(rule) = &definition.kind else { continue };
            let (Some(layout), Some(_)) = (&grammar.mrs, &grammar.semantics) else {
                let warning = Diagnostic::warning("no-mrs", "the meanings of this grammar are not MRSs");
                let warning = warning.label(rule.name.span, "so rules like this one have no effect");
                diagnostics.push(warning.help("an MRS needs `semantics` and the option `mrs`"));
                return rewriting;
            };
            let rules = match rule.stage {
                RewriteStage::Idiom => &mut idioms,
                RewriteStage::Cleanup => &mut rewriting.cleanup,
                RewriteStage::Fixup => &mut rewriting.fixup,
            };
            let mut faults = Vec::new();
            rules.extend(rewrite_rule::compile(rule, layout, &mut machine, &mut faults));
            // ACE infers no types in an idiom rule, so it loads some that can never match.
            for fault in faults.iter_mut().filter(|_| grammar.options.loose_features) {
                fault.severity = Severity::Warning;
                fault.notes.push("the definition is left out".into());
            }
            diagnostics.append(&mut faults);
        }
        let mut faults = Vec::new();
        let read = |option: &Expr| Idioms::read(Some(option), &mut machine, &mut faults);
        let option = grammar.options.get("idioms", read, diagnostics);
        let usual = || (!idioms.is_empty()).then(|| Idioms::read(None, &mut machine, &mut faults).ok()).flatten();
        rewriting.idioms = option.or_else(usual).map(|option| Idioms { rules: idioms, ..option });
        diagnostics.append(&mut faults);
        rewriting
    }
}

impl Idioms {
    fn read(option: Option<&Expr>, machine: &mut Machine, diagnostics: &mut Vec<Diagnostic>) -> Read<Self> {
        let fields = option.map(|option| option_value::fields(option, ["predicates", "unless"])).transpose()?;
        let [predicates, unless] = fields.unwrap_or_default();
        let usual = Expr::new(ExprKind::String(Symbol::new(IDIOMATIC)), Span::default());
        let exempt =
            |description: &Expr| loose_values(machine, description, ("`unless`", description.span), diagnostics);
        Ok(Self {
            rules: Vec::new(),
            predicates: perl::compile(predicates.unwrap_or(&usual))?,
            exempt: unless.map(exempt).unwrap_or_default(),
        })
    }

    fn first_idiomatic<'a>(&self, mrs: &'a Internal) -> Option<&'a str> {
        mrs.predicates().find(|predicate| self.predicates.is_match(normalize(predicate).as_str()).unwrap_or(false))
    }
}

impl Compiled {
    /// Whether a root is one whose idioms are checked. This resets the machine.
    pub fn may_be_idiomatic(&self, machine: &mut Machine, value: &Structure) -> bool {
        let Some(idioms) = &self.rewriting.idioms else { return false };
        machine.reset();
        let root = machine.heap.load(value);
        let is_exempt = idioms.exempt.iter().any(|exempt| {
            let exempt = machine.heap.load(exempt);
            machine.heap.unifiable(root, exempt)
        });
        !is_exempt || machine.heap.touched_deferred
    }

    /// A predicate of an idiomatic word in a whole root, if the idiom rules cannot account for all such words. The root
    /// is then no reading. This resets the machine.
    pub fn stray_idiom(&self, machine: &mut Machine, value: &Structure) -> Outcome<Option<String>> {
        let Some(idioms) = self.rewriting.idioms.as_ref().filter(|_| self.may_be_idiomatic(machine, value)) else {
            return Ok(None);
        };
        machine.reset();
        let root = machine.heap.load(value);
        let Some((layout, mrs)) = self.internal_mrs(&mut machine.heap, root) else { return Ok(None) };
        let Some(mut stray) = idioms.first_idiomatic(&mrs).map(str::to_owned) else { return Ok(None) };
        let is_free = |result: &Internal| idioms.first_idiomatic(result).map(|left| stray = left.into()).is_none();
        let found = Rewriter::new(layout, &self.program.types, &machine.watch).find(&idioms.rules, mrs, is_free)?;
        Ok(found.is_none().then_some(stray))
    }

    /// The MRS of a root, before or after the clean-up rules. It is empty if the root has no semantics.
    pub fn mrs_of(&self, machine: &mut Machine, root: Node, cleaned: bool) -> Outcome<Mrs> {
        let Some((layout, mrs)) = self.internal_mrs(&mut machine.heap, root) else { return Ok(Mrs::default()) };
        self.rewrite(layout, if cleaned { &self.rewriting.cleanup } else { &[] }, mrs, &machine.watch)
    }

    /// Whether there are clean-up or fix-up rules.
    pub fn rewrites_meanings(&self) -> bool {
        !self.rewriting.cleanup.is_empty() || !self.rewriting.fixup.is_empty()
    }

    /// The MRS that is generated from, after the fix-up rules.
    pub fn fix_up(&self, mrs: Mrs, watch: &Watch) -> Outcome<Mrs> {
        let Some(layout) = self.mrs.as_ref().filter(|_| !self.rewriting.fixup.is_empty()) else { return Ok(mrs) };
        self.rewrite(layout, &self.rewriting.fixup, layout.internal(&mrs, &self.program.types), watch)
    }

    fn rewrite(&self, layout: &Layout, rules: &[Rule], mut mrs: Internal, watch: &Watch) -> Outcome<Mrs> {
        let types = &self.program.types;
        if !rules.is_empty() {
            mrs = Rewriter::new(layout, types, watch).find(rules, mrs, |_| true)?.unwrap_or_default();
        }
        Ok(layout.external(mrs, types))
    }

    fn internal_mrs(&self, heap: &mut Heap, root: Node) -> Option<(&Layout, Internal)> {
        let layout = self.mrs.as_ref()?;
        let semantics = heap.follow(root, self.semantics.as_ref()?)?;
        Some((layout, layout.extract(heap, semantics)))
    }
}
