"""Nothing is called valid that was not checked, and a valid file can be read by others."""

import json

import pyarrow as pa
import pyarrow.feather
import pytest

from support import china
from support.china import FORECAST, ROUND, edited, forecast, metadata
from support.hubverse import TABLE, grid, output, task

INVALID = edited(2, value=-1)


def last_line(outcome):
    return outcome.out.splitlines()[-1]


@pytest.mark.parametrize("path", ["forecast.csv", "drafts/new.csv", "target-data/mine.csv"])
def test_a_forecast_is_checked_wherever_it_lies(hub, path):
    assert hub.check(INVALID, path).rules() == ["file-name", "out-of-range"]


def test_so_are_parquet_files_workbooks_and_metadata(hub):
    assert hub.check(pa.Table.from_pylist(china.rows()), "drafts/new.parquet").status == 1
    assert hub.check(b"PK\x03\x04", "drafts/new.xlsx").status == 1
    assert hub.check(metadata("a-b", license="MIT"), "a-b.yml").rules() == ["metadata-value", "misplaced"]


def test_a_series_with_a_forecasts_columns_is_still_a_series(hub):
    header, *lines = china.series([1, 2]).splitlines()
    wider_header = f"{header},output_type,value"
    wider_lines = [f"{line},a,b" for line in lines]
    content = "\n".join([wider_header, *wider_lines])
    assert hub.check(content, china.SERIES).rules() == ["target-columns"]


@pytest.mark.parametrize("suffix", ["tsv", "txt"])
def test_a_forecast_in_text_is_told_by_its_header(hub, suffix):
    assert hub.check(forecast(), f"drafts/new.{suffix}").status == 1


def test_an_arrow_file_is_told_by_its_schema(hub, tmp_path):
    # The note is so long that a search of the file's start would not reach the columns.
    table = pa.Table.from_pylist(china.rows()).replace_schema_metadata({"note": "." * 50_000})
    saved = tmp_path / "new.arrow"
    pyarrow.feather.write_feather(table, saved, compression="uncompressed")
    assert hub.check(saved.read_bytes(), "drafts/new.arrow").status == 1


@pytest.mark.parametrize("path", ["README.md", "auxiliary-data/locations.csv", ".github/workflows/a.yml"])
def test_what_is_not_checked_is_not_called_valid(hub, path):
    outcome = hub.run("check", hub.write(path, "name: location,population\n"))
    assert last_line(outcome) == "Nothing was checked. No rule applies to 1 file."
    assert "✓" not in outcome.out
    assert json.loads(hub.check("name: a\n", path).out)["files"][0]["checked"] is False
    assert "✅" not in hub.run("check", hub.root / path, "--format", "markdown").out


def test_two_files_of_one_name_are_both_checked_and_both_mended(hub, tmp_path):
    name = f"{ROUND}-lab-trend.csv"
    first, second = hub.write(tmp_path / "a" / name, INVALID), hub.write(tmp_path / "b" / name, forecast())
    files = json.loads(hub.run("check", first, second, "--format", "json").out)["files"]
    assert [(file["path"], file["ok"]) for file in files] == [(str(first), False), (str(second), True)]
    for file in (first, second):
        file.write_text(forecast().replace(",", ";"))
    assert hub.run("fix", first, second).status == 0
    assert first.read_text() == second.read_text() == forecast()


def test_rules_that_passed_over_something_give_no_tick(hub):
    hub.write(FORECAST, edited(2, value=""))
    assert "✓ Values" not in hub.run("check", FORECAST).out
    assert "✓ Rows" in hub.run("check", FORECAST).out
    hub.write(FORECAST, edited(2, location="XX"))
    assert "✓ Rows" not in hub.run("check", FORECAST).out


def test_a_new_file_for_a_closed_round_is_not_plainly_valid(hub):
    hub.write(FORECAST, forecast())
    assert "deadline has passed" in last_line(hub.run("check", FORECAST))
    hub.commit()
    assert last_line(hub.run("check", FORECAST)) == "The file is valid (1 checked)."
    hub.write(china.path(round_id=china.day(1)), forecast(china.day(1), median=13))
    assert "But 1 new forecast" in last_line(hub.run("check"))
    hub.run("check", "--since", "main", "--format", "json").only("deadline", "closed", severity="warning")


class TestInAHubOfIntegers:
    @pytest.fixture(autouse=True)
    def integers(self, hub):
        hub.use_tasks(task({"mean": output(type="integer")}))

    @pytest.mark.parametrize(("cell", "mended"), [("12.0", "12"), ("1e3", "1000"), ("+7", "7")])
    def test_another_spelling_is_mended(self, hub, cell, mended):
        hub.check(grid("mean", [None], cell)).only("number-format", "Arrow", f"Write {mended}")
        assert hub.run("fix", FORECAST).status == 0
        assert hub.read(FORECAST).endswith(f",{mended}\n")

    def test_an_overflow_fails(self, hub):
        assert hub.check(grid("mean", [None], 2**31 - 1)).status == 0
        hub.check(grid("mean", [None], 2**31)).only("out-of-range", "32-bit")


def test_any_two_codecs_are_two_files(hub):
    hub.use_tasks(task({"mean": output()}))
    table = pa.Table.from_pylist(grid("mean", [None]))
    hub.write(f"{TABLE}.lz4.parquet", table)
    assert "one-file" in hub.check(table, f"{TABLE}.brotli.parquet").rules()
