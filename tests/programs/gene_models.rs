//! GTF, GFF3 and genePred as their many writers make them, and choosing among their features.

use crate::common::output::{cells, columns};
use crate::common::{Outcome, Scratch};

/// Rows of `type start end strand attributes`, as GFF on chr1.
fn gff(rows: &str) -> String {
    let row = |line: &str| match line.splitn(5, ' ').collect::<Vec<_>>()[..] {
        [kind, start, end, strand, attributes] => {
            format!("chr1\tsrc\t{kind}\t{start}\t{end}\t.\t{strand}\t.\t{attributes}\n")
        }
        _ => format!("{line}\n"),
    };
    rows.lines().map(str::trim).map(row).collect()
}

fn run(options: &str, text: &str) -> Outcome {
    let scratch = Scratch::new();
    scratch.write("genes", text);
    scratch.write("list", "# wanted\nENSG1\nbee,7\nabsent\n");
    scratch.run(&format!("agg-orient {options} genes"))
}

/// `start end name strand blocks`
#[track_caller]
fn orient(options: &str, text: &str) -> Vec<String> {
    columns(&run(options, text).succeeds().stdout, &[1, 2, 3, 5, 9])
}

const GENES: &str = "gene 1 10 + ID=ENSG1.4;Name=a%3Bb;biotype=coding
    mRNA 1 10 + ID=t1;Parent=ENSG1.4
    mRNA 3 6 + ID=t2;Parent=ENSG1.4
    pseudogene 21 30 - ID=g2;Name=b;Alias=be,bee;biotype=dead
    gene 41 50 + ID=g3
    repeat_region 61 70 . ID=r";

#[test]
fn genes_are_the_default_and_types_can_be_chosen() {
    assert_eq!(orient("", &gff(GENES)), ["0 10 a;b + .", "20 30 b - .", "40 50 g3 + ."]);
    let chosen = orient("--feature PSEUDOGENE,repeat_region:src", &gff(GENES));
    assert_eq!(chosen, ["20 30 b - .", "60 70 r . ."]);
    run("--feature tRNA", &gff(GENES)).fails().mentions(&["tRNA", "mRNA", "repeat_region"]);
    run("--feature gene:other", &gff(GENES)).fails().mentions(&["gene:src"]);
}

#[test]
fn names_match_ids_without_versions_and_aliases() {
    let outcome = run("--names list", &gff(GENES)).succeeds().mentions(&["1 name", "absent"]);
    assert_eq!(columns(&outcome.stdout, &[3]), ["a;b", "b"]);
}

#[test]
fn attributes_filter_and_group() {
    let names = |options| columns(&run(options, &gff(GENES)).succeeds().stdout, &[3, 6, 7]);
    assert_eq!(names("--attribute biotype=dead,x"), ["b 2 genes"]);
    assert_eq!(names("--attribute biotype!=coding --attribute strand=+"), ["g3 3 genes"]);
    assert_eq!(names("--group-by biotype"), ["a;b 1 coding", "b 2 dead", "g3 3 NA"]);
    run("--attribute boitype!=dead", &gff(GENES)).fails().mentions(&["boitype"]);
    run("--attribute biotype=none", &gff(GENES)).fails().mentions(&["filters"]);
}

#[test]
fn transcripts_that_list_no_exons_are_measured_by_their_span() {
    let text = gff("gene 1 90 + ID=g\nmRNA 1 10 + ID=a;Parent=g\nmRNA 41 90 + ID=b;Parent=g");
    assert_eq!(orient("--longest-transcript", &text), ["40 90 g + ."]);
    assert_eq!(orient("--longest-transcript --feature mRNA", &text), ["40 90 b + ."]);
}

#[test]
fn features_without_the_subfeature_are_counted() {
    let text = gff(GENES) + &gff("CDS 43 48 + Parent=g3");
    let outcome = run("--subfeature cds", &text).succeeds().mentions(&["2 features", "cds"]);
    assert_eq!(columns(&outcome.stdout, &[1, 2, 3]), ["42 48 g3"]);
    run("--subfeature 5p_utr", &text).fails().mentions(&["5p_utr"]);
}

