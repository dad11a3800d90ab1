//! An option does what its name says, or the run says that it does not.

use crate::common::output::{assert_same_text, cells, columns, values};
use crate::common::{Scratch, table};

/// Each of the bases 0 to 399 of `c` has its own position as its value.
fn ruler() -> Scratch {
    let scratch = Scratch::new();
    let rows: String = (0..400).map(|base| format!("c\t{base}\t{}\t{base}\n", base + 1)).collect();
    scratch.write("ruler.bg", rows);
    scratch
}

/// The reduced cells of each feature, in the order of the annotation.
fn reduced(scratch: &Scratch, orienting: &str, binning: &str, reducing: &str) -> Vec<String> {
    let command = format!("agg-orient {orienting} | agg-bin {binning} | agg-reduce {reducing}");
    cells(&scratch.stdout(&command))
}

#[test]
fn a_length_may_have_a_unit() {
    let scratch = ruler();
    scratch.write_table("genes.bed", "c 100 200 a 0 +");
    for (length, bases) in [
        ("50bp", "50"),
        ("2k", "2000"),
        ("2kb", "2000"),
        ("'2 Kbp'", "2000"),
        ("1.001kb", "1001"),
        ("1.500kb", "1500"),
        (".25kb", "250"),
        ("1Mb", "1000000"),
        ("1e3", "1000"),
        ("1,000bp", "1000"),
    ] {
        let profile = format!("agg-profile -r {length} -n 1 --full genes.bed ruler.bg");
        assert_eq!(columns(&scratch.stdout(&profile), &[6])[2], bases, "{length}");
    }
    for length in ["1.0005kb", "1,5kb", "0.5bp", "kb", "2cm", "-1kb", "2000Gb", "1..5k", "infkb"] {
        let outcome = scratch.run(&format!("agg-profile -r {length} genes.bed ruler.bg"));
        outcome.rejects_usage().mentions(&["--radius", "1.5kb"]);
    }
    scratch.run("agg-profile -n 1k genes.bed ruler.bg").rejects_usage();
    scratch.run("agg-orient --min-length 0.2kb genes.bed").fails().mentions(&["200 bases"]);

    scratch.write_table("tags.bed", "c 210 211 x 0 +");
    let shifted = reduced(&scratch, "genes.bed", "-m 2 --shift=-0.1kb tags.bed", "");
    assert_eq!(shifted, ["1 0"]);
}

#[test]
fn a_bin_of_no_width_stays_in_its_own_zone() {
    let scratch = ruler();
    scratch.write_table("genes.bed", "c 100 104 a 0 +\nc 100 104 b 0 -");
    let bins = |options: &str| reduced(&scratch, "genes.bed", &format!("{options} ruler.bg"), "");
    assert_eq!(
        bins("-r 2 -n 4"),
        ["98 98 99 99 100 100 101 101", "105 105 104 104 103 103 102 102"]
    );
    assert_eq!(
        bins("-m 8 -n 1 --scale-flanks"),
        ["99 100 100 101 101 102 102 103 103 104", "104 103 103 102 102 101 101 100 100 99"]
    );
    assert_eq!(
        bins("-r 1 -n 2 -m 1 --unscaled-3p 1"),
        ["99 99 101 103 103 104 104", "104 104 102 100 100 99 99"]
    );

    scratch.stdout("head -n 1 genes.bed > a.bed");
    scratch.stdout("agg-binned-data --in a.bed --data ruler.bg --bins 16 --ext 1 --out out.txt");
    let written = scratch.read("out.txt");
    let row: Vec<_> = written.lines().last().unwrap().split('\t').collect();
    assert_eq!(row[row.len() - 18..][..2], ["99", "100"]);
}

/// A genome with a spike-in, in which `X` and `chrX` are two chromosomes.
fn spike_in() -> Scratch {
    Scratch::with_tables(&[
        ("genes.bed", "X 100 200 fly 0 +\nchrX 100 200 mouse 0 +"),
        ("mouse.bed", "chrX 100 200 mouse 0 +"),
        ("both.bg", "X 0 900 3\nchrX 0 900 5"),
        ("mouse.bg", "chrX 0 900 7"),
        ("fly.mask", "X 0 900"),
    ])
}

