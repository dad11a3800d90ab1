//! Sorts the regions within each group, for `--sortRegions`.

use super::packed::PackedValues;
use super::table::{Matrix, Row};
use crate::frontends::deeptools::statistic::Statistic;
use crate::model::row::Probe;
use crate::stage::reduce;
use crate::support::Choice;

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
}

impl Sorting {
    /// A region with no value sorts above all others, as it does in deepTools. Regions that tie
    /// keep their order when ascending, and are reversed with the rest when descending.
    pub fn apply(&self, matrix: &mut Matrix) {
        if matches!(self.order, SortOrder::No | SortOrder::Keep) {
            return;
        }
        let mut probes = Vec::new();
        for group in &mut matrix.groups {
            let keyed = group.rows.drain(..).map(|row| (self.key_of(&row, &mut probes), row));
            let mut keyed = Vec::from_iter(keyed);
            keyed.sort_by(|(left, _), (right, _)| {
                left.partial_cmp(right).unwrap_or(left.is_nan().cmp(&right.is_nan()))
            });
            if self.order == SortOrder::Descend {
                keyed.reverse();
            }
            group.rows.extend(keyed.into_iter().map(|(_, row)| row));
        }
    }

    fn key_of(&self, row: &Row, probes: &mut Vec<Probe>) -> f64 {
        let SortKey::Values(statistic) = self.key else { return row.region.length() as f64 };
        probes.clear();
        let mut add = |sample: &PackedValues| {
            let runs = sample.runs().filter(|(value, _)| !value.is_nan());
            probes.extend(runs.map(|(value, bins)| Probe { value, bases: bins as u64 }));
        };
        if self.samples.is_empty() {
            row.values.iter().for_each(&mut add);
        }
        self.samples.iter().for_each(|sample| add(&row.values[*sample]));
        reduce::unrounded(probes, statistic.method()).unwrap_or(f64::NAN)
    }
}
