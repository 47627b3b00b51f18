"""The same synthetic measurements, laid out as people and loggers do."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench.inputs.table import delimited

TIMES, NEEDLE = [0, 1.5, 3], [20.5, 21.25, 22]
ROWS = "0,20.5\n1.5,21.25\n3,22\n"
SPACED = ROWS.replace(",", "  ")
TABBED = ROWS.replace(",", "\t")
LABVIEW = (
    "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t,\nDate\t2024/03/01\n"
    "Time\t10:00:00,5\n***End_of_Header***\t\n\t\n{segment}"
)
SEGMENT = (
    "Channels\t2\t\t\nSamples\t3\t3\t\nDate\t2024/03/01\t2024/03/01\t\nTime\t10:00:00,5\t10:00:00,5\t\n"
    "Y_Unit_Label\tKelvin\tVolts\t\nX0\t0,0E+0\t0,0E+0\t\nDelta_X\t1,500000\t1,500000\t\n"
    "***End_of_Header***\t\t\t\nX_Value\tneedle\tU\tComment\n"
)

LAYOUTS = {
    "zero bytes from a power cut": "time,needle\n\0\0\0" + ROWS,
    "saved by a spreadsheet that expects semicolons": '"time,""needle""";;\n' + ROWS.replace("\n", ";;\n"),
    "numbers kept as text": "'time','needle'\n'0,'20.5\n=\"1.5\",=\"21.25\"\n3,22 # off\n",
    "names lined up by tabs": "time\t\tneedle\n" + TABBED,
    "a table of channels above": "Channel,Name,Function,Range,Unit\n101,needle,Type K,Auto,C\ntime,needle\n"
    + ROWS,
    "plain": "time,needle\n" + ROWS,
    "title": "Test 4, PMMA\n\ntime,needle\n" + ROWS,
    "padded title": "Test 4,\n,\ntime,needle\n" + ROWS + ",\n,\n",
    "export details": "Operator,AB\nDate,2024-03-01\nRate,2\nTime,10:00:00\n\ntime,needle\n" + ROWS,
    "details under the header": "time,needle\nSerial,X17\n" + ROWS,
    "date as title": "2024-03-01,\ntime,needle\n" + ROWS,
    "units": "time,needle\ns,°C\n" + ROWS,
    "groups": "Logger,Probe\ntime,needle\n[s],[degC]\n" + ROWS,
    "units in names": "Time (s),NEEDLE / °C\n" + ROWS,
    "comments": "# a, b\ntime,needle\n# on, off\n0,20.5\n# 1,99\n\n1.5,21.25\n% x\n3,22\n",
    "commented header": "# made today\n# time,needle\n" + ROWS,
    "commented header, split otherwise": "# time needle\n" + ROWS,
    "quotes": '"time","needle"\n"0","20.5"\n"1.5", "21.25"\n"3","22"',
    "two lines in a name": '"time\n[s]","needle\n[°C]"\n' + ROWS,
    "sep line": "sep=;\ntime;needle\n" + ROWS.replace(",", ";"),
    "code fence": "```csv\ntime,needle\n" + ROWS + "```\n",
    "repeated header": "time,needle\n0,20.5\ntime,needle\n1.5,21.25\n3,22\n",
    "row labels": ",time,needle\n0,0,20.5\n1,1.5,21.25\n2,3,22\n",
    "counter named #": "#,time,needle\n1,0,20.5\n2,1.5,21.25\n3,3,22\n",
    "words first": "phase,time,needle\noff,0,20.5\non,1.5,21.25\nheat 2,3,22\n",
    "notes": "time,needle,note\n0,20.5,on\n1.5,21.25\n3,22,off, at last\n",
    "empty margin": ",,\n,time,needle\n,0,20.5\n,1.5,21.25\n,3,22\n",
    "tabs": "time\tneedle\t\n" + TABBED,
    "tabs and decimal commas": "time\tneedle\n" + TABBED.replace(".", ","),
    "spaces": "  time   needle\n  ----   ------\n" + SPACED,
    "spaces and decimal commas": "time needle\n" + SPACED.replace(".", ","),
    "spaces in names": "time [s] needle (deg C)\n" + SPACED,
    "aligned names": "elapsed time   needle in C\n" + SPACED,
    "spaces under a title": "Run 2\n# time needle\n" + SPACED,
    "markdown": "| time | needle |\n|---|---|\n| 0 | 20.5 |\n| 1.5 | 21.25 |\n| 3 | 22 |\n",
    "power cut": "time,needle\n" + ROWS + "\0" * 5000,
    "TOA5": '"TOA5","Site","CR1000","1","Std","CPU:a.CR1","5","Fast"\n"TIMESTAMP","RECORD","needle"\n'
    '"TS","RN","Deg F"\n"","","Smp"\n"2024-03-01 23:59:59",7,68.9\n"2024-03-02 00:00:00.5",8,70.25\n'
    '"2024-03-02 00:00:02",9,71.6\n',
    "LabVIEW": LABVIEW.format(segment=SEGMENT) + "0,0\t293,65\t1\tstart\n1,5\t294,4\t1\n3,0\t295,15\t1\n",
    "LabVIEW, no times": LABVIEW.format(segment=SEGMENT) + "\t293,65\t1\n\t294,4\t1\n\t295,15\t1\n",
    "LabVIEW, two segments": LABVIEW.format(segment=SEGMENT)
    + f"0,0\t293,65\t1\n\t\n{SEGMENT}1,5\t294,4\t1\n3,0\t295,15\t1\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_ordinary_file_needs_no_keys_and_gives_no_warning(read, layout):
    table = read(LAYOUTS[layout])
    assert_allclose(table.times, TIMES)
    assert_allclose(table.temperatures("needle", "column"), NEEDLE)
    assert table.warnings == []


