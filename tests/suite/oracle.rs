//! The fast parser against `--plain`, and against its own conversion, on random grammars.

use gelid::Settings;

use crate::inventor;
use crate::random::{cases, count, gel, parse, readings};

#[test]
fn a_word_keeps_a_removed_feature_while_another_is_deferred() {
    let grammar = gel("start S. defer sem. remove mark. word on := A[mark: yes, sem: 1]. word off := A[sem: 0].
        rule Unmarked := S --> A[mark: no].");
    assert_eq!([count(&grammar, "on"), count(&grammar, "off")], [0, 1]);
}

#[test]
fn shortcuts_change_no_reading() {
    let mut parsed = 0;
    for mut dice in cases(80) {
        let Some((grammar, source)) = inventor::rich_grammar(&mut dice) else { continue };
        let (converted, mut parser) = (gel(&grammar.to_gel()), grammar.parser(Settings::default()));
        for sentence in [(); 4].map(|()| dice.sentence(4)) {
            let Ok(plain) = parse(&grammar, &sentence, true) else { break };
            let Ok(count) = plain.count() else { break };
            let listed = readings(&plain, 12);
            // One parser takes all the sentences, so that what it remembers is tested too.
            for fast in [parser.parse(&sentence), converted.parse(&sentence)] {
                let fast = fast.unwrap_or_else(|error| panic!("{source}{sentence}: {error}"));
                assert_eq!(fast.count().unwrap(), count, "{source}{sentence}");
                assert_eq!(readings(&fast, 12), listed, "{source}{sentence}");
            }
            assert_eq!(count.min(12u8.into()), listed.len().into(), "{source}{sentence}");
            parsed += usize::from(!listed.is_empty());
        }
    }
    assert!(parsed > 30, "only {parsed} sentences had a reading");
}
