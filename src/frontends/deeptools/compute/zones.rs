//! Where deepTools puts the bins.
//!
//! It joins the bases of all zones from left to right, and cuts each zone from its left end on both
//! strands, in floating point. The order of that arithmetic decides some edges, so it is kept.

use std::ops::Range;

use crate::model::edges::{self, EdgeRule, Shape};
use crate::model::feature::{Feature, Strand};
use crate::model::geometry::{Geometry, Segment, Spacing, Zone};
use crate::model::{Bases, Offset, Position, Span};
use crate::support::Choice;

const ABSENT: Span = 0..0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ReferencePoint {
    Start,
    End,
    Center,
}

impl Choice for ReferencePoint {
    const CHOICES: &'static [(&'static str, Self)] =
        &[("TSS", Self::Start), ("TES", Self::End), ("center", Self::Center)];
}

/// Every length is a multiple of the bin size.
#[derive(Clone, Copy)]
pub struct Zones {
    pub bin_size: Bases,
    pub upstream: Bases,
    pub unscaled_5p: Bases,
    pub body: Bases,
    pub unscaled_3p: Bases,
    pub downstream: Bases,
    /// The flanks meet here if there is no body, and at the start if this is `None`.
    pub point: Option<ReferencePoint>,
    /// A flank that runs along the region stops at the region's end.
    pub stops_at_end: bool,
}

impl Zones {
    pub fn geometry(&self) -> Geometry {
        let fixed = |zone, bases| Segment::fixed(zone, Spacing { bases, bins: self.bins(bases) });
        Geometry::new([
            fixed(Zone::Upstream, self.upstream),
            fixed(Zone::Unscaled5p, self.unscaled_5p),
            Segment::scaled(Zone::Body, self.bins(self.body)),
            fixed(Zone::Unscaled3p, self.unscaled_3p),
            fixed(Zone::Downstream, self.downstream),
        ])
    }

    /// The center is rounded toward the left on both strands.
    pub fn anchor(&self, length: Bases, strand: Strand) -> Offset {
        Offset(match self.point {
            Some(ReferencePoint::End) => length,
            Some(ReferencePoint::Center) if strand == Strand::Minus => length - length / 2,
            Some(ReferencePoint::Center) => length / 2,
            Some(ReferencePoint::Start) | None => 0,
        })
    }

    /// Whether less than one bin is left to scale. Such a region has no data even in its flanks.
    pub fn is_too_short(&self, length: Bases) -> bool {
        self.body > 0 && length - self.unscaled_5p - self.unscaled_3p < self.bin_size
    }

    fn bins(&self, bases: Bases) -> usize {
        (bases / self.bin_size) as usize
    }

    fn lay_out_body(&self, length: Bases, is_minus: bool, bins: &mut Vec<Span>) {
        let fixed = |bases| Spacing { bases, bins: self.bins(bases) };
        let scaled = length - self.unscaled_5p - self.unscaled_3p;
        let mut zones = [
            fixed(self.upstream),
            fixed(self.unscaled_5p),
            Spacing { bases: scaled, bins: self.bins(self.body) },
            fixed(self.unscaled_3p),
            fixed(self.downstream),
        ];
        if is_minus {
            zones.reverse();
        }
        let left_end = if is_minus { -length } else { 0 };
        self.cut(left_end - zones[0].bases, &zones, bins);
    }

    /// A flank that stops early gets the bins that fit, stretched over all its bases.
    fn lay_out_flanks(&self, feature: &Feature, is_minus: bool, bins: &mut Vec<Span>) {
        let (mut flanks, point) = ([self.upstream, self.downstream], self.point);
        let mut reached = flanks;
        if self.stops_at_end && point != Some(ReferencePoint::Start) {
            reached[0] = self.upstream.min(feature.anchor.0);
        }
        if self.stops_at_end && point != Some(ReferencePoint::End) {
            reached[1] = self.downstream.min(feature.length() - feature.anchor.0);
        }
        if is_minus {
            flanks.reverse();
            reached.reverse();
        }
        let zones = reached.map(|bases| Spacing { bases, bins: self.bins(bases) });
        bins.resize(self.bins(flanks[0]) - zones[0].bins, ABSENT);
        self.cut(-reached[0], &zones, bins);
    }

    /// Appends the bins of zones that follow each other from `left` on. A zone with no bins takes
    /// no room, even if it has bases. A bin of no width reads the base to its right.
    fn cut(&self, left: Position, zones: &[Spacing], bins: &mut Vec<Span>) {
        let mut start = 0;
        for &Spacing { bases, bins: count } in zones.iter().filter(|zone| zone.bins > 0) {
            let (count, size) = (count as Bases, self.bin_size);
            if bases == count * size {
                let first = left + start;
                bins.extend((0..count).map(|bin| first + bin * size..first + (bin + 1) * size));
            } else {
                let step = bases as f64 / count as f64;
                let edge = |bin| (bin as f64 * step + start as f64) as Bases;
                bins.extend((0..count).map(|bin| {
                    let from = edge(bin);
                    let to = if bin + 1 == count { start + bases } else { edge(bin + 1) };
                    left + from..left + to.max(from + 1)
                }));
            }
            start += bases;
        }
    }
}

impl EdgeRule for Zones {
    fn lay_out(&self, geometry: &Geometry, feature: &Feature, bins: &mut Vec<Span>) {
        let (length, is_minus) = (feature.length(), feature.strand == Strand::Minus);
        bins.clear();
        if self.body == 0 {
            self.lay_out_flanks(feature, is_minus, bins);
        } else if !self.is_too_short(length) {
            self.lay_out_body(length, is_minus, bins);
        }
        bins.resize(geometry.bins(), ABSENT);
    }

    fn shape(&self, _: &Geometry, feature: &Feature) -> Option<Shape> {
        let depends_on_length = self.body > 0 || self.stops_at_end;
        Some(Shape::of_length(if depends_on_length { feature.length() } else { 0 }))
    }

    fn reach(&self, geometry: &Geometry, feature: &Feature) -> Range<Offset> {
        edges::reach(geometry, feature)
    }
}
