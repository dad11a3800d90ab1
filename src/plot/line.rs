//! One curve as a panel draws it: its stretches between gaps, and its bands.

use super::dataset::Curve;
use super::options::Band;
use super::palette::Pen;
use crate::model::profile::Estimate;

pub struct Line<'a> {
    /// An index into the figure's `series`.
    pub series: usize,
    pub pen: Pen,
    pub curve: &'a Curve,
    pub group_size: Option<usize>,
}

/// A point on a band. A plain line has its value as both `low` and `high`.
#[derive(Clone, Copy)]
pub struct BandPoint {
    /// The position as a fraction of the x axis.
    pub position: f64,
    pub low: f64,
    pub high: f64,
}

pub type Runs = Vec<Vec<BandPoint>>;

impl Line<'_> {
    /// Splits the line at the bins that have no value.
    pub fn runs(&self) -> Runs {
        self.runs_of(|bin| [bin.value; 2])
    }

    /// Returns the stretches of the line that rest on more than a single row.
    pub fn firm_runs(&self) -> Runs {
        self.runs_of(|bin| [if self.rests_on_one_row(bin) { f64::NAN } else { bin.value }; 2])
    }

    pub fn has_faint_bins(&self) -> bool {
        self.curve.bins.iter().any(|bin| self.rests_on_one_row(bin))
    }

    pub fn runs_down_to_zero(&self) -> Runs {
        self.runs_of(|bin| [0.0, bin.value])
    }

    pub fn band_runs(&self, band: Band) -> Runs {
        self.runs_of(|bin| band.limits(bin))
    }

    pub fn null_band_runs(&self) -> Runs {
        unbroken_runs(&Vec::from_iter(self.curve.null_band.iter().map(|bin| [bin.low, bin.high])))
    }

    /// Yields the values, and the limits of the band and of the null band.
    pub fn drawn_values(&self, band: Band) -> impl Iterator<Item = f64> {
        let Curve { bins, null_band, .. } = self.curve;
        let limits = bins.iter().flat_map(move |bin| band.limits(bin));
        let null_limits = null_band.iter().flat_map(|bin| [bin.low, bin.high]);
        bins.iter().map(|bin| bin.value).chain(limits).chain(null_limits)
    }

    fn rests_on_one_row(&self, bin: &Estimate) -> bool {
        bin.count == 1 && self.group_size.is_some_and(|size| size > 1)
    }

    fn runs_of(&self, limits: impl Fn(&Estimate) -> [f64; 2]) -> Runs {
        unbroken_runs(&Vec::from_iter(self.curve.bins.iter().map(limits)))
    }
}

/// Takes each bin's low and high limits, and returns the runs of bins that have both. A bin is one
/// point at its middle, except that a run of one bin spans its width, or else it would not show.
fn unbroken_runs(limits: &[[f64; 2]]) -> Runs {
    let bin_width = 1.0 / limits.len() as f64;
    let mut points = Vec::new();
    for (bin, &[low, high]) in limits.iter().enumerate() {
        points.push(BandPoint { position: (bin as f64 + 0.5) * bin_width, low, high });
    }
    let mut runs = Vec::new();
    for run in points.split(|point| !point.low.is_finite() || !point.high.is_finite()) {
        match *run {
            [] => {}
            [point] => runs.push(vec![
                BandPoint { position: point.position - bin_width / 2.0, ..point },
                BandPoint { position: point.position + bin_width / 2.0, ..point },
            ]),
            _ => runs.push(run.to_vec()),
        }
    }
    runs
}
