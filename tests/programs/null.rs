//! The null test: against a naive model, and on noise.

use crate::common::Scratch;
use crate::common::output::{assert_close, named};
use crate::common::random::Random;

fn bedgraph(chromosome: &str, step: usize, values: &[f64]) -> String {
    let line = |(at, value)| format!("{chromosome}\t{}\t{}\t{value}\n", at * step, (at + 1) * step);
    values.iter().enumerate().map(line).collect()
}

/// Whether any bin is significant. Those must be the very bins that lie outside the band.
#[track_caller]
fn finds_something(table: &str) -> bool {
    let [value, low, high, p] = ["value", "null_low", "null_high", "p_adjusted"]
        .map(|name| named(table, name).into_iter().map(Option::unwrap).collect::<Vec<_>>());
    for (bin, value) in value.iter().enumerate() {
        assert_eq!(!(low[bin]..=high[bin]).contains(value), p[bin] <= 0.05, "{bin} of\n{table}");
    }
    p.iter().any(|p| *p <= 0.05)
}

/// Five clusters of six features on each of two chromosomes, and a signal that knows nothing of
/// them: slowly drifting, or a few scattered counts, which make for ties.
fn noise(seed: u64) -> Scratch {
    let mut random = Random(seed);
    let [mut genes, mut drift, mut sparse] = [const { String::new() }; 3];
    for chromosome in ["chr1", "chr2"] {
        for _ in 0..5 {
            let (center, strand) = (random.below(19_600), ["+", "-"][random.below(2)]);
            for start in [(); 6].map(|()| center + random.below(300)) {
                genes += &format!("{chromosome}\t{start}\t{}\t.\t0\t{strand}\n", start + 100);
            }
        }
        let mut level = random.normal();
        let levels = [(); 400].map(|()| {
            level = 0.9 * level + 0.19_f64.sqrt() * random.normal();
            level.exp()
        });
        drift += &bedgraph(chromosome, 50, &levels);
        sparse += &bedgraph(chromosome, 50, &[(); 400].map(|()| f64::from(random.below(150) == 0)));
    }
    Scratch::with_tables(&[("genes", &genes), ("drift", &drift), ("sparse", &sparse)])
}

#[test]
fn noise_is_significant_one_time_in_twenty() {
    let (mut found, mut tied) = (0, 0);
    for seed in 0..200 {
        let scratch = noise(seed);
        let command = format!("agg-profile -r 250 -n 5 --null 39 --seed {seed} genes");
        found += usize::from(finds_something(&scratch.stdout(&format!("{command} drift"))));
        tied += usize::from(finds_something(&scratch.stdout(&format!("{command} --mean sparse"))));
    }
    println!("of 200 runs: {found} on a drifting signal, {tied} on a sparse one");
    // A binomial count with a mean of 10 lies within these 99% of the time. Ties lower it.
    assert!((3..=19).contains(&found) && tied <= 19, "{found} and {tied} of 200");
}

fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (mean, (squares / (values.len() - 1) as f64).sqrt())
}

/// This also pins the shifts that a seed gives, which papers rely on.
#[test]
fn a_naive_model_gives_the_same_four_columns() {
    const LENGTH: i64 = 500;
    const SITES: [(i64, char); 5] = [(20, '+'), (31, '-'), (200, '+'), (260, '-'), (470, '+')];
    let base =
        |(site, strand): (i64, char), bin: i64| site + if strand == '+' { bin } else { -bin };
    let mut random = Random(3);
    let mut signal = [(); LENGTH as usize].map(|()| random.below(10) as f64);
    SITES.iter().for_each(|site| signal[base(*site, 1) as usize] += 20.0);
    let profile = |distance: i64| {
        [-3, -2, -1, 0, 1, 2].map(|bin| {
            let bases = SITES.map(|(site, strand)| base(((site + distance) % LENGTH, strand), bin));
            let values: Vec<_> = bases.iter().filter_map(|it| signal.get(*it as usize)).collect();
            values.iter().copied().sum::<f64>() / values.len() as f64
        })
    };
    let distance = |shift| [7, shift, u64::from(b'x')].iter().fold(0, |a, b| Random(a ^ b).bits());
    let shifted: Vec<_> = (1..=59).map(|it| profile((distance(it) % 500) as i64)).collect();
    let among = |bin: usize, but: usize| {
        let others = shifted.iter().enumerate().filter(|(shift, _)| *shift != but);
        mean_and_deviation(&others.map(|(_, profile)| profile[bin]).collect::<Vec<_>>())
    };
    let score = |value: f64, (mean, deviation): (f64, f64)| (value - mean).abs() / deviation;
    let largest = |shift: usize| {
        (0..6).map(|bin| score(shifted[shift][bin], among(bin, shift))).fold(0.0, f64::max)
    };
    let mut scores: Vec<_> = (0..59).map(largest).collect();
    scores.sort_by(|left, right| right.total_cmp(left));

    let sites = SITES.map(|(site, strand)| format!("chrX {site} {} . 0 {strand}\n", site + 1));
    let scratch = Scratch::with_tables(&[
        ("sites", &sites.concat()),
        ("chip", &bedgraph("chrX", 1, &signal)),
    ]);
    let table = scratch.stdout("agg-profile -r 3 -n 3 --mean --null 59 --seed 7 sites chip");
    let found = ["null_center", "null_low", "null_high", "p_adjusted"].map(|it| named(&table, it));
    for (bin, observed) in profile(0).into_iter().enumerate() {
        let (center, deviation) = among(bin, usize::MAX);
        let beaten =
            scores.iter().filter(|it| **it >= score(observed, (center, deviation))).count();
        let margin = scores[2] * deviation;
        let expected = [center, center - margin, center + margin, (1 + beaten) as f64 / 60.0];
        assert_close(&found.each_ref().map(|it| it[bin]), &expected.map(Some), &table);
    }
    assert!(finds_something(&table));
}

