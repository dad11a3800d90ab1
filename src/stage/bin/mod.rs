//! Features and a signal into the probes of each bin.
//!
//! [`sweep`] walks a signal and the features together, once, with [`names`] pairing their
//! chromosomes and [`held`] keeping the records still needed. It hands runs of features to
//! threads as [`Rows`], which [`fill`] turns into cells.

mod fill;
mod held;
mod names;
mod rows;
mod sweep;

use std::sync::Arc;

pub use rows::Rows;

use crate::input::source::Labelled;
use crate::model::feature::{Axis, Feature};
use crate::model::geometry::Geometry;
use crate::model::{Label, Span};
use crate::signal::{self, Format, Signal, Wanted};
use crate::support::Choice;
use crate::support::error::Result;
use crate::support::messages::{self, counted};
use crate::support::workers::Workers;

/// What bases that no record covers count as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Missing {
    #[default]
    Skip,
    Zero,
}

impl Choice for Missing {
    const CHOICES: &'static [(&'static str, Self)] = &[("skip", Self::Skip), ("zero", Self::Zero)];
}

pub struct Settings {
    pub geometry: Geometry,
    pub missing: Missing,
}

pub struct Track {
    pub label: Label,
    /// For messages.
    pub file: String,
    pub signal: Box<dyn Signal>,
}

impl Track {
    pub fn open(input: &Labelled, settings: &signal::Settings) -> Result<Self> {
        let signal = signal::open(&input.location, settings)?;
        Ok(Self { label: input.label_or_stem(), file: input.location.name(), signal })
    }
}

/// What every track's sweep, and every thread, shares.
struct Plan {
    /// By chromosome and start.
    features: Vec<Feature>,
    /// The stretch of genome that each feature's bins read.
    windows: Vec<Span>,
    settings: Settings,
}

pub struct Binner {
    plan: Arc<Plan>,
    wanted: Arc<Wanted>,
    workers: Workers,
}

impl Binner {
    /// The features must be sorted, as [`super::orient::orient`] leaves them.
    pub fn new(features: Vec<Feature>, settings: Settings, workers: &Workers) -> Self {
        note_misfits(&features, &settings.geometry);
        let window = |feature: &Feature| {
            let (axis, reach) =
                (Axis::new(feature), settings.geometry.reach(feature.length(), feature.anchor));
            axis.on_genome(axis.place(reach.start, reach.end))
        };
        let windows: Vec<_> = features.iter().map(window).collect();
        let chromosomes = features.iter().map(|feature| &feature.chromosome[..]);
        let wanted = Arc::new(Wanted::new(chromosomes.zip(windows.iter().cloned())));
        Self {
            plan: Arc::new(Plan { features, windows, settings }),
            wanted,
            workers: workers.clone(),
        }
    }

    /// Runs `work` on the threads, and gives its results to `take` in order: by the signal's
    /// chromosomes, then by start.
    pub fn run<T: Send + 'static>(
        &self,
        track: Track,
        work: impl Fn(Rows) -> T + Send + Sync + 'static,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let Track { label, file, signal } = track;
        let counts = signal.format() == Format::Density;
        let reading = signal.read(&self.wanted, &self.workers)?;
        let jobs = sweep::Sweep::new(Arc::clone(&self.plan), reading, file)?;
        let plan = Arc::clone(&self.plan);
        let results =
            self.workers.map(jobs, move |job| Ok(work(Rows::new(&plan, &label, counts, job))));
        results.into_iter().try_for_each(|result| take(result?))
    }
}

fn note_misfits(features: &[Feature], geometry: &Geometry) {
    let too_short =
        features.iter().filter(|feature| geometry.is_too_short(feature.length())).count();
    if too_short > 0 {
        let features = counted(too_short, "feature");
        messages::note(format_args!(
            "the unscaled ends leave no body in {features}, whose inner bins are NA"
        ));
    }
    if geometry.body_bins > 0 && features.iter().any(|feature| feature.anchor != 0) {
        messages::note("anchors play no part with --body-bins: the bins run from end to end");
    }
}
