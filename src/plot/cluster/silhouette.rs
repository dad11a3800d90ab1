//! Rousseeuw's silhouette, which says how much better a row fits its cluster than the next best.

use super::points::Points;
use crate::support::error::Result;

/// Returns a score from -1 to 1 for each row. The clusters have these sizes, and their rows are
/// consecutive. A row scores 0 if it is alone in its cluster, or if there is no other cluster.
pub fn silhouettes(points: &Points, sizes: &[usize]) -> Result<Vec<f64>> {
    let clusters = sizes.iter().enumerate().flat_map(|(cluster, size)| vec![cluster; *size]);
    let cluster_of = Vec::from_iter(clusters);
    // For each cluster and row, this is the sum of the row's distances to the cluster's members.
    let mut sums = vec![vec![0.0; points.count]; sizes.len()];
    points.for_each_distances(|row, distances| {
        for (other, distance) in (row + 1..).zip(distances) {
            sums[cluster_of[other]][row] += distance;
            sums[cluster_of[row]][other] += distance;
        }
    })?;
    let score = |(row, &own): (usize, &usize)| {
        let others = (0..sizes.len()).filter(|cluster| *cluster != own && sizes[*cluster] > 0);
        let within = sums[own][row] / (sizes[own] - 1) as f64;
        let between = others.map(|cluster| sums[cluster][row] / sizes[cluster] as f64);
        let between = between.fold(f64::NAN, f64::min);
        let score = (between - within) / between.max(within);
        if score.is_nan() { 0.0 } else { score }
    };
    Ok(cluster_of.iter().enumerate().map(score).collect())
}
