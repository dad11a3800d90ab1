//! Sorts the regions within each group, for `--sortRegions`.

use super::packed::PackedValues;
use super::table::{Matrix, Row};
use crate::frontends::deeptools::statistic::Statistic;
use crate::model::row::Probe;
use crate::stage::reduce;
use crate::support::Choice;
use crate::support::error::Result;
use crate::support::workers::Workers;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SortOrder {
    Descend,
    Ascend,
    No,
    Keep,
}

impl Choice for SortOrder {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("descend", Self::Descend),
        ("ascend", Self::Ascend),
        ("no", Self::No),
        ("keep", Self::Keep),
    ];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SortKey {
    Values(Statistic),
    RegionLength,
}

impl Choice for SortKey {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("mean", Self::Values(Statistic::Mean)),
        ("median", Self::Values(Statistic::Median)),
        ("max", Self::Values(Statistic::Max)),
        ("min", Self::Values(Statistic::Min)),
        ("sum", Self::Values(Statistic::Sum)),
        ("region_length", Self::RegionLength),
    ];
}

pub struct Sorting {
    pub order: SortOrder,
    pub key: SortKey,
    /// These are the indices of the samples whose values count. An empty list means all.
    pub samples: Vec<usize>,
    /// This is the sum of a region with no value: 0 in plotHeatmap, but missing in computeMatrix.
    pub sum_of_nothing: f64,
}

impl Sorting {
    pub fn reorders(&self) -> bool {
        matches!(self.order, SortOrder::Descend | SortOrder::Ascend)
    }

    /// As in deepTools, a region with no value sorts above all others, except that its sum is 0.
    /// Regions that tie keep their order when ascending, and are reversed when descending.
    pub fn apply(&self, matrix: &mut Matrix, workers: &Workers) -> Result<()> {
        if !self.reorders() {
            return Ok(());
        }
        for index in 0..matrix.groups.len() {
            let keys = self.keys(matrix, &matrix.groups[index].rows, workers)?;
            let rows = &mut matrix.groups[index].rows;
            let mut keyed = Vec::from_iter(keys.into_iter().zip(rows.drain(..)));
            keyed.sort_by(|(left, _), (right, _)| {
                left.partial_cmp(right).unwrap_or(left.is_nan().cmp(&right.is_nan()))
            });
            if self.order == SortOrder::Descend {
                keyed.reverse();
            }
            rows.extend(keyed.into_iter().map(|(_, row)| row));
        }
        Ok(())
    }

    fn keys(&self, matrix: &Matrix, rows: &[Row], workers: &Workers) -> Result<Vec<f64>> {
        let SortKey::Values(statistic) = self.key else {
            return Ok(rows.iter().map(|row| row.region.length() as f64).collect());
        };
        let samples = matrix.samples_or_all(&self.samples);
        let samples_per_row = samples.len();
        let of_nothing = if statistic == Statistic::Sum { self.sum_of_nothing } else { f64::NAN };
        let keys = matrix.map_batches(rows, &samples, workers, move |batch| {
            let mut probes = Vec::new();
            let key = |row: &[PackedValues]| {
                probes.clear();
                for sample in row {
                    let runs = sample.runs().filter(|(value, _)| value.is_finite());
                    probes.extend(runs.map(|(value, bins)| Probe { value, bases: bins as u64 }));
                }
                reduce::unrounded(&mut probes, statistic.method()).unwrap_or(of_nothing)
            };
            Vec::from_iter(batch.chunks(samples_per_row).map(key))
        });
        Ok(keys.collect::<Result<Vec<_>>>()?.concat())
    }
}
