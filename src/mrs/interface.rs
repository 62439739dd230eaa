//! The option `interface`: the hierarchies in which one MRS is more general than another. DELPH-IN calls it the SEM-I.

use gelid_syntax::ast::Expr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::normalize;
use crate::option_value::{self, Read, expected};

/// Each sort of variable with one that is just below it, in every grammar.
const USUAL_SORTS: [(&str, &str); 6] = [("u", "i"), ("u", "p"), ("i", "e"), ("i", "x"), ("p", "h"), ("p", "x")];

/// For each name, in its normal form, those just below it.
#[derive(Default)]
pub(crate) struct Order(FxHashMap<String, Vec<String>>);

pub(crate) struct Interface {
    /// Whether the grammar has one. Otherwise its own types give the order.
    pub is_given: bool,
    pub predicates: Order,
    /// The sorts of variables, and the values of their properties.
    pub values: Order,
}

impl Order {
    /// A list of lists, each of a name and its parents.
    fn read(&mut self, rows: Option<&Expr>) -> Read<()> {
        let row = |row: &Expr| {
            let names = option_value::list(row, option_value::text)?;
            let (name, parents) = names.split_first().ok_or_else(|| expected("a name and its parents", row))?;
            parents.iter().for_each(|parent| self.0.entry(normalize(parent)).or_default().push(normalize(name)));
            Ok(())
        };
        rows.map_or(Ok(()), |rows| option_value::list(rows, row).map(|_| ()))
    }

    /// A name and all that is below it.
    pub fn below<'a>(&'a self, name: &'a str) -> FxHashSet<&'a str> {
        let mut found = FxHashSet::default();
        let mut agenda = vec![name];
        while let Some(name) = agenda.pop() {
            if found.insert(name) {
                agenda.extend(self.0.get(name).into_iter().flatten().map(String::as_str));
            }
        }
        found
    }

    pub fn subsumes(&self, general: &str, specific: &str) -> bool {
        general == specific || self.0.contains_key(general) && self.below(general).contains(specific)
    }
}

impl Default for Interface {
    fn default() -> Self {
        let mut values = Order::default();
        USUAL_SORTS.iter().for_each(|&(parent, sort)| values.0.entry(parent.into()).or_default().push(sort.into()));
        Self { is_given: false, predicates: Order::default(), values }
    }
}

impl Interface {
    pub fn read(option: &Expr) -> Read<Self> {
        let [predicates, values] = option_value::fields(option, ["predicates", "values"])?;
        let mut interface = Self { is_given: true, ..Self::default() };
        interface.predicates.read(predicates)?;
        interface.values.read(values)?;
        Ok(interface)
    }
}
