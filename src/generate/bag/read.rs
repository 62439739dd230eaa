//! From the text of an MRS to its bag, with an error at each name that the grammar does not know.

use gelid_syntax::{Diagnostic, Span, Symbol};

use super::cover::{Bag, Request, restrictor};
use super::item::Item;
use super::lexicon::Lexicon;
use super::variables::Variables;
use crate::Error;
use crate::generate::mode::NAME;
use crate::generate::vocabulary::Vocabulary;
use crate::machine::Machine;
use crate::model::Coverage;
use crate::mrs::{self, Argument, normalize};

impl<'g> Bag<'g> {
    pub fn read(
        request: Request<'g>,
        text: &str,
        (vocabulary, lexicon): (&Vocabulary, &Lexicon),
        machine: &mut Machine,
    ) -> Result<Self, Error> {
        let Request { grammar, layout, mode, .. } = request;
        let mut sources = grammar.sources().clone();
        let source = sources.add(NAME, text);
        let given = mrs::read(source, &sources.text(source)).map_err(|cause| Error::input(vec![*cause], &sources))?;
        let mrs = grammar.0.fix_up(given.clone(), &machine.watch).map_err(|cause| grammar.stopped(cause))?;
        if mrs.predications().len() > Coverage::BITS as usize {
            let message = format!("an MRS may have at most {} predications", Coverage::BITS);
            return Err(grammar.stopped(Diagnostic::limit("meaning-limit", message)));
        }
        let partial = mode.partial.then_some(&grammar.0.generation.interface);
        let items: Vec<_> = mrs.predications().iter().map(|it| Item::new(it, partial, machine.heap.types)).collect();
        let invented = mrs.handle_constraints().iter().find(|it| Some(it.left) == mrs.top()).map(|it| it.right);
        let hook = [if layout.invent_top { invented } else { mrs.top() }, mrs.index()];
        let variables = Variables::new(&mrs, &items, hook, layout, machine);
        let restrictor = restrictor(&grammar.0, layout);
        let mut bag =
            Self { request, given, mrs, sources, source, items, variables, hook, restrictor, words: Vec::new() };
        let errors = bag.unknown_names(vocabulary);
        if !errors.is_empty() {
            return Err(Error::input(errors, &bag.sources));
        }
        bag.words = bag.look_up(lexicon, machine).map_err(|cause| grammar.stopped(cause))?;
        Ok(bag)
    }

    /// The place where the text has a name for the time numbered `skip`, or else all of it.
    pub fn locate(&self, name: &str, skip: usize) -> Span {
        let text = self.sources.text(self.source);
        let is_part = |c: char| c.is_alphanumeric() || c == '_';
        let is_whole = |&at: &usize| !text[..at].ends_with(is_part) && !text[at + name.len()..].starts_with(is_part);
        let place = text.match_indices(name).map(|(at, _)| at).filter(is_whole).nth(skip);
        Span::new(self.source, place.map_or(0..text.len(), |at| at..at + name.len()))
    }

    /// An error for each predicate and constant that the grammar never mentions.
    fn unknown_names(&self, vocabulary: &Vocabulary) -> Vec<Diagnostic> {
        let names = &vocabulary.names;
        let is_named = |name: &str| Symbol::get(name).is_some_and(|name| names.contains(&name));
        let has_generics = !self.request.grammar.0.generation.generic.is_empty();
        let mut unknown = Vec::new();
        for (predication, item) in self.mrs.predications().iter().zip(&self.items) {
            let written = &predication.predicate[..];
            let is_known = is_named(written) || is_named(&format!("{}_rel", item.name)) || written.contains('&');
            if !is_known && item.names.len() == 1 && !names.iter().any(|name| normalize(&name.text()) == item.name) {
                unknown.push((written, "predicate"));
            }
            for (_, argument) in predication.arguments.iter().filter(|_| !has_generics) {
                if let Argument::Constant(text) = argument
                    && !is_named(text)
                    && !text.contains(['&', '*'])
                {
                    unknown.push((&text[..], "constant"));
                }
            }
        }
        unknown.dedup();
        unknown.into_iter().map(|(name, noun)| vocabulary.unknown(name, noun, self.locate(name, 0))).collect()
    }
}
