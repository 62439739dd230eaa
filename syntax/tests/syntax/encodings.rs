//! Files and streams as people save them.

use std::io::{self, ErrorKind, Read};

use gelid_syntax::{Encoding, Lines, Loader, ReadError, Sources};

fn read_file(bytes: &[u8]) -> Result<String, ReadError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut sources = Sources::default();
    sources.read(file.path()).map(|source| sources.text(source).to_string())
}

fn lines(reader: impl Read) -> Vec<String> {
    Lines::new(reader).map(Result::unwrap).collect()
}

fn unicode_forms(text: &str) -> [Vec<u8>; 3] {
    let wide = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    [text.into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)]
}

/// Gives one byte a read.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

/// Stands for input that has not been typed yet.
struct Pending;

impl Read for Pending {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        panic!("read beyond the line")
    }
}

#[test]
fn all_unicode_forms_give_one_text() {
    for text in ["le café\n\nnoir 😀", "собака лает\nда\n", "犬 が 吠える\n", "a\n"] {
        for (mark, end) in [("", "\n"), ("", "\r\n"), ("", "\r"), ("\u{feff}", "\n"), ("\u{feff}", "\r\n")] {
            for bytes in unicode_forms(&format!("{mark}{}", text.replace('\n', end).replace('é', "e\u{301}"))) {
                let expected: Vec<_> = text.lines().collect();
                assert_eq!(read_file(&bytes).unwrap(), text, "{bytes:?}");
                assert_eq!(lines(&bytes[..]), expected, "{bytes:?}");
                assert_eq!(lines(Trickle(&bytes)), expected, "{bytes:?}");
            }
        }
    }
}

#[test]
fn a_line_that_is_not_utf8_is_windows_1252() {
    let bytes = b"caf\xe9 l\x92eau\r\ncaf\xc3\xa9";
    assert_eq!(read_file(bytes).unwrap(), "café l’eau\ncafé");
    assert_eq!(lines(&bytes[..]), ["café l’eau", "café"]);
}

#[test]
fn a_stray_byte_spoils_no_other_letter() {
    assert_eq!(read_file(b"K\xc3\xb6ln \x96 Z\xc3\xbcrich").unwrap(), "Köln – Zürich");
    assert_eq!(read_file(b"\x93CAF\xc9\x94").unwrap(), "“CAFÉ”");
}

#[test]
fn empty_input_has_no_lines() {
    for bytes in unicode_forms("").into_iter().chain(unicode_forms("\u{feff}")) {
        assert_eq!(read_file(&bytes).unwrap(), "");
        assert!(lines(&bytes[..]).is_empty());
    }
}

#[test]
fn what_is_no_text_is_refused_by_name() {
    let noise: Vec<u8> = (0..5000_u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 13) as u8).collect();
    for bytes in [&noise[..], &[0; 64], b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0", b"start S.\n\0word a := A.\n"] {
        assert!(matches!(read_file(bytes), Err(ReadError::Binary { .. })), "{bytes:?}");
    }
    for text in ["start S.", "\u{feff}start S."] {
        for order in [u32::to_le_bytes, u32::to_be_bytes] {
            let bytes: Vec<_> = text.chars().flat_map(|c| order(c.into())).collect();
            assert!(read_file(&bytes).unwrap_err().to_string().contains("UTF-32"));
            let errors: Vec<_> = Lines::new(&bytes[..]).map(|line| line.unwrap_err().to_string()).collect();
            assert_eq!(errors, ["it is encoded as UTF-32; save it as UTF-8"]);
        }
    }
}

#[test]
fn a_huge_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((256 << 20) + 1).unwrap();
    assert!(Sources::default().read(file.path()).unwrap_err().to_string().contains("256 MiB"));
}

#[test]
fn a_line_comes_without_waiting_for_the_next() {
    for bytes in ["a b\n", "a b\r", "\u{feff}a b\r\n"].into_iter().flat_map(unicode_forms) {
        assert_eq!(Lines::new(bytes.chain(Pending)).next().unwrap().unwrap(), "a b");
    }
}

#[test]
fn lines_go_on_after_one_that_is_too_long() {
    let mut lines = Lines::new(io::repeat(b'a').take((16 << 20) + 1).chain(&b"\nnext"[..]));
    assert_eq!(lines.next().unwrap().unwrap_err().kind(), ErrorKind::InvalidData);
    assert_eq!(lines.next().unwrap().unwrap(), "next");
    assert!(lines.next().is_none());
}

/// The text and the warnings, with the file's name left out.
fn read_as(encoding: Option<&str>, bytes: &[u8]) -> (String, Vec<String>) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut loader = Loader::default();
    loader.set_encoding(encoding.map(|name| name.parse().unwrap()));
    let mut sources = Sources::new(loader);
    let source = sources.read(file.path()).unwrap();
    let warnings = sources.warnings().into_iter().map(|warning| warning.message.replace(sources.name(source), "it"));
    (sources.text(source).to_string(), warnings.collect())
}

fn encode(text: &str, label: &str) -> Vec<u8> {
    let (bytes, _, is_lossy) = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(text);
    assert!(!is_lossy, "{text} in {label}");
    bytes.into()
}

fn lexicon(words: &str) -> String {
    words.split(' ').map(|word| format!("N -> '{word}'\n")).collect()
}

