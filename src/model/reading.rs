//! One reading: its tree, and the values that the whole tree gives each node.

use std::ops::{Deref, Range};
use std::sync::{Arc, OnceLock};

use gelid_syntax::Diagnostic;

use super::{Constituent, Cover, Gaps, Model, Source};
use crate::grammar::{Compiled, Filled, MOTHER, Score};
use crate::input::{Sentence, Token};
use crate::machine::{Machine, Stop};
use crate::mrs::Mrs;
use crate::structure::Structure;
use crate::{Error, Grammar, Limits, Value};

/// A daughter or context daughter of a [`Branch`].
#[derive(Clone)]
pub(crate) struct Member {
    /// Which of the rule's members it fills.
    pub member: usize,
    pub branch: usize,
    pub context: bool,
}

/// A node of a reading.
#[derive(Clone)]
pub(crate) struct Branch {
    pub source: Source,
    pub covers: Covers,
    /// In surface order.
    pub members: Vec<Member>,
    /// The structure as built from below.
    pub built: Arc<Structure>,
    /// The sum of the weights at and below it.
    pub score: Score,
}

/// The positions of a node's tokens. Without gaps they are a part of a list that all nodes share.
#[derive(Clone)]
pub(crate) struct Covers(Arc<[usize]>, Range<usize>);

impl Covers {
    pub(super) fn new(cover: Cover, gaps: &Gaps, positions: &Arc<[usize]>) -> Self {
        if !cover.has_gaps() {
            return Self(positions.clone(), cover.first as usize..cover.end as usize);
        }
        let own: Arc<[usize]> = gaps.tokens(cover).map(|token| token as usize).collect();
        Self(own.clone(), 0..own.len())
    }

    pub fn has_gaps(&self) -> bool {
        self.first().zip(self.last()).is_some_and(|(first, last)| last - first >= self.len())
    }
}

impl Deref for Covers {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0[self.1.clone()]
    }
}

/// The label of a node, if what was built from below settles it.
pub(super) fn built_label(grammar: &Grammar, rule: &str, built: &Arc<Structure>) -> Option<String> {
    let category = Value::new(grammar, built.clone()).select(grammar.0.program.cat);
    match category {
        _ if !grammar.0.labels.is_empty() => None,
        Some(category) => category.atom().map(|atom| atom.to_string()),
        None => Some(rule.to_owned()),
    }
}

/// A tree over all tokens whose root unifies with a start.
///
/// ```
/// let grammar = gelid::Grammar::from_source("tiny.gel", "
///     word sheep := NP[num: @].
///     word graze := VP[num: pl].
///     rule Clause := S --> NP[num: @N] + VP[num: @N].
/// ")?;
/// for reading in grammar.parse("sheep graze")?.readings() {
///     let reading = reading?;
///     assert_eq!(reading.tree().rule(), "Clause");
///     assert_eq!(reading.tree().daughters()[0].value().to_string(), "NP[num: pl]");
/// }
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone)]
pub struct Reading {
    pub(crate) grammar: Grammar,
    pub(crate) sentence: Arc<Sentence>,
    /// The root first, and each node before its daughters.
    pub(crate) branches: Vec<Branch>,
    rank: i64,
    root: OnceLock<Arc<Structure>>,
    values: OnceLock<Vec<Arc<Structure>>>,
}

impl Reading {
    pub(super) fn new(model: &Model, branches: Vec<Branch>, rank: i64) -> Self {
        let grammar = model.grammar.clone();
        let sentence = model.sentence.clone();
        Self { grammar, sentence, branches, rank, root: OnceLock::new(), values: OnceLock::new() }
    }

    /// The tokens of the sentence.
    pub fn tokens(&self) -> &[String] {
        &self.sentence.tokens
    }

