//! A token's structure as derivations hold it: `token [ +FORM "it" +ID #1=list ]`.

use rustc_hash::FxHashMap;

use crate::mrs::quote;
use crate::structure::{Cells, Hierarchy, Kind, Node, Sort, Structure, descend};

pub(super) fn text(types: &Hierarchy, token: &Structure) -> String {
    let mut writer =
        Writer { types, cells: token.cells(), uses: FxHashMap::default(), tags: Vec::new(), text: String::new() };
    writer.count(Node::ROOT);
    writer.write(Node::ROOT);
    writer.text
}

struct Writer<'a> {
    types: &'a Hierarchy,
    cells: Cells<'a>,
    /// How many arcs lead to each node.
    uses: FxHashMap<Node, usize>,
    /// The shared nodes that are written so far.
    tags: Vec<Node>,
    text: String,
}

impl Writer<'_> {
    fn arcs(&self, node: Node) -> Vec<(String, Node)> {
        let arcs = self.cells.arcs(node);
        let mut arcs: Vec<_> = match self.cells.sort(node) {
            Sort::CONS => {
                ["FIRST", "REST"].into_iter().zip(arcs).map(|(name, (_, value))| (name.into(), value)).collect()
            }
            sort if sort.is_special() => Vec::new(),
            _ => arcs.map(|(feature, value)| (feature.name().to_string(), value)).collect(),
        };
        arcs.sort();
        arcs
    }

    fn count(&mut self, node: Node) {
        let uses = self.uses.entry(self.cells.resolve(node)).or_default();
        *uses += 1;
        if *uses == 1 {
            self.arcs(node).into_iter().for_each(|(_, value)| descend(|| self.count(value)));
        }
    }

    fn write(&mut self, node: Node) {
        let node = self.cells.resolve(node);
        if let Some(tag) = self.tags.iter().position(|&known| known == node) {
            return self.text += &format!("#{}", tag + 1);
        } else if self.uses[&node] > 1 {
            self.tags.push(node);
            self.text += &format!("#{}=", self.tags.len());
        }
        let sort = self.cells.sort(node);
        self.text += &match sort.kind() {
            Kind::String => quote(&sort.symbol().text()),
            Kind::Atom | Kind::Integer => sort.symbol().to_string(),
            Kind::Type => Vec::from_iter(self.types.names(sort).iter().map(ToString::to_string)).join("&"),
            _ if sort == Sort::CONS => "cons".into(),
            _ if sort == Sort::NIL => "null".into(),
            _ => "top".into(),
        };
        let arcs = self.arcs(node);
        if !arcs.is_empty() {
            self.text += " [";
            for (feature, value) in arcs {
                self.text += &format!(" {feature} ");
                descend(|| self.write(value));
            }
            self.text += " ]";
        }
    }
}
