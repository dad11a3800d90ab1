//! Clusters rows by their Euclidean distances, and scores the clusters.

mod kmeans;
mod points;
mod silhouette;
mod space;
mod ward;

pub use self::kmeans::kmeans;
pub use self::points::Points;
pub use self::silhouette::silhouettes;
pub use self::space::{Centroid, Space, nearest, squared_distance};
pub use self::ward::ward;
