"""A change to the configuration is tried before it is merged, by `--since` and by the bot."""

import json

import pytest

from support import china
from support.china import FORECAST, METADATA
from support.configuration import ADMIN, ROUNDS, SCHEMA, SETTINGS, TASKS, first_task, make_sound, rows
from support.hubverse import optional, output, required


@pytest.fixture(autouse=True)
def hub_with_a_forecast(hub):
    make_sound(hub)
    hub.write(FORECAST, rows())


def since(hub):
    return hub.run("check", "--since", "main", "--format", "json")


def notes(outcome):
    return [finding["message"] for finding in outcome.findings if finding["rule"] == "config-change"]


def with_ids(hub, **task_ids):
    tasks = json.loads(hub.read(TASKS))
    first_task(tasks)["task_ids"].update(task_ids)
    return json.dumps(tasks, indent=1)


@pytest.mark.parametrize(
    ("task_ids", "said", "spoils"),
    [
        ({"location": optional("01", "02", "US")}, ["Teams may now give location 02."], False),
        ({"location": optional("US")}, ["Teams may no longer give location 01."], False),
        ({"location": optional("01")}, ['Teams may no longer give location "US".'], True),
        ({"location": required("01", "US")}, ['Teams must now give location 01, "US".'], True),
        ({"horizon": optional(0, 1)}, ["Teams need no longer give horizon 0, 1."], False),
        ({"age": optional("all")}, ["Forecasts must now have the column age."], True),
        ({"reference_date": optional(*ROUNDS[1:])}, [f"No longer rounds: {ROUNDS[0]}."], True),
    ],
)
def test_it_says_what_changes_for_teams_and_what_it_would_spoil(hub, task_ids, said, spoils):
    hub.commit()
    hub.write(TASKS, with_ids(hub, **task_ids))
    outcome = since(hub)
    assert outcome.status == 0
    assert notes(outcome) == said
    if spoils:
        outcome.only("spoils-merged", FORECAST, "new entry of `rounds`", severity="warning")
    else:
        assert outcome.rules("warning") == []


def test_the_cure_of_a_new_entry_spoils_nothing(hub):
    hub.commit()
    with hub.editing(TASKS) as tasks:
        later = json.loads(with_ids(hub, reference_date=optional(*ROUNDS[1:]), location=optional("01")))
        first_task(tasks)["task_ids"]["reference_date"] = optional(ROUNDS[0])
        tasks["rounds"] += later["rounds"]
    assert since(hub).rules("warning") == []
    assert notes(since(hub)) == ['Teams may no longer give location "US".']


def test_other_changes_are_named_too(hub):
    hub.write(TASKS, with_ids(hub, age=optional("all")))
    hub.commit()
    make_sound(hub)
    hub.run("rounds", "--through", china.day(3))
    hub.edit_json(ADMIN, file_format=["parquet"])
    hub.configure(deadline={"time": "12:00"}, names={"max_length": 20})
    hub.edit_json(SCHEMA, required=["citation"])
    said = " ".join(notes(since(hub)))
    for words in (
        f"New rounds: {china.day(3)}",
        "12:00:00",
        "now parquet",
        "citation",
        "column age",
        "names",
    ):
        assert words in said
    since(hub).only("spoils-merged", METADATA, severity="warning")


def test_a_change_of_range_or_schema_or_of_nothing(hub):
    hub.commit()
    hub.edit_json(ADMIN, maintainer="Others")
    assert notes(since(hub)) == ["Nothing changes for teams."]
    hub.edit_json(SCHEMA, title="Another")
    with hub.editing(TASKS) as tasks:
        first_task(tasks)["output_type"]["quantile"] = output(0.25, 0.5, 0.75, maximum=99)
    assert [message[:20] for message in notes(since(hub))] == ["The schema for metad", "The range or type of"]


