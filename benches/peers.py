"""The other tools: how each is run, and how its answer is read.

Each works in a scratch folder that holds links to the inputs.
"""

import gzip
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from measure import run

Values = NDArray[np.float64]

THREADS = 2


@dataclass(frozen=True)
class Gene:
    chrom: str
    start: int
    end: int
    name: str
    minus: bool

    @property
    def five_prime(self) -> int:
        return self.end if self.minus else self.start


@dataclass(frozen=True)
class Answer:
    seconds: float
    megabytes: float
    # A row for each gene in annotation order, or from a peer that keeps no rows, the profile.
    # None from a yardstick, which only reads the file.
    values: Values | None
    # The agg-profile options that adopt the peer's rules.
    terms: str = ""
    # Cells that the peer defines otherwise. They are compared only through the profile.
    excused: NDArray[np.bool_] | None = None
    # For the bins of the profile that have such cells.
    excused_tolerance: float = 2e-3


class Peer(Protocol):
    @property
    def label(self) -> str: ...

    def answer(self, folder: Path) -> Answer: ...


def read_genes(path: Path) -> list[Gene]:
    return [
        Gene(chrom, int(start), int(end), name, strand == "-")
        for chrom, start, end, name, _, strand in map(str.split, path.read_text().splitlines())
    ]


def script(name: str) -> str:
    """The command that runs a neighbouring script with this interpreter."""
    return shlex.join([sys.executable, str(Path(__file__).resolve().with_name(name))])


@dataclass(frozen=True)
class ComputeMatrix:
    options: str
    body: slice | None = None
    signal: str = "chip.bw"
    label: str = "deepTools `computeMatrix`"

    def answer(self, folder: Path) -> Answer:
        files = f"-R genes.bed -S {self.signal} -o matrix.gz"
        timed = run([f"computeMatrix {self.options} -p {THREADS} {files}"], folder)
        with gzip.open(folder / "matrix.gz", "rt") as matrix:
            next(matrix)  # its options, as JSON
            rows = {row[3]: np.array(row[6:], float) for row in map(str.split, matrix)}
        genes = read_genes(folder / "genes.bed")
        values = np.array([rows[gene.name] for gene in genes])
        excused = None
        if self.body:
            # deepTools rounds body edges from the left on both strands, we from the 5' end.
            excused = np.zeros(values.shape, bool)
            excused[[gene.minus for gene in genes], self.body] = True
        return Answer(timed.seconds, max(timed.megabytes), values, excused=excused)


@dataclass(frozen=True)
class BamCoverage:
    radius: int
    bin_size: int
    label: str = "deepTools `bamCoverage`, then `computeMatrix`"

    def answer(self, folder: Path) -> Answer:
        size = f"-bs {self.bin_size}"
        timed = run([f"bamCoverage {size} -p {THREADS} -b reads.bam -o reads.bw"], folder)
        options = f"reference-point -a {self.radius} -b {self.radius} {size}"
        matrix = ComputeMatrix(options, signal="reads.bw").answer(folder)
        # It counts reads in tiles of the genome, which are our bins only for a gene that starts
        # at a tile's edge. For the others it blends two tiles.
        genes = read_genes(folder / "genes.bed")
        blended = np.array([gene.five_prime % self.bin_size != 0 for gene in genes])
        return Answer(
            timed.seconds + matrix.seconds,
            max(*timed.megabytes, matrix.megabytes),
            matrix.values,
            terms="--value count",
            excused=np.repeat(blended[:, None], 2 * self.radius // self.bin_size, axis=1),
            # Blending moves single reads between bins, which evens out over many genes.
            excused_tolerance=4 / len(genes) ** 0.5,
        )


@dataclass(frozen=True)
class SamtoolsCount:
    label: str = "`samtools view -c`, which only reads the file"

    def answer(self, folder: Path) -> Answer:
        timed = run([f"samtools view -c -@{THREADS} reads.bam"], folder)
        return Answer(timed.seconds, max(timed.megabytes), None)


@dataclass(frozen=True)
class GwseqProfile:
    radius: int
    bin_size: int
    label: str = "gwseq-io `profile`, the call alone"

    def answer(self, folder: Path) -> Answer:
        command = f"{script('gwseq_profile.py')} genes.bed chip.bw {self.radius} {self.bin_size}"
        timed = run([f"env GWSEQ_IO_THREADS={THREADS} {command}"], folder)
        seconds, *profile = map(float, timed.output.split())
        return Answer(seconds, max(timed.megabytes), np.array(profile))


@dataclass(frozen=True)
class BedtoolsMap:
    radius: int
    bin_size: int
    probe_width: int
    operation: str
    label: str = "`bedtools map`"

    def answer(self, folder: Path) -> Answer:
        genes = read_genes(folder / "genes.bed")
        self.prepare(genes, folder)
        command = f"bedtools map -a windows.bed -b probes.bedgraph -c 4 -o {self.operation}"
        timed = run([f"{command} -null nan > mapped.bed"], folder)
        cells, values = np.loadtxt(folder / "mapped.bed", usecols=(3, 4), unpack=True)
        rows = values[np.argsort(cells)].reshape(len(genes), -1)
        # bedtools counts a probe once, however few of its bases lie in the window.
        return Answer(timed.seconds, max(timed.megabytes), rows, terms="--weight probes")

    def prepare(self, genes: list[Gene], folder: Path) -> None:
        """Write sorted windows, each named by its place in the matrix, and a bedGraph."""
        offsets = range(-self.radius, self.radius, self.bin_size)
        with (folder / "unsorted.bed").open("w") as windows:
            for row, gene in enumerate(genes):
                for cell, offset in enumerate(offsets, row * len(offsets)):
                    start = gene.five_prime + (-offset - self.bin_size if gene.minus else offset)
                    windows.write(f"{gene.chrom}\t{start}\t{start + self.bin_size}\t{cell}\n")
        run(["env LC_ALL=C sort -k1,1 -k2,2n unsorted.bed > windows.bed"], folder)
        widen = f"{{ print $1, $2, $2 + {self.probe_width}, $3 }}"
        run([f"awk -v 'OFS=\\t' '{widen}' probes.sgr > probes.bedgraph"], folder)
