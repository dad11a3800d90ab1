//! Bio::ToolBox's bin edges, which are rounded to the nearest base.
//!
//! A tie goes toward the chromosome's end on both strands, so the two strands can get different
//! bins. The order of the arithmetic here is Bio::ToolBox's, because it decides the ties.

use std::ops::Range;

use crate::model::axis::SplicedAxis;
use crate::model::edges::{self, EdgeRule, Shape};
use crate::model::feature::{Feature, Strand};
use crate::model::geometry::{Geometry, Spacing, Zone};
use crate::model::{Offset, Position, Span};

pub struct NearestBase;

/// Where a scaled edge lies, in percent of the body. An edge has the number of the bin it starts.
pub fn percent(body_bins: usize, edge: i64) -> f64 {
    let bins = body_bins as i64;
    let width = 100.0 / bins as f64;
    if edge < bins { width * edge as f64 } else { 100.0 + width * (edge - bins) as f64 }
}

impl EdgeRule for NearestBase {
    fn lay_out(&self, geometry: &Geometry, feature: &Feature, bins: &mut Vec<Span>) {
        let (shape, mut edges) = (Shape::of(feature, geometry), Vec::with_capacity(bins.len() + 1));
        edges::edges(geometry, &shape, &mut edges);
        let length = feature.length();
        let five_prime = SplicedAxis::new(feature).position(Offset::FIVE_PRIME_END);
        let nearest = |base: f64| (base + 0.5).max(-1.0) as Position;
        let (body_bins, has_scaled_flanks) = (geometry.body_bins(), geometry.has_scaled_flanks());
        for (edge, number) in edges.iter_mut().zip(geometry.bin_numbers().start..) {
            let is_in_body = (0..body_bins as i64).contains(&number);
            if !is_in_body && !has_scaled_flanks {
                continue;
            }
            let distance = percent(body_bins, number) * 0.01 * length as f64;
            // Bio::ToolBox counts positions from 1.
            let rounded = if feature.strand == Strand::Minus {
                five_prime - nearest(five_prime as f64 - distance)
            } else {
                nearest((five_prime + 1) as f64 + distance) - (five_prime + 1)
            };
            // A body bin of no width must read a base of the feature.
            *edge = Offset(if is_in_body { rounded.min((length - 1).max(0)) } else { rounded });
        }
        edges::bins_between(&edges, geometry, &shape, feature.strand, bins);
    }

    /// The rounding depends on where the feature lies.
    fn shape(&self, _: &Geometry, _: &Feature) -> Option<Shape> {
        None
    }

    fn reach(&self, geometry: &Geometry, feature: &Feature) -> Range<Offset> {
        let length = feature.length();
        let flank = |zone| {
            let Spacing { bases, bins } = geometry.spacing(zone);
            if !geometry.has_scaled_flanks() {
                return bases;
            }
            let twice = Spacing { bases: length, bins: geometry.body_bins() }.edge(2 * bins);
            (twice + 1) / 2
        };
        // An outermost bin of no width reads the base beyond it.
        Offset(-flank(Zone::Upstream) - 1)..Offset(length + flank(Zone::Downstream) + 1)
    }
}
