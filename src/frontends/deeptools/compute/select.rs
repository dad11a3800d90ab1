//! Decides which regions get a row, says what was left out, and puts the rows in their groups.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::collect::MeasuredRow;
use super::options::{BLACKLIST, SKIP_ZEROS};
use super::settings::Settings;
use crate::cli::Arguments;
use crate::frontends::deeptools::matrix::{Group, Row, SortOrder};
use crate::frontends::deeptools::regions::{self, ListedRegion, Listing, RegionGroup};
use crate::frontends::deeptools::shared_options::SORT_REGIONS;
use crate::input::location::Location;
use crate::model::regions::Regions;
use crate::model::{Chromosome, Label};
use crate::pipeline::Run;
use crate::support::error::{Error, Result, quote};
use crate::support::messages::{self, counted};

/// Why a region is left out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Empty,
    Misnamed,
    LackingChromosome,
    UnequalChromosome,
    BeyondEnd,
    Blacklisted,
    Threshold,
    Zeros,
}

pub fn read_blacklist(files: &[Location]) -> Result<Regions> {
    let settings = regions::options::Settings::new(&Arguments::default())?;
    let groups = regions::read(files, &settings)?.groups;
    let listed = groups.iter().flat_map(|group| &group.regions);
    Ok(Regions::new(listed.map(|listed| (&listed.region.chromosome[..], listed.span.clone()))))
}

pub struct Selector<'a> {
    settings: &'a Settings,
    arguments: &'a Arguments,
    blacklist: Regions,
    /// For each signal, this has its chromosome for each of the regions' names.
    partners: Vec<&'a HashMap<Label, Chromosome>>,
    left_out: BTreeMap<Reason, usize>,
}

impl<'a> Selector<'a> {
    pub fn new(
        settings: &'a Settings,
        arguments: &'a Arguments,
        blacklist: Regions,
        run: &'a Run,
    ) -> Self {
        let partners = run.partners().collect();
        Self { settings, arguments, blacklist, partners, left_out: BTreeMap::new() }
    }

    /// `rows` has an entry for each region of the listing, in order.
    pub fn groups(mut self, listing: Listing, rows: Vec<MeasuredRow>) -> Result<Vec<Group>> {
        self.left_out.insert(Reason::Empty, listing.empty_regions);
        self.left_out.insert(Reason::Misnamed, listing.misnamed_regions);
        let (mut rows, mut groups, mut emptied) = (rows.into_iter(), Vec::new(), Vec::new());
        for RegionGroup { label, regions } in listing.groups {
            let mut measured = Vec::from_iter(regions.into_iter().zip(rows.by_ref()));
            measured.retain_mut(|(listed, row)| self.keeps(listed, row));
            // deepTools still lists a group that only --skipZeros has emptied.
            let is_listed = !measured.is_empty();
            let rows = self.ordered_rows(measured);
            if rows.is_empty() {
                emptied.push(quote(label.as_bytes()));
            }
            if is_listed {
                groups.push(Group { label, rows });
            }
        }
        self.report(&groups, &emptied)?;
        Ok(groups)
    }

    /// Also gives the region's chromosome the first signal's spelling.
    fn keeps(&mut self, listed: &mut ListedRegion, row: &MeasuredRow) -> bool {
        let Some(reason) = self.reason_against(listed, row) else {
            listed.region.chromosome = self.partners[0][&listed.region.chromosome].name.clone();
            return true;
        };
        *self.left_out.entry(reason).or_default() += 1;
        false
    }

    fn reason_against(&self, listed: &ListedRegion, row: &MeasuredRow) -> Option<Reason> {
        let (name, start) = (&listed.region.chromosome, listed.span.start);
        let mut length = None;
        for partners in &self.partners {
            let Some(chromosome) = partners.get(name) else {
                return Some(Reason::LackingChromosome);
            };
            if chromosome.length.is_some_and(|own| own != *length.get_or_insert(own)) {
                return Some(Reason::UnequalChromosome);
            }
        }
        if length.is_some_and(|length| start >= length) {
            Some(Reason::BeyondEnd)
        } else if !self.blacklist.overlapping(name, &(start..start + 1)).is_empty() {
            Some(Reason::Blacklisted)
        } else {
            row.fails_threshold().then_some(Reason::Threshold)
        }
    }

    /// Skips the zeros. Any order but `keep` starts from that of the genome.
    fn ordered_rows(&mut self, mut measured: Vec<(ListedRegion, MeasuredRow)>) -> Vec<Row> {
        if self.settings.skips_zeros {
            let before = measured.len();
            measured.retain(|(_, row)| !row.has_only_zeros());
            *self.left_out.entry(Reason::Zeros).or_default() += before - measured.len();
        }
        if self.settings.sorting.order != SortOrder::Keep {
            measured.sort_by_cached_key(|(ListedRegion { span, region }, _)| {
                (region.chromosome.clone(), span.start, span.end, region.name.clone())
            });
        }
        let row = |(listed, row): (ListedRegion, MeasuredRow)| Row {
            region: Arc::new(listed.region),
            values: row.values,
        };
        measured.into_iter().map(row).collect()
    }

    /// `emptied` has the quoted labels of the groups with no row.
    fn report(&self, groups: &[Group], emptied: &[String]) -> Result<()> {
        let reasons = self.left_out.iter().filter(|(_, count)| **count > 0);
        let reasons = reasons.map(|(reason, count)| format!("{count} {}", self.explain(*reason)));
        let total = self.left_out.values().sum();
        let left_out = format!(
            "left out {}: {}",
            counted(total, "region"),
            Vec::from_iter(reasons).join(", ")
        );
        let rows = groups.iter().flat_map(|group| &group.rows);
        if rows.clone().next().is_none() {
            return Err(Error::data(format!("no region remains; {left_out}")));
        }
        let no_row = format!("no region remains in the group {}", emptied.join(" or "));
        if !emptied.is_empty() && self.settings.sorting.order == SortOrder::Keep {
            let option = self.arguments.typed_name(&SORT_REGIONS);
            let remedy = format!("drop that group, or give {option} no");
            return Err(Error::data(format!("{no_row}; {left_out}; {remedy}")));
        }
        if total > 0 {
            messages::note(left_out);
        }
        if !emptied.is_empty() {
            messages::note(no_row);
        }
        let zones = &self.settings.zones;
        if let count @ 1.. = rows.filter(|row| zones.is_too_short(row.region.length())).count() {
            let value = if self.settings.missing_is_zero { "0" } else { "nan" };
            let regions = counted(count, "region");
            messages::note(format_args!(
                "every value is {value} for {regions} with less than one bin to scale"
            ));
        }
        Ok(())
    }

    fn explain(&self, reason: Reason) -> String {
        match reason {
            Reason::Empty => "with no bases".into(),
            Reason::Misnamed => "whose name in GTF is missing or repeated".into(),
            Reason::LackingChromosome => "on a chromosome that a signal lacks".into(),
            Reason::UnequalChromosome => "on a chromosome whose length differs by signal".into(),
            Reason::BeyondEnd => "beyond a chromosome's end".into(),
            Reason::Blacklisted => format!("by {}", self.arguments.typed_name(&BLACKLIST)),
            Reason::Threshold => "by a threshold".into(),
            Reason::Zeros => format!("by {}", self.arguments.typed_name(&SKIP_ZEROS)),
        }
    }
}
