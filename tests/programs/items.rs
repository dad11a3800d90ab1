//! What a bin holds of items, worked out by hand.

use crate::common::Scratch;
use crate::common::output::{cells, columns};

/// Two bins on each strand: 100-110 and 110-120.
pub const GENES: &str = "chr1 100 120 forward 0 +\nchr1 100 120 backward 0 -";
pub const ITEMS: &str = "
    chr1  95 103 a 1 +
    chr1 102 106 b 2 -
    chr1 106 114 a 4 +
    chr1 112 125 c 8 -";

pub fn example() -> Scratch {
    Scratch::with_tables(&[("genes", GENES), ("items", ITEMS)])
}

/// The cells of all rows, with a bar between the rows.
#[track_caller]
pub fn bins(scratch: &Scratch, arguments: &str) -> String {
    cells(&scratch.stdout(&format!("agg-bin -a genes -m 2 {arguments}"))).join(" | ")
}

#[track_caller]
fn assert_bins(scratch: &Scratch, cases: &[(&str, &str)]) {
    for (options, expected) in cases {
        assert_eq!(bins(scratch, &format!("{options} items")), *expected, "{options}");
    }
}

#[test]
fn each_value() {
    let cases = [
        ("", "3 2 | 2 3"),
        ("--value names", "2 2 | 2 2"),
        ("--value score", "1:3,2:4,4:4 4:4,8:8 | 4:4,8:8 1:3,2:4,4:4"),
        ("--value length", "8:3,4:4,8:4 8:4,13:8 | 8:4,13:8 8:3,4:4,8:4"),
        ("--value coverage", "1:2,2:1,1:7 1:2,2:2,1:6 | 1:2,2:2,1:6 1:2,2:1,1:7"),
    ];
    assert_bins(&example(), &cases);
}

#[test]
fn each_assignment() {
    let cases = [
        ("--assign within", "1 0 | 0 1"),
        // The middle bases of the third item are 109 and 110.
        ("--assign midpoint", "1 2 | 1 2"),
        ("--assign 5p", "2 0 | 0 2"),
        ("--assign 3p", "2 2 | 2 2"),
        ("--assign 5p --value score", "2:1,4:1 . | . 2:1,4:1"),
    ];
    assert_bins(&example(), &cases);
}

#[test]
fn strands_are_relative_to_the_feature() {
    let cases = [
        ("--strand sense", "2 1 | 1 1"),
        ("--strand antisense", "1 1 | 1 2"),
        ("--strand sense --library reverse", "1 1 | 1 2"),
        ("--strand sense --library reverse --assign 5p", "1 0 | 0 1"),
        ("--strand sense --value coverage", "1:3,0:3,1:4 1:4,0:6 | 0:2,1:8 0:2,1:4,0:4"),
    ];
    assert_bins(&example(), &cases);
    let both = example().stdout("agg-bin -a genes -m 2 --strand both items");
    let expected = [
        "forward items.sense 2 1",
        "forward items.antisense 1 1",
        "backward items.sense 1 1",
        "backward items.antisense 1 2",
    ];
    assert_eq!(columns(&both, &[3, 8, 9, 10]), expected);
}

#[test]
fn an_item_with_no_strand_is_on_both_and_is_reported() {
    let scratch = example();
    scratch.write_table("items", "chr1 101 102 a 0 +\nchr1 111 112 b 0 .");
    let outcome = scratch.run("agg-bin -a genes -m 2 --strand sense items");
    assert_eq!(cells(&outcome.mentions(&["1 record with no strand"]).stdout), ["1 1", "1 0"]);
}

#[test]
fn items_are_filtered_and_then_moved() {
    let cases = [
        // 100-108, 97-101, 111-119 and 107-120.
        ("--shift 5", "3 2 | 2 3"),
        ("--shift 5 --assign 5p", "2 2 | 2 2"),
        ("--shift=-5 --assign 5p", "1 1 | 1 1"),
        // 95-111, 90-106, 106-122 and 109-125.
        ("--extend 16", "4 3 | 3 4"),
        ("--min-fragment 8", "2 2 | 2 2"),
        ("--max-fragment 7 --extend 16", "1 0 | 0 1"),
    ];
    assert_bins(&example(), &cases);
}

#[test]
fn an_end_that_is_moved_off_the_chromosome_is_in_no_bin() {
    let scratch = Scratch::with_tables(&[("genes", "chr1 0 20 +"), ("items", "chr1 2 12 a 0 +")]);
    let cases = [("--shift=-5 --assign 5p", "0 0"), ("--shift=-5 --assign 3p", "1 0")];
    assert_bins(&scratch, &cases);
}

