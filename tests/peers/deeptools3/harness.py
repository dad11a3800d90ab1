"""Runs command lines through deepTools 3.5.6 and through agg-deeptools, and compares their files."""

import gc
import importlib
import os
import shlex
import shutil
import subprocess
import sys
import traceback
from dataclasses import dataclass
from pathlib import Path

from comparison import Mismatch, compare_files, is_picture

OUTPUT_OPTIONS = ("-o", "-out", "--outFile")


@dataclass
class Case:
    """Command lines that run in order, in a folder with links to the inputs."""

    inputs: Path
    lines: list[str]


def check(case: Case, folder: Path, passes_ours_on: bool) -> None:
    """Raises Mismatch unless both sides succeed and agree after every line.

    Both sides then go on with the files of one of them. That shows that each reads the other's.
    """
    theirs, ours = folder / "theirs", folder / "ours"
    for side in (theirs, ours):
        side.mkdir(parents=True)
        for path in case.inputs.iterdir():
            (side / path.name).symlink_to(path.resolve())
    for line in case.lines:
        words = shlex.split(line)
        try:
            check_line(words, theirs, ours)
        except Mismatch as mismatch:
            raise Mismatch(f"{line}\n  in {folder}: {mismatch}") from None
        source, target = (ours, theirs) if passes_ours_on else (theirs, ours)
        for name in output_names(words):
            shutil.copyfile(source / name, target / name)


def check_line(words: list[str], theirs: Path, ours: Path) -> None:
    with (ours / "stdout").open("wb") as stdout:
        our_run = subprocess.run(
            ["agg-deeptools", *words],
            cwd=ours,
            stdout=stdout,
            stderr=subprocess.PIPE,
            check=False,
        )
    if not run_deeptools(words, theirs):
        raise Mismatch("deepTools failed: " + (theirs / "stderr").read_text()[-600:])
    # Galaxy fails a job whose messages hold either of these words.
    if our_run.returncode != 0 or b"Error:" in our_run.stderr or b"Traceback" in our_run.stderr:
        raise Mismatch("agg-deeptools failed: " + our_run.stderr.decode())
    printed = ["stdout"] if words[0] == "computeMatrixOperations" else []
    for name in output_names(words) + printed:
        if not (ours / name).exists():
            raise Mismatch(f"{name} is missing")
        if is_picture(theirs / name):
            if (theirs / name).read_bytes()[:4] != (ours / name).read_bytes()[:4]:
                raise Mismatch(f"{name} is a picture of another format")
        else:
            compare_files(theirs / name, ours / name, words)


def output_names(words: list[str]) -> list[str]:
    names = []
    for word, following in zip(words, [*words[1:], ""], strict=True):
        if word.startswith(OUTPUT_OPTIONS):
            names.append(word.partition("=")[2] or following)
    return names


def run_deeptools(words: list[str], folder: Path) -> bool:
    """Forks, because importing deepTools takes longer than most of these commands."""
    tool = importlib.import_module(f"deeptools.{words[0]}")
    sys.stdout.flush()
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    os.chdir(folder)
    for descriptor, name in ((1, "stdout"), (2, "stderr")):
        os.dup2(os.open(name, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), descriptor)
    sys.argv = words
    has_failed = False
    try:
        tool.main()
    except SystemExit as stop:
        print(stop.code, file=sys.stderr)
        has_failed = bool(stop.code)
    except Exception:  # noqa: BLE001 - whatever it is, the child must not return to the caller.
        traceback.print_exc()
        has_failed = True
    # deepTools leaves some of its files for the interpreter to close.
    gc.collect()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(has_failed)
