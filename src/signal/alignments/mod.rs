//! BAM, CRAM and SAM.
use super::Signal;
use super::settings::Settings;
use crate::input::source::Source;
use crate::input::table::Table;
use crate::support::error::{Error, Result};

fn unsupported(name: &str) -> Result<Box<dyn Signal>> {
    Err(Error::data("alignments are not read; convert them with bedtools bamtobed").in_file(name))
}

pub fn open_bam(source: Source, _: &Settings) -> Result<Box<dyn Signal>> {
    unsupported(&source.name)
}

pub fn open_cram(source: Source, _: &Settings) -> Result<Box<dyn Signal>> {
    unsupported(&source.name)
}

pub fn is_sam(table: &Table) -> bool {
    table.opening_lines().next().is_some_and(|line| line.starts_with(b"@HD\t"))
}

pub fn open_sam(table: Table, _: &Settings) -> Result<Box<dyn Signal>> {
    unsupported(&table.file)
}
