"""Time aggtools beside its peers, check that the answers agree, and print Markdown tables.

`make bench` runs this with the programs and the peers on PATH. README.md has the method.
"""

import argparse
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import orient
from lengthen import shifted
from measure import Failure, combine, run, warm_cache
from peers import (
    THREADS,
    Answer,
    BamCoverage,
    BedtoolsMap,
    ComputeMatrix,
    GwseqProfile,
    Peer,
    SamtoolsCount,
    Values,
    read_genes,
    script,
)

# We keep single precision, and deepTools prints six decimals.
TOLERANCE = 1e-5

# How much longer than agg-profile --matrix agg-binned-data may take.
MOST_SLOWDOWN = 2

COPIES = 10
# Peak memory varies a little with how the threads happen to interleave.
MOST_GROWTH = 1.25
SLACK_MEGABYTES = 2

HEATMAP_SPEED_UP = 5
HEATMAP_MEGABYTES = 300

SUMMARIES: dict[str, Callable[..., Values]] = {"mean": np.nanmean, "median": np.nanmedian}


@dataclass(frozen=True)
class Job:
    signal: str
    options: str
    reduce: str
    summarize: str
    peers: Sequence[Peer]

    def pipe(self) -> list[str]:
        return [
            "agg-orient genes.bed",
            f"agg-bin -t {THREADS} {self.options} {self.signal}",
            f"agg-reduce --method {self.reduce}",
            f"agg-summarize --method {self.summarize}",
        ]

    def fused(self, extra: str = "", annotation: str = "genes.bed", signal: str = "") -> str:
        return (
            f"agg-profile -t {THREADS} {self.options} --reduce {self.reduce} "
            f"--summarize {self.summarize} {extra} {annotation} {signal or self.signal}"
        )


JOBS = {
    "tss": Job(
        "chip.bw",
        "-r 2000 -n 200",
        "mean",
        "mean",
        [
            ComputeMatrix("reference-point -a 2000 -b 2000 -bs 10"),
            GwseqProfile(radius=2000, bin_size=10),
        ],
    ),
    "scaled": Job(
        "chip.bw",
        "-r 2000 -n 40 -m 100",
        "mean",
        "mean",
        [ComputeMatrix("scale-regions -a 2000 -b 2000 -m 5000 -bs 50", body=slice(40, 140))],
    ),
    "probes": Job(
        "probes.sgr",
        "-w 50 -r 2000 -n 40",
        "median",
        "median",
        [BedtoolsMap(radius=2000, bin_size=50, probe_width=50, operation="median")],
    ),
    "reads": Job(
        "reads.bam",
        "-r 2000 -n 40",
        "mean",
        "mean",
        [SamtoolsCount(), BamCoverage(radius=2000, bin_size=50)],
    ),
}


def numbers(cells: Iterable[str]) -> Values:
    return np.array([np.nan if cell == "NA" else float(cell) for cell in cells])


def read_matrix(path: Path) -> Values:
    """Our reduced rows, in annotation order."""
    with path.open() as matrix:
        rows = (line.split() for line in matrix if not line.startswith("#"))
        by_number = {int(row[6]): numbers(row[9:]) for row in rows}
    return np.array([by_number[number] for number in sorted(by_number)])


def require_close(what: str, ours: Values, theirs: Values, tolerance: float | Values) -> None:
    if ours.shape != theirs.shape or np.isnan(ours).all():
        raise Failure(f"{what}: we give {ours.shape} values or only NA, the peer {theirs.shape}")
    differing = np.argwhere(~np.isclose(ours, theirs, tolerance, TOLERANCE, equal_nan=True))
    if len(differing):
        first = tuple(differing[0].tolist())
        raise Failure(
            f"{what}: {len(differing)} of {ours.size} values differ; "
            f"at {first} we give {ours[first]}, the peer {theirs[first]}"
        )


def require_agreement(job: Job, label: str, answer: Answer, folder: Path) -> None:
    if answer.values is None:
        return
    output = run([job.fused(f"{answer.terms} --matrix ours.bed")], folder).output
    our_profile = numbers(line.split()[1] for line in output.decode().splitlines())
    if answer.values.ndim == 1:
        require_close(f"{label}, profile", our_profile, answer.values, TOLERANCE)
        return

    our_rows, their_rows = read_matrix(folder / "ours.bed"), answer.values
    their_profile = SUMMARIES[job.summarize](their_rows, axis=0)
    tolerance: float | Values = TOLERANCE
    if answer.excused is not None and our_rows.shape == their_rows.shape:
        our_rows, their_rows = our_rows[~answer.excused], their_rows[~answer.excused]
        tolerance = np.where(answer.excused.any(axis=0), answer.excused_tolerance, TOLERANCE)
    require_close(f"{label}, rows", our_rows, their_rows, TOLERANCE)
    require_close(f"{label}, profile", our_profile, their_profile, tolerance)


