//! The options that set how a figure looks.

use std::path::Path;

use super::summarize;
use crate::cli::{Arguments, Flag, Section};
use crate::input::cell;
use crate::plot::dataset::Dataset;
use crate::plot::options::{
    Band, FigureFormat, HeatmapOptions, LandmarkLabels, LegendPlace, PanelsBy, Parts, PerPanel,
    ProfileStyle, Size,
};
use crate::plot::{Color, ColorMap, FigureOptions, Limits, check_size, printable};
use crate::support::error::{Error, Result};
use crate::support::messages;

const DEFAULT_DPI: i64 = 300;
/// The ends of a range must differ by more than this fraction of their magnitude.
const MIN_RELATIVE_RANGE: f64 = 1e-9;
const EXPECTED_RANGE: &str = "a low and a high number, as in 0,2.5";

const TITLE: Flag = Flag::new("title", "TEXT", "Title above the figure");
const X_LABEL: Flag = Flag::new("x-label", "TEXT", "Label of the x axis");
const Y_LABEL: Flag = Flag::new("y-label", "TEXT", "Label of the y axis and of the colour bar");
const ANCHOR_LABEL: Flag =
    Flag::new("anchor-label", "TEXT", "Label of the anchor on the x axis, such as TSS");
const START_LABEL: Flag =
    Flag::new("start-label", "TEXT", "Label of the 5' end of scaled features, such as TSS");
const END_LABEL: Flag =
    Flag::new("end-label", "TEXT", "Label of the 3' end of scaled features, such as TES");
const WIDTH: Flag = Flag::new("width", "MM", "Width of the figure in millimetres")
    .details("Text stays at 7 to 10 points, whatever the width.");
const HEIGHT: Flag = Flag::new("height", "MM", "Height of the figure in millimetres");
const DPI: Flag = Flag::new("dpi", "N", "Resolution in pixels per inch (default 300)")
    .details("It applies to a PNG or EPS file, and to the image of a heatmap in any format.");
const PANELS: Flag = Flag::new(
    "panels",
    "WHAT",
    "Draw a panel for each track, a panel for each group, or one for all",
)
.one_of::<PanelsBy>()
.details(
    "By default, each track has its own panel if there are several groups or a heatmap, and \
     otherwise all tracks share one panel.",
);
const FREE_SCALES: Flag =
    Flag::new("free-scales", "", "Give each panel its own y axis and colour range")
        .details("Each track then has a panel of its own, unless --panels says otherwise.");
const PANELS_PER_ROW: Flag = Flag::new("panels-per-row", "N", "Start a new row after N panels")
    .details("By default, profiles have up to three in a row, and heatmaps all stand in one.");
const Y_RANGE: Flag = Flag::new("y-range", "[PANEL=]LOW,HIGH", "Limits of the y axis").repeated();
const LINE_COLORS: Flag =
    Flag::new("line-colors", "LIST", "Colours of the lines, as in navy,#d55e00").details(
        "If there are more lines, the colours are repeated with dashes. If each panel has a single \
         line, the panels take the colours in turn.",
    );
const BAND: Flag = Flag::new("band", "WHAT", "What the band around a line shows (default ci)")
    .one_of::<Band>()
    .details(
        "These are the 95% confidence interval, the value plus and minus one standard deviation \
         or one standard error of the mean, and no band.",
    );
const FILL: Flag = Flag::new("fill", "", "Colour the area between each line and 0")
    .details("There is then no band, unless --band asks for one.");
const LEGEND: Flag = Flag::new("legend", "PLACE", "Where the legend goes (default below)")
    .one_of::<LegendPlace>()
    .details(
        "The nine places from upper-left to lower-right are inside the last profile of the first \
         row. A legend that is too large for that goes to the nearest place outside.",
    );
const LABEL_ANGLE: Flag =
    Flag::new("label-angle", "DEGREES", "Turn the tick labels of the x axis anticlockwise");

pub(super) const STACK: Flag =
    Flag::new("stack", "", "Draw a summary's tracks as the rows of one image")
        .details("Each group has a panel. With --panels track, the groups are the rows.");
const COLOR_RANGE: Flag =
    Flag::new("color-range", "[PANEL=]LOW,HIGH", "Values at the two ends of the colour scale")
        .details(
            "The default range leaves out the lowest and highest 1% of the image's values, and is \
             rounded outward.",
        )
        .repeated();
