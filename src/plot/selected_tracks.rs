//! Presents some tracks of a heatmap as one long row for each feature, for k-means.

use super::cluster::{Centroid, Space, nearest, squared_distance};
use super::rows::HeatmapRows;
use crate::support::error::Result;

/// The rows of the tracks that features are clustered and sorted by.
pub struct SelectedTracks<'a> {
    pub rows: &'a HeatmapRows,
    pub tracks: &'a [usize],
}

/// Missing values are left out of every distance and mean.
impl Space for SelectedTracks<'_> {
    fn width(&self) -> usize {
        self.tracks.len() * self.rows.bins
    }

    fn nearest_centroids(
        &self,
        features: &[usize],
        centroids: &[Centroid],
    ) -> Result<Vec<(usize, f64)>> {
        let distance = |feature: usize, centroid: &Centroid| {
            let tracks = self.tracks.iter().zip(centroid.chunks(self.rows.bins));
            let distances = tracks.filter_map(|(track, means)| {
                Some(squared_distance(self.rows.values(feature, *track)?, means))
            });
            distances.sum::<f64>()
        };
        let nearest_to = |feature: &usize| {
            nearest(centroids.iter().map(|centroid| distance(*feature, centroid)))
        };
        Ok(features.iter().map(nearest_to).collect())
    }

    fn bin_means(&self, features: &[usize]) -> Result<Centroid> {
        Ok(self.tracks.iter().flat_map(|track| self.rows.bin_means(features, *track)).collect())
    }
}
