//! The layout of a table whose header names its columns, or that has one of `chr:start-end`.

use bstr::ByteSlice;

use super::columns::{Columns, End, is_strand_symbol};
use crate::input::cell;
use crate::input::fields::Fields;
use crate::input::table::Table;
use crate::support::messages;

/// A test of a name in lower case. Each role has several, and the first that any column passes wins.
type Test = fn(&[u8]) -> bool;

const CHROMOSOME: &[Test] = &[
    |name| name.starts_with(b"chr") && !name.contains_str("start") && !name.contains_str("end"),
    |name| name.starts_with(b"seq") && (name.ends_with(b"id") || name.contains_str("name")),
    |name| name.contains_str("chr") || name == b"contig" || name == b"scaffold",
];
const START: &[Test] = &[
    |name| name == b"start",
    |name| name.contains_str("start"),
    |name| name.starts_with(b"pos") || name == b"begin",
];
const END: &[Test] = &[
    |name| name == b"end" || name.starts_with(b"stop"),
    |name| name.contains_str("stop") || name.contains_str("end"),
];
const STRAND: &[Test] = &[
    |name| name.starts_with(b"strand"),
    |name| name.contains_str("strand") || name == b"orientation",
];
const NAME: &[Test] = &[
    |name| name == b"name",
    |name| name.contains_str("name") || name.contains_str("symbol"),
    |name| name.starts_with(b"gene") || name.starts_with(b"transcript") || name.ends_with(b"id"),
];
const KIND: &[Test] = &[|name| {
    ["type", "class", "primary_tag", "biotype"].iter().any(|word| name.starts_with(word.as_bytes()))
}];
const SCORE: &[Test] = &[|name| name == b"score"];
const LENGTH: &[Test] = &[|name| name == b"width" || name == b"length"];

/// Hands out each column once.
struct Names<'a, 'text> {
    names: Vec<Option<Vec<u8>>>,
    rows: &'a [Fields<'text>],
}

impl Names<'_, '_> {
    fn take(&mut self, role: &[Test], fits: fn(&[u8]) -> bool) -> Option<usize> {
        let has_content = |index: usize| {
            self.rows.iter().any(|row| row.get(index).is_some_and(|field| fits(field)))
        };
        let passes = |test: &Test| {
            (0..self.names.len()).find(|index| {
                self.names[*index].as_deref().is_some_and(test) && has_content(*index)
            })
        };
        let index = role.iter().find_map(passes)?;
        self.names[index] = None;
        Some(index)
    }
}

/// `None` for a file that is no such table.
pub fn columns(table: &Table, is_one_based: Option<bool>) -> Option<Columns> {
    let rows = table.sample();
    let mut header: Vec<_> =
        table.dialect.header().iter().map(|name| name.to_ascii_lowercase()).collect();
    // R names no column of row names.
    if rows.iter().all(|row| row.len() == header.len() + 1)
        && !header.is_empty()
        && !rows[0].get(1).is_some_and(|it| cell::is_number(it))
    {
        header.insert(0, Vec::new());
    }
    let mut names = Names { names: header.iter().cloned().map(Some).collect(), rows: &rows };
    let any = |_: &[u8]| true;
    let (start, end) = (names.take(START, cell::is_number), names.take(END, cell::is_number));
    let mut columns = match names.take(CHROMOSOME, |field| cell::locus(field).is_none()).zip(start)
    {
        Some((chromosome, start)) => {
            let (chromosome_name, start_name, end_name) =
                (&header[chromosome], &header[start], end.map(|end| &header[end][..]));
            let is_bed_like = (chromosome, start, end) == (0, 1, Some(2))
                && chromosome_name != b"seqnames"
                && end_name != Some(b"stop");
            let is_ucsc = start_name.ends_with(b"0")
                || [&b"chromstart"[..], b"txstart", b"genostart"].contains(&&start_name[..]);
            let measured = names
                .take(LENGTH, cell::is_number)
                .and_then(|length| counts_both_ends(&rows, [start, end?, length]));
            let guess = measured.unwrap_or(!is_ucsc && !is_bed_like);
            if is_one_based.is_none()
                && measured.is_none()
                && !is_ucsc
                && !(is_bed_like && chromosome_name == b"chrom")
            {
                let (taken, other) = (u8::from(guess), u8::from(!guess));
                messages::note(format_args!(
                    "{}: taking its starts to count from {taken}; if not, give --starts-from {other}",
                    table.file
                ));
            }
            if (chromosome, start, end) == (0, 1, Some(2)) {
                Columns { is_one_based: guess, ..Columns::detect(table, None, false) }
            } else {
                Columns {
                    chromosome,
                    start,
                    end: end.map_or(End::OneBase, End::Column),
                    is_one_based: guess,
                    ..Columns::default()
                }
            }
        }
        None => {
            let is_bed = |row: &Fields| {
                row.len() > 2
                    && cell::is_number(row[1])
                    && cell::is_number(row[2])
                    && cell::locus(row[0]).is_none()
            };
            let first = rows.first().filter(|row| {
                !is_bed(row) || !row[1..3].iter().all(|it| cell::coordinate(it, "").is_ok())
            })?;
            let index = first.iter().position(|field| cell::locus(field).is_some())?;
            names.names.get_mut(index).map(Option::take);
            let strand = first.iter().position(|field| is_strand_symbol(field));
            let name = Some(usize::from(index == 0)).filter(|name| {
                Some(*name) != strand && first.get(*name).is_some_and(|it| !cell::is_number(it))
            });
            Columns {
                chromosome: index,
                end: End::InLocus,
                strand,
                name,
                is_one_based: true,
                ..Columns::default()
            }
        }
    };
    columns.strand = names.take(STRAND, any).or(columns.strand);
    columns.kind = names.take(KIND, any);
    columns.name = names.take(NAME, any).or(columns.name);
    columns.score = names.take(SCORE, any).or(columns.score);
    Some(columns)
}

/// What a column of lengths says of the convention, if it agrees with one in every row.
fn counts_both_ends(rows: &[Fields], indices: [usize; 3]) -> Option<bool> {
    let excess = |row: &Fields| {
        let [start, end, length] = indices.map(|index| cell::coordinate(row.get(index)?, "").ok());
        Some(length? - (end? - start?))
    };
    [false, true]
        .into_iter()
        .find(|counts| rows.iter().all(|row| excess(row) == Some(i64::from(*counts))))
}