#[test]
fn a_mask_keeps_to_the_chromosome_of_its_exact_name() {
    let scratch = spike_in();
    let masked = |genes, options| reduced(&scratch, genes, options, "");
    assert_eq!(masked("genes.bed", "-m 1 --mask fly.mask both.bg"), ["NA", "5"]);
    assert_eq!(
        masked("genes.bed", "-m 1 -r 10 -n 1 --avoid fly.mask both.bg"),
        ["NA 3 NA", "5 5 5"]
    );
    assert_eq!(masked("mouse.bed", "-m 1 --mask fly.mask both.bg"), ["5"]);
    assert_eq!(masked("--shard 2/2 genes.bed", "-m 1 --mask fly.mask both.bg"), ["5"]);
    // Where nothing has the exact name, another spelling still serves.
    assert_eq!(masked("mouse.bed", "-m 1 --mask fly.mask mouse.bg"), ["NA"]);

    scratch.write_table("two.mask", "X 0 900\nchrX 0 150");
    let outcome = scratch.run("agg-profile -m 2 --mask two.mask mouse.bed mouse.bg").succeeds();
    assert_eq!(values(&outcome.mentions(&["only 'chrX' masks"]).stdout), "NA 7");
    scratch.write_table("either.mask", "x 0 900");
    let outcome = scratch.run("agg-profile -m 1 --mask either.mask genes.bed both.bg");
    outcome.fails().mentions(&["'x' in either.mask could be either"]);
}

#[test]
fn an_exact_name_late_in_a_text_signal_still_wins() {
    let scratch = spike_in();
    // The filler is longer than what is read ahead for chromosome names.
    let filler = format!("# {}\n", "-".repeat(1000)).repeat(20_000);
    let filled = format!("{}{filler}X\t0\t900\t3\n", "chrX\t0\t900\t5\n".repeat(100));
    scratch.write("late.bg", filled);
    let options = "-m 1 --mask fly.mask";
    let fused = scratch.stdout(&format!("agg-profile {options} mouse.bed late.bg"));
    assert_eq!(values(&fused), "5");
    let piped = scratch.run(&format!("agg-bin -a mouse.bed {options} late.bg"));
    piped.fails().mentions(&["--unsorted"]);
}

#[test]
fn pooled_files_keep_exact_names_apart() {
    let scratch = spike_in();
    scratch.write_table("fly.bg", "X 0 900 20");
    let pooled = |files: &str| reduced(&scratch, "genes.bed", &format!("-m 1 {files}"), "");
    assert_eq!(pooled("p=mouse.bg p=both.bg"), ["3", "6"]);
    // The medians of 20 and 3, and of 7 and 5.
    assert_eq!(pooled("p=fly.bg p=mouse.bg p=both.bg"), ["11.5", "6"]);
}

#[test]
fn two_spellings_that_share_one_signal_are_noted() {
    let outcome = spike_in().run("agg-profile -m 1 genes.bed mouse.bg").succeeds();
    outcome.mentions(&["both 'X' and 'chrX' take their signal from 'chrX'"]);
}

#[test]
fn a_null_shift_stays_on_the_chromosome_of_its_exact_name() {
    let scratch = spike_in();
    scratch.write_table("long.bg", "X 0 900000 3\nchrX 0 900 5");
    // A shift along X's length would put the gene beyond every record of chrX.
    let outcome = scratch.run("agg-profile -m 1 --null 19 mouse.bed long.bg").succeeds().quietly();
    assert_eq!(columns(&outcome.stdout, &[12]), ["null_center", "5"]);
}

#[test]
fn avoid_spares_the_gene_around_a_cds() {
    let scratch = ruler();
    // The neighbour starts within the 3' UTR, and the host holds everything in an intron.
    let own = "c 100 200 own 0 + 120 180 0 1 100, 0,";
    let isoform = "c 105 185 isoform 0 + 120 120 0 1 80, 0,";
    let neighbour = "c 190 260 neighbour 0 - 190 190 0 1 70, 0,";
    let host = "c 0 400 host 0 + 0 0 0 2 10,10, 0,390,";
    for (genes, expected) in [
        (vec![own], "10 10 10 60 10 10 10"),
        (vec![own, isoform, neighbour], "10 10 10 60 10 NA NA"),
        (vec![own, host], "NA 10 10 60 10 10 NA"),
    ] {
        scratch.write_table("genes.bed", &genes.join("\n"));
        let binning = "-m 1 -r 30 -n 3 --avoid genes.bed ruler.bg";
        let bases = reduced(&scratch, "--subfeature cds genes.bed", binning, "--method bases");
        assert_eq!(bases, [expected], "{genes:?}");
    }
}

