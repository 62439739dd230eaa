//! `gelid test --against`: what changed since a saved run.

use std::io::{self, Write};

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
    for (gone, come) in [&change.trees, &change.meanings] {
        for (sign, texts) in [('-', gone), ('+', come)] {
            texts.iter().take(MOST_SHOWN).try_for_each(|text| writeln!(out, "  {sign} {text}"))?;
            if texts.len() > MOST_SHOWN {
                writeln!(out, "  {sign} … and {} more", texts.len() - MOST_SHOWN)?;
            }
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
