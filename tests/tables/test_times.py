"""Times as numbers, clock times and dates."""

import datetime

import pytest
from numpy.testing import assert_allclose


def timed(times, name="time"):
    return f"{name};T\n" + "".join(f"{time};{20 + k}\n" for k, time in enumerate(times.split("|")))


@pytest.mark.parametrize(
    ("times", "keys", "seconds"),
    [
        ("35820|35880", {}, [35820, 35880]),
        ("1|2,5", {"time_unit": "h"}, [3600, 9000]),
        ("10|12", {"time_unit": "min", "start": 11}, [-60, 60]),
        ("1 min|2 min", {}, [60, 120]),
        ("1709337599|1709337601.5", {}, [0, 2.5]),
        ("1709337599000|1709337601500", {}, [0, 2.5]),
        ("45352.75|45352.78125", {"time_unit": "d"}, [0, 2700]),
        ("23:59:58|23:59:59,5|0:00:01", {}, [0, 1.5, 3]),
        ("11:59:59 PM|12:00:01 AM|12:00:00 pm", {}, [0, 2, 43201]),
        ("23.59.58|23.59.59|0.00.01", {}, [0, 1, 3]),
        ("10.11.12|10.11.13|10.11.15", {}, [0, 1, 3]),
        ("10.11.12|11.11.12", {"date_order": "dmy"}, [0, 86400]),
        ("1.3.2024 23.59.58|2.3.2024 0.00.01", {}, [0, 3]),
        ("1.3.2024 23.58|2.3.2024 0.01", {}, [0, 180]),
        ("20240301235959|20240302000001", {}, [0, 2]),
        ("20240301T235959Z|20240302T000001Z", {}, [0, 2]),
        ("2024-03-01_23-59-59|2024-03-02_00-00-01", {}, [0, 2]),
        ("2024-03-31 01:59:59 CET|2024-03-31 03:00:01 CEST", {}, [0, 2]),
        ("0 days 23:59:59|1 days 00:00:01", {}, [0, 2]),
        ("11:59:59 p.\xa0m.|12:00:01 a.\xa0m.", {}, [0, 2]),
        ("11:59:59 dop.|1:00:00 odp.", {}, [0, 3601]),
        ("29-févr.-24 23:59:59|1-mars-24 00:00:01", {}, [0, 2]),
        ("31-III-24 23:59:59|1-IV-24 00:00:01", {}, [0, 2]),
        ("45352.75|45352.750694444444", {}, [0, 60]),
        ("23:58|00:03", {}, [0, 300]),
        ("23:00:00|25:00:00", {}, [0, 7200]),
        ("59:59.5|00:00.5", {}, [0, 1]),
        ("0:30|1:15", {"time_unit": "min"}, [0, 45]),
        ("00:00:10|00:00:20", {"start": "23:59:50"}, [20, 30]),
        ("10:00:00|10:00:20", {"start": datetime.time(10, 0, 5)}, [-5, 15]),
        ("2024-02-28T23:59:59|2024-03-01T00:00:00", {}, [0, 86401]),
        ("2024-03-01 23:59|2024-03-02|2024-03-02 00:01", {}, [0, 60, 120]),
        ("01.03.2024 23:59:59|2. 3. 2024 0:00:01", {}, [0, 2]),
        ("01/03/2024 10:00|01/03/2024 10:01", {}, [0, 60]),
        ("1/31/24 11:59 PM|2/1/24 12:01 AM", {}, [0, 120]),
        ("13/03/24 23:59|14/03/24 00:01", {}, [0, 120]),
        ("24/03/13 23:59|24/03/14 00:01", {"date_order": "ymd"}, [0, 120]),
        ("01/03/2024 23:59|02/03/2024 00:01", {"date_order": "dmy"}, [0, 120]),
        ("31 Jan 2024 23:59:59|01-Feb-2024 00:00:01|Thu Feb  1 00:00:02 2024", {}, [0, 2, 3]),
        ("2024-03-31T01:59:00+01:00|2024-03-31T03:00:00+02:00|2024-03-31T01:01:00Z", {}, [0, 60, 120]),
        ("01/03/2024 10:00|01/03/2024 10:01", {"start": "10:00:30"}, [-30, 30]),
        ("2024-03-01 10:00|2024-03-01 10:01", {"start": datetime.datetime(2024, 3, 1, 9)}, [3600, 3660]),
        ("2024-03-01T10:00Z|2024-03-01T10:01Z", {"start": "2024-03-01T11:00+01:00"}, [0, 60]),
        ("7|7|7", {"interval": 0.5}, [0, 0.5, 1]),
    ],
)
def test_times_become_seconds(read, times, keys, seconds):
    assert_allclose(read(timed(times), **keys).times, seconds)


@pytest.mark.parametrize("name", ["t [min]", "Time (minutes)", "time_min", "t/min", "Minutes", "čas [min]"])
def test_the_header_gives_the_unit_of_time(read, name):
    assert read(timed("1|2", name)).times.tolist() == [60, 120]


