//! Draws the bar that says which value each colour of an image stands for.

use super::canvas::{AXIS_STROKE, Area, Canvas, Point, SMALL_TEXT_SIZE, TICK_LENGTH, TextBlock};
use super::color_scale::ColorScale;
use super::options::Align;
use super::pixels::Extremes;
use super::scale::format_number;
use super::text;

const HEIGHT: f64 = 6.0;
const MAX_WIDTH: f64 = 120.0;
/// The bar takes this fraction of the room that it is given.
const WIDTH_FRACTION: f64 = 0.8;
const LABEL_GAP: f64 = 5.0;

pub struct ColorBar<'a> {
    pub scale: &'a ColorScale,
    pub label: &'a str,
    /// This is `None` while the page is only being measured.
    pub extremes: Option<Extremes>,
}

impl ColorBar<'_> {
    /// Draws the bar centred below the point, and returns the y of its label's bottom. An end is
    /// marked with ≤ or ≥ if values lie beyond it.
    pub fn draw(&self, canvas: &mut Canvas, (center, top): Point, room: f64) -> f64 {
        let range = self.scale.range;
        let [low, high] = [range.low, range.high].map(format_number);
        let (marked_low, marked_high) = (format!("≤{low}"), format!("≥{high}"));
        let [low_reach, high_reach] = [&marked_low, &marked_high].map(|end| half_width(end));
        let width = (WIDTH_FRACTION * room).min(MAX_WIDTH).max(low_reach + high_reach + LABEL_GAP);
        let bar = Area { left: center - width / 2.0, top, width, height: HEIGHT };
        canvas.image(bar, &self.scale.bar_image);
        canvas.rectangle(bar, AXIS_STROKE);
        // The marks have their room in any case, since the layout is settled before they are known.
        canvas.reserve(Area {
            left: bar.left - low_reach,
            width: low_reach + width + high_reach,
            ..bar
        });

        // Cells are held in single precision, so that is how they are compared with the range.
        let Extremes { min, max } = self.extremes.unwrap_or(Extremes::NONE);
        let mut ticks = vec![
            (range.low, if (min as f32) < range.low as f32 { marked_low } else { low }),
            (range.high, if max as f32 > range.high as f32 { marked_high } else { high }),
        ];
        let mut taken = low_reach;
        for value in range.multiples(range.round_step(4)) {
            let (offset, label) = (range.fraction_at(value) * width, format_number(value));
            let reach = half_width(&label) + LABEL_GAP;
            if offset - reach >= taken && offset + reach <= width - high_reach {
                taken = offset + half_width(&label);
                ticks.push((value, label));
            }
        }
        let ticks_bottom = bar.bottom() + TICK_LENGTH;
        for (value, label) in ticks {
            let x = bar.x_at(range.fraction_at(value));
            canvas.line(&[(x, bar.bottom()), (x, ticks_bottom)], AXIS_STROKE);
            canvas.text((x, ticks_bottom + 5.0), SMALL_TEXT_SIZE, Align::Middle, &label);
        }
        let label = TextBlock::wrap(self.label, SMALL_TEXT_SIZE, width + 16.0);
        label.draw(canvas, (center, ticks_bottom + 10.0), Align::Middle)
    }
}

fn half_width(label: &str) -> f64 {
    text::width(label, SMALL_TEXT_SIZE) / 2.0
}
