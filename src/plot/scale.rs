//! Finds the round numbers within a range of values, and formats them as tick labels.

use std::ops::Range;

/// Numbers that differ by less than this fraction are taken to differ only by rounding error.
const TOLERANCE: f64 = 1e-9;
/// A smaller magnitude than this counts as 0.
const MIN_MAGNITUDE: f64 = 1e-100;
/// Magnitudes outside this range are written with an exponent.
const PLAIN_NOTATION: Range<f64> = 1e-4..1e6;
/// Labels use the typographic minus sign, which is wider than a hyphen.
const MINUS_SIGN: &str = "−";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// The ends of a range as far as the user has given them.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Limits {
    pub low: Option<f64>,
    pub high: Option<f64>,
}

impl Limits {
    pub fn are_complete(self) -> bool {
        self.low.is_some() && self.high.is_some()
    }

    /// Takes any missing end from the default, or beyond it if the range would be empty. Two given
    /// ends may be in reverse order, which turns an axis upside down.
    pub fn or(self, default: Interval) -> Interval {
        let (low, high) = (self.low.unwrap_or(default.low), self.high.unwrap_or(default.high));
        let length = if self.are_complete() { (high - low).abs() } else { high - low };
        if length > (TOLERANCE * high.abs()).max(MIN_MAGNITUDE) {
            Interval { low, high }
        } else if self.low.is_some() {
            Interval { low, high: low + default.length().max(low.abs()) }
        } else {
            Interval { low: high - default.length().max(high.abs()), high }
        }
    }
}

impl Interval {
    /// Returns the smallest interval that holds all the values, ignoring NaN. It never has zero
    /// length: equal values give the interval from 0 to them, and zeros or no values give 0 to 1.
    pub fn enclosing(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = values
            .filter(|value| value.is_finite())
            .fold((f64::NAN, f64::NAN), |(low, high), value| (low.min(value), high.max(value)));
        if high - low > (TOLERANCE * high.abs()).max(MIN_MAGNITUDE) {
            Self { low, high }
        } else if high.abs() > MIN_MAGNITUDE {
            Self { low: low.min(0.0), high: high.max(0.0) }
        } else {
            Self { low: 0.0, high: 1.0 }
        }
    }

    pub(super) fn length(self) -> f64 {
        self.high - self.low
    }

    /// Maps a value linearly, so that the low end gives 0 and the high end gives 1.
    pub(super) fn fraction_at(self, value: f64) -> f64 {
        (value - self.low) / self.length()
    }

    /// Moves each end outward by this fraction of the length.
    pub(super) fn padded(self, fraction: f64) -> Self {
        let padding = fraction * self.length();
        Self { low: self.low - padding, high: self.high + padding }
    }

    /// Returns the smallest step of 1, 2 or 5 times a power of ten that cuts the interval into at
    /// most `max_parts` parts.
    pub(super) fn round_step(self, max_parts: usize) -> f64 {
        let min_step = self.length() / max_parts as f64;
        let power = 10f64.powf(min_step.log10().floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
        steps.find(|step| *step >= min_step * (1.0 - TOLERANCE)).unwrap_or(10.0 * power)
    }

    /// Returns the multiples of `step` within the interval, including any at its ends.
    pub(super) fn multiples(self, step: f64) -> Vec<f64> {
        let first = (self.low / step - TOLERANCE).ceil() as i64;
        let last = (self.high / step + TOLERANCE).floor() as i64;
        (first..=last).map(|multiple| multiple as f64 * step).collect()
    }

    /// Returns the ticks of a y axis. A finer step is tried if there are three or fewer.
    pub(super) fn axis_ticks(self) -> Vec<(f64, String)> {
        let upright = Self { low: self.low.min(self.high), high: self.low.max(self.high) };
        let ticks = upright.ticks(6);
        if ticks.len() > 3 { ticks } else { upright.ticks(8) }
    }

    /// Returns round values with their labels. Plain labels all have the same number of decimals.
    fn ticks(self, max_parts: usize) -> Vec<(f64, String)> {
        let step = self.round_step(max_parts);
        let decimals = (-(step.log10() + TOLERANCE).floor()).max(0.0) as usize;
        let label = |value: f64| {
            if PLAIN_NOTATION.contains(&step) {
                format!("{value:.decimals$}").replace('-', MINUS_SIGN)
            } else {
                format_number(value)
            }
        };
        self.multiples(step).into_iter().map(|value| (value, label(value))).collect()
    }
}

/// Returns the value that this percentage of the values lie below, or NaN if there are none. It
/// interpolates between neighbours, and reorders the values.
pub fn percentile(values: &mut [f64], percent: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    let rank = percent / 100.0 * last as f64;
    let (_, below, higher) = values.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let above = higher.iter().copied().reduce(f64::min).unwrap_or(*below);
    *below + rank.fract() * (above - *below)
}

/// Formats a label with at most ten significant digits, which hides floating-point rounding error.
pub(super) fn format_number(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    let text = if rounded == 0.0 {
        "0".into()
    } else if PLAIN_NOTATION.contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    };
    text.replace('-', MINUS_SIGN)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(low: f64, high: f64) -> Vec<String> {
        Interval { low, high }.ticks(5).into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_at_any_magnitude() {
        assert_eq!(labels(-0.12, 0.31), ["−0.1", "0.0", "0.1", "0.2", "0.3"]);
        assert_eq!(labels(3.0, 97.0), ["20", "40", "60", "80"]);
        assert_eq!(labels(0.0, 3.3e-7), ["0", "1e−7", "2e−7", "3e−7"]);
    }
}