    /// The root.
    pub fn tree(&self) -> Tree<'_> {
        Tree { reading: self, index: 0 }
    }

    /// The node with this [`Tree::number`].
    pub fn node(&self, number: usize) -> Option<Tree<'_>> {
        (number < self.branches.len()).then_some(Tree { reading: self, index: number })
    }

    /// The structure of the root.
    pub fn value(&self) -> Value {
        Value::new(&self.grammar, self.root().clone())
    }

    /// The value at the grammar's `semantics` path, if there is one.
    pub fn meaning(&self) -> Option<Value> {
        self.grammar.0.semantics.as_ref()?.iter().try_fold(self.value(), |value, &feature| value.select(feature))
    }

    /// The meaning as an MRS. It is an error if the grammar does not say where the parts of one are.
    ///
    /// What the start adds to the root does not reach it. The grammar's clean-up rules are applied.
    pub fn mrs(&self) -> Result<Mrs, Error> {
        let _names = self.grammar.enter();
        let (grammar, mut machine) = (&self.grammar.0, self.machine());
        if grammar.mrs.is_none() || grammar.semantics.is_none() {
            let error = Diagnostic::error("no-mrs", "the meanings of this grammar are not MRSs");
            let help =
                "`--format sem` shows them; an MRS needs `semantics` and the option `mrs`, or `semantics-path` in TDL";
            return Err(Error::input(vec![error.help(help)], &grammar.sources));
        }
        let root = machine.heap.load(&self.branches[0].built);
        grammar.mrs_of(&mut machine, root, true).map_err(|cause| self.grammar.stopped(cause))
    }

    /// The sum of the ranks of its nodes.
    pub fn rank(&self) -> i64 {
        self.rank
    }

    /// The sum of the weights of its local trees, if the grammar has any. Under a PCFG that is the natural logarithm of
    /// its probability, and so may be negative infinity.
    pub fn score(&self) -> Option<f64> {
        self.tree().score()
    }

    /// Whether some node has the ends of a constituent, and its name for a label.
    pub(super) fn has_labelled(&self, constituent: &Constituent) -> bool {
        (0..self.branches.len()).map(|index| Tree { reading: self, index }).any(|tree| {
            let ends = tree.covers().first().zip(tree.covers().last()).map(|(&first, &last)| first..last + 1);
            ends.as_ref() == Some(&constituent.tokens) && constituent.name == Some(tree.label())
        })
    }

    /// These evaluations have all ended once already, so they need no clock.
    fn machine(&self) -> Machine<'_> {
        Machine::new(&self.grammar.0.program, &Limits { timeout: None, ..Limits::default() })
    }

    /// The root with what the start adds, where that is certain.
    fn root(&self) -> &Arc<Structure> {
        self.root.get_or_init(|| {
            let _names = self.grammar.enter();
            let built = &self.branches[0].built;
            self.grammar.0.with_start(&mut self.machine(), built).map_or_else(|| built.clone(), Arc::new)
        })
    }

    fn values(&self) -> &[Arc<Structure>] {
        self.values.get_or_init(|| {
            let _names = self.grammar.enter();
            let mut values: Vec<_> = self.branches.iter().map(|branch| branch.built.clone()).collect();
            values[0] = self.root().clone();
            let mut machine = self.machine();
            for (index, branch) in self.branches.iter().enumerate() {
                let members = self.hand_down(&self.grammar.0, &mut machine, branch, &values[index]);
                for (member, value) in branch.members.iter().zip(members).filter(|(member, _)| !member.context) {
                    values[member.branch] = value.into();
                }
            }
            values
        })
    }

    /// The members of a local tree, given the final value of its mother.
    fn hand_down(
        &self,
        grammar: &Compiled,
        machine: &mut Machine,
        branch: &Branch,
        mother: &Structure,
    ) -> Vec<Structure> {
        let Source::Rule(rule) = branch.source else { return Vec::new() };
        let mut values = Vec::new();
        // A rule with several solutions is first held to the one that built this very mother.
        for exact in [true, false] {
            machine.reset();
            let members: Vec<_> = branch.members.iter().map(|member| self.filled(member).place(machine)).collect();
            let outcome = grammar.rules[rule as usize].apply(grammar, machine, &members, &mut |machine, env| {
                let built = machine.heap.freeze(env.arc(MOTHER), &grammar.removed);
                if exact && !machine.equivalent_structures(&built, &branch.built)? {
                    return Err(Stop::Fail);
                }
                let mother = machine.heap.load(mother);
                machine.heap.unify(env.arc(MOTHER), mother)?;
                machine.settle(&mut |machine, ()| {
                    values = members.iter().map(|member| machine.heap.freeze(member.node, &grammar.removed)).collect();
                    Err(Stop::Enough)
                })
            });
            if matches!(outcome, Err(Stop::Enough | Stop::Error(_))) {
                break;
            }
        }
        values
    }

    pub(crate) fn filled(&self, member: &Member) -> Filled {
        let branch = &self.branches[member.branch];
        Filled { member: member.member, value: branch.built.clone(), empty: branch.covers.is_empty() }
    }
}

impl std::fmt::Debug for Reading {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reading").field("tokens", &self.tokens()).field("root", &self.tree()).finish_non_exhaustive()
    }
}

/// A node of a [`Reading`], with all below it.
#[derive(Clone, Copy)]
pub struct Tree<'a> {
    pub(crate) reading: &'a Reading,
    pub(crate) index: usize,
}

