//! An annotation that is oriented, and the axis along which its bins lie.

use super::{Label, Position, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strand {
    Plus,
    Minus,
    /// Oriented like plus.
    #[default]
    Unknown,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Feature {
    pub chromosome: Label,
    pub start: Position,
    pub end: Position,
    pub name: Label,
    /// Carried as text: nothing is computed from it.
    pub score: Label,
    pub strand: Strand,
    /// Place in the annotation, from 1.
    pub row: u64,
    pub group: Label,
    /// Distance from the 5' end, along the joined blocks.
    pub anchor: Position,
    /// Ascending pieces, relative to `start`. Empty for a feature in one piece.
    pub blocks: Box<[Span]>,
}

impl Feature {
    /// Bases in the feature, introns left out.
    pub fn length(&self) -> Position {
        if self.blocks.is_empty() {
            return self.end - self.start;
        }
        self.blocks.iter().map(|block| block.end - block.start).sum()
    }

    pub fn sort_key(&self) -> (&[u8], Position, Position, u64) {
        (&self.chromosome, self.start, self.end, self.row)
    }
}

/// The chromosome with one feature's introns cut out.
///
/// ```text
/// genome   ....#####------###.....
/// axis     ....########.....
/// ```
///
/// Both run left to right and agree up to the first intron.
pub struct Axis {
    /// Each intron on the genome, with the intron bases to its left.
    introns: Vec<(Span, Position)>,
    five_prime: Position,
    minus: bool,
}

impl Axis {
    pub fn new(feature: &Feature) -> Self {
        let mut removed = 0;
        let introns = feature.blocks.windows(2).map(|pair| {
            let intron = feature.start + pair[0].end..feature.start + pair[1].start;
            let before = removed;
            removed += intron.end - intron.start;
            (intron, before)
        });
        let left = feature.start + feature.blocks.first().map_or(0, |block| block.start);
        let minus = feature.strand == Strand::Minus;
        let five_prime = if minus { left + feature.length() } else { left };
        Self { introns: introns.collect(), five_prime, minus }
    }

    pub fn is_spliced(&self) -> bool {
        !self.introns.is_empty()
    }

    /// Where the bases `from..to`, counted from the 5' end toward the 3' end, lie on the axis.
    #[inline]
    pub fn place(&self, from: Position, to: Position) -> Span {
        if self.minus {
            self.five_prime - to..self.five_prime - from
        } else {
            self.five_prime + from..self.five_prime + to
        }
    }

    /// A genome position on the axis. A whole intron falls on one point.
    pub fn project(&self, position: Position) -> Position {
        let passed = self.introns.partition_point(|(intron, _)| intron.start < position);
        match self.introns[..passed].last() {
            None => position,
            Some((intron, before)) => position - before - (position.min(intron.end) - intron.start),
        }
    }

    /// The stretch of genome that holds a stretch of the axis.
    pub fn on_genome(&self, span: Span) -> Span {
        let base = |at: Position| {
            let passed =
                self.introns.partition_point(|(intron, before)| intron.start - before <= at);
            let last = self.introns[..passed].last();
            at + last.map_or(0, |(intron, before)| before + intron.end - intron.start)
        };
        base(span.start)..base(span.end - 1) + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn introns_take_no_room() {
        // Exons 100-110, 130-135 and 140-150 become 100-125 on the axis.
        let blocks = [0..10, 30..35, 40..50].into();
        let feature =
            Feature { start: 100, end: 150, strand: Strand::Minus, blocks, ..Feature::default() };
        let axis = Axis::new(&feature);
        let projected = [90, 110, 120, 130, 131, 138, 150, 160].map(|at| axis.project(at));
        assert_eq!(projected, [90, 110, 110, 110, 111, 115, 125, 135]);
        assert_eq!(axis.place(0, 10), 115..125);
        assert_eq!(axis.on_genome(115..125), 140..150);
        assert_eq!(axis.on_genome(105..110), 105..110);
        assert_eq!(axis.on_genome(109..130), 109..155);
    }
}
