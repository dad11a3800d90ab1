//! What is particular to each format of items, sound or damaged.

use crate::common::formats::{BigWigLayout, useq, write_bigbed};
use crate::common::{Scratch, table};
use crate::items::{ITEMS, bins, example};

fn with_bigbed(bed: &str, layout: BigWigLayout) -> Scratch {
    let scratch = example();
    write_bigbed(&scratch.path("big"), &table(bed), &[("chr1", 1000)], layout);
    scratch
}

#[test]
fn a_fragment_file_has_barcodes_for_names() {
    let scratch = example();
    let rows = "chr1 98 104 AAC-1 3\nchr1 101 109 AAC-1 1\nchr1 105 118 GGT-1 2";
    scratch.write("fragments", format!("# id=sample\n{}", table(rows)));
    assert_eq!(bins(&scratch, "fragments"), "3 1 | 1 3");
    assert_eq!(bins(&scratch, "--value names fragments"), "2 1 | 1 2");
    assert_eq!(bins(&scratch, "--assign midpoint --max-fragment 8 fragments"), "2 0 | 0 2");
    assert_eq!(bins(&scratch, "--assign within --value score fragments"), "1:8 . | . 1:8");
}

#[test]
fn the_score_column_picks_a_peak_s_signal() {
    let peaks = "chr1 104 112 p1 900 . 6.5 3 2 4\nchr1 115 117 p2 100 . 0.25 3 2 1";
    let scratch = with_bigbed(peaks, BigWigLayout::default());
    scratch.write_table("text", peaks);
    for file in ["text", "big"] {
        let first = |options| bins(&scratch, &format!("{options} {file}"));
        assert_eq!(first(""), "1 2 | 2 1");
        assert_eq!(first("--value score"), "900:6 900:2,100:2 | 900:2,100:2 900:6");
        assert_eq!(first("--score-column 7"), "6.5:6 6.5:2,0.25:2 | 6.5:2,0.25:2 6.5:6");
        let names = scratch.run(&format!("agg-bin -a genes --score-column 4 {file}"));
        names.fails().mentions(&[file, "p1", "not a number"]);
    }
    scratch.run("agg-bin -a genes --score-column 11 big").fails().mentions(&["no column 11"]);
}

#[test]
fn gtf_counts_from_one_and_names_by_transcript() {
    let scratch = example();
    let row = |place: &str, score: &str, transcript: &str| {
        let attributes = format!("gene_id \"g\"; transcript_id \"{transcript}\";");
        format!("chr1\tlab\texon\t{place}\t{score}\t+\t.\t{attributes}\n")
    };
    let rows = [row("91\t101", ".", "t1"), row("105\t110", "2", "t1"), row("110\t111", "3", "t2")];
    scratch.write("gtf", rows.concat());
    assert_eq!(bins(&scratch, "gtf"), "3 1 | 1 3");
    assert_eq!(bins(&scratch, "--value names gtf"), "2 1 | 1 2");
    assert_eq!(bins(&scratch, "--value score gtf"), "2:6,3:1 3:1 | 3:1 2:6,3:1");
    scratch.run("agg-bin -a genes --value score gtf").mentions(&["1 record with no value"]);
}

#[test]
fn the_sequences_after_a_gff_s_rows_are_passed_over() {
    let scratch = example();
    scratch.write("gff", "chr1\tlab\ttag\t101\t105\t.\t+\t.\tID=a\n##FASTA\n>chr1 1\nACGT\nacgn\n");
    assert_eq!(bins(&scratch, "gff"), "1 0 | 0 1");
}

#[test]
fn a_dot_is_no_name() {
    let items = "chr1 101 102 a\nchr1 103 104 .\nchr1 113 114 .";
    let scratch = with_bigbed(items, BigWigLayout::default());
    scratch.write_table("text", items);
    for file in ["text", "big"] {
        assert_eq!(bins(&scratch, &format!("--value names {file}")), "1 0 | 0 1", "{file}");
    }
}

#[test]
fn a_long_item_is_found_though_bigtools_indexes_its_block_as_short() {
    let layout = BigWigLayout { records_per_block: 2, ..BigWigLayout::default() };
    let scratch = with_bigbed("chr1 0 105\nchr1 1 2\nchr1 3 4\nchr1 5 6", layout);
    assert_eq!(bins(&scratch, "big"), "1 0 | 0 1");
}

/// Points at 101 and 112 with the scores 1.5 and -2: an empty header, a start, and a short step.
const POINTS: &[u8] = b"\0\0\0\0\0\x65\x3f\xc0\0\0\x80\x0b\xc0\0\0\0";

#[test]
fn useq_points_cover_one_base() {
    let scratch = example();
    scratch.write("points", useq(&[("chr1.101-112-2.sf".to_owned(), POINTS.to_vec())]));
    assert_eq!(bins(&scratch, "points"), "1.5:1 -2:1 | -2:1 1.5:1");
    assert_eq!(bins(&scratch, "--value count points"), "1 1 | 1 1");
    scratch.run("agg-bin -a genes --strand sense points").rejects_usage();
    scratch.run("agg-bin -a genes --value names points").rejects_usage();
}

#[test]
fn a_useq_slice_that_belies_its_name_is_refused() {
    let scratch = example();
    for ending in ["1.sf", "3.sf", "99999999999999.sf", "2.ssf", "2.if", "2.xyz", "two.sf"] {
        scratch.write("bad", useq(&[(format!("chr1+101-112-{ending}"), POINTS.to_vec())]));
        scratch.run("agg-profile genes bad").fails().prints_nothing().mentions(&["bad", "corrupt"]);
    }
}

#[test]
fn damage_to_a_useq_or_bigbed_is_an_error_or_harmless() {
    let scratch = with_bigbed(ITEMS, BigWigLayout::default());
    let archive = useq(&[("chr1+101-112-2.sf".to_owned(), POINTS.to_vec())]);
    let command = "agg-profile -m 2 --value score genes copy";
    for (sound, has_checksums) in [(archive, true), (scratch.read_bytes("big"), false)] {
        scratch.write("copy", &sound);
        let expected = scratch.stdout(command);
        for at in (4..sound.len()).step_by(sound.len() / 90) {
            scratch.write("copy", &sound[..at]);
            scratch.run(command).fails().prints_nothing().mentions(&["copy"]);
            let mut damaged = sound.clone();
            damaged[at] ^= 0xff;
            scratch.write("copy", damaged);
            let outcome = scratch.run(command);
            // A bigBed's index and lengths have no checksum, so damage to them can pass unseen.
            let is_right =
                outcome.status == Some(0) && (outcome.stdout == expected || !has_checksums);
            let is_refused = matches!(outcome.status, Some(1 | 2)) && outcome.stdout.is_empty();
            outcome.require(is_right || is_refused, &format!("byte {at} to be noticed"));
        }
    }
}

#[test]
fn a_damaged_bigbed_block_is_refused() {
    let scratch = with_bigbed(ITEMS, BigWigLayout::default());
    let mut bytes = scratch.read_bytes("big");
    // The header says where the data start; a count of 8 bytes comes before the first block.
    let data = u64::from_le_bytes(bytes[16..24].try_into().expect("8 bytes")) as usize;
    bytes[data + 8 + 12] ^= 0xff;
    scratch.write("big", bytes);
    scratch.run("agg-profile genes big").fails().prints_nothing().mentions(&["big", "corrupt"]);
}
