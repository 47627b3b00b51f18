"""Bad input gets exit status 2 and one line that names file, key and remedy."""

import shutil
from pathlib import Path

import pytest

CASE = """
model = "hot-wire"
[heater]
radius = 0.0006
heat_capacity = 3.0e6
power = 4.0
off = 60.0
[specimen]
conductivity = { start = 1.0, min = 0.01, max = 20.0 }
heat_capacity = 2.0e6
initial_temperature = 20.0
[data]
file = "hotwire.csv"
time = 1
[[sensors]]
column = 2
position = "heater"
"""


@pytest.fixture
def write(cases, tmp_path):
    shutil.copy(cases / "hotwire.csv", tmp_path)
    return lambda old="", new="": (tmp_path / "my.toml").write_text(CASE.replace(old, new, 1))


def assert_refused(finished, *words):
    assert (finished.status, finished.out) == (2, "")
    (line,) = finished.err.splitlines()
    assert all(word in line for word in words), line
    assert not list(Path().glob("runs/*"))


@pytest.mark.parametrize("command", ["identify", "check", "simulate"])
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("radius", "raduis", ["heater.raduis", "did you mean 'radius'"]),
        ("[specimen]", "[speciman]", ["speciman", "did you mean 'specimen'"]),
        ("0.0006", "-0.0006", ["heater.radius", "greater than 0"]),
        ("0.0006", '"0.6 mm"', ["heater.radius", "a number"]),
        ("0.0006", "nan", ["heater.radius", "finite"]),
        ("0.0006", "0,0006", ["line 4"]),
        ("radius = 0.0006", "", ["heater.radius", "missing"]),
        ("start = 1.0", "start = 30.0", ["specimen.conductivity", "outside the bounds"]),
        ("start = 1.0", "strat = 1.0", ["specimen.conductivity.strat", "did you mean 'start'"]),
        ("start = 1.0, ", "", ["specimen.conductivity.start", "missing"]),
        ("min = 0.01", "min = -1", ["specimen.conductivity.min", "greater than 0"]),
        ("max = 20.0", "maximum = 20.0", ["specimen.conductivity.maximum", "'max'"]),
        ("min = 0.01, max = 20.0", "min = 20.0, max = 0.01", ["specimen.conductivity", "swap"]),
        ("hotwire.csv", "hotwrie.csv", ["data.file", "did you mean 'hotwire.csv'"]),
        ("column = 2", 'column = "needel"', ["sensors.1.column", "needle"]),
        ("hot-wire", "hotwire", ["model", "did you mean 'hot-wire'"]),
        ('model = "hot-wire"', "", ["model", "missing"]),
    ],
)
def test_a_fault_in_the_case(command, old, new, words, write, run_cli):
    write(old, new)
    assert_refused(run_cli(command, "my.toml"), "my.toml", *words)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--set", "heater.powr=3"], ["heater.powr", "'power'"]),
        (["--set", "heater.power"], ["KEY=VALUE"]),
        (["--set", "sensors.far.column=3"], ["sensors.far.column", "no item"]),
        (["--set", "specimen.conductivity=0.3"], ["no unknowns"]),
        (["--method", "smns"], ["method", "'snms'"]),
        (["--max-evals", 0], ["max_evals", "at least 1"]),
        (["--starts", -2], ["starts", "at least 1"]),
        (["--workers", -1], ["--workers"]),
        (["--workers", 2, "--scheduler", "tcp://127.0.0.1:1"], ["only one"]),
        (["--scheduler", "absent.json"], ["no scheduler file"]),
        (["--out", "."], ["folder"]),
        (["--out", "hotwire.csv"], ["exists already"]),
        (["--out", "hotwire.csv/run.h5"], ["cannot be written"]),
    ],
)
def test_a_fault_in_the_options(options, words, write, run_cli):
    write()
    assert_refused(run_cli("identify", "my.toml", *options), *words)


def test_the_wrong_command_or_file(write, run_cli):
    write()
    assert_refused(run_cli("design", "my.toml"), "use workbench identify")
    assert_refused(run_cli("identify", "mine.toml"), "mine.toml", "my.toml")
    assert_refused(run_cli("identify", "hotwire.csv"), "hotwire.csv", "TOML")
    assert_refused(run_cli("init", "hotwire"), "did you mean 'hot-wire'")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def cots(a): return a", ["function", "did you mean 'cots'"]),
        ("def cost(b): return b", ["parameters.a", "no such argument"]),
        ("def cost(a, b): return b", ["parameters.b", "add it"]),
        ("def cost(a) return a", ["cost.py", "not valid Python"]),
    ],
)
def test_a_fault_in_a_users_function(source, words, run_cli):
    Path("cost.py").write_text(source)
    Path("my.toml").write_text('model = "python"\nfunction = "cost.py:cost"\nparameters.a = { start = 1 }')
    assert_refused(run_cli("design", "my.toml"), "my.toml", *words)
