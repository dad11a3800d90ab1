//! The typed rows that flow between stages, and the geometry that gives them meaning.

pub mod feature;
pub mod geometry;
pub mod row;
pub mod value;

/// A name as the file spelled it. Short ones need no allocation.
pub type Label = smallvec::SmallVec<[u8; 16]>;

/// A place between two bases, from 0. Signed, because flanks run off the chromosome's start.
pub type Position = i64;

/// Half-open, as in BED.
pub type Span = std::ops::Range<Position>;

/// With [`geometry::MOST_BINS`], this keeps every product of a length and a bin within 64 bits.
pub const LARGEST_POSITION: Position = 1 << 40;
