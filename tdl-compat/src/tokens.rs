//! The options for token structures, mapping rules and chart dependencies.

use gelid_syntax::Diagnostic;
use gelid_syntax::ast::{Expr, ExprKind, Name};

use crate::config::Config;
use crate::names::Names;
use crate::slip::slip;
use crate::value;

/// Each field of the option `tokens` that is a path, with its setting.
const TOKEN_PATHS: [(&str, &str); 8] = [
    ("form", "token-form-path"),
    ("from", "token-from-path"),
    ("to", "token-to-path"),
    ("tags", "token-postags-path"),
    ("probabilities", "token-posprobs-path"),
    ("list", "lexicon-tokens-path"),
    ("last", "lexicon-last-token-path"),
    ("ids", "token-id-path"),
];

fn path(features: impl IntoIterator<Item = Name>, config: &Config) -> Expr {
    value::list(features.into_iter().map(value::name), config.span)
}

/// The option `tokens`. ACE builds token structures only with `token-mapping` on.
pub(crate) fn layout(config: &Config, names: &mut Names) -> Option<Expr> {
    let respell = config.is_on("generics-overwrite-orth");
    let mut fields = Vec::from_iter(respell.then(|| ("respell", Expr::new(ExprKind::Truth(true), config.span))));
    if config.is_on("token-mapping") {
        let sort = config.type_name("token-type", "token");
        names.require_type(sort);
        fields.push(("type", value::name(sort)));
        for (field, key) in TOKEN_PATHS {
            let features = config.features(key, if field == "form" { "+FORM" } else { "" });
            if features.is_empty() || !features.iter().all(|&it| names.expect_feature(it, "the setting is ignored")) {
                continue;
            }
            let below = |last| path(features.iter().copied().chain([Name::new(last, config.span)]), config);
            match field {
                "ids" => fields.extend([("ids", below("LIST")), ("ids_end", below("LAST"))]),
                _ => fields.push((field, path(features, config))),
            }
        }
    }
    (!fields.is_empty()).then(|| value::bundle(fields, config.get("token-mapping").map_or(config.span, |it| it.span)))
}

/// The option `mapping`, where a setting departs from the usual features.
pub(crate) fn schema(config: &Config) -> Option<Expr> {
    let settings = [
        ("inputs", "lattice-mapping-input-path", "+INPUT"),
        ("contexts", "lattice-mapping-context-path", "+CONTEXT"),
        ("outputs", "lattice-mapping-output-path", "+OUTPUT"),
        ("positions", "lattice-mapping-position-path", "+POSITION"),
    ];
    let field = |(field, key, usual): (_, _, &str)| {
        let features = config.features(key, usual);
        let is_usual = matches!(features[..], [only] if only.symbol.text() == usual);
        (!is_usual).then(|| (field, path(features, config)))
    };
    let fields: Vec<_> = settings.into_iter().filter_map(field).collect();
    (!fields.is_empty()).then(|| value::bundle(fields, config.span))
}

/// The option `dependencies`. Each word of `chart-dependencies` is a whole path.
pub(crate) fn dependencies(config: &Config, diagnostics: &mut Vec<Diagnostic>) -> Option<Expr> {
    let setting = config.get("chart-dependencies")?;
    let (pairs, rest) = setting.words.as_chunks::<2>();
    diagnostics
        .extend(rest.first().map(|odd| slip("bad-setting", "this path has no partner", odd.span, "it is skipped")));
    let path = |word: &Name| value::list(Config::steps(word).into_iter().map(value::name), word.span);
    let pair = |[need, offer]: &[Name; 2]| value::list([path(need), path(offer)], need.span.to(offer.span));
    let mut fields = vec![("pairs", value::list(pairs.iter().map(pair), setting.span))];
    let is_early = config.is_on("process-chart-dependencies-before-lexical-parsing");
    fields.extend(is_early.then(|| ("early", Expr::new(ExprKind::Truth(true), setting.span))));
    Some(value::bundle(fields, setting.span))
}
