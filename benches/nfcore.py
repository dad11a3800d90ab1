"""Time nf-core/chipseq's three deepTools commands, as they are and through agg-deeptools."""

import gzip
from itertools import zip_longest
from pathlib import Path

import numpy as np

from agreement import TOLERANCE, require_close
from measure import THREADS, Failure, Measurement, combine, run, verdict, warm_cache

HEADER = [
    "nf-core/chipseq",
    "deepTools 4",
    "Memory",
    "`agg-deeptools`",
    "Memory",
    "Ratio",
    "Target",
]
SPEED_UP = 25
MEGABYTES = 300
FLANK_BINS = np.r_[0:300, 400:700]
# We follow deepTools 3.5.6, which puts a few edges of body bins one base from those of deepTools 4.
MAX_DIFFERING_SHARE = 0.001


def commands(prefix: str) -> list[str]:
    compute = (
        "computeMatrix scale-regions --regionBodyLength 1000 --beforeRegionStartLength 3000 "
        "--afterRegionStartLength 3000 --missingDataAsZero --skipZeros --regionsFileName genes.bed "
        f"--scoreFileName chip.bw --numberOfProcessors {THREADS} "
        f"--outFileName {prefix}.mat.gz --outFileNameMatrix {prefix}.values.tab"
    )
    drawing = f"--matrixFile {prefix}.mat.gz --outFileName {prefix}"
    return [
        compute,
        f"plotProfile {drawing}.profile.pdf --outFileNameData {prefix}.profile.tab",
        f"plotHeatmap {drawing}.heatmap.pdf --outFileNameMatrix {prefix}.heatmap.tab",
    ]


def rows(runs: int, folder: Path) -> list[list[str]]:
    warm_cache(folder / "chip.bw")
    # The machine's speed drifts, so our rounds stand before, between and after deepTools' steps.
    theirs, rounds = [], []
    for command in commands("theirs"):
        rounds.append(our_round(folder))
        theirs.append(run([command], folder))
    rounds += [our_round(folder) for _ in range(runs - len(rounds))]
    ours = [combine(step) for step in zip(*rounds, strict=True)]
    require_same_matrix(folder)
    their_profile, our_profile = (
        profile(folder / f"{side}.profile.tab") for side in ("theirs", "ours")
    )
    require_close("the profile", our_profile, their_profile, TOLERANCE)

    names = [f"`{command.split()[0]}`" for command in commands("")]
    table = [[*row(*step), ""] for step in zip(names, theirs, ours, strict=True)]
    their_total, our_total = total(theirs), total(ours)
    is_fast = their_total.seconds >= SPEED_UP * our_total.seconds
    is_met = is_fast and our_total.megabytes[0] <= MEGABYTES
    target = f"{SPEED_UP}x in {MEGABYTES} MB, {verdict(is_met)}"
    return [*table, [*row("all three", their_total, our_total), target]]


def our_round(folder: Path) -> list[Measurement]:
    """Like deepTools, each round writes new files and has no old ones to free."""
    for path in folder.glob("ours.*"):
        path.unlink()
    return [run([f"agg-deeptools {command}"], folder) for command in commands("ours")]


def row(name: str, theirs: Measurement, ours: Measurement) -> list[str]:
    sides = [[f"{side.seconds:.2f} s", f"{side.megabytes[0]:.0f} MB"] for side in (theirs, ours)]
    return [name, *sides[0], *sides[1], f"{theirs.seconds / ours.seconds:.1f}x"]


def total(steps: list[Measurement]) -> Measurement:
    peak = max(step.megabytes[0] for step in steps)
    return Measurement(sum(step.seconds for step in steps), [peak], b"")


def profile(path: Path) -> np.typing.NDArray[np.float64]:
    return np.array(path.read_text().splitlines()[2].split("\t")[2:], dtype=np.float64)


def require_same_matrix(folder: Path) -> None:
    """Compares a row at a time, since two whole matrices would take gigabytes."""
    with gzip.open(folder / "theirs.mat.gz") as theirs, gzip.open(folder / "ours.mat.gz") as ours:
        pairs = zip_longest(theirs, ours, fillvalue=b"")
        next(pairs)
        body_cells = differing_cells = 0
        for their_line, our_line in pairs:
            their_row, our_row = their_line.split(b"\t"), our_line.split(b"\t")
            if their_row[:4] != our_row[:4]:
                raise Failure(f"we have the region {our_row[:4]} in place of {their_row[:4]}")
            body_cells += len(our_row[6:]) - len(FLANK_BINS)
            if their_row[6:] != our_row[6:]:
                mine, peer = (np.array(row[6:], dtype=np.float64) for row in (our_row, their_row))
                require_close(our_row[3].decode(), mine[FLANK_BINS], peer[FLANK_BINS], TOLERANCE)
                differing_cells += int((~np.isclose(mine, peer, TOLERANCE, TOLERANCE)).sum())
    if differing_cells > MAX_DIFFERING_SHARE * body_cells:
        raise Failure(f"{differing_cells} of {body_cells} values differ in the genes' bodies")
