//! Seeded properties: what is printed reads back, and no input panics.

use gelid_syntax::ast::{Amount, Weight, WeightedDaughter};
use gelid_syntax::ast::{
    Definition, DefinitionKind, Expr, ExprKind, Field, Member, Module, Name, Rule, Shape, Spelling,
};
use gelid_syntax::ast::{Generic, Mapping, MappingParts, MappingShape, MappingStage};
use gelid_syntax::ast::{Rewrite, RewriteParts, RewriteShape, RewriteStage};
use gelid_syntax::{Builtin, Diagnostic, Lines, Sources, Span, print};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::{expression, module, outline, read};

const WORDS: &str = "a NP 3rd + - 12 -3 007 TRUE NULL id word rule start lp head include unify _x N' a-b a- é 日本";
const CHARACTERS: &str =
    "aZn1_-+'\"\\ \n\r\t%.@<>u{}é\u{301}\u{303}\u{338}\u{a0}\u{feff}\u{0}\u{2028}\u{212b}\u{1161}’";
const PIECES: &str = "rule lexical word type lp id gel cd head start suffix := --> => -> .. . , : ; & | * + ( ) [ ] { } < > \
                      a b @X @ _x 1 \"s\" ' \" % # ` ? = \\ é\u{301}";

fn name() -> BoxedStrategy<Name> {
    let word = select(WORDS.split(' ').collect::<Vec<_>>()).prop_map(String::from);
    let odd = vec(select(CHARACTERS.chars().collect::<Vec<_>>()), 0..4).prop_map(String::from_iter);
    prop_oneof![3 => word, 1 => odd].prop_map(|text| Name::new(&text, Span::default())).boxed()
}

fn expr() -> BoxedStrategy<Expr> {
    let at = |kind| Expr::new(kind, Span::default());
    let symbolic = [ExprKind::Name, ExprKind::String, ExprKind::Variable, ExprKind::Bound];
    let leaf = prop_oneof![
        4 => (select(symbolic.to_vec()), name()).prop_map(|(kind, name)| kind(name.symbol)),
        1 => any::<i64>().prop_map(ExprKind::Integer),
        1 => select(vec![ExprKind::Truth(true), ExprKind::Truth(false), ExprKind::Null, ExprKind::Anonymous]),
    ];
    let compound = move |inner: BoxedStrategy<Expr>| {
        let items = vec(inner.clone(), 0..4);
        let fields = vec((name(), inner.clone()).prop_map(|(feature, value)| Field { feature, value }), 0..3);
        let kind = prop_oneof![
            fields.clone().prop_map(ExprKind::Bundle),
            (name(), fields).prop_map(|(name, fields)| ExprKind::Category(name, fields)),
            (items.clone(), option::of(inner.clone()))
                .prop_map(|(items, rest)| ExprKind::List(items, rest.map(Box::new))),
            items.clone().prop_map(ExprKind::Set),
            (inner.clone(), vec(name(), 1..3)).prop_map(|(value, path)| ExprKind::Select(Box::new(value), path)),
            vec(inner.clone(), 2..4).prop_map(ExprKind::And),
            vec(inner, 2..4).prop_map(ExprKind::Or),
            (name(), items.clone()).prop_map(|(name, items)| ExprKind::Call(name, items)),
            (select(Builtin::ALL), items).prop_map(|(builtin, items)| ExprKind::Builtin(builtin, items)),
        ];
        kind.prop_map(at)
    };
    leaf.prop_map(at).prop_recursive(4, 24, 3, compound).boxed()
}

fn shape() -> BoxedStrategy<Shape> {
    let member =
        (option::of(name()), expr(), any::<[bool; 2]>()).prop_map(|(label, description, [context, starred])| Member {
            label,
            description,
            context,
            starred,
            span: Span::default(),
        });
    let production = (expr(), vec(member, 0..4), any::<bool>(), vec((name(), name()), 0..3), option::of(expr()));
    let production = production.prop_map(|(mother, mut members, ordered, precedence, body)| {
        members.sort_by_key(|member| member.context && !ordered);
        Shape::Production { mother, members, ordered, precedence, body }
    });
    prop_oneof![
        3 => production,
        1 => (vec(expr(), 0..3), expr()).prop_map(|(parameters, body)| Shape::Parameters { parameters, body }),
        1 => (expr(), vec(name(), 0..3)).prop_map(|(body, daughters)| Shape::Schema { body, daughters }),
    ]
    .boxed()
}

fn rule() -> impl Strategy<Value = DefinitionKind> {
    let spelling =
        (any::<bool>(), vec((name(), name()), 0..3)).prop_map(|(prefix, patterns)| Spelling { prefix, patterns });
    let parts = (name(), shape(), option::of(name()), option::of(expr()), option::of(spelling), any::<[bool; 2]>());
    parts.prop_map(|(name, shape, head, rank, spelling, [lexical, spanning])| {
        let lexical = lexical || spelling.is_some();
        DefinitionKind::Rule(Box::new(Rule { name, lexical, shape, head, rank, spanning, spelling }))
    })
}

