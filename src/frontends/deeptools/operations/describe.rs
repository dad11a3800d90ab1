//! The operations that print something about a matrix: `info` and `dataRange`.

use std::array;

use super::files::read;
use crate::cli::Arguments;
use crate::frontends::deeptools::matrix::{Matrix, PackedValues};
use crate::frontends::deeptools::numbers::python_float;
use crate::output::Output;
use crate::support::error::Result;
use crate::support::workers::Workers;

/// These are the quantiles under the headings of `dataRange`.
const QUANTILES: [f64; 5] = [0.0, 1.0, 0.5, 0.1, 0.9];
const DIGIT_BITS: u32 = 11;
const SIGN_BIT: u64 = 1 << 63;

pub fn info(arguments: &Arguments) -> Result<()> {
    let Matrix { groups, samples, .. } = read(arguments, &Workers::with_threads(None))?;
    let groups = String::from_iter(groups.iter().map(|group| format!("\t{}\n", group.label)));
    let samples = String::from_iter(samples.iter().map(|sample| format!("\t{}\n", sample.label)));
    print(&format!("Groups:\n{groups}Samples:\n{samples}"))
}

pub fn data_range(arguments: &Arguments) -> Result<()> {
    let workers = Workers::with_threads(None);
    let matrix = read(arguments, &workers)?;
    let mut text = String::from("Samples\tMin\tMax\tMedian\t10th\t90th\n");
    for (index, sample) in matrix.samples.iter().enumerate() {
        let cells = quantiles(&matrix, index, &workers)?.map(python_float);
        text += &format!("{}\t{}\n", sample.label, cells.join("\t"));
    }
    print(&text)
}

fn print(text: &str) -> Result<()> {
    let mut output = Output::create(None, &[])?;
    output.write(text.as_bytes())?;
    output.finish()
}

/// Leaves out missing values, and interpolates between the two nearest ranks as numpy does.
fn quantiles(matrix: &Matrix, sample: usize, workers: &Workers) -> Result<[f64; 5]> {
    let count: u64 = count_digits(matrix, sample, &[0], 0, workers)?[0].iter().sum();
    if count == 0 {
        return Ok([f64::NAN; 5]);
    }
    let places = QUANTILES.map(|quantile| quantile * (count - 1) as f64);
    let ranks = places.iter().flat_map(|place| [place.floor() as u64, place.ceil() as u64]);
    let values = select(matrix, sample, ranks.collect(), workers)?;
    Ok(array::from_fn(|index| {
        let (low, high) = (values[2 * index], values[2 * index + 1]);
        match places[index].fract() {
            _ if low == high => low,
            _ if QUANTILES[index] == 0.5 => (low + high) / 2.0,
            fraction @ ..0.5 => low + (high - low) * fraction,
            fraction => high - (high - low) * (1.0 - fraction),
        }
    }))
}

/// Returns the values that have these ranks, counted from 0. This is a radix selection: each pass
/// finds one more digit of each value's key, so the values need not be unpacked or sorted.
fn select(
    matrix: &Matrix,
    sample: usize,
    mut ranks: Vec<u64>,
    workers: &Workers,
) -> Result<Vec<f64>> {
    let mut keys = vec![0; ranks.len()];
    for known_bits in (0..u64::BITS).step_by(DIGIT_BITS as usize) {
        let mut prefixes = keys.clone();
        prefixes.sort_unstable();
        prefixes.dedup();
        let counts = count_digits(matrix, sample, &prefixes, known_bits, workers)?;
        for (key, rank) in keys.iter_mut().zip(&mut ranks) {
            let counts = &counts[prefixes.partition_point(|prefix| prefix < key)];
            let mut digit = 0;
            while *rank >= counts[digit] {
                *rank -= counts[digit];
                digit += 1;
            }
            *key |= (digit as u64) << (u64::BITS - DIGIT_BITS) >> known_bits;
        }
    }
    Ok(keys.into_iter().map(value_of).collect())
}

/// For each prefix of `known_bits` bits, counts the keys that start with it by their next digit.
fn count_digits(
    matrix: &Matrix,
    sample: usize,
    prefixes: &[u64],
    known_bits: u32,
    workers: &Workers,
) -> Result<Vec<Vec<u64>>> {
    let zeros = |prefixes: &[u64]| vec![vec![0; 1 << DIGIT_BITS]; prefixes.len()];
    let mut totals = zeros(prefixes);
    for group in &matrix.groups {
        let prefixes = prefixes.to_vec();
        let count = move |batch: &[PackedValues]| {
            let mut counts = zeros(&prefixes);
            let runs = batch.iter().flat_map(PackedValues::runs);
            for (value, bins) in runs.filter(|(value, _)| !value.is_nan()) {
                let key = key_of(value);
                let own_prefix = key & !(u64::MAX >> known_bits);
                if let Some(index) = prefixes.iter().position(|prefix| *prefix == own_prefix) {
                    let digit = key << known_bits >> (u64::BITS - DIGIT_BITS);
                    counts[index][digit as usize] += bins as u64;
                }
            }
            counts
        };
        for counts in matrix.map_batches(&group.rows, &[sample], workers, count) {
            for (total, count) in totals.iter_mut().flatten().zip(counts?.iter().flatten()) {
                *total += count;
            }
        }
    }
    Ok(totals)
}

/// Keys sort as their values do.
fn key_of(value: f64) -> u64 {
    if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | SIGN_BIT }
}

fn value_of(key: u64) -> f64 {
    f64::from_bits(if key & SIGN_BIT == 0 { !key } else { key ^ SIGN_BIT })
}