#[test]
fn genes_that_share_a_transcript_id_keep_their_own_pieces() {
    let text = gff(r#"CDS 1 9 + gene_id "a"; transcript_id "unknown_transcript_1";
        CDS 101 109 - gene_id "b"; transcript_id "unknown_transcript_1";
        CDS 21 29 + gene_id "a"; transcript_id "unknown_transcript_1";"#);
    assert_eq!(orient("--subfeature cds", &text), ["0 29 a + 0-9,20-29", "100 109 b - ."]);
}

#[test]
fn a_bare_word_is_the_id_of_a_gene_or_transcript() {
    let text = gff(r#"gene 1 30 + g1
        transcript 1 30 + g1.t1
        CDS 4 9 + transcript_id "g1.t1"; gene_id "g1";"#);
    assert_eq!(orient("", &text), ["0 30 g1 + ."]);
    assert_eq!(orient("--feature transcript --subfeature cds", &text), ["3 9 g1.t1 + ."]);
}

#[test]
fn a_pseudogene_under_a_gene_is_its_transcript() {
    let gtf = r#"gene 1 30 + gene_id "g";
        pseudogene 1 20 + gene_id "g"; transcript_id "t";"#;
    for text in [gtf, "gene 1 30 + ID=g\npseudogene 1 20 + ID=t;Parent=g"] {
        assert_eq!(orient("", &gff(text)), ["0 30 g + ."]);
        assert_eq!(orient("--feature transcript", &gff(text)), ["0 20 t + ."]);
    }
}

#[test]
fn distant_copies_of_a_gene_stay_apart() {
    let row = |start: u32, strand: char| {
        let end = start + 10;
        format!("A\tt\tchr1\t{strand}\t{start}\t{end}\t0\t0\t1\t{start},\t{end},\n")
    };
    let text = [row(0, '+'), row(100_010, '+'), row(200_021, '+'), row(5, '-')].concat();
    assert_eq!(orient("", &text), ["0 100020 A + .", "5 15 A - .", "200021 200031 A + ."]);
}

#[test]
fn genepred_with_no_cds_or_with_spaces_is_still_genepred() {
    let text = "t\tchr1\t-\t10\t50\t0\t0\t3\t10,30,45,\t20,40,50,\n";
    for text in [text.to_owned(), text.replace('\t', " ")] {
        assert_eq!(orient("--subfeature exon", &text), ["10 50 t - 0-10,20-30,35-40"]);
    }
}

#[test]
fn sequences_are_passed_over_even_between_joined_files() {
    let fasta = format!("##FASTA\n>chr1 a contig\n{}", "ACGTNacgt\n".repeat(40_000));
    let text = [gff("gene 1 10 + ID=a"), fasta.clone(), gff("gene 21 30 + ID=b"), fasta].concat();
    assert_eq!(orient("", &text), ["0 10 a + .", "20 30 b + ."]);
    run("", &(text.clone() + "chr1\tcut\n")).fails().points_at("genes", 80_007);

    let scratch = Scratch::with_tables(&[("sites.bed", "chr1 0 40")]);
    scratch.write("items.gff", text);
    assert_eq!(cells(&scratch.stdout("agg-bin -m 4 -a sites.bed items.gff")), ["1 0 1 0"]);
}

#[test]
fn damaged_models_are_refused() {
    run("", &gff(&GENES.replacen("gene 1", "gene x", 1))).fails().mentions(&["line 1", "'x'"]);
    run("", &gff("gene 1 9 + ID=a;Parent=b\ngene 1 9 + ID=b;Parent=a")).fails().mentions(&["loop"]);
    let bed = "chr1\t0\t50\ta\t0\t+\t0\t50\t0\t2\t10,20\t0,40\n";
    run("--subfeature exon", bed).fails().points_at("genes", 1).mentions(&["blocks"]);
}

#[test]
fn bed12_needs_no_thick_part_for_its_exons() {
    let bed = "chr1\t0\t50\ta\t0\t+\t.\t.\t0\t2\t10,10\t0,40\n";
    assert_eq!(orient("--subfeature exon", bed), ["0 50 a + 0-10,40-50"]);
}

#[test]
fn mrna_bins_need_a_cds() {
    let scratch = Scratch::with_tables(&[("a.bed", "chr1 0 50"), ("a.bg", "chr1 0 9 1.5")]);
    scratch.run("agg-bin --mrna-bins 1,2,1 -a a.bed a.bg").fails().mentions(&["--subfeature mrna"]);
    scratch.run("agg-bin --mrna-bins 1,2 -a a.bed a.bg").rejects_usage();
}
