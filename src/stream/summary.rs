//! Writes profiles as a summary, which has one line for each track, group and bin.

use crate::model::geometry::Geometry;
use crate::model::profile::{Caption, Profile};
use crate::model::value;
use crate::support::Choice;

const FULL_HEADER: &[u8] = b"bin\tvalue\ttrack\tgroup\tregion\tfrom\tto\tn\tsd\tsem\tlow\thigh";
const NULL_HEADER: &[u8] = b"\tnull_center\tnull_low\tnull_high\tp_adjusted";
/// These come last, after any columns of a null test.
const CAPTION_HEADER: &[u8] = b"\tanchor\tmeasure";

/// Formats the profiles. `geometry` is `None` if the input stream had lost its header. Only a
/// full summary can have a caption.
pub fn text(
    profiles: &[Profile],
    bin_numbers: &[i64],
    geometry: Option<&Geometry>,
    caption: Option<&Caption>,
    full: bool,
) -> Vec<u8> {
    let mut text = Vec::new();
    let mut extents = Vec::new();
    if full {
        extents = geometry.map(Geometry::extents).unwrap_or_default();
        text.extend_from_slice(FULL_HEADER);
        if profiles.iter().any(|profile| !profile.null_band.is_empty()) {
            text.extend_from_slice(NULL_HEADER);
        }
        if caption.is_some() {
            text.extend_from_slice(CAPTION_HEADER);
        }
        text.push(b'\n');
    }
    for profile in profiles {
        for (index, (number, estimate)) in bin_numbers.iter().zip(&profile.bins).enumerate() {
            value::write_integer(&mut text, *number);
            append_numbers(&mut text, &[estimate.value]);
            if full || profiles.len() > 1 {
                append_labels(&mut text, &[profile.track.as_bytes(), &profile.group]);
            }
            if full {
                let extent = extents.get(index);
                let region = extent.map_or("NA", |extent| extent.zone.name());
                append_labels(&mut text, &[region.as_bytes()]);
                append_numbers(&mut text, &extent.map_or([f64::NAN; 2], |bin| [bin.from, bin.to]));
                append_numbers(&mut text, &[estimate.count as f64, estimate.standard_deviation]);
                append_numbers(&mut text, &[estimate.standard_error, estimate.low, estimate.high]);
            }
            if let Some(band) = profile.null_band.get(index) {
                append_numbers(&mut text, &[band.center, band.low, band.high, band.p]);
            }
            if let Some(caption) = caption {
                let anchor = caption.anchor.map_or("NA", Choice::name).as_bytes();
                append_labels(&mut text, &[anchor, caption.measure.as_deref().unwrap_or(b"NA")]);
            }
            text.push(b'\n');
        }
    }
    text
}

fn append_numbers(text: &mut Vec<u8>, numbers: &[f64]) {
    for number in numbers {
        text.push(b'\t');
        value::write(text, value::round(*number));
    }
}

fn append_labels(text: &mut Vec<u8>, labels: &[&[u8]]) {
    for label in labels {
        text.push(b'\t');
        text.extend_from_slice(label);
    }
}
