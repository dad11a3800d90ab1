//! `agg-reduce` and `agg-summarize` on cells whose answers are easy to work out.

use crate::common::output::{assert_close, cells, columns, numbers, rows, values};
use crate::common::{Outcome, Scratch, table};

/// Runs a command on a headerless stream that has these cells, one string to a row.
fn run_on(command: &str, cells: &[impl AsRef<str>]) -> Outcome {
    let line = |(row, cells): (usize, &str)| format!("chr1 0 9 . 0 + {row} genes chip {cells}\n");
    let stream: String = (1..).zip(cells.iter().map(AsRef::as_ref)).map(line).collect();
    Scratch::with_tables(&[("stream", &stream)]).run(&format!("{command} < stream"))
}

#[track_caller]
fn reduce(options: &str, row: &str) -> String {
    cells(&run_on(&format!("agg-reduce {options}"), &[row]).succeeds().stdout).join("\n")
}

#[track_caller]
fn summarize(options: &str, cells: &[impl AsRef<str>]) -> String {
    values(&run_on(&format!("agg-summarize {options}"), cells).succeeds().stdout)
}

#[test]
fn each_method_weighs_probes_by_their_bases() {
    // Base by base, the first cell is 2 4 4 4 5 5 7 9.
    let row = "5:2,9:1,2:1,4:3,7:1 -1.5:4 . NA 6.5";
    let cases = [
        ("median", "4.5 -1.5 NA NA 6.5"),
        ("mean", "5 -1.5 NA NA 6.5"),
        ("sum", "40 -6 0 NA 6.5"),
        ("min", "2 -1.5 NA NA 6.5"),
        ("max", "9 -1.5 NA NA 6.5"),
        ("range", "7 0 NA NA 6.5"),
        ("stddev", "2 0 NA NA 6.5"),
        ("count", "5 1 0 NA 6.5"),
        ("bases", "8 4 0 NA 6.5"),
    ];
    for (method, expected) in cases {
        assert_eq!(reduce(&format!("--method {method}"), row), expected, "{method}");
    }
    assert_eq!(reduce("", row), cases[0].1, "the default is the median");
}

#[test]
fn weight_probes_counts_each_once() {
    let cases = [("median", "4"), ("mean", "4"), ("sum", "8"), ("stddev", "3"), ("count", "2")];
    for (method, expected) in cases {
        let options = format!("--weight probes --method {method}");
        assert_eq!(reduce(&options, "1:90,7:10"), expected, "{method}");
    }
}

#[test]
fn a_weighted_median_averages_only_on_an_exact_tie() {
    assert_eq!(reduce("", "1:5,9:5 1:6,9:5 1:5,9:6 9:2,1:3,4:1 3:1,3:1"), "5 1 9 2.5 3");
}

#[test]
fn a_weighted_median_copes_with_very_wide_probes() {
    assert_eq!(reduce("", "1:5000000000,9:5000000001 1:5000000000,9:5000000000"), "9 5");
}

#[test]
fn sums_run_in_double_precision() {
    assert_eq!(reduce("--method sum", "100000000:1,0.5:1,-100000000:1"), "0.5");
    assert_eq!(summarize("--method sum", &["100000000", "0.5", "-100000000"]), "0.5");
}

#[test]
fn a_small_spread_survives_a_large_mean() {
    assert_eq!(reduce("--method stddev", "16000001:1000,16000003:1000"), "1");
}

#[test]
fn log2_computes_in_linear_space() {
    // Linear values: 2, 2 and 8; then 1 and 0.25.
    let row = "1:2,3:1 0:1,-2:1 NA";
    let cases = [
        ("mean", [4.0, 0.625]),
        ("sum", [12.0, 1.25]),
        ("median", [2.0, 0.625]),
        ("max", [8.0, 1.0]),
    ];
    for (method, linear) in cases {
        let expected = [Some(f64::log2(linear[0])), Some(f64::log2(linear[1])), None];
        assert_close(
            &numbers(&reduce(&format!("--log2 --method {method}"), row)),
            &expected,
            method,
        );
    }
}

#[test]
fn log2_never_prints_an_infinity() {
    assert_eq!(reduce("--log2 --method range", "3:5"), "NA");
}

#[test]
fn log2_of_a_count_is_a_usage_error() {
    for method in ["count", "bases"] {
        let command = format!("agg-reduce --log2 --method {method}");
        run_on(&command, &["1:1"]).rejects_usage().mentions(&["--log2"]);
    }
}

#[test]
fn smooth_fills_inner_gaps_only() {
    assert_eq!(reduce("--smooth", "NA 1:1 . NA . 9:1 . 8 ."), "NA 1 3 5 7 9 8.5 8 NA");
    assert_eq!(reduce("--smooth", ". 4:1 ."), "NA 4 NA");
    assert_eq!(reduce("--smooth", ". NA ."), "NA NA NA");
}

#[test]
fn each_summary_leaves_missing_values_out() {
    let rows = ["1 NA NA 5", "9 -2 NA 1", "2 NA NA 3", "4 NA NA NA"];
    let cases = [
        ("", "3 -2 NA 3"),
        ("--method median", "3 -2 NA 3"),
        ("--method mean", "4 -2 NA 3"),
        ("--mean", "4 -2 NA 3"),
        ("--method trimmed", "4 -2 NA 3"),
        ("--method sum", "16 -2 NA 9"),
        ("--method min", "1 -2 NA 1"),
        ("--method max", "9 -2 NA 5"),
    ];
    for (options, expected) in cases {
        assert_eq!(summarize(options, &rows), expected, "{options}");
    }
}

