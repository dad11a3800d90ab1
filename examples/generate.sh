#!/bin/sh
# Writes the synthetic genes.bed, signal.bedgraph and probes.sgr beside this script.
# Both signals are noise plus a peak just inside each gene's 5' end.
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

BEGIN {
    OFS = "\t"
    state = 20240229
    genes = 15
    spacing = 4000
    size = genes * spacing + 4000
    print "# Synthetic genes, written by generate.sh" > "genes.bed"
    print "# Synthetic coverage, written by generate.sh" > "signal.bedgraph"
    print "# Synthetic log ratios of 50-base probes, written by generate.sh" > "probes.sgr"
    for (number = 1; number <= 2; number++) {
        write_genes("chr" number)
        write_signals("chr" number)
    }
}'
