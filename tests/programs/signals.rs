//! Text signals: what a record covers, how files arrive, and how chromosomes are matched.

use crate::common::formats::{bgzip, gzip};
use crate::common::output::{cells, columns, values};
use crate::common::{Scratch, table};

/// One feature whose four bins are 0-10, 10-20, 20-30 and 30-40.
const GENE: &str = "chr1 0 40 +";

#[track_caller]
fn bins(options: &str, signal: &str) -> String {
    let scratch = Scratch::with_tables(&[("gene", GENE), ("signal", signal)]);
    cells(&scratch.stdout(&format!("agg-orient gene | agg-bin -m 4 {options} signal"))).join("\n")
}

#[test]
fn sgr_probes_with_a_width_may_overlap() {
    let probes = "chr1 8 1.5\nchr1 10 2\nchr1 38 3";
    assert_eq!(bins("-w 5", probes), "1.5:2 1.5:3,2:5 . 3:2");
    assert_eq!(bins("--probe-width 5", probes), "1.5:2 1.5:3,2:5 . 3:2");
}

#[test]
fn sgr_steps_reach_the_next_position_and_the_last_covers_one_base() {
    let steps = "chr1 8 1.5\nchr1 25 2\nchr2 33 9";
    assert_eq!(bins("", steps), "1.5:2 1.5:10 1.5:5,2:1 .");
    assert_eq!(bins("-w 0", steps), "1.5:2 1.5:10 1.5:5,2:1 .");
}

#[test]
fn sgr_steps_at_one_position_all_reach_the_next() {
    assert_eq!(bins("", "chr1 5 1\nchr1 5 2\nchr1 12 3\nchr1 12 4"), "1:5,2:5 1:2,2:2,3:1,4:1 . .");
}

#[test]
fn a_missing_sgr_score_ends_the_step_before_it() {
    assert_eq!(bins("", "chr1 5 1\nchr1 12 NA\nchr1 31 3"), "1:5 1:2 . 3:1");
}

#[test]
fn bedgraph_records_may_overlap_and_nest() {
    let records = "chr1 0 35 1\nchr1 5 8 2\nchr1 6 22 -3\nchr1 21 23 4";
    assert_eq!(bins("", records), "1:10,2:3,-3:4 1:10,-3:10 1:10,-3:2,4:2 1:5");
}

#[test]
fn a_record_that_only_touches_a_bin_is_not_in_it() {
    assert_eq!(bins("", "chr1 10 20 1\nchr1 40 50 2"), ". 1:10 . .");
}

#[test]
fn equal_neighbours_stay_separate_probes() {
    assert_eq!(bins("", "chr1 0 4 1\nchr1 4 10 1"), "1:4,1:6 . . .");
}

#[test]
fn probes_stay_in_genomic_order_on_the_minus_strand() {
    let records = "chr1 0 4 1\nchr1 4 12 2\nchr1 15 20 3";
    let scratch = Scratch::with_tables(&[("gene", "chr1 0 20 -"), ("signal", records)]);
    assert_eq!(
        cells(&scratch.stdout("agg-orient gene | agg-bin -m 2 signal")),
        ["2:2,3:5 1:4,2:6"]
    );
}

#[test]
fn a_density_counts_positions() {
    assert_eq!(bins("", "chr1 0\nchr1 9\nchr1 9\nchr1 10\nchr1 39\nchr1 40"), "3 1 0 1");
}

#[test]
fn one_based_shifts_sgr_and_density() {
    assert_eq!(bins("--one-based", "chr1 1\nchr1 10\nchr1 11\nchr1 40"), "2 1 0 1");
    assert_eq!(bins("--one-based -w 2", "chr1 10 7"), "7:1 7:1 . .");
}

#[test]
fn fixed_step_wig_counts_from_one() {
    assert_eq!(bins("", "fixedStep chrom=chr1 start=10 step=10\n1\n2"), "1:1 2:1 . .");
    let spanned = "fixedStep chrom=chr1 start=9 step=10 span=4\n1\n2.5";
    assert_eq!(bins("", spanned), "1:2 1:2,2.5:2 2.5:2 .");
}

#[test]
fn variable_step_wig_counts_from_one() {
    assert_eq!(bins("", "variableStep chrom=chr1\n10 1\n11 2"), "1:1 2:1 . .");
    assert_eq!(bins("", "variableStep chrom=chr1 span=5\n8 1\n31 2"), "1:3 1:2 . 2:5");
}

#[test]
fn each_wig_section_has_its_own_settings() {
    let scratch = Scratch::with_tables(&[("gene", GENE)]);
    scratch.write(
        "signal",
        "track type=wiggle_0 name=\"two kinds\"\n\
         fixedStep chrom=chr2 start=1 step=1 span=1\n9\n\
         variableStep chrom=chr1 span=3\n1 1\n\
         fixedStep chrom=chr1 start=11 step=5\n2\n3\n\
         variableStep chrom=chr1\n31 4\n",
    );
    assert_eq!(cells(&scratch.stdout("agg-bin -m 4 -a gene signal")), ["1:3 2:1,3:1 . 4:1"]);
}

