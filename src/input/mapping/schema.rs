//! The option `mapping`: where a rule that is one structure has its parts.

use gelid_syntax::ast::{Expr, Name};
use gelid_syntax::{Span, Symbol};

use super::compile::{Parts, Placement};
use crate::option_value::{self, Read};
use crate::structure::{Feature, Heap, Kind, Node};

/// The paths of the inputs, the contexts, the outputs, the positions and the rule to jump to.
pub(crate) struct Schema([Vec<Feature>; 5]);

impl Default for Schema {
    /// DELPH-IN's features.
    fn default() -> Self {
        Self(["+INPUT", "+CONTEXT", "+OUTPUT", "+POSITION", "+JUMP"].map(|it| vec![Feature::named(Symbol::new(it))]))
    }
}

impl Schema {
    pub fn read(option: &Expr) -> Read<Self> {
        let fields = option_value::fields(option, ["inputs", "contexts", "outputs", "positions", "jump"])?;
        let mut schema = Self::default();
        for (path, field) in schema.0.iter_mut().zip(fields) {
            if let Some(field) = field {
                *path = option_value::path(field)?;
            }
        }
        Ok(schema)
    }

    /// The parts of a rule that is written at `span`.
    pub fn parts(&self, heap: &mut Heap, rule: Node, span: Span) -> Parts {
        let [inputs, contexts, outputs, positions, jump] = self.0.each_ref().map(|path| heap.follow(rule, path));
        let [inputs, contexts, outputs] =
            [inputs, contexts, outputs].map(|list| list.map(|list| heap.items(list).0).unwrap_or_default());
        let text = |node: Option<Node>| {
            let sort = heap.sort(node?);
            (sort.kind() == Kind::String).then(|| Name { symbol: sort.symbol(), span })
        };
        let members = inputs.into_iter().map(|it| (it, false)).chain(contexts.into_iter().map(|it| (it, true)));
        Parts {
            members: members.collect(),
            outputs,
            placement: Placement::Stated(text(positions).unwrap_or_else(|| Name::new("", span))),
            jump: text(jump).filter(|rule| !rule.symbol.text().is_empty()),
            closes_gap: false,
        }
    }
}
