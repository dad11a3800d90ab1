"""Random operations on random matrices, wherever deepTools' own result is sound."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from random import Random

from harness import Case
from random_matrix import mend_numpy, random_layout, random_matrix

DEFAULT_COUNT = 40
GROUPS = ["genes", "two words", "peaks.bed", "x"]


def cases(folder: Path, seeds: range) -> Iterator[Case]:
    mend_numpy()
    for seed in seeds:
        inputs = folder / str(seed)
        lines = operations(Random(seed), inputs)
        yield Case(inputs, [shlex.join(["computeMatrixOperations", *line]) for line in lines])


def operations(random: Random, inputs: Path) -> list[list[str]]:
    def some(labels: list[str]) -> list[str]:
        return random.sample(labels, random.randint(1, len(labels)))

    def maybe(*words: str) -> list[str]:
        return list(words) if random.random() < 0.7 else []

    def sizes() -> dict[str, int]:
        return {label: random.randint(1, 9) for label in some(GROUPS)}

    samples = dict.fromkeys(some(["a", "b c", "d.bw"]), random_layout(random))
    first_sizes = sizes()
    random_matrix(random, samples, first_sizes, 0.2).write(inputs / "first.gz")
    # deepTools has no range for a sample with a missing value.
    random_matrix(random, samples, sizes(), 0).write(inputs / "full.gz")
    # Its cbind needs the same number of rows in each matrix.
    beside = random_matrix(random, {"other": random_layout(random)}, first_sizes, 0.1)
    for rows in beside.groups.values():
        random.shuffle(rows)
    random.choice(beside.rows()).columns[3] = "stranger"
    beside.groups = dict(random.sample(list(beside.groups.items()), len(beside.groups)))
    beside.write(inputs / "beside.gz")

    first = ["-m", "first.gz", "-o", "out.gz"]
    new_groups = maybe("--groupLabels", *(f"new {label}" for label in first_sizes))
    new_samples = maybe("--sampleLabels", *(label.upper() for label in samples))
    groups, kept = maybe("--groups", *some(list(first_sizes))), some(list(samples))
    low, high = random.choice(["-2", "0", "1.5"]), random.choice(["2", "9", "1e1"])
    return [
        ["dataRange", "-m", "full.gz"],
        ["relabel", *first, *new_groups, *new_samples],
        ["info", "--matrixFile", "out.gz"],
        ["subset", *first, *groups, *maybe("--samples", *kept)],
        ["filterValues", *first, *maybe("--min", low), *maybe("--max", high)],
        ["filterStrand", *first, random.choice(["-s", "--strand"]), random.choice("+-.")],
        ["rbind", "-m", "full.gz", "first.gz", *maybe("full.gz"), "-o", "out.gz"],
        ["filterStrand", "-m", "out.gz", "-o", "out.gz", "-s", "+"],
        ["cbind", "-m", "first.gz", "beside.gz", *maybe("first.gz"), "-o", "wide.mat"],
        ["info", "-m", "wide.mat"],
    ]
