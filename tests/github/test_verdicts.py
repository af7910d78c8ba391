"""What the bot answers, for each kind of change."""

import json

import pytest

from support import china
from support.china import FORECAST, METADATA, forecast, metadata
from support.hubverse import grid
from support.pull_request import TUESDAY

OLD = china.path(round_id="2026-01-03")


def add_a_rule_that_always_fails(hub):
    rule = "from hubcheck import Finding\ndef rule(table):\n    yield Finding('ours', 'Said by main')\n"
    hub.write("hub-config/rules.py", rule)
    hub.configure(rules=["rules.py:rule"])


def us_forecast(*locations):
    table = grid(
        "quantile",
        china.LEVELS,
        lambda row: 100 + 100 * row["output_type_id"],
        target=["wk inc covid hosp"],
        horizon=[0],
        target_end_date=[china.ROUND],
        location=locations,
    )
    return china.as_csv(table)


def test_a_valid_forecast_gets_a_comment_a_status_a_label_and_a_summary(pr, github):
    assert pr.push({FORECAST: forecast()}).status == 0
    assert pr.status == "success"
    assert github.labels == ["hubcheck: ready"]
    assert pr.comment.splitlines()[1] == "## ✅ 检查全部通过 · All checks passed"
    assert github.statuses[0]["target_url"] == github.comments[0]["html_url"]
    assert (pr.runner / "summary").read_text("utf-8").splitlines() == pr.comment.splitlines()[1:-2]
    assert (pr.runner / "output").read_text() == "ok=true\nstate=ready\n"
    assert len(github.requests) < 20


def test_a_wrong_file_is_mended_under_the_same_comment(pr, github):
    assert pr.push({FORECAST: china.edited(60, value=3.25)}).status == 0
    assert pr.status == "failure"
    assert github.labels == ["hubcheck: needs changes"]
    assert f"/blob/{github.head}/{FORECAST}?plain=1#L60" in pr.comment
    pr.push({FORECAST: forecast()}, TUESDAY)
    assert pr.status == "success"
    assert github.labels == ["hubcheck: ready"]
    assert "3.25" not in pr.comment.replace("from 3.25", "").replace("从 3.25", "")
    assert len(github.requests) < 20


def test_a_new_model_counts_the_metadata_beside_it(pr, github):
    pr.push({china.path("new-model"): forecast()})
    assert pr.status == "failure"
    assert "model-metadata/new-model.yml" in pr.comment
    pr.push({"model-metadata/new-model.yml": metadata("new-model")}, TUESDAY)
    assert pr.status == "success"
    assert github.labels == ["hubcheck: needs review"]


def test_an_edit_to_own_metadata_needs_review_and_is_no_error(pr):
    pr.push({FORECAST: forecast(), METADATA: metadata(methods="A curve")})
    assert pr.status == "success"
    assert "will review" in pr.comment
    assert "❌" not in pr.comment


def test_an_edit_to_the_rules_does_not_apply_to_its_own_pull_request(pr, hub):
    lenient = hub.read("hub-config/tasks.json").replace('"maximum": 100', '"maximum": 999')
    pr.push({"hub-config/tasks.json": lenient, FORECAST: forecast(median=500)})
    assert pr.status == "failure"
    assert "`hub-config/tasks.json`" in pr.comment


def test_the_default_branchs_own_rules_are_run(pr, hub):
    add_a_rule_that_always_fails(hub)
    pr.push({FORECAST: forecast()})
    assert pr.status == "failure"
    assert "Said by main" in pr.comment


def test_a_rule_in_python_is_loaded_from_the_default_branch_only(pr, hub, tmp_path):
    add_a_rule_that_always_fails(hub)
    pr.push({"hub-config/rules.py": f"open({str(tmp_path / 'ran')!r}, 'w')", FORECAST: forecast()})
    assert "Said by main" in pr.comment
    assert not (tmp_path / "ran").exists()


def test_a_stale_fork_is_held_to_the_default_branch(pr, hub):
    tasks = hub.read("hub-config/tasks.json")
    hub.write("hub-config/tasks.json", tasks.replace('"2026-01-10",', ""))
    started = pr.arrive({FORECAST: forecast()}, TUESDAY)
    hub.write("hub-config/tasks.json", tasks)
    pr.start(*started)
    assert pr.status == "success"


def test_a_pull_request_without_a_submission_passes(pr):
    pr.push({"README.md": "Hello", "model-output/README.md": "Hello"})
    assert pr.status == "success"
    assert "No submission to check" in pr.comment


def test_faults_already_in_the_hub_do_not_count(pr, hub):
    hub.write(OLD, "broken")
    hub.write("model-metadata/lab-other.yml", "{broken")
    hub.write(china.SERIES, "broken")
    pr.push({FORECAST: forecast()})
    assert pr.status == "success"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({OLD: None}, "deleted or renamed"),
        ({OLD: forecast("2026-01-03", 9)}, "Too late: changed"),
        ({OLD: None, "archive/old.csv": forecast("2026-01-03", 11)}, "deleted or renamed"),
    ],
    ids=["deleted", "edited", "renamed"],
)
def test_a_closed_round_stays_and_the_new_file_is_still_checked(pr, hub, change, words):
    hub.write(OLD, forecast("2026-01-03", 11))
    pr.push({FORECAST: forecast()} | change)
    assert pr.status == "failure"
    assert words in pr.comment
    assert f"`{OLD}`" in pr.comment
    assert f"✅ [`{FORECAST}`]" in pr.comment


