//! CSV files as relations, in the shapes in which spreadsheets save them.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use gelid_syntax::{Diagnostic, SourceId, Sources, Span, Symbol, counted, normalize};
use regex::Regex;
use rustc_hash::FxHashMap;

use crate::machine::Relation;
use crate::structure::Sort;

/// The rows that tell the separator and the number of columns.
const SAMPLE: usize = 200;
const MOST_TITLES: usize = 3;
const MOST_ERRORS: usize = 10;

pub(super) fn is_table(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    // Editors and archivers leave such files beside the real ones.
    (name.ends_with(".csv") || name.ends_with(".tsv")) && !name.starts_with(['.', '~'])
}

/// The relation of a file, or of each file in a folder, with its name.
pub(super) fn read_all(path: &Path, sources: &mut Sources, found: &mut Vec<Diagnostic>) -> Vec<(Symbol, Relation)> {
    let (mut relations, mut names) = (Vec::new(), FxHashMap::default());
    for file in files(path).map_err(|error| found.push(*error)).unwrap_or_default() {
        let name = Symbol::new(&normalize(&file.file_stem().unwrap_or_default().to_string_lossy()));
        if let Some(first) = names.insert(name, file.clone()) {
            let message = format!("both {} and {} define `{name}`", first.display(), file.display());
            found.push(Diagnostic::error("repeated-constant", message));
        }
        match sources.read(&file) {
            Ok(source) => relations.extend(read(&sources.text(source), source, found).map(|relation| (name, relation))),
            Err(cause) => found.push(Diagnostic::error("unreadable-file", cause.to_string())),
        }
    }
    relations
}

fn files(path: &Path) -> Result<Vec<PathBuf>, Box<Diagnostic>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let unreadable = |cause| Diagnostic::error("unreadable-file", format!("cannot read {}: {cause}", path.display()));
    let entries = path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(unreadable)?;
    files.retain(|file| is_table(file) && !file.is_dir());
    files.sort();
    if files.is_empty() {
        let error = Diagnostic::error("empty-world", format!("{} holds no CSV file", path.display()));
        return Err(error
            .help("a world is a GEL file, or a folder with a file such as `dog.csv` for each relation")
            .into());
    }
    Ok(files)
}

/// A row with something in it.
struct Row {
    cells: csv::StringRecord,
    span: Span,
    /// Whether an empty row comes before it.
    is_set_off: bool,
}

impl Row {
    fn cells(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.cells.iter().map(str::trim)
    }

    fn filled(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }

    /// The number of cells up to the last one that has something in it.
    fn reach(&self) -> usize {
        self.cells.len() - self.cells().rev().take_while(|cell| cell.is_empty()).count()
    }
}

fn rows(text: &str, source: SourceId, separator: u8) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new();
    let mut reader = reader.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    let mut end = 0;
    std::iter::from_fn(move || {
        let (mut cells, mut is_set_off) = (csv::StringRecord::new(), false);
        while reader.read_record(&mut cells).ok()? {
            let from = std::mem::replace(&mut end, reader.position().byte() as usize);
            let start = end - text[from..end].trim_start_matches('\n').len();
            if cells.iter().any(|cell| !cell.trim().is_empty()) {
                let span = Span::new(source, start..start + text[start..end].trim_end_matches('\n').len());
                return Some(Row { cells, span, is_set_off: is_set_off || start > from });
            }
            is_set_off = true;
        }
        None
    })
}

/// The commonest number of cells in the first rows, and how many have it. In a tie the earlier row decides.
fn usual_width(rows: impl Iterator<Item = Row>) -> (usize, usize) {
    let widths: Vec<_> = rows.take(SAMPLE).map(|row| row.cells.len()).collect();
    let counted = widths.iter().map(|&width| (width, widths.iter().filter(|&&other| other == width).count()));
    counted.min_by_key(|&(_, count)| Reverse(count)).unwrap_or((1, 0))
}

