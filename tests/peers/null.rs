//! The null test on a signal that is known to be tied to its features.

use crate::common::output::named;
use crate::data::public;

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn ctcf_summits_get_the_smallest_p() {
    let table = public("ctcf").stdout(
        "agg-profile --anchor summit -r 1000 -n 10 --mean --null 99 peaks.narrowPeak reads.bed.gz",
    );
    let [value, high, p] = ["value", "null_high", "p_adjusted"].map(|name| named(&table, name));
    for bin in [9, 10] {
        assert_eq!(p[bin], Some(0.01), "{table}");
        assert!(value[bin].unwrap() > 10.0 * high[bin].unwrap(), "{table}");
    }
}
