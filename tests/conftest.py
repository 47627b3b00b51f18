import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from workbench.cli.app import main

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def cases():
    return ROOT / "cases"


@pytest.fixture(scope="session")
def reference_data():
    """The folder of other people's measurements, which the project does not hold."""
    folder = Path(os.environ.get("WORKBENCH_DATA", ROOT.parent / "shared" / "data")).resolve()
    if not folder.is_dir():
        pytest.skip("needs the reference data; set WORKBENCH_DATA to its folder")
    return folder


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run_cli(capfd, monkeypatch, tmp_path):
    """Runs `workbench ARGUMENTS` in this process, in `tmp_path`. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as end:
            main([str(argument) for argument in arguments])
        return Finished(end.value.code or 0, *capfd.readouterr())

    return run
