//! Deep and long input, on a small stack.

use gelid_syntax::{NESTING_LIMIT, print};

use crate::{codes, expression, module};

#[test]
fn deep_nesting_is_refused() {
    for opening in ["(", "<", "{", "[a: ", "a: ", "f(", "<..", "x & a: ", "1: "] {
        let errors = expression(&opening.repeat(20_000)).unwrap_err();
        assert_eq!(codes(&errors), ["nesting-limit"], "{opening}");
    }
    assert!(expression(&"[".repeat(200_000)).is_err());
}

#[test]
fn the_deepest_expression_is_safe_on_a_small_stack() {
    let deepest = || {
        let text = format!("A := {}x{}.", "a | b & [f: ".repeat(NESTING_LIMIT), "].g".repeat(NESTING_LIMIT));
        let read = module(&text).clone();
        let mut count = 0;
        read.definitions[0].expressions()[0].walk(&mut |_| count += 1);
        assert_eq!(count, 6 * NESTING_LIMIT + 1);
        let again = module(&print(&read));
        assert_eq!(format!("A := {}.", again.definitions[0].expressions()[0]), text);
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(deepest).unwrap().join().unwrap();
}

#[test]
fn an_error_deep_inside_is_not_tried_again_at_each_level() {
    for opening in ["x & a: ", "x | a: ", "f(x, ", "<x, ", "[a: x, b: ", "(x).a & (", "N[a: "] {
        assert_eq!(codes(&expression(&format!("{};", opening.repeat(200))).unwrap_err()), ["unexpected-token"]);
    }
}

#[test]
fn length_is_not_nesting() {
    let items = vec!["x"; 20_000];
    let text = format!("A := <{}>. B := {}. C := @X.{}.", items.join(", "), items.join(" & "), items.join("."));
    let printed = print(&module(&text));
    assert_eq!(printed.matches('x').count(), 60_000);
    assert!(printed.lines().filter(|line| !line.contains("@X")).all(|line| line.len() <= 100));
}

#[test]
fn a_long_file_keeps_each_comment_with_its_definition() {
    let text: String = (0..6000).map(|index| format!("% {index}\nword w := N. % {index}\n")).collect();
    let read = module(&text);
    assert_eq!(read.definitions.len(), 6000);
    for (index, definition) in read.definitions.iter().enumerate() {
        assert_eq!(definition.comments, [index.to_string(), index.to_string()]);
    }
}
