//! What to say of a position that no word covers: what became of its token, and of the entries for it.

use gelid_syntax::ast::Name;
use gelid_syntax::{Diagnostic, Span, Symbol};

use super::{Fate, Lexeme, Mapped, Sentence, Token, look_up};
use crate::grammar::Compiled;
use crate::limits::Limits;
use crate::machine::Machine;
use crate::structure::{Feature, Node, Sort};

/// How many entries or rules one warning points at.
const MOST_CAUSES: usize = 3;

impl Sentence {
    /// A warning for each of the first few unknown words.
    pub fn warnings(&self, grammar: &Compiled, spans: &[Span]) -> Vec<Diagnostic> {
        const MOST: usize = 10;
        let warn = |&position: &usize| Loss { grammar, sentence: self, position }.warning(spans[position]);
        let mut warnings: Vec<_> = self.unknown.iter().take(MOST).map(warn).collect();
        if let Some(last) = warnings.last_mut().filter(|_| self.unknown.len() > MOST) {
            last.notes.push(format!("{} more words are unknown", self.unknown.len() - MOST));
        }
        warnings
    }
}

struct Loss<'a> {
    grammar: &'a Compiled,
    sentence: &'a Sentence,
    position: usize,
}

/// A definition, and what it did.
type Cause = (Name, String);

fn clip(form: &str) -> String {
    const LONGEST: usize = 60;
    form.chars().take(LONGEST).chain((form.chars().count() > LONGEST).then_some('…')).collect()
}

pub(super) fn dotted(path: &[Feature]) -> String {
    path.iter().map(|feature| feature.name().to_string()).collect::<Vec<_>>().join(".")
}