fn declaration() -> impl Strategy<Value = DefinitionKind> {
    use DefinitionKind as Kind;
    let parts = (name(), name(), vec(name(), 0..3), expr(), vec(expr(), 0..3));
    parts.prop_flat_map(|(name, other, names, value, values)| {
        let body = || value.clone();
        select(vec![
            Kind::Template { name, parameters: values.clone(), body: body() },
            Kind::Start { description: body(), implied: false },
            Kind::Word { form: name, body: body() },
            Kind::Entry { name, form: names.first().copied(), body: body() },
            Kind::Precedence(values.iter().map(|first| (first.clone(), body())).collect()),
            Kind::Semantics(names.clone()),
            Kind::Defer(names.clone()),
            Kind::Remove(names.clone()),
            Kind::World { name, value: body() },
            Kind::Type { name, parents: names.clone(), body: values.first().cloned() },
            Kind::Constraint { antecedent: body(), consequent: body() },
            Kind::TypeOrder(names.clone()),
            Kind::FeatureOrder(names),
            Kind::Letters { name, letters: other },
            Kind::Irregular { form: name, rule: other, stem: name },
            Kind::Label { name, description: body() },
            Kind::Trigger { name, body: body() },
            Kind::Weight(Box::new(Weight {
                rooted: values.len() % 2 == 1,
                ancestors: vec![other; values.len()],
                mother: name,
                daughters: (values.len() > 1)
                    .then(|| vec![WeightedDaughter::Node(other), WeightedDaughter::Tokens(name)]),
                amount: [Amount::Plain(-0.25), Amount::Logarithm(1e-7), Amount::Plain(3.0)][values.len() % 3],
            })),
            Kind::Option { name, value: body() },
            Kind::Generic(Box::new(Generic {
                name,
                body: body(),
                token: values.first().cloned(),
                unknown: values.len() % 2 == 1,
            })),
            Kind::Mapping(Box::new(Mapping { stage: MappingStage::Token, name, shape: MappingShape::Schema(body()) })),
            Kind::Mapping(Box::new(Mapping {
                stage: MappingStage::ALL[values.len() % 3],
                name,
                shape: MappingShape::Parts(MappingParts {
                    members: Vec::from_iter([false, true].into_iter().skip(values.len() % 2).map(|context| Member {
                        label: None,
                        description: body(),
                        context,
                        starred: false,
                        span: Span::default(),
                    })),
                    outputs: values.clone(),
                    positions: values.get(1).map(|_| other),
                    jump: values.first().map(|_| name),
                }),
            })),
            Kind::Rewrite(Box::new(Rewrite {
                stage: RewriteStage::ALL[values.len() % 3],
                name,
                shape: RewriteShape::Parts(RewriteParts {
                    input: vec![body()],
                    output: values.clone(),
                    context: Vec::from_iter(values.first().cloned()),
                    unless: values.iter().skip(1).cloned().collect(),
                    optional: values.is_empty(),
                }),
            })),
        ])
    })
}

fn grammar() -> impl Strategy<Value = Module> {
    let comments = || vec(select(vec!["", "a note", "  indented", "% 50%"]).prop_map(String::from), 0..2);
    let definition = (prop_oneof![rule(), declaration()], comments());
    let definition = definition.prop_map(|(kind, comments)| Definition { kind, span: Span::default(), comments });
    (vec(definition, 0..4), comments())
        .prop_map(|(definitions, closing_comments)| Module { definitions, closing_comments })
}

fn soup() -> impl Strategy<Value = String> {
    let piece = (select(PIECES.split(' ').collect::<Vec<_>>()), select(vec!["", " ", " ", "\n"]));
    vec(piece.prop_map(|(piece, gap)| format!("{piece}{gap}")), 0..30).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_printed_expression_reads_back(original in expr()) {
        let text = original.to_string();
        prop_assert!(!text.contains('\n'));
        prop_assert_eq!(expression(&text).map(|read| outline(&read)), Ok(outline(&original)), "{}", text);
    }

    #[test]
    fn a_printed_grammar_reads_back(original in grammar()) {
        let text = print(&original);
        prop_assert_eq!(outline(&module(&text)), outline(&original), "{}", text);
    }

    #[test]
    fn damaged_text_gives_syntax_or_errors(original in grammar(), cut: prop::sample::Index, damage in soup()) {
        let mut text = print(&original);
        text.insert_str(text.floor_char_boundary(cut.index(text.len() + 1)), &damage);
        let (sources, kept, errors) = read(&text);
        prop_assert_eq!(outline(&module(&print(&kept))), outline(&kept));
        for error in errors {
            prop_assert!(!sources.snippet(error.labels[0].span).is_empty());
            prop_assert!(error.render(&sources, false).contains("test.gel:"));
        }
    }

    #[test]
    fn any_span_renders(text in vec(name(), 0..80), ranges in vec((0..200_usize, 0..200_usize), 1..4), colour: bool) {
        let mut sources = Sources::default();
        let source = sources.add("any", &text.iter().map(|name| name.symbol.as_str()).collect::<String>());
        let label = |error: Diagnostic, &(start, end)| error.label(Span::new(source, start..end), "MARK");
        let error = ranges.iter().fold(Diagnostic::error("any", "any"), label);
        for sources in [&sources, &Sources::default()] {
            prop_assert_eq!(error.render(sources, colour).matches("MARK").count(), ranges.len());
        }
    }

    #[test]
    fn any_bytes_give_clean_lines(bytes in vec(prop_oneof![any::<u8>(), select(&b"\0\n\r a\xff\xfe"[..])], 0..40)) {
        for line in Lines::new(&bytes[..]).flatten() {
            prop_assert!(!line.contains(['\n', '\r', '\0']));
        }
    }
}
