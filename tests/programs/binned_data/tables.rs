//! Where the rows come from, and the files that they go to.

use super::{lines, result, run, world};
use crate::common::formats::gunzip;

#[test]
fn the_manuals_first_example_gives_a_table_beside_the_bed_file() {
    let scratch = world();
    scratch.stdout("cat genes.bed genes.bed | sed 3d > input.bed");
    run(&scratch, "--data scores.bw --in input.bed").succeeds().quietly();
    assert_eq!(
        lines(&scratch.read("input.txt"))[1..],
        [
            "chr1:200-220 down 6 6 6 . . 8 8 8 8 3",
            "chr1:100-120 up 2 2 2 2 2 4 4 4 4 4",
            "chr1:100-120.1 up 2 2 2 2 2 4 4 4 4 4"
        ]
    );
}

#[test]
fn the_manuals_second_example_rewrites_a_table() {
    let scratch = world();
    let table = "# kept\nChromosome\tStart\tStop\tNote\nchr1\t101\t120\ttwo words\n";
    scratch.write("input.txt", table);
    scratch.write("bad.bedgraph", "chr1\t0\t5\t1\nchr1\t5\t9\tx\n");
    let command = "--bins 20 --method max --ext 5 --extsize 100 --in input.txt --data";
    run(&scratch, &format!("{command} bad.bedgraph")).fails();
    assert_eq!(scratch.read("input.txt"), table);
    run(&scratch, &format!("{command} scores.bw")).succeeds().quietly();
    let text = scratch.read("input.txt");
    assert!(text.contains("\n# kept\n# Column5: name=scores:-500bp;bin_size=100bp;"), "{text}");
    let body = format!("{}{}", "2 ".repeat(10), "4 ".repeat(10));
    assert_eq!(lines(&text)[1], format!("chr1 101 120 two words . . . . 1 {body}8 . . . ."));
}

#[test]
fn the_manuals_third_example_finds_its_database_by_name() {
    let scratch = world();
    scratch.write(".biotoolbox.cfg", "[annotation]\nadaptor = memory\ndsn = store.gff3\n");
    let command = "--db annotation --feature gene --strand sense --method count --data reads.sam --out gene_profile --sum";
    run(&scratch, command).succeeds().quietly();
    assert_eq!(
        lines(&scratch.read("gene_profile.txt"))[1..],
        ["1 UP gene:lab 1 1 0 0 0 0 0 0 1 0", "7 DOWN gene:lab 0 0 0 0 0 0 0 0 0 0"]
    );
    let summary = lines(&scratch.read("gene_profile_summary.txt"));
    assert_eq!(
        summary[1..4],
        ["reads.sam:0% 50 0.5", "reads.sam:10% 150 0.5", "reads.sam:20% 250 0"]
    );
}

#[test]
fn comments_names_summary_and_groups() {
    let scratch = world();
    scratch.stdout("cp scores.bw K4.sorted.bw");
    run(&scratch, "-i genes.bed -o out -b 1 -x 1 -X 10 -r 1 -U -g -z K4.sorted.bw").succeeds();
    let common = "dataset=file:K4.sorted.bw;decimal_format=1;method=mean";
    let expected = format!(
        "# Database Parsed:genes.bed
# Column3: name=K4:-10bp;bin_size=10bp;{common};start=-10;stop=0;strand=all
# Column4: name=K4:0%;bin_size=100%;{common};start=0;stop=100;strand=all
# Column5: name=K4:0bp;bin_size=10bp;{common};start=0;stop=10;strand=all
Primary_ID\tName\tK4:-10bp\tK4:0%\tK4:0bp
chr1:200-220\tdown\t.\t6.7\t.
chr1:100-120\tup\t1.0\t3.0\t8.0
"
    );
    assert_eq!(gunzip(&scratch.read_bytes("out.txt.gz")).split_once('\n').unwrap().1, expected);
    assert_eq!(
        lines(&scratch.read("out_summary.txt")),
        ["Window Midpoint K4", "K4:-10bp -5 0.5", "K4:0% 500 4.85", "K4:0bp 1005 4"]
    );
    assert_eq!(
        lines(&scratch.read("out.col_groups.txt")),
        ["Name Dataset", "K4:-10bp K4", "K4:0% K4", "K4:0bp K4"]
    );
    run(&scratch, "-i genes.bed -o out.tsv -b 1 -x 1 -X 10 -m max scores.bw").succeeds();
    assert!(
        scratch.read("out.tsv").starts_with("Primary_ID")
            && scratch.read("out.tsv").contains("down\t\t8\t\n")
    );
    run(&scratch, "-i out.tsv scores.bw").fails().mentions(&["out.tsv", "--db"]);
    run(&scratch, "-i genes.bed -o fine -b 200 scores.bw").succeeds();
    assert!(scratch.read("fine.txt").contains("\tscores:0%\tscores:0.5%\tscores:1%\t"));
}

