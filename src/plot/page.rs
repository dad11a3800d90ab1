//! The layout of a figure. Text keeps its size, and the panels take the room that is left.
//!
//! ```text
//!                 title
//!            track      track
//!     y   | profile | | profile |
//!   group | heatmap | | heatmap |
//!            ticks      ticks
//!                x label
//!              colour bar
//!          legend
//! ```

use super::axis::Placed;
use super::blocks::Heatmap;
use super::canvas::{Align, Area, Canvas, LEADING, RULE, SMALL_SIZE, TEXT_SIZE, TICK_LENGTH};
use super::heatmap::{self, Shading};
use super::lines::Panel;

use super::render::{MILLIMETRES_IN_AN_INCH, POINTS_IN_AN_INCH};
use super::{Figure, keys, text};
use crate::support::error::{Error, Result};

const MARGIN: f64 = 6.0;
const TITLE_SIZE: f64 = 10.0;
const SMALLEST_PANEL: f64 = 30.0;
/// How far the outer ticks' labels may stick out of a panel that has a neighbour.
const OVERHANG: f64 = 5.0;
const TICK_ROOM: f64 = 14.0;
const LABEL_GAP: f64 = 3.5;
const ROW_GAP: f64 = 7.0;
const HEATMAP_GAP: f64 = 8.0;
const BLOCK_GAP: f64 = 3.0;
/// The heights of a profile and a heatmap, unless the figure's is given.
const PROFILE_SHARE: f64 = 0.24;
const HEATMAP_HEIGHT: f64 = 330.0;
/// The colours suit a heatmap of so many lines, and so mean the same at any size.
const USUAL_LINES: usize = 1000;
const MOST_PIXELS: f64 = 100e6;

struct Page<'a> {
    figure: &'a Figure<'a>,
    columns: usize,
    width: f64,
    /// Of the first panel.
    left: f64,
    panel_width: f64,
    gap: f64,
    overhang: f64,
    /// Left of a panel, for its y axis.
    number_room: f64,
}

pub fn draw(figure: &Figure) -> Result<String> {
    let page = Page::new(figure)?;
    let mut canvas = Canvas::default();
    let top = page.header(&mut canvas);
    let rows: Vec<_> = figure.chart.panels.chunks(page.columns).collect();

    let shadings =
        figure.heatmap.map_or(Vec::new(), |it| heatmap::shadings(it, USUAL_LINES, figure.style));
    let mut footer = Canvas::default();
    let footer_height = page.footer(&mut footer, &shadings)?;
    let titles: f64 = rows.iter().map(|row| page.titles(&mut Canvas::default(), row, 0.0)).sum();
    let captions = if figure.axis.captions.is_empty() { 0.0 } else { LEADING * SMALL_SIZE };
    let below = TICK_ROOM + captions + ROW_GAP;
    let fixed = top + titles + rows.len() as f64 * below - ROW_GAP + footer_height + MARGIN;
    let usual = if figure.heatmap.is_some() { HEATMAP_HEIGHT } else { 0.68 * page.panel_width };
    let height = figure.style.height.map_or(fixed + rows.len() as f64 * usual, points);
    let row_height = (height - fixed) / rows.len() as f64;
    let blocks = figure.heatmap.map_or(0, |heatmap| heatmap.blocks.len() + 6);
    let least = SMALLEST_PANEL + 2.0 * BLOCK_GAP * blocks as f64;
    if figure.style.height.is_some() && row_height < least {
        return Err(too_small("height", fixed + rows.len() as f64 * least));
    }
    if page.width * height * (figure.style.dpi / POINTS_IN_AN_INCH).powi(2) > MOST_PIXELS {
        return Err(Error::usage("the figure is over the limit of 100 megapixels; lower --dpi"));
    }

    let mut top = top;
    for row in rows {
        top += page.titles(&mut canvas, row, top);
        let share = if figure.heatmap.is_some() { PROFILE_SHARE } else { 1.0 };
        page.profiles(&mut canvas, row, top, share * row_height);
        if let Some(heatmap) = figure.heatmap {
            let above = share * row_height + HEATMAP_GAP;
            page.heatmaps(&mut canvas, heatmap, &shadings, top + above, row_height - above)?;
        }
        top += row_height + below;
    }
    canvas.lowered(top - ROW_GAP, footer);
    Ok(canvas.into_document(page.width, height))
}

fn points(millimetres: f64) -> f64 {
    millimetres / MILLIMETRES_IN_AN_INCH * POINTS_IN_AN_INCH
}

