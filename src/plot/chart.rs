//! Draws the profiles of a panel, with their bands and their y axis.

use super::canvas::{
    AXIS_STROKE, Area, Canvas, Point, SMALL_TEXT_SIZE, TEXT_SIZE, TICK_LENGTH, TextBlock,
};
use super::color::Color;
use super::figure::{Figure, Panel};
use super::line::{BandPoint, Runs};
use super::options::{Align, ProfileStyle};
use super::palette::{NEUTRAL_COLOR, Pen};

const GUIDE_STROKE: &str =
    r##"fill="none" stroke="#aaa" stroke-width="0.5" stroke-dasharray="2 2""##;
const GRID_STROKE: &str = r##"fill="none" stroke="#fff" stroke-width="0.7""##;
pub const GRID_BACKGROUND: Color = Color::from_hex(0xebebeb);
/// A value far outside the y range is drawn at most this many panel heights away.
const MAX_Y_FRACTION: f64 = 1e3;
/// The labels of the y axis are at least this far apart.
const MIN_Y_LABEL_SPACING: f64 = 1.4 * SMALL_TEXT_SIZE;
const TICK_LABEL_OFFSET: f64 = TICK_LENGTH + 2.0;
/// The y label may be this much longer than the axis.
const Y_LABEL_EXCESS: f64 = 6.0;

pub struct Chart<'a> {
    pub figure: &'a Figure<'a>,
    pub panel: &'a Panel<'a>,
    pub area: Area,
}

impl Chart<'_> {
    /// `backdrop` is a PNG image to put behind the lines. `x_ticks` are fractions of the x axis.
    pub fn draw(&self, canvas: &mut Canvas, backdrop: Option<&[u8]>, x_ticks: &[f64]) {
        let area = self.area;
        if !canvas.only_measures() {
            if self.figure.style.has_grid {
                self.draw_grid(canvas, x_ticks);
            }
            if let Some(png) = backdrop {
                canvas.image(area, png);
            }
            self.draw_guides(canvas);
            canvas.clipped(area, |canvas| {
                self.draw_bands(canvas);
                self.draw_lines(canvas);
            });
        }
        let origin = (area.left, area.bottom());
        canvas.line(&[(area.left, area.top), origin, (area.right(), area.bottom())], AXIS_STROKE);
    }

    /// Where ticks are too close for all to have labels, every nth has one, counting from 0.
    pub fn draw_y_ticks(&self, canvas: &mut Canvas, has_labels: bool) {
        let (area, ticks) = (self.area, self.panel.y_range.axis_ticks());
        let spacing = match &ticks[..] {
            [(first, _), (second, _), ..] => (self.y(*first) - self.y(*second)).abs(),
            _ => area.height,
        };
        let label_stride = (MIN_Y_LABEL_SPACING / spacing).ceil().max(1.0) as usize;
        let zero_index = ticks.iter().position(|(value, _)| *value == 0.0).unwrap_or(0);
        for (index, (value, label)) in ticks.into_iter().enumerate() {
            let y = self.y(value);
            canvas.line(&[(area.left - TICK_LENGTH, y), (area.left, y)], AXIS_STROKE);
            if has_labels && index.abs_diff(zero_index).is_multiple_of(label_stride) {
                let point = (area.left - TICK_LABEL_OFFSET, y);
                canvas.text(point, SMALL_TEXT_SIZE, Align::End, &label);
            }
        }
    }

    /// The label clears the widest numbers of any panel, so that it is level in all rows.
    pub fn draw_y_label(&self, canvas: &mut Canvas, widest_number: f64) {
        let length = self.area.height + Y_LABEL_EXCESS;
        let right = self.area.left - TICK_LABEL_OFFSET - widest_number - 3.0;
        TextBlock::wrap(self.figure.y_label(), TEXT_SIZE, length)
            .draw_upward(canvas, (right, self.area.center().1));
    }

    fn y(&self, value: f64) -> f64 {
        let fraction = self.panel.y_range.fraction_at(value).clamp(-MAX_Y_FRACTION, MAX_Y_FRACTION);
        self.area.bottom() - fraction * self.area.height
    }

    fn point(&self, position: f64, value: f64) -> Point {
        (self.area.x_at(position), self.y(value))
    }

    fn draw_horizontal(&self, canvas: &mut Canvas, value: f64, attributes: &str) {
        canvas.line(&[self.point(0.0, value), self.point(1.0, value)], attributes);
    }

    fn draw_grid(&self, canvas: &mut Canvas, x_ticks: &[f64]) {
        canvas.rectangle(self.area, &format!(r#"fill="{GRID_BACKGROUND}""#));
        for (value, _) in self.panel.y_range.axis_ticks() {
            self.draw_horizontal(canvas, value, GRID_STROKE);
        }
        for position in x_ticks {
            canvas.line(&self.area.vertical_at(*position), GRID_STROKE);
        }
    }

    /// Draws dashed lines where two zones meet, and at 0 unless that is near the top or bottom.
    fn draw_guides(&self, canvas: &mut Canvas) {
        for (axis, _) in self.figure.axes(self.panel) {
            for position in &axis.boundaries {
                canvas.line(&self.area.vertical_at(*position), GUIDE_STROKE);
            }
        }
        if (0.05..0.95).contains(&self.panel.y_range.fraction_at(0.0)) {
            self.draw_horizontal(canvas, 0.0, GUIDE_STROKE);
        }
    }

    fn draw_bands(&self, canvas: &mut Canvas) {
        let mut draw_band = |runs: Runs, attributes: String| {
            for run in runs {
                let lower = run.iter().map(|bin| self.point(bin.position, bin.low));
                let upper = run.iter().map(|bin| self.point(bin.position, bin.high));
                canvas.line(&Vec::from_iter(lower.chain(upper.rev())), &attributes);
            }
        };
        let (style, lines) = (self.figure.style, &self.panel.lines);
        for line in lines {
            let null_pen = if lines.len() == 1 { Pen::solid(NEUTRAL_COLOR) } else { line.pen };
            draw_band(line.null_band_runs(), null_pen.null_band());
            if style.profile_style == ProfileStyle::Filled {
                draw_band(line.runs_down_to_zero(), line.pen.band());
            }
            draw_band(line.band_runs(style.band), line.pen.band());
        }
    }

    fn draw_lines(&self, canvas: &mut Canvas) {
        let mut draw_runs = |runs: Runs, attributes: String| {
            for run in runs {
                let point = |bin: &BandPoint| self.point(bin.position, bin.low);
                canvas.line(&Vec::from_iter(run.iter().map(point)), &attributes);
            }
        };
        for line in &self.panel.lines {
            if line.has_faint_bins() {
                draw_runs(line.runs(), line.pen.faint_line());
            }
            draw_runs(line.firm_runs(), line.pen.line());
        }
    }
}
