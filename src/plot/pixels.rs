//! Resamples the blocks of an image to pixels. A pixel that covers several cells holds their mean.

use std::ops::Range;
use std::sync::Arc;

use super::dataset::RowSource;
use super::figure::Block;
use super::options::Interpolation;
use crate::support::error::Result;
use crate::support::workers::Workers;

const CELLS_IN_A_JOB: usize = 256 << 10;

/// Values in row-major order. NaN stands for no data.
pub struct Pixels {
    pub values: Vec<f32>,
    pub width: usize,
    pub extremes: Extremes,
}

/// The lowest and highest values of the cells, before they were averaged into pixels.
#[derive(Clone, Copy)]
pub struct Extremes {
    pub min: f64,
    pub max: f64,
}

impl Extremes {
    pub const NONE: Self = Self { min: f64::INFINITY, max: f64::NEG_INFINITY };

    pub fn join(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

/// Divides `pixel_rows` among the blocks in proportion to their numbers of rows, but gives each
/// block at least `min_height`, and a blank one no more than that.
pub fn block_heights(blocks: &[Block], pixel_rows: usize, min_height: usize) -> Vec<usize> {
    let size = |block: &Block| if block.is_blank { 0 } else { block.rows };
    let mut sizes: Vec<_> = blocks.iter().map(size).zip(0..).collect();
    // The smallest blocks go first, so that the larger ones make up for any extra that they take.
    sizes.sort_unstable();
    let mut pixel_rows_left = pixel_rows;
    let mut rows_left: usize = blocks.iter().map(size).sum();
    let mut heights = vec![0; sizes.len()];
    for (size, block) in sizes {
        heights[block] = (pixel_rows_left * size / rows_left.max(1)).max(min_height);
        pixel_rows_left = pixel_rows_left.saturating_sub(heights[block]);
        rows_left -= size;
    }
    heights
}

/// Averages a block down to at most `width` by `height` pixels, in one pass over its rows.
pub fn shrink(
    source: &Arc<dyn RowSource>,
    block: Block,
    (width, height): (usize, usize),
    workers: &Workers,
) -> Result<Pixels> {
    let (width, height) = (width.min(block.bins), height.min(block.rows).max(1));
    let cells_in_a_line = (block.rows / height).max(1) * block.bins;
    let lines: Vec<_> = parts(block.rows, height).collect();
    let jobs = lines.chunks(CELLS_IN_A_JOB.div_ceil(cells_in_a_line)).map(|job| Ok(job.to_vec()));
    let source = Arc::clone(source);
    let work = move |lines: Vec<Range<usize>>| Ok(average_lines(&*source, block, lines, width));
    let mut pixels = Pixels { values: Vec::new(), width, extremes: Extremes::NONE };
    for part in workers.map(jobs, work) {
        let part = part?;
        pixels.values.extend(part.values);
        pixels.extremes = pixels.extremes.join(part.extremes);
    }
    Ok(pixels)
}

/// Makes one line of pixels from each range of rows.
fn average_lines(
    source: &dyn RowSource,
    block: Block,
    lines: Vec<Range<usize>>,
    width: usize,
) -> Pixels {
    let (mut values, mut row) = (Vec::new(), Vec::new());
    // Each bin has its own extremes, so that the compiler can vectorize the loops.
    let mut mins = vec![Extremes::NONE.min; block.bins];
    let mut maxes = vec![Extremes::NONE.max; block.bins];
    for rows in lines {
        let (mut sums, mut counts) = (vec![0.0; block.bins], vec![0.0; block.bins]);
        for index in rows {
            row.clear();
            source.read(block.group, index, block.track, &mut row);
            for ((sum, count), value) in sums.iter_mut().zip(&mut counts).zip(&row) {
                *sum += if value.is_nan() { 0.0 } else { *value };
                *count += if value.is_nan() { 0.0 } else { 1.0 };
            }
            for ((min, max), value) in mins.iter_mut().zip(&mut maxes).zip(&row) {
                *min = if *value < *min { *value } else { *min };
                *max = if *value > *max { *value } else { *max };
            }
        }
        let mean = |bins: Range<usize>| {
            (sums[bins.clone()].iter().sum::<f64>() / counts[bins].iter().sum::<f64>()) as f32
        };
        values.extend(parts(block.bins, width).map(mean));
    }
    let of_bins = mins.into_iter().zip(maxes).map(|(min, max)| Extremes { min, max });
    Pixels { values, width, extremes: of_bins.fold(Extremes::NONE, Extremes::join) }
}

/// Cuts the items, which are rows or bins, into `count` ranges of nearly equal length.
fn parts(items: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).map(move |part| part * items / count..(part + 1) * items / count)
}

impl Pixels {
    /// Returns the values of an image that is at least as large. Smoothing never spreads into a
    /// cell that has no data.
    pub fn enlarge(&self, (width, height): (usize, usize), method: Interpolation) -> Vec<f32> {
        let columns = blends(self.width, width, method);
        let mut wide = Vec::new();
        for line in self.values.chunks(self.width) {
            wide.extend(columns.iter().map(|blend| blend.apply(|column| line[column])));
        }
        let mut values = Vec::with_capacity(width * height);
        for blend in blends(self.values.len() / self.width, height, method) {
            values.extend((0..width).map(|column| blend.apply(|row| wide[row * width + column])));
        }
        values
    }
}

/// The cells that one pixel takes its value from, along one direction.
struct Blend {
    nearest: usize,
    /// This is empty if there is no smoothing.
    weights: Vec<(usize, f32)>,
}

impl Blend {
    fn apply(&self, value_at: impl Fn(usize) -> f32) -> f32 {
        let nearest = value_at(self.nearest);
        if self.weights.is_empty() || nearest.is_nan() {
            return nearest;
        }
        let (mut sum, mut total_weight) = (0.0, 0.0);
        for (value, weight) in self.weights.iter().map(|(cell, weight)| (value_at(*cell), weight)) {
            if !value.is_nan() {
                sum += weight * value;
                total_weight += weight;
            }
        }
        sum / total_weight
    }
}

fn blends(cells: usize, pixels: usize, method: Interpolation) -> Vec<Blend> {
    let blend = |pixel: usize| {
        let nearest = (2 * pixel + 1) * cells / (2 * pixels);
        let center = (pixel as f64 + 0.5) * cells as f64 / pixels as f64 - 0.5;
        let near = nearest.saturating_sub(2)..cells.min(nearest + 3);
        let weights = near.map(|cell| (cell, kernel(method, (cell as f64 - center).abs()) as f32));
        Blend { nearest, weights: weights.filter(|(_, weight)| *weight > 0.0).collect() }
    };
    (0..pixels).map(blend).collect()
}

/// Returns the weight of a cell at this distance, which is counted in cells.
fn kernel(method: Interpolation, distance: f64) -> f64 {
    let within = |radius: f64| (radius - distance).max(0.0);
    match method {
        Interpolation::Nearest => 0.0,
        Interpolation::Bilinear => within(1.0),
        // This is the cubic B-spline, which never overshoots.
        Interpolation::Bicubic => (within(2.0).powi(3) - 4.0 * within(1.0).powi(3)) / 6.0,
        Interpolation::Gaussian => (-2.0 * distance * distance).exp(),
    }
}
