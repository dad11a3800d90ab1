//! Reads the matrix of an operation, and writes the changed one.

use super::options::{MATRIX, OUTPUT};
use crate::cli::Arguments;
use crate::frontends::deeptools::argparse::require;
use crate::frontends::deeptools::matrix::{self, Matrix};
use crate::frontends::deeptools::shared_options::create_outputs;
use crate::output::Output;
use crate::support::error::Result;
use crate::support::workers::Workers;

/// Reads the first matrix of `-m`.
pub fn read(arguments: &Arguments, workers: &Workers) -> Result<Matrix> {
    require(arguments, &[&MATRIX])?;
    matrix::read(&arguments.locations(&MATRIX)[0], workers)
}

/// The output may be an input, since it replaces that file only once it is whole.
pub fn rewrite(
    arguments: &Arguments,
    change: impl FnOnce(&mut Matrix, &Workers) -> Result<()>,
) -> Result<()> {
    require(arguments, &[&MATRIX, &OUTPUT])?;
    let mut outputs = create_outputs(arguments, [&OUTPUT], &[])?;
    let workers = Workers::with_threads(None);
    let mut matrix = read(arguments, &workers)?;
    change(&mut matrix, &workers)?;
    if let [Some(output)] = &mut outputs {
        matrix::write_gzipped(&matrix, output, &workers)?;
    }
    Output::finish_all(outputs)
}