#[test]
fn features_that_repeat_with_the_signal_are_one_observation() {
    // A fifth of all shifts put every feature on a crest again.
    let genes: String = (0..40).map(|it| format!("c {} {}\n", 50 * it, 50 * it + 1)).collect();
    let signal = bedgraph("c", 10, &[10.0, 0.0, 0.0, 0.0, 0.0].repeat(40));
    let scratch = Scratch::with_tables(&[("genes", &genes), ("chip", &signal)]);
    let table = scratch.stdout("agg-profile -m 1 --mean --null 999 genes chip");
    let [center, p] = ["null_center", "p_adjusted"].map(|it| named(&table, it)[0].unwrap());
    assert!((center - 2.0).abs() < 0.4 && (p - 0.2).abs() < 0.04, "{table}");
}

#[test]
fn shifts_that_land_on_no_data_do_not_lower_p() {
    // The feature has the highest value, as a quarter of the covered bases do.
    let chip = bedgraph("c", 25, &[1.0, 2.0, 3.0, 9.0]) + "c\t1999\t2000\t1\n";
    let scratch = Scratch::with_tables(&[("genes", "c 80 81"), ("chip", &chip)]);
    let outcome = scratch.run("agg-profile -m 1 --null 3999 genes chip").mentions(&["of 3999"]);
    let p = named(&outcome.stdout, "p_adjusted")[0].unwrap();
    assert!((p - 0.25).abs() < 0.1, "{p}");
}

#[test]
fn only_the_seed_changes_the_shifts() {
    let scratch = noise(1);
    scratch.stdout("sort -k2,2nr drift > mixed");
    let run = |options| scratch.stdout(&format!("agg-profile --null 40 --full genes {options}"));
    let expected = run("-t 1 x=drift");
    for options in ["-t 4 x=drift", "--seed 1 x=drift", "x=mixed"] {
        assert_eq!(run(options), expected, "{options}");
    }
    assert_ne!(run("--seed 2 x=drift"), expected);
    let plain = scratch.stdout("agg-profile --full genes x=drift");
    assert_eq!(run("x=drift | cut -f 1-12"), plain);
    let normalized = "--signal-format bed --normalize rpm --mean";
    let [sorted, mixed] = ["drift", "mixed"].map(|it| format!("{normalized} x={it}"));
    assert_eq!(run(&mixed), run(&sorted));
}

#[test]
fn a_control_is_shifted_with_its_track() {
    let scratch = noise(2);
    let table = scratch.stdout("agg-profile -n 2 --null 19 --control b genes a=drift b=drift");
    assert_eq!(named(&table, "null_high"), [Some(0.0); 4]);
    assert_eq!(named(&table, "p_adjusted"), [Some(1.0); 4]);
}

#[test]
fn few_shifts_make_no_band_and_some_options_no_test() {
    let scratch = noise(3);
    let table = scratch.stdout("agg-profile -n 1 --null 18 genes drift");
    assert_eq!(named(&table, "null_low"), [None; 2]);
    assert!(named(&table, "p_adjusted").iter().all(Option::is_some));
    for options in ["--seed 1 genes drift", "--null 2 genes drift", "--null 19 genes -"] {
        scratch.run(&format!("cat drift | agg-profile {options}")).rejects_usage();
    }
    scratch.run("agg-profile --null 19 --avoid genes genes drift").rejects_usage();
}
