//! `agg-deeptools` accepts the command lines of deepTools' `computeMatrix`, `plotProfile`,
//! `plotHeatmap` and `computeMatrixOperations`, and writes the same files.

use std::process::ExitCode;

use aggtools::cli::Program;
use aggtools::frontends::deeptools::{self, compute, operations, plots};

static OVERVIEW: Program = Program {
    name: "agg-deeptools",
    purpose: "run deepTools' computeMatrix, plotProfile and plotHeatmap",
    operands: "COMMAND ...
         COMMAND is plotProfile, plotHeatmap,
         computeMatrix reference-point|scale-regions, or
         computeMatrixOperations info|relabel|subset|filterStrand|
             filterValues|rbind|cbind|sort|dataRange.
         Each has its own -h.",
    example: "agg-deeptools computeMatrix scale-regions -R a.bed -S a.bw -o m.gz",
    sections: &[],
    writes_stream: false,
};

static PROGRAM: Program = Program {
    // Each command has its own list of options. This one is for the manual and for completion.
    sections: &[
        compute::options::FILES,
        compute::options::BINS,
        compute::options::AROUND_POINT,
        compute::options::END_LABELS,
        compute::options::VALUES,
        compute::options::ROWS,
        compute::options::RUNNING,
        plots::options::SECTION,
        plots::picture::SECTION,
        plots::options::PROFILE_SECTION,
        plots::picture::PROFILE_SECTION,
        plots::options::HEATMAP_SECTION,
        plots::picture::HEATMAP_SECTION,
        operations::options::SEVERAL_FILES,
        operations::options::RELABEL,
        operations::options::SUBSET,
        operations::options::STRAND_FILTER,
        operations::options::VALUE_FILTER,
        operations::sort::SECTION,
    ],
    ..OVERVIEW
};

fn main() -> ExitCode {
    deeptools::main(&PROGRAM, &OVERVIEW)
}
