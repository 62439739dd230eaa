//! The options and paths that a configuration amounts to in GEL.

use gelid_syntax::Diagnostic;
use gelid_syntax::ast::{Definition, DefinitionKind, Expr, ExprKind, Name};

use crate::config::Config;
use crate::names::Names;
use crate::reader::Reader;
use crate::slip::slip;
use crate::{repp, tagger, tokens, value, vpm};

/// ACE's default for `ortho-max-rules`. A sequence of spelling rules is shorter than that.
const SPELLING_RULES: i64 = 7;

pub(crate) fn translate(reader: &mut Reader, names: &mut Names) -> Vec<Definition> {
    let tokenizer = reader.config.word("preprocessor").map(|file| repp::read(reader, file));
    let tagger = tagger::read(reader);
    let mut mapping = None;
    if let Some(file) = reader.config.word("variable-property-mapping") {
        reader.with_optional_file(file, "vpm", |reader, source| {
            mapping = vpm::read(source, &reader.sources.text(source), &mut reader.diagnostics);
        });
    }
    let mut settings = Settings { config: &reader.config, names };
    let (span, strings) = (reader.config.span, Name::new("string", reader.config.span));
    let options = [
        ("acyclic", Some(Expr::new(ExprKind::Truth(true), span))),
        ("ignore_case", Some(Expr::new(ExprKind::Truth(true), span))),
        ("loose_features", Some(Expr::new(ExprKind::Truth(true), span))),
        ("lists", Some(settings.lists())),
        ("strings", settings.names.has_type(strings).then(|| value::name(strings))),
        ("orthography", Some(settings.orthography())),
        ("max_affixes", settings.max_affixes().map_err(|error| reader.diagnostics.push(*error)).ok()),
        ("tokenizer", tokenizer),
        ("labels", Some(settings.labels())),
        ("mrs", settings.mrs(&mut reader.diagnostics)),
        ("vpm", mapping),
        ("tokens", tokens::layout(&reader.config, settings.names)),
        ("mapping", tokens::schema(&reader.config)),
        ("dependencies", tokens::dependencies(&reader.config, &mut reader.diagnostics)),
        ("tagger", tagger),
    ];
    let option = |(name, value): (_, Option<Expr>)| {
        let span = value.as_ref()?.span;
        Some(value::definition(DefinitionKind::Option { name: Name::new(name, span), value: value? }, span))
    };
    options.into_iter().filter_map(option).chain(settings.feature_lists()).collect()
}

struct Settings<'a> {
    config: &'a Config,
    names: &'a mut Names,
}

