//! Where a rule's members must stand, and where its outputs go, as in `"I1<I2, O1@I1, O1@I2"`.

use super::lattice::Lattice;

#[derive(Clone, Copy, PartialEq)]
enum Operand {
    /// The inputs come first, and then the contexts.
    Member(usize),
    Output(usize),
    Start,
    End,
}

#[derive(Clone, Copy, PartialEq)]
enum Relation {
    Adjacent,
    Precedes,
    Covers,
}

/// How many of each kind of operand a rule has.
#[derive(Clone, Copy)]
pub(super) struct Arity {
    pub inputs: usize,
    pub contexts: usize,
    pub outputs: usize,
}

impl Arity {
    pub fn members(self) -> usize {
        self.inputs + self.contexts
    }

    /// The member that a name such as `I1` or `C2` stands for.
    pub fn member(self, name: &str) -> Option<usize> {
        if let Some(Operand::Member(member)) = self.operand(name) { Some(member) } else { None }
    }

    fn operand(self, name: &str) -> Option<Operand> {
        let (kind, number) = name.split_at_checked(1)?;
        let among = |count| number.parse::<usize>().ok().filter(|number| (1..=count).contains(number));
        Some(match kind {
            "^" if number.is_empty() => Operand::Start,
            "$" if number.is_empty() => Operand::End,
            "I" => Operand::Member(among(self.inputs)? - 1),
            "C" => Operand::Member(self.inputs + among(self.contexts)? - 1),
            "O" => Operand::Output(among(self.outputs)? - 1),
            _ => return None,
        })
    }
}

/// An end of an output.
#[derive(Clone, Copy, PartialEq)]
enum End {
    Unset,
    Vertex(u32),
    /// The new vertex that the constraint at this place makes.
    Fresh(usize),
}

pub(super) struct Positions {
    constraints: Vec<(Operand, Relation, Operand)>,
    outputs: usize,
}

impl Positions {
    /// The members in `row` are adjacent. The outputs share out the stretch of the inputs, or else of the contexts.
    pub fn in_a_row(row: &[usize], arity: Arity) -> Self {
        use {Operand::*, Relation::*};
        let Arity { inputs, outputs, .. } = arity;
        let replaced: Vec<_> = row.iter().copied().filter(|&member| member < inputs || inputs == 0).collect();
        let mut constraints: Vec<_> = row.windows(2).map(|pair| (Member(pair[0]), Adjacent, Member(pair[1]))).collect();
        constraints.extend((1..outputs).map(|next| (Output(next - 1), Adjacent, Output(next))));
        match (outputs, replaced.first().zip(replaced.last())) {
            (1, _) => constraints.extend(replaced.iter().map(|&member| (Output(0), Covers, Member(member)))),
            (2.., Some((&first, &last))) => {
                constraints.extend([(Member(first), Covers, Output(0)), (Member(last), Covers, Output(outputs - 1))])
            }
            _ => {}
        }
        Self { constraints, outputs }
    }

    /// An error says what is wrong with the text.
    pub fn read(text: &str, arity: Arity) -> Result<Self, String> {
        let is_mark = |c| matches!(c, '<' | '>' | '@');
        let operand = |name: &str| arity.operand(name.trim()).ok_or(format!("the rule has no `{}`", name.trim()));
        let mut constraints = Vec::new();
        for chain in text.split(',').filter(|chain| !chain.trim().is_empty()) {
            let (name, mut rest) = chain.split_at(chain.find(is_mark).ok_or("expected `<`, `<<` or `@`")?);
            let mut left = operand(name)?;
            while !rest.is_empty() {
                let (mark, name);
                (mark, rest) = rest.split_at(rest.find(|c| !is_mark(c)).unwrap_or(rest.len()));
                (name, rest) = rest.split_at(rest.find(is_mark).unwrap_or(rest.len()));
                let right = operand(name)?;
                constraints.push(match mark {
                    "<" => (left, Relation::Adjacent, right),
                    ">" => (right, Relation::Adjacent, left),
                    "<<" => (left, Relation::Precedes, right),
                    ">>" => (right, Relation::Precedes, left),
                    "@" => (left, Relation::Covers, right),
                    _ => return Err(format!("`{mark}` is none of `<`, `>`, `<<`, `>>` and `@`")),
                });
                left = right;
            }
        }
        let positions = Self { constraints, outputs: arity.outputs };
        match positions.ends(|_| [0, 0], |_, _| false).iter().position(|ends| ends.contains(&End::Unset)) {
            Some(output) => Err(format!("it does not say where `O{}` starts and ends", output + 1)),
            None => Ok(positions),
        }
    }

