//! bigBed: items, with the columns of BED after the third as text.

use std::sync::Arc;

use smallvec::SmallVec;

use super::indexed::Indexed;
use super::settings::{Settings, Value};
use super::{Batch, Format, Reading, Record, Request, Signal, Traits};
use crate::input::bbi::{Block, Items};
use crate::input::cell;
use crate::input::source::Source;
use crate::model::feature::Strand;
use crate::support::error::{Error, Result};
use crate::support::workers::Workers;

const NAME: usize = 3;
const SCORE: usize = 4;
const STRAND: usize = 5;

pub struct BigBed {
    file: Indexed,
    score_column: Option<usize>,
}

impl BigBed {
    pub fn open(source: Source, settings: &Settings) -> Result<Self> {
        let file = Indexed::open(source)?;
        let score_column =
            settings.score_column.or((file.container.bed_columns > SCORE).then_some(SCORE));
        Ok(Self { file, score_column })
    }
}

impl Signal for BigBed {
    fn traits(&self) -> Traits {
        let columns = self.file.container.bed_columns;
        let has_scores = self.score_column.is_some();
        Traits {
            format: Format::BigBed,
            has_scores,
            has_strands: columns > STRAND,
            has_names: columns > NAME,
        }
    }

    fn read(self: Box<Self>, request: &Request, workers: &Workers) -> Result<Reading> {
        let decoder =
            Decoder { request: request.clone(), score_column: self.score_column.unwrap_or(SCORE) };
        // bigtools indexes a block by its last item's end, not the furthest, so its index hides
        // a long item from the regions that only that item reaches.
        let mut request = request.clone();
        if !self.file.container.has_extension {
            request.wanted = Arc::new(request.wanted.with_all_before());
        }
        self.file.read(&request, workers, move |file, block, content, batches| {
            decoder.decode(file, block, content, batches)
        })
    }
}

struct Decoder {
    request: Request,
    score_column: usize,
}

impl Decoder {
    fn decode(
        &self,
        file: &Indexed,
        block: &Block,
        content: &[u8],
        batches: &mut Vec<Batch>,
    ) -> Result<()> {
        let container = &file.container;
        let mut sieve = None;
        for item in Items::new(container, content) {
            let item = item?;
            let batch = file.batch_for(item.chromosome, block, batches)?;
            if item.span.start < batch.frontier {
                return Err(container.damaged("its records are out of order"));
            }
            batch.frontier = item.span.start;
            sieve.take_if(|(chromosome, _)| *chromosome != item.chromosome);
            let (_, sieve) = sieve.get_or_insert_with(|| {
                (item.chromosome, self.request.wanted.sieve(&batch.chromosome))
            });
            if !sieve.keeps(item.span.start, item.span.end) {
                continue;
            }
            let columns: SmallVec<[&[u8]; 12]> = item.columns().collect();
            let column = |index: usize| {
                let found = index.checked_sub(NAME).and_then(|index| columns.get(index).copied());
                found.ok_or_else(|| {
                    Error::data(format!("an item has no column {}; see --score-column", index + 1))
                })
            };
            let value = match self.request.value {
                Value::Score => column(self.score_column).and_then(cell::score),
                Value::Names => column(NAME).map(Record::fingerprint),
                _ => Ok(1.0),
            };
            let strand = column(STRAND)
                .ok()
                .filter(|_| container.bed_columns > STRAND)
                .and_then(cell::strand);
            let value = value.map_err(|error| error.in_file(&container.name))?;
            let record = Record::new(item.span.start, item.span.end, value)
                .on(strand.unwrap_or(Strand::Unknown));
            if record.counts() {
                batch.records.push(record);
            }
        }
        Ok(())
    }
}
