//! Lays out a figure as SVG: the grid of panels, and what they share around it.
//!
//! ```text
//!        title
//!       legend           if it is above
//!   panel    panel   legend, if it is beside
//!       x label
//!      colour bar
//!       legend
//! ```
//!
//! The page is as large as what is drawn on it, so nothing is ever cut off. Text keeps its size.
//! To fill a page of a given size, the figure is measured with one size of panel after another.

use super::canvas::{Area, Canvas, Point, TEXT_SIZE, TextBlock};
use super::color_scale::{ColorScale, color_scales};
use super::figure::Figure;
use super::grid::{Grid, PART_GAP};
use super::legend::{self, Entry, Legend};
use super::options::{Align, LegendPlace};
use super::size::{self, PageSize, PanelSize, Sizing};
use crate::support::error::Result;
use crate::support::workers::Workers;

const MARGIN: f64 = 5.0;
const TITLE_SIZE: f64 = 10.0;
/// The space between the title, the grid, the colour bar and the legend.
const GAP: f64 = 5.0;
/// Text around the grid is never wrapped to less than this.
const MIN_TEXT_WIDTH: f64 = 60.0;
const SIDE_LEGEND_WIDTH: f64 = 130.0;
/// A legend that would cover more than this fraction of a profile's area goes outside.
const MAX_LEGEND_COVER: f64 = 0.4;
/// The space between a legend and the edges of the profile that it is in.
const LEGEND_INSET: f64 = 4.0;
const LEGEND_BACKGROUND: &str = r##"fill="#fff" fill-opacity="0.75""##;
/// The colour range is chosen as if the image were this many pixels high, so that a colour means
/// the same value at any size of figure.
const COLOR_SCALE_PIXEL_ROWS: usize = 1000;

pub struct Page<'a> {
    figure: &'a Figure<'a>,
    scales: Vec<ColorScale>,
    line_entries: Vec<Entry>,
    /// These belong with the colour bar, wherever the legend of the lines is.
    no_data_entries: Vec<Entry>,
}

impl<'a> Page<'a> {
    pub fn new(figure: &'a Figure<'a>, workers: &Workers) -> Result<Self> {
        let scales = color_scales(figure, COLOR_SCALE_PIXEL_ROWS, workers)?;
        let mut no_data_entries = Vec::new();
        if figure.style.heatmap.parts.color_bar && figure.style.legend != LegendPlace::None {
            no_data_entries = legend::no_data_entries(figure, &scales);
        }
        Ok(Self { figure, scales, line_entries: legend::line_entries(figure), no_data_entries })
    }

    pub fn fit(&self, sizing: Sizing) -> Result<(PanelSize, PageSize)> {
        size::fit(self.figure, sizing, |size| {
            let content = self.measure(&Grid::new(self.figure, &self.scales, size));
            (content.width + 2.0 * MARGIN, content.height + 2.0 * MARGIN)
        })
    }

    /// Returns the SVG document, and the resolution to render it at.
    pub fn draw(&self, sizing: Sizing, workers: &Workers) -> Result<(String, f64)> {
        let (panel_size, PageSize { width, height, dpi }) = self.fit(sizing)?;
        let mut grid = Grid::new(self.figure, &self.scales, panel_size);
        let (x, y) = self.measure(&grid).center();
        grid.rasterize(workers)?;
        let mut canvas = Canvas::default();
        self.draw_parts(&mut canvas, &grid, (width / 2.0 - x, height / 2.0 - y));
        Ok((canvas.into_document(width, height), dpi))
    }

    fn measure(&self, grid: &Grid) -> Area {
        Canvas::measure(|canvas| self.draw_parts(canvas, grid, (0.0, 0.0)))
    }

