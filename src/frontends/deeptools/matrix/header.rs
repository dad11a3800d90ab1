//! The first line of a matrix, which is `@` and a JSON object.

use serde_json::Value;

use super::table::{Matrix, Parameters, Sample};
use crate::model::geometry::MAX_BINS;
use crate::support::error::{Error, Result, quote};
use crate::support::escape;

/// Each of these keys has a list with one value for each sample. deepTools 2 wrote one value.
const SAMPLE_KEYS: [&str; 7] = [
    "upstream",
    "downstream",
    "body",
    "bin size",
    "ref point",
    "unscaled 5 prime",
    "unscaled 3 prime",
];
/// This is the order in which computeMatrix writes its keys. Any others follow them.
#[rustfmt::skip]
const KEY_ORDER: [&str; 22] = [
    "upstream", "downstream", "body", "bin size", "ref point", "verbose", "bin avg type",
    "missing data as zero", "min threshold", "max threshold", "scale", "skip zeros",
    "nan after end", "proc number", "sort regions", "sort using", "unscaled 5 prime",
    "unscaled 3 prime", "group_labels", "group_boundaries", "sample_labels", "sample_boundaries",
];

pub struct Header {
    pub parameters: Parameters,
    pub samples: Vec<Sample>,
    /// Each group's label comes with its number of regions.
    pub groups: Vec<(String, usize)>,
}

pub fn parse(line: &[u8]) -> Result<Header> {
    let json = line.strip_prefix(b"@").ok_or_else(|| {
        let problem = format!("expected '@' and deepTools' parameters, not {}", quote(line));
        Error::data(problem).with_hint("give the file that computeMatrix -o wrote")
    })?;
    let mut parameters: Parameters = serde_json::from_slice(json).map_err(|error| {
        Error::data(format!("the parameters are not JSON ({error}); make the matrix again"))
    })?;
    let groups = take_labels_and_sizes(&mut parameters, "group")?;
    let mut samples = Vec::new();
    for (label, bins) in take_labels_and_sizes(&mut parameters, "sample")? {
        if !(1..=MAX_BINS).contains(&bins) {
            let problem = format!("a sample has {bins} bins, but must have from 1 to one million");
            return Err(Error::data(problem));
        }
        samples.push(Sample { label, bins, parameters: Parameters::new() });
    }
    for key in SAMPLE_KEYS {
        let values = match parameters.remove(key) {
            Some(Value::Array(values)) if values.len() == samples.len() => values,
            Some(Value::Array(_)) => return Err(bad_parameter(key)),
            Some(value) => vec![value; samples.len()],
            None => continue,
        };
        for (sample, value) in samples.iter_mut().zip(values) {
            sample.parameters.insert(key.into(), value);
        }
    }
    Ok(Header { parameters, samples, groups })
}

/// Characters outside ASCII are escaped, because deepTools decodes the whole file as ASCII.
pub fn format(matrix: &Matrix) -> String {
    let Matrix { parameters, samples, groups } = matrix;
    let mut fields = parameters.clone();
    for key in SAMPLE_KEYS {
        let values = samples.iter().map(|sample| sample.parameters.get(key).cloned());
        if values.clone().any(|value| value.is_some()) {
            fields.insert(key.into(), values.map(Option::unwrap_or_default).collect());
        }
    }
    let group_sizes = groups.iter().map(|group| (&group.label, group.rows.len()));
    put_labels_and_sizes(&mut fields, "group", group_sizes);
    let sample_sizes = samples.iter().map(|sample| (&sample.label, sample.bins));
    put_labels_and_sizes(&mut fields, "sample", sample_sizes);

    let mut fields = Vec::from_iter(fields);
    let rank = |key: &str| KEY_ORDER.iter().take_while(|known| **known != key).count();
    fields.sort_by_key(|(key, _)| rank(key));
    let pairs = fields.into_iter().map(|(key, value)| format!("{}:{value}", Value::from(key)));
    format!("@{{{}}}\n", escape::ascii(&Vec::from_iter(pairs).join(",")))
}

/// `kind` is "sample" or "group". The size of a sample is in bins, and that of a group in regions.
fn take_labels_and_sizes(parameters: &mut Parameters, kind: &str) -> Result<Vec<(String, usize)>> {
    let (labels_key, boundaries_key) = (format!("{kind}_labels"), format!("{kind}_boundaries"));
    let mut take = |key: &str| parameters.remove(key).unwrap_or_default();
    let labels = serde_json::from_value::<Vec<String>>(take(&labels_key))
        .ok()
        .filter(|labels| !labels.is_empty())
        .ok_or_else(|| bad_parameter(&labels_key))?;
    let boundaries = serde_json::from_value::<Vec<usize>>(take(&boundaries_key))
        .ok()
        .filter(|list| list.len() == labels.len() + 1 && list[0] == 0 && list.is_sorted())
        .ok_or_else(|| bad_parameter(&boundaries_key))?;
    Ok(labels.into_iter().zip(boundaries.windows(2).map(|pair| pair[1] - pair[0])).collect())
}

fn put_labels_and_sizes<'a>(
    fields: &mut Parameters,
    kind: &str,
    sizes: impl Iterator<Item = (&'a String, usize)>,
) {
    let (mut labels, mut boundaries) = (Vec::new(), vec![0]);
    for (label, size) in sizes {
        boundaries.push(boundaries[labels.len()] + size);
        labels.push(label.clone());
    }
    fields.insert(format!("{kind}_labels"), labels.into());
    fields.insert(format!("{kind}_boundaries"), boundaries.into());
}

fn bad_parameter(key: &str) -> Error {
    Error::data(format!(
        "the parameter '{key}' is missing, invalid or at odds with the others; \
         make the matrix again"
    ))
}
