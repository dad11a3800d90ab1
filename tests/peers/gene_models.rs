//! The same genes from each of their formats, and deepTools' matrices of transcripts.

use crate::common::Scratch;
use crate::common::output::{Matrix, assert_close, assert_matrices_close, columns, matrix};
use crate::data::{deeptools_matrix, public, text};

/// `name start end strand blocks` of each transcript, sorted.
fn pieces(scratch: &Scratch, part: &str, file: &str) -> Vec<String> {
    let command = format!("agg-orient --feature transcript --subfeature {part} {file}");
    let mut rows = columns(&scratch.stdout(&command), &[3, 1, 2, 5, 9]);
    rows.sort();
    rows
}

/// GTF as GFF3, with each transcript after its pieces.
fn as_gff3(gtf: &str) -> String {
    let row = |line: &str| {
        let (columns, attributes) = line.rsplit_once('\t')?;
        let id = attributes.split("transcript_id \"").nth(1)?.split('"').next()?;
        let key = if columns.contains("\ttranscript\t") { "ID" } else { "Parent" };
        Some(format!("{columns}\t{key}={id}\n"))
    };
    gtf.lines().rev().filter_map(row).collect()
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn bed12_genepred_gtf_and_gff3_give_the_same_pieces() {
    let scratch = public("yeast");
    let gtf = text(&scratch, "ensGene.gtf");
    scratch.write("ensGene.gff3", as_gff3(&gtf));
    // The GTF has no CDS for its two targets of nonsense-mediated decay. The other files have one.
    let decayed = ["ENST00000382214", "ENST00000415942"];
    let mut coding_rows = gtf.lines().filter(|line| line.contains("\tCDS\t"));
    assert!(!coding_rows.any(|line| decayed.iter().any(|name| line.contains(name))));
    for part in ["exon", "cds", "5p_utr", "3p_utr"] {
        let mut expected = pieces(&scratch, part, "ensGene.bed");
        assert_eq!(pieces(&scratch, part, "ensGene.txt"), expected, "{part}");
        expected.retain(|row| part == "exon" || !decayed.iter().any(|name| row.starts_with(name)));
        assert!(expected.len() >= 5, "{part}");
        for file in ["ensGene.gtf", "ensGene.gff3"] {
            assert_eq!(pieces(&scratch, part, file), expected, "{part} of {file}");
        }
    }
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn a_bigbed_gives_the_features_of_its_bed() {
    let scratch = public("yeast");
    let items = bigtools::BigBedRead::open_file(scratch.path("sample1.bb")).expect("a bigBed");
    let items = items.get_interval_move("chrI", 0, u32::MAX).expect("chrI");
    let row =
        |item: bigtools::BedEntry| format!("chrI\t{}\t{}\t{}\n", item.start, item.end, item.rest);
    scratch.write("sample1.bed", items.map(|item| row(item.expect("an item"))).collect::<String>());
    assert_eq!(scratch.stdout("agg-orient sample1.bb"), scratch.stdout("agg-orient sample1.bed"));
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn the_fly_gtf_finds_its_chromosome_under_another_name() {
    let scratch = public("fly");
    // awk makes the same genes as BED, on the chromosome as the signal names it.
    scratch.stdout(
        r#"gzip -dc < genes.gtf.gz | awk '$3 == "gene" { print "chr" $1, $4 - 1, $5, $7 }' > genes.txt"#,
    );
    let profile = |genes| scratch.stdout(&format!("agg-profile --mean {genes} chrX.bw"));
    assert!(!profile("genes.txt").contains("NA"));
    assert_eq!(profile("genes.gtf.gz"), profile("genes.txt"));
}

fn ours_and_theirs(name: &str, options: &str) -> (Matrix, Matrix) {
    let scratch = public("deeptools");
    scratch.stdout(&format!(
        "agg-profile --feature transcript {options} --upstream 500 --downstream 300 --bin-size 10 \
         -m 100 --unscaled-5p 20 --unscaled-3p 50 --reduce mean --matrix rows test.gtf test1.bw.bw"
    ));
    (matrix(&scratch.read("rows")), deeptools_matrix(&scratch, &format!("expected/{name}.mat")))
}

/// Every cell is reproduced but the body of the transcript on minus, where deepTools rounds edges
/// from the left. There, the signal's bases give each tool's cells by that tool's rounding.
#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn deeptools_transcripts_differ_only_by_the_rounding_of_body_edges() {
    let scratch = public("deeptools");
    let mut bigwig =
        bigtools::BigWigRead::open_file(scratch.path("test1.bw.bw")).expect("a bigWig");
    let signal = bigwig.values("3R", 0, 1500).expect("its values");
    for (name, options, pieces) in [
        ("master_gtf", "", vec![(99, 1100)]),
        ("master_metagene", "--subfeature exon", vec![(99, 150), (499, 610), (1079, 1100)]),
    ] {
        let bases = pieces.into_iter().flat_map(|(start, end)| &signal[start..end]);
        let bases: Vec<_> = bases.rev().copied().collect();
        let scaled = &bases[20..bases.len() - 50];
        let body = |round: fn(usize) -> usize| -> Vec<_> {
            let bin =
                |bin: usize| &scaled[round(bin * scaled.len())..round((bin + 1) * scaled.len())];
            let mean = |bin: &[f32]| Some(f64::from(bin.iter().sum::<f32>()) / bin.len() as f64);
            (0..100).map(bin).map(mean).collect()
        };
        let (ours, mut theirs) = ours_and_theirs(name, options);
        let their_body: Vec<_> = theirs[1].splice(52..152, body(|edge| edge / 100)).collect();
        assert_close(&their_body, &body(|edge| edge.div_ceil(100)), name);
        assert_matrices_close(&ours, &theirs, name);
    }
}
