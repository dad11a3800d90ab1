//! Completes the transcripts that have no exon rows. SGD, for one, lists only the CDS and the
//! introns of an mRNA, so its UTRs show only in the ends of its own row.

use std::collections::HashMap;

use super::hierarchy::{Doubt, Hierarchy, Node};
use super::kind::Role;
use crate::annotation::parent_graph::NodeIndex;
use crate::model::Span;
use crate::model::regions::merge;

/// Gives each such transcript the bases of its row that lie beyond its parts and in no intron.
pub fn add(hierarchy: &mut Hierarchy) {
    let mut introns: HashMap<NodeIndex, Vec<Span>> = HashMap::new();
    for (parent, span) in &hierarchy.introns {
        introns.entry(hierarchy.whole(*parent)).or_default().push(span.clone());
    }
    for index in 0..hierarchy.nodes.len() {
        let node = &hierarchy.nodes[index];
        // A row with no children at all does not show whether it is spliced.
        let is_described = node.has_parts() || introns.contains_key(&index);
        if node.role != Role::Transcript || node.lists_exons || !is_described {
            continue;
        }
        let mut taken = introns.get(&index).cloned().unwrap_or_default();
        taken.extend(extent_of_parts(node));
        // Some files put the introns or the exons under the gene.
        for parent in node.parents.iter().map(|parent| hierarchy.whole(*parent)) {
            taken.extend(introns.get(&parent).into_iter().flatten().cloned());
            let Node { lists_exons, exons, locus, .. } = &hierarchy.nodes[parent];
            if *lists_exons {
                taken.extend(uncovered(&locus.span, exons.clone()));
            }
        }
        let implied = uncovered(&node.locus.span, taken);
        if !implied.is_empty() && hierarchy.has_row(index) {
            hierarchy.nodes[index].exons.extend(implied);
            hierarchy.doubts.push((Doubt::ExonsFromRow, index));
        }
    }
}

fn extent_of_parts(node: &Node) -> Option<Span> {
    node.exons.iter().cloned().reduce(|one, next| one.start.min(next.start)..one.end.max(next.end))
}

/// Returns the pieces of `whole` that lie in none of the spans.
fn uncovered(whole: &Span, mut spans: Vec<Span>) -> Vec<Span> {
    merge(&mut spans);
    let starts = [whole.start].into_iter().chain(spans.iter().map(|span| span.end));
    let ends = spans.iter().map(|span| span.start).chain([whole.end]);
    let gaps = starts.zip(ends).map(|(start, end)| start.max(whole.start)..end.min(whole.end));
    gaps.filter(|gap| !gap.is_empty()).collect()
}
