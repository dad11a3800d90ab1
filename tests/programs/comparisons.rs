//! Rescaling, thresholds, replicates and controls: by hand, and against a naive model.

use crate::common::output::{assert_close, cells, columns, named, numbers, values};
use crate::common::random::Random;
use crate::common::{Outcome, Scratch};

/// Runs a command on rows that are each a group, a track and cells.
pub fn run_on(command: &str, rows: &[impl AsRef<str>]) -> Outcome {
    let lines =
        rows.iter().zip(1..).map(|(it, row)| format!("c 0 9 . 0 + {row} {}\n", it.as_ref()));
    Scratch::with_tables(&[("rows", &lines.collect::<String>())]).run(&format!("{command} rows"))
}

#[track_caller]
fn assert_estimate(options: &str, rows: &[&str], expected: &str) {
    let table = run_on(&format!("agg-summarize --full {options}"), rows).succeeds().stdout;
    let found = ["value", "n", "low", "high"].map(|name| named(&table, name)).concat();
    assert_close(&found, &numbers(expected), options);
}

#[test]
fn rows_are_rescaled_over_the_bins_that_have_values() {
    let rows = ["g t 1 NA 3 8", "g t 0.1 0.1 0.1 NA", "g t -1 1 0 0", "g t NA NA NA NA"];
    // The first row has the mean 4 and the variance 26 / 3; its powers of two average 266 / 3.
    for (options, expected) in [
        ("mean", "0.25 NA 0.75 2  1 1 1 NA  NA NA NA NA"),
        ("zscore", "-1.019049 NA -0.339683 1.358732  NA NA NA NA  -1.414214 1.414214 0 0"),
        (
            "mean --log2",
            "-5.47032 NA -3.47032 1.52968  0 0 0 NA  -1.169925 0.830075 -0.169925 -0.169925",
        ),
    ] {
        let outcome = run_on(&format!("agg-reduce --rescale {options}"), &rows).succeeds();
        let expected = numbers(&format!("{expected} NA NA NA NA"));
        assert_close(&numbers(&cells(&outcome.stdout).join(" ")), &expected, options);
        assert_eq!(outcome.stderr.contains("NA for 1 row "), !options.contains("log2"));
    }
}

#[test]
fn thresholds_include_their_limit_and_come_before_smoothing_and_rescaling() {
    let rows = ["g t 0.1 0.1 0.1 0.1", "g t 0 NA 0 0", "g t -2 NA NA 8", "g t NA NA NA NA"];
    for (options, kept) in [
        ("--min-value 0.1", "1 4"),
        ("--max-value 0.1 --rescale mean", "1 2 4"),
        ("--min-mean 0.1", "1 3"),
        ("--min-mean 3.1 --log2", "3"),
        ("--max-missing 25 --smooth", "1 2"),
        ("--skip-zeros", "1 3"),
        ("--skip-zeros --min-value 0", "1"),
    ] {
        let dropped = format!("left out {} of 4 rows", 4 - kept.split(' ').count());
        let outcome = run_on(&format!("agg-reduce {options}"), &rows).mentions(&[&dropped]);
        assert_eq!(columns(&outcome.stdout, &[6]).join(" "), kept, "{options}");
    }
    run_on("agg-reduce --min-mean 3.1", &rows).fails().mentions(&["none of 4 rows"]);
}

#[test]
fn replicates_count_once_each_whatever_their_rows() {
    // Medians of 1, 2 and 6: their variance is 7, and t for two degrees of freedom is 4.302653.
    let rows = ["g a 0", "g a 1", "g a 90", "g b 2", "g c 6", "g d NA"];
    assert_estimate("--replicates wt=a,b,c,d", &rows, "3 3 -3.572411 9.572411");
}

#[test]
fn a_difference_of_means_has_welchs_interval() {
    // From SciPy's ttest_ind with equal_var=False.
    let rows = ["g a 10", "g a 14", "g a 12", "g a 20", "g b 1", "g b 3", "g b 5"];
    assert_estimate("--mean --control b", &rows, "11 3 4.445621 17.554379");
    // Here there are 1.47 degrees of freedom, where the quantile is interpolated.
    let command = "agg-summarize --full --replicates x=a,b --replicates y=c,d --control y";
    let table = run_on(command, &["g a 10", "g b 14", "g c 1", "g d 3"]).stdout;
    assert!((named(&table, "high")[0].expect("an interval") - 23.837).abs() < 0.1, "{table}");
}

#[test]
fn a_ratio_to_a_constant_has_the_interval_of_its_numerator() {
    // The mean 8 with a margin of 4.302653 / sqrt(3), over 2; and then with 2 added to each.
    let rows = ["g a 7", "g a 8", "g a 9", "g b 2", "g b 2"];
    let options = "--mean --control b --compare log2-ratio";
    assert_estimate(options, &rows, "2 2 1.463586 2.390136");
    assert_estimate(&format!("{options} --pseudocount 2"), &rows, "1.321928 2 0.909939 1.642024");
    assert_estimate(options, &["g a 1", "g b 0"], "NA 1 NA NA");
    assert_estimate(options, &["g a 1", "g b 4"], "-2 1 NA NA");
}

