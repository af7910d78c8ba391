"""`template --format xlsx`, also after a real spreadsheet program has saved the workbook."""

import os
import shutil
import subprocess

import openpyxl
import pytest

from support import china
from support.china import FORECAST, ROUND, SERIES
from support.desk import FOLDER, WORKBOOK
from support.hubverse import optional, output, task

needs_libreoffice = pytest.mark.skipif(
    not shutil.which("soffice") and not os.environ.get("HUBCHECK_NEEDS_BROWSER"),
    reason="LibreOffice is not installed",
)


def blank(hub, *flags):
    assert hub.run("template", "lab-trend", "--round", ROUND, "--format", "xlsx", *flags).status == 0
    return openpyxl.load_workbook(hub.root / WORKBOOK)


def test_a_row_for_each_task_and_a_column_for_each_level(hub):
    header, *tasks = blank(hub).worksheets[0].values
    assert header[5:] == tuple(map(str, china.LEVELS))
    assert [cells[2] for cells in tasks] == [str(horizon) for horizon in range(-3, 7)]


@pytest.mark.parametrize(("lang", "words"), [("en", "Fill in the first sheet"), ("zh", "请填写第一个工作表")])
def test_the_second_sheet_has_help_and_the_recent_observations(hub, lang, words):
    hub.write(SERIES, china.series([11.5, 12.5]))
    help_line, _, *figures = blank(hub, "--lang", lang).worksheets[1].values
    assert words in help_line[0]
    assert [(cells[0], cells[-1]) for cells in figures] == [(china.day(-3), 11.5), (china.day(-2), 12.5)]


def test_it_overwrites_nothing(hub):
    hub.write(WORKBOOK, b"mine")
    hub.run("template", "lab-trend", "--round", ROUND, "--format", "xlsx")
    assert hub.read(WORKBOOK) == "mine"


def test_a_hubs_text_is_no_formula(hub):
    hub.use_tasks(task({"quantile": output(0.1, 0.9)}, location=optional("=1+1")))
    assert blank(hub).worksheets[0]["B2"].data_type == "s"


def test_other_output_types_get_a_row_for_each_value(hub):
    hub.use_tasks(task({"pmf": output("low", "high")}))
    assert [cells[2] for cells in blank(hub).worksheets[0].values] == ["output_type_id", "low", "high"]


@needs_libreoffice
@pytest.mark.parametrize("saved_as", ["xlsx", "csv"])
def test_the_round_trip_through_libreoffice(hub, tmp_path, saved_as):
    hub.use_tasks(task({"quantile": output(0.1, 0.9)}, location=optional("01", "US")))
    book = blank(hub)
    for row in (2, 3):
        book.worksheets[0].cell(row, 3, 0.1 * row + 1)
        book.worksheets[0].cell(row, 4, f"=C{row}*2")
    book.save(tmp_path / (hub.root / WORKBOOK).name)
    (hub.root / WORKBOOK).unlink()
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", saved_as, "--outdir", hub.root / FOLDER]
    subprocess.run([*command, tmp_path / (hub.root / WORKBOOK).name], check=True, capture_output=True)

    assert hub.run("fix", hub.root / FOLDER).status == 0
    assert hub.read(FORECAST).splitlines()[1:3] == [
        f"{ROUND},01,quantile,0.1,1.2",
        f"{ROUND},01,quantile,0.9,2.4",
    ]
