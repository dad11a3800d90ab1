//! `agg-binned-data` on 17 recorded runs of `get_binned_data.pl` and `average_gene.pl`.
//!
//! One naive model, fed by samtools, bedtools and bigtools, must give the recorded numbers with
//! the listed faults switched on, and ours with them off. So those faults are all the difference.

mod model;

use std::fs;

use bigtools::{BigBedRead, BigWigRead};

use self::model::{Gene, Item, Run};
use crate::common::Scratch;
use crate::common::output::{Matrix, assert_close, assert_matrices_close, numbers, rows};
use crate::data::public;

const CHROMOSOME_LENGTH: u32 = 230_218;

fn whole(text: &str) -> i64 {
    text.parse().expect("a whole number")
}

fn base(position: i64, score: f64, is_minus: bool) -> Item {
    Item { first: position, last: position, is_minus, name: String::new(), score }
}

fn bigwig(data: &Scratch, name: &str, is_minus: bool) -> Vec<Item> {
    let mut file = BigWigRead::open_file(data.path(name)).expect("a bigWig");
    let records =
        file.get_interval("chrI", 0, CHROMOSOME_LENGTH).expect("chrI").map(Result::unwrap);
    let bases = records.flat_map(|it| (it.start..it.end).map(move |at| (at, it.value)));
    bases.map(|(at, score)| base(i64::from(at) + 1, score.into(), is_minus)).collect()
}

fn bed_items(bed: &str) -> Vec<Item> {
    let item = |row: &Vec<&str>| Item {
        first: whole(row[1]) + 1,
        name: row[3].into(),
        ..base(whole(row[2]), 0.0, row[5] == "-")
    };
    rows(bed).iter().map(item).collect()
}

fn items(data: &Scratch, run: Run) -> Vec<Item> {
    let scores = |command: &str| {
        let score = |row: &Vec<&str>| base(whole(row[1]), row[2].parse().expect("a score"), false);
        rows(&data.stdout(command)).iter().map(score).collect()
    };
    match run.text("--data").expect("a dataset").trim_start_matches("../../") {
        "sample1.bam" if run.command.contains("count") => {
            bed_items(&data.stdout("bedtools bamtobed -i sample1.bam"))
        }
        "sample1.bam" => scores("samtools depth -a sample1.bam"),
        "data" => scores("awk -v OFS='\t' '$3 == \"data\" { print $1, $4, $6 }' sample2.gff3"),
        "sample2.bw" => bigwig(data, "sample2.bw", false),
        "sample3" => [("f", false), ("r", true)]
            .into_iter()
            .flat_map(|(strand, is_minus)| {
                bigwig(data, &format!("sample3/sample3_{strand}.bw"), is_minus)
            })
            .collect(),
        "sample1.bb" => {
            let mut file = BigBedRead::open_file(data.path("sample1.bb")).expect("a bigBed");
            let entries =
                file.get_interval("chrI", 0, CHROMOSOME_LENGTH).expect("chrI").map(Result::unwrap);
            entries
                .map(|it| Item {
                    first: i64::from(it.start) + 1,
                    ..base(it.end.into(), 0.0, false)
                })
                .collect()
        }
        _ => {
            let wib = data.read_bytes("sample2.wib");
            let [least, most] =
                [54, 62].map(|at| f64::from_le_bytes(*wib[at..].first_chunk().expect("a header")));
            let coded = (1..).zip(&wib[256..]).filter(|(_, code)| **code > 0);
            coded
                .map(|(at, code)| {
                    base(at, least + f64::from(code - 1) * (most - least) / 254.0, false)
                })
                .collect()
        }
    }
}

fn genes(data: &Scratch, run: Run) -> Vec<Gene> {
    let source = run.text("--in").or(run.text("--db")).expect("features");
    let text = data.read(&source.trim_start_matches("../../").replace(".sqlite", ".gff3"));
    let Some(kind) = run.text("--feature") else {
        let gene = |it: Item| Gene { bases: (it.first..=it.last).collect(), is_minus: it.is_minus };
        return bed_items(&text).into_iter().map(gene).collect();
    };
    let mut genes = Vec::new();
    for row in rows(&text).iter().filter(|row| row.len() == 9) {
        if row[2] == kind {
            genes.push(Gene { bases: Vec::new(), is_minus: row[6] == "-" });
        }
        if row[2] == run.text("--subfeature").unwrap_or(kind) {
            genes.last_mut().expect("a parent").bases.extend(whole(row[3])..=whole(row[4]));
        }
    }
    genes
}

/// A file's text but for its program and its last `bins` columns of values, and those values.
fn taken_apart(text: &str, bins: usize) -> (Vec<String>, Matrix) {
    let lines = Vec::from_iter(text.lines().filter(|line| !line.starts_with("# Program ")));
    let (head, body) =
        lines.split_at(1 + lines.iter().take_while(|it| it.starts_with('#')).count());
    let (mut frame, mut values) =
        (Vec::from_iter(head.iter().map(|it| it.to_string())), Vec::new());
    for line in body {
        let fields = Vec::from_iter(line.split('\t').map(|it| if it == "." { "NA" } else { it }));
        let (names, cells) = fields.split_at(fields.len() - bins);
        frame.push(names.join("\t"));
        values.push(numbers(&cells.join(" ")));
    }
    (frame, values)
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn recorded_runs_differ_only_as_the_manual_lists() {
    let data = public("yeast");
    let names = data.stdout("ls expected/");
    assert_eq!(names.lines().count(), 17);
    data.stdout("mkdir links; for name in get_binned_data average_gene; do ln -s \"$(command -v agg-binned-data)\" links/$name.pl; done");
    for name in names.lines() {
        let folders = [format!("expected/{name}"), format!("ours/{name}")];
        let command = data.read(&format!("{}/cmd.txt", folders[0]));
        fs::create_dir_all(data.path(&folders[1])).expect("a folder");
        data.stdout(&format!(
            "cd {}; export HOME=$PWD BIOTOOLBOX=; ../../links/{command}",
            folders[1]
        ));
        let [recorded, written] =
            folders.each_ref().map(|it| data.stdout(&format!("ls -A {it} | grep -v cmd.txt")));
        assert_eq!(written, recorded, "{name}");

        let runs = [true, false].map(|has_faults| Run { command: &command, has_faults });
        let (genes, items) = (genes(&data, runs[0]), items(&data, runs[0]));
        let models = runs.map(|run| Vec::from_iter(genes.iter().map(|gene| run.row(gene, &items))));
        let bins = models[0][0].len();
        for file in recorded.lines() {
            let width =
                if file == "out.txt" { bins } else { usize::from(file.starts_with("out_sum")) };
            let [theirs, ours] = folders
                .each_ref()
                .map(|it| taken_apart(&data.read(&format!("{it}/{file}")), width));
            assert_eq!(ours.0, theirs.0, "{name}/{file}");
            for ((values, model), who) in
                [&theirs.1, &ours.1].into_iter().zip(&models).zip(["theirs", "ours"])
            {
                let context = format!("{name}/{file}, {who}");
                let mean = |bin: usize| {
                    Some(model.iter().filter_map(|row| row[bin]).sum::<f64>() / model.len() as f64)
                };
                match width {
                    0 => {}
                    1 => assert_close(
                        &values.concat(),
                        &Vec::from_iter((0..bins).map(mean)),
                        &context,
                    ),
                    _ => assert_matrices_close(values, model, &context),
                }
            }
            if name.starts_with("02") || name.starts_with("14") {
                assert_matrices_close(&ours.1, &theirs.1, name);
            }
        }
    }
}
