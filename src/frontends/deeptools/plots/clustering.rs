//! Replaces a matrix's groups by clusters, and scores those.

use std::mem;
use std::sync::Arc;

use super::options::{CLUSTER_USING_SAMPLES, HCLUST, KMEANS, SILHOUETTE};
use crate::cli::{Arguments, Flag};
use crate::frontends::deeptools::matrix::{Group, Matrix};
use crate::frontends::deeptools::shared_options::{check_samples, sample_indices};
use crate::plot::cluster::{Points, kmeans, silhouettes, ward};
use crate::support::error::{Error, Result};
use crate::support::messages::{self, counted};
use crate::support::workers::Workers;

const MAX_CLUSTERS: i64 = 1000;
/// The distances between this many rows take 2.5 GB.
const MAX_WARD_ROWS: usize = 25_000;
/// The time grows with the square of the rows.
const MAX_SILHOUETTE_ROWS: usize = 100_000;
const SEED: u64 = 1;

pub struct Clustering<'a> {
    arguments: &'a Arguments,
    /// This is `--kmeans` or `--hclust`.
    method: &'static Flag,
    pub count: usize,
    /// An empty list means all samples.
    samples: Vec<usize>,
}

impl<'a> Clustering<'a> {
    /// Returns `None` if the command line asks for no clusters.
    pub fn new(arguments: &'a Arguments) -> Result<Option<Self>> {
        let samples = sample_indices(arguments, &CLUSTER_USING_SAMPLES)?;
        let Some(method) = arguments.first_of(&[&KMEANS, &HCLUST]) else { return Ok(None) };
        let count = arguments.integer(method, 1..=MAX_CLUSTERS)?.unwrap_or(1) as usize;
        Ok(Some(Self { arguments, method, count, samples }))
    }

    /// As in deepTools, one cluster gets no scores.
    fn is_scored(&self) -> bool {
        self.arguments.has(&SILHOUETTE) && self.count > 1
    }

    /// The clusters come in the order of their means, from the highest.
    pub fn apply(&self, matrix: &mut Matrix, workers: &Workers) -> Result<()> {
        check_samples(self.arguments, &CLUSTER_USING_SAMPLES, matrix.samples.len())?;
        self.check_size(matrix.rows().count())?;
        self.treat_gaps(matrix, workers)?;
        let points = points(matrix, &self.samples, workers);
        let clusters = if self.method.is(&KMEANS) {
            kmeans(&points, &Vec::from_iter(0..points.count), self.count, SEED)?
        } else {
            ward(&points, self.count)?
        };
        if clusters.len() < self.count {
            let found = counted(clusters.len(), "cluster");
            messages::note(format_args!("the regions are so few or alike that they make {found}"));
        }
        let ranked = clusters.into_iter().map(|mut members| {
            members.sort_unstable();
            Ok((points.mean(&members)?, members))
        });
        let mut ranked = ranked.collect::<Result<Vec<_>>>()?;
        ranked.sort_by(|left, right| left.0.total_cmp(&right.0));
        // deepTools gives the first numbers to the clusters that stay empty.
        ranked.resize(self.count, (f64::NAN, Vec::new()));

        let rows = mem::take(&mut matrix.groups).into_iter().flat_map(|group| group.rows);
        let mut rows = Vec::from_iter(rows.map(Some));
        for (number, (_, members)) in (1..).zip(ranked.iter().rev()) {
            let rows = members.iter().filter_map(|member| rows[*member].take()).collect();
            matrix.groups.push(Group { label: format!("cluster_{number}"), rows });
        }
        Ok(())
    }

    /// Returns a score for each row of the clustered matrix, if `--silhouette` asks for that. As in
    /// deepTools, all samples count, whichever made the clusters.
    pub fn scores(&self, matrix: &Matrix, workers: &Workers) -> Result<Option<Vec<f64>>> {
        if !self.is_scored() {
            return Ok(None);
        }
        let sizes = Vec::from_iter(matrix.groups.iter().map(|group| group.rows.len()));
        let scores = silhouettes(&points(matrix, &[], workers), &sizes)?;
        let mean = scores.iter().sum::<f64>() / scores.len() as f64;
        messages::note(format_args!("the mean silhouette score is {mean:.4}"));
        Ok(Some(scores))
    }

    fn check_size(&self, rows: usize) -> Result<()> {
        let name = |flag| self.arguments.typed_name(flag);
        let too_many = |flag, limit: usize, hint: &str| {
            let problem = format!("{} takes at most {limit} regions, not {rows}", name(flag));
            Err(Error::data(problem).with_hint(hint))
        };
        if self.method.is(&HCLUST) && rows > MAX_WARD_ROWS {
            return too_many(&HCLUST, MAX_WARD_ROWS, "use --kmeans");
        }
        if self.is_scored() && rows > MAX_SILHOUETTE_ROWS {
            return too_many(&SILHOUETTE, MAX_SILHOUETTE_ROWS, "leave it out");
        }
        if self.method.is(&KMEANS) && rows < self.count {
            let (option, rows) = (name(&KMEANS), counted(rows, "region"));
            let problem = format!("{option} cannot make {} clusters of {rows}", self.count);
            return Err(Error::data(problem).with_hint("ask for fewer"));
        }
        Ok(())
    }

    /// deepTools clusters a missing value as 0. Unless it was told which samples to use, the zeros
    /// then stay in the matrix, and so enter the profiles and the sorting.
    fn treat_gaps(&self, matrix: &mut Matrix, workers: &Workers) -> Result<()> {
        let has_gaps = matrix.samples_with_gaps(workers)?;
        if self.samples.is_empty() && has_gaps.contains(&true) {
            messages::note("missing values count as 0, in the clusters and in every output");
            matrix.fill_gaps();
        } else if self.samples.iter().any(|sample| has_gaps[*sample]) {
            messages::note("missing values count as 0 in the clustering");
        }
        Ok(())
    }
}

/// An empty list of samples means all.
fn points<'a>(matrix: &Matrix, samples: &[usize], workers: &'a Workers) -> Points<'a> {
    let samples = matrix.samples_or_all(samples);
    let values = matrix.rows().flat_map(|row| samples.iter().map(|sample| &row.values[*sample]));
    let (values, per_row) = (Vec::from_iter(values.cloned()), samples.len());
    Points {
        count: matrix.rows().count(),
        width: samples.iter().map(|sample| matrix.samples[*sample].bins).sum(),
        unpack: Arc::new(move |row, unpacked| {
            for sample in &values[row * per_row..][..per_row] {
                sample.unpack_without_gaps(unpacked);
            }
        }),
        workers,
    }
}
