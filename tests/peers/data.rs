//! Finding and reading the public data.

use std::os::unix::fs::symlink;
use std::{env, fs};

use crate::common::Scratch;
use crate::common::formats::gunzip;
use crate::common::model::{Feature, Probe};
use crate::common::output::{Matrix, numbers};

/// A scratch directory with a link to each file or folder in this folder of the data.
pub fn public(folder: &str) -> Scratch {
    let root = env::var_os("AGG_TEST_DATA").expect("set AGG_TEST_DATA to the public data's folder");
    let folder = std::path::absolute(root).expect("a usable AGG_TEST_DATA").join(folder);
    let scratch = Scratch::new();
    for entry in
        fs::read_dir(&folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()))
    {
        let entry = entry.expect("a readable folder");
        symlink(entry.path(), scratch.path(&entry.file_name().to_string_lossy())).expect("a link");
    }
    scratch
}

/// The text of a file, unpacked if need be.
pub fn text(scratch: &Scratch, name: &str) -> String {
    if name.ends_with("gz") { gunzip(&scratch.read_bytes(name)) } else { scratch.read(name) }
}

fn fields(text: &str) -> impl Iterator<Item = Vec<&str>> {
    text.lines().filter(|line| !line.starts_with(['@', '#'])).map(|line| line.split('\t').collect())
}

pub fn features(bed: &str) -> Vec<Feature> {
    let feature = |row: Vec<&str>| Feature {
        chrom: row[0].to_owned(),
        start: row[1].parse().expect("a start"),
        end: row[2].parse().expect("an end"),
        strand: row[5].parse().expect("a strand"),
    };
    fields(bed).map(feature).collect()
}

pub fn probes(bedgraph: &str) -> Vec<Probe> {
    let probe = |row: Vec<&str>| Probe {
        chrom: row[0].to_owned(),
        start: row[1].parse().expect("a start"),
        end: row[2].parse().expect("an end"),
        value: row[3].parse().expect("a value"),
    };
    fields(bedgraph).map(probe).collect()
}

/// The values in a file from `computeMatrix`, whose rows are in annotation order.
pub fn deeptools_matrix(scratch: &Scratch, name: &str) -> Matrix {
    fields(&text(scratch, name))
        .map(|row| numbers(&row[6..].join(" ").replace("nan", "NA")))
        .collect()
}
