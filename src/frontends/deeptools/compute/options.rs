//! The options of computeMatrix.

use super::zones::ReferencePoint;
use crate::cli::{Flag, Section};
use crate::frontends::deeptools::regions::options::{
    EXON_TYPE, METAGENE, NAME_KEY, REGIONS, TRANSCRIPT_TYPE,
};
use crate::frontends::deeptools::shared_options::{
    SORT_REGIONS, SORT_USING, SORT_USING_SAMPLES, SORTED_REGIONS,
};
use crate::frontends::deeptools::statistic::Statistic;

pub const SIGNALS: Flag = Flag::new("scoreFileName", "FILE...", "The signals, such as bigWigs")
    .short('S')
    .details("Any other signal that agg-profile reads will do too. Each file is a sample.")
    .common();
pub const MATRIX: Flag = Flag::new("outFileName", "FILE", "Write the gzipped matrix here")
    .short('o')
    .also(&["-out"])
    .common();
pub const VALUE_TABLE: Flag =
    Flag::new("outFileNameMatrix", "FILE", "Write the values alone, as a plain table");
pub const SAMPLE_LABELS: Flag = Flag::new("samplesLabel", "LABEL...", "A label for each signal")
    .details("The default is the file's name without its folder and its extension.");
const SMART_LABELS: Flag = Flag::new("smartLabels", "", "Changes nothing, as in deepTools 3.5.6");

pub const UPSTREAM: Flag = Flag::new("beforeRegionStartLength", "BP", "The upstream flank")
    .short('b')
    .also(&["--upstream"])
    .details("The default is 500 for reference-point, and 0 for scale-regions.")
    .common();
pub const DOWNSTREAM: Flag = Flag::new("afterRegionStartLength", "BP", "The downstream flank")
    .short('a')
    .also(&["--downstream"])
    .details("The default is 1500 for reference-point, and 0 for scale-regions.")
    .common();
pub const BIN_SIZE: Flag = Flag::new("binSize", "BP", "The width of a bin")
    .also(&["-bs"])
    .details("The default is 10. Every other length must be a multiple of it.")
    .common();
pub const BODY: Flag = Flag::new("regionBodyLength", "BP", "The length that regions are scaled to")
    .short('m')
    .details("The default is 1000 for scale-regions, and no scaling for reference-point.");
pub const UNSCALED_5P: Flag =
    Flag::new("unscaled5prime", "BP", "Leave this much of the 5' end unscaled");
pub const UNSCALED_3P: Flag =
    Flag::new("unscaled3prime", "BP", "Leave this much of the 3' end unscaled");

pub const REFERENCE_POINT: Flag = Flag::new("referencePoint", "POINT", "TSS, TES or center")
    .one_of::<ReferencePoint>()
    .details("The default is TSS.")
    .common();
pub const NAN_AFTER_END: Flag =
    Flag::new("nanAfterEnd", "", "Stop a flank that runs along the region at the region's end");
const START_LABEL: Flag = Flag::new("startLabel", "TEXT", "Changes nothing, as in deepTools")
    .details("Give it to plotProfile or plotHeatmap.");
const END_LABEL: Flag = START_LABEL.renamed("endLabel");

pub const STATISTIC: Flag =
    Flag::new("averageTypeBins", "METHOD", "The statistic of a bin's bases")
        .one_of::<Statistic>()
        .details("The default is mean.");
pub const MISSING_AS_ZERO: Flag =
    Flag::new("missingDataAsZero", "", "Count bases with no data as 0").common();
pub const SCALE: Flag = Flag::new("scale", "FACTOR", "Multiply every value by this");

pub const SKIP_ZEROS: Flag = Flag::new("skipZeros", "", "Leave out rows of 0 and nan").common();
pub const MIN_THRESHOLD: Flag =
    Flag::new("minThreshold", "VALUE", "Leave out regions with a bin at or below this");
pub const MAX_THRESHOLD: Flag =
    Flag::new("maxThreshold", "VALUE", "Leave out regions with a bin at or above this");
pub const BLACKLIST: Flag =
    Flag::new("blackListFileName", "FILE", "Leave out regions whose left end lies in these")
        .also(&["-bl"]);

pub const THREADS: Flag = Flag::new("numberOfProcessors", "N", "Use N threads, or max or max/2")
    .short('p')
    .details("The default is 1.")
    .common();
pub const QUIET: Flag = Flag::new("quiet", "", "Print nothing but errors").short('q');
pub const VERBOSE: Flag = Flag::new("verbose", "", "Name each signal as it is read");

pub const FILES: Section = Section {
    title: "computeMatrix: files",
    flags: &[
        &REGIONS,
        &SIGNALS,
        &MATRIX,
        &VALUE_TABLE,
        &SORTED_REGIONS,
        &SAMPLE_LABELS,
        &SMART_LABELS,
        &TRANSCRIPT_TYPE,
        &EXON_TYPE,
        &NAME_KEY,
    ],
};
pub const BINS: Section = Section {
    title: "computeMatrix: bins",
    flags: &[&UPSTREAM, &DOWNSTREAM, &BIN_SIZE, &BODY, &UNSCALED_5P, &UNSCALED_3P, &METAGENE],
};
pub const AROUND_POINT: Section =
    Section { title: "computeMatrix reference-point", flags: &[&REFERENCE_POINT, &NAN_AFTER_END] };
pub const END_LABELS: Section =
    Section { title: "computeMatrix scale-regions", flags: &[&START_LABEL, &END_LABEL] };
pub const VALUES: Section =
    Section { title: "computeMatrix: values", flags: &[&STATISTIC, &MISSING_AS_ZERO, &SCALE] };
pub const ROWS: Section = Section {
    title: "computeMatrix: rows",
    flags: &[
        &SKIP_ZEROS,
        &MIN_THRESHOLD,
        &MAX_THRESHOLD,
        &BLACKLIST,
        &SORT_REGIONS,
        &SORT_USING,
        &SORT_USING_SAMPLES,
    ],
};
pub const RUNNING: Section =
    Section { title: "computeMatrix: running", flags: &[&THREADS, &QUIET, &VERBOSE] };
