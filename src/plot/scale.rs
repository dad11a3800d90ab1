//! Ranges of values, and the round numbers within them.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    /// The smallest that holds every value but NaN, and is never empty.
    pub(super) fn around(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) =
            values.fold((f64::NAN, f64::NAN), |(low, high), it| (low.min(it), high.max(it)));
        if high - low > (1e-9 * high.abs()).max(1e-100) {
            Self { low, high }
        } else if high.abs() > 1e-100 {
            Self { low: low.min(0.0), high: high.max(0.0) }
        } else {
            Self { low: 0.0, high: 1.0 }
        }
    }

    pub(super) fn length(self) -> f64 {
        self.high - self.low
    }

    /// 0 at the low end and 1 at the high end.
    pub(super) fn share(self, value: f64) -> f64 {
        (value - self.low) / self.length()
    }

    pub(super) fn padded(self, share: f64) -> Self {
        Self { low: self.low - share * self.length(), high: self.high + share * self.length() }
    }

    /// The least of 1, 2 or 5 times a power of ten that cuts this into at most so many parts.
    pub(super) fn step(self, parts: usize) -> f64 {
        let least = self.length() / parts as f64;
        let power = 10f64.powf(least.log10().floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
        steps.find(|step| *step >= least * (1.0 - 1e-9)).unwrap_or(10.0 * power)
    }

    pub(super) fn multiples(self, step: f64) -> Vec<f64> {
        let (first, last) = ((self.low / step - 1e-9).ceil(), (self.high / step + 1e-9).floor());
        (first as i64..=last as i64).map(|multiple| multiple as f64 * step).collect()
    }

    /// Round values with their labels, which all have the same decimals.
    pub(super) fn ticks(self, parts: usize) -> Vec<(f64, String)> {
        let step = self.step(parts);
        let decimals = (-(step.log10() + 1e-9).floor()).max(0.0) as usize;
        let label = |value: f64| match (1e-4..1e6).contains(&step) {
            true => format!("{value:.decimals$}").replace('-', "−"),
            false => number(value),
        };
        self.multiples(step).into_iter().map(|value| (value, label(value))).collect()
    }
}

/// Without the noise that arithmetic leaves in the last digits.
pub(super) fn number(value: f64) -> String {
    let value: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    let text = match value.abs() {
        0.0 => "0".into(),
        1e-4..1e6 => value.to_string(),
        _ => format!("{value:e}"),
    };
    text.replace('-', "−")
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
