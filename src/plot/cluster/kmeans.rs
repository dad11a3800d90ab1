//! Clusters rows by k-means. A seed fixes the result.

use super::space::{Centroid, Space};
use crate::support::error::Result;

/// K-means is run this many times on a sample, and the best result is refined on all rows.
const STARTS: usize = 10;
const MAX_SAMPLE_SIZE: usize = 2000;
const MAX_ITERATIONS: usize = 100;
/// Iteration stops when the sum of squares falls by no more than this fraction.
const TOLERANCE: f64 = 1e-6;

struct Clustering {
    /// The rows in each cluster.
    clusters: Vec<Vec<usize>>,
    /// The sum of the squared distances from the rows to their centroids.
    sum_of_squares: f64,
}

/// Knuth's 64-bit linear congruential generator. It is written out here, and not taken from a
/// library, so that a published seed gives the same clusters in every release.
struct Random(u64);

impl Random {
    const MULTIPLIER: u64 = 6_364_136_223_846_793_005;
    const INCREMENT: u64 = 1_442_695_040_888_963_407;

    /// Returns a number that is at least 0 and below 1, made from the top 53 bits of the state.
    fn fraction(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(Self::MULTIPLIER).wrapping_add(Self::INCREMENT);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    fn index_below(&mut self, count: usize) -> usize {
        (self.fraction() * count as f64) as usize
    }

    /// Draws up to `size` items without replacement, by a partial Fisher-Yates shuffle.
    fn sample(&mut self, items: &[usize], size: usize) -> Vec<usize> {
        let mut sample = items.to_vec();
        for index in 0..items.len().min(size) {
            sample.swap(index, index + self.index_below(items.len() - index));
        }
        sample.truncate(size);
        sample
    }
}

/// Returns the rows in each cluster. There may be fewer than `count` clusters if few of the rows
/// differ.
pub fn kmeans(
    space: &impl Space,
    rows: &[usize],
    count: usize,
    seed: u64,
) -> Result<Vec<Vec<usize>>> {
    let mut random = Random(seed);
    let sample = random.sample(rows, MAX_SAMPLE_SIZE);
    let overall_mean = centroid(space, rows, &vec![0.0; space.width()])?;
    let mut best_centroids = Vec::new();
    let mut best_sum_of_squares = f64::INFINITY;
    for _ in 0..STARTS {
        let mut centroids = initial_centroids(space, &sample, count, &overall_mean, &mut random)?;
        let sum_of_squares = refine(space, &sample, &mut centroids)?.sum_of_squares;
        if sum_of_squares <= best_sum_of_squares {
            best_sum_of_squares = sum_of_squares;
            best_centroids = centroids;
        }
    }
    let mut clusters = refine(space, rows, &mut best_centroids)?.clusters;
    clusters.retain(|members| !members.is_empty());
    Ok(clusters)
}

/// Chooses centroids by k-means++: a row's probability of becoming the next one is proportional to
/// its squared distance from the nearest that has been chosen.
fn initial_centroids(
    space: &impl Space,
    sample: &[usize],
    count: usize,
    overall_mean: &Centroid,
    random: &mut Random,
) -> Result<Vec<Centroid>> {
    let first = sample[random.index_below(sample.len())];
    let mut centroids = vec![centroid(space, &[first], overall_mean)?];
    let mut weights = vec![f64::INFINITY; sample.len()];
    while centroids.len() < count {
        let to_newest = space.nearest_centroids(sample, &centroids[centroids.len() - 1..])?;
        for (weight, (_, squared_distance)) in weights.iter_mut().zip(to_newest) {
            *weight = weight.min(squared_distance);
        }
        let mut remaining = random.fraction() * weights.iter().sum::<f64>();
        let chosen = weights.iter().position(|weight| {
            remaining -= weight;
            remaining < 0.0
        });
        centroids.push(centroid(space, &[sample[chosen.unwrap_or(0)]], overall_mean)?);
    }
    Ok(centroids)
}

/// Runs Lloyd's algorithm, which moves the centroids until the clusters stop improving.
fn refine(space: &impl Space, rows: &[usize], centroids: &mut [Centroid]) -> Result<Clustering> {
    let mut clustering = Clustering { clusters: Vec::new(), sum_of_squares: f64::INFINITY };
    for _ in 0..MAX_ITERATIONS {
        let previous_sum = clustering.sum_of_squares;
        clustering = assign(space, rows, centroids)?;
        if clustering.sum_of_squares >= previous_sum * (1.0 - TOLERANCE) {
            break;
        }
        for (old, members) in centroids.iter_mut().zip(&clustering.clusters) {
            *old = centroid(space, members, old)?;
        }
    }
    Ok(clustering)
}

/// Puts each row in the cluster of its nearest centroid.
fn assign(space: &impl Space, rows: &[usize], centroids: &[Centroid]) -> Result<Clustering> {
    let mut clusters = vec![Vec::new(); centroids.len()];
    let mut sum_of_squares = 0.0;
    let nearest = space.nearest_centroids(rows, centroids)?;
    for (row, (cluster, squared_distance)) in rows.iter().zip(nearest) {
        clusters[cluster].push(*row);
        sum_of_squares += squared_distance;
    }
    Ok(Clustering { clusters, sum_of_squares })
}

/// Averages the members. A bin in which none of them has a value is taken from `fallback`.
fn centroid(space: &impl Space, members: &[usize], fallback: &Centroid) -> Result<Centroid> {
    let means = space.bin_means(members)?.into_iter().zip(fallback);
    Ok(means.map(|(mean, fallback)| if mean.is_nan() { *fallback } else { mean }).collect())
}
