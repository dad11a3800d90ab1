//! A heatmap's rows averaged into pixels, and the colours of those.

use std::ops::Range;

use super::Style;
use super::blocks::{Block, Heatmap};
use super::palette::ColorMap;
use super::render;
use super::rows::Rows;
use super::scale::Interval;
use crate::support::error::Result;

const SHADES: usize = 256;
const USUAL_WIDTH: usize = 1000;
/// The share of the pixels at each end that the colours need not reach.
const OUTLIERS: f64 = 0.01;

/// One track's pixels: for each block, its lines end to end.
pub type Pixels = Vec<Vec<f32>>;

#[derive(Clone, Copy)]
pub struct Shading {
    pub map: ColorMap,
    pub range: Interval,
    /// Whether any cell lies beyond that end of the range, or has no value.
    pub has_lower: bool,
    pub has_higher: bool,
    pub has_missing: bool,
}

/// Deals `lines` to the blocks by their rows, but gives each `least`.
pub fn heights(heatmap: &Heatmap, lines: usize, least: usize) -> Vec<usize> {
    let (mut lines, mut rows) = (lines, heatmap.rows.features.len());
    let mut sizes: Vec<_> = heatmap.blocks.iter().map(|it| it.features.len()).zip(0..).collect();
    sizes.sort_unstable();
    let mut heights = vec![0; sizes.len()];
    for (size, block) in sizes {
        heights[block] = (lines * size / rows).max(least);
        (lines, rows) = (lines.saturating_sub(heights[block]), rows - size);
    }
    heights
}

pub fn pixels(heatmap: &Heatmap, track: usize, width: usize, heights: &[usize]) -> Pixels {
    let of_block = |(block, height): (&Block, &usize)| {
        let mut pixels = Vec::with_capacity(width * height);
        for rows in covered(block.features.len(), *height) {
            let means = heatmap.rows.means(&block.features[rows], track);
            pixels.extend(covered(means.len(), width).map(|bins| mean(&means[bins])));
        }
        pixels
    };
    heatmap.blocks.iter().zip(heights).map(of_block).collect()
}

/// One for each track. Averaging narrows the values, so they suit a picture of so many lines.
pub fn shadings(heatmap: &Heatmap, lines: usize, style: &Style) -> Vec<Shading> {
    let Rows { tracks, features, bins, .. } = &heatmap.rows;
    let heights = heights(heatmap, features.len().min(lines), 1);
    let pixels = |track| pixels(heatmap, track, USUAL_WIDTH.min(*bins), &heights);
    let pixels: Vec<_> = (0..tracks.len()).map(pixels).collect();
    let together = if style.free_scales { 1 } else { tracks.len() };
    let shading = |(index, pixels)| {
        let tracks = index * together..(index + 1) * together;
        vec![Shading::new(pixels, Extremes::of(&heatmap.rows, tracks), style); together]
    };
    pixels.chunks(together).enumerate().flat_map(shading).collect()
}

/// Of the cells themselves, whatever averaging leaves of them.
struct Extremes {
    low: f32,
    high: f32,
    has_missing: bool,
}

impl Extremes {
    fn of(rows: &Rows, tracks: Range<usize>) -> Self {
        let (mut low, mut high, mut has_missing) = (f32::INFINITY, f32::NEG_INFINITY, false);
        for track in tracks {
            for feature in 0..rows.features.len() {
                for value in rows.values(feature, track).unwrap_or(&[f32::NAN]) {
                    (low, high) = (low.min(*value), high.max(*value));
                    has_missing |= value.is_nan();
                }
            }
        }
        Self { low, high, has_missing }
    }
}

/// The items that each pixel shows. Every item is in some pixel.
fn covered(items: usize, pixels: usize) -> impl Iterator<Item = Range<usize>> {
    (0..pixels).map(move |pixel| {
        if items > pixels {
            return pixel * items / pixels..(pixel + 1) * items / pixels;
        }
        let item = (2 * pixel + 1) * items / (2 * pixels);
        item..item + 1
    })
}

fn mean(values: &[f32]) -> f32 {
    let known = || values.iter().filter(|value| !value.is_nan());
    (known().map(|value| f64::from(*value)).sum::<f64>() / known().count() as f64) as f32
}

impl Shading {
    fn new(tracks: &[Pixels], extremes: Extremes, style: &Style) -> Self {
        let all = tracks.iter().flatten().flatten().copied();
        let usual = usual_range(all.filter(|value| !value.is_nan()).collect());
        let Interval { low, high } = style.color_range.unwrap_or(usual);
        let has_both_signs = (-low).min(high) > 0.1 * (-low).max(high);
        let fitting = if has_both_signs { ColorMap::BlueRed } else { ColorMap::Viridis };
        let reach = high.max(-low);
        // White must stand for 0, unless the user asks for both that map and another range.
        let (map, range) = match (style.color_map, style.color_range) {
            (Some(map), Some(range)) => (map, range),
            (None, Some(range)) => (if low == -high { fitting } else { ColorMap::Viridis }, range),
            (map, None) => match map.unwrap_or(fitting) {
                ColorMap::BlueRed => (ColorMap::BlueRed, Interval { low: -reach, high: reach }),
                map => (map, usual),
            },
        };
        Self {
            map,
            range,
            has_lower: extremes.low < range.low as f32,
            has_higher: extremes.high > range.high as f32,
            has_missing: extremes.has_missing,
        }
    }

    /// Which of so many equal parts of the range a value is in.
    pub fn level(&self, value: f32, levels: usize) -> Option<usize> {
        let level = (self.range.share(value.into()) * levels as f64) as usize;
        (!value.is_nan()).then_some(level.min(levels - 1))
    }

    pub fn image(&self, pixels: &[f32], width: usize) -> Result<Vec<u8>> {
        let colors = self.map.colors(SHADES);
        let color = |it: &f32| self.level(*it, SHADES).map_or(self.map.missing(), |at| colors[at]);
        render::encode(&pixels.iter().map(color).collect::<Vec<_>>(), width, None)
    }

    pub fn bar_image(&self) -> Result<Vec<u8>> {
        render::encode(&self.map.colors(SHADES), SHADES, None)
    }
}

/// All values but the outliers, widened to round numbers.
fn usual_range(mut values: Vec<f32>) -> Interval {
    let outliers = (OUTLIERS * values.len() as f64) as usize;
    let mut ends = Vec::new();
    if let Some(last) = values.len().checked_sub(1) {
        for rank in [outliers, last - outliers] {
            ends.push(*values.select_nth_unstable_by(rank, f32::total_cmp).1);
        }
    }
    // In a sparse signal, the outliers are all there is to see.
    let ends = if ends.first() == ends.last() { values } else { ends };
    let range = Interval::around(ends.into_iter().map(f64::from));
    let step = range.step(12);
    Interval {
        low: (range.low / step + 1e-4).floor() * step,
        high: (range.high / step - 1e-4).ceil() * step,
    }
}
