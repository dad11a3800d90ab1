//! How the probes of a bin become one value.

use crate::cli::{Arguments, Flag, Section};
use crate::stage::reduce::{Method, Settings, Weight};
use crate::support::Choice;
use crate::support::error::{Error, Result};

const METHOD: Flag = Flag::new("method", "METHOD", "Within a feature's bin (default median)")
    .one_of::<Method>()
    .details(
        "count is the number of probes, bases the sum of their bases, and stddev is the population's. \
         A bin with no probe gives 0 for sum, count and bases, and otherwise NA.",
    )
    .common();
const FUSED_METHOD: Flag = METHOD.renamed("reduce");
const WEIGHT: Flag =
    Flag::new("weight", "UNIT", "Count each base (default) or each probe once").one_of::<Weight>();
const LOG2: Flag = Flag::new("log2", "", "The values are log2: compute in linear space")
    .details("The answer is in log2 again, and NA where it would be the logarithm of 0.");
const SMOOTH: Flag = Flag::new("smooth", "", "Fill inner runs of NA by linear interpolation");

pub const SECTION: Section = Section {
    title: "Reducing",
    flags: &[&METHOD, &WEIGHT.common(), &LOG2.common(), &SMOOTH.common()],
};
pub const FUSED_SECTION: Section =
    Section { title: "Reducing", flags: &[&FUSED_METHOD, &WEIGHT, &LOG2, &SMOOTH] };

pub fn settings(arguments: &Arguments) -> Result<Settings> {
    let method: Method =
        arguments.choice(&METHOD)?.or(arguments.choice(&FUSED_METHOD)?).unwrap_or_default();
    let log2 = arguments.has(&LOG2);
    if log2 && matches!(method, Method::Count | Method::Bases) {
        return Err(Error::usage(format!("--log2 has no effect on {}; drop it", method.name())));
    }
    Ok(Settings {
        method,
        weight: arguments.choice(&WEIGHT)?.unwrap_or_default(),
        log2,
        smooth: arguments.has(&SMOOTH),
    })
}
