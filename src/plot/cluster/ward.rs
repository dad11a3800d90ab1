//! Hierarchical clustering with Ward's linkage, by a chain of nearest neighbours.
//!
//! Ties are broken as SciPy breaks them, so that both give the same clusters in the same order.

use super::points::Points;
use crate::support::error::{Error, Result};

/// Two clusters become one. Each is named by its last row.
struct Merge {
    rows: [usize; 2],
    height: f64,
}

/// For each row, this has its distances to all later rows.
struct Distances(Vec<Vec<f64>>);

impl Distances {
    fn between(&mut self, one: usize, other: usize) -> &mut f64 {
        &mut self.0[one.min(other)][one.abs_diff(other) - 1]
    }
}

/// Returns the rows in each cluster. The tree is cut at one height, so there are fewer than `count`
/// clusters if merges tie there. This takes eight bytes of memory for each pair of rows.
pub fn ward(points: &Points, count: usize) -> Result<Vec<Vec<usize>>> {
    if count >= points.count {
        return Ok((0..points.count).map(|row| vec![row]).collect());
    }
    let mut distances = Distances(Vec::new());
    points.for_each_distances(|_, list| distances.0.push(list))?;
    let mut merges = link(distances)
        .ok_or_else(|| Error::data("the values are too large to cluster; scale the signal"))?;
    merges.sort_by(|left, right| left.height.total_cmp(&right.height));
    let height = merges[points.count - count - 1].height;
    Ok(cut(&merges, merges.partition_point(|merge| merge.height <= height)))
}

/// Follows nearest neighbours until two clusters are each other's, and merges those. Returns `None`
/// if the distances overflow.
fn link(mut distances: Distances) -> Option<Vec<Merge>> {
    let mut active = Vec::from_iter(0..distances.0.len());
    let mut sizes = vec![1.0; active.len()];
    let (mut chain, mut merges) = (Vec::new(), Vec::new());
    while active.len() > 1 {
        let last = chain.pop().unwrap_or(active[0]);
        // The previous link wins a tie, or the chain could run in a circle.
        let previous = chain.last().copied();
        let mut neighbor = previous;
        let mut height = previous.map_or(f64::INFINITY, |other| *distances.between(last, other));
        for &other in active.iter().filter(|other| **other != last) {
            let distance = *distances.between(last, other);
            if distance < height {
                (neighbor, height) = (Some(other), distance);
            }
        }
        let neighbor = neighbor?;
        if Some(neighbor) != previous {
            chain.extend([last, neighbor]);
            continue;
        }
        chain.pop();
        let (gone, kept) = (last.min(neighbor), last.max(neighbor));
        merges.push(Merge { rows: [gone, kept], height });
        active.retain(|row| *row != gone);
        // This is the formula of Lance and Williams.
        for &other in active.iter().filter(|other| **other != kept) {
            let share: f64 = 1.0 / (sizes[gone] + sizes[kept] + sizes[other]);
            let term = |size: f64, distance: f64| size * share * distance * distance;
            let from_gone = term(sizes[other] + sizes[gone], *distances.between(other, gone));
            let distance = distances.between(other, kept);
            let from_kept = term(sizes[other] + sizes[kept], *distance);
            *distance = (from_gone + from_kept - term(sizes[other], height)).sqrt();
        }
        sizes[kept] += sizes[gone];
    }
    Some(merges)
}

/// Returns the clusters that the first `applied` of the sorted merges make.
///
/// The rows are the first nodes of the tree, and the merges follow them.
fn cut(merges: &[Merge], applied: usize) -> Vec<Vec<usize>> {
    let rows = merges.len() + 1;
    let mut parents = Vec::from_iter(0..rows + merges.len());
    let mut children = Vec::new();
    for (node, merge) in (rows..).zip(merges) {
        let mut pair = merge.rows.map(|row| root(&mut parents, row));
        pair.iter().for_each(|child| parents[*child] = node);
        pair.sort_by_key(|child| (*child < rows, *child));
        children.push(pair);
    }
    // Lists from left to right the highest nodes, from `top` down, that come before `limit`.
    let nodes_before = |limit: usize, top: usize| {
        let (mut found, mut pending) = (Vec::new(), vec![top]);
        while let Some(node) = pending.pop() {
            if node < limit {
                found.push(node);
            } else {
                pending.extend(children[node - rows].iter().rev());
            }
        }
        found
    };
    let tops = nodes_before(rows + applied, parents.len() - 1);
    tops.into_iter().map(|top| nodes_before(rows, top)).collect()
}

/// Halves the path on its way, so that later searches are short.
fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}
