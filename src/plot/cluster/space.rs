//! What k-means needs of its rows, however they are stored, and the distance between two rows.

use crate::support::error::Result;

/// The mean of a cluster, with a value for each bin of a row.
pub type Centroid = Vec<f32>;

/// Rows are named by their indices.
pub trait Space {
    /// The number of bins in a row.
    fn width(&self) -> usize;

    /// Returns for each row the index of the nearest centroid, and the squared distance to it.
    fn nearest_centroids(
        &self,
        rows: &[usize],
        centroids: &[Centroid],
    ) -> Result<Vec<(usize, f64)>>;

    /// Returns each bin's mean over these rows, or NaN where none has a value.
    fn bin_means(&self, rows: &[usize]) -> Result<Centroid>;
}

/// Returns the first of the smallest distances, after its index.
pub fn nearest(distances: impl Iterator<Item = f64>) -> (usize, f64) {
    distances.enumerate().min_by(|left, right| left.1.total_cmp(&right.1)).unwrap_or_default()
}

/// Keeps several independent sums, so that the compiler can vectorize the loop.
pub fn squared_distance<T: Copy + Into<f64>>(row: &[T], other: &[T]) -> f64 {
    const LANES: usize = 8;
    let square = |(value, other): (&T, &T)| {
        let difference = (*value).into() - (*other).into();
        let square = difference * difference;
        // NaN fails this comparison, so a missing value adds nothing.
        if square > 0.0 { square } else { 0.0 }
    };
    let (row_chunks, row_rest) = row.as_chunks::<LANES>();
    let (other_chunks, other_rest) = other.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (values, others) in row_chunks.iter().zip(other_chunks) {
        sums.iter_mut().zip(values.iter().zip(others)).for_each(|(sum, pair)| *sum += square(pair));
    }
    sums.into_iter().chain(row_rest.iter().zip(other_rest).map(square)).sum()
}
