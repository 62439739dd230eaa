//! Which encoding a text is in that declares none and is not UTF-8.
//!
//! It is Windows-1252 unless the evidence against that is strong. The detector alone will not do, since it takes the
//! Latin-1 of `S -> 'sûr'` for Baltic. So its guess counts only where Windows-1252 gives words that no Western
//! language could have.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

/// How many bytes of evidence are weighed.
const MOST_EVIDENCE: usize = 64 << 10;
/// From so many different words on, the detector is seldom wrong.
const ENOUGH_WORDS: usize = 8;

/// The letters beyond ASCII of the languages that are written in Windows-1252.
const ALPHABETS: [&str; 10] = [
    "àâæçéèêëîïôœùûüÿ", // French
    "äöüßé",            // German
    "áéíñóúü",          // Spanish, Irish
    "àáâãçéêíóôõúü",    // Portuguese
    "àçèéíìîïòóùúü",    // Italian, Catalan
    "áéèëíïóöúüêôû",    // Dutch, Afrikaans
    "åæøéèêóòôà",       // Danish, Norwegian
    "åäöéüšž",          // Swedish, Finnish
    "áðéíóúýþæöø",      // Icelandic, Faroese
    "äöõüšž",           // Estonian
];
/// Signs that may touch a word, and those that may also stand inside one.
const BESIDE_WORDS: &str = "“”„‘‚‹›«»…°ºª€£§©®™µ²•";
const INSIDE_WORDS: &str = "’´·–—\u{a0}\u{ad}";

/// An encoding, and another that the text may be in.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Guess {
    pub encoding: &'static Encoding,
    pub rival: Option<&'static Encoding>,
}

/// Guesses from `lines` that are not UTF-8. `likely` is the encoding of the files that they belong with.
pub(super) fn guess<'a>(lines: impl Iterator<Item = &'a [u8]>, likely: Option<&'static Encoding>) -> Guess {
    let mut evidence = Vec::new();
    for line in lines {
        evidence.extend(line);
        if evidence.len() > MOST_EVIDENCE {
            break;
        }
    }
    evidence.push(b'\n');
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&evidence, true);
    let detected = detector.guess(None, Utf8Detection::Deny);

    let words = western_words(&evidence);
    let is_much = words.len() >= ENOUGH_WORDS;
    let odd = words.iter().filter(|word| is_odd(word)).count();
    // One byte is as likely a stray as a letter.
    let is_more_than_a_stray = evidence.iter().filter(|byte| !byte.is_ascii()).count() > 1;
    let is_foreign =
        is_more_than_a_stray && odd * 5 >= words.len().max(1) || is_much && !is_one_language(&words.concat());
    let reading = |encoding: &'static Encoding| encoding.decode_without_bom_handling_and_without_replacement(&evidence);
    let encoding = match likely.filter(|&likely| reading(likely).is_some()) {
        Some(likely) if !is_much || reading(likely) == reading(detected) => likely,
        _ if is_foreign => detected,
        _ => WINDOWS_1252,
    };
    let rival = Some(detected).filter(|&rival| (is_much || odd > 0) && reading(rival) != reading(encoding));
    Guess { encoding, rival }
}

/// The different words that are not UTF-8, as Windows-1252 reads them.
fn western_words(text: &[u8]) -> Vec<String> {
    let words = text.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    let mut words: Vec<_> = words.filter(|word| str::from_utf8(word).is_err()).collect();
    words.sort_unstable();
    words.dedup();
    words.into_iter().map(|word| WINDOWS_1252.decode_without_bom_handling(word).0.into_owned()).collect()
}

fn is_one_language(text: &str) -> bool {
    let text = text.to_lowercase();
    let letters = || text.chars().filter(|&c| !c.is_ascii() && c.is_alphabetic() && !BESIDE_WORDS.contains(c));
    ALPHABETS.iter().any(|alphabet| letters().all(|letter| alphabet.contains(letter)))
}

/// Whether this is unlike any Western word.
fn is_odd(word: &str) -> bool {
    let is_odd_part = |part: &str| {
        let part = part.trim_start_matches(['¿', '¡']).trim_matches(|c| BESIDE_WORDS.contains(c));
        let letters: Vec<_> = part.chars().collect();
        let has_sign = letters.len() > 1 && letters.iter().any(|&c| !c.is_alphabetic() || BESIDE_WORDS.contains(c));
        let has_inner_capital = letters
            .windows(2)
            .any(|pair| pair[0].is_lowercase() && pair[0] != 'ß' && pair[1].is_uppercase() && !pair[1].is_ascii());
        let has_long_run = letters.windows(4).any(|run| run.iter().all(|c| !c.is_ascii()));
        has_sign || has_inner_capital || has_long_run || !is_one_language(part)
    };
    word.contains(char::is_control) || word.split(|c| INSIDE_WORDS.contains(c)).any(is_odd_part)
}
