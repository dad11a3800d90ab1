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
    pub has_coding: bool,
    pub description: Option<Box<Description>>,
    pub parents: SmallVec<[Index; 2]>,
    pub parts: Vec<(Part, Span)>,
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
    pub fn mention(&mut self, namespace: Namespace, id: Label, place: &Place) -> (Index, bool) {
        let key = (namespace, place.chromosome.clone(), id);
        let recent = &mut self.recent[namespace as usize];
        let fresh = self.nodes.len();
        let index = match recent {
            Some((known, index)) if *known == key => *index,
            _ => recent.insert((key.clone(), *self.indices.entry(key).or_insert(fresh))).1,
        };
        if index == fresh {
            self.add(place, false);
        }
        let Node { place: Place { span, .. }, is_declared, .. } = &mut self.nodes[index];
        if !*is_declared {
            *span = span.start.min(place.span.start)..span.end.max(place.span.end);
        }
        (index, index == fresh)
    }

    /// The node of a row itself. A second row with one id is a second feature, and takes the
    /// children that follow.
    pub fn declare(&mut self, namespace: Namespace, id: Option<Label>, place: &Place) -> Index {
        let Some(id) = id else { return self.add(place, true) };
        let (index, _) = self.mention(namespace, id.clone(), place);
        if self.nodes[index].is_declared {
            self.recent[namespace as usize] = None;
            self.indices.insert((namespace, place.chromosome.clone(), id), self.nodes.len());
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
        let node = &mut self.nodes[parent];
        node.has_coding |= part == Part::Coding;
        if self.keeps_parts {
            node.parts.push((part, span));
        }
    }

    fn add(&mut self, place: &Place, is_declared: bool) -> Index {
        self.nodes.push(Node {
            place: place.clone(),
            is_declared,
            is_gene: false,
            has_coding: false,
            description: None,
            parents: SmallVec::new(),
            parts: Vec::new(),
        });
        self.nodes.len() - 1
    }
}
