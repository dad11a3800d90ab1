//! Rows with no missing value that are unpacked only while the workers measure them.

use std::sync::Arc;
use std::time::Duration;

use super::space::{Centroid, Space, nearest, squared_distance};
use crate::support::error::Result;
use crate::support::messages;
use crate::support::workers::Workers;

const VALUES_PER_JOB: usize = 128 << 10;
/// Each later row is unpacked once for this many rows, which stay in a core's cache.
const ROWS_PER_DISTANCE_JOB: usize = 32;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

/// Appends the values of the row with this index.
type Unpack = dyn Fn(usize, &mut Vec<f64>) + Send + Sync;

pub struct Points<'a> {
    pub count: usize,
    /// The number of values in a row, which is at least one.
    pub width: usize,
    pub unpack: Arc<Unpack>,
    pub workers: &'a Workers,
}

impl Points<'_> {
    /// Calls `take` for each row in turn, with its index and its distances to all later rows.
    pub(super) fn for_each_distances(&self, mut take: impl FnMut(usize, Vec<f64>)) -> Result<()> {
        let (count, width, unpack) = (self.count, self.width, Arc::clone(&self.unpack));
        let measure = move |first: usize| {
            let rows = first..count.min(first + ROWS_PER_DISTANCE_JOB);
            let (mut block, mut later) = (Vec::new(), Vec::new());
            rows.clone().for_each(|row| unpack(row, &mut block));
            let mut lists = Vec::from_iter(rows.map(|row| Vec::with_capacity(count - row - 1)));
            for other in first + 1..count {
                later.clear();
                unpack(other, &mut later);
                for (list, row) in lists.iter_mut().zip(block.chunks(width)).take(other - first) {
                    list.push(squared_distance(row, &later).sqrt());
                }
            }
            Ok((first, lists))
        };
        let firsts = (0..count).step_by(ROWS_PER_DISTANCE_JOB).map(Ok);
        for measured in self.workers.map(firsts, measure) {
            let (first, lists) = measured?;
            messages::progress(PROGRESS_INTERVAL, format_args!("compared {first} of {count} rows"));
            (first..).zip(lists).for_each(|(row, distances)| take(row, distances));
        }
        Ok(())
    }

    /// Folds each batch of the rows into a copy of `empty`, and returns these in order.
    fn fold_batches<T: Clone + Send + Sync + 'static>(
        &self,
        rows: &[usize],
        empty: T,
        add: impl Fn(&mut T, &[f64]) + Send + Sync + 'static,
    ) -> Result<Vec<T>> {
        let unpack = Arc::clone(&self.unpack);
        let fold = move |rows: Vec<usize>| {
            let (mut folded, mut values) = (empty.clone(), Vec::new());
            for row in rows {
                values.clear();
                unpack(row, &mut values);
                add(&mut folded, &values);
            }
            Ok(folded)
        };
        let batches = rows.chunks(VALUES_PER_JOB.div_ceil(self.width));
        self.workers.map(batches.map(|rows| Ok(rows.to_vec())), fold).collect()
    }

    /// The mean of all the values of these rows.
    pub fn mean(&self, rows: &[usize]) -> Result<f64> {
        let sums = self.fold_batches(rows, 0.0, |sum, row| *sum += row.iter().sum::<f64>())?;
        Ok(sums.iter().sum::<f64>() / (rows.len() * self.width) as f64)
    }
}

impl Space for Points<'_> {
    fn width(&self) -> usize {
        self.width
    }

    fn nearest_centroids(
        &self,
        rows: &[usize],
        centroids: &[Centroid],
    ) -> Result<Vec<(usize, f64)>> {
        let centroids = Vec::from_iter(centroids.iter().flatten().map(|mean| f64::from(*mean)));
        let add = move |found: &mut Vec<_>, row: &[f64]| {
            let centroids = centroids.chunks(row.len());
            found.push(nearest(centroids.map(|centroid| squared_distance(row, centroid))));
        };
        Ok(self.fold_batches(rows, Vec::new(), add)?.concat())
    }

    fn bin_means(&self, rows: &[usize]) -> Result<Centroid> {
        let add = |sums: &mut Vec<f64>, row: &[f64]| {
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
        };
        let mut sums = vec![0.0; self.width];
        self.fold_batches(rows, sums.clone(), add)?.iter().for_each(|part| add(&mut sums, part));
        Ok(sums.iter().map(|sum| (sum / rows.len() as f64) as f32).collect())
    }
}
