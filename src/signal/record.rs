//! The one shape that every format is read into.

use std::hash::{DefaultHasher, Hasher};
use std::iter;

use crate::model::feature::Strand;
use crate::model::{Label, Position};
use crate::support::error::Result;

const RECORDS_IN_A_BATCH: usize = 16 << 10;

/// A value over at least one base.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Record {
    pub start: Position,
    pub end: Position,
    pub value: f64,
    /// For a read in a pair, its first mate's. A record with none is on both strands.
    pub strand: Strand,
    /// Its own 5' end is on the right.
    pub is_reverse: bool,
    /// Which of a track's pooled files it comes from.
    pub member: u16,
}

impl Record {
    #[inline]
    pub fn new(start: Position, end: Position, value: f64) -> Self {
        Self { start, end, value, strand: Strand::Unknown, is_reverse: false, member: 0 }
    }

    pub fn on(self, strand: Strand) -> Self {
        Self { strand, is_reverse: strand == Strand::Minus, ..self }
    }

    /// Whether it can give a bin anything.
    #[inline]
    pub fn counts(&self) -> bool {
        self.start < self.end && !self.value.is_nan()
    }

    /// A name as a value: 63 bits of its hash, or NaN for no name. Among a million names in one
    /// bin, two share a fingerprint with a chance of one in twenty million.
    pub fn fingerprint(name: &[u8]) -> f64 {
        if matches!(name, b"" | b".") {
            return f64::NAN;
        }
        let mut hasher = DefaultHasher::new();
        hasher.write(name);
        f64::from_bits(hasher.finish() & !(1 << 62))
    }
}

/// The batches of a chromosome come together. A format may give its records in any order that
/// respects the frontier; a track gives them by ascending start.
pub struct Batch {
    pub chromosome: Label,
    pub records: Vec<Record>,
    /// No later batch of this chromosome has a record that starts before this.
    pub frontier: Position,
}

pub type Batches = Box<dyn Iterator<Item = Result<Batch>>>;

/// A job may cross from one chromosome to the next, and so give several batches.
pub fn flatten(groups: impl Iterator<Item = Result<Vec<Batch>>> + 'static) -> Batches {
    Box::new(groups.flat_map(|group| {
        let (batches, error) =
            group.map_or_else(|error| (Vec::new(), Some(error)), |it| (it, None));
        batches.into_iter().map(Ok).chain(error.map(Err))
    }))
}

/// A whole chromosome's sorted records. There is at least one batch, so that the chromosome
/// keeps its place in the order.
pub fn in_batches(chromosome: Label, records: Vec<Record>) -> impl Iterator<Item = Batch> {
    let count = records.len().div_ceil(RECORDS_IN_A_BATCH).max(1);
    let mut rest = records.into_iter();
    let batch = move || {
        let records: Vec<_> = rest.by_ref().take(RECORDS_IN_A_BATCH).collect();
        let frontier = records.last().map_or(0, |record| record.start);
        Batch { chromosome: chromosome.clone(), records, frontier }
    };
    iter::repeat_with(batch).take(count)
}
