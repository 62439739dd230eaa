//! The project's own grammars: first readings, explanations, answers and generation.

use std::fmt::Write;
use std::time::Instant;

use gelid::{Error, Grammar, Limits, Settings};

use crate::measure::{Bench, Fault, Outcome, sentences};
use crate::suites::ALVEY;

fn expect(found: &str, wanted: &str) -> Outcome {
    if found.contains(wanted) { Ok(()) } else { Err(Fault::Failed(format!("expected `{wanted}` in: {found}"))) }
}

pub fn first_reading(bench: &Bench) -> Outcome {
    let sentence = format!("Kim saw the man{}", " with the telescope".repeat(30));
    let arguments = ["parse", &bench.own("grammars/english.gel"), &sentence, "-n", "1", "--format", "brackets"];
    expect(&bench.report("30 prepositional phrases", &arguments, None)?.0.output()?, "telescope")
}

/// The slowest of the ten-word sentences, each with two words exchanged.
pub fn why(bench: &Bench) -> Outcome {
    let (grammar, mut times) = (bench.shared(ALVEY[0])?, Vec::new());
    for sentence in sentences(&bench.shared(ALVEY[1])?)? {
        let mut words: Vec<_> = sentence.split_whitespace().collect();
        if words.len() == 10 {
            words.swap(1, 2);
            times.push(bench.time(&["why", &grammar, &words.join(" ")], None)?.wall);
        }
    }
    let slowest = times.iter().copied().fold(0.0, f64::max);
    println!("  the slowest of {} Alvey sentences of ten words takes {slowest:.3} s, with loading", times.len());
    Ok(())
}

pub fn ask(bench: &Bench) -> Outcome {
    const EACH: usize = 25_000;
    let (mut dogs, mut cats, mut chases) = ("dog\n".to_owned(), "cat\n".to_owned(), "chaser,chased\n".to_owned());
    for n in 0..EACH {
        let _ = (writeln!(dogs, "d{n}"), writeln!(cats, "c{n}"));
        let _ = writeln!(chases, "d{n},d{}\nd{n},c{}", (n + 1) % EACH, n * 7 % EACH);
    }
    let folder = bench.folder("world")?;
    for (name, table) in [("dog", dogs), ("cat", cats), ("chase", chases)] {
        bench.write(&format!("world/{name}.csv"), &table)?;
    }
    for (question, answer) in [("Does every dog chase a cat?", "TRUE"), ("Which dog chases every cat?", "{}")] {
        let arguments = ["ask", &bench.own("grammars/ask/questions.gel"), "--world", &folder, question];
        expect(&bench.report(question, &arguments, None)?.0.output()?, answer)?;
    }
    Ok(())
}

/// The quickest of many passes, which are too short to time from outside, and what it gave.
fn quickest<T>(mut pass: impl FnMut() -> Result<T, Error>) -> Outcome<(f64, T)> {
    let mut timed = || {
        let started = Instant::now();
        pass().map(|found| (started.elapsed().as_secs_f64() * 1e3, found))
    };
    let first = timed()?;
    (1..30).try_fold(first, |best, _| Ok(timed().map(|next| if next.0 < best.0 { next } else { best })?))
}

/// From each grammatical sentence to its meanings, and from each of these to all its paraphrases.
pub fn generation(bench: &Bench) -> Outcome {
    let grammar = Grammar::load(bench.own("grammars/german.gel"))?;
    let parse = |sentences: &[String]| {
        let (mut parser, mut meanings) = (grammar.parser(Settings::default()), Vec::new());
        for sentence in sentences {
            for reading in parser.parse(sentence)?.readings() {
                meanings.extend(reading?.meaning().map(|meaning| meaning.to_string()));
            }
        }
        Ok(meanings)
    };
    let suite = sentences(&bench.own("grammars/german.txt"))?;
    let (parsing, meanings) = quickest(|| parse(&suite))?;
    println!("  parsing {} sentences into {} meanings{parsing:8.1} ms", suite.len(), meanings.len());
    // Like loading, the plan is made once for a grammar, and the quickest pass leaves it out.
    let mut generator = grammar.generator(Limits::default())?;
    let (time, (found, edges)) = quickest(|| {
        let (mut found, mut edges) = (Vec::new(), 0);
        for meaning in &meanings {
            let mut sentences = generator.sentences(meaning)?;
            found.extend(sentences.by_ref().collect::<Result<Vec<_>, _>>()?);
            edges += sentences.edges();
        }
        Ok((found, edges))
    })?;
    let (back, _) = quickest(|| parse(&found))?;
    println!("  generating their {} sentences{time:8.1} ms", found.len());
    println!(
        "    {:.1} times the parsing of the suite, {:.1} times that of these sentences",
        time / parsing,
        time / back
    );
    let mut limits = Limits::default();
    limits.max_edges = 10_000;
    let (mut generator, mut unplanned, mut stopped) = (grammar.generator(limits)?.without_plan(), 0, 0);
    for meaning in &meanings {
        let mut sentences = generator.sentences(meaning)?;
        stopped += sentences.by_ref().filter(Result::is_err).count();
        unplanned += sentences.edges();
    }
    println!("  {edges} edges with the plan; {unplanned} without, where {stopped} meanings are stopped at 10000 each");
    Ok(())
}
