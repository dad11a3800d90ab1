//! Writes SVG elements, and keeps track of the room that they take. Lengths are in points, and y
//! increases down the page.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::options::Align;
use super::text;

pub const TEXT_SIZE: f64 = 8.0;
pub const SMALL_TEXT_SIZE: f64 = 7.0;
/// The distance from one line of text to the next, as a multiple of the font size.
pub const LINE_SPACING: f64 = 1.25;
pub const TICK_LENGTH: f64 = 2.5;
/// The SVG attributes of axes and tick marks.
pub const AXIS_STROKE: &str =
    r##"fill="none" stroke="#222" stroke-width="0.6" stroke-linecap="square""##;
/// Half the height of a capital letter, as a fraction of the font size.
const HALF_CAP_HEIGHT: f64 = 0.36;

pub type Point = (f64, f64);

#[derive(Clone, Copy, Default)]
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

    pub fn x_at(self, fraction: f64) -> f64 {
        self.left + fraction * self.width
    }

    /// Returns the line from bottom to top at this fraction of the width.
    pub fn vertical_at(self, fraction: f64) -> [Point; 2] {
        [(self.x_at(fraction), self.bottom()), (self.x_at(fraction), self.top)]
    }

    fn including(self, (x, y): Point) -> Self {
        let (left, top) = (self.left.min(x), self.top.min(y));
        Self { left, top, width: self.right().max(x) - left, height: self.bottom().max(y) - top }
    }

    fn attributes(self) -> String {
        let Self { left, top, width, height } = self;
        format!(r#"x="{left:.3}" y="{top:.3}" width="{width:.3}" height="{height:.3}""#)
    }
}

#[derive(Default)]
pub struct Canvas {
    elements: String,
    bounds: Option<Area>,
    only_measures: bool,
}

impl Canvas {
    /// Returns the smallest area around everything that `draw` would draw.
    pub fn measure(draw: impl FnOnce(&mut Self)) -> Area {
        let mut canvas = Self { only_measures: true, ..Self::default() };
        draw(&mut canvas);
        canvas.bounds()
    }

    /// If this is true, whatever lies within an area that is drawn anyway may be skipped.
    pub fn only_measures(&self) -> bool {
        self.only_measures
    }

    /// The smallest area around everything that has been drawn so far.
    pub fn bounds(&self) -> Area {
        self.bounds.unwrap_or_default()
    }

    /// Draws one line of text, so that the point is level with the middle of a capital letter.
    pub fn text(&mut self, point: Point, size: f64, align: Align, label: &str) {
        self.turned_text(point, size, align, 0.0, label);
    }

    /// Draws text that is turned anticlockwise around the point by this many degrees.
    pub fn turned_text(&mut self, (x, y): Point, size: f64, align: Align, angle: f64, label: &str) {
        if label.is_empty() {
            return;
        }
        let (width, (sin, cos)) = (text::width(label, size), angle.to_radians().sin_cos());
        for along in [0.0, width].map(|end| end - align.fraction() * width) {
            for across in [-0.5, 0.5].map(|side| side * LINE_SPACING * size) {
                self.include((x + along * cos + across * sin, y - along * sin + across * cos));
            }
        }
        let mut position = format!(r#"x="{x:.2}" y="{:.2}""#, y + HALF_CAP_HEIGHT * size);
        if angle != 0.0 {
            position += &format!(r#" transform="rotate({} {x:.2} {y:.2})""#, -angle);
        }
        let anchor = match align {
            Align::Start => "start",
            Align::Middle => "middle",
            Align::End => "end",
        };
        let label = label.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        self.add(&format!(
            r#"<text {position} font-size="{size}" text-anchor="{anchor}">{label}</text>"#
        ));
    }

    pub fn line(&mut self, points: &[Point], attributes: &str) {
        points.iter().for_each(|point| self.include(*point));
        let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect();
        self.add(&format!(r#"<polyline points="{}" {attributes}/>"#, points.join(" ")));
    }

    pub fn rectangle(&mut self, area: Area, attributes: &str) {
        self.reserve(area);
        self.add(&format!("<rect {} {attributes}/>", area.attributes()));
    }

    pub fn image(&mut self, area: Area, png: &[u8]) {
        self.reserve(area);
        self.add(&format!(
            r#"<image {} preserveAspectRatio="none" image-rendering="optimizeSpeed" xlink:href="data:image/png;base64,{}"/>"#,
            area.attributes(),
            BASE64_STANDARD.encode(png)
        ));
    }

    /// Counts an area as taken, without drawing anything.
    pub fn reserve(&mut self, area: Area) {
        self.include((area.left, area.top));
        self.include((area.right(), area.bottom()));
    }

    /// Hides whatever `draw` puts outside the area.
    pub fn clipped(&mut self, area: Area, draw: impl FnOnce(&mut Self)) {
        let name = format!("clip-{}", self.elements.len());
        self.add(&format!(r#"<clipPath id="{name}"><rect {}/></clipPath>"#, area.attributes()));
        self.add(&format!("<g clip-path=\"url(#{name})\">"));
        let bounds = self.bounds;
        draw(self);
        self.bounds = bounds;
        self.add("</g>");
    }

    pub fn into_document(self, width: f64, height: f64) -> String {
        let (family, elements) = (text::FONT_FAMILY, self.elements);
        format!(
            r##"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width:.2}pt" height="{height:.2}pt" viewBox="0 0 {width:.2} {height:.2}" font-family="'{family}', Verdana, sans-serif" fill="#111" stroke-linejoin="round">
<rect width="100%" height="100%" fill="#fff"/>
{elements}</svg>
"##
        )
    }

    fn include(&mut self, point: Point) {
        let first = Area { left: point.0, top: point.1, width: 0.0, height: 0.0 };
        self.bounds = Some(self.bounds.unwrap_or(first).including(point));
    }

    fn add(&mut self, element: &str) {
        if !self.only_measures {
            self.elements.extend([element, "\n"]);
        }
    }
}

/// Text that has been wrapped into lines.
pub struct TextBlock {
    lines: Vec<String>,
    size: f64,
}

impl TextBlock {
    pub fn wrap(text: &str, size: f64, max_width: f64) -> Self {
        Self { lines: text::wrap(text, size, max_width), size }
    }

    pub fn width(&self) -> f64 {
        self.lines.iter().map(|line| text::width(line, self.size)).fold(0.0, f64::max)
    }

    pub fn height(&self) -> f64 {
        self.lines.len() as f64 * LINE_SPACING * self.size
    }

    /// Draws the lines below the point, and returns the y of their bottom.
    pub fn draw(&self, canvas: &mut Canvas, (x, top): Point, align: Align) -> f64 {
        for (offset, line) in self.offsets() {
            canvas.text((x, top + offset), self.size, align, line);
        }
        top + self.height()
    }

    /// Draws the lines left of the point, turned to read from the bottom up.
    pub fn draw_upward(&self, canvas: &mut Canvas, (right, y): Point) {
        for (offset, line) in self.offsets() {
            let x = right - self.height() + offset;
            canvas.turned_text((x, y), self.size, Align::Middle, 90.0, line);
        }
    }

    fn offsets(&self) -> impl Iterator<Item = (f64, &String)> {
        let lines = self.lines.iter().enumerate();
        lines.map(|(index, line)| ((index as f64 + 0.5) * LINE_SPACING * self.size, line))
    }
}