const COLOR_MAP: Flag =
    Flag::new("color-map", "[PANEL=]MAP", "Colour map, such as RdBu_r, or colours as in white,red")
        .details(
            "The default is viridis, or blue-red centred on 0 if there are both positive and \
             negative values.",
        )
        .repeated();
const NO_DATA_COLOR: Flag =
    Flag::new("no-data-color", "COLOR", "Colour of cells that have no value")
        .details("The default is a colour that the map does not have, usually a grey.");
pub(super) const SHOW: Flag =
    Flag::new("show", "LIST", "Parts to draw, of profile,heatmap,bar (default all)")
        .details("The colour bar needs the heatmap.");

pub const SECTION: Section = Section {
    title: "Figure",
    flags: &[
        &TITLE,
        &X_LABEL,
        &Y_LABEL,
        &ANCHOR_LABEL,
        &START_LABEL,
        &END_LABEL,
        &WIDTH,
        &HEIGHT,
        &DPI,
        &PANELS,
        &PANELS_PER_ROW,
        &FREE_SCALES,
        &Y_RANGE,
        &LINE_COLORS,
        &BAND,
        &FILL,
        &LEGEND,
        &LABEL_ANGLE,
    ],
};
pub const IMAGE_SECTION: Section = Section {
    title: "Heatmaps and stacks",
    flags: &[&STACK, &COLOR_RANGE, &COLOR_MAP, &NO_DATA_COLOR],
};
pub(super) const IMAGE_FLAGS: &[&Flag] = &[&COLOR_RANGE, &COLOR_MAP, &NO_DATA_COLOR];
const LINE_FLAGS: &[&Flag] = &[&Y_RANGE, &LINE_COLORS, &BAND, &FILL];

/// Builds the style of a figure. The extension of `path` decides its format.
pub fn style(arguments: &Arguments, path: Option<&Path>) -> Result<FigureOptions> {
    let format = FigureFormat::from_path(path)?;
    if format == FigureFormat::Terminal {
        let page = [&WIDTH, &HEIGHT, &DPI, &PANELS_PER_ROW, &LEGEND, &LABEL_ANGLE];
        let colors = [&LINE_COLORS, &BAND, &FILL, &COLOR_MAP, &NO_DATA_COLOR];
        let need = "a figure that is drawn to a file, not to the terminal";
        refuse(arguments, &[&page[..], &colors].concat(), need)?;
    }
    arguments.refuse_together(&STACK, &[LINE_FLAGS, &[&LEGEND]].concat())?;
    let text = |flag| arguments.value(flag).map(|text| printable(text.as_encoded_bytes()));
    let length = |flag| {
        let parse = |text: &str| text.parse().ok().filter(|size| (10.0..=2000.0).contains(size));
        arguments.parsed(flag, "a size in millimetres from 10 to 2000", parse)
    };
    let (profile_style, default_band) = if arguments.has(&STACK) {
        (ProfileStyle::Stacked, Band::None)
    } else if arguments.has(&FILL) {
        (ProfileStyle::Filled, Band::None)
    } else {
        (ProfileStyle::Lines, Band::Interval)
    };
    let colors =
        arguments.parsed(&LINE_COLORS, "colours, as in navy,#d55e00", Color::parse_list)?;
    let style = FigureOptions {
        format,
        title: text(&TITLE),
        x_label: text(&X_LABEL),
        y_label: text(&Y_LABEL),
        landmarks: LandmarkLabels {
            anchor: text(&ANCHOR_LABEL),
            start: text(&START_LABEL),
            end: text(&END_LABEL),
        },
        label_angle: arguments.integer(&LABEL_ANGLE, -90..=90)?.unwrap_or(0) as f64,
        size: Size::Page { width: length(&WIDTH)?, height: length(&HEIGHT)? },
        dpi: arguments.integer(&DPI, 36..=2400)?.unwrap_or(DEFAULT_DPI) as f64,
        panels: arguments.choice(&PANELS)?,
        panels_per_row: arguments.integer(&PANELS_PER_ROW, 1..=100)?.map(|count| count as usize),
        free_scales: arguments.has(&FREE_SCALES),
        legend: arguments.choice(&LEGEND)?.unwrap_or_default(),
        profile_style,
        band: arguments.choice(&BAND)?.unwrap_or(default_band),
        line_colors: colors.unwrap_or_default(),
        y_limits: per_panel(arguments, &Y_RANGE, EXPECTED_RANGE, parse_range)?,
        has_grid: false,
        heatmap: heatmap_options(arguments)?,
    };
    check_size(&style)?;
    Ok(style)
}

