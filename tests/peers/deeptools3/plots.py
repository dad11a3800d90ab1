"""Random options of plotProfile and plotHeatmap, other than the picture's, on random matrices."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from random import Random

from harness import Case
from random_matrix import Matrix, mend_numpy, random_layout, random_matrix

DEFAULT_COUNT = 40
STATISTICS = ["mean", "median", "min", "max", "std", "sum"]
SORT_KEYS = ["mean", "median", "min", "max", "sum", "region_length"]


def cases(folder: Path, seeds: range) -> Iterator[Case]:
    mend_numpy()
    for seed in seeds:
        random, inputs = Random(seed), folder / str(seed)
        matrix, words = random_command(random)
        matrix.write(inputs / "m.gz")
        yield Case(inputs, [shlex.join(words)])


def random_command(random: Random) -> tuple[Matrix, list[str]]:
    def maybe(*words: str) -> list[str]:
        return list(words) if random.random() < 0.4 else []

    def some_samples() -> list[str]:
        return [str(n + 1) for n in random.sample(range(count), random.randint(1, count))]

    is_heatmap = random.random() < 0.5
    method = random.choice(["", "", "--hclust", "--hclust", "--kmeans"])
    count, layout = random.randint(1, 3), random_layout(random)
    is_mixed = random.random() < 0.2
    samples = {f"s {n}": random_layout(random) if is_mixed else layout for n in range(count)}
    sizes = {f"g{n}": random.randint(9, 25) for n in range(random.randint(1, 3))}
    missing = 0 if method == "--kmeans" else random.choice([0, 0.1, 0.4])
    matrix = random_matrix(random, samples, sizes, missing)

    words = ["plotHeatmap" if is_heatmap else "plotProfile", "-m", "m.gz", "-o", "p.png"]
    words += ["--dpi", "20", "--outFileSortedRegions", "regions.bed"]
    groups = len(sizes)
    if method:
        groups = random.randint(1, 3 if method == "--kmeans" else 6)
        words += [method, str(groups), *maybe("--clusterUsingSamples", *some_samples())]
    if method == "--kmeans":
        separate(matrix, groups)
        # deepTools has silhouettes only here.
        words += ["--silhouette"] if is_heatmap else []
    elif random.random() < 0.2:
        matrix.min_threshold, matrix.max_threshold = random.choice([(-4, None), (-6, 12.5)])
    words += maybe("--regionsLabel", *(f"region {n}" for n in range(groups)))
    words += maybe("--samplesLabel", *(f"sample{n}" for n in range(count)))
    words += maybe("--verbose") + maybe("--nanAfterEnd", "yes")
    words += [] if is_mixed else maybe("--perGroup")
    for option in ("--startLabel", "--endLabel", "--refPointLabel"):
        words += maybe(option, random.choice(["", "Peak start", "5'"]))
    if not is_heatmap:
        words += ["--outFileNameData", "profile.tab", "--averageType", random.choice(STATISTICS)]
        return matrix, words
    words += ["--outFileNameMatrix", "matrix.tab", "--sortUsing", random.choice(SORT_KEYS)]
    words += maybe("--sortRegions", random.choice(["descend", "ascend", "ascend", "no", "keep"]))
    words += maybe("--sortUsingSamples", *some_samples())
    return matrix, words + maybe("--averageTypeSummaryPlot", random.choice(STATISTICS))


def separate(matrix: Matrix, clusters: int) -> None:
    """Moves the rows so far apart that any k-means finds the same clusters."""
    for index, row in enumerate(matrix.rows()):
        row.values = [value + 500 * (index % clusters) for value in row.values]
