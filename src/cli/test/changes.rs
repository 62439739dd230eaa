//! `gelid test --against`: what changed since a saved run.

use std::io::{self, Write};

use gelid::mrs::Mrs;
use gelid::{BigUint, Change, ChangeKind, Run};

/// So many trees or meanings are shown on each side of a change.
const MOST_SHOWN: usize = 3;

pub fn write(change: &Change, place: &str, sentence: &str, out: &mut dyn Write) -> io::Result<()> {
    let count = |count: &Option<BigUint>| count.as_ref().map_or("stopped".into(), BigUint::to_string);
    let counts = format!("{} → {}", count(&change.before), count(&change.after));
    let what = match change.kind {
        ChangeKind::Gained => format!("gained readings, {counts}"),
        ChangeKind::Lost => format!("lost readings, {counts}"),
        ChangeKind::Tree if change.meanings != Default::default() => "changed tree and meaning".into(),
        ChangeKind::Tree => "changed tree".into(),
        ChangeKind::Meaning => "changed meaning".into(),
        _ => format!("cannot be compared, {counts}"),
    };
    writeln!(out, "{place}: {what}: {sentence}")?;
    write_difference(&change.trees, MOST_SHOWN, out)?;
    let read = |meanings: &[String]| meanings.iter().map(|it| it.parse().ok()).collect::<Option<Vec<Mrs>>>();
    match read(&change.meanings.0).zip(read(&change.meanings.1)).filter(|(_, come)| !come.is_empty()) {
        Some((gone, come)) if gone.len() == come.len() => {
            gone.iter().take(MOST_SHOWN).try_for_each(|gone| write_nearest(gone, &come, out))
        }
        _ => write_difference(&change.meanings, MOST_SHOWN, out),
    }
}

/// The predications in which an MRS differs from the nearest of some others.
pub fn write_nearest(gone: &Mrs, others: &[Mrs], out: &mut dyn Write) -> io::Result<()> {
    const MOST_PREDICATIONS: usize = 10;
    let differences = others.iter().map(|other| (gone.difference(other), other));
    match differences.min_by_key(|((gone, come), _)| gone.len() + come.len()) {
        Some((difference, _)) if difference != Default::default() => {
            write_difference(&difference, MOST_PREDICATIONS, out)
        }
        // The same predications are linked in another way.
        Some((_, other)) => writeln!(out, "  - {gone}\n  + {other}"),
        None => Ok(()),
    }
}

fn write_difference((gone, come): &(Vec<String>, Vec<String>), most: usize, out: &mut dyn Write) -> io::Result<()> {
    for (sign, texts) in [('-', gone), ('+', come)] {
        texts.iter().take(most).try_for_each(|text| writeln!(out, "  {sign} {text}"))?;
        if texts.len() > most {
            writeln!(out, "  {sign} … and {} more", texts.len() - most)?;
        }
    }
    Ok(())
}

pub fn summary(earlier: &Run, run: &Run, kinds: &[ChangeKind]) -> String {
    let of = |kind| kinds.iter().filter(|&&found| found == kind).count();
    let only = |here: &Run, there: &Run| here.sentences().filter(|sentence| there.get(sentence).is_none()).count();
    let counts = [
        (of(ChangeKind::Gained), "gained readings"),
        (of(ChangeKind::Lost), "lost readings"),
        (of(ChangeKind::Tree), "changed tree"),
        (of(ChangeKind::Meaning), "changed meaning"),
        (of(ChangeKind::Stopped), "stopped in one run"),
        (only(run, earlier), "new"),
        (only(earlier, run), "no longer tested"),
    ];
    let counts = counts.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}"));
    kinds.is_empty().then(|| "no change".to_owned()).into_iter().chain(counts).collect::<Vec<_>>().join(", ")
}
