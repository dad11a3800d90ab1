//! Draws the legend, which explains the lines, the bands and the colour for no data.

use super::canvas::{Area, Canvas, LINE_SPACING, Point, SMALL_TEXT_SIZE, TextBlock};
use super::color_scale::ColorScale;
use super::figure::Figure;
use super::line::Line;
use super::options::{Align, Band};
use super::palette::{NEUTRAL_COLOR, Pen};

const SWATCH_WIDTH: f64 = 13.0;
const SWATCH_HEIGHT: f64 = 6.0;
/// The distance from the left side of a swatch to its label.
const LABEL_INDENT: f64 = SWATCH_WIDTH + 4.0;
const COLUMN_GAP: f64 = 10.0;
const ROW_GAP: f64 = 1.0;

/// The small picture beside a label in the legend.
#[derive(Clone)]
enum Swatch {
    /// A line with these SVG attributes.
    Line(String),
    /// A rectangle with these SVG attributes.
    Rectangle(String),
    LineInBand(Pen),
}

impl Swatch {
    fn draw(&self, canvas: &mut Canvas, left: f64, middle: f64) {
        let top = middle - SWATCH_HEIGHT / 2.0;
        let area = Area { left, top, width: SWATCH_WIDTH, height: SWATCH_HEIGHT };
        let line = [(left, middle), (area.right(), middle)];
        match self {
            Self::Line(attributes) => canvas.line(&line, attributes),
            Self::Rectangle(attributes) => canvas.rectangle(area, attributes),
            Self::LineInBand(pen) => {
                canvas.rectangle(area, &pen.band());
                canvas.line(&line, &format!(r#"stroke="{}" stroke-width="0.6""#, pen.color));
            }
        }
    }
}

#[derive(Clone)]
pub struct Entry {
    swatch: Swatch,
    label: String,
}

/// Lists the named lines, and the kinds of band that are drawn.
pub fn line_entries(figure: &Figure) -> Vec<Entry> {
    let mut entries = Vec::new();
    if !figure.shows_profiles {
        return entries;
    }
    let mut add = |swatch, label: &str| entries.push(Entry { swatch, label: label.into() });
    for series in &figure.series {
        if !series.label.is_empty() && !series.is_blank {
            add(Swatch::Line(series.pen.line()), &series.label);
        }
    }
    let neutral = Pen::solid(NEUTRAL_COLOR);
    let common = if let [only] = &figure.series[..] { only.pen } else { neutral };
    if figure.lines().any(Line::has_faint_bins) {
        add(Swatch::Line(common.faint_line()), "Faint: one row only");
    }
    let band = figure.style.band;
    if figure.data.has_band(band) {
        let label = match band {
            Band::StandardDeviation => "± standard deviation",
            Band::StandardError => "± standard error",
            Band::Interval | Band::None => "95% interval",
        };
        add(Swatch::LineInBand(common), label);
    }
    if figure.lines().flat_map(|line| &line.curve.null_band).any(|bin| !bin.low.is_nan()) {
        add(Swatch::Rectangle(neutral.null_band()), "95% null band");
    }
    entries
}

/// Lists the colours that stand for no data in the panels which lack some value.
pub fn no_data_entries(figure: &Figure, scales: &[ColorScale]) -> Vec<Entry> {
    let lacking = figure.panels.iter().zip(scales).filter(|(panel, _)| figure.lacks_values(panel));
    let mut colors: Vec<_> = lacking.map(|(_, scale)| scale.no_data_color).collect();
    colors.sort_unstable();
    colors.dedup();
    let look = |color| format!(r##"fill="{color}" stroke="#222" stroke-width="0.3""##);
    let entry = |color| Entry { swatch: Swatch::Rectangle(look(color)), label: "No data".into() };
    colors.into_iter().map(entry).collect()
}

/// Entries with their labels wrapped. They run down each column.
pub struct Legend {
    entries: Vec<(Swatch, TextBlock)>,
    rows: usize,
}

impl Legend {
    pub fn in_one_column(entries: &[Entry], max_width: f64) -> Self {
        let wrap = |Entry { swatch, label }: &Entry| {
            (swatch.clone(), TextBlock::wrap(label, SMALL_TEXT_SIZE, max_width - LABEL_INDENT))
        };
        Self { entries: entries.iter().map(wrap).collect(), rows: entries.len().max(1) }
    }

    pub fn in_fewest_rows(entries: &[Entry], max_width: f64) -> Self {
        let mut legend = Self { rows: 1, ..Self::in_one_column(entries, max_width) };
        while legend.rows < entries.len() && legend.width() > max_width {
            legend.rows += 1;
        }
        legend
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn width(&self) -> f64 {
        self.entries.chunks(self.rows).map(column_width).sum::<f64>() - COLUMN_GAP
    }

    pub fn height(&self) -> f64 {
        let column_height = |column: &[(Swatch, TextBlock)]| {
            column.iter().map(|(_, label)| label.height() + ROW_GAP).sum::<f64>() - ROW_GAP
        };
        self.entries.chunks(self.rows).map(column_height).fold(0.0, f64::max)
    }

    /// Draws the legend with its upper left corner at the point.
    pub fn draw(&self, canvas: &mut Canvas, (mut left, top): Point) {
        for column in self.entries.chunks(self.rows) {
            let mut y = top;
            for (swatch, label) in column {
                swatch.draw(canvas, left, y + LINE_SPACING * SMALL_TEXT_SIZE / 2.0);
                y = label.draw(canvas, (left + LABEL_INDENT, y), Align::Start) + ROW_GAP;
            }
            left += column_width(column);
        }
    }
}

/// Measures a column of the legend, including the gap after it.
fn column_width(column: &[(Swatch, TextBlock)]) -> f64 {
    LABEL_INDENT + column.iter().map(|(_, label)| label.width()).fold(0.0, f64::max) + COLUMN_GAP
}