impl Settings<'_> {
    fn sort(&mut self, name: Name) -> Expr {
        self.names.require_type(name);
        value::name(name)
    }

    fn orthography(&mut self) -> Expr {
        let path = self.config.features("orth-path", "STEM");
        if self.config.get("orth-path").is_some() {
            path.iter().for_each(|&feature| self.names.require_feature(feature));
        }
        self.features("orth-path", path)
    }

    /// A path that may lead nowhere. It is checked if the configuration sets it.
    fn path(&mut self, key: &str, default: &str) -> Expr {
        let path = self.config.features(key, default);
        if self.config.get(key).is_some() {
            path.iter().all(|&feature| self.names.expect_feature(feature, "nothing is found at this path"));
        }
        self.features(key, path)
    }

    fn features(&self, key: &str, features: Vec<Name>) -> Expr {
        value::list(
            features.into_iter().map(value::name),
            self.config.get(key).map_or(self.config.span, |setting| setting.span),
        )
    }

    fn feature(&self, key: &str, default: &str) -> Expr {
        value::name(self.config.features(key, default).pop().unwrap_or_else(|| Name::new(default, self.config.span)))
    }

    fn lists(&mut self) -> Expr {
        let [cons, null] = ["cons", "null"].map(|kind| self.sort(self.config.list_type(kind)));
        let span = self.config.span;
        let feature = |name| value::name(Name::new(name, span));
        value::bundle([("cons", cons), ("null", null), ("first", feature("FIRST")), ("rest", feature("REST"))], span)
    }

    fn max_affixes(&self) -> Result<Expr, Box<Diagnostic>> {
        let Some(word) = self.config.word("ortho-max-rules") else {
            return Ok(Expr::new(ExprKind::Integer(SPELLING_RULES - 1), self.config.span));
        };
        let bound = word.symbol.text().parse::<i64>().ok().filter(|&bound| bound > 0).ok_or_else(|| {
            Diagnostic::error("bad-setting", "`ortho-max-rules` cannot have this value")
                .label(word.span, "expected a positive number")
        })?;
        Ok(Expr::new(ExprKind::Integer(bound - 1), word.span))
    }

    fn labels(&mut self) -> Expr {
        let mut fields = vec![("name", self.path("label-path", "LNAME"))];
        if self.config.get("recursive-label-path-in-sign").is_some() {
            fields.push(("gap", self.path("recursive-label-path-in-sign", "")));
            fields.push(("filler", self.path("recursive-label-path-in-label", "SYNSEM LOCAL")));
        }
        value::bundle(fields, self.config.span)
    }

    fn mrs(&mut self, diagnostics: &mut Vec<Diagnostic>) -> Option<Expr> {
        let (config, span) = (self.config, self.config.get("semantics-path")?.span);
        if config.get("semarg-type").is_none() && !self.names.has_type(Name::new("semarg", span)) {
            return None;
        }
        let mut fields = vec![
            ("variables", self.sort(config.type_name("semarg-type", "semarg"))),
            ("hook", self.path("hook-path", "HOOK")),
            ("rels", self.path("mrs-rels-list", "RELS LIST")),
            ("hcons", self.path("mrs-hcons-list", "HCONS LIST")),
        ];
        if config.is_on("enable-icons") {
            fields.push(("icons", self.path("mrs-icons-list", "ICONS LIST")));
            fields.push(("icons_left", self.feature("icons-left", "IC-LEFT")));
            fields.push(("icons_right", self.feature("icons-right", "IC-RIGHT")));
        }
        fields.push(("invent_top", Expr::new(ExprKind::Truth(config.switch("invent-ltop").unwrap_or(true)), span)));
        let relation = config.type_name("top-hcons-type", "qeq");
        match &*relation.symbol.text() {
            "qeq" => {}
            "leq" | "none" => fields.push(("top_relation", value::name(relation))),
            _ => {
                let message = "`top-hcons-type` is not `qeq`, `leq` or `none`";
                diagnostics.push(slip("bad-setting", message, relation.span, "it is taken for `none`"));
                fields.push(("top_relation", value::name(Name::new("none", relation.span))));
            }
        }
        let handles = config.type_name("handle-type", "h");
        fields.extend((handles.symbol.text() != "h").then(|| ("handles", value::name(handles))));
        let normal = config.get("semantic-interface-2016").map(|it| Expr::new(ExprKind::Truth(true), it.span));
        fields.extend(normal.map(|normal| ("normal_predicates", normal)));
        fields.push(("skolem", self.feature("skolem-feature", "INSTLOC")));
        for (field, key) in
            [("deleted_roles", "mrs-deleted-roles"), ("entry_rels", "lex-rels-path"), ("rule_rels", "rule-rels-path")]
        {
            fields.extend(config.get(key).map(|_| (field, self.features(key, config.features(key, "")))));
        }
        Some(value::bundle(fields, span))
    }

    fn feature_lists(&mut self) -> Vec<Definition> {
        let semantics = self.config.features("semantics-path", "");
        semantics.iter().for_each(|&feature| self.names.require_feature(feature));
        // Configurations are copied between grammars, and so name features that a grammar lacks.
        let known = |key| {
            self.config.features(key, "").into_iter().filter(|&feature| self.names.has_feature(feature)).collect()
        };
        let definition = |kind: fn(Vec<Name>) -> DefinitionKind, features: Vec<Name>| {
            let span = features.first()?.span.to(features.last()?.span);
            Some(value::definition(kind(features), span))
        };
        let definitions = [
            definition(DefinitionKind::Semantics, semantics),
            definition(DefinitionKind::Remove, known("deleted-daughters")),
            definition(DefinitionKind::Defer, known("parsing-packing-restrictor")),
        ];
        definitions.into_iter().flatten().collect()
    }
}
