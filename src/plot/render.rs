//! From SVG to PNG and PDF, with the embedded font alone.

use std::fmt::Display;

use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{Options, Tree};

use super::text;
use crate::support::error::{Error, Result};
use crate::support::messages;

pub const POINTS_IN_AN_INCH: f64 = 72.0;
pub const MILLIMETRES_IN_AN_INCH: f64 = 25.4;

pub fn png(svg: &str, dpi: f64) -> Result<Vec<u8>> {
    let tree = parse(svg)?;
    let scale = (dpi / POINTS_IN_AN_INCH) as f32;
    let [width, height] =
        [tree.size().width(), tree.size().height()].map(|side| (side * scale).round() as u32);
    let mut pixmap = Pixmap::new(width, height).ok_or_else(|| failure("it has no size"))?;
    pixmap.fill(Color::WHITE);
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    let pixels: Vec<_> =
        pixmap.pixels().iter().map(|it| [it.red(), it.green(), it.blue()]).collect();
    encode(&pixels, width as usize, Some(dpi))
}

pub fn pdf(svg: &str) -> Result<Vec<u8>> {
    svg2pdf::to_pdf(&parse(svg)?, Default::default(), Default::default()).map_err(failure)
}

/// Rows of red, green and blue as a PNG file.
pub fn encode(pixels: &[[u8; 3]], width: usize, dpi: Option<f64>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Default);
    encoder.set_filter(png::FilterType::NoFilter);
    encoder.set_pixel_dims(dpi.map(|dpi| {
        let in_a_metre = (1000.0 * dpi / MILLIMETRES_IN_AN_INCH).round() as u32;
        png::PixelDimensions { xppu: in_a_metre, yppu: in_a_metre, unit: png::Unit::Meter }
    }));
    let mut writer = encoder.write_header().map_err(failure)?;
    writer.write_image_data(pixels.as_flattened()).map_err(failure)?;
    writer.finish().map_err(failure)?;
    Ok(bytes)
}

fn parse(svg: &str) -> Result<Tree> {
    if let Some(lacking) = svg.chars().find(|it| !it.is_ascii() && text::advance(*it).is_none()) {
        messages::note(format_args!(
            "the font lacks '{lacking}', which shows as a box; an SVG file can use other fonts"
        ));
    }
    let mut options = Options { dpi: POINTS_IN_AN_INCH as f32, ..Options::default() };
    options.fontdb_mut().load_font_data(text::font().to_vec());
    Tree::from_str(svg, &options).map_err(failure)
}

fn failure(cause: impl Display) -> Error {
    Error::data(format!("cannot draw the figure: {cause}"))
}
