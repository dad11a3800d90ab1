//! Defines the colours of lines. They are chosen so that readers with any common form of colour
//! blindness can tell them apart.

use super::color::Color;

/// The Okabe-Ito palette, reordered to start with its strong blue and vermilion. Its yellow is left
/// out because it is faint on white.
const LINE_COLORS: [u32; 7] = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0];
/// The nearest colours in a terminal's 256-colour palette, except that grey replaces black.
const TERMINAL_COLORS: [u8; 7] = [32, 166, 36, 175, 214, 117, 244];
/// Values for SVG's `stroke-dasharray`. Each is used with every colour before the next is taken.
const DASHES: [&str; 4] = ["none", "4 2", "1 2", "5 2 1 2"];

/// The number of distinct combinations of colour and dashes.
pub const MAX_SERIES: usize = LINE_COLORS.len() * DASHES.len();
pub const NEUTRAL_COLOR: Color = Color::from_hex(0x666666);

/// How a line is drawn.
#[derive(Clone, Copy)]
pub struct Pen {
    pub color: Color,
    dashes: &'static str,
}

impl Pen {
    /// Returns the pen for one of `count` series. `chosen` holds the user's colours, if any.
    pub fn for_series(series: usize, count: usize, chosen: &[Color]) -> Self {
        if chosen.is_empty() && count > MAX_SERIES {
            return Self::solid(Color(colorous::TURBO.eval_rational(series, count).as_array()));
        }
        let defaults = LINE_COLORS.map(Color::from_hex);
        let colors = if chosen.is_empty() { &defaults } else { chosen };
        let dashes = DASHES[series / colors.len() % DASHES.len()];
        Self { color: colors[series % colors.len()], dashes }
    }

    pub fn solid(color: Color) -> Self {
        Self { color, dashes: DASHES[0] }
    }

    /// The SVG attributes of the line.
    pub fn line(self) -> String {
        let Self { color, dashes } = self;
        format!(r#"fill="none" stroke="{color}" stroke-width="1.1" stroke-dasharray="{dashes}""#)
    }

    /// The attributes of a stretch of the line that rests on a single row.
    pub fn faint_line(self) -> String {
        format!(r#"{} stroke-opacity="0.35""#, self.line())
    }

    /// The attributes of a band around the line, and of the area under a filled line.
    pub fn band(self) -> String {
        format!(r#"fill="{}" fill-opacity="0.2""#, self.color)
    }

    pub fn null_band(self) -> String {
        let color = self.color;
        let outline = format!(r#"stroke="{color}" stroke-width="0.4" stroke-dasharray="1.5 1""#);
        format!(r#"fill="{color}" fill-opacity="0.08" {outline}"#)
    }
}

pub fn terminal_color(series: usize) -> Option<u8> {
    TERMINAL_COLORS.get(series).copied()
}
