"""computeMatrix with random inputs and random combinations of its options, and then `sort`.

The inputs avoid what makes deepTools 3.5.6 fail, and the places where the manual says we differ.
"""

import gzip
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

import pyBigWig

from harness import Case

DEFAULT_COUNT = 150
# deepTools works on pieces of a chromosome, so one is long enough to have several.
CHROMOSOMES = {"2": 5000, "1": 250_000, "10": 900, "X": 90}
# Each group has a region here. Its values are never 0, missing or beyond a threshold.
SAFE_START, SAFE_END, SAFE_ZONE = 20_000, 20_900, range(17_000, 24_000)


@dataclass
class Region:
    chromosome: str
    start: int
    end: int
    strand: str
    exons: list[tuple[int, int]]


def cases(folder: Path, seeds: range) -> Iterator[Case]:
    for seed in seeds:
        inputs = folder / str(seed)
        inputs.mkdir()
        yield case(Random(seed), inputs)


def case(random: Random, inputs: Path) -> Case:
    signals = random.sample(["A.bw", "b.1.bigWig", "C"], random.randint(1, 3))
    for name in signals:
        write_signal(random, inputs / name)
    order = random.choice(["keep", "keep", "no", "ascend", "descend"])
    # deepTools forgets --transcriptID when it restores the order of the files.
    kind = "mRNA" if order != "keep" and random.random() < 0.3 else "transcript"
    key = random.choice(["transcript_id", "key"])
    size = random.choice([1, 3, 7, 10, 10, 25, 50])
    bins = geometry(random, size)
    # deepTools fails if a short region is left with no bin at all.
    shortest = 2 * size if "center" in bins and "--nanAfterEnd" in bins else 2
    files = [
        write_gtf(random, inputs / f"r{number}.gtf", shortest, kind, key)
        if random.random() < 0.3
        else write_bed(random, inputs / f"r{number}.bed", shortest, may_compress=order != "keep")
        for number in range(random.choice([1, 1, 2, 3]))
    ]
    write_blacklist(random, inputs / "blacklist.bed")
    samples = random.sample(range(1, len(signals) + 1), random.randint(1, len(signals)))
    statistic = random.choice(["mean", "mean", "median", "min", "max", "std", "sum"])
    optional = [
        "--missingDataAsZero",
        "--metagene",
        "--exonID CDS",
        "--smartLabels",
        "--quiet",
        "--verbose",
        "-bl blacklist.bed",
        "--outFileSortedRegions sorted.bed",
        f"--minThreshold {random.choice([-20, -1] + [0] * (statistic != 'std'))}",
        f"--maxThreshold {random.choice([5000, 1e6] + [100] * (statistic != 'sum'))}",
        f"--scale {random.choice([1, -2, 0.001, 37.5])}",
        f"--sortUsing {random.choice(['mean', 'median', 'max', 'min', 'sum', 'region_length'])}",
        "--sortUsingSamples " + " ".join(map(str, samples)),
        "--samplesLabel " + " ".join(f"'sample {number}'" for number in range(len(signals))),
    ]
    if statistic != "std":
        optional.append("--skipZeros")
    options = [option for option in optional if random.random() < 0.35]
    # The order of rows that tie is free, and a table of values alone does not show which they are.
    if order in ("keep", "no"):
        options.append("--outFileNameMatrix values.tab")
    # With several processes, deepTools' unsorted rows come in a random order.
    if order != "no" and random.random() < 0.05:
        options.append(f"-p {random.choice(['2', 'max', 'max/2'])}")
    regions = f"-R {' '.join(files)} --transcriptID {kind} --transcript_id_designator {key}"
    compute = (
        f"computeMatrix {bins} {regions} -S {' '.join(signals)} -o m.gz "
        f"--sortRegions {order} --averageTypeBins {statistic} {' '.join(options)}"
    )
    lines = [compute]
    is_sortable = kind == "transcript" and not any(name.endswith(".gz") for name in files)
    if order != "keep" and is_sortable:
        lines.append(f"computeMatrixOperations sort -m m.gz {regions} -o sorted.gz")
    return Case(inputs, lines)


def geometry(random: Random, size: int) -> str:
    def length(*bins: int) -> int:
        return size * random.choice(bins)

    if random.random() < 0.5:
        unscaled = f"--unscaled5prime {length(0, 0, 1, 4)} --unscaled3prime {length(0, 0, 2, 3)}"
        labels = random.choice(["", "--startLabel a --endLabel b"])
        flanks = f"-b {length(0, 1, 5, 13, -2)} -a {length(0, 2, 9, -3)}"
        body = length(1, 3, 7, 10, 22, 49, 100)
        return f"scale-regions -bs {size} {flanks} -m {body} {unscaled} {labels}"
    point = random.choice(["TSS", "TES", "center"])
    upstream, downstream = length(1, 4, 15), length(1, 6, 20)
    extra = random.choice(["", "", "--nanAfterEnd", "--nanAfterEnd", f"--regionBodyLength {size}"])
    if extra != "--nanAfterEnd":
        upstream, downstream = random.choice([(upstream, downstream), (0, size), (upstream, 0)])
    flanks = f"-b {upstream} -a {downstream}"
    return f"reference-point --referencePoint {point} -bs {size} {flanks} {extra}"


