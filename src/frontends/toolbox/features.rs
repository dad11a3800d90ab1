//! Makes the rows of the table, and finds the feature that each row stands for.

use std::collections::HashMap;

use super::config::{Config, resolve_path_in};
use super::names::PARSED_PREFIX;
use super::settings::Settings;
use super::sheet::{self, RowFeatures, Sheet, split};
use super::stored;
use crate::annotation::selection::Selection;
use crate::annotation::transcript::Subfeature;
use crate::annotation::{self, AnnotatedFeature, Columns};
use crate::database::Server;
use crate::input::cell;
use crate::input::location::{LabelledInput, Location};
use crate::model::Label;
use crate::model::feature::{Feature, Strand};
use crate::support::Choice;
use crate::support::error::{Error, Result, quote};
use crate::support::messages::{self, counted};

pub fn load(settings: &Settings, config: &Config) -> Result<(Sheet, RowFeatures)> {
    let (mut sheet, found) = match &settings.input {
        None => stored::list(settings, config)?,
        Some(input) => match Sheet::read(input, settings.parses_annotation)? {
            None => table_from_annotation(input, settings.feature.as_deref(), settings, config)?,
            Some(mut sheet) => {
                let found = features_of_table(&mut sheet, input, settings, config)?;
                (sheet, found)
            }
        },
    };
    if settings.forces_strand && sheet.column(sheet::STRAND).is_none() {
        return Err(Error::usage("--force_strand needs a table with a Strand column; drop it"));
    }
    if let Some(subfeature) = settings.subfeature {
        if found.iter().all(Option::is_none) {
            let name = subfeature.name();
            return Err(Error::data(format!(
                "no feature has a subfeature of type {name}; drop --subfeature"
            )));
        }
        sheet.header.push(length_header(subfeature).into());
        for ((_, row), feature) in sheet.rows.iter_mut().zip(&found) {
            row.extend(format!("\t{}", feature.as_ref().map_or(0, Feature::length)).bytes());
        }
    }
    Ok((sheet, found))
}

fn length_header(subfeature: Subfeature) -> &'static str {
    match subfeature {
        Subfeature::Exon | Subfeature::Mrna => "Merged_Transcript_Length",
        Subfeature::Cds => "Transcript_CDS_Length",
        Subfeature::FivePrimeUtr => "Transcript_5p_UTR_Length",
        Subfeature::ThreePrimeUtr => "Transcript_3p_UTR_Length",
    }
}

/// Reads an annotation, and makes a new table of its features' ids and names.
fn table_from_annotation(
    location: &Location,
    feature: Option<&str>,
    settings: &Settings,
    config: &Config,
) -> Result<(Sheet, RowFeatures)> {
    let read = |feature: Option<&str>, subfeature| {
        let selection = Selection { types: config.types(feature)?, ..Selection::default() };
        let reading = annotation::Settings {
            selection,
            subfeature,
            implies_no_exons: true,
            ..Default::default()
        };
        let input = LabelledInput { location: location.clone(), label: None };
        let mut entries = Vec::new();
        annotation::read(&input, &reading, &mut |entry| {
            entries.push(entry);
            Ok(())
        })?;
        Ok::<_, Error>(entries)
    };
    // A file that has no genes may still have transcripts.
    let (feature, entries) = match read(feature, None) {
        Err(error) if feature.is_none() => {
            (Some("transcript"), read(Some("transcript"), None).map_err(|_| error)?)
        }
        entries => (feature, entries?),
    };
    let mut sheet = Sheet::with_header(&["Primary_ID", "Name"]);
    let has_genes = entries.iter().any(|entry| !entry.id.is_empty());
    sheet.feature = feature.or(has_genes.then_some("gene")).map(Into::into);
    sheet.database = Some(format!("{PARSED_PREFIX}{}", location.name()));
    sheet.rows = id_and_name_rows(&entries);
    if settings.subfeature.is_none() {
        return Ok((sheet, entries.into_iter().map(|entry| Some(entry.feature)).collect()));
    }
    // Reading with a subfeature leaves out the features that lack it, but their rows must stay.
    let narrowed = read(feature, settings.subfeature)?.into_iter().map(|entry| entry.feature);
    let mut by_row: HashMap<_, _> = narrowed.map(|feature| (feature.row, feature)).collect();
    Ok((sheet, entries.iter().map(|entry| by_row.remove(&entry.feature.row)).collect()))
}

/// A feature that has no id gets `chrom:start-end`. A repeated id gets `.1`, `.2` and so on.
fn id_and_name_rows(entries: &[AnnotatedFeature]) -> Vec<(u64, Vec<u8>)> {
    let mut rows = Vec::new();
    let mut repeats: HashMap<Vec<u8>, usize> = HashMap::with_capacity(entries.len());
    for AnnotatedFeature { feature, id, .. } in entries {
        let mut id = id.to_vec();
        if id.is_empty() {
            id.extend_from_slice(&feature.chromosome);
            id.extend(format!(":{}-{}", feature.start, feature.end).bytes());
        }
        let repeat = *repeats.entry(id.clone()).and_modify(|count| *count += 1).or_default();
        if repeat > 0 {
            id.extend(format!(".{repeat}").bytes());
        }
        let name = if *feature.name == *b"." { &id[..] } else { &feature.name[..] };
        rows.push((0, [&id[..], name].join(&b'\t')));
    }
    rows
}

