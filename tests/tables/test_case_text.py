"""Case files as people type and save them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench
from workbench.errors import InputError
from workbench.inputs.toml_text import parse_toml


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        (r'file = "C:\Users\jan\a.csv"', "single quotes"),
        (r'file = "data\sand.csv"', "single quotes"),
        ("radius = 0,0006  # m", "decimal point"),
        ("k = { start = 0,5, min = 0,1 }", "decimal point"),
        ("radius = .0006", "digit on each side"),
        ("power = 4.0 W/m", "without its unit"),
        ("capacity = 3*10^6", "one number"),
        ("start = −5", "plain -"),
        ("column = “needle”", "straight quotation"),
        ("column = needle", "text in quotation"),
        ('column = "needle', "close the quotation"),
        ("sort = True", "small letters"),
        ("sort =", "give the key a value"),
        ("a = 2", "given twice"),
        ("b\xa0= 2", "no-break"),
        ("k = {\n start = 1 }", "on one line"),
        ("k = { start: 1 }", "key = value"),
        ("```toml", "copied text"),
        ("time,needle", "looks like a table"),
    ],
)
def test_a_fault_of_syntax_has_its_line_and_remedy(line, remedy):
    with pytest.raises(InputError, match=f"^c.toml: line 2 .*{remedy}"):
        parse_toml(f"a = 1\n{line}\nz = 1\n", "c.toml")


@given(st.text("ab=1.,\"'[]{}#\\\n \xa0", max_size=30))
def test_any_text_is_parsed_or_refused(text):
    try:
        assert isinstance(parse_toml(text, "c.toml"), dict)
    except InputError as error:
        assert "line" in str(error)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_saved_on_windows(cases, tmp_path, encoding):
    text = (cases / "hotwire.toml").read_text("utf-8").replace("\n", "\r\n")
    (tmp_path / "c.toml").write_bytes(text.encode(encoding, errors="replace"))
    saved = workbench.load_case(tmp_path / "c.toml", {"data.file": cases / "hotwire.csv"})
    assert saved.cost(saved.start) == workbench.load_case(cases / "hotwire.toml").cost(saved.start)


@pytest.mark.parametrize(
    ("name", "remedy"), [("data\run.csv", "lost a backslash"), ("run.csv", r"did you mean 'run\.csv\.txt'")]
)
def test_paths_from_windows(cases, tmp_path, name, remedy):
    (tmp_path / "run.csv.txt").touch()
    with pytest.raises(InputError, match=remedy):
        workbench.load_case(cases / "hotwire.toml", {"data.file": tmp_path / name})
