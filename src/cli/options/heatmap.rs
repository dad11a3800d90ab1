//! The options that set how the rows of a heatmap are ordered and clustered.

use super::plot::{IMAGE_FLAGS, SHOW, STACK, note_unused_dpi, refuse};
use super::summarize;
use crate::cli::{Arguments, Flag, Section};
use crate::input::cell;
use crate::plot::FigureOptions;
use crate::plot::heatmap::{HeatmapSettings, SortKey};
use crate::plot::options::PanelsBy;
use crate::support::error::{Error, Result};

const DEFAULT_SEED: u64 = 1;

const SORT: Flag = Flag::new("sort", "KEY", "Sort the heatmap's rows by KEY (default mean)")
    .one_of::<SortKey>()
    .details(
        "Rows are sorted within each group or cluster. The top row has the highest mean, median, \
         sum or maximum (max), the most upstream maximum (peak), the longest feature (length) or \
         the first feature of the annotation (row). The length of a spliced feature leaves out its \
         introns.",
    )
    .common();
const ASCENDING: Flag = Flag::new("ascending", "", "Sort the rows the other way up")
    .details("Rows that have no value stay at the bottom.");
pub const SORTED: Flag =
    Flag::new("sorted-features", "FILE", "Write the features to FILE in the heatmap's order")
        .details("The file has the first eight columns of the input.");
const BY: Flag =
    Flag::new("by", "TRACK", "Sort and cluster by this track instead of by all tracks")
        .details("Repeat the option to use several tracks.")
        .repeated();
const KMEANS: Flag =
    Flag::new("kmeans", "K", "Split the heatmap's rows into K clusters by k-means").common();
const SEED: Flag = Flag::new("seed", "S", "Random seed for k-means (default 1)");
pub const CLUSTERS: Flag = Flag::new("clusters", "FILE", "Write each feature's cluster to FILE")
    .details(
        "The file has the first eight columns of the input and then the cluster. Its rows are in \
         the order of the heatmap.",
    )
    .common();

pub const SECTION: Section = Section {
    title: "The rows of a heatmap",
    flags: &[&SHOW, &SORT, &ASCENDING, &BY, &SORTED, &KMEANS, &SEED, &CLUSTERS],
};

pub fn settings(arguments: &Arguments) -> Result<HeatmapSettings> {
    let cluster_count = arguments.integer(&KMEANS, 2..=20)?;
    let order = arguments.choice(&SORT)?.unwrap_or_default();
    if cluster_count.is_none() {
        refuse(arguments, &[&SEED, &CLUSTERS], "--kmeans")?;
        if matches!(order, SortKey::Length | SortKey::Row) {
            refuse(arguments, &[&BY], "--kmeans, or a --sort by the values")?;
        }
    }
    let seed = arguments.parsed(&SEED, "a whole number", |text| text.parse().ok())?;
    let mut summarizing = summarize::settings(arguments)?;
    summarizing.full = true;
    Ok(HeatmapSettings {
        order,
        is_ascending: arguments.has(&ASCENDING),
        by: arguments.each(&BY, "a track's name", |name| Some(cell::escaped(name.as_bytes())))?,
        kmeans: cluster_count.map(|count| (count as usize, seed.unwrap_or(DEFAULT_SEED))),
        summarizing,
    })
}

/// Fails on an option that does not apply to this kind of input.
pub fn check_input(arguments: &Arguments, style: &FigureOptions, is_summary: bool) -> Result<()> {
    if !is_summary {
        if style.panels == Some(PanelsBy::One) && style.heatmap.parts.heatmap {
            return Err(Error::usage(
                "--panels one needs a summary as input; a heatmap has panels by track or by group",
            ));
        }
        return refuse(arguments, &[&STACK], "a summary as input; make one with agg-summarize");
    }
    note_unused_dpi(arguments, style);
    if !arguments.has(&STACK) {
        refuse(arguments, IMAGE_FLAGS, "--stack or reduced rows, but the input is a summary")?;
    }
    let flags = [SECTION.flags, summarize::PLOT_SECTION.flags].concat();
    refuse(arguments, &flags, "the reduced rows of agg-reduce, but the input is a summary")
}
