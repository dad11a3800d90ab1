//! Binary formats, written and read by code that is not ours.

use std::io::{Read, Write};
use std::path::Path;

use bigtools::beddata::BedParserStreamingIterator;
use bigtools::{BBIWriteOptions, BigWigWrite, InputSortType};
use flate2::read::MultiGzDecoder;
use flate2::{Compression, GzBuilder};

fn compress(builder: GzBuilder, data: &[u8]) -> Vec<u8> {
    let mut encoder = builder.write(Vec::new(), Compression::fast());
    encoder.write_all(data).expect("writing to memory");
    encoder.finish().expect("writing to memory")
}

pub fn gzip(data: impl AsRef<[u8]>) -> Vec<u8> {
    compress(GzBuilder::new(), data.as_ref())
}

pub fn gunzip(data: &[u8]) -> String {
    let mut text = String::new();
    MultiGzDecoder::new(data).read_to_string(&mut text).expect("gzipped text");
    text
}

/// The empty block that ends every BGZF file.
pub const BGZIP_END: [u8; 28] =
    *b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";

/// BGZF with `block_size` bytes of data in each block, so that blocks end inside lines.
pub fn bgzip(data: impl AsRef<[u8]>, block_size: usize) -> Vec<u8> {
    const SIZE_FIELD: std::ops::Range<usize> = 16..18;
    let mut file = Vec::new();
    for chunk in data.as_ref().chunks(block_size) {
        let mut block = compress(GzBuilder::new().extra(*b"BC\x02\0\0\0"), chunk);
        let size = u16::try_from(block.len() - 1).expect("a block of at most 64 KiB");
        block[SIZE_FIELD].copy_from_slice(&size.to_le_bytes());
        file.extend(block);
    }
    file.extend(BGZIP_END);
    file
}

/// How a bigWig is cut up. Small numbers give a deep index over little data.
#[derive(Clone, Copy, Debug)]
pub struct BigWigLayout {
    pub compress: bool,
    pub records_per_block: u32,
    pub children_per_node: u32,
}

impl Default for BigWigLayout {
    fn default() -> Self {
        Self { compress: true, records_per_block: 1024, children_per_node: 256 }
    }
}

/// Writes bedGraph text as a bigWig, with bigtools.
pub fn write_bigwig(path: &Path, bedgraph: &str, lengths: &[(&str, u32)], layout: BigWigLayout) {
    let lengths = lengths.iter().map(|&(name, length)| (name.to_owned(), length)).collect();
    let mut writer = BigWigWrite::create_file(path, lengths).expect("a writable file");
    writer.options = BBIWriteOptions {
        compress: layout.compress,
        items_per_slot: layout.records_per_block,
        block_size: layout.children_per_node,
        input_sort_type: InputSortType::START,
        inmemory: true,
        ..BBIWriteOptions::default()
    };
    let records = BedParserStreamingIterator::from_bedgraph_file(bedgraph.as_bytes(), true);
    let runtime = tokio::runtime::Builder::new_current_thread().build().expect("a runtime");
    writer.write(records, runtime).expect("a valid bedGraph");
}
