//! GEL as it is written. Names are not resolved here, and spans point into the user's own files.

use crate::{Builtin, Span, Symbol};

/// A grammar with its includes read in place.
#[derive(Clone, Debug, Default)]
pub struct Module {
    pub definitions: Vec<Definition>,
    /// Comment lines after the last definition, without their comment marks.
    pub closing_comments: Vec<String>,
}

/// One definition, with the comment lines above it.
#[derive(Clone, Debug)]
pub struct Definition {
    pub kind: DefinitionKind,
    pub span: Span,
    /// Lines without their comment marks.
    pub comments: Vec<String>,
}

impl Definition {
    /// The expressions that stand directly in this definition, in their written order.
    pub fn expressions(&self) -> Vec<&Expr> {
        use DefinitionKind::*;
        match &self.kind {
            Template { parameters, body, .. } => parameters.iter().chain([body]).collect(),
            Start { description, .. } | Label { description, .. } => vec![description],
            Word { body, .. } | Entry { body, .. } | Trigger { body, .. } => vec![body],
            World { value, .. } | Option { value, .. } => vec![value],
            Rule(rule) => rule.shape.expressions().into_iter().chain(&rule.rank).collect(),
            Rewrite(rule) => rule.shape.expressions(),
            Mapping(rule) => rule.shape.expressions(),
            Generic(entry) => [&entry.body].into_iter().chain(&entry.token).collect(),
            Precedence(pairs) => pairs.iter().flat_map(|(first, second)| [first, second]).collect(),
            Type { body, .. } => body.iter().collect(),
            Constraint { antecedent, consequent } => vec![antecedent, consequent],
            Semantics(_) | Defer(_) | Remove(_) | TypeOrder(_) | FeatureOrder(_) => Vec::new(),
            Letters { .. } | Irregular { .. } | Weight(_) => Vec::new(),
        }
    }
}

/// What a definition defines.
#[derive(Clone, Debug)]
pub enum DefinitionKind {
    /// `Name(pattern, …) := body.` is one clause of a template.
    Template { name: Name, parameters: Vec<Expr>, body: Expr },
    /// `start description.` An adapter sets `implied` where the source names no start.
    Start { description: Expr, implied: bool },
    /// `word dog := body.` White space in `form` separates tokens.
    Word { form: Name, body: Expr },
    /// `entry dog_n1 "dog" := body.` is a word with a name of its own, expanded when a sentence needs it.
    /// Without `form`, the tokens are the strings at the path of the option `orthography`.
    Entry { name: Name, form: Option<Name>, body: Expr },
    /// `rule …` or `lexical rule …`. A rule with optional daughters gives several, which have the same span.
    Rule(Box<Rule>),
    /// `lp {p < q, …}.` holds in every `id` rule.
    Precedence(Vec<(Expr, Expr)>),
    /// `semantics synsem.content.`
    Semantics(Vec<Name>),
    /// `defer a, b.`
    Defer(Vec<Name>),
    /// `remove a, b.` names features that are dropped at every depth when a rule completes.
    Remove(Vec<Name>),
    /// `world dog := value.`
    World { name: Name, value: Expr },
    /// `type t < a, b := body.`
    Type { name: Name, parents: Vec<Name>, body: Option<Expr> },
    /// `constraint t => body.` The antecedent is a type, or a description such as `t[f: x]`.
    Constraint { antecedent: Expr, consequent: Expr },
    /// `order types a, b.` gives the order in which `solve` tries subtypes.
    TypeOrder(Vec<Name>),
    /// `order features f, g.` gives the order in which `solve` checks features.
    FeatureOrder(Vec<Name>),
    /// `letters "!c" := "bcd".` is a letter set for spelling patterns.
    Letters { name: Name, letters: Name },
    /// `irregular went := Past(go).`
    Irregular { form: Name, rule: Name, stem: Name },
    /// `label NP := description.` names the tree nodes that fit it.
    Label { name: Name, description: Expr },
    /// `trigger name := body.` tells the generator when to try an entry that has no predications.
    Trigger { name: Name, body: Expr },
    /// `idiom …`, `cleanup …` or `fixup …`.
    Rewrite(Box<Rewrite>),
    /// `token rule …`, `filter rule …` or `output rule …`.
    Mapping(Box<Mapping>),
    /// `generic entry …`.
    Generic(Box<Generic>),
    /// `weight …`
    Weight(Box<Weight>),
    /// `option name := value.`, or `option name.` for `TRUE`. The value is data, and is never evaluated.
    Option { name: Name, value: Expr },
}

