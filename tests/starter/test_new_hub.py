"""`init`, `adopt` and `rounds`."""

import re

import pandas as pd
import pytest
from hubdata import connect_hub

import hubcheck

from support import china
from support.hubverse import output
from support.workspace import Workspace, run


def test_the_demo_is_valid_is_scored_and_opens_in_hubdata(tmp_path):
    assert run("init", tmp_path, "--demo").status == 0
    demo = Workspace(tmp_path)
    assert demo.run("check", "--strict").status == 0
    assert all(words in demo.run("score").out for words in ("hub-ensemble", "hub-baseline", "alpha-seir"))
    assert connect_hub(tmp_path).get_dataset().count_rows() == 230 * len(
        list(tmp_path.glob("model-output/*/*.csv"))
    )


def test_a_new_hub_has_a_coming_round_and_workflows_that_use_the_action(tmp_path):
    assert run("init", tmp_path, "--action", "example/hubcheck@abc123").status == 0
    hub = Workspace(tmp_path)
    assert hub.run("check").status == 0
    assert hub.run("template", "lab-trend").status == 0
    assert "uses: example/hubcheck@abc123\n" in hub.read(".github/workflows/validate.yml")


def test_a_new_hub_takes_its_name_target_places_days_and_zone(tmp_path):
    options = {
        "name": "Flu: 北方",
        "target": "wk inc flu",
        "places": "01,US",
        "weekday": "Sunday",
        "due": "tuesday",
        "zone": "America/Lima",
    }
    assert run("init", tmp_path, *(f"--{name}={value}" for name, value in options.items())).status == 0
    hub = Workspace(tmp_path)
    assert hub.run("check", "--strict").status == 0
    assert hub.run("template", "lab-trend").status == 0
    (rows,) = tmp_path.glob("model-output/lab-trend/*.csv")
    table = pd.read_csv(rows, dtype={"location": str}, parse_dates=["target_end_date"])
    assert set(table.location) == {"01", "US"}
    assert set(table.target) == {"wk inc flu"}
    assert set(table.target_end_date.dt.day_name()) == {"Sunday"}
    assert hubcheck.check_table(table.assign(value=5000), hub=tmp_path).ok
    assert all(words in hub.run("rounds").out for words in ("Tuesday", "America/Lima"))
    assert 'cron: "0 14 * * 3"' in hub.read(".github/workflows/weekly.yml")


@pytest.mark.parametrize("options", [["--zone", "Beijing"], ["--places", "a,"], ["--demo", "--name", "Mine"]])
def test_wrong_options_start_nothing(tmp_path, options):
    assert run("init", tmp_path / "new", *options).status == 2
    assert list(tmp_path.iterdir()) == []


def test_an_interrupted_init_can_be_run_again(tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("hubcheck.starter.demo.close_round", interrupt)
        assert run("init", tmp_path, "--demo").status == 130
    assert run("init", tmp_path, "--demo").status == 0
    assert Workspace(tmp_path).run("check", "--strict").status == 0
    assert run("init", tmp_path, "--demo").status == 2


def test_init_overwrites_nothing(hub):
    before = hub.snapshot()
    assert run("init", hub.root).status == 2
    assert hub.snapshot() == before


def test_rounds_are_extended_with_their_end_dates(hub):
    path = china.path(round_id="2040-01-07")
    assert "unknown-round" in hub.check(china.forecast("2040-01-07"), path).rules()
    assert "2040-01-07" in hub.run("rounds", "--through", "2040-01-13").out
    assert hub.run("check", path, "--at", "2040-01-04T23:59").status == 0
    before = hub.snapshot()
    assert hub.run("rounds", "--through", "2040-01-13").status == 0
    assert hub.snapshot() == before
    assert "Wednesday" in hub.run("rounds").out


def test_rounds_that_run_out_are_warned_of(hub):
    hub.use_tasks(
        {"task_ids": {"reference_date": {"required": [china.ROUND]}}, "output_type": {"mean": output()}}
    )
    assert "--through" in hub.run("rounds").err


def test_adopt_writes_what_is_missing_and_overwrites_nothing(hub):
    (hub.root / "hub-config/hubcheck.yml").unlink()
    hub.write(".github/workflows/validate.yml", "name: Our own\n")
    before, outcome = hub.snapshot(), run("adopt", hub.root, "--action", "example/hubcheck@v1")
    assert before.items() <= hub.snapshot().items()
    assert "Kept .github/workflows/validate.yml" in outcome.out
    assert "uses: example/hubcheck@v1" in hub.read(".github/workflows/weekly.yml")
    assert hub.run("check", "--strict").status == 0


def test_rounds_tells_the_open_round_from_the_coming_ones(hub, set_clock):
    set_clock("2026-01-06T09:00:00+08:00")
    first, second, *_ = hub.run("rounds").out.splitlines()
    assert first == "2026-01-10  open until Wednesday 2026-01-07 23:59:59"
    assert second.startswith("2026-01-17  from Sunday 2026-01-11 00:00:00")


def test_adding_rounds_keeps_comments_and_the_byte_order_mark(hub):
    before = "\ufeff// Ask before editing.\n" + hub.read("hub-config/tasks.json")
    hub.write("hub-config/tasks.json", before)
    assert hub.run("rounds", "--through", "2031-01-04").status == 0
    after = hub.read("hub-config/tasks.json")
    assert '"2031-01-04"' in after
    dates = r',?\s*"\d{4}-\d\d-\d\d"'
    assert re.sub(dates, "", after) == re.sub(dates, "", before)


def test_each_target_has_its_own_unit_and_bounds(tmp_path):
    run("init", tmp_path, "--target", "cases", "--unit", "count", "--target", "share", "--unit", "percent")
    tasks = hubcheck.Hub(tmp_path).tasks.model_tasks
    bounds = {task.target_metadata[0].target_id: task.output_type["quantile"].value.maximum for task in tasks}
    assert bounds == {"cases": None, "share": 100}
    assert Workspace(tmp_path).run("check", "--strict").status == 0


def test_monthly_rounds_and_their_end_dates_are_month_ends(tmp_path):
    assert run("init", tmp_path, "--target", "dengue", "--monthly").status == 0
    hub = Workspace(tmp_path)
    assert hub.run("check", "--strict").status == 0
    hub.run("template", "lab-trend")
    ends = pd.to_datetime(pd.read_csv(next(tmp_path.glob("model-output/*/*.csv")))["target_end_date"])
    assert ends.dt.is_month_end.all()
    assert ends.nunique() == 4


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--target a --target a", "a name of its own"),
        ("--target a --unit x --unit y", "once for each"),
        ("--target a --monthly --due monday", "takes no --weekday"),
    ],
)
def test_options_that_do_not_fit_each_other(tmp_path, options, words):
    assert words in run("init", tmp_path, *options.split()).err
    assert not list(tmp_path.iterdir())
