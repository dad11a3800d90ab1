//! Draws an x axis below a panel: its tick marks, its labels at any angle, and its captions.

use super::axis::{PlacedTick, XAxis, shows_both_ends};
use super::canvas::{AXIS_STROKE, Area, Canvas, LINE_SPACING, SMALL_TEXT_SIZE, TICK_LENGTH};
use super::options::Align;
use super::text;

const LINE_HEIGHT: f64 = LINE_SPACING * SMALL_TEXT_SIZE;
/// The distance from the axis to the top of its labels.
const LABEL_OFFSET: f64 = TICK_LENGTH + 1.5;
const LABEL_GAP: f64 = 3.5;
/// How far a level label may stick out past the end of the axis, which widens the gaps between
/// panels. The longer overhang is used only if both ends have their labels with it alone.
const OVERHANGS: [f64; 2] = [9.0, 18.0];
/// A label whose angle has a larger sine than this hangs from its tick by one end.
const MIN_SLANT: f64 = 0.3;

pub struct Ruler<'a> {
    axis: &'a XAxis,
    ticks: Vec<PlacedTick<'a>>,
    angle: f64,
}

impl<'a> Ruler<'a> {
    pub fn new(axis: &'a XAxis, length: f64, angle: f64) -> Self {
        let (sin, cos) = angle.to_radians().sin_cos();
        let ticks = if sin.abs() > MIN_SLANT {
            // Slanted labels are parallel, so their lengths do not matter.
            axis.place_ticks(length, 0.5, length, |_| LINE_HEIGHT / sin.abs())
        } else {
            let width = |label: &str| label_width(label) * cos.abs() + LINE_HEIGHT * sin.abs();
            let [short, long] =
                OVERHANGS.map(|overhang| axis.place_ticks(length, LABEL_GAP, overhang, width));
            if shows_both_ends(&long) && !shows_both_ends(&short) { long } else { short }
        };
        Self { axis, ticks, angle }
    }

    pub fn title(&self) -> String {
        self.axis.title(&self.ticks)
    }

    /// Returns the positions of the tick marks, as fractions of the axis.
    pub fn marks(&self) -> Vec<f64> {
        let mut positions: Vec<_> = self.ticks.iter().map(|placed| placed.tick.position).collect();
        positions.extend(&self.axis.boundaries);
        positions.sort_by(f64::total_cmp);
        positions.dedup();
        positions
    }

    pub fn draw_marks(&self, canvas: &mut Canvas, above: Area) {
        for x in self.marks().into_iter().map(|position| above.x_at(position)) {
            canvas.line(&[(x, above.bottom()), (x, above.bottom() + TICK_LENGTH)], AXIS_STROKE);
        }
    }

    /// Draws the marks and labels below an area, and returns the y of their bottom.
    pub fn draw(&self, canvas: &mut Canvas, above: Area) -> f64 {
        self.draw_marks(canvas, above);
        let (sin, cos) = self.angle.to_radians().sin_cos();
        let middle = |placed: &PlacedTick| above.left + (placed.span.low + placed.span.high) / 2.0;
        let top = above.bottom() + LABEL_OFFSET;
        let mut bottom = top;
        for placed in &self.ticks {
            let rise = label_width(&placed.tick.label) * sin.abs();
            let (align, drop) = match sin {
                _ if sin > MIN_SLANT => (Align::End, 0.0),
                _ if sin < -MIN_SLANT => (Align::Start, 0.0),
                _ => (Align::Middle, rise / 2.0),
            };
            let point = (middle(placed), top + drop + LINE_HEIGHT / 2.0 * cos.abs());
            canvas.turned_text(point, SMALL_TEXT_SIZE, align, self.angle, &placed.tick.label);
            bottom = bottom.max(top + rise + LINE_HEIGHT * cos.abs());
        }
        let captions = self.axis.place_captions(above.width, LABEL_GAP, label_width);
        for placed in &captions {
            let point = (middle(placed), bottom + LINE_HEIGHT / 2.0);
            canvas.text(point, SMALL_TEXT_SIZE, Align::Middle, &placed.tick.label);
        }
        if captions.is_empty() { bottom } else { bottom + LINE_HEIGHT }
    }
}

fn label_width(label: &str) -> f64 {
    text::width(label, SMALL_TEXT_SIZE)
}