/// A phrasal or lexical rule.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Name,
    /// `lexical rule`: it takes one word, before syntax.
    pub lexical: bool,
    pub shape: Shape,
    /// `; head v`, a label or a parameter.
    pub head: Option<Name>,
    /// `; rank EXPR`
    pub rank: Option<Expr>,
    /// `; spanning`: it applies only across the whole input.
    pub spanning: bool,
    /// `; prefix …` or `; suffix …`
    pub spelling: Option<Spelling>,
}

/// How a rule names its daughters.
#[derive(Clone, Debug)]
pub enum Shape {
    /// `rule R(@A, @B) := body.` The parameters are patterns for the daughters in surface order.
    Parameters { parameters: Vec<Expr>, body: Expr },
    /// `rule R := M --> a + [b] + c; gel body.` or `rule R := id M --> {…}; cd {…}; lp {…}; gel body.`
    Production {
        mother: Expr,
        /// For an `id` rule, the daughters and then the context daughters.
        members: Vec<Member>,
        ordered: bool,
        /// Pairs of labels or categories.
        precedence: Vec<(Name, Name)>,
        body: Option<Expr>,
    },
    /// `rule R := body; daughters ARGS.` The value is the mother, and the list at the path holds the daughters.
    Schema { body: Expr, daughters: Vec<Name> },
}

impl Shape {
    fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Parameters { parameters, body } => parameters.iter().chain([body]).collect(),
            Self::Production { mother, members, body, .. } => {
                let descriptions = members.iter().map(|member| &member.description);
                [mother].into_iter().chain(descriptions).chain(body).collect()
            }
            Self::Schema { body, .. } => vec![body],
        }
    }
}

/// A daughter or context daughter. A description that is only a string is that very token.
#[derive(Clone, Debug)]
pub struct Member {
    pub label: Option<Name>,
    pub description: Expr,
    pub context: bool,
    pub starred: bool,
    pub span: Span,
}

/// `suffix "" -> "s", "!cy" -> "!cies"`: pairs of the stem's end and the inflected end.
///
/// In a pattern, `!c` and `?c` name letter sets and `\` makes the next character literal.
#[derive(Clone, Debug)]
pub struct Spelling {
    pub prefix: bool,
    pub patterns: Vec<(Name, Name)>,
}

/// `weight ^ > A > B --> C + "d" := 0.5.` adds to the score of a reading for each such local tree in it.
#[derive(Clone, Debug)]
pub struct Weight {
    /// `^ >`: the highest node that is named is the root.
    pub rooted: bool,
    /// From the highest down.
    pub ancestors: Vec<Name>,
    /// A rule, or a class of words.
    pub mother: Name,
    /// `None` for any daughters.
    pub daughters: Option<Vec<WeightedDaughter>>,
    pub amount: Amount,
}

/// A daughter in a [`Weight`].
#[derive(Clone, Copy, Debug)]
pub enum WeightedDaughter {
    /// A rule, or a class of words.
    Node(Name),
    /// The tokens of a word, or a bare token.
    Tokens(Name),
}

/// The number of a [`Weight`].
#[derive(Clone, Copy, Debug)]
pub enum Amount {
    Plain(f64),
    /// `log(0.25)`, the natural logarithm.
    Logarithm(f64),
}

