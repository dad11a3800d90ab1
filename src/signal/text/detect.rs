//! The format of a text signal, from its first rows.

use super::wig;
use crate::input::cell;
use crate::input::fields::{Fields, width};
use crate::input::table::Table;
use crate::signal::{Format, Settings};
use crate::support::error::{Error, Result, quote};

pub fn format(table: &Table, settings: &Settings) -> Result<Format> {
    if is_wig(table) {
        return Ok(Format::Wig);
    }
    let rows = table.sample();
    let is_interval = |row: &Fields| {
        let position = |index: usize| cell::coordinate(row.get(index)?, "").ok();
        position(1).zip(position(2)).is_some_and(|(start, end)| start < end)
    };
    let has_no_score =
        |row: &Fields| row.get(3).is_some_and(|it| !cell::is_number(it) && !cell::is_missing(it));
    match usual_width(&rows) {
        2 => Ok(Format::Density),
        3 if settings.probe_width > 0 || !rows.iter().all(is_interval) => Ok(Format::Sgr),
        4 if !rows.iter().all(has_no_score) => Ok(Format::BedGraph),
        _ => {
            let row = quote(&rows.first().map_or(Vec::new(), |row| row.join(&b' ')));
            let problem = format!("{row} does not look like sgr, bedGraph, density or wig");
            let remedy = "if this is the annotation, the arguments are swapped; if not, give --signal-format";
            Err(Error::data(problem)
                .with_hint(remedy)
                .at_line(&table.file, table.dialect.first_row))
        }
    }
}

pub fn is_wig(table: &Table) -> bool {
    table.opening_lines().any(wig::is_declaration)
}

/// The width of most rows, so that an odd one is reported where it stands. An empty last field
/// counts if other rows fill it.
fn usual_width(rows: &[Fields]) -> usize {
    let widest = rows.iter().map(|row| width(row)).max().unwrap_or(0);
    let mut widths: Vec<_> = rows.iter().map(|row| row.len().min(widest)).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(0)
}
