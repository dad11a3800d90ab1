//! bigWig files from several writers, against bigtools' reader. They differ in section types,
//! index shape and the order of chromosome numbers.

use bigtools::BigWigRead;

use crate::common::model::{Feature, Geometry, Probe, Signal, bed};
use crate::common::output::{assert_matrices_close, matrix};
use crate::data::public;

const WINDOW: i64 = 3001;

/// Windows on alternating strands that between them cover every probe.
fn windows(probes: &[Probe]) -> Vec<Feature> {
    let mut windows: Vec<Feature> = Vec::new();
    for probe in probes {
        for start in (probe.start / WINDOW * WINDOW..probe.end).step_by(WINDOW as usize) {
            if windows.last().is_none_or(|last| last.chrom != probe.chrom || last.start < start) {
                let strand = ['+', '-'][windows.len() % 2];
                windows.push(Feature {
                    chrom: probe.chrom.clone(),
                    start,
                    end: start + WINDOW,
                    strand,
                });
            }
        }
    }
    windows
}

#[track_caller]
fn assert_reads_like_bigtools(folder: &str, name: &str) {
    let scratch = public(folder);
    let mut reader = BigWigRead::open_file(scratch.path(name)).expect("a bigWig");
    let chromosomes = reader.chroms().to_vec();
    let mut probes = Vec::new();
    for chromosome in &chromosomes {
        for record in reader.get_interval(&chromosome.name, 0, chromosome.length).expect("an index")
        {
            let bigtools::Value { start, end, value } = record.expect("a record");
            probes.push(Probe {
                chrom: chromosome.name.clone(),
                start: start.into(),
                end: end.into(),
                value,
            });
        }
    }
    probes.retain(|probe| !probe.value.is_nan());

    let features = windows(&probes);
    scratch.write("windows.bed", bed(&features));
    let lengths: Vec<_> =
        chromosomes.iter().map(|each| (each.name.as_str(), each.length)).collect();
    let signal = Signal::new(&probes).with_lengths(&lengths);
    let geometry = Geometry::Scaled { radius: 100, bins: 2, body: 30 };
    scratch.stdout(&format!("agg-bin {} -a windows.bed {name} > bins", geometry.bin_options()));
    for method in ["mean", "count", "bases"] {
        let ours = matrix(&scratch.stdout(&format!("agg-reduce --method {method} < bins")));
        assert_matrices_close(
            &ours,
            &signal.matrix(&features, geometry, method),
            &format!("{name}, {method}"),
        );
    }
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn files_from_pygenometracks() {
    assert_reads_like_bigtools("fly", "chrX.bw");
    assert_reads_like_bigtools("fly", "X.bw");
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn files_from_deeptools() {
    for name in ["test.bw", "test1.bw.bw", "unscaled.bigWig"] {
        assert_reads_like_bigtools("deeptools", name);
    }
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn files_from_biotoolbox() {
    for name in ["sample2.bw", "sample3/sample3_f.bw", "sample3/sample3_r.bw"] {
        assert_reads_like_bigtools("yeast", name);
    }
}
