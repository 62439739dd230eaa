//! Files and streams as people save them.

use std::io::{self, ErrorKind, Read};

use gelid_syntax::{Lines, ReadError, Sources};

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
