//! Draws a figure as text: profiles in Braille dots, and heatmaps in shaded blocks.

use std::env;
use std::io::{IsTerminal, stdout};

use super::axis::{PlacedTick, XAxis};
use super::color_scale::{ColorScale, color_scales};
use super::figure::{Figure, Panel};
use super::line::{BandPoint, Line};
use super::options::{Interpolation, LegendPlace};
use super::palette::terminal_color;
use super::pixels;
use super::scale::format_number;
use crate::support::error::Result;
use crate::support::workers::Workers;

/// The heights of a profile and of a heatmap, in lines of text.
const PROFILE_HEIGHT: usize = 14;
const HEATMAP_HEIGHT: usize = 14;
const MIN_PLOT_WIDTH: usize = 10;
const DEFAULT_TERMINAL_WIDTH: usize = 80;
const MAX_TERMINAL_WIDTH: usize = 120;

/// A Braille character is this code point plus one bit for each of its dots.
const BRAILLE_BLANK: u32 = 0x2800;
const DOT_ROWS: usize = 4;
const DOT_COLUMNS: usize = 2;
const DOT_BITS: [[u8; DOT_COLUMNS]; DOT_ROWS] =
    [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
const PROFILE_HEIGHT_IN_DOTS: usize = DOT_ROWS * PROFILE_HEIGHT;
/// This bounds the work for a line segment that runs far outside `--y-range`.
const MAX_STEPS_PER_SEGMENT: f64 = 1e4;

const SHADES: [char; 5] = [' ', '░', '▒', '▓', '█'];
const MISSING_SHADE: char = '·';

/// The lines of text that have been drawn so far, with their layout.
struct Screen<'a> {
    axis: &'a XAxis,
    /// The number of columns left of the y axis.
    margin: usize,
    /// The number of columns right of the y axis.
    width: usize,
    has_colors: bool,
    lines: Vec<String>,
}

#[derive(Clone, Copy, Default)]
struct BrailleCell {
    dots: u8,
    /// A character has only one colour, which is that of the last series drawn through it.
    series: usize,
}

/// All tracks must have the same x axis.
pub fn draw(figure: &Figure, workers: &Workers) -> Result<String> {
    let mut screen = Screen::new(figure);
    let color_scales = color_scales(figure, HEATMAP_HEIGHT, workers)?;
    for (index, panel) in figure.panels.iter().enumerate() {
        if figure.shows_profiles {
            let drawn = panel.lines.iter().filter(|line| !figure.series[line.series].is_blank);
            let drawn: Vec<_> = drawn.collect();
            // Without colours, lines can be told apart only if each has a plot of its own.
            for lines in drawn.chunks(if screen.has_colors { drawn.len() } else { 1 }) {
                screen.draw_heading(figure, panel, lines);
                screen.draw_profiles(panel, lines);
            }
        } else {
            screen.draw_heading(figure, panel, &[]);
        }
        if let Some(scale) = color_scales.get(index) {
            screen.draw_image(figure, panel, scale, workers)?;
        }
    }
    // Every plot ends in a blank line, which the last does not need.
    screen.lines.pop();
    Ok(screen.lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect())
}

fn terminal_width() -> usize {
    let from_environment = env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let from_terminal =
        || rustix::termios::tcgetwinsize(stdout()).ok().map(|size| size.ws_col.into());
    let width = from_environment.or_else(from_terminal).filter(|columns| *columns > 0);
    width.unwrap_or(DEFAULT_TERMINAL_WIDTH).min(MAX_TERMINAL_WIDTH)
}

/// Returns a value's distance from the top of the plot, in dots. Half a dot is added so that
/// truncating the result gives the nearest row.
fn dot_row(panel: &Panel, value: f64) -> f64 {
    (1.0 - panel.y_range.fraction_at(value)) * (PROFILE_HEIGHT_IN_DOTS - 1) as f64 + 0.5
}

impl<'a> Screen<'a> {
    fn new(figure: &'a Figure) -> Self {
        let Figure { style, data, panels, series, .. } = figure;
        let y_ticks = panels.iter().flat_map(|panel| panel.y_range.axis_ticks());
        let margin = y_ticks.map(|(_, label)| label.chars().count()).max().unwrap_or(0) + 1;
        let has_colors = stdout().is_terminal()
            && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && terminal_color(series.len() - 1).is_some();
        let width = terminal_width().saturating_sub(margin + 2).max(MIN_PLOT_WIDTH);
        let lines = style.title.iter().cloned().collect();
        Self { axis: &data.tracks[0].axis, margin, width, has_colors, lines }
    }

    fn colored(&self, text: &str, series: usize) -> String {
        match terminal_color(series) {
            Some(color) if self.has_colors => format!("\x1b[38;5;{color}m{text}\x1b[0m"),
            _ => text.to_owned(),
        }
    }

    /// Adds a line made of a label in the margin, one character of the y axis, and the content.
    fn add_line(&mut self, label: &str, y_axis: char, content: &str) {
        self.lines.push(format!("{label:>0$} {y_axis}{content}", self.margin - 1));
    }

    /// Writes the y label, the panel's title and the legend on one line.
    fn draw_heading(&mut self, figure: &Figure, panel: &Panel, lines: &[&Line]) {
        let mut parts = vec![figure.y_label().to_owned(), panel.title.clone()];
        for line in lines {
            let name = &figure.series[line.series].label;
            if !name.is_empty() && figure.style.legend != LegendPlace::None {
                parts.push(format!("{} {name}", self.colored("──", line.series)));
            }
        }
        parts.retain(|part| !part.is_empty());
        self.lines.push(parts.join("   "));
    }

