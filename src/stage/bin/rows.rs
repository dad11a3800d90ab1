//! The rows of one job, filled one at a time into the same memory.

use std::sync::Arc;

use super::Plan;
use super::fill::Filler;
use super::sweep::Job;
use crate::model::Label;
use crate::model::feature::{Axis, Feature};
use crate::model::row::{BinnedRow, Cell};
use crate::signal::Record;

pub struct Rows {
    plan: Arc<Plan>,
    track: Label,
    /// A cell is the number of records, not the records.
    counts: bool,
    job: Job,
}

impl Rows {
    pub(super) fn new(plan: &Arc<Plan>, track: &Label, counts: bool, job: Job) -> Self {
        Self { plan: Arc::clone(plan), track: track.clone(), counts, job }
    }

    pub fn cells(&self) -> usize {
        self.job.features.len() * self.plan.settings.geometry.bins()
    }

    /// Gives `take` each feature with its track and cells.
    pub fn for_each(self, mut take: impl FnMut(&Feature, &Label, &BinnedRow)) {
        let settings = &self.plan.settings;
        let mut filler = Filler::new(settings, self.counts);
        let (mut records, mut row) = (Vec::new(), BinnedRow::default());
        for &index in &self.job.features {
            let feature = &self.plan.features[index];
            row.clear();
            match self.job.length {
                Some(length) => {
                    let axis = Axis::new(feature);
                    self.gather(index, &axis, &mut records);
                    filler.fill(feature, &axis, length, &mut records, &mut row);
                }
                None => row.runs.push((Cell::Absent, settings.geometry.bins())),
            }
            take(feature, &self.track, &row);
        }
    }

    /// Sets `records` to those near a feature, on its axis.
    fn gather(&self, index: usize, axis: &Axis, records: &mut Vec<Record>) {
        records.clear();
        for stretch in &self.job.stretches {
            records.extend_from_slice(stretch.near(&self.plan.windows[index]));
        }
        if axis.is_spliced() {
            records.retain_mut(|record| {
                (record.start, record.end) = (axis.project(record.start), axis.project(record.end));
                record.start < record.end
            });
        }
    }
}
