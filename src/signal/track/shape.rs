//! One file's records filtered by length, moved, and given their strand and value.

use std::iter;

use super::Member;
use crate::model::Position;
use crate::model::feature::Strand;
use crate::signal::settings::{Settings, Value};
use crate::signal::{Batch, Batches, Format, Record, Traits};
use crate::support::messages::{self, counted};

pub struct Shaper {
    file: String,
    traits: Traits,
    strand: Strand,
    member: u16,
    value: Value,
    settings: Settings,
    /// What a warning at the end rests on.
    unstranded: usize,
    has_negative: bool,
    has_positive: bool,
}

/// Reads are filtered by their readers, which know the insert.
pub fn length_filter(traits: Traits, settings: &Settings) -> impl Fn(&Record) -> bool + use<> {
    let lengths = settings.lengths.clone().filter(|_| !Format::READS.contains(&traits.format));
    move |record| {
        lengths.as_ref().is_none_or(|lengths| lengths.contains(&(record.end - record.start)))
    }
}

impl Shaper {
    pub fn new(member: &Member, number: u16, value: Value, settings: &Settings) -> Self {
        Self {
            file: member.file.clone(),
            traits: member.traits,
            strand: member.strand,
            member: number,
            value,
            settings: settings.clone(),
            unstranded: 0,
            has_negative: false,
            has_positive: false,
        }
    }

    pub fn apply(mut self, mut batches: Batches) -> Batches {
        let Settings { shift, extend, by_strand, lengths, .. } = &self.settings;
        let is_plain =
            (*shift, *extend, self.member) == (0, 0, 0) && !by_strand && lengths.is_none();
        if is_plain && self.value == Value::Score && self.strand == Strand::Unknown {
            return batches;
        }
        let shaped = iter::from_fn(move || {
            let Some(batch) = batches.next() else {
                self.warn();
                return None;
            };
            Some(batch.map(|batch| self.shape(batch)))
        });
        Box::new(shaped.fuse())
    }

    fn shape(&mut self, mut batch: Batch) -> Batch {
        let is_kept = length_filter(self.traits, &self.settings);
        batch.records.retain_mut(|record| is_kept(record) && self.shape_record(record));
        let reach = self.settings.shift.abs() + self.settings.extend;
        Batch { frontier: batch.frontier - reach, ..batch }
    }

    /// Says whether any of it is left on the chromosome. It is not clipped, which would move its
    /// end and its middle.
    #[inline]
    fn shape_record(&mut self, record: &mut Record) -> bool {
        let Settings { shift, extend, is_reversed, negate_minus, .. } = self.settings;
        match (self.strand, record.strand) {
            (Strand::Unknown, _) => {}
            (strand, Strand::Unknown) => *record = record.on(strand),
            // A read in a file of one strand still has its own direction.
            (strand, _) => record.strand = strand,
        }
        if is_reversed {
            record.strand = record.strand.opposite();
        }
        self.unstranded += usize::from(record.strand == Strand::Unknown);
        let length: Position = (record.end - record.start).max(extend);
        let start =
            if record.is_reverse { record.end - shift - length } else { record.start + shift };
        (record.start, record.end, record.member) = (start, start + length, self.member);
        record.value = match self.value {
            Value::Score if negate_minus && self.strand == Strand::Minus => -record.value,
            Value::Score | Value::Names => record.value,
            Value::Length => length as f64,
            Value::Coverage | Value::Count => 1.0,
        };
        self.has_negative |= record.value < 0.0;
        self.has_positive |= record.value > 0.0;
        record.end > 0
    }

    fn warn(&self) {
        let file = &self.file;
        if self.settings.by_strand && self.unstranded > 0 {
            let records = counted(self.unstranded, "record");
            messages::note(format_args!("{file}: both strands include {records} with no strand"));
        }
        if self.strand == Strand::Minus
            && self.value == Value::Score
            && self.has_negative
            && !self.has_positive
        {
            let change = if self.settings.negate_minus { "drop" } else { "give" };
            messages::note(format_args!(
                "{file}: the minus strand's values are all negative; to flip them, {change} --negate-minus"
            ));
        }
    }
}