def test_a_file_without_header_keeps_its_first_row(read, refusal):
    assert read("#1\ndouble data(3, 2)\n" + TABBED).column(2, "column").tolist() == NEEDLE
    assert "number from 1 to 2" in refusal(ROWS, "needle")


def test_names_may_be_numbers(read):
    assert read("time,5.72,11.44\n0,1,2\n1,3,4\n").column("11.44", "column").tolist() == [2, 4]


def test_names_that_differ_in_case_alone_stay_apart(read):
    table = read("T [K],t [s]\n300,0\n301,2\n", time="t")
    assert table.times.tolist() == [0, 2]
    assert table.column("T", "column").tolist() == [300, 301]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (ROWS + "Mean,21.25\n", "line 5: skipped 1 row at the end"),
        (ROWS + "4.", "line 5: skipped 1 row at the end"),
        ("0,20.5\nheater on\n1.5,21.25\n3,22\n", "line 3: skipped 1 row without numbers: 'heater on'"),
        ("about 0,20\n" + ROWS, "line 2: skipped 1 row under the header"),
        ("0,20.5\n,21\n1.5,21.25\n3,22\n", "line 3: dropped 1 row without a time"),
    ],
)
def test_what_is_left_out_is_reported(read, text, warning):
    table = read("time,needle\n" + text)
    assert table.column("needle", "column").tolist() == NEEDLE
    assert [warning in line for line in table.warnings] == [True]


