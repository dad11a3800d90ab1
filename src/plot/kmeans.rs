//! Seeded k-means over rows with missing values, which no distance or mean takes in.

use super::rows::Rows;

/// Each start is tried on a sample, and the best is carried on with all rows.
const STARTS: usize = 10;
const SAMPLE: usize = 2000;
const MOST_ROUNDS: usize = 100;

/// The values of every track, end to end.
type Center = Vec<f32>;

pub struct Space<'a> {
    pub rows: &'a Rows,
    pub tracks: &'a [usize],
}

/// Knuth's 64-bit congruential generator. It is written out so that a seed in a paper gives
/// the same clusters in every release.
struct Random(u64);

impl Random {
    /// From 0 to below 1.
    fn share(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, count: usize) -> usize {
        (self.share() * count as f64) as usize
    }
}

impl Space<'_> {
    /// The members of each cluster. There are fewer than `count` if few rows differ.
    pub fn cluster(&self, features: &[usize], count: usize, seed: u64) -> Vec<Vec<usize>> {
        let mut random = Random(seed);
        let mut sample = features.to_vec();
        for index in 0..sample.len().min(SAMPLE) {
            sample.swap(index, index + random.below(features.len() - index));
        }
        sample.truncate(SAMPLE);
        let overall = self.mean(features, &vec![0.0; self.tracks.len() * self.rows.bins]);
        let mut best = (f64::INFINITY, Vec::new());
        for _ in 0..STARTS {
            let mut centers = self.spread(&sample, count, &overall, &mut random);
            let (_, cost) = self.settle(&sample, &mut centers);
            if cost <= best.0 {
                best = (cost, centers);
            }
        }
        let (mut clusters, _) = self.settle(features, &mut best.1);
        clusters.retain(|members| !members.is_empty());
        clusters
    }

    /// k-means++: a row becomes a centre with odds by its distance from those so far.
    fn spread(
        &self,
        sample: &[usize],
        count: usize,
        overall: &Center,
        random: &mut Random,
    ) -> Vec<Center> {
        let mut centers = vec![self.mean(&[sample[random.below(sample.len())]], overall)];
        while centers.len() < count {
            let distances: Vec<_> = sample.iter().map(|it| self.nearest(*it, &centers).1).collect();
            let mut left = random.share() * distances.iter().sum::<f64>();
            let chosen = distances.iter().position(|distance| {
                left -= distance;
                left < 0.0
            });
            centers.push(self.mean(&[sample[chosen.unwrap_or(0)]], overall));
        }
        centers
    }

    /// Lloyd's rounds. Gives the clusters, and the sum of squares within them.
    fn settle(&self, features: &[usize], centers: &mut [Center]) -> (Vec<Vec<usize>>, f64) {
        let mut last = (Vec::new(), f64::INFINITY);
        for _ in 0..MOST_ROUNDS {
            let (mut clusters, mut cost) = (vec![Vec::new(); centers.len()], 0.0);
            for feature in features {
                let (cluster, distance) = self.nearest(*feature, centers);
                clusters[cluster].push(*feature);
                cost += distance;
            }
            let has_settled = cost >= last.1 * (1.0 - 1e-6);
            last = (clusters, cost);
            if has_settled {
                break;
            }
            for (center, members) in centers.iter_mut().zip(&last.0) {
                *center = self.mean(members, center);
            }
        }
        last
    }

    fn nearest(&self, feature: usize, centers: &[Center]) -> (usize, f64) {
        let distance = |center: &Center| {
            let parts = self.tracks.iter().zip(center.chunks(self.rows.bins));
            let squares = |(track, part)| Some(squares(self.rows.values(feature, track)?, part));
            parts.map(|(track, part)| (*track, part)).filter_map(squares).sum::<f64>()
        };
        let distances = centers.iter().map(distance).enumerate();
        distances.min_by(|left, right| left.1.total_cmp(&right.1)).unwrap_or_default()
    }

    /// A bin in which no member has a value takes that of `otherwise`.
    fn mean(&self, members: &[usize], otherwise: &Center) -> Center {
        let means = self.tracks.iter().flat_map(|track| self.rows.means(members, *track));
        means
            .zip(otherwise)
            .map(|(mean, other)| if mean.is_nan() { *other } else { mean })
            .collect()
    }
}

/// Sums in several lanes, which the compiler can then add at once.
fn squares(row: &[f32], center: &[f32]) -> f64 {
    const LANES: usize = 8;
    let square = |(value, center): (&f32, &f32)| {
        let square = (f64::from(*value) - f64::from(*center)).powi(2);
        if square > 0.0 { square } else { 0.0 }
    };
    let ((row, row_rest), (center, center_rest)) =
        (row.as_chunks::<LANES>(), center.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (values, centers) in row.iter().zip(center) {
        sums.iter_mut().zip(values.iter().zip(centers)).for_each(|(sum, it)| *sum += square(it));
    }
    sums.into_iter().chain(row_rest.iter().zip(center_rest).map(square)).sum()
}
