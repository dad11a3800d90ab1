//! Where the bins of a geometry lie along one feature.
//!
//! An edge that falls within a base is rounded toward the end that it is measured from, never
//! toward the chromosome's start. Both strands therefore get the same bins.

use std::ops::Range;

use super::feature::{Feature, Strand};
use super::geometry::{Geometry, Segment, SegmentLength, Spacing, Zone};
use super::{Bases, Offset, Span};

/// Another way to place bins, for a front end that must reproduce another tool's numbers.
/// A stream cannot record such a rule.
pub trait EdgeRule: Send + Sync {
    /// Sets `bins` to the bases that each bin reads, in the form that [`bins_between`] gives them.
    /// Neither the starts nor the ends of the bins that exist may ever go back.
    fn lay_out(&self, geometry: &Geometry, feature: &Feature, bins: &mut Vec<Span>);

    /// Features of one shape and strand share their bins. `None` means that these suit no other.
    fn shape(&self, geometry: &Geometry, feature: &Feature) -> Option<Shape>;

    /// Takes the place of [`reach`], and must hold every base that the bins read.
    fn reach(&self, geometry: &Geometry, feature: &Feature) -> Range<Offset>;
}

/// All that a feature's edges depend on. Features of one shape can share their edges.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    length: Bases,
    cds: Range<Offset>,
}

impl Shape {
    /// Around an anchor the feature's length plays no part, so all features have one shape.
    pub fn of(feature: &Feature, geometry: &Geometry) -> Self {
        let length = if geometry.has_body() { feature.length() } else { 0 };
        Self { length, cds: feature.cds.clone() }
    }

    /// The shape of all features of this length, for bins that heed no CDS.
    pub fn of_length(length: Bases) -> Self {
        Self { length, cds: Range::default() }
    }

    fn three_prime_end(&self) -> Offset {
        Offset(self.length)
    }
}

/// The place at which bin 0 starts.
pub fn origin(geometry: &Geometry, feature: &Feature) -> Offset {
    if geometry.has_body() { Offset::FIVE_PRIME_END } else { feature.anchor }
}

/// Whether the unscaled ends leave nothing to scale. The feature then has only its flanks.
pub fn is_too_short(geometry: &Geometry, length: Bases) -> bool {
    let unscaled = unscaled_bases(geometry);
    unscaled > 0 && length <= unscaled
}

/// The offsets that hold every base which a feature's bins read.
pub fn reach(geometry: &Geometry, feature: &Feature) -> Range<Offset> {
    let shape = Shape::of(feature, geometry);
    let origin = origin(geometry, feature);
    let mut reach = origin..origin + shape.length;
    for &segment in geometry.segments().iter().filter(|segment| segment.zone.is_flank()) {
        let bases = measure(geometry, segment, &shape).1.edge(segment.bins);
        if segment.zone == Zone::Upstream {
            reach.start = reach.start - bases;
        } else {
            reach.end = reach.end + bases;
        }
    }
    // An outermost bin of no width reads the base beyond it.
    reach.start - 1..reach.end + 1
}

/// The bases that a bin between these edges reads. A bin of no width reads one base, on the side
/// away from the place that its zone is measured from, so it never reads another zone's base.
#[inline]
pub fn bases_read(zone: Zone, from: Offset, to: Offset) -> Range<Offset> {
    if zone.is_measured_backward() { from.min(to - 1)..to } else { from..to.max(from + 1) }
}

/// Sets `edges` to the start of each bin, followed by the end of the last. They are counted from
/// the [`origin`].
pub fn edges(geometry: &Geometry, shape: &Shape, edges: &mut Vec<Offset>) {
    edges.clear();
    let has_only_flanks = is_too_short(geometry, shape.length);
    let mut last_edge = shape.three_prime_end();
    for &segment in geometry.segments() {
        let (from, spacing) = measure(geometry, segment, shape);
        let first = edges.len();
        if has_only_flanks && !segment.zone.is_flank() {
            edges.resize(first + segment.bins, Offset::FIVE_PRIME_END);
        } else if segment.zone.is_measured_backward() {
            edges.extend(spacing.edges().skip(1).take(segment.bins).map(|bases| from - bases));
            edges[first..].reverse();
        } else {
            edges.extend(spacing.edges().take(segment.bins).map(|bases| from + bases));
        }
        if segment.zone == Zone::Downstream {
            last_edge = from + spacing.edge(segment.bins);
        }
    }
    edges.push(last_edge);
}

/// Sets `bins` to the bases that each bin reads. They run from left to right on both strands, and
/// are relative to the [`origin`]. A bin that does not exist for the feature is empty.
#[inline]
pub fn bins_between(
    edges: &[Offset],
    geometry: &Geometry,
    shape: &Shape,
    strand: Strand,
    bins: &mut Vec<Span>,
) {
    let is_minus = strand == Strand::Minus;
    bins.clear();
    let mut first = 0;
    for segment in geometry.segments() {
        bins.extend(edges[first..=first + segment.bins].windows(2).map(|edges| {
            let Range { start, end } = bases_read(segment.zone, edges[0], edges[1]);
            if is_minus { -end.0..-start.0 } else { start.0..end.0 }
        }));
        first += segment.bins;
    }
    for absent in absent_bins(geometry, shape) {
        bins[absent].fill(0..0);
    }
    if is_minus {
        bins.reverse();
    }
}