#[test]
fn masked_bases_leave_the_bins() {
    let scratch = example();
    scratch.write_table("left", "1 100 110");
    scratch.write_table("middle", "chr1 103 112");
    let cases = [
        ("--mask left", "NA 2 | 2 NA"),
        ("--mask middle --value score", "1:3,2:1 4:2,8:8 | 4:2,8:8 1:3,2:1"),
        ("--mask middle --assign within", "0 0 | 0 0"),
        ("--mask middle --mask left --value coverage", "NA 2:2,1:6 | 2:2,1:6 NA"),
        // Of 4 items, 2 are in 3 bases and 2 in 8.
        ("--mask middle --normalize rpkm --scale 3e-6", "500 187.5 | 187.5 500"),
    ];
    assert_bins(&scratch, &cases);
}

#[test]
fn avoid_spares_the_feature_itself() {
    let scratch = example();
    scratch.write_table("all", "chr1 85 110\nchr1 122 140");
    let expected = "NA 1:3,2:4,4:4 4:4,8:8 8:2 | 8:2 4:4,8:8 1:3,2:4,4:4 NA";
    assert_eq!(bins(&scratch, "-r 10 -n 1 --avoid all --value score items"), expected);
}

#[test]
fn an_item_within_a_bin_may_jump_an_intron_but_not_end_in_one() {
    let scratch = Scratch::with_tables(&[
        ("genes", "chr1 100 220 a 0 + 1 genes 0 0-5,105-120"),
        ("items", "chr1 102 207 jumps 1 +\nchr1 103 150 ends 2 +\nchr1 120 130 inside 4 +"),
    ]);
    let cases = [("--value score", "1:5,2:2 ."), ("--value score --assign within", "1:5 .")];
    assert_bins(&scratch, &cases);
}

#[test]
fn the_total_is_of_all_filtered_records_and_is_recorded() {
    let scratch = example();
    scratch.write_table("more", &format!("{ITEMS}\nchr7 5 15 far 0 +\nchr7 6 8 short 0 -"));
    let options = "-a genes -m 2 --normalize rpm --min-fragment 5 --strand sense";
    let stream = scratch.stdout(&format!("cat more | agg-bin {options} 'my reads=-'"));
    assert_eq!(cells(&stream), ["500000 250000", "250000 0"]);
    let header = stream.lines().next().expect("a header");
    assert!(header.ends_with("\tnormalize=rpm\ttotal:my%20reads=4"), "{header}");
    let nothing = scratch.run("agg-bin -a genes --normalize rpm --min-fragment 50 more");
    nothing.fails().mentions(&["more", "no record passes"]);
}

#[test]
fn an_unsorted_file_is_counted_once() {
    let scratch = example();
    let command = "sort -k2,2nr items > shuffled && agg-profile -m 2 --strand both \
                   --normalize rpm --scale 1e-6 --summarize sum genes shuffled";
    let outcome = scratch.run(command).succeeds().mentions(&["not sorted"]);
    assert_eq!(columns(&outcome.stdout, &[1]), ["0.75", "0.5", "0.5", "0.75"]);
    scratch.run("agg-bin -a genes --normalize rpm shuffled").fails().points_at("shuffled", 2);
}

#[test]
fn an_option_that_cannot_apply_is_refused() {
    let scratch = example();
    scratch.write_table("scores", "chr1 100 110 2.5");
    scratch.write_table("plain", "chr1 100 110");
    scratch.write_table("sites", "chr1 100");
    let cases = [
        ("scores", "--value coverage, --value count, --value length, --value names"),
        ("scores", "--strand sense, --shift 1, --extend 9, --assign 5p, --score-column 4"),
        ("scores", "--min-fragment 1, --max-fragment 9, --normalize rpm, --negate-minus"),
        ("plain", "--value score, --value names, --strand both, --shift 1, --assign 3p"),
        ("sites", "--value score, --strand sense, --min-fragment 1, --missing skip"),
        ("items", "--min-mapq 1, --fragments, --exclude-flags 0, --require-flags 1"),
        ("items", "--reference genes, --probe-width 5, --one-based, --dataset a"),
        ("items", "--library reverse, --score-column 9, --score-column 5 --value count"),
        ("items", "--assign 5p --value coverage, --normalize rpkm --value coverage"),
        ("items", "--normalize rpm --value score, --missing zero --assign within --value score"),
        ("items scores", "--strand sense, --value count, --scale 1,2,3"),
    ];
    for (signals, list) in cases {
        for options in list.split(", ") {
            let flag = options.split(' ').next().expect("a flag");
            let outcome = scratch.run(&format!("agg-profile {options} genes {signals}"));
            outcome.rejects_usage().prints_nothing().mentions(&[flag]);
        }
    }
}
