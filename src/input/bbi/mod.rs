//! Reads the container format (BBI) that bigWig and bigBed share: a B+ tree of chromosomes,
//! compressed data blocks, and an R-tree index of the blocks.
//!
//! We do not read with bigtools (checked at 0.5.8), for two reasons. It panics on a block that does
//! not decompress, on a short bigWig section and on bigBed text that is not UTF-8, where we must
//! name the damaged file or keep the bytes. It also answers one region at a time and keeps the
//! offsets of blocks private, so a caller cannot fetch neighbouring blocks in one read or HTTP
//! request and share them out among threads. The tests use bigtools as an independent check.

mod bytes;
mod index;
mod items;
mod schema;
mod truncation;

use std::cell::Cell;
use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

pub use bytes::{Cursor, Endian};
pub use index::{Block, Blocks, GenomePosition, sample_libbigwig_blocks};
pub use items::BigBedItems;
use libdeflater::Decompressor;
pub use schema::Schema;

use super::cell;
use super::random_access::RandomAccess;
use super::source::Source;
use crate::model::Chromosome;
use crate::support::error::{Error, Result};

const HEADER_BYTES: u64 = 64;
/// The data starts with a count of its blocks or items.
const DATA_COUNT_BYTES: u64 = 8;
const CHROMOSOME_TREE_MAGIC: u32 = 0x78ca_8c91;
const CHROMOSOME_TREE_HEADER_BYTES: u64 = 32;
/// In the chromosome tree, a key is followed by an id and a length, or by the offset of a child.
const CHROMOSOME_VALUE_BYTES: usize = 8;
/// A node of either tree starts with a leaf flag, a reserved byte and a 16-bit count of items.
const NODE_HEADER_BYTES: u64 = 4;
/// Writers put about a thousand records in a block, and this limit leaves room for millions.
const MAX_BLOCK_BYTES: u64 = 64 << 20;
/// Deflate cannot compress by more than this factor.
const MAX_DEFLATE_RATIO: usize = 1032;

/// An open bigWig or bigBed file.
pub struct BbiFile {
    pub name: Arc<str>,
    pub endian: Endian,
    file: Arc<dyn RandomAccess>,
    length: u64,
    /// How many of a bigBed's columns are standard BED columns (`definedFieldCount`).
    pub bed_columns: usize,
    column_count: usize,
    /// This is 0 if the file has no autoSql.
    autosql_offset: u64,
    /// Whether the file has an extension header. UCSC's bedToBigBed writes one, and bigtools does
    /// not.
    pub has_extension: bool,
    chromosome_tree_offset: u64,
    data_offset: u64,
    index_offset: u64,
    /// The size of the largest block once decompressed, or 0 if blocks are not compressed.
    uncompressed_block_bytes: usize,
}

impl BbiFile {
    pub fn open(source: Source) -> Result<Self> {
        let name = Arc::clone(&source.name);
        let file = source.into_random_access()?;
        let length = file.length();
        let mut container = Self {
            name,
            endian: Endian::Little,
            file,
            length,
            bed_columns: 0,
            column_count: 0,
            autosql_offset: 0,
            has_extension: false,
            chromosome_tree_offset: 0,
            data_offset: 0,
            index_offset: 0,
            uncompressed_block_bytes: 0,
        };
        let header = container.read(0, HEADER_BYTES)?;
        // In both formats, the high byte of the magic number is in 0x80..0x90 and the low byte is
        // not, so the first byte of the file gives the byte order.
        if header[0] & 0xf0 == 0x80 {
            container.endian = Endian::Big;
        }
        let mut fields = container.endian.cursor(&header);
        fields.skip(4); // magic
        let version = fields.u16();
        let zoom_levels = fields.u16();
        container.chromosome_tree_offset = fields.u64();
        container.data_offset = fields.u64();
        container.index_offset = fields.u64();
        container.column_count = fields.u16().into();
        container.bed_columns = fields.u16().into();
        container.autosql_offset = fields.u64();
        fields.skip(8); // totalSummaryOffset
        container.uncompressed_block_bytes = u64::from(fields.u32()).min(MAX_BLOCK_BYTES) as usize;
        container.has_extension = fields.u64() != 0;
        if version >= 4 {
            truncation::check_is_whole(&container, &header[..4], zoom_levels)?;
        }
        Ok(container)
    }

    /// Whether the file has no room for a block. libBigWig then writes no index, and only the
    /// closing signature follows the count.
    pub fn has_no_records(&self) -> bool {
        let data_end = if self.index_offset == 0 { self.length - 4 } else { self.index_offset };
        data_end.checked_sub(self.data_offset).is_some_and(|bytes| bytes <= DATA_COUNT_BYTES)
    }

