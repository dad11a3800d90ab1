//! Reads reduced rows, and writes their profiles.

use super::FilterSpec;
use crate::input::lines::Chunk;
use crate::input::source::Source;
use crate::model::profile::Caption;
use crate::model::row::Matrix;
use crate::output::Output;
use crate::stage::summarize::compare::Design;
use crate::stage::summarize::flat::note_flat_profiles;
use crate::stage::summarize::{Summarizer, SummarySettings, caption};
use crate::stream::bins::Row;
use crate::stream::bins_reader::{BinsReader, ChunkParser};
use crate::stream::consistency::ShardsNeeded;
use crate::stream::description::Description;
use crate::stream::{cells, summary};
use crate::support::error::Result;
use crate::support::workers::Workers;

/// A value and its tab take about this many bytes.
const BYTES_IN_A_CELL: usize = 6;

pub fn summarize(
    spec: &FilterSpec,
    settings: SummarySettings,
    design: &Design,
    needed: ShardsNeeded,
) -> Result<()> {
    let workers = Workers::with_threads(spec.threads);
    let mut output = Output::create(spec.output.as_deref(), &[&spec.input])?;
    let reader = BinsReader::new(Source::open_local(&spec.input)?)?;

    let mut summarizer = Summarizer::new(settings);
    let new_parser = |chunk: &Chunk| {
        let values = Vec::with_capacity(chunk.bytes.len() / BYTES_IN_A_CELL);
        ParsedChunk {
            matrix: Matrix { keys: Vec::new(), values },
            description: Description::default(),
        }
    };
    let mut description = Description::default();
    let stream = reader.read(&workers, needed, new_parser, |chunk| {
        description.add(chunk.description);
        summarizer.add(&chunk.matrix)
    })?;

    let profiles =
        stream.shards.sort_by_track_order(summarizer.finish(&workers)?, |profile| &profile.track);
    note_flat_profiles(&profiles, settings.method, &description.contents);
    let tracks = profiles.iter().map(|profile| &profile.track);
    let in_bins = caption::bin_contents(tracks, &description.contents);
    let measure = caption::profile_measure(settings.method, &in_bins, design.control.as_ref());
    let caption =
        Caption { measure: Some(measure.as_bytes().into()), anchor: description.anchor() };
    let profiles = design.check_and_apply(profiles)?;
    let (geometry, bin_numbers) = (stream.geometry.as_ref(), stream.bin_numbers());
    let caption = settings.with_captions.then_some(&caption);
    output.write(&summary::text(&profiles, &bin_numbers, geometry, caption, settings.full))?;
    output.finish()
}

struct ParsedChunk {
    matrix: Matrix,
    description: Description,
}

impl ChunkParser for ParsedChunk {
    fn row(&mut self, row: Row) -> Result<usize> {
        let Matrix { keys, values } = &mut self.matrix;
        let before = values.len();
        cells::read_values(row.cells, values)?;
        keys.push(row.key);
        Ok(values.len() - before)
    }

    fn header(&mut self, line: &[u8]) {
        self.description.read(line);
    }
}
