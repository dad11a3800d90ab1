//! One line into fields, without their padding and quotes.

use memchr::{memchr, memchr_iter, memchr2};
use smallvec::SmallVec;

pub type Fields<'a> = SmallVec<[&'a [u8]; 16]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    /// Each such byte ends a field, which may be empty.
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Delimiter {
    pub fn split(self, line: &[u8]) -> Fields<'_> {
        let mut fields = Fields::new();
        let mut rest = if self == Self::Blanks { trim(line) } else { line };
        loop {
            let quoted = quoted_length(rest);
            let end = match self {
                Self::Byte(byte) => memchr(byte, &rest[quoted..]),
                Self::Blanks => memchr2(b' ', b'\t', &rest[quoted..]),
            };
            let field = trim(&rest[..end.map_or(rest.len(), |end| quoted + end)]);
            fields.push(match field {
                [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => trim(inner),
                _ => field,
            });
            let Some(end) = end else { return fields };
            rest = &rest[quoted + end + 1..];
            if self == Self::Blanks {
                rest = rest.trim_ascii_start();
            }
        }
    }
}

/// Text that many lines or cells start with. One of up to 16 bytes is matched in a register,
/// where a call to `memcmp` would cost as much as parsing the rest.
pub struct Prefix<'a> {
    text: &'a [u8],
    /// The text as a number, and the bits that belong to it.
    packed: Option<(u128, u128)>,
}

impl<'a> Prefix<'a> {
    /// The first `length` bytes of `text`, which are at least one.
    #[inline]
    pub fn new(text: &'a [u8], length: usize) -> Self {
        let packed = text.first_chunk().filter(|_| length <= 16);
        let packed =
            packed.map(|bytes| (u128::from_le_bytes(*bytes), u128::MAX >> (128 - 8 * length)));
        Self { text: &text[..length], packed }
    }

    #[inline]
    pub fn strip<'b>(&self, text: &'b [u8]) -> Option<&'b [u8]> {
        match self.packed.zip(text.first_chunk()) {
            Some(((packed, mask), bytes)) => ((u128::from_le_bytes(*bytes) ^ packed) & mask == 0)
                .then(|| &text[self.text.len()..]),
            None => text.strip_prefix(self.text),
        }
    }
}

/// The number of fields, less empty ones at the end.
pub fn width(fields: &[&[u8]]) -> usize {
    fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
}

/// As each half has of a row that a line break in a quoted cell cuts in two.
pub fn has_odd_quote(text: &[u8]) -> bool {
    memchr_iter(b'"', text).count() % 2 == 1
}

/// How far a quoted field at the start of `text` reaches. A quote that never closes is plain text.
fn quoted_length(text: &[u8]) -> usize {
    let mut at = text.iter().take_while(|byte| **byte == b' ').count();
    while text.get(at) == Some(&b'"') {
        let Some(length) = memchr(b'"', &text[at + 1..]) else { return 0 };
        at += length + 2;
    }
    at
}

/// Strips blanks, the no-break space of web pages and the end-of-file byte of DOS.
fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text.trim_ascii() {
            [0xc2, 0xa0, rest @ ..] | [rest @ .., 0xc2, 0xa0] | [rest @ .., 0x1a] => rest,
            trimmed => return trimmed,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(delimiter: Delimiter, line: &str) -> Vec<&str> {
        let fields = delimiter.split(line.as_bytes());
        fields.iter().map(|field| str::from_utf8(field).unwrap()).collect()
    }

    #[test]
    fn quotes_protect_delimiters() {
        assert_eq!(split(Delimiter::Byte(b','), r#""a,b", 5 ,,"c""#), ["a,b", "5", "", "c"]);
        assert_eq!(split(Delimiter::Blanks, " a \t \"b c\" d "), ["a", "b c", "d"]);
    }

    #[test]
    fn a_stray_quote_is_text() {
        assert_eq!(split(Delimiter::Byte(b'\t'), "\"a\t5'\t3'"), ["\"a", "5'", "3'"]);
    }
}
