//! A small genome with reads of every kind, written as SAM and converted by samtools.

use std::fmt::Write;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::common::Scratch;

/// Each with its length and its number of templates. The short ones share CRAM slices.
const CHROMOSOMES: [(&str, usize, usize); 8] = [
    ("chr2", 400_000, 14_000),
    ("empty", 9000, 0),
    ("chr1", 90_000, 3000),
    ("a:1-5", 9000, 20),
    ("b", 9000, 20),
    ("c", 9000, 20),
    ("d", 9000, 20),
    ("e", 9000, 20),
];
/// Each with the bases that it spans. All take 40 bases of the read.
const CIGARS: [(&str, usize); 8] = [
    ("40M", 40),
    ("40M", 40),
    ("5S30M5S", 30),
    ("3H20=1X19=", 40),
    ("10M4D10M5I15M", 39),
    ("15M300N25M", 340),
    ("10M90N10M2000N20M", 2130),
    ("20M40000N20M", 40_040),
];
/// Duplicate, secondary, supplementary, failed, and mostly nothing.
const ODD_FLAGS: [usize; 10] = [1024, 256, 2048, 512, 0, 0, 0, 0, 0, 0];
pub const WINDOW: usize = 300;

struct Dice(TestRng);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0.next_u32() as usize % limit
    }

    fn letters(&mut self, alphabet: &[u8], count: usize) -> String {
        (0..count).map(|_| char::from(alphabet[self.below(alphabet.len())])).collect()
    }

    fn cigar(&mut self, room: usize) -> (&'static str, usize) {
        Some(CIGARS[self.below(CIGARS.len())]).filter(|it| it.1 < room).unwrap_or(CIGARS[0])
    }
}

/// `reads.bam` with its index, `genome.fa`, and plus-strand `windows.bed`.
pub fn sample() -> Scratch {
    let mut dice = Dice(TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]));
    let [mut fasta, mut header, mut reads, mut windows] = [const { String::new() }; 4];
    for (chromosome, length, templates) in CHROMOSOMES {
        writeln!(header, "@SQ\tSN:{chromosome}\tLN:{length}").unwrap();
        writeln!(fasta, ">{chromosome} remark").unwrap();
        (0..length / 50).for_each(|_| fasta += &(dice.letters(b"ACGTacgt", 50) + "\n"));
        for number in 0..templates {
            reads += &template(&mut dice, &format!("{chromosome}.{number}"), chromosome, length);
        }
        // The middle of a long chromosome is left for an index to skip.
        let starts = (0..length / 3000).map(|_| dice.below(length - WINDOW));
        let starts = starts.filter(|start| !(70_000..330_000).contains(start));
        for start in starts.chain([0, length - WINDOW]) {
            writeln!(windows, "{chromosome}\t{start}\t{}\tw\t0\t+", start + WINDOW).unwrap();
        }
    }
    let scratch = Scratch::new();
    scratch.write("unsorted.sam", header + &reads + "lost\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\tIIII\n");
    scratch.write("genome.fa", fasta);
    scratch.write("windows.bed", windows);
    scratch.stdout("samtools sort -o reads.bam unsorted.sam && samtools index reads.bam");
    scratch
}

/// A single read, a proper or improper pair, or a read whose mate is unmapped.
fn template(dice: &mut Dice, name: &str, chromosome: &str, length: usize) -> String {
    let left = 1 + dice.below(length - 600);
    let right = left + dice.below(2) * dice.below(500);
    let cigars = [dice.cigar(length - left), dice.cigar(length - right)];
    let insert = ((left + cigars[0].1).max(right + cigars[1].1) - left) as i64;
    let (odd, quality) = (ODD_FLAGS[dice.below(ODD_FLAGS.len())], dice.below(61));
    let (one, other) = if dice.below(2) == 0 { (64, 128) } else { (128, 64) };
    let reverse = 16 * dice.below(2);
    let mates = match dice.below(8) {
        0 | 1 => vec![(reverse, left, cigars[0].0, 0, 0)],
        2 => vec![
            (9 | one | reverse, left, cigars[0].0, left, 0),
            (5 | other | reverse << 1, left, "*", left, 0),
        ],
        kind => {
            let paired = if kind == 3 { 1 } else { 3 };
            vec![
                (paired | one | 32, left, cigars[0].0, right, insert),
                (paired | other | 16, right, cigars[1].0, left, -insert),
            ]
        }
    };
    let line = |(flags, start, cigar, mate, insert): (usize, usize, &str, usize, i64)| {
        let (flags, beside) = (flags | odd, if mate > 0 { "=" } else { "*" });
        let (bases, scores) = (dice.letters(b"ACGT", 40), dice.letters(b"\"#,;I", 40));
        format!(
            "{name}\t{flags}\t{chromosome}\t{start}\t{quality}\t{cigar}\t{beside}\t{mate}\t{insert}\t{bases}\t{scores}\n"
        )
    };
    mates.into_iter().map(line).collect()
}
