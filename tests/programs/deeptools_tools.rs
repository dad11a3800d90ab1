//! computeMatrixOperations, and the files of plotProfile and plotHeatmap that are not pictures.

use std::io::Read;

use flate2::read::MultiGzDecoder;
use serde_json::{Value, json};

use crate::common::{Scratch, table};

const OPERATIONS: &str = "agg-deeptools computeMatrixOperations";
const HEATMAP: &str = "agg-deeptools plotHeatmap --dpi 20 -o p.png";
const PROFILE: &str = "agg-deeptools plotProfile -o p.svg";

/// Each group has a line for each region, with its name, its strand and its values. The samples
/// have bins of 100 bases, all downstream of the anchor. `more` adds or replaces parameters.
fn matrix(samples: &[(&str, usize)], groups: &[(&str, &str)], more: Value) -> String {
    let (mut rows, mut group_ends, mut sample_ends) = (String::new(), vec![0], vec![0]);
    for (_, lines) in groups {
        for line in table(lines).lines() {
            let (name, rest) = line.split_once('\t').unwrap();
            rows += &format!("c\t10\t20\t{name}\t.\t{rest}\n");
        }
        group_ends.push(rows.lines().count());
    }
    for (index, (_, bins)) in samples.iter().enumerate() {
        sample_ends.push(sample_ends[index] + bins);
    }
    let mut header = json!({
        "upstream": 0, "body": 0, "bin size": 100,
        "downstream": Vec::from_iter(samples.iter().map(|(_, bins)| 100 * bins)),
        "sample_labels": Vec::from_iter(samples.iter().map(|(label, _)| label)),
        "group_labels": Vec::from_iter(groups.iter().map(|(label, _)| label)),
        "sample_boundaries": sample_ends, "group_boundaries": group_ends,
    });
    header.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    format!("@{header}\n{rows}")
}

fn scratch() -> Scratch {
    let groups =
        [("g", "p + 1 2 9 \n q - 3 nan -4 \n r + 8 6 1"), ("h", "s - nan nan nan \n t . -1 nan 0")];
    let scratch = Scratch::new();
    scratch.write("m", matrix(&[("a", 2), ("b", 1)], &groups, Value::Null));
    scratch
}

/// Returns the parameters, and each row's name and values as in `p 1 2.5, q 3 nan`.
fn read(scratch: &Scratch, name: &str) -> (Value, String) {
    let mut text = String::new();
    MultiGzDecoder::new(&scratch.read_bytes(name)[..]).read_to_string(&mut text).unwrap();
    let (header, rows) = text.split_once('\n').unwrap();
    let rows = rows.lines().map(|line| {
        let cells = Vec::from_iter(line.split('\t'));
        format!("{} {}", cells[3], cells[6..].join(" ").replace(".000000", ""))
    });
    (serde_json::from_str(&header[1..]).unwrap(), Vec::from_iter(rows).join(", "))
}

/// Joins one column of a list of regions.
fn column(scratch: &Scratch, index: usize) -> String {
    let text = scratch.read("r.bed");
    let cells = text.lines().skip(1).map(|line| line.split('\t').nth(index).unwrap());
    Vec::from_iter(cells).join(" ")
}

#[test]
fn a_matrix_is_relabelled_in_place() {
    let scratch = scratch();
    scratch.run(&format!("{OPERATIONS} relabel -m m -o m --sampleL x 'y z'")).succeeds().quietly();
    let info = scratch.stdout(&format!("{OPERATIONS} info -m m"));
    assert_eq!(info, "Groups:\n\tg\n\th\nSamples:\n\tx\n\ty z\n");
    let before = scratch.read_bytes("m");
    let outcome = scratch.run(&format!("{OPERATIONS} relabel -m m -o m --groupL one"));
    outcome.rejects_usage().mentions(&["--groupL has 1 label for 2 groups"]);
    assert_eq!(scratch.read_bytes("m"), before);
}

