//! Where the bins lie. All distances run along the feature, 5' to 3'.
//!
//! ```text
//!                     anchor
//!          | -2 | -1 |  0 |  1 |
//!
//!                    5'                                     3'
//!          | -2 | -1 |  0 |     1     |     2     |  3 |  4 |  5 |  6 |
//!           upstream  unscaled      scaled         unscaled  downstream
//!
//!          | -2 | -1 |   0   |  1  |  2  |  3  |    4    |  5 |  6 |
//!           upstream   5' UTR    CDS, the body    3' UTR  downstream
//! ```
//!
//! Edges are rounded toward the end they are measured from, never toward the chromosome's
//! start, so both strands get the same bins. [`Rounding::Nearest`] is the one exception.

use std::ops::Range;

use super::{Position, Span};

pub const MOST_BINS: usize = 1_000_000;

/// `bins` bins over `bases` bases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Zone {
    pub bases: Position,
    pub bins: usize,
}

impl Zone {
    /// `floor(k * bases / bins)` for k = 0, 1, 2..., without a division for each.
    fn edges(self) -> impl Iterator<Item = Position> {
        let bins = self.bins.max(1) as Position;
        let (step, remainder) = (self.bases / bins, self.bases % bins);
        let (mut edge, mut carried) = (0, 0);
        (0..usize::MAX).map(move |_| {
            let current = edge;
            carried += remainder;
            let carry = Position::from(carried >= bins);
            carried -= carry * bins;
            edge += step + carry;
            current
        })
    }

    fn edge(self, index: usize) -> Position {
        index as Position * self.bases / self.bins.max(1) as Position
    }
}

/// Where a scaled edge goes that falls within a base.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rounding {
    #[default]
    Down,
    /// As Bio::ToolBox has it, with ties toward the chromosome's end on both strands. It is for
    /// a body in one part, and no stream can record it.
    Nearest,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Geometry {
    pub upstream: Zone,
    pub unscaled_5p: Zone,
    /// Of an mRNA, whose body is then its CDS.
    pub utr_5p_bins: usize,
    /// Scaled bins. With none, the flanks meet at the anchor.
    pub body_bins: usize,
    pub utr_3p_bins: usize,
    pub unscaled_3p: Zone,
    pub downstream: Zone,
    /// Flank bins are as wide as body bins, and the flanks' `bases` mean nothing.
    pub scale_flanks: bool,
    pub rounding: Rounding,
}

/// A bin's place, for people: in bases from the anchor or the nearer end, or in percent.
#[derive(Debug, PartialEq)]
pub struct Extent {
    pub region: &'static str,
    pub from: f64,
    pub to: f64,
}

impl Geometry {
    pub fn bins(&self) -> usize {
        self.inner_bins().end + self.downstream.bins
    }

    pub fn bin_numbers(&self) -> Range<i64> {
        let first = -(self.upstream.bins as i64);
        first..first + self.bins() as i64
    }

    /// The bins between the feature's ends, as indices into a row.
    pub fn inner_bins(&self) -> Range<usize> {
        let scaled = self.utr_5p_bins + self.body_bins + self.utr_3p_bins;
        let inner = self.unscaled_5p.bins + scaled + self.unscaled_3p.bins;
        self.upstream.bins..self.upstream.bins + inner
    }

    /// Whether the unscaled ends leave nothing to scale. The inner bins then do not exist.
    pub fn is_too_short(&self, length: Position) -> bool {
        let unscaled = self.unscaled_5p.bases + self.unscaled_3p.bases;
        unscaled > 0 && length <= unscaled
    }

    pub fn is_messenger(&self) -> bool {
        self.utr_5p_bins + self.utr_3p_bins > 0
    }

    /// The bins that a feature has no place for, as indices into a row.
    pub fn absent_bins(
        &self,
        length: Position,
        coding: &Span,
    ) -> impl Iterator<Item = Range<usize>> {
        let Range { start, end } = self.inner_bins();
        let absent = [
            (self.is_too_short(length), start..end),
            (coding.start == 0, start..start + self.utr_5p_bins),
            (coding.end == length, end - self.utr_3p_bins..end),
        ];
        absent.into_iter().filter_map(|(is_absent, bins)| is_absent.then_some(bins))
    }

