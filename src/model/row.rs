//! What one feature's bins hold, before and after they are reduced.

use std::ops::Range;

use super::Label;

/// The part of one signal record that lies in one bin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probe {
    pub value: f64,
    pub bases: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// There is no such place.
    Absent,
    /// Final already, as a count is.
    Number(f64),
    /// These of the row's probes, in genomic order.
    Probes(Range<usize>),
}

/// One feature's cells, from the most upstream bin. One of these is reused for many features.
#[derive(Default)]
pub struct BinnedRow {
    /// Each cell with the number of bins in a row that hold it. One record often spans many
    /// bins, and is then reduced, formatted and parsed only once.
    pub runs: Vec<(Cell, usize)>,
    pub probes: Vec<Probe>,
}

impl BinnedRow {
    pub fn clear(&mut self) {
        self.runs.clear();
        self.probes.clear();
    }
}

/// Which feature and track a row belongs to.
#[derive(Clone, Debug)]
pub struct RowKey {
    pub track: Label,
    pub group: Label,
    pub row: u64,
}

/// Reduced rows of equal width, one value per bin.
#[derive(Default)]
pub struct Matrix {
    pub keys: Vec<RowKey>,
    pub values: Vec<f64>,
}

impl Matrix {
    pub fn bins(&self) -> usize {
        self.values.len().checked_div(self.keys.len()).unwrap_or(0)
    }
}

/// One bin across features. What was not asked for, or does not exist, is NaN.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    /// Features with a value in the bin.
    pub count: u64,
    pub deviation: f64,
    pub standard_error: f64,
    /// The 95% interval.
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    pub const NONE: Self = Self {
        value: f64::NAN,
        count: 0,
        deviation: f64::NAN,
        standard_error: f64::NAN,
        low: f64::NAN,
        high: f64::NAN,
    };
}

/// The answer for one track and group.
pub struct Profile {
    pub track: Label,
    pub group: Label,
    pub bins: Vec<Estimate>,
    /// One for each bin after a null test, and otherwise none.
    pub chance: Vec<Chance>,
}

impl Profile {
    pub fn values(&self) -> Vec<f64> {
        self.bins.iter().map(|estimate| estimate.value).collect()
    }
}

/// What chance alone gives in one bin.
#[derive(Clone, Copy, Debug)]
pub struct Chance {
    pub center: f64,
    /// A band that holds 95% of chance profiles in all bins at once.
    pub low: f64,
    pub high: f64,
    /// Adjusted for the number of bins.
    pub p: f64,
}