#[test]
fn the_old_program_has_its_own_layout_and_leaves_nulls_out_of_the_summary() {
    let scratch = world();
    run(&scratch, "./average_gene.pl --in genes.bed --out old --data scores.bw --bins 1 --ext 1 --extsize 10 --sum --log")
        .succeeds();
    let text = scratch.read("old.txt");
    let comment = "\n# Column_6 name=-10..0bp;bin_size=10bp;dataset=file:scores.bw;log2=1;method=mean;start=-10;stop=0;strand=all;value=score\n";
    assert!(text.contains("\n# Column_1 name=Start\n") && text.contains(comment), "{text}");
    assert_eq!(lines(&text)[0], "Chromosome Start End Name Score Strand -10..0bp 0..100% 0..10bp");
    assert!(lines(&text)[1].starts_with("chr1 201 220 down 0 - . "), "{text}");
    let summary = lines(&scratch.read("old_summed.txt"));
    assert_eq!(
        [&summary[0], &summary[1], &summary[3]],
        ["Window Midpoint old", "-10..0bp -5 1", "0..10bp 5 8"]
    );
    // log2 of the mean of (2 * 8 + 8 * 256 + 5 * 64) / 15 and (4 + 16) / 2.
    assert!(summary[2].starts_with("0..100% 50 6.4003"), "{summary:?}");
}

#[test]
fn a_summary_of_many_rows_is_trimmed() {
    let scratch = world();
    // 150 rows lose two at each end: the null and the 1, and both 8s.
    let places = [(500, 1), (90, 1), (100, 73), (110, 73), (120, 2)];
    scratch.write(
        "many.bed",
        places.map(|(at, rows)| format!("chr1\t{at}\t{}\n", at + 10).repeat(rows)).concat(),
    );
    run(&scratch, "-i many.bed -b 1 -U scores.bw").succeeds();
    assert_eq!(lines(&scratch.read("many_summary.txt"))[1], "scores:0% 500 3");
}

#[test]
fn an_earlier_output_takes_more_columns() {
    let scratch = world();
    for source in
        ["-i genes.bed", "-i store.gff3", "-d store.gff3 -f gene", "-i genes.bed --noparse"]
    {
        let both = result(&scratch, &format!("{source} -b 2 scores.bw reads.sam"));
        let whole = scratch.read("out.txt");
        result(&scratch, &format!("{source} -b 2 scores.bw"));
        run(&scratch, "-i out.txt -b 2 reads.sam").succeeds().quietly();
        assert_eq!(scratch.read("out.txt"), whole, "{source}");
        assert!(both.iter().any(|row| row.ends_with(" 6 7 0 0")), "{both:?}");
    }
}