/// A rule that rewrites an MRS.
#[derive(Clone, Debug)]
pub struct Rewrite {
    pub stage: RewriteStage,
    pub name: Name,
    pub shape: RewriteShape,
}

/// What a [`Rewrite`] is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RewriteStage {
    /// It accounts for the idiomatic words of a reading.
    Idiom,
    /// It applies to the MRS of each reading.
    Cleanup,
    /// It applies to an MRS before generation.
    Fixup,
}

impl RewriteStage {
    pub const ALL: [Self; 3] = [Self::Idiom, Self::Cleanup, Self::Fixup];

    /// The word that starts such a rule.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Idiom => "idiom",
            Self::Cleanup => "cleanup",
            Self::Fixup => "fixup",
        }
    }
}

/// How a [`Rewrite`] gives its parts.
#[derive(Clone, Debug)]
pub enum RewriteShape {
    /// `input --> output; context …; unless …; optional`
    Parts(RewriteParts),
    /// One structure with `INPUT`, `OUTPUT`, `CONTEXT`, `FILTER` and `FLAGS`, as in TDL.
    Schema(Expr),
}

/// Each item describes a predication or a handle constraint. `"p"[ARG0: @X]` is short for `[PRED: "p", ARG0: @X]`, and
/// `@H qeq @L` for `[HARG: @H, LARG: @L]`.
#[derive(Clone, Debug, Default)]
pub struct RewriteParts {
    pub input: Vec<Expr>,
    pub output: Vec<Expr>,
    pub context: Vec<Expr>,
    pub unless: Vec<Expr>,
    pub optional: bool,
}

impl RewriteShape {
    /// The expressions that stand directly in it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Parts(parts) => {
                [&parts.input, &parts.output, &parts.context, &parts.unless].into_iter().flatten().collect()
            }
            Self::Schema(body) => vec![body],
        }
    }
}

/// A rule that rewrites a lattice of tokens or words.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub stage: MappingStage,
    pub name: Name,
    pub shape: MappingShape,
}

/// What a [`Mapping`] works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MappingStage {
    /// Tokens, before they are looked up.
    Token,
    /// Words, after the lexical rules and before syntax.
    Filter,
    /// The words of a generated sentence.
    Output,
}

impl MappingStage {
    pub const ALL: [Self; 3] = [Self::Token, Self::Filter, Self::Output];

    /// The word before `rule`.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Token => "token",
            Self::Filter => "filter",
            Self::Output => "output",
        }
    }
}

/// How a [`Mapping`] gives its parts.
#[derive(Clone, Debug)]
pub enum MappingShape {
    /// `input + [context] => output + output; at "…"; jump Rule`
    Parts(MappingParts),
    /// `body; schema`: one structure with the parts at the paths of the option `mapping`, as in TDL.
    Schema(Expr),
}

/// A description that is only a string is that of a token with this form.
#[derive(Clone, Debug)]
pub struct MappingParts {
    /// The inputs and contexts. None is labelled or starred.
    pub members: Vec<Member>,
    pub outputs: Vec<Expr>,
    /// Without these, the members stand in a row, and the outputs take the place of the inputs.
    pub positions: Option<Name>,
    /// The rule to go on with after a match.
    pub jump: Option<Name>,
}

impl MappingShape {
    /// The expressions that stand directly in it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Parts(parts) => parts.members.iter().map(|it| &it.description).chain(&parts.outputs).collect(),
            Self::Schema(body) => vec![body],
        }
    }
}

/// `generic entry name := body --> token; unknown` is a word for any token that fits it.
#[derive(Clone, Debug)]
pub struct Generic {
    pub name: Name,
    pub body: Expr,
    pub token: Option<Expr>,
    /// It takes only a token that no listed word covers.
    pub unknown: bool,
}

/// A name or string, and where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

