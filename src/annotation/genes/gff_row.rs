//! Parses a row of GFF3, GTF or an older GFF, and finds the IDs that link it to other rows.

use std::borrow::Cow;

use bstr::ByteSlice;
use smallvec::SmallVec;

use super::hierarchy::{Locus, RowMarks};
use super::kind::{self, Class, Role};
use super::role::is_named_as_transcript;
use crate::annotation::Columns;
use crate::annotation::attributes::{Attribute, Attributes, is_unnamed, unescape};
use crate::input::cell;
use crate::support::error::Result;

const SOURCE_COLUMN: usize = 1;
pub const TYPE_COLUMN: usize = 2;
const SCORE_COLUMN: usize = 5;
const ATTRIBUTES_COLUMN: usize = 8;

/// Whether a row is GFF, even if it is damaged. One bad column is allowed where the attributes
/// leave no doubt, so that the error is about that column and not about another format.
pub fn is_meant_as_gff(fields: &[&[u8]]) -> bool {
    let [_, _, kind, start, end, _, strand, phase, rest @ ..] = fields else { return false };
    let checks = [
        cell::is_number(start),
        cell::is_number(end),
        cell::strand(strand).is_some(),
        matches!(*phase, b"0" | b"1" | b"2") || cell::is_missing(phase),
    ];
    let has_id = || {
        let is_id = |attribute: Attribute| {
            matches!(attribute.key, b"ID" | b"Parent" | b"Name" | b"gene_id" | b"transcript_id")
        };
        rest.first().is_some_and(|text| Attributes(text).iter().any(is_id))
    };
    let faults = checks.iter().filter(|is_valid| !**is_valid).count();
    !cell::is_number(kind) && (faults == 0 || faults == 1 && has_id())
}

pub fn locus(fields: &[&[u8]]) -> Result<Locus> {
    let (mut chromosome, span, strand) = Columns::of_gff().place(fields)?;
    if chromosome.contains(&b'%') {
        chromosome = cell::chromosome(&unescape(&chromosome))?;
    }
    Ok(Locus { chromosome, span, strand })
}

/// The columns of a row that [`locus`] has accepted.
pub struct GffRow<'a> {
    pub fields: &'a [&'a [u8]],
    attributes: Cow<'a, [u8]>,
}

impl<'a> GffRow<'a> {
    pub fn new(fields: &'a [&'a [u8]]) -> Self {
        // If spaces separate the columns, the attributes have been split too and must be rejoined.
        let attributes = match fields.get(ATTRIBUTES_COLUMN..) {
            Some([only]) => Cow::Borrowed(*only),
            pieces => Cow::Owned(pieces.unwrap_or_default().join(&b' ')),
        };
        Self { fields, attributes }
    }

    pub fn source(&self) -> &'a [u8] {
        self.fields[SOURCE_COLUMN]
    }

    pub fn kind(&self) -> &'a [u8] {
        kind::without_accession(self.fields[TYPE_COLUMN])
    }

    pub fn score(&self) -> Option<&'a [u8]> {
        Some(self.fields[SCORE_COLUMN]).filter(|score| !cell::is_missing(score))
    }

    pub fn attributes(&self) -> Attributes<'_> {
        Attributes(&self.attributes)
    }

    /// Returns an ID that has no key. AUGUSTUS writes only `g1` for a gene and `g1.t1` for a
    /// transcript.
    pub fn bare_id(&self) -> Option<&[u8]> {
        self.attributes().only_word().filter(|word| !is_unnamed(word))
    }

    /// Returns the gene that a GFF3 row names in an attribute other than `Parent`.
    pub fn gene_attribute(&self) -> Option<Id<'_>> {
        let is_gene = |attribute: &Attribute| matches!(attribute.key, b"geneID" | b"gene_id");
        self.attributes().iter().filter(is_gene).find_map(first_id)
    }

    /// Returns the `name` by which JGI's older files tie together the rows of a gene model. Its
    /// exons have a `transcriptId` too, but its CDS and codons do not.
    fn jgi_name(&self) -> Option<Id<'_>> {
        let is_jgi_key = |attribute: Attribute| {
            !attribute.is_gff3 && matches!(attribute.key, b"transcriptId" | b"proteinId")
        };
        if self.source() != b"JGI" && !self.attributes().iter().any(is_jgi_key) {
            return None;
        }
        self.attributes().iter().find(|attribute| attribute.key == b"name").and_then(first_id)
    }
}

pub type Id<'a> = Cow<'a, [u8]>;

/// What places a row in the hierarchy.
pub struct RowLinks<'a> {
    pub class: Class,
    /// GFF3's `ID`, up to any comma in it that was not escaped.
    pub id: Option<Id<'a>>,
    /// What follows each such comma.
    pub rest_of_id: Vec<Id<'a>>,
    pub parents: SmallVec<[Id<'a>; 1]>,
    /// GTF's `gene_id`, or what another dialect has in its place.
    pub gene: Option<Id<'a>>,
    pub transcript: Option<Id<'a>>,
    pub marks: RowMarks,
}

