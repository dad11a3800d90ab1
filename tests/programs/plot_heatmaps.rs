//! Heatmaps, read back from the images within an SVG file.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use crate::common::Scratch;
use crate::plot::{assert_near, attribute, curve, value_at};

/// Each row as its number, which is also its length, and its group, track and cells.
fn rows(rows: impl IntoIterator<Item = (usize, impl AsRef<str>)>) -> Scratch {
    let line = |(row, rest): (usize, &str)| format!("chr1 0 {row} f{row} 0 + {row} {rest}\n");
    let text: String = rows.into_iter().map(|(row, rest)| line((row, rest.as_ref()))).collect();
    Scratch::with_tables(&[("rows", &text)])
}

/// The width and the pixels.
fn decode(png: &[u8]) -> (usize, Vec<[u8; 3]>) {
    let mut reader = png::Decoder::new(png).read_info().expect("a PNG file");
    let mut bytes = vec![0; reader.output_buffer_size()];
    let width = reader.next_frame(&mut bytes).expect("pixels").width as usize;
    (width, bytes.as_chunks().0.to_vec())
}

/// The width and the pixels of each image in an SVG file.
pub fn images(svg: &str) -> Vec<(usize, Vec<[u8; 3]>)> {
    let images = svg.lines().filter(|line| line.starts_with("<image")).map(|element| {
        let (_, data) = attribute(element, "xlink:href").split_once(',').expect("data");
        decode(&BASE64_STANDARD.decode(data).expect("base 64"))
    });
    images.collect()
}

/// Each block of each track, with values from 0 to 9 as digits and no data as `?`. Lines and
/// pixels that repeat are given once, and lines are parted by blanks.
fn picture(scratch: &Scratch, options: &str) -> Vec<String> {
    scratch
        .stdout(&format!("agg-plot rows --color-map greys --color-range 0,9 -o a.svg {options}"));
    let mut images = images(&scratch.read("a.svg"));
    let (shades, bar) = images.pop().expect("a colour bar");
    let digit = |color: &[u8; 3]| match bar.iter().position(|shade| shade == color) {
        Some(shade) => (b'0' + (9.0 * shade as f64 / shades as f64).round() as u8).into(),
        None => '?',
    };
    let describe = |(width, pixels): &(usize, Vec<[u8; 3]>)| {
        let mut lines: Vec<_> = pixels.chunks(*width).map(<[_]>::to_vec).collect();
        lines.dedup();
        lines.iter_mut().for_each(Vec::dedup);
        lines.iter().map(|line| line.iter().map(digit).collect()).collect::<Vec<String>>().join(" ")
    };
    images.iter().map(describe).collect()
}

#[test]
fn rows_are_sorted_as_asked() {
    let scratch = rows([(2, "g t 1 8"), (4, "g t NA NA"), (1, "g t 3 2"), (3, "g t 6 5")]);
    for (key, expected) in [
        ("mean", "65 18 32 ?"),
        ("max", "18 65 32 ?"),
        ("peak", "32 65 18 ?"),
        ("length", "? 65 18 32"),
        ("row", "32 18 65 ?"),
        ("mean --ascending", "32 18 65 ?"),
        ("row --ascending", "? 65 18 32"),
    ] {
        assert_eq!(picture(&scratch, &format!("--sort {key}")), [expected], "{key}");
    }
}

#[test]
fn the_sorted_features_are_written_without_clusters() {
    let scratch = rows([(1, "g t 1 1 9"), (2, "g t 5 NA NA"), (3, "g t 2 2 2")]);
    for (key, expected) in [("sum", "name f1 f3 f2"), ("median", "name f2 f3 f1")] {
        let command =
            format!("agg-plot rows --sort {key} --sorted-features - -o a.svg | cut -f 4,9");
        assert_eq!(scratch.stdout(&command).replace('\n', " ").trim(), expected);
    }
}

#[test]
fn a_panel_may_be_a_group_or_a_stack_and_have_its_own_colours() {
    let scratch = rows([(1, "up a 1 2"), (2, "down a 3 4"), (1, "up b 5 6"), (2, "down b 7 NA")]);
    assert_eq!(picture(&scratch, "--panels group"), ["12", "56", "34", "7?"]);

    scratch.stdout(
        "agg-plot rows --color-range 0,1 --color-map red,blue --color-map b=black,white -o a.svg",
    );
    let corners =
        images(&scratch.read("a.svg")).into_iter().step_by(3).map(|(_, pixels)| pixels[0]);
    assert_eq!(Vec::from_iter(corners), [[0, 0, 255], [255, 255, 255]]);

    scratch.stdout("agg-summarize rows -o summary && mv summary rows");
    assert_eq!(picture(&scratch, "--stack"), ["12 56", "34 7?"]);
}

