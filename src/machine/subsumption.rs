//! Subsumption and generalization that take constraints and waiting calls into account.
//!
//! One value subsumes another if its structure does, and the other entails each of its goals. A constraint is entailed
//! where no instance of the other value could break it.

use rustc_hash::FxHashSet;

use super::{Machine, Step};
use crate::structure::{Mapping, Node, Restrictor, Sort, Structure};

impl Machine<'_> {
    /// Whether `general` says no more than `specific`, constraints and waiting calls included.
    pub fn subsumes(&mut self, general: Node, specific: Node) -> Step<bool> {
        self.subsumes_under(general, specific, &Mapping::default(), false)
    }

    /// Whether each subsumes the other.
    pub fn equivalent(&mut self, a: Node, b: Node) -> Step<bool> {
        Ok(self.subsumes(a, b)? && self.subsumes(b, a)?)
    }

    /// Whether two stored structures are equivalent. It uses the heap, and leaves it as it was.
    pub fn equivalent_structures(&mut self, a: &Structure, b: &Structure) -> Step<bool> {
        if a == b {
            return Ok(true);
        }
        let mut equivalent = false;
        self.aside(|machine| {
            machine.heap.finished = machine.heap.pending.len();
            let a = machine.heap.load(a);
            let b = machine.heap.load(b);
            let none = Mapping::default();
            equivalent = machine.subsumes_under(a, b, &none, true)? && machine.subsumes_under(b, a, &none, true)?;
            Ok(())
        })?;
        Ok(equivalent)
    }

    /// With `whole`, the heap holds nothing but the two values, so a goal on a node that only leads into `general` is
    /// part of it too.
    pub(super) fn subsumes_under(&mut self, general: Node, specific: Node, given: &Mapping, whole: bool) -> Step<bool> {
        let mut refused = 0;
        loop {
            let mut mapping = given.skipping(refused);
            let fits = self.heap.subsumes(general, specific, &mut mapping);
            self.poll()?;
            if fits && self.entails_goals(&mapping, whole)? {
                return Ok(true);
            } else if !fits || !mapping.is_guess() {
                return Ok(false);
            }
            self.tick()?;
            refused += 1;
        }
    }

    fn entails_goals(&mut self, mapping: &Mapping, whole: bool) -> Step<bool> {
        let mut own: Vec<_> = self.heap.goals().filter(|&goal| self.belongs(goal, mapping, whole)).collect();
        let inner: Vec<_> = own.iter().flat_map(|&goal| self.inner_goals(goal)).collect();
        own.retain(|goal| !inner.contains(goal));
        for &goal in &own {
            let entailed = match self.heap.sort(goal) {
                Sort::NOT | Sort::DISTINCT => self.entails_constraint(goal, mapping, &own)?,
                Sort::EQUATE if self.heap.sort(goal.arc(1)).is_atomic() => {
                    self.heap.subsumes(goal.arc(0), goal.arc(1), &mut mapping.clone())
                }
                _ => self.has_twin(goal, mapping),
            };
            if !entailed {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a goal is part of the general value, and not one that both values have.
    fn belongs(&self, goal: Node, mapping: &Mapping, whole: bool) -> bool {
        let heap = &self.heap;
        let images = |node: Node| mapping.images(heap.resolve(node));
        let moved = |node: Node| images(node).iter().any(|&image| !heap.same(node, image));
        let leads_in = |node: Node| self.reaches(node, |node, _| moved(node));
        let arguments = heap.cells().arguments(goal);
        match (heap.sort(goal), &arguments[..]) {
            (Sort::NOT, &[node, _, ref outer @ ..]) => {
                let is_mapped = !images(node).is_empty() || heap.sort(node).is_atomic();
                let (items, end) = heap.cells().list(node);
                let is_row = !items.is_empty() && items.into_iter().chain([end]).all(|item| !images(item).is_empty());
                moved(node)
                    || is_mapped && outer.iter().any(|&variable| moved(variable))
                    || (whole || is_row) && leads_in(node)
            }
            (Sort::DISTINCT, &[a, b]) => (moved(a) || moved(b)) && !images(a).is_empty() && !images(b).is_empty(),
            // The heap has compared the equations of the nodes that it met.
            (Sort::EQUATE, &[term, node]) if heap.sort(node).is_atomic() => leads_in(term),
            (Sort::EQUATE, &[term, node]) => whole && images(node).is_empty() && (leads_in(term) || leads_in(node)),
            _ => arguments.iter().any(|&argument| moved(argument) || whole && leads_in(argument)),
        }
    }

    /// Whether the specific value keeps a `notu` or `distinct`, one of the general value's `own` goals, from breaking.
    fn entails_constraint(&mut self, goal: Node, mapping: &Mapping, own: &[Node]) -> Step<bool> {
        let is_negation = self.heap.sort(goal) == Sort::NOT;
        let has_outer = self.heap.cells().arcs(goal).len() > 2;
        let mut nodes = mapping.images(self.heap.resolve(goal.arc(0)));
        let second = if is_negation { goal.arc(1) } else { mapping.images(self.heap.resolve(goal.arc(1)))[0] };
        let needs_binding = has_outer || nodes.is_empty();
        nodes.extend(nodes.is_empty().then_some(goal.arc(0)));
        let mut entailed = true;
        self.attempt(|machine| {
            if needs_binding {
                // Bound to the specific value, the general one's goals must not vouch for each other.
                own.iter().for_each(|&goal| machine.heap.retire(goal));
                machine.bind_to_images(goal, mapping);
            }
            for &node in &nodes {
                entailed = entailed
                    && match is_negation && machine.heap.sort(node) == Sort::BINDER {
                        // Nothing meets a `_x` before it has a value, so only a `notu` that says as much can tell.
                        true => machine.is_ruled_out(node, second, goal)?,
                        false => machine.excludes(node, second, goal)?,
                    };
            }
            Ok(())
        })?;
        Ok(entailed)
    }

    /// Puts its image in the place of each node of the general value that a goal mentions.
    fn bind_to_images(&mut self, goal: Node, mapping: &Mapping) {
        let mut agenda = self.heap.cells().arguments(goal);
        let mut seen = FxHashSet::default();
        let mut pairs = Vec::new();
        while let Some(node) = agenda.pop().map(|node| self.heap.resolve(node)) {
            match mapping.images(node).first() {
                _ if !seen.insert(node) => {}
                Some(&image) => pairs.push((node, image)),
                None => agenda.extend(self.heap.cells().arguments(node)),
            }
        }
        for (node, image) in pairs {
            if self.heap.resolve(image) != node {
                self.heap.forward(node, self.heap.resolve(image));
            }
        }
    }

    /// Whether another goal of the same kind waits on the counterparts of this one's arguments.
    fn has_twin(&mut self, goal: Node, mapping: &Mapping) -> bool {
        let sort = self.heap.sort(goal);
        let twins: Vec<_> = self.heap.goals().filter(|&other| other != goal && self.heap.sort(other) == sort).collect();
        let arguments = self.heap.cells().arguments(goal);
        twins.into_iter().any(|twin| {
            let mut mapping = mapping.clone();
            let others = self.heap.cells().arguments(twin);
            others.len() == arguments.len()
                && arguments.iter().zip(others).all(|(&own, other)| self.heap.subsumes(own, other, &mut mapping))
        })
    }

    /// Whether the constraints other than `goal` keep two nodes from ever being one.
    fn excludes(&mut self, a: Node, b: Node, goal: Node) -> Step<bool> {
        let mut possible = true;
        self.attempt(|machine| {
            machine.tick()?;
            machine.heap.retire(goal);
            possible = machine.can_meet(a, b, &machine.constraints())?;
            Ok(())
        })?;
        Ok(!possible)
    }

    /// Each `notu` and `distinct` that is in force.
    pub(super) fn constraints(&self) -> Vec<Node> {
        self.heap.goals().filter(|&goal| matches!(self.heap.sort(goal), Sort::NOT | Sort::DISTINCT)).collect()
    }

    /// The generalization of two values, with each constraint of one that the other keeps too.
    pub(super) fn generalize(&mut self, a: Node, b: Node) -> Step<Node> {
        let nodes = self.heap.common_nodes(a, b);
        self.poll()?;
        let nodes = nodes?;
        let mut kept = Vec::new();
        for (goal, side) in self.constraints().into_iter().flat_map(|goal| [(goal, 0), (goal, 1)]) {
            let [first, second] = self.heap.cells().arguments(goal)[..] else { continue };
            // The new nodes that stand for an argument, each with what it stands for on the other side.
            let images = |argument| -> Vec<_> {
                let images = nodes.iter().filter(|common| self.heap.same(common.sides[side], argument));
                images.map(|common| (common.node, common.sides[1 - side])).collect()
            };
            let firsts = images(first);
            let seconds = if self.heap.sort(goal) == Sort::NOT { vec![(second, second)] } else { images(second) };
            for (x, y) in firsts.iter().flat_map(|x| seconds.iter().map(move |y| (x, y))) {
                if self.heap.same(x.1, first) && self.heap.same(y.1, second) || self.excludes(x.1, y.1, goal)? {
                    kept.push((goal, x.0, y.0));
                }
            }
        }
        for (goal, first, mut second) in kept {
            let sort = self.heap.sort(goal);
            if sort == Sort::NOT {
                let pattern = self.heap.freeze_with(second, self.inner_goals(goal), Restrictor::NONE);
                second = self.heap.load(&pattern);
            }
            self.heap.post(sort, &[first, second]);
        }
        Ok(nodes[0].node)
    }
}
