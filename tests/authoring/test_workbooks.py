"""`fix` writes a workbook's forecast beside it."""

import datetime as dt

import openpyxl
import pyarrow.parquet as pq
import pytest

from support import china
from support.china import FORECAST, ROUND, forecast
from support.hubverse import TABLE

WORKBOOK = f"{TABLE}.xlsx"


def fill(sheet, rows):
    sheet.append(list(rows[0]))
    for row in rows:
        sheet.append([dt.date.fromisoformat(cell) if "date" in name else cell for name, cell in row.items()])


def save(hub, rows=None, edit=lambda book: None, path=WORKBOOK):
    book = openpyxl.Workbook()
    fill(book.active, rows or china.rows())
    edit(book)
    file = hub.write(path, b"")
    book.save(file)
    return file


def test_fix_leaves_the_workbook_alone(hub):
    file = save(hub)
    before = file.read_bytes()
    assert "Would write" in hub.run("fix", file, "--diff").out
    assert FORECAST not in hub.snapshot()
    for _ in range(2):
        assert hub.run("fix", file.parent).status == 0
    assert file.read_bytes() == before
    assert [float(line.rpartition(",")[2]) for line in hub.read(FORECAST).splitlines()[1:]] == [
        row["value"] for row in china.rows()
    ]


def test_what_excel_shows_is_what_is_meant(hub):
    def edit(book):
        sheet = book.active
        for (cell,) in sheet["H2:H231"]:
            cell.value, cell.number_format = cell.value / 100, "0.0%"
        sheet["G5"] = 0.1 + 2e-17
        sheet.merge_cells("E2:E231")
        book.create_sheet("Notes").append(["Made up for a test"])
        book.create_sheet("Old").sheet_state = "hidden"
        fill(book["Old"], china.rows(median=50))

    assert hub.run("fix", save(hub, edit=edit)).status == 0
    assert hub.read(FORECAST).splitlines()[4] == forecast().splitlines()[4]


def test_a_fault_of_content_has_the_row_of_the_sheet(hub):
    def edit(book):
        book.active["H9"] = "#DIV/0!"

    outcome = hub.run("fix", save(hub, edit=edit))
    assert outcome.status == 1
    assert '(line 9): value is "#DIV/0!"' in outcome.out


def test_the_blank_file_is_replaced_even_if_it_is_newer(hub):
    file = save(hub)
    hub.run("template", "lab-trend", "--round", ROUND)
    assert hub.run("fix", file.parent).status == 0


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda book: fill(book.create_sheet("Second run"), china.rows()), '"Sheet", "Second run"'),
        (lambda book: book.active.cell(3, 8, "=H2+0.1"), "not their results"),
        (lambda book: book.active.delete_rows(1, 300), "is empty"),
        (lambda book: book.active.cell(3, 16_000, 1), "100 columns"),
    ],
)
def test_a_workbook_that_gives_no_one_table(hub, edit, words):
    outcome = hub.run("fix", save(hub, edit=edit))
    assert outcome.status == 1
    assert FORECAST not in hub.snapshot()
    assert words in outcome.out


def test_a_damaged_or_vast_workbook(hub):
    assert "cannot be opened" in hub.run("fix", hub.write(WORKBOOK, b"PK\x03\x04 and no more")).out
    hub.configure(limits={"workbook_bytes": 1000})
    assert "larger than the limit" in hub.run("fix", save(hub)).out


def test_a_hub_that_takes_no_csv_gets_its_own_format(hub):
    hub.edit_json("hub-config/admin.json", file_format=["parquet"])
    assert hub.run("fix", hub.write(FORECAST, china.edited(5, value="?"))).status == 1
    assert f"{TABLE}.parquet" not in hub.snapshot()
    assert hub.run("fix", hub.write(FORECAST, forecast())).status == 0
    assert pq.read_table(hub.root / f"{TABLE}.parquet")["value"].to_pylist() == [
        row["value"] for row in china.rows()
    ]


def test_a_workbook_with_swapped_columns_is_written_as_it_is(hub):
    swapped = [row | {"location": row["target"], "target": "cn"} for row in china.rows()]
    assert hub.run("fix", save(hub, swapped)).status == 1
    assert hub.table(FORECAST)["target"].tolist() == [row["target"] for row in swapped]
