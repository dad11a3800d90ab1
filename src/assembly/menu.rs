//! The assemblies that most people use, and their gene tables at UCSC.

pub struct Assembly {
    /// UCSC's.
    pub name: &'static str,
    /// What its makers call it.
    pub alias: &'static str,
    pub organism: &'static str,
    /// The first is the default.
    pub sets: &'static [&'static str],
}

const CURATED: &str = "ncbiRefSeqCurated";
const SELECT: &str = "ncbiRefSeqSelect";
/// The default for an assembly that is not on the menu.
pub const REFSEQ: &str = "ncbiRefSeq";

const fn assembly(
    name: &'static str,
    alias: &'static str,
    organism: &'static str,
    sets: &'static [&'static str],
) -> Assembly {
    Assembly { name, alias, organism, sets }
}

pub const MENU: &[Assembly] = &[
    assembly("hg38", "GRCh38", "human", &[CURATED, SELECT, REFSEQ, "refGene", "knownGene"]),
    assembly(
        "hg19",
        "GRCh37",
        "human",
        &[CURATED, SELECT, REFSEQ, "refGene", "knownGene", "ensGene"],
    ),
    assembly("mm39", "GRCm39", "mouse", &[CURATED, REFSEQ, "refGene", "knownGene"]),
    assembly("mm10", "GRCm38", "mouse", &[CURATED, SELECT, REFSEQ, "refGene", "knownGene"]),
    assembly("rn7", "mRatBN7.2", "rat", &[CURATED, REFSEQ]),
    assembly("danRer11", "GRCz11", "zebrafish", &[REFSEQ]),
    assembly("dm6", "BDGP6", "fly", &[REFSEQ, "refGene", "ensGene"]),
    assembly("ce11", "WBcel235", "worm", &[REFSEQ, "refGene", "ensGene"]),
    assembly("sacCer3", "R64", "yeast", &[CURATED, "sgdGene"]),
];

/// By either name, in any case.
pub fn find(name: &str) -> Option<&'static Assembly> {
    MENU.iter().find(|it| [it.name, it.alias].iter().any(|known| known.eq_ignore_ascii_case(name)))
}
