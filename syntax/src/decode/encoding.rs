//! Encodings by name, and the line in which a file names its own.

use std::fmt;
use std::str::FromStr;

/// A character encoding of the [WHATWG standard](https://encoding.spec.whatwg.org/#names-and-labels).
///
/// ```
/// let encoding: gelid_syntax::Encoding = "latin-2".parse()?;
/// assert_eq!(encoding.to_string(), "ISO-8859-2");
/// # Ok::<(), gelid_syntax::UnknownEncoding>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

/// A name that stands for no [`Encoding`].
#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "no encoding is named `{0}`; some names are utf-8, latin-1, latin-2, koi8-r, windows-1251, shift-jis, euc-jp and gb18030"
)]
pub struct UnknownEncoding(String);

/// What Emacs and Python call some encodings, without hyphens.
const OTHER_NAMES: [(&str, &str); 20] = [
    ("utf8sig", "utf-8"),
    ("utf8withsignature", "utf-8"),
    ("utf8emacs", "utf-8"),
    ("utf16le", "utf-16le"),
    ("utf16be", "utf-16be"),
    ("utf16", "utf-16"),
    ("latin7", "iso-8859-13"),
    ("latin9", "iso-8859-15"),
    ("macroman", "macintosh"),
    ("maccyrillic", "x-mac-cyrillic"),
    ("eucjp", "euc-jp"),
    ("eucjapan", "euc-jp"),
    ("shiftjis", "shift_jis"),
    ("cp932", "shift_jis"),
    ("euccn", "gbk"),
    ("cp936", "gbk"),
    ("euckr", "euc-kr"),
    ("cp949", "euc-kr"),
    ("cp950", "big5"),
    ("cp874", "windows-874"),
];

impl FromStr for Encoding {
    type Err = UnknownEncoding;

    /// Takes the standard's labels, and the usual spellings of Emacs and Python.
    fn from_str(name: &str) -> Result<Self, UnknownEncoding> {
        let known = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let respelled = |label: &str| {
            let joined = label.replace('-', "");
            let other = OTHER_NAMES.iter().find(|(other, _)| *other == joined);
            known(label).or_else(|| known(&joined)).or_else(|| known(other?.1))
        };
        let label = name.trim().to_ascii_lowercase().replace('_', "-");
        let line_ends = ["-unix", "-dos", "-mac"];
        let label = line_ends.iter().find_map(|end| label.strip_suffix(end)).unwrap_or(&label);
        let families = ["iso-", "mule-", "chinese-", "japanese-", "cyrillic-"];
        let short = families.iter().find_map(|family| label.strip_prefix(family));
        let found = known(name).or_else(|| respelled(label)).or_else(|| respelled(short?));
        found.map(Self).ok_or_else(|| UnknownEncoding(name.into()))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

/// The name after `coding:` or `coding=` in a comment on one of the first two lines, where Emacs and Python look.
pub(super) fn coding_line(bytes: &[u8]) -> Option<String> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]).replace("\r\n", "\n").to_ascii_lowercase();
    let mut comments = start.split(['\n', '\r']).take(2).filter(|line| line.trim_start().starts_with([';', '#', '%']));
    comments.find_map(|line| {
        let (_, rest) = line.split_once("coding:").or_else(|| line.split_once("coding="))?;
        let name = rest.trim_start().split(|c: char| !c.is_ascii_alphanumeric() && !"-_".contains(c)).next()?;
        Some(name.trim_end_matches('-').to_owned()).filter(|name| !name.is_empty())
    })
}
