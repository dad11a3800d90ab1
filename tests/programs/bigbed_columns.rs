//! Which columns of a bigBed, or of BED with further columns, have BED's roles.

use crate::common::Scratch;
use crate::common::formats::{BigWigLayout, write_bigbed};
use crate::common::output::cells;
use crate::common::table;

const BED6: &str = "string name,uint score,char[1] strand";
const THICK: &str = "uint thickStart,uint thickEnd,uint reserved";

/// Writes the rows as `text` and as the bigBed `big`, which declares `fields` after its coordinates
/// and defines its first `defined` columns as BED's.
fn files(rows: &str, fields: &str, defined: u16) -> Scratch {
    let scratch = Scratch::with_tables(&[("text", rows), ("gene", "c 0 100 g 0 +")]);
    write_bigbed(&scratch.path("big"), &table(rows), &[("c", 1000)], BigWigLayout::default());
    let fields = format!("string chrom,uint chromStart,uint chromEnd,{fields}");
    let fields: Vec<_> = fields.split(',').filter(|field| !field.is_empty()).collect();
    let autosql = format!("table t\n\"A\"\n(\n{}; \"B\"\n)\0", fields.join("; \"B\"\n"));
    // The new autoSql goes before the closing signature, and the header points to it.
    let mut bytes = scratch.read_bytes("big");
    let offset = bytes.len() - 4;
    bytes.splice(offset..offset, autosql.bytes());
    bytes[32..34].copy_from_slice(&(fields.len() as u16).to_le_bytes());
    bytes[34..36].copy_from_slice(&defined.to_le_bytes());
    bytes[36..44].copy_from_slice(&(offset as u64).to_le_bytes());
    scratch.write("big", bytes);
    scratch
}

/// Returns the given columns of the features, with spaces between all cells.
#[track_caller]
fn oriented(scratch: &Scratch, arguments: &str, columns: &str) -> String {
    let command = format!("agg-orient {arguments} > out && grep -v '^#' out | cut -f {columns}");
    scratch.run(&command).succeeds().stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn numbers_with_another_name_are_no_strands() {
    // bigtools defines all six columns as BED's.
    for (second, defined) in [(-1, 5), (1, 5), (-1, 6)] {
        let rows = format!("c 10 40 a 3 1\nc 50 90 b 4 {second}");
        let scratch = files(&rows, "string name,uint score,int change", defined);
        assert_eq!(oriented(&scratch, "big", "4-6"), "a 3 . b 4 .");
        scratch.run("agg-bin -a gene --strand sense big").rejects_usage().mentions(&["no strands"]);
    }
}

#[test]
fn undeclared_columns_are_read_like_text() {
    let placeholders = (5..12).map(|number| format!("lstring field{number},")).collect::<String>();
    let peaks = format!("{BED6},float signalValue,float pValue,float qValue,int peak");
    for fields in ["", &placeholders, &peaks] {
        let scratch = files("c 10 40 a 3 - 5.5 -1 2 7", fields, 3);
        assert_eq!(oriented(&scratch, "big", "4-6"), "a 3 -");
        // The summit is base 17, which lies 22 bases from the 5' end at base 39.
        assert_eq!(oriented(&scratch, "--anchor summit big", "9"), "22");
        scratch.run("agg-bin -a gene big").succeeds().quietly();
    }
}

#[test]
fn a_count_after_bed9_is_no_summit() {
    let scratch = files("c 10 40 a 0 + 12 30 0 17", &format!("{BED6},{THICK},int reads"), 9);
    for file in ["big", "text"] {
        scratch.run(&format!("agg-orient --anchor summit {file}")).fails().mentions(&["summit"]);
        assert_eq!(oriented(&scratch, &format!("--subfeature cds {file}"), "2,3"), "12 30");
    }
}

#[test]
fn three_numbers_after_bed9_are_no_blocks() {
    let fields = format!("{BED6},{THICK},int replicates,int reads,int percent");
    let scratch = files("c 10 40 a 0 + 12 30 0 1 5 0", &fields, 9);
    for file in ["big", "text"] {
        assert_eq!(oriented(&scratch, &format!("--subfeature exon {file}"), "2,3"), "10 40");
    }
    // The first row happens to look like BED12, so only the autoSql can tell.
    let scratch = files("c 10 40 a 0 + 12 30 0 1 30 0\nc 50 90 b 0 + 50 90 0 1 5 0", &fields, 9);
    assert_eq!(oriented(&scratch, "--subfeature exon big", "2,3"), "10 40 50 90");
    scratch.run("agg-orient --subfeature exon text").fails().mentions(&["blocks end at 55"]);
}

#[test]
fn counting_items_with_values_gets_a_note() {
    for (fields, defined) in [("float value", 3), ("", 3), ("string name", 4)] {
        let scratch = files("c 10 40 2.5\nc 20 30 3.5", fields, defined);
        let count = scratch.run("agg-bin -a gene -m 2 big | agg-reduce --method sum").succeeds();
        assert_eq!(cells(&count.mentions(&["--score-column 4"]).stdout), ["2 0"]);
        scratch.run("agg-bin -a gene --value count big").succeeds().quietly();
        scratch.run("agg-bin -a gene --score-column 4 big").succeeds().quietly();
    }
}

#[test]
fn a_declared_strand_is_used_wherever_it_is() {
    let scratch = files("c 10 40 - 1.5\nc 60 70 + 2.5", "char[1] strand,float level", 3);
    assert_eq!(oriented(&scratch, "big", "6"), "- +");
    let command = "agg-bin -a gene -m 2 --strand sense big | agg-reduce --method sum";
    assert_eq!(cells(&scratch.run(command).succeeds().stdout), ["0 1"]);
    let refusal = scratch.run("agg-bin -a gene --value score big").rejects_usage();
    refusal.mentions(&["'level'", "--score-column 5"]);
}

#[test]
fn a_column_is_found_by_its_declared_name() {
    let blocks = "int blockCount,int[blockCount] blockSizes,int[blockCount] chromStarts";
    let fields = format!("{BED6},{THICK},{blocks},string type,string geneName2");
    let scratch = files("c 10 90 t 0 - 15 80 0 2 10,20, 0,60, coding ABC", &fields, 12);
    let options = "--feature gene --group-by geneName2 --subfeature cds big";
    assert_eq!(oriented(&scratch, options, "2-4,6,8"), "15 80 t - ABC");
}
