//! The statistics of one bin's probes.

use super::{Method, Reducer, Settings, Weight};
use crate::model::row::Probe;

impl Reducer {
    #[inline]
    pub(super) fn reduce_cell(&mut self, probes: &[Probe]) -> f64 {
        let Settings { method, weight, log2, .. } = self.settings;
        let weighs = weight == Weight::Bases || method == Method::Bases;
        match (probes, method) {
            ([only], Method::Median | Method::Mean | Method::Min | Method::Max) => {
                return only.value;
            }
            ([], Method::Sum | Method::Count | Method::Bases) if !log2 => return 0.0,
            ([], _) => return f64::NAN,
            (_, Method::Mean) if weighs && !log2 => return mean(probes),
            _ => {}
        }
        // Every method scales with its input, so the largest value can be taken out before
        // the powers of two overflow, and put back after.
        let largest = if log2 { extreme(probes, f64::max) } else { 0.0 };
        if log2 && method == Method::Min {
            return extreme(probes, f64::min);
        }
        self.scratch.clear();
        self.scratch.extend(probes.iter().map(|probe| Probe {
            value: if log2 && method != Method::Median {
                (probe.value - largest).exp2()
            } else {
                probe.value
            },
            bases: if weighs { probe.bases } else { 1 },
        }));
        let probes = &mut self.scratch[..];
        let result = match method {
            Method::Median => {
                let (low, high) = middle_two(probes);
                return between(low, high, 0.5, log2);
            }
            Method::Mean => mean(probes),
            Method::Sum => sum(probes, |value| value),
            Method::Min => extreme(probes, f64::min),
            Method::Max => extreme(probes, f64::max),
            Method::Range => extreme(probes, f64::max) - extreme(probes, f64::min),
            Method::Deviation => deviation(probes),
            Method::Count => probes.len() as f64,
            Method::Bases => sum(probes, |_| 1.0),
        };
        match log2 {
            true if result == 0.0 => f64::NAN,
            true => result.log2() + largest,
            false => result,
        }
    }
}

#[inline]
fn sum(probes: &[Probe], term: impl Fn(f64) -> f64) -> f64 {
    probes.iter().map(|probe| term(probe.value) * probe.bases as i64 as f64).sum()
}

#[inline]
fn mean(probes: &[Probe]) -> f64 {
    let add = |(sum, total): (f64, f64), probe: &Probe| {
        let bases = probe.bases as i64 as f64;
        (sum + probe.value * bases, total + bases)
    };
    let (sum, total) = probes.iter().fold((0.0, 0.0), add);
    sum / total
}

/// Of the population. Measured from the first value, so that equal values give exactly 0.
fn deviation(probes: &[Probe]) -> f64 {
    let (origin, total) = (probes[0].value, sum(probes, |_| 1.0));
    let offset = sum(probes, |value| value - origin) / total;
    (sum(probes, |value| (value - origin - offset).powi(2)) / total).sqrt()
}

fn extreme(probes: &[Probe], pick: impl Fn(f64, f64) -> f64) -> f64 {
    probes.iter().map(|probe| probe.value).fold(f64::NAN, pick)
}

/// The two middle values, were each probe repeated for its bases. They are one and the same
/// for an odd total.
fn middle_two(probes: &mut [Probe]) -> (f64, f64) {
    let weight =
        |probes: &[Probe]| probes.iter().map(|probe| u128::from(probe.bases)).sum::<u128>();
    let total = weight(probes);
    let (mut rank, mut rest) = ((total - 1) / 2, probes);
    // The smallest value above those that are left.
    let mut above = f64::NAN;
    loop {
        let (lower, pivot, upper) =
            rest.select_nth_unstable_by(rest.len() / 2, |a, b| a.value.total_cmp(&b.value));
        let below = weight(lower);
        let through = below + u128::from(pivot.bases);
        if rank < below {
            (rest, above) = (lower, pivot.value);
        } else if rank >= through {
            (rest, rank) = (upper, rank - through);
        } else if total % 2 == 1 || rank + 1 < through {
            return (pivot.value, pivot.value);
        } else {
            return (pivot.value, extreme(upper, f64::min).min(above));
        }
    }
}

/// The value `share` of the way from `from` to `to`, in linear space.
pub(super) fn between(from: f64, to: f64, share: f64, log2: bool) -> f64 {
    if log2 {
        let largest = from.max(to);
        return between((from - largest).exp2(), (to - largest).exp2(), share, false).log2()
            + largest;
    }
    from * (1.0 - share) + to * share
}
