//! The operations that change one matrix: `relabel`, `subset`, `filterStrand` and `filterValues`.

use super::files::rewrite;
use super::options::{GROUP_LABELS, GROUPS, MAX, MIN, SAMPLE_LABELS, SAMPLES, STRAND};
use crate::cli::{Arguments, Flag};
use crate::frontends::deeptools::argparse::require;
use crate::frontends::deeptools::matrix::Matrix;
use crate::frontends::deeptools::shared_options::{self, labels_of};
use crate::support::error::{Error, Result, quote};
use crate::support::messages;

pub fn relabel(arguments: &Arguments) -> Result<()> {
    rewrite(arguments, |matrix, _| {
        shared_options::relabel(arguments, [&GROUP_LABELS, &SAMPLE_LABELS], matrix)
    })
}

pub fn subset(arguments: &Arguments) -> Result<()> {
    rewrite(arguments, |matrix, _| {
        let groups = find(arguments, &GROUPS, matrix.groups.iter().map(|group| &group.label))?;
        let samples = find(arguments, &SAMPLES, matrix.samples.iter().map(|one| &one.label))?;
        matrix.groups = pick(&matrix.groups, &groups);
        matrix.samples = pick(&matrix.samples, &samples);
        for row in matrix.groups.iter_mut().flat_map(|group| &mut group.rows) {
            row.values = pick(&row.values, &samples);
        }
        Ok(())
    })
}

pub fn filter_strand(arguments: &Arguments) -> Result<()> {
    require(arguments, &[&STRAND])?;
    let parse = |text| matches!(text, "+" | "-" | ".").then_some(text);
    let strand = arguments.parsed(&STRAND, "'+', '-' or '.'", parse)?.unwrap_or_default();
    rewrite(arguments, |matrix, _| {
        for group in &mut matrix.groups {
            group.rows.retain(|row| *row.region.strand == *strand.as_bytes());
        }
        note_if_empty(matrix);
        Ok(())
    })
}

pub fn filter_values(arguments: &Arguments) -> Result<()> {
    let parse = |text: &str| text.parse::<f64>().ok().filter(|number| !number.is_nan());
    let min = arguments.parsed(&MIN, "a number", parse)?;
    let max = arguments.parsed(&MAX, "a number", parse)?;
    rewrite(arguments, |matrix, workers| {
        matrix.drop_rows_outside(min, max, workers)?;
        note_if_empty(matrix);
        Ok(())
    })
}

/// Returns the index of each label that the option lists, or all indices if it was not given.
fn find<'a>(
    arguments: &Arguments,
    flag: &Flag,
    labels: impl Iterator<Item = &'a String>,
) -> Result<Vec<usize>> {
    let labels = Vec::from_iter(labels);
    if !arguments.has(flag) {
        return Ok((0..labels.len()).collect());
    }
    let index = |wanted: String| {
        labels.iter().position(|label| **label == wanted).ok_or_else(|| {
            let known = Vec::from_iter(labels.iter().map(|label| quote(label.as_bytes())));
            Error::usage(format!(
                "{} names {}, but the matrix has only {}",
                arguments.typed_name(flag),
                quote(wanted.as_bytes()),
                known.join(", ")
            ))
        })
    };
    labels_of(arguments, flag)?.into_iter().map(index).collect()
}

fn pick<T: Clone>(items: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|index| items[*index].clone()).collect()
}

fn note_if_empty(matrix: &Matrix) {
    if matrix.rows().next().is_none() {
        messages::note("no region is left");
    }
}
