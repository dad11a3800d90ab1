//! Turns deepTools' options into those of a figure.

use super::flags::{self, PlotType};
use crate::cli::{Arguments, Flag};
use crate::plot::options::{
    FigureFormat, HeatmapOptions, LandmarkLabels, LegendPlace, PanelsBy, PerPanel, ProfileStyle,
    Size,
};
use crate::plot::{Color, ColorMap, FigureOptions, Limits, printable};
use crate::support::Choice;
use crate::support::error::{Error, Result};

const MILLIMETRES_PER_CENTIMETRE: f64 = 10.0;
const MAX_CENTIMETRES: f64 = 100.0;
/// deepTools' size of a profile includes its labels, which take about this many millimetres.
const ROOM_FOR_LABELS: f64 = 15.0;
/// deepTools' height of a heatmap includes its profile and labels, and leaves the image this part.
const HEATMAP_HEIGHT_FRACTION: f64 = 0.75;
/// A map with more steps than this looks no different.
const MAX_COLOR_STEPS: usize = 4096;
/// Beyond this magnitude, the length of a range could overflow.
const MAX_LIMIT: f64 = 1e100;

pub fn for_profile(arguments: &Arguments) -> Result<FigureOptions> {
    let mut style = shared(arguments, LegendPlace::Below)?;
    style.size = Size::Panel {
        width: millimetres(arguments, &flags::PLOT_WIDTH, 11.0)? - ROOM_FOR_LABELS,
        height: millimetres(arguments, &flags::PLOT_HEIGHT, 7.0)? - ROOM_FOR_LABELS,
    };
    style.panels_per_row = Some(count(arguments, &flags::PLOTS_PER_ROW, 8)?);
    style.heatmap.parts.heatmap = false;
    if style.profile_style == ProfileStyle::Stacked {
        style.heatmap.color_maps =
            PerPanel::recycled(named_maps(arguments, &flags::COLORS, "RdYlBu_r")?);
        style.heatmap.color_limits =
            PerPanel::recycled(color_limits(arguments, &flags::Y_MIN, &flags::Y_MAX)?);
    } else {
        style.line_colors = arguments.each(&flags::COLORS, Color::EXPECTED, Color::parse)?;
    }
    Ok(style)
}

pub fn for_heatmap(arguments: &Arguments) -> Result<FigureOptions> {
    let mut style = shared(arguments, LegendPlace::Above)?;
    if matches!(style.profile_style, ProfileStyle::Overlapped | ProfileStyle::Stacked) {
        let name = arguments.typed_name(&flags::PLOT_TYPE);
        return Err(Error::usage(format!("{name} takes lines, fill, se or std in plotHeatmap")));
    }
    style.size = Size::Panel {
        width: millimetres(arguments, &flags::HEATMAP_WIDTH, 4.0)?,
        height: millimetres(arguments, &flags::HEATMAP_HEIGHT, 28.0)? * HEATMAP_HEIGHT_FRACTION,
    };
    style.x_label = text(arguments, &flags::X_LABEL);
    let no_data_color =
        arguments.parsed(&flags::MISSING_DATA_COLOR, Color::EXPECTED, Color::parse)?;
    let is_no = |text: &str| Some(text.eq_ignore_ascii_case("no"));
    style.heatmap = HeatmapOptions {
        parts: arguments.choice(&flags::WHAT_TO_SHOW)?.unwrap_or_default(),
        color_limits: PerPanel::recycled(color_limits(arguments, &flags::Z_MIN, &flags::Z_MAX)?),
        color_maps: PerPanel::recycled(heatmap_maps(arguments)?),
        no_data_color: no_data_color.or(Some(Color::BLACK)),
        hides_frame: arguments.parsed(&flags::BOX, "yes or no", is_no)?.unwrap_or(false),
        marks_boundaries: arguments.has(&flags::LINES_AT_TICKS),
        ..HeatmapOptions::default()
    };
    Ok(style)
}

/// `best` is the place for the legend that is next to the profiles and hides none of them.
fn shared(arguments: &Arguments, best: LegendPlace) -> Result<FigureOptions> {
    let PlotType(profile_style, band) =
        arguments.choice(&flags::PLOT_TYPE)?.unwrap_or(PlotType::LINES);
    let per_group = arguments.has(&flags::PER_GROUP);
    let legend = |name: &str| match name {
        "best" => Some(best),
        _ => LegendPlace::from_name(name),
    };
    let places = "best, none, center, or a place such as upper-right or center-left";
    Ok(FigureOptions {
        format: format(arguments)?,
        title: text(arguments, &flags::TITLE).filter(|title| !title.is_empty()),
        y_label: text(arguments, &flags::Y_LABEL),
        landmarks: LandmarkLabels {
            anchor: text(arguments, &flags::REF_POINT_LABEL),
            start: text(arguments, &flags::START_LABEL).or(Some("TSS".into())),
            end: text(arguments, &flags::END_LABEL).or(Some("TES".into())),
        },
        label_angle: arguments.parsed(&flags::LABEL_ROTATION, "a number", number)?.unwrap_or(0.0)
            % 360.0,
        dpi: count(arguments, &flags::DPI, 200)? as f64,
        panels: Some(if per_group { PanelsBy::Group } else { PanelsBy::Track }),
        legend: arguments.parsed(&flags::LEGEND, places, legend)?.unwrap_or(best),
        profile_style,
        band,
        y_limits: PerPanel::recycled(limits(arguments, &flags::Y_MIN, &flags::Y_MAX)?),
        has_grid: arguments.has(&flags::GGPLOT),
        ..FigureOptions::default()
    })
}

