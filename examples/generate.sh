#!/bin/sh
# Writes the synthetic genes.bed, genes.gtf, signal.bedgraph, probes.sgr and reads.sam beside it.
# Each signal is noise plus a peak just inside each gene's 5' end.
set -eu
cd "$(dirname "$0")"

LC_ALL=C awk '
# The Park-Miller generator, because rand() differs from one awk to the next.
function uniform() {
    state = state * 16807 % 2147483647
    return state / 2147483647
}

function enrichment(position,    gene, distance, total) {
    for (gene = 0; gene < genes; gene++) {
        distance = (position - summit[gene]) / 400
        if (distance > -1 && distance < 1)
            total += height[gene] * (1 - distance * distance) ^ 2
    }
    return total
}

function write_row(chrom, type, start, end, minus, attributes) {
    print chrom, "synthetic", type, start + 1, end, ".", (minus ? "-" : "+"), ".", attributes > "genes.gtf"
}

# Three exons of 200 bases. Every third gene has a second transcript, which skips the middle one,
# and every fifth does not code. The UTRs have 60 bases at the 5-prime end and 120 at the other.
function write_model(chrom, start, end, minus,    gene, isoform, transcript, exon, from, coding) {
    coding = named % 5 != 0
    gene = "gene_id \"gene" named "\"; gene_type \"" (coding ? "protein_coding" : "lncRNA") "\";"
    write_row(chrom, "gene", start, end, minus, gene)
    for (isoform = 1; isoform <= 1 + (named % 3 == 0); isoform++) {
        transcript = gene " transcript_id \"gene" named "." isoform "\";"
        write_row(chrom, "transcript", start, end, minus, transcript)
        for (exon = 0; exon < 3; exon += isoform) {
            from = start + int(exon * (end - start - 200) / 2)
            write_row(chrom, "exon", from, from + 200, minus, transcript)
            if (coding)
                write_row(chrom, "CDS", from + (exon == 0) * (minus ? 120 : 60),
                    from + 200 - (exon == 2) * (minus ? 60 : 120), minus, transcript)
        }
    }
}

function write_genes(chrom,    gene, start, end, minus) {
    for (gene = 0; gene < genes; gene++) {
        start = 2500 + gene * spacing + int(uniform() * 800)
        end = start + 900 + int(uniform() * 1600)
        minus = uniform() < 0.5
        summit[gene] = minus ? end - 50 : start + 50
        height[gene] = 4 + 8 * uniform()
        print chrom, start, end, "gene" (++named), 0, (minus ? "-" : "+") > "genes.bed"
        write_model(chrom, start, end, minus)
    }
}

function write_signals(chrom,    start, position, value) {
    for (start = 0; start < size; start += 100) {
        value = 0.5 + uniform() + enrichment(start + 50)
        print chrom, start, start + 100, sprintf("%.1f", value) > "signal.bedgraph"
        position = start + int(uniform() * 40)
        value = uniform() - 0.5 + enrichment(position + 25) / 3
        print chrom, position, sprintf("%.2f", value) > "probes.sgr"
    }
}

# Reads of 50 bases from either end of 150-base fragments, drawn without moving the generator on.
function write_reads(chrom,    start, minus, middle, saved) {
    saved = state
    for (start = 0; start + 50 <= size; start += 10) {
        minus = uniform() < 0.5
        middle = minus ? start - 25 : start + 75
        if (uniform() < (0.4 + enrichment(middle)) / 20)
            print "read" (++reads), 16 * minus, chrom, start + 1, 60, "50M", "*", 0, 0, "*", "*" > "reads.sam"
    }
    state = saved
}

BEGIN {
    OFS = "\t"
    state = 20240229
    genes = 15
    spacing = 4000
    size = genes * spacing + 4000
    print "# Synthetic genes, written by generate.sh" > "genes.bed"
    print "# Models of the genes in genes.bed, written by generate.sh" > "genes.gtf"
    print "# Synthetic coverage, written by generate.sh" > "signal.bedgraph"
    print "# Synthetic log ratios of 50-base probes, written by generate.sh" > "probes.sgr"
    print "@HD", "VN:1.6", "SO:coordinate" > "reads.sam"
    for (number = 1; number <= 2; number++)
        print "@SQ", "SN:chr" number, "LN:" size > "reads.sam"
    print "@CO", "Synthetic reads, written by generate.sh" > "reads.sam"
    for (number = 1; number <= 2; number++) {
        write_genes("chr" number)
        write_signals("chr" number)
        write_reads("chr" number)
    }
}'
