"""A result written out as a case with no unknowns left."""

from __future__ import annotations

import os
from pathlib import Path

import tomli_w

from workbench.inputs.keys import replaced, route_of, value_at
from workbench.problem import Problem
from workbench.score import Array


def case_text(problem: Problem, x: Array, folder: Path) -> str:
    """For a file in `folder`, from which its paths lead to the same files."""
    document = problem.document_at(x)
    for key, stored in problem.case.files.stored.items():
        route = route_of(document, key)
        written = value_at(document, route)
        if isinstance(written, str) and written.startswith(stored.name):  # also in "file.py:function"
            document = replaced(
                document, route, _path_from(folder, stored.path) + written[len(stored.name) :]
            )
    return "# Every unknown is fixed at the value that was found.\n\n" + tomli_w.dumps(document)


def _path_from(folder: Path, file: str) -> str:
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file