#[test]
fn an_annotation_is_never_replaced() {
    let scratch = world();
    let before = scratch.read("genes.bed");
    run(&scratch, "-i genes.bed --noparse -b 2 scores.bw").succeeds();
    assert_eq!(scratch.read("genes.bed"), before);
    assert_eq!(
        lines(&scratch.read("genes.txt"))[..2],
        [
            "Chromosome Start0 End Name Score Strand scores:0% scores:50%",
            "chr1 200 220 down 0 - 6 7"
        ]
    );
    scratch.write_table("models.txt", "tx chr1 + 100 120 100 120 1 100, 120,");
    run(&scratch, "-i models.txt scores.bw").rejects_usage().mentions(&["also an input"]);
    assert_eq!(result(&scratch, "-i models.txt -b 2 scores.bw"), ["tx tx 2 4"]);
    assert!(result(&scratch, "-i models.txt --noparse -b 2 scores.bw")[0].ends_with("120, 2 4"));
}

#[test]
fn names_are_looked_up_and_may_be_given_a_strand() {
    let scratch = world();
    scratch.write_table("names.txt", "Name Strand\n down .\n high -\n nothing +\n UP;x +");
    let options = "-i names.txt -db store.gff3 -bins 2 -data scores.bw";
    let forced = ["down . 6 7", "high - 4 2", "nothing + . .", "UP;x + 2 4"];
    assert_eq!(result(&scratch, options), forced);
    assert_eq!(result(&scratch, &format!("./average_gene.pl {options}"))[1], "high - 2 4");
    for option in ["--force_strand", "--set_strand"] {
        assert_eq!(
            result(&scratch, &format!("./average_gene.pl {options} {option}"))[..2],
            ["down . 7 6", "high - 4 2"]
        );
    }
    run(&scratch, options).succeeds().points_at("names.txt", 4);
    scratch.write("loci.txt", "Coordinate\nchr1:201-220:-\nchr1:x\n");
    run(&scratch, "-i loci.txt scores.bw").fails().points_at("loci.txt", 3);
    scratch.write("loci.txt", "Coordinate\nchr1:201-220:-\n");
    assert_eq!(result(&scratch, "-i loci.txt -b 2 --long scores.bw"), ["chr1:201-220:- 6 7"]);
    scratch.write("server.txt", "# Database mysql://127.0.0.1:1/genes\nName\nUP\n");
    run(&scratch, "-i server.txt scores.bw").rejects_usage().mentions(&["--db"]);
}

#[test]
fn subfeatures_are_joined_and_rows_without_any_stay() {
    let scratch = world();
    for source in ["-i store.gff3", "-d store.gff3"] {
        for (option, cells) in [
            ("--exons", "12 16 24"),
            ("-u exon", "12 16 24"),
            ("-u cds", "6 8 12"),
            ("-u 5p_utr", "2 2 2"),
            ("-u 3p_utr", "4 8 8"),
        ] {
            let found =
                result(&scratch, &format!("{source} -f gene {option} -b 2 -m sum scores.bw"));
            assert!(
                found[0].ends_with(&format!(" {cells}")) && found[1].ends_with(" 0 . ."),
                "{option}: {found:?}"
            );
        }
    }
    assert_eq!(
        result(&scratch, "-i store.gff3 -f mRNA,tRNA -b 1 scores.bw"),
        ["t1 t1 3", "r1 r1 1"]
    );
}

#[test]
fn the_configuration_gives_aliases_and_the_old_programs_exclusions() {
    let scratch = world();
    let names = |command: &str| {
        let found = result(&scratch, &format!("{command} --db store.gff3 --data scores.bw"));
        Vec::from_iter(found.iter().map(|row| row.split(' ').nth(1).unwrap())).join(" ")
    };
    assert_eq!(names("./average_gene.pl --feature orf"), "UP");
    assert_eq!(names("./average_gene.pl --feature rna"), "r1");
    scratch.write(
        "own.cfg",
        "# mine\n[features]\nall = gene, tRNA\n[exclude_tags]\nAlias = x, high\n",
    );
    assert_eq!(names("BIOTOOLBOX=own.cfg ./average_gene.pl --feature all"), "DOWN r1");
    assert_eq!(names("BIOTOOLBOX=own.cfg ./get_binned_data.pl --feature all"), "UP DOWN r1");
    scratch.write(".biotoolbox.cfg", "[features]\nall gene\n");
    run(&scratch, "-i genes.bed scores.bw").fails().points_at("biotoolbox.cfg", 2);
}
