//! Tells whether a region file is plain BED or GTF, by the rules that detect any annotation.

use super::groups::GROUP_KEY;
use crate::annotation::attributes::Attributes;
use crate::annotation::genes::GeneModelFormat;
use crate::annotation::{EndSource, Sample, Settings, TableLayout, Topic};
use crate::input::fields::Delimiter;
use crate::input::source::{Content, Source};
use crate::input::table::Table;
use crate::support::messages;

const BED_STRAND_COLUMN: usize = 5;
const GTF_ATTRIBUTES_COLUMN: usize = 8;

pub enum Format {
    Bed,
    Gtf,
    /// GFF3, genePred, or GTF that a spreadsheet has saved.
    GeneModels,
    Other,
}

impl Format {
    pub fn detect(source: Source) -> Self {
        if source.content != Content::Text {
            return Self::Other;
        }
        // The reader of BED accepts an empty file, and meets any other fault again.
        let Ok(table) = Table::open(source, "regions") else { return Self::Bed };
        let is_plain = table.dialect.delimiter == Delimiter::Byte(b'\t')
            && !table.dialect.has_uncommented_header();
        let sample = Sample::of(&table);
        let header = &sample.header;
        if is_plain && header.iter().any(|heading| heading.trim_ascii() == GROUP_KEY.as_bytes()) {
            return Self::Bed;
        }
        match GeneModelFormat::detect(&table, &Settings::default()) {
            Ok(Some(GeneModelFormat::Gff)) if is_plain && has_gtf_attributes(&sample) => Self::Gtf,
            Ok(Some(_)) => Self::GeneModels,
            Ok(None) if is_plain && has_bed_columns(&sample) => Self::Bed,
            _ => Self::Other,
        }
    }
}

fn has_gtf_attributes(sample: &Sample) -> bool {
    sample.any(GTF_ATTRIBUTES_COLUMN, |text| {
        let mut attributes = Attributes(text).iter();
        !text.starts_with(b"\"")
            && attributes.any(|attribute| {
                !attribute.is_gff3 && matches!(attribute.key, b"gene_id" | b"transcript_id")
            })
    })
}

/// Gives a note if the file has strands that deepTools would overlook.
fn has_bed_columns(sample: &Sample) -> bool {
    let Ok(layout) = TableLayout::detect(sample, |_| String::new()) else { return false };
    let (columns, file) = (&layout.columns, &sample.table.file);
    let starts_as_bed = (columns.chromosome, columns.start) == (0, 1)
        && columns.end == EndSource::Column(2)
        && (!columns.is_one_based || layout.is_origin_guessed);
    if !starts_as_bed || columns.is_stream {
        return false;
    }
    if let Some(column) = columns.strand.filter(|column| *column != BED_STRAND_COLUMN) {
        let column = sample.name_of(column);
        messages::note(format_args!("{file}: taking the strands from {column}, unlike deepTools"));
        return false;
    }
    let misplaced = layout.doubts.iter().find(|doubt| doubt.topic == Topic::MisplacedStrand);
    if let Some(column) = misplaced.and_then(|doubt| doubt.alternative.strand) {
        messages::note(format_args!(
            "{file}: ignoring the strands in {}; to use them, move them to column 6",
            sample.name_of(column)
        ));
    }
    true
}
