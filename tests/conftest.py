import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def cases():
    return ROOT / "cases"


@pytest.fixture(scope="session")
def reference_data():
    """The folder of other people's measurements, which the project does not hold."""
    folder = Path(os.environ.get("WORKBENCH_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("needs the reference data; set WORKBENCH_DATA to its folder")
    return folder
