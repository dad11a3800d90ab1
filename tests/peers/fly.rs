//! Real Drosophila genes and coverage, against deepTools' `computeMatrix`.

use crate::common::Scratch;
use crate::common::model::{self, Geometry, Signal};
use crate::common::output::{Matrix, assert_close, assert_matrices_close, matrix, numbers, values};
use crate::data::{deeptools_matrix, features, probes, public, text};

const SIGNALS: [&str; 2] = ["chrX.bw", "chrX.bedGraph.bgz"];
const GENES: usize = 295;

#[track_caller]
fn reduced(scratch: &Scratch, geometry: &str, method: &str, signal: &str) -> Matrix {
    let command = format!(
        "agg-orient genes_inside.bed | agg-bin {geometry} {signal} | agg-reduce --method {method}"
    );
    let rows = matrix(&scratch.run(&command).succeeds().quietly().stdout);
    assert_eq!(rows.len(), GENES, "{command}");
    rows
}

#[track_caller]
fn assert_every_cell_agrees(name: &str, geometry: &str, method: &str) {
    let scratch = public("fly");
    let expected = deeptools_matrix(&scratch, name);
    for signal in SIGNALS {
        assert_matrices_close(&reduced(&scratch, geometry, method, signal), &expected, signal);
        let command =
            format!("agg-profile {geometry} --reduce {method} --mean genes_inside.bed {signal}");
        let profile = numbers(&values(&scratch.stdout(&command)));
        assert_close(&profile, &model::summarize(&expected, "mean"), &command);
    }
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn means_around_the_start_agree_in_every_cell() {
    assert_every_cell_agrees("expected/tss_mean.mat.gz", "-r 2000 -n 40", "mean");
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn medians_around_the_start_agree_in_every_cell() {
    assert_every_cell_agrees("expected/tss_median.mat.gz", "-r 2000 -n 20", "median");
}

/// deepTools rounds body edges from the left, and we from the 5' end. So the body of a minus gene
/// is checked twice: against the model, and against deepTools with the gene turned to plus.
#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn scaled_means_agree_but_for_rounding_on_the_minus_strand() {
    const BODY: std::ops::Range<usize> = 20..40;
    let geometry = Geometry::Scaled { radius: 1000, bins: 20, body: 20 };
    let scratch = public("fly");
    let theirs = deeptools_matrix(&scratch, "expected/scaled_mean.mat.gz");
    let genes = features(&scratch.read("genes_inside.bed"));
    let signal = Signal::new(&probes(&text(&scratch, "chrX.bedGraph.bgz")));

    let mut expected = theirs.clone();
    let modelled = signal.matrix(&genes, geometry, "mean");
    let minus: Vec<_> = (0..GENES).filter(|&row| genes[row].strand == '-').collect();
    assert!(minus.len() > 100, "both strands are well represented");
    for &row in &minus {
        expected[row][BODY].copy_from_slice(&modelled[row][BODY]);
    }

    scratch.write("plus.bed", scratch.read("genes_inside.bed").replace("\t-\n", "\t+\n"));
    let options = geometry.bin_options();
    for signal in SIGNALS {
        assert_matrices_close(&reduced(&scratch, &options, "mean", signal), &expected, signal);

        let command = format!("agg-bin {options} -a plus.bed {signal} | agg-reduce --method mean");
        let mut from_the_left = matrix(&scratch.stdout(&command));
        minus.iter().for_each(|&row| from_the_left[row].reverse());
        assert_matrices_close(&from_the_left, &theirs, &command);
    }
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn no_gene_is_lost_where_the_signal_has_nothing() {
    // These BED12 genes run past the signal on both sides, and 16 lie on chrXHet.
    let geometry = Geometry::Scaled { radius: 500, bins: 3, body: 7 };
    let scratch = public("fly");
    let genes = features(&text(&scratch, "genes.bed.gz"));
    let signal = Signal::new(&probes(&text(&scratch, "chrX.bedGraph.bgz")));
    let expected = signal.matrix(&genes, geometry, "median");
    for signal in SIGNALS {
        let command =
            format!("agg-profile {} --matrix rows genes.bed.gz {signal}", geometry.bin_options());
        scratch.run(&command).succeeds().mentions(&["16"]);
        assert_matrices_close(&matrix(&scratch.read("rows")), &expected, signal);
    }
}