#[test]
fn each_profile_meets_the_control_of_its_group_and_strand() {
    let rows = [
        "g a.sense 10",
        "g a.antisense 20",
        "h a.sense 30",
        "k a.sense 40",
        "h in.sense 3",
        "g in.antisense 2",
        "g in.sense 1",
    ];
    let outcome = run_on("agg-summarize --control in", &rows).mentions(&["'k'", "no control"]);
    let expected = ["9 a.sense g", "27 a.sense h", "NA a.sense k", "18 a.antisense g"];
    assert_eq!(columns(&outcome.stdout, &[1, 2, 3]), expected);
}

#[test]
fn a_design_that_does_not_fit_the_tracks_is_refused() {
    for (options, problem) in [
        ("--control z", "'z'"),
        ("--replicates x=a,z", "'z'"),
        ("--replicates x=a", "two or more"),
        ("--replicates x=a,b --replicates y=b,c", "twice"),
        ("--replicates c=a,b", "both a track and a condition"),
        ("--replicates x=a,b --control a", "is a replicate"),
        ("--replicates x=a,b,c --control x", "only track"),
        ("--compare difference", "--control"),
        ("--control a --pseudocount 1", "log2-ratio"),
    ] {
        let rows = ["g a 1", "g b 2", "g c 3"];
        run_on(&format!("agg-summarize {options}"), &rows).rejects_usage().mentions(&[problem]);
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn the_pipe_the_fused_program_and_a_naive_model_agree_on_any_threads() {
    const BINS: usize = 20;
    const FEATURES: usize = 2500;
    let (scratch, mut random) = (Scratch::new(), Random(5));
    let genes = (0..FEATURES).map(|gene| format!("c\t{}\t{}\n", gene * BINS, (gene + 1) * BINS));
    scratch.write("genes", genes.collect::<String>());
    let [a, b, c] = ["a", "b", "c"].map(|name| {
        let signal: Vec<_> =
            (0..FEATURES * BINS).map(|base| random.below(40 + base % BINS) as f64).collect();
        let lines = signal.iter().zip(0..).map(|(it, at)| format!("c\t{at}\t{}\t{it}\n", at + 1));
        scratch.write(name, lines.collect::<String>());
        let kept: Vec<_> = signal
            .chunks(BINS)
            .filter(|row| mean(row) >= 22.0 && row.iter().all(|value| *value <= 55.0))
            .collect();
        let rescaled = |bin: usize| kept.iter().map(|row| row[bin] / mean(row)).collect::<Vec<_>>();
        (0..BINS).map(|bin| mean(&rescaled(bin))).collect::<Vec<_>>()
    });
    let expected = (0..BINS).map(|bin| Some(((a[bin] + b[bin]) / 2.0 / c[bin]).log2()));

    let rows = "--min-mean 22 --max-value 55 --rescale mean";
    let design = "--mean --replicates x=a,b --control c --compare log2-ratio";
    let fused = format!("agg-profile -m {BINS} {rows} {design} genes a b c");
    assert_close(&numbers(&values(&scratch.stdout(&fused))), &Vec::from_iter(expected), &fused);
    let full = scratch.stdout(&format!("{fused} --full -t 1"));
    assert_eq!(scratch.stdout(&format!("{fused} --full -t 5")), full);
    let piped = format!(
        "agg-bin -m {BINS} -a genes a b c | agg-reduce -t 3 {rows} | agg-summarize --full {design}"
    );
    assert_eq!(scratch.stdout(&piped), full);
}

#[test]
fn a_track_that_the_thresholds_emptied_is_named() {
    let scratch = Scratch::with_tables(&[("genes", "c 0 9"), ("a", "c 0 9 1"), ("b", "c 0 9 0")]);
    for command in [
        "agg-profile -m 1 --skip-zeros genes a b",
        "agg-bin -a genes -m 1 a b | agg-reduce --skip-zeros",
    ] {
        let outcome = scratch.run(command).succeeds().mentions(&["no row of track 'b'"]);
        outcome.require(!outcome.stderr.contains("'a'"), "no word of the other track");
    }
}

#[test]
fn a_replicate_that_the_thresholds_removed_is_missed() {
    let scratch = Scratch::with_tables(&[("genes", "c 0 9"), ("a", "c 0 9 1"), ("b", "c 0 9 0")]);
    let command = "agg-profile -m 1 --skip-zeros --replicates x=a,b genes a b";
    scratch.run(command).rejects_usage().prints_nothing().mentions(&["'b'"]);
}
