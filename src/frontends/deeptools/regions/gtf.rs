//! Reads GTF as deepTools does: each row of one type is a region, and takes the exons of its name.

use std::collections::HashMap;
use std::sync::Arc;

use bstr::ByteSlice;

use super::groups::{GROUP_KEY, Groups};
use super::listed::{ListedRegion, position};
use super::options::Settings;
use crate::annotation::attributes::Attributes;
use crate::input::cell;
use crate::input::lines::check_failure;
use crate::input::source::Source;
use crate::input::table::{Table, is_comment_or_blank};
use crate::model::{Label, Span};
use crate::support::error::{Error, Result};
use crate::support::messages;

/// A name and a chromosome. A gene of both sex chromosomes may have one name on both.
type Key = (Label, Label);

struct GtfReader<'a> {
    groups: &'a mut Groups,
    settings: &'a Settings,
    /// Each region's key comes with the index of its group, and its index within that.
    places: Vec<(Key, usize, usize)>,
    exons: HashMap<Key, Vec<Span>>,
    has_seen_name: bool,
}

pub fn read(source: Source, settings: &Settings, groups: &mut Groups) -> Result<()> {
    let file = Arc::clone(&source.name);
    let (places, exons) = Default::default();
    let mut reader = GtfReader { groups, settings, places, exons, has_seen_name: false };
    for chunk in Table::open(source, "regions")?.into_chunks() {
        for (number, line) in chunk?.lines() {
            reader.read_line(line).map_err(|error| error.at_line(&file, number))?;
        }
    }
    let Settings { keeps_exons, transcript_type, exon_type, name_key } = settings;
    if !reader.has_seen_name {
        let problem = format!(
            "no row has the type '{}' and the attribute '{}'; choose others with {} and {}",
            transcript_type.value, name_key.value, transcript_type.option, name_key.option
        );
        return Err(Error::data(problem).in_file(file));
    }
    if *keeps_exons && reader.exons.is_empty() {
        let kind = &exon_type.value;
        messages::note(format_args!("{file} has no row of the type '{kind}', so no intron is cut"));
    }
    for (key, group, index) in reader.places {
        if let Some(exons) = reader.exons.get(&key) {
            reader.groups.listing.groups[group].regions[index].set_exons(exons.clone());
        }
    }
    Ok(())
}

impl GtfReader<'_> {
    fn read_line(&mut self, line: &[u8]) -> Result<()> {
        check_failure(line)?;
        if is_comment_or_blank(line) {
            return Ok(());
        }
        let mut fields = line.splitn_str(9, "\t");
        let [chromosome, _, kind, start, end, score, strand, _, attributes] =
            [(); 9].map(|()| fields.next().unwrap_or_default());
        if strand.is_empty() && attributes.is_empty() {
            return Err(Error::data("expected the 9 columns of GTF, with tabs between them"));
        }
        let is_region = self.settings.transcript_type.is(kind);
        if !(is_region || self.settings.keeps_exons && self.settings.exon_type.is(kind)) {
            return Ok(());
        }
        let span = (position(start, "start")? - 1).max(0)..position(end, "end")?;
        let (chromosome, attributes) = (cell::chromosome(chromosome)?, Attributes(attributes));
        let Some(name) = attributes.first_of(&[&self.settings.name_key.value]) else {
            self.groups.listing.misnamed_regions += usize::from(is_region);
            return Ok(());
        };
        if is_region {
            self.has_seen_name = true;
            let listed = ListedRegion::new(chromosome, span, name, score, strand);
            self.add(listed, attributes.first_of(&[GROUP_KEY]));
        } else {
            self.exons.entry((name, chromosome)).or_default().push(span);
        }
        Ok(())
    }

    fn add(&mut self, listed: ListedRegion, label: Option<Label>) {
        if listed.span.is_empty() {
            self.groups.listing.empty_regions += 1;
            return;
        }
        let group = match label {
            Some(label) => self.groups.named(&label),
            None => self.groups.of_file(),
        };
        if self.groups.has_region(group, &listed.region.name) {
            self.groups.listing.misnamed_regions += 1;
            return;
        }
        let key = (listed.region.name.clone(), listed.region.chromosome.clone());
        self.places.push((key, group, self.groups.add(group, listed)));
    }
}
