//! How signals are read, and what their bins hold.

use crate::cli::{Arguments, Flag, Section};
use crate::input::source::Labelled;
use crate::model::LARGEST_POSITION;
use crate::signal::{self, Format};
use crate::stage::bin::{self, Missing, Track};
use crate::support::Choice;
use crate::support::error::{Error, Result};

const PROBE_WIDTH: Flag = Flag::new("probe-width", "BP", "Bases that an sgr probe covers")
    .short('w')
    .details("Without it, or with 0, a value holds up to the next position, and the last covers one base.")
    .common();
const FORMAT: Flag =
    Flag::new("signal-format", "FORMAT", "Do not tell the signals' format from their content")
        .one_of::<Format>()
        .details("Columns beyond those of the format are then passed over.");
const ONE_BASED: Flag =
    Flag::new("one-based", "", "Positions in sgr and density files count from 1");
const UNSORTED: Flag = Flag::new("unsorted", "", "Sort text signals in memory")
    .details("This takes 24 bytes for each record near a feature, or for every record of an sgr with no probe width.");
const MISSING: Flag = Flag::new("missing", "RULE", "Uncovered bases: skip (default) or zero")
    .one_of::<Missing>()
    .details("With zero, each gap in a bin becomes a probe of value 0.")
    .common();

pub const SECTION: Section =
    Section { title: "Signal", flags: &[&PROBE_WIDTH, &MISSING, &FORMAT, &ONE_BASED, &UNSORTED] };

pub fn bin_settings(arguments: &Arguments) -> Result<bin::Settings> {
    Ok(bin::Settings {
        geometry: super::geometry::geometry(arguments)?,
        missing: arguments.choice(&MISSING)?.unwrap_or_default(),
    })
}

pub fn settings(arguments: &Arguments) -> Result<signal::Settings> {
    Ok(signal::Settings {
        format: arguments.choice(&FORMAT)?,
        probe_width: arguments.integer(&PROBE_WIDTH, 0..=LARGEST_POSITION)?.unwrap_or(0),
        one_based: arguments.has(&ONE_BASED),
        unsorted: arguments.has(&UNSORTED),
    })
}

pub fn signals(inputs: Vec<Labelled>) -> Result<Vec<Labelled>> {
    if inputs.is_empty() {
        return Err(Error::usage("expected a signal file"));
    }
    super::refuse_shared_names(&inputs, "track", false)?;
    Ok(inputs)
}

/// Opens all signals at once, so that the last one's fault shows before the first one's sweep.
pub fn tracks(inputs: &[Labelled], settings: &signal::Settings) -> Result<Vec<Track>> {
    let tracks =
        inputs.iter().map(|input| Track::open(input, settings)).collect::<Result<Vec<_>>>()?;
    let limited: [(bool, &Flag, &[Format]); 2] = [
        (settings.probe_width > 0, &PROBE_WIDTH, &[Format::Sgr]),
        (settings.one_based, &ONE_BASED, &[Format::Sgr, Format::Density]),
    ];
    for (_, flag, formats) in limited.iter().filter(|(is_given, ..)| *is_given) {
        if !tracks.iter().any(|track| formats.contains(&track.signal.format())) {
            let (file, format) = (&tracks[0].file, tracks[0].signal.format().name());
            return Err(Error::usage(format!(
                "--{} does not apply to {file}, which is {format}; drop it",
                flag.long
            )));
        }
    }
    Ok(tracks)
}
