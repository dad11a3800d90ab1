//! The four stages in one process, with no text between them.

use std::process::ExitCode;

use aggtools::cli::binning::{Binning, Prepared, PreparedTrack, reopen_unsorted};
use aggtools::cli::{Arguments, Flag, Program, Section, options};
use aggtools::input::location::{Labelled, Location};
use aggtools::model::row::{Matrix, RowKey};
use aggtools::output::{self, Output};
use aggtools::signal::{self, track::Track};
use aggtools::stage::bin::{Binner, Rows};
use aggtools::stage::orient::orient;
use aggtools::stage::reduce::{self, Reducer};
use aggtools::stage::summarize::Summarizer;
use aggtools::stream::{bins, cells, summary};
use aggtools::support::error::{Error, Result};

const ANNOTATION: Flag =
    Flag::new("annotation", "[LABEL=]FILE", "An annotation; give it again for each group")
        .short('a')
        .details("All operands are then signals.")
        .repeated();
const MATRIX: Flag = Flag::new("matrix", "FILE", "Keep the reduced rows too")
    .details("They are what agg-reduce would write.")
    .common();

static PROGRAM: Program = Program {
    name: "agg-profile",
    purpose: "average signals around annotations, in one process",
    operands: "[LABEL=]ANNOTATION [LABEL=]SIGNAL...",
    example: "agg-profile -r 2000 -n 40 -m 100 --mean genes.bed chip.bw",
    sections: &[
        options::geometry::SECTION,
        options::orient::SECTION,
        options::selection::SECTION,
        options::signal::BINS_SECTION,
        options::tracks::SECTION,
        options::signal::SECTION,
        options::reads::SECTION,
        options::reduce::FUSED_SECTION,
        options::summarize::FUSED_SECTION,
        Section { title: "Files", flags: &[&ANNOTATION, &MATRIX] },
        options::RUNNING,
    ],
    writes_stream: false,
};

fn main() -> ExitCode {
    PROGRAM.run(run)
}

fn run(arguments: &Arguments) -> Result<()> {
    let orienting = options::orient::settings(arguments)?;
    let reducing = options::reduce::settings(arguments)?;
    let summarizing = options::summarize::settings(arguments)?;
    let workers = options::workers(arguments)?;
    let (annotations, signals) = inputs(arguments)?;
    let mut binning = Binning::new(arguments, signals)?;
    binning.sorts_if_needed = true;
    let mut output = options::output(arguments, &binning.locations(&annotations))?;
    let mut matrix = matrix_output(arguments, &binning.locations(&annotations))?;

    let features = orient(&annotations, &orienting)?;
    let reading = binning.reading.clone();
    let Prepared { binner, header, tracks } = binning.prepare(arguments, features, &workers)?;
    let geometry = binner.settings().geometry.clone();
    matrix.iter_mut().try_for_each(|matrix| matrix.write(header.as_bytes()))?;
    let mut fused = Fused { binner, reducing, summarizer: Summarizer::new(summarizing), matrix };
    tracks.into_iter().try_for_each(|track| fused.add_in_any_order(track, &reading))?;

    let profiles = fused.summarizer.finish(&workers)?;
    fused.matrix.map(Output::finish).transpose()?;
    let numbers: Vec<_> = geometry.bin_numbers().collect();
    output.write(&summary::text(&profiles, &numbers, Some(&geometry), summarizing.full))?;
    output.finish()
}

fn inputs(arguments: &Arguments) -> Result<(Vec<Labelled>, Vec<Labelled>)> {
    let (mut annotations, mut signals) = (arguments.inputs_of(&ANNOTATION), arguments.inputs());
    if annotations.is_empty() {
        if signals.is_empty() {
            return Err(Error::usage("expected an annotation and then a signal"));
        }
        annotations.push(signals.remove(0));
    }
    Ok((options::orient::annotations(annotations)?, signals))
}

fn matrix_output(arguments: &Arguments, inputs: &[&Location]) -> Result<Option<Output>> {
    let Some(path) = arguments.path(&MATRIX) else { return Ok(None) };
    if output::is_same_place(Some(path), arguments.path(&options::OUTPUT)) {
        return Err(Error::usage("the matrix and the profile go to one place; give -o another"));
    }
    Output::create(Some(path), inputs)?.rewindable().map(Some)
}

struct Fused {
    binner: Binner,
    reducing: reduce::Settings,
    summarizer: Summarizer,
    matrix: Option<Output>,
}

impl Fused {
    /// A file that turns out to be unsorted is read again, and sorted in memory.
    fn add_in_any_order(
        &mut self,
        prepared: PreparedTrack,
        reading: &signal::settings::Settings,
    ) -> Result<()> {
        let checkpoint = self.matrix.as_mut().map(Output::checkpoint).transpose()?;
        let Err(error) = self.add(prepared.track, prepared.factor) else { return Ok(()) };
        let track = reopen_unsorted(error, &prepared.recipe, reading)?;
        for (label, _) in self.binner.settings().sense.views(&track.label) {
            self.summarizer.forget(&label);
        }
        self.matrix.iter_mut().zip(checkpoint).try_for_each(|(matrix, at)| matrix.rewind(at))?;
        self.add(track, prepared.factor)
    }

    fn add(&mut self, track: Track, factor: f64) -> Result<()> {
        let (reducing, with_text) = (self.reducing, self.matrix.is_some());
        let work = move |rows| reduce(rows, reducing, with_text);
        self.binner.run(track, factor, work, |(matrix, text)| {
            self.summarizer.add(&matrix);
            self.matrix.iter_mut().try_for_each(|output| output.write(&text))
        })
    }
}

fn reduce(rows: Rows, settings: reduce::Settings, with_text: bool) -> (Matrix, Vec<u8>) {
    let mut reducer = Reducer::new(settings);
    let mut matrix = Matrix { keys: Vec::new(), values: Vec::with_capacity(rows.cells()) };
    let mut text = Vec::new();
    rows.for_each(|feature, track, row| {
        let first = matrix.values.len();
        reducer.reduce(row, &mut matrix.values);
        matrix.keys.push(RowKey {
            track: track.clone(),
            group: feature.group.clone(),
            row: feature.row,
        });
        if with_text {
            bins::write_key(&mut text, feature, track);
            cells::write_values(&mut text, &matrix.values[first..]);
        }
    });
    (matrix, text)
}
