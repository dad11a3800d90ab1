//! Where an input comes from, and what it is called.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use crate::model::Label;

/// A path, or `-` for standard input.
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

    /// The neighbour whose name goes on with `suffix`: `a.bam` and `.bai` give `a.bam.bai`.
    pub fn with_suffix(&self, suffix: &str) -> Self {
        let mut path = self.0.clone().into_os_string();
        path.push(suffix);
        Self(path.into())
    }

    /// The neighbour with another extension: `a.bam` and `bai` give `a.bai`.
    pub fn with_extension(&self, extension: &str) -> Self {
        Self(self.0.with_extension(extension))
    }

    pub fn metadata(&self) -> io::Result<Metadata> {
        if self.is_standard_input() { self.file()?.metadata() } else { self.0.metadata() }
    }

    pub fn is_directory(&self) -> bool {
        !self.is_standard_input() && self.0.is_dir()
    }

    pub fn can_be_read_again(&self) -> bool {
        !self.is_standard_input() && self.0.is_file()
    }

    pub(super) fn file(&self) -> io::Result<File> {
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
