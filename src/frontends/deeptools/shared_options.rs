//! The options that several of the tools have.

use super::matrix::{Matrix, SortKey, SortOrder, Sorting};
use super::statistic::Statistic;
use crate::cli::{Arguments, Flag};
use crate::input::location::Location;
use crate::output::{self, Output};
use crate::support::error::{Error, Result};
use crate::support::messages::counted;

pub const SORT_REGIONS: Flag =
    Flag::new("sortRegions", "ORDER", "The order of the regions within each group")
        .one_of::<SortOrder>();
pub const SORT_USING: Flag = Flag::new("sortUsing", "KEY", "What the regions are sorted by")
    .one_of::<SortKey>()
    .details("The default is mean.");
pub const SORT_USING_SAMPLES: Flag =
    Flag::new("sortUsingSamples", "N...", "Sort by these samples only, counted from 1");
pub const SORTED_REGIONS: Flag =
    Flag::new("outFileSortedRegions", "FILE", "Write the regions as BED, in their final order");

/// Call [`check_samples`] for `--sortUsingSamples` once the number of samples is known.
pub fn sorting(arguments: &Arguments, default: SortOrder) -> Result<Sorting> {
    Ok(Sorting {
        order: arguments.choice(&SORT_REGIONS)?.unwrap_or(default),
        key: arguments.choice(&SORT_USING)?.unwrap_or(SortKey::Values(Statistic::Mean)),
        samples: sample_indices(arguments, &SORT_USING_SAMPLES)?,
        sum_of_nothing: 0.0,
    })
}

/// Parses a list of samples that are counted from 1, and returns their indices.
pub fn sample_indices(arguments: &Arguments, flag: &Flag) -> Result<Vec<usize>> {
    let index = |text: &str| text.parse::<usize>().ok()?.checked_sub(1);
    arguments.each(flag, "the numbers of samples, counted from 1", index)
}

/// Fails if the option names a sample beyond the last of `count`.
pub fn check_samples(arguments: &Arguments, flag: &Flag, count: usize) -> Result<()> {
    match sample_indices(arguments, flag)?.into_iter().find(|index| *index >= count) {
        Some(index) => Err(Error::usage(format!(
            "{} names sample {}, but the last is {count}",
            arguments.typed_name(flag),
            index + 1
        ))),
        None => Ok(()),
    }
}

/// Gives the groups and the samples the labels that these two options list, if they were given.
pub fn relabel(arguments: &Arguments, flags: [&Flag; 2], matrix: &mut Matrix) -> Result<()> {
    let groups = Vec::from_iter(matrix.groups.iter_mut().map(|group| &mut group.label));
    let samples = Vec::from_iter(matrix.samples.iter_mut().map(|sample| &mut sample.label));
    for (flag, labels, noun) in [(flags[0], groups, "group"), (flags[1], samples, "sample")] {
        check_label_count(arguments, flag, labels.len(), noun)?;
        let pairs = labels.into_iter().zip(labels_of(arguments, flag)?);
        pairs.for_each(|(label, new_label)| *label = new_label);
    }
    Ok(())
}

/// Fails if the option was given, but not with one label for each of `count` things.
pub fn check_label_count(
    arguments: &Arguments,
    flag: &Flag,
    count: usize,
    noun: &str,
) -> Result<()> {
    let given = labels_of(arguments, flag)?.len();
    if given == 0 || given == count {
        return Ok(());
    }
    let (name, labels) = (arguments.typed_name(flag), counted(given, "label"));
    let problem = format!("{name} has {labels} for {}", counted(count, noun));
    Err(Error::usage(problem).with_hint("give one for each"))
}

pub fn labels_of(arguments: &Arguments, flag: &Flag) -> Result<Vec<String>> {
    arguments.each(flag, "text", |label| Some(label.to_owned()))
}

/// Opens the file of each of these options that was given. None is compressed for its name.
pub fn create_outputs<const N: usize>(
    arguments: &Arguments,
    flags: [&Flag; N],
    inputs: &[&Location],
) -> Result<[Option<Output>; N]> {
    let mut outputs = [const { None }; N];
    for (index, flag) in flags.iter().enumerate() {
        let Some(path) = arguments.path(flag) else { continue };
        let is_same = |other: &&&Flag| {
            arguments.has(other) && output::is_same_destination(arguments.path(other), Some(path))
        };
        if let Some(other) = flags[..index].iter().find(is_same) {
            let [first, second] = [other, flag].map(|flag| arguments.typed_name(flag));
            return Err(Error::usage(format!("{first} and {second} name one file; change one")));
        }
        outputs[index] = Some(Output::create(Some(path), inputs)?.verbatim());
    }
    Ok(outputs)
}
