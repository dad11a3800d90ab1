//! Chooses the size of the panels and of the page. Lengths are in points.

use super::figure::Figure;
use super::image;
use super::options::{FigureOptions, Size};
use super::render::{MILLIMETRES_PER_INCH, POINTS_PER_INCH};
use crate::support::error::{Error, Result};
use crate::support::messages;

const MIN_PANEL_SIZE: f64 = 28.0;
/// One panel of the least size, with the margins, one line of y label and the narrowest ticks.
const MIN_PAGE_WIDTH: f64 = 76.0;
/// The same panel, with the margins and the labels of its x axis.
const MIN_PAGE_HEIGHT: f64 = 60.0;
/// Each further column or row of panels needs at least this much.
const MIN_PANEL_PITCH: f64 = 46.0;
const MAX_PIXELS: f64 = 100e6;
/// An image has at least this resolution, so that each of its blocks has room for a pixel.
const MIN_IMAGE_DPI: f64 = 36.0;
/// The default height of a profile without an image, as a fraction of its width.
const PROFILE_ASPECT_RATIO: f64 = 0.68;
/// The default height of a heatmap.
const HEATMAP_HEIGHT: f64 = 245.0;
/// A profile above a heatmap is this fraction as high, if the size is that of the page.
const PROFILE_HEIGHT_FRACTION: f64 = 0.32;
/// If the size is that of the heatmap, the profile's height follows its width within these limits.
const PROFILE_HEIGHTS: (f64, f64) = (55.0, 170.0);
/// The default height of a row of stacked profiles, and the limits on that of the whole stack.
const STACKED_ROW_HEIGHT: f64 = 16.0;
const STACK_HEIGHTS: (f64, f64) = (40.0, 220.0);
/// The labels of an image's rows are wrapped to its width, within these limits.
const LABEL_WIDTHS: (f64, f64) = (40.0, 100.0);
/// The panels may grow in this many rounds of fitting. After that they only shrink, which ends.
const FREE_ROUNDS: usize = 4;
const MAX_ROUNDS: usize = 40;
/// A page may be this much too small, which comes out of its margins.
const TOLERANCE: f64 = 0.5;

/// What becomes of a size that cannot work. One that only lacks room for the text always grows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sizing {
    /// A page that is too small for its panels, or has too many pixels, is an error.
    Strict,
    /// The page grows, or its resolution is lowered.
    Lenient,
}

#[derive(Clone, Copy)]
pub struct PanelSize {
    pub columns: usize,
    pub width: f64,
    pub profile_height: f64,
    pub image_height: f64,
    pub label_width: f64,
    pub pixel_size: f64,
}

pub struct PageSize {
    pub width: f64,
    pub height: f64,
    pub dpi: f64,
}

/// `measure` returns the width and height of the page that panels of some size need.
pub fn fit(
    figure: &Figure,
    sizing: Sizing,
    measure: impl Fn(PanelSize) -> (f64, f64),
) -> Result<(PanelSize, PageSize)> {
    let style = figure.style;
    let (mut panel, (width, height)) = match style.size {
        Size::Panel { width, height } => {
            let mut panel = PanelSize::new(figure, to_points(width), Some(to_points(height)));
            if figure.image_rows.is_some() {
                let (min, max) = PROFILE_HEIGHTS;
                panel.profile_height = (PROFILE_ASPECT_RATIO * panel.width).clamp(min, max);
            }
            (panel, measure(panel))
        }
        Size::Page { width, height } => {
            let (width, height) = (width.map(to_points), height.map(to_points));
            let (panel, needed) = fill_page(figure, width, height, measure);
            let rows = figure.panels.len().div_ceil(panel.columns);
            let least = |first: f64, count: usize| first + (count - 1) as f64 * MIN_PANEL_PITCH;
            let width =
                side("width", width, needed.0, least(MIN_PAGE_WIDTH, panel.columns), sizing)?;
            let height = side("height", height, needed.1, least(MIN_PAGE_HEIGHT, rows), sizing)?;
            (panel, (width, height))
        }
    };
    let mut dpi = style.dpi;
    if sizing == Sizing::Strict {
        check_pixels(width, height, dpi)?;
    } else if dpi > max_dpi(width, height) {
        dpi = max_dpi(width, height);
        if style.format.is_raster() || figure.data.rows.is_some() {
            messages::note(format_args!(
                "the figure is drawn at {dpi:.0} dpi, to stay within 100 megapixels"
            ));
        }
    }
    panel.pixel_size = POINTS_PER_INCH / dpi.max(MIN_IMAGE_DPI.min(max_dpi(width, height)));
    Ok((panel, PageSize { width, height, dpi }))
}