fn too_small(side: &str, least: f64) -> Error {
    let least = (least / points(1.0)).ceil();
    Error::usage(format!("this figure needs a --{side} of {least} mm or more"))
}

impl<'a> Page<'a> {
    fn new(figure: &'a Figure<'a>) -> Result<Self> {
        let panels = &figure.chart.panels;
        let (columns, usual) = match (figure.heatmap, panels.len()) {
            (Some(_), 1) => (1, 150.0),
            (Some(_), count) => (count, if count < 4 { 120.0 } else { 96.0 }),
            (None, 1) => (1, 215.0),
            (None, 2 | 4) => (2, 190.0),
            (None, _) => (3, 140.0),
        };
        let numbers = panels.iter().flat_map(Panel::ticks);
        let widest = numbers.map(|(_, label)| text::width(&label, SMALL_SIZE)).fold(8.0, f64::max);
        let number_room = widest + TICK_LENGTH + 5.0;
        let y_label = text::wrap(&figure.y_label, TEXT_SIZE, y_label_room(figure, usual));
        let left = MARGIN + y_label.len().max(1) as f64 * LEADING * TEXT_SIZE + number_room;
        let gap = if figure.style.free_scales { number_room + 5.0 } else { 0.0 };
        let gap = gap.max(if figure.heatmap.is_some() { 16.0 } else { 20.0 });
        let overhang = if columns == 1 { 12.0 } else { OVERHANG.max(gap / 2.0 - 3.0).min(12.0) };
        let fixed = left + (columns - 1) as f64 * gap + overhang + MARGIN;
        let width = figure.style.width.map_or(fixed + columns as f64 * usual, points);
        let panel_width = (width - fixed) / columns as f64;
        if panel_width < SMALLEST_PANEL {
            return Err(too_small("width", fixed + columns as f64 * SMALLEST_PANEL));
        }
        Ok(Self { figure, columns, width, left, panel_width, gap, overhang, number_room })
    }

    fn area(&self, column: usize, top: f64, height: f64) -> Area {
        let left = self.left + column as f64 * (self.panel_width + self.gap);
        Area { left, top, width: self.panel_width, height }
    }

    /// Across all the panels.
    fn band(&self, top: f64) -> Area {
        let width = self.area(self.columns - 1, top, 0.0).right() - self.left;
        Area { left: self.left, top, width, height: 0.0 }
    }

    /// Centred on the panels. Gives the height taken, as do the other parts of the page.
    fn caption(&self, canvas: &mut Canvas, top: f64, size: f64, caption: &str) -> f64 {
        let band = self.band(top);
        let lines = text::wrap(caption, size, band.width + 2.0 * self.overhang);
        canvas.paragraph(band.center(), size, Align::Middle, &lines)
    }

    fn header(&self, canvas: &mut Canvas) -> f64 {
        let title = self.figure.style.title.as_deref();
        MARGIN + title.map_or(0.0, |title| self.caption(canvas, MARGIN, TITLE_SIZE, title) + 5.0)
    }

    fn titles(&self, canvas: &mut Canvas, row: &[Panel], top: f64) -> f64 {
        let room = self.panel_width + self.overhang;
        let titles: Vec<_> = row.iter().map(|it| text::wrap(&it.title, TEXT_SIZE, room)).collect();
        let most = titles.iter().map(Vec::len).max().unwrap_or(0);
        for (column, title) in titles.iter().enumerate() {
            let top = top + (most - title.len()) as f64 * LEADING * TEXT_SIZE;
            canvas.paragraph(self.area(column, top, 0.0).center(), TEXT_SIZE, Align::Middle, title);
        }
        most as f64 * LEADING * TEXT_SIZE + 5.0
    }

    fn profiles(&self, canvas: &mut Canvas, row: &[Panel], top: f64, height: f64) {
        let Figure { style, axis, heatmap, y_label, .. } = self.figure;
        for (column, panel) in row.iter().enumerate() {
            let area = self.area(column, top, height);
            panel.draw(canvas, area, axis, column == 0 || style.free_scales);
            self.ticks(canvas, area, heatmap.is_none());
        }
        // As many lines as the margin has room for, as even as they can be.
        let most = ((self.left - self.number_room - MARGIN) / (LEADING * TEXT_SIZE)).round();
        let mut wrappings =
            (0..).map(|more| text::wrap(y_label, TEXT_SIZE, height + f64::from(5 * more)));
        let lines = wrappings.find(|lines| lines.len() <= most as usize).unwrap_or_default();
        canvas.paragraph((MARGIN, top + height / 2.0), TEXT_SIZE, Align::Upward, &lines);
    }

