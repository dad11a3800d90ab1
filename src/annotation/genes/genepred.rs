//! Reads UCSC's gene tables: genePred, refGene, refFlat and knownGene, with or without a bin
//! column.

use super::hierarchy::{Doubt, FeatureLabels, Hierarchy, Locus};
use super::kind::{self, Class, Part};
use crate::annotation::Columns;
use crate::annotation::attributes::is_unnamed;
use crate::annotation::parent_graph::Namespace;
use crate::annotation::rows::column_index;
use crate::annotation::selection::Selector;
use crate::annotation::transcript::parse_exon_lists;
use crate::input::cell;
use crate::input::fields::Fields;
use crate::model::{Label, Position};
use crate::support::error::{Error, Result};

const COLUMN_NAMES: &[&str] = &[
    "name",
    "chrom",
    "strand",
    "txStart",
    "txEnd",
    "cdsStart",
    "cdsEnd",
    "exonCount",
    "exonStarts",
    "exonEnds",
    "score",
    "name2",
    "cdsStartStat",
    "cdsEndStat",
];
/// The number of columns, from `name` to `exonEnds`, that all these tables have.
const COMMON_COLUMNS: usize = 10;
/// UCSC numbers the bins of the first [`BINNED_BASES`] of a chromosome up to this.
const LAST_BIN: Position = 4680;
const BINNED_BASES: Position = 1 << 29;

pub struct GenePredColumns {
    /// The index of the first common column. A bin or a gene's name may come before it.
    offset: usize,
    /// The index of the column with the gene's name, if there is one.
    gene: Option<usize>,
}

impl GenePredColumns {
    pub fn detect(rows: &[Fields]) -> Option<Self> {
        let first = rows.first()?;
        let fits = |offset: &usize| match first.get(*offset..) {
            Some([_, _, strand, rest @ ..]) if rest.len() >= 7 => {
                let is_list = |list: &&[u8]| list.first().is_some_and(u8::is_ascii_digit);
                // Five numbers, from txStart to exonCount, and two lists follow the strand.
                cell::strand(strand).is_some()
                    && !cell::is_number(strand)
                    && rest[..5].iter().all(|field| cell::is_number(field))
                    && rest[5..7].iter().all(is_list)
            }
            _ => false,
        };
        let offset = (0..=2).find(fits)?;
        let is_numeric = |index: usize| {
            rows.iter().all(|row| row.get(index).is_some_and(|field| cell::is_number(field)))
        };
        let has_name2 =
            first.len() > offset + COMMON_COLUMNS + 1 && is_numeric(offset + COMMON_COLUMNS);
        // A number that is too large for a bin names a gene, as an Entrez ID does.
        let exceeds_bins = |index: usize| {
            rows.iter().any(|row| {
                let number = |index: usize| cell::as_coordinate(row.get(index)?);
                number(index) > Some(LAST_BIN) && number(offset + 4) <= Some(BINNED_BASES)
            })
        };
        let leading_name = offset
            .checked_sub(1)
            .filter(|index| !is_numeric(*index) || !has_name2 && exceeds_bins(*index));
        let name2 = has_name2.then_some(offset + COMMON_COLUMNS + 1);
        Some(Self { offset, gene: leading_name.or(name2) })
    }

    /// Whether some row has a list of exons, or just one exon. Tables of splicing events have a
    /// strand and seven numbers in the same columns.
    pub fn has_exon_lists(&self, rows: &[Fields]) -> bool {
        rows.iter().any(|row| match row.get(self.offset + COMMON_COLUMNS - 3..) {
            Some([count, starts, ..]) => {
                starts.contains(&b',') || cell::as_coordinate(count).is_some_and(|exons| exons <= 2)
            }
            _ => false,
        })
    }

    pub(super) fn add(
        &self,
        fields: &[&[u8]],
        header: &[&[u8]],
        hierarchy: &mut Hierarchy,
        selector: &mut Selector,
    ) -> Result<()> {
        let Some(common @ &[name, _, _, _, _, coding_start, coding_end, count, starts, ends, ..]) =
            fields.get(self.offset..)
        else {
            let problem = format!(
                "genePred has {} columns, but this row has {}",
                self.offset + COMMON_COLUMNS,
                fields.len()
            );
            return Err(Error::data(problem).with_hint("correct or remove it"));
        };
        let (chromosome, span, strand) = Columns::of_genepred().place(common)?;
        let exons = parse_exon_lists(&span, [count, starts, ends], |start, end| start..end)?;
        let coding =
            cell::coordinate(coding_start, "cdsStart")?..cell::coordinate(coding_end, "cdsEnd")?;
        let locus = Locus { chromosome, span, strand };
        let gene_name =
            self.gene.and_then(|index| fields.get(index).copied()).filter(|name| !is_unnamed(name));

        let lookup = |key: &str| {
            let standard = || Some(column_index(key, &[], COLUMN_NAMES)? + self.offset);
            let named = column_index(key, header, &[]).or_else(standard);
            let index = if key == "gene_name" || key == "geneName" { self.gene } else { named };
            index
                .and_then(|index| fields.get(index))
                .map(|field| Label::from_slice(field))
                .into_iter()
                .collect()
        };
        let mut labels_as = |kind: &[u8], name: &[u8]| {
            selector.record_type(kind, b"");
            let type_match = kind::match_type(&selector.settings.selection.types, kind, b"")?;
            let names =
                || [Some(name), gene_name].into_iter().flatten().map(Label::from_slice).collect();
            Some(Box::new(FeatureLabels {
                type_match,
                id: cell::label(name),
                name: cell::label(name),
                score: cell::label(b"0"),
                group: selector.group_if_kept(names, lookup),
            }))
        };
        // If the table has no gene names, each transcript gets a gene of its own.
        let (gene, is_new) = match gene_name {
            Some(name) => hierarchy.find_or_add(Namespace::General, name, Class::Gene, &locus),
            None => (hierarchy.add_row(None, Class::Gene, &locus), true),
        };
        if is_new {
            hierarchy.nodes[gene].labels = labels_as(b"gene", gene_name.unwrap_or(name));
        } else if gene_name == Some(b"NA") {
            hierarchy.doubts.push((Doubt::NamedNa, gene));
        }
        let transcript = hierarchy.add_row(None, Class::Transcript, &locus);
        hierarchy.nodes[transcript].labels = labels_as(b"transcript", name);
        hierarchy.link(transcript, gene);
        for exon in exons {
            let coding = exon.start.max(coding.start)..exon.end.min(coding.end);
            if !coding.is_empty() {
                hierarchy.add_part(transcript, Part::Coding, coding, strand);
            }
            hierarchy.add_part(transcript, Part::Exon, exon, strand);
        }
        Ok(())
    }
}
