//! Dependency MRS: the predications of an MRS as nodes, and what its variables say of them as links.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Argument, Mrs, Predication, Variable};

/// SimpleDMRS numbers its nodes from here.
const FIRST_NODE: usize = 10_000;

/// The dependency graph of an [`Mrs`]. It is shown as SimpleDMRS, on one line.
///
/// A node is referred to by its position, which is that of its predication in [`Mrs::predications`].
///
/// ```
/// use gelid::mrs::{Mrs, Scope};
/// let mrs: Mrs = "[ TOP: h0 RELS: < [ neg LBL: h1 ARG1: h2 ] [ _rain_v LBL: h3 ARG0: e4 ] >
///     HCONS: < h0 qeq h1 h2 qeq h3 > ]".parse()?;
/// let dmrs = mrs.dmrs();
/// let link = &dmrs.links[0];
/// assert_eq!((link.from, &*link.role, link.scope, link.to), (0, "ARG1", Scope::Qeq, 1));
/// assert_eq!(dmrs.to_string(), "dmrs { [top=10000] 10000 [neg]; 10001 [_rain_v e]; 10000:ARG1/H -> 10001; }");
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dmrs {
    /// The node with the widest scope.
    pub top: Option<usize>,
    /// The node that the whole is about.
    pub index: Option<usize>,
    /// One for each predication.
    pub nodes: Vec<Node>,
    /// Those for arguments, and then those that only say that two nodes share a label.
    pub links: Vec<Link>,
}

/// A predication in a [`Dmrs`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// In lower case, and without a final `_rel`.
    pub predicate: String,
    /// The value of `CARG`.
    pub constant: Option<String>,
    /// The characters of the sentence that it comes from.
    pub span: Option<Range<usize>>,
    /// The sort and the properties of its `ARG0`. A quantifier has none.
    pub variable: Option<Variable>,
}

/// A dependency of one node on another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The node that has the argument.
    pub from: usize,
    /// The node that is the argument.
    pub to: usize,
    /// Such as `ARG1`. It is `MOD` where the nodes only share a label.
    pub role: String,
    /// How their scopes are related.
    pub scope: Scope,
}

/// How the ends of a [`Link`] are related in scope. It is shown as `EQ`, `NEQ`, `H` or `HEQ`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// They have one label.
    Same,
    /// They have different labels.
    Different,
    /// The argument is a hole, which a handle constraint ties to the label of the target.
    Qeq,
    /// The argument is the label of the target.
    Label,
}

impl Predication {
    /// The value of a role, such as `ARG1`.
    pub fn argument(&self, role: &str) -> Option<&Argument> {
        self.arguments.iter().find(|(own, _)| own == role).map(|(_, argument)| argument)
    }

    /// Whether it has a restriction, `RSTR`.
    pub fn is_quantifier(&self) -> bool {
        self.argument("RSTR").is_some()
    }

    /// The variable that it introduces, which for a quantifier is none.
    fn intrinsic(&self) -> Option<usize> {
        match self.argument("ARG0") {
            Some(&Argument::Variable(variable)) if !self.is_quantifier() => Some(variable),
            _ => None,
        }
    }

    /// The variables at its roles, but for `ARG0`.
    fn outgoing(&self) -> impl Iterator<Item = (&str, usize)> {
        self.arguments.iter().filter_map(|(role, argument)| match argument {
            Argument::Variable(variable) if role != "ARG0" => Some((&**role, *variable)),
            _ => None,
        })
    }
}

impl Mrs {
    /// The dependency graph. It leaves out individual constraints, and arguments that no predication introduces.
    pub fn dmrs(&self) -> Dmrs {
        let graph = Graph::of(self);
        let node = |predication: &Predication| Node {
            predicate: predication.normal_predicate(),
            constant: match predication.argument("CARG") {
                Some(Argument::Constant(text)) => Some(text.clone()),
                _ => None,
            },
            span: predication.span.clone(),
            variable: predication.intrinsic().map(|variable| self.variables[variable].clone()),
        };
        Dmrs {
            top: self.top.and_then(|top| graph.scopal_target(top)).map(|(node, _)| node),
            index: self.index.and_then(|index| graph.owners.get(&index).copied()),
            nodes: self.predications.iter().map(node).collect(),
            links: graph.links(),
        }
    }
}

struct Graph<'a> {
    mrs: &'a Mrs,
    /// The predication that introduces each variable.
    owners: FxHashMap<usize, usize>,
    /// The label that each hole is tied to.
    holes: FxHashMap<usize, usize>,
    /// The predications of each label.
    scopes: FxHashMap<usize, Vec<usize>>,
    /// Those among them that can stand for the label, the best first.
    representatives: FxHashMap<usize, Vec<usize>>,
}

impl<'a> Graph<'a> {
    fn of(mrs: &'a Mrs) -> Self {
        let numbered = || mrs.predications.iter().enumerate();
        let mut scopes = FxHashMap::<_, Vec<_>>::default();
        numbered().for_each(|(node, predication)| scopes.entry(predication.label).or_default().push(node));
        let mut graph = Self {
            mrs,
            owners: numbered().filter_map(|(node, predication)| Some((predication.intrinsic()?, node))).collect(),
            holes: mrs.handle_constraints.iter().map(|constraint| (constraint.left, constraint.right)).collect(),
            scopes,
            representatives: FxHashMap::default(),
        };
        graph.representatives = graph.scopes.iter().map(|(&label, scope)| (label, graph.heads(scope))).collect();
        graph
    }

