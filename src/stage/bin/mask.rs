//! The regions of `--mask` and `--avoid`, and which of them a feature's bins must leave out.
//!
//! A mask's chromosomes are matched with the signal's, as the features' are. Only the signal can
//! tell whether `X` and `chrX` are one chromosome, because a shard may have features on just one.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::model::chromosome::ChromosomeMap;
use crate::model::feature::{Feature, Strand};
use crate::model::{Label, Position, Span};
use crate::signal::track::far_apart;
use crate::support::Choice;
use crate::support::error::{Error, Result, quote};
use crate::support::messages;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MaskKind {
    /// No bin holds these bases.
    Mask,
    /// These bases are masked too, except within each feature and its own gene.
    Avoid,
}

impl Choice for MaskKind {
    const CHOICES: &'static [(&'static str, Self)] =
        &[("mask", Self::Mask), ("avoid", Self::Avoid)];
}

/// The names by which a feature can show that it is a part of one of a file's regions.
#[derive(Default)]
pub struct GeneNames {
    /// The regions' own names tell genes apart, which a name such as `peak` on all would not.
    pub are_meaningful: bool,
    /// The spans of the genes that have a transcript of each name. There are none if the file does
    /// not say which gene that is.
    pub transcripts: HashMap<Label, Vec<Span>>,
    /// The names and spans of exons, CDSs and the like.
    pub pieces: HashSet<(Label, Span)>,
    /// The names of the one-base features, such as TSSs, whose gene only their position can show.
    pub sites: HashSet<Label>,
    /// The spans of the transcripts that start or end at each base of a chromosome.
    pub transcript_ends: HashMap<(Label, Position), Vec<(Strand, Span)>>,
}

impl GeneNames {
    fn stated_genes(&self, feature: &Feature) -> Option<&Vec<Span>> {
        self.transcripts.get(&feature.name).filter(|genes| !genes.is_empty())
    }

    fn is_site(&self, feature: &Feature) -> bool {
        feature.end - feature.start == 1 && self.sites.contains(&feature.name)
    }

    /// Such a part is taken to belong to the shortest region that holds it.
    fn is_part_of_unstated_gene(&self, feature: &Feature) -> bool {
        match self.transcripts.get(&feature.name) {
            Some(genes) => genes.is_empty(),
            None => self.pieces.contains(&(feature.name.clone(), feature.start..feature.end)),
        }
    }
}

pub struct MaskFile {
    name: String,
    pub kind: MaskKind,
    chromosomes: ChromosomeMap<Arc<ChromosomeMask>>,
}

/// The regions that one file has under one name of a chromosome.
pub struct ChromosomeMask {
    kind: MaskKind,
    chromosome: Label,
    gene_names: Arc<GeneNames>,
    /// The regions are in order of their start.
    regions: Vec<Region>,
}

pub struct Region {
    pub span: Span,
    pub strand: Strand,
    pub name: Label,
    /// The furthest end of this region and all before it, which ascends even where regions nest.
    reach: Position,
}

impl Region {
    fn holds(&self, feature: &Feature) -> bool {
        feature.strand != Strand::Unknown
            && self.strand == feature.strand
            && (self.span.start <= feature.start && feature.end <= self.span.end)
    }
}

impl MaskFile {
    /// The regions must be sorted by [`Feature::sort_key`].
    pub fn new(name: String, kind: MaskKind, regions: &[Feature], gene_names: GeneNames) -> Self {
        let gene_names = Arc::new(gene_names);
        let chromosome = |run: &[Feature]| {
            let mut reach = 0;
            let regions = run.iter().map(|Feature { start, end, strand, name, .. }| {
                reach = reach.max(*end);
                Region { span: *start..*end, strand: *strand, name: name.clone(), reach }
            });
            let (regions, gene_names) = (regions.collect(), Arc::clone(&gene_names));
            let chromosome = run[0].chromosome.clone();
            (chromosome.clone(), Arc::new(ChromosomeMask { kind, chromosome, gene_names, regions }))
        };
        let runs = regions.chunk_by(|left, right| left.chromosome == right.chromosome);
        Self { name, kind, chromosomes: runs.map(chromosome).collect() }
    }

    /// Whether the file has this chromosome, in any spelling.
    pub fn has_chromosome(&self, name: &[u8]) -> bool {
        !self.chromosomes.spellings(name).is_empty()
    }

    /// The regions on the feature's strand that hold the whole of it.
    pub fn regions_around(&self, feature: &Feature) -> Vec<&Region> {
        self.regions_where(feature, |_, region| region.holds(feature))
    }

    /// The regions that could be the feature's own gene.
    pub fn genes_of(&self, feature: &Feature) -> Vec<&Region> {
        self.regions_where(feature, |mask, region| mask.is_gene_of(region, feature))
    }

    fn regions_where(
        &self,
        feature: &Feature,
        test: impl Fn(&ChromosomeMask, &Region) -> bool,
    ) -> Vec<&Region> {
        let span = feature.start..feature.end;
        let mut regions = Vec::new();
        for &index in self.chromosomes.spellings(&feature.chromosome).iter() {
            let mask = &self.chromosomes.entries()[index].1;
            regions.extend(mask.overlapping(&span).filter(|region| test(mask, region)));
        }
        regions
    }

    /// Whether the feature is a part of a gene, and several regions could be that gene.
    pub fn is_gene_in_doubt(&self, feature: &Feature) -> bool {
        let first = self.chromosomes.entries().first();
        let is_placed_by_position = first.is_some_and(|(_, mask)| {
            mask.gene_names.is_part_of_unstated_gene(feature) || mask.gene_names.is_site(feature)
        });
        is_placed_by_position && self.genes_of(feature).len() > 1
    }