#[test]
fn avoid_spares_the_gene_around_a_transcript_but_not_around_a_stranger() {
    let scratch = ruler();
    let genes = "
        c . gene 101 200 . - . ID=g;Name=g
        c . mRNA 121 180 . - . ID=t;Parent=g
        c . exon 121 180 . - . Parent=t
        c . gene 201 300 . - . ID=h;Name=h";
    scratch.write_table("genes.gff", genes);
    scratch.write_table("site.bed", "c 120 180 site 0 -");
    let bases = |features| {
        let binning = "-m 1 -r 30 -n 3 --avoid genes.gff ruler.bg";
        reduced(&scratch, features, binning, "--method bases")
    };
    assert_eq!(bases("--feature mRNA genes.gff"), ["NA 10 10 60 10 10 10"]);
    assert_eq!(bases("site.bed"), ["NA NA NA 60 NA NA 10"]);
}

const HOST_GENE: &str = "
    c . gene 101 300 . + . ID=g;Name=host
    c . mRNA 161 200 . + . ID=t;Parent=g
    c . exon 161 200 . + . Parent=t
    c . CDS  171 190 . + 0 ID=p;Parent=t";

#[test]
fn avoid_finds_the_gene_of_a_cds_row_or_says_that_it_cannot() {
    let scratch = ruler();
    scratch.write_table("genes.gff", HOST_GENE);
    let profile = "agg-profile -m 1 -r 20 -n 2 --reduce bases --feature CDS genes.gff ruler.bg";
    let outcome = scratch.run(&format!("{profile} --avoid genes.gff")).succeeds();
    assert_eq!(values(&outcome.stdout), "10 10 20 10 10");
    let piped = scratch.run(&format!("cat genes.gff | {profile} --avoid -"));
    piped.succeeds().mentions(&["read only once"]);
}

#[test]
fn avoid_does_not_take_a_nested_neighbour_for_the_gene() {
    let scratch = ruler();
    scratch.write_table("genes.gff", &format!("{HOST_GENE}\nc . gene 151 210 . + . ID=nested"));
    let binning = "-m 1 -r 20 -n 2 --avoid genes.gff ruler.bg";
    let bases = reduced(&scratch, "--feature mRNA genes.gff", binning, "--method bases");
    assert_eq!(bases, ["10 NA 40 NA 10"]);
    let outcome = scratch.run(&format!("agg-profile --feature CDS genes.gff {binning}"));
    outcome.succeeds().mentions(&["could be the gene", "'p'"]);
}

#[test]
fn avoid_spares_the_gene_that_starts_or_ends_at_an_unnamed_site() {
    let scratch = ruler();
    scratch.write_table("genes.gff", HOST_GENE);
    scratch.write_table("genes.bed", "c 100 300 host 0 +");
    let profile = |site: &str, avoided: &str| {
        scratch.write_table("site.bed", site);
        let options = "-m 1 -r 10 -n 1 --reduce bases site.bed ruler.bg";
        scratch.run(&format!("agg-profile {options} --avoid {avoided}")).succeeds()
    };
    for (start, avoided) in [(100, "gff"), (299, "gff"), (160, "gff"), (199, "gff"), (100, "bed")] {
        let site = format!("c {start} {} . 0 +", start + 1);
        let outcome = profile(&site, &format!("genes.{avoided}")).quietly();
        assert_eq!(values(&outcome.stdout), "10 1 10", "{site}");
    }
    assert_eq!(values(&profile("c 100 101 . 0 -", "genes.gff").quietly().stdout), "NA 1 10");
    let inner = profile("c 130 131 . 0 +", "genes.gff").mentions(&["c:130-131", "own gene"]);
    assert_eq!(values(&inner.stdout), "NA 1 NA");
}

const READS: &str = "
    @SQ SN:c LN:1000
    a 0  c 111 5  10M * 0 0 * *
    b 16 c 115 60 10M * 0 0 * *
    c 0  c 611 60 10M * 0 0 * *";

fn two_genes() -> Scratch {
    Scratch::with_tables(&[
        ("genes.bed", "c 100 200 a 0 +\nc 600 700 b 0 +"),
        ("reads.sam", READS),
        ("chip.bg", "c 100 150 2\nc 150 160 8\nc 600 700 4"),
        ("probes.sgr", "c 110 1\nc 610 2"),
        ("tags.bed", "c 110 120 x 0 +\nc 610 620 y 0 -"),
    ])
}

