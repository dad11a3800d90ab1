//! The cells of one row, to and from text.
//!
//! One record often spans many bins, so a cell that repeats its neighbour is formatted, and
//! parsed, only once.

use memchr::memchr;

use crate::input::cell;
use crate::model::row::{BinnedRow, Cell, Probe};
use crate::model::value;
use crate::support::error::{Error, Result, quote};

/// Appends each cell after a tab, and ends the line.
pub fn write_probes(text: &mut Vec<u8>, row: &BinnedRow) {
    write_runs(text, &row.cells, Cell::eq, |text, cell| match cell {
        Cell::Absent => text.extend_from_slice(b"NA"),
        Cell::Number(number) => value::write(text, *number),
        Cell::Probes(range) if range.is_empty() => text.push(b'.'),
        Cell::Probes(range) => {
            for probe in &row.probes[range.clone()] {
                value::write(text, probe.value);
                text.push(b':');
                value::write_integer(text, probe.bases);
                text.push(b',');
            }
            text.pop();
        }
    });
}

/// Appends each value after a tab, and ends the line.
pub fn write_values(text: &mut Vec<u8>, values: &[f64]) {
    write_runs(text, values, f64::eq, |text, number| value::write(text, *number));
}

fn write_runs<T>(
    text: &mut Vec<u8>,
    items: &[T],
    same: impl Fn(&T, &T) -> bool,
    write: impl Fn(&mut Vec<u8>, &T),
) {
    for run in items.chunk_by(|left, right| same(left, right)) {
        let start = text.len();
        text.push(b'\t');
        write(text, &run[0]);
        let written = start..text.len();
        for _ in 1..run.len() {
            text.extend_from_within(written.clone());
        }
    }
    text.push(b'\n');
}

pub fn read_probes(text: &[u8], row: &mut BinnedRow) -> Result<()> {
    row.clear();
    let BinnedRow { cells, probes } = row;
    read_runs(text, cells, |rest| {
        let first = probes.len();
        let mut at = 0;
        while let Some((value, length)) = value::parse_prefix(&rest[at..]) {
            let after = &rest[at + length..];
            if at == 0 && is_boundary(after) {
                return Ok((Cell::Number(value), length));
            }
            let Some((bases, digits)) = after.strip_prefix(b":").and_then(bases_prefix) else {
                break;
            };
            probes.push(Probe { value, bases });
            at += length + 1 + digits;
            match rest.get(at) {
                Some(b',') => at += 1,
                None | Some(b'\t') => return Ok((Cell::Probes(first..probes.len()), at)),
                Some(_) => break,
            }
        }
        match first_field(rest) {
            b"." => Ok((Cell::Probes(0..0), 1)),
            field if is_absent(field) => Ok((Cell::Absent, field.len())),
            field => {
                Err(bad_cell(field, "is not NA, '.', a number or value:bases,...; correct it"))
            }
        }
    })
}

/// Appends the values of a reduced row.
pub fn read_values(text: &[u8], values: &mut Vec<f64>) -> Result<()> {
    read_runs(text, values, |rest| {
        if let Some((value, length)) = value::parse_prefix(rest)
            && is_boundary(&rest[length..])
        {
            return Ok((value, length));
        }
        match first_field(rest) {
            field if field == b"." || field.contains(&b':') => {
                Err(bad_cell(field, "is not reduced yet; pass the rows through agg-reduce first"))
            }
            field if is_absent(field) => Ok((f64::NAN, field.len())),
            field => Err(bad_cell(field, "is not a finite number or NA; correct it")),
        }
    })
}

/// `read` gives the cell that some text starts with, and its length.
fn read_runs<T: Clone>(
    mut rest: &[u8],
    cells: &mut Vec<T>,
    mut read: impl FnMut(&[u8]) -> Result<(T, usize)>,
) -> Result<()> {
    loop {
        let (cell, length) = read(rest)?;
        let Some((text, after)) = rest.split_at_checked(length + 1) else {
            cells.push(cell);
            return Ok(());
        };
        rest = after;
        while let Some(after) = rest.strip_prefix(text) {
            cells.push(cell.clone());
            rest = after;
        }
        cells.push(cell);
    }
}

#[inline]
fn bases_prefix(text: &[u8]) -> Option<(u64, usize)> {
    let (bases, digits) = cell::digits_prefix(text)?;
    // A bin as long as the largest coordinate has a thirteenth digit.
    let (bases, digits) = match text.get(digits) {
        Some(digit @ b'0'..=b'9') => (10 * bases + i64::from(digit - b'0'), digits + 1),
        _ => (bases, digits),
    };
    (bases > 0).then_some((bases as u64, digits))
}

fn is_boundary(after: &[u8]) -> bool {
    matches!(after.first(), None | Some(b'\t'))
}

fn first_field(text: &[u8]) -> &[u8] {
    &text[..memchr(b'\t', text).unwrap_or(text.len())]
}

fn is_absent(field: &[u8]) -> bool {
    field == b"NA" || !field.is_empty() && cell::is_missing(field)
}

fn bad_cell(field: &[u8], problem: &str) -> Error {
    Error::data(format!("cell {} {problem}", quote(field)))
}