#[test]
fn the_format_option_overrides_detection() {
    assert_eq!(bins("--signal-format density", "chr1 5 7\nchr1 6 7"), "2 0 0 0");
    assert_eq!(bins("--signal-format sgr -w 2", "chr1 5 7 9"), "7:2 . . .");
    assert_eq!(bins("--signal-format bedgraph", "chr1 5 8 9"), "9:3 . . .");
    assert_eq!(bins("--signal-format wiggle", "chr1 5 8 9"), "9:3 . . .");
}

#[test]
fn missing_zero_fills_uncovered_bases() {
    let records = "chr1 2 5 7\nchr1 3 4 8\nchr1 20 30 9";
    assert_eq!(bins("--missing zero", records), "0:2,7:3,8:1,0:5 0:10 9:10 0:10");
    assert_eq!(bins("--missing skip", records), "7:3,8:1 . 9:10 .");
}

#[test]
fn missing_zero_invents_no_places() {
    let genes = "chr1 3 9 +\nchr9 50 60 +";
    let scratch = Scratch::with_tables(&[("genes", genes), ("signal", "chr1 3 8 1")]);
    let stream = scratch.stdout("agg-bin -a genes -r 10 -n 2 --missing zero signal");
    assert_eq!(cells(&stream), ["NA 0:3 1:5 0:5", "NA NA NA NA"]);
}

const RECORDS: &str = "chr1 5 15 1.5\nchr1 15 22 2\nchr1 38 50 3";
const RECORD_CELLS: &str = "1.5:5 1.5:5,2:5 2:2 3:2";

#[test]
fn content_decides_the_format_from_a_file_or_a_pipe() {
    let text = table(RECORDS);
    let (head, tail) = text.split_at(20);
    let files = [
        ("plain.bw", text.clone().into_bytes()),
        ("plain.gz", text.clone().into_bytes()),
        ("plain.sgr", text.clone().into_bytes()),
        ("gzip.txt", gzip(&text)),
        ("members.txt", [gzip(head), gzip(""), gzip(tail)].concat()),
        ("bgzip.txt", bgzip(&text, 7)),
        ("joined.txt", [bgzip(head, 7), bgzip(tail, 7)].concat()),
        ("mixed.txt", [bgzip(head, 7), gzip(tail)].concat()),
    ];
    let scratch = Scratch::with_tables(&[("gene", GENE)]);
    for (name, contents) in files {
        scratch.write(name, contents);
        for command in [
            format!("agg-bin -m 4 -a gene {name}"),
            format!("cat {name} | agg-bin -m 4 -a gene -"),
            format!("cat {name} | agg-bin -m 4 -a gene /dev/stdin"),
        ] {
            assert_eq!(cells(&scratch.stdout(&command)), [RECORD_CELLS], "{command}");
        }
    }
}

#[test]
fn profile_reads_either_input_from_a_pipe() {
    let scratch = Scratch::with_tables(&[("gene", GENE), ("signal", RECORDS)]);
    for command in ["cat gene | agg-profile -m 4 - signal", "cat signal | agg-profile -m 4 gene -"]
    {
        assert_eq!(values(&scratch.stdout(command)), "1.5 1.75 2 3", "{command}");
    }
}

#[test]
fn several_tracks_come_in_command_line_order() {
    let scratch = Scratch::with_tables(&[
        ("genes", "chr1 0 10 +\nchr1 20 30 +"),
        ("tracks/zinc.bedGraph", "chr1 0 30 1"),
        ("sites.txt", "chr1 25"),
        ("probes.sgr", "chr1 8 3"),
    ]);
    let stream = scratch
        .stdout("agg-bin -a genes -m 1 -w 4 tracks/zinc.bedGraph sites.txt array=probes.sgr");
    assert_eq!(
        columns(&stream, &[6, 8, 9]),
        ["1 zinc 1:10", "2 zinc 1:10", "1 sites 0", "2 sites 1", "1 array 3:2", "2 array ."]
    );
}

#[test]
fn two_signals_with_one_stem_need_labels() {
    let files = [("gene", GENE), ("a/chip.bg", "chr1 0 40 1"), ("b/chip.bg", "chr1 0 40 2")];
    let scratch = Scratch::with_tables(&files);
    scratch.run("agg-bin -a gene -m 1 a/chip.bg b/chip.bg").rejects_usage().mentions(&["chip"]);
    let stream = scratch.stdout("agg-bin -a gene -m 1 first=a/chip.bg second=b/chip.bg");
    assert_eq!(columns(&stream, &[8, 9]), ["first 1:40", "second 2:40"]);
}

#[test]
fn an_option_that_applies_to_no_track_is_a_usage_error() {
    let scratch = Scratch::with_tables(&[("gene", GENE), ("signal", RECORDS)]);
    scratch
        .run("agg-bin -a gene -w 5 signal")
        .rejects_usage()
        .mentions_any(&["-w", "--probe-width"]);
    scratch.run("agg-bin -a gene --one-based signal").rejects_usage().mentions(&["--one-based"]);
}

