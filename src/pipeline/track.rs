//! A track over the course of a run, in which its files may be read several times.

use std::collections::HashMap;

use super::spec::{TrackSettings, TrackSpec};
use crate::model::contents::{Quantity, TrackContents, ValueUnit};
use crate::model::track::TrackName;
use crate::model::{Chromosome, Label};
use crate::signal::format::SignalKind;
use crate::signal::settings::{ReadSettings, ValueKind};
use crate::signal::track::{Found, SignalFile, SignalInput, Track};
use crate::stage::bin::SweepOutcome;
use crate::stage::bin::settings::Normalization;
use crate::stage::shard_options;
use crate::support::Choice;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::messages;
use crate::support::workers::Workers;

pub struct RunTrack {
    /// The run amends this as it learns the kind of signal, its total, and whether it is sorted.
    pub spec: TrackSpec,
    /// A pass over the records uses this up, and the next pass opens the files again.
    pub open: Option<Track>,
    pub contents: TrackContents,
    file_names: String,
    has_reads: bool,
    /// The number of records that the values are normalized by, once they have been counted.
    pub total: Option<u64>,
    /// The signal's chromosome for each of the features' names, as the last sweep paired them.
    pub partners: HashMap<Label, Chromosome>,
    /// A text file that turns out to be unsorted may be read again.
    pub may_restart: bool,
}

impl RunTrack {
    pub fn open(mut spec: TrackSpec) -> Result<Self> {
        let files = open_files(&spec, spec.settings.binning.normalization.is_some())?;
        let kind = files[0].contents.format.kind();
        if let Some((_, measure)) = spec.measure_by_kind.iter().find(|(other, _)| *other == kind) {
            let TrackSettings { reading, binning, reducing } = &mut spec.settings;
            reading.value = Some(measure.value);
            binning.assignment = measure.assignment;
            binning.overlap_if_longer_than = measure.overlap_if_longer_than;
            reducing.weight = Some(measure.weight);
        }
        let track = pool(&spec, files)?;
        Ok(Self {
            contents: contents_of(&track, &spec.settings),
            file_names: track.file_names(),
            has_reads: kind == SignalKind::Reads,
            spec,
            open: Some(track),
            total: None,
            partners: HashMap::new(),
            may_restart: true,
        })
    }

    /// Changes the settings that apply after the records have been read, and keeps the files open.
    pub fn amend(&mut self, change: impl Fn(&mut ReadSettings)) -> Result<()> {
        change(&mut self.spec.settings.reading);
        if let Some(track) = self.open.take() {
            let track = pool(&self.spec, track.files)?;
            self.contents = contents_of(&track, &self.spec.settings);
            self.open = Some(track);
        }
        Ok(())
    }

    /// The names under which its rows appear.
    pub fn names(&self) -> Vec<TrackName> {
        let views = self.spec.settings.binning.strand.views(&self.spec.label);
        views.into_iter().map(|view| view.name).collect()
    }

    /// What its rows hold once they are reduced.
    pub fn reduced_contents(&self) -> TrackContents {
        let method = self.spec.settings.reducing.method.unwrap_or_default();
        TrackContents { reduced_by: Some(method.name().into()), ..self.contents.clone() }
    }

    /// Its options of binning, as a shard records them. This must be asked before the first pass.
    pub fn shard_options(&self) -> Vec<String> {
        // The reduce stage records its own options.
        let TrackSettings { reading, binning, reducing: _ } = &self.spec.settings;
        let list = |track| shard_options::of_track(track, reading, binning);
        self.open.as_ref().map(list).unwrap_or_default()
    }

    /// Counts the records and scales the track to a million of them, if it is to be normalized and
    /// that has not been done yet.
    pub fn normalize(&mut self, workers: &Workers) -> Result<()> {
        if !self.awaits_total() {
            return Ok(());
        }
        let (total, track) =
            self.pass(|mut track, _, _| Ok((track.count_records(workers)?, track)))?;
        if total == 0 {
            let problem = "no record passes the filters, so there is no total to normalize by";
            return Err(Error::data(problem).in_file(track.file_names()));
        }
        let scale = &mut self.spec.settings.binning.scale;
        *scale = Some(scale.unwrap_or(1.0) * (1e6 / total as f64));
        (self.total, self.open) = (Some(total), Some(track));
        Ok(())
    }

