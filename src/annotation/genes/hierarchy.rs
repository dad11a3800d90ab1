//! Features and their parents, collected in whatever order the rows come.
//!
//! A genome has millions of exons, so a row that is only a piece of its parent is no node, and
//! is kept only if pieces were asked for.

use std::collections::HashMap;

use smallvec::SmallVec;

use super::kind::{Chosen, Part};
use crate::annotation::Settings;
use crate::model::feature::Strand;
use crate::model::{Label, Span};

pub type Index = usize;

/// Which ids can name the same node. A gene and its transcript often share one in GTF.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Gene,
    Transcript,
    Any,
}

#[derive(Clone)]
pub struct Place {
    pub chromosome: Label,
    pub span: Span,
    pub strand: Strand,
}

/// What a feature of a chosen type carries into the stream.
#[derive(Clone)]
pub struct Description {
    pub chosen: Chosen,
    pub id: Label,
    pub name: Label,
    pub score: Label,
    /// `None` if a filter leaves it out.
    pub group: Option<Label>,
}

pub struct Node {
    pub place: Place,
    /// It has a row of its own. Otherwise its place is that of the rows which name it.
    pub is_declared: bool,
    pub is_gene: bool,
    pub is_transcript: bool,
    pub description: Option<Box<Description>>,
    pub parents: SmallVec<[Index; 2]>,
    /// In any order. Whatever codes or is a UTR is exon too, which serves files that list no exons.
    pub exons: Vec<Span>,
    /// From the first coding base to the last.
    pub coding: Span,
}

type Key = (Namespace, Label, Label);

pub struct Hierarchy {
    /// In the order in which the file first names them.
    pub nodes: Vec<Node>,
    indices: HashMap<Key, Index>,
    /// The last key in each namespace. Nearly every row repeats it.
    recent: [Option<(Key, Index)>; 3],
    keeps_parts: bool,
}

impl Hierarchy {
    pub fn new(settings: &Settings) -> Self {
        let keeps_parts = settings.subfeature.is_some() || settings.longest_transcript;
        Self { nodes: Vec::new(), indices: HashMap::new(), recent: [None, None, None], keeps_parts }
    }

    /// The node that a row at `place` names as its parent, and whether it is new.
    pub fn mention(&mut self, namespace: Namespace, id: &[u8], place: &Place) -> (Index, bool) {
        let fresh = self.nodes.len();
        let index = self.find_recent(namespace, id, &place.chromosome).unwrap_or_else(|| {
            let key = (namespace, place.chromosome.clone(), Label::from_slice(id));
            let index = *self.indices.entry(key.clone()).or_insert(fresh);
            self.recent[namespace as usize] = Some((key, index));
            index
        });
        if index == fresh {
            self.add(place, false);
        }
        let Node { place: Place { span, .. }, is_declared, .. } = &mut self.nodes[index];
        if !*is_declared {
            *span = hull(span, &place.span);
        }
        (index, index == fresh)
    }

    /// Whether a transcript's id is taken. NCBI gives the transcripts of many genes the same one.
    pub fn is_of_another_gene(&self, transcript: &[u8], gene: &[u8], chromosome: &[u8]) -> bool {
        let find = |namespace, id: &[u8]| {
            self.find_recent(namespace, id, chromosome)
                .or_else(|| self.indices.get(&(namespace, chromosome.into(), id.into())).copied())
        };
        find(Namespace::Transcript, transcript)
            .and_then(|transcript| self.nodes[transcript].parents.first())
            .is_some_and(|owner| Some(*owner) != find(Namespace::Gene, gene))
    }

    fn find_recent(&self, namespace: Namespace, id: &[u8], chromosome: &[u8]) -> Option<Index> {
        let (key, index) = self.recent[namespace as usize].as_ref()?;
        (*key.2 == *id && *key.1 == *chromosome).then_some(*index)
    }

    /// The node of a row itself. A second row with one id is a second feature, and takes the
    /// children that follow.
    pub fn declare(&mut self, namespace: Namespace, id: Option<&[u8]>, place: &Place) -> Index {
        let Some(id) = id else { return self.add(place, true) };
        let (index, _) = self.mention(namespace, id, place);
        if self.nodes[index].is_declared {
            self.recent[namespace as usize] = None;
            self.indices.insert((namespace, place.chromosome.clone(), id.into()), self.nodes.len());
            return self.add(place, true);
        }
        (self.nodes[index].place, self.nodes[index].is_declared) = (place.clone(), true);
        index
    }

    pub fn link(&mut self, child: Index, parent: Index) {
        let parents = &mut self.nodes[child].parents;
        if parents.last() != Some(&parent) {
            parents.push(parent);
        }
    }

    pub fn add_part(&mut self, parent: Index, part: Part, span: Span) {
        let Node { exons, coding, .. } = &mut self.nodes[parent];
        if part == Part::Coding {
            *coding = if coding.is_empty() { span.clone() } else { hull(coding, &span) };
        }
        match exons.last_mut() {
            Some(last) if span.start <= last.end && last.start <= span.end => {
                *last = hull(last, &span);
            }
            _ => exons.extend(self.keeps_parts.then_some(span)),
        }
    }

    fn add(&mut self, place: &Place, is_declared: bool) -> Index {
        self.nodes.push(Node {
            place: place.clone(),
            is_declared,
            is_gene: false,
            is_transcript: false,
            description: None,
            parents: SmallVec::new(),
            exons: Vec::new(),
            coding: Span::default(),
        });
        self.nodes.len() - 1
    }
}

fn hull(one: &Span, other: &Span) -> Span {
    one.start.min(other.start)..one.end.max(other.end)
}
