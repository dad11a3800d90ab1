//! A colour, and the ways in which users write one.

use std::fmt;

/// matplotlib's colours `C0` to `C9`, which are also called `tab:blue` and so on.
const TABLEAU: [(&str, u32); 10] = [
    ("blue", 0x1f77b4),
    ("orange", 0xff7f0e),
    ("green", 0x2ca02c),
    ("red", 0xd62728),
    ("purple", 0x9467bd),
    ("brown", 0x8c564b),
    ("pink", 0xe377c2),
    ("gray", 0x7f7f7f),
    ("olive", 0xbcbd22),
    ("cyan", 0x17becf),
];
const LETTERS: [(&str, u32); 8] = [
    ("b", 0x0000ff),
    ("g", 0x008000),
    ("r", 0xff0000),
    ("c", 0x00bfbf),
    ("m", 0xbf00bf),
    ("y", 0xbfbf00),
    ("k", 0x000000),
    ("w", 0xffffff),
];

/// The levels of red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Color(pub [u8; 3]);

impl Color {
    pub const BLACK: Self = Self::from_hex(0x000000);
    pub const WHITE: Self = Self::from_hex(0xffffff);
    /// This completes the message "--option takes ...".
    pub const EXPECTED: &str = "a colour such as navy or #1f77b4";

    pub const fn from_hex(hex: u32) -> Self {
        let [_, red, green, blue] = hex.to_be_bytes();
        Self([red, green, blue])
    }

    /// Reads a CSS colour, one of matplotlib's short names, or a grey from 0 (black) to 1. A colour
    /// that is not opaque becomes what it would look like on white.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase();
        if let Ok(level) = text.parse::<f64>() {
            return (0.0..=1.0).contains(&level).then(|| Self::BLACK.mix(Self::WHITE, level));
        }
        let named = |table: &[(&str, u32)], name: &str| {
            table.iter().find(|(known, _)| *known == name).map(|(_, hex)| Self::from_hex(*hex))
        };
        if let Some(name) = text.strip_prefix("tab:") {
            return named(&TABLEAU, &name.replace("grey", "gray"));
        }
        if let Some(Ok(number)) = text.strip_prefix('c').map(str::parse::<usize>) {
            return Some(Self::from_hex(TABLEAU[number % TABLEAU.len()].1));
        }
        named(&LETTERS, &text).or_else(|| {
            let css = if text == "none" { "transparent" } else { &text };
            let svgtypes::Color { red, green, blue, alpha } = css.parse().ok()?;
            Some(Self::WHITE.mix(Self([red, green, blue]), f64::from(alpha) / 255.0))
        })
    }

    /// Reads colours that are separated by commas.
    pub fn parse_list(text: &str) -> Option<Vec<Self>> {
        text.split(',').map(Self::parse).collect()
    }

    /// Returns the colour that lies this fraction of the way to the other.
    pub(super) fn mix(self, other: Self, fraction: f64) -> Self {
        Self(std::array::from_fn(|channel| {
            let (from, to) = (f64::from(self.0[channel]), f64::from(other.0[channel]));
            (from + fraction * (to - from)).round() as u8
        }))
    }

    pub(super) fn distance(self, other: Self) -> f64 {
        let differences = self.0.into_iter().zip(other.0).map(|(from, to)| from.abs_diff(to));
        differences.map(|difference| f64::from(difference).powi(2)).sum::<f64>().sqrt()
    }
}

impl fmt::Display for Color {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(formatter, "#{red:02x}{green:02x}{blue:02x}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_are_read_as_matplotlib_reads_them() {
        let texts = ["DarkRed", "#0f8", "0.5", "g", "tab:grey", "C1", "#00000080", "c"];
        let expected =
            [0x8b0000, 0x00ff88, 0x808080, 0x008000, 0x7f7f7f, 0xff7f0e, 0x7f7f7f, 0xbfbf];
        assert_eq!(texts.map(Color::parse), expected.map(|hex| Some(Color::from_hex(hex))));
        assert_eq!(["", "2", "nan", "reddish", "#12"].map(Color::parse), [None; 5]);
    }
}
