import datetime
import io

import openpyxl
import pytest

from workbench.inputs.table import workbook

TABLE = [["time", "needle"], [0, 20.125], [1, "21,5"], [2, 22.5]]


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def test_the_one_sheet_with_a_table_is_read(read):
    table = read(xlsx(Notes=[["Power", 4.0], ["Radius", 0.6]], Run=[["Title"], [], *TABLE, [3, None]]))
    assert table.column("needle", "column")[:3].tolist() == [20.125, 21.5, 22.5]
    assert table.warnings == ["m.csv, row 7: dropped 1 gap in column 'needle'"]


def test_several_tables_need_a_choice(read, refusal):
    content = xlsx(First=TABLE, Second=[*TABLE, [9, 30]])
    assert "data.sheet: m.csv: the sheets 'First', 'Second'" in refusal(content)
    assert "did you mean 'Second'?" in refusal(content, sheet="Secnd")
    assert read(content, sheet="second").times[-1] == read(content, sheet=2).times[-1] == 9


@pytest.mark.parametrize(
    "times",
    [
        [datetime.datetime(2024, 3, 1, 23, 59, 58, 500000), datetime.datetime(2024, 3, 2)],
        [datetime.time(23, 59, 58, 500000), datetime.time(0, 0)],
        [datetime.time(23, 59, 58, 500000), datetime.datetime(1900, 1, 1)],
        [datetime.timedelta(hours=30), datetime.timedelta(hours=30, seconds=1.5)],
    ],
)
def test_cells_formatted_as_times(read, times):
    assert read(xlsx(Run=[["time", "T"], *([time, 20] for time in times)])).times.tolist() == [0, 1.5]


def test_a_workbook_that_unpacks_past_the_limit_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(workbook, "_MAX_UNPACKED_BYTES", 1000)
    assert "save the sheet as CSV" in refusal(xlsx(Run=TABLE))
