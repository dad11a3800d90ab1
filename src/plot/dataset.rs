//! What a figure shows, in a form that does not depend on the program that computed it.

use std::collections::HashMap;
use std::sync::Arc;

use super::axis::XAxis;
use super::options::{Band, FigureOptions, ProfileStyle};
use super::text;
use crate::model::profile::{Estimate, NullBand};
use crate::stream::summary_reader::Summary;
use crate::support::error::{Error, Result};

/// The rows of a heatmap, which stay in whatever form their owner keeps them.
pub trait RowSource: Send + Sync {
    /// Appends the value of each bin, with NaN for no data. Rows count from the top of their group.
    fn read(&self, group: usize, row: usize, track: usize, values: &mut Vec<f64>);
}

/// All text must have passed through [`text::printable`].
pub struct Dataset {
    pub tracks: Vec<Track>,
    pub groups: Vec<Group>,
    /// If there are rows, every pair of track and group has a curve.
    pub curves: Vec<Curve>,
    pub rows: Option<Arc<dyn RowSource>>,
    /// These say what a value of a curve is, and what a value of a row is.
    pub curve_label: String,
    pub row_label: String,
}

pub struct Track {
    pub name: String,
    pub axis: Arc<XAxis>,
}

pub struct Group {
    pub name: String,
    /// The number of rows, which a summary does not tell.
    pub size: Option<usize>,
    /// The group only gathers rows that have no value, and so needs no room beyond its label.
    pub is_blank: bool,
}

/// The profile of one track over one group.
pub struct Curve {
    pub track: usize,
    pub group: usize,
    pub bins: Vec<Estimate>,
    pub null_band: Vec<NullBand>,
    /// Each of these is a line down the heatmap, given as a fraction of the x axis for each row.
    pub row_marks: Vec<Vec<f32>>,
}

impl Dataset {
    pub fn from_summary(summary: &Summary, style: &FigureOptions) -> Result<Self> {
        let bins = summary.profiles.iter().flat_map(|profile| &profile.bins);
        let limits = summary.profiles.iter().flat_map(|profile| &profile.null_band);
        let is_stacked = style.profile_style == ProfileStyle::Stacked;
        if bins.flat_map(|bin| [bin.value, bin.low, bin.high]).all(f64::is_nan)
            && (is_stacked || limits.flat_map(|bin| [bin.low, bin.high]).all(f64::is_nan))
        {
            return Err(Error::data("every value is NA, so there is nothing to draw"));
        }
        let axis = Arc::new(XAxis::for_summary(summary, style)?);
        let (mut tracks, mut groups, mut curves) = (Vec::new(), Vec::new(), Vec::new());
        let (mut track_indices, mut group_indices) = (HashMap::new(), HashMap::new());
        for profile in &summary.profiles {
            let track = *track_indices.entry(&profile.track).or_insert_with(|| {
                let name = text::printable(profile.track.as_bytes());
                tracks.push(Track { name, axis: Arc::clone(&axis) });
                tracks.len() - 1
            });
            let group = *group_indices.entry(&profile.group).or_insert_with(|| {
                let name = text::printable(&profile.group);
                groups.push(Group { name, size: None, is_blank: false });
                groups.len() - 1
            });
            let (bins, null_band) = (profile.bins.clone(), profile.null_band.clone());
            curves.push(Curve { track, group, bins, null_band, row_marks: Vec::new() });
        }
        let label = summary.caption.measure.as_deref().map_or("Signal".into(), text::printable);
        Ok(Self {
            tracks,
            groups,
            curves,
            rows: None,
            curve_label: label.clone(),
            row_label: label,
        })
    }

    pub fn has_band(&self, band: Band) -> bool {
        self.curves.iter().flat_map(|curve| &curve.bins).any(|bin| !band.limits(bin)[0].is_nan())
    }

    /// Returns a group's name with its number of rows. If some bin of its curves rests on fewer
    /// than half of them, it also says how many rows have data in a bin.
    pub(super) fn name_with_size(&self, group: usize) -> String {
        let Group { name, size, .. } = &self.groups[group];
        let Some(size) = size.filter(|_| !name.is_empty()) else { return name.clone() };
        let curves = self.curves.iter().filter(|curve| curve.group == group);
        let counts = curves.flat_map(|curve| &curve.bins).map(|bin| bin.count as usize);
        let counts = counts.filter(|count| *count > 0);
        let with_data = match counts.clone().min().zip(counts.max()) {
            Some((min, max)) if 2 * min <= size && min == max => format!(", {min}\u{a0}with data"),
            Some((min, max)) if 2 * min <= size => format!(", {min}–{max}\u{a0}with data"),
            _ => String::new(),
        };
        // The no-break spaces keep "n = 12" on one line.
        format!("{name} (n\u{a0}=\u{a0}{size}{with_data})")
    }

    /// Returns about `limit` values or fewer, from evenly spaced rows, without the missing ones.
    pub fn sample_values(&self, limit: usize) -> Vec<f64> {
        let Some(rows) = &self.rows else { return Vec::new() };
        let sizes = self.groups.iter().map(|group| group.size.unwrap_or(0));
        let width: usize = self.tracks.iter().map(|track| track.axis.bins).sum();
        let step = (sizes.clone().sum::<usize>() * width).div_ceil(limit).max(1);
        let all =
            sizes.enumerate().flat_map(|(group, size)| (0..size).map(move |row| (group, row)));
        let mut values = Vec::new();
        // Starting in the middle of a step keeps sorted rows from favouring their extreme.
        for (group, row) in all.skip(step / 2).step_by(step) {
            (0..self.tracks.len()).for_each(|track| rows.read(group, row, track, &mut values));
        }
        values.retain(|value| value.is_finite());
        values
    }
}
