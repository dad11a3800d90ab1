//! Summarizes each bin across the regions of a group. Missing and infinite values are left out.

use std::ops::Range;
use std::sync::Arc;

use crate::frontends::deeptools::matrix::{Matrix, PackedValues, Row};
use crate::frontends::deeptools::statistic::Statistic;
use crate::model::profile::Estimate;
use crate::support::error::Result;
use crate::support::workers::Workers;

/// A median needs all the values of its bin at once. One job unpacks about this many.
const VALUES_PER_MEDIAN_JOB: usize = 2 << 20;

pub struct Averages {
    pub statistic: Statistic,
    /// The indices are those of the sample, the group and the bin.
    pub profiles: Vec<Vec<Vec<Estimate>>>,
}

impl Averages {
    /// The standard deviation is that of the population. As in deepTools, the standard error
    /// divides it by the root of the group's size, which counts the regions that lack a value.
    pub fn of(
        matrix: &Matrix,
        statistic: Statistic,
        with_spread: bool,
        workers: &Workers,
    ) -> Result<Self> {
        let profiles = (0..matrix.samples.len()).map(|sample| {
            let blocks = matrix.groups.iter().map(|group| {
                Block { matrix, rows: &group.rows, sample, workers }.profile(statistic, with_spread)
            });
            blocks.collect()
        });
        Ok(Self { statistic, profiles: profiles.collect::<Result<_>>()? })
    }
}

/// The values of one sample in one group.
struct Block<'a> {
    matrix: &'a Matrix,
    rows: &'a [Row],
    sample: usize,
    workers: &'a Workers,
}

/// Each list has an entry for each bin.
#[derive(Clone)]
struct Totals {
    values: Vec<f64>,
    counts: Vec<u64>,
}

impl Totals {
    fn means(&self) -> Vec<f64> {
        self.values.iter().zip(&self.counts).map(|(sum, count)| sum / *count as f64).collect()
    }
}

impl Block<'_> {
    fn bins(&self) -> usize {
        self.matrix.samples[self.sample].bins
    }

    fn profile(&self, statistic: Statistic, with_spread: bool) -> Result<Vec<Estimate>> {
        let add = |total: f64, value: f64| total + value;
        let zeros = || vec![0.0; self.bins()];
        let sums = self.totals(zeros(), 0.0, |value, _| value, add)?;
        let deviations = if with_spread || statistic == Statistic::StandardDeviation {
            let squares = self.totals(sums.means(), 0.0, |x, mean| (x - mean) * (x - mean), add)?;
            squares.means().into_iter().map(f64::sqrt).collect()
        } else {
            vec![f64::NAN; self.bins()]
        };
        let values = match statistic {
            Statistic::Mean => sums.means(),
            Statistic::Sum => sums.values,
            Statistic::StandardDeviation => deviations.clone(),
            Statistic::Min => self.totals(zeros(), f64::MAX, |value, _| value, f64::min)?.values,
            Statistic::Max => self.totals(zeros(), f64::MIN, |value, _| value, f64::max)?.values,
            Statistic::Median => self.medians()?,
        };
        let estimate = |bin: usize| match sums.counts[bin] {
            0 => Estimate::NONE,
            count => Estimate {
                value: values[bin],
                count,
                standard_deviation: deviations[bin],
                standard_error: deviations[bin] / (self.rows.len() as f64).sqrt(),
                ..Estimate::NONE
            },
        };
        Ok((0..self.bins()).map(estimate).collect())
    }

    /// Makes a term of each value and its bin's center, and combines the terms of each bin.
    /// Combining anything with `neutral` must leave it as it is.
    fn totals(
        &self,
        centers: Vec<f64>,
        neutral: f64,
        term: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
        combine: impl Fn(f64, f64) -> f64 + Copy + Send + Sync + 'static,
    ) -> Result<Totals> {
        let empty = Totals { values: vec![neutral; self.bins()], counts: vec![0; self.bins()] };
        let mut all = empty.clone();
        let add_up = move |batch: &[PackedValues]| {
            let (mut totals, mut values) = (empty.clone(), Vec::new());
            for row in batch {
                values.clear();
                row.unpack_into(&mut values);
                let bins = totals.values.iter_mut().zip(&mut totals.counts).zip(&centers);
                // This loop has no branch, so that the compiler can vectorize it.
                for (((total, count), center), value) in bins.zip(&values) {
                    let counts = value.is_finite();
                    *total = combine(*total, if counts { term(*value, *center) } else { neutral });
                    *count += u64::from(counts);
                }
            }
            totals
        };
        for part in self.matrix.map_batches(self.rows, &[self.sample], self.workers, add_up) {
            let part = part?;
            for bin in 0..self.bins() {
                all.values[bin] = combine(all.values[bin], part.values[bin]);
                all.counts[bin] += part.counts[bin];
            }
        }
        Ok(all)
    }

    fn medians(&self) -> Result<Vec<f64>> {
        let rows: Arc<[_]> = self.rows.iter().map(|row| row.values[self.sample].clone()).collect();
        let step = VALUES_PER_MEDIAN_JOB.div_ceil(rows.len().max(1));
        let jobs = (0..self.bins()).step_by(step).map(|at| Ok(at..self.bins().min(at + step)));
        let medians = self.workers.map(jobs, move |bins| Ok(medians_of(&rows, bins)));
        Ok(medians.collect::<Result<Vec<_>>>()?.concat())
    }
}

fn medians_of(rows: &[PackedValues], bins: Range<usize>) -> Vec<f64> {
    let mut columns = Vec::from_iter(bins.clone().map(|_| Vec::with_capacity(rows.len())));
    for row in rows {
        let mut start = 0;
        for (value, length) in row.runs() {
            if value.is_finite() {
                for bin in start.max(bins.start)..bins.end.min(start + length) {
                    columns[bin - bins.start].push(value);
                }
            }
            start += length;
            if start >= bins.end {
                break;
            }
        }
    }
    columns.iter().map(|column| Statistic::Median.of(column)).collect()
}
