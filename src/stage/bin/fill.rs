//! One feature's records into its bins.
//!
//! Bins are filled from left to right on both strands, so one cursor into the records serves,
//! and a minus feature's cells are reversed at the end.

use super::{Missing, Settings};
use crate::model::feature::{Axis, Feature, Strand};
use crate::model::row::{BinnedRow, Cell, Probe};
use crate::model::{Position, Span};
use crate::signal::Record;

pub struct Filler<'a> {
    settings: &'a Settings,
    counts: bool,
    edges: Vec<Position>,
}

impl<'a> Filler<'a> {
    pub fn new(settings: &'a Settings, counts: bool) -> Self {
        Self { settings, counts, edges: Vec::new() }
    }

    /// `records` lie on the axis, by ascending start, and are left in disarray.
    pub fn fill(
        &mut self,
        feature: &Feature,
        axis: &Axis,
        chromosome_length: Position,
        mut records: &mut [Record],
        row: &mut BinnedRow,
    ) {
        let geometry = &self.settings.geometry;
        geometry.edges(feature.length(), feature.anchor, &mut self.edges);
        let absent =
            if geometry.is_too_short(feature.length()) { geometry.inner_bins() } else { 0..0 };
        let (bins, limit) = (geometry.bins(), axis.project(chromosome_length));
        let is_minus = feature.strand == Strand::Minus;
        for step in 0..bins {
            let index = if is_minus { bins - 1 - step } else { step };
            let (from, to) = (self.edges[index], self.edges[index + 1]);
            // A bin of no width reads the base that it starts at.
            let bin = axis.place(from, to.max(from + 1));
            let bin = bin.start.max(0)..bin.end.min(limit);
            if bin.is_empty() || absent.contains(&index) {
                row.cells.push(Cell::Absent);
                continue;
            }
            let overlapping;
            (records, overlapping) = advance(records, &bin);
            let cell = match self.counts {
                true => Cell::Number(overlapping as f64),
                false => self.probes(&records[..overlapping], &bin, row),
            };
            row.cells.push(cell);
        }
        if is_minus {
            row.cells.reverse();
        }
    }

    #[inline]
    fn probes(&self, records: &[Record], bin: &Span, row: &mut BinnedRow) -> Cell {
        let first = row.probes.len();
        let probe =
            |value, start: Position, end: Position| Probe { value, bases: (end - start) as u64 };
        let clipped = |record: &Record| {
            probe(record.value, record.start.max(bin.start), record.end.min(bin.end))
        };
        if self.settings.missing == Missing::Skip {
            row.probes.extend(records.iter().map(clipped));
        } else {
            let mut covered = bin.start;
            for record in records {
                row.probes
                    .extend((covered < record.start).then(|| probe(0.0, covered, record.start)));
                row.probes.push(clipped(record));
                covered = covered.max(record.end);
            }
            row.probes.extend((covered < bin.end).then(|| probe(0.0, covered, bin.end)));
        }
        // Sharing a neighbour's probes lets later stages reuse its result and its text.
        if let Some(Cell::Probes(previous)) = row.cells.last()
            && row.probes[previous.clone()] == row.probes[first..]
        {
            row.probes.truncate(first);
            return Cell::Probes(previous.clone());
        }
        Cell::Probes(first..row.probes.len())
    }
}

/// Drops the records that end before the bin. Returns the rest, and how many of them, from the
/// first, overlap it.
#[inline]
fn advance<'a>(records: &'a mut [Record], bin: &Span) -> (&'a mut [Record], usize) {
    let ended = records.iter().take_while(|record| record.end <= bin.start).count();
    let records = &mut records[ended..];
    let mut has_ended = false;
    let started = records.iter().take_while(|record| record.start < bin.end);
    let started = started.inspect(|record| has_ended |= record.end <= bin.start).count();
    if !has_ended {
        return (records, started);
    }
    // Short records behind a long one would be looked at again for every bin.
    let mut kept = started;
    for index in (0..started).rev() {
        if records[index].end > bin.start {
            kept -= 1;
            records[kept] = records[index];
        }
    }
    (&mut records[kept..], started - kept)
}
