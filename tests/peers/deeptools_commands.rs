//! `agg-deeptools` beside deepTools 3.5.6. The suites are in `deeptools3/`, written in Python so
//! that deepTools is imported once and not for each of some hundred commands.

use std::env;

use crate::common::Scratch;
use crate::data::public;

fn environment() -> String {
    env::var("AGG_TEST_DEEPTOOLS3")
        .expect("set AGG_TEST_DEEPTOOLS3 to deepTools 3.5.6's environment")
}

#[track_caller]
fn assert_agrees(suite: &str) {
    let main = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/peers/deeptools3/main.py");
    let command = format!("'{}/bin/python' -B '{main}' {suite} cases", environment());
    Scratch::new().run(&command).succeeds();
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn the_command_lines_of_public_pipelines() {
    assert_agrees("pipelines");
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn random_options_of_compute_matrix() {
    assert_agrees("matrices");
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn random_operations() {
    assert_agrees("operations");
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn random_options_of_the_plots() {
    assert_agrees("plots");
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn multiqc_draws_our_profile() {
    let scratch = public("fly");
    scratch.stdout(
        "agg-deeptools computeMatrix scale-regions -R genes_inside.bed -S chrX.bw -b 1000 -a 1000 \
         -bs 100 -o matrix.gz && mkdir results && agg-deeptools plotProfile -m matrix.gz \
         -o profile.svg --outFileNameData results/fly.plotProfile.tab",
    );
    let multiqc = format!("'{}/bin/multiqc' --no-version-check --no-ai", environment());
    scratch.stdout(&format!("{multiqc} --strict --module deeptools --data-format json results"));

    let drawn: serde_json::Value =
        serde_json::from_str(&scratch.read("multiqc_data/multiqc_data.json")).unwrap();
    let plot = &drawn["report_plot_data"]["read_distribution_profile"];
    let points = plot["datasets"][0]["lines"][0]["pairs"].as_array().expect("a line");
    let table = scratch.read("results/fly.plotProfile.tab");
    let values = table.lines().nth(2).unwrap().split('\t').skip(2);
    let values: Vec<f64> = values.map(|value| value.parse().unwrap()).collect();
    assert_eq!((points.len(), values.len()), (30, 30));
    for (point, value) in points.iter().zip(values) {
        assert!((point[1].as_f64().unwrap() - value).abs() < 1e-9, "{point} is not {value}");
    }
    // MultiQC makes its axis from the labels of the bins, with 0 at the start of the gene.
    assert_eq!([&points[0][0], &points[9][0], &points[29][0]], [-900, 0, 2000]);
}