    /// `origin` is the upper left corner of the first panel.
    fn draw_parts(&self, canvas: &mut Canvas, grid: &Grid, origin: Point) {
        grid.draw(canvas, origin);
        let with_labels = canvas.bounds();
        let panels = Area { left: origin.0, width: grid.width(), ..with_labels };
        let text_width = with_labels.width.max(MIN_TEXT_WIDTH);
        // Text is aligned with the panels as far as it can be without widening the page.
        let left_of = |width: f64, align: Align| {
            let left = panels.left + align.fraction() * (panels.width - width);
            left.min(with_labels.right() - width).max(with_labels.left)
        };
        let draw_centered = |canvas: &mut Canvas, text: &TextBlock, top: f64| {
            let center = left_of(text.width(), Align::Middle) + text.width() / 2.0;
            text.draw(canvas, (center, top), Align::Middle)
        };

        let mut bottom = with_labels.bottom();
        if let Some(label) = &grid.shared_x_label {
            let label = TextBlock::wrap(label, TEXT_SIZE, text_width);
            bottom = draw_centered(canvas, &label, bottom + 1.0);
        }
        let style = self.figure.style;
        if !self.scales.is_empty() && style.heatmap.parts.color_bar && !grid.has_own_bars {
            let point = (panels.center().0, bottom + 2.0 * PART_GAP);
            bottom = grid.color_bar(None).draw(canvas, point, panels.width);
        }

        let (place, align) = self.draw_legend_inside(canvas, grid.last_profile(origin));
        let (mut top, mut entries_below) = (with_labels.top, Vec::new());
        match place {
            LegendPlace::Below => entries_below.clone_from(&self.line_entries),
            LegendPlace::Above if !self.line_entries.is_empty() => {
                let legend = Legend::in_fewest_rows(&self.line_entries, text_width);
                top -= GAP + legend.height();
                legend.draw(canvas, (left_of(legend.width(), align), top));
            }
            LegendPlace::Beside => {
                let legend = Legend::in_one_column(&self.line_entries, SIDE_LEGEND_WIDTH);
                let around = canvas.bounds();
                let is_left = align == Align::Start;
                let left =
                    if is_left { around.left - GAP - legend.width() } else { around.right() + GAP };
                legend.draw(canvas, (left, origin.1));
            }
            _ => {}
        }
        entries_below.extend_from_slice(&self.no_data_entries);
        let legend = Legend::in_fewest_rows(&entries_below, text_width);
        let align = if place == LegendPlace::Below { align } else { Align::Middle };
        legend.draw(canvas, (left_of(legend.width(), align), bottom + GAP));

        if let Some(title) = &style.title {
            let title = TextBlock::wrap(title, TITLE_SIZE, text_width);
            draw_centered(canvas, &title, top - GAP - title.height());
        }
    }

    /// Draws the legend in the profile, if that is its place and it fits. Returns where it is still
    /// to be drawn, which for one that did not fit is the nearest place outside.
    fn draw_legend_inside(&self, canvas: &mut Canvas, profile: Area) -> (LegendPlace, Align) {
        let LegendPlace::Inside(vertical, horizontal) = self.figure.style.legend else {
            return (self.figure.style.legend, Align::Middle);
        };
        let [room_across, room_down] =
            [profile.width, profile.height].map(|side| side - 2.0 * LEGEND_INSET);
        let legend = Legend::in_one_column(&self.line_entries, room_across.max(MIN_TEXT_WIDTH));
        if legend.is_empty() {
            return (LegendPlace::None, Align::Middle);
        }
        let (width, height) = (legend.width(), legend.height());
        let cover = width * height / (profile.width * profile.height);
        if width > room_across || height > room_down || cover > MAX_LEGEND_COVER {
            let place = match (vertical, horizontal) {
                (Align::Start, _) => LegendPlace::Above,
                (Align::End, _) | (Align::Middle, Align::Middle) => LegendPlace::Below,
                (Align::Middle, _) => LegendPlace::Beside,
            };
            return (place, horizontal);
        }
        let left = profile.left + LEGEND_INSET + horizontal.fraction() * (room_across - width);
        let top = profile.top + LEGEND_INSET + vertical.fraction() * (room_down - height);
        canvas.rectangle(Area { left, top, width, height }, LEGEND_BACKGROUND);
        legend.draw(canvas, (left, top));
        (LegendPlace::None, Align::Middle)
    }
}