#[test]
fn rows_follow_the_signal_and_absent_chromosomes_come_last() {
    let genes = "
        chr1 0  10
        chr0 0  10
        chr2 20 30
        chr2 0  20
        chr2 0  10
        chr2 0  10";
    let signal = "chr2 0 30 2\nchr7 0 30 7\nchr1 0 30 1";
    let scratch = Scratch::with_tables(&[("genes", genes), ("signal", signal)]);
    for command in ["agg-orient genes | agg-bin -m 1 signal", "agg-bin -m 1 -a genes signal"] {
        assert_eq!(
            columns(&scratch.stdout(command), &[6, 9]),
            ["5 2:10", "6 2:10", "4 2:20", "3 2:10", "1 1:10", "2 NA"]
        );
    }
}

#[test]
fn one_line_counts_the_features_on_absent_chromosomes() {
    let genes = "chr1 0 10\n".to_owned() + &"chrY 0 10\n".repeat(20) + &"chrZ 0 10\n".repeat(17);
    let scratch = Scratch::with_tables(&[("genes", &genes), ("signal", RECORDS)]);
    for command in ["agg-bin -m 1 -a genes signal", "agg-profile -m 1 genes signal"] {
        let outcome = scratch.run(command).succeeds().mentions(&["37"]);
        outcome.require(outcome.stderr.lines().count() == 1, "one line of warning");
    }
}

#[test]
fn chromosome_names_match_without_prefix_or_case() {
    let genes = "chr1 0 10\n2 0 10\nchrX 0 10\nchrM 0 10\nChr2L 0 10";
    let signal = "1 0 10 1\nchr2 0 10 2\nCHRx 0 10 3\nMT 0 10 4\n2l 0 10 5";
    let scratch = Scratch::with_tables(&[("genes", genes), ("signal", signal)]);
    assert_eq!(
        columns(&scratch.stdout("agg-bin -m 1 -a genes signal"), &[0, 9]),
        ["chr1 1:10", "2 2:10", "chrX 3:10", "chrM 4:10", "Chr2L 5:10"]
    );
}

#[test]
fn an_exact_name_wins_when_both_files_use_both_spellings() {
    for signal in ["1 0 10 1\nchr1 0 10 2", "chr1 0 10 2\n1 0 10 1"] {
        let scratch = Scratch::with_tables(&[("genes", "1 0 10\nchr1 0 10"), ("signal", signal)]);
        assert_eq!(cells(&scratch.stdout("agg-bin -m 1 -a genes signal")), ["1:10", "2:10"]);
    }
}

#[test]
fn an_exact_name_wins_wherever_it_comes_in_the_signal() {
    for signal in ["chr1 0 10 2\n1 0 10 1", "1 0 10 1\nchr1 0 10 2"] {
        let scratch = Scratch::with_tables(&[("genes", "chr1 0 10"), ("signal", signal)]);
        assert_eq!(cells(&scratch.stdout("agg-bin -m 1 -a genes signal")), ["2:10"], "{signal}");
    }
}

#[test]
fn an_annotation_may_spell_one_chromosome_in_two_ways() {
    let scratch = Scratch::with_tables(&[("genes", "chr1 0 10\n1 0 5"), ("signal", "chr1 0 10 2")]);
    assert_eq!(cells(&scratch.stdout("agg-bin -m 1 -a genes signal")), ["2:10", "2:5"]);
}

const SHUFFLED: &str = "chr1 38 50 3\nchr2 0 9 9\nchr1 15 22 2\nchr1 5 15 1.5";

#[test]
fn unsorted_takes_records_in_any_order() {
    assert_eq!(bins("--unsorted", SHUFFLED), RECORD_CELLS);
    assert_eq!(bins("--unsorted", "chr1 25 2\nchr1 8 1.5"), "1.5:2 1.5:10 1.5:5,2:1 .");
    assert_eq!(bins("--unsorted", "chr1 39\nchr1 2\nchr1 35"), "1 0 0 2");
}

#[test]
fn profile_handles_an_unsorted_file_by_itself() {
    let scratch =
        Scratch::with_tables(&[("gene", GENE), ("signal", SHUFFLED), ("sorted", RECORDS)]);
    scratch.write("packed", gzip(table(SHUFFLED)));
    for signal in ["signal", "packed"] {
        let summary = scratch.stdout(&format!("agg-profile -m 4 --matrix rows gene {signal}"));
        assert_eq!(values(&summary), "1.5 1.75 2 3");
        assert_eq!(cells(&scratch.read("rows")), ["1.5 1.75 2 3"]);
    }
    // Starting again must not count the first track twice.
    let summary = scratch.stdout("agg-profile -m 4 --summarize sum gene sorted signal");
    assert_eq!(values(&summary), "1.5 1.75 2 3 1.5 1.75 2 3");
}