def compare(name: str, runs: int, folder: Path) -> list[list[str]]:
    """One table row for each of the job's peers."""
    job = JOBS[name]
    warm_cache(folder / job.signal)
    # Alternating spreads a passing load on the machine over both.
    pairs = [(run(job.pipe(), folder), run([job.fused()], folder)) for _ in range(runs)]
    pipe, fused = (combine(each) for each in zip(*pairs, strict=True))
    if pipe.output != fused.output:
        raise Failure("the pipe and agg-profile give different bytes")

    rows = []
    for peer in job.peers:
        answer = peer.answer(folder)
        require_agreement(job, peer.label, answer, folder)
        row = [name, peer.label, f"{answer.seconds:.2f} s", f"{answer.megabytes:.0f} MB"]
        for ours in (pipe, fused):
            ratio = answer.seconds / ours.seconds
            row += [f"{ours.seconds:.2f} s", f"{ratio:.1f}x", f"{max(ours.megabytes):.0f} MB"]
        rows.append(row)
    return rows


def longer(folder: Path) -> list[list[str]]:
    """Peak memory on the probes job, with its signal as it is and several times as long."""
    job = JOBS["probes"]
    genes = read_genes(folder / "genes.bed")
    expected = run([job.fused()], folder).output
    pipelines = {
        "agg-bin": [f"agg-bin -t {THREADS} {job.options} -a spread.bed -", *job.pipe()[2:]],
        "agg-profile": [job.fused(annotation="spread.bed", signal="-")],
    }
    peaks: dict[str, list[float]] = {program: [] for program in pipelines}
    for copies in (1, COPIES):
        # With the genes dealt over the copies, the whole signal matters and the profile stays.
        with (folder / "spread.bed").open("w") as spread:
            for number, gene in enumerate(genes):
                start, end = (shifted(at, number % copies + 1) for at in (gene.start, gene.end))
                strand = "-" if gene.minus else "+"
                print(gene.chrom, start, end, gene.name, 0, strand, sep="\t", file=spread)
        for program, stages in pipelines.items():
            result = run([f"{script('lengthen.py')} {job.signal} {copies}", *stages], folder)
            if result.output != expected:
                raise Failure(f"{program} gives another profile from {copies} copies of the signal")
            peaks[program].append(result.megabytes[1])

    for program, (short, long) in peaks.items():
        if long > short * MOST_GROWTH + SLACK_MEGABYTES:
            raise Failure(f"{program} grows from {short:.1f} MB to {long:.1f} MB")
    return [[f"`{program}`", *(f"{peak:.1f} MB" for peak in peaks[program])] for program in peaks]


def binned(runs: int, folder: Path) -> list[list[str]]:
    """agg-binned-data on the scaled job, beside agg-profile writing the same rows."""
    job = JOBS["scaled"]
    commands = {
        "agg-profile --matrix": job.fused("--matrix ours.bed"),
        "agg-binned-data": f"agg-binned-data --cpu {THREADS} --in genes.bed --out binned --sum "
        f"--bins 100 --ext 40 --extsize 50 {job.signal}",
    }
    warm_cache(folder / job.signal)
    rounds = [[run([command], folder) for command in commands.values()] for _ in range(runs)]
    native, old = (combine(each) for each in zip(*rounds, strict=True))

    with (folder / "binned.txt").open() as table:
        _, *rows = (line.split()[2:] for line in table if not line.startswith("#"))
    values = np.array([numbers("NA" if cell == "." else cell for cell in row) for row in rows])
    expected = read_matrix(folder / "ours.bed")
    # The two round body edges differently, which leaves the flanks and the evenly cut genes.
    flanks = np.r_[0:40, 140:180]
    even = [(gene.end - gene.start) % 100 == 0 for gene in read_genes(folder / "genes.bed")]
    require_close("flanks", values[:, flanks], expected[:, flanks], TOLERANCE)
    require_close("evenly cut genes", values[even], expected[even], TOLERANCE)
    if old.seconds > MOST_SLOWDOWN * native.seconds:
        raise Failure(f"{old.seconds:.2f} s is over {MOST_SLOWDOWN} times {native.seconds:.2f} s")
    return [
        [f"`{label}`", f"{each.seconds:.2f} s", f"{each.megabytes[0]:.0f} MB"]
        for label, each in zip(commands, (native, old), strict=True)
    ]


