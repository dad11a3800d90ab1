//! The Perl object that holds a feature. Its score, and all of an unindexed one, is nowhere else.

use std::io::Read;

use flate2::bufread::ZlibDecoder;

use super::storable::{self, Item, MOST_BYTES};
use crate::annotation::attributes::{Values, unescape};
use crate::database::record::{Id, Record};
use crate::input::cell;
use crate::model::Label;
use crate::model::feature::Strand;
use crate::support::error::{Error, Result, quote};

/// The first byte of a zlib stream, which no Storable data has.
const ZLIB: u8 = 0x78;

pub fn decode(id: Id, blob: &[u8]) -> Result<Record> {
    let mut inflated = Vec::new();
    let is_compressed = blob.first() == Some(&ZLIB);
    if is_compressed {
        let read = ZlibDecoder::new(blob).take(MOST_BYTES as u64 + 1).read_to_end(&mut inflated);
        if read.map_err(|error| Error::io("inflate", "its blob", error))? > MOST_BYTES {
            return Err(storable::too_large());
        }
    }
    record(id, &storable::thaw(if is_compressed { &inflated } else { blob })?)
}

fn record(id: Id, item: &Item) -> Result<Record> {
    let Item::Hash(entries) = item else { return Err(Error::data("its blob is not a feature")) };
    let entry = |key: &str| {
        let found = entries.iter().find(|(name, _)| *name == key.as_bytes());
        found.map_or(&Item::Undefined, |(_, value)| value)
    };
    // BioPerl's loader unescapes only attributes.
    let column = |key: &str| text(entry(key)).map(|text| unescape(&text));
    let position = |key: &str| cell::coordinate(&column(key)?, key);
    let (chromosome, start, end) = (column("ref")?, position("start")?, position("stop")?);
    if start < 1 || end < start || chromosome.is_empty() {
        return Err(Error::data(format!("{start}-{end} on {} is no place", quote(&chromosome))));
    }
    let strand = column("strand")?;
    let strand: Strand = cell::strand(&strand)
        .ok_or_else(|| Error::data(format!("strand {} is not 1, -1 or 0", quote(&strand))))?;
    let mut record = Record {
        id,
        chromosome,
        span: start - 1..end,
        strand,
        kind: column("type")?,
        source: column("source")?,
        score: column("score")?,
        phase: column("phase")?,
        name: text(entry("name"))?,
        ..Record::default()
    };
    if record.kind.is_empty() {
        return Err(Error::data("it has no type"));
    }
    if let Item::Hash(attributes) = entry("attributes") {
        let attribute = |(key, values): &(&[u8], Item)| {
            Ok((Label::from(*key), list(values).iter().map(text).collect::<Result<Values>>()?))
        };
        record.set_attributes(attributes.iter().map(attribute).collect::<Result<_>>()?);
    }
    let segments = list(entry("segments")).iter().map(|segment| self::record(id, segment));
    record.segments = segments.collect::<Result<_>>()?;
    Ok(record)
}

fn list<'a, 'blob>(item: &'a Item<'blob>) -> &'a [Item<'blob>] {
    match item {
        Item::Undefined => &[],
        Item::Array(items) => items,
        _ => std::slice::from_ref(item),
    }
}

fn text(item: &Item) -> Result<Label> {
    match item {
        Item::Undefined => Ok(Label::new()),
        Item::Integer(number) => Ok(itoa::Buffer::new().format(*number).as_bytes().into()),
        Item::Text(text) => Ok(Label::from(*text)),
        Item::Array(_) | Item::Hash(_) => Err(Error::data("its blob has a list in place of text")),
    }
}
