//! Chooses the colour map and range of each panel's image, and turns its values into colours.

use super::color::Color;
use super::color_map::ColorMap;
use super::figure::{Figure, Panel};
use super::scale::{Interval, Limits};
use super::{pixels, render};
use crate::support::error::Result;
use crate::support::workers::Workers;

/// The default range is chosen from a picture that is at most this many pixels wide.
const MAX_PIXEL_COLUMNS: usize = 1000;
/// The default range leaves out this fraction of the pixels at each end.
const OUTLIER_FRACTION: f64 = 0.01;
/// A range gets the blue-red map if it reaches more than this fraction as far on one side of 0 as
/// on the other.
const DIVERGING_RATIO: f64 = 0.1;

#[derive(PartialEq)]
pub struct ColorScale {
    pub map: ColorMap,
    pub range: Interval,
    pub no_data_color: Color,
    /// The gradient of the colour bar, as a PNG image that is one pixel high.
    pub bar_image: Vec<u8>,
}

/// Returns a scale for each panel, or none if the figure has no image. The panels that were given
/// no range share one, unless the scales are free.
///
/// Averaging cells into pixels narrows the spread of their values, so the range is chosen from a
/// picture that is at most `pixel_rows` high, and not from the cells.
pub fn color_scales(
    figure: &Figure,
    pixel_rows: usize,
    workers: &Workers,
) -> Result<Vec<ColorScale>> {
    let Some(source) = &figure.image_rows else { return Ok(Vec::new()) };
    let options = &figure.style.heatmap;
    let limits_of = |(index, panel): (usize, &Panel)| {
        options.color_limits.get(index, &panel.name).copied().unwrap_or_default()
    };
    let limits: Vec<_> = figure.panels.iter().enumerate().map(limits_of).collect();
    let panels_per_range = if figure.style.free_scales { 1 } else { limits.len() };
    let mut scales = Vec::new();
    for (panels, limits) in
        figure.panels.chunks(panels_per_range).zip(limits.chunks(panels_per_range))
    {
        let mut values = Vec::new();
        for (panel, _) in panels.iter().zip(limits).filter(|(_, limits)| !limits.are_complete()) {
            let heights = pixels::block_heights(&panel.blocks, pixel_rows, 1);
            for (block, height) in panel.blocks.iter().zip(heights) {
                let pixels = pixels::shrink(source, *block, (MAX_PIXEL_COLUMNS, height), workers)?;
                values.extend(pixels.values.into_iter().filter(|value| value.is_finite()));
            }
        }
        let default = default_range(values);
        for (panel, limits) in panels.iter().zip(limits) {
            let chosen_map = options.color_maps.get(scales.len(), &panel.name);
            let (map, range) = choose_map_and_range(chosen_map, *limits, default);
            let no_data_color = options.no_data_color.unwrap_or_else(|| map.no_data_color());
            let colors: Vec<_> = map.colors.iter().map(|color| color.0).collect();
            let bar_image = render::encode_png(&colors, colors.len(), None)?;
            scales.push(ColorScale { map, range, no_data_color, bar_image });
        }
    }
    Ok(scales)
}

impl ColorScale {
    /// Cuts the range into `levels` equal parts, and returns the index of the part that is nearest
    /// to the value. NaN has no level.
    pub fn level(&self, value: f32, levels: usize) -> Option<usize> {
        let level = (self.range.fraction_at(value.into()) * levels as f64) as usize;
        (!value.is_nan()).then_some(level.min(levels - 1))
    }

    /// Colours these pixels, and encodes them as a PNG image.
    pub fn image(&self, pixels: &[f32], width: usize) -> Result<Vec<u8>> {
        let colors = &self.map.colors;
        let color_of = |value: &f32| {
            self.level(*value, colors.len()).map_or(self.no_data_color, |level| colors[level]).0
        };
        render::encode_png(&Vec::from_iter(pixels.iter().map(color_of)), width, None)
    }
}

/// Fills in whichever of the map and the range was not given. The white middle of the blue-red map
/// always stands for 0, unless the user asks for both that map and a lopsided range.
fn choose_map_and_range(
    map: Option<&ColorMap>,
    limits: Limits,
    default: Interval,
) -> (ColorMap, Interval) {
    let range @ Interval { low, high } = limits.or(default);
    let is_free = limits == Limits::default();
    let has_both_signs = (-low).min(high) > DIVERGING_RATIO * (-low).max(high);
    let map = match map {
        Some(map) => map.clone(),
        None if has_both_signs && (is_free || low == -high) => ColorMap::blue_red(),
        None => ColorMap::viridis(),
    };
    if map.is_centered && is_free {
        let magnitude = high.max(-low);
        return (map, Interval { low: -magnitude, high: magnitude });
    }
    (map, range)
}

/// Returns the range of all values but the outliers, widened to round numbers.
fn default_range(mut values: Vec<f32>) -> Interval {
    const MAX_STEPS: usize = 12;
    /// An end that passes a round number by less than this many steps is not widened to the next.
    const TOLERANCE: f64 = 1e-4;
    let outliers = (OUTLIER_FRACTION * values.len() as f64) as usize;
    let mut percentiles = Vec::new();
    if let Some(last) = values.len().checked_sub(1) {
        for rank in [outliers, last - outliers] {
            percentiles.push(*values.select_nth_unstable_by(rank, f32::total_cmp).1);
        }
    }
    // In a sparse signal both percentiles are equal, and the outliers are all there is to see.
    let covered = if percentiles.first() == percentiles.last() { values } else { percentiles };
    let range = Interval::enclosing(covered.into_iter().map(f64::from));
    let step = range.round_step(MAX_STEPS);
    Interval {
        low: (range.low / step + TOLERANCE).floor() * step,
        high: (range.high / step - TOLERANCE).ceil() * step,
    }
}
