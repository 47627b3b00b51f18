"""Our shares of the basins beside those of Shah (2022), as the table of docs/compare.md."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from typing import Any

# Her shares of the fourth function are multiples of 1/144, which suggests the whole numbers from −6 to 5.
_GRID_OF_144 = "--x-range -6,5 --y-range -6,5 --grid 12"

# The function, the start, and her shares in percent: first minimum or global ones, the others, none.
PUBLISHED = [
    ("shah-1", "--fixed 0,0,2,-3", (None, None, 1.59)),
    ("shah-1", "--fixed 0,0,2,3", (None, None, 1.59)),
    ("shah-1", "--fixed 0,0,-2,-3", (None, None, 1.59)),
    ("shah-1", "--starts 1000", (47.2, 50.7, 2.1)),
    ("shah-1", "--size 1", (53.29, 46.71, 0)),
    ("shah-1", "--size 5", (50.34, 49.66, 0)),
    ("shah-1", "--size 10", (51.02, 48.98, 0)),
    ("shah-2", "--fixed 2,2,-2,-2", (32.2, 63.04, 4.76)),
    ("shah-2", "--fixed 0,0,-2,-2", (56.24, 39, 4.76)),
    ("shah-2", "--size 1", (80.27, 19.73, 0)),
    ("shah-2", "--size 5", (83.9, 16.1, 0)),
    ("shah-2", "--size 10", (81.86, 18.14, 0)),
    ("shah-3", "--size 1", (46.49, 53.51, 0)),
    ("shah-3", "--size 10", (57.6, 42.4, 0)),
    ("shah-4", "--fixed 1,1,-1,-1", (36.81, 63.19, 0)),
    ("shah-4", "--fixed 3,3,-3,-3", (40.96, 59.02, 0)),
    ("shah-4", "--fixed -2,5,5,-2", (54.87, 40.96, 4.17)),
    ("shah-4", "--size 1", (52.08, 47.91, 0)),
    ("shah-4", "--size 3", (50.7, 49.3, 0)),
    ("shah-4", "--size 6", (52.78, 47.21, 0)),
]


def mapped(function: str, start: str, folder: str) -> dict[str, Any]:
    options = f"{start} {_GRID_OF_144 * (function == 'shah-4')} --workers 0 --json".split()
    command = [sys.executable, "-m", "workbench", "basins", function, *options]
    finished = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if not finished.stdout:
        sys.exit(finished.stderr)
    return json.loads(finished.stdout)


def main() -> None:
    print("| Function | Start | A, hers | A, ours | B, hers | B, ours | None, hers | None, ours |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for function, start, hers in PUBLISHED:
            result = mapped(function, start, folder)
            shares, first = (
                [minimum["percent"] for minimum in result["minima"]],
                4 if function == "shah-4" else 1,
            )
            ours = sum(shares[:first]), sum(shares[first:]), result["no_minimum"]["percent"]
            cells = ["–" if s is None else f"{s:.2f}" for pair in zip(hers, ours, strict=True) for s in pair]
            if function == "shah-4" and (off := result["no_minimum"]["off_the_map"]):
                cells[-1] += f" ({100 * off / result['starts']:.2f})"
            print(f"| `{function}` | `{start}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
