//! Which of the features' chromosomes go with which of a signal's.
//!
//! One annotation may spell a chromosome in two ways, so several of its names can go with one of
//! the signal's. A text signal reveals its names only as it is read.

use std::collections::HashMap;
use std::ops::Range;

use bstr::ByteSlice;

use crate::model::chromosome::ChromosomeMap;
use crate::model::feature::Feature;
use crate::model::{Chromosome, Label};
use crate::signal::track::far_apart;
use crate::support::error::{Error, Result, quote};
use crate::support::messages::{self, counted};

/// A message lists at most this many chromosomes.
const NAMES_SHOWN: usize = 4;

/// The features on one chromosome, in one spelling.
struct FeatureRun {
    features: Range<usize>,
    /// The signal's name for this chromosome, once it is known.
    signal_name: Option<Label>,
}

pub struct Pairing {
    runs: ChromosomeMap<FeatureRun>,
    /// The signal's first few names are kept for messages.
    signal_names: Vec<Label>,
}

impl Pairing {
    /// `listed` holds the chromosomes that the signal names before any record is read.
    pub fn new(features: &[Feature], listed: &[Chromosome]) -> Result<Self> {
        let mut runs = ChromosomeMap::default();
        let mut start = 0;
        for run in features.chunk_by(|left, right| left.chromosome == right.chromosome) {
            let features = start..start + run.len();
            start = features.end;
            runs.push(run[0].chromosome.clone(), FeatureRun { features, signal_name: None });
        }
        // Exact names are paired first, so that another spelling cannot take their features.
        for Chromosome { name, .. } in listed {
            if let Some(index) = runs.exact_match(name) {
                runs.value_mut(index).signal_name = Some(name.clone());
            }
        }
        let mut pairing = Self { runs, signal_names: Vec::new() };
        for chromosome in listed {
            pairing.pair(&chromosome.name)?;
        }
        Ok(pairing)
    }

    /// Pairs a chromosome of the signal with those of its spellings that have no partner yet.
    pub fn pair(&mut self, name: &Label) -> Result<()> {
        if self.signal_names.len() <= NAMES_SHOWN {
            self.signal_names.push(name.clone());
        }
        for index in self.runs.spellings(name).to_vec() {
            let spelling = self.runs.entries()[index].0.clone();
            let run = self.runs.value_mut(index);
            let partner = run.signal_name.get_or_insert_with(|| name.clone());
            if partner == name || *partner == spelling {
                continue;
            }
            if spelling == *name {
                return Err(far_apart(partner, name));
            }
            let [first, second, spelling] = [&*partner, name, &spelling].map(|name| quote(name));
            return Err(Error::data(format!(
                "the signal has both {first} and {second}, and {spelling} could be either; \
                 rename it"
            )));
        }
        Ok(())
    }

    /// The indices of the features that go with a chromosome of the signal.
    pub fn features_on(&self, name: &Label) -> Vec<usize> {
        let runs = self.runs.spellings(name).iter().map(|&index| &self.runs.entries()[index].1);
        let paired = runs.filter(|run| run.signal_name.as_ref() == Some(name));
        paired.flat_map(|run| run.features.clone()).collect()
    }

    /// Lists each of the features' chromosomes that the signal has, with the signal's name for it.
    pub fn partners(&self) -> impl Iterator<Item = (&Label, &Label)> {
        let runs = self.runs.entries().iter();
        runs.filter_map(|(spelling, run)| Some((spelling, run.signal_name.as_ref()?)))
    }

    /// Notes the first chromosome that the features spell in two ways and the signal in one. In a
    /// genome with a spike-in, those would be two chromosomes.
    pub fn note_shared_chromosome(&self, file: &str) {
        let mut spellings = HashMap::new();
        for (spelling, run) in self.runs.entries() {
            if let Some(name) = &run.signal_name
                && let Some(other) = spellings.insert(name, spelling)
            {
                let [first, second, name] = [other, spelling, name].map(|name| quote(name));
                return messages::note(format_args!(
                    "the features on both {first} and {second} take their signal from {name} in \
                     {file}"
                ));
            }
        }
    }

    /// The features on chromosomes that the signal lacks. It is an error if that is all of them,
    /// except in a shard.
    pub fn unpaired(&self, file: &str, is_shard: bool, is_noted: bool) -> Result<Vec<usize>> {
        let runs = self.runs.entries();
        let lacking: Vec<_> = runs.iter().filter(|(_, run)| run.signal_name.is_none()).collect();
        let names = first_few(lacking.iter().map(|(name, _)| name));
        if lacking.len() == runs.len() && !is_shard {
            return Err(Error::data(format!(
                "no chromosome in common: the signal has {}, and the features are on {names}; \
                 check that both use the same assembly, or rename the chromosomes",
                first_few(self.signal_names.iter())
            )));
        }
        let features: Vec<_> = lacking.iter().flat_map(|(_, run)| run.features.clone()).collect();
        if is_noted && !features.is_empty() {
            let count = counted(features.len(), "feature");
            messages::note(format_args!(
                "every bin is NA for {count} on chromosomes that {file} lacks: {names}"
            ));
        }
        Ok(features)
    }
}

fn first_few<'a>(mut names: impl Iterator<Item = &'a Label>) -> String {
    let mut shown: Vec<_> =
        names.by_ref().take(NAMES_SHOWN).map(|name| name.to_str_lossy()).collect();
    if names.next().is_some() {
        shown.push("...".into());
    }
    if shown.is_empty() { "none".into() } else { shown.join(", ") }
}
