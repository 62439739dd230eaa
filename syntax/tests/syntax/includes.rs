//! Files that include other files.

use gelid_syntax::{Diagnostic, Sources, print};

use crate::codes;

fn read_files(files: &[(&str, &str)]) -> (Sources, String, Vec<Diagnostic>) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("parts")).unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut sources = Sources::default();
    let source = sources.read(&folder.path().join(files[0].0)).unwrap();
    let (module, errors) = gelid_syntax::read(&mut sources, source);
    (sources, print(&module), errors)
}

#[test]
fn each_file_is_read_once_in_place() {
    let (sources, printed, errors) = read_files(&[
        ("main.gel", "A := a. include \"parts/b.gel\". include \"parts/../parts/c.gel\". D := d."),
        ("parts/b.gel", "include \"c.gel\". B := b."),
        ("parts/c.gel", "C := c."),
    ]);
    assert_eq!(errors, []);
    assert_eq!(printed, "A := a.\nC := c.\nB := b.\nD := d.\n");
    assert_eq!(sources.names().count(), 3);
}

#[test]
fn cycles_and_missing_files_are_errors_at_their_include() {
    let (sources, printed, errors) = read_files(&[
        ("main.gel", "include \"b.gel\". include \"lost.gel\". include \"parts\". A := a."),
        ("b.gel", "include \"main.gel\"."),
    ]);
    assert_eq!(codes(&errors), ["include-cycle", "unreadable-file", "unreadable-file"]);
    let places: Vec<_> = errors.iter().map(|error| sources.snippet(error.labels[0].span)).collect();
    assert_eq!(places, ["\"main.gel\"", "\"lost.gel\"", "\"parts\""]);
    assert!(errors[2].message.contains("folder"));
    assert_eq!(printed, "A := a.\n");
}
