//! `agg-deeptools` accepts the command lines of deepTools' `computeMatrix`, `plotProfile`,
//! `plotHeatmap` and `computeMatrixOperations`, and writes the same files.

use std::process::ExitCode;

use aggtools::cli::Program;
use aggtools::frontends::deeptools;

static PROGRAM: Program = Program {
    name: "agg-deeptools",
    purpose: "run deepTools' computeMatrix, plotProfile and plotHeatmap",
    operands: "",
    example: "agg-deeptools computeMatrix scale-regions -R a.bed -S a.bw -o m.gz",
    sections: &[],
    writes_stream: false,
};

fn main() -> ExitCode {
    deeptools::main(&PROGRAM)
}
