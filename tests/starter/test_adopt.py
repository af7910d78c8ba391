"""`adopt`: what it proposes from a hub's files, and what it leaves to a maintainer."""

import pytest
import yaml

from support import china
from support.china import ROUND, day
from support.hubverse import entry, grid, optional, output, task
from support.workspace import run

SETTINGS = "hub-config/hubcheck.yml"
# Weeks end six days before the day of a round, and horizon 1 is the week just past.
SUNDAY = "2026-01-04"
TARGETS = ["wk flu", "wk rsv"]


@pytest.fixture(autouse=True)
def an_existing_hub(hub):
    ends = optional(*(day(week, SUNDAY) for week in range(-5, 3)))
    ids = {
        "target": optional(*TARGETS),
        "location": optional("north", "south"),
        "horizon": optional(1),
        "target_end_date": ends,
    }
    hub.use_tasks(task({"quantile": output(0.5)}, **ids))
    (hub.root / "hub-config/target-data.json").unlink(missing_ok=True)
    for model, value in {"a-one": 10.5, "b-two": 20.5, "c-three": 60.5}.items():
        send_median(hub, model, value)


def send_median(hub, model, value, end=SUNDAY, **about):
    cells = {"target": ["wk flu"], "location": ["north"], "horizon": [1], "target_end_date": [end]}
    hub.send(model, grid("quantile", [0.5], value, **cells), **about)


def adopt(hub):
    outcome = run("adopt", hub.root)
    assert outcome.status == 0, outcome.err
    assert hub.run("check", hub.root / "model-output").status == 0
    return outcome.out, yaml.safe_load(hub.read(SETTINGS))


def test_the_date_rule_with_its_evidence(hub):
    said, settings = adopt(hub)
    assert settings["dates"]["offset_days"] == -13
    assert "# In 3 of the 3 newest forecasts" in hub.read(SETTINGS)
    assert all(
        words in said for words in ("no target data", "publishes no baseline", "publishes no ensemble")
    )


def test_a_date_rule_that_would_fail_a_merged_file_is_only_a_comment(hub):
    send_median(hub, "d-four", 1, end=day(1, SUNDAY))
    said, settings = adopt(hub)
    assert "dates" not in settings
    assert "# dates: {" in hub.read(SETTINGS)
    assert "would fail 1 merged file" in said


def test_the_hubs_own_models_and_the_method_that_gives_its_ensemble(hub):
    for model, value in {"FluHub-baseline": 1, "FluHub-ensemble": 30.5, "FluHub-ensemble2": 5}.items():
        send_median(hub, model, value, designated_model="false")
    said, settings = adopt(hub)
    assert settings["ensemble"] == {"model": "FluHub-ensemble", "method": "mean"}
    assert settings["scores"] == {"baseline": "FluHub-baseline"}
    assert "chosen over FluHub-ensemble2" in said


def test_an_ensemble_that_no_method_gives_is_not_continued(hub):
    send_median(hub, "FluHub-ensemble", 44.5)
    said, settings = adopt(hub)
    assert "ensemble" not in settings
    assert "would not continue FluHub-ensemble" in said


def test_target_data_under_other_names_is_mapped_and_then_scored(hub):
    lines = [
        {"week": day(week, SUNDAY), "kind": "Region", "geo": "north", "flu": 10, "rsv": 99}
        for week in (-1, 0)
    ]
    hub.write("target-data/counts.csv", lines)
    hub.write("target-data/notes.csv", "a,b\n1,2\n")
    hub.write("target-data/archive/old.csv", lines)
    said, settings = adopt(hub)
    assert [(source["value"], source["constants"]["target"]) for source in settings["source"]] == [
        ("flu", "wk flu"),
        ("rsv", "wk rsv"),
    ]
    assert "how target-data/notes.csv maps" in said
    assert hub.run("target").status == 0
    assert "a-one,0.5," in hub.run("score", "--format", "csv").out


def test_a_long_table_is_one_source(hub):
    hub.write(
        "target-data/latest.csv",
        [{"what": "wk flu", "geo": "north", "day": SUNDAY, "year": 2026, "value": 1}],
    )
    (source,) = adopt(hub)[1]["source"]
    assert source["date"] == "day"
    assert source["value"] == "value"
    assert source["columns"] == {"target": "what", "location": "geo"}


def test_steps_of_months_are_shared_by_adopt_template_and_rounds(hub):
    """Rounds are in mid-month, and horizon 1 is the month of the round."""
    ids = {
        "reference_date": optional(ROUND, "2026-02-10"),
        "horizon": optional(1, 2),
        "target_end_date": optional("2026-01-31", "2026-02-28", "2026-03-31"),
    }
    hub.use_tasks(
        rounds=[entry(task({"mean": output()}, **ids) | {"target_metadata": [{"time_unit": "month"}]})]
    )
    ends = {1: "2026-01-31", 2: "2026-02-28"}
    for model in ("a-one", "b-two", "c-three"):
        hub.write(
            china.path(model),
            [row | {"target_end_date": ends[row["horizon"]]} for row in grid("mean", [None], horizon=[1, 2])],
        )
    assert hub.run("rounds", "--through", "2026-03-10").status == 0
    assert (
        adopt(hub)[1]["dates"].items() >= {"step_months": 1, "offset_months": -1, "day_of_month": 31}.items()
    )
    hub.run("template", "a-one", "--round", "2026-03-10")
    assert [line.split(",")[2] for line in hub.read(china.path("a-one", "2026-03-10")).split()[1:]] == [
        "2026-03-31",
        "2026-04-30",
    ]
