//! SVG elements. Lengths are in points, and y runs down.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::text;

pub const TEXT_SIZE: f64 = 8.0;
pub const SMALL_SIZE: f64 = 7.0;
/// From one line of text to the next, as a share of its size.
pub const LEADING: f64 = 1.25;
pub const TICK_LENGTH: f64 = 2.5;
pub const RULE: &str = r##"fill="none" stroke="#222" stroke-width="0.6" stroke-linecap="square""##;

pub type Point = (f64, f64);

#[derive(Clone, Copy)]
pub struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }

    pub fn center(self) -> Point {
        (self.left + self.width / 2.0, self.top + self.height / 2.0)
    }

    fn attributes(self) -> String {
        let Self { left, top, width, height } = self;
        format!(r#"x="{left:.3}" y="{top:.3}" width="{width:.3}" height="{height:.3}""#)
    }
}

/// Where text lies, relative to its point.
#[derive(Clone, Copy)]
pub enum Align {
    Start,
    Middle,
    End,
    /// Centred, and read from the bottom up.
    Upward,
}

#[derive(Default)]
pub struct Canvas {
    elements: String,
}

impl Canvas {
    /// The point is level with the middle of a capital letter.
    pub fn text(&mut self, (x, y): Point, size: f64, align: Align, label: &str) {
        let drop = 0.36 * size;
        let place = match align {
            Align::Upward => {
                format!(r#"transform="translate({:.2} {y:.2}) rotate(-90)""#, x + drop)
            }
            _ => format!(r#"x="{x:.2}" y="{:.2}""#, y + drop),
        };
        let anchor = match align {
            Align::Start => "start",
            Align::Middle | Align::Upward => "middle",
            Align::End => "end",
        };
        let label = label.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        self.add(&format!(
            r#"<text {place} font-size="{size}" text-anchor="{anchor}">{label}</text>"#
        ));
    }

    /// Lines of text that start at the point and follow downward, or rightward if upward.
    /// Gives the room that they take.
    pub fn paragraph(&mut self, (x, y): Point, size: f64, align: Align, lines: &[String]) -> f64 {
        for (index, line) in lines.iter().enumerate() {
            let offset = (index as f64 + 0.5) * LEADING * size;
            let at = if matches!(align, Align::Upward) { (x + offset, y) } else { (x, y + offset) };
            self.text(at, size, align, line);
        }
        lines.len() as f64 * LEADING * size
    }

    pub fn line(&mut self, points: &[Point], look: &str) {
        let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect();
        self.add(&format!(r#"<polyline points="{}" {look}/>"#, points.join(" ")));
    }

    pub fn rectangle(&mut self, area: Area, look: &str) {
        self.add(&format!("<rect {} {look}/>", area.attributes()));
    }

    pub fn image(&mut self, area: Area, png: &[u8]) {
        self.add(&format!(
            r#"<image {} preserveAspectRatio="none" image-rendering="optimizeSpeed" xlink:href="data:image/png;base64,{}"/>"#,
            area.attributes(),
            BASE64_STANDARD.encode(png)
        ));
    }

    /// Shows only what lies within the area.
    pub fn clipped(&mut self, area: Area, inner: Self) {
        let name = format!("clip-{:.0}-{:.0}", area.left, area.top);
        self.add(&format!(r#"<clipPath id="{name}"><rect {}/></clipPath>"#, area.attributes()));
        self.add(&format!("<g clip-path=\"url(#{name})\">\n{}</g>", inner.elements));
    }

    pub fn lowered(&mut self, by: f64, inner: Self) {
        self.add(&format!("<g transform=\"translate(0 {by:.2})\">\n{}</g>", inner.elements));
    }

    pub fn into_document(self, width: f64, height: f64) -> String {
        let (family, elements) = (text::FAMILY, self.elements);
        format!(
            r##"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width:.2}pt" height="{height:.2}pt" viewBox="0 0 {width:.2} {height:.2}" font-family="'{family}', Verdana, sans-serif" fill="#111" stroke-linejoin="round">
<rect width="100%" height="100%" fill="#fff"/>
{elements}</svg>
"##
        )
    }

    fn add(&mut self, element: &str) {
        self.elements.extend([element, "\n"]);
    }
}