    fn draw_profiles(&mut self, panel: &Panel, lines: &[&Line]) {
        let ticks = panel.y_range.axis_ticks();
        for (row, cells) in self.rasterize(panel, lines).iter().enumerate() {
            let content: String = cells.iter().map(|cell| self.braille_text(*cell)).collect();
            match ticks.iter().find(|(value, _)| dot_row(panel, *value) as usize / DOT_ROWS == row)
            {
                Some((_, label)) => self.add_line(label, '┤', &content),
                None => self.add_line("", '│', &content),
            }
        }
        self.draw_x_axis();
    }

    /// Joins the points of each line with straight segments of dots. Returns rows of characters.
    fn rasterize(&self, panel: &Panel, lines: &[&Line]) -> Vec<Vec<BrailleCell>> {
        let width_in_dots = DOT_COLUMNS * self.width;
        let in_dots =
            |point: BandPoint| (point.position * width_in_dots as f64, dot_row(panel, point.low));
        let mut cells = vec![vec![BrailleCell::default(); self.width]; PROFILE_HEIGHT];
        for line in lines {
            for segment in line.runs().iter().flat_map(|run| run.windows(2)) {
                let (from_x, from_y) = in_dots(segment[0]);
                let (to_x, to_y) = in_dots(segment[1]);
                let length = (to_x - from_x).max((to_y - from_y).abs());
                let steps = length.ceil().clamp(1.0, MAX_STEPS_PER_SEGMENT);
                for step in 0..=steps as usize {
                    let fraction = step as f64 / steps;
                    let x = from_x + fraction * (to_x - from_x);
                    let y = from_y + fraction * (to_y - from_y);
                    if (0.0..PROFILE_HEIGHT_IN_DOTS as f64).contains(&y) {
                        let column = (x as usize).min(width_in_dots - 1);
                        let row = y as usize;
                        let cell = &mut cells[row / DOT_ROWS][column / DOT_COLUMNS];
                        cell.dots |= DOT_BITS[row % DOT_ROWS][column % DOT_COLUMNS];
                        cell.series = line.series;
                    }
                }
            }
        }
        cells
    }

    fn braille_text(&self, cell: BrailleCell) -> String {
        match char::from_u32(BRAILLE_BLANK + u32::from(cell.dots)) {
            Some(pattern) if cell.dots != 0 => self.colored(&pattern.to_string(), cell.series),
            _ => " ".into(),
        }
    }

    fn draw_image(
        &mut self,
        figure: &Figure,
        panel: &Panel,
        scale: &ColorScale,
        workers: &Workers,
    ) -> Result<()> {
        let Some(source) = &figure.image_rows else { return Ok(()) };
        if figure.style.heatmap.parts.color_bar {
            let [low, high] = [scale.range.low, scale.range.high].map(format_number);
            let mut color_bar = format!("{low} [{}] {high}", String::from_iter(SHADES));
            if figure.lacks_values(panel) {
                color_bar += &format!("   {MISSING_SHADE} no data");
            }
            self.lines.push(color_bar);
        }
        let shade_of = |value: &f32| {
            scale.level(*value, SHADES.len()).map_or(MISSING_SHADE, |level| SHADES[level])
        };
        let total_height = if figure.is_stacked() { figure.series.len() } else { HEATMAP_HEIGHT };
        let heights = pixels::block_heights(&panel.blocks, total_height, 1);
        let mut labels = panel.row_labels.iter().peekable();
        for (index, (block, height)) in panel.blocks.iter().zip(heights).enumerate() {
            let size = (self.width, height);
            let pixels = pixels::shrink(source, *block, size, workers)?;
            let values = pixels.enlarge(size, Interpolation::Nearest);
            for (number, row) in values.chunks(self.width).enumerate() {
                let middle = (number as f64 + 0.5) / height as f64;
                if let Some(label) =
                    labels.next_if(|label| label.block == index && label.span.contains(&middle))
                {
                    self.add_line("", '├', &format!(" {}", label.text));
                }
                self.add_line("", '│', &row.iter().map(shade_of).collect::<String>());
            }
        }
        self.draw_x_axis();
        Ok(())
    }

    fn draw_x_axis(&mut self) {
        let (axis, width) = (self.axis, self.width);
        let label_width = |label: &str| label.chars().count() as f64;
        let ticks = axis.place_ticks(width as f64, 2.0, 0.0, label_width);
        let mut axis_line = vec!['─'; width];
        for position in ticks.iter().map(|placed| &placed.tick.position).chain(&axis.boundaries) {
            axis_line[((position * width as f64) as usize).min(width - 1)] = '┬';
        }
        self.add_line("", '└', &String::from_iter(axis_line));
        self.draw_labels(&ticks);
        self.draw_labels(&axis.place_captions(width as f64, 1.0, label_width));
        self.add_line("", ' ', &format!("{:^width$}", axis.title(&ticks)));
        self.lines.push(String::new());
    }

    fn draw_labels(&mut self, labels: &[PlacedTick]) {
        if labels.is_empty() {
            return;
        }
        let mut content = String::new();
        for PlacedTick { tick, span } in labels {
            let spaces = (span.low.round() as usize).saturating_sub(content.chars().count());
            content += &" ".repeat(spaces);
            content += &tick.label;
        }
        self.add_line("", ' ', &content);
    }
}