def test_stated_lines_override_the_search(read):
    table = read(
        "1,2\n3,4\n0.1,0.2\n9,9\n" + ROWS + "0,0\n", header_line=3, first_line=5, last_line=7, time="0.1"
    )
    assert table.column("0.2", "column").tolist() == NEEDLE


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        ("", 2, "data.file: m.csv: is empty"),
        ("time,needle\n", 2, "holds no rows of measurements"),
        ("time,needle\n" + ROWS, "neddle", "line 1: has no column 'neddle'; did you mean 'needle'?"),
        ("time,needle\n" + ROWS, 3, "from 1 to 2"),
        ("time,T,T\n0,1,2\n1,2,3\n", "T", "columns 2 and 3 are both named 'T'"),
        ("time,a,b\n0,1,\n1,2,\n", "b", "holds no values"),
        ("a,b\n" + ROWS, 2, "data.time: m.csv, line 1: no column is named like a time"),
        ("time,needle\n0,0,20,5\n1,5,21,25\n", 2, "with decimal commas, separate columns by semicolons"),
        ("time,needle\n0,20.5\n1,21,5\n2,22\n", 2, "line 3: has 3 cells where other rows have 2"),
        ("t a b\n0 1 2\n1 2\n2 3 4\n3 4 5\n", 2, "line 3: has 2 cells where other rows have 3; write NAN"),
        ("time,needle\n0,20\n1O,21\n20,22\n", 2, "line 3: '1O' in column 'time' is not a number"),
        ('time,needle\n0,20\n1,"21\n' + ROWS * 3, 2, "line 3: a quotation mark is opened"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), 2, "save it as .xlsx"),
        (b"PK\x03\x04 and no more", 2, "not a readable .xlsx workbook"),
        ("1," * 3000 + "\n", 2, "limit of 2,000 columns"),
        ("1" * 200_000, 2, "over 100,000 characters"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_cause_and_line(refusal, content, column, message):
    assert message in refusal(content, column)


def test_too_many_rows_are_refused_before_they_are_read(refusal, monkeypatch):
    monkeypatch.setattr(delimited, "find_encoding", None)
    assert "limit of 5,000,000 rows" in refusal(b"1,2\n" * 5_100_000)


def test_a_long_file_keeps_its_rows_and_line_numbers(read, refusal):
    text = "time,needle\n" + "".join(f"{k},{k % 97}.5\n" for k in range(60_000))
    assert np.array_equal(read(text).column(2, "column"), np.arange(60_000) % 97 + 0.5)
    assert "line 60002: 'x'" in refusal(text + "60000,x\n")


def test_describe_says_how_the_file_was_read(read):
    table = read("Test\ntime;needle\nmin;K\n0;293,15\n1,5;NAN\n2;294,15\n".encode("utf-16"))
    table.temperatures("needle", "column")
    assert table.describe() == [
        "m.csv: utf-16 text, columns separated by semicolons",
        "names in line 2, units in line 3, measurements in lines 4 to 6",
        "numbers have a decimal comma",
        "time: column 'time' in min (as the file says)",
        "3 rows, from 0 s to 120 s",
        "column 'needle' in K (as the file says): from 20 °C to 21 °C, 1 gap",
    ]


def test_text_files_need_neither_pandas_nor_openpyxl():
    code = (
        "import sys; from workbench.inputs.table import table as t;"
        "t.read_table(t.StoredFile('m', 'm', b'0,1\\n1,2'), t.DataSection(file='m')).column(2, 'c');"
        "sys.exit(bool({'pandas', 'openpyxl'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("name", "rows", "last_time", "last_value"),
    [
        ("pytrt/Linz.csv", 4658, 315240, 25.63663705),
        ("pytrt/Dinsl.csv", 8377, 564720, 25.75),
        ("beier-sandbox/Beier_Smith_Spitler_2011_SandBox.txt", 2832, 186360, 39.32222222),
        ("cimmino-sand-probe/Cimmino_Bernier_2015_SmallScale.txt", 10081, 604800, 10.1146102683302),
        ("nist-kaowool/Black-Insulation_q50_Temp.csv", 1201, 1200, 821 - 273.15),
    ],
)
def test_published_files_are_read_unedited(read, reference_data, name, rows, last_time, last_value):
    table = read((reference_data / "lab" / name).read_bytes())
    assert (len(table.times), table.times[-1]) == (rows, last_time)
    assert table.temperatures(2, "column")[-1] == pytest.approx(last_value)
    assert table.warnings == []