fn read(text: &str, source: SourceId, found: &mut Vec<Diagnostic>) -> Option<Relation> {
    let declared =
        if let [b's', b'e', b'p', b'=', separator, b'\n', ..] = *text.as_bytes() { Some(separator) } else { None };
    let widths = [b',', b';', b'\t'].map(|separator| (separator, usual_width(rows(text, source, separator))));
    let likeliest = widths.into_iter().filter(|&(_, (width, _))| width > 1).max_by_key(|&(_, (_, count))| count);
    let separator = declared.or(likeliest.map(|(separator, _)| separator)).unwrap_or(b',');
    let rows = || rows(text, source, separator).skip(usize::from(declared.is_some()));
    let first: Vec<_> = rows().take(MOST_TITLES + 2).collect();
    let titles = count_titles(&first, usual_width(rows()).0, found);
    let Some(header) = first.get(titles) else {
        let error = Diagnostic::error("no-header", "this table is empty");
        found.push(error.label(Span::new(source, 0..0), "expected a header row, with a name for each column"));
        return None;
    };
    let (arity, mut cells, mut ragged) = (header.reach(), Vec::new(), 0);
    let mut formatted = None;
    for row in rows().skip(titles + 1) {
        formatted = formatted.or_else(|| formatted_number(&row));
        let is_unclosed = row.cells.iter().any(|cell| cell.contains('\n'))
            && row.span.end as usize >= text.trim_end().len()
            && !text.trim_end().ends_with('"');
        if row.cells.len() >= arity && row.reach() <= arity && !is_unclosed {
            cells.extend(row.cells().take(arity).map(constant));
        } else if ragged < MOST_ERRORS {
            ragged += 1;
            found.push(if is_unclosed { unclosed(&row) } else { misfit(&row, header) });
        }
    }
    found.extend(formatted);
    Some(Relation::new(arity, cells))
}

/// `1.200` may be a thousand or a fraction, and as an atom it would silently equal no number.
fn formatted_number(row: &Row) -> Option<Diagnostic> {
    static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^[-+]?[0-9]+((\.[0-9]+)?[eE][-+][0-9]+|([,.\s][0-9]{3})*[,.][0-9]+|(\s[0-9]{3})+)$")
            .expect("a fixed pattern")
    });
    let cell = row.cells().find(|cell| cell.starts_with(|c: char| !c.is_alphabetic()) && NUMBER.is_match(cell))?;
    let warning = Diagnostic::warning("formatted-number", format!("`{cell}` is read as a name, and not as a number"));
    let help = "numbers are integers, written without separators, a decimal point or an exponent";
    Some(warning.label(row.span, "the first row with such a cell").help(help))
}

/// The number of rows above the header. Where that is a guess, a warning says which.
fn count_titles(rows: &[Row], width: usize, found: &mut Vec<Diagnostic>) -> usize {
    let [first, second, ..] = rows else { return 0 };
    let words = first.cells().flat_map(str::split_whitespace).count();
    let narrow = rows.iter().take_while(|row| row.filled() == 1).count();
    let (titles, is_sure) = match rows.get(narrow) {
        Some(header) if narrow > 0 && width > 1 => (narrow, words > 1 || header.is_set_off),
        _ if first.cells.len() != width && second.is_set_off => (1, true),
        // A title looks like a header of one column.
        _ if narrow > 0 && (words > 2 || words == 2 && second.is_set_off) => (1, false),
        _ => (0, !second.is_set_off || rows[2..].iter().all(|row| row.is_set_off) && rows.len() > 2),
    };
    if !is_sure {
        let warning =
            Diagnostic::warning("ambiguous-header", "the first row of this table may be a title or the header");
        found.push(
            match titles {
                0 => warning.label(first.span, "taken as the header").label(second.span, "and this as a fact"),
                _ => warning.label(first.span, "taken as a title").label(rows[titles].span, "and this as the header"),
            }
            .help("start the file with its header row, and put no empty row after that"),
        );
    }
    titles
}

fn misfit(row: &Row, header: &Row) -> Diagnostic {
    let cells = |count: usize| counted(count, "cell");
    let size = if row.reach() > header.reach() { row.reach() } else { row.cells.len() };
    Diagnostic::error("ragged-row", format!("this row has {}, and the header has {}", cells(size), header.reach()))
        .label(row.span, cells(size))
        .label(header.span, "the header")
}

fn unclosed(row: &Row) -> Diagnostic {
    Diagnostic::error("unclosed-quote", "a quote in this row is never closed")
        .label(Span { end: row.span.start + 1, ..row.span }, "the rest of the file would be one cell")
}

fn constant(cell: &str) -> Sort {
    let number = cell.parse::<i64>().ok().filter(|number| number.to_string() == cell);
    number.map_or_else(|| Sort::atom(Symbol::new(cell)), Sort::integer)
}
