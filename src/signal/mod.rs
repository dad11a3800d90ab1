//! Any signal as sorted records, in batches.
//!
//! A format implements [`Signal`], and [`open`] picks it by the file's content.

mod bigwig;
mod text;
mod wanted;

use std::sync::Arc;

pub use wanted::Wanted;

use crate::input::source::{Content, Location, Source};
use crate::model::{Chromosome, Label, Position};
use crate::support::Choice;
use crate::support::error::{Error, Result};
use crate::support::workers::Workers;

/// A value over at least one base.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Record {
    pub start: Position,
    pub end: Position,
    pub value: f64,
}

/// Records by ascending start. The batches of a chromosome come together, and in order.
pub struct Batch {
    pub chromosome: Label,
    pub records: Vec<Record>,
    /// No later batch of this chromosome has a record that starts before this.
    pub frontier: Position,
}

pub type Batches = Box<dyn Iterator<Item = Result<Batch>>>;

pub struct Reading {
    /// Those known beforehand. The batches of a text signal may bring more.
    pub chromosomes: Vec<Chromosome>,
    pub batches: Batches,
}

pub trait Signal {
    fn format(&self) -> Format;

    /// Records that touch no wanted region may be left out.
    fn read(self: Box<Self>, wanted: &Arc<Wanted>, workers: &Workers) -> Result<Reading>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Sgr,
    BedGraph,
    Density,
    Wig,
    BigWig,
}

impl Choice for Format {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("sgr", Self::Sgr),
        ("bedgraph", Self::BedGraph),
        ("wiggle", Self::BedGraph),
        ("density", Self::Density),
        ("wig", Self::Wig),
        ("bigwig", Self::BigWig),
    ];
}

#[derive(Clone, Default)]
pub struct Settings {
    pub format: Option<Format>,
    /// 0 makes each sgr value hold up to the next position.
    pub probe_width: Position,
    pub one_based: bool,
    /// Sort a text signal in memory.
    pub unsorted: bool,
}

pub fn open(location: &Location, settings: &Settings) -> Result<Box<dyn Signal>> {
    let source = Source::open(location)?;
    let is_bigwig = source.content == Content::BigWig;
    if let Some(format) = settings.format.filter(|it| (*it == Format::BigWig) != is_bigwig) {
        let problem = format!("the content is not {}; leave out --signal-format", format.name());
        return Err(Error::data(problem).in_file(&source.name));
    }
    Ok(match is_bigwig {
        true => Box::new(bigwig::BigWig::open(source)?),
        false => Box::new(text::Text::open(source, settings)?),
    })
}

/// A job may cross from one chromosome to the next, and so give several batches.
fn flatten(groups: impl Iterator<Item = Result<Vec<Batch>>> + 'static) -> Batches {
    Box::new(groups.flat_map(|group| {
        let (batches, error) =
            group.map_or_else(|error| (Vec::new(), Some(error)), |it| (it, None));
        batches.into_iter().map(Ok).chain(error.map(Err))
    }))
}
