//! Drops rows for their values, and replaces missing values.

use super::packed::PackedValues;
use super::table::Matrix;
use crate::support::error::Result;
use crate::support::workers::Workers;

impl Matrix {
    /// Drops each row that has a value below `min` or above `max`, and returns how many there were.
    pub fn drop_rows_outside(
        &mut self,
        min: Option<f64>,
        max: Option<f64>,
        workers: &Workers,
    ) -> Result<usize> {
        if min.is_none() && max.is_none() {
            return Ok(0);
        }
        let (min, max) = (min.unwrap_or(f64::NEG_INFINITY), max.unwrap_or(f64::INFINITY));
        let is_outside = move |value: f64| value.is_finite() && (value < min || value > max);
        let verdicts = self
            .map_values(workers, move |values| values.runs().any(|(value, _)| is_outside(value)))?;
        let before = self.rows().count();
        let mut verdicts = verdicts.chunks(self.samples.len());
        for group in &mut self.groups {
            group.rows.retain(|_| verdicts.next().is_some_and(|row| !row.contains(&true)));
        }
        Ok(before - self.rows().count())
    }

    /// Returns for each sample whether it has a missing or infinite value.
    pub fn samples_with_gaps(&self, workers: &Workers) -> Result<Vec<bool>> {
        let verdicts = self.map_values(workers, has_gaps)?;
        let count = self.samples.len();
        let has_any = |sample| verdicts.chunks(count).any(|row| row[sample]);
        Ok((0..count).map(has_any).collect())
    }

    /// Replaces missing and infinite values by 0. It works row by row, to need no second matrix.
    pub fn fill_gaps(&mut self) {
        let mut values = Vec::new();
        let rows = self.groups.iter_mut().flat_map(|group| &mut group.rows);
        for packed in rows.flat_map(|row| &mut row.values).filter(|packed| has_gaps(packed)) {
            values.clear();
            packed.unpack_without_gaps(&mut values);
            *packed = PackedValues::new(&values);
        }
    }

    /// Returns a result for each sample of the first row, then for each of the next, and so on.
    fn map_values<T: Send + 'static>(
        &self,
        workers: &Workers,
        work: impl Fn(&PackedValues) -> T + Copy + Send + Sync + 'static,
    ) -> Result<Vec<T>> {
        let (samples, mut results) = (self.samples_or_all(&[]), Vec::new());
        let work = move |batch: &[PackedValues]| Vec::from_iter(batch.iter().map(work));
        for group in &self.groups {
            for batch in self.map_batches(&group.rows, &samples, workers, work) {
                results.extend(batch?);
            }
        }
        Ok(results)
    }
}

impl PackedValues {
    /// Appends the value of each bin, or 0 if that is missing or infinite.
    pub fn unpack_without_gaps(&self, values: &mut Vec<f64>) {
        let start = values.len();
        self.unpack_into(values);
        for value in &mut values[start..] {
            *value = if value.is_finite() { *value } else { 0.0 };
        }
    }
}

fn has_gaps(values: &PackedValues) -> bool {
    values.runs().any(|(value, _)| !value.is_finite())
}
