//! The answer to one input, in ACE's plain protocol or in that of `[incr tsdb()]`.

use std::fmt::Write;
use std::time::Duration;

use super::options::Options;

#[derive(Default)]
pub struct Answer {
    pub input: String,
    /// As YY, before and after mapping.
    pub tokens: Option<[String; 2]>,
    pub results: Vec<Found>,
    pub error: Option<String>,
    pub time: Duration,
}

/// A reading or a sentence.
#[derive(Default)]
pub struct Found {
    pub surface: Option<String>,
    pub mrs: Option<String>,
    pub derivation: Option<String>,
    pub tree: Option<String>,
    pub score: Option<f64>,
}

/// A client reads lines, so no text may bring a line break of its own.
pub fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'), " ")
}

pub fn quote(text: &str) -> String {
    format!("\"{}\"", one_line(text).replace('\\', "\\\\").replace('"', "\\\""))
}

impl Answer {
    /// All its lines, with those that tell a client that it is over.
    pub fn text(&self, options: &Options) -> String {
        let results = if options.no_results { &[][..] } else { &self.results };
        let mut text = String::new();
        if options.tsdb_stdout {
            let results: String = results.iter().enumerate().map(|(number, found)| found.fields(number)).collect();
            text = format!("{} (:results . ({results}))\n", self.fields());
        } else {
            if !options.generate && !options.quiet {
                let _ = writeln!(
                    text,
                    "{}: {}",
                    if self.results.is_empty() { "SKIP" } else { "SENT" },
                    one_line(&self.input)
                );
            }
            text.extend(results.iter().map(|found| found.line(options)));
            if options.tsdb_notes {
                let _ = writeln!(text, "NOTE: tsdb parse: {}", self.fields());
            }
        }
        text + if options.generate { "\n" } else { "\n\n" }
    }

    fn fields(&self) -> String {
        let time = self.time.as_millis();
        let mut fields =
            format!("(:readings . {}) (:total . {time}) (:treal . {time}) (:tcpu . {time})", self.results.len());
        if let Some([initial, mapped]) = &self.tokens {
            let _ = write!(fields, " (:p-input . {}) (:p-tokens . {})", quote(initial), quote(mapped));
        }
        fields.extend(self.error.iter().map(|error| format!(" (:error . {})", quote(error))));
        fields
    }
}

impl Found {
    fn line(&self, options: &Options) -> String {
        let tree = self.tree.as_ref().or(self.derivation.as_ref()).filter(|_| !options.no_trees);
        let parts = [self.surface.as_ref().or(self.mrs.as_ref()), tree].into_iter().flatten();
        parts.map(|part| one_line(part)).collect::<Vec<_>>().join(" ; ") + "\n"
    }

    fn fields(&self, number: usize) -> String {
        let texts =
            [("surface", &self.surface), ("derivation", &self.derivation), ("mrs", &self.mrs), ("tree", &self.tree)];
        let field = |(key, text): (&str, &Option<String>)| Some(format!(" (:{key} . {})", quote(text.as_ref()?)));
        let texts: String = texts.into_iter().filter_map(field).collect();
        let flags = self.score.map(|score| format!(" (:flags ((:ascore . {:.6})))", score.max(f32::MIN.into())));
        format!("((:result-id . {number}){texts}{})", flags.unwrap_or_default())
    }
}
