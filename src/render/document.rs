//! The formats in which all sentences make one file.

use std::io::{self, Write};

use gelid_syntax::Diagnostic;

use super::html::Page;
use super::latex::Latex;
use super::svg::Svg;
use super::{Format, View, caption};
use crate::{Error, Parse, Reading};

/// In bytes. A document is kept in memory, and no viewer does well with a larger one.
const LARGEST: usize = 32 << 20;

/// What each such format does. For each sentence it is given the text, the readings and then the total.
pub(super) trait Medium: Send {
    fn sentence(&mut self, sentence: &str);
    fn reading(&mut self, view: &View, reading: &Reading, heading: Option<&str>);
    fn close(&mut self, parsed: Option<(&View, &Parse)>, total: &str);
    /// In bytes.
    fn size(&self) -> usize;
    fn write(&self, out: &mut dyn Write) -> io::Result<()>;
}

/// One picture, page or LaTeX file with the readings of any number of sentences.
///
/// ```
/// let grammar = gelid::Grammar::from_source("pairs.gel", "word a := S. rule Pair := S --> S + S.")?;
/// let mut document = gelid::View::new(gelid::Format::Html).document().unwrap();
/// document.add(&grammar.parse("a a")?)?;
/// document.add(&grammar.parse("a a a")?)?;
/// let mut page = Vec::new();
/// document.write(&mut page)?;
/// assert_eq!(String::from_utf8(page)?.matches("<svg").count(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Document {
    view: View,
    medium: Box<dyn Medium>,
}

impl View {
    /// An empty document, if the format is one in which several sentences cannot simply follow each other.
    pub fn document(&self) -> Option<Document> {
        let medium: Box<dyn Medium> = match self.format {
            Format::Svg => Box::<Svg>::default(),
            Format::Html => Box::<Page>::default(),
            Format::Latex => Box::<Latex>::default(),
            _ => return None,
        };
        Some(Document { view: self.clone(), medium })
    }
}

impl Document {
    /// Adds the readings of a sentence. After an error the document is still whole, with those that came before it.
    pub fn add(&mut self, parse: &Parse) -> Result<(), Error> {
        let _names = parse.model.grammar.enter();
        self.check_size(parse)?;
        self.medium.sentence(parse.model.sentence.text.trim());
        let total = self.add_readings(parse);
        self.medium.close(Some((&self.view, parse)), &total.as_ref().map_or_else(caption::stopped, String::clone));
        total.map(drop)
    }

    /// Adds a sentence that could not be parsed.
    pub fn add_failure(&mut self, sentence: &str, error: &Error) {
        self.medium.sentence(sentence.trim());
        self.medium.close(None, &caption::stopped(error));
    }

    /// Writes the whole file.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.medium.write(out)
    }

    fn add_readings(&mut self, parse: &Parse) -> Result<String, Error> {
        let mut shown = 0;
        for reading in caption::headed(&self.view, parse) {
            let (reading, heading) = reading?;
            self.check_size(parse)?;
            self.medium.reading(&self.view, &reading, heading.as_deref());
            shown += 1;
        }
        caption::total(&self.view, parse, shown)
    }

    fn check_size(&self, parse: &Parse) -> Result<(), Error> {
        if self.medium.size() <= LARGEST {
            return Ok(());
        }
        let error = Diagnostic::limit("document-limit", format!("a document ends at {} MiB", LARGEST >> 20));
        Err(parse.model.grammar.stopped(error.help("ask for fewer readings with `-n`")))
    }
}

impl std::fmt::Debug for Document {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Document").field("view", &self.view).finish_non_exhaustive()
    }
}
