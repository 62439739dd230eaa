//! The DELPH-IN grammars under `GELID_SHARED`.

use std::path::PathBuf;

use gelid_syntax::Sources;

#[test]
#[ignore = "needs GELID_SHARED"]
fn every_grammar_is_read_without_an_error() {
    let corpora = PathBuf::from(std::env::var("GELID_SHARED").unwrap()).join("corpora");
    let matrix = ["matrix/scored", "matrix/unscored"].map(|folder| corpora.join(folder).read_dir().unwrap());
    let mut errors = Vec::new();
    for grammar in matrix.into_iter().flatten().map(|entry| entry.unwrap().path()).chain([corpora.join("erg")]) {
        let mut sources = Sources::default();
        let config = sources.read(&grammar.join("ace/config.tdl")).unwrap();
        let (module, diagnostics) = gelid_tdl_compat::read(&mut sources, config);
        for diagnostic in diagnostics {
            let span = diagnostic.labels[0].span;
            let line = sources.text(span.source)[..span.start as usize].lines().count();
            println!("{}:{line}: {diagnostic}", sources.name(span.source));
            errors.extend(diagnostic.is_error().then_some(diagnostic));
        }
        assert!(!errors.is_empty() || module.definitions.len() > 1000);
    }
    assert_eq!(errors.len(), 0);
}
