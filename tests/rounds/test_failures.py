"""When a weekly run goes wrong, or finds what an earlier one left."""

import os

import pyarrow as pa
import pytest

from support import china
from support.china import ENSEMBLE, FORECAST, RECORD, ROUND, SERIES, day, forecast

SCORES = "auxiliary-data/scores.csv"


@pytest.fixture(autouse=True)
def a_week(hub):
    hub.write(SERIES, china.series([11, 12, 13, 12, 11, 12], last=1))
    hub.write(FORECAST, forecast())
    hub.send("b-model", forecast(median=14))


@pytest.fixture
def summary(tmp_path, monkeypatch):
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary"))
    return tmp_path / "summary"


def test_a_file_that_cannot_be_written_stops_only_its_step(hub, tmp_path, summary):
    (hub.root / SCORES).mkdir(parents=True)
    assert hub.build("weekly", "--site", tmp_path / "site").status == 2
    assert (tmp_path / "site/index.html").exists()
    assert "could not be read or written" in summary.read_text("utf-8")


def test_so_does_a_bug(hub, monkeypatch, summary):
    monkeypatch.delenv("HUBCHECK_DEBUG")
    monkeypatch.setattr("hubcheck.rounds.baseline.FlatForecast", None)
    assert hub.build("weekly").status == 2
    assert (hub.root / ENSEMBLE).exists()
    assert "hubcheck itself failed" in summary.read_text("utf-8")


def test_a_hub_that_does_not_open_still_gets_its_summary(hub, summary):
    hub.write("hub-config/tasks.json", "{")
    assert hub.build("weekly").status == 2
    assert "configuration is broken" in summary.read_text("utf-8")


def test_a_lost_record_is_written_by_the_next_run(hub):
    hub.build("weekly")
    (hub.root / RECORD).unlink()
    hub.build("weekly")
    assert hub.record()["members"] == ["b-model", "lab-trend"]


def test_a_lost_ensemble_is_written_as_it_was(hub):
    hub.build("weekly")
    before = hub.snapshot()
    (hub.root / ENSEMBLE).unlink()
    hub.build("weekly")
    assert hub.snapshot() == before


def test_a_lost_ensemble_costs_its_record_no_member(hub):
    hub.build("ensemble")
    (hub.root / ENSEMBLE).unlink()
    hub.write(FORECAST, forecast(median=20))
    before = hub.snapshot()
    assert "lab-trend would not be in it" in hub.build("ensemble").err
    assert hub.snapshot() == before


@pytest.mark.parametrize(
    "damage", [lambda text: text[:50], lambda text: text.replace(f'"{ROUND}"', '"2026-01-03"')]
)
class TestADamagedRecord:
    @pytest.fixture(autouse=True)
    def damaged(self, hub, a_week, damage):
        hub.build("weekly")
        hub.write(RECORD, damage(hub.read(RECORD)))

    def test_check_finds_it(self, hub):
        hub.run("check", "--format", "json").only("record", RECORD)

    def test_the_scores_name_it_and_go_on(self, hub):
        assert RECORD in hub.score().err

    def test_it_stops_no_other_round(self, hub):
        hub.send("b-model", forecast(day(1)), day(1))
        hub.run("weekly", "--round", day(1))
        assert (hub.root / china.path("hub-ensemble", day(1))).exists()


@pytest.mark.parametrize(
    ("column", "cell", "arrow_type"),
    [
        ("target_end_date", 1798243200, pa.date32()),
        ("reference_date", -(2**62), pa.timestamp("ms")),
        ("reference_date", "2026-01-17", pa.string()),
        ("horizon", 1e30, pa.float64()),
        ("horizon", 2**63 - 1, pa.int64()),
        ("horizon", "1" + "0" * 30, pa.string()),
        ("target_end_date", "9999-12-31", pa.string()),
    ],
)
def test_an_impossible_cell_fails_its_file_and_stops_nothing(hub, tmp_path, column, cell, arrow_type):
    hub.edit_json("hub-config/admin.json", file_format=["csv", "parquet"])
    table = pa.Table.from_pylist(china.rows())
    impossible = pa.array([cell] * len(table), pa.int32() if arrow_type == pa.date32() else None).cast(
        arrow_type
    )
    table = table.set_column(table.column_names.index(column), column, impossible)
    hub.write("model-metadata/c-model.yml", china.metadata("c-model"))
    file = hub.write(china.path("c-model").replace(".csv", ".parquet"), table)
    assert hub.run("check", file).status == 1
    assert hub.run("fix", file, "--diff").status == 1
    assert hub.build("weekly", "--site", tmp_path / "site").status == 0


def test_a_folder_that_cannot_be_read_is_an_error(hub, monkeypatch):
    def scandir(path):
        if str(path).endswith("b-model"):
            raise PermissionError(13, "Permission denied", str(path))
        return real_scandir(path)

    # Whoever runs the tests may be allowed to read any folder.
    real_scandir = os.scandir
    monkeypatch.setattr("os.scandir", scandir)
    outcome = hub.run("score")
    assert outcome.status == 2
    assert "b-model" in outcome.err


def test_a_killed_runs_draft_fails_nothing_and_goes(hub):
    draft = hub.write(f"model-output/hub-ensemble/.{ROUND}-hub-ensemble.csv.hubcheck.tmp", "Half")
    assert hub.run("check", "--strict").status == 0
    assert hub.build("ensemble").status == 0
    assert not draft.exists()


def test_a_horizon_of_thirty_digits_in_the_configuration_is_a_finding(hub):
    with hub.editing("hub-config/tasks.json") as tasks:
        tasks["rounds"][0]["model_tasks"][0]["task_ids"]["horizon"]["optional"] = [10**30]
    outcome = hub.run("check", hub.root / "hub-config")
    assert "at most 18 digits" in outcome.out + outcome.err


def test_the_lost_record_of_an_earlier_round_is_written_too(hub):
    for week in (1, 2):
        hub.send("a-model", china.forecast(china.day(week)), china.day(week))
    for week in (0, 1, 2):
        hub.send("z-model", china.forecast(china.day(week)), china.day(week))
        hub.run("weekly", "--round", china.day(week))
    lost = hub.root / f"auxiliary-data/rounds/{china.day(1)}.json"
    lost.unlink()
    hub.run("weekly", "--round", china.day(2))
    assert lost.exists()
