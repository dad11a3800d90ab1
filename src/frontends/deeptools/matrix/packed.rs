//! One sample's values in one region, held so that a value which repeats is stored once.
//!
//! A bigWig's intervals are often wider than the bins, so this halves the memory of a usual matrix,
//! and lets each run be formatted once. Single precision would save as much, but would change the
//! sixth decimal of values that a tool only passes on.

use std::sync::Arc;

const WORD_BITS: usize = u64::BITS as usize;

/// A clone shares the values.
#[derive(Clone)]
pub struct PackedValues {
    length: usize,
    /// First there is one bit for each bin, which is set if the bin starts a run of equal values.
    /// Then there are the bits of each run's value.
    words: Arc<[u64]>,
}

impl PackedValues {
    /// A missing value is NaN.
    pub fn new(values: &[f64]) -> Self {
        let mark_words = values.len().div_ceil(WORD_BITS);
        let mut words = vec![0; mark_words + values.len()];
        let mut end = mark_words;
        let mut previous = values.first().map_or(0, |first| !first.to_bits());
        for (marks_index, values) in values.chunks(WORD_BITS).enumerate() {
            let mut marks = 0;
            // Whether a run goes on is hard to predict, so this loop has no branch.
            for (bit, value) in values.iter().enumerate() {
                let starts_run = value.to_bits() != previous;
                previous = value.to_bits();
                words[end] = previous;
                end += usize::from(starts_run);
                marks |= u64::from(starts_run) << bit;
            }
            words[marks_index] = marks;
        }
        Self { length: values.len(), words: words[..end].into() }
    }

    /// Appends the value of each bin.
    pub fn unpack_into(&self, values: &mut Vec<f64>) {
        let (marks, runs) = self.marks_and_runs();
        let mut runs_started = 0;
        values.extend((0..self.length).map(|bin| {
            runs_started += (marks[bin / WORD_BITS] >> (bin % WORD_BITS) & 1) as usize;
            f64::from_bits(runs[runs_started - 1])
        }));
    }

    /// Yields each run's value with its number of bins.
    pub fn runs(&self) -> impl Iterator<Item = (f64, usize)> {
        let (marks, runs) = self.marks_and_runs();
        let mut start = 0;
        runs.iter().map(move |bits| {
            let end = next_mark(marks, start + 1).unwrap_or(self.length);
            let bins = end - start;
            start = end;
            (f64::from_bits(*bits), bins)
        })
    }

    fn marks_and_runs(&self) -> (&[u64], &[u64]) {
        self.words.split_at(self.length.div_ceil(WORD_BITS))
    }
}

/// Finds the first bit that is set, from bit number `from` on.
#[inline]
fn next_mark(marks: &[u64], mut from: usize) -> Option<usize> {
    loop {
        let rest = marks.get(from / WORD_BITS)? >> (from % WORD_BITS);
        if rest != 0 {
            return Some(from + rest.trailing_zeros() as usize);
        }
        from = (from + 1).next_multiple_of(WORD_BITS);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_survive_across_the_words_of_marks() {
        let runs = [(1.5, 63), (f64::NAN, 1), (0.0, 130), (-0.0, 1), (1.5, 61)];
        let values: Vec<f64> = runs.iter().flat_map(|(value, bins)| vec![*value; *bins]).collect();
        let packed = PackedValues::new(&values);
        let mut unpacked = Vec::new();
        packed.unpack_into(&mut unpacked);
        assert_eq!(format!("{unpacked:?}"), format!("{values:?}"));
        assert_eq!(format!("{:?}", Vec::from_iter(packed.runs())), format!("{runs:?}"));
        assert_eq!(packed.words.len(), 4 + runs.len());
    }
}
