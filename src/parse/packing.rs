//! Packing under subsumption, after Oepen and Carroll.
//!
//! Edges come off the agenda shortest first, so by then nearly all their rivals are known. An edge that another one in
//! its place subsumes hands its derivations to that host, and is never used. The forest then has trees that are no
//! readings, so this is only for grammars whose readings are all built again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::{Cache, SignId};
use super::index::Passive;
use crate::model::{Cover, EdgeId, Stage};

type Key = (SignId, Cover, Stage);

#[derive(Default)]
pub(super) struct Packing {
    /// The edges in each place that are packed into no other, each with its sign.
    rivals: FxHashMap<(Cover, Stage), Vec<(u32, EdgeId)>>,
    /// What has taken the place of a sign.
    hosts: FxHashMap<Key, EdgeId>,
    packed_into: FxHashMap<EdgeId, EdgeId>,
    /// The only daughters of each edge's derivations. A cycle could only run through these.
    below: FxHashMap<EdgeId, Vec<EdgeId>>,
    /// The signs that have been given a second edge, to keep a cycle out.
    doubled: FxHashSet<Key>,
}

impl Packing {
    fn resolve(&self, mut edge: EdgeId) -> EdgeId {
        while let Some(&host) = self.packed_into.get(&edge) {
            edge = host;
        }
        edge
    }

    /// Whether `sought` is `edge`, or below it over the same tokens.
    fn dominates(&self, edge: EdgeId, sought: EdgeId) -> bool {
        let mut agenda = vec![edge];
        let mut next = 0;
        while let Some(&edge) = agenda.get(next) {
            for daughter in self.below.get(&edge).into_iter().flatten() {
                if !agenda.contains(daughter) {
                    agenda.push(*daughter);
                }
            }
            next += 1;
        }
        agenda.contains(&sought)
    }

    /// The edge that a new derivation belongs to, unless it needs a new one. `equal` is the edge that has its sign.
    pub fn target(&mut self, key: Key, equal: Option<EdgeId>, only_daughter: Option<EdgeId>) -> Option<EdgeId> {
        let target = equal.or_else(|| Some(self.resolve(*self.hosts.get(&key)?)))?;
        // A cycle that comes back a second time is the grammar's own.
        let is_cycle = only_daughter.is_some_and(|daughter| self.dominates(daughter, target));
        (!is_cycle || equal.is_some() && !self.doubled.insert(key)).then_some(target)
    }

    pub fn add_edge(&mut self, edge: EdgeId, passive: &Passive) {
        if passive.stage.is_finished() {
            self.rivals.entry((passive.cover, passive.stage)).or_default().push((passive.sign.0, edge));
        }
    }

    pub fn add_unary(&mut self, mother: EdgeId, daughter: EdgeId) {
        self.below.entry(mother).or_default().push(daughter);
    }

    /// Packs an edge that has not been used yet, if it has a host, and gives that.
    pub fn pack(&mut self, edge: EdgeId, passive: &Passive, cache: &mut Cache) -> Option<EdgeId> {
        let place = (passive.cover, passive.stage);
        let rivals = self.rivals.get(&place).filter(|rivals| rivals.len() > 1)?;
        cache.refresh_sign(passive.sign);
        let mut candidates = Vec::new();
        cache.sign_masks[passive.sign.0 as usize].sift_within(&cache.sign_masks, rivals, &mut candidates);
        let is_host = |&(sign, host): &(u32, EdgeId)| {
            host != edge && cache.subsumes(SignId(sign), passive.sign) && !self.dominates(edge, host)
        };
        let (_, host) = candidates.into_iter().find(is_host)?;
        self.rivals.get_mut(&place)?.retain(|&(_, rival)| rival != edge);
        self.hosts.insert((passive.sign, passive.cover, passive.stage), host);
        self.packed_into.insert(edge, host);
        if let Some(daughters) = self.below.remove(&edge) {
            self.below.entry(host).or_default().extend(daughters);
        }
        Some(host)
    }
}
