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
    assert settings["baseline"] == {"model": "FluHub-baseline"}
    assert settings["deadline"]["exempt"] == ["FluHub-baseline", "FluHub-ensemble", "FluHub-ensemble2"]
    assert "FluHub-ensemble matches in all 1 rows" in said
    assert "chosen over FluHub-ensemble2" in said


def test_an_ensemble_that_no_method_gives_is_pointed_out(hub):
    send_median(hub, "FluHub-ensemble", 44.5)
    said, settings = adopt(hub)
    assert settings["ensemble"]["model"] == "FluHub-ensemble"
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


def test_an_ensemble_that_the_hub_leaves_out_of_its_own_stays_out(hub):
    send_median(hub, "other-blend", 90.5, ensemble_of_hub_models="true")
    send_median(hub, "FluHub-ensemble", 30.5, designated_model="false")
    said, settings = adopt(hub)
    assert [entry["model"] for entry in settings["ensemble"]["leave_out"]] == ["other-blend"]
    assert "1 of 1 match" in said


def test_hub_models_name_the_hubs_own_even_without_a_forecast(hub):
    own = [("flat", "baseline"), ("blend", "ensemble")]
    listed = [{"team_abbr": "wheeze", "model_abbr": name, "model_type": kind} for name, kind in own]
    hub.edit_json("hub-config/admin.json", hub_models=listed)
    settings = adopt(hub)[1]
    assert settings["baseline"]["model"] == "wheeze-flat"
    assert settings["ensemble"]["model"] == "wheeze-blend"


def test_a_teams_baseline_is_the_scale_and_is_not_written_for_it(hub):
    send_median(hub, "lab-baseline", 5)
    said, settings = adopt(hub)
    assert settings["scores"] == {"baseline": "lab-baseline"}
    assert "baseline" not in settings
    assert "a team's model" in said


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("check.yaml", "run: hubValidations::validate_pr()", "as these do: check.yaml."),
        ("thursday.yml", "name: Build the ensemble", "such work too: thursday.yml."),
        ("update-target-data.yaml", "on: push", "such work too: update-target-data.yaml."),
        ("weekly.yml", "name: Newsletter", "weekly.yml is not hubcheck's"),
    ],
)
def test_an_old_workflow_is_named(hub, name, content, words):
    hub.write(f".github/workflows/{name}", content)
    assert words in adopt(hub)[0]


def test_a_workflow_that_does_other_work_is_not_named(hub):
    hub.write(".github/workflows/validate-target-data.yaml", "name: Validate target data")
    assert "validate-target-data" not in adopt(hub)[0]


@pytest.mark.parametrize(("end", "is_named"), [(360, True), (3, False)])
def test_a_window_of_a_year_is_named_by_adopt_and_by_weekly(hub, end, is_named):
    with hub.editing("hub-config/tasks.json") as tasks:
        tasks["rounds"][0]["submissions_due"]["end"] = end
    assert ("submissions_due" in adopt(hub)[0]) == is_named
    assert ("submissions_due" in hub.run("weekly").err) == is_named


def test_a_hub_with_target_data_is_told_how_to_continue_it(hub):
    hub.write(china.SERIES, f"target_end_date,location,target,observation\n{SUNDAY},north,wk flu,1\n")
    assert "stays in its layout" in adopt(hub)[0]


def test_faulty_target_data_is_pointed_out(hub):
    hub.write(china.SERIES, f"target_end_date,location,target,observation\n{SUNDAY},north,wk flu,many\n")
    assert "may stop an import" in adopt(hub)[0]
