//! `agg-orient`: annotation formats, strands, anchors, filters and groups.

use crate::common::formats::gzip;
use crate::common::output::{cells, columns};
use crate::common::{Outcome, Scratch};

const PLACE: &[usize] = &[0, 1, 2, 5];
const BED6: &[usize] = &[0, 1, 2, 3, 4, 5];
const ROW_AND_GROUP: &[usize] = &[6, 7];
const ANCHOR: &[usize] = &[8];

fn run(options: &str, annotation: &str) -> Outcome {
    Scratch::with_tables(&[("genes", annotation)]).run(&format!("agg-orient {options} genes"))
}

#[track_caller]
fn orient(options: &str, annotation: &str, wanted: &[usize]) -> Vec<String> {
    columns(&run(options, annotation).succeeds().stdout, wanted)
}

#[test]
fn bed_of_every_width_from_3_to_12() {
    let fields = "chr1 100 400 abc 7 - 120 380 255,0,0 2 100,100, 0,200,";
    let fields: Vec<_> = fields.split(' ').collect();
    for width in 3..=12 {
        let name = if width > 3 { "abc" } else { "." };
        let score = if width > 4 { 7 } else { 0 };
        let line = fields[..width].join(" ");
        let expected = format!("chr1 100 400 {name} {score} 1 genes 0 .");
        assert_eq!(orient("", &line, &[0, 1, 2, 3, 4, 6, 7, 8, 9]), [expected], "BED{width}");
        assert_eq!(orient("", &line, &[5]) == ["-"], width > 5, "the strand of BED{width}");
    }
}

#[test]
fn a_fourth_column_is_a_strand_or_a_name_by_its_content() {
    assert_eq!(
        orient("", "chr1 10 20 +\nchr1 30 40 -", BED6),
        ["chr1 10 20 . 0 +", "chr1 30 40 . 0 -"]
    );
    assert_eq!(orient("", "chr1 10 20 abc\nchr1 30 40 def", &[3]), ["abc", "def"]);
}

#[test]
fn numbered_names_are_not_strands() {
    let annotation = "chr1 10 20 1\nchr1 30 40 2\nchr1 50 60 3";
    assert_eq!(orient("", annotation, &[3]), ["1", "2", "3"]);
}

#[test]
fn the_format_option_overrides_detection() {
    assert_eq!(orient("", "chr1 10 20 -1", &[3, 5]), [". -"]);
    assert_eq!(orient("--annotation-format bed", "chr1 10 20 -1", &[3, 5]), ["-1 ."]);
}

#[test]
fn a_forced_format_does_not_lose_a_strand() {
    for (format, row) in [("bed", "chr1 10 20 -"), ("four-column", "chr1 10 20 . 0 -")] {
        let scratch = Scratch::with_tables(&[("genes", row)]);
        let outcome = scratch.run(&format!("agg-orient --annotation-format {format} genes"));
        outcome.fails().points_at("genes", 1).mentions(&["strand", "--columns"]);
    }
}

#[test]
fn a_minus_row_may_give_its_ends_in_either_order() {
    assert_eq!(orient("", "chr1 50 30 -\nchr1 30 50 -", PLACE), ["chr1 30 50 -"; 2]);
    assert_eq!(orient("", "chr1 50 30 abc 0 -", PLACE), ["chr1 30 50 -"]);
}

#[test]
fn reversed_ends_without_a_strand_mean_minus() {
    assert_eq!(orient("", "chr1 50 30", PLACE), ["chr1 30 50 -"]);
    assert_eq!(orient("", "chr1 50 30 abc 0 .", PLACE), ["chr1 30 50 -"]);
}

#[test]
fn reversed_ends_on_the_plus_strand_are_an_error() {
    run("", "chr1 10 20 +\nchr1 50 30 +").fails().points_at("genes", 2).mentions(&["50", "30"]);
}

#[test]
fn columns_pick_from_any_table() {
    let annotation = "
        abc - 200 chr1 note 100
        def + 400 chr1 note 300";
    assert_eq!(
        orient("--columns 4,6,3,2", annotation, PLACE),
        ["chr1 100 200 -", "chr1 300 400 +"]
    );
}

#[test]
fn a_column_that_the_table_lacks_is_an_error() {
    run("--columns 1,2,3,9", "chr1 10 20 +").fails().mentions(&["genes"]);
}

