//! The colour maps of heatmaps: matplotlib's by name, and those made from a list of colours.

use super::color::Color;

/// These maps come from a library, and the others from the table.
const GRADIENTS: [(&str, colorous::Gradient); 4] = [
    ("viridis", colorous::VIRIDIS),
    ("magma", colorous::MAGMA),
    ("inferno", colorous::INFERNO),
    ("plasma", colorous::PLASMA),
];
const TABLE: &str = include_str!("color_maps.txt");
const BLUE_RED: &str = "blue-red";
/// No data gets the first of these colours that is at least `MIN_CONTRAST` from the whole map.
const NO_DATA_COLORS: [u32; 4] = [0xc8c8c8, 0x909090, 0xe8c170, 0x000000];
const MIN_CONTRAST: f64 = 60.0;

#[derive(Clone, PartialEq)]
pub struct ColorMap {
    /// Each colour stands for an equal part of the range, from the lowest to the highest.
    pub(super) colors: Vec<Color>,
    /// Whether a default range must put 0 in the middle.
    pub(super) is_centered: bool,
}

impl ColorMap {
    /// The number of colours in a map that is meant to look continuous.
    pub const LEVELS: usize = 256;

    /// Finds a map by its name in any case. A name that ends in `_r` gives the map reversed.
    pub fn named(name: &str) -> Option<Self> {
        let base = name.strip_suffix("_r").unwrap_or(name);
        let is_base = |known: &str| known.eq_ignore_ascii_case(base);
        let mut map = if is_base(BLUE_RED) {
            Self { is_centered: true, ..Self::named("RdBu_r")? }
        } else if let Some((_, gradient)) = GRADIENTS.iter().find(|(known, _)| is_base(known)) {
            Self::from_gradient(*gradient)
        } else {
            let words = table_words().skip_while(|word| !is_base(word)).skip(1);
            let stops: Vec<_> = words.map_while(parse_stop).collect();
            if stops.is_empty() || base.contains(':') {
                return None;
            }
            Self::from_stops(&stops, Self::LEVELS)
        };
        if base != name {
            map.colors.reverse();
        }
        Some(map)
    }

    pub fn names() -> Vec<&'static str> {
        let in_table = table_words().filter(|word| !word.contains(':'));
        GRADIENTS.iter().map(|(name, _)| *name).chain([BLUE_RED]).chain(in_table).collect()
    }

    /// Makes a map of `levels` colours that runs through the given ones, of which it needs two.
    pub fn through(colors: &[Color], levels: usize) -> Option<Self> {
        let last = colors.len().checked_sub(1).filter(|last| *last > 0)? as f64;
        let stops = colors.iter().enumerate().map(|(index, color)| (index as f64 / last, *color));
        Some(Self::from_stops(&Vec::from_iter(stops), levels))
    }

    pub(super) fn viridis() -> Self {
        Self::from_gradient(colorous::VIRIDIS)
    }

    pub(super) fn blue_red() -> Self {
        Self::named(BLUE_RED).unwrap_or_else(Self::viridis)
    }

    /// Returns the map as it looks on white paper at this opacity.
    pub fn faded(mut self, opacity: f64) -> Self {
        self.colors.iter_mut().for_each(|color| *color = Color::WHITE.mix(*color, opacity));
        self
    }

    /// Returns a colour for missing data that is unlike the colours of the map.
    pub(super) fn no_data_color(&self) -> Color {
        let stands_out = |candidate: &Color| {
            self.colors.iter().all(|color| color.distance(*candidate) >= MIN_CONTRAST)
        };
        NO_DATA_COLORS.map(Color::from_hex).into_iter().find(stands_out).unwrap_or(Color::WHITE)
    }

    fn from_gradient(gradient: colorous::Gradient) -> Self {
        let color = |level| Color(gradient.eval_rational(level, Self::LEVELS).as_array());
        Self { colors: (0..Self::LEVELS).map(color).collect(), is_centered: false }
    }

    /// A stop is a colour at a fraction of the map. The first is at 0, and the last is at 1.
    fn from_stops(stops: &[(f64, Color)], levels: usize) -> Self {
        let color = |level: usize| {
            let fraction = level as f64 / (levels - 1).max(1) as f64;
            let next = stops.partition_point(|(at, _)| *at < fraction).clamp(1, stops.len() - 1);
            let ((start, from), (end, to)) = (stops[next - 1], stops[next]);
            from.mix(to, (fraction - start) / (end - start))
        };
        Self { colors: (0..levels).map(color).collect(), is_centered: false }
    }
}

fn table_words() -> impl Iterator<Item = &'static str> {
    TABLE.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace)
}

fn parse_stop(word: &str) -> Option<(f64, Color)> {
    let (level, hex) = word.split_once(':')?;
    let fraction = level.parse::<f64>().ok()? / (ColorMap::LEVELS - 1) as f64;
    Some((fraction, Color::from_hex(u32::from_str_radix(hex, 16).ok()?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected colours are those that matplotlib gives.
    #[test]
    fn named_maps_have_the_colours_of_matplotlib() {
        for (name, level, hex) in [
            ("RdYlBu", 100, 0xfedc8c),
            ("coolwarm", 128, 0xdddcdc),
            ("nipy_spectral", 77, 0x009adb),
            ("YlGnBu_r", 30, 0x233390),
            ("inferno", 200, 0xfb9d07),
            ("plasma_r", 9, 0xf5e926),
            ("PuOr", 0, 0x7f3b08),
            ("jet", 255, 0x800000),
        ] {
            let found = ColorMap::named(name).unwrap().colors[level];
            assert!(found.distance(Color::from_hex(hex)) < 5.3, "{name} has {found}");
        }
        assert!(ColorMap::names().into_iter().all(|name| ColorMap::named(name).is_some()));
        assert!(["flag", "_r", "0:f7fbff"].into_iter().all(|name| ColorMap::named(name).is_none()));
    }

    #[test]
    fn a_list_with_as_many_levels_as_colours_has_no_others() {
        let colors = [0xff0000, 0xffffff, 0x000080].map(Color::from_hex);
        assert_eq!(ColorMap::through(&colors, 3).unwrap().colors, colors);
        assert_eq!(ColorMap::through(&colors, 5).unwrap().colors[1], Color::from_hex(0xff8080));
    }
}
