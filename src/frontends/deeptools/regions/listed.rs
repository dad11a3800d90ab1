//! One region of a file, with its cells as deepTools writes them.

use crate::frontends::deeptools::matrix::Region;
use crate::frontends::deeptools::numbers::python_float;
use crate::input::cell;
use crate::model::{Label, Position, Span};
use crate::support::error::Result;

pub struct ListedRegion {
    /// The start and the end that its own line gives. Its exons need not reach them.
    pub span: Span,
    pub region: Region,
}

impl ListedRegion {
    /// Makes a region in one piece. A score that is no number becomes 0.
    pub fn new(chromosome: Label, span: Span, name: Label, score: &[u8], strand: &[u8]) -> Self {
        let score = if matches!(score, [b'.']) {
            score.into()
        } else {
            let number = fast_float2::parse_partial(score.trim_ascii());
            python_float(number.map_or(0.0, |(number, _)| number)).as_bytes().into()
        };
        let strand = Label::from_slice(if matches!(strand, b"+" | b"-") { strand } else { b"." });
        let region = Region { chromosome, exons: vec![span.clone()], name, score, strand };
        Self { span, region }
    }

    /// Takes the exons in any order, and joins those that overlap. With none, it stays whole.
    pub fn set_exons(&mut self, mut exons: Vec<Span>) {
        exons.retain(|exon| !exon.is_empty());
        exons.sort_unstable_by_key(|exon| exon.start);
        // Exons that only touch stay apart, as deepTools lists them.
        exons.dedup_by(|next, joined| {
            let overlaps = next.start < joined.end;
            if overlaps {
                joined.end = joined.end.max(next.end);
            }
            overlaps
        });
        if !exons.is_empty() {
            self.region.exons = exons;
        }
    }
}

/// Parses a coordinate that may be negative, as one is after a script has widened a region.
pub fn position(field: &[u8], role: &str) -> Result<Position> {
    match field.trim_ascii() {
        [b'-', digits @ ..] => Ok(-cell::coordinate(digits, role)?),
        digits => cell::coordinate(digits, role),
    }
}

/// The name of a region that has none.
pub fn name_by_place(chromosome: &[u8], span: &Span) -> Label {
    [chromosome, format!(":{}-{}", span.start, span.end).as_bytes()].concat().into()
}
