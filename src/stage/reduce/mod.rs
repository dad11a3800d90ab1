//! The reduce stage: turns the probes of each bin into one value for each feature and bin.

pub mod advice;
mod methods;
mod rows;

pub use self::methods::{Method, Weight, unrounded};
use self::methods::{Statistic, interpolate};
pub use self::rows::{Rescaling, RowCounts, Thresholds};
use crate::model::row::{Probe, RepeatCell, RowBuilder};
use crate::model::track::TrackName;
use crate::model::value;

#[derive(Clone, Copy, Default)]
pub struct ReduceSettings {
    /// The default is the median.
    pub method: Option<Method>,
    /// By default a probe is weighted by its number of bases.
    pub weight: Option<Weight>,
    /// The values are base-2 logarithms, so statistics are computed on 2 to their power.
    pub log2: bool,
    /// Gaps of NA within a row are filled by linear interpolation.
    pub smooth: bool,
    pub thresholds: Thresholds,
    pub rescaling: Option<Rescaling>,
    /// Each bin's statistic stays in double precision, which no stream can carry.
    pub is_unrounded: bool,
    /// A bin with no probe is NA even for a sum or a count, which would otherwise be 0.
    pub empty_is_na: bool,
}

/// Builds one row of values, by reducing each cell as it arrives.
#[derive(Clone)]
pub struct Reducer {
    settings: ReduceSettings,
    statistic: Statistic,
    values: Vec<f64>,
    has_numbers: bool,
}

impl Reducer {
    pub fn new(settings: ReduceSettings) -> Self {
        let statistic = Statistic {
            method: settings.method.unwrap_or_default(),
            weight: settings.weight.unwrap_or_default(),
            log2: settings.log2,
            is_unrounded: settings.is_unrounded,
            empty_is_na: settings.empty_is_na,
        };
        Self { settings, statistic, values: Vec::new(), has_numbers: false }
    }

    /// Applies thresholds, smoothing and rescaling, in that order. Returns the value of each bin,
    /// or `None` if the row fails a threshold.
    pub fn finish(&mut self, track: &TrackName, counts: &mut RowCounts) -> Option<&mut [f64]> {
        let ReduceSettings { log2, thresholds, rescaling, .. } = self.settings;
        let values = &mut self.values[..];
        counts.has_numbers |= self.has_numbers;
        let is_kept = thresholds.are_met_by(values, log2);
        if thresholds != Thresholds::default() {
            counts.record_track(track, is_kept);
        }
        if !is_kept {
            counts.dropped += 1;
            return None;
        }
        if self.settings.smooth {
            smooth(values, log2);
        }
        counts.kept += 1;
        if let Some(rescaling) = rescaling
            && !rows::rescale(values, rescaling, log2)
        {
            counts.unscalable += 1;
        }
        Some(values)
    }
}

impl RowBuilder for Reducer {
    fn clear(&mut self) {
        self.values.clear();
    }

    #[inline]
    fn push_number(&mut self, number: f64) {
        self.has_numbers |= !number.is_nan();
        self.values.push(number);
    }

    #[inline(always)]
    fn push_probes(&mut self, probes: impl Iterator<Item = Probe>) {
        self.values.push(methods::reduce(probes, &self.statistic));
    }

    #[inline(always)]
    fn push_probe_list(&mut self, probes: &mut [Probe]) {
        self.values.push(methods::reduce_in_place(probes, &self.statistic));
    }

    fn reverse(&mut self) {
        self.values.reverse();
    }
}

impl RepeatCell for Reducer {
    #[inline(always)]
    fn repeat_last(&mut self, bins: usize) {
        self.values.repeat_last(bins);
    }
}

/// Fills each run of NA that has a value on both sides, by linear interpolation.
fn smooth(values: &mut [f64], log2: bool) {
    let mut last_known: Option<usize> = None;
    for known in 0..values.len() {
        if !values[known].is_nan()
            && let Some(before) = last_known.replace(known)
        {
            for gap in before + 1..known {
                let fraction = (gap - before) as f64 / (known - before) as f64;
                values[gap] =
                    value::round(interpolate(values[before], values[known], fraction, log2));
            }
        }
    }
}
