"""How soon the command answers, against the bare imports that it cannot do without."""

from __future__ import annotations

import sys

from timing import CASES, best_of, workbench

NEEDED = "typer, rich.console, pydantic, numpy, scipy.linalg, scipy.optimize, skfem, h5py"


def main() -> None:
    for label, command, imports, target in (
        ("--help", workbench("--help"), "typer, rich.console", 1.5),
        ("identify cases/hotwire.toml", workbench("identify", CASES / "hotwire.toml"), NEEDED, 2.0),
    ):
        ours, bare = best_of(9, command, [sys.executable, "-c", f"import {imports}"])
        print(f"{label}: {ours:.3f} s, {ours / bare:.2f} times `import {imports}` (target {target})")


if __name__ == "__main__":
    main()
