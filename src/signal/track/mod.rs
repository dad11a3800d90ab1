//! One or more signal files as one stream of the records that bins hold.
//!
//! ```text
//! file -> shape -+
//! file -> shape -+-> pool -> depth -> order
//! ```

mod depth;
mod order;
mod pool;
mod shape;

use std::iter;
use std::sync::Arc;

use self::shape::Shaper;
use super::settings::{Settings, Value};
use super::{Batch, Batches, Reading, Record, Request, Signal, Traits};
use crate::input::location::Location;
use crate::input::source::Source;
use crate::model::feature::Strand;
use crate::model::regions::Regions;
use crate::model::{Label, Position};
use crate::support::Choice;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::messages;
use crate::support::workers::Workers;

/// The files of a track, before they are opened.
#[derive(Clone)]
pub struct Recipe {
    pub label: Label,
    /// Each with the strand that all its records are on, if the user or a BigWigSet says.
    pub files: Vec<(Location, Strand)>,
}

pub struct Track {
    pub label: Label,
    pub value: Value,
    pub members: Vec<Member>,
    settings: Settings,
}

pub struct Member {
    pub file: String,
    pub traits: Traits,
    pub strand: Strand,
    signal: Box<dyn Signal>,
    /// The same again, for the pass that counts.
    spare: Option<Box<dyn Signal>>,
}

impl Track {
    pub fn open(recipe: &Recipe, settings: &Settings) -> Result<Self> {
        let members =
            recipe.files.iter().map(|(location, strand)| Member::open(location, *strand, settings));
        Self::pooling(recipe.label.clone(), members.collect::<Result<_>>()?, settings)
    }

    /// Of at least one member.
    pub fn pooling(label: Label, members: Vec<Member>, settings: &Settings) -> Result<Self> {
        if members.len() > u16::MAX.into() {
            return Err(Error::usage("over 65535 files in one track; merge some first"));
        }
        let usual_of = |member: &Member| match member.traits.usual_value() {
            Value::Coverage if settings.counts_by_default => Value::Count,
            value => value,
        };
        let usual = usual_of(&members[0]);
        if let Some(other) =
            members.iter().find(|it| usual_of(it) != usual).filter(|_| settings.value.is_none())
        {
            let (first, second) = (usual.name(), usual_of(other).name());
            let problem =
                format!("{} gives a {first} and {} a {second}", members[0].file, other.file);
            return Err(Error::usage(problem).with_hint("to pool them, give --value"));
        }
        let value = settings.value.unwrap_or(usual);
        Ok(Self { label, value, members, settings: settings.clone() })
    }

    /// For messages.
    pub fn files(&self) -> String {
        self.members.iter().map(|member| member.file.as_str()).collect::<Vec<_>>().join(" and ")
    }

    /// The strand that each file's records end up on.
    pub fn strands(&self) -> Vec<Strand> {
        let strand = |member: &Member| {
            if self.settings.is_reversed { member.strand.opposite() } else { member.strand }
        };
        self.members.iter().map(strand).collect()
    }

    /// All records that pass the filters, on either strand. `None` unless the settings ask for it.
    pub fn count(&mut self, workers: &Workers) -> Result<Option<u64>> {
        let request = Request {
            wanted: Arc::new(Regions::everywhere()),
            value: Value::Count,
            in_pieces: false,
        };
        let mut total = 0;
        for member in &mut self.members {
            let Some(signal) = member.spare.take() else { return Ok(None) };
            let is_counted = shape::length_filter(member.traits, &self.settings);
            for batch in signal.read(&request, workers)?.batches {
                total += batch?.records.iter().filter(|record| is_counted(record)).count() as u64;
            }
        }
        Ok(Some(total))
    }

    /// Records by ascending start. For a count, a record's value is how many it stands for.
    pub fn read(self, wanted: &Arc<Regions>, workers: &Workers) -> Result<Reading> {
        let Self { value, members, settings, .. } = self;
        let wanted = match settings.shift.abs() + settings.extend {
            0 => Arc::clone(wanted),
            reach => Arc::new(wanted.widened(reach)),
        };
        let request =
            Request { wanted, value, in_pieces: value == Value::Coverage && settings.extend == 0 };
        let is_in_order = match value {
            Value::Score => members.len() == 1 && settings.shift == 0 && settings.extend == 0,
            Value::Coverage => !settings.by_strand,
            _ => false,
        };
        let readings = members.into_iter().zip(0..).map(|(member, number)| {
            let shaper = Shaper::new(&member, number, value, &settings);
            let reading = member.signal.read(&request, workers)?;
            Ok((member.file, Reading { batches: shaper.apply(reading.batches), ..reading }))
        });
        let Reading { chromosomes, mut batches } = pool::pool(readings.collect::<Result<_>>()?)?;
        if value == Value::Coverage {
            batches = delayed(batches, depth::Depth::new(settings.by_strand));
        }
        if !is_in_order {
            batches = delayed(batches, order::Order::new(value == Value::Count));
        }
        Ok(Reading { chromosomes, batches })
    }
}

impl Member {
    /// A signal that is no file. `name` is for messages.
    pub fn of(name: String, signal: impl Signal + Clone + 'static, settings: &Settings) -> Self {
        let spare = settings.needs_total.then(|| Box::new(signal.clone()) as Box<dyn Signal>);
        let (traits, strand) = (signal.traits(), Strand::Unknown);
        Self { file: name, traits, strand, signal: Box::new(signal), spare }
    }

    pub fn open(location: &Location, strand: Strand, settings: &Settings) -> Result<Self> {
        let (mut source, mut spare) = (Source::open(location)?, None);
        if settings.needs_total {
            let [first, second] = source.twice()?;
            (source, spare) = (first, Some(super::open(second, settings)?));
        }
        let signal = super::open(source, settings)?;
        let mut traits = signal.traits();
        traits.has_strands |= strand != Strand::Unknown;
        Ok(Self { file: location.name(), traits, strand, signal, spare })
    }
}

/// The track again, to be sorted in memory, if that would mend the error.
pub fn reopen_unsorted(error: Error, recipe: &Recipe, reading: &Settings) -> Result<Track> {
    if error.kind != ErrorKind::Unsorted
        || !recipe.files.iter().all(|(location, _)| location.can_be_read_again())
    {
        return Err(error);
    }
    let track = Track::open(recipe, &Settings { unsorted: true, ..reading.clone() })?;
    messages::note(format_args!("{} is not sorted; sorting it in memory", track.files()));
    Ok(track)
}

/// A step that holds records back until no earlier one can come.
trait Delay: 'static {
    /// Gives what is now final, and a new frontier. At a chromosome's end the frontier is
    /// `Position::MAX`, and everything must come out.
    fn pass(&mut self, records: Vec<Record>, frontier: Position) -> (Vec<Record>, Position);
}

fn delayed(batches: Batches, mut step: impl Delay) -> Batches {
    let mut batches = batches.peekable();
    Box::new(iter::from_fn(move || {
        Some(batches.next()?.map(|Batch { chromosome, records, frontier }| {
            let goes_on = batches.peek().is_some_and(|next| {
                next.as_ref().map_or(true, |next| next.chromosome == chromosome)
            });
            let (records, frontier) =
                step.pass(records, if goes_on { frontier } else { Position::MAX });
            Batch { chromosome, records, frontier }
        }))
    }))
}
