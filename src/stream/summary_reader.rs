//! Reads a summary back into profiles. A summary has either two or four columns and no header, or
//! a header that names its columns.

use std::collections::{BTreeMap, HashMap};

use bstr::ByteSlice;

use crate::input::cell;
use crate::input::lines::{Chunk, check_failure};
use crate::model::feature::Anchor;
use crate::model::geometry::{Extent, MAX_BINS, Unit, Zone};
use crate::model::profile::{Caption, Estimate, NullBand, Profile};
use crate::model::track::TrackName;
use crate::model::{Label, MAX_POSITION, value};
use crate::support::Choice;
use crate::support::error::{Error, Result, quote};

const HEADERLESS_COLUMNS: [&str; 4] = ["bin", "value", "track", "group"];

pub struct Summary {
    /// All profiles have the same bins, whose numbers are consecutive.
    pub profiles: Vec<Profile>,
    pub first_bin: i64,
    /// The extent of each bin. This is empty if the summary does not state them all.
    pub extents: Vec<Extent>,
    pub caption: Caption,
}

/// Whether the text that starts with this chunk is a summary, and not a stream of BED rows.
pub fn is_summary(chunk: &Chunk) -> bool {
    let is_row = |line: &&[u8]| !line.starts_with(b"#") && !line.trim_ascii().is_empty();
    let first_row = chunk.lines().map(|(_, line)| line).find(is_row);
    let has_bed_strand =
        |line: &[u8]| matches!(line.split_str("\t").nth(5), Some(b"+" | b"-" | b"."));
    first_row.is_some_and(|line| !has_bed_strand(line))
}

pub fn read(file: &str, chunks: impl Iterator<Item = Result<Chunk>>) -> Result<Summary> {
    let mut reader = SummaryReader::default();
    for chunk in chunks {
        let chunk = chunk?;
        for (number, line) in chunk.lines() {
            let is_cut_off = chunk.unterminated == Some(number);
            reader.add_line(line, is_cut_off).map_err(|error| error.at_line(file, number))?;
        }
    }
    reader.finish().map_err(|error| error.in_file(file))
}

type BinsByNumber = BTreeMap<i64, (Estimate, Option<NullBand>)>;

#[derive(Default)]
struct SummaryReader {
    columns: Vec<String>,
    /// The index into `series` of each track and group.
    indices: HashMap<(TrackName, Label), usize>,
    series: Vec<((TrackName, Label), BinsByNumber)>,
    extents: BTreeMap<i64, Option<Extent>>,
    /// This holds what all lines so far agree on.
    caption: Option<Caption>,
}

impl SummaryReader {
    fn add_line(&mut self, line: &[u8], is_cut_off: bool) -> Result<()> {
        check_failure(line)?;
        if is_cut_off {
            return Err(super::cut_off_row());
        }
        if line.starts_with(b"#") || line.trim_ascii().is_empty() {
            return Ok(());
        }
        let fields: Vec<_> = line.trim_ascii_end().split_str("\t").collect();
        if fields.starts_with(&[b"bin", b"value"]) {
            self.columns = fields.iter().map(|name| name.to_str_lossy().into()).collect();
            return Ok(());
        }
        if self.columns.is_empty() && matches!(fields.len(), 2 | 4) {
            self.columns =
                HEADERLESS_COLUMNS[..fields.len()].iter().map(|&name| name.into()).collect();
        }
        if self.columns.len() != fields.len() {
            super::refuse_deeptools(line)?;
            let expected = match self.columns.len() {
                0 => "reduced rows, or a summary with a header or with 2 or 4 columns".into(),
                count => format!("{count} columns, as in the earlier lines"),
            };
            return Err(Error::data(format!("expected {expected}; found {}", quote(line))));
        }
        let row = SummaryRow { columns: &self.columns, fields };
        let bin = row.bin()?;
        let extent = row.extent()?;
        let statistics = row.statistics()?;
        let key = (TrackName::parse(&row.label("track")), row.label("group"));
        let Caption { measure, anchor } = row.caption();
        let known = self.caption.get_or_insert_with(|| row.caption());
        known.measure.take_if(|known| Some(&*known) != measure.as_ref());
        known.anchor.take_if(|known| Some(*known) != anchor);

        if self.extents.get(&bin).is_some_and(|known| *known != extent) {
            let problem =
                format!("bin {bin} has a different position here than in an earlier line");
            return Err(Error::data(problem).with_hint("bin all parts with the same options"));
        }
        self.extents.insert(bin, extent);
        if self.extents.len() > MAX_BINS {
            return Err(Error::data("the summary is over the limit of one million bins"));
        }
        let index = *self.indices.entry(key.clone()).or_insert(self.series.len());
        if index == self.series.len() {
            self.series.push((key, BinsByNumber::new()));
        }
        if self.series[index].1.insert(bin, statistics).is_some() {
            let remedy = "to join summaries, make them with --full and different labels";
            return Err(Error::data(format!("a profile has bin {bin} twice; {remedy}")));
        }
        Ok(())
    }