    /// A predication represents its scope unless it takes an argument from another one there, or from below one.
    fn heads(&self, scope: &[usize]) -> Vec<usize> {
        let depends = |node: usize| {
            let inside = self.with_descendants(scope.iter().copied().filter(|&other| other != node).collect());
            let introduced =
                FxHashSet::from_iter(inside.iter().filter_map(|&it| self.mrs.predications[it].intrinsic()));
            self.mrs.predications[node].outgoing().any(|(_, variable)| introduced.contains(&variable))
        };
        let mut heads: Vec<_> = scope.iter().copied().filter(|&node| !depends(node)).collect();
        heads.sort_by_key(|&node| self.rank(&self.mrs.predications[node]));
        if heads.is_empty() {
            // They depend on each other in a circle, and a link to the scope needs some end.
            heads.extend(scope.first());
        }
        heads
    }

    fn with_descendants(&self, mut agenda: Vec<usize>) -> FxHashSet<usize> {
        let mut found = FxHashSet::default();
        while let Some(node) = agenda.pop() {
            if found.insert(node) {
                let labels = self.mrs.predications[node].outgoing().map(|(_, it)| *self.holes.get(&it).unwrap_or(&it));
                agenda.extend(labels.filter_map(|label| self.scopes.get(&label)).flatten());
            }
        }
        found
    }

    /// Quantifiers and instances come first, then tensed events, and then other events.
    fn rank(&self, predication: &Predication) -> u8 {
        let is_tense = |(name, value): &(String, String)| name == "TENSE" && !value.eq_ignore_ascii_case("untensed");
        match predication.intrinsic().map(|variable| &self.mrs.variables[variable]) {
            None if predication.is_quantifier() => 0,
            Some(variable) if variable.sort == "x" => 0,
            Some(variable) if variable.sort == "e" => 2 - u8::from(variable.properties.iter().any(is_tense)),
            _ => 3,
        }
    }

    fn scopal_target(&self, handle: usize) -> Option<(usize, Scope)> {
        let (label, scope) = self.holes.get(&handle).map_or((handle, Scope::Label), |&label| (label, Scope::Qeq));
        Some((*self.representatives.get(&label)?.first()?, scope))
    }

    fn links(&self) -> Vec<Link> {
        let predications = &self.mrs.predications;
        let mut links = Vec::new();
        for (from, predication) in predications.iter().enumerate() {
            for (role, variable) in predication.outgoing() {
                let target = match self.owners.get(&variable) {
                    Some(&to) if predications[to].label == predication.label => Some((to, Scope::Same)),
                    Some(&to) => Some((to, Scope::Different)),
                    None => self.scopal_target(variable),
                };
                links.extend(target.map(|(to, scope)| Link { from, to, role: role.to_owned(), scope }));
            }
        }
        for (from, predication) in predications.iter().enumerate() {
            if let Some((&to, others)) = self.representatives[&predication.label].split_first()
                && others.contains(&from)
            {
                links.push(Link { from, to, role: "MOD".into(), scope: Scope::Same });
            }
        }
        links
    }
}

impl Display for Scope {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Same => "EQ",
            Self::Different => "NEQ",
            Self::Qeq => "H",
            Self::Label => "HEQ",
        })
    }
}

impl Display for Dmrs {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("dmrs {")?;
        let ends = [("top", self.top), ("index", self.index)].into_iter();
        let ends: Vec<_> = ends.filter_map(|(name, node)| Some(format!("{name}={}", FIRST_NODE + node?))).collect();
        if !ends.is_empty() {
            write!(out, " [{}]", ends.join(" "))?;
        }
        for (number, node) in (FIRST_NODE..).zip(&self.nodes) {
            write!(out, " {number} [{}", symbol(&node.predicate))?;
            if let Some(span) = &node.span {
                write!(out, "<{}:{}>", span.start, span.end)?;
            }
            if let Some(constant) = &node.constant {
                write!(out, "({})", super::quote(constant))?;
            }
            if let Some(Variable { sort, properties }) = &node.variable {
                write!(out, " {}", symbol(sort))?;
                properties.iter().try_for_each(|(name, value)| write!(out, " {}={}", symbol(name), symbol(value)))?;
            }
            out.write_str("];")?;
        }
        for Link { from, to, role, scope } in &self.links {
            write!(out, " {}:{}/{scope} -> {};", FIRST_NODE + from, symbol(role), FIRST_NODE + to)?;
        }
        out.write_str(" }")
    }
}

/// SimpleDMRS cannot quote a name, so each mark that would end one becomes its full-width form, such as `／` for the
/// slash in the predicate of an unknown word. NFKC turns it back.
fn symbol(name: &str) -> String {
    let widen = |c: char| char::from_u32(u32::from(c) + 0xfee0).unwrap_or(c);
    let safe = |(at, c): (usize, char)| match c {
        _ if c.is_whitespace() => '+',
        '"' | '\'' | '(' | ')' | '/' | ':' | ';' | '<' | '=' | '>' | '[' | ']' | '{' | '}' => widen(c),
        '-' if at == 0 && name.starts_with("--") => widen(c),
        _ => c,
    };
    if name.is_empty() { "_".into() } else { name.char_indices().map(safe).collect() }
}
