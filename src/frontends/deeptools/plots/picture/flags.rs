//! The options of plotProfile and plotHeatmap that affect only the picture.

use crate::cli::{Flag, Section};
use crate::plot::options::{Band, Interpolation, Parts, ProfileStyle};
use crate::support::Choice;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PlotType(pub ProfileStyle, pub Band);

impl PlotType {
    pub const LINES: Self = Self(ProfileStyle::Lines, Band::None);
}

impl Choice for PlotType {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("lines", Self::LINES),
        ("fill", Self(ProfileStyle::Filled, Band::None)),
        ("se", Self(ProfileStyle::Lines, Band::StandardError)),
        ("std", Self(ProfileStyle::Lines, Band::StandardDeviation)),
        ("overlapped_lines", Self(ProfileStyle::Overlapped, Band::None)),
        ("heatmap", Self(ProfileStyle::Stacked, Band::None)),
    ];
}

impl Choice for Parts {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("plot, heatmap and colorbar", Self { profile: true, heatmap: true, color_bar: true }),
        ("plot and heatmap", Self { profile: true, heatmap: true, color_bar: false }),
        ("heatmap only", Self { profile: false, heatmap: true, color_bar: false }),
        ("heatmap and colorbar", Self { profile: false, heatmap: true, color_bar: true }),
    ];
}

/// `None` leaves the choice to the number of columns.
impl Choice for Option<Interpolation> {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("auto", None),
        ("nearest", Some(Interpolation::Nearest)),
        ("bilinear", Some(Interpolation::Bilinear)),
        ("bicubic", Some(Interpolation::Bicubic)),
        ("gaussian", Some(Interpolation::Gaussian)),
    ];
}

pub const OUTPUT: Flag =
    Flag::new("outFileName", "FILE", "Draw to a .png, .pdf, .svg or .eps file")
        .short('o')
        .also(&["-out"])
        .common();
pub(super) const FORMAT: Flag =
    Flag::new("plotFileFormat", "FORMAT", "Draw a png, pdf, svg or eps, whatever the file's name");
pub(super) const DPI: Flag = Flag::new("dpi", "N", "Pixels per inch (default 200)");
pub const PER_GROUP: Flag =
    Flag::new("perGroup", "", "Give each group a panel, instead of each sample").common();
pub(super) const TITLE: Flag =
    Flag::new("plotTitle", "TEXT", "Title above the figure").short('T').common();
pub const START_LABEL: Flag =
    Flag::new("startLabel", "TEXT", "Label of the start of scaled regions (default TSS)");
pub const END_LABEL: Flag =
    Flag::new("endLabel", "TEXT", "Label of the end of scaled regions (default TES)");
pub const REF_POINT_LABEL: Flag =
    Flag::new("refPointLabel", "TEXT", "Label of the reference point (default: its name)");
pub(super) const LABEL_ROTATION: Flag =
    Flag::new("labelRotation", "DEGREES", "Turn the tick labels of the x axis anticlockwise");
pub(super) const Y_LABEL: Flag =
    Flag::new("yAxisLabel", "TEXT", "Label of the y axis and of the colour bar").short('y');
pub(super) const Y_MIN: Flag =
    Flag::new("yMin", "NUMBER...", "Bottom of the y axis, for each panel in turn");
pub(super) const Y_MAX: Flag =
    Flag::new("yMax", "NUMBER...", "Top of the y axis, for each panel in turn");
pub(super) const LEGEND: Flag = Flag::new("legendLocation", "PLACE", "Where the legend goes")
    .details(
        "PLACE is best (the default, which is outside the panels), none, upper-left, upper-center, \
     upper-right, center-left, center, center-right, lower-left, lower-center or lower-right.",
    );
pub(super) const GGPLOT: Flag = Flag::new("ggplot", "", "Draw profiles on grey, with a white grid");

pub(super) const PLOT_TYPE: Flag = Flag::new(
    "plotType",
    "TYPE",
    "How profiles are drawn (default lines)",
)
.one_of::<PlotType>()
.details(
    "The types se and std add a band of one standard error or deviation. The last two are for \
         plotProfile only: overlapped_lines puts the line of each region behind the profile, and \
         heatmap draws the profiles of a panel as the rows of an image.",
)
.common();

