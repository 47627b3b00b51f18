"""Numbers, gaps and temperature units."""

import numpy as np
import pytest
from numpy.testing import assert_allclose


def column(*cells, name="needle"):
    return f"time;{name}\n" + "".join(f"{k};{cell}\n" for k, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["21,863", "21,9"], [21.863, 21.9]),
        (["21,863", "21,900"], [21.863, 21.9]),
        (["21.863", "21.900"], [21.863, 21.9]),
        (["1,200.5", "1,199", "999"], [1200.5, 1199, 999]),
        (["1.199", "1.200,5"], [1199, 1200.5]),
        (["1\xa0200,5", "1 199"], [1200.5, 1199]),
        (["1'200.5", "1,234,567"], [1200.5, 1234567]),
        (["21.5", "21,6"], [21.5, 21.6]),
        (["−2.5", "(2.5)", "2.5-", "+.5", "２.５"], [-2.5, -2.5, -2.5, 0.5, 2.5]),
        (["1,5E+02", "2,500e-1", "1D2"], [150, 0.25, 100]),
        (["4.5 W", "4.75W"], [4.5, 4.75]),
    ],
)
def test_numbers_as_people_write_them(read, cells, values):
    table = read(column(*cells))
    assert table.column(2, "column").tolist() == values
    assert table.warnings == []


def test_other_columns_settle_an_open_mark_aloud(read):
    text = "time;T;P\n0;20,5;1.200\n1;20,6;1.201\n"
    table = read(text)
    assert table.column("P", "column").tolist() == [1200, 1201]
    assert "data.decimal" in table.warnings[0]
    assert read(text, decimal=".").column("P", "column").tolist() == [1.2, 1.201]


def test_a_mark_that_nothing_settles_is_refused(refusal):
    assert "data.decimal: m.csv, line 3: '21,863'" in refusal(column("21.5", "21,863"))
    assert "data.decimal" in refusal("time;T;P\n0;20,500;1.200\n1;20,600;1.201\n")


@pytest.mark.parametrize(
    "gap", ["", " ", "NAN", '"NaN"', "-9999", "−9999.0", "n/a", "#N/A", "#DIV/0!", "-INF", "9.9E37"]
)
def test_gaps_are_dropped_and_counted(read, gap):
    table = read(column(gap, 20.5, gap, 21))
    assert_allclose(table.temperatures(2, "column"), [np.nan, 20.5, np.nan, 21])
    assert table.warnings == ["m.csv, line 2: dropped 2 gaps in column 'needle'"]


@pytest.mark.parametrize(("cell", "mark"), [("OPEN", "open"), ("9999", 9999), ("-888", -888.0)])
def test_an_unknown_gap_mark_is_refused_until_it_is_listed(read, refusal, cell, mark):
    text = column(cell, 20, 21)
    assert "data.missing" in refusal(text) and "line 2" in refusal(text)
    assert_allclose(read(text, missing=[mark]).temperatures(2, "column"), [np.nan, 20, 21])


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((name, 293.15) for name in ["T [K]", "T(K)", "T/K", "T in kelvin", "T, K", "T_K"]),
        *((name, 68) for name in ["T [°F]", "T °F", "T°F", "T_degF", "T (deg F)", "T [Â°F]", "T [℉]", "T_F"]),
        *((name, 20) for name in ["T", "T [ºC]", "K", "F", "T (centre)", "T_C", "T [?C]", "Sensor 1", "T_A"]),
        *((name, 68) for name in ["Fahrenheit", "TempF", "T_degF_Avg", "T °F probe 1", "T (°F, type K)"]),
        *((name, 20) for name in ["T (type K)", "T K-type", "Temp type K"]),
        ("T", "68 °F"),
    ],
)
def test_the_unit_of_the_file_is_used(read, name, cell):
    assert_allclose(read(column(cell, cell, name=name)).temperatures(2, "column"), 20)


def test_a_unit_in_a_column_of_its_own(read, refusal):
    text = "time,Value,Unit\n0,68,DEGREE F\n1,68,DEGREE F\n"
    assert_allclose(read(text).temperatures("Value", "column"), 20)
    assert "line 4: the unit changes" in refusal(text + "2,20,DEGREE C\n")


def test_a_k_over_room_temperatures_is_settled_by_the_case(read, refusal):
    text = column(77, 78, name="T1 (K)")
    assert "data.temperature_unit" in refusal(text)
    assert read(text, temperature_unit="C").temperatures(2, "column")[0] == 77
    assert_allclose(read(text, temperature_unit="K").temperatures(2, "column")[0], -196.15)


def test_slips_in_the_case_are_pointed_out(read, refusal):
    assert "is read as the time" in refusal(column(20, 21), 1)
    assert "data.sheet is not used" in read(column(20, 21), sheet=2).warnings[0]
    table = read(column(20, 21), temperature_unit="K")
    table.temperatures(2, "column")
    assert "starts at -253.15 °C" in table.warnings[0]


@pytest.mark.parametrize(("name", "warnings"), [("P [kW]", 1), ("q (mW/m²)", 1), ("P [W]", 0)])
def test_a_power_that_is_not_in_watts_is_pointed_out(read, name, warnings):
    table = read(column(4, 5, name=name))
    assert table.column(2, "column").tolist() == [4, 5] and len(table.warnings) == warnings


def test_a_letter_that_counts_sensors_is_no_unit(read):
    assert read("time,T_E,T_F\n0,20,21\n1,20,22\n").temperatures("T_F", "column").tolist() == [21, 22]


def test_a_stated_unit_applies_to_a_column_without_one(read):
    table = read("time,a,b\n0,68,293.15\n1,68,293.15\n", temperature_unit="°F")
    assert_allclose([table.temperatures("a", "column"), table.temperatures("b", "column", "K")], 20)


def test_doubtful_units_are_never_passed_over(read, refusal):
    message = refusal(column(293, 294, name="T [K]"), temperature_unit="C")
    assert "data.temperature_unit: m.csv, line 1" in message and "is in K, but the case says °C" in message
    assert "type K thermocouple" in refusal(column(20, 21, name="TC_K"))
    assert "line 1: mentions °F" in refusal("All in °F\n" + column(68, 69))
    assert "not a temperature" in refusal(column(4, 4, name="P [W]"))
    assert "changes from K to °C" in refusal(column("293 K", "20 °C"))
    table = read(column(293, 294))
    table.temperatures(2, "column")
    assert "looks like kelvin" in table.warnings[0]


def test_a_rise_in_kelvin_is_not_shifted(read):
    table = read(column(0.01, 2, name="T [K]"))
    assert table.temperatures(2, "column").tolist() == [0.01, 2]
    assert "rise" in table.warnings[0]
