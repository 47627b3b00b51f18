import pytest

from workbench.errors import InputError
from workbench.inputs.files import StoredFile
from workbench.inputs.schema.data import DataSection
from workbench.inputs.table import read_table


@pytest.fixture(scope="session")
def read():
    def read(content, **keys):
        content = content.encode() if isinstance(content, str) else content
        return read_table(StoredFile("m.csv", "/m.csv", content), DataSection(file="m.csv", **keys))

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """The message with which a file, or its temperatures in `column`, is refused."""

    def refusal(content, column=2, **keys):
        with pytest.raises(InputError) as caught:
            read(content, **keys).temperatures(column, "sensors.1.column")
        return str(caught.value)

    return refusal
