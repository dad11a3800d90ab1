//! The cells of one row, to and from text.

use std::iter;

use memchr::memchr;

use super::recent::{RECENT, repeat};

use crate::input::cell;
use crate::input::fields::Prefix;
use crate::model::row::{BinnedRow, Cell, Probe};
use crate::model::value;
use crate::support::error::{Error, Result, quote};

/// Appends each cell after a tab, and ends the line.
pub fn write_probes(text: &mut Vec<u8>, row: &BinnedRow) {
    let runs = row.runs.iter().map(|(cell, bins)| (cell, *bins));
    RECENT.with_borrow_mut(|recent| {
        write_runs(text, runs, |text, cell| match cell {
            Cell::Absent => text.extend_from_slice(b"NA"),
            Cell::Number(number) => recent.write(text, *number),
            Cell::Probes(range) if range.is_empty() => text.push(b'.'),
            Cell::Probes(range) => {
                for probe in &row.probes[range.clone()] {
                    recent.write(text, probe.value);
                    text.push(b':');
                    recent.write(text, probe.bases as i64 as f64);
                    text.push(b',');
                }
                text.pop();
            }
        })
    });
}

/// Appends each value after a tab, and ends the line.
pub fn write_values(text: &mut Vec<u8>, values: &[f64]) {
    let runs = values.chunk_by(f64::eq).map(|run| (run[0], run.len()));
    RECENT
        .with_borrow_mut(|recent| write_runs(text, runs, |text, value| recent.write(text, value)));
}

fn write_runs<T>(
    text: &mut Vec<u8>,
    runs: impl Iterator<Item = (T, usize)>,
    mut write: impl FnMut(&mut Vec<u8>, T),
) {
    for (cell, bins) in runs {
        let start = text.len();
        text.push(b'\t');
        write(text, cell);
        repeat(text, start, bins - 1);
    }
    text.push(b'\n');
}

pub fn read_probes(text: &[u8], row: &mut BinnedRow) -> Result<()> {
    row.clear();
    let BinnedRow { runs, probes } = row;
    read_runs(
        text,
        |cell, bins| runs.push((cell, bins)),
        |rest| {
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
        },
    )
}

/// Appends the values of a reduced row.
pub fn read_values(text: &[u8], values: &mut Vec<f64>) -> Result<()> {
    read_runs(
        text,
        |value, bins| values.extend(iter::repeat_n(value, bins)),
        |rest| {
            if let Some((value, length)) = value::parse_prefix(rest)
                && is_boundary(&rest[length..])
            {
                return Ok((value, length));
            }
            match first_field(rest) {
                field if field == b"." || field.contains(&b':') => Err(bad_cell(
                    field,
                    "is not reduced yet; pass the rows through agg-reduce first",
                )),
                field if is_absent(field) => Ok((f64::NAN, field.len())),
                field => Err(bad_cell(field, "is not a finite number or NA; correct it")),
            }
        },
    )
}

/// `read` gives the cell that some text starts with, and its length. `take` gets each cell and
/// the number of times that it stands in a row.
fn read_runs<T>(
    mut rest: &[u8],
    mut take: impl FnMut(T, usize),
    mut read: impl FnMut(&[u8]) -> Result<(T, usize)>,
) -> Result<()> {
    loop {
        let (cell, length) = read(rest)?;
        let Some((_, mut after)) = rest.split_at_checked(length + 1) else {
            take(cell, 1);
            return Ok(());
        };
        let (text, mut bins) = (Prefix::new(rest, length + 1), 1);
        while let Some(further) = text.strip(after) {
            (after, bins) = (further, bins + 1);
        }
        take(cell, bins);
        rest = after;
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