const LEGACY: [(&str, &str); 12] = [
    ("ISO-8859-2", "żółw śpi książka mała źródło"),
    ("ISO-8859-2", "člověk řeka běží žena štěká kočka"),
    ("windows-1250", "żółw śpi książka mała źródło"),
    ("KOI8-R", "собака лает кошка спит"),
    ("windows-1251", "собака лает кошка спит"),
    ("ISO-8859-7", "σκύλος γαβγίζει γάτα κοιμάται"),
    ("Shift_JIS", "犬 が 吠える 猫 は 寝る"),
    ("EUC-JP", "犬 が 吠える 猫 は 寝る"),
    ("ISO-2022-JP", "犬 が 吠える"),
    ("GB18030", "我们 喜欢 学习 中文 他们 看见 小狗"),
    ("Big5", "我們 喜歡 學習 中文 他們 看見 小狗"),
    ("EUC-KR", "개가 짖는다 고양이가 잔다"),
];

#[test]
fn a_declared_encoding_is_obeyed_without_a_word() {
    for (name, words) in LEGACY.into_iter().chain([("latin2", "tűz"), ("koi8-r", "я"), ("gbk", "茅")]) {
        let text = lexicon(words);
        assert_eq!(read_as(Some(name), &encode(&text, name)), (text.clone(), vec![]), "{name}");
        let mut loader = Loader::default();
        loader.set_encoding(name.parse().ok());
        let found: Vec<_> = loader.lines(&encode(&text, name)[..]).map(Result::unwrap).collect();
        assert_eq!(found, text.lines().collect::<Vec<_>>(), "{name}");

        let text = format!(";;; -*- Mode: tdl; Coding: {name} -*-\n{text}");
        assert_eq!(read_as(Some("windows-1257"), &encode(&text, name)), (text, vec![]), "{name}");
    }
    assert_eq!(
        read_as(Some("koi8-r"), "\u{feff}# coding: euc-jp\né".as_bytes()),
        ("# coding: euc-jp\né".into(), vec![])
    );
    assert_eq!(read_as(Some("utf-16le"), &unicode_forms("吠える")[1]).0, "吠える");
}

#[test]
fn an_undeclared_encoding_is_guessed_with_one_warning() {
    for (name, words) in LEGACY {
        let text = lexicon(words);
        let (found, warnings) = read_as(None, &encode(&text, name));
        assert_eq!(found, text, "{name}: {warnings:?}");
        assert!(matches!(&warnings[..], [only] if only.contains("is read as") && only.contains("--encoding")));
        if name != "ISO-2022-JP" {
            let bytes = encode(&text, name);
            let mut stream = Lines::new(&bytes[..]);
            assert_eq!(stream.by_ref().map(|line| line.unwrap() + "\n").collect::<String>(), text, "{name}");
            assert!(stream.warning("it").is_some() && stream.warning("it").is_none());
        }
    }
}

#[test]
fn short_western_files_stay_windows_1252() {
    let words = "sûr où à été garçon naïve cœur Noël Straße für Ärger niño ¿qué ¡sí não ações così perché blåbær \
                 smörgås hääyö þú það þýðing töö õun ÉTÉ l’île «été» 5°C m² col·legi Zoé…";
    for text in words.split_whitespace().chain([words, "Søren señor Müller sûr"]).map(lexicon) {
        let (found, warnings) = read_as(None, &encode(&text, "windows-1252"));
        assert_eq!(found, text);
        assert!(matches!(&warnings[..], [only] if only.contains("is read as windows-1252")), "{warnings:?}");
    }
}

#[test]
fn utf8_with_a_stray_byte_stays_utf8_with_a_warning() {
    for words in ["sûr", "я", "犬", "żółw śpi", "собака лает"] {
        for (stray, read) in [(&b" \xff\n"[..], " ÿ\n"), (b"\n# l\x92eau\n", "\n# l’eau\n"), (b" \x96 \xe9", " – é")]
        {
            let (found, warnings) = read_as(None, &[words.as_bytes(), stray].concat());
            assert_eq!((found, warnings.len()), (format!("{words}{read}"), 1));
        }
    }
}

#[test]
fn a_declaration_that_the_bytes_belie_is_warned_of() {
    let (text, warnings) = read_as(None, "; -*- coding: euc-jp -*-\n吠える".as_bytes());
    assert!(text.ends_with("吠える") && warnings[0].contains("is valid UTF-8"));
    assert_eq!(read_as(Some("latin-1"), "sûr".as_bytes()).0, "sûr");
    let (text, warnings) = read_as(Some("euc-jp"), b"caf\xe9 noir");
    assert!(text.contains('\u{fffd}') && warnings[0].contains("not EUC-JP"));
}

#[test]
fn encodings_have_the_names_that_editors_write() {
    for (written, name) in [
        ("utf-8-unix", "UTF-8"),
        ("iso-latin-2-dos", "ISO-8859-2"),
        ("latin_1", "windows-1252"),
        ("Shift-JIS", "Shift_JIS"),
        ("euc_jp", "EUC-JP"),
        ("cp1251", "windows-1251"),
        ("chinese-gbk", "GBK"),
    ] {
        assert_eq!(written.parse::<Encoding>().unwrap().to_string(), name);
    }
    assert!("klingon".parse::<Encoding>().is_err());
}

#[test]
fn a_stray_zero_does_not_make_a_file_utf16() {
    for bytes in
        [&b"who\nk\xc3\xb6nig\0\nrex\n"[..], b"who\nk\xf6nig\0\nrex\n", b"a,b\n\0\xc3\xb6,c\n", b"a\n\xc3\xb6\n\0"]
    {
        assert!(matches!(read_file(bytes), Err(ReadError::Binary { .. })), "{bytes:?}");
    }
}
