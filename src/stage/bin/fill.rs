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
    /// On the axis, from left to right, counted from the anchor or the 5' end.
    bins: Vec<Span>,
    /// The length and strand that `bins` is for. Around an anchor the length plays no part.
    shape: Option<(Position, bool)>,
    edges: Vec<Position>,
}

impl<'a> Filler<'a> {
    pub fn new(settings: &'a Settings, counts: bool) -> Self {
        Self { settings, counts, bins: Vec::new(), shape: None, edges: Vec::new() }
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
        let origin = self.lay_out(feature, axis);
        let limit = axis.project(chromosome_length);
        let mut rest = &self.bins[..];
        while let Some(unplaced) = rest.split_off_first() {
            let bin = (origin + unplaced.start).max(0)..(origin + unplaced.end).min(limit);
            if bin.is_empty() {
                row.runs.push((Cell::Absent, 1));
                continue;
            }
            let overlapping;
            (records, overlapping) = advance(records, &bin);
            let next_start = records.get(overlapping).map_or(limit, |next| next.start.min(limit));
            // Up to here nothing starts or ends, so bins of this width hold the same.
            let unchanged = match &records[..overlapping] {
                [] => next_start,
                [only] if only.start <= bin.start => next_start.min(only.end),
                _ => bin.start,
            };
            let is_same = |next: &&Span| {
                origin + next.end <= unchanged && next.end - next.start == bin.end - bin.start
            };
            let repeats = rest.iter().take_while(is_same).count();
            rest = &rest[repeats..];
            let cell = match self.counts {
                true => Cell::Number(overlapping as f64),
                false => self.probes(&records[..overlapping], &bin, &mut row.probes),
            };
            row.runs.push((cell, 1 + repeats));
        }
        if feature.strand == Strand::Minus {
            row.runs.reverse();
        }
    }

    /// Sets the bins, and returns their origin.
    fn lay_out(&mut self, feature: &Feature, axis: &Axis) -> Position {
        let geometry = &self.settings.geometry;
        let (length, anchor) =
            if geometry.body_bins == 0 { (0, feature.anchor) } else { (feature.length(), 0) };
        let origin = axis.place(anchor, anchor).start;
        let is_minus = feature.strand == Strand::Minus;
        if self.shape.replace((length, is_minus)) != self.shape {
            geometry.edges(length, 0, &mut self.edges);
            self.bins.clear();
            // A bin of no width reads the base that it starts at.
            let oriented = self.edges.windows(2).map(|edges| edges[0]..edges[1].max(edges[0] + 1));
            self.bins.extend(oriented.map(|bin| if is_minus { -bin.end..-bin.start } else { bin }));
            if geometry.is_too_short(length) {
                self.bins[geometry.inner_bins()].fill(0..0);
            }
            if is_minus {
                self.bins.reverse();
            }
        }
        origin
    }

    #[inline]
    fn probes(&self, records: &[Record], bin: &Span, probes: &mut Vec<Probe>) -> Cell {
        let first = probes.len();
        let probe =
            |value, start: Position, end: Position| Probe { value, bases: (end - start) as u64 };
        let clipped = |record: &Record| {
            probe(record.value, record.start.max(bin.start), record.end.min(bin.end))
        };
        if self.settings.missing == Missing::Skip {
            probes.extend(records.iter().map(clipped));
        } else {
            let mut covered = bin.start;
            for record in records {
                probes.extend((covered < record.start).then(|| probe(0.0, covered, record.start)));
                probes.push(clipped(record));
                covered = covered.max(record.end);
            }
            probes.extend((covered < bin.end).then(|| probe(0.0, covered, bin.end)));
        }
        Cell::Probes(first..probes.len())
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
