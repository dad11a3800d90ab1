//! The statistics that deepTools offers within a bin, along a region and across regions.

use crate::model::row::Probe;
use crate::stage::reduce::{self, Method};
use crate::support::Choice;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Statistic {
    Mean,
    Median,
    Min,
    Max,
    StandardDeviation,
    Sum,
}

impl Choice for Statistic {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("mean", Self::Mean),
        ("median", Self::Median),
        ("min", Self::Min),
        ("max", Self::Max),
        ("std", Self::StandardDeviation),
        ("sum", Self::Sum),
    ];
}

impl Statistic {
    pub fn method(self) -> Method {
        match self {
            Self::Mean => Method::Mean,
            Self::Median => Method::Median,
            Self::Min => Method::Min,
            Self::Max => Method::Max,
            Self::StandardDeviation => Method::StandardDeviation,
            Self::Sum => Method::Sum,
        }
    }

    /// Leaves out missing values, and returns NaN if there is no other.
    pub fn of(self, values: &[f64]) -> f64 {
        let present = values.iter().filter(|value| !value.is_nan());
        let mut probes = Vec::from_iter(present.map(|&value| Probe { value, bases: 1 }));
        reduce::unrounded(&mut probes, self.method()).unwrap_or(f64::NAN)
    }
}
