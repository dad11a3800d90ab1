//! The parts of the genome that some bin reads. Readers skip the rest as early as they can.

use std::collections::HashMap;

use crate::model::{Label, Position, Span, loose_name};

/// Keyed by loose name, since which spelling matches which is settled only during the sweep.
pub struct Wanted(HashMap<Label, Vec<Span>>);

impl Wanted {
    pub fn new<'a>(windows: impl Iterator<Item = (&'a [u8], Span)>) -> Self {
        let mut regions = HashMap::<Label, Vec<Span>>::new();
        for (chromosome, window) in windows {
            regions.entry(loose_name(chromosome)).or_default().push(window);
        }
        for spans in regions.values_mut() {
            spans.sort_unstable_by_key(|span| span.start);
            spans.dedup_by(|next, merged| {
                let touches = next.start <= merged.end;
                if touches {
                    merged.end = merged.end.max(next.end);
                }
                touches
            });
        }
        Self(regions)
    }

    /// Ascending, and apart from each other.
    pub fn regions(&self, chromosome: &[u8]) -> &[Span] {
        self.0.get(&loose_name(chromosome)).map_or(&[], Vec::as_slice)
    }

    pub fn sieve(&self, chromosome: &[u8]) -> Sieve<'_> {
        Sieve(self.regions(chromosome))
    }
}

/// Picks out the wanted records among those that come by ascending start.
pub struct Sieve<'a>(&'a [Span]);

impl Sieve<'_> {
    #[inline]
    pub fn keeps(&mut self, start: Position, end: Position) -> bool {
        if self.0.first().is_some_and(|region| region.end <= start) {
            self.0 = &self.0[self.0.partition_point(|region| region.end <= start)..];
        }
        self.0.first().is_some_and(|region| region.start < end)
    }
}
