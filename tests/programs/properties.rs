//! Seeded random inputs: the programs agree with the naive model, with their mirror image and
//! with each other. Everything is crowded onto short chromosomes, so that overlaps, ties and
//! bins off either end are the rule.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::common::Scratch;
use crate::common::formats::{BigWigLayout, write_bigwig};
use crate::common::model::{self, Cell, Feature, Geometry, Probe, Signal, bed, bedgraph};
use crate::common::output::{
    Matrix, assert_close, assert_matrices_close, cells, matrix, numbers, values,
};

pub const LENGTH: i64 = 200;
pub const LENGTHS: &[(&str, u32)] = &[("chr2", LENGTH as u32), ("chr1", LENGTH as u32)];
const REDUCERS: [&str; 9] =
    ["median", "mean", "sum", "min", "max", "range", "stddev", "count", "bases"];
const SUMMARIES: [&str; 6] = ["median", "mean", "trimmed", "sum", "min", "max"];

#[derive(Clone, Debug)]
struct Case {
    features: Vec<Feature>,
    probes: Vec<Probe>,
    geometry: Geometry,
}

impl Case {
    /// A directory holding `genes.bed` and `chip.bg`.
    fn files(&self) -> Scratch {
        let scratch = Scratch::new();
        scratch.write("genes.bed", bed(&self.features));
        scratch.write("chip.bg", bedgraph(&self.probes));
        scratch
    }

    /// Drops overlapping probes, which a bigWig cannot hold.
    fn disjoint(mut self) -> Self {
        self.probes.dedup_by(|next, kept| next.chrom == kept.chrom && next.start < kept.end);
        self
    }

    /// Like [`Self::files`], with `chip.bw` as well.
    fn files_with_bigwig(&self) -> Scratch {
        let scratch = self.files();
        let layout = BigWigLayout { compress: true, records_per_block: 2, children_per_node: 2 };
        write_bigwig(&scratch.path("chip.bw"), &bedgraph(&self.probes), LENGTHS, layout);
        scratch
    }

    /// Moves every interval; the probes end up sorted again.
    fn moved(mut self, place: impl Fn(i64, i64) -> (i64, i64)) -> Self {
        for feature in &mut self.features {
            (feature.start, feature.end) = place(feature.start, feature.end);
        }
        for probe in &mut self.probes {
            (probe.start, probe.end) = place(probe.start, probe.end);
        }
        self.probes.sort_by_key(|probe| (probe.chrom != "chr2", probe.start));
        self
    }

    fn mirrored(&self, length: i64) -> Self {
        let mut mirror = self.clone().moved(|start, end| (length - end, length - start));
        for feature in &mut mirror.features {
            feature.strand = if feature.strand == '-' { '+' } else { '-' };
        }
        mirror
    }

    /// The first two stages, with these further arguments for `agg-bin`.
    fn binning(&self, arguments: &str) -> String {
        let (orient, bin) = (self.geometry.orient_options(), self.geometry.bin_options());
        format!("agg-orient {orient} genes.bed | agg-bin {bin} {arguments}")
    }

    fn profile(&self, arguments: &str) -> String {
        let (orient, bin) = (self.geometry.orient_options(), self.geometry.bin_options());
        format!("agg-profile {orient} {bin} genes.bed {arguments}")
    }

    /// The model's cells, each passed through `convert`.
    fn expect<T>(&self, signal: &Signal, convert: impl Fn(&Cell) -> T) -> Vec<Vec<T>> {
        let row = |feature| signal.cells(feature, self.geometry).iter().map(&convert).collect();
        self.features.iter().map(row).collect()
    }

    #[track_caller]
    fn assert_cells(&self, stream: &str, signal: &Signal) {
        let rows: Vec<_> = self.expect(signal, spell).iter().map(|row| row.join(" ")).collect();
        assert_eq!(cells(stream), rows);
    }
}

fn spell(cell: &Cell) -> String {
    match cell.as_deref() {
        None => "NA".to_owned(),
        Some([]) => ".".to_owned(),
        Some(probes) => {
            let probes: Vec<_> =
                probes.iter().map(|(value, bases)| format!("{value}:{bases}")).collect();
            probes.join(",")
        }
    }
}

pub fn geometries() -> impl Strategy<Value = Geometry> {
    let anchors = select(vec!["5p", "3p", "center"]);
    prop_oneof![
        (anchors, 1..60_i64, 1..8_i64).prop_map(|(anchor, radius, bins)| Geometry::Point {
            anchor,
            radius,
            bins
        }),
        (1..60_i64, 1..5_i64, 1..12_i64).prop_map(|(radius, bins, body)| Geometry::Scaled {
            radius,
            bins,
            body
        }),
        (1..12_i64).prop_map(|body| Geometry::Scaled { radius: 0, bins: 0, body }),
        (1..4_i64, 1..8_i64).prop_map(|(bins, body)| Geometry::ScaledFlanks { bins, body }),
        (1..15_i64, 0..4_i64, 1..4_i64, 0..3_i64).prop_map(|(size, upstream, downstream, body)| {
            Geometry::Sided { size, upstream, downstream, body }
        }),
        (1..5_i64, 1..4_i64, 0..3_i64, 0..3_i64, 1..8_i64).prop_map(
            |(size, flank, head, tail, body)| {
                Geometry::Unscaled { size, flank, head, tail, body }
            }
        ),
    ]
}

