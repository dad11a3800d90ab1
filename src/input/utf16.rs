//! UTF-16, as PowerShell and spreadsheets save text.
//!
//! Other encodings need no decoding: their delimiters and digits are ASCII, and names stay
//! bytes. So the standard library serves, and the filters carry no code-page tables.

use std::io::{self, Cursor, Read};

use super::Bytes;

const UNITS_AT_A_TIME: u64 = 32 << 10;

pub fn decode_if_marked(head: &[u8], bytes: Bytes) -> Bytes {
    let unit = match head {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => u16::from_be_bytes,
        _ => return bytes,
    };
    Box::new(Utf16 { bytes, unit, held: None, decoded: Cursor::default() })
}

struct Utf16 {
    bytes: Bytes,
    unit: fn([u8; 2]) -> u16,
    /// The first half of a surrogate pair whose second half is not read yet.
    held: Option<u16>,
    decoded: Cursor<Vec<u8>>,
}

impl Utf16 {
    fn refill(&mut self) -> io::Result<()> {
        let mut raw = Vec::new();
        self.bytes.by_ref().take(2 * UNITS_AT_A_TIME).read_to_end(&mut raw)?;
        let (pairs, []) = raw.as_chunks() else {
            return Err(io::Error::other("the UTF-16 text is cut off within a character"));
        };
        let fresh = pairs.iter().map(|pair| (self.unit)(*pair));
        let mut units: Vec<u16> = self.held.take().into_iter().chain(fresh).collect();
        if pairs.len() as u64 == UNITS_AT_A_TIME {
            self.held = units.pop_if(|unit| (0xd800..0xdc00).contains(unit));
        }
        self.decoded = Cursor::new(String::from_utf16_lossy(&units).into_bytes());
        Ok(())
    }
}

impl Read for Utf16 {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.decoded.position() == self.decoded.get_ref().len() as u64 {
            self.refill()?;
        }
        self.decoded.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_surrogate_pair_may_straddle_two_reads() {
        let text = "a".repeat(UNITS_AT_A_TIME as usize - 1) + "\u{1f9ec}b";
        let raw: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let mut decoded = String::new();
        let mut reader = decode_if_marked(&raw, Box::new(Cursor::new(raw.clone())));
        reader.read_to_string(&mut decoded).unwrap();
        assert_eq!(decoded, text);
    }
}
