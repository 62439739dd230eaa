//! How the work grows with the input.

use crate::measure::{Bench, Cost, Fault, Outcome};

/// Prints how many times the work of one run is that of another, and fails if that is far above `most`.
fn compare(small: &(Cost, Option<f64>), large: &(Cost, Option<f64>), most: f64) -> Outcome {
    let Some(ratio) = large.1.zip(small.1).map(|(large, small)| large / small) else {
        println!("    {:.1} times the CPU time", large.0.cpu / small.0.cpu);
        return Ok(());
    };
    println!("    {ratio:.1} times the instructions");
    if ratio > most * 1.1 { Err(Fault::Failed(format!("it should be {most} times at most"))) } else { Ok(()) }
}

pub fn ambiguity(bench: &Bench) -> Outcome {
    let grammar = bench.write("pairs.gel", "word a := S. rule Pair := S --> S + S.")?;
    let parse = |length: usize, options: &[&str]| {
        let label = format!("{length} tokens, {}", options.join(" "));
        bench.report(&label, &[&["parse", &grammar, &"a ".repeat(length)], options].concat(), None)
    };
    parse(120, &["-n", "1", "--format", "json"])?;
    compare(&parse(60, &["--count"])?, &parse(120, &["--count"])?, 8.0)?;
    compare(&parse(120, &["--count"])?, &parse(240, &["--count"])?, 8.0)
}

pub fn lexicon(bench: &Bench) -> Outcome {
    let load = |size: usize| {
        let word = |number| format!("word w{number} := N[num: sg, sem: [pred: p{number}, arg: @X], index: @X].\n");
        let grammar = bench.write("words.gel", &(0..size).map(word).collect::<String>())?;
        bench.report(&format!("{size} words"), &["parse", &grammar], None)
    };
    compare(&load(10_000)?, &load(100_000)?, 10.0)
}

/// Cross-serial verb clusters, in which each verb has its own object.
pub fn cluster(bench: &Bench) -> Outcome {
    [10, 20, 40].into_iter().try_for_each(|objects| {
        let sentence = format!("dat Jan {}laat {}zwemmen", "Piet ".repeat(objects), "laten ".repeat(objects - 1));
        let arguments = ["parse", &bench.own("grammars/dutch.gel"), "--count", &sentence];
        bench.report(&format!("{objects} objects"), &arguments, None).map(drop)
    })
}
