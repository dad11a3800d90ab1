//! The options of plotProfile and plotHeatmap that affect more than the picture.

use crate::cli::{Flag, Section};
use crate::frontends::deeptools::shared_options::{
    SORT_REGIONS, SORT_USING, SORT_USING_SAMPLES, SORTED_REGIONS,
};
use crate::frontends::deeptools::statistic::Statistic;

pub(super) const MATRIX: Flag =
    Flag::new("matrixFile", "FILE", "The matrix that computeMatrix wrote").short('m').common();
pub(super) const KMEANS: Flag = Flag::new("kmeans", "K", "Regroup all regions by k-means")
    .details("It takes the place of --hclust if both are given.")
    .common();
pub(super) const HCLUST: Flag =
    Flag::new("hclust", "K", "Regroup all regions by hierarchical clustering (Ward's linkage)");
pub(super) const CLUSTER_USING_SAMPLES: Flag =
    Flag::new("clusterUsingSamples", "N...", "Cluster by these samples only, counted from 1");
pub(super) const SILHOUETTE: Flag =
    Flag::new("silhouette", "", "Score how well each region fits its cluster")
        .details("The scores become the last column of --outFileSortedRegions.");
pub(super) const REGIONS_LABEL: Flag =
    Flag::new("regionsLabel", "LABEL...", "A label for each group or cluster").short('z').common();
pub(super) const SAMPLES_LABEL: Flag =
    Flag::new("samplesLabel", "LABEL...", "A label for each sample").common();
pub(super) const VERBOSE: Flag = Flag::new("verbose", "", "Report the size of each group");
const NAN_AFTER_END: Flag =
    Flag::new("nanAfterEnd", "TEXT", "Has no effect, as in deepTools; give it to computeMatrix");

pub(super) const AVERAGE_TYPE: Flag =
    Flag::new("averageType", "STATISTIC", "How a bin is summarized across regions")
        .one_of::<Statistic>()
        .details("The default is mean.");
pub(super) const PROFILE_TABLE: Flag =
    Flag::new("outFileNameData", "FILE", "Write the profiles as a table").common();

pub(super) const SUMMARY_TYPE: Flag = AVERAGE_TYPE.renamed("averageTypeSummaryPlot");
pub(super) const FINAL_MATRIX: Flag =
    Flag::new("outFileNameMatrix", "FILE", "Write the matrix as it is drawn")
        .details("It is gzipped whatever its name.");

pub const SECTION: Section = Section {
    title: "plotProfile and plotHeatmap: the data",
    flags: &[
        &MATRIX,
        &SORTED_REGIONS,
        &KMEANS,
        &HCLUST,
        &CLUSTER_USING_SAMPLES,
        &SILHOUETTE,
        &REGIONS_LABEL,
        &SAMPLES_LABEL,
        &VERBOSE,
        &NAN_AFTER_END,
    ],
};
pub const PROFILE_SECTION: Section =
    Section { title: "plotProfile: the data", flags: &[&AVERAGE_TYPE, &PROFILE_TABLE] };
pub const HEATMAP_SECTION: Section = Section {
    title: "plotHeatmap: the data",
    flags: &[&SORT_REGIONS, &SORT_USING, &SORT_USING_SAMPLES, &SUMMARY_TYPE, &FINAL_MATRIX],
};
