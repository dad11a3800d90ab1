//! The summarize stage: combines the rows of all features into a profile for each track and group.

pub mod caption;
mod column;
pub mod compare;
pub mod flat;
mod interval;
mod methods;
mod moments;
pub mod permutation;

use std::collections::HashMap;

use self::column::{Column, SpillFile};
pub use self::methods::Method;
use self::methods::{Algorithm, RankOptions, Statistic};
use self::moments::Moments;
use crate::model::Label;
use crate::model::feature::NullShift;
use crate::model::profile::{Estimate, Profile, Variation};
use crate::model::row::{Matrix, RowKey};
use crate::model::track::TrackName;
use crate::support::error::Result;
use crate::support::workers::Workers;

/// Spilling fewer bytes of a column would free less memory than it takes to note where they went.
const MIN_BYTES_TO_SPILL: usize = 256;
const VALUES_IN_A_JOB: usize = 64 << 10;

#[derive(Clone, Copy)]
pub struct SummarySettings {
    pub method: Method,
    /// A trimmed mean drops this percentage of the values from each end.
    pub trim_percent: f64,
    /// The spread and the confidence interval are computed too.
    pub full: bool,
    /// The full table gets two more columns, which label a figure's axes.
    pub with_captions: bool,
    /// Values beyond this many bytes go to a temporary file.
    pub memory: usize,
}

impl Default for SummarySettings {
    fn default() -> Self {
        Self {
            method: Method::default(),
            trim_percent: 5.0,
            full: false,
            with_captions: false,
            memory: 1 << 30,
        }
    }
}

impl SummarySettings {
    fn keeps_every_value(self) -> bool {
        matches!(self.method.algorithm(), Algorithm::Ranked(_))
    }

    /// Estimates the bytes that summarizing one track takes, with room for vectors to grow.
    pub fn bytes_needed(self, features: usize, groups: usize, bins: usize) -> usize {
        bins * (128 * groups + if self.keeps_every_value() { 6 * features } else { 0 })
    }
}

pub struct Summarizer {
    settings: SummarySettings,
    /// The series are in the order of their first rows.
    series: Vec<Series>,
    indices: HashMap<SeriesKey, usize>,
    column_count: usize,
    bytes_in_memory: usize,
    spill: SpillFile,
}

/// Rows that agree in all of these make one profile.
#[derive(Clone, PartialEq, Eq, Hash)]
struct SeriesKey {
    track: TrackName,
    group: Label,
    shift: NullShift,
}

/// The rows of one profile.
struct Series {
    key: SeriesKey,
    first_row: u64,
    variation: Variation,
    /// This is `None` until a row has a value.
    first_value: Option<f64>,
    moments: Moments,
    /// There is a column for each bin if the method needs every value, and otherwise none.
    columns: Vec<Column>,
}

impl Summarizer {
    pub fn new(settings: SummarySettings) -> Self {
        let (series, indices, spill) = Default::default();
        Self { settings, series, indices, column_count: 0, bytes_in_memory: 0, spill }
    }

    /// All matrices must have the same number of bins.
    pub fn add(&mut self, matrix: &Matrix) -> Result<()> {
        let bins = matrix.bins();
        let is_same_series = |left: &RowKey, right: &RowKey| {
            (&left.track, &left.group, left.shift) == (&right.track, &right.group, right.shift)
        };
        let mut rest = &matrix.values[..];
        for keys in matrix.keys.chunk_by(is_same_series) {
            let rows;
            (rows, rest) = rest.split_at(keys.len() * bins);
            let series = self.series_of(&keys[0], bins);
            series.first_row = keys.iter().map(|key| key.row).fold(series.first_row, u64::min);
            rows.chunks_exact(bins).for_each(|row| series.moments.add(row));
            series.observe_variation(rows, bins);
            let columns = series.columns.iter_mut().enumerate();
            self.bytes_in_memory += columns
                .map(|(bin, column)| column.extend(rows[bin..].iter().step_by(bins).copied()))
                .sum::<usize>();
        }
        if self.bytes_in_memory > self.settings.memory.max(self.column_count * MIN_BYTES_TO_SPILL) {
            self.bytes_in_memory = 0;
            self.spill.store(self.series.iter_mut().flat_map(|series| &mut series.columns))?;
        }
        Ok(())
    }

