//! Presents a matrix and its averages as the dataset of a figure.

use std::sync::Arc;

use crate::frontends::deeptools::matrix::{self, Matrix, Sample};
use crate::frontends::deeptools::plots::averages::Averages;
use crate::frontends::deeptools::statistic::Statistic;
use crate::model::Bases;
use crate::model::geometry::{Geometry, Segment, Spacing, Zone};
use crate::plot::dataset::{Curve, Dataset, Group, RowSource, Track};
use crate::plot::options::LandmarkLabels;
use crate::plot::{FigureOptions, XAxis, printable};

/// These groups share their values with those of the matrix.
struct PackedRows(Vec<matrix::Group>);

impl RowSource for PackedRows {
    fn read(&self, group: usize, row: usize, sample: usize, values: &mut Vec<f64>) {
        self.0[group].rows[row].values[sample].unpack_into(values);
    }
}

/// If `marks_ends` is set, each heatmap gets a line through the far ends of its regions.
pub fn dataset(
    matrix: &Matrix,
    averages: &Averages,
    style: &FigureOptions,
    marks_ends: bool,
) -> Dataset {
    let mut curves = Vec::new();
    for (track, (sample, profiles)) in matrix.samples.iter().zip(&averages.profiles).enumerate() {
        for (group, bins) in profiles.iter().enumerate() {
            let rows = &matrix.groups[group].rows;
            let row_marks = if marks_ends { region_ends(sample, rows) } else { Vec::new() };
            curves.push(Curve {
                track,
                group,
                bins: bins.clone(),
                null_band: Vec::new(),
                row_marks,
            });
        }
    }
    let track = |sample: &Sample| Track {
        name: printable(sample.label.as_bytes()),
        axis: Arc::new(axis(sample, style)),
    };
    let group = |group: &matrix::Group| Group {
        name: printable(group.label.as_bytes()),
        size: Some(group.rows.len()),
        is_blank: false,
    };
    let curve_label = match averages.statistic {
        Statistic::Mean => "Mean signal",
        Statistic::Median => "Median signal",
        Statistic::Min => "Lowest signal",
        Statistic::Max => "Highest signal",
        Statistic::StandardDeviation => "Standard deviation of signal",
        Statistic::Sum => "Summed signal",
    };
    Dataset {
        tracks: matrix.samples.iter().map(track).collect(),
        groups: matrix.groups.iter().map(group).collect(),
        curves,
        rows: Some(Arc::new(PackedRows(matrix.groups.clone()))),
        curve_label: curve_label.into(),
        row_label: "Signal".into(),
    }
}

fn axis(sample: &Sample, style: &FigureOptions) -> XAxis {
    let name = reference_point(sample).map(|name| printable(name.as_bytes()));
    let anchor = style.landmarks.anchor.clone().or(name);
    let labels = LandmarkLabels { anchor, ..style.landmarks.clone() };
    let axis = match geometry(sample) {
        Some(geometry) => XAxis::with_extents(&geometry.extents(), &labels),
        None => XAxis::with_bin_numbers(0, sample.bins, &LandmarkLabels::default()),
    };
    match &style.x_label {
        Some(title) => axis.titled(title.clone()),
        None => axis,
    }
}

fn reference_point(sample: &Sample) -> Option<&str> {
    sample.parameters.get("ref point")?.as_str()
}

/// Returns `None` if the sample's parameters do not account for its bins.
fn geometry(sample: &Sample) -> Option<Geometry> {
    let bases = |key: &str| {
        let length = sample.parameters.get(key).and_then(|value| value.as_f64()).unwrap_or(0.0);
        Bases::from(length as u32)
    };
    let bin_size = Some(bases("bin size")).filter(|size| *size > 0)?;
    let bins = |key| (bases(key) / bin_size) as usize;
    let fixed = |zone, key| Segment::fixed(zone, Spacing { bases: bases(key), bins: bins(key) });
    let geometry = Geometry::new([
        fixed(Zone::Upstream, "upstream"),
        fixed(Zone::Unscaled5p, "unscaled 5 prime"),
        Segment::scaled(Zone::Body, bins("body")),
        fixed(Zone::Unscaled3p, "unscaled 3 prime"),
        fixed(Zone::Downstream, "downstream"),
    ]);
    (geometry.bins() == sample.bins).then_some(geometry)
}

/// Returns where the regions end on the x axis. Scaled regions all end in one place, and get none.
fn region_ends(sample: &Sample, rows: &[matrix::Row]) -> Vec<Vec<f32>> {
    let Some(geometry) = geometry(sample).filter(|geometry| !geometry.has_body()) else {
        return Vec::new();
    };
    let [upstream, downstream] =
        [Zone::Upstream, Zone::Downstream].map(|zone| geometry.spacing(zone).bases as f32);
    // Each end lies this many lengths of its region from the reference point.
    let offsets: &[f32] = match reference_point(sample) {
        Some("TES") => &[-1.0],
        Some("center") => &[-0.5, 0.5],
        _ => &[1.0],
    };
    let line = |offset: &f32| {
        let ends = rows.iter().map(|row| upstream + offset * row.region.length() as f32);
        ends.map(|end| (end / (upstream + downstream)).clamp(-1.0, 2.0)).collect()
    };
    offsets.iter().map(line).collect()
}
