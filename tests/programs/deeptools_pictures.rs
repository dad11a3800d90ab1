//! The pictures of plotProfile and plotHeatmap.

use std::collections::HashSet;

use crate::common::Scratch;
use crate::plot::shapes;
use crate::plot_heatmaps::images;
use crate::plot_layout::{LEGEND_PLACES, assert_legible, label, number, words};

const SCALED: &str =
    r#""upstream":3000,"body":1000,"downstream":1000,"bin size":1000,"ref point":null"#;
const AROUND_TSS: &str =
    r#""upstream":100,"body":0,"downstream":400,"bin size":100,"ref point":"TSS""#;

/// A matrix with five bins in each sample, and two regions in each group. Region r is 100 r bases
/// long, and its bins in sample s hold r, 2 r, no value, s and 0.
fn matrix(geometry: &str, samples: usize, groups: usize, has_long_labels: bool) -> Scratch {
    let keys = |kind: &str, count: usize, size: usize| {
        let labels = Vec::from_iter((0..count).map(|index| label(kind, index, has_long_labels)));
        let boundaries = Vec::from_iter((0..=count).map(|index| index * size));
        format!(r#""{kind}_labels":{labels:?},"{kind}_boundaries":{boundaries:?}"#)
    };
    let mut text =
        format!("@{{{geometry},{},{}}}\n", keys("sample", samples, 5), keys("group", groups, 2));
    for region in 1..=2 * groups {
        text += &format!("chr1\t0\t{}\tr{region}\t0\t+", 100 * region);
        text.extend(
            (0..samples).map(|sample| format!("\t{region}\t{}\tnan\t{sample}\t0", 2 * region)),
        );
        text.push('\n');
    }
    let scratch = Scratch::new();
    scratch.write("m", text);
    scratch.stdout("gzip m");
    scratch
}

fn draw(scratch: &Scratch, command: &str) -> String {
    let (tool, options) = command.split_once(' ').unwrap_or((command, ""));
    scratch
        .stdout(&format!("agg-deeptools {tool} -m m.gz -o a.svg --dpi 36 {options} && cat a.svg"))
}

#[test]
fn no_text_is_cut_off_or_overlaps_at_any_size() {
    for (samples, groups, is_long) in [(1, 1, false), (1, 10, true), (12, 1, true), (12, 10, true)]
    {
        let scratch = matrix(SCALED, samples, groups, is_long);
        for command in [
            "plotProfile -T 'A title of some length' --labelRotation 45 \
             --legendLocation center-left",
            "plotProfile --perGroup --plotWidth 1 --plotHeight 0.5 --yMax 1 100000 --plotType se",
            "plotProfile --plotType heatmap --colors Reds Blues --labelRotation 200",
            "plotHeatmap --startLabel 'Peak Start' --endLabel 'Peak End' \
             --legendLocation upper-right",
            "plotHeatmap --perGroup --heatmapHeight 3 --heatmapWidth 1 --zMax 1 123456 \
             --labelRotation 90",
        ] {
            assert_legible(&draw(&scratch, command), &format!("{samples} by {groups}: {command}"));
        }
    }
}

#[test]
fn each_option_changes_the_picture() {
    let scratch = matrix(AROUND_TSS, 2, 2, false);
    let shared = "|--perGroup|--plotType fill|--plotType se|--plotType std|-T a|-y a|-y ''|--yMin 1\
                  |--yMax 9|--yMax 9 20|--yMin 9 --yMax 1|--refPointLabel a|--labelRotation 30\
                  |--ggplot|--legendLocation none";
    let profile = "--plotType heatmap|--plotType heatmap --colors Reds|--plotType heatmap --yMax 3\
                   |--plotType overlapped_lines|--colors r b|--numPlotsPerRow 1|--plotWidth 9\
                   |--plotHeight 9";
    let heatmap = "--heatmapWidth 5|--heatmapHeight 9|--whatToShow 'heatmap only'|-x a|-x ''\
                   |--whatToShow 'plot and heatmap'|--whatToShow 'heatmap and colorbar'|--dpi 40\
                   |--colorMap jet|--colorMap jet jet_r|--colorList w,r|--alpha 0.5|--zMin 1\
                   |--colorList w,r --colorNumber 3|--missingDataColor 0.5|--zMax 3|--zMax 3 auto\
                   |--boxAroundHeatmaps no|--linesAtTickMarks|--interpolationMethod bilinear\
                   |--interpolationMethod bicubic|--interpolationMethod gaussian";
    let places = LEGEND_PLACES.map(|place| format!("--legendLocation {place}")).join("|");
    let mut seen = HashSet::new();
    for (tool, own) in
        [("plotProfile", format!("{profile}|{places}")), ("plotHeatmap", heatmap.into())]
    {
        for options in shared.split('|').chain(own.split('|')) {
            assert!(seen.insert(draw(&scratch, &format!("{tool} {options}"))), "{tool} {options}");
        }
    }
}

#[test]
fn colours_and_limits_are_recycled_over_the_panels() {
    let options = "--colorList '#000,#f00' '#000,#00f' --colorNumber 4 --zMin 0 --zMax 4 4 8";
    let svg = draw(&matrix(AROUND_TSS, 3, 1, false), &format!("plotHeatmap {options}"));
    // The top row is the second region, whose first bin holds 2. Each heatmap is followed by a bar.
    let corners = images(&svg).into_iter().step_by(2).map(|(_, pixels)| pixels[0]);
    assert_eq!(Vec::from_iter(corners), [[170, 0, 0], [0, 0, 170], [85, 0, 0]]);
}

#[test]
fn the_default_colours_span_the_1st_to_the_98th_percentile() {
    // The values are 0 0 0 0 1 2 2 4, so the 98th percentile is 2 + 0.86 * 2.
    let words = words(&draw(&matrix(AROUND_TSS, 1, 1, false), "plotHeatmap"));
    assert!(words.contains(" 0 ≥3.72 "), "{words}");
}

#[test]
fn regions_sorted_by_length_have_a_line_through_their_ends() {
    let svg = draw(&matrix(AROUND_TSS, 1, 1, false), "plotHeatmap --sortUsing region_length");
    let image = svg.lines().find(|line| line.starts_with("<image")).unwrap();
    let bases =
        |x: f64| ((x - number(image, "x")) / number(image, "width") * 500.0 - 100.0).round();
    let line = &shapes(&svg, r##"stroke="#000""##)[0];
    assert_eq!(Vec::from_iter(line.iter().map(|point| bases(point.0))), [200.0, 100.0]);
}

#[test]
fn samples_with_different_bins_each_have_their_own_axis() {
    let geometry = concat!(
        r#""upstream":[100,2000],"body":0,"downstream":[400,3000],"#,
        r#""bin size":[100,1000],"ref point":["TSS","TES"]"#
    );
    let scratch = matrix(geometry, 2, 1, false);
    for command in ["plotHeatmap", "plotProfile --perGroup"] {
        let svg = draw(&scratch, command);
        assert_legible(&svg, command);
        for text in ["+400 bp", "from TSS", "+3 kb", "from TES"] {
            assert!(words(&svg).contains(text), "{command}: {}", words(&svg));
        }
    }
}

#[test]
fn the_format_is_the_one_asked_for_or_is_refused_by_name() {
    let scratch = matrix(SCALED, 1, 1, false);
    let profile = "agg-deeptools plotProfile -m m.gz --dpi 20";
    let marks = [("png", &b"\x89PNG"[..]), ("pdf", b"%PDF"), ("svg", b"<?xml"), ("eps", b"%!PS")];
    for (format, mark) in marks {
        scratch.stdout(&format!("{profile} -o a.dat --plotFileFormat {format}"));
        assert!(scratch.read_bytes("a.dat").starts_with(mark), "{format}");
    }
    for (options, name) in [
        ("-o b.png --plotFileFormat plotly", "'plotly'"),
        ("-o b.jpg", "'jpg'"),
        ("-o b.png --colors reddish", "'reddish'"),
        ("-o b.png --plotType heatmap --colors prism", "'prism'"),
    ] {
        scratch.run(&format!("{profile} {options}")).rejects_usage().mentions(&[name]);
    }
}