#[test]
fn trimmed_drops_whole_features_from_each_end() {
    let with_outliers = |count: usize| [vec!["191", "-17"], vec!["1"; count - 2]].concat();
    assert_eq!(summarize("--method trimmed", &with_outliers(20)), "1");
    // Five percent of 19 is less than one feature, so all stay: 191 / 19.
    assert_eq!(summarize("--method trimmed", &with_outliers(19)), "10.052631");
    assert_eq!(summarize("--method trimmed --trim 25", &["100", "2", "-50", "5"]), "3.5");
}

#[test]
fn medians_are_exact_over_many_features() {
    // 7,919 is coprime to 20,000, so this is a shuffle of 0.25 to 19,999.25.
    let rows: Vec<_> = (0..20_000).map(|index| format!("{}.25", index * 7919 % 20_000)).collect();
    assert_eq!(summarize("", &rows), "9999.75");
}

#[test]
fn a_long_feature_counts_no_more_than_a_short_one() {
    let genes = "chr1 0 10\nchr1 100 10100";
    let scratch =
        Scratch::with_tables(&[("genes", genes), ("chip", "chr1 0 10 1\nchr1 100 10100 5")]);
    assert_eq!(scratch.stdout("agg-profile -m 1 --mean genes chip"), "0\t3\n");
}

#[test]
fn several_tracks_or_groups_add_two_columns() {
    let scratch = Scratch::with_tables(&[
        ("on.bed", "chr1 50 60"),
        ("off.bed", "chr1 0 10"),
        ("zinc.bg", "chr1 0 5 1\nchr1 5 10 2\nchr1 50 55 3\nchr1 55 60 4"),
        ("iron.bg", "chr1 0 10 7\nchr1 50 55 8"),
    ]);
    // Neither alphabetical nor genomic order would put `zinc` and `on` first.
    let expected = "
        0 3  zinc on
        1 4  zinc on
        0 1  zinc off
        1 2  zinc off
        0 8  iron on
        1 NA iron on
        0 7  iron off
        1 7  iron off";
    let pipe =
        "agg-orient on.bed off.bed | agg-bin -m 2 zinc.bg iron.bg | agg-reduce | agg-summarize";
    assert_eq!(scratch.stdout(pipe), table(expected));
    assert_eq!(
        scratch.stdout("agg-profile -m 1 off.bed zinc.bg iron.bg"),
        table("0 1.5 zinc off\n0 7 iron off")
    );
}

/// Nine genes with the values 1 to 9 on their bodies; only the first has an upstream flank.
fn full_table(options: &str) -> String {
    let (mut genes, mut signal) = (String::new(), "chr1 80 100 3\n".to_owned());
    for index in 1..=9 {
        let span = format!("chr1 {} {}", index * 100, index * 100 + 40);
        genes += &format!("{span}\n");
        signal += &format!("{span} {index}\n");
    }
    let scratch = Scratch::with_tables(&[("genes", &genes), ("chip", &signal)]);
    scratch.stdout(&format!("agg-profile -r 20 -n 2 -m 2 --full {options} genes chip"))
}

#[test]
fn the_full_table_describes_each_bin() {
    let full = full_table("");
    let header = table("bin value track group region from to n sd sem low high");
    let body = full.strip_prefix(&header).unwrap_or_else(|| panic!("no header in\n{full}"));
    assert_eq!(
        columns(&body.replace('%', ""), &[0, 1, 2, 3, 5, 6, 7]),
        [
            "-2 3 chip genes -20 -10 1",
            "-1 3 chip genes -10 0 1",
            "0 5 chip genes 0 50 9",
            "1 5 chip genes 50 100 9",
            "2 NA chip genes 0 10 0",
            "3 NA chip genes 10 20 0"
        ]
    );
    assert_eq!(
        columns(body, &[4]),
        ["upstream", "upstream", "body", "body", "downstream", "downstream"]
    );
    let spread = columns(body, &[8, 9, 10, 11]);
    assert!(spread[0].starts_with("NA NA "), "one value has no deviation: {}", spread[0]);
    assert_eq!(spread[5], "NA NA NA NA");
}

/// The `sd`, `sem`, `low` and `high` of the values 1 to 9.
fn spread(options: &str) -> [f64; 4] {
    let full = full_table(options);
    let fields = &rows(&full)[3];
    [8, 9, 10, 11].map(|column| fields[column].parse().expect("a number"))
}

#[test]
fn the_interval_of_a_mean_follows_from_the_sample_deviation() {
    let [sd, sem, low, high] = spread("--mean");
    let expected_sd = (60.0_f64 / 8.0).sqrt();
    let actual = [sd, sem, (low + high) / 2.0].map(Some);
    assert_close(&actual, &[expected_sd, expected_sd / 3.0, 5.0].map(Some), "sd, sem and middle");
    // 95% lies within 1.96 standard errors by the normal law, 2.306 by Student's.
    assert!((1.959..2.307).contains(&((high - 5.0) / sem)), "{low} to {high}");
}

#[test]
fn the_interval_of_a_median_surrounds_it() {
    let [_, _, low, high] = spread("");
    assert!((1.0..5.0).contains(&low) && 5.0 < high && high <= 9.0, "{low} to {high}");
}

#[test]
fn profile_says_that_counts_are_not_reduced() {
    let scratch = Scratch::with_tables(&[("genes", "c 0 10"), ("points", "c 1\n c 2")]);
    for (option, flag) in [("--reduce max", "--reduce"), ("--log2", "--log2")] {
        let outcome = scratch.run(&format!("agg-profile -m 1 {option} genes points")).succeeds();
        assert_eq!(outcome.mentions(&[flag, "holds a single count"]).stdout, "0\t2\n");
    }
}
