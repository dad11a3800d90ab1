//! Turns a finished hierarchy into features, choosing transcripts and subfeatures on the way.

use std::cmp::Reverse;

use super::hierarchy::{FeatureLabels, Locus, Node};
use super::kind::{Role, TypeMatch};
use super::models::GeneModels;
use crate::annotation::parent_graph::NodeIndex;
use crate::annotation::selection::Selector;
use crate::annotation::transcript::{Subfeature, Transcript, narrow_to_subfeature};
use crate::annotation::{AnnotatedFeature, Summit};
use crate::model::Position;
use crate::model::feature::Feature;
use crate::model::regions::merge;
use crate::support::error::Result;

/// A node of a chosen type, or one copy of a gene that has no row of its own.
struct Candidate<'a> {
    node: NodeIndex,
    row: u64,
    locus: Locus,
    labels: &'a FeatureLabels,
    /// The candidate's transcripts are among these nodes and their descendants.
    roots: Vec<NodeIndex>,
}

pub fn features(
    models: &GeneModels,
    selector: &mut Selector,
    take: &mut dyn FnMut(AnnotatedFeature) -> Result<()>,
) -> Result<()> {
    let subfeature = selector.settings.subfeature;
    let longest_only = selector.settings.longest_transcript;
    let mut candidates = models.candidates(&mut selector.chosen_type_count);
    if longest_only {
        models.keep_longest_of_each_gene(&mut candidates, subfeature);
    }
    for Candidate { node, row, mut locus, labels, roots } in candidates {
        let mut members = if subfeature.is_some() || longest_only {
            models.transcripts_under(roots)
        } else {
            Vec::new()
        };
        // An mRNA needs a single transcript, because a union of transcripts has no single CDS.
        if (longest_only || subfeature == Some(Subfeature::Mrna))
            && let Some(longest) = models.longest(&members, subfeature)
        {
            if longest != node {
                locus = models.hierarchy.nodes[longest].locus.clone();
            }
            members = vec![longest];
        }
        let mut feature = Feature {
            chromosome: locus.chromosome,
            start: locus.span.start,
            end: locus.span.end,
            strand: locus.strand,
            name: labels.name.clone(),
            score: labels.score.clone(),
            group: labels.group.clone().unwrap_or_default(),
            row,
            ..Feature::default()
        };
        let transcripts: Vec<_> =
            members.into_iter().map(|index| models.transcript(index)).collect();
        if subfeature
            .is_some_and(|subfeature| !narrow_to_subfeature(&mut feature, &transcripts, subfeature))
            && !selector.settings.keeps_without_subfeature
        {
            selector.without_subfeature_count += 1;
            continue;
        }
        selector.kept_count += 1;
        take(AnnotatedFeature { feature, summit: Summit::NotInFormat, id: labels.id.clone() })?;
    }
    Ok(())
}

impl GeneModels {
    /// Lists the features of the chosen types that pass the filters. `rows` counts those that fail
    /// too, so that a filter does not change the row numbers.
    fn candidates(&self, rows: &mut u64) -> Vec<Candidate<'_>> {
        let mut candidates = Vec::new();
        for (index, node) in self.hierarchy.nodes.iter().enumerate() {
            let Some(labels) = node.labels.as_deref() else { continue };
            if labels.type_match == TypeMatch::IfCoding && node.coding.is_empty() {
                continue;
            }
            for (locus, roots) in self.copies(index) {
                *rows += 1;
                if labels.group.is_some() {
                    candidates.push(Candidate { node: index, row: *rows, locus, labels, roots });
                }
            }
        }
        candidates
    }

    /// Drops each candidate transcript that is not the longest of its gene. A candidate that is
    /// itself a gene stays, and [`features`] picks its longest transcript.
    fn keep_longest_of_each_gene(
        &self,
        candidates: &mut Vec<Candidate>,
        subfeature: Option<Subfeature>,
    ) {
        let nodes = &self.hierarchy.nodes;
        let mut is_candidate = vec![false; nodes.len()];
        for candidate in candidates.iter() {
            is_candidate[candidate.node] = true;
        }
        let (mut has_gene, mut is_longest) = (vec![false; nodes.len()], vec![false; nodes.len()]);
        for gene in (0..nodes.len()).filter(|index| nodes[*index].role == Role::Gene) {
            for (_, roots) in self.copies(gene) {
                let children =
                    if roots == [gene] { self.graph.children(gene).collect() } else { roots };
                // NCBI puts a mature miRNA below its precursor, and both belong to the gene.
                let mut rivals =
                    self.graph.walk(children, |index| nodes[index].role == Role::Transcript);
                rivals.retain(|index| is_candidate[*index] && nodes[*index].role != Role::Gene);
                for rival in &rivals {
                    has_gene[*rival] = true;
                }
                if let Some(longest) = self.longest(&rivals, subfeature) {
                    is_longest[longest] = true;
                }
            }
        }
        candidates.retain(|candidate| !has_gene[candidate.node] || is_longest[candidate.node]);
    }

    /// Of several transcripts that are equally long, this returns the first in the file.
    fn longest(&self, among: &[NodeIndex], subfeature: Option<Subfeature>) -> Option<NodeIndex> {
        among.iter().copied().min_by_key(|index| (Reverse(self.length(*index, subfeature)), *index))
    }

    /// Measures a transcript's subfeature. With no subfeature it measures the exons, or the whole
    /// span of a transcript that lists none.
    fn length(&self, index: NodeIndex, subfeature: Option<Subfeature>) -> Position {
        let Node { exons, locus, .. } = &self.hierarchy.nodes[index];
        match subfeature {
            None if exons.is_empty() => locus.span.end - locus.span.start,
            _ => self.transcript(index).length(subfeature.unwrap_or(Subfeature::Exon)),
        }
    }

    /// Lists those of the roots and their descendants that are transcripts or have exons.
    fn transcripts_under(&self, roots: Vec<NodeIndex>) -> Vec<NodeIndex> {
        let mut found = self.graph.walk(roots, |_| true);
        found.retain(|index| {
            let node = &self.hierarchy.nodes[*index];
            node.role == Role::Transcript || !node.exons.is_empty()
        });
        found
    }

    fn transcript(&self, index: NodeIndex) -> Transcript {
        let node = &self.hierarchy.nodes[index];
        let mut exons = node.exons.clone();
        merge(&mut exons);
        Transcript { strand: node.locus.strand, exons, coding: node.coding.clone() }
    }
}