impl<'a> Tree<'a> {
    pub(crate) fn branch(self) -> &'a Branch {
        &self.reading.branches[self.index]
    }

    /// The name of the rule that built it. For a word, the name of its entry, or else its form.
    pub fn rule(self) -> &'a str {
        self.reading.grammar.text(self.branch().source.name(&self.reading.grammar.0).symbol)
    }

    /// For a word, its tokens as the sentence has them.
    pub fn word(self) -> Option<String> {
        let forms: Vec<_> = self.tokens().into_iter().map(|token| &token.form[..]).collect();
        (!forms.is_empty()).then(|| forms.join(" "))
    }

    /// For a word, the tokens of the lattice that it stands on. A phrase has none of its own.
    pub fn tokens(self) -> Vec<&'a Token> {
        match self.branch().source {
            Source::Word(_, word) => self.reading.sentence.tokens_of(word).collect(),
            Source::Rule(_) => Vec::new(),
        }
    }

    /// For a word that holds its tokens, the structure of each, with its place in the lattice.
    pub(crate) fn token_values(self) -> Vec<(u32, &'a Structure)> {
        let Reading { grammar, sentence, .. } = self.reading;
        let value = |&token: &u32| Some((token, &**sentence.structure(token)?));
        match self.branch().source {
            Source::Word(_, word) if grammar.0.mappings.layout.attaches() => {
                sentence.words[word as usize].tokens.iter().filter_map(value).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether it is a bare token that its mother's rule names, rather than a word of the lexicon.
    pub fn is_token(self) -> bool {
        matches!(self.branch().source, Source::Word(entry, _) if self.reading.grammar.0.lexicon.is_token(entry as usize))
    }

    /// A short name to show: the grammar's own label, or else the category, or else [`Tree::rule`].
    pub fn label(self) -> String {
        let _names = self.reading.grammar.enter();
        let labels = &self.reading.grammar.0.labels;
        if !labels.is_empty()
            && !self.is_token()
            && let Some(label) = labels.of(&mut self.reading.machine(), &self.value().structure, &self.branch().built)
        {
            return label;
        }
        let category = |value: &Value| value.select(self.reading.grammar.0.program.cat).map(|cat| cat.atom());
        let category = match category(&Value::new(&self.reading.grammar, self.branch().built.clone())) {
            Some(None) => category(&self.value()).flatten(),
            built => built.flatten(),
        };
        category.as_deref().unwrap_or(self.rule()).to_owned()
    }

    /// The name that a drawn tree shows: [`Tree::label`], and after a slash the category of its gap, as in `S/NP`.
    pub fn caption(self) -> String {
        /// A gap may have a gap of its own, and even be it.
        const MOST_GAPS: usize = 4;
        let _names = self.reading.grammar.enter();
        let grammar = &self.reading.grammar.0;
        let Some(path) = grammar.labels.category_gap() else { return self.label() };
        let gap = |value: &Value| path.iter().try_fold(value.clone(), |value, &feature| value.select(feature));
        let gaps = std::iter::successors(gap(&self.value()), gap).take(MOST_GAPS);
        let categories = gaps.map_while(|gap| gap.select(grammar.program.cat));
        categories.fold(self.label(), |caption, cat| format!("{caption}/{}", cat.atom().as_deref().unwrap_or("?")))
    }

    /// The part of [`Reading::score`] that comes from this node and those below it.
    pub fn score(self) -> Option<f64> {
        self.reading.grammar.0.weights.as_ref().map(|_| self.branch().score.to_f64())
    }

    /// The positions of its tokens, from 0.
    pub fn covers(self) -> &'a [usize] {
        &self.branch().covers
    }

    /// The daughters, in the order of their first tokens.
    pub fn daughters(self) -> Vec<Self> {
        self.members(false)
    }

    /// The context daughters, which the tree dominates elsewhere.
    pub fn context(self) -> Vec<Self> {
        self.members(true)
    }

    /// The structure that the whole tree gives this node.
    pub fn value(self) -> Value {
        match self.index {
            0 => self.reading.value(),
            index => Value::new(&self.reading.grammar, self.reading.values()[index].clone()),
        }
    }

    /// The structure that the node's own rule and daughters give it, before the rest of the tree adds to it.
    pub fn own_value(self) -> Value {
        Value::new(&self.reading.grammar, self.branch().built.clone())
    }

    /// Its number among the nodes of its reading. The root has 0.
    pub fn number(self) -> usize {
        self.index
    }

    fn members(self, context: bool) -> Vec<Self> {
        let members = self.branch().members.iter().filter(|member| member.context == context);
        members.map(|member| Self { index: member.branch, ..self }).collect()
    }
}

impl std::fmt::Debug for Tree<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Tree").field("rule", &self.rule()).field("covers", &self.covers()).finish_non_exhaustive()
    }
}