    fn vertices(lattice: &Lattice, members: &[u32], operand: Operand) -> Option<[u32; 2]> {
        match operand {
            Operand::Member(member) => {
                members.get(member).map(|&item| [lattice.item(item).from, lattice.item(item).to])
            }
            Operand::Start => Some([Lattice::START; 2]),
            Operand::End => Some([lattice.end; 2]),
            Operand::Output(_) => None,
        }
    }

    /// Whether the last of the members so far stands as it must to those before it.
    pub fn hold(&self, lattice: &Lattice, members: &[u32]) -> bool {
        let last = Operand::Member(members.len() - 1);
        let mut own = self.constraints.iter().filter(|&&(left, _, right)| left == last || right == last);
        own.all(|&(left, relation, right)| {
            let both = Self::vertices(lattice, members, left).zip(Self::vertices(lattice, members, right));
            both.is_none_or(|([from, to], [other_from, other_to])| match relation {
                Relation::Adjacent => to == other_from,
                Relation::Precedes => lattice.reaches(to, other_from),
                Relation::Covers => {
                    lattice.rank(other_to) <= lattice.rank(to)
                        && lattice.reaches(from, other_from)
                        && lattice.reaches(other_to, to)
                }
            })
        })
    }

    /// The two ends of each output. Later constraints override earlier ones.
    fn ends(&self, vertices: impl Fn(Operand) -> [u32; 2], reaches: impl Fn(u32, u32) -> bool) -> Vec<[End; 2]> {
        use Operand::Output;
        let mut ends = vec![[End::Unset; 2]; self.outputs];
        for (place, &constraint) in self.constraints.iter().enumerate() {
            match constraint {
                (Output(first), Relation::Adjacent, Output(second)) => {
                    ends[first][1] = End::Fresh(place);
                    ends[second][0] = End::Fresh(place);
                }
                (Output(_), _, Output(_)) => {}
                (Output(output), Relation::Adjacent, next) => ends[output][1] = End::Vertex(vertices(next)[0]),
                (before, Relation::Adjacent, Output(output)) => ends[output][0] = End::Vertex(vertices(before)[1]),
                (Output(output), Relation::Covers, covered) => {
                    for (side, wanted) in vertices(covered).into_iter().enumerate() {
                        let widens = |own| if side == 0 { reaches(wanted, own) } else { reaches(own, wanted) };
                        match ends[output][side] {
                            End::Vertex(own) if !widens(own) => {}
                            End::Fresh(_) => {}
                            _ => ends[output][side] = End::Vertex(wanted),
                        }
                    }
                }
                (covering, Relation::Covers, Output(output)) => {
                    let unset = ends[output].iter_mut().zip(vertices(covering)).filter(|(end, _)| **end == End::Unset);
                    unset.for_each(|(end, vertex)| *end = End::Vertex(vertex));
                }
                _ => {}
            }
        }
        ends
    }

    /// The vertices of each output, with new ones where they are needed. `None` if an output would run backward.
    pub fn place(&self, lattice: &mut Lattice, members: &[u32]) -> Option<Vec<[u32; 2]>> {
        let vertices = |operand| Self::vertices(lattice, members, operand).unwrap_or_default();
        let mut ends = self.ends(vertices, |from, to| lattice.reaches(from, to));
        // A new vertex goes right after the start of the output that ends at it.
        while let Some(&[End::Vertex(from), fresh]) =
            ends.iter().find(|it| matches!(it, [End::Vertex(_), End::Fresh(_)]))
        {
            let vertex = End::Vertex(lattice.add_vertex(from));
            ends.iter_mut().flatten().filter(|end| **end == fresh).for_each(|end| *end = vertex);
        }
        let forward = |ends: [End; 2]| match ends {
            [End::Vertex(from), End::Vertex(to)] if lattice.rank(from) < lattice.rank(to) => Some([from, to]),
            _ => None,
        };
        ends.into_iter().map(forward).collect()
    }
}
