//! Three genes and four probes: small enough to work out on paper.

use crate::common::{Scratch, table};

const GENES: &str = "
    chr1 20 60 +
    chr1 50 30 -
    chr1 5  45 +";

const PROBES: &str = "
    chr1 10 2.3
    chr1 18 1
    chr1 40 5
    chr1 52 4";

/// The example's `agg-bin` stream, for tests of the later stages.
pub const BINS: &str = "agg-orient genes.txt | agg-bin -r 20 -n 2 -w 5 probes.sgr";

/// What [`BINS`] summarizes to.
pub const PROFILE: &str = "-2\tNA\n-1\t3.15\n0\t2.3\n1\t1\n";

/// A directory holding `genes.txt` and `probes.sgr`.
pub fn example() -> Scratch {
    Scratch::with_tables(&[("genes.txt", GENES), ("probes.sgr", PROBES)])
}

#[track_caller]
fn assert_profile(scratch: &Scratch, binning: &str, summary: &str, signal: &str, expected: &str) {
    let pipe = format!(
        "agg-orient genes.txt | agg-bin {binning} {signal} | agg-reduce | agg-summarize {summary}"
    );
    let fused = format!("agg-profile {binning} {summary} genes.txt {signal}");
    for command in [pipe, fused] {
        assert_eq!(scratch.run(&command).succeeds().quietly().stdout, table(expected), "{command}");
    }
}

/// The stream after its `##agg` line.
#[track_caller]
fn body(command: &str) -> String {
    let stream = example().run(command).succeeds().quietly().stdout;
    let (first, rest) = stream.split_once('\n').expect("a first line");
    assert!(first.starts_with("##agg\t"), "{first}");
    rest.to_owned()
}

#[test]
fn features() {
    let expected = "
        #chrom start end name score strand row group anchor blocks
        chr1   5     45  .    0     +      3   genes 0      .
        chr1   20    60  .    0     +      1   genes 0      .
        chr1   30    50  .    0     -      2   genes 0      .";
    assert_eq!(body("agg-orient genes.txt"), table(expected));
}

#[test]
fn bins() {
    let expected = "
        #chrom start end name score strand row group track  -2 -1        0     1
        chr1   5     45  .    0     +      3   genes probes NA .         2.3:5 1:5
        chr1   20    60  .    0     +      1   genes probes .  2.3:5,1:2 1:3   .
        chr1   30    50  .    0     -      2   genes probes .  4:5       5:5   .";
    assert_eq!(body(BINS), table(expected));
}

#[test]
fn reduced_rows() {
    let expected = "
        #chrom start end name score strand row group track  -2 -1  0   1
        chr1   5     45  .    0     +      3   genes probes NA NA  2.3 1
        chr1   20    60  .    0     +      1   genes probes NA 2.3 1   NA
        chr1   30    50  .    0     -      2   genes probes NA 4   5   NA";
    assert_eq!(body(&format!("{BINS} | agg-reduce")), table(expected));
}

#[test]
fn profile_of_probes_with_a_width() {
    assert_profile(&example(), "-r 20 -n 2 -w 5", "", "probes.sgr", PROFILE);
}

#[test]
fn profile_of_steps() {
    assert_profile(&example(), "-r 20 -n 2", "", "probes.sgr", "-2 NA\n-1 3.65\n0 2.3\n1 1");
}

#[test]
fn profile_with_a_scaled_body() {
    let expected = "-1 3.15\n0 1.65\n1 4.75\n2 2.5";
    assert_profile(&example(), "-r 10 -n 1 -m 2 -w 5", "", "probes.sgr", expected);
}

#[test]
fn profile_of_a_density() {
    let scratch = example();
    scratch.write_table("sites.txt", "chr1 10\nchr1 18\nchr1 40\nchr1 52");
    let expected = "-2 0\n-1 1\n0 0.6666667\n1 0.33333334";
    assert_profile(&scratch, "-r 20 -n 2", "--mean", "sites.txt", expected);
}
