"""Makes small matrices at random, and writes them as computeMatrix does."""

import gzip
import json
import math
import sys
import warnings
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from random import Random

ZONES = ("upstream", "unscaled 5 prime", "body", "unscaled 3 prime", "downstream")

Layout = dict[str, int]


@dataclass
class Row:
    columns: list[str]
    values: list[float]


@dataclass
class Matrix:
    samples: dict[str, Layout]
    groups: dict[str, list[Row]]
    min_threshold: float | None = None
    max_threshold: float | None = None

    def rows(self) -> list[Row]:
        return [row for rows in self.groups.values() for row in rows]

    def write(self, path: Path) -> None:
        layouts = list(self.samples.values())
        header = {
            **{key: [layout[key] for layout in layouts] for key in (*ZONES, "bin size")},
            "ref point": [None if layout["body"] else "TSS" for layout in layouts],
            "verbose": False,
            "bin avg type": "mean",
            "missing data as zero": False,
            "min threshold": self.min_threshold,
            "max threshold": self.max_threshold,
            "scale": 1,
            "skip zeros": False,
            "nan after end": False,
            "proc number": 1,
            "sort regions": "keep",
            "sort using": "mean",
            "group_labels": list(self.groups),
            "group_boundaries": [0, *accumulate(map(len, self.groups.values()))],
            "sample_labels": list(self.samples),
            "sample_boundaries": [0, *accumulate(map(bins, layouts))],
        }
        lines = ["@" + json.dumps(header, separators=(",", ":"))]
        for row in self.rows():
            lines.append("\t".join(row.columns + [f"{value:f}" for value in row.values]))
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(gzip.compress("\n".join([*lines, ""]).encode()))


def mend_numpy() -> None:
    """deepTools 3.5.6 filters values through numpy.warnings, an alias that numpy has dropped."""
    __import__("numpy")
    vars(sys.modules["numpy"]).setdefault("warnings", warnings)


def bins(layout: Layout) -> int:
    return sum(layout[zone] for zone in ZONES) // layout["bin size"]


def random_layout(random: Random) -> Layout:
    size = random.choice([1, 10, 50, 250, 1000, 50_000])
    counts = [random.choice([0, 1, 2, 3, 5]), 0, 0, 0, random.choice([0, 1, 2, 4])]
    if random.random() < 0.5 or sum(counts) < 2:
        counts[1:4] = random.choice([0, 0, 1, 2]), random.randint(2, 4), random.choice([0, 0, 1, 2])
    return dict(zip(ZONES, (count * size for count in counts), strict=True)) | {"bin size": size}


def random_region(random: Random, name: str) -> list[str]:
    edges = sorted(random.sample(range(100_000), 2 * random.choice([1, 1, 2, 3])))
    starts, ends = (",".join(map(str, edges[first::2])) for first in (0, 1))
    score, strand = random.choice([".", "0.0", "2.5"]), random.choice("++--.")
    return [random.choice(["chr1", "2L"]), starts, ends, name, score, strand]


def random_values(random: Random, count: int, missing: float, is_whole: bool) -> list[float]:
    """Whole numbers make ties, and some values repeat the last, as those of a bigWig do."""
    if random.random() < missing / 2:
        return [math.nan] * count
    level = random.uniform(-3, 10)
    values: list[float] = []
    for _ in range(count):
        value = float(random.randint(0, 2)) if is_whole else random.gauss(level, 2)
        value = math.nan if random.random() < missing else value
        values.append(values[-1] if values and random.random() < 0.3 else value)
    return values


def random_matrix(
    random: Random, samples: dict[str, Layout], sizes: dict[str, int], missing: float
) -> Matrix:
    width = sum(map(bins, samples.values()))
    is_whole = random.random() < 0.25

    def row(name: str) -> Row:
        return Row(random_region(random, name), random_values(random, width, missing, is_whole))

    groups = {label: [row(f"{label}.{n}") for n in range(size)] for label, size in sizes.items()}
    return Matrix(samples, groups)
