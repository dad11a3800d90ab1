//! What a command line of computeMatrix asks for, checked, and the header that records it.

use std::path::Path;

use serde_json::{Value, json};

use super::options::{
    BIN_SIZE, BLACKLIST, BODY, DOWNSTREAM, MATRIX, MAX_THRESHOLD, MIN_THRESHOLD, MISSING_AS_ZERO,
    NAN_AFTER_END, QUIET, SAMPLE_LABELS, SCALE, SIGNALS, SKIP_ZEROS, STATISTIC, THREADS,
    UNSCALED_3P, UNSCALED_5P, UPSTREAM, VERBOSE,
};
use super::zones::{ReferencePoint, Zones};
use crate::cli::{Arguments, Flag};
use crate::frontends::deeptools::argparse::require;
use crate::frontends::deeptools::matrix::{Group, Matrix, Parameters, Sample, SortOrder, Sorting};
use crate::frontends::deeptools::regions::options::{self as region_options, REGIONS};
use crate::frontends::deeptools::shared_options::{SORT_USING_SAMPLES, check_samples, sorting};
use crate::frontends::deeptools::statistic::Statistic;
use crate::input::location::Location;
use crate::model::geometry::MAX_BINS;
use crate::model::value::MAX_FACTOR;
use crate::model::{Bases, MAX_POSITION};
use crate::support::error::{Error, Result};
use crate::support::messages::{self, counted};
use crate::support::{Choice, cpu_count};

pub struct Settings {
    pub region_files: Vec<Location>,
    pub reading: region_options::Settings,
    pub signals: Vec<Location>,
    sample_labels: Vec<String>,
    pub blacklist: Option<Location>,
    pub zones: Zones,
    pub statistic: Statistic,
    pub missing_is_zero: bool,
    pub scale: f64,
    pub skips_zeros: bool,
    pub min_threshold: Option<f64>,
    pub max_threshold: Option<f64>,
    pub sorting: Sorting,
    /// The header records 0 if that was given, but one thread runs.
    pub threads: usize,
    pub is_verbose: bool,
}

impl Settings {
    /// `point` is `None` for `scale-regions`.
    pub fn new(arguments: &Arguments, point: Option<ReferencePoint>) -> Result<Self> {
        require(arguments, &[&REGIONS, &SIGNALS, &MATRIX])?;
        let signals = arguments.locations(&SIGNALS);
        let sorting = Sorting { sum_of_nothing: f64::NAN, ..sorting(arguments, SortOrder::Keep)? };
        if matches!(sorting.order, SortOrder::Ascend | SortOrder::Descend) {
            check_samples(arguments, &SORT_USING_SAMPLES, signals.len())?;
        }
        let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| !number.is_nan());
        let factor = |text: &str| number(text).filter(|factor| factor.abs() <= MAX_FACTOR);
        Ok(Self {
            region_files: arguments.locations(&REGIONS),
            reading: region_options::Settings::new(arguments)?,
            sample_labels: sample_labels(arguments, &signals)?,
            signals,
            blacklist: arguments.location(&BLACKLIST),
            zones: zones(arguments, point)?,
            statistic: arguments.choice(&STATISTIC)?.unwrap_or(Statistic::Mean),
            missing_is_zero: arguments.has(&MISSING_AS_ZERO),
            scale: arguments.parsed(&SCALE, "a number of at most 1e20", factor)?.unwrap_or(1.0),
            skips_zeros: arguments.has(&SKIP_ZEROS),
            min_threshold: arguments.parsed(&MIN_THRESHOLD, "a number", number)?,
            max_threshold: arguments.parsed(&MAX_THRESHOLD, "a number", number)?,
            sorting,
            threads: threads(arguments)?,
            is_verbose: arguments.has(&VERBOSE) && !arguments.has(&QUIET),
        })
    }

    pub fn matrix_of(&self, groups: Vec<Group>, arguments: &Arguments) -> Matrix {
        let zones = &self.zones;
        let of_sample = object(json!({
            "upstream": zones.upstream,
            "downstream": zones.downstream,
            "body": zones.body,
            "bin size": zones.bin_size,
            "ref point": zones.point.map(Choice::name),
            "unscaled 5 prime": zones.unscaled_5p,
            "unscaled 3 prime": zones.unscaled_3p,
        }));
        let parameters = object(json!({
            "verbose": self.is_verbose,
            "bin avg type": self.statistic.name(),
            "missing data as zero": self.missing_is_zero,
            "min threshold": self.min_threshold,
            "max threshold": self.max_threshold,
            // deepTools writes its default as a whole number.
            "scale": if arguments.has(&SCALE) { json!(self.scale) } else { json!(1) },
            "skip zeros": self.skips_zeros,
            "nan after end": zones.stops_at_end,
            "proc number": self.threads,
            "sort regions": self.sorting.order.name(),
            "sort using": self.sorting.key.name(),
        }));
        let bins = zones.geometry().bins();
        let sample =
            |label: &String| Sample { label: label.clone(), bins, parameters: of_sample.clone() };
        Matrix { parameters, samples: self.sample_labels.iter().map(sample).collect(), groups }
    }
}

