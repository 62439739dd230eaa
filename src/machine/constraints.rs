//! `notu` and `distinct`: constraints that stay on their nodes, and subsumption that takes them into account.

use gelid_syntax::Diagnostic;

use super::{Code, Env, Machine, Mode, Step, Stop};
use crate::structure::{Kind, Mapping, Node, Restrictor, Sort, Structure};

impl Machine<'_> {
    /// Constrains `target` never to become an instance of any solution of `pattern`.
    pub(super) fn negate(&mut self, pattern: &Code, outer: &[usize], env: Env, target: Node) -> Step {
        let unbound: Vec<_> =
            outer.iter().map(|&slot| env.arc(slot)).filter(|&node| self.heap.sort(node) == Sort::TOP).collect();
        let (pending, mut patterns) = (self.heap.pending.len(), Vec::new());
        let approximate = std::mem::replace(&mut self.approximate, false);
        let outcome = self.aside(|machine| {
            // What waits elsewhere is no concern of the pattern.
            machine.heap.finished = pending;
            machine.evaluate(pattern, env, Mode::Value, &mut |machine, value| {
                let tuple = machine.heap.compound(Sort::TUPLE, &[&[value], &unbound[..]].concat());
                patterns.push(machine.heap.freeze(tuple, Restrictor::NONE));
                Ok(())
            })
        });
        self.approximate = approximate;
        outcome?;
        for pattern in patterns {
            let tuple = self.heap.load(&pattern);
            let tuple = self.heap.resolve(tuple);
            let mut arguments = vec![target, tuple.arc(0)];
            for (position, &variable) in unbound.iter().enumerate() {
                if self.heap.sort(tuple.arc(position + 1)) == Sort::TOP {
                    self.heap.unify(tuple.arc(position + 1), variable)?;
                    arguments.push(variable);
                }
            }
            self.heap.post(Sort::NOT, &arguments);
        }
        Ok(())
    }

    /// Fails if a constraint is broken, and ends it if it no longer can be. Says whether anything changed.
    pub(super) fn enforce(&mut self, constraint: Node) -> Step<bool> {
        let (sort, a, b) = (self.heap.sort(constraint), constraint.arc(0), constraint.arc(1));
        if sort == Sort::ENDLESS {
            let message = format!("the type `{}` keeps unfolding", self.program.types.spell(self.heap.sort(a)));
            let note = "types that build a list unfold forever where that list is also their input";
            return Err(Diagnostic::limit("expansion-limit", message).note(note).into());
        }
        self.heap.blurred |= self.heap.sort(a) == Sort::HIDDEN || self.heap.sort(b) == Sort::HIDDEN;
        let (a, b) = if sort == Sort::DISTINCT && self.heap.sort(a).is_atomic() { (b, a) } else { (a, b) };
        let atoms = match self.heap.sort(b) {
            atom if atom.is_atomic() => Some(vec![atom]),
            Sort::ONE_OF if sort == Sort::NOT && self.heap.cells().arcs(constraint).len() == 2 => {
                Some(self.heap.cells().atoms(b).collect())
            }
            _ => None,
        };
        // A complement forgets itself on a typed node, which could still become a string or `<>`.
        if let Some(atoms) = atoms.filter(|_| self.heap.sort(a) == Sort::TOP || !self.heap.sort(a).is_type()) {
            self.heap.retire(constraint);
            let complement = self.heap.choice(Sort::NONE_OF, &atoms)?;
            self.heap.unify(a, complement)?;
            return Ok(true);
        }
        if self.is_broken(constraint)? {
            return Err(Stop::Fail);
        }
        let spent = !self.heap.unifiable(a, b) || self.is_redundant(constraint);
        if spent {
            self.heap.retire(constraint);
        }
        Ok(false)
    }

    pub fn is_broken(&mut self, constraint: Node) -> Step<bool> {
        let (a, b) = (constraint.arc(0), constraint.arc(1));
        if self.heap.sort(constraint) == Sort::DISTINCT {
            return Ok(self.heap.same(a, b));
        }
        let mut mapping = self.rigid(constraint);
        // While its own check runs, the constraint must not be checked again.
        let mut broken = false;
        self.attempt(|machine| {
            machine.heap.retire(constraint);
            broken = machine.subsumes_under(b, a, &mut mapping)?;
            Ok(())
        })?;
        Ok(broken)
    }

    /// The outside variables of a `notu` match only themselves, until they are bound.
    fn rigid(&self, constraint: Node) -> Mapping {
        let mut mapping = Mapping::default();
        let variables = self.heap.cells().arcs(constraint).skip(2).map(|(_, variable)| self.heap.resolve(variable));
        let unbound = variables.filter(|&variable| {
            self.heap.sort(variable) == Sort::TOP || self.heap.sort(variable).kind() == Kind::Choice
        });
        mapping.nodes.extend(unbound.map(|variable| (variable, variable)));
        mapping
    }

    /// Whether another constraint already says as much.
    fn is_redundant(&mut self, constraint: Node) -> bool {
        let (sort, a, b) = (self.heap.sort(constraint), constraint.arc(0), constraint.arc(1));
        let others: Vec<_> =
            self.heap.goals().filter(|&other| other != constraint && self.heap.sort(other) == sort).collect();
        others.into_iter().any(|other| {
            let (c, d) = (other.arc(0), other.arc(1));
            if sort == Sort::DISTINCT {
                return self.heap.same(a, c) && self.heap.same(b, d) || self.heap.same(a, d) && self.heap.same(b, c);
            }
            let mut mapping = self.rigid(other);
            self.heap.same(a, c)
                && self.heap.subsumes(d, b, &mut mapping)
                && !self.heap.goals().any(|goal| mapping.nodes.contains_key(&self.heap.resolve(goal.arc(0))))
        })
    }

    /// Whether `general` says no more than `specific`, constraints and waiting calls included.
    pub fn subsumes(&mut self, general: Node, specific: Node) -> Step<bool> {
        self.subsumes_under(general, specific, &mut Mapping::default())
    }

    /// The generalization of two values, with each constraint of one that the other keeps too.
    pub(super) fn generalize(&mut self, a: Node, b: Node) -> Step<Node> {
        let (nodes, mut kept) = (self.heap.common_nodes(a, b)?, Vec::new());
        let goals = self.heap.goals().filter(|&goal| matches!(self.heap.sort(goal), Sort::NOT | Sort::DISTINCT));
        for (goal, side) in goals.flat_map(|goal| [(goal, 0), (goal, 1)]).collect::<Vec<_>>() {
            let sort = self.heap.sort(goal);
            let [first, second] = self.heap.cells().arguments(goal)[..] else { continue };
            // The new nodes that stand for an argument, each with what it stands for on the other side.
            let images = |argument| -> Vec<_> {
                let images = nodes.iter().filter(|common| self.heap.same(common.sides[side], argument));
                images.map(|common| (common.node, common.sides[1 - side])).collect()
            };
            let (firsts, seconds) =
                (images(first), if sort == Sort::NOT { vec![(second, second)] } else { images(second) });
            for (x, y) in firsts.iter().flat_map(|x| seconds.iter().map(move |y| (x, y))) {
                if self.heap.same(x.1, first) && self.heap.same(y.1, second) || self.excludes(x.1, y.1, goal)? {
                    kept.push((sort, x.0, y.0));
                }
            }
        }
        for (sort, first, mut second) in kept {
            if sort == Sort::NOT {
                let pattern = self.heap.freeze_with(second, Vec::new(), Restrictor::NONE);
                second = self.heap.load(&pattern);
            }
            self.heap.post(sort, &[first, second]);
        }
        Ok(nodes[0].node)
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
            let (a, b) = (machine.heap.load(a), machine.heap.load(b));
            equivalent = machine.equivalent(a, b)?;
            Ok(())
        })?;
        Ok(equivalent)
    }

    fn subsumes_under(&mut self, general: Node, specific: Node, mapping: &mut Mapping) -> Step<bool> {
        if !self.heap.subsumes(general, specific, mapping) {
            return Ok(false);
        }
        for goal in self.heap.goals().collect::<Vec<_>>() {
            let arguments = self.heap.cells().arguments(goal);
            let image = |node: Node| mapping.nodes.get(&self.heap.resolve(node)).copied();
            let moved = |node: &Node| image(*node).is_some_and(|image| !self.heap.same(*node, image));
            let entailed = match (self.heap.sort(goal), image(arguments[0])) {
                _ if !arguments.iter().any(moved) => true,
                (Sort::NOT, Some(node)) => self.excludes(node, arguments[1], goal)?,
                (Sort::DISTINCT, Some(node)) => {
                    image(arguments[1]).map_or(Ok(true), |other| self.excludes(node, other, goal))?
                }
                (Sort::NOT | Sort::DISTINCT, None) => true,
                (sort, _) => {
                    let twins: Vec<_> =
                        self.heap.goals().filter(|&other| other != goal && self.heap.sort(other) == sort).collect();
                    twins.into_iter().any(|twin| {
                        let mut mapping = mapping.clone();
                        let pairs = arguments.iter().zip(self.heap.cells().arguments(twin));
                        pairs.into_iter().all(|(&own, other)| self.heap.subsumes(own, other, &mut mapping))
                    })
                }
            };
            if !entailed {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the constraints other than `goal` keep two nodes from ever being one.
    fn excludes(&mut self, a: Node, b: Node, goal: Node) -> Step<bool> {
        let possible = self.attempt(|machine| {
            machine.tick()?;
            machine.heap.retire(goal);
            machine.heap.unify(a, b)?;
            for constraint in machine.heap.goals().collect::<Vec<_>>() {
                let checked = matches!(machine.heap.sort(constraint), Sort::NOT | Sort::DISTINCT);
                if checked && machine.nested(|machine| machine.is_broken(constraint))? {
                    return Err(Stop::Fail);
                }
            }
            Ok(())
        })?;
        Ok(!possible)
    }
}