#[test]
fn a_setting_that_is_meaningless_for_a_track_is_noted_in_the_pipe_too() {
    let scratch = two_genes();
    for (binning, reducing, note) in [
        ("reads.sam", "METHOD count", "--value count"),
        ("--value coverage tags.bed", "METHOD count", "runs of equal depth"),
        ("chip.bg reads.sam", "METHOD count", "track 'reads'"),
        ("reads.sam", "METHOD bases", "--missing skip"),
        ("--missing zero chip.bg", "METHOD count", "--missing skip"),
        ("reads.sam", "METHOD mean --weight probes", "--weight probes"),
        ("reads.sam", "METHOD mean --log2", "which a depth is not"),
        ("chip.bg tags.bed", "METHOD max", "track 'tags'"),
        ("--scale 2 chip.bg", "METHOD bases", "--scale has no effect"),
        ("--normalize rpm --missing skip reads.sam", "METHOD bases", "--normalize has no effect"),
    ] {
        let [fused, piped] = ["--reduce", "--method"].map(|name| reducing.replace("METHOD", name));
        for command in [
            format!("agg-profile -m 1 {fused} genes.bed {binning}"),
            format!("agg-bin -m 1 -a genes.bed {binning} | sort -r | agg-reduce {piped}"),
        ] {
            let outcome = scratch.run(&command).succeeds().mentions(&[note]);
            outcome.require(outcome.stderr.lines().count() == 1, "one note");
        }
    }
    for options in ["--reduce count genes.bed chip.bg", "--reduce mean genes.bed reads.sam"] {
        scratch.run(&format!("agg-profile -m 1 {options}")).succeeds().quietly();
    }
}

#[test]
fn normalizing_scores_points_to_scale() {
    let outcome = two_genes().run("agg-profile --normalize rpm genes.bed chip.bg");
    outcome.rejects_usage().mentions(&["--scale"]);
}

#[test]
fn a_header_says_what_each_track_holds_and_what_the_anchor_is() {
    let scratch = two_genes();
    let signals = "--scale 1,1,0.5 reads.sam tags.bed 'day 1=chip.bg'";
    let piped = scratch.stdout(&format!(
        "agg-orient --anchor center genes.bed | agg-bin -r 50 -n 1 {signals} |
         agg-reduce --method max"
    ));
    let expected = "##agg version=1 stream=bins upstream=50 upstream-bins=1 downstream=50 \
        downstream-bins=1 anchor=center reduce=max holds:reads=depth unit:reads=reads \
        missing:reads=zero holds:tags=count unit:tags=items holds:day%201=score \
        scale:day%201=0.5";
    assert!(piped.starts_with(&table(expected)), "{piped}");
    scratch.stdout(&format!(
        "agg-profile --anchor center -r 50 -n 1 --reduce max --matrix m genes.bed {signals}"
    ));
    assert_same_text(&scratch.read("m"), &piped, "the matrix");
}

#[test]
fn unsharded_streams_of_different_analyses_still_join() {
    let scratch = two_genes();
    scratch.stdout("agg-profile -m 1 --reduce max --matrix a genes.bed x=chip.bg");
    scratch.stdout("agg-profile -m 1 --value count --matrix b genes.bed x=reads.sam");
    // The maxima are 8 and 4, and the counts 2 and 1.
    let joined = scratch.run("cat a b | agg-summarize --method sum").succeeds().quietly();
    assert_eq!(values(&joined.stdout), "15");
}

/// Makes the two shards of `two_genes` with these arguments, and gathers them.
fn gather(first: &str, second: &str) -> String {
    let shard = |number, arguments| {
        format!("agg-profile -m 1 --shard {number}/2 --matrix {number} genes.bed {arguments}")
    };
    format!("{} && {} && sort 1 2 | agg-summarize", shard(1, first), shard(2, second))
}

