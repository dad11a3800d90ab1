//! Where the bins lie, and how a track's records go into them.

use std::ops::Range;
use std::sync::Arc;

use super::mask::MaskFile;
use crate::model::edges::{self, EdgeRule};
use crate::model::feature::Feature;
use crate::model::geometry::Geometry;
use crate::model::track::{RelativeStrand, TrackName};
use crate::model::{Bases, Offset};
use crate::signal::settings::ValueKind;
use crate::support::Choice;

/// Where the bins lie. All tracks of a run share this.
pub struct Placement {
    pub geometry: Geometry,
    pub edge_rule: Option<Arc<dyn EdgeRule>>,
    pub masks: Vec<MaskFile>,
    /// The features are only a part of the genome, so a signal may lack all their chromosomes.
    pub is_shard: bool,
}

impl Placement {
    pub fn unmasked(geometry: Geometry) -> Self {
        Self { geometry, edge_rule: None, masks: Vec::new(), is_shard: false }
    }

    /// The offsets that hold every base which a feature's bins read.
    pub fn reach(&self, feature: &Feature) -> Range<Offset> {
        match &self.edge_rule {
            Some(rule) => rule.reach(&self.geometry, feature),
            None => edges::reach(&self.geometry, feature),
        }
    }
}

/// How one track's records go into bins.
#[derive(Clone, Default)]
pub struct BinSettings {
    /// The default is zero for coverage, and skip for anything else.
    pub missing: Option<Missing>,
    pub assignment: Assignment,
    /// A feature that is longer than this with its flanks takes records by overlap, whatever the
    /// assignment says.
    pub overlap_if_longer_than: Option<Bases>,
    pub strand: StrandChoice,
    pub normalization: Option<Normalization>,
    /// Values are multiplied by this. The pipeline folds a normalization's total into it.
    pub scale: Option<f64>,
    /// The bases beyond a chromosome's ends are a gap like any other, and no bin is clipped.
    pub reads_beyond_ends: bool,
    /// The front end tells in its own words of the features whose chromosomes the signal lacks.
    pub leaves_unpaired_to_front_end: bool,
}

impl BinSettings {
    pub fn is_by_strand(&self) -> bool {
        self.strand != StrandChoice::All
    }

    /// Whether the bases that no record covers become probes of value 0.
    pub fn fills_gaps(&self, value: ValueKind) -> bool {
        let default = if value == ValueKind::Coverage { Missing::Zero } else { Missing::Skip };
        !value.is_count() && self.missing.unwrap_or(default) == Missing::Zero
    }

    /// Whether the settings make sense only for a count of reads, and not for their coverage.
    pub fn implies_count(&self) -> bool {
        self.assignment != Assignment::Overlap || self.normalization == Some(Normalization::Rpkm)
    }
}

/// What becomes of bases that no record covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    Skip,
    Zero,
}

impl Choice for Missing {
    const CHOICES: &'static [(&'static str, Self)] = &[("skip", Self::Skip), ("zero", Self::Zero)];
}

/// Which bins a record belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Assignment {
    #[default]
    Overlap,
    Within,
    Midpoint,
    FivePrime,
    ThreePrime,
}

impl Choice for Assignment {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("overlap", Self::Overlap),
        ("within", Self::Within),
        ("midpoint", Self::Midpoint),
        ("5p", Self::FivePrime),
        ("3p", Self::ThreePrime),
    ];
}

/// Which records count, by their strand relative to the feature's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StrandChoice {
    #[default]
    All,
    Sense,
    Antisense,
    /// The signal is split into a sense track and an antisense track.
    Both,
}

impl Choice for StrandChoice {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("all", Self::All),
        ("sense", Self::Sense),
        ("antisense", Self::Antisense),
        ("both", Self::Both),
    ];
}

/// Those of a signal's records that make one row for each feature.
pub struct StrandView {
    pub name: TrackName,
    /// `None` takes the records of both strands.
    pub strand: Option<RelativeStrand>,
}

impl StrandChoice {
    pub fn views(self, label: &[u8]) -> Vec<StrandView> {
        let whole = |strand| vec![StrandView { name: TrackName::new(label, None), strand }];
        match self {
            Self::All => whole(None),
            Self::Sense => whole(Some(RelativeStrand::Sense)),
            Self::Antisense => whole(Some(RelativeStrand::Antisense)),
            Self::Both => [Some(RelativeStrand::Sense), Some(RelativeStrand::Antisense)]
                .map(|strand| StrandView { name: TrackName::new(label, strand), strand })
                .into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Normalization {
    /// Per million records.
    Rpm,
    /// Per million records and per kilobase of bin.
    Rpkm,
}

impl Choice for Normalization {
    const CHOICES: &'static [(&'static str, Self)] = &[("rpm", Self::Rpm), ("rpkm", Self::Rpkm)];
}