def heatmap(runs: int, folder: Path) -> list[list[str]]:
    """Draw the tss job's rows, which agree with the peer's, sorted and under their mean."""
    job = JOBS["tss"]
    matrix = job.peers[0]
    require_agreement(job, matrix.label, matrix.answer(folder), folder)
    command = f"agg-plot -t {THREADS} --mean -o ours.png ours.bed"
    ours = combine([run([command], folder) for _ in range(runs)])
    theirs = run(["plotHeatmap -m matrix.gz -o theirs.png"], folder)
    ratio, megabytes = theirs.seconds / ours.seconds, max(ours.megabytes)
    if ratio < HEATMAP_SPEED_UP or megabytes >= HEATMAP_MEGABYTES:
        raise Failure(f"agg-plot is {ratio:.1f} times as fast, in {megabytes:.0f} MB")
    row = ["deepTools `plotHeatmap`", f"{theirs.seconds:.2f} s", f"{max(theirs.megabytes):.0f} MB"]
    return [[*row, f"{ours.seconds:.2f} s", f"{ratio:.1f}x", f"{megabytes:.0f} MB"]]


def print_table(header: list[str], rows: list[list[str]]) -> None:
    if rows:
        print()
        for row in (header, ["---"] * len(header), *rows):
            print("|", " | ".join(row), "|")


def parse_arguments() -> argparse.Namespace:
    names = [*JOBS, "longer", "binned", "heatmap", *orient.JOBS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that workloads.py wrote")
    parser.add_argument("jobs", nargs="*", help=f"any of {', '.join(names)}; default: all")
    parser.add_argument("--runs", type=int, default=5, help="of each of ours; default: 5")
    arguments = parser.parse_args()
    arguments.jobs = arguments.jobs or names
    if unknown := [name for name in arguments.jobs if name not in names]:
        parser.error(f"no job {unknown[0]}: choose from {', '.join(names)}")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    if not (arguments.data / "genes.bed").exists():
        parser.error(f"no genes.bed in {arguments.data}: run workloads.py first")
    if not shutil.which("time"):
        parser.error("GNU time is not on PATH (Debian: apt-get install time)")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    data = arguments.data.resolve()
    # Otherwise the pipe would have more cores than the peers are given threads.
    cores = sorted(os.sched_getaffinity(0))[:THREADS]
    os.sched_setaffinity(0, cores)

    genes = len(read_genes(data / "genes.bed"))
    speed, memory, reading, tables, drawing, status = [], [], [], [], [], 0
    for name in arguments.jobs:
        print(f"running {name}", file=sys.stderr)
        with tempfile.TemporaryDirectory(dir=data.parent) as scratch:
            folder = Path(scratch)
            for path in data.iterdir():
                (folder / path.name).symlink_to(path)
            try:
                if name == "longer":
                    memory += longer(folder)
                elif name in orient.JOBS:
                    reading += orient.JOBS[name](genes / orient.GENES, arguments.runs, folder)
                elif name == "binned":
                    tables += binned(arguments.runs, folder)
                elif name == "heatmap":
                    drawing += heatmap(arguments.runs, folder)
                else:
                    speed += compare(name, arguments.runs, folder)
            except Failure as failure:
                print(f"{name} FAILED: {failure}", file=sys.stderr)
                status = 1

    print(f"{genes:,} genes, {len(cores)} cores; our times are medians of {arguments.runs} runs.")
    header = ["Job", "Peer", "Time", "Memory"]
    header += ["Pipe", "Speed-up", "Memory", "`agg-profile`", "Speed-up", "Memory"]
    print_table(header, speed)
    print_table(["Peak memory", "Signal as it is", f"{COPIES} times as long"], memory)
    print_table(["Annotations", "Time", "Memory"], reading)
    print_table(["Writing every row", "Time", "Memory"], tables)
    print_table(["Heatmap", "Time", "Memory", "`agg-plot`", "Speed-up", "Memory"], drawing)
    return status


if __name__ == "__main__":
    sys.exit(main())
