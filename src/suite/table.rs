//! The tables of an `[incr tsdb()]` profile: a row a line, with `@` between its fields.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use gelid_syntax::{Diagnostic, Loader, SourceId, Sources, Span};

use crate::Error;

/// The most text in one table, once it is unpacked.
const MOST_BYTES: usize = 2 << 30;

/// A folder of tables, and the file `relations` that names their fields.
pub(super) struct Tables<'a> {
    folder: &'a Path,
    sources: Sources,
    relations: SourceId,
    /// About the encodings of the tables that have been read.
    pub warnings: Vec<Diagnostic>,
}

pub(super) struct Row<'a> {
    pub line: usize,
    table: &'a Path,
    text: &'a str,
}

/// One value of a row.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    row: &'a Row<'a>,
    start: usize,
    escaped: &'a str,
}

impl<'a> Tables<'a> {
    pub fn open(folder: &'a Path, loader: &Loader) -> Result<Self, Error> {
        let mut sources = Sources::new(loader.clone());
        let relations = sources.read(&folder.join("relations")).map_err(|cause| {
            let error = Diagnostic::error("bad-profile", format!("the folder {} is no profile", folder.display()));
            let help = "give a suite's file, or an [incr tsdb()] folder with the files `relations` and `item`";
            Error::input(vec![error.note(cause.to_string()).help(help)], &Sources::default())
        })?;
        Ok(Self { folder, sources, relations, warnings: Vec::new() })
    }

    /// The file of a table. Where it is there both plain and gzipped, the newer counts.
    pub fn file(&self, table: &str) -> Option<PathBuf> {
        let files = [format!("{table}.gz"), table.to_owned()].map(|name| self.folder.join(name));
        let files = files.into_iter().filter(|file| file.is_file());
        files.max_by_key(|file| file.metadata().and_then(|metadata| metadata.modified()).ok())
    }

    /// Calls `visit` with the `wanted` fields of each row. A table without a file has no rows.
    pub fn read<const N: usize>(
        &mut self,
        table: &str,
        wanted: [&str; N],
        mut visit: impl FnMut(&Row, [Field; N]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(path) = self.file(table) else { return Ok(()) };
        let unreadable = |cause: &dyn std::fmt::Display| {
            let error = Diagnostic::error("unreadable-file", format!("cannot read {}: {cause}", path.display()));
            Error::input(vec![error], &self.sources)
        };
        let file = File::open(&path).map_err(|cause| unreadable(&cause))?;
        let is_packed = path.extension().is_some_and(|extension| extension == "gz");
        let reader: Box<dyn Read> = if is_packed { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
        let (columns, mut size) = (self.columns(table, wanted), 0);
        let mut lines = self.sources.loader().lines(reader);
        for (line, text) in (1..).zip(&mut lines) {
            let text = text.map_err(|cause| unreadable(&cause))?;
            size += text.len() + 1;
            if size > MOST_BYTES {
                return Err(unreadable(&format!("it is larger than the limit of {} GiB", MOST_BYTES >> 30)));
            } else if text.is_empty() {
                continue;
            }
            let (row, (places, width)) = (Row { line, table: &path, text: &text }, columns.clone()?);
            let fields = row.fields();
            if fields.len() != width {
                let whole = Field { row: &row, start: 0, escaped: &text };
                return Err(
                    whole.fault(&format!("expected {width} fields, as in `relations`, and not {}", fields.len()))
                );
            }
            visit(&row, places.map(|place| fields[place]))?;
        }
        let warning = lines.warning(&path.to_string_lossy());
        let warning = warning.filter(|new| self.warnings.iter().all(|known| known.message != new.message));
        self.warnings.extend(warning);
        Ok(())
    }

    /// The place of each wanted field in a table's rows, and the number of their fields.
    fn columns<const N: usize>(&self, table: &str, wanted: [&str; N]) -> Result<([usize; N], usize), Error> {
        let text = self.sources.text(self.relations);
        let words = text.lines().filter_map(|line| line.split('#').next()?.split_whitespace().next());
        let after = words.skip_while(|word| word.strip_suffix(':') != Some(table)).skip(1);
        let names: Vec<_> = after.take_while(|word| !word.ends_with(':')).collect();
        let mut places = [0; N];
        for (place, name) in places.iter_mut().zip(wanted) {
            *place = names.iter().position(|known| *known == name).ok_or_else(|| {
                let error = Diagnostic::error("bad-profile", format!("the table `{table}` has no field `{name}`"));
                Error::input(
                    vec![error.label(Span::new(self.relations, 0..0), "this file must list it")],
                    &self.sources,
                )
            })?;
        }
        Ok((places, names.len()))
    }
}

impl Row<'_> {
    fn fields(&self) -> Vec<Field<'_>> {
        let field = |start: &mut usize, escaped| {
            let field = Field { row: self, start: *start, escaped };
            *start += str::len(escaped) + 1;
            Some(field)
        };
        self.text.split('@').scan(0, field).collect()
    }
}

impl Field<'_> {
    pub fn text(self) -> String {
        let mut characters = self.escaped.chars().peekable();
        let next = || {
            let c = characters.next()?;
            Some(match characters.next_if(|next| c == '\\' && matches!(next, 's' | 'n' | '\\')) {
                Some('s') => '@',
                Some('n') => '\n',
                _ => c,
            })
        };
        std::iter::from_fn(next).collect()
    }

    /// An empty field stands for -1, which is "not known".
    pub fn number(self) -> Result<i64, Error> {
        if self.escaped.is_empty() {
            Ok(-1)
        } else {
            self.escaped.trim().parse().map_err(|_| self.fault("expected a number"))
        }
    }

    /// An error that points at this field. Tables are not kept, so its row is a source of its own.
    pub fn fault(self, label: &str) -> Error {
        let (Row { line, table, text }, mut sources) = (self.row, Sources::default());
        let source = sources.add(&table.to_string_lossy(), &("\n".repeat(line - 1) + text));
        let start = line - 1 + self.start;
        let error = Diagnostic::error("bad-profile", "this row of the profile is malformed");
        Error::input(vec![error.label(Span::new(source, start..start + self.escaped.len()), label)], &sources)
    }
}
