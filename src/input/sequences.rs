//! The FASTA that may follow the rows of a GFF.

use memchr::memchr;

use super::lines::{Chunk, take_line};

/// Empties the lines of sequence, which keeps the numbers of the others. Rows may follow again,
/// since `cat` joins such files.
#[derive(Default)]
pub struct Sequences {
    is_inside: bool,
}

impl Sequences {
    pub fn remove(&mut self, chunk: &mut Chunk) {
        if !self.is_inside && memchr(b'>', &chunk.bytes).is_none() {
            return;
        }
        let (mut rest, mut kept) = (&chunk.bytes[..], Vec::with_capacity(chunk.bytes.len()));
        while let Some(line) = take_line(&mut rest) {
            let is_residue = |byte: &u8| byte.is_ascii_alphabetic() || b"*-. \t,;\"".contains(byte);
            self.is_inside =
                line.starts_with(b">") || self.is_inside && line.iter().all(is_residue);
            if !self.is_inside {
                kept.extend_from_slice(line);
            }
            kept.push(b'\n');
        }
        chunk.bytes = kept;
    }
}