def test_past_a_limit_it_says_how_many_files_it_tried(hub, monkeypatch):
    hub.write(china.path(round_id=ROUNDS[1]), rows(ROUNDS[1]))
    hub.commit()
    monkeypatch.setattr("hubcheck.checking.configuration.spoiling.MOST_FILES", 1)
    hub.write(TASKS, with_ids(hub, location=optional("01")))
    since(hub).only("spoils-merged", ROUNDS[1], severity="warning")
    assert "Only 1 of the 2" in since(hub).out


def test_a_change_that_adds_an_error_fails_and_an_old_error_does_not(hub):
    hub.write(TASKS, with_ids(hub, target_end_date=optional(*ROUNDS[:2])))
    hub.commit()
    hub.write(TASKS, with_ids(hub, target_end_date=optional(*ROUNDS)))
    assert since(hub).status == 0
    assert "default branch has too" in since(hub).out
    hub.write(TASKS, with_ids(hub, reference_date=optional(*ROUNDS, china.day(3))))
    since(hub).only("impossible-round", china.day(3))


def test_a_change_that_breaks_another_file_or_deletes_one_fails(hub):
    hub.configure(bounds=[{"where": {"location": "01"}, "maximum": 5}])
    hub.commit()
    hub.write(TASKS, with_ids(hub, location=optional("US")))
    assert [file["path"] for file in json.loads(since(hub).out)["files"] if not file["ok"]] == [SETTINGS]
    (hub.root / TASKS).unlink()
    since(hub).only("config-file", "tasks.json does not exist")


def test_the_bot_fails_a_configuration_that_cannot_load(pr, github):
    pr.push({TASKS: "{ not JSON"})
    assert pr.status == "failure"
    assert github.labels == ["hubcheck: needs changes"]
    assert "The JSON cannot be read" in pr.comment


def test_the_bot_passes_a_sound_change_for_review_and_runs_none_of_it(pr, hub, github, tmp_path):
    trace = tmp_path / "ran"
    rule = f"open({str(trace)!r}, 'w')\ndef rule(table): pass"
    pr.push({SETTINGS: "rules: ['rules.py:rule']", "hub-config/rules.py": rule})
    assert pr.status == "success"
    assert github.labels == ["hubcheck: needs review"]
    assert not trace.exists()
    assert "These settings change" in pr.comment


def test_a_proposed_path_cannot_lead_out_of_the_hub(pr, hub):
    (hub.root.parent / "people.csv").write_text("location,population\nUS,2\n")
    check = {"fn": "opt_check_tbl_counts_lt_popn", "args": {"popn_file_path": "../people.csv"}}
    pr.push({"hub-config/validations.yml": json.dumps({"default": {"validate_model_data": {"a": check}}})})
    assert pr.status == "failure"
    assert "must be a table" in pr.comment


class TestABrokenDefaultBranch:
    @pytest.fixture
    def mended(self, hub):
        tasks = with_ids(hub, target_end_date=optional(*ROUNDS))
        hub.write(TASKS, tasks[:-1])
        return {TASKS: tasks}

    def test_the_pull_request_that_mends_it_passes(self, pr, mended):
        pr.push(mended | {"README.md": "Mended"})
        assert pr.status == "success"
        assert "No team can give" in pr.comment

    def test_one_that_leaves_it_broken_fails(self, pr, mended):
        pr.push({TASKS: "[]"})
        assert pr.status == "failure"
        assert f"/{TASKS}" in pr.comment

    def test_no_forecast_slips_through_with_it(self, pr, mended):
        pr.push(mended | {china.path("other-team"): "Unchecked"})
        assert pr.status == "failure"
        assert "of its own" in pr.comment

    def test_since_does_the_same(self, hub, mended):
        hub.commit()
        hub.write("README.md", "Something else")
        assert since(hub).status == 2
        hub.write(TASKS, mended[TASKS])
        assert since(hub).status == 0


def test_a_moved_deadline_is_nothing_to_mend(hub):
    hub.commit()
    hub.configure(deadline={"time": "12:00"})
    changes = [finding for finding in since(hub).findings if finding["rule"] == "config-change"]
    assert {finding["fixable"] for finding in changes} == {False}