impl PanelSize {
    /// `height` is that of the image if there is one, and otherwise that of the profile.
    fn new(figure: &Figure, width: f64, height: Option<f64>) -> Self {
        let width = width.max(MIN_PANEL_SIZE);
        let label_width = width.clamp(LABEL_WIDTHS.0, LABEL_WIDTHS.1);
        let default_height = if figure.is_stacked() {
            let rows = figure.series.len() as f64;
            (rows * STACKED_ROW_HEIGHT).clamp(STACK_HEIGHTS.0, STACK_HEIGHTS.1)
        } else if figure.image_rows.is_some() {
            HEATMAP_HEIGHT
        } else {
            PROFILE_ASPECT_RATIO * width
        };
        let for_labels =
            figure.panels.iter().map(|panel| image::min_height(figure, panel, label_width));
        let height =
            for_labels.fold(height.unwrap_or(default_height).max(MIN_PANEL_SIZE), f64::max);
        let fraction = if figure.image_rows.is_some() { PROFILE_HEIGHT_FRACTION } else { 1.0 };
        Self {
            columns: columns_and_default_width(figure).0,
            width,
            profile_height: (fraction * height).max(MIN_PANEL_SIZE),
            image_height: height,
            label_width,
            pixel_size: POINTS_PER_INCH / figure.style.dpi.max(MIN_IMAGE_DPI),
        }
    }
}

/// Finds the panels that come closest to filling the page, and the size that they need. The way in
/// which text wraps depends on their size, so this takes a few rounds.
fn fill_page(
    figure: &Figure,
    page_width: Option<f64>,
    page_height: Option<f64>,
    measure: impl Fn(PanelSize) -> (f64, f64),
) -> (PanelSize, (f64, f64)) {
    let (columns, default_width) = columns_and_default_width(figure);
    let has_both = figure.shows_profiles && figure.image_rows.is_some();
    let heights_per_row = if has_both { 1.0 + PROFILE_HEIGHT_FRACTION } else { 1.0 };
    let heights = figure.panels.len().div_ceil(columns) as f64 * heights_per_row;
    let mut panel = PanelSize::new(figure, default_width, None);
    let mut needed = measure(panel);
    for round in 0..MAX_ROUNDS {
        let slack = |given: Option<f64>, needed: f64| {
            let slack = given.map_or(0.0, |given| given - needed);
            if round < FREE_ROUNDS { slack } else { slack.min(0.0) }
        };
        let width = panel.width + slack(page_width, needed.0) / columns as f64;
        let height = panel.image_height + slack(page_height, needed.1) / heights;
        let next = PanelSize::new(figure, width, page_height.and(Some(height)));
        if (next.width - panel.width).abs() + (next.image_height - panel.image_height).abs() < 1e-3
        {
            break;
        }
        (panel, needed) = (next, measure(next));
    }
    (panel, needed)
}

/// By default, heatmaps all stand in one row, and other panels fill up to three columns.
fn columns_and_default_width(figure: &Figure) -> (usize, f64) {
    let count = figure.panels.len();
    let is_heatmap = figure.image_rows.is_some() && !figure.is_stacked();
    let default_columns = match count {
        _ if is_heatmap => count,
        4 => 2,
        _ => 3,
    };
    let columns = figure.style.panels_per_row.unwrap_or(default_columns).min(count);
    let width = match (is_heatmap, columns) {
        (true, 1) => 150.0,
        (true, 2 | 3) => 120.0,
        (true, _) => 96.0,
        (false, 1) => 215.0,
        (false, 2) => 190.0,
        (false, _) => 140.0,
    };
    (columns, width)
}

/// Returns the length of the side that `option` sets. Below `least`, the panels alone do not fit.
fn side(option: &str, given: Option<f64>, needed: f64, least: f64, sizing: Sizing) -> Result<f64> {
    let Some(given) = given else { return Ok(needed) };
    if given + TOLERANCE >= needed {
        return Ok(given);
    }
    let millimetres = (needed / to_points(1.0)).ceil();
    let problem = format!("this figure needs a --{option} of {millimetres} mm or more");
    if given < least && sizing == Sizing::Strict {
        return Err(Error::usage(problem));
    }
    messages::note(format_args!("{problem}, and is drawn at that size"));
    Ok(to_points(millimetres))
}

fn max_dpi(width: f64, height: f64) -> f64 {
    (MAX_PIXELS / (width * height)).sqrt() * POINTS_PER_INCH
}

fn check_pixels(width: f64, height: f64, dpi: f64) -> Result<()> {
    if dpi > max_dpi(width, height) {
        return Err(Error::usage("the figure is over the limit of 100 megapixels; lower --dpi"));
    }
    Ok(())
}

/// Fails on a size that no figure could have, which takes no look at the input.
pub fn check_size(style: &FigureOptions) -> Result<()> {
    let Size::Page { width, height } = style.size else { return Ok(()) };
    let least_side = |option, millimetres: Option<f64>, least| {
        side(option, millimetres.map(to_points), least, least, Sizing::Strict)
    };
    let width = least_side("width", width, MIN_PAGE_WIDTH)?;
    let height = least_side("height", height, MIN_PAGE_HEIGHT)?;
    check_pixels(width, height, style.dpi)
}

fn to_points(millimetres: f64) -> f64 {
    millimetres / MILLIMETRES_PER_INCH * POINTS_PER_INCH
}