    /// Forgets the rows of a track, so that they can be added again.
    pub fn forget(&mut self, track: &TrackName) {
        self.series.retain(|series| series.key.track != *track);
        self.indices = self.series.iter().map(|series| series.key.clone()).zip(0..).collect();
    }

    /// Tracks keep the order in which they came, and groups keep the order of the annotation.
    pub fn finish(mut self, workers: &Workers) -> Result<Vec<Profile>> {
        let mut track_order = HashMap::new();
        for (index, series) in self.series.iter().enumerate() {
            track_order.entry(series.key.track.clone()).or_insert(index);
        }
        self.series.sort_by_cached_key(|series| (track_order[&series.key.track], series.first_row));
        let finish = |series: Series| series.finish(self.settings, self.spill.clone(), workers);
        self.series.into_iter().map(finish).collect()
    }

    fn series_of(&mut self, row: &RowKey, bins: usize) -> &mut Series {
        let key =
            SeriesKey { track: row.track.clone(), group: row.group.clone(), shift: row.shift };
        let index = *self.indices.entry(key).or_insert_with_key(|key| {
            let columns = if self.settings.keeps_every_value() { bins } else { 0 };
            self.column_count += columns;
            self.series.push(Series {
                key: key.clone(),
                first_row: u64::MAX,
                variation: Variation::None,
                first_value: None,
                moments: Moments::new(bins, self.settings.method, self.settings.full),
                columns: vec![Column::default(); columns],
            });
            self.series.len() - 1
        });
        &mut self.series[index]
    }
}

impl Series {
    /// With most signals, the first row is the only one that this has to look at.
    fn observe_variation(&mut self, rows: &[f64], bins: usize) {
        for row in rows.chunks_exact(bins) {
            if self.variation == Variation::WithinRows {
                return;
            }
            let mut values = row.iter().copied().filter(|value| !value.is_nan());
            let Some(level) = values.next() else { continue };
            if values.any(|value| value != level) {
                self.variation = Variation::WithinRows;
            } else if *self.first_value.get_or_insert(level) != level {
                self.variation = Variation::BetweenRows;
            }
        }
    }

    fn finish(
        self,
        settings: SummarySettings,
        spill: SpillFile,
        workers: &Workers,
    ) -> Result<Profile> {
        let mut bins = self.moments.estimates();
        if let Algorithm::Ranked(rank) = settings.method.algorithm() {
            let options =
                RankOptions { trim_percent: settings.trim_percent, with_interval: settings.full };
            let complete = move |(estimate, column): (Estimate, Column)| {
                if estimate.count == 0 {
                    return Ok(estimate);
                }
                let Statistic { value, low, high } =
                    rank(&mut column.into_values(&spill)?, options);
                Ok(Estimate { value, low, high, ..estimate })
            };
            let jobs = in_jobs(bins.into_iter().zip(self.columns)).map(Ok);
            let work =
                move |job: Vec<_>| job.into_iter().map(&complete).collect::<Result<Vec<_>>>();
            bins = workers.map(jobs, work).collect::<Result<Vec<_>>>()?.concat();
        }
        let SeriesKey { track, group, shift } = self.key;
        Ok(Profile { shift, variation: self.variation, ..Profile::new(track, group, bins) })
    }
}

/// Groups the bins so that each job has enough values to be worth a thread.
fn in_jobs(
    mut bins: impl Iterator<Item = (Estimate, Column)>,
) -> impl Iterator<Item = Vec<(Estimate, Column)>> {
    std::iter::from_fn(move || {
        let (mut job, mut size) = (Vec::new(), 0);
        while size < VALUES_IN_A_JOB
            && let Some((estimate, column)) = bins.next()
        {
            size += 1 + estimate.count as usize;
            job.push((estimate, column));
        }
        (!job.is_empty()).then_some(job)
    })
}
