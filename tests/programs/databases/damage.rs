//! Stores that are damaged, or are none.

use super::store::{array, blob, earlier, frozen, text, zlib};
use super::stores;
use crate::common::{Outcome, Scratch};

fn change(scratch: &Scratch, sql: &str, parameters: impl rusqlite::Params) {
    let store = rusqlite::Connection::open(scratch.path("plain.db")).unwrap();
    store.execute_batch("PRAGMA synchronous = OFF").unwrap();
    store.execute(sql, parameters).unwrap();
}

/// Feature 1 is the gene on chr2.
fn with_blob(scratch: &Scratch, blob: &[u8]) -> Outcome {
    change(scratch, "UPDATE feature SET object = ? WHERE id = 1", [blob]);
    scratch.run("agg-db plain.db")
}

fn gene(start: &str) -> Vec<u8> {
    blob(&["chr2", "lab", "gene", start, "600", ".", "-", ".", "ID=g3"])
}

#[test]
fn a_bad_blob_is_named_and_fails_the_pipe() {
    let scratch = stores();
    // Each array holds the one before it twice. The outermost takes the ordinals 0 and 1.
    let doubling = (0..30).map(|index| array(&[earlier(2 + 2 * index), earlier(2 + 2 * index)]));
    let doubling = Vec::from_iter([array(&[])].into_iter().chain(doubling));
    for (blob, problem) in [
        (b"bless({})".to_vec(), "not Storable"),
        (frozen(&text("gene")), "not a feature"),
        (frozen(b"\x63"), "unknown kind 99"),
        (frozen(b"\x02\xff\xff\xff\xff"), "cut off"),
        (frozen(b"\x01\xff\xff\xff\xffab"), "cut off"),
        (frozen(&[4; 100_000]), "100 levels"),
        (frozen(&array(&[earlier(0)])), "100 levels"),
        (frozen(&array(&[earlier(7)])), "lacks"),
        (frozen(&array(&doubling)), "64 MiB"),
        (zlib(&vec![5; 65 << 20]), "64 MiB"),
        (zlib(&gene("501"))[..30].to_vec(), "blob"),
        ([gene("501"), vec![0]].concat(), "stray"),
        (gene("601"), "601-600"),
        (gene("x"), "'x'"),
    ] {
        let outcome =
            with_blob(&scratch, &blob).fails().mentions(&["plain.db", "feature 1", problem]);
        outcome.require(outcome.stdout.starts_with("#agg-error"), "only the failure line");
    }
}

#[test]
fn a_blob_cut_anywhere_is_an_error() {
    let (scratch, whole) = (stores(), gene("501"));
    with_blob(&scratch, &whole).succeeds();
    for length in (0..whole.len()).step_by(7) {
        with_blob(&scratch, &whole[..length]).fails();
    }
}

#[test]
fn blobs_that_the_indexes_rule_out_are_not_read() {
    let scratch = stores();
    with_blob(&scratch, b"damaged").fails();
    for options in
        ["--feature ARS", "--region chr1", "--name ABC2", "--name 'old*' --aliases", "--list-types"]
    {
        scratch.run(&format!("agg-db {options} plain.db")).succeeds();
    }
}

#[test]
fn parents_that_loop_are_an_error() {
    let scratch = stores();
    change(&scratch, "INSERT INTO parent2child VALUES (4, 3)", []);
    scratch.run("agg-db plain.db").fails().mentions(&["loop"]);
}

#[test]
fn other_files_are_told_from_stores() {
    let scratch = stores();
    scratch.write("cut.db", &scratch.read_bytes("plain.db")[..5000]);
    scratch.run("agg-db cut.db").fails().mentions(&["cut.db"]);
    scratch.write("a.bed", "chr1\t1\t5\n");
    scratch.run("agg-db a.bed").fails().mentions(&["a.bed", "GFF3"]);
    scratch.write("a.gtf", "chr1\ta\texon\t1\t5\t.\t+\t.\tgene_id \"g\";\n");
    scratch.run("agg-db a.gtf").fails().mentions(&["GTF"]).points_at("a.gtf", 1);
    change(&scratch, "UPDATE meta SET value = 'Data::Dumper'", []);
    scratch.run("agg-db plain.db").fails().mentions(&["Data::Dumper"]);
    change(&scratch, "DROP TABLE typelist", []);
    scratch.run("agg-db plain.db").fails().mentions(&["no table typelist"]);
}
