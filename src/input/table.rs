//! A text table as people save it: any delimiter, with titles, headers and comments.

use std::cmp::Reverse;
use std::sync::Arc;

use super::Bytes;
use super::cell::{is_number, locus};
use super::fields::{Delimiter, Fields, width};
use super::lines::{Chunk, Chunks, LONGEST_LINE, check_failure, take_line};
use super::source::Source;
use crate::support::error::{Error, Result};

/// In order of preference. Semicolons come before commas, since they go with decimal commas.
const DELIMITERS: [Delimiter; 4] =
    [Delimiter::Byte(b'\t'), Delimiter::Byte(b';'), Delimiter::Byte(b','), Delimiter::Blanks];
/// Titles and a header must end within this many lines, comments aside.
const OPENING_LINES: usize = 50;
/// Coordinates stand within this many columns after the first.
const COORDINATE_COLUMNS: usize = 12;
/// Rows that a format is told from.
const SAMPLE_ROWS: usize = 2000;

/// How the lines of one file are split, and which of them are not rows.
#[derive(Clone, Debug)]
pub struct Dialect {
    pub delimiter: Delimiter,
    /// Lines before this one are titles and the header.
    pub first_row: u64,
    /// The line above the first row. `cat` may have repeated it further down.
    header: Vec<u8>,
}

impl Dialect {
    /// The fields of a row, or `None` for any other line.
    pub fn row<'a>(&self, number: u64, line: &'a [u8]) -> Result<Option<Fields<'a>>> {
        check_failure(line)?;
        if number < self.first_row || is_remark(line) || line == self.header {
            return Ok(None);
        }
        let fields = self.delimiter.split(line);
        // A line typed by hand into a file of tabs.
        Ok(Some(if fields.len() == 1 { Delimiter::Blanks.split(line) } else { fields }))
    }

    /// The names of the columns, if a line above the rows gives them.
    pub fn header(&self) -> Fields<'_> {
        self.delimiter.split(self.header.strip_prefix(b"#").unwrap_or(&self.header))
    }

    fn detect(chunk: &Chunk) -> Self {
        let opening: Vec<_> =
            chunk.lines().filter(|(_, line)| !is_remark(line)).take(OPENING_LINES).collect();
        let delimiter = best_delimiter(&opening);
        let first_row = opening.get(count_titles(&opening, delimiter)).map_or(0, |row| row.0);
        let above = chunk.lines().take_while(|(number, _)| *number < first_row);
        let names = above.filter(|(_, line)| width(&delimiter.split(line)) > 1).last();
        Self { delimiter, first_row, header: names.map_or(Vec::new(), |(_, line)| line.to_vec()) }
    }
}

pub struct Table {
    pub file: Arc<str>,
    pub dialect: Dialect,
    /// Everything up to the end of the first chunk that is more than remarks.
    opening: Chunk,
    rest: Chunks,
}

impl Table {
    /// Fails on a file with nothing in it but remarks. `rows` says what it should have held.
    pub fn open(source: Source, rows: &str) -> Result<Self> {
        Self::from_text(Arc::clone(&source.name), source.into_text()?, rows)
    }

    pub fn from_text(file: Arc<str>, text: Bytes, rows: &str) -> Result<Self> {
        let mut rest = Chunks::from_text(Arc::clone(&file), text, LONGEST_LINE);
        while let Some(opening) = rest.next().transpose()? {
            for (number, line) in opening.lines().take_while(|(_, line)| is_remark(line)) {
                check_failure(line).map_err(|error| error.at_line(&file, number))?;
            }
            if opening.lines().any(|(_, line)| !is_remark(line)) {
                return Ok(Self { file, dialect: Dialect::detect(&opening), opening, rest });
            }
        }
        let problem = format!("no {rows}: the input is empty; check the step that made it");
        Err(Error::data(problem).in_file(file))
    }

    /// The first lines as they are, remarks and titles included.
    pub fn opening_lines(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.opening.bytes[..];
        std::iter::from_fn(move || take_line(&mut rest)).take(SAMPLE_ROWS)
    }

    /// The first rows. There is at least one.
    pub fn sample(&self) -> Vec<Fields<'_>> {
        let rows = self.opening.lines().map(|(number, line)| self.dialect.row(number, line));
        rows.filter_map(|row| row.ok().flatten()).take(SAMPLE_ROWS).collect()
    }

    pub fn into_chunks(self) -> impl Iterator<Item = Result<Chunk>> {
        std::iter::once(Ok(self.opening)).chain(self.rest)
    }
}

/// Whether a line is blank, a comment, or meant for a genome browser.
pub fn is_remark(line: &[u8]) -> bool {
    // A spreadsheet saves a blank row as bare delimiters, and may quote a comment.
    let padding = line.iter().take_while(|byte| b" \t,;\"\x1a\x0c".contains(byte)).count();
    let for_browser = |word: &[u8]| match line[padding..].strip_prefix(word) {
        Some([b' ' | b'\t' | b',' | b';' | b'"', rest @ ..]) => {
            !rest.first().is_some_and(u8::is_ascii_digit)
        }
        rest => rest.is_some_and(<[u8]>::is_empty),
    };
    matches!(line.get(padding), None | Some(b'#'))
        || for_browser(b"track")
        || for_browser(b"browser")
}

/// The delimiter that leaves the most numbers where coordinates stand.
fn best_delimiter(lines: &[(u64, &[u8])]) -> Delimiter {
    let merit = |delimiter: &Delimiter| {
        let (mut coordinates, mut rows) = (0, 0);
        for (_, line) in lines {
            let fields = delimiter.split(line);
            let has_range =
                fields.iter().any(|field| locus(field).is_some_and(|it| it.end.is_some()));
            let numbers =
                fields.iter().skip(1).take(COORDINATE_COLUMNS).filter(|field| is_number(field));
            coordinates += if has_range { 2 } else { numbers.take(2).count() };
            rows += usize::from(has_number(&fields));
        }
        // Blanks also split at tabs, so they must do better by more than one odd line.
        let handicap = if *delimiter == Delimiter::Blanks { lines.len() / 2 } else { 0 };
        Reverse(((coordinates + rows).saturating_sub(handicap), rows))
    };
    DELIMITERS.into_iter().min_by_key(merit).unwrap_or(Delimiter::Blanks)
}

/// How many leading lines are titles or a header. In doubt a line is a row, so that a damaged
/// first row is reported rather than skipped.
fn count_titles(lines: &[(u64, &[u8])], delimiter: Delimiter) -> usize {
    let split: Vec<_> = lines.iter().map(|(_, line)| delimiter.split(line)).collect();
    let rows: Vec<_> = split.iter().filter(|fields| has_number(fields)).collect();
    let is_row = |(fields, (_, line)): (&Fields, &(u64, &[u8]))| {
        let words = Delimiter::Blanks.split(line);
        let typed_by_hand = fields.len() == 1 && words.get(1).is_some_and(|word| is_number(word));
        has_number(fields)
            || rows.iter().any(|row| row[0] == words[0] || row[0] == fields[0])
            || typed_by_hand && rows.iter().any(|row| row.len() == words.len())
    };
    split.iter().zip(lines).position(is_row).unwrap_or(0)
}

fn has_number(fields: &Fields) -> bool {
    fields.iter().skip(1).any(|field| is_number(field))
        || fields.iter().any(|field| locus(field).is_some())
}
