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
fn multiqc_draws_our_profile_as_it_draws_that_of_deeptools() {
    let scratch = public("fly");
    let bin = format!("'{}/bin'", environment());
    scratch.stdout(
        "agg-deeptools computeMatrix scale-regions -R genes_inside.bed -S chrX.bw -b 1000 -a 1000 \
         -bs 100 -o matrix.gz",
    );
    let points = |folder: &str, program: &str| -> Vec<[f64; 2]> {
        scratch.stdout(&format!(
            "mkdir {folder} && cd {folder} && \
             {program} -m ../matrix.gz -o profile.svg --outFileNameData fly.plotProfile.tab && \
             {bin}/multiqc --no-version-check --no-ai --strict --module deeptools ."
        ));
        let report = scratch.read(&format!("{folder}/multiqc_data/multiqc_data.json"));
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        let plot = &report["report_plot_data"]["read_distribution_profile"];
        serde_json::from_value(plot["datasets"][0]["lines"][0]["pairs"].clone()).expect("a line")
    };
    let ours = points("ours", "agg-deeptools plotProfile");
    let theirs = points("theirs", &format!("{bin}/plotProfile"));
    assert_eq!((ours.len(), theirs.len()), (30, 30));
    for (our, their) in ours.iter().zip(theirs) {
        assert!(our[0] == their[0] && (our[1] - their[1]).abs() < 1e-5, "{our:?} is not {their:?}");
    }
}
