//! A line for each feature and bin, or for each probe: a row's leading columns, then
//! `bin value bases`.
//!
//! | Cell | `value` | `bases` |
//! |---|---|---|
//! | `2.3:5` | 2.3 | 5 |
//! | `2.3` | 2.3 | NA |
//! | `.` | NA | 0 |
//! | `NA` | NA | NA |

mod gather;

pub use self::gather::read;
use super::rows::Rows;
use crate::input::source::Source;
use crate::model::row::{BinnedRow, Cell};
use crate::model::value;
use crate::output::Output;
use crate::stream::bins::{self, Row};
use crate::stream::cells;
use crate::support::error::Result;
use crate::support::workers::Workers;

pub fn write(source: Source, output: &mut Output, workers: &Workers) -> Result<()> {
    let rows = Rows::open(source)?;
    let numbers = rows.bin_numbers();
    output.write(&rows.header)?;
    output.write(bins::column_names(["bin", "value", "bases"]).as_bytes())?;
    rows.convert(workers, move |row, text| write_row(&row, &numbers, text), |it| output.write(&it))
}

fn write_row(row: &Row, numbers: &[i64], text: &mut Vec<u8>) -> Result<usize> {
    let mut binned = BinnedRow::default();
    cells::read_probes(row.cells, &mut binned)?;
    let cells = binned.runs.iter().flat_map(|(cell, bins)| std::iter::repeat_n(cell, *bins));
    for (cell, &bin) in cells.clone().zip(numbers) {
        let mut line = |value: f64, bases: f64| {
            text.extend_from_slice(row.leading);
            for number in [bin as f64, value, bases] {
                text.push(b'\t');
                value::write(text, number);
            }
            text.push(b'\n');
        };
        match cell {
            Cell::Absent => line(f64::NAN, f64::NAN),
            Cell::Number(number) => line(*number, f64::NAN),
            Cell::Probes(range) if range.is_empty() => line(f64::NAN, 0.0),
            Cell::Probes(range) => {
                binned.probes[range.clone()].iter().for_each(|it| line(it.value, it.bases as f64));
            }
        }
    }
    Ok(cells.count())
}
