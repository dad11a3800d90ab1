//! Draws the rows behind a panel's profiles as lines on top of each other. They go into one image,
//! which is darker where more of them pass, because a figure cannot hold so many separate lines.

use super::color::Color;
use super::dataset::RowSource;
use super::figure::Panel;
use super::line::Line;
use super::scale::Interval;

/// A larger group is represented by this many evenly spaced rows.
const MAX_ROWS: usize = 5000;
/// These are the opacities of a pixel that one row crosses, and of the one that the most cross.
const MIN_OPACITY: f64 = 0.08;
const MAX_OPACITY: f64 = 0.7;

/// Returns the colours of an image in row-major order.
pub fn overlapped_rows(
    source: &dyn RowSource,
    panel: &Panel,
    (width, height): (usize, usize),
    background: Color,
) -> Vec<[u8; 3]> {
    let mut image = vec![background; width * height];
    for line in &panel.lines {
        let counts = count_crossings(source, line, panel.y_range, (width, height));
        let most = f64::from(counts.iter().copied().max().unwrap_or(0).max(2));
        for (pixel, count) in image.iter_mut().zip(counts).filter(|(_, count)| *count > 0) {
            let depth = f64::from(count).ln() / most.ln();
            *pixel = pixel.mix(line.pen.color, MIN_OPACITY + depth * (MAX_OPACITY - MIN_OPACITY));
        }
    }
    image.into_iter().map(|color| color.0).collect()
}

/// Counts the rows whose lines pass through each pixel.
fn count_crossings(
    source: &dyn RowSource,
    line: &Line,
    y_range: Interval,
    (width, height): (usize, usize),
) -> Vec<i32> {
    // A vertical stroke is noted at its two ends only, and the sums down each column fill it in.
    let mut counts = vec![0; width * (height + 1)];
    let (rows, mut values) = (line.group_size.unwrap_or(0), Vec::new());
    for row in (0..rows).step_by(rows.div_ceil(MAX_ROWS).max(1)) {
        values.clear();
        source.read(line.curve.group, row, line.curve.track, &mut values);
        let y_at = |column: usize| {
            let fraction = y_range.fraction_at(value_at(&values, column as f64 / width as f64));
            (1.0 - fraction) * height as f64
        };
        let mut from = y_at(0);
        for column in 0..width {
            let to = y_at(column + 1);
            if !(from + to).is_nan() {
                let pixel = |y: f64| (y as usize).min(height) * width + column;
                counts[pixel(from.min(to))] += 1;
                counts[pixel(from.max(to) + 1.0)] -= 1;
            }
            from = to;
        }
    }
    for index in width..counts.len() {
        counts[index] += counts[index - width];
    }
    counts.truncate(width * height);
    counts
}

/// Interpolates between the middles of the bins, at this fraction of the x axis.
fn value_at(values: &[f64], position: f64) -> f64 {
    let offset = (position * values.len() as f64 - 0.5).max(0.0);
    let bin = (offset as usize).min(values.len() - 1);
    let next = values.get(bin + 1).unwrap_or(&values[bin]);
    values[bin] + offset.fract() * (next - values[bin])
}
