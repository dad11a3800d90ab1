//! The records of one chromosome that some feature may yet need.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::model::{Position, Span};
use crate::signal::Record;

/// Records by ascending start, which jobs share.
pub struct Stretch {
    records: Vec<Record>,
    longest: Position,
    /// From the first start to the furthest end.
    span: Span,
}

impl Stretch {
    fn new(records: Vec<Record>) -> Option<Arc<Self>> {
        let start = records.first()?.start;
        let widen = |(longest, end): (Position, Position), record: &Record| {
            (longest.max(record.end - record.start), end.max(record.end))
        };
        let (longest, end) = records.iter().fold((0, start), widen);
        Some(Arc::new(Self { records, longest, span: start..end }))
    }

    /// Every record that overlaps the window, and perhaps some that end before it.
    pub fn near(&self, window: &Span) -> &[Record] {
        if self.span.end <= window.start || window.end <= self.span.start {
            return &[];
        }
        let from =
            self.records.partition_point(|record| record.start + self.longest <= window.start);
        let rest = &self.records[from..];
        &rest[..rest.partition_point(|record| record.start < window.end)]
    }
}

#[derive(Default)]
pub struct Held {
    /// Each with the furthest end so far, which ascends even where records nest.
    stretches: VecDeque<(Arc<Stretch>, Position)>,
}

impl Held {
    pub fn push(&mut self, records: Vec<Record>) {
        if let Some(stretch) = Stretch::new(records) {
            let reach = self.stretches.back().map_or(0, |(_, reach)| *reach).max(stretch.span.end);
            self.stretches.push_back((stretch, reach));
        }
    }

    pub fn touching(&self, window: Span) -> impl Iterator<Item = &Arc<Stretch>> {
        let first = self.stretches.partition_point(|(_, reach)| *reach <= window.start);
        let stretches = self.stretches.range(first..).map(|(stretch, _)| stretch);
        stretches.take_while(move |stretch| stretch.span.start < window.end)
    }

    /// Forgets what ends by `floor`. A long record is moved out of its stretch, so that it
    /// does not keep its neighbours alive.
    pub fn release(&mut self, floor: Position) {
        let is_behind =
            |stretch: &Stretch| stretch.records.last().is_some_and(|last| last.start < floor);
        let behind = self.stretches.partition_point(|(stretch, _)| is_behind(stretch));
        if behind < 2 {
            return;
        }
        let reach = self.stretches[behind - 1].1;
        let mut survivors = Vec::new();
        for (stretch, _) in self.stretches.drain(..behind) {
            survivors.extend(
                stretch.near(&(floor..Position::MAX)).iter().filter(|record| record.end > floor),
            );
        }
        if let Some(stretch) = Stretch::new(survivors) {
            self.stretches.push_front((stretch, reach));
        }
    }
}
