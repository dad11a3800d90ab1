"""Usage: main.py SUITE FOLDER [FIRST_SEED COUNT], under a Python that has deepTools 3.5.6.

SUITE is a module of this folder with a function cases(folder, seeds), which writes its inputs below
that folder. The files of a case that fails are left in FOLDER.
"""

import importlib
import importlib.metadata
import shutil
import sys
from pathlib import Path

from comparison import Mismatch
from harness import check

MAX_FAILURES = 5


def main() -> None:
    if importlib.metadata.version("deeptools") != "3.5.6":
        sys.exit("this Python does not have deepTools 3.5.6")
    suite, folder = importlib.import_module(sys.argv[1]), Path(sys.argv[2]).resolve()
    first_seed, count = map(int, sys.argv[3:5] or (1, suite.DEFAULT_COUNT))
    (folder / "inputs").mkdir(parents=True)
    checked = failures = 0
    for case in suite.cases(folder / "inputs", range(first_seed, first_seed + count)):
        checked += 1
        try:
            check(case, folder / str(checked), passes_ours_on=checked % 2 == 0)
            shutil.rmtree(folder / str(checked))
        except Mismatch as mismatch:
            print(mismatch)
            failures += 1
            if failures == MAX_FAILURES:
                break
    print(f"{checked - failures} of {checked} cases agree")
    sys.exit(failures > 0 or checked == 0)


if __name__ == "__main__":
    main()