#[test]
fn a_sample_keeps_its_own_bins_in_a_subset() {
    let scratch = scratch();
    scratch.stdout(&format!("{OPERATIONS} subset -m m -o o --groups h --samples b a"));
    let (header, rows) = read(&scratch, "o");
    assert_eq!(rows, "s nan nan nan, t 0 -1 nan");
    assert_eq!(header["sample_boundaries"], json!([0, 1, 3]));
    assert_eq!(header["downstream"], json!([100, 200]));
    let outcome = scratch.run(&format!("{OPERATIONS} subset -m m -o o --samples c"));
    outcome.rejects_usage().mentions(&["--samples names 'c'", "'a', 'b'"]);
}

#[test]
fn filters_keep_their_bounds_and_pass_missing_values() {
    let scratch = scratch();
    for (operation, expected, ends) in [
        ("filterStrand -s -", "q 3 nan -4, s nan nan nan", [0, 1, 2]),
        ("filterValues --min 1 --max 8", "r 8 6 1, s nan nan nan", [0, 1, 2]),
        ("filterValues --max 0", "s nan nan nan, t -1 nan 0", [0, 0, 2]),
    ] {
        scratch.stdout(&format!("{OPERATIONS} {operation} -m m -o o"));
        let (header, rows) = read(&scratch, "o");
        assert_eq!((&rows[..], &header["group_boundaries"]), (expected, &json!(ends)));
    }
}

#[test]
fn the_range_leaves_out_missing_values() {
    // The values of a are -1 1 2 3 6 8, and those of b are -4 0 1 9.
    let text = scratch().stdout(&format!("{OPERATIONS} dataRange -m m"));
    let expected = [[-1.0, 8.0, 2.5, 0.0, 7.0], [-4.0, 9.0, 0.5, -2.8, 6.6]];
    assert_eq!(text.lines().count(), 3);
    for (line, expected) in text.lines().skip(1).zip(expected) {
        let cells = line.split('\t').skip(1).map(|cell| cell.parse::<f64>().unwrap());
        let agreeing = cells.zip(expected).filter(|(ours, right)| (ours - right).abs() < 1e-9);
        assert_eq!(agreeing.count(), 5, "{line}");
    }
}

#[test]
fn rbind_merges_groups_and_refuses_other_bins() {
    let scratch = scratch();
    let groups = [("new", "u + 1 1 1"), ("g", "v + 2 2 2")];
    scratch.write("n", matrix(&[("c", 2), ("d", 1)], &groups, Value::Null));
    scratch.run(&format!("{OPERATIONS} rbind -m m n -o o")).succeeds().quietly();
    let (header, rows) = read(&scratch, "o");
    assert!(rows.ends_with("r 8 6 1, v 2 2 2, s nan nan nan, t -1 nan 0, u 1 1 1"), "{rows}");
    assert_eq!(header["group_boundaries"], json!([0, 4, 6, 7]));
    scratch.write("n", matrix(&[("c", 1), ("d", 2)], &groups, Value::Null));
    scratch.run(&format!("{OPERATIONS} rbind -m m n -o o")).fails().mentions(&["1 + 2 bins"]);
}

#[test]
fn cbind_tells_apart_regions_of_one_name() {
    let scratch = Scratch::new();
    let (left, right) = ("x + 1 \n x - 2 \n y + 3 \n z + 4", "y - 30 \n x - 20 \n x + 10");
    scratch.write("m", matrix(&[("a", 1)], &[("g", left)], Value::Null));
    scratch.write("n", matrix(&[("b", 1)], &[("g", right), ("h", "z + 0 \n w + 0")], Value::Null));
    scratch.run(&format!("{OPERATIONS} cbind -m m n -o o")).succeeds().mentions(&["1 region,"]);
    assert_eq!(read(&scratch, "o").1, "x 1 10, x 2 20, y 3 30, z 4 nan");
}

#[test]
fn a_region_without_values_sorts_highest_except_by_sum() {
    let scratch = scratch();
    for (options, expected) in [
        ("", "r p q s t"),
        ("--sortUsing max", "p r q s t"),
        ("--sortUsing sum --sortRegions ascend", "q p r t s"),
        ("--sortUsing min --sortUsingSamples 1", "r q p s t"),
        ("--sortRegions keep", "p q r s t"),
    ] {
        scratch.stdout(&format!("{HEATMAP} -m m --outFileSortedRegions r.bed {options}"));
        assert_eq!(column(&scratch, 3), expected, "{options}");
    }
    let groups = [("g", "some + 1 \n none + nan \n less + -1")];
    scratch.write("m", matrix(&[("a", 1)], &groups, Value::Null));
    scratch.stdout(&format!("{HEATMAP} -m m --outFileSortedRegions r.bed --sortUsing sum"));
    assert_eq!(column(&scratch, 3), "some none less");
}

