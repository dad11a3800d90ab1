//! Draws the panels of a figure in rows. Each panel is measured with all the text around it, and
//! the gaps between the panels are made wide enough for that.
//!
//! ```text
//!                title
//!   y label  | profile |
//!     group  |  image  |
//!               ticks
//!              x label       if the panels differ in it, or have their own bars
//!             colour bar     if the panels differ in it
//! ```

use super::canvas::{AXIS_STROKE, Area, Canvas, Point, SMALL_TEXT_SIZE, TEXT_SIZE, TextBlock};
use super::chart::{Chart, GRID_BACKGROUND};
use super::color::Color;
use super::color_bar::ColorBar;
use super::color_scale::ColorScale;
use super::figure::{Figure, Panel};
use super::image::{Image, Rasters};
use super::options::{Align, ProfileStyle};
use super::pixels::Extremes;
use super::ruler::Ruler;
use super::size::PanelSize;
use super::{density, render, text};
use crate::support::error::Result;
use crate::support::workers::Workers;

/// The space between a title and its panel.
const TITLE_GAP: f64 = 5.0;
/// A title may be this much wider than its panel, and is never wrapped to less than the minimum.
const TITLE_EXCESS: f64 = 8.0;
const MIN_TITLE_WIDTH: f64 = 50.0;
/// The space between a profile and the image below it.
const IMAGE_GAP: f64 = 6.5;
/// Above an image that is higher than this, the profile has tick labels of its own.
const TALL_IMAGE_HEIGHT: f64 = 300.0;
/// The space between the text of one panel and that of the next.
const PANEL_GAP: f64 = 7.0;
const MIN_COLUMN_GAP: f64 = 14.0;
/// The space above an x label, a further x axis or a colour bar.
pub const PART_GAP: f64 = 3.0;

pub struct Grid<'a> {
    pub figure: &'a Figure<'a>,
    pub scales: &'a [ColorScale],
    pub size: PanelSize,
    /// There is an entry for each panel once the images have been made.
    rasters: Vec<Rasters>,
    /// The x label of all panels, or `None` if each has its own.
    pub shared_x_label: Option<String>,
    pub has_own_bars: bool,
    /// Every panel has numbers on its y axis, and not only the first of a row.
    has_own_y_axes: bool,
    widest_y_number: f64,
    /// The distance from the top of a panel to the top of its image.
    image_offset: f64,
    /// The upper left corner of each panel's profile or image, relative to that of the first.
    corners: Vec<Point>,
}

impl<'a> Grid<'a> {
    pub fn new(figure: &'a Figure<'a>, scales: &'a [ColorScale], size: PanelSize) -> Self {
        let Figure { style, panels, .. } = figure;
        let y_ticks = panels.iter().flat_map(|panel| panel.y_range.axis_ticks());
        let y_widths = y_ticks.map(|(_, label)| text::width(&label, SMALL_TEXT_SIZE));
        let mut grid = Self {
            figure,
            scales,
            size,
            rasters: Vec::new(),
            shared_x_label: None,
            has_own_bars: style.heatmap.parts.color_bar
                && scales.iter().any(|scale| *scale != scales[0]),
            has_own_y_axes: style.free_scales
                || panels.iter().any(|panel| panel.y_range != panels[0].y_range),
            widest_y_number: y_widths.fold(0.0, f64::max),
            image_offset: 0.0,
            corners: Vec::new(),
        };
        let rulers = panels.iter().flat_map(|panel| grid.rulers(panel));
        let mut x_labels: Vec<_> = rulers.map(|(_, label)| label).collect();
        x_labels.dedup();
        if x_labels.len() == 1 && !grid.has_own_bars {
            grid.shared_x_label = x_labels.pop();
        }
        if figure.shows_profiles {
            let profile =
                Area { width: size.width, height: size.profile_height, ..Area::default() };
            let bounds = Canvas::measure(|canvas| {
                for panel in panels {
                    grid.draw_upper_ruler(canvas, &grid.rulers(panel), profile);
                }
            });
            grid.image_offset = bounds.bottom().max(profile.bottom()) + IMAGE_GAP;
        }
        grid.place_panels();
        grid
    }

    /// Makes the images, which takes a pass over all rows.
    pub fn rasterize(&mut self, workers: &Workers) -> Result<()> {
        let Figure { style, data, panels, image_rows, .. } = self.figure;
        let overlapped =
            data.rows.as_ref().filter(|_| style.profile_style == ProfileStyle::Overlapped);
        for (index, panel) in panels.iter().enumerate() {
            if let Some(source) = image_rows {
                let image = self.image(panel, (0.0, 0.0));
                self.rasters.push(image.rasterize(source, &self.scales[index], workers)?);
            } else if let Some(source) = overlapped {
                let PanelSize { width, profile_height, pixel_size, .. } = self.size;
                let [width, height] =
                    [width, profile_height].map(|side| (side / pixel_size).ceil() as usize);
                let paper = if style.has_grid { GRID_BACKGROUND } else { Color::WHITE };
                let colors = density::overlapped_rows(&**source, panel, (width, height), paper);
                let images = vec![render::encode_png(&colors, width, None)?];
                self.rasters.push(Rasters { images, extremes: Extremes::NONE });
            }
        }
        Ok(())
    }

    pub fn draw(&self, canvas: &mut Canvas, origin: Point) {
        for (index, (x, y)) in self.corners.iter().enumerate() {
            self.draw_panel(canvas, index, (origin.0 + x, origin.1 + y));
        }
    }

    /// The distance from the left side of the first column to the right side of the last.
    pub fn width(&self) -> f64 {
        self.corners[self.size.columns - 1].0 + self.size.width
    }

