//! Runs a pass over the values of many rows on the workers.

use super::packed::PackedValues;
use super::table::{Matrix, Row};
use crate::support::error::Result;
use crate::support::workers::Workers;

const VALUES_PER_JOB: usize = 512 << 10;

impl Matrix {
    /// Returns these indices of samples, or those of all samples if the list is empty.
    pub fn samples_or_all(&self, samples: &[usize]) -> Vec<usize> {
        if samples.is_empty() { (0..self.samples.len()).collect() } else { samples.to_vec() }
    }

    /// Calls `work` for each batch of `rows`, and yields the results in order. A batch holds the
    /// values of `samples` for its first row, then those for the next, and so on.
    pub fn map_batches<T: Send + 'static>(
        &self,
        rows: &[Row],
        samples: &[usize],
        workers: &Workers,
        work: impl Fn(&[PackedValues]) -> T + Send + Sync + 'static,
    ) -> impl Iterator<Item = Result<T>> {
        let width: usize = samples.iter().map(|sample| self.samples[*sample].bins).sum();
        let batches = rows.chunks(VALUES_PER_JOB.div_ceil(width)).map(move |rows| {
            let values = rows.iter().flat_map(|row| samples.iter().map(|at| &row.values[*at]));
            Ok(Vec::from_iter(values.cloned()))
        });
        workers.map(batches, move |batch| Ok(work(&batch)))
    }
}