    /// Distances from the 5' end that hold every base which a feature's bins read.
    pub fn reach(&self, length: Position, anchor: Position) -> Range<Position> {
        let (first, last) = self.ends(length, anchor);
        let (upstream, downstream) = self.flanks(length);
        let bases = |zone: Zone, bins: usize| match self.rounding {
            Rounding::Down => zone.edge(bins),
            Rounding::Nearest => (zone.edge(2 * bins) + 1) / 2,
        };
        let end = last + bases(downstream, self.downstream.bins);
        // A last bin of no width reads one base further.
        first - bases(upstream, self.upstream.bins)..end + 1
    }

    /// A scaled edge, numbered like the bin that it starts, in percent of the body. The order of
    /// the arithmetic, here and below, is Bio::ToolBox's: it decides ties.
    pub fn percent(&self, edge: i64) -> f64 {
        let (bins, width) = (self.body_bins as i64, 100.0 / self.body_bins as f64);
        if edge < bins { width * edge as f64 } else { 100.0 + width * (edge - bins) as f64 }
    }

    /// Moves the scaled ones of a feature's [`Self::edges`] as [`Rounding::Nearest`] says.
    pub fn round_to_nearest(
        &self,
        length: Position,
        five_prime: Position,
        is_minus: bool,
        edges: &mut [Position],
    ) {
        let body = 0..self.body_bins as i64;
        for (edge, number) in edges.iter_mut().zip(self.bin_numbers().start..) {
            if !self.scale_flanks && !body.contains(&number) {
                continue;
            }
            let distance = self.percent(number) * 0.01 * length as f64;
            let nearest = |base: f64| (base + 0.5).max(-1.0) as Position;
            *edge = match is_minus {
                true => five_prime - nearest(five_prime as f64 - distance),
                false => nearest((five_prime + 1) as f64 + distance) - (five_prime + 1),
            };
            // A body bin of no width must read a base of the feature.
            if body.contains(&number) {
                *edge = (*edge).min((length - 1).max(0));
            }
        }
    }

    /// Sets `edges` to the distance from the 5' end of each bin's start, and of the last one's end.
    /// With no body, distances are from the anchor.
    pub fn edges(&self, length: Position, coding: &Span, edges: &mut Vec<Position>) {
        let (first, last) = self.ends(length, 0);
        let (upstream, downstream) = self.flanks(length);
        let forward = |edges: &mut Vec<Position>, zone: Zone, from: Position, count: usize| {
            edges.extend(zone.edges().take(count).map(|edge| from + edge));
        };
        let backward = |edges: &mut Vec<Position>, zone: Zone, from: Position, count: usize| {
            let before = edges.len();
            edges.extend(zone.edges().skip(1).take(count).map(|edge| from - edge));
            edges[before..].reverse();
        };
        edges.clear();
        backward(edges, upstream, first, self.upstream.bins);
        if self.is_too_short(length) {
            edges.resize(self.inner_bins().end, first);
        } else if self.is_messenger() {
            let parts = [
                (0..coding.start, self.utr_5p_bins),
                (coding.clone(), self.body_bins),
                (coding.end..length, self.utr_3p_bins),
            ];
            for (part, bins) in parts {
                forward(edges, Zone { bases: part.end - part.start, bins }, part.start, bins);
            }
        } else {
            let bases = length - self.unscaled_5p.bases - self.unscaled_3p.bases;
            let body = Zone { bases, bins: self.body_bins };
            forward(edges, self.unscaled_5p, first, self.unscaled_5p.bins);
            forward(edges, body, first + self.unscaled_5p.bases, body.bins);
            backward(edges, self.unscaled_3p, last, self.unscaled_3p.bins);
        }
        forward(edges, downstream, last, self.downstream.bins + 1);
    }

