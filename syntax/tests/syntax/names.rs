//! The lives of interned names.

use gelid_syntax::{Names, Symbol};

fn intern(names: &Names, text: &str) -> Symbol {
    let _entered = names.enter();
    Symbol::new(text)
}

#[test]
fn a_passing_name_goes_with_its_last_holder() {
    let table = Names::default();
    let lasting = intern(&table, "dog");
    table.seal();
    let [first, second] = [table.branch(), table.branch()];
    let passing = intern(&first, "wug");
    assert_eq!([intern(&second, "wug"), intern(&second, "dog")], [passing, lasting]);
    drop(first);
    assert_eq!(passing.text_in(&table), "wug");
    drop(second);
    let third = table.branch();
    assert_eq!(intern(&third, "blick"), passing);
    assert_eq!(passing.text_in(&third), "blick");
}

#[test]
fn a_full_table_says_so_and_never_wraps_around() {
    let table = Names::with_capacity(2);
    let lasting = intern(&table, "dog");
    table.seal();
    let sentence = table.branch();
    let passing = intern(&sentence, "wug");
    assert!(!sentence.is_exhausted());
    assert!(![lasting, passing].contains(&intern(&sentence, "blick")));
    assert!(sentence.is_exhausted() && !table.is_exhausted());
    drop(sentence);
    let next = table.branch();
    assert_eq!(intern(&next, "blick").text_in(&next), "blick");
}
