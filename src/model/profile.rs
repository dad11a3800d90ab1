//! The result of a run: one estimate for each bin, across features.

use super::Label;
use super::feature::{Anchor, NullShift};
use super::track::TrackName;

/// The profile of one track over one group of features.
pub struct Profile {
    pub track: TrackName,
    pub group: Label,
    pub shift: NullShift,
    pub bins: Vec<Estimate>,
    /// How the values that were summarized differ, which a flat profile does not show.
    pub variation: Variation,
    /// A null test gives one entry for each bin. Without a test this is empty.
    pub null_band: Vec<NullBand>,
}

impl Profile {
    /// A profile of features in their real places, with no null test.
    pub fn new(track: TrackName, group: Label, bins: Vec<Estimate>) -> Self {
        let (shift, variation) = (NullShift::NONE, Variation::None);
        Self { track, group, shift, bins, variation, null_band: Vec::new() }
    }

    pub fn values(&self) -> Vec<f64> {
        self.bins.iter().map(|estimate| estimate.value).collect()
    }
}

/// What is known about a set of profiles, for the labels of their axes.
#[derive(Clone, Default)]
pub struct Caption {
    /// This says what the values are, as in "Mean reads per bin".
    pub measure: Option<Label>,
    pub anchor: Option<Anchor>,
}

/// The most that some rows differ in, apart from their missing values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variation {
    None,
    /// Each row is flat, but not all have the same level.
    BetweenRows,
    WithinRows,
}

/// The statistics of one bin. A figure that was not asked for, or does not exist, is NaN.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    /// The number of features that have a value in the bin.
    pub count: u64,
    pub standard_deviation: f64,
    pub standard_error: f64,
    /// The ends of the 95% confidence interval.
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    pub const NONE: Self = Self {
        value: f64::NAN,
        count: 0,
        standard_deviation: f64::NAN,
        standard_error: f64::NAN,
        low: f64::NAN,
        high: f64::NAN,
    };
}

/// What the shifted profiles of a null test give in one bin.
#[derive(Clone, Copy, Debug)]
pub struct NullBand {
    pub center: f64,
    /// The band holds 95% of the shifted profiles in all bins at once.
    pub low: f64,
    pub high: f64,
    /// The p-value of the observed profile, adjusted for the number of bins.
    pub p: f64,
}
