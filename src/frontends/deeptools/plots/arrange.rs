//! Reads the matrix, and filters, clusters, labels and sorts it as it is to be drawn.

use serde_json::Value;

use super::clustering::Clustering;
use super::options::{REGIONS_LABEL, SAMPLES_LABEL, VERBOSE};
use crate::cli::Arguments;
use crate::frontends::deeptools::matrix::{self, Matrix, Sorting};
use crate::frontends::deeptools::shared_options::{
    SORT_USING_SAMPLES, check_label_count, check_samples, relabel,
};
use crate::input::location::Location;
use crate::support::error::{Error, Result, quote};
use crate::support::messages::{self, counted};
use crate::support::workers::Workers;

pub fn arranged_matrix(
    arguments: &Arguments,
    location: &Location,
    clustering: Option<&Clustering>,
    sorting: &Sorting,
    workers: &Workers,
) -> Result<Matrix> {
    if let Some(clustering) = clustering {
        check_label_count(arguments, &REGIONS_LABEL, clustering.count, "cluster")?;
    }
    let mut matrix = matrix::read(location, workers)?;
    check_label_count(arguments, &SAMPLES_LABEL, matrix.samples.len(), "sample")?;
    if sorting.reorders() {
        check_samples(arguments, &SORT_USING_SAMPLES, matrix.samples.len())?;
    }
    apply_thresholds(&mut matrix, workers)?;
    if matrix.rows().next().is_none() {
        return Err(Error::data("the matrix has no region to draw").in_file(location.name()));
    }
    if let Some(clustering) = clustering {
        clustering.apply(&mut matrix, workers)?;
    }
    relabel(arguments, [&REGIONS_LABEL, &SAMPLES_LABEL], &mut matrix)?;
    sorting.apply(&mut matrix, workers)?;
    for group in &matrix.groups {
        if arguments.has(&VERBOSE) || (group.rows.is_empty() && clustering.is_none()) {
            let (label, size) = (quote(group.label.as_bytes()), group.rows.len());
            messages::note(format_args!("group {label} has {}", counted(size, "region")));
        }
    }
    Ok(matrix)
}

/// deepTools applies computeMatrix's thresholds once more. That drops rows if the values were
/// scaled after the first test, or if other matrices were joined to this one.
fn apply_thresholds(matrix: &mut Matrix, workers: &Workers) -> Result<()> {
    let [min, max] = ["min threshold", "max threshold"]
        .map(|key| matrix.parameters.get(key).and_then(Value::as_f64));
    let dropped = matrix.drop_rows_outside(min, max, workers)?;
    if dropped > 0 {
        let regions = counted(dropped, "region");
        messages::note(format_args!("left out {regions} beyond the matrix's own thresholds"));
    }
    Ok(())
}
