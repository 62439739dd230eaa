//! Labelled brackets, as treebanks have them.

use super::figure::with_rule;
use crate::Tree;
use crate::structure::descend;

/// A tree on one line. Where branches cross, each token has its position, as in `0=wake`.
pub(crate) fn line(tree: Tree, rules: bool) -> String {
    let mut text = String::new();
    write(tree, rules, tree.reading.branches.iter().any(|branch| branch.covers.has_gaps()), &mut text);
    text
}

fn write(tree: Tree, rules: bool, numbered: bool, text: &mut String) {
    if !tree.is_token() {
        text.push('(');
        text.push_str(&escape(&with_rule(tree.label(), tree, rules)));
    }
    for (place, token) in tree.tokens().into_iter().enumerate() {
        text.push_str(if place == 0 && tree.is_token() { "" } else { " " });
        text.extend(numbered.then(|| format!("{}=", token.from)));
        text.push_str(&escape(&token.form));
    }
    for daughter in tree.daughters() {
        text.push(' ');
        descend(|| write(daughter, rules, numbered, text));
    }
    text.extend((!tree.is_token()).then_some(')'));
}

fn escape(text: &str) -> String {
    text.replace('(', "-LRB-").replace(')', "-RRB-").replace(char::is_whitespace, "_")
}
