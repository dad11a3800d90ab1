//! The probes of each bin into one value per feature and bin.

mod methods;
mod rows;

use self::methods::between;
pub use self::rows::{Rescaling, Tally, Thresholds};
use crate::model::row::{BinnedRow, Cell, Probe};
use crate::model::{Label, value};
use crate::support::Choice;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Median,
    Mean,
    Sum,
    Min,
    Max,
    Range,
    Deviation,
    Count,
    Bases,
}

impl Choice for Method {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("median", Self::Median),
        ("mean", Self::Mean),
        ("sum", Self::Sum),
        ("min", Self::Min),
        ("max", Self::Max),
        ("range", Self::Range),
        ("stddev", Self::Deviation),
        ("count", Self::Count),
        ("bases", Self::Bases),
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Weight {
    #[default]
    Bases,
    Probes,
}

impl Choice for Weight {
    const CHOICES: &'static [(&'static str, Self)] =
        &[("bases", Self::Bases), ("probes", Self::Probes)];
}

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub method: Method,
    pub weight: Weight,
    /// The values are logarithms.
    pub log2: bool,
    pub smooth: bool,
    pub thresholds: Thresholds,
    pub rescaling: Option<Rescaling>,
}

pub struct Reducer {
    settings: Settings,
    scratch: Vec<Probe>,
    pub tally: Tally,
}

impl Reducer {
    pub fn new(settings: Settings) -> Self {
        Self { settings, scratch: Vec::new(), tally: Tally::default() }
    }

    /// Appends a value per bin and gives them, unless the thresholds leave the row out.
    pub fn reduce<'a>(
        &mut self,
        track: &Label,
        row: &BinnedRow,
        values: &'a mut Vec<f64>,
    ) -> Option<&'a [f64]> {
        let first = values.len();
        for (cell, bins) in &row.runs {
            let value = match cell {
                Cell::Absent => f64::NAN,
                Cell::Number(number) => *number,
                Cell::Probes(range) => value::round(self.reduce_cell(&row.probes[range.clone()])),
            };
            values.extend(std::iter::repeat_n(value, *bins));
        }
        let Settings { log2, thresholds, rescaling, .. } = self.settings;
        let is_admitted = thresholds.admit(&values[first..], log2);
        if thresholds != Thresholds::default() {
            self.tally.notice(track, is_admitted);
        }
        if !is_admitted {
            values.truncate(first);
            self.tally.dropped += 1;
            return None;
        }
        let values = &mut values[first..];
        if self.settings.smooth {
            smooth(values, log2);
        }
        self.tally.kept += 1;
        self.tally.unscalable +=
            usize::from(rescaling.is_some_and(|it| !rows::rescale(values, it, log2)));
        Some(values)
    }
}

/// Fills each run of NA that has a value on both sides.
fn smooth(values: &mut [f64], log2: bool) {
    let mut last_known: Option<usize> = None;
    for known in 0..values.len() {
        if !values[known].is_nan()
            && let Some(before) = last_known.replace(known)
        {
            for gap in before + 1..known {
                let share = (gap - before) as f64 / (known - before) as f64;
                values[gap] = value::round(between(values[before], values[known], share, log2));
            }
        }
    }
}
