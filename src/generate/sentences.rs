//! The sentences of one meaning, as they are asked for.

use std::time::{Duration, Instant};

use gelid_syntax::{Diagnostic, Span};

use super::earley::Listing;
use super::flat::Realizer;
use crate::{Error, Grammar};

/// Sentences without repeats, each found only when it is asked for. An error is the last item.
///
/// The time that passes between two items does not count against the limits. See [`Generator`](crate::Generator).
pub struct Sentences<'a, 'g> {
    /// Holds the names of the meaning, and the forms that are spelled.
    handle: Grammar,
    method: Method<'a, 'g>,
    spent: Duration,
    ended: bool,
}

pub(super) enum Method<'a, 'g> {
    Earley(Box<Listing<'a, 'g>>),
    Flat(Box<Realizer<'a, 'g>>),
}

impl<'a, 'g> Sentences<'a, 'g> {
    pub(super) fn new(handle: Grammar, method: Method<'a, 'g>) -> Self {
        Self { handle, method, spent: Duration::ZERO, ended: false }
    }

    /// Why there was no sentence, once that is known. `whole` is the place of the meaning.
    pub(super) fn shortfall(&mut self, whole: Span) -> Vec<Diagnostic> {
        let _names = self.handle.enter();
        match &mut self.method {
            Method::Earley(listing) => listing.shortfall(whole),
            Method::Flat(realizer) => realizer.shortfall(whole),
        }
    }

    /// The active and passive edges that have been built so far.
    pub fn edges(&self) -> usize {
        match &self.method {
            Method::Earley(listing) => listing.edges(),
            Method::Flat(realizer) => realizer.edges(),
        }
    }
}

impl Iterator for Sentences<'_, '_> {
    type Item = Result<String, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let started = Instant::now();
        let found = self.handle.within(|| match &mut self.method {
            Method::Earley(listing) => {
                listing.tools.machine.watch.resume(self.spent);
                listing.find()
            }
            Method::Flat(realizer) => {
                realizer.machine.watch.resume(self.spent);
                realizer.find().map_err(|cause| self.handle.stopped(cause))
            }
        });
        self.spent += started.elapsed();
        self.ended = !matches!(found, Ok(Some(_)));
        found.transpose()
    }
}

impl std::fmt::Debug for Sentences<'_, '_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sentences").field("edges", &self.edges()).finish_non_exhaustive()
    }
}
