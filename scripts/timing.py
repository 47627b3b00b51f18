"""Wall-clock times of whole commands, for the benchmarks."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

CASES = Path(__file__).resolve().parents[1] / "cases"


def timed(command: Sequence[object]) -> tuple[float, str]:
    """The seconds and standard output of a command, run in an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        run = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
        seconds = time.perf_counter() - began
    if run.returncode > 1 or "Traceback" in run.stderr:
        raise RuntimeError(run.stderr)
    return seconds, run.stdout


def workbench(*arguments: object) -> list[object]:
    return [sys.executable, "-m", "workbench", *arguments]


def timed_search(*arguments: object) -> tuple[float, dict[str, Any]]:
    """The seconds of a whole command, and its result."""
    seconds, output = timed(workbench(*arguments, "--json"))
    return seconds, json.loads(output)


def best_of(repeats: int, *commands: Sequence[object]) -> list[float]:
    """The least time of each command. They take turns, so that all meet the same machine."""
    rounds = [[timed(command)[0] for command in commands] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]
