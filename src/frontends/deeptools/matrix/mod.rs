//! The matrix that computeMatrix makes and the other tools take.
//!
//! Its file is gzipped. The first line is `@` followed by parameters in JSON. Each later line is a
//! region: six BED columns, then all bins of the first sample, then those of the next. The regions
//! of a group are on consecutive lines.

mod edit;
mod header;
mod jobs;
mod packed;
mod read;
mod sort;
mod table;
mod write;

pub use self::packed::PackedValues;
pub use self::read::read;
pub use self::sort::{SortKey, SortOrder, Sorting};
pub use self::table::{Group, Matrix, Parameters, Region, Row, Sample};
pub use self::write::{write_gzipped, write_regions, write_value_table};
