//! One of deepTools' commands, such as `plotProfile` or `computeMatrix scale-regions`.

use crate::cli::{Arguments, Program};
use crate::support::error::Result;

pub struct Command {
    /// Its name is the tool's, followed by the mode or operation if the tool has several.
    pub program: Program,
    pub run: fn(&Arguments) -> Result<()>,
}
