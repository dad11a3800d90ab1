//! Seeded random gene models, written in every format, against a model that knows only bases.

use std::collections::BTreeSet;
use std::fmt::Write;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::common::Scratch;
use crate::common::output::{assert_matrices_close, columns, matrix};
use crate::properties::check;

const LENGTH: i64 = 160;
const PARTS: [&str; 4] = ["exon", "cds", "5p_utr", "3p_utr"];

/// Ascending bases.
#[derive(Clone, Debug)]
struct Transcript {
    name: String,
    gene: String,
    strand: char,
    exons: Vec<i64>,
    coding: Vec<i64>,
}

impl Transcript {
    fn oriented(&self, bases: &[i64]) -> Vec<i64> {
        if self.strand == '-' { bases.iter().rev().copied().collect() } else { bases.to_vec() }
    }

    /// From 5' to 3'.
    fn bases(&self, part: &str) -> Vec<i64> {
        let bases = self.oriented(&self.exons).into_iter();
        let is_untranslated = |base: &i64| !self.coding.contains(base);
        match part {
            "exon" => bases.collect(),
            _ if self.coding.is_empty() => Vec::new(),
            "cds" => self.oriented(&self.coding),
            "5p_utr" => bases.take_while(is_untranslated).collect(),
            _ => bases.skip(self.bases("5p_utr").len() + self.coding.len()).collect(),
        }
    }

    fn mirrored(&self) -> Self {
        let flip = |bases: &[i64]| bases.iter().rev().map(|base| LENGTH - 1 - base).collect();
        let strand = if self.strand == '-' { '+' } else { '-' };
        Self { strand, exons: flip(&self.exons), coding: flip(&self.coding), ..self.clone() }
    }

    fn thick(&self) -> (i64, i64) {
        let end = extent(&self.exons).1;
        if self.coding.is_empty() { (end, end) } else { extent(&self.coding) }
    }

    fn list(&self, number: impl Fn(&(i64, i64)) -> i64) -> String {
        runs(&self.exons).iter().map(|run| number(run).to_string() + ",").collect()
    }

    fn bed(&self) -> String {
        let (Self { name, strand, .. }, (start, end), (from, to)) =
            (self, extent(&self.exons), self.thick());
        let (sizes, starts) = (self.list(|run| run.1 - run.0), self.list(|run| run.0 - start));
        let blocks = format!("{}\t{sizes}\t{starts}", runs(&self.exons).len());
        format!("chr1\t{start}\t{end}\t{name}\t0\t{strand}\t{from}\t{to}\t0\t{blocks}\n")
    }

    fn genepred(&self) -> String {
        let (Self { name, strand, .. }, (start, end), (from, to)) =
            (self, extent(&self.exons), self.thick());
        let (starts, ends) = (self.list(|run| run.0), self.list(|run| run.1));
        let exons = format!("{}\t{starts}\t{ends}", runs(&self.exons).len());
        format!("{name}\tchr1\t{strand}\t{start}\t{end}\t{from}\t{to}\t{exons}")
    }

    fn gff(&self, kind: &str, pieces: &[(i64, i64)], attributes: &str) -> Vec<String> {
        let row = |(start, end): &(i64, i64)| {
            format!("chr1\tx\t{kind}\t{}\t{end}\t.\t{}\t.\t{attributes}\n", start + 1, self.strand)
        };
        pieces.iter().map(row).collect()
    }
}

fn runs(bases: &[i64]) -> Vec<(i64, i64)> {
    let sorted: Vec<_> = bases.iter().copied().collect::<BTreeSet<_>>().into_iter().collect();
    sorted.chunk_by(|base, next| base + 1 == *next).map(extent).collect()
}

fn extent(ascending: &[i64]) -> (i64, i64) {
    (ascending[0], ascending[ascending.len() - 1] + 1)
}

fn genes_of(transcripts: &[Transcript]) -> impl Iterator<Item = &[Transcript]> {
    transcripts.chunk_by(|one, next| one.gene == next.gene)
}

/// The first transcript always has all three parts, so that no answer is empty.
fn transcripts() -> impl Strategy<Value = Vec<Transcript>> {
    let isoform = (vec((1..12i64, 1..12i64), 1..5), proptest::option::of(any::<[Index; 2]>()));
    vec((any::<bool>(), 20..40i64, vec(isoform, 1..4)), 1..5).prop_map(|genes| {
        let (name, gene) = ("t".to_owned(), "g".to_owned());
        let (exons, coding) = (vec![50, 51, 52, 60, 61], vec![52, 60]);
        let mut all = vec![Transcript { name, gene, strand: '-', exons, coding }];
        for (number, (is_minus, start, isoforms)) in genes.into_iter().enumerate() {
            for (steps, ends) in isoforms {
                let (mut at, mut exons) = (start, Vec::new());
                for (gap, size) in steps {
                    exons.extend(at + gap..at + gap + size);
                    at += gap + size;
                }
                let coding = ends.map_or(Vec::new(), |ends| {
                    let [one, other] = ends.map(|end| end.index(exons.len()));
                    exons[one.min(other)..=one.max(other)].to_vec()
                });
                let (name, gene) = (format!("t{}", all.len()), format!("g{number}"));
                let strand = if is_minus { '-' } else { '+' };
                all.push(Transcript { name, gene, strand, exons, coding });
            }
        }
        all
    })
}