/// Mostly short intervals, and some that contain many others.
pub fn intervals(shortest: i64) -> impl Strategy<Value = (i64, i64)> {
    (0..LENGTH, prop_oneof![3 => 0..12_i64, 1 => 0..90_i64]).prop_map(move |(start, extra)| {
        let length = shortest + extra;
        let start = start.min(LENGTH - length);
        (start, start + length)
    })
}

pub fn features(shortest: i64) -> impl Strategy<Value = Vec<Feature>> {
    let chroms = select(vec!["chr1", "chr1", "chr2", "chr2", "chrAbsent"]);
    let feature = (chroms, intervals(shortest), select(vec!['+', '-', '-', '.'])).prop_map(
        |(chrom, (start, end), strand)| Feature { chrom: chrom.to_owned(), start, end, strand },
    );
    vec(feature, 1..45).prop_map(|mut features| {
        // No chromosome in common would be an error.
        features[0].chrom = "chr1".to_owned();
        features
    })
}

fn probes(chrom: &'static str) -> impl Strategy<Value = Vec<Probe>> {
    // Few distinct values, for ties; tenths, which binary fractions cannot hold.
    let probe = (intervals(1), -15..25_i16).prop_map(move |((start, end), step)| Probe {
        chrom: chrom.to_owned(),
        start,
        end,
        value: f32::from(step * 3) / 10.0,
    });
    vec(probe, 1..30).prop_map(|mut probes| {
        probes.sort_by_key(|probe| (probe.start, probe.end));
        probes
    })
}

fn cases() -> impl Strategy<Value = Case> {
    geometries().prop_flat_map(|geometry| {
        let shortest = match geometry {
            Geometry::Unscaled { size, head, tail, .. } => (head + tail) * size + 1,
            _ => 1,
        };
        (features(shortest), probes("chr2"), probes("chr1")).prop_map(
            move |(features, first, second)| Case {
                features,
                probes: [first, second].concat(),
                geometry,
            },
        )
    })
}