pub(super) const PLOT_WIDTH: Flag = Flag::new("plotWidth", "CM", "Width of a panel (default 11)");
pub(super) const PLOT_HEIGHT: Flag = Flag::new("plotHeight", "CM", "Height of a panel (default 7)");
pub(super) const COLORS: Flag = Flag::new("colors", "COLOR...", "Colours of the lines")
    .details(
        "If each panel has a single line, there is a colour for each panel. With --plotType \
         heatmap, these are the colour maps of the panels.",
    )
    .common();
pub(super) const PLOTS_PER_ROW: Flag =
    Flag::new("numPlotsPerRow", "N", "Start a new row after N panels (default 8)");

pub(super) const HEATMAP_WIDTH: Flag =
    Flag::new("heatmapWidth", "CM", "Width of a heatmap (default 4)");
pub(super) const HEATMAP_HEIGHT: Flag =
    Flag::new("heatmapHeight", "CM", "Height of a heatmap (default 28)");
pub(super) const WHAT_TO_SHOW: Flag = Flag::new("whatToShow", "PARTS", "Which parts are drawn")
    .details(
        "PARTS is 'plot, heatmap and colorbar' (the default), 'plot and heatmap', 'heatmap and \
     colorbar' or 'heatmap only'.",
    );
pub(super) const X_LABEL: Flag = Flag::new("xAxisLabel", "TEXT", "Label of the x axis").short('x');
pub(super) const COLOR_MAP: Flag =
    Flag::new("colorMap", "NAME...", "Colour map of each panel (default RdYlBu)").common();
pub(super) const COLOR_LIST: Flag =
    Flag::new("colorList", "LIST...", "Colours for each panel in turn, as in white,red")
        .details("This takes the place of --colorMap.");
pub(super) const COLOR_NUMBER: Flag =
    Flag::new("colorNumber", "N", "Number of steps in a map from --colorList (default 256)");
pub(super) const ALPHA: Flag =
    Flag::new("alpha", "NUMBER", "Opacity of the colour map, from 0 to 1 (default 1)");
pub(super) const MISSING_DATA_COLOR: Flag =
    Flag::new("missingDataColor", "COLOR", "Colour of cells that have no value (default black)");
pub(super) const Z_MIN: Flag =
    Flag::new("zMin", "NUMBER...", "Low end of the colour scale, for each panel in turn")
        .also(&["-min"])
        .details("The default, auto, is the 1st percentile of the matrix.");
pub(super) const Z_MAX: Flag =
    Flag::new("zMax", "NUMBER...", "High end of the colour scale, for each panel in turn")
        .also(&["-max"])
        .details("The default, auto, is the 98th percentile of the matrix.");
pub(super) const BOX: Flag =
    Flag::new("boxAroundHeatmaps", "YES|NO", "Whether heatmaps have a frame (default yes)");
pub(super) const LINES_AT_TICKS: Flag = Flag::new(
    "linesAtTickMarks",
    "",
    "Draw dashed lines at the reference point or the regions' ends",
);
pub(super) const INTERPOLATION: Flag =
    Flag::new("interpolationMethod", "METHOD", "How the image is smoothed between its cells")
        .one_of::<Option<Interpolation>>()
        .details("The default, auto, is nearest for up to 1000 bins, and otherwise bilinear.");

pub const SECTION: Section = Section {
    title: "plotProfile and plotHeatmap: the picture",
    flags: &[
        &OUTPUT,
        &FORMAT,
        &DPI,
        &PER_GROUP,
        &PLOT_TYPE,
        &TITLE,
        &START_LABEL,
        &END_LABEL,
        &REF_POINT_LABEL,
        &LABEL_ROTATION,
        &Y_LABEL,
        &Y_MIN,
        &Y_MAX,
        &LEGEND,
        &GGPLOT,
    ],
};
pub const PROFILE_SECTION: Section = Section {
    title: "plotProfile: the picture",
    flags: &[&PLOT_WIDTH, &PLOT_HEIGHT, &COLORS, &PLOTS_PER_ROW],
};
pub const HEATMAP_SECTION: Section = Section {
    title: "plotHeatmap: the picture",
    flags: &[
        &HEATMAP_WIDTH,
        &HEATMAP_HEIGHT,
        &WHAT_TO_SHOW,
        &X_LABEL,
        &COLOR_MAP,
        &COLOR_LIST,
        &COLOR_NUMBER,
        &ALPHA,
        &MISSING_DATA_COLOR,
        &Z_MIN,
        &Z_MAX,
        &BOX,
        &LINES_AT_TICKS,
        &INTERPOLATION,
    ],
};
