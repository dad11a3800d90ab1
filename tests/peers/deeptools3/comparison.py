"""Compares a file of deepTools' with ours: the same lines in the same order, numbers to 1e-5.

Two things may differ. Regions whose sort keys tie may swap places, because numpy leaves their order
to the processor. And the blockStart column of a list of regions is wrong in deepTools 3.5.6.
"""

import gzip
import json
import math
import statistics
from collections.abc import Callable
from itertools import takewhile
from pathlib import Path

TOLERANCE = 1e-5
BLOCK_START_COLUMN = 11
PICTURE_STARTS = (b"\x89PNG", b"%PDF", b"<?xml", b"<svg", b"%!PS")
SORT_KEYS: dict[str, Callable[[list[float]], float]] = {
    "mean": statistics.fmean,
    "median": statistics.median,
    "max": max,
    "min": min,
    "sum": math.fsum,
}

Row = list[str]


class Mismatch(Exception):
    """The two tools did not do the same."""


def is_picture(path: Path) -> bool:
    return path.read_bytes().startswith(PICTURE_STARTS)


def is_gzip(path: Path) -> bool:
    return path.read_bytes().startswith(b"\x1f\x8b")


def read_rows(path: Path) -> list[Row]:
    content = gzip.decompress(path.read_bytes()) if is_gzip(path) else path.read_bytes()
    return [line.split("\t") for line in content.decode().splitlines()]


def compare_files(theirs: Path, ours: Path, words: list[str]) -> None:
    """`words` are those of the command that wrote the files."""
    their_rows, our_rows = read_rows(theirs), read_rows(ours)
    if is_gzip(theirs) != is_gzip(ours):
        raise Mismatch(f"only one {ours.name} is gzipped")
    if len(their_rows) != len(our_rows):
        raise Mismatch(f"{ours.name} has {len(our_rows)} lines, not {len(their_rows)}")
    first_cell = their_rows[0][0] if their_rows else ""
    is_matrix, is_regions = first_cell.startswith("@{"), first_cell == "#chrom"
    if is_matrix:
        their_header, our_header = (
            json.loads(rows.pop(0)[0][1:]) for rows in (their_rows, our_rows)
        )
        if their_header != our_header:
            raise Mismatch(f"{ours.name} starts\n{our_header}, not\n{their_header}")
    if is_regions:
        for row in their_rows[1:] + our_rows[1:]:
            del row[BLOCK_START_COLUMN]
    if is_matrix or is_regions:
        our_rows = with_their_ties(their_rows, our_rows, theirs.parent, words)
    # That table has four significant digits, so a last bit can tip its rounding.
    relative = 1.1e-3 if first_cell.startswith("#") and not is_regions else 1e-12
    for their_row, our_row in zip(their_rows, our_rows, strict=True):
        if len(their_row) != len(our_row):
            raise Mismatch(f"{ours.name} has the line\n{our_row[:20]}, not\n{their_row[:20]}")
        for column, (their_cell, our_cell) in enumerate(zip(their_row, our_row, strict=True)):
            is_text = (is_matrix and column < 6) or (is_regions and column < 12)
            if their_cell != our_cell and (is_text or not is_close(their_cell, our_cell, relative)):
                place = f"{ours.name}, column {column + 1} of {their_row[:6]}"
                raise Mismatch(f"{place}: {our_cell}, not {their_cell}")


def is_close(theirs: str, ours: str, relative: float) -> bool:
    try:
        return math.isclose(float(theirs), float(ours), rel_tol=relative, abs_tol=TOLERANCE)
    except ValueError:
        return False


def with_their_ties(
    theirs: list[Row], ours: list[Row], folder: Path, words: list[str]
) -> list[Row]:
    """Puts our rows in their order, if the two orders differ only among regions that tie."""
    their_order, our_order = (
        [identity(row) for row in theirs],
        [identity(row) for row in ours],
    )
    default_order = "descend" if words[0] == "plotHeatmap" else "keep"
    is_sorted = option(words, "--sortRegions", [default_order]) in (
        ["ascend"],
        ["descend"],
    )
    if their_order == our_order or sorted(their_order) != sorted(our_order) or not is_sorted:
        return ours
    keys = sort_keys(folder, words)
    for their_region, our_region in zip(their_order, our_order, strict=True):
        if their_region != our_region:
            first, second = keys[their_region], keys[our_region]
            if not (math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-9)):
                raise Mismatch(
                    f"{our_region} ({second}) stands where {their_region} ({first}) does"
                )
    places: dict[tuple[str, ...], list[Row]] = {}
    for row in reversed(ours):
        places.setdefault(identity(row), []).append(row)
    return [places[region].pop() for region in their_order]


def identity(row: Row) -> tuple[str, ...]:
    return (row[0], row[1].split(",")[0], row[2].split(",")[-1], row[3], row[5])


def sort_keys(folder: Path, words: list[str]) -> dict[tuple[str, ...], float]:
    """A region with no value gets an infinite key, so that all such regions tie."""
    spellings = (
        ["-o", "-out", "--outFileName"] if words[0] == "computeMatrix" else ["-m", "--matrixFile"]
    )
    name = next(value for spelling in spellings for value in option(words, spelling, []))
    header, *rows = read_rows(folder / name)
    boundaries = json.loads(header[0][1:])["sample_boundaries"]
    samples = option(words, "--sortUsingSamples", [str(n) for n in range(1, len(boundaries))])
    columns = [6 + at for n in map(int, samples) for at in range(boundaries[n - 1], boundaries[n])]
    (method,) = option(words, "--sortUsing", ["mean"])
    # Clustering by all samples leaves zeros in place of the missing values.
    if {"--kmeans", "--hclust"} & set(words) and "--clusterUsingSamples" not in words:
        rows = [row[:6] + ["0" if cell == "nan" else cell for cell in row[6:]] for row in rows]

    sums_nothing = method == "sum" and words[0] == "plotHeatmap"

    def key(row: Row) -> float:
        if method == "region_length":
            return sum(map(int, row[2].split(","))) - sum(map(int, row[1].split(",")))
        values = [float(row[column]) for column in columns if row[column] != "nan"]
        return SORT_KEYS[method](values) if values or sums_nothing else math.inf

    return {identity(row): key(row) for row in rows}


def option(words: list[str], name: str, default: list[str]) -> list[str]:
    if name not in words:
        return default
    return list(takewhile(lambda word: not word.startswith("-"), words[words.index(name) + 1 :]))
