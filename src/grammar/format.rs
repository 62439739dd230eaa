//! Laying out a GEL file, and checking the syntax of one file alone.

use std::path::Path;

use gelid_syntax::{Diagnostic, Loader, Names, Sources, has_same_tokens, lay_out};

use super::{Formalism, slips};
use crate::Error;

/// Bytes that are not UTF-8 stand for private letters from here on, so that they come back unchanged.
const RAW: u32 = 0xf700;

/// The syntax errors of one file of a grammar. That is much quicker than to load a large one.
pub fn syntax_errors(path: &Path, text: &str) -> (Vec<Diagnostic>, Sources) {
    let _names = Names::default().enter();
    let mut loader = Loader::default();
    loader.set_text(path, text);
    let mut sources = Sources::new(loader);
    let Some(formalism) = Formalism::of(path) else { return (Vec::new(), sources) };
    let name = path.to_string_lossy();
    let source = sources.add(&name, text);
    let mut errors = match formalism {
        Formalism::Tdl if text.contains("grammar-top") => Vec::new(),
        Formalism::Tdl => gelid_tdl_compat::skim(&mut sources, source),
        _ => formalism.read(&mut sources, source).1,
    };
    let is_own = |error: &Diagnostic| error.labels.first().is_some_and(|it| sources.name(it.span.source) == name);
    errors.retain(|it| it.is_error() && is_own(it) && !["unreadable-file", "include-cycle"].contains(&it.code));
    errors.iter_mut().for_each(|error| slips::explain(error, &sources, formalism));
    (errors, sources)
}

/// The contents of the GEL file at `path`, laid out. Comments, line ends and the encoding stay as they are.
///
/// ```
/// let tidy = gelid::format("a.gel".as_ref(), b"word a:=N[ num :sg ] . % one\r\n", &gelid::Loader::default())?;
/// assert_eq!(tidy, b"word a := N[num: sg]. % one\r\n");
/// # Ok::<(), gelid::Error>(())
/// ```
pub fn format(path: &Path, contents: &[u8], loader: &Loader) -> Result<Vec<u8>, Error> {
    let refuse = |code, why| {
        Error::input(vec![Diagnostic::error(code, format!("{} {why}", path.display()))], &Sources::default())
    };
    if Formalism::of(path) != Some(Formalism::Gel) {
        return Err(refuse("unknown-formalism", "is not GEL, and only GEL is laid out"));
    }
    let decode = |bytes| loader.lines(bytes).map(|line| Ok(line? + "\n")).collect::<std::io::Result<String>>().ok();
    let text = decode(contents).ok_or_else(|| refuse("unreadable-file", "is not text"))?;
    let (errors, sources) = syntax_errors(path, &text);
    if !errors.is_empty() {
        return Err(Error::input(errors, &sources));
    }
    let tidy = tidy_bytes(contents);
    // In some encodings, a part of a letter looks like a bracket.
    let is_safe = decode(&tidy).is_some_and(|tidy| has_same_tokens(&text, &tidy));
    if is_safe {
        Ok(tidy)
    } else {
        Err(refuse("wrong-encoding", "cannot be laid out in its encoding; save it as UTF-8"))
    }
}

fn tidy_bytes(contents: &[u8]) -> Vec<u8> {
    if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] = contents {
        let is_big = contents[0] == 0xfe;
        let unit = |&pair: &[u8; 2]| if is_big { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) };
        let text = tidy_text(&String::from_utf16_lossy(&Vec::from_iter(contents.as_chunks().0.iter().map(unit))));
        return text.encode_utf16().flat_map(if is_big { u16::to_be_bytes } else { u16::to_le_bytes }).collect();
    }
    if let Ok(text) = str::from_utf8(contents) {
        return tidy_text(text).into();
    }
    let letter = |&byte: &u8| char::from_u32(u32::from(byte) + if byte.is_ascii() { 0 } else { RAW });
    // The low byte of such a letter is the byte that it stands for.
    tidy_text(&contents.iter().filter_map(letter).collect::<String>()).chars().map(|letter| letter as u8).collect()
}

fn tidy_text(text: &str) -> String {
    let first_end = text.find(['\r', '\n']).map_or("", |at| &text[at..]);
    let end = ["\r\n", "\r"].into_iter().find(|end| first_end.starts_with(end)).unwrap_or("\n");
    let mark = if text.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    format!("{mark}{}", lay_out(&text.replace("\r\n", "\n").replace('\r', "\n")).replace('\n', end))
}
