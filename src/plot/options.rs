//! The choices that a user has for a figure. Each front end fills them in from its own options.

use std::path::Path;

use super::color::Color;
use super::color_map::ColorMap;
use super::scale::Limits;
use crate::model::profile::Estimate;
use crate::output;
use crate::support::Choice;
use crate::support::error::{Error, Result};

/// An option that is `None` or empty gets a default that suits the data.
#[derive(Clone, Default)]
pub struct FigureOptions {
    pub format: FigureFormat,
    pub title: Option<String>,
    pub x_label: Option<String>,
    pub y_label: Option<String>,
    pub landmarks: LandmarkLabels,
    /// The labels of the x axis are turned anticlockwise by this many degrees.
    pub label_angle: f64,
    pub size: Size,
    pub dpi: f64,
    pub panels: Option<PanelsBy>,
    pub panels_per_row: Option<usize>,
    /// If this is set, each panel has its own y axis and colour range.
    pub free_scales: bool,
    pub legend: LegendPlace,
    pub profile_style: ProfileStyle,
    pub band: Band,
    pub line_colors: Vec<Color>,
    pub y_limits: PerPanel<Limits>,
    /// Profiles are drawn on grey with a white grid, as ggplot2 draws them.
    pub has_grid: bool,
    pub heatmap: HeatmapOptions,
}

/// These apply to the image of stacked profiles too.
#[derive(Clone, Default)]
pub struct HeatmapOptions {
    pub parts: Parts,
    pub color_limits: PerPanel<Limits>,
    pub color_maps: PerPanel<ColorMap>,
    pub no_data_color: Option<Color>,
    pub interpolation: Interpolation,
    pub hides_frame: bool,
    /// A dashed line runs through the image wherever two zones of the x axis meet.
    pub marks_boundaries: bool,
}

/// The names of the anchor, and of the ends of a scaled body.
#[derive(Clone, Default)]
pub struct LandmarkLabels {
    pub anchor: Option<String>,
    pub start: Option<String>,
    pub end: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum FigureFormat {
    #[default]
    Terminal,
    Svg,
    Png,
    Pdf,
    Eps,
}

impl Choice for FigureFormat {
    const CHOICES: &'static [(&'static str, Self)] =
        &[("png", Self::Png), ("pdf", Self::Pdf), ("svg", Self::Svg), ("eps", Self::Eps)];
}

impl FigureFormat {
    /// Chooses the format by the file's extension. Standard output gets a drawing in text.
    pub fn from_path(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| !output::is_standard_output(path)) else {
            return Ok(Self::Terminal);
        };
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        Self::from_name(&extension).ok_or_else(|| {
            Error::usage(format!(
                "cannot tell the figure's format from the name {}; end it in .svg, .png, .pdf or \
                 .eps",
                path.display()
            ))
        })
    }

    pub fn is_raster(self) -> bool {
        matches!(self, Self::Png | Self::Eps)
    }
}

/// Lengths are in millimetres.
#[derive(Clone, Copy)]
pub enum Size {
    /// The size of the whole figure. The panels take the room that the text leaves.
    Page { width: Option<f64>, height: Option<f64> },
    /// The size of each heatmap, or else of each profile. The page is as large as they need.
    Panel { width: f64, height: f64 },
}

impl Default for Size {
    fn default() -> Self {
        Self::Page { width: None, height: None }
    }
}

/// Whether each track or each group gets a panel of its own, or all profiles share one panel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PanelsBy {
    Track,
    Group,
    One,
}

impl Choice for PanelsBy {
    const CHOICES: &'static [(&'static str, Self)] =
        &[("track", Self::Track), ("group", Self::Group), ("one", Self::One)];
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum ProfileStyle {
    #[default]
    Lines,
    /// The area between each line and 0 is coloured.
    Filled,
    /// The rows behind each line are drawn as faint lines, and not as a heatmap.
    Overlapped,
    /// The profiles of a panel are the rows of one image.
    Stacked,
}

/// What the band around a line shows.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Band {
    #[default]
    Interval,
    StandardDeviation,
    StandardError,
    None,
}

impl Choice for Band {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("ci", Self::Interval),
        ("sd", Self::StandardDeviation),
        ("se", Self::StandardError),
        ("none", Self::None),
    ];
}

impl Band {
    /// Returns the low and high edges of the band in a bin, which are NaN if it has none.
    pub(super) fn limits(self, bin: &Estimate) -> [f64; 2] {
        let margin = match self {
            Self::Interval => return [bin.low, bin.high],
            Self::StandardDeviation => bin.standard_deviation,
            Self::StandardError => bin.standard_error,
            Self::None => f64::NAN,
        };
        [bin.value - margin, bin.value + margin]
    }
}

/// A place along one side of a box. `Start` is its left or its top.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Start,
    Middle,
    End,
}

impl Align {
    pub(super) fn fraction(self) -> f64 {
        match self {
            Self::Start => 0.0,
            Self::Middle => 0.5,
            Self::End => 1.0,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum LegendPlace {
    #[default]
    Below,
    Above,
    Beside,
    /// The legend is within a profile, at this place from top to bottom and from left to right.
    Inside(Align, Align),
    None,
}

impl Choice for LegendPlace {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("below", Self::Below),
        ("above", Self::Above),
        ("beside", Self::Beside),
        ("upper-left", Self::Inside(Align::Start, Align::Start)),
        ("upper-center", Self::Inside(Align::Start, Align::Middle)),
        ("upper-right", Self::Inside(Align::Start, Align::End)),
        ("center-left", Self::Inside(Align::Middle, Align::Start)),
        ("center", Self::Inside(Align::Middle, Align::Middle)),
        ("center-right", Self::Inside(Align::Middle, Align::End)),
        ("lower-left", Self::Inside(Align::End, Align::Start)),
        ("lower-center", Self::Inside(Align::End, Align::Middle)),
        ("lower-right", Self::Inside(Align::End, Align::End)),
        ("none", Self::None),
    ];
}

/// The parts of a heatmap's figure that are shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Parts {
    pub profile: bool,
    pub heatmap: bool,
    pub color_bar: bool,
}

impl Default for Parts {
    fn default() -> Self {
        Self { profile: true, heatmap: true, color_bar: true }
    }
}

/// How an image is smoothed between its cells.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Interpolation {
    #[default]
    Nearest,
    Bilinear,
    Bicubic,
    Gaussian,
}

/// A setting that may differ from panel to panel.
#[derive(Clone)]
pub struct PerPanel<T> {
    /// The panels take these in turn, and start again when they run out.
    pub in_turn: Vec<T>,
    /// Each of these is for the panel of one track or group, and wins over `in_turn`.
    pub by_name: Vec<(String, T)>,
}

impl<T> Default for PerPanel<T> {
    fn default() -> Self {
        Self::recycled(Vec::new())
    }
}

impl<T> PerPanel<T> {
    pub fn recycled(in_turn: Vec<T>) -> Self {
        Self { in_turn, by_name: Vec::new() }
    }

    pub(super) fn get(&self, index: usize, name: &str) -> Option<&T> {
        let named = self.by_name.iter().rfind(|(known, _)| known == name);
        let in_turn = || self.in_turn.get(index.checked_rem(self.in_turn.len())?);
        named.map(|(_, value)| value).or_else(in_turn)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        self.by_name.iter().map(|(name, _)| name)
    }
}