#[test]
fn features_are_sorted_and_keep_their_row_numbers() {
    let annotation = "
        chr2 5   9   twin 0 +
        chr1 100 300 twin 0 +
        chr1 100 200 twin 0 -
        chr2 1   2   twin 0 +
        chr1 20  900 twin 0 +
        chr1 100 200 twin 0 -";
    assert_eq!(
        orient("", annotation, &[0, 1, 2, 6]),
        [
            "chr1 20 900 5",
            "chr1 100 200 3",
            "chr1 100 200 6",
            "chr1 100 300 2",
            "chr2 1 2 4",
            "chr2 5 9 1"
        ]
    );
}

#[test]
fn anchors_are_distances_from_the_five_prime_end() {
    let annotation = "chr1 10 21 +\nchr1 30 41 -\nchr1 50 58 -";
    assert_eq!(orient("--anchor 5p", annotation, ANCHOR), ["0", "0", "0"]);
    assert_eq!(orient("--anchor 3p", annotation, ANCHOR), ["11", "11", "8"]);
    assert_eq!(orient("--anchor center", annotation, ANCHOR), ["5", "5", "4"]);
}

const PEAKS: &str = "
    chr1 100 200 first  500 . 4.5 9.1 7.2 30
    chr1 300 400 second 600 - 4.5 9.1 7.2 30";

#[test]
fn the_summit_base_starts_bin_zero_on_either_strand() {
    assert_eq!(orient("--anchor summit", PEAKS, ANCHOR), ["30", "69"]);

    let summits = "chr1 130 131 8\nchr1 330 331 9";
    let scratch = Scratch::with_tables(&[("peaks", PEAKS), ("summits", summits)]);
    let stream = scratch.stdout("agg-orient --anchor summit peaks | agg-bin -r 2 -n 2 summits");
    assert_eq!(cells(&stream), [". . 8:1 .", ". . 9:1 ."]);
}

#[test]
fn a_summit_anchor_needs_summits() {
    let outcome = run("--anchor summit", "chr1 10 20 abc 0 +");
    outcome.require(matches!(outcome.status, Some(1 | 2)), "a refusal");
    outcome.mentions(&["summit"]);
}

#[test]
fn min_length_leaves_out_shorter_features_and_counts_them() {
    let annotation = "chr1 0 99 +\n".repeat(7) + "chr1 200 300 +\nchr1 600 400 -";
    for option in ["-l 100", "--min-length 100"] {
        let outcome = run(option, &annotation).succeeds().mentions(&["7"]);
        assert_eq!(columns(&outcome.stdout, PLACE), ["chr1 200 300 +", "chr1 400 600 -"]);
    }
}

fn two_annotations() -> Scratch {
    Scratch::with_tables(&[
        ("lists/up.bed", "chr1 10 20\nchr1 50 60"),
        ("down.txt", "chr1 40 30 -"),
    ])
}

#[test]
fn each_file_is_a_group_named_by_its_stem() {
    let stream = two_annotations().stdout("agg-orient lists/up.bed down.txt");
    assert_eq!(columns(&stream, ROW_AND_GROUP), ["1 up", "3 down", "2 up"]);
}

#[test]
fn labels_name_groups_and_a_repeated_label_joins_them() {
    let scratch = two_annotations();
    let stream = scratch.stdout("agg-orient on=lists/up.bed off=down.txt");
    assert_eq!(columns(&stream, ROW_AND_GROUP), ["1 on", "3 off", "2 on"]);
    let stream = scratch.stdout("agg-orient all=lists/up.bed all=down.txt");
    assert_eq!(columns(&stream, ROW_AND_GROUP), ["1 all", "3 all", "2 all"]);
}

#[test]
fn standard_input_is_read_with_a_dash_or_no_file() {
    for command in ["agg-orient < down.txt", "cat down.txt | agg-orient -"] {
        assert_eq!(columns(&two_annotations().stdout(command), PLACE), ["chr1 30 40 -"]);
    }
}

#[test]
fn a_compressed_annotation_loses_both_extensions() {
    let scratch = Scratch::new();
    scratch.write("genes.bed.gz", gzip("chr1\t10\t20\n"));
    assert_eq!(columns(&scratch.stdout("agg-orient genes.bed.gz"), &[1, 2, 7]), ["10 20 genes"]);
}

#[test]
fn a_name_may_hold_spaces_between_tabs() {
    let scratch = Scratch::new();
    scratch.write("genes.bed", "chr1\t10\t20\theat shock, 70 kDa\t0\t-\n");
    let stream = scratch.stdout("agg-orient genes.bed");
    assert_eq!(columns(&stream, &[3, 5]), ["heat shock, 70 kDa -"]);
}