    /// Runs one pass over the records. If a text file turns out to be unsorted, the pass is run
    /// again with the file sorted in memory, as all later passes are too.
    pub fn pass<T>(
        &mut self,
        mut pass: impl FnMut(Track, &TrackSettings, Attempt) -> Result<T>,
    ) -> Result<T> {
        let track = self.open.take().map_or_else(|| self.reopen(), Ok)?;
        match pass(track, &self.spec.settings, Attempt::First) {
            Err(error) if error.kind == ErrorKind::Unsorted && self.can_restart() => {
                self.spec.settings.reading.sort_in_memory = true;
                let track = self.reopen()?;
                let files = track.file_names();
                messages::note(format_args!("{files} is not sorted; sorting it in memory"));
                pass(track, &self.spec.settings, Attempt::AfterSorting)
            }
            outcome => outcome,
        }
    }

    /// Takes the outcome of the sweep over the features. Fails if the filters left no record in the
    /// whole genome; a signal may well have none near the features.
    pub fn finish_sweep(&mut self, outcome: SweepOutcome, workers: &Workers) -> Result<()> {
        self.partners = outcome.partners;
        let has_filters = self.has_reads || self.spec.settings.reading.lengths().is_some();
        let mut found = outcome.found;
        if found == Found::Records || !has_filters {
            return Ok(());
        }
        let can_be_read_again = self.can_be_read_again();
        if can_be_read_again {
            let _quiet = messages::Quiet::start();
            found = self.pass(|track, _, _| track.find_any_record(workers))?;
        }
        let files = &self.file_names;
        match found {
            Found::Records => {}
            // A reader of reads hands one on wherever it lies, so even a pipe has shown them all.
            Found::OnlyLeftOut if can_be_read_again || self.has_reads => {
                let problem = "the filters left out every record";
                let remedy = if self.has_reads {
                    "loosen --min-mapq, the flags or the limits on fragment length"
                } else {
                    "loosen --min-fragment or --max-fragment"
                };
                return Err(Error::data(problem).with_hint(remedy).in_file(files));
            }
            Found::Nothing if self.has_reads => {
                messages::note(format_args!("{files} has no mapped reads"));
            }
            Found::Nothing | Found::OnlyLeftOut => messages::note(format_args!(
                "{files} has no record near the features that passes the filters"
            )),
        }
        Ok(())
    }

    fn can_restart(&self) -> bool {
        self.may_restart && self.can_be_read_again()
    }

    fn can_be_read_again(&self) -> bool {
        let mut locations = self.spec.inputs.iter().filter_map(SignalInput::location);
        locations.all(|location| location.can_be_read_again())
    }

    fn awaits_total(&self) -> bool {
        self.spec.settings.binning.normalization.is_some() && self.total.is_none()
    }

    fn reopen(&self) -> Result<Track> {
        pool(&self.spec, open_files(&self.spec, self.awaits_total())?)
    }
}

#[derive(PartialEq)]
pub enum Attempt {
    First,
    /// Whatever the first attempt produced must be thrown away.
    AfterSorting,
}

fn open_files(spec: &TrackSpec, will_be_counted: bool) -> Result<Vec<SignalFile>> {
    let open = |input| SignalFile::open(input, &spec.settings.reading, will_be_counted);
    spec.inputs.iter().map(open).collect()
}

fn pool(spec: &TrackSpec, files: Vec<SignalFile>) -> Result<Track> {
    let TrackSettings { reading, binning, .. } = &spec.settings;
    Track::new(spec.label.clone(), files, reading, binning.implies_count())
}

fn contents_of(track: &Track, settings: &TrackSettings) -> TrackContents {
    let TrackSettings { reading, binning, .. } = settings;
    let records = match track.files[0].contents.format.kind() {
        SignalKind::Reads if reading.reads.as_fragments => ValueUnit::Fragments,
        SignalKind::Reads => ValueUnit::Reads,
        _ => ValueUnit::Items,
    };
    let (quantity, unit) = match track.value {
        ValueKind::Score => (Quantity::Score, None),
        ValueKind::Length => (Quantity::Length, Some(ValueUnit::Bases)),
        ValueKind::Coverage => (Quantity::Depth, Some(records)),
        ValueKind::Count => (Quantity::Count, Some(records)),
        ValueKind::Names => (Quantity::Count, Some(ValueUnit::Names)),
    };
    let normalized_unit = binning.normalization.map(|normalization| match normalization {
        Normalization::Rpm => ValueUnit::Rpm,
        Normalization::Rpkm => ValueUnit::Rpkm,
    });
    TrackContents {
        label: track.label.clone(),
        quantity,
        unit: normalized_unit.or(unit),
        scale: binning.scale.filter(|factor| *factor != 1.0),
        fills_gaps: binning.fills_gaps(track.value),
        reduced_by: None,
    }
}
