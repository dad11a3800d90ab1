//! Perl's Storable format, in network order, as far as plain data needs it.

use crate::support::error::{Error, Result};

/// The recursion must fit the stack. A feature has 4 levels, and 4 more for its segments.
const MOST_LEVELS: usize = 100;
/// On all that an item comes to. References to earlier items could multiply a small blob.
pub const MOST_BYTES: usize = 64 << 20;

/// References and classes are left out: they say nothing that a feature needs.
pub enum Item<'a> {
    Undefined,
    Integer(i32),
    Text(&'a [u8]),
    Array(Vec<Item<'a>>),
    Hash(Vec<(&'a [u8], Item<'a>)>),
}

struct Reader<'a> {
    rest: &'a [u8],
    /// Where each item so far begins. A reference to one is followed by reading it again.
    seen: Vec<&'a [u8]>,
    is_rereading: bool,
    allowance: usize,
}

pub fn thaw(blob: &[u8]) -> Result<Item<'_>> {
    // Major version 2 with the network-order bit, and any minor version.
    let [5, _, rest @ ..] = blob else {
        return Err(Error::data("its blob is not Storable data in network order"));
    };
    let mut reader = Reader { rest, seen: Vec::new(), is_rereading: false, allowance: MOST_BYTES };
    let item = reader.item(0)?;
    reader.rest.is_empty().then_some(item).ok_or_else(|| Error::data("its blob has stray bytes"))
}

pub fn too_large() -> Error {
    Error::data(format!("its blob unpacks to over the limit of {} MiB", MOST_BYTES >> 20))
}

impl<'a> Reader<'a> {
    fn item(&mut self, level: usize) -> Result<Item<'a>> {
        if level > MOST_LEVELS {
            return Err(Error::data(format!("its blob is over the limit of {MOST_LEVELS} levels")));
        }
        self.spend(size_of::<(&[u8], Item)>())?;
        let start = self.rest;
        let tag = self.number(1)?;
        if !self.is_rereading && !matches!(tag, 0 | 17 | 18) {
            self.seen.push(start);
        }
        Ok(match tag {
            0 => self.earlier_item(level)?,
            // Plain and UTF-8 strings, long and short.
            1 | 24 => Item::Text(self.text(4)?),
            10 | 23 => Item::Text(self.text(1)?),
            2 => {
                let items = (0..self.number(4)?).map(|_| self.item(level + 1));
                Item::Array(items.collect::<Result<_>>()?)
            }
            3 | 25 => self.hash(level, usize::from(tag == 25))?,
            // References: plain, overloaded, weak, and both.
            4 | 20 | 27 | 28 => self.item(level + 1)?,
            5 | 14 | 31 => Item::Undefined,
            8 => Item::Integer(self.number(1)? as i32 - 128),
            9 => Item::Integer(self.number(4)? as i32),
            15 | 35 => Item::Integer(1),
            16 | 36 => Item::Integer(0),
            // An object, after its class's name or number.
            17 | 18 => {
                let short = self.number(1)?;
                let number = if short < 128 { short } else { self.number(4)? };
                self.bytes(if tag == 17 { number } else { 0 })?;
                self.item(level + 1)?
            }
            _ => return Err(Error::data(format!("its blob has an item of unknown kind {tag}"))),
        })
    }

    /// With flags, a byte of them precedes the hash and each key.
    fn hash(&mut self, level: usize, flag_bytes: usize) -> Result<Item<'a>> {
        self.bytes(flag_bytes)?;
        let entries = (0..self.number(4)?).map(|_| {
            let value = self.item(level + 1)?;
            self.bytes(flag_bytes)?;
            Ok((self.text(4)?, value))
        });
        entries.collect::<Result<_>>().map(Item::Hash)
    }

    fn earlier_item(&mut self, level: usize) -> Result<Item<'a>> {
        let ordinal = self.number(4)?;
        let refuse = || Error::data("its blob refers to an item that it lacks");
        let start = *self.seen.get(ordinal).ok_or_else(refuse)?;
        let resumed = (self.rest, self.is_rereading);
        (self.rest, self.is_rereading) = (start, true);
        let item = self.item(level + 1);
        (self.rest, self.is_rereading) = resumed;
        item
    }

    fn text(&mut self, length_bytes: usize) -> Result<&'a [u8]> {
        let length = self.number(length_bytes)?;
        self.bytes(length)
    }

    fn number(&mut self, bytes: usize) -> Result<usize> {
        Ok(self.bytes(bytes)?.iter().fold(0, |number, byte| number << 8 | usize::from(*byte)))
    }

    fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        let taken =
            self.rest.split_off(..count).ok_or_else(|| Error::data("its blob is cut off"))?;
        self.spend(count).map(|()| taken)
    }

    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.allowance = self.allowance.checked_sub(bytes).ok_or_else(too_large)?;
        Ok(())
    }
}
