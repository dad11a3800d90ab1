//! An opened input, known by its first bytes rather than its name.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Seek};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::{Bytes, gzip, peek, utf16};
use crate::model::Label;
use crate::support::error::{Error, Result};
use crate::support::messages;

/// Where an input comes from: a path, or `-` for standard input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location(pub PathBuf);

impl Location {
    pub fn standard_input() -> Self {
        Self("-".into())
    }

    pub fn is_standard_input(&self) -> bool {
        self.0 == Path::new("-")
    }

    pub fn name(&self) -> String {
        if self.is_standard_input() {
            "standard input".into()
        } else {
            self.0.display().to_string()
        }
    }

    /// The file's name without its folder, its compression suffix and one more extension.
    pub fn stem(&self) -> Label {
        if self.is_standard_input() {
            return Label::from_slice(b"stdin");
        }
        let compressed = self.0.extension().is_some_and(|end| end == "gz" || end == "bgz");
        let path = if compressed { self.0.with_extension("") } else { self.0.clone() };
        Label::from_slice(path.file_stem().unwrap_or(path.as_os_str()).as_encoded_bytes())
    }

    pub fn metadata(&self) -> io::Result<Metadata> {
        if self.is_standard_input() { self.file()?.metadata() } else { self.0.metadata() }
    }

    pub fn can_be_read_again(&self) -> bool {
        !self.is_standard_input() && self.0.is_file()
    }

    fn file(&self) -> io::Result<File> {
        if self.is_standard_input() {
            return Ok(io::stdin().as_fd().try_clone_to_owned()?.into());
        }
        File::open(&self.0)
    }
}

/// An input, with the name of the group or track that it gives.
#[derive(Clone, Debug)]
pub struct Labelled {
    pub location: Location,
    /// What the user chose, if anything.
    pub label: Option<Label>,
}

impl Labelled {
    pub fn label_or_stem(&self) -> Label {
        super::cell::label(&self.label.clone().unwrap_or_else(|| self.location.stem()))
    }
}

/// What the first bytes announce, once gzip is undone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Text,
    BigWig,
    /// A format that we recognise only to refuse it: its name, and what to do.
    Foreign(&'static str, &'static str),
}

const SIGNATURES: &[(&[u8], Content)] = &[
    (b"\x26\xfc\x8f\x88", Content::BigWig),
    (b"\x88\x8f\xfc\x26", Content::BigWig),
    (b"\xeb\xf2\x89\x87", Content::Foreign("bigBed", "convert it with bigBedToBed")),
    (b"BAM\x01", Content::Foreign("BAM", "convert it with bedtools genomecov -bga")),
    (b"CRAM\x03", Content::Foreign("CRAM", "convert it with bedtools genomecov -bga")),
    (b"BZh91AY&SY", Content::Foreign("bzip2", "pipe it through bzip2 -dc")),
    (b"\xfd7zXZ\0", Content::Foreign("xz", "pipe it through xz -dc")),
    (b"\x28\xb5\x2f\xfd", Content::Foreign("zstd", "pipe it through zstd -dc")),
    (b"PK\x03\x04", Content::Foreign("zip or Excel", "unpack it, or save it as text")),
];

/// Enough for any signature, and for a BGZF block header.
const HEAD_BYTES: u64 = 64;

pub struct Source {
    pub name: Arc<str>,
    pub content: Content,
    head: Vec<u8>,
    bytes: Bytes,
    /// The file itself, if its bytes are the content and can be read in any order.
    seekable: Option<File>,
}

impl Source {
    pub fn open(location: &Location) -> Result<Self> {
        let name = location.name();
        let file = location.file().map_err(|error| Error::io("open", &name, error))?;
        if location.is_standard_input() && file.is_terminal() {
            return Err(Error::usage("standard input is a terminal; name a file or pipe one in"));
        }
        Self::from_file(file, name.as_str().into()).map_err(|error| Error::io("read", name, error))
    }

    fn from_file(mut file: File, name: Arc<str>) -> io::Result<Self> {
        let metadata = file.metadata()?;
        let whole_file = metadata.is_file() && file.stream_position()? == 0;
        let mut seekable = whole_file.then(|| file.try_clone()).transpose()?;
        let watched = Watched { file, name: Arc::clone(&name), read: 0, length: metadata.len() };
        let (mut head, mut bytes) = peek(Box::new(watched), HEAD_BYTES)?;
        if gzip::is_gzip(&head) {
            (head, bytes) = peek(gzip::decoder(bytes), HEAD_BYTES)?;
            seekable = None;
        }
        let known = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature));
        let content = known.map_or(Content::Text, |(_, content)| *content);
        Ok(Self { name, content, head, bytes, seekable })
    }

    /// The content as bytes in which ASCII is ASCII.
    pub(super) fn into_text(self) -> Result<Bytes> {
        let (format, remedy) = match self.content {
            Content::Text => return Ok(utf16::decode_if_marked(&self.head, self.bytes)),
            Content::BigWig => ("bigWig", "a bigWig is a signal: are the arguments swapped?"),
            Content::Foreign(format, remedy) => (format, remedy),
        };
        Err(Error::data(format!("expected text, found {format} data; {remedy}")).in_file(self.name))
    }

    /// The content for random access. A pipe is first copied to a nameless temporary file.
    pub fn into_file(mut self) -> Result<File> {
        self.seekable.map(Ok).unwrap_or_else(|| {
            let copy = tempfile::tempfile()
                .and_then(|mut copy| io::copy(&mut self.bytes, &mut copy).map(|_| copy));
            copy.map_err(|error| Error::io("make a temporary copy of", &self.name, error))
        })
    }
}

/// A file that shows how much of it has been read.
struct Watched {
    file: File,
    name: Arc<str>,
    read: u64,
    /// Zero for a pipe, whose writer is the one to show progress.
    length: u64,
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.read += count as u64;
        if let Some(percent) = (100 * self.read).checked_div(self.length) {
            let patience = Duration::from_millis(700);
            messages::progress(patience, format_args!("{}: {percent}% read", self.name));
        }
        Ok(count)
    }
}
