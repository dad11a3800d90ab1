//! Colours that readers with any common colour blindness can tell apart.

use crate::support::Choice;

/// Okabe and Ito's, with the darkest first and without their yellow, which is faint on white.
const LINE_COLORS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// The nearest of a terminal's 256, with grey for black.
const TERMINAL_COLORS: [u8; 7] = [32, 166, 36, 175, 214, 117, 244];
const DASHES: [&str; 4] = ["none", "4 2", "1 2", "5 2 1 2"];

/// How many lines get a look of their own.
pub const MOST_LINES: usize = LINE_COLORS.len() * DASHES.len();

pub(super) fn line_color(index: usize) -> &'static str {
    LINE_COLORS[index % LINE_COLORS.len()]
}

pub(super) fn line_dashes(index: usize) -> &'static str {
    DASHES[index / LINE_COLORS.len() % DASHES.len()]
}

pub(super) fn terminal_color(index: usize) -> Option<u8> {
    TERMINAL_COLORS.get(index).copied()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColorMap {
    Viridis,
    Magma,
    Blues,
    Reds,
    Greys,
    BlueRed,
}

impl Choice for ColorMap {
    const CHOICES: &'static [(&'static str, Self)] = &[
        ("viridis", Self::Viridis),
        ("magma", Self::Magma),
        ("blues", Self::Blues),
        ("reds", Self::Reds),
        ("greys", Self::Greys),
        ("blue-red", Self::BlueRed),
    ];
}

impl ColorMap {
    /// From the lowest value to the highest.
    pub(super) fn colors(self, count: usize) -> Vec<[u8; 3]> {
        let gradient = match self {
            Self::Viridis => colorous::VIRIDIS,
            Self::Magma => colorous::MAGMA,
            Self::Blues => colorous::BLUES,
            Self::Reds => colorous::REDS,
            Self::Greys => colorous::GREYS,
            Self::BlueRed => colorous::RED_BLUE,
        };
        let place = |index| if self == Self::BlueRed { count - 1 - index } else { index };
        (0..count).map(|index| gradient.eval_rational(place(index), count).as_array()).collect()
    }

    /// A colour that is far from all of the map's.
    pub(super) fn missing(self) -> [u8; 3] {
        match self {
            Self::Viridis | Self::Magma => [0xc8; 3],
            Self::Blues | Self::Reds | Self::BlueRed => [0x90; 3],
            Self::Greys => [0xe8, 0xc1, 0x70],
        }
    }
}
