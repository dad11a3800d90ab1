//! Several files as one track: strand pairs, BigWigSets and pools.

use crate::common::formats::{BigWigLayout, write_bigwig};
use crate::common::output::{cells, columns};
use crate::common::{Scratch, table};
use crate::items::{bins, example};

fn add_bigwig(scratch: &Scratch, name: &str, bedgraph: &str, length: u32) {
    scratch.write(name, "");
    let lengths = [("chr1", length), ("chr2", length)];
    write_bigwig(&scratch.path(name), &table(bedgraph), &lengths, BigWigLayout::default());
}

/// A BigWigSet with no metadata.
fn with_set() -> Scratch {
    let scratch = example();
    add_bigwig(&scratch, "set/rna_plus.bw", "chr1 100 115 2", 1000);
    add_bigwig(&scratch, "set/rna_minus.bw", "chr1 108 120 -6", 1000);
    add_bigwig(&scratch, "set/chip.bigWig", "chr1 100 120 7", 1000);
    scratch
}

/// The track and cells of each row of the plus gene.
#[track_caller]
fn tracks(scratch: &Scratch, arguments: &str) -> Vec<String> {
    let command = format!("head -n 1 genes | agg-bin -m 2 {arguments}");
    columns(&scratch.stdout(&command), &[8, 9, 10])
}

const PAIR: &str = "--plus set/rna_plus.bw --minus set/rna_minus.bw";

#[test]
fn a_pair_of_files_is_one_stranded_track() {
    let scratch = with_set();
    let cases = [
        ("--strand sense", "2:10 2:5 | 6:10 6:2"),
        ("--strand antisense", "6:2 6:10 | 2:5 2:10"),
        ("--strand antisense --library reverse", "2:10 2:5 | 6:10 6:2"),
        ("--strand sense --missing zero", "2:10 2:5,0:5 | 6:10 0:8,6:2"),
        ("--strand sense --missing zero --library reverse", "0:8,6:2 6:10 | 2:5,0:5 2:10"),
        ("--strand sense --shift 2", "2:8 2:7 | 6:8 6:4"),
        ("", "2:10,6:2 2:5,6:10 | 2:5,6:10 2:10,6:2"),
    ];
    for (options, expected) in cases {
        assert_eq!(
            bins(&scratch, &format!("{PAIR} --negate-minus {options}")),
            expected,
            "{options}"
        );
    }
    let expected = ["rna.sense 2:10 2:5", "rna.antisense -6:2 -6:10"];
    assert_eq!(tracks(&scratch, &format!("{PAIR} --strand both")), expected);
    scratch.run(&format!("agg-profile {PAIR} genes")).succeeds().mentions(&["--negate-minus"]);
    scratch.run("agg-profile --plus set/rna_plus.bw genes").rejects_usage().mentions(&["--minus"]);
}

#[test]
fn a_read_keeps_its_direction_in_a_file_of_one_strand() {
    let scratch = example();
    scratch.write_table("top", "chr1 105 115 a 0 -");
    scratch.write_table("bottom", "chr1 500 510 b 0 +");
    let options = "--plus top --minus bottom --strand sense --assign 5p";
    assert_eq!(bins(&scratch, options), "0 1 | 0 0");
}

#[test]
fn the_names_of_a_set_s_files_give_types_and_strands() {
    let scratch = with_set();
    assert_eq!(tracks(&scratch, "set"), ["chip 7:10 7:10", "rna 2:10,-6:2 2:5,-6:10"]);
    assert_eq!(tracks(&scratch, "--dataset rna --strand sense set"), ["rna 2:10 2:5"]);
    let expected = ["rna_minus -3:2 -3:10", "chip 14:10 14:10"];
    assert_eq!(tracks(&scratch, "--dataset rna_minus,chip --scale 0.5,2 set"), expected);
    assert_eq!(tracks(&scratch, "--dataset rna_plus,chip x=set"), ["x 2:10,7:10 2:5,7:10"]);
    scratch.run("agg-profile genes x=set").rejects_usage().mentions(&["--dataset"]);
    scratch.run("agg-profile --strand sense genes set").rejects_usage().mentions(&["chip"]);
    scratch.run("agg-profile --dataset dna genes set").fails().mentions(&["dna", "chip, rna"]);
}

#[test]
fn metadata_overrides_the_names() {
    let scratch = with_set();
    scratch.write(
        "set/metadata.txt",
        "# swapped\r\n[rna_plus.bw]\r\ntype = a:b\r\nstrand = -1\r\nlab = x\r\n\r\n\
         [rna_minus.bw]\r\ntype=a:b\r\nname = second\r\nstrand = plus\r\n",
    );
    scratch.write("set/metadata.txt~", "[rna_minus.bw]\nstrand = minus\n");
    scratch.write("set/metagene.tsv", "0\t1\n");
    assert_eq!(tracks(&scratch, "--dataset a:b --strand sense set"), ["a:b -6:2 -6:10"]);
    assert_eq!(tracks(&scratch, "--dataset second set"), ["second -6:2 -6:10"]);
    for text in ["[chip.bigWig]\nstrand = up\n", "\ntype = a\n", "[chip.bigWig]\ntype\n"] {
        scratch.write("set/metadata.txt", text);
        scratch.run("agg-profile genes set").fails().points_at("metadata.txt", 2);
    }
    scratch.write("set/metadata.txt", "[gone.bw]\n");
    scratch.run("agg-profile genes set").fails().mentions(&["gone.bw"]);
    scratch.run("mkdir none && agg-profile genes none").fails().mentions(&["none", "BigWigSet"]);
}

#[test]
fn a_shared_label_pools_text_with_a_bigwig() {
    let scratch = Scratch::with_tables(&[
        ("genes", "chr1 100 120 +\nchr2 100 120 +\nchr3 100 120 +\nchr4 100 120 +"),
        ("text", "3 100 120 1\n2 100 105 3\n1 105 130 5"),
    ]);
    add_bigwig(&scratch, "big", "chr1 100 110 9\nchr2 100 110 7", 110);
    let expected = "9:10,5:5 NA | 7:10,3:5 NA | 1:10 1:10 | NA NA";
    assert_eq!(bins(&scratch, "x=big x=text"), expected);
    // Each file has its own gaps, so this is the mean of the two files.
    let command = "agg-bin -a genes -m 2 --missing zero x=text x=big | agg-reduce --method mean";
    assert_eq!(cells(&scratch.stdout(command)), ["5.75 NA", "4.25 NA", "0.5 0.5", "NA NA"]);
}

#[test]
fn a_pool_has_one_total_and_each_track_its_own() {
    let scratch = example();
    scratch.write_table("one", "chr1 111 112 d 0 +");
    let arguments = "--normalize rpm x=items one x=one";
    assert_eq!(tracks(&scratch, arguments), ["x 600000 600000", "one 0 1000000"]);
    let stream = scratch.stdout(&format!("agg-bin -a genes {arguments}"));
    assert!(stream.contains("\ttotal:x=5\ttotal:one=1\n"), "{stream:.200}");
}

#[test]
fn files_that_do_not_go_together_are_not_pooled() {
    let scratch = with_set();
    add_bigwig(&scratch, "other/chip.bw", "chr1 100 120 7", 999);
    let pool = |signals: &str| scratch.run(&format!("agg-profile genes {signals}"));
    pool("x=set/chip.bigWig x=other/chip.bw").fails().mentions(&["999", "1000", "assembly"]);
    pool("x=set/chip.bigWig x=items").rejects_usage().mentions(&["--value"]);
    pool("set/chip.bigWig other/chip.bw").rejects_usage().mentions(&["chip"]);
}