    /// Each region with the name of its chromosome.
    pub fn regions(&self) -> impl Iterator<Item = (&Label, &Region)> {
        let chromosomes = self.chromosomes.entries().iter();
        chromosomes.flat_map(|(name, mask)| mask.regions.iter().map(move |region| (name, region)))
    }
}

impl ChromosomeMask {
    fn overlapping(&self, window: &Span) -> impl Iterator<Item = &Region> {
        let first = self.regions.partition_point(|region| region.reach <= window.start);
        let started = self.regions[first..].iter().take_while(|next| next.span.start < window.end);
        started.filter(|region| window.start < region.span.end)
    }

    /// Whether the feature is this region, or a part of it such as its CDS or a transcript.
    fn is_gene_of(&self, region: &Region, feature: &Feature) -> bool {
        let names = &self.gene_names;
        region.holds(feature)
            && (names.are_meaningful && region.name == feature.name
                || names.stated_genes(feature).is_some_and(|genes| genes.contains(&region.span))
                || names.is_part_of_unstated_gene(feature)
                || names.is_site(feature) && self.has_end_at(region, feature.start))
    }

    /// Whether this is the first or last base of the region, or of a transcript within it.
    fn has_end_at(&self, Region { span, strand, .. }: &Region, base: Position) -> bool {
        let transcripts = self.gene_names.transcript_ends.get(&(self.chromosome.clone(), base));
        let is_within = |(its_strand, inner): &(Strand, Span)| {
            its_strand == strand && span.start <= inner.start && inner.end <= span.end
        };
        base == span.start
            || base + 1 == span.end
            || transcripts.into_iter().flatten().any(is_within)
    }
}

/// The spans near a feature's window that its bins must leave out. They may overlap or be empty.
pub fn masked_spans(masks: &[Arc<ChromosomeMask>], feature: &Feature, window: &Span) -> Vec<Span> {
    let regions_of = |kind: MaskKind| {
        let masks = masks.iter().filter(move |mask| mask.kind == kind);
        masks.flat_map(|mask| mask.overlapping(window).map(move |region| (mask, region)))
    };
    let mut spans: Vec<_> =
        regions_of(MaskKind::Mask).map(|(_, region)| region.span.clone()).collect();
    let own_span = feature.start..feature.end;
    let own_gene = regions_of(MaskKind::Avoid)
        .filter(|(mask, region)| mask.is_gene_of(region, feature))
        .map(|(_, region)| &region.span)
        .min_by_key(|span| span.end - span.start)
        .unwrap_or(&own_span);
    for (mask, Region { span, strand, name, .. }) in regions_of(MaskKind::Avoid) {
        // The gene's other transcripts may be regions too. A neighbour that reaches into a UTR is
        // none of them, and stays masked there.
        let overlaps_feature = span.start < feature.end && feature.start < span.end;
        let is_same_gene = *strand == feature.strand
            && match mask.gene_names.stated_genes(feature) {
                Some(genes) => genes.contains(span),
                None => overlaps_feature || *name == feature.name,
            };
        let spared = if is_same_gene { own_gene } else { &own_span };
        spans.push(span.start..span.end.min(spared.start));
        spans.push(span.start.max(spared.end)..span.end);
    }
    spans
}

/// Chooses the masks for each chromosome of one signal.
#[derive(Default)]
pub struct MaskPairing {
    /// Each name of a mask that was taken for another spelling, with the signal's name for it.
    loose_matches: HashMap<Label, Label>,
    has_noted_unused_spelling: bool,
}

impl MaskPairing {
    /// `name` is the signal's name for the chromosome, and `feature_names` are the features'.
    /// `signal_has` tells whether the signal is known to have a chromosome of exactly some name.
    pub fn masks_on(
        &mut self,
        files: &[MaskFile],
        name: &Label,
        feature_names: &[&Label],
        signal_has: impl Fn(&Label) -> bool,
    ) -> Result<Vec<Arc<ChromosomeMask>>> {
        if let Some(earlier) = self.loose_matches.get(name) {
            return Err(far_apart(earlier, name));
        }
        let mut masks = Vec::new();
        if feature_names.is_empty() {
            return Ok(masks);
        }
        for file in files {
            let entries = file.chromosomes.entries();
            let spellings = file.chromosomes.spellings(name).iter().map(|&index| &entries[index]);
            let (exact, mut loose): (Vec<_>, Vec<_>) =
                spellings.partition(|(own, _)| own == name || feature_names.contains(&own));
            loose.retain(|(own, _)| !signal_has(own));
            if let (Some((used, _)), Some((unused, _))) = (exact.first(), loose.first()) {
                self.note_unused_spelling(file, used, unused);
                loose.clear();
            }
            for (own, _) in &loose {
                self.match_loosely(file, own, name)?;
            }
            masks.extend(exact.into_iter().chain(loose).map(|(_, mask)| Arc::clone(mask)));
        }
        Ok(masks)
    }

    fn match_loosely(&mut self, file: &MaskFile, own: &Label, name: &Label) -> Result<()> {
        let partner = self.loose_matches.entry(own.clone()).or_insert_with(|| name.clone());
        if partner == name {
            return Ok(());
        }
        let [first, second, own] = [&*partner, name, own].map(|name| quote(name));
        Err(Error::data(format!(
            "the signal has both {first} and {second}, and {own} in {} could be either; rename it",
            file.name
        )))
    }

    fn note_unused_spelling(&mut self, file: &MaskFile, used: &Label, unused: &Label) {
        if !std::mem::replace(&mut self.has_noted_unused_spelling, true) {
            let (file, used, unused) = (&file.name, quote(used), quote(unused));
            messages::note(format_args!(
                "{file} has both {used} and {unused}, and only {used} masks the features; if they \
                 are one chromosome, spell them alike"
            ));
        }
    }
}
