//! Joins matrices: `rbind` adds their regions, and `cbind` their samples.

use std::collections::{HashMap, VecDeque};

use super::files::rewrite;
use super::options::MATRICES;
use crate::cli::Arguments;
use crate::frontends::deeptools::matrix::{self, Matrix, PackedValues, Region, Row};
use crate::model::{Label, Span};
use crate::support::error::{Error, Result};
use crate::support::messages::{self, counted};

/// These parameters say which bases a bin stands for.
const LAYOUT_KEYS: [&str; 6] =
    ["upstream", "downstream", "body", "bin size", "unscaled 5 prime", "unscaled 3 prime"];

pub fn rbind(arguments: &Arguments) -> Result<()> {
    bind(arguments, add_regions)
}

pub fn cbind(arguments: &Arguments) -> Result<()> {
    bind(arguments, add_samples)
}

/// `add` takes the first matrix, a later one, and the name of the later one's file.
fn bind(arguments: &Arguments, add: fn(&mut Matrix, Matrix, &str) -> Result<()>) -> Result<()> {
    rewrite(arguments, |matrix, workers| {
        for location in &arguments.locations(&MATRICES)[1..] {
            add(matrix, matrix::read(location, workers)?, &location.name())?;
        }
        Ok(())
    })
}

/// Groups with the same label become one.
fn add_regions(matrix: &mut Matrix, other: Matrix, file: &str) -> Result<()> {
    let [ours, theirs] = [&*matrix, &other].map(|matrix| {
        Vec::from_iter(matrix.samples.iter().map(|sample| sample.bins.to_string())).join(" + ")
    });
    if ours != theirs {
        let problem = format!("the samples have {theirs} bins, but {ours} in the first matrix");
        let hint = "rbind needs the same samples and bins in each";
        return Err(Error::data(problem).with_hint(hint).in_file(file));
    }
    let differs = |key: &&str| {
        let mut pairs = matrix.samples.iter().zip(&other.samples);
        pairs.any(|(ours, theirs)| ours.length(key) != theirs.length(key))
    };
    if let Some(key) = LAYOUT_KEYS.into_iter().find(differs) {
        messages::note(format_args!(
            "{file} has another '{key}'; that of the first matrix is kept"
        ));
    }
    for group in other.groups {
        match matrix.groups.iter_mut().find(|known| known.label == group.label) {
            Some(known) => known.rows.extend(group.rows),
            None => matrix.groups.push(group),
        }
    }
    Ok(())
}

fn add_samples(matrix: &mut Matrix, other: Matrix, file: &str) -> Result<()> {
    let blanks = other.samples.iter().map(|sample| PackedValues::new(&vec![f64::NAN; sample.bins]));
    let blanks = Vec::from_iter(blanks);
    let partners = partners(matrix, &other);
    let rows = matrix.groups.iter_mut().flat_map(|group| &mut group.rows);
    for (row, partner) in rows.zip(&partners) {
        row.values.extend_from_slice(partner.map_or(&blanks, |partner| &partner.values));
    }
    let lacking = partners.iter().filter(|partner| partner.is_none()).count();
    if lacking > 0 {
        messages::note(format_args!(
            "{file} has no match in group and name for {}, so its samples are nan there",
            counted(lacking, "region")
        ));
    }
    matrix.samples.extend(other.samples);
    Ok(())
}

/// Finds for each row of `matrix` the row of `other` with the same group and name. Where a name is
/// repeated, the place must agree too, and rows that still tie are paired in their order.
fn partners<'a>(matrix: &Matrix, other: &'a Matrix) -> Vec<Option<&'a Row>> {
    let (ours, theirs) = (rows_by_name(matrix), rows_by_name(other));
    let mut by_place = HashMap::<_, VecDeque<_>>::new();
    for (group, row) in labelled_rows(other) {
        by_place.entry((group, place(&row.region))).or_default().push_back(row);
    }
    let mut partners = Vec::new();
    for (group, row) in labelled_rows(matrix) {
        let name = (group, &row.region.name);
        partners.push(match (&ours[&name][..], theirs.get(&name).map(Vec::as_slice)) {
            ([_], Some([partner])) => Some(*partner),
            // The last of them also serves any further copies of the region.
            _ => by_place.get_mut(&(group, place(&row.region))).and_then(|rows| {
                if rows.len() > 1 { rows.pop_front() } else { rows.front().copied() }
            }),
        });
    }
    partners
}

/// Yields each row after the label of its group.
fn labelled_rows(matrix: &Matrix) -> impl Iterator<Item = (&str, &Row)> {
    matrix.groups.iter().flat_map(|group| group.rows.iter().map(|row| (&group.label[..], row)))
}

fn rows_by_name<'key, 'a: 'key>(
    matrix: &'a Matrix,
) -> HashMap<(&'key str, &'key Label), Vec<&'a Row>> {
    let mut rows = HashMap::<_, Vec<_>>::new();
    for (group, row) in labelled_rows(matrix) {
        rows.entry((group, &row.region.name)).or_default().push(row);
    }
    rows
}

/// The score is left out, because versions of deepTools write it differently.
fn place(region: &Region) -> (&Label, &Label, &[Span], &Label) {
    (&region.name, &region.chromosome, &region.exons, &region.strand)
}
