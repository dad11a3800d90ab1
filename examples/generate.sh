#!/bin/sh
# Writes the synthetic genes.bed, signal.bedgraph, probes.sgr and reads.sam beside this script.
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

function write_genes(chrom,    gene, start, end, minus) {
    for (gene = 0; gene < genes; gene++) {
        start = 2500 + gene * spacing + int(uniform() * 800)
        end = start + 900 + int(uniform() * 1600)
        minus = uniform() < 0.5
        summit[gene] = minus ? end - 50 : start + 50
        height[gene] = 4 + 8 * uniform()
        print chrom, start, end, "gene" (++named), 0, (minus ? "-" : "+") > "genes.bed"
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
