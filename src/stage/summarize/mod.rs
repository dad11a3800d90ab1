//! The values of all features into one value per bin, for each track and group.

pub mod chance;
pub mod compare;
mod moments;
mod ranks;

use std::collections::HashMap;

use self::moments::Moments;
use self::ranks::Column;
use crate::model::Label;
use crate::model::row::{Estimate, Matrix, Profile};
use crate::support::Choice;
use crate::support::error::Result;
use crate::support::workers::Workers;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Median,
    Mean,
    Trimmed,
    Sum,
    Min,
    Max,
}

impl Choice for Method {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("median", Self::Median),
        ("mean", Self::Mean),
        ("trimmed", Self::Trimmed),
        ("sum", Self::Sum),
        ("min", Self::Min),
        ("max", Self::Max),
    ];
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub method: Method,
    /// The percentage that a trimmed mean drops from each end.
    pub trim: f64,
    /// Work out the spread and the interval too.
    pub full: bool,
}

impl Settings {
    /// Whether every value must be kept.
    fn is_ranked(self) -> bool {
        matches!(self.method, Method::Median | Method::Trimmed)
    }

    /// About what summarizing one track takes, with room for vectors to grow.
    pub fn bytes(self, features: usize, groups: usize, bins: usize) -> usize {
        bins * (128 * groups + if self.is_ranked() { 6 * features } else { 0 })
    }
}

pub struct Summarizer {
    settings: Settings,
    /// In the order in which they first came.
    series: Vec<Series>,
    indices: HashMap<(Label, Label), usize>,
}

/// The rows of one track and group.
struct Series {
    track: Label,
    group: Label,
    first_row: u64,
    moments: Moments,
    /// Empty unless the method needs every value.
    columns: Vec<Column>,
}

impl Summarizer {
    pub fn new(settings: Settings) -> Self {
        Self { settings, series: Vec::new(), indices: HashMap::new() }
    }

    /// All matrices must be of one width.
    pub fn add(&mut self, matrix: &Matrix) {
        let bins = matrix.bins();
        let mut rest = &matrix.values[..];
        for keys in matrix
            .keys
            .chunk_by(|left, right| left.track == right.track && left.group == right.group)
        {
            let rows;
            (rows, rest) = rest.split_at(keys.len() * bins);
            let series = self.series_of(&keys[0].track, &keys[0].group, bins);
            series.first_row = keys.iter().map(|key| key.row).fold(series.first_row, u64::min);
            rows.chunks_exact(bins).for_each(|row| series.moments.add(row));
            for (bin, column) in series.columns.iter_mut().enumerate() {
                column.extend(rows[bin..].iter().step_by(bins).copied());
            }
        }
    }

    /// Forgets a track, so that it can be added again.
    pub fn forget(&mut self, track: &Label) {
        self.series.retain(|series| series.track != *track);
        let keys = self.series.iter().map(|series| (series.track.clone(), series.group.clone()));
        self.indices = keys.zip(0..).collect();
    }

    /// Tracks keep the order in which they came, and groups that of the annotation.
    pub fn finish(mut self, workers: &Workers) -> Result<Vec<Profile>> {
        let mut track_order = HashMap::new();
        for (index, series) in self.series.iter().enumerate() {
            track_order.entry(series.track.clone()).or_insert(index);
        }
        self.series.sort_by_key(|series| (track_order[&series.track], series.first_row));
        self.series.into_iter().map(|series| series.finish(self.settings, workers)).collect()
    }

    fn series_of(&mut self, track: &Label, group: &Label, bins: usize) -> &mut Series {
        let index =
            *self.indices.entry((track.clone(), group.clone())).or_insert(self.series.len());
        if index == self.series.len() {
            let is_ranked = self.settings.is_ranked();
            self.series.push(Series {
                track: track.clone(),
                group: group.clone(),
                first_row: u64::MAX,
                moments: Moments::new(bins, self.settings),
                columns: vec![Column::default(); if is_ranked { bins } else { 0 }],
            });
        }
        &mut self.series[index]
    }
}

impl Series {
    fn finish(self, settings: Settings, workers: &Workers) -> Result<Profile> {
        const VALUES_IN_A_JOB: usize = 64 << 10;
        let mut bins = self.moments.estimates();
        let mut columns = bins.clone().into_iter().zip(self.columns);
        let jobs = std::iter::from_fn(|| {
            let (mut job, mut size) = (Vec::new(), 0);
            while size < VALUES_IN_A_JOB
                && let Some((estimate, column)) = columns.next()
            {
                size += 1 + estimate.count as usize;
                job.push((estimate, column));
            }
            (!job.is_empty()).then_some(Ok(job))
        });
        let rank = move |job: Vec<(Estimate, Column)>| {
            Ok(job
                .into_iter()
                .map(|(estimate, column)| column.estimate(estimate, settings))
                .collect::<Vec<_>>())
        };
        let ranked: Vec<_> = workers.map(jobs, rank).collect::<Result<_>>()?;
        bins.iter_mut().zip(ranked.into_iter().flatten()).for_each(|(bin, ranked)| *bin = ranked);
        Ok(Profile { track: self.track, group: self.group, bins, chance: Vec::new() })
    }
}

/// Half the width of a 95% interval, from a standard error and the number of values behind it.
fn margin(standard_error: f64, count: u64) -> f64 {
    if count < 2 {
        return f64::NAN;
    }
    student((count - 1) as f64) * standard_error
}

/// The standard errors in half of a 95% interval.
fn student(freedom: f64) -> f64 {
    let quantile = |freedom: f64| distrs::StudentsT::ppf(0.975, freedom);
    if freedom <= 1.0 || freedom >= 2.0 {
        return quantile(freedom);
    }
    // Two replicates against two fall here, where the library is up to 18% off. A parabola in
    // 1/freedom through the logarithms at 1, 2 and 3 is within 0.7%.
    let [one, two, three] = [1.0, 2.0, 3.0].map(|whole| quantile(whole).ln());
    let (slope, next_slope) = (2.0 * (one - two), 6.0 * (two - three));
    let at = 1.0 / freedom;
    (one + (at - 1.0) * (slope + (at - 0.5) * 1.5 * (slope - next_slope))).exp()
}
