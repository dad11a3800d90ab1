//! Reads what a bigBed says about its columns: how many are BED's, and their autoSql declarations.

use bstr::ByteSlice;

use super::BbiFile;
use crate::support::error::Result;

/// The chromosome, the start and the end, which every bigBed has.
const COORDINATE_COLUMNS: usize = 3;
/// The longest declarations have some hundred fields, each with a line of comment.
const MAX_AUTOSQL_BYTES: u64 = 1 << 20;
/// What writers call the columns after the coordinates if they are given no autoSql.
#[rustfmt::skip]
const DEFAULT_NAMES: [&str; 12] = [
    "name", "score", "strand", "thickStart", "thickEnd", "reserved",
    "blockCount", "blockSizes", "chromStarts", "expCount", "expIds", "expScores",
];
const NUMBER_TYPES: [&str; 9] =
    ["byte", "ubyte", "short", "ushort", "int", "uint", "bigint", "float", "double"];

pub struct Field {
    /// The name is empty if it is only a placeholder, such as `field7`.
    pub name: String,
    pub is_number: bool,
}

pub struct Schema {
    /// There are none if the file has no autoSql, and may be fewer than an item has columns.
    pub fields: Vec<Field>,
    /// How many of the first columns are certainly BED's.
    pub certain_columns: usize,
}

impl Schema {
    pub fn read(container: &BbiFile) -> Result<Self> {
        // The text has no stated length. It ends in a NUL byte, before the next section.
        let start = container.autosql_offset;
        let sections = [container.chromosome_tree_offset, container.data_offset];
        let end =
            sections.into_iter().filter(|offset| *offset > start).fold(container.length, u64::min);
        let length = end.saturating_sub(start).min(MAX_AUTOSQL_BYTES);
        let bytes = if start == 0 { Vec::new() } else { container.read(start, length)? };
        let text = bytes.split(|byte| *byte == 0).next().unwrap_or_default();
        // bigtools, which writes no extension header, counts every declared column as BED's.
        let is_count_meant =
            container.has_extension || container.bed_columns < container.column_count;
        Ok(Self {
            fields: parse_fields(&text.to_str_lossy()),
            certain_columns: if is_count_meant {
                container.bed_columns
            } else {
                COORDINATE_COLUMNS
            },
        })
    }

    /// Whether someone named the columns. Default names go by place, whatever the columns hold.
    pub fn has_own_names(&self) -> bool {
        self.fields.iter().skip(COORDINATE_COLUMNS).enumerate().any(|(index, field)| {
            !field.name.is_empty() && DEFAULT_NAMES.get(index) != Some(&field.name.as_str())
        })
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.find(|field| field.name.eq_ignore_ascii_case(name))
    }

    /// Finds the first column after the coordinates that passes the test.
    pub fn find(&self, test: impl Fn(&Field) -> bool) -> Option<usize> {
        (COORDINATE_COLUMNS..self.fields.len()).find(|index| test(&self.fields[*index]))
    }

    /// Names a column for a message, as in "column 5 ('score')".
    pub fn name_of(&self, index: usize) -> String {
        match self.fields.get(index).filter(|field| !field.name.is_empty()) {
            Some(field) => format!("column {} ('{}')", index + 1, field.name),
            None => format!("column {}", index + 1),
        }
    }
}

/// Parses `table NAME "comment" ( TYPE NAME; "comment" ... )`. A comment ends with its line at the
/// latest, so that a stray quote cannot hide a field and shift the names of the others.
fn parse_fields(autosql: &str) -> Vec<Field> {
    let outside_quotes = autosql.lines().flat_map(|line| {
        let line = if line.trim_start().starts_with('#') { "" } else { line };
        let mut pieces: Vec<_> = line.split('"').collect();
        // What follows a quote within a comment is no declaration, unless it ends like one.
        if let [_, _, later @ ..] = &mut pieces[..] {
            let is_prose = |piece: &&mut &str| !piece.trim_end().ends_with([';', '(']);
            later.iter_mut().filter(is_prose).for_each(|piece| *piece = "");
        }
        pieces.into_iter().step_by(2)
    });
    let code = outside_quotes.collect::<Vec<_>>().join(" ");
    let body = code.split_once('(').and_then(|(_, body)| body.rsplit_once(';'));
    body.map_or_else(Vec::new, |(body, _)| body.split(';').map(parse_field).collect())
}

/// The type may have a size or a list of values, as in `char[1]` and `enum(a, b)`, and words such
/// as `primary` or `index[12]` may follow the name.
fn parse_field(declaration: &str) -> Field {
    let is_word_break = |letter: char| !letter.is_ascii_alphanumeric() && letter != '_';
    let (kind, rest) = declaration.trim_start().split_once(is_word_break).unwrap_or_default();
    let tail = declaration.trim_start()[kind.len()..].trim_start();
    let has_brackets = tail.starts_with(['[', '(']);
    let rest = if has_brackets { tail.split_once([']', ')']).unwrap_or_default().1 } else { rest };
    let name = rest.split(is_word_break).find(|word| !word.is_empty()).unwrap_or_default();
    let is_placeholder = name.strip_prefix("field").is_some_and(|rest| rest.parse::<u16>().is_ok());
    Field {
        name: if is_placeholder { String::new() } else { name.into() },
        is_number: !has_brackets && NUMBER_TYPES.contains(&kind),
    }
}

#[cfg(test)]
mod tests {
    use super::parse_fields;

    #[test]
    fn comments_sizes_and_index_words_are_not_names() {
        let autosql = r#"table t "Peaks (all); of them"
            # uint gone;
            (
            char[1] strand; "a "quoted" word; and (more)"
            enum(a, b) class index[3]; "a 5" gap"
            int [n] sizes; "x" float value primary; "y"
            lstring field8; "Undocumented field"
            )"#;
        let fields = parse_fields(autosql);
        let found: Vec<_> = fields.iter().map(|field| (&*field.name, field.is_number)).collect();
        let expected =
            [("strand", false), ("class", false), ("sizes", false), ("value", true), ("", false)];
        assert_eq!(found, expected);
    }
}