#[test]
fn shards_that_differ_in_an_option_are_refused() {
    let scratch = two_genes();
    scratch.write_table("a.mask", "c 0 105");
    scratch.write_table("b.mask", "c 0 106");
    for (signal, options) in [
        ("chip.bg", "--reduce=mean --weight=probes --log2 --smooth --rescale=mean --skip-zeros"),
        ("chip.bg", "--min-value=1 --max-value=9 --min-mean=1 --max-missing=50"),
        ("chip.bg", "--missing=zero --assign=midpoint --scale=2 --mask=a.mask --avoid=a.mask"),
        ("probes.sgr", "--probe-width=5 --one-based"),
        ("reads.sam", "--min-mapq=9 --exclude-flags=16 --shift=1 --extend=20 --missing=skip"),
        ("reads.sam", "--value=count --strand=sense --min-fragment=5 --max-fragment=50"),
        ("--strand=sense reads.sam", "--library=reverse"),
        ("--value=score tags.bed", "--score-column=5"),
        ("--mask=a.mask chip.bg", "--mask=b.mask"),
        ("--plus=x=chip.bg --minus=chip.bg", "--negate-minus"),
    ] {
        for option in options.split(' ') {
            let outcome = scratch.run(&gather(signal, &format!("{option} {signal}"))).fails();
            let name = option[2..].split('=').next().unwrap().replace("reduce", "method");
            outcome.prints_nothing().mentions(&["shard 2 of 2", "different options", &name]);
        }
    }
    for (first, second) in [
        ("--mask a.mask chip.bg", "--mask b.mask chip.bg"),
        ("x=chip.bg", "x=chip.bg x=chip.bg"),
        ("x=chip.bg", "--signal-format sgr x=chip.bg"),
    ] {
        scratch.run(&gather(first, second)).fails().mentions(&["different options of agg-bin"]);
    }
}

#[test]
fn shards_may_differ_in_what_changes_no_number() {
    let scratch = two_genes();
    scratch.write_table("a.mask", "c 0 105");
    scratch.stdout("mkdir node; cp chip.bg node; cp a.mask node/copy.bed");
    let other = "-t 3 --unsorted --signal-format bedgraph --reduce median --missing skip --scale 1 \
        --mask node/copy.bed node/chip.bg";
    let outcome = scratch.run(&gather("--mask a.mask chip.bg", other)).succeeds().quietly();
    assert_eq!(values(&outcome.stdout), "3");
}

#[test]
fn every_pass_of_agg_reduce_over_a_shard_is_recorded() {
    let scratch = two_genes();
    let each = "agg-orient --shard $i/2 genes.bed | agg-bin -m 1";
    scratch.stdout(&format!("for i in 1 2; do {each} tags.bed > b$i; agg-reduce b$i > r$i; done"));
    for joined in ["cat b1 r2", "agg-reduce r1 | cat - r2"] {
        scratch.run(&format!("{joined} | agg-summarize")).succeeds().quietly();
    }
    for joined in ["agg-reduce --smooth r1 | cat - r2", "agg-reduce --smooth b1 | cat - b2"] {
        let outcome = scratch.run(&format!("{joined} | agg-summarize"));
        outcome.fails().mentions(&["options of agg-reduce", "smooth"]);
    }
}

#[test]
fn shards_that_record_no_options_still_join() {
    let scratch = two_genes();
    for number in 1..=2 {
        let stream = scratch.stdout(&format!(
            "agg-orient --shard {number}/2 genes.bed | agg-bin -m 1 chip.bg | tee new{number}"
        ));
        let older = stream.replace("\tholds:chip=score", "");
        let (start, rest) = older.split_once("\tagg-bin=").unwrap();
        let rest = rest.split_once('\n').unwrap().1;
        scratch.write(&format!("old{number}"), format!("{start}\n{rest}"));
    }
    let gather = |first: &str, second: &str| {
        scratch.run(&format!("{{ agg-reduce {first}; agg-reduce {second}; }} | agg-summarize"))
    };
    assert_eq!(values(&gather("old1", "old2").succeeds().quietly().stdout), "3");
    gather("old1", "--method max old2").fails().mentions(&["method=max"]);
    gather("old1", "new2").succeeds().mentions(&["earlier release"]);
}

#[test]
fn a_shard_that_was_reduced_without_a_record_is_noted() {
    let scratch = two_genes();
    let each = "agg-orient --shard $i/2 genes.bed | agg-bin -m 1 chip.bg | agg-reduce";
    scratch.stdout(&format!("for i in 1 2; do {each} > r$i; done"));
    let older = scratch.read("r1").replace("\tagg-reduce=default", "");
    scratch.write("r1", older.replace("\treduce=median", ""));
    scratch.run("cat r1 r2 | agg-summarize").succeeds().mentions(&["earlier release"]);
}