    fn placed(&self) -> Vec<Placed<'_>> {
        let width = |label: &str| text::width(label, SMALL_SIZE);
        self.figure.axis.place(self.panel_width, LABEL_GAP, self.overhang, width)
    }

    fn ticks(&self, canvas: &mut Canvas, area: Area, has_labels: bool) {
        let axis = &self.figure.axis;
        let width = |label: &str| text::width(label, SMALL_SIZE);
        let placed = self.placed();
        let marked = placed.iter().map(|it| it.tick.at);
        let mut marks: Vec<_> = marked.chain(axis.boundaries.iter().copied()).collect();
        marks.sort_by(f64::total_cmp);
        marks.dedup();
        for at in marks {
            let x = area.left + at * area.width;
            canvas.line(&[(x, area.bottom()), (x, area.bottom() + TICK_LENGTH)], RULE);
        }
        let lines = [
            (placed, 8.0),
            (axis.place_captions(area.width, LABEL_GAP, width), 8.0 + LEADING * SMALL_SIZE),
        ];
        for (placed, drop) in lines.iter().filter(|_| has_labels) {
            for it in placed {
                let at = (area.left + (it.span.low + it.span.high) / 2.0, area.bottom() + drop);
                canvas.text(at, SMALL_SIZE, Align::Middle, &it.tick.label);
            }
        }
    }

    fn heatmaps(
        &self,
        canvas: &mut Canvas,
        heatmap: &Heatmap,
        shadings: &[Shading],
        top: f64,
        height: f64,
    ) -> Result<()> {
        // An image lies exactly on a PNG's pixels, so that no line of it is dropped or doubled.
        let pixel = POINTS_IN_AN_INCH / self.figure.style.dpi;
        let count = |length: f64| (length / pixel).round();
        let (width, gap) = (count(self.panel_width) as usize, count(BLOCK_GAP));
        let lines = count(height) - gap * (heatmap.blocks.len() - 1) as f64;
        let heights = heatmap::heights(heatmap, lines as usize, gap as usize);
        for (column, shading) in shadings.iter().enumerate() {
            let left = count(self.area(column, top, height).left) * pixel;
            let mut area =
                Area { left, top: count(top) * pixel, width: width as f64 * pixel, height };
            for (index, pixels) in
                heatmap::pixels(heatmap, column, width, &heights).iter().enumerate()
            {
                area.height = heights[index] as f64 * pixel;
                canvas.image(area, &shading.image(pixels, width)?);
                canvas.rectangle(area, r##"fill="none" stroke="#222" stroke-width="0.4""##);
                if column == 0 {
                    keys::block_label(canvas, &heatmap.blocks, index, area);
                }
                area.top = area.bottom() + gap * pixel;
            }
            self.ticks(canvas, self.area(column, top, height), true);
        }
        Ok(())
    }

    fn footer(&self, canvas: &mut Canvas, shadings: &[Shading]) -> Result<f64> {
        let Figure { style, axis, chart, .. } = self.figure;
        let mut top = self.caption(canvas, 0.0, TEXT_SIZE, &axis.title(&self.placed())) + 5.0;
        let mut entries = keys::line_entries(chart);
        entries.extend(keys::band_entries(chart));
        let missing = shadings.iter().filter(|it| it.has_missing);
        let mut maps: Vec<_> = missing.map(|it| it.map).collect();
        maps.sort_by_key(|map| map.missing());
        maps.dedup_by_key(|map| map.missing());
        entries.extend(maps.into_iter().map(keys::missing_entry));

        let bars = if style.free_scales { shadings.len() } else { shadings.len().min(1) };
        let mut bar_height = 0.0;
        for (column, shading) in shadings[..bars].iter().enumerate() {
            let under = if bars == 1 { self.band(top) } else { self.area(column, top, 0.0) };
            let width = (0.8 * under.width).min(120.0);
            let area = Area { left: under.center().0 - width / 2.0, width, ..under };
            let label = style.y_label.as_deref().unwrap_or("Signal");
            bar_height = keys::color_bar(canvas, shading, label, area)? + 4.0;
        }
        top += bar_height;
        let band = self.band(top);
        let (left, width) = (band.left - self.overhang, band.width + 2.0 * self.overhang);
        Ok(top + keys::legend(canvas, &entries, Area { left, width, ..band }))
    }
}

/// The height that the y label is likely to have beside it.
fn y_label_room(figure: &Figure, panel_width: f64) -> f64 {
    if figure.heatmap.is_some() {
        PROFILE_SHARE * HEATMAP_HEIGHT + 10.0
    } else {
        0.68 * panel_width
    }
}
