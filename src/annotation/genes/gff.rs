//! Adds a row of GFF3 or GTF to the hierarchy.
//!
//! A GFF3 row names its `Parent`. A GTF row names its gene and transcript. In both formats, the
//! features that a row names may have no rows of their own.

use smallvec::SmallVec;

use super::gff_row::{GffRow, Id, RowLinks};
use super::hierarchy::{Hierarchy, Locus};
use super::kind::{self, Class, Role};
use crate::annotation::parent_graph::{Namespace, NodeIndex};
use crate::model::Label;

/// Where a row went in the hierarchy.
#[derive(Default)]
pub struct Placement<'a> {
    /// A row gets no node if nothing can be its child and the caller does not need one.
    pub node: Option<NodeIndex>,
    pub parents: SmallVec<[NodeIndex; 2]>,
    /// The features that this row is the first to name, each with its ID.
    pub implied: Vec<(NodeIndex, &'a [u8])>,
}

pub fn add<'a>(
    row: &GffRow,
    links: &'a RowLinks,
    locus: Locus,
    needs_node: bool,
    hierarchy: &mut Hierarchy,
) -> Placement<'a> {
    let mut placement = Placement::default();
    let id = if links.is_gtf() {
        placement.find_gtf_parent(links, &locus, hierarchy)
    } else {
        placement.find_gff3_parents(row, links, &locus, hierarchy);
        // Recording the IDs of millions of exons would take more time than all the rest.
        let id = links.id.as_deref().filter(|_| links.class != Class::Piece);
        id.map(|id| (Namespace::General, Id::Borrowed(id)))
    };
    if needs_node || id.is_some() || links.class == Class::Transcript {
        let id = id.as_ref().map(|(namespace, id)| (*namespace, &id[..]));
        let index = hierarchy.add_row(id, links.class, &locus);
        hierarchy.nodes[index].marks = links.marks;
        placement.node = Some(index);
        if !links.is_gtf() && links.parents.is_empty() {
            let gene = links.gene.as_deref().map(Label::from_slice);
            hierarchy.gene_attributes.extend(gene.map(|gene| (index, gene)));
        }
    }
    // The children of `ID=ARG5,6` seem to name a second parent, `6`, which must not become a gene.
    for rest_of_id in &links.rest_of_id {
        hierarchy.find_or_add(Namespace::General, rest_of_id, Class::Unrelated, &locus);
    }
    placement.attach(row, links.class, locus, hierarchy);
    placement
}

impl<'a> Placement<'a> {
    fn find_gff3_parents(
        &mut self,
        row: &GffRow,
        links: &'a RowLinks,
        locus: &Locus,
        hierarchy: &mut Hierarchy,
    ) {
        for id in &links.parents {
            let class = if id.ends_with(b"-Protein") {
                // TAIR names a protein as the second parent of a CDS, and users often drop its row.
                Class::Unrelated
            } else if id[..] == locus.chromosome[..] {
                // The chromosome is no gene or transcript, unless a row with this ID says so.
                Class::Other
            } else {
                Class::Untyped
            };
            let (parent, is_new) = hierarchy.find_or_add(Namespace::General, id, class, locus);
            if is_new {
                self.implied.push((parent, id));
                let gene = row.gene_attribute().as_deref().map(Label::from_slice);
                hierarchy.gene_attributes.extend(gene.map(|gene| (parent, gene)));
            }
            self.parents.push(parent);
        }
    }

    /// Finds the gene and the transcript above a GTF row. Returns the ID of the row itself, if it
    /// is a gene or transcript.
    fn find_gtf_parent(
        &mut self,
        links: &'a RowLinks,
        locus: &Locus,
        hierarchy: &mut Hierarchy,
    ) -> Option<(Namespace, Id<'a>)> {
        let role = links.class.usual_role();
        if role == Role::Gene {
            return Some((Namespace::General, links.gene.as_deref()?.into()));
        }
        if let Some(id) = &links.gene {
            let (gene, is_new) = hierarchy.find_or_add(Namespace::General, id, Class::Gene, locus);
            if is_new {
                self.implied.push((gene, id));
            }
            self.parents.push(gene);
        }
        let id = links.transcript.as_deref()?;
        // NCBI gives one ID to the transcripts of many genes, so the gene's node makes it unique.
        let gene = self.parents.first().copied();
        let namesake = hierarchy.find(Namespace::Transcript, id, locus).filter(|known| {
            let owner = hierarchy.nodes[*known].parents.first().copied();
            owner.zip(gene).is_some_and(|(owner, gene)| owner != gene)
        });
        let unique_id: Id = match namesake.and(gene) {
            Some(gene) => [id, &gene.to_le_bytes()].join(&0).into(),
            None => id.into(),
        };
        if role == Role::Transcript && namesake.is_none() {
            return Some((Namespace::Transcript, unique_id));
        }
        let (transcript, is_new) =
            hierarchy.find_or_add(Namespace::Transcript, &unique_id, Class::Transcript, locus);
        if is_new {
            hierarchy.repeats.extend(namesake.map(|earlier| (earlier, transcript)));
        }
        if role == Role::Transcript {
            return Some((Namespace::Transcript, unique_id));
        }
        if is_new {
            self.implied.push((transcript, id));
        }
        if let Some(gene) = self.parents.pop() {
            hierarchy.link(transcript, gene);
        }
        self.parents.push(transcript);
        None
    }

    /// Adds an exon, CDS or UTR to the parts of its parents, and links any other row to them.
    fn attach(&self, row: &GffRow, class: Class, locus: Locus, hierarchy: &mut Hierarchy) {
        if class == Class::Piece && kind::is_intron(row.kind()) {
            for parent in &self.parents {
                hierarchy.add_intron(*parent, &locus.span);
            }
        }
        if class == Class::Piece
            && let Some(part) = kind::part(row.kind())
        {
            for owner in self.parents.iter().chain(&self.node) {
                hierarchy.add_part(*owner, part, locus.span.clone(), locus.strand);
            }
            if self.parents.is_empty() {
                let (_, count) = hierarchy.loose_parts.get_or_insert((locus, 0));
                *count += 1;
            }
        } else if let Some(child) = self.node {
            for parent in &self.parents {
                hierarchy.link(child, *parent);
            }
        }
    }
}
