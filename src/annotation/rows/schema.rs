//! Finds the columns of a bigBed that names them. Those that it defines as BED's have BED's roles,
//! and the others get theirs from their names, as in any table with a header.

use super::columns::{Columns, EndSource};
use super::headings::has_any;
use super::layout::{Basis, TableLayout};
use super::sample::Sample;
use super::{bed, header, known, strand};
use crate::input::bbi::Schema;

pub fn layout(sample: &Sample, schema: &Schema) -> TableLayout {
    let is_bed_like = |known: &TableLayout| known.columns.start == 1 && !known.columns.is_one_based;
    if let Some(known) = known::by_content(sample).filter(is_bed_like) {
        return known;
    }
    let if_certain = |index: usize| (index < schema.certain_columns).then_some(index);
    let certain = Columns {
        start: 1,
        end: EndSource::Column(2),
        name: if_certain(3),
        score: if_certain(4),
        strand: if_certain(5),
        ..Columns::default()
    };
    let by_place = bed::layout(sample, 0, None);
    let mut layout = TableLayout::new("BED", Basis::Header, certain);
    header::add_other_roles(&mut layout, sample);
    let columns = &mut layout.columns;
    // Every item of a bigBed is a feature, whatever a column such as bigGenePred's `type` says.
    columns.kind = None;
    if columns.name.is_some_and(|index| sample.heading(index) != "name") {
        columns.name = by_place.columns.name.or(columns.name);
    }
    let may_be = |index: usize, words: &[&str]| {
        let heading = sample.heading(index);
        index < schema.certain_columns || heading.is_empty() || has_any(heading, words)
    };
    columns.has_structure &= may_be(6, &["thick", "cds", "coding"]);
    columns.has_other_extras |= !may_be(10, &["block", "exon", "size"]);
    columns.summit = columns.summit.filter(|_| if_certain(6).is_none());
    if columns.summit.is_some() {
        layout.name = by_place.name;
    }
    if columns.strand != certain.strand
        && columns.strand.is_some_and(|index| !strand::holds_only_strands(sample, index))
    {
        columns.strand = None;
        layout.doubts.clear();
        strand::doubt_unread_column(&mut layout, sample);
    }
    layout
}
