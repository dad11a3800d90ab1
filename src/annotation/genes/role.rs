//! Tells genes and transcripts by their place in the hierarchy, where their types do not show it.
//!
//! Ensembl has genes of the types `RNA` and `processed_transcript`, and transcripts of the types
//! `gene`, `processed_pseudogene` and `NMD_transcript_variant`. A parent without a row has no type.

use std::collections::BTreeMap;

use super::hierarchy::Locus;
use super::kind::{Class, Role};
use crate::annotation::attributes::Attributes;
use crate::model::regions::merge;
use crate::model::{Position, Span};

/// How much of a feature its children must cover for their place to show that it is their gene.
const MIN_COVERED_FRACTION: f64 = 0.8;

/// What is known about a feature apart from its links.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub locus: &'a Locus,
    pub class: Class,
    /// Whether exons, a CDS or UTRs are among its own children.
    pub has_parts: bool,
    pub has_row: bool,
    pub is_named_as_transcript: bool,
}

impl Member<'_> {
    /// Whether it is a transcript, given a parent that is no container.
    fn is_transcript_as_child(&self) -> bool {
        match self.class {
            Class::Transcript | Class::Pseudogene => true,
            Class::Gene => self.has_parts && self.is_named_as_transcript,
            Class::Other => self.has_parts,
            Class::Piece | Class::Unrelated | Class::Untyped => false,
        }
    }

    fn is_gene_with_parts(&self) -> bool {
        self.class == Class::Gene && self.has_parts
    }

    /// Whether these children fill the feature, as transcripts fill their gene. A prophage, for
    /// example, only contains its tRNAs and pseudogenes.
    fn is_gene_of(&self, children: &[Member]) -> bool {
        let Locus { span, strand, .. } = self.locus;
        let mut covered: Vec<Span> = Vec::new();
        for child in children {
            let is_gene = child.class == Class::Pseudogene && !child.is_named_as_transcript;
            if is_gene || child.locus.strand != *strand {
                return false;
            }
            let inner = &child.locus.span;
            covered.push(inner.start.max(span.start)..inner.end.min(span.end));
        }
        covered.retain(|piece| piece.start < piece.end);
        merge(&mut covered);
        let bases: Position = covered.iter().map(|piece| piece.end - piece.start).sum();
        self.has_row && bases as f64 >= MIN_COVERED_FRACTION * (span.end - span.start) as f64
    }
}

/// Whether a feature has a `transcript_id`, or Ensembl's prefixes show it to be a transcript.
pub fn is_named_as_transcript<'a>(
    id: &[u8],
    mut parents: impl Iterator<Item = &'a [u8]>,
    attributes: Attributes,
) -> bool {
    id.starts_with(b"transcript:")
        || !id.starts_with(b"gene:") && parents.any(|parent| parent.starts_with(b"gene:"))
        || attributes.iter().any(|attribute| attribute.key == b"transcript_id")
}

/// Returns the role of each member. `links` are pairs of the indices of a parent and its child.
pub fn roles(members: &[Member], links: &[(usize, usize)]) -> Vec<Role> {
    let role_alone = |member: &Member| match member.class {
        Class::Untyped if member.has_parts => Role::Transcript,
        class => class.usual_role(),
    };
    let mut roles: Vec<_> = members.iter().map(role_alone).collect();

    // A feature that holds genes, as an operon does, says nothing about the roles of its children.
    let mut is_container: Vec<_> =
        members.iter().map(|member| member.class == Class::Unrelated).collect();
    let mut has_parent = vec![false; members.len()];
    // A child that fills a gene with exons of its own is its transcript, whatever its type. Its
    // siblings with exons are then the other transcripts.
    let mut is_filled = vec![false; members.len()];
    let mut under_unknown_type: BTreeMap<usize, Vec<Member>> = BTreeMap::new();
    for &(parent, child) in links {
        has_parent[child] = true;
        is_container[parent] |= members[child].class == Class::Gene && roles[parent] != Role::Gene;
        is_filled[parent] |= members[child].is_gene_with_parts()
            && roles[parent] == Role::Gene
            && members[parent].is_gene_of(&[members[child]]);
        if members[parent].class == Class::Other && members[child].is_transcript_as_child() {
            under_unknown_type.entry(parent).or_default().push(members[child]);
        }
    }
    for (parent, children) in under_unknown_type {
        is_container[parent] |= !members[parent].is_gene_of(&children);
    }

    for &(parent, child) in links.iter().filter(|(parent, _)| !is_container[*parent]) {
        let is_isoform = is_filled[parent] && members[child].is_gene_with_parts();
        if !is_isoform && !members[child].is_transcript_as_child() {
            continue;
        }
        roles[child] = Role::Transcript;
        // The precursor of a miRNA has a transcript as its child, but has exons of its own too.
        let is_precursor = members[parent].class == Class::Transcript && members[parent].has_parts;
        if !has_parent[parent] && !is_precursor {
            roles[parent] = Role::Gene;
        }
    }
    roles
}
