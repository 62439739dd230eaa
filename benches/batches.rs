//! Long batches: threads, and memory that stays flat.

use std::fs::File;
use std::io::{BufWriter, Write};

use crate::measure::{Bench, Fault, GELID, Outcome, sentences};
use crate::suites::ERG;

pub fn jobs(bench: &Bench) -> Outcome {
    let (grammar, others) = (bench.shared(ERG[0])?, sentences(&bench.shared("corpora/erg/sentences.txt")?)?);
    let batch = [sentences(&bench.shared(ERG[1])?)?, others].concat().join("\n") + "\n";
    let batch = bench.write("batch.txt", &batch.repeat(4))?;
    // Without memory across sentences, the repeats cost what new sentences would.
    let parse = |jobs| bench.time(&["parse", &grammar, "--count", "--no-memo", "--jobs", jobs], Some(&batch));
    let (one, two) = (parse("1")?, parse("2")?);
    println!("  one thread {:.2} s, two {:.2} s: {:.2} times as fast", one.wall, two.wall, one.wall / two.wall);
    if one.output()? == two.output()? { Ok(()) } else { Err(Fault::Failed("the outputs differ".into())) }
}

/// Every sentence builds structures that no other has, so the tables fill up again and again.
pub fn streaming(bench: &Bench) -> Outcome {
    let words: String = (0..10).map(|digit| format!("word d{digit} := D[value: v{digit}].\n")).collect();
    let rules = "rule One := N[digits: <@D>] --> D[value: @D].
        rule More := N[digits: <@D, ..@Rest>] --> D[value: @D] + N[digits: @Rest].";
    let (grammar, mut peaks) = (bench.write("digits.gel", &(words + rules))?, Vec::new());
    for lines in [250_000, 1_000_000] {
        let input = bench.write("digits.txt", "")?;
        let mut file = BufWriter::new(File::create(&input)?);
        for number in 0..lines {
            writeln!(
                file,
                "{}",
                format!("{number:06}").chars().flat_map(|digit| ['d', digit, ' ']).collect::<String>()
            )?;
        }
        file.flush()?;
        let cost = bench.run(GELID, &["parse", &grammar, "--count", "--jobs", "1"], Some(&input))?;
        println!("  {lines:>9} different lines{:8.2} s{:6.0} MiB", cost.wall, cost.mebibytes);
        peaks.push(cost.mebibytes);
    }
    if peaks[1] > 1.2 * peaks[0] { Err(Fault::Failed("memory grows with the input".into())) } else { Ok(()) }
}
