//! The matrix of deepTools' `computeMatrix`: `@` and a line of JSON, then a line for each region
//! with six BED columns and the bins of one sample after another. Groups are runs of lines.

mod export;
mod import;
mod parameters;

pub use self::export::write;
pub use self::import::read;
