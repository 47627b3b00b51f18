"""Dependencies point one way, as docs/architecture.md says."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import workbench

PACKAGE = Path(workbench.__file__).parent
EVERYWHERE = {"errors", "score", "__version__"}
MAY_IMPORT = {
    "errors": set(),
    "score": set(),
    "optimize": set(),
    "inputs": set(),
    "report": set(),
    "models": {"inputs"},
    "problem": {"inputs", "models"},
    "run": {"inputs", "optimize"},
    "analysis": {"inputs", "models", "problem", "optimize", "run"},
    "study": {"inputs", "models", "problem", "optimize", "run", "analysis"},
    "api": {"optimize", "run", "analysis"},
    "cli": {"inputs", "models", "problem", "optimize", "run", "analysis", "study", "report"},
}
LIBRARY_HOMES = {
    "dask": {"run"},
    "distributed": {"run"},
    "dask_jobqueue": {"run"},
    "h5py": {"run", "report"},
    "matplotlib": {"report"},
    "numba": {"models"},
    "rich": {"report", "cli"},
    "skfem": {"models"},
    "typer": {"cli"},
}
SOURCES = [
    path
    for path in sorted(PACKAGE.rglob("*.py"))
    if "templates" not in path.parts and not (path.parent == PACKAGE and path.stem.startswith("__"))
]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_each_part_imports_only_what_lies_below_it():
    faults = set()
    for path in SOURCES:
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for top, *rest in imports_of(path):
            allowed = part in LIBRARY_HOMES.get(top, {part})
            if top == "workbench":
                allowed = bool(rest) and rest[0] in MAY_IMPORT[part] | EVERYWHERE | {part}
            if not allowed:
                faults.add(f"{path.relative_to(PACKAGE)} imports {'.'.join([top, *rest])}")
    assert not faults


def test_the_public_names_are_all_there():
    assert set(workbench.__all__) >= {
        "InputError",
        "Optimizer",
        "least_squares",
        "load_case",
        "minimize",
        "scipy_method",
    }
    assert all(callable(getattr(workbench, name)) for name in workbench.__all__)


@pytest.mark.parametrize(
    ("arguments", "spared"),
    [
        (["--help"], {"numpy", "pydantic", "h5py"}),
        (["identify", "{cases}/hotwire.toml"], {"numba", "pandas", "pvlib", "matplotlib", "distributed"}),
    ],
)
def test_a_command_spares_the_libraries_it_does_not_need(arguments, spared, cases, tmp_path):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "workbench",
        *(a.format(cases=cases) for a in arguments),
    ]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported and not imported & spared
