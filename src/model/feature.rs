//! An annotation that is oriented.

use super::{Label, Position, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strand {
    Plus,
    Minus,
    /// Oriented like plus.
    #[default]
    Unknown,
}

impl Strand {
    /// As BED and GFF write it.
    pub fn symbol(self) -> &'static [u8] {
        match self {
            Self::Plus => b"+",
            Self::Minus => b"-",
            Self::Unknown => b".",
        }
    }

    pub fn opposite(self) -> Self {
        match self {
            Self::Plus => Self::Minus,
            Self::Minus => Self::Plus,
            Self::Unknown => Self::Unknown,
        }
    }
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
    /// The CDS of an mRNA, as distances like the anchor's. Empty for any other feature.
    pub coding: Span,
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