def write_signal(random: Random, path: Path) -> None:
    prefix = random.choice(["chr", "chr", ""])
    lengths = dict(CHROMOSOMES)
    if random.random() < 0.2:
        del lengths["10"]
    gaps, magnitude = random.choice([0, 0.05, 0.4]), random.choice([1, 1, 100, 1e6])
    file = pyBigWig.open(str(path), "w")
    file.addHeader([(prefix + name, length) for name, length in lengths.items()])
    for name, length in lengths.items():
        intervals, start = [], 0
        while start < length:
            is_far = start > SAFE_ZONE.stop and not 97_000 < start < 103_000
            end = min(length, start + random.randint(1, 900 if is_far else random.choice([4, 60])))
            if start in SAFE_ZONE:
                intervals.append((start, end, random.uniform(0.5, 0.9)))
            elif start // 1000 % 4 == 3:
                intervals.append((start, end, 0.0))
            elif random.random() >= gaps:
                intervals.append((start, end, magnitude * random.uniform(-2, 9)))
            start = end
        if intervals:
            starts, ends, values = map(list, zip(*intervals, strict=True))
            file.addEntries([prefix + name] * len(starts), starts, ends=ends, values=values)
    file.close()


def random_regions(random: Random, shortest: int) -> list[Region]:
    """Returns one group's regions."""
    prefix = random.choice(["chr", "chr", ""])
    regions = [Region(prefix + "1", SAFE_START, SAFE_END, "+", [(SAFE_START, SAFE_END)])]
    for _ in range(random.randint(1, 14)):
        name = random.choice(["1", "1", "2", "2", "2", "10", "X", "Un"])
        start = random.randrange(min(CHROMOSOMES.get(name, 100), 12_000) + 30)
        start = random.choice([start] * 6 + [0, regions[-1].start, 99_000 + start // 6])
        end = start + shortest + random.randrange(random.choice([12, 120, 1500]))
        count = min(random.randint(1, 4), (end - start) // 2)
        edges = sorted(random.sample(range(start, end + 1), 2 * count))
        if random.random() < 0.8:
            edges[0], edges[-1] = start, end
        # deepTools loses values if a region's exons run off the chromosome.
        if sum(edges[1::2]) - sum(edges[::2]) < shortest or end > CHROMOSOMES.get(name, 0):
            edges = [start, end]
        exons = list(zip(edges[::2], edges[1::2], strict=True))
        regions.append(Region(prefix + name, start, end, random.choice("++--."), exons))
    random.shuffle(regions)
    return regions


def write_bed(random: Random, path: Path, shortest: int, may_compress: bool) -> str:
    width = random.choice([3, 4, 5, 6, 6, 9, 10, 12, 12, 12])
    grouping = random.choice(["none", "none", "lines", "column"])
    lines = []
    for group in range(1 if grouping == "none" else random.randint(1, 3)):
        label = f"{path.stem} group {group}"
        for region in random_regions(random, shortest):
            row = "\t".join(map(str, bed_fields(random, region)[:width]))
            lines.append(f"{row}\t{label}" if grouping == "column" else row)
        if grouping == "lines" and (group < 2 or random.random() < 0.5):
            lines.append(f"#{label}")
    if grouping == "column":
        random.shuffle(lines)
        headings = ["#chrom", *(f"c{number}" for number in range(1, width)), "deepTools_group"]
        lines.insert(0, "\t".join(headings))
    text = "".join(f"{line}\n" for line in lines).encode()
    if may_compress and random.random() < 0.2:
        path, text = path.with_suffix(".bed.gz"), gzip.compress(text)
    path.write_bytes(text)
    return path.name


def bed_fields(random: Random, region: Region) -> list[object]:
    span = [region.start, region.end]
    name, score = f"n{random.randrange(30)}", random.choice([".", 0, 17, 0.25, "1e-7", -3])
    sizes = ",".join(str(end - start) for start, end in region.exons)
    starts = ",".join(str(start - region.start) for start, _ in region.exons)
    blocks = [len(region.exons), sizes + random.choice(["", ","]), starts]
    return [region.chromosome, *span, name, score, region.strand, *span, 0, *blocks]


def write_gtf(random: Random, path: Path, shortest: int, kind: str, key: str) -> str:
    labels = random.choice([[""], [""], ["", f' deepTools_group "{path.stem} x";']])
    lines, numbers = ["#!genome-build none"], itertools.count()
    for label in labels:
        for region in random_regions(random, shortest):
            number = next(numbers)
            rows = [("gene", region.start, region.end), (kind, region.start, region.end)]
            for part in random.sample(["exon", "CDS"], random.randint(0, 2)):
                exons = region.exons[:: random.choice([1, -1])]
                rows += [(part, start, end) for start, end in exons]
            attributes = f'gene_id "g{number}"; {key} "{path.stem}.{number}";{label}'
            for part, start, end in rows:
                place = f"{region.chromosome}\ts\t{part}\t{start + 1}\t{end}"
                lines.append(f"{place}\t{random.choice('.5')}\t{region.strand}\t.\t{attributes}")
    path.write_text("".join(f"{line}\n" for line in lines))
    return path.name


def write_blacklist(random: Random, path: Path) -> None:
    """No entry lies within another, after which deepTools would forget the outer one."""
    prefix, length = random.choice(["chr", ""]), random.randint(1, 900)
    starts = [random.choice([0, random.randrange(5000), random.randrange(5000)]) for _ in range(6)]
    lines = [f"{prefix}{random.choice('122')}\t{start}\t{start + length}\n" for start in starts]
    path.write_text("".join(lines))
