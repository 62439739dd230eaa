//! Adding the greatest lower bounds that a hierarchy lacks.
//!
//! A type's code is the set of declared types at or below it. Closing the codes under intersection gives exactly the
//! missing bounds.

use rustc_hash::FxHashSet;

use super::bits::Bits;

/// A hierarchy in which two types with a common subtype have a greatest one. Each type comes after its supertypes.
pub(super) struct Lattice {
    /// Each type's number among the declared ones, or `None` for an added bound.
    pub declared: Vec<Option<usize>>,
    /// Immediate supertypes, with no redundant links.
    pub parents: Vec<Vec<usize>>,
    /// Each type and all below it.
    pub descendants: Vec<Bits>,
}

/// Completes a hierarchy whose types come after their parents. Types 0 and 1 keep their numbers.
pub(super) fn complete(parents: &[&[usize]], most: usize) -> Option<Lattice> {
    let mut codes = (parents.len() <= most).then(|| codes(parents))?;
    add_bounds(parents, &mut codes, most)?;
    Some(link(parents.len(), codes))
}

pub(super) fn codes(parents: &[&[usize]]) -> Vec<Bits> {
    let mut codes = vec![Bits::default(); parents.len()];
    for (child, above) in parents.iter().enumerate().rev() {
        let (earlier, own) = codes.split_at_mut(child);
        own[0].insert(child);
        above.iter().for_each(|&parent| earlier[parent].add_all(&own[0]));
    }
    codes
}

/// Orders and links the types that these codes stand for. The first `count` of them are declared.
pub(super) fn link(count: usize, codes: Vec<Bits>) -> Lattice {
    // A bound goes just before its first member, which keeps the declared order and so keeps the sets short.
    let mut order: Vec<usize> = (0..codes.len()).collect();
    order.sort_by_cached_key(|&old| (codes[old].iter().next(), std::cmp::Reverse(codes[old].count())));
    let mut above_declared = vec![Bits::default(); count];
    for (new, &old) in order.iter().enumerate() {
        codes[old].iter().for_each(|member| above_declared[member].insert(new));
    }
    let ancestors: Vec<Bits> = order.iter().map(|&old| ancestors_of(old, &codes[old], &above_declared)).collect();
    let mut descendants = vec![Bits::default(); order.len()];
    let mut links = Vec::with_capacity(order.len());
    for (new, above) in ancestors.iter().enumerate() {
        let mut immediate: Vec<usize> = Vec::new();
        for ancestor in above.iter().collect::<Vec<_>>().into_iter().rev() {
            descendants[ancestor].insert(new);
            if ancestor != new && !immediate.iter().any(|&parent| ancestors[parent].contains(ancestor)) {
                immediate.push(ancestor);
            }
        }
        links.push(immediate);
    }
    let declared = order.into_iter().map(|old| (old < count).then_some(old)).collect();
    Lattice { declared, parents: links, descendants }
}

fn ancestors_of(old: usize, code: &Bits, above_declared: &[Bits]) -> Bits {
    above_declared.get(old).cloned().unwrap_or_else(|| {
        let mut members = code.iter().map(|member| &above_declared[member]);
        let (mut common, mut scratch) = (members.next().cloned().unwrap_or_default(), Bits::default());
        for above in members {
            scratch.intersect(&common, above);
            std::mem::swap(&mut common, &mut scratch);
        }
        common
    })
}

fn add_bounds(parents: &[&[usize]], codes: &mut Vec<Bits>, most: usize) -> Option<()> {
    let declared = parents.len();
    let mut children = vec![0; declared];
    parents.iter().flat_map(|above| above.iter()).for_each(|&parent| children[parent] += 1);
    // A type with one child meets others where that child does, so only branching types can need a bound.
    let mut branching_above = vec![Bits::default(); declared];
    for (child, above) in parents.iter().enumerate() {
        let (earlier, own) = branching_above.split_at_mut(child);
        above.iter().for_each(|&parent| own[0].add_all(&earlier[parent]));
        if children[child] > 1 {
            own[0].insert(child);
        }
    }
    let mut known: FxHashSet<Bits> = FxHashSet::default();
    let mut common = Bits::default();
    let mut next = 1;
    while next < codes.len() {
        if next >= declared || children[next] > 1 {
            let mut rivals = Bits::default();
            let joins = codes[next].iter().filter(|&member| parents[member].len() > 1);
            joins.for_each(|member| rivals.add_all(&branching_above[member]));
            for rival in rivals.iter().take_while(|&rival| rival < next) {
                if codes[next].contains(rival) || codes[rival].contains(next) {
                    continue;
                }
                common.intersect(&codes[next], &codes[rival]);
                let greatest = common.iter().next().is_none_or(|first| codes[first] == common);
                if !greatest && common != codes[next] && !known.contains(&common) {
                    known.insert(common.clone());
                    codes.push(common.clone());
                }
            }
        }
        if codes.len() > most {
            return None;
        }
        next += 1;
    }
    Some(())
}
