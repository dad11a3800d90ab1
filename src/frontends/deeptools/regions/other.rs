//! Reads the annotations that deepTools cannot, with our own reader.

use super::groups::Groups;
use super::listed::{ListedRegion, name_by_place};
use super::options::{Setting, Settings};
use crate::annotation::selection::{Selection, TypeChoice};
use crate::annotation::transcript::Subfeature;
use crate::annotation::{self, AnnotatedFeature};
use crate::frontends::deeptools::advice;
use crate::input::cell;
use crate::input::location::LabelledInput;
use crate::input::source::Source;
use crate::support::error::{Error, Result};

/// Takes the transcripts, as from GTF, or the genes of a file that has no transcripts.
pub fn read_gene_models(source: Source, settings: &Settings, groups: &mut Groups) -> Result<()> {
    let Settings { keeps_exons, transcript_type, exon_type, name_key } = settings;
    let refuse = |Setting { option, value, .. }: &Setting| {
        Error::usage(format!("{option} {value} works only with GTF; drop it")).in_file(&source.name)
    };
    if !name_key.is_default {
        return Err(refuse(name_key));
    }
    let subfeature = match exon_type {
        _ if !keeps_exons => None,
        kind if kind.is(b"exon") => Some(Subfeature::Exon),
        kind if kind.is(b"CDS") => Some(Subfeature::Cds),
        kind => return Err(refuse(kind)),
    };
    let [first, second] = source.duplicate()?;
    let types = vec![TypeChoice { kind: transcript_type.value.clone(), source: None }];
    let entries = match entries(first, types, subfeature) {
        Err(error) if transcript_type.is_default => {
            entries(second, Vec::new(), subfeature).map_err(|_| error)?
        }
        entries => entries?,
    };
    entries.into_iter().for_each(|entry| add(entry, settings, groups));
    Ok(())
}

/// Takes every row of a table.
pub fn read_rows(source: Source, settings: &Settings, groups: &mut Groups) -> Result<()> {
    let entries = entries(source, Vec::new(), settings.keeps_exons.then_some(Subfeature::Exon))?;
    entries.into_iter().for_each(|entry| add(entry, settings, groups));
    Ok(())
}

/// A feature's group is empty, unless the file is a features stream with groups of its own.
fn entries(
    source: Source,
    types: Vec<TypeChoice>,
    subfeature: Option<Subfeature>,
) -> Result<Vec<AnnotatedFeature>> {
    let input = LabelledInput { location: source.location.clone(), label: None };
    let selection = Selection { types, ..Selection::default() };
    let reading = annotation::Settings {
        selection,
        subfeature,
        keeps_without_subfeature: true,
        ..Default::default()
    };
    let mut entries = Vec::new();
    advice::about_annotation(|| {
        annotation::read_source(source, &input, &reading, &mut |entry| {
            entries.push(entry);
            Ok(())
        })
    })?;
    if entries.windows(2).all(|pair| pair[0].feature.group == pair[1].feature.group) {
        entries.iter_mut().for_each(|entry| entry.feature.group.clear());
    }
    Ok(entries)
}

fn add(entry: AnnotatedFeature, settings: &Settings, groups: &mut Groups) {
    let AnnotatedFeature { feature, id, .. } = entry;
    let span = feature.start..feature.end;
    if span.is_empty() {
        groups.listing.empty_regions += 1;
        return;
    }
    let name = [id, feature.name].into_iter().find(|name| !cell::is_unnamed(name));
    let name = name.unwrap_or_else(|| name_by_place(&feature.chromosome, &span));
    let score = if cell::is_missing(&feature.score) { b"." } else { &feature.score[..] };
    let strand = feature.strand.symbol();
    let mut listed = ListedRegion::new(feature.chromosome, span, name, score, strand);
    if settings.keeps_exons {
        let (start, blocks) = (feature.start, feature.blocks.iter());
        listed.set_exons(blocks.map(|block| start + block.start..start + block.end).collect());
    }
    let label = &feature.group;
    let group = if label.is_empty() { groups.of_file() } else { groups.named(label) };
    groups.add(group, listed);
}