impl Loss<'_> {
    fn warning(&self, span: Span) -> Diagnostic {
        let form = &self.sentence.tokens[self.position];
        let shown = clip(form);
        let place = self.position + 1;
        let with = |warning: Diagnostic, mut causes: Vec<Cause>| {
            causes.dedup();
            causes.into_iter().take(MOST_CAUSES).fold(warning, |warning, (name, what)| warning.label(name.span, what))
        };
        let left = |what| {
            Diagnostic::warning("unknown-word", format!("no word is left for `{shown}` at position {place}"))
                .label(span, what)
        };
        let removals = self.removals();
        if !removals.is_empty() {
            return with(left("each of its words was removed"), removals);
        }
        let mapped = self.sentence.mapped.as_ref();
        if let Some(cause) = mapped.and_then(|mapped| self.taker(mapped)) {
            return with(left("its token was removed"), vec![cause]);
        }
        let refusals = mapped.map(|mapped| self.refusals(mapped)).unwrap_or_default();
        let history =
            mapped.map(|mapped| [self.maker(mapped), self.nearest_generics(mapped)].concat()).unwrap_or_default();
        if !refusals.is_empty() {
            return with(left("no entry takes this token"), [refusals, history].concat());
        }
        let warning = Diagnostic::warning("unknown-word", format!("unknown word `{shown}` at position {place}"));
        self.advise(with(warning.label(span, "the lexicon lacks this"), history), form)
    }

    fn advise(&self, warning: Diagnostic, form: &str) -> Diagnostic {
        let Compiled { program, lexicon, .. } = self.grammar;
        match Symbol::get(form).and_then(|name| program.template(name, 0)) {
            Some(template) => warning
                .label(program.templates[template].name.span, "this is a template, not a word")
                .note("in STUF, a definition that another definition uses is a template"),
            None if lexicon.vocabulary().any(|known| known.text() == *form) => {
                warning.note("it occurs only as part of a word of several tokens")
            }
            // Every single character is one edit away from any other.
            None if form.chars().count() < 2 => warning,
            None => warning.suggest(form, lexicon.vocabulary().map(Symbol::text)),
        }
    }

    /// The tokens over the position, with their places.
    fn tokens(&self) -> impl Iterator<Item = (u32, &Token)> {
        (0..).zip(&self.sentence.lattice).filter(|(_, token)| (token.from..token.to).contains(&self.position))
    }

    fn entry(&self, lexeme: &Lexeme) -> Name {
        self.grammar.lexicon.entries[self.sentence.words[lexeme.word as usize].entry].name
    }

    /// The filters and dependencies that removed its words.
    fn removals(&self) -> Vec<Cause> {
        let Compiled { mappings, program, .. } = self.grammar;
        let lexemes = self.sentence.lexemes.as_deref().unwrap_or_default();
        let is_here = |it: &&Lexeme| self.sentence.words[it.word as usize].vertices.contains(&(self.position as u32));
        let cause = |lexeme: &Lexeme| {
            let entry = self.entry(lexeme);
            match &lexeme.fate {
                Fate::Filtered(rule, contexts) => {
                    let beside =
                        contexts.first().map(|&it| format!(", given `{}`", self.entry(&lexemes[it as usize]).symbol));
                    let what = format!("this filter removed `{}`{}", entry.symbol, beside.unwrap_or_default());
                    Some((mappings.filters.rules[*rule].name, what))
                }
                Fate::Unmet(pair) => {
                    let pair = &mappings.dependencies.pairs[*pair];
                    let need = program.types.spell(pair.needed(&program.types, &lexeme.value)?);
                    Some((
                        entry,
                        format!("this needs a word with `{}: {need}`, and there is none", dotted(&pair.offer)),
                    ))
                }
                Fate::Kept | Fate::Unfinished => None,
            }
        };
        lexemes.iter().filter(is_here).filter_map(cause).collect()
    }

    /// The rule that removed its last token.
    fn taker(&self, mapped: &Mapped) -> Option<Cause> {
        let (token, _) = self.tokens().next().filter(|_| self.tokens().all(|(token, _)| mapped.is_lost(token)))?;
        let step = mapped.lattice.item(mapped.items[token as usize]).removed_by?;
        let rule = &self.grammar.mappings.tokens.rules[mapped.lattice.steps[step as usize].rule];
        Some((rule.name, "this rule took it, and left nothing in its place".into()))
    }

    /// The last rule that gave its token another form.
    fn maker(&self, mapped: &Mapped) -> Vec<Cause> {
        let mut machine = Machine::new(&self.grammar.program, &Limits::default());
        let mut form = |item| mapped.token(self.grammar, item, &mut machine.heap).form;
        let Some(mut item) = self.tokens().next().map(|(token, _)| mapped.items[token as usize]) else {
            return Vec::new();
        };
        while let Some(step) = mapped.lattice.steps.iter().find(|step| step.added.contains(&item)) {
            let before = form(step.members[0]);
            if before != form(item) {
                let rule = &self.grammar.mappings.tokens.rules[step.rule];
                return vec![(rule.name, format!("this rule made it of `{}`", clip(&before)))];
            }
            item = step.members[0];
        }
        Vec::new()
    }

    /// The listed entries that are spelled like its tokens, and do not unify with them.
    fn refusals(&self, mapped: &Mapped) -> Vec<Cause> {
        let grammar = self.grammar;
        let mut machine = Machine::new(&grammar.program, &Limits::default());
        let found = look_up::matches(&grammar.lexicon, &self.sentence.lattice, &machine).unwrap_or_default();
        let mut causes = Vec::new();
        for found in found.iter().filter(|found| self.tokens().any(|(token, _)| found.tokens.contains(&token))) {
            let Ok([value, ..]) = grammar.entry_values(found.entry, &mut machine) else { continue };
            if matches!(found.attach(grammar, value, mapped, &mut machine), Ok(None)) {
                let spell = |node: Node| grammar.program.types.spell(machine.heap.sort(node));
                let clash = machine.heap.clash.map(|(a, b)| format!(": `{}` and `{}` clash", spell(a), spell(b)));
                let what = format!("this entry refuses the token{}", clash.unwrap_or_default());
                causes.push((grammar.lexicon.entries[found.entry].name, what));
            }
        }
        causes
    }

    /// The generic entries that come nearest to taking a token, each with what it asks for in vain.
    fn nearest_generics(&self, mapped: &Mapped) -> Vec<Cause> {
        let types = &self.grammar.program.types;
        let set = &self.grammar.mappings.generic_rules;
        let mut causes = Vec::new();
        for (token, _) in self.tokens().filter(|&(token, _)| !mapped.is_lost(token)) {
            let sorts = set.probe(types, mapped.value(token));
            for rule in &set.rules {
                let misses = set.misses(rule, &sorts, types);
                let Some((path, wanted, own)) = misses.first() else { continue };
                let own = if *own == Sort::TOP { "nothing".into() } else { format!("`{}`", clip(&types.spell(*own))) };
                let what =
                    format!("this asks for `{}: {}`, and the token has {own}", dotted(path), types.spell(*wanted));
                causes.push((misses.len(), (rule.name, what)));
            }
        }
        causes.sort_by_key(|&(misses, _)| misses);
        causes.into_iter().map(|(_, cause)| cause).collect()
    }
}