#[test]
fn a_deeptools_matrix_of_shards_has_the_unsharded_order() {
    let scratch = two_genes();
    scratch.write_table("late.bg", "c 100 200 1\nc 600 700 9");
    let options = "-r 10 -n 1 --min-value 2 genes.bed late.bg chip.bg";
    let each = format!("agg-profile --shard $i/2 --matrix - {options}");
    let convert = "agg-convert --to deeptools | gzip -dc";
    let matrix = scratch.stdout(&format!("for i in 1 2; do {each}; done | {convert}"));
    let (header, rows) = matrix.split_once('\n').unwrap();
    assert!(header.contains(r#"["late","chip"]"#), "{header}");
    assert_eq!(columns(rows, &[3, 7, 9]), ["a nan 2", "b 9 4"]);
}

#[test]
fn a_heatmap_is_sorted_by_spliced_length() {
    let scratch = ruler();
    // The spans are 300, 100 and 50 bases, and the exons 20, 100 and 40.
    let genes = "
        c 0   300 short  0 + 0   0   0 2 10,10, 0,290,
        c 0   100 long   0 + 0   0   0 1 100,   0,
        c 120 170 middle 0 + 120 120 0 2 20,20, 0,30,
        c 380 390 apart  0 + 380 380 0 1 10,    0,";
    scratch.write_table("my genes.bed", genes);
    let options = "--subfeature exon -m 1 'my genes.bed' ruler.bg";
    for rows in [
        format!("agg-profile --matrix - -o profile {options}"),
        format!("agg-profile --matrix - -o profile {options} | sort -r"),
        format!("for i in 1 2 3; do agg-profile --shard $i/3 --matrix - {options}; done"),
    ] {
        scratch.stdout(&format!("{rows} | agg-plot --sort length --kmeans 2 --clusters order"));
        assert_eq!(columns(&scratch.read("order"), &[3]), ["apart", "long", "middle", "short"]);
    }
    let rows = format!("agg-profile --matrix - -o profile {options}");
    let plot = "agg-plot --sort length -o plot.svg";
    let there_and_back =
        |layout| format!("agg-convert --to {layout} | agg-convert --from {layout}");
    scratch.run(&format!("{rows} | {} | {plot}", there_and_back("long"))).succeeds().quietly();
    let outcome = scratch.run(&format!("{rows} | {} | {plot}", there_and_back("deeptools")));
    outcome.succeeds().mentions(&["uses their spans"]);
    let shards =
        format!("for i in 1 2 3 4; do agg-profile --shard $i/4 --matrix - {options}; done");
    let outcome = scratch.run(&format!("{shards} | agg-convert --to long"));
    outcome.succeeds().mentions(&["spliced feature", "lost"]);

    let unlisted = "sed '1s/spliced:.*/spliced=unlisted/' | agg-plot --sort length";
    let outcome = scratch.run(&format!("agg-profile --matrix - -o profile {options} | {unlisted}"));
    outcome.fails().mentions(&["too many spliced features"]);
}

#[test]
fn usage_errors_come_before_the_records_are_read() {
    let scratch = two_genes();
    let rows: String = (0..500).map(|base| format!("c\t{base}\t{}\t1\n", base + 1)).collect();
    scratch.write("bad.bg", rows + "c\t600\t700\toops\n");
    scratch.run("agg-profile genes.bed bad.bg").fails().mentions(&["oops"]);
    for (options, problem) in [
        ("-n 1000 --null 1000000", "lower --null"),
        ("-n 500 --null 1000000 --group-by name", "lower --null"),
        ("--plot a.svg --width 12", "--width of"),
        ("--plot a.svg --height 12", "--height of"),
        ("--plot a.svg --width 35 --group-by name --panels group", "--width of"),
        ("--plot a.png --width 2000 --dpi 2400", "megapixels"),
        ("--min-value 3 --max-value 2", "--max-value"),
    ] {
        let outcome = scratch.run(&format!("agg-profile {options} genes.bed bad.bg"));
        outcome.rejects_usage().mentions(&[problem]);
    }

    scratch.stdout("agg-profile -m 1 --matrix rows genes.bed chip.bg; echo oops >> rows");
    scratch.run("agg-plot rows").fails().mentions(&["oops"]);
    for options in [
        "--anchor-label TSS",
        "--panels one",
        "--width 12 -o a.svg",
        "--width 2000 --height 2000 -o a.png",
    ] {
        scratch.run(&format!("agg-plot {options} rows")).rejects_usage();
    }
}

#[test]
fn wide_numbers_on_the_axis_do_not_cost_the_table() {
    let scratch = two_genes();
    let options = "-m 2 --scale 1000 --plot a.svg --width 29 genes.bed chip.bg";
    let outcome = scratch.run(&format!("agg-profile {options}")).succeeds();
    assert_eq!(values(&outcome.mentions(&["drawn at that size"]).stdout), "3000 6000");
    assert!(scratch.read("a.svg").contains("<svg"));
}
