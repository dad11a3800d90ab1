"""Commands with the options that public pipelines use, on the fly data."""

import gzip
import os
from collections.abc import Iterator
from pathlib import Path

from harness import Case

DEFAULT_COUNT = 0

NF_CORE = "--regionsFileName genes.bed --outFileName m.gz --outFileNameMatrix values.tab -p 2"
NF_CORE_HEATMAP = "--matrixFile m.gz --outFileName h.pdf --outFileNameMatrix heatmap.tab"

# Each pipeline is a paragraph, and an indented line continues the one before it.
PIPELINES = f"""
computeMatrix scale-regions {NF_CORE} --scoreFileName a.bw --regionBodyLength 1000 --smartLabels
    --beforeRegionStartLength 3000 --afterRegionStartLength 3000 --missingDataAsZero --skipZeros
plotProfile --matrixFile m.gz --outFileName p.pdf --outFileNameData profile.tab
plotHeatmap {NF_CORE_HEATMAP}

computeMatrix reference-point {NF_CORE} --scoreFileName a.bw --upstream 3000 --downstream 3000
    --missingDataAsZero --skipZeros --smartLabels

computeMatrix scale-regions {NF_CORE} --scoreFileName a.bw b.bw --regionBodyLength 5000
    --beforeRegionStartLength 3000 --afterRegionStartLength 3000 --skipZeros --missingDataAsZero
plotHeatmap {NF_CORE_HEATMAP} --sortUsing sum
computeMatrix reference-point {NF_CORE} --scoreFileName a.bw --referencePoint center -a 3000 -b 3000
    --skipZeros --missingDataAsZero
plotHeatmap {NF_CORE_HEATMAP} --sortUsing sum --regionsLabel Peaks --xAxisLabel ""
    --startLabel "Peak Start" --endLabel "Peak End"

computeMatrix scale-regions -R genes.bed -S a.bw b.bw -o m.gz -m 1000 -b 200 -a 200 -p max
plotHeatmap --matrixFile m.gz --outFileName h.png --outFileSortedRegions sorted.bed
    --startLabel="-1000" --endLabel End -x 'Scaled length' --labelRotation 90 --samplesLabel one two
    --legendLocation lower-center --colorMap coolwarm --zMin -4
computeMatrix scale-regions -R genes.bed -S a.bw b.bw -o m.gz --metagene --unscaled3prime 500 -a 500
    -bs=5 --skipZeros --samplesLabel one two -p max/2
computeMatrixOperations filterStrand -m m.gz -o plus.gz --strand +
computeMatrixOperations rbind -m plus.gz plus.gz -o m.gz
plotProfile -m m.gz -o p.png

computeMatrix scale-regions -R genes.bed others.bed -S a.bw b.bw -o m.gz --regionBodyLength 200
    --verbose --outFileNameMatrix values.tab --outFileSortedRegions regions.bed
plotHeatmap -m m.gz -o h.png --plotType=fill --outFileSortedRegions sorted.bed
    --outFileNameMatrix heatmap.tab
plotProfile -m m.gz -o p.png --plotType=fill --perGroup --colors red yellow blue --dpi 150
    --outFileSortedRegions unsorted.bed --outFileNameData profile.tab

computeMatrix scale-regions -R genes.gtf -S a.bw b.bw -o m.gz -b 2000 -a 500 --samplesLabel one two
plotProfile -m m.gz --outFileName p.png --outFileNameData profile.tsv

computeMatrix reference-point --regionsFileName genes.bed --scoreFileName a.bw --outFileName m.dat
    --samplesLabel one --referencePoint TSS --beforeRegion 1000 --afterRegion 1000
plotHeatmap --matrixFile m.dat --outFileName h.dat --plotFileFormat png
plotProfile --matrixFile m.dat --outFileName p.dat --plotFileFormat png

computeMatrix scale-regions -R genes.bed -S a.bw -o m.gz --outFileNameMatrix values.mat
    --upstream 2000 --downstream 2000 --binSize 50 --binSize 100 --skipZeros
plotProfile -m m.gz -o p.pdf --outFileNameData profile.tab

computeMatrix scale-regions -R genes.bed -S a.bw b.bw -o m.gz --skipZeros --smartLabels
    --upstream 1000 --regionBodyLength 2000 --downstream 1000
plotHeatmap -m m.gz -out h.png --colorMap BuGn --regionsLabel genes --legendLocation none
    --yAxisLabel 'average RPGC'
plotProfile -m m.gz --outFileName p.pdf --outFileNameData profile.tab --perGroup --plotType se
    --plotHeight 15 --plotWidth 15 --yAxisLabel 'average RPGC' --legendLocation upper-right
"""


def cases(folder: Path, _seeds: range) -> Iterator[Case]:
    fly = Path(os.environ["AGG_TEST_DATA"], "fly")
    (folder / "a.bw").symlink_to(fly / "chrX.bw")
    # This one spells the chromosome X, and has no data for most of the genes.
    (folder / "b.bw").symlink_to(fly / "X.bw")
    genes = (fly / "genes_inside.bed").read_text().splitlines(keepends=True)
    (folder / "genes.bed").write_text("".join(genes[::10]))
    (folder / "others.bed").write_text("".join(genes[5::20]))
    with gzip.open(fly / "genes.gtf.gz", "rt") as gtf:
        (folder / "genes.gtf").write_text("".join(gtf.readlines()[:1500]))
    for pipeline in PIPELINES.strip().split("\n\n"):
        yield Case(folder, pipeline.replace("\n    ", " ").splitlines())