#[track_caller]
pub fn check<Inputs: Strategy>(count: u32, inputs: Inputs, property: impl Fn(Inputs::Value)) {
    let config = Config {
        cases: count,
        failure_persistence: None,
        max_shrink_iters: 300,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let result = runner.run(&inputs, |input| {
        property(input);
        Ok(())
    });
    if let Err(failure) = result {
        panic!("{failure}");
    }
}

#[test]
fn bedgraph_cells_match_the_model() {
    check(150, cases(), |case| {
        case.assert_cells(
            &case.files().stdout(&case.binning("chip.bg")),
            &Signal::new(&case.probes),
        );
    });
}

#[test]
fn bigwig_cells_match_the_model() {
    check(60, cases().prop_map(Case::disjoint), |case| {
        let signal = Signal::new(&case.probes).with_lengths(LENGTHS);
        case.assert_cells(&case.files_with_bigwig().stdout(&case.binning("chip.bw")), &signal);
    });
}

#[test]
fn sgr_cells_match_the_model() {
    check(60, (cases(), prop_oneof![Just(0), 1..30_i64]), |(case, width)| {
        let scratch = case.files();
        let line = |probe: &Probe| format!("{}\t{}\t{}\n", probe.chrom, probe.start, probe.value);
        scratch.write("chip.sgr", case.probes.iter().map(line).collect::<String>());

        let mut probes = case.probes.clone();
        for probe in &mut probes {
            let next = case
                .probes
                .iter()
                .find(|next| next.chrom == probe.chrom && next.start > probe.start);
            let step_end = next.map_or(probe.start + 1, |next| next.start);
            probe.end = if width == 0 { step_end } else { probe.start + width };
        }
        let stream = scratch.stdout(&case.binning(&format!("-w {width} chip.sgr")));
        case.assert_cells(&stream, &Signal::new(&probes));
    });
}

#[test]
fn density_counts_match_the_model() {
    check(40, cases(), |mut case| {
        case.probes.iter_mut().for_each(|probe| probe.end = probe.start + 1);
        let scratch = case.files();
        let line = |probe: &Probe| format!("{}\t{}\n", probe.chrom, probe.start);
        scratch.write("sites", case.probes.iter().map(line).collect::<String>());
        let expected = Signal::new(&case.probes).matrix(&case.features, case.geometry, "count");
        assert_eq!(matrix(&scratch.stdout(&case.binning("sites"))), expected);
    });
}

/// Reduces the saved stream `bins` by each method, and compares.
#[track_caller]
fn assert_reducers(
    scratch: &Scratch,
    options: &str,
    methods: &[&str],
    expected: impl Fn(&str) -> Matrix,
) {
    for method in methods {
        let command = format!("agg-reduce {options} --method {method} < bins");
        assert_matrices_close(&matrix(&scratch.stdout(&command)), &expected(method), &command);
    }
}

#[test]
fn every_reducer_matches_the_model() {
    check(20, cases(), |case| {
        let (scratch, signal) = (case.files(), Signal::new(&case.probes));
        scratch.stdout(&case.binning("chip.bg > bins"));
        assert_reducers(&scratch, "", &REDUCERS, |method| {
            signal.matrix(&case.features, case.geometry, method)
        });
        assert_reducers(&scratch, "--weight probes", &REDUCERS[..8], |method| {
            case.expect(&signal, |cell| model::reduce(&model::unweighted(cell), method))
        });
    });
}

#[test]
fn missing_as_zero_matches_the_model() {
    check(40, cases(), |case| {
        let (scratch, signal) = (case.files(), Signal::new(&case.probes).with_missing_as_zero());
        scratch.stdout(&case.binning("--missing zero chip.bg > bins"));
        assert_reducers(&scratch, "", &["median", "mean", "stddev", "bases"], |method| {
            signal.matrix(&case.features, case.geometry, method)
        });
    });
}

#[test]
fn every_summary_matches_the_model() {
    check(40, (cases(), select(&["median", "mean", "max", "count"][..])), |(case, reducer)| {
        let scratch = case.files();
        let rows = Signal::new(&case.probes).matrix(&case.features, case.geometry, reducer);
        for method in SUMMARIES {
            let command = case.profile(&format!("chip.bg --reduce {reducer} --summarize {method}"));
            let actual = numbers(&values(&scratch.stdout(&command)));
            assert_close(&actual, &model::summarize(&rows, method), &command);
        }
    });
}

#[test]
fn mirroring_a_bedgraph_changes_nothing() {
    check(50, (cases(), select(&REDUCERS[..])), |(case, method)| {
        // A text signal has a left end but no right one, so keep clear of both.
        const MARGIN: i64 = 1000;
        let case = case.moved(|start, end| (start + MARGIN, end + MARGIN));
        let command = case.binning(&format!("chip.bg | agg-reduce --method {method}"));
        let rows = |case: &Case| matrix(&case.files().stdout(&command));
        assert_matrices_close(&rows(&case.mirrored(LENGTH + 2 * MARGIN)), &rows(&case), &command);
    });
}

#[test]
fn mirroring_a_bigwig_changes_nothing_even_off_its_ends() {
    check(
        30,
        (cases().prop_map(Case::disjoint), select(&["skip", "zero"][..])),
        |(case, missing)| {
            let command = case.profile(&format!("--missing {missing} --matrix rows chip.bw"));
            let result = |case: &Case| {
                let scratch = case.files_with_bigwig();
                (scratch.stdout(&command), cells(&scratch.read("rows")))
            };
            assert_eq!(result(&case.mirrored(LENGTH)), result(&case));
        },
    );
}

#[test]
fn the_order_of_an_unsorted_signal_changes_nothing() {
    let inputs =
        cases().prop_flat_map(|case| (Just(case.probes.clone()).prop_shuffle(), Just(case)));
    check(30, inputs, |(shuffled, case)| {
        let scratch = case.files();
        scratch.write("shuffled.bg", bedgraph(&shuffled));
        let expected = Signal::new(&case.probes).matrix(&case.features, case.geometry, "median");
        let piped = scratch.stdout(&case.binning("--unsorted shuffled.bg | agg-reduce"));
        assert_matrices_close(&matrix(&piped), &expected, "agg-bin");
        scratch.stdout(&case.profile("--matrix rows shuffled.bg"));
        assert_matrices_close(&matrix(&scratch.read("rows")), &expected, "agg-profile");
    });
}

#[test]
fn the_pipe_and_profile_give_the_same_bytes() {
    let extras = select(&["", "--smooth", "--weight probes", "--log2"][..]);
    let methods = (select(&REDUCERS[..]), extras, select(&SUMMARIES[..]))
        .prop_filter("counts have no logarithm", |&(reducer, extra, _)| {
            extra != "--log2" || !matches!(reducer, "count" | "bases")
        });
    let inputs = (cases(), methods, select(&["", "--full"][..]), 1..6, 1..6);
    check(80, inputs, |(case, (reducer, extra, summary), full, pipe_threads, threads)| {
        let scratch = case.files();
        let piped = scratch.stdout(&case.binning(&format!(
            "-t {pipe_threads} chip.bg again=chip.bg | agg-reduce --method {reducer} {extra} > piped \
             && agg-summarize --method {summary} {full} < piped"
        )));
        let fused = scratch.stdout(&case.profile(&format!(
            "-t {threads} chip.bg again=chip.bg --reduce {reducer} {extra} --matrix fused \
             --summarize {summary} {full}"
        )));
        assert_eq!(cells(&scratch.read("piped")).len(), 2 * case.features.len());
        assert_eq!(scratch.read("fused"), scratch.read("piped"));
        assert_eq!(fused, piped);
    });
}
