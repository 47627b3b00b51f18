"""However a table is saved it reads the same, and no bytes give anything but a table or an InputError."""

import contextlib
import datetime

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from workbench.errors import InputError
from workbench.inputs.text import decode

TIME_FORMS = {
    "time": lambda s, _: f"{s}",
    "time [min]": lambda s, _: f"{s / 60:.9f}",
    "Time (h)": lambda s, _: f"{s / 3600:.11f}",
    "TIME": lambda _, moment: f"{moment:%H:%M:%S}",
    " time": lambda _, moment: moment.isoformat(),
    "time ": lambda _, moment: f"{moment:%d.%m.%Y %H:%M:%S}",
    "Time": lambda _, moment: f"{moment:%Y/%m/%d %I:%M:%S %p}",
}
SCALES = {"°C": lambda c: c, "K": lambda c: c + 273.15, "°F": lambda c: 1.8 * c + 32}


@st.composite
def saved_tables(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    steps = draw(st.lists(st.integers(1, 900), min_size=3, max_size=25))
    seconds = np.cumsum([0, *steps]).tolist()
    celsius = [draw(st.integers(-4000, 90000)) / 100 for _ in seconds]
    gaps = draw(st.sets(st.integers(0, len(steps)), max_size=2))
    begin = draw(st.datetimes(datetime.datetime(2001, 1, 1), datetime.datetime(2040, 1, 1)))
    delimiter, time_name, unit = pick(",", ";", "\t", "   "), pick(*TIME_FORMS), pick(*SCALES)
    decimal = "." if delimiter == "," else pick(".", ",")
    gap = pick("NAN", "-9999", "nan" if delimiter == "   " else "")
    rows = [[time_name, f"{pick('sonda č1', 'SONDA Č1')} [{unit}]", "P"]]
    for k, (second, value) in enumerate(zip(seconds, celsius, strict=True)):
        time = TIME_FORMS[time_name](
            second, begin.replace(microsecond=0) + datetime.timedelta(seconds=second)
        )
        cell = gap if k in gaps else f"{SCALES[unit](value):{pick('.4f', '.8e')}}".replace(".", decimal)
        rows.append([time if ":" in time else time.replace(".", decimal), cell, "4"])
    quote = pick("", '"')
    lines = [delimiter.join(f"{quote}{cell}{quote}" for cell in row) for row in rows]
    for _ in range(draw(st.integers(0, 2))):
        lines.insert(draw(st.integers(0, len(lines))), pick("", "  ", "# checked, 3 times"))
    title = pick([], ["Probe test 7"], [f"Rate{delimiter}2", f"Operator{delimiter}AB", ""])
    text = pick("\n", "\r\n", "\r").join(title + lines + pick([], [""]))
    content = text.encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1250"))
    return content, seconds, [np.nan if k in gaps else value for k, value in enumerate(celsius)]


@settings(max_examples=150)
@given(saved_tables())
def test_any_way_of_saving_reads_the_same(read, saved):
    content, seconds, celsius = saved
    table = read(content, time="time")
    assert_allclose(table.times, seconds, atol=1e-6)
    assert_allclose(table.temperatures("sonda č1", "column"), celsius, atol=1e-4)


PIECES = [
    *'0123456789,,;\t \n\n\n."#:-/eT[]()°\0',
    "time",
    "NAN",
    "1,5\n",
    "12:30",
    "1/2/24 ",
    "X_Value",
    "TOA5",
]
KEYS = st.fixed_dictionaries(
    {},
    optional={
        "time": st.sampled_from([1, 2, "time", [1, 2]]),
        "header_line": st.integers(0, 3),
        "first_line": st.integers(1, 4),
        "last_line": st.integers(1, 9),
        "delimiter": st.sampled_from(",; "),
        "sort": st.booleans(),
        "start": st.sampled_from([1.0, "12:00", "2024-01-02"]),
    },
)


@settings(max_examples=200)
@given(saved_tables(), st.lists(st.tuples(st.floats(0, 1), st.sampled_from(PIECES)), max_size=6), KEYS)
def test_a_damaged_table_is_read_or_refused(read, saved, edits, keys):
    text = decode(saved[0], "f")
    for place, piece in edits:
        cut = int(place * len(text))
        text = text[:cut] + piece + text[cut + 1 :]
    assert_sound_or_refused(read, text, keys)


@settings(max_examples=200)
@given(st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=40).map("".join), KEYS)
def test_anything_is_read_or_refused(read, content, keys):
    assert_sound_or_refused(read, content, keys)


def assert_sound_or_refused(read, content, keys):
    with contextlib.suppress(InputError):
        table = read(content, **keys)
        assert np.isfinite(table.times).all() and (np.diff(table.times) > 0).all()
        assert len(table.temperatures(2, "column")) == len(table.times)
