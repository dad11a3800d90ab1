//! The matrices that deepTools tests itself against.

use crate::common::output::{Matrix, assert_matrices_close, matrix};
use crate::data::{deeptools_matrix, public};

/// Our means, and the expected matrix of this name.
#[track_caller]
fn both(name: &str, arguments: &str) -> (Matrix, Matrix) {
    let scratch = public("deeptools");
    scratch.stdout(&format!("agg-profile --reduce mean --matrix rows {arguments}"));
    (matrix(&scratch.read("rows")), deeptools_matrix(&scratch, &format!("expected/{name}.mat")))
}

#[track_caller]
fn assert_agrees(name: &str, arguments: &str) {
    let (ours, theirs) = both(name, arguments);
    assert_matrices_close(&ours, &theirs, name);
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn around_the_start() {
    assert_agrees("master", "-r 100 -n 100 test2.bed test.bw");
    assert_agrees("master", "-r 100 -n 100 test2.bed test.bg");
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn around_the_end() {
    assert_agrees("master_TES", "--anchor 3p -r 100 -n 100 test2.bed test.bw");
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn bodies_shorter_than_their_bins() {
    assert_agrees("master_scale_reg", "-r 100 -n 100 -m 100 test2.bed test.bw");
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn unscaled_ends() {
    let geometry =
        "--upstream 500 --downstream 300 --bin-size 10 -m 100 --unscaled-5p 100 --unscaled-3p 50";
    assert_agrees("master_unscaled", &format!("{geometry} unscaled.bed unscaled.bigWig"));
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn around_the_center_odd_minus_features_lie_one_base_apart() {
    let (mut ours, mut theirs) =
        both("master_center", "--anchor center -r 100 -n 100 test2.bed test.bw");
    // deepTools halves from the left, which puts its anchor one base further from the 5' end.
    for row in [1, 4] {
        ours[row].remove(0);
        theirs[row].pop();
    }
    assert_matrices_close(&ours, &theirs, "master_center");
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn missing_as_zero_differs_only_off_the_chromosome() {
    let (ours, mut theirs) =
        both("master_nan_to_zero", "--missing zero -r 100 -n 100 test2.bed test.bw");
    // These two genes start at 75. deepTools gives the 25 bases before the chromosome a zero too.
    for row in [3, 5] {
        theirs[row][..25].fill(None);
    }
    assert_matrices_close(&ours, &theirs, "master_nan_to_zero");
}