    /// Each bin's extent, from the most upstream.
    pub fn extents(&self) -> Vec<Extent> {
        let percent = |edge: i64| 100.0 * edge as f64 / self.body_bins as f64;
        let bases = |zone: Zone, edge: i64| {
            (edge.signum() * zone.edge(edge.unsigned_abs() as usize)) as f64
        };
        let flank = |zone: Zone, edge: i64, percent_at_end: f64| match self.scale_flanks {
            true => percent_at_end + percent(edge),
            false => bases(zone, edge),
        };
        let mut extents = Vec::with_capacity(self.bins());
        let mut add = |region, bins: Range<i64>, edge: &dyn Fn(i64) -> f64| {
            extents.extend(bins.map(|bin| Extent { region, from: edge(bin), to: edge(bin + 1) }));
        };
        let after = |zone: Zone| 0..zone.bins as i64;
        let before = |zone: Zone| -(zone.bins as i64)..0;
        add("upstream", before(self.upstream), &|edge| flank(self.upstream, edge, 0.0));
        add("unscaled_5p", after(self.unscaled_5p), &|edge| bases(self.unscaled_5p, edge));
        let body = if self.is_messenger() { "cds" } else { "body" };
        for (region, bins) in
            [("5p_utr", self.utr_5p_bins), (body, self.body_bins), ("3p_utr", self.utr_3p_bins)]
        {
            add(region, 0..bins as i64, &|edge| 100.0 * edge as f64 / bins as f64);
        }
        add("unscaled_3p", before(self.unscaled_3p), &|edge| bases(self.unscaled_3p, edge));
        add("downstream", after(self.downstream), &|edge| flank(self.downstream, edge, 100.0));
        extents
    }

    /// Where the upstream flank ends and the downstream one starts.
    fn ends(&self, length: Position, anchor: Position) -> (Position, Position) {
        if self.body_bins == 0 { (anchor, anchor) } else { (0, length) }
    }

    /// The zones that space the edges of the two flanks.
    fn flanks(&self, length: Position) -> (Zone, Zone) {
        let body = Zone { bases: length, bins: self.body_bins };
        if self.scale_flanks { (body, body) } else { (self.upstream, self.downstream) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flanked(bases: Position, bins: usize, body_bins: usize) -> Geometry {
        let flank = Zone { bases, bins };
        Geometry { upstream: flank, downstream: flank, body_bins, ..Geometry::default() }
    }

    fn edges(geometry: &Geometry, length: Position) -> Vec<Position> {
        let mut edges = Vec::new();
        geometry.edges(length, &(0..0), &mut edges);
        edges
    }

    #[test]
    fn flank_edges_round_toward_the_anchor() {
        assert_eq!(edges(&flanked(10, 3, 0), 500), [-10, -6, -3, 0, 3, 6, 10]);
    }

    #[test]
    fn body_edges_round_toward_the_five_prime_end() {
        assert_eq!(edges(&flanked(5, 1, 4), 10), [-5, 0, 2, 5, 7, 10, 15]);
        assert_eq!(edges(&flanked(0, 0, 4), 2), [0, 0, 1, 1, 2]);
    }

    #[test]
    fn scaled_flanks_follow_the_body() {
        let geometry = Geometry { scale_flanks: true, ..flanked(0, 2, 4) };
        assert_eq!(edges(&geometry, 10), [-5, -2, 0, 2, 5, 7, 10, 12, 15]);
    }

    #[test]
    fn unscaled_ends_keep_their_size() {
        let (unscaled_5p, unscaled_3p) = (Zone { bases: 10, bins: 2 }, Zone { bases: 5, bins: 1 });
        let geometry = Geometry { unscaled_5p, unscaled_3p, ..flanked(5, 1, 2) };
        assert_eq!(edges(&geometry, 100), [-5, 0, 5, 10, 52, 95, 100, 105]);
        assert!(geometry.is_too_short(15) && !geometry.is_too_short(16));
    }
}
