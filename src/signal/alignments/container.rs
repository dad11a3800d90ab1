//! The frame of a CRAM container. noodles decodes what is in it, but does not tell where on the
//! genome a container or slice lies.

use std::io::Read;

use super::{append, corrupt, cut_off};
use crate::model::{Position, Span};
use crate::support::error::{Error, Result};

pub const UNPLACED: i32 = -1;
pub const SEVERAL_CHROMOSOMES: i32 = -2;
/// The container that marks the end of the file: its size, and its start on the genome.
pub const END_BYTES: u64 = 38;
const END_START: Position = 4_542_277;
/// The most slices that a container is believed to have before its checksum is seen.
const MOST_SLICES: i32 = 1 << 16;

pub struct Container {
    /// As stored, header included.
    pub bytes: Vec<u8>,
    pub chromosome: i32,
    pub span: Span,
    read_count: i32,
    /// Where in `bytes` each slice starts.
    slices: Vec<usize>,
}

/// The MD5 of the reference bases that a slice was written against.
pub struct Checksum {
    pub chromosome: usize,
    pub span: Span,
    pub digest: [u8; 16],
}

impl Container {
    /// `None` at the end of the input.
    pub fn read(input: &mut impl Read) -> Result<Option<Self>> {
        let mut fields = Fields { input, bytes: Vec::new() };
        if !append(fields.input, 1, &mut fields.bytes)? {
            return Ok(None);
        }
        fields.take(3)?;
        let (chromosome, span) = fields.place()?;
        let read_count = fields.integer()?;
        let (_first_read, _bases, _blocks) = (fields.long()?, fields.long()?, fields.integer()?);
        let slices = (0..fields.integer()?.min(MOST_SLICES)).map(|_| fields.integer());
        let slices = slices.collect::<Result<Vec<_>>>()?;
        let checksum = libdeflater::crc32(&fields.bytes).to_le_bytes();
        if fields.take(4)? != checksum {
            return Err(corrupt("the header of a container fails its checksum"));
        }
        let body = fields.bytes.len();
        let length = fields.bytes.first_chunk().map_or(0, |bytes| u32::from_le_bytes(*bytes));
        fields.take(length as usize)?;
        let slices = slices.iter().map(|start| body + start.cast_unsigned() as usize).collect();
        Ok(Some(Self { bytes: fields.bytes, chromosome, span, read_count, slices }))
    }

    pub fn is_end(&self) -> bool {
        (self.chromosome, self.span.start, self.read_count) == (UNPLACED, END_START, 0)
    }

    pub fn has_placed_reads(&self) -> bool {
        self.chromosome != UNPLACED && self.read_count > 0
    }

    /// Gives the checksums of the slices that depend on a FASTA file, and blanks them in `bytes`.
    /// To test them itself, noodles would hold whole chromosomes in memory, twice over.
    pub fn take_checksums(&mut self) -> Result<Vec<Checksum>> {
        let mut checksums = Vec::new();
        for &start in &self.slices {
            let block = self.bytes.get_mut(start..).unwrap_or_default();
            checksums.extend(take_checksum(block)?);
        }
        Ok(checksums)
    }
}

/// `block` starts with the header of a slice.
fn take_checksum(block: &mut [u8]) -> Result<Option<Checksum>> {
    let damaged = |_| corrupt("the header of a slice is damaged");
    let mut fields = Fields { input: &mut &block[..], bytes: Vec::new() };
    let (is_raw, end) = fields.block_header().map_err(damaged)?;
    let checksum = block.get(..end).map(|bytes| libdeflater::crc32(bytes).to_le_bytes());
    if checksum.is_none_or(|checksum| !block[end..].starts_with(&checksum)) {
        return Err(corrupt("the header of a slice fails its checksum"));
    }
    if !is_raw {
        return Err(Error::data(
            "the header of a slice is compressed; rewrite it with samtools view",
        ));
    }
    let (chromosome, span, is_embedded) = fields.slice_header().map_err(damaged)?;
    let (Ok(chromosome), at) = (usize::try_from(chromosome), fields.bytes.len()) else {
        return Ok(None);
    };
    let Some(stored) = block[..end].get_mut(at..).and_then(<[u8]>::first_chunk_mut) else {
        return Err(corrupt("the header of a slice is too short"));
    };
    let digest: [u8; 16] = std::mem::take(stored);
    let checksum = libdeflater::crc32(&block[..end]);
    block[end..end + 4].copy_from_slice(&checksum.to_le_bytes());
    Ok((!is_embedded && digest != [0; 16]).then_some(Checksum { chromosome, span, digest }))
}

/// Reads fields, and keeps the bytes that they took.
struct Fields<'a, R> {
    input: &'a mut R,
    bytes: Vec<u8>,
}

impl<R: Read> Fields<'_, R> {
    fn take(&mut self, count: usize) -> Result<&[u8]> {
        let start = self.bytes.len();
        match append(self.input, count, &mut self.bytes)? {
            true => Ok(&self.bytes[start..]),
            false => Err(cut_off("within a container")),
        }
    }

    /// ITF-8: the leading ones of the first byte count the bytes that follow, and a fifth byte
    /// gives only four bits.
    fn integer(&mut self) -> Result<i32> {
        let first = self.take(1)?[0];
        let more = first.leading_ones().min(4) as usize;
        let high = u64::from(first & 0xff >> (more + 1).min(4));
        let all = self.take(more)?.iter().fold(high, |all, byte| all << 8 | u64::from(*byte));
        Ok(if more == 4 { all >> 8 << 4 | all & 0xf } else { all } as i32)
    }

    /// Passes over an LTF-8 number.
    fn long(&mut self) -> Result<()> {
        let more = self.take(1)?[0].leading_ones();
        self.take(more as usize).map(drop)
    }

    fn place(&mut self) -> Result<(i32, Span)> {
        let (chromosome, start) = (self.integer()?, Position::from(self.integer()?) - 1);
        Ok((chromosome, start..start + Position::from(self.integer()?)))
    }

    /// Whether the block is stored raw, and where its data ends.
    fn block_header(&mut self) -> Result<(bool, usize)> {
        let is_raw = self.take(2)?[0] == 0;
        let (_id, size, _raw_size) = (self.integer()?, self.integer()?, self.integer()?);
        Ok((is_raw, self.bytes.len() + size.cast_unsigned() as usize))
    }

    /// As far as the MD5: the slice's place, and whether it has its reference bases with it.
    fn slice_header(&mut self) -> Result<(i32, Span, bool)> {
        let (chromosome, span) = self.place()?;
        let (_reads, _first_read, _blocks) = (self.integer()?, self.long()?, self.integer()?);
        for _ in 0..self.integer()? {
            self.integer()?;
        }
        Ok((chromosome, span, self.integer()? >= 0))
    }
}
