//! The option `mrs`: where the parts of an MRS are in the value at the semantics path.

use gelid_syntax::Symbol;
use gelid_syntax::ast::Expr;

use super::Vpm;
use crate::option_value::{self, Read, expected};
use crate::structure::{Feature, Hierarchy, Sort};

pub(crate) struct Layout {
    /// The type of all variables.
    pub variables: Sort,
    pub hook: Vec<Feature>,
    pub rels: Vec<Feature>,
    pub hcons: Vec<Feature>,
    pub icons: Option<Vec<Feature>>,
    pub icons_left: Feature,
    pub icons_right: Feature,
    pub invent_top: bool,
    /// What ties an invented top to the hook's, if anything does.
    pub top_relation: Option<String>,
    /// The sort of an invented handle.
    pub handles: String,
    /// Whether predicates are shown in lower case, without quotes and without a final `_rel`.
    pub normal_predicates: bool,
    /// The feature of a variable that is no property.
    pub skolem: Feature,
    pub deleted_roles: Vec<Feature>,
    /// From the root of an entry to its predications.
    pub entry_rels: Option<Vec<Feature>>,
    /// From the mother of a rule to the predications that the rule adds.
    pub rule_rels: Option<Vec<Feature>>,
    pub vpm: Vpm,
}

pub(crate) fn named(name: &str) -> Feature {
    Feature::named(Symbol::new(name))
}

impl Layout {
    pub fn read(option: &Expr, vpm: Vpm, types: &Hierarchy) -> Read<Self> {
        let names = [
            "variables",
            "hook",
            "rels",
            "hcons",
            "icons",
            "icons_left",
            "icons_right",
            "invent_top",
            "top_relation",
            "handles",
            "normal_predicates",
            "skolem",
            "deleted_roles",
            "entry_rels",
            "rule_rels",
        ];
        let [
            variables,
            hook,
            rels,
            hcons,
            icons,
            left,
            right,
            invent_top,
            top_relation,
            handles,
            normal_predicates,
            skolem,
            deleted_roles,
            entry_rels,
            rule_rels,
        ] = option_value::fields(option, names)?;
        let path = |value: Option<_>| value.map(option_value::path).transpose();
        let feature = |value: Option<_>, default| value.map_or(Ok(named(default)), option_value::feature);
        let text = |value: Option<_>, default: &str| value.map_or(Ok(default.to_owned()), option_value::text);
        let variables = variables.ok_or_else(|| expected("the field `variables`", option))?;
        Ok(Self {
            variables: option_value::declared_type(variables, types)?,
            hook: path(hook)?.unwrap_or_else(|| vec![named("HOOK")]),
            rels: path(rels)?.unwrap_or_else(|| vec![named("RELS")]),
            hcons: path(hcons)?.unwrap_or_else(|| vec![named("HCONS")]),
            icons: path(icons)?,
            icons_left: feature(left, "IARG1")?,
            icons_right: feature(right, "IARG2")?,
            invent_top: invent_top.map_or(Ok(false), option_value::truth)?,
            top_relation: Some(text(top_relation, "qeq")?).filter(|relation| relation != "none"),
            handles: text(handles, "h")?,
            normal_predicates: normal_predicates.map_or(Ok(false), option_value::truth)?,
            skolem: feature(skolem, "INSTLOC")?,
            deleted_roles: path(deleted_roles)?.unwrap_or_default(),
            entry_rels: path(entry_rels)?,
            rule_rels: path(rule_rels)?,
            vpm,
        })
    }
}
