"""Time pipelines, and record the peak memory of each of their processes."""

import shlex
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


class Failure(Exception):
    """A command failed, or two answers differ."""


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: list[float]  # one for each stage
    output: bytes


def run(stages: Sequence[str], folder: Path) -> Measurement:
    """Run shell commands in `folder`, joined by pipes.

    A child of this process would inherit its memory high-water mark, so GNU time, which is
    tiny, starts each stage instead.
    """
    with tempfile.TemporaryDirectory() as scratch:
        reports = [Path(scratch, str(number)) for number in range(len(stages))]
        script = " | ".join(
            f"command time -f %M -o {shlex.quote(str(report))} {stage}"
            for report, stage in zip(reports, stages, strict=True)
        )
        started = time.perf_counter()
        result = subprocess.run(
            ["bash", "-o", "pipefail", "-c", script], cwd=folder, capture_output=True, check=False
        )
        seconds = time.perf_counter() - started
        if result.returncode:
            raise Failure(f"{' | '.join(stages)}\n{result.stderr.decode(errors='replace')}")
        megabytes = [int(report.read_text()) * 1024 / 1e6 for report in reports]
    return Measurement(seconds, megabytes, result.stdout)


def combine(runs: Sequence[Measurement]) -> Measurement:
    """The median time and the highest memory of runs that must all give the same bytes."""
    if len({each.output for each in runs}) != 1:
        raise Failure("the output changes from run to run")
    return Measurement(
        statistics.median(each.seconds for each in runs),
        [max(stage) for stage in zip(*(each.megabytes for each in runs), strict=True)],
        runs[0].output,
    )


def warm_cache(path: Path) -> None:
    with path.open("rb") as file:
        while file.read(1 << 20):
            pass
