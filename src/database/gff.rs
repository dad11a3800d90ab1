//! A GFF3 file as a store, held in memory.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::record::{Id, Record, StoredType};
use super::{Backend, Narrowing, Take};
use crate::annotation::attributes::{Attributes, Values, unescape};
use crate::annotation::{Columns, kind};
use crate::input::location::Location;
use crate::input::source::Source;
use crate::input::table::Table;
use crate::model::Label;
use crate::support::error::{Error, Result, quote};

const READS_THE_REST: &str = "agg-orient reads other annotations directly";

#[derive(Default)]
pub struct File {
    /// The record with id N is at N - 1.
    records: Vec<Record>,
    types: Vec<StoredType>,
    counts: BTreeMap<StoredType, u64>,
    chromosomes: BTreeSet<Label>,
    children: HashMap<Id, Vec<Id>>,
}

/// A chromosome and an `ID`.
type Key = (Label, Label);

#[derive(Default)]
struct Loader {
    file: File,
    /// The last feature with each `ID`, and the parents that it named.
    declared: HashMap<Key, (Id, Values)>,
    /// Children that came before their parent.
    waiting: HashMap<Key, Vec<Id>>,
}

pub fn read(location: &Location) -> Result<File> {
    let table = Table::open(Source::open(location)?, "features")?;
    if let Some(row) = table.sample().first().filter(|row| !Columns::fits_gff(row)) {
        let problem = format!("neither an SQLite file nor GFF3: {}", quote(&row.join(&b' ')));
        return Err(Error::data(problem).with_hint(READS_THE_REST).in_file(&table.file));
    }
    let dialect = table.dialect.clone();
    let mut loader = Loader::default();
    for chunk in table.into_chunks() {
        let chunk = chunk?;
        for (number, line) in chunk.lines() {
            let row = dialect.row(number, line);
            let added = row.and_then(|row| row.map_or(Ok(()), |fields| loader.add(&fields)));
            added.map_err(|error| error.at_line(&chunk.file, number))?;
        }
    }
    loader.file.types = loader.file.counts.keys().cloned().collect();
    Ok(loader.file)
}

/// A row, and the parents that it names.
fn parse(fields: &[&[u8]]) -> Result<(Record, Values)> {
    let (chromosome, span, strand) = Columns::of_gff().place(fields)?;
    let column = |index: usize| {
        fields.get(index).filter(|it| **it != b".").map(|it| unescape(it)).unwrap_or_default()
    };
    let mut record = Record {
        chromosome: unescape(&chromosome),
        span,
        strand,
        source: column(1),
        kind: column(2),
        score: column(5),
        phase: column(7),
        ..Record::default()
    };
    let text = fields.get(8..).unwrap_or_default().join(&b' ');
    let mut attributes = Vec::new();
    for attribute in Attributes(&text).iter() {
        if !attribute.is_gff3 && matches!(attribute.key, b"gene_id" | b"transcript_id") {
            return Err(Error::data("this is GTF, not GFF3").with_hint(READS_THE_REST));
        }
        attributes.push((unescape(attribute.key), attribute.values()));
    }
    record.set_attributes(attributes);
    Ok((record, Attributes(&text).values(b"Parent")))
}

impl Loader {
    fn add(&mut self, fields: &[&[u8]]) -> Result<()> {
        let (mut record, parents) = parse(fields)?;
        let file = &mut self.file;
        let key = (record.chromosome.clone(), record.load_id.clone());
        // Two genes or transcripts with one ID are copies, each with the children that follow.
        if let Some((id, _)) = self.declared.get(&key).filter(|(_, known)| *known == parents)
            && let whole = &mut file.records[*id as usize - 1]
            && (&whole.kind, &whole.source, whole.strand)
                == (&record.kind, &record.source, record.strand)
            && !(kind::is_gene(&record.kind) || kind::is_transcript(&record.kind))
        {
            if whole.segments.is_empty() {
                whole.segments = vec![whole.clone()];
            }
            whole.span =
                whole.span.start.min(record.span.start)..whole.span.end.max(record.span.end);
            whole.segments.push(Record { id: *id, ..record });
            return Ok(());
        }
        let id = file.records.len() as Id + 1;
        record.id = id;
        for parent in &parents {
            let key = (record.chromosome.clone(), parent.clone());
            match self.declared.get(&key) {
                Some((parent, _)) => file.children.entry(*parent).or_default().push(id),
                None => self.waiting.entry(key).or_default().push(id),
            }
        }
        if !record.load_id.is_empty() {
            file.children.extend(self.waiting.remove(&key).map(|children| (id, children)));
            self.declared.insert(key, (id, parents));
        }
        *file.counts.entry(record.stored_type()).or_default() += 1;
        file.chromosomes.insert(record.chromosome.clone());
        file.records.push(record);
        Ok(())
    }
}

impl Backend for File {
    fn types(&self) -> &[StoredType] {
        &self.types
    }

    fn counts(&mut self) -> Result<Vec<u64>> {
        Ok(self.counts.values().copied().collect())
    }

    fn chromosomes(&self) -> Vec<Label> {
        self.chromosomes.iter().cloned().collect()
    }

    fn scan(&mut self, _: &Narrowing, take: Take) -> Result<()> {
        self.records.iter().map(Cow::Borrowed).try_for_each(take)
    }

    fn fetch(&mut self, ids: &[Id], take: Take) -> Result<()> {
        let record = |id: &Id| self.records.get(usize::try_from(*id).ok()?.checked_sub(1)?);
        ids.iter().filter_map(record).map(Cow::Borrowed).try_for_each(take)
    }

    fn links(&mut self, parents: &[Id]) -> Result<Vec<(Id, Id)>> {
        let of = |&parent: &Id| {
            self.children.get(&parent).into_iter().flatten().map(move |child| (parent, *child))
        };
        Ok(parents.iter().flat_map(of).collect())
    }
}
