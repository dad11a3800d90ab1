//! The pictures of plotProfile and plotHeatmap, which `plot` draws as it does those of `agg-plot`.

mod contents;
mod flags;
mod style;

pub use self::flags::{
    END_LABEL, HEATMAP_SECTION, OUTPUT, PER_GROUP, PROFILE_SECTION, REF_POINT_LABEL, SECTION,
    START_LABEL,
};
use super::averages::Averages;
use crate::cli::Arguments;
use crate::frontends::deeptools::matrix::Matrix;
use crate::plot::dataset::Dataset;
use crate::plot::options::{Band, Interpolation};
use crate::plot::{self, FigureOptions, Interval, Limits, percentile};
use crate::support::error::Result;
use crate::support::workers::Workers;

/// The default colour scale spans these percentiles of the matrix.
const COLOR_PERCENTILES: [f64; 2] = [1.0, 98.0];
/// The percentiles of a matrix with more values than this come from evenly spaced rows.
const MAX_VALUES_FOR_PERCENTILES: usize = 2 << 20;
/// By default, a heatmap with more bins than this is smoothed.
const MAX_UNSMOOTHED_BINS: usize = 1000;

pub struct Picture {
    style: FigureOptions,
    /// `None` leaves the choice to the number of bins.
    interpolation: Option<Interpolation>,
}

impl Picture {
    pub fn for_profile(arguments: &Arguments) -> Result<Self> {
        Ok(Self { style: style::for_profile(arguments)?, interpolation: None })
    }

    pub fn for_heatmap(arguments: &Arguments) -> Result<Self> {
        let interpolation = arguments.choice(&flags::INTERPOLATION)?.flatten();
        Ok(Self { style: style::for_heatmap(arguments)?, interpolation })
    }

    /// Whether the averages must come with their standard deviations and errors.
    pub fn needs_spread(&self) -> bool {
        self.style.band != Band::None
    }

    /// Returns the bytes of the file.
    pub fn draw(
        &self,
        matrix: &Matrix,
        averages: &Averages,
        is_sorted_by_length: bool,
        workers: &Workers,
    ) -> Result<Vec<u8>> {
        let mut style = self.style.clone();
        let data = contents::dataset(matrix, averages, &style, is_sorted_by_length);
        if style.heatmap.parts.heatmap {
            let is_wide = matrix.samples.iter().any(|sample| sample.bins > MAX_UNSMOOTHED_BINS);
            let default = if is_wide { Interpolation::Bilinear } else { Interpolation::Nearest };
            style.heatmap.interpolation = self.interpolation.unwrap_or(default);
            complete_color_limits(&mut style.heatmap.color_limits.in_turn, &data);
        }
        plot::draw_at_any_size(&data, &style, workers)
    }
}

fn complete_color_limits(limits: &mut [Limits], data: &Dataset) {
    if limits.iter().all(|limits| limits.are_complete()) {
        return;
    }
    let mut values = data.sample_values(MAX_VALUES_FOR_PERCENTILES);
    let [low, high] = COLOR_PERCENTILES.map(|percent| percentile(&mut values, percent));
    // In a sparse signal both percentiles are equal, and the outliers are all there is to see.
    let range = Interval::enclosing(if low < high { vec![low, high] } else { values }.into_iter());
    let default = rounded(range);
    for limits in limits {
        let Interval { low, high } = limits.or(default);
        *limits = Limits { low: Some(low), high: Some(high) };
    }
}

/// Rounds both ends to the third significant digit of the range's length, since they are labels.
fn rounded(Interval { low, high }: Interval) -> Interval {
    let step = 10f64.powf((high - low).log10().floor() - 2.0);
    Interval { low: (low / step).round() * step, high: (high / step).round() * step }
}