def test_a_unit_inside_the_name_or_in_another_language(read):
    for name in ["TimeMin", "Minutes elapsed", "Time (minutes since start)", "Temps (mn)", "Idő (perc)"]:
        assert read(timed("1|2", name)).times.tolist() == [60, 120]


def test_seconds_are_not_assumed_silently_against_a_hint(read):
    for text in [
        timed("1|2", "Time (x10 ms)"),
        timed("1|2", "Time (ticks)"),
        "Times in hours\n" + timed("1|2"),
    ]:
        assert "line 1" in read(text).warnings[0] and "data.time_unit" in read(text).warnings[0]
    assert not read("Heating time: 5 minutes\n" + timed("1|2")).warnings


def test_the_header_gives_the_format(read):
    assert read(timed("0:30|1:15", "time [mm:ss]")).times.tolist() == [0, 45]
    assert read(timed("01/03/2024 23:59|02/03/2024 00:01", "date (dd/mm/yyyy)")).times.tolist() == [0, 120]


@pytest.mark.parametrize("time", [None, "Date", "Time", ["Date", "Time"]])
@pytest.mark.parametrize("mark", [",", " "])
def test_date_and_clock_in_two_columns(read, time, mark):
    text = "Date,Time,T\n2024-03-01,23:59:00,20\n2024-03-03,00:01:00,21\n".replace(",", mark)
    assert read(text, time=time).times.tolist() == [0, 86520]


def test_one_name_over_date_and_clock_between_spaces(read):
    table = read("time T\n3/13/2024 11:59:00 PM 20\n3/14/2024 12:01:00 AM 21\n")
    assert (table.times.tolist(), table.column("T", "column").tolist()) == ([0, 120], [20, 21])


@pytest.mark.parametrize(
    ("times", "key", "line", "setting", "seconds"),
    [
        ("01/03/2024 23:59|02/03/2024 00:01", "date_order", 3, "mdy", [0, 30 * 86400 + 120]),
        ("0|2|1", "sort", 4, True, [0, 1, 2]),
        ("00:00:01|00:00:00|23:59:59", "sort", 3, True, [0, 1, 2]),
        ("0:30|1:15", "time_unit", 2, "h", [0, 2700]),
        ("45352.75|45352.78125", "time_unit", 2, "d", [0, 2700]),
        ("0.5|0.500011574074|0.500023148148", "time_unit", 2, "d", [43200, 43201, 43202]),
        ("1.3.2024 10:00|1.3.2024 10:00|1.3.2024 10:00", "interval", 3, 20, [0, 20, 40]),
        ("31.3.2024 1:40|31.3.2024 1:50|31.3.2024 3:00|31.3.2024 3:10", "timezone", 4, "Europe/Prague", None),
        ("27.10.2024 2:40|27.10.2024 2:50|27.10.2024 2:00|27.10.2024 2:10", "timezone", 4, "CET", None),
    ],
)
def test_what_is_open_is_refused_and_the_named_key_settles_it(
    read, refusal, times, key, line, setting, seconds
):
    assert refusal(timed(times)).startswith(f"data.{key}: m.csv, line {line}: ")
    assert_allclose(read(timed(times), **{key: setting}).times, seconds or [0, 600, 1200, 1800], atol=1e-6)


def test_sorting_moves_the_values_too(read):
    assert read(timed("2|0|1"), sort=True).column("T", "column").tolist() == [21, 22, 20]


def test_a_second_run_names_the_line_that_ends_the_first(read, refusal):
    assert "data.last_line = 4" in refusal(timed("0|1|2|0|1"))
    assert read(timed("0|1|2|0|1"), last_line=4).times.tolist() == [0, 1, 2]


def test_a_lone_repeat_is_dropped_aloud(read):
    table = read(timed("0|1|1|2"))
    assert table.column("T", "column").tolist() == [20, 21, 23]
    assert "line 4: dropped 1 row with the same time" in table.warnings[0]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (
            timed("1|2", "t [min]"),
            {"time_unit": "s"},
            "line 1: column 't [min]' is in min, but the case says s",
        ),
        (timed("1|2", "t [weeks]"), {}, "no known unit of time"),
        (timed("13/01/2024|01/14/2024"), {}, "line 3: '01/14/2024' is no date"),
        (
            timed("10:00:00|10:0o:01|10:00:02"),
            {},
            "line 3: '10:0o:01' in column 'time' is not a date or time",
        ),
        (timed("10:00:00|10:00:01"), {"start": 5}, "data.start"),
        (timed("1|2"), {"start": "10:00"}, "data.start"),
        (timed("2024-03-01|2024-03-02"), {"timezone": "Mars/Base"}, "no time zone 'Mars/Base'"),
        (timed("90240301235959|90240302000000"), {}, "too large for seconds"),
    ],
)
def test_contradictions_are_refused(refusal, text, keys, message):
    assert message in refusal(text, **keys)
