//! From syntax back to GEL text, which reads back as the same syntax.

mod definition;
mod expression;
mod layout;
mod mapping;
mod rewrite;

use crate::ast::Module;

/// The module as one GEL file, with its comments, in lines of up to 100 columns where its names allow.
///
/// ```
/// let mut sources = gelid_syntax::Sources::default();
/// let source = sources.add("dogs.gel", "rule Clause:=S-->NP+VP. % subject first");
/// let (module, _) = gelid_syntax::read(&mut sources, source);
/// assert_eq!(gelid_syntax::print(&module), "% subject first\nrule Clause := S --> NP + VP.\n");
/// ```
pub fn print(module: &Module) -> String {
    let mut text = String::new();
    let mut previous = None;
    for definition in &module.definitions {
        let body = layout::wrapped(&definition::definition(&definition.kind));
        // A run of one-line definitions of one kind stays together.
        let run = (!body.contains('\n')).then(|| std::mem::discriminant(&definition.kind));
        if !text.is_empty() && (run.is_none() || run != previous || !definition.comments.is_empty()) {
            text.push('\n');
        }
        previous = run;
        write_comments(&mut text, &definition.comments);
        text.push_str(&body);
        text.push('\n');
    }
    if !text.is_empty() && !module.closing_comments.is_empty() {
        text.push('\n');
    }
    write_comments(&mut text, &module.closing_comments);
    text
}

fn write_comments(text: &mut String, comments: &[String]) {
    for line in comments.iter().flat_map(|comment| comment.split(['\n', '\r'])) {
        text.push_str(format!("% {line}").trim_end());
        text.push('\n');
    }
}