    /// Returns the chromosomes by the ids that blocks use. The ids need not be in name order.
    pub fn chromosomes(&self) -> Result<BTreeMap<u32, Chromosome>> {
        let header = self.read(self.chromosome_tree_offset, CHROMOSOME_TREE_HEADER_BYTES)?;
        let mut fields = self.endian.cursor(&header);
        if fields.u32() != CHROMOSOME_TREE_MAGIC {
            return Err(self.damaged("its list of chromosomes is missing"));
        }
        let key_bytes = fields.skip(4).u32() as usize;
        if key_bytes > cell::MAX_CHROMOSOME_NAME_BYTES {
            return Err(
                self.damaged(&format!("its header declares chromosome names of {key_bytes} bytes"))
            );
        }
        let item_bytes = key_bytes + CHROMOSOME_VALUE_BYTES;
        let mut chromosomes = BTreeMap::new();
        let mut walk = TreeWalk::new(self);
        let mut nodes = vec![self.chromosome_tree_offset + CHROMOSOME_TREE_HEADER_BYTES];
        while let Some(offset) = nodes.pop() {
            let (is_leaf, items) = walk.read_node(self, offset, |_| item_bytes)?;
            for item in items.chunks_exact(item_bytes) {
                let (key, rest) = item.split_at(key_bytes);
                let mut fields = self.endian.cursor(rest);
                if !is_leaf {
                    nodes.push(fields.u64());
                    continue;
                }
                let name = cell::label(key.split(|byte| *byte == 0).next().unwrap_or(key));
                let id = fields.u32();
                let length = Some(fields.u32().into());
                if chromosomes.insert(id, Chromosome { name, length }).is_some() {
                    return Err(self.damaged("two chromosomes share an id"));
                }
            }
        }
        Ok(chromosomes)
    }

    /// Decompresses each block and passes its content to `visit`. The blocks must be in order and
    /// close together in the file, because they are fetched in one read.
    ///
    /// Stopping at the last wanted record would save time, but only a whole block can be verified
    /// against its checksum.
    pub fn inflate(
        &self,
        blocks: &[Block],
        mut visit: impl FnMut(&Block, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let (Some(first), Some(last)) = (blocks.first(), blocks.last()) else { return Ok(()) };
        // Each thread reuses its buffers, which saves filling new ones with zeros.
        thread_local!(static BUFFERS: Cell<(Vec<u8>, Vec<u8>)> = Cell::default());
        let (mut stored, mut inflated) = BUFFERS.take();
        let stored_length = last.bytes.end - first.bytes.start;
        self.read_into(&mut stored, first.bytes.start, stored_length)?;
        let capacity = self.uncompressed_block_bytes.min(MAX_DEFLATE_RATIO * stored.len());
        inflated.resize(capacity.max(inflated.len()), 0);
        let mut decompressor = Decompressor::new();
        for block in blocks {
            let start = (block.bytes.start - first.bytes.start) as usize;
            let mut content = &stored[start..(block.bytes.end - first.bytes.start) as usize];
            if self.uncompressed_block_bytes > 0 {
                let length = decompressor
                    .zlib_decompress(content, &mut inflated[..capacity])
                    .map_err(|_| {
                        self.damaged(&format!(
                            "the block at byte {} cannot be decompressed",
                            block.bytes.start
                        ))
                    })?;
                content = &inflated[..length];
            }
            visit(block, content)?;
        }
        BUFFERS.set((stored, inflated));
        Ok(())
    }

    /// Returns the error for a truncated or corrupt file. `what` says how the damage showed.
    pub fn damaged(&self, what: &str) -> Error {
        let problem = format!("the file is cut off or corrupt: {what}; copy or make it again");
        Error::data(problem).in_file(&self.name)
    }

    fn read(&self, offset: u64, length: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.read_into(&mut bytes, offset, length)?;
        Ok(bytes)
    }

    fn read_into(&self, bytes: &mut Vec<u8>, offset: u64, length: u64) -> Result<()> {
        if offset.saturating_add(length) > self.length {
            return Err(self.damaged(&format!("it ends early, at byte {}", self.length)));
        }
        if length > MAX_BLOCK_BYTES {
            return Err(self.damaged(&format!("it declares a block of {length} bytes")));
        }
        bytes.resize(length as usize, 0);
        self.file.read_at(bytes, offset).map_err(|error| Error::io("read", &self.name, error))
    }
}

/// The state of one pass through either of the file's trees. It detects a corrupt tree that loops,
/// or that lists the same data many times.
struct TreeWalk {
    visited: HashSet<u64>,
    /// Nodes and blocks do not overlap, so together they are no larger than the file.
    bytes_left: u64,
}

impl TreeWalk {
    fn new(container: &BbiFile) -> Self {
        Self { visited: HashSet::new(), bytes_left: container.length }
    }

    /// Returns whether the node is a leaf, and the bytes of its items. `item_bytes` gives the size
    /// of one item, which may differ between leaves and other nodes.
    fn read_node(
        &mut self,
        container: &BbiFile,
        offset: u64,
        item_bytes: impl Fn(bool) -> usize,
    ) -> Result<(bool, Vec<u8>)> {
        let head = container.read(offset, NODE_HEADER_BYTES)?;
        let is_leaf = head[0] != 0;
        let item_count = container.endian.cursor(&head[2..]).u16();
        let length = u64::from(item_count) * item_bytes(is_leaf) as u64;
        let items = container.read(offset + NODE_HEADER_BYTES, length)?;
        if !self.visited.insert(offset) {
            return Err(container.damaged("its index loops"));
        }
        self.count_bytes(container, NODE_HEADER_BYTES + length)?;
        Ok((is_leaf, items))
    }

    fn count_bytes(&mut self, container: &BbiFile, bytes: u64) -> Result<()> {
        let too_large = || container.damaged("its index lists more bytes than it has");
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or_else(too_large)?;
        Ok(())
    }
}
