//! How often the 95% intervals cover the truth. Each bin of a run is a simulation of its own.

use crate::common::output::named;
use crate::common::random::Random;
use crate::comparisons::run_on;

/// The rate then has a standard error of 0.35%.
const BINS: usize = 4000;

/// A name, a number of rows, and a value for each standard normal draw.
type Track = (&'static str, usize, fn(f64) -> f64);

#[track_caller]
fn assert_covers(options: &str, truth: f64, tracks: &[Track]) {
    let (mut random, mut rows) = (Random(options.bytes().map(u64::from).sum()), Vec::new());
    for (name, count, value) in tracks {
        for _ in 0..*count {
            let cells = (0..BINS).map(|_| format!(" {:.4}", value(random.normal())));
            rows.push(format!("genes {name}{}", cells.collect::<String>()));
        }
    }
    let table = run_on(&format!("agg-summarize --full {options}"), &rows).succeeds().stdout;
    let ends = named(&table, "low").into_iter().zip(named(&table, "high"));
    let covers = ends.filter_map(|(low, high)| Some((low?..=high?).contains(&truth)));
    let rate = covers.filter(|covers| *covers).count() as f64 / BINS as f64;
    println!("{rate:.3} {options}");
    assert!((0.935..0.975).contains(&rate), "{options} covers {rate} of the time");
}

fn treated(draw: f64) -> f64 {
    40.0 + 4.0 * draw
}

fn control(draw: f64) -> f64 {
    10.0 + draw
}

#[test]
fn across_features() {
    assert_covers("--mean", 40.0, &[("a", 8, treated)]);
    assert_covers("--method median", 1.0, &[("a", 101, f64::exp)]);
    assert_covers("--method trimmed", 0.0, &[("a", 60, f64::sinh)]);
    assert_covers("--method trimmed --trim 20", 0.0, &[("a", 30, f64::sinh)]);
}

#[test]
fn against_a_control() {
    let tracks: [Track; 2] = [("a", 17, treated), ("b", 37, control)];
    for method in ["mean", "median", "trimmed"] {
        let options = format!("--method {method} --control b");
        assert_covers(&options, 30.0, &tracks);
        assert_covers(&format!("{options} --compare log2-ratio"), 2.0, &tracks);
    }
}

#[test]
fn across_replicates() {
    let three = |names: [&'static str; 3], value: fn(f64) -> f64| names.map(|it| (it, 1, value));
    let first = three(["a", "b", "c"], treated);
    assert_covers("--replicates x=a,b,c", 40.0, &first);
    // Sides of equal spread are where intervals that are merely combined come out too wide.
    let options = "--replicates x=a,b,c --replicates y=d,e,f --control y";
    assert_covers(options, 0.0, &[first, three(["d", "e", "f"], treated)].concat());
    let tracks = [first, three(["d", "e", "f"], control)].concat();
    assert_covers(&format!("{options} --compare log2-ratio"), 2.0, &tracks);
}
