"""Print an sgr file with each chromosome repeated end to end, a billion bases apart.

usage: lengthen.py SGR COPIES
"""

import sys
from itertools import groupby
from pathlib import Path

DIGITS = 9


def shifted(position: int, copy: int) -> int:
    """Where a position lies in a copy, counted from 1."""
    return int(f"{copy}{position:0{DIGITS}}")


def main(path: Path, copies: int) -> None:
    with path.open("rb") as sgr:
        for _, probes in groupby(map(bytes.split, sgr), key=lambda probe: probe[0]):
            # Writing the copy's number before a padded position spares formatting every line again.
            template = b"".join(
                b"%s\t@%s\t%s\n" % (chrom, position.zfill(DIGITS), value)
                for chrom, position, value in probes
            )
            for copy in range(1, copies + 1):
                sys.stdout.buffer.write(template.replace(b"@", b"%d" % copy))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), int(sys.argv[2]))
