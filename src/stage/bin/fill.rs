//! One feature's records into its bins.
//!
//! Bins are filled from left to right on both strands, so one cursor into the records serves,
//! and a minus feature's cells are reversed at the end.

use smallvec::SmallVec;

use super::Treatment;
use super::gather::Site;
use super::settings::{Assignment, Settings};
use crate::model::axis::Axis;
use crate::model::feature::{Feature, Strand};
use crate::model::geometry::Rounding;
use crate::model::row::{BinnedRow, Cell, Probe};
use crate::model::{Position, Span, value};
use crate::signal::Record;
use crate::signal::settings::Value;

pub struct Filler<'a> {
    settings: &'a Settings,
    treatment: &'a Treatment,
    /// On the axis, from left to right, counted from the anchor or the 5' end.
    bins: Vec<Span>,
    /// The length, CDS and strand that `bins` is for. Around an anchor the length plays no part.
    shape: Option<(Position, Span, bool)>,
    edges: Vec<Position>,
}

impl<'a> Filler<'a> {
    pub fn new(settings: &'a Settings, treatment: &'a Treatment) -> Self {
        Self { settings, treatment, bins: Vec::new(), shape: None, edges: Vec::new() }
    }

    /// `records` are as the site gathered them, and are left in disarray.
    pub fn fill(
        &mut self,
        site: &Site,
        chromosome_length: Position,
        mut records: &mut [Record],
        row: &mut BinnedRow,
    ) {
        let mut origin = self.lay_out(site.feature, &site.axis);
        if !site.masked.is_empty() {
            let project = |position| site.masked.project(origin + position);
            self.bins.iter_mut().for_each(|bin| *bin = project(bin.start)..project(bin.end));
            (origin, self.shape) = (0, None);
        }
        let limit = site.project(chromosome_length);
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
            let touching = records[..overlapping].iter();
            let cell = match self.settings.assignment {
                Assignment::Within => {
                    let within = touching
                        .filter(|record| bin.start <= record.start && record.end <= bin.end);
                    self.cell(within, &bin, &mut row.probes)
                }
                _ => self.cell(touching, &bin, &mut row.probes),
            };
            row.runs.push((cell, 1 + repeats));
        }
        if site.feature.strand == Strand::Minus {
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
        if self.shape.replace((length, feature.coding.clone(), is_minus)) != self.shape {
            geometry.edges(length, &feature.coding, &mut self.edges);
            if geometry.rounding == Rounding::Nearest {
                geometry.round_to_nearest(length, origin, is_minus, &mut self.edges);
                // Ties depend on the place too.
                self.shape = None;
            }
            self.bins.clear();
            // A bin of no width reads the base that it starts at.
            let oriented = self.edges.windows(2).map(|edges| edges[0]..edges[1].max(edges[0] + 1));
            self.bins.extend(oriented.map(|bin| if is_minus { -bin.end..-bin.start } else { bin }));
            geometry
                .absent_bins(length, &feature.coding)
                .for_each(|absent| self.bins[absent].fill(0..0));
            if is_minus {
                self.bins.reverse();
            }
        }
        origin
    }

    #[inline(always)]
    fn cell<'r>(
        &self,
        records: impl Iterator<Item = &'r Record>,
        bin: &Span,
        probes: &mut Vec<Probe>,
    ) -> Cell {
        let count = match self.treatment.value {
            Value::Count => records.map(|record| record.value).sum(),
            Value::Names => distinct(records),
            Value::Score | Value::Length | Value::Coverage => {
                let first = probes.len();
                probes.extend(records.map(|record| Probe {
                    value: record.value,
                    bases: (record.end.min(bin.end) - record.start.max(bin.start)) as u64,
                }));
                return Cell::Probes(first..probes.len());
            }
        };
        let kilobases =
            if self.treatment.per_kilobase { (bin.end - bin.start) as f64 / 1000.0 } else { 1.0 };
        Cell::Number(value::round(count * self.treatment.factor / kilobases))
    }
}

fn distinct<'r>(records: impl Iterator<Item = &'r Record>) -> f64 {
    let mut fingerprints: SmallVec<[u64; 64]> =
        records.map(|record| record.value.to_bits()).collect();
    fingerprints.sort_unstable();
    fingerprints.dedup();
    fingerprints.len() as f64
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