#[test]
fn the_table_has_each_statistic() {
    let scratch = scratch();
    for (statistic, expected) in [
        ("mean", "4.0 4.0"),
        ("median", "3.0 4.0"),
        ("min", "1.0 2.0"),
        ("max", "8.0 6.0"),
        ("sum", "12.0 8.0"),
        ("std", &format!("{} 2.0", (26f64 / 3.0).sqrt())),
    ] {
        scratch.stdout(&format!("{PROFILE} -m m --outFileNameData d --averageType {statistic}"));
        let text = scratch.read("d").replace('\t', " ");
        let lines = Vec::from_iter(text.lines());
        assert_eq!(lines[2], format!("a g {expected}"));
        assert!(lines[3].ends_with(" --"), "{text}");
    }
}

#[test]
fn a_tick_labels_the_bin_that_ends_at_it() {
    let scratch = Scratch::new();
    let zones = json!({"upstream": 200, "unscaled 5 prime": 100, "body": 200, "downstream": 100});
    scratch.write("m", matrix(&[("a", 6)], &[("g", "p + 1 2 3 4 5 6")], zones));
    scratch.stdout(&format!("{PROFILE} -m m --outFileNameData d --endLabel E -z G"));
    let expected = "bin labels||-0.2Kb|TSS|tick||E|0.1Kb\n\
                    bins||1.0|2.0|3.0|4.0|5.0|6.0\n\
                    a|G|1.0|2.0|3.0|4.0|5.0|6.0\n";
    assert_eq!(scratch.read("d").replace('\t', "|"), expected);
}

#[test]
fn the_thresholds_of_the_matrix_apply_again() {
    let scratch = Scratch::new();
    let thresholds = json!({"max threshold": 5});
    scratch.write("m", matrix(&[("a", 1)], &[("g", "p + 5 \n q + 6")], thresholds));
    let outcome = scratch.run(&format!("{HEATMAP} -m m --outFileNameMatrix o.tab"));
    outcome.succeeds().mentions(&["left out 1 region"]);
    assert_eq!(read(&scratch, "o.tab").1, "p 5");
}

#[test]
fn clusters_are_numbered_from_the_highest_mean_and_scored() {
    let scratch = Scratch::new();
    let groups = [("g", "p + nan \n q + 10 \n r + 40"), ("h", "s + 2 \n t + 12")];
    scratch.write("m", matrix(&[("a", 1)], &groups, Value::Null));
    for tool in [PROFILE, &format!("{HEATMAP} --sortRegions no")] {
        for method in ["--kmeans", "--hclust"] {
            let options = format!("-m m {method} 3 --silhouette --outFileSortedRegions r.bed");
            scratch.run(&format!("{tool} {options}")).succeeds().mentions(&["count as 0"]);
            assert_eq!(column(&scratch, 3), "r q t p s");
            assert_eq!(column(&scratch, 12).replace("cluster_", ""), "1 2 2 3 3");
            let scores = [0.0, 7.0 / 9.0, 9.0 / 11.0, 9.0 / 11.0, 7.0 / 9.0];
            assert_eq!(column(&scratch, 13), scores.map(|score| format!("{score:?}")).join(" "));
        }
    }
}

#[test]
fn ward_weighs_a_cluster_by_its_size() {
    // Joining 5 to the four zeros would add 20 to the sum of squares, and joining it to 11 adds 18.
    let scratch = Scratch::new();
    let rows = "p + 0 7 \n q + nan 7 \n r + 0 90 \n s + 0 nan \n t + 5 7 \n u + 11 7";
    scratch.write("m", matrix(&[("a", 1), ("b", 1)], &[("g", rows)], Value::Null));
    let options = "--hclust 2 --clusterUsingSamples 1 --sortRegions no --outFileNameMatrix o";
    scratch.stdout(&format!("{HEATMAP} -m m {options}"));
    let (header, rows) = read(&scratch, "o");
    assert_eq!(rows, "t 5 7, u 11 7, p 0 7, q nan 7, r 0 90, s 0 nan");
    assert_eq!(header["group_boundaries"], json!([0, 2, 6]));
}