    fn finish(self) -> Result<Summary> {
        let mut numbers = self.extents.keys().copied();
        let first_bin = numbers.next().ok_or_else(|| {
            Error::data("no rows: the input is empty; check the step that made it")
        })?;
        let last_bin = numbers.next_back().unwrap_or(first_bin);
        let profiles = self.series.into_iter().map(|((track, group), bins)| {
            if let Some(bin) = (first_bin..=last_bin).find(|bin| !bins.contains_key(bin)) {
                let problem = format!("a profile lacks bin {bin} of {first_bin} to {last_bin}");
                return Err(Error::data(problem).with_hint("lines were cut off or removed"));
            }
            let band: Option<_> = bins.values().map(|(_, band)| *band).collect();
            let bins = bins.values().map(|(estimate, _)| *estimate).collect();
            Ok(Profile { null_band: band.unwrap_or_default(), ..Profile::new(track, group, bins) })
        });
        let profiles = profiles.collect::<Result<_>>()?;
        let extents: Option<Vec<_>> = self.extents.into_values().collect();
        let mut extents = extents.unwrap_or_default();
        restore_flank_unit(&mut extents);
        Ok(Summary { profiles, first_bin, extents, caption: self.caption.unwrap_or_default() })
    }
}

/// Works out the unit of the flanks, for which a summary has no column. They are in percent if the
/// downstream flank starts at 100, where the body ends. A flank in bases would start at 0.
fn restore_flank_unit(extents: &mut [Extent]) {
    let has_body = extents.iter().any(|extent| !extent.zone.is_flank());
    let downstream = extents.iter().find(|extent| extent.zone == Zone::Downstream);
    if has_body && downstream.is_some_and(|extent| extent.from == 100.0) {
        for flank in extents.iter_mut().filter(|extent| extent.zone.is_flank()) {
            flank.unit = Unit::Percent;
        }
    }
}

struct SummaryRow<'a> {
    columns: &'a [String],
    fields: Vec<&'a [u8]>,
}

impl SummaryRow<'_> {
    fn field(&self, name: &str) -> Option<&[u8]> {
        self.columns.iter().position(|column| column == name).map(|index| self.fields[index])
    }

    fn label(&self, name: &str) -> Label {
        Label::from_slice(self.field(name).unwrap_or_default())
    }

    /// Returns NaN if the field is `NA`, or if the summary has no such column.
    fn number(&self, name: &str) -> Result<f64> {
        let Some(field) = self.field(name).filter(|field| !cell::is_missing(field)) else {
            return Ok(f64::NAN);
        };
        value::parse(field).ok_or_else(|| {
            let (field, expected) = (quote(field), value::EXPECTED_NUMBER);
            Error::data(format!("{name} {field} is not NA or {expected}; correct it"))
        })
    }

    fn caption(&self) -> Caption {
        let measure = self.field("measure").filter(|text| !cell::is_missing(text));
        let anchor = self.field("anchor").and_then(|name| Anchor::from_name(name.to_str().ok()?));
        Caption { measure: measure.map(Label::from_slice), anchor }
    }

    fn bin(&self) -> Result<i64> {
        let number = self.fields[0].to_str().ok().and_then(|text| text.parse().ok());
        number.filter(|bin| (-MAX_POSITION..=MAX_POSITION).contains(bin)).ok_or_else(|| {
            let problem = format!("{} is not a bin number", quote(self.fields[0]));
            Error::data(problem).with_hint("expected the output of agg-summarize or agg-reduce")
        })
    }

    fn statistics(&self) -> Result<(Estimate, Option<NullBand>)> {
        let (value, low, high) = (self.number("value")?, self.number("low")?, self.number("high")?);
        let band = NullBand {
            center: self.number("null_center")?,
            low: self.number("null_low")?,
            high: self.number("null_high")?,
            p: self.number("p_adjusted")?,
        };
        let (standard_deviation, standard_error) = (self.number("sd")?, self.number("sem")?);
        let estimate =
            Estimate { value, low, high, standard_deviation, standard_error, ..Estimate::NONE };
        Ok((estimate, self.field("null_low").map(|_| band)))
    }

    fn extent(&self) -> Result<Option<Extent>> {
        let (from, to) = (self.number("from")?, self.number("to")?);
        let is_known = |name: &&[u8]| *name != b"NA" && from <= to;
        let Some(name) = self.field("region").filter(is_known) else { return Ok(None) };
        let Some(&(_, zone)) = Zone::CHOICES.iter().find(|(known, _)| known.as_bytes() == name)
        else {
            let (name, known) = (quote(name), Zone::names().join(", "));
            return Err(Error::data(format!("region {name} is not one of {known}")));
        };
        let unit = if zone.is_always_scaled() { Unit::Percent } else { Unit::Bases };
        Ok(Some(Extent { zone, unit, from, to }))
    }
}
