//! Writes the file of `plotProfile --outFileNameData`.
//!
//! Its first two lines label and number the bins of all samples in turn, although each later line
//! has the values of only one sample. MultiQC makes its axis from those labels.

use super::averages::Averages;
use super::picture::{END_LABEL, REF_POINT_LABEL, START_LABEL};
use crate::cli::Arguments;
use crate::frontends::deeptools::matrix::{Matrix, Sample};
use crate::frontends::deeptools::numbers::python_float;
use crate::output::Output;
use crate::support::error::Result;

/// This marks a tick that has no label of its own.
const UNNAMED_TICK: &str = "tick";
const NO_VALUE: &str = "--";
/// From this length of the upstream flank on, both flanks are given in megabases.
const MEGABASES_FROM: f64 = 1e5;

pub struct TickLabels<'a> {
    start: &'a str,
    end: &'a str,
    reference_point: &'a str,
}

impl<'a> TickLabels<'a> {
    pub fn new(arguments: &'a Arguments) -> Result<Self> {
        Ok(Self {
            start: arguments.text(&START_LABEL)?.unwrap_or("TSS"),
            end: arguments.text(&END_LABEL)?.unwrap_or("TES"),
            reference_point: arguments.text(&REF_POINT_LABEL)?.unwrap_or(""),
        })
    }

    /// A tick labels the bin that ends at it. The first tick has no such bin and takes the first,
    /// even from another tick.
    fn of_bins(&self, sample: &Sample) -> Vec<String> {
        let mut labels = vec![String::new(); sample.bins];
        let mut ticks = self.ticks(sample).into_iter();
        let first = ticks.next();
        let mut position = 0.0;
        for (distance, label) in ticks {
            position += distance;
            let bins = position / sample.length("bin size");
            let index = (bins.round() as usize).checked_sub(1);
            if let Some(cell) = index.and_then(|index| labels.get_mut(index))
                && (bins - bins.round()).abs() < 1e-6
            {
                *cell = label;
            }
        }
        labels[0] = first.unwrap_or_default().1;
        labels
    }

    /// Lists each tick's distance in bases from the one before it, with its label.
    fn ticks(&self, sample: &Sample) -> Vec<(f64, String)> {
        let [upstream, head, body, tail, downstream] =
            ["upstream", "unscaled 5 prime", "body", "unscaled 3 prime", "downstream"]
                .map(|key| sample.length(key));
        let (unit, symbol) = if upstream < MEGABASES_FROM { (1e3, "Kb") } else { (1e6, "Mb") };
        let flank = |bases: f64| format!("{:.1}{symbol}", bases / unit);
        let named = |label: &str| if label.is_empty() { UNNAMED_TICK } else { label }.to_owned();
        let mut ticks = Vec::new();
        if body == 0.0 || upstream > 0.0 {
            ticks.push((0.0, format!("-{}", flank(upstream))));
        }
        if body == 0.0 {
            ticks.push((upstream, named(self.reference_point)));
        } else {
            ticks.push((upstream, named(self.start)));
            if head > 0.0 {
                ticks.push((head, named("")));
            }
            if tail > 0.0 {
                ticks.extend([(body, named("")), (tail, named(self.end))]);
            } else {
                ticks.push((body, named(self.end)));
            }
        }
        if downstream > 0.0 {
            ticks.push((downstream, flank(downstream)));
        }
        ticks
    }
}

pub fn write(
    matrix: &Matrix,
    averages: &Averages,
    ticks: &TickLabels,
    output: &mut Output,
) -> Result<()> {
    let mut write_line = |first: &str, second: &str, cells: Vec<String>| {
        output.write(format!("{first}\t{second}\t{}\n", cells.join("\t")).as_bytes())
    };
    let labels = matrix.samples.iter().flat_map(|sample| ticks.of_bins(sample));
    write_line("bin labels", "", labels.collect())?;
    write_line("bins", "", (1..=matrix.width()).map(|bin| format!("{bin}.0")).collect())?;
    for (sample, profiles) in matrix.samples.iter().zip(&averages.profiles) {
        for (group, profile) in matrix.groups.iter().zip(profiles) {
            let cells = profile.iter().map(|estimate| match estimate.count {
                0 => NO_VALUE.into(),
                _ => python_float(estimate.value),
            });
            write_line(&sample.label, &group.label, cells.collect())?;
        }
    }
    Ok(())
}