/// The rows of: GTF in full, GTF with no parents, GFF3, and GFF3 with UTRs in place of exons.
fn gff_files(transcripts: &[Transcript]) -> [(&'static str, Vec<String>); 4] {
    let [mut full, mut parts, mut gff3, mut utrs] = [const { Vec::new() }; 4];
    for members in genes_of(transcripts) {
        let bases: BTreeSet<_> = members.iter().flat_map(|it| it.exons.clone()).collect();
        let (span, gene) = ([extent(&Vec::from_iter(bases))], &members[0].gene);
        full.extend(members[0].gff("gene", &span, &format!("gene_id \"{gene}\";")));
        gff3.extend(members[0].gff("gene", &span, &format!("ID={gene}")));
    }
    for it in transcripts {
        let ids = format!("gene_id \"{}\"; transcript_id \"{}\";", it.gene, it.name);
        let coding = it.bases("cds");
        let (translated, stop) = coding.split_at(coding.len().saturating_sub(3));
        for (kind, bases) in [("exon", &it.exons[..]), ("CDS", translated), ("stop_codon", stop)] {
            parts.extend(it.gff(kind, &runs(bases), &ids));
        }
        let span = [extent(&it.exons)];
        full.extend(it.gff("transcript", &span, &ids));
        let kind = if coding.is_empty() { "lnc_RNA" } else { "mRNA" };
        gff3.extend(it.gff(kind, &span, &format!("ID={};Parent={}", it.name, it.gene)));
        gff3.extend(it.gff("CDS", &runs(&coding), &format!("ID=c{0};Parent={0}", it.name)));
    }
    full.extend(parts.clone());
    utrs.extend(gff3.clone());
    for members in genes_of(transcripts) {
        for exon in members.iter().flat_map(|it| runs(&it.exons)).collect::<BTreeSet<_>>() {
            let sharing = members.iter().filter(|it| runs(&it.exons).contains(&exon));
            let parents: Vec<_> = sharing.map(|it| &it.name[..]).collect();
            gff3.extend(members[0].gff("exon", &[exon], &format!("Parent={}", parents.join(","))));
        }
    }
    for it in transcripts {
        let kinds = [("five_prime_UTR", "5p_utr"), ("three_prime_UTR", "3p_utr")];
        for (kind, part) in if it.coding.is_empty() { &[("exon", "exon")][..] } else { &kinds } {
            utrs.extend(it.gff(kind, &runs(&it.bases(part)), &format!("Parent={}", it.name)));
        }
    }
    [("full.gtf", full), ("parts.gtf", parts), ("full.gff3", gff3), ("utrs.gff3", utrs)]
}

/// Returns the files that name genes, and those that do not.
fn write_all(scratch: &Scratch, all: &[Transcript], swaps: &[Index]) -> [Vec<&'static str>; 2] {
    let mut with_genes = Vec::new();
    for (name, mut rows) in gff_files(all) {
        for (index, swap) in (0..rows.len()).zip(swaps.iter().cycle()) {
            rows.swap(index, swap.index(index + 1));
        }
        scratch.write(name, rows.concat());
        with_genes.push(name);
    }
    let write = |name, row: fn(&Transcript) -> String| {
        scratch.write(name, all.iter().map(row).collect::<String>());
        name
    };
    with_genes.extend([
        write("refFlat", |it| format!("{}\t{}\n", it.gene, it.genepred())),
        write("extended", |it| format!("{}\t0\t{}\tunk\tunk\t0,\n", it.genepred(), it.gene)),
        write("refGene", |it| format!("585\t{}\t0\t{}\tunk\tunk\t0,\n", it.genepred(), it.gene)),
    ]);
    let without = vec![
        write("bed12", Transcript::bed),
        write("genePred", |it| it.genepred() + "\n"),
        write("binned", |it| format!("0\t{}\n", it.genepred())),
        write("knownGene", |it| format!("{}\t\tuc001\n", it.genepred())),
    ];
    [with_genes, without]
}

/// `name start end strand blocks` of the union of some transcripts' bases.
fn joined(name: &str, members: &[Transcript], part: &str) -> Option<String> {
    let pieces = runs(&members.iter().flat_map(|it| it.bases(part)).collect::<Vec<_>>());
    let (start, end) = (pieces.first()?.0, pieces.last()?.1);
    let blocks = pieces.iter().map(|(from, to)| format!("{}-{}", from - start, to - start));
    let blocks = if pieces.len() == 1 { ".".into() } else { Vec::from_iter(blocks).join(",") };
    Some(format!("{name} {start} {end} {} {blocks}", members[0].strand))
}

#[track_caller]
fn assert_gives(scratch: &Scratch, options: &str, files: &[&str], expected: &[String]) {
    let labelled: Vec<_> = files.iter().map(|file| format!("{file}={file}")).collect();
    let output = scratch.stdout(&format!("agg-orient {options} {}", labelled.join(" ")));
    let mut actual = columns(&output, &[7, 3, 1, 2, 5, 9]);
    let mut expected: Vec<_> =
        files.iter().flat_map(|it| expected.iter().map(move |row| format!("{it} {row}"))).collect();
    actual.sort();
    expected.sort();
    assert_eq!(actual, expected, "{options}");
}

#[test]
fn every_format_gives_the_pieces_of_the_model() {
    check(25, (transcripts(), vec(any::<Index>(), 40)), |(all, swaps)| {
        let scratch = Scratch::new();
        let files = write_all(&scratch, &all, &swaps);
        for part in PARTS {
            let each = all.chunks(1).filter_map(|it| joined(&it[0].name, it, part));
            let options = format!("--feature transcript --subfeature {part}");
            assert_gives(&scratch, &options, &files.concat(), &Vec::from_iter(each));
            let unions = genes_of(&all).filter_map(|it| joined(&it[0].gene, it, part));
            let options = format!("--subfeature {part}");
            assert_gives(&scratch, &options, &files[0], &Vec::from_iter(unions));
        }
        let coding = all.chunks(1).filter(|it| !it[0].coding.is_empty());
        let coding: Vec<_> = coding.filter_map(|it| joined(&it[0].name, it, "exon")).collect();
        assert_gives(&scratch, "--feature mRNA --subfeature exon", &files[0], &coding);
    });
}

#[test]
fn the_longest_transcript_is_the_first_with_most_bases() {
    check(25, transcripts(), |all| {
        let scratch = Scratch::new();
        let [files, _] = write_all(&scratch, &all, &[]);
        for part in ["exon", "cds"] {
            let longest = genes_of(&all)
                .filter_map(|gene| gene.chunks(1).rev().max_by_key(|it| it[0].bases(part).len()));
            let (genes, transcripts): (Vec<_>, Vec<_>) = longest
                .filter_map(|it| joined(&it[0].gene, it, part).zip(joined(&it[0].name, it, part)))
                .unzip();
            let options = format!("--longest-transcript --subfeature {part}");
            assert_gives(&scratch, &options, &files, &genes);
            assert_gives(
                &scratch,
                &format!("{options} --feature transcript"),
                &files,
                &transcripts,
            );
        }
    });
}

/// The mean of each bin, with two bins of three bases in each flank.
fn messenger_means(it: &Transcript, bins: [usize; 3], signal: &[u8]) -> Vec<Option<f64>> {
    let (start, end) = extent(&it.exons);
    let mut flanks = [Vec::from_iter(start - 6..start), Vec::from_iter(end..end + 6)];
    flanks.rotate_left(usize::from(it.strand == '-'));
    let [upstream, downstream] = flanks.map(|flank| it.oriented(&flank));
    let zones = [upstream, it.bases("5p_utr"), it.bases("cds"), it.bases("3p_utr"), downstream];
    let mut means = Vec::new();
    for (bases, count) in zones.iter().zip([2, bins[0], bins[1], bins[2], 2]) {
        for bin in 0..count {
            let (from, to) = (bin * bases.len() / count, (bin + 1) * bases.len() / count);
            means.push(bases.get(from..to.max(from + 1)).map(|bases| {
                let sum: f64 = bases.iter().map(|base| f64::from(signal[*base as usize])).sum();
                sum / bases.len() as f64
            }));
        }
    }
    means
}

#[test]
fn mrna_bins_agree_with_the_model_and_their_mirror_image() {
    let inputs = (transcripts(), [1..5usize, 1..9, 1..5], vec(any::<u8>(), LENGTH as usize));
    check(40, inputs, |(all, bins @ [utr_5p, cds, utr_3p], signal)| {
        let coding = all.iter().filter(|it| !it.coding.is_empty());
        let expected: Vec<_> = coding.map(|it| messenger_means(it, bins, &signal)).collect();
        let mirror = (
            all.iter().map(Transcript::mirrored).collect(),
            signal.iter().rev().copied().collect(),
        );
        for (all, signal) in [(all, signal), mirror] {
            let (scratch, mut bedgraph) = (Scratch::new(), String::new());
            write_all(&scratch, &all, &[]);
            for (base, value) in signal.iter().enumerate() {
                writeln!(bedgraph, "chr1\t{base}\t{}\t{value}", base + 1).expect("room");
            }
            scratch.write("chip.bg", bedgraph);
            let geometry = format!("-r 6 -n 2 --mrna-bins {utr_5p},{cds},{utr_3p}");
            let piped = scratch.stdout(&format!(
                "agg-orient --subfeature mrna bed12 | agg-bin {geometry} chip.bg | agg-reduce --method mean"
            ));
            assert_matrices_close(&matrix(&piped), &expected, "the pipe");
            scratch.stdout(&format!(
                "agg-profile {geometry} --feature transcript --reduce mean --matrix rows parts.gtf chip.bg"
            ));
            assert_matrices_close(&matrix(&scratch.read("rows")), &expected, "agg-profile");
        }
    });
}