def test_a_forecast_can_be_withdrawn_while_its_round_is_open(pr, hub):
    hub.write(FORECAST, forecast())
    pr.push({FORECAST: None})
    assert pr.status == "success"
    pr.dispatch()
    assert pr.status == "success"


@pytest.mark.parametrize("count", [35, 230])
def test_the_last_of_many_files_is_checked(pr, count):
    pr.push({f"docs/{n}.md": str(n) for n in range(count - 1)} | {FORECAST: china.edited(2, value=-1)})
    assert pr.status == "failure"


def test_a_file_without_an_extension_is_not_skipped(pr):
    pr.push({FORECAST.removesuffix(".csv"): forecast()})
    assert pr.status == "failure"
    assert "file-format" in pr.comment


def test_a_submission_to_another_branch_is_refused(pr, github):
    github.base_branch = "gh-pages"
    pr.push({FORECAST: forecast()})
    assert pr.status == "failure"


def test_a_dry_run_prints_the_comment_and_writes_nothing(pr, github):
    pr.arrive({FORECAST: forecast()}, TUESDAY)
    outcome = pr.command("pr", "--number", "7", "--dry-run")
    assert outcome.status == 0
    assert {method for method, _ in github.requests} == {"GET"}
    assert "All checks passed" in outcome.out


def test_the_comment_shows_the_forecast_beside_the_observations(pr, hub):
    hub.write(china.SERIES, china.series([10.5, 11.5, 12.5]))
    pr.push({FORECAST: forecast()})
    assert pr.comment.count("```mermaid") == 1
    assert "| 2025-12-27 | 12.5 | 12 | 11 – 13 | 10.1 – 13.9 |" in pr.comment


@pytest.mark.parametrize(
    ("update", "words"),
    [
        (china.edited(231, value=20), "1 value moved, the most from 13.96 to 20"),
        (china.as_csv(china.rows()[::-1]), "Nothing changed"),
    ],
    ids=["moved", "reordered"],
)
def test_an_update_says_what_changed(pr, hub, update, words):
    hub.write(FORECAST, forecast())
    pr.push({FORECAST: update})
    assert words in pr.comment


def test_the_us_hub_has_its_own_deadline_and_sees_dropped_rows(pr, hub):
    hub.use_example("us-covid")
    pr.push({FORECAST: us_forecast("01", "US")}, "2026-01-07T22:00:00-05:00")
    pr.push({FORECAST: us_forecast("US")}, "2026-01-07T23:00:00-05:00")
    assert pr.status == "success"
    assert "23 rows dropped" in pr.comment
    pr.push({FORECAST: us_forecast("01")}, "2026-01-07T23:00:01-05:00")
    assert pr.status == "failure"


@pytest.mark.parametrize(("at", "status"), [("10:00:00", "success"), ("10:00:01", "failure")])
def test_the_us_hub_takes_corrections_until_thursday_at_ten(pr, hub, at, status):
    hub.use_example("us-covid")
    pr.push({FORECAST: us_forecast("US")}, "2026-01-08T08:00:00-05:00")
    pr.dispatch(f"2026-01-08T{at}-05:00", "A technical correction")
    assert pr.status == status


@pytest.mark.parametrize(("designated", "status"), [("false", "success"), ("true", "failure")])
def test_the_us_hub_takes_past_rounds_of_an_undesignated_baseline(pr, hub, designated, status):
    hub.use_example("us-covid")
    hub.write("model-metadata/lab-baseline.yml", metadata("lab-baseline", designated_model=designated))
    pr.push({china.path("lab-baseline"): us_forecast("US")}, "2026-03-01T08:00:00-05:00")
    pr.dispatch("2026-03-02T08:00:00-05:00", "Retrospective")
    assert pr.status == status


@pytest.mark.parametrize(
    ("at", "end", "status"),
    [
        ("2026-01-09T23:59:59+01:00", "2026-01-04", "success"),
        ("2026-01-10T00:00:00+01:00", "2026-01-04", "failure"),
        ("2026-01-08T12:00:00+01:00", "2026-01-08", "failure"),
    ],
)
def test_respinow_has_its_own_paths_columns_and_dates(pr, hub, at, end, status):
    hub.use_example("respinow")
    row = {"location": "DE", "age_group": "00+", "forecast_date": "2026-01-08", "target_end_date": end}
    content = china.as_csv([row | {"horizon": "-0", "type": "mean", "quantile": "NA", "value": 5}])
    pr.push({"submissions/survstat/rsv/lab-trend/2026-01-08-survstat-rsv-lab-trend.csv": content}, at)
    assert pr.status == status


def test_a_broken_configuration_gives_no_verdict(pr, hub, github):
    hub.write("hub-config/tasks.json", json.dumps({"rounds": []}))
    assert pr.push({FORECAST: forecast()}).status == 2
    assert not github.statuses
