//! Derivation trees, as `[incr tsdb()]` stores them: `(number name score start end daughters…)`.

use super::token;
use crate::mrs::quote;
use crate::structure::descend;
use crate::{Reading, Tree};

/// A derivation on one line.
pub(crate) fn line(tree: Tree) -> String {
    let mut text = String::new();
    write(tree, 0, &|_| None, &mut text);
    text
}

impl Reading {
    /// The derivation as `[incr tsdb()]` stores it. Where `type_of` gives a type, it follows the node's name after `@`.
    pub fn derivation(&self, type_of: impl Fn(Tree) -> Option<String>) -> String {
        let _names = self.grammar.enter();
        let mut text = String::new();
        write(self.tree(), 0, &type_of, &mut text);
        text
    }
}

/// Gives the end of the node. One without tokens stands at `position`.
fn write(tree: Tree, position: usize, type_of: &dyn Fn(Tree) -> Option<String>, text: &mut String) -> usize {
    let (covers, daughters) = (tree.covers(), tree.daughters());
    let (start, end) =
        covers.first().zip(covers.last()).map_or((position, position), |(&first, &last)| (first, last + 1));
    let is_plain = !tree.rule().is_empty() && !tree.rule().contains(|c: char| c.is_whitespace() || "()\"".contains(c));
    let name = if is_plain { tree.rule().to_owned() } else { quote(tree.rule()) };
    let name = type_of(tree).map_or(name.clone(), |sort| format!("{name}@{sort}"));
    let score = tree.score().map_or("0".into(), |score| format!("{:.6}", score.max(f32::MIN.into())));
    text.push_str(&format!("({} {name} {score} {start} {end}", tree.index + 1));
    if daughters.is_empty() {
        text.push_str(&format!(" ({}", quote(&tree.word().unwrap_or_default())));
        let grammar = &tree.reading.grammar;
        let _names = grammar.enter();
        for (number, value) in tree.token_values() {
            text.push_str(&format!(" {} {}", number + 1, quote(&token::text(&grammar.0.program.types, value))));
        }
        text.push(')');
    }
    daughters.into_iter().fold(start, |position, daughter| {
        text.push(' ');
        descend(|| write(daughter, position, type_of, text))
    });
    text.push(')');
    end
}
