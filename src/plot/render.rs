//! Converts SVG to PNG, EPS and PDF. Only the embedded font is used, never one from the system.

use std::fmt::Display;
use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{Options, Tree};

use super::text;
use crate::support::error::{Error, Result};
use crate::support::messages;

pub const POINTS_PER_INCH: f64 = 72.0;
pub const MILLIMETRES_PER_INCH: f64 = 25.4;

pub fn png(svg: &str, dpi: f64) -> Result<Vec<u8>> {
    let (pixels, width) = rasterize(&parse_svg(svg)?, dpi)?;
    encode_png(&pixels, width, Some(dpi))
}

/// The file holds the whole figure as one image, since PostScript has no transparency for bands.
pub fn eps(svg: &str, dpi: f64) -> Result<Vec<u8>> {
    const BYTES_IN_A_LINE: usize = 36;
    let tree = parse_svg(svg)?;
    let (pixels, columns) = rasterize(&tree, dpi)?;
    let rows = pixels.len() / columns;
    let [width, height] = [tree.size().width(), tree.size().height()].map(f32::ceil);
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(pixels.as_flattened()).map_err(render_error)?;
    let mut text = format!(
        "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 {width} {height}\n%%LanguageLevel: 3\n\
         %%EndComments\ngsave {width} {height} scale\n\
         {{ currentfile /ASCIIHexDecode filter\n\
         {columns} {rows} 8 [{columns} 0 0 -{rows} 0 {rows}]\n\
         4 index /FlateDecode filter false 3 colorimage flushfile }} exec\n"
    );
    for line in encoder.finish().map_err(render_error)?.chunks(BYTES_IN_A_LINE) {
        text.extend(line.iter().map(|byte| format!("{byte:02x}")));
        text.push('\n');
    }
    Ok((text + ">\ngrestore showpage\n%%EOF\n").into_bytes())
}

/// Returns the pixels in row-major order, and the number in a row.
fn rasterize(tree: &Tree, dpi: f64) -> Result<(Vec<[u8; 3]>, usize)> {
    let scale = (dpi / POINTS_PER_INCH) as f32;
    let [width, height] = [tree.size().width(), tree.size().height()]
        .map(|side| (side * scale).round().max(1.0) as u32);
    let mut pixmap = Pixmap::new(width, height).ok_or_else(|| render_error("it is too large"))?;
    pixmap.fill(Color::WHITE);
    resvg::render(tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    let pixels: Vec<_> =
        pixmap.pixels().iter().map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).collect();
    Ok((pixels, width as usize))
}

pub fn pdf(svg: &str) -> Result<Vec<u8>> {
    svg2pdf::to_pdf(&parse_svg(svg)?, Default::default(), Default::default()).map_err(render_error)
}

/// Encodes RGB pixels in row-major order. The file records `dpi` if it is given.
pub fn encode_png(pixels: &[[u8; 3]], width: usize, dpi: Option<f64>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Default);
    encoder.set_filter(png::FilterType::NoFilter);
    encoder.set_pixel_dims(dpi.map(|dpi| {
        let per_metre = (1000.0 * dpi / MILLIMETRES_PER_INCH).round() as u32;
        png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }
    }));
    let mut writer = encoder.write_header().map_err(render_error)?;
    writer.write_image_data(pixels.as_flattened()).map_err(render_error)?;
    writer.finish().map_err(render_error)?;
    Ok(bytes)
}

fn parse_svg(svg: &str) -> Result<Tree> {
    let is_missing =
        |character: &char| !character.is_ascii() && text::advance(*character).is_none();
    if let Some(missing) = svg.chars().find(is_missing) {
        messages::note(format_args!(
            "the font lacks '{missing}', which shows as a box; an SVG file can use other fonts"
        ));
    }
    let mut options = Options { dpi: POINTS_PER_INCH as f32, ..Options::default() };
    options.fontdb_mut().load_font_data(text::font().to_vec());
    Tree::from_str(svg, &options).map_err(render_error)
}

fn render_error(cause: impl Display) -> Error {
    Error::data(format!("cannot draw the figure: {cause}"))
}