/// A file without an extension gets a PNG image.
fn format(arguments: &Arguments) -> Result<FigureFormat> {
    let extension = arguments.path(&flags::OUTPUT).and_then(|path| path.extension());
    let (flag, name) = match arguments.text(&flags::FORMAT)? {
        Some(name) => (&flags::FORMAT, name.into()),
        None => (&flags::OUTPUT, extension.map_or("png".into(), |name| name.to_string_lossy())),
    };
    FigureFormat::from_name(&name).ok_or_else(|| {
        let option = arguments.typed_name(flag);
        let problem = format!("{option} asks for the format '{name}', which aggtools cannot draw");
        Error::usage(problem).with_hint("choose png, pdf, svg or eps")
    })
}

fn heatmap_maps(arguments: &Arguments) -> Result<Vec<ColorMap>> {
    let steps = count(arguments, &flags::COLOR_NUMBER, ColorMap::LEVELS)?.min(MAX_COLOR_STEPS);
    let parse_list = |text: &str| ColorMap::through(&Color::parse_list(text)?, steps);
    let expected = "two or more colours with commas between them, as in white,#8b0000";
    let mut maps = arguments.each(&flags::COLOR_LIST, expected, parse_list)?;
    if maps.is_empty() {
        maps = named_maps(arguments, &flags::COLOR_MAP, "RdYlBu")?;
    }
    let fraction = |text: &str| number(text).filter(|alpha| (0.0..=1.0).contains(alpha));
    let opacity = arguments.parsed(&flags::ALPHA, "a number from 0 to 1", fraction)?.unwrap_or(1.0);
    Ok(maps.into_iter().map(|map| map.faded(opacity)).collect())
}

fn named_maps(arguments: &Arguments, flag: &Flag, default: &str) -> Result<Vec<ColorMap>> {
    let names = ColorMap::names().join(", ");
    let expected = format!("one of the colour maps {names}, with or without _r");
    let maps = arguments.each(flag, &expected, ColorMap::named)?;
    Ok(if maps.is_empty() { Vec::from_iter(ColorMap::named(default)) } else { maps })
}

/// Pairs the values of two options. Each list is recycled on its own, so the pairs repeat only
/// after the product of their lengths.
fn limits(arguments: &Arguments, min: &Flag, max: &Flag) -> Result<Vec<Limits>> {
    let parse = |text: &str| match text {
        "auto" | "" => Some(None),
        _ => number(text).filter(|limit| limit.abs() < MAX_LIMIT).map(Some),
    };
    let [lows, highs] = [min, max].map(|flag| arguments.each(flag, "numbers or auto", parse));
    let (lows, highs) = (lows?, highs?);
    let at = |list: &[Option<f64>], panel: usize| list[panel.checked_rem(list.len())?];
    let panels = 0..lows.len().max(1) * highs.len().max(1);
    Ok(panels.map(|panel| Limits { low: at(&lows, panel), high: at(&highs, panel) }).collect())
}

/// Unlike a y axis, a colour scale cannot be turned round by its limits.
fn color_limits(arguments: &Arguments, min: &Flag, max: &Flag) -> Result<Vec<Limits>> {
    let limits = limits(arguments, min, max)?;
    let given =
        [min, max].map(|flag| arguments.each(flag, "", |_| Some(())).map_or(0, |all| all.len()));
    for (low, high) in
        limits.iter().take(given[0].max(given[1])).filter_map(|pair| pair.low.zip(pair.high))
    {
        if low > high {
            let [min, max] = [min, max].map(|flag| arguments.typed_name(flag));
            return Err(Error::usage(format!("{min} {low} is above {max} {high}; swap them")));
        }
    }
    Ok(limits)
}

fn text(arguments: &Arguments, flag: &Flag) -> Option<String> {
    arguments.path(flag).map(|text| printable(text.as_os_str().as_encoded_bytes()))
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

fn count(arguments: &Arguments, flag: &Flag, default: usize) -> Result<usize> {
    let parse = |text: &str| text.trim().parse().ok().filter(|count| *count > 0);
    Ok(arguments.parsed(flag, "a whole number above 0", parse)?.unwrap_or(default))
}

/// The option is in centimetres. The layout raises a size that is too small.
fn millimetres(arguments: &Arguments, flag: &Flag, default: f64) -> Result<f64> {
    let centimetres = arguments.parsed(flag, "a size in centimetres", number)?.unwrap_or(default);
    Ok(centimetres.min(MAX_CENTIMETRES) * MILLIMETRES_PER_CENTIMETRE)
}
