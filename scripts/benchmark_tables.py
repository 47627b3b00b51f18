"""Time and memory of reading long measurement files (synthetic), beside NumPy's reader of clean CSV."""

from __future__ import annotations

import datetime
import io
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

from workbench.inputs.files import StoredFile
from workbench.inputs.schema.data import DataSection
from workbench.inputs.table import read_table

ROWS = 200_000
BEGIN = datetime.datetime(2024, 6, 1)
FORMS: dict[str, Callable[[int], str]] = {
    "Seconds, commas": lambda k: f"{k},{20 + k * 1e-5:.5f},{19 + k * 1e-5:.5f},4.02\n",
    "Decimal commas, 1 % gaps": lambda k: (
        f"{k};{f'{20 + k * 1e-5:.3f}' if k % 100 else 'n/a'};19.5;4.02\n".replace(".", ",")
    ),
    "Dates": lambda k: f"{BEGIN + datetime.timedelta(seconds=k)},{20 + k * 1e-5:.5f},19.5,4.02\n",
}


def make(form: str, rows: int) -> bytes:
    header = ("time;a;b;P\n" if ";" in FORMS[form](0) else "time,a,b,P\n").encode()
    return header + "".join(map(FORMS[form], range(rows))).encode()


def read(content: bytes) -> None:
    table = read_table(
        StoredFile("long.csv", "long.csv", content), DataSection.model_validate({"file": "long.csv"})
    )
    for name in ("a", "b"):
        table.temperatures(name, "column")
    table.column("P", "column")


def cpu_seconds(work: Callable[[], object]) -> float:
    begun = time.process_time()
    work()
    return time.process_time() - begun


def peak_megabytes(content: bytes) -> float:
    tracemalloc.start()
    read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    read(make("Dates", 1000))
    clean = io.BytesIO(make("Seconds, commas", ROWS))
    numpy_seconds = cpu_seconds(partial(np.loadtxt, clean, delimiter=",", skiprows=1))
    print(f"| {ROWS:,} rows, 4 columns | File | CPU time | × `numpy.loadtxt` | × a tenth of the rows |")
    print("|---|---|---|---|---|")
    for form in FORMS:
        content = make(form, ROWS)
        short, long = cpu_seconds(partial(read, make(form, ROWS // 10))), cpu_seconds(partial(read, content))
        print(
            f"| {form} | {len(content) / 1e6:.0f} MB | {long:.1f} s | {long / numpy_seconds:.0f}"
            f" | {long / short:.1f} |"
        )
    content = make("Seconds, commas", ROWS)
    print(f"\nPeak memory of the first: {peak_megabytes(content):.0f} MB")


if __name__ == "__main__":
    main()