    /// The area of the last profile in the first row, which may hold the legend.
    pub fn last_profile(&self, (x, top): Point) -> Area {
        let PanelSize { width, profile_height, .. } = self.size;
        Area { left: x + self.width() - width, top, width, height: profile_height }
    }

    /// Returns the bar of one panel, or the bar that all panels share.
    pub fn color_bar(&self, panel: Option<usize>) -> ColorBar<'_> {
        let Figure { style, data, .. } = self.figure;
        let default = if self.figure.is_stacked() { &data.curve_label } else { &data.row_label };
        let rasters = self.rasters.iter().enumerate();
        let covered = rasters.filter(|(index, _)| panel.is_none_or(|panel| panel == *index));
        ColorBar {
            scale: &self.scales[panel.unwrap_or(0)],
            label: style.y_label.as_ref().unwrap_or(default),
            extremes: covered.map(|(_, rasters)| rasters.extremes).reduce(Extremes::join),
        }
    }

    fn place_panels(&mut self) {
        let PanelSize { columns, width, .. } = self.size;
        let measure = |index| Canvas::measure(|canvas| self.draw_panel(canvas, index, (0.0, 0.0)));
        let bounds: Vec<_> = (0..self.figure.panels.len()).map(measure).collect();
        let neighbours = bounds.chunks(columns).flat_map(|row| row.windows(2));
        let pitches = neighbours.map(|pair| pair[0].right() + PANEL_GAP - pair[1].left);
        let pitch = pitches.fold(width + MIN_COLUMN_GAP, f64::max);
        let mut bottom = None;
        for row in bounds.chunks(columns) {
            let above = row.iter().map(|area| -area.top).fold(0.0, f64::max);
            let top = bottom.map_or(0.0, |bottom| bottom + PANEL_GAP + above);
            self.corners.extend((0..row.len()).map(|column| (column as f64 * pitch, top)));
            bottom = Some(top + row.iter().map(|area| area.bottom()).fold(0.0, f64::max));
        }
    }

    /// Returns each x axis of a panel with its label. If there are several, each names its tracks.
    fn rulers(&self, panel: &Panel) -> Vec<(Ruler<'a>, String)> {
        let axes = self.figure.axes(panel);
        let ruler = |(axis, tracks): &(&'a _, Vec<&str>)| {
            let ruler = Ruler::new(axis, self.size.width, self.figure.style.label_angle);
            let title = ruler.title();
            let label =
                if axes.len() == 1 { title } else { format!("{}: {title}", tracks.join(", ")) };
            (ruler, label)
        };
        axes.iter().map(ruler).collect()
    }

    fn image(&self, panel: &'a Panel<'a>, (left, top): Point) -> Image<'a> {
        let PanelSize { width, image_height, pixel_size, .. } = self.size;
        let area = Area { left, top: top + self.image_offset, width, height: image_height };
        Image { figure: self.figure, panel, area, pixel_size }
    }

    /// Draws the x axis of a profile that has an image below it.
    fn draw_upper_ruler(&self, canvas: &mut Canvas, rulers: &[(Ruler, String)], profile: Area) {
        let [(ruler, _)] = rulers else { return };
        if self.size.image_height > TALL_IMAGE_HEIGHT {
            ruler.draw(canvas, profile);
        } else {
            ruler.draw_marks(canvas, profile);
        }
    }

    fn draw_panel(&self, canvas: &mut Canvas, index: usize, (left, top): Point) {
        let (figure, panel) = (self.figure, &self.figure.panels[index]);
        let (rasters, rulers) = (self.rasters.get(index), self.rulers(panel));
        let starts_row = index.is_multiple_of(self.size.columns);
        let mut area = Area { left, top, width: self.size.width, height: self.size.profile_height };
        let center = area.center().0;
        let text_width = (area.width + TITLE_EXCESS).max(MIN_TITLE_WIDTH);
        let title = TextBlock::wrap(&panel.title, TEXT_SIZE, text_width);
        title.draw(canvas, (center, top - TITLE_GAP - title.height()), Align::Middle);

        if figure.shows_profiles {
            let chart = Chart { figure, panel, area };
            let backdrop = rasters.filter(|_| figure.image_rows.is_none());
            chart.draw(canvas, backdrop.map(|rows| &rows.images[0][..]), &rulers[0].0.marks());
            chart.draw_y_ticks(canvas, starts_row || self.has_own_y_axes);
            if starts_row {
                chart.draw_y_label(canvas, self.widest_y_number);
            }
        }
        if figure.image_rows.is_some() {
            if figure.shows_profiles {
                self.draw_upper_ruler(canvas, &rulers, area);
            }
            let image = self.image(panel, (left, top));
            image.draw(canvas, rasters);
            if starts_row {
                image.draw_labels(canvas, self.size.label_width);
            }
            area = image.area;
        }
        let mut bottom = area.bottom();
        for (number, (ruler, label)) in rulers.iter().enumerate() {
            if number > 0 {
                area = Area { top: bottom + PART_GAP, height: 0.0, ..area };
                canvas.line(&[(left, area.top), (area.right(), area.top)], AXIS_STROKE);
            }
            bottom = ruler.draw(canvas, area);
            if self.shared_x_label.is_none() {
                let label = TextBlock::wrap(label, TEXT_SIZE, text_width);
                bottom = label.draw(canvas, (center, bottom + 1.0), Align::Middle);
            }
        }
        if self.has_own_bars {
            self.color_bar(Some(index)).draw(canvas, (center, bottom + 2.0 * PART_GAP), area.width);
        }
    }
}
