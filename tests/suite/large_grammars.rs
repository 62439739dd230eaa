//! The grammars under `GELID_SHARED` that map their tokens: the ERG of 2025, INDRA and Zhong.

use std::collections::BTreeSet;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use gelid::mrs::Mrs;
use gelid::{Grammar, Reading, Settings, Suite, Token};
use regex::Regex;

use crate::corpora::shared;
use crate::delphin_corpora::derivation;

/// The folder of each grammar's suites, and its configuration.
fn large() -> [(PathBuf, Grammar); 3] {
    [("erg2025", "."), ("delphin/indra", "."), ("delphin/zhong", "cmn/zhs")].map(|(name, below)| {
        let folder = shared("corpora").join(name);
        let grammar = Grammar::load(folder.join(below).join("ace/config.tdl")).unwrap();
        (folder, grammar)
    })
}

/// The lines of each item, which an empty line ends.
fn blocks(file: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(file).unwrap();
    let lines: Vec<_> = text.lines().map(str::to_owned).collect();
    lines.split_inclusive(String::is_empty).map(|block| block[..block.len() - 1].to_vec()).collect()
}

/// An added greatest lower bound has no name of its own. ACE numbers it, and gelid joins the names of its parents.
fn read(text: &str) -> Mrs {
    static BOUND: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\[ (g\(\d+\)|[^ <]+&[^ <]+)").unwrap());
    BOUND.replace_all(text, "[ bound").parse().unwrap()
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn large_grammars_give_the_derivations_and_mrss_of_ace() {
    let mut repeated = 0;
    let mut wrong = Vec::new();
    for (folder, grammar) in large() {
        // ACE's spans are reliable only where it had the ERG's own tokens.
        let has_spans = folder.ends_with("erg2025");
        let mut parser = grammar.parser(Settings::default());
        let suite = Suite::load(folder.join("suite.txt")).unwrap();
        let gold = blocks(&folder.join("suite.trees")).into_iter().zip(blocks(&folder.join("suite.mrs")));
        assert_eq!(gold.len(), suite.items().len());
        for (item, (trees, meanings)) in suite.items().iter().zip(gold) {
            let readings: Vec<Reading> = parser.parse(&item.sentence).unwrap().readings().map(Result::unwrap).collect();
            let mut found: Vec<_> = readings.iter().map(|it| derivation(it.tree())).collect();
            let mut wanted = trees;
            found.sort();
            wanted.sort();
            // ACE lists a derivation twice where a lexical rule took one of two entries that are alike.
            if found != wanted && found.iter().eq(BTreeSet::from_iter(&wanted)) {
                repeated += 1;
                wanted.dedup();
            }
            let own: Vec<Mrs> = readings.iter().map(|it| read(&it.mrs().unwrap().to_string())).collect();
            let gold: Vec<Mrs> = meanings.iter().map(|line| read(line)).collect();
            let same = |a: &Mrs, b: &Mrs| if has_spans { a.is_isomorphic_with_spans(b) } else { a.is_isomorphic(b) };
            let covers = |these: &[Mrs], those: &[Mrs]| these.iter().all(|a| those.iter().any(|b| same(a, b)));
            if found != wanted || !covers(&own, &gold) || !covers(&gold, &own) {
                wrong.push(format!("{}:{}: {} {}", suite.name(), item.line, item.sentence, found == wanted));
            }
        }
    }
    assert_eq!((wrong, repeated), (Vec::new(), 14));
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn large_grammars_give_the_counts_of_ambiguous_sentences() {
    let mut others = Vec::new();
    for (folder, grammar) in large() {
        let mut parser = grammar.parser(Settings::default());
        for item in Suite::load(folder.join("ambiguous.txt")).unwrap().items() {
            let count = parser.parse(&item.sentence).unwrap().count().unwrap();
            if item.expected != gelid::Expectation::Exactly(count.clone()) {
                others.push((item.line, count.to_string()));
            }
        }
    }
    // Both have a negated auxiliary, as do the items of the suite whose derivations ACE lists twice.
    assert_eq!(others, [(72, "16".into()), (81, "908".into())]);
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn large_grammars_count_alike_in_every_way() {
    let mut plain = Settings::default();
    plain.plain = true;
    for (folder, grammar) in large() {
        let converted = Grammar::from_source("converted.gel", &grammar.to_gel()).unwrap();
        let mut parsers =
            [grammar.parser(Settings::default()), converted.parser(Settings::default()), grammar.parser(plain.clone())];
        let suite = Suite::load(folder.join("suite.txt")).unwrap();
        for (number, item) in suite.items().iter().enumerate() {
            let ways = if number < 50 { 3 } else { 2 };
            let counts = parsers[..ways].iter_mut().map(|it| it.parse(&item.sentence).unwrap().count().unwrap());
            assert_eq!(BTreeSet::from_iter(counts).len(), 1, "{}", item.sentence);
        }
    }
}

/// The rows of a table of a profile.
fn rows(profile: &Path, table: &str) -> Vec<Vec<String>> {
    let mut text = String::new();
    let file = fs::File::open(profile.join(format!("{table}.gz"))).unwrap();
    flate2::read::GzDecoder::new(file).read_to_string(&mut text).unwrap();
    let unescape = |field: &str| field.split("\\\\").map(|it| it.replace("\\s", "@")).collect::<Vec<_>>().join("\\");
    text.lines().map(|line| line.split('@').map(unescape).collect()).collect()
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn the_erg_has_the_tokens_of_its_gold_profiles() {
    let grammar = Grammar::load(shared("corpora/erg2025/ace/config.tdl")).unwrap();
    let mut parser = grammar.parser(Settings::default());
    let outline = |tokens: Vec<Token>, tagged: bool| {
        let tag = |token: &Token| token.tags.first().filter(|_| tagged).map(|tag| tag.name.clone());
        let mut all: Vec<_> =
            tokens.iter().map(|it| (it.span.clone().map(|it| (it.start, it.end)), it.form.clone(), tag(it))).collect();
        all.sort();
        all
    };
    let mut items = 0;
    let mut wrong = [Vec::new(), Vec::new()];
    for profile in ["mrs", "esd", "hike"].map(|name| shared("corpora/erg2025/gold").join(name)) {
        let sentences = rows(&profile, "item");
        for parse in rows(&profile, "parse") {
            let sentence = &sentences.iter().find(|item| item[0] == parse[2]).unwrap()[6];
            let found = [grammar.initial_tokens(sentence).unwrap(), parser.tokens(sentence).unwrap()];
            for (stage, (found, field)) in found.into_iter().zip([&parse[4], &parse[6]]).enumerate() {
                if outline(found, stage == 0) != outline(Token::read_yy(field).unwrap(), stage == 0) {
                    wrong[stage].push(sentence.clone());
                }
            }
            items += 1;
        }
    }
    assert!(items > 400 && wrong.iter().all(|wrong| wrong.len() * 100 <= items), "{items}: {wrong:#?}");
}
