//! The rows of one job, filled one at a time into the same memory.

use std::sync::Arc;

use super::fill::Filler;
use super::gather::Site;
use super::sweep::Job;
use super::{Plan, Treatment};
use crate::model::Label;
use crate::model::feature::Feature;
use crate::model::row::{BinnedRow, Cell};

pub struct Rows {
    pub(super) plan: Arc<Plan>,
    pub(super) treatment: Arc<Treatment>,
    pub(super) job: Job,
}

impl Rows {
    pub fn cells(&self) -> usize {
        self.job.features.len() * self.treatment.views.len() * self.plan.settings.geometry.bins()
    }

    /// Gives `take` each feature with its track and cells.
    pub fn for_each(self, mut take: impl FnMut(&Feature, &Label, &BinnedRow)) {
        let Self { plan, treatment, job } = &self;
        let mut filler = Filler::new(&plan.settings, treatment);
        let (mut records, mut row) = (Vec::new(), BinnedRow::default());
        for &index in &job.features {
            let site = Site::new(plan, index);
            for (track, sense) in &treatment.views {
                row.clear();
                match job.length {
                    Some(length) => {
                        site.gather(&job.stretches, *sense, treatment, &mut records);
                        filler.fill(&site, length, &mut records, &mut row);
                    }
                    None => row.runs.push((Cell::Absent, plan.settings.geometry.bins())),
                }
                take(site.feature, track, &row);
            }
        }
    }
}