/// Finds the feature of each row of an existing table. It uses the row's coordinates if there are
/// any, and otherwise looks the row up in the annotation or database that the table names.
fn features_of_table(
    sheet: &mut Sheet,
    input: &Location,
    settings: &Settings,
    config: &Config,
) -> Result<RowFeatures> {
    let is_server = |name: &String| !matches!(Server::parse(name), Ok(None));
    if settings.database.is_none() && sheet.database.as_ref().is_some_and(is_server) {
        // An input file must not decide where the user's password goes.
        let problem = "the table names a database server; to connect to it, name it with --db too";
        return Err(Error::usage(problem).in_file(&sheet.file));
    }
    let annotation = sheet.database.as_ref().and_then(|name| name.strip_prefix(PARSED_PREFIX));
    let annotation = annotation.map(|path| resolve_path_in(&input.0, path));
    let annotation_and_ids = annotation.zip(sheet.column(sheet::ID));
    if annotation_and_ids.is_none() {
        sheet.database = settings.database.clone().or(sheet.database.take());
    }
    if let Some(columns) = sheet.coordinate_columns().or_else(|| sheet.locus_columns()) {
        let found = features_from_coordinates(sheet, &columns, settings)?;
        if settings.is_average_gene() {
            sheet.count_starts_from_one();
        }
        return Ok(found);
    }
    sheet.feature = settings.feature.clone().or(sheet.feature.take());
    let mut found = match annotation_and_ids {
        Some((annotation, id_column)) => {
            look_up_in_annotation(sheet, id_column, &annotation, settings, config)?
        }
        None => {
            let (mut store, records) = stored::look_up(sheet, input, config)?;
            report_not_found(sheet, &records, &store.name)?;
            stored::features(&mut store, &records, settings.subfeature)?
        }
    };
    if settings.forces_strand || !settings.is_average_gene() {
        apply_strand_column(sheet, &mut found, settings)?;
    }
    Ok(found)
}

/// Finds the features of a table that an earlier run made from this annotation.
fn look_up_in_annotation(
    sheet: &Sheet,
    id_column: usize,
    annotation: &Location,
    settings: &Settings,
    config: &Config,
) -> Result<RowFeatures> {
    let (ids, features) =
        table_from_annotation(annotation, sheet.feature.as_deref(), settings, config)?;
    let by_id: HashMap<Label, _> =
        ids.rows.iter().map(|(_, row)| split(row)[0].into()).zip(features).collect();
    let found = Vec::from_iter(sheet.rows.iter().map(|(_, row)| by_id.get(split(row)[id_column])));
    report_not_found(sheet, &found, &annotation.name())?;
    Ok(found.into_iter().map(|feature| feature.cloned().flatten()).collect())
}

/// Gives each feature the strand from the table's Strand column, if it has one. An unknown strand
/// in the table replaces the feature's own only with `--force_strand`.
fn apply_strand_column(sheet: &Sheet, found: &mut RowFeatures, settings: &Settings) -> Result<()> {
    let Some(column) = sheet.column(sheet::STRAND) else { return Ok(()) };
    for ((line, row), feature) in sheet.rows.iter().zip(found) {
        let Some(feature) = feature else { continue };
        let text = split(row)[column];
        let strand = cell::strand(text).ok_or_else(|| {
            let problem = format!("strand {} is not +, - or '.'; correct it", quote(text));
            Error::data(problem).at_line(&sheet.file, *line)
        })?;
        if strand != Strand::Unknown || settings.forces_strand {
            feature.strand = strand;
        }
    }
    Ok(())
}

fn features_from_coordinates(
    sheet: &Sheet,
    columns: &Columns,
    settings: &Settings,
) -> Result<RowFeatures> {
    if settings.subfeature.is_some() {
        return Err(Error::usage("a table of coordinates has no subfeatures; drop --subfeature"));
    }
    if settings.feature.is_some() {
        messages::note("--feature changes nothing: every row of a table of coordinates is taken");
    }
    let feature = |(number, row): &(u64, Vec<u8>)| {
        let place = columns.place(&split(row)).map_err(|error| error.at_line(&sheet.file, *number));
        let (chromosome, span, strand) = place?;
        Ok(Some(Feature {
            chromosome,
            start: span.start,
            end: span.end,
            strand,
            ..Feature::default()
        }))
    };
    sheet.rows.iter().map(feature).collect()
}

/// Prints a note if `source` lacks the features of some rows, and fails if it lacks them all.
fn report_not_found<T>(sheet: &Sheet, found: &[Option<T>], source: &str) -> Result<()> {
    let mut not_found = sheet.rows.iter().zip(found).filter(|(_, feature)| feature.is_none());
    let Some(((first_line, _), _)) = not_found.next() else { return Ok(()) };
    let count = 1 + not_found.count();
    if count == found.len() {
        let problem =
            format!("{source} has none of the table's features; check --db and --feature");
        return Err(Error::data(problem).in_file(&sheet.file));
    }
    let (file, rows) = (&sheet.file, counted(count, "row"));
    messages::note(format_args!(
        "{file}: writing nulls for {rows} that {source} lacks, starting with line {first_line}"
    ));
    Ok(())
}