impl<'a> RowLinks<'a> {
    pub fn of(row: &'a GffRow) -> Self {
        let mut links = Self {
            class: Class::of(row.kind()),
            id: None,
            rest_of_id: Vec::new(),
            parents: SmallVec::new(),
            gene: None,
            transcript: None,
            marks: RowMarks::default(),
        };
        let name = links.read_attributes(row.attributes());
        if links.is_gtf() && links.gene.is_none() && links.transcript.is_none() {
            match links.class.usual_role() {
                Role::Gene => links.gene = row.bare_id().map(Cow::Borrowed),
                Role::Transcript => links.transcript = row.bare_id().map(Cow::Borrowed),
                Role::Other if links.class == Class::Piece => {
                    links.gene = row.jgi_name();
                    links.transcript.clone_from(&links.gene);
                }
                Role::Other => {}
            }
        }
        // NCBI gives this one ID to unrelated rows, so only their gene can tie them together.
        if links.gene.is_none() {
            links.transcript.take_if(|id| id.starts_with(b"unknown_transcript_"));
        }
        // GENCODE once gave each gene's row a `transcript_id`, but that equals its `gene_id`.
        let names_transcript = links.transcript.is_some() && links.transcript != links.gene;
        if links.class == Class::Pseudogene && links.is_gtf() && names_transcript {
            links.class = Class::Transcript;
        }
        if matches!(links.class, Class::Gene | Class::Pseudogene) && !links.parents.is_empty() {
            let id = links.id.as_deref().unwrap_or_default();
            let parents = links.parents.iter().map(|parent| &parent[..]);
            let is_named = is_named_as_transcript(id, parents, row.attributes());
            links.marks.is_named_as_transcript = is_named;
        }
        if links.class != Class::Piece {
            let name = name.as_deref().unwrap_or_default();
            links.marks.fingerprint = fingerprint([row.source(), row.kind(), name]);
        }
        links
    }

    /// Whether the row names its gene and transcript as GTF does, having no `ID` and no `Parent`.
    pub fn is_gtf(&self) -> bool {
        self.id.is_none() && self.parents.is_empty()
    }

    /// Returns the role that the rows still to come may give this row in place of its usual one.
    pub fn other_possible_role(&self) -> Option<Role> {
        let (has_id, has_parent) = (self.id.is_some(), !self.parents.is_empty());
        match self.class {
            Class::Gene | Class::Pseudogene if has_parent => Some(Role::Transcript),
            Class::Other if has_id && has_parent => Some(Role::Transcript),
            Class::Transcript | Class::Other if has_id && !has_parent => Some(Role::Gene),
            _ => None,
        }
    }

    /// Fills in the IDs and marks, and returns the `Name` if it was met on the way.
    fn read_attributes(&mut self, attributes: Attributes<'a>) -> Option<Id<'a>> {
        let mut name = None;
        for attribute in attributes.iter() {
            let is_gff3 = attribute.is_gff3;
            match attribute.key {
                b"ID" if is_gff3 => {
                    let mut values = attribute.texts().map(trimmed);
                    self.id = values.next().filter(|id| !is_unnamed(id));
                    if self.class != Class::Piece {
                        self.rest_of_id.extend(values);
                    }
                }
                b"Parent" if is_gff3 => {
                    let ids = attribute.texts().map(trimmed);
                    self.parents.extend(ids.filter(|id| !is_unnamed(id)));
                }
                b"gene_id" => self.gene = first_id(attribute),
                // On a peak or a repeat, this names only a nearby gene.
                b"geneID" if self.gene.is_none() && self.class != Class::Other => {
                    self.gene = first_id(attribute)
                }
                b"transcript_id" => self.transcript = first_id(attribute),
                b"Name" if self.class != Class::Piece => name = first_id(attribute),
                b"part" => self.marks.part_number = part_number(attribute).unwrap_or(0),
                b"Derives_from" => self.marks.is_derived = true,
                _ => continue,
            }
            // The IDs usually come first, so stopping here skips hundreds of bytes in each row.
            if self.id.is_some() && !self.parents.is_empty()
                || !is_gff3 && self.gene.is_some() && self.transcript.is_some()
            {
                break;
            }
        }
        name
    }
}

/// Drops the spaces around an ID, as in `Parent=a, b`.
fn trimmed(id: Id<'_>) -> Id<'_> {
    if id.trim_ascii().len() == id.len() { id } else { Cow::Owned(id.trim_ascii().to_vec()) }
}

fn first_id(attribute: Attribute<'_>) -> Option<Id<'_>> {
    attribute.texts().next().filter(|id| !is_unnamed(id))
}

/// Parses NCBI's `part=2` or `part=2/3`.
fn part_number(attribute: Attribute) -> Option<u8> {
    attribute.texts().next()?.split_str("/").next()?.to_str().ok()?.parse().ok()
}

/// Hashes a few short texts with FNV-1a.
fn fingerprint(texts: [&[u8]; 3]) -> u32 {
    let bytes = texts.into_iter().flatten();
    bytes.fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(*byte)).wrapping_mul(0x0100_0193))
}
