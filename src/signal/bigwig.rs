//! bigWig at full resolution. The zoom levels are approximate, and are never read.

use std::collections::BTreeMap;
use std::sync::Arc;

use bstr::ByteSlice;

use super::{Batch, Format, Reading, Record, Signal, Wanted};
use crate::input::bbi::{Block, Blocks, Container, Cursor};
use crate::input::source::Source;
use crate::model::{Chromosome, Position};
use crate::support::error::{Error, Result};
use crate::support::workers::Workers;

const SECTION_HEADER_BYTES: usize = 24;

pub struct BigWig {
    container: Arc<Container>,
    chromosomes: BTreeMap<u32, Chromosome>,
}

impl BigWig {
    pub fn open(source: Source) -> Result<Self> {
        let container = Arc::new(Container::open(source)?);
        Ok(Self { chromosomes: container.chromosomes()?, container })
    }

    fn decode(&self, blocks: &[Block], wanted: &Wanted) -> Result<Vec<Batch>> {
        let mut batches: Vec<Batch> = Vec::new();
        self.container.inflate(blocks, |block, content| {
            let section = Section::new(self.container.endian.cursor(content))
                .ok_or_else(|| self.container.damaged("a block is not a bigWig section"))?;
            let is_indexed =
                (block.places.start.0..=block.places.end.0).contains(&section.chromosome);
            let Some(Chromosome { name, .. }) =
                self.chromosomes.get(&section.chromosome).filter(|_| is_indexed)
            else {
                return Err(self
                    .container
                    .damaged("a block is on another chromosome than its index says"));
            };
            let mut batch =
                batches.pop_if(|batch| batch.chromosome == *name).unwrap_or_else(|| Batch {
                    chromosome: name.clone(),
                    records: Vec::new(),
                    frontier: 0,
                });
            let mut sieve = wanted.sieve(name);
            let mut in_order = true;
            section.for_each(|record| {
                in_order &= batch.frontier <= record.start && record.start <= record.end;
                batch.frontier = record.start;
                if sieve.keeps(record.start, record.end)
                    && record.start < record.end
                    && !record.value.is_nan()
                {
                    batch.records.push(record);
                }
            });
            batches.push(batch);
            if in_order {
                Ok(())
            } else {
                Err(self.container.damaged("its records are out of order"))
            }
        })?;
        batches.iter().try_for_each(|batch| self.refuse_infinity(batch))?;
        Ok(batches)
    }

    fn refuse_infinity(&self, batch: &Batch) -> Result<()> {
        let Some(record) = batch.records.iter().find(|record| record.value.is_infinite()) else {
            return Ok(());
        };
        let place = format!("{}:{}-{}", batch.chromosome.as_bstr(), record.start, record.end);
        let problem = format!("the value at {place} is infinite; make the file with a pseudocount");
        Err(Error::data(problem).in_file(&self.container.name))
    }
}

impl Signal for BigWig {
    fn format(&self) -> Format {
        Format::BigWig
    }

    fn read(self: Box<Self>, wanted: &Arc<Wanted>, workers: &Workers) -> Result<Reading> {
        let places = self.chromosomes.iter().flat_map(|(&id, chromosome)| {
            wanted
                .regions(&chromosome.name)
                .iter()
                .map(move |span| (id, span.start)..(id, span.end))
        });
        let blocks = Blocks::new(Arc::clone(&self.container), places.collect())?;
        let chromosomes = self.chromosomes.values().cloned().collect();
        let wanted = Arc::clone(wanted);
        let groups = workers.map(blocks, move |blocks| self.decode(&blocks, &wanted));
        Ok(Reading { chromosomes, batches: super::flatten(groups) })
    }
}

/// The content of one block.
struct Section<'a> {
    chromosome: u32,
    start: Position,
    step: Position,
    span: Position,
    /// 1 is bedGraph, 2 variableStep and 3 fixedStep.
    kind: u8,
    count: usize,
    items: Cursor<'a>,
}

impl<'a> Section<'a> {
    fn new(mut fields: Cursor<'a>) -> Option<Self> {
        let item_bytes = fields.rest.len().checked_sub(SECTION_HEADER_BYTES)?;
        let section = Self {
            chromosome: fields.u32(),
            start: fields.u32().into(),
            step: fields.skip(4).u32().into(),
            span: fields.u32().into(),
            kind: fields.u8(),
            count: fields.skip(1).u16().into(),
            items: fields,
        };
        let each = [12, 8, 4].get(usize::from(section.kind).checked_sub(1)?)?;
        (section.count * each <= item_bytes).then_some(section)
    }

    fn for_each(mut self, mut take: impl FnMut(Record)) {
        for index in 0..self.count as Position {
            let start = if self.kind == 3 {
                self.start + index * self.step
            } else {
                self.items.u32().into()
            };
            let end = if self.kind == 1 { self.items.u32().into() } else { start + self.span };
            take(Record { start, end, value: f32::from_bits(self.items.u32()).into() });
        }
    }
}
