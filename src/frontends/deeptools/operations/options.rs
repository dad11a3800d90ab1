//! The options of the operations, apart from those that only `sort` has.

use crate::cli::{Flag, Section};

pub(super) const MATRIX: Flag =
    Flag::new("matrixFile", "FILE", "The matrix that computeMatrix wrote").short('m').common();
pub(super) const MATRICES: Flag =
    Flag::new("matrixFile", "FILE...", "The matrix, or for rbind and cbind several")
        .short('m')
        .common();
pub(super) const OUTPUT: Flag = Flag::new("outFileName", "FILE", "Write the new matrix here")
    .short('o')
    .details("It may replace an input.")
    .common();
pub(super) const GROUP_LABELS: Flag =
    Flag::new("groupLabels", "LABEL...", "A new label for each group").common();
pub(super) const SAMPLE_LABELS: Flag =
    Flag::new("sampleLabels", "LABEL...", "A new label for each sample").common();
pub(super) const GROUPS: Flag =
    Flag::new("groups", "LABEL...", "Keep these groups, in this order").common();
pub(super) const SAMPLES: Flag =
    Flag::new("samples", "LABEL...", "Keep these samples, in this order").common();
pub(super) const STRAND: Flag =
    Flag::new("strand", "STRAND", "Keep the regions whose strand is this: +, - or a dot")
        .short('s')
        .common();
pub(super) const MIN: Flag =
    Flag::new("min", "NUMBER", "Drop each region that has a value below this").common();
pub(super) const MAX: Flag =
    Flag::new("max", "NUMBER", "Drop each region that has a value above this").common();

const FILES_TITLE: &str = "computeMatrixOperations: files";
pub(super) const INPUT: Section = Section { title: FILES_TITLE, flags: &[&MATRIX] };
pub(super) const FILES: Section = Section { title: FILES_TITLE, flags: &[&MATRIX, &OUTPUT] };
/// The manual lists this one for all operations.
pub const SEVERAL_FILES: Section = Section { title: FILES_TITLE, flags: &[&MATRICES, &OUTPUT] };
pub const RELABEL: Section =
    Section { title: "computeMatrixOperations relabel", flags: &[&GROUP_LABELS, &SAMPLE_LABELS] };
pub const SUBSET: Section =
    Section { title: "computeMatrixOperations subset", flags: &[&GROUPS, &SAMPLES] };
pub const STRAND_FILTER: Section =
    Section { title: "computeMatrixOperations filterStrand", flags: &[&STRAND] };
pub const VALUE_FILTER: Section =
    Section { title: "computeMatrixOperations filterValues", flags: &[&MIN, &MAX] };