fn object(value: Value) -> Parameters {
    if let Value::Object(parameters) = value { parameters } else { Parameters::new() }
}

fn zones(arguments: &Arguments, point: Option<ReferencePoint>) -> Result<Zones> {
    let name = |flag| arguments.typed_name(flag);
    let bin_size = arguments.integer(&BIN_SIZE, 1..=MAX_POSITION)?.unwrap_or(10);
    let length = |flag: &'static Flag, default: Bases, least: Bases| {
        let bases = arguments.integer(flag, least..=MAX_POSITION)?.unwrap_or(default);
        if bases % bin_size != 0 {
            let (flag, size_flag) = (name(flag), name(&BIN_SIZE));
            let problem = format!("{flag} is {bases}, not a multiple of {size_flag} {bin_size}");
            return Err(Error::usage(problem));
        }
        if bases < 0 {
            messages::note(format_args!("taking {} {bases} as {}", name(flag), -bases));
        }
        Ok(bases.abs())
    };
    let (upstream, body, downstream) = if point.is_some() { (500, 0, 1500) } else { (0, 1000, 0) };
    let zones = Zones {
        bin_size,
        upstream: length(&UPSTREAM, upstream, -MAX_POSITION)?,
        unscaled_5p: length(&UNSCALED_5P, 0, 0)?,
        body: length(&BODY, body, 0)?,
        unscaled_3p: length(&UNSCALED_3P, 0, 0)?,
        downstream: length(&DOWNSTREAM, downstream, -MAX_POSITION)?,
        point,
        stops_at_end: arguments.has(&NAN_AFTER_END),
    };
    if zones.body == 0 && zones.unscaled_5p + zones.unscaled_3p > 0 {
        let flag = name(if zones.unscaled_5p > 0 { &UNSCALED_5P } else { &UNSCALED_3P });
        return Err(Error::usage(format!("{flag} needs scale-regions, with a body to scale")));
    }
    match zones.geometry().bins() {
        0 => {
            let (upstream, downstream) = (name(&UPSTREAM), name(&DOWNSTREAM));
            Err(Error::usage(format!("there are no bins; raise {upstream} or {downstream}")))
        }
        bins if bins > MAX_BINS => Err(Error::usage(format!(
            "{bins} bins are over the limit of one million; raise {}",
            name(&BIN_SIZE)
        ))),
        _ => Ok(zones),
    }
}

fn sample_labels(arguments: &Arguments, signals: &[Location]) -> Result<Vec<String>> {
    let labels = arguments.each(&SAMPLE_LABELS, "text", |text| Some(text.to_owned()))?;
    if labels.is_empty() {
        let stem = |signal: &Location| {
            Path::new(&signal.name()).file_stem().unwrap_or_default().display().to_string()
        };
        return Ok(signals.iter().map(stem).collect());
    }
    if labels.len() != signals.len() {
        return Err(Error::usage(format!(
            "{} has {} for {}",
            arguments.typed_name(&SAMPLE_LABELS),
            counted(labels.len(), "label"),
            counted(signals.len(), "signal")
        )));
    }
    Ok(labels)
}

fn threads(arguments: &Arguments) -> Result<usize> {
    let count = |text: &str| {
        let available = cpu_count::available();
        match text {
            "max" => Some(available),
            "max/2" => Some((available / 2).max(1)),
            _ => Some(text.trim().parse::<i64>().ok()?.clamp(1, available as i64) as usize),
        }
    };
    Ok(arguments.parsed(&THREADS, "a number, max or max/2", count)?.unwrap_or(1))
}
