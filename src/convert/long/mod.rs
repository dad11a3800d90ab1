//! Converts to and from the long format, which has one line for each feature and bin, or for each
//! probe in a bin. A line has the leading columns of its row, and then `bin`, `value` and `bases`.
//!
//! | Cell | Meaning | `value` | `bases` |
//! |---|---|---|---|
//! | `2.3:5` | a probe | 2.3 | 5 |
//! | `2.3` | a reduced value | 2.3 | NA |
//! | `.` | a bin with no probes | NA | 0 |
//! | `NA` | an absent bin | NA | NA |

mod import;

use std::sync::Arc;

pub use self::import::read;
use crate::input::source::Source;
use crate::model::row::{BinnedRow, Cell};
use crate::model::value;
use crate::output::Output;
use crate::stream::bins::{self, Row};
use crate::stream::bins_reader::{BinsReader, ChunkParser};
use crate::stream::cells::{self, MAX_NUMBER_BYTES};
use crate::stream::consistency::ShardsNeeded;
use crate::stream::description::SplicedLengths;
use crate::stream::long_rows::CellKind;
use crate::support::error::Result;
use crate::support::memory;
use crate::support::messages::{self, counted};
use crate::support::workers::Workers;

pub fn write(source: Source, output: &mut Output, workers: &Workers) -> Result<()> {
    let mut reader = BinsReader::with_cells(source, CellKind::Probes)?;
    let header = reader.find_header()?;
    output.write(&header)?;
    let bin_numbers: Arc<[i64]> = reader.check.bin_numbers().into();
    output.write(bins::column_names(["bin", "value", "bases"]).as_bytes())?;
    let new_parser =
        move |_: &_| LongText { bin_numbers: Arc::clone(&bin_numbers), ..LongText::default() };
    let mut lengths = SplicedLengths::default();
    header.split(|byte| *byte == b'\n').for_each(|line| lengths.read(line));
    let written_lengths = lengths.listed.len();
    reader.read(workers, ShardsNeeded::All, new_parser, |lines| {
        lengths.add(lines.spliced_lengths);
        output.write(&lines.text)
    })?;
    if lengths.listed.len() > written_lengths {
        messages::note(format_args!(
            "the long layout has one header, so the lengths of {} are lost; give agg-plot \
             --sort length the original rows",
            counted(lengths.listed.len() - written_lengths, "spliced feature")
        ));
    }
    Ok(())
}

/// The output for one chunk of the input.
#[derive(Default)]
struct LongText {
    bin_numbers: Arc<[i64]>,
    text: Vec<u8>,
    spliced_lengths: SplicedLengths,
}

impl ChunkParser for LongText {
    fn row(&mut self, row: Row) -> Result<usize> {
        write_row(&row, &self.bin_numbers, &mut self.text)
    }

    fn header(&mut self, line: &[u8]) {
        self.spliced_lengths.read(line);
    }
}

/// Appends the row's lines to `text`, and returns its number of bins.
fn write_row(row: &Row, bin_numbers: &[i64], text: &mut Vec<u8>) -> Result<usize> {
    let mut binned = BinnedRow::default();
    memory::reserve(&mut binned.probes, cells::count_probes(row.cells))?;
    cells::read_probes(row.cells, &mut binned)?;
    let cells = binned.runs.iter().flat_map(|(cell, bins)| std::iter::repeat_n(cell, *bins));
    for (cell, &bin) in cells.clone().zip(bin_numbers) {
        let mut write_line = |value: f64, bases: f64| -> Result<()> {
            memory::reserve(text, row.leading.len() + 1 + 3 * MAX_NUMBER_BYTES)?;
            text.extend_from_slice(row.leading);
            for number in [bin as f64, value, bases] {
                text.push(b'\t');
                value::write(text, number);
            }
            text.push(b'\n');
            Ok(())
        };
        match cell {
            Cell::Absent => write_line(f64::NAN, f64::NAN)?,
            Cell::Number(number) => write_line(*number, f64::NAN)?,
            Cell::Probes(range) if range.is_empty() => write_line(f64::NAN, 0.0)?,
            Cell::Probes(range) => {
                for probe in &binned.probes[range.clone()] {
                    write_line(probe.value, probe.bases as f64)?;
                }
            }
        }
    }
    Ok(cells.count())
}
