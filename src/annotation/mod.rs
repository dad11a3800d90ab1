//! Any annotation as features, in the order of the file.

mod columns;
mod detect;

pub use columns::{ColumnChoice, Columns};

use crate::input::location::Labelled;
use crate::input::source::Source;
use crate::input::table::Table;
use crate::model::Position;
use crate::model::feature::Feature;
use crate::stream;
use crate::stream::header::Header;
use crate::support::Choice;
use crate::support::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Bed,
    NarrowPeak,
    /// `chrom 5' 3' strand`.
    FourColumn,
    /// Our own stream.
    Features,
}

impl Choice for Format {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("bed", Self::Bed),
        ("narrowpeak", Self::NarrowPeak),
        ("four-column", Self::FourColumn),
        ("features", Self::Features),
    ];
}

/// What the user says of the layout. With neither, the content decides.
#[derive(Default)]
pub struct Settings {
    pub format: Option<Format>,
    pub columns: Option<ColumnChoice>,
}

pub struct Entry {
    /// Its `row` counts within its own file.
    pub feature: Feature,
    pub summit: Summit,
}

#[derive(Clone, Copy)]
pub enum Summit {
    NotInFormat,
    NotCalled,
    /// The position of the summit base.
    At(Position),
}

/// Gives each entry to `take`, whose errors get the file and line.
pub fn read(
    input: &Labelled,
    settings: &Settings,
    mut take: impl FnMut(Entry) -> Result<()>,
) -> Result<()> {
    let table = Table::open(Source::open(&input.location)?, "features")?;
    let in_file = |error: Error| error.in_file(&table.file);
    let has_our_header = has_features_header(&table).map_err(in_file)?;
    let columns = match (&settings.columns, settings.format) {
        (Some(choice), _) => choice.resolve(&table.dialect.header()).map_err(in_file)?,
        (None, format) => Columns::detect(&table, format, has_our_header),
    };
    let (group, dialect) = (input.label_or_stem(), table.dialect.clone());
    let mut rows = 0;
    for chunk in table.into_chunks() {
        let chunk = chunk?;
        for (number, line) in chunk.lines() {
            let mut read_line = || {
                let Some(fields) = dialect.row(number, line)? else { return Ok(()) };
                if chunk.unterminated == Some(number) && (has_our_header || columns.is_stream) {
                    return Err(stream::cut_off_row());
                }
                let mut entry = columns.entry(&fields)?;
                rows += 1;
                if !columns.is_stream {
                    entry.feature.row = rows;
                }
                if !columns.is_stream || input.label.is_some() {
                    entry.feature.group.clone_from(&group);
                }
                take(entry)
            };
            read_line().map_err(|error| error.at_line(&chunk.file, number))?;
        }
    }
    Ok(())
}

fn has_features_header(table: &Table) -> Result<bool> {
    match table.opening_lines().find_map(|line| Header::parse(line).transpose()).transpose()? {
        Some(Header::Bins(_)) => Err(Error::data(
            "these are bins, not features; agg-reduce is the stage that takes them",
        )),
        header => Ok(header.is_some()),
    }
}
