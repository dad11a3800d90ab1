//! `computeMatrixOperations` describes, filters, relabels and joins matrices.

mod bind;
mod describe;
mod files;
pub mod options;
mod select;
pub mod sort;

use self::options::{FILES, INPUT, RELABEL, SEVERAL_FILES, STRAND_FILTER, SUBSET, VALUE_FILTER};
use super::command::Command;
use crate::cli::{Program, Section};

const fn operation(
    name: &'static str,
    purpose: &'static str,
    example: &'static str,
    sections: &'static [Section],
) -> Program {
    Program { name, purpose, operands: "", example, sections, writes_stream: false }
}

pub static COMMANDS: &[Command] = &[
    Command {
        program: operation(
            "computeMatrixOperations info",
            "list the groups and samples of a matrix",
            "computeMatrixOperations info -m in.gz",
            &[INPUT],
        ),
        run: describe::info,
    },
    Command {
        program: operation(
            "computeMatrixOperations relabel",
            "rename groups or samples",
            "computeMatrixOperations relabel -m in.gz --sampleLabels a b -o out.gz",
            &[FILES, RELABEL],
        ),
        run: select::relabel,
    },
    Command {
        program: operation(
            "computeMatrixOperations subset",
            "pick and reorder groups or samples",
            "computeMatrixOperations subset -m in.gz --samples b a -o out.gz",
            &[FILES, SUBSET],
        ),
        run: select::subset,
    },
    Command {
        program: operation(
            "computeMatrixOperations filterStrand",
            "keep the regions of one strand",
            "computeMatrixOperations filterStrand -m in.gz -s + -o out.gz",
            &[FILES, STRAND_FILTER],
        ),
        run: select::filter_strand,
    },
    Command {
        program: operation(
            "computeMatrixOperations filterValues",
            "drop regions with extreme values",
            "computeMatrixOperations filterValues -m in.gz --max 100 -o out.gz",
            &[FILES, VALUE_FILTER],
        ),
        run: select::filter_values,
    },
    Command {
        program: operation(
            "computeMatrixOperations rbind",
            "join matrices of the same samples",
            "computeMatrixOperations rbind -m plus.gz minus.gz -o out.gz",
            &[SEVERAL_FILES],
        ),
        run: bind::rbind,
    },
    Command {
        program: operation(
            "computeMatrixOperations cbind",
            "join matrices of the same regions",
            "computeMatrixOperations cbind -m a.gz b.gz -o out.gz",
            &[SEVERAL_FILES],
        ),
        run: bind::cbind,
    },
    Command {
        program: operation(
            "computeMatrixOperations sort",
            "order a matrix like some region files",
            "computeMatrixOperations sort -m in.gz -R genes.bed -o out.gz",
            &[FILES, sort::SECTION],
        ),
        run: sort::run,
    },
    Command {
        program: operation(
            "computeMatrixOperations dataRange",
            "print the range of each sample's values",
            "computeMatrixOperations dataRange -m in.gz",
            &[INPUT],
        ),
        run: describe::data_range,
    },
];
