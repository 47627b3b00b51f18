"""Finds other people's measurements, which the project does not hold."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def folder() -> Path:
    path = Path(os.environ.get("WORKBENCH_DATA", ROOT.parent / "shared" / "data"))
    if not path.is_dir():
        sys.exit("This needs the reference data; set WORKBENCH_DATA to its folder.")
    return path
