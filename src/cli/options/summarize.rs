//! How the features' values become one profile.

use crate::cli::{Arguments, Flag, Section};
use crate::stage::summarize::{Method, Settings};
use crate::support::error::{Error, Result};

const DEFAULT_TRIM: f64 = 5.0;

const METHOD: Flag = Flag::new("method", "METHOD", "Across the features (default median)")
    .one_of::<Method>()
    .details("NA is left out. Medians and trimmed means are exact, and keep four bytes per feature and bin.")
    .common();
const FUSED_METHOD: Flag = METHOD.renamed("summarize");
const MEAN: Flag = Flag::new("mean", "", "Take the mean across the features").common();
const TRIM: Flag =
    Flag::new("trim", "PERCENT", "What a trimmed mean drops at each end (default 5)")
        .details("The number of values is rounded down.");
const FULL: Flag = Flag::new("full", "", "A table with extents, spread and 95% intervals").common();

pub const SECTION: Section =
    Section { title: "Summarizing", flags: &[&METHOD, &MEAN, &TRIM, &FULL] };
pub const FUSED_SECTION: Section =
    Section { title: "Summarizing", flags: &[&FUSED_METHOD, &MEAN, &TRIM, &FULL] };
pub const PLOT_SECTION: Section =
    Section { title: "The profile above a heatmap", flags: &[&METHOD, &MEAN, &TRIM] };

pub fn settings(arguments: &Arguments) -> Result<Settings> {
    let named = arguments.choice(&METHOD)?.or(arguments.choice(&FUSED_METHOD)?);
    if named != Some(Method::Mean) {
        arguments.refuse_together(&MEAN, &[&METHOD, &FUSED_METHOD])?;
    }
    let method = if arguments.has(&MEAN) { Method::Mean } else { named.unwrap_or_default() };
    let percentage = |text: &str| text.parse().ok().filter(|trim| (0.0..50.0).contains(trim));
    let trim = arguments.parsed(&TRIM, "a number from 0 to below 50", percentage)?;
    if trim.is_some() && method != Method::Trimmed {
        return Err(Error::usage(
            "--trim applies only to the method trimmed; choose that, or drop it",
        ));
    }
    Ok(Settings { method, trim: trim.unwrap_or(DEFAULT_TRIM), full: arguments.has(&FULL) })
}