impl Name {
    /// Interns `text`.
    pub fn new(text: &str, span: Span) -> Self {
        Self { symbol: Symbol::new(text), span }
    }
}

/// An expression, and where it stands.
#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

impl Clone for Expr {
    fn clone(&self) -> Self {
        descend(|| Self::new(self.kind.clone(), self.span))
    }
}

/// `feature: value`
#[derive(Clone, Debug)]
pub struct Field {
    pub feature: Name,
    pub value: Expr,
}

/// The forms of an expression.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// An atom, unless it names a label, a template or a type.
    Name(Symbol),
    String(Symbol),
    Integer(i64),
    Truth(bool),
    Null,
    /// `@X`, without its `@`.
    Variable(Symbol),
    /// `@`
    Anonymous,
    /// `_x`, without its `_`.
    Bound(Symbol),
    /// `[a: x, b: y]`, and `a: x` for one field.
    Bundle(Vec<Field>),
    /// `NP[num: sg]`
    Category(Name, Vec<Field>),
    /// `<a, b, ..rest>`
    List(Vec<Expr>, Option<Box<Expr>>),
    /// `{a, b}`
    Set(Vec<Expr>),
    /// `value.a.b`
    Select(Box<Expr>, Vec<Name>),
    /// `a & b & c`
    And(Vec<Expr>),
    /// `a | b | c`
    Or(Vec<Expr>),
    /// `Name(arguments)`
    Call(Name, Vec<Expr>),
    /// `unify(arguments)` and the like. The number of arguments is not checked yet.
    Builtin(Builtin, Vec<Expr>),
}

impl Expr {
    /// An expression at `span`.
    pub fn new(kind: ExprKind, span: Span) -> Self {
        Self { kind, span }
    }

    /// The first place in it where a name is a bound variable.
    pub fn binder_of(&self, name: Symbol) -> Option<Span> {
        let mut found = None;
        self.walk(&mut |expr| {
            found = found.or(matches!(expr.kind, ExprKind::Bound(own) if own == name).then_some(expr.span));
        });
        found
    }

    /// The name that a description starts with, by which `lp` and `head` may refer to a daughter.
    pub fn category(&self) -> Option<Symbol> {
        match &self.kind {
            ExprKind::Name(name) => Some(*name),
            ExprKind::Category(name, _) | ExprKind::Call(name, _) => Some(name.symbol),
            ExprKind::And(parts) => parts.iter().find_map(|part| descend(|| part.category())),
            _ => None,
        }
    }

    /// The predicate and the other fields, if this is a bundle that starts with a string at `PRED`.
    pub(crate) fn as_predication(&self) -> Option<(&Self, &[Field])> {
        let ExprKind::Bundle(fields) = &self.kind else { return None };
        let (first, roles) = fields.split_first()?;
        let is_predicate = matches!(first.value.kind, ExprKind::String(_)) && first.feature.symbol.text() == "PRED";
        is_predicate.then_some((&first.value, roles))
    }

    /// Calls `visit` on each expression directly inside this one, left to right.
    pub fn for_each_part<'a>(&'a self, mut visit: impl FnMut(&'a Self)) {
        use ExprKind::*;
        match &self.kind {
            Name(_) | String(_) | Integer(_) | Truth(_) | Null | Variable(_) | Anonymous | Bound(_) => {}
            Bundle(fields) | Category(_, fields) => fields.iter().for_each(|field| visit(&field.value)),
            List(items, rest) => items.iter().chain(rest.as_deref()).for_each(visit),
            Select(value, _) => visit(value),
            Set(parts) | And(parts) | Or(parts) | Call(_, parts) | Builtin(_, parts) => parts.iter().for_each(visit),
        }
    }

    /// Calls `visit` on this expression and on all that it contains, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        descend(|| self.for_each_part(|part| part.walk(visit)));
    }
}

/// Runs one step of a recursion over expressions, on a new stack segment where this one is nearly full.
pub(crate) fn descend<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, step)
}