fn heatmap_options(arguments: &Arguments) -> Result<HeatmapOptions> {
    let expected = "some of profile, heatmap and bar, with commas, and bar only with heatmap";
    let parts = arguments.parsed(&SHOW, expected, parse_parts)?.unwrap_or_default();
    if !parts.profile {
        let flags = [LINE_FLAGS, &[&LEGEND], summarize::PLOT_SECTION.flags].concat();
        refuse(arguments, &flags, "the profile, which --show leaves out")?;
    }
    if !parts.heatmap {
        refuse(arguments, IMAGE_FLAGS, "the heatmap, which --show leaves out")?;
    }
    let maps = ColorMap::names().join(", ");
    let expected = format!("colours with commas between them, or one of {maps}");
    let parse_map = |text: &str| {
        ColorMap::named(text)
            .or_else(|| ColorMap::through(&Color::parse_list(text)?, ColorMap::LEVELS))
    };
    Ok(HeatmapOptions {
        parts,
        color_limits: per_panel(arguments, &COLOR_RANGE, EXPECTED_RANGE, parse_range)?,
        color_maps: per_panel(arguments, &COLOR_MAP, &expected, parse_map)?,
        no_data_color: arguments.parsed(&NO_DATA_COLOR, Color::EXPECTED, Color::parse)?,
        ..HeatmapOptions::default()
    })
}

/// Parses each `[PANEL=]VALUE` of an option. The last value without a name is for all other panels.
fn per_panel<T>(
    arguments: &Arguments,
    flag: &Flag,
    expected: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<PerPanel<T>> {
    let parse_use = |text: &str| match text.rsplit_once('=') {
        Some((name, value)) => {
            Some((Some(printable(&cell::escaped(name.as_bytes()))), parse(value)?))
        }
        None => Some((None, parse(text)?)),
    };
    let mut setting = PerPanel::default();
    for (name, value) in arguments.each(flag, expected, parse_use)? {
        match name {
            Some(name) => setting.by_name.push((name, value)),
            None => setting.in_turn = vec![value],
        }
    }
    Ok(setting)
}

/// Notes that `--dpi` has no effect on a vector figure. Call it only if there is no heatmap.
pub fn note_unused_dpi(arguments: &Arguments, style: &FigureOptions) {
    if arguments.has(&DPI) && !style.format.is_raster() && !arguments.has(&STACK) {
        messages::note("--dpi changes nothing: only a PNG or EPS file or a heatmap has pixels");
    }
}

/// Notes that the band which `--band` asks for cannot be drawn from these curves.
pub fn note_missing_band(arguments: &Arguments, style: &FigureOptions, data: &Dataset) {
    if arguments.has(&BAND) && style.band != Band::None && !data.has_band(style.band) {
        messages::note("the input has no values for --band; a summary has them only with --full");
    }
}

/// Fails if any of `flags` was given. `need` completes the message "--flag needs ...".
pub fn refuse(arguments: &Arguments, flags: &[&Flag], need: &str) -> Result<()> {
    match arguments.first_of(flags) {
        Some(flag) => Err(Error::usage(format!("--{} needs {need}", flag.long))),
        None => Ok(()),
    }
}

fn parse_parts(text: &str) -> Option<Parts> {
    let mut parts = Parts { profile: false, heatmap: false, color_bar: false };
    for name in text.split(',') {
        match name.trim() {
            "profile" => parts.profile = true,
            "heatmap" => parts.heatmap = true,
            "bar" => parts.color_bar = true,
            _ => return None,
        }
    }
    (parts.heatmap || !parts.color_bar).then_some(parts)
}

fn parse_range(text: &str) -> Option<Limits> {
    let (low, high) = text.split_once(',')?;
    let (low, high): (f64, f64) = (low.trim().parse().ok()?, high.trim().parse().ok()?);
    let magnitude = low.abs().max(high.abs());
    let is_drawable =
        (1e-100..1e100).contains(&magnitude) && high - low > MIN_RELATIVE_RANGE * magnitude;
    is_drawable.then_some(Limits { low: Some(low), high: Some(high) })
}
