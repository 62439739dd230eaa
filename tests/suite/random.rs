//! Seeded chance, and readings in a form that tests can compare.

use gelid::{Error, Grammar, Parse, Settings, Tree};

/// A source of choices that is the same on every run.
pub struct Dice(fastrand::Rng);

/// Dice for so many cases. `GELID_EFFORT=50` gives fifty times as many, and `GELID_SEED=1000` starts at that seed.
pub fn cases(count: u64) -> impl Iterator<Item = Dice> {
    let setting = |name, default| std::env::var(name).map_or(default, |number| number.parse().unwrap());
    let first = setting("GELID_SEED", 0);
    (first..first + count * setting("GELID_EFFORT", 1)).map(|seed| Dice(fastrand::Rng::with_seed(seed)))
}

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0.u32(..bound as u32) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// One to `longest` of the words `p`, `q` and `r`.
    pub fn sentence(&mut self, longest: usize) -> String {
        let length = 1 + self.below(longest).max(self.below(longest));
        (0..length).map(|_| self.pick(&["p", "q", "r"])).collect::<Vec<_>>().join(" ")
    }
}

pub fn gel(source: &str) -> Grammar {
    Grammar::from_source("test.gel", source).unwrap_or_else(|error| panic!("{error}\n{source}"))
}

/// Parses with limits that a runaway grammar reaches soon.
pub fn parse(grammar: &Grammar, sentence: &str, plain: bool) -> Result<Parse, Error> {
    let mut settings = Settings::default();
    settings.plain = plain;
    settings.limits.max_edges = 120;
    settings.limits.max_steps = 20_000;
    grammar.parser(settings).parse(sentence)
}

/// The number of readings, which must be the same without shortcuts, and the same as listing them gives.
pub fn count(grammar: &Grammar, sentence: &str) -> usize {
    let [fast, plain] = [false, true].map(|plain| parse(grammar, sentence, plain).unwrap());
    let listed = readings(&fast, usize::MAX);
    assert_eq!(listed, readings(&plain, usize::MAX), "{sentence}");
    assert_eq!([fast.count().unwrap(), plain.count().unwrap()], [listed.len(); 2].map(Into::into), "{sentence}");
    listed.len()
}

/// The first readings in their order, each with all that can be seen of it.
pub fn readings(parse: &Parse, most: usize) -> Vec<String> {
    let spell = |reading: gelid::Reading| format!("{} {}", reading.rank(), outline(reading.tree()));
    parse.readings().take(most).map(|reading| spell(reading.unwrap())).collect()
}

fn outline(tree: Tree) -> String {
    let context: Vec<_> = tree.context().into_iter().map(Tree::covers).collect();
    let daughters: String = tree.daughters().into_iter().map(outline).collect();
    format!("({} {:?} {context:?} {} {daughters})", tree.rule(), tree.covers(), tree.value())
}