/// The bins that do not exist for a feature of this shape, as indices into its row.
pub fn absent_bins(geometry: &Geometry, shape: &Shape) -> impl Iterator<Item = Range<usize>> {
    let has_only_flanks = is_too_short(geometry, shape.length);
    let mut end = 0;
    geometry.segments().iter().filter_map(move |segment| {
        end += segment.bins;
        let is_absent = match segment.zone {
            Zone::Upstream | Zone::Downstream => false,
            Zone::Utr5p => shape.cds.start == Offset::FIVE_PRIME_END,
            Zone::Utr3p => shape.cds.end == shape.three_prime_end(),
            Zone::Unscaled5p | Zone::Body | Zone::Cds | Zone::Unscaled3p => has_only_flanks,
        };
        is_absent.then_some(end - segment.bins..end)
    })
}

/// The place from which a segment's edges are measured, and how far apart they are.
fn measure(geometry: &Geometry, segment: Segment, shape: &Shape) -> (Offset, Spacing) {
    let (start, end) = (Offset::FIVE_PRIME_END, shape.three_prime_end());
    let scaled_over = |part: Range<Offset>| {
        (part.start, Spacing { bases: part.end - part.start, bins: segment.bins })
    };
    let spacing = match segment.length {
        SegmentLength::Fixed(_) => segment.spacing(),
        SegmentLength::Scaled => Spacing { bases: shape.length, bins: geometry.body_bins() },
    };
    match segment.zone {
        Zone::Upstream | Zone::Unscaled5p => (start, spacing),
        Zone::Unscaled3p | Zone::Downstream => (end, spacing),
        Zone::Utr5p => scaled_over(start..shape.cds.start),
        Zone::Cds => scaled_over(shape.cds.clone()),
        Zone::Utr3p => scaled_over(shape.cds.end..end),
        Zone::Body => {
            let unscaled = |zone| geometry.spacing(zone).bases;
            scaled_over(start + unscaled(Zone::Unscaled5p)..end - unscaled(Zone::Unscaled3p))
        }
    }
}

fn unscaled_bases(geometry: &Geometry) -> Bases {
    geometry.spacing(Zone::Unscaled5p).bases + geometry.spacing(Zone::Unscaled3p).bases
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fixed(zone: Zone, bases: Bases, bins: usize) -> Segment {
        Segment::fixed(zone, Spacing { bases, bins })
    }

    fn flanked(bases: Bases, bins: usize, inner: &[Segment]) -> Geometry {
        let flanks = [Zone::Upstream, Zone::Downstream].map(|zone| fixed(zone, bases, bins));
        Geometry::new([&flanks, inner].concat())
    }

    fn edges_of(geometry: &Geometry, feature: &Feature) -> Vec<i64> {
        let mut found = Vec::new();
        edges(geometry, &Shape::of(feature, geometry), &mut found);
        found.into_iter().map(|edge| edge.0).collect()
    }

    fn of_length(length: Bases) -> Feature {
        Feature { start: 1000, end: 1000 + length, ..Feature::default() }
    }

    #[test]
    fn flank_edges_round_toward_the_anchor() {
        assert_eq!(edges_of(&flanked(10, 3, &[]), &of_length(500)), [-10, -6, -3, 0, 3, 6, 10]);
    }

    #[test]
    fn body_edges_round_toward_the_five_prime_end() {
        let body = [Segment::scaled(Zone::Body, 4)];
        assert_eq!(edges_of(&flanked(5, 1, &body), &of_length(10)), [-5, 0, 2, 5, 7, 10, 15]);
        assert_eq!(edges_of(&flanked(0, 0, &body), &of_length(2)), [0, 0, 1, 1, 2]);
    }

    #[test]
    fn scaled_flanks_follow_the_body() {
        let segments = [(Zone::Upstream, 2), (Zone::Body, 4), (Zone::Downstream, 2)];
        let geometry = Geometry::new(segments.map(|(zone, bins)| Segment::scaled(zone, bins)));
        assert_eq!(edges_of(&geometry, &of_length(10)), [-5, -2, 0, 2, 5, 7, 10, 12, 15]);
        assert_eq!(reach(&geometry, &of_length(10)), Offset(-6)..Offset(16));
    }

    #[test]
    fn unscaled_ends_keep_their_size() {
        let body = Segment::scaled(Zone::Body, 2);
        let inner = [fixed(Zone::Unscaled5p, 10, 2), body, fixed(Zone::Unscaled3p, 5, 1)];
        let geometry = flanked(5, 1, &inner);
        assert_eq!(edges_of(&geometry, &of_length(100)), [-5, 0, 5, 10, 52, 95, 100, 105]);
        assert!(is_too_short(&geometry, 15) && !is_too_short(&geometry, 16));
    }

    #[test]
    fn an_mrna_with_no_three_prime_utr_lacks_those_bins() {
        let parts = [Zone::Utr5p, Zone::Body, Zone::Utr3p].map(|zone| Segment::scaled(zone, 2));
        let geometry = flanked(5, 1, &parts);
        let mrna = Feature { cds: Offset(10)..Offset(40), ..of_length(40) };
        assert_eq!(edges_of(&geometry, &mrna), [-5, 0, 5, 10, 25, 40, 40, 40, 45]);
        let shape = Shape::of(&mrna, &geometry);
        assert_eq!(absent_bins(&geometry, &shape).flatten().collect::<Vec<_>>(), [5, 6]);
    }
}