#[test]
fn what_cannot_be_done_is_refused_and_leaves_no_file() {
    let scratch = scratch();
    for (name, rows) in [("none", 0), ("long", 25_001), ("longer", 100_001)] {
        scratch.write(name, matrix(&[("a", 1)], &[("g", &"p + 1\n".repeat(rows))], Value::Null));
    }
    for (options, status, expected) in [
        ("-m long --hcl 2", 1, "--hcl takes at most 25000 regions"),
        ("-m longer --kmeans 2 --silhouette", 1, "--silhouette takes at most 100000"),
        ("-m none", 1, "no region"),
        ("-m m --kmeans 6", 1, "6 clusters of 5 regions"),
        ("-m m --kmeans 0", 2, "--kmeans takes"),
        ("-m m --kmeans 3 -z a b", 2, "-z has 2 labels for 3 clusters"),
        ("-m m --hclust 2 --clusterUsingSamples 3", 2, "names sample 3"),
        ("-m m --sortUsingSamples 3", 2, "names sample 3"),
        ("-m m --outFileNameMatrix m", 2, "also an input"),
    ] {
        scratch.run(&format!("{HEATMAP} {options}")).exits(status).mentions(&[expected]);
    }
    assert_eq!(scratch.listing(), ["long", "longer", "m", "none"]);
}

#[test]
fn a_matrix_of_agg_convert_is_read() {
    let files = [("a.bed", "c 100 200 p 0 +"), ("s.bedgraph", "c 0 100 2 \n c 100 300 5")];
    let scratch = Scratch::with_tables(&files);
    scratch.stdout(&format!(
        "agg-profile a.bed s.bedgraph -r 20 -n 2 --matrix rows && \
         agg-convert --to deeptools -o m.gz rows \
         && {PROFILE} -m m.gz --outFileNameData d"
    ));
    assert!(scratch.read("d").ends_with("\t2.0\t2.0\t5.0\t5.0\n"));
}

#[test]
fn names_outside_ascii_survive_a_matrix_and_an_empty_count_has_no_sign() {
    let files = [("genes.bed", "c 10 20 αTub 0 +"), ("sites.bed", "c 12 13 site 0 +")];
    let scratch = Scratch::with_tables(&files);
    scratch.stdout(
        "agg-deeptools computeMatrix reference-point -R genes.bed -S sites.bed -b 10 -a 10 -o m.gz",
    );
    let sort = "agg-deeptools computeMatrixOperations sort -m m.gz -R genes.bed -o sorted.gz";
    scratch.run(sort).succeeds().quietly();
    let row = scratch.stdout("gzip -dc sorted.gz | tail -n 1 | cut -f 4,7-");
    assert_eq!(row, "\\u03b1Tub\t0.000000\t1.000000\n");
    scratch.stdout("agg-deeptools plotProfile -m m.gz -o a.svg --outFileSortedRegions out.bed");
    assert!(scratch.read("out.bed").contains("\tαTub\t"));
}

#[test]
fn a_region_with_no_value_has_a_sum_of_zero_only_in_the_heatmap() {
    let regions = "c 10 20 covered 0 +\n c 50 60 bare 0 +";
    let scratch = Scratch::with_tables(&[("genes.bed", regions), ("a.bg", "c 0 30 2.5")]);
    let sorting = "--sortRegions descend --sortUsing sum --outFileSortedRegions out.bed";
    for (command, expected) in [
        ("computeMatrix scale-regions -R genes.bed -S a.bg -m 10 -o m.gz", "bare\ncovered\n"),
        ("plotHeatmap -m m.gz -o a.svg", "covered\nbare\n"),
    ] {
        scratch.stdout(&format!("agg-deeptools {command} {sorting}"));
        assert_eq!(scratch.stdout("tail -n +2 out.bed | cut -f 4"), expected, "{command}");
    }
}