#[test]
fn a_feature_keeps_its_place_in_every_track_even_where_it_is_lacking() {
    let scratch = rows([
        (1, "up a 1"),
        (2, "up a 2"),
        (3, "up a 3"),
        (4, "down a 4"),
        (4, "down b 5"),
        (3, "up b 6"),
        (1, "up b 9"),
    ]);
    assert_eq!(picture(&scratch, "--by a"), ["3 2 1", "4", "6 ? 9", "5"]);
    assert_eq!(picture(&scratch, "--by b"), ["1 3 2", "4", "9 6 ?", "5"]);
}

#[test]
fn rows_that_share_a_pixel_are_averaged() {
    // Any run of 30 or more has a mean that rounds to 4, and no row holds a 4.
    let scratch = rows((1..=9000).map(|row| (row, ["g t 0", "g t NA", "g t 8"][row % 3])));
    let lines = &picture(&scratch, "--sort row --dpi 72")[0];
    assert!(lines.split(' ').all(|line| line == "4"), "{lines}");
}

#[test]
fn the_profile_on_top_takes_the_chosen_method() {
    let scratch = rows([(1, "g t 1 0"), (2, "g t 2 3"), (3, "g t 9 NA")]);
    for (method, expected) in [("", [2.0, 1.5]), ("--mean", [4.0, 1.5])] {
        let svg =
            scratch.stdout(&format!("agg-plot rows {method} --y-range 0,6 -o a.svg && cat a.svg"));
        assert_near(curve(&svg)[0].iter().map(|it| value_at(&svg, it.1)), &expected);
    }
}

#[test]
fn kmeans_finds_planted_clusters_whatever_the_seed() {
    let cells = |row: usize| {
        let noise = (row * 37 % 101) as f64 / 100.0;
        match row % 10 {
            0 => "g t NA NA NA".into(),
            1 => format!("g t 30 {noise} 30"),
            2 => format!("g t 20 NA {noise}"),
            3..6 => format!("g t 20 {noise} 0"),
            _ => format!("g t {noise} 0 9"),
        }
    };
    let scratch = rows((1..=2500).map(|row| (row, cells(row))));
    for seed in 0..3 {
        let table = scratch
            .stdout(&format!("agg-plot rows --kmeans 3 --seed {seed} --clusters - -o a.svg"));
        assert_eq!(table.lines().count(), 2501);
        for fields in table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
            let expected = ["NA", "1", "2", "2", "2", "2", "3", "3", "3", "3"];
            assert_eq!(fields[8], expected[fields[6].parse::<usize>().unwrap() % 10], "{fields:?}");
        }
    }
}

#[test]
fn clusters_of_noise_depend_on_the_seed_and_not_on_the_order_of_rows() {
    let scratch =
        rows((1..=300).map(|it| (it, format!("g t {} {}", it * it % 97, it * it * it % 89))));
    let clusters = |input: &str, seed: u8| {
        scratch.stdout(&format!(
            "{input} rows | agg-plot --kmeans 12 --seed {seed} --clusters - -o a.svg"
        ))
    };
    assert_eq!(clusters("cat", 1), clusters("sort -r", 1));
    assert_ne!(clusters("cat", 1), clusters("cat", 2));
}

#[test]
fn a_png_has_the_asked_size_and_every_row() {
    let scratch = rows((1..=60).map(|row| (row, ["g t 0", "g t NA"][row % 2])));
    scratch.stdout("agg-plot rows --sort row --width 50.8 --height 127 --dpi 50 -o a.png");
    let (width, pixels) = decode(&scratch.read_bytes("a.png"));
    assert_eq!((width, pixels.len() / width), (100, 250));
    let mut column: Vec<_> = pixels.iter().skip(50).step_by(width).collect();
    column.dedup();
    // The first colour of viridis. The last row touches the frame, which may tint it.
    let rows = column.iter().filter(|color| ***color == [0x44, 0x01, 0x54]).count();
    assert!((29..=30).contains(&rows), "{rows}");
}
