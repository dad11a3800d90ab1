//! bigWig files written by bigtools, whole and damaged.

use crate::common::formats::{BigWigLayout, write_bigwig};
use crate::common::output::{assert_same_text, cells, columns};
use crate::common::{Scratch, table};

const LENGTHS: &[(&str, u32)] = &[("chr1", 100), ("chr2", 50)];

fn small(genes: &str) -> Scratch {
    let scratch = Scratch::with_tables(&[("genes", genes)]);
    let records = table("chr1 5 15 2.3\nchr1 15 18 -1\nchr1 90 100 4\nchr2 0 50 7");
    write_bigwig(&scratch.path("chip.bw"), &records, LENGTHS, BigWigLayout::default());
    scratch
}

/// Three chromosomes of 2,000 records, as `chip.bw` and `chip.bg`, all within reach of `genes`.
fn many_blocks(layout: BigWigLayout) -> Scratch {
    let lengths = [("chr1", 30_000), ("chr10", 30_000), ("chr2", 30_000)];
    let (mut records, mut genes) = (String::new(), String::new());
    for (chrom, _) in lengths {
        for index in 0..2000 {
            let (start, value) = (index * 10, index * 37 % 101);
            records += &format!("{chrom}\t{start}\t{}\t{value}.5\n", start + 7);
        }
        for start in (0..20_000).step_by(500) {
            genes += &format!("{chrom}\t{start}\t{}\n", start + 700);
        }
    }
    let scratch = Scratch::with_tables(&[("genes", &genes), ("chip.bg", &records)]);
    write_bigwig(&scratch.path("chip.bw"), &records, &lengths, layout);
    scratch
}

#[test]
fn records_are_read_at_full_resolution() {
    let stream = small("chr1 0 30 +\nchr2 0 30 -").stdout("agg-bin -m 3 -a genes chip.bw");
    assert_eq!(cells(&stream), ["2.3:5 2.3:5,-1:3 .", "7:10 7:10 7:10"]);
    assert_eq!(columns(&stream, &[8]), ["chip", "chip"]);
}

#[test]
fn bins_are_clipped_at_both_ends_of_the_chromosome() {
    let scratch = small("chr2 45 48 +\nchr2 40 45 -\nchr2 5 9 +\nchr2 500 600 +");
    let expected = ["7:10 7:10 7:5 NA", "NA 7:5 7:10 7:10", "NA 7:5 7:10 7:10", "NA NA NA NA"];
    for options in ["", "--missing zero"] {
        let stream = scratch.stdout(&format!("agg-bin -r 20 -n 2 {options} -a genes chip.bw"));
        assert_eq!(cells(&stream), expected, "{options}");
    }
}

#[test]
fn chromosome_names_match_loosely_and_absent_ones_are_missing() {
    let outcome = small("chr9 0 10 +\n2 0 10 +").run("agg-bin -m 1 -a genes chip.bw").succeeds();
    assert_eq!(columns(&outcome.stdout, &[0, 9]), ["2 7:10", "chr9 NA"]);
    outcome.require(outcome.stderr.lines().count() == 1, "one line of warning");
}

#[test]
fn no_chromosome_in_common_shows_names_from_both_files() {
    let outcome = small("scaffold_9 0 10 +").run("agg-profile genes chip.bw");
    outcome.fails().prints_nothing().mentions(&["scaffold_9", "chr1"]);
}

#[test]
fn the_name_of_the_file_does_not_matter() {
    let scratch = small("chr2 0 10 +");
    scratch.write("chip.sgr", scratch.read_bytes("chip.bw"));
    assert_eq!(cells(&scratch.stdout("agg-bin -m 1 -a genes chip.sgr")), ["7:10"]);
}

#[test]
fn a_piped_bigwig_is_read_or_refused_by_name() {
    let outcome = small("chr2 0 10 +").run("cat chip.bw | agg-bin -m 1 -a genes -");
    if outcome.status == Some(0) {
        assert_eq!(cells(&outcome.stdout), ["7:10"]);
    } else {
        outcome.mentions(&["bigWig"]);
    }
}

#[test]
fn a_bigwig_given_as_the_annotation_is_named() {
    let outcome = small("chr2 0 10 +").run("agg-profile chip.bw genes");
    outcome.fails().prints_nothing().mentions(&["chip.bw", "bigWig"]);
}

#[test]
fn every_layout_reads_like_the_bedgraph() {
    let layouts =
        [(true, 1024, 256), (false, 1024, 256), (true, 1, 256), (true, 7, 3), (false, 16, 2)];
    for (compress, records_per_block, children_per_node) in layouts {
        let layout = BigWigLayout { compress, records_per_block, children_per_node };
        let scratch = many_blocks(layout);
        // Narrow windows skip blocks; wide ones share them.
        for geometry in ["-r 12 -n 2", "-r 900 -n 3 -m 4"] {
            let bins = |signal| scratch.stdout(&format!("agg-bin {geometry} -a genes {signal}"));
            assert_same_text(&bins("chip.bw"), &bins("chip.bg"), &format!("{layout:?} {geometry}"));
        }
    }
}

#[test]
fn a_cut_off_file_is_an_error_wherever_it_is_cut() {
    let scratch = many_blocks(BigWigLayout::default());
    let whole = scratch.read_bytes("chip.bw");
    let tenths = (1..10).map(|tenth| whole.len() * tenth / 10);
    for length in [4, 30, 64, 400].into_iter().chain(tenths) {
        scratch.write("cut.bw", &whole[..length]);
        for command in [
            "agg-orient genes | agg-bin cut.bw | agg-reduce | agg-summarize",
            "agg-profile genes cut.bw",
        ] {
            let command = format!("{command} # {length} of {} bytes", whole.len());
            scratch.run(&command).fails().prints_nothing().mentions(&["cut.bw"]);
        }
    }
}

#[test]
fn a_damaged_block_is_an_error() {
    const DATA_OFFSET_FIELD: std::ops::Range<usize> = 16..24;
    let scratch = many_blocks(BigWigLayout::default());
    let mut bytes = scratch.read_bytes("chip.bw");
    let data = u64::from_le_bytes(bytes[DATA_OFFSET_FIELD].try_into().unwrap()) as usize;
    bytes[data + 100..data + 120].fill(0x55);
    scratch.write("damaged.bw", bytes);
    scratch.run("agg-profile genes damaged.bw").fails().prints_nothing().mentions(&["damaged.bw"]);
}

#[test]
fn damage_anywhere_never_crashes() {
    let scratch = small("chr1 0 30 +\nchr2 0 30 -");
    let whole = scratch.read_bytes("chip.bw");
    for offset in (0..whole.len() - 4).step_by(4) {
        let mut bytes = whole.clone();
        bytes[offset..offset + 4].fill(0xff);
        scratch.write("damaged.bw", bytes);
        let outcome = scratch.run(&format!("agg-profile -m 3 genes damaged.bw # at byte {offset}"));
        outcome.require(matches!(outcome.status, Some(0 | 1)), "a result or an error");
    }
}
