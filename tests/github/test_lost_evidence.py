"""GitHub's known faults: late runs, lost runs, and lists that fail."""

import pytest

from support import china
from support.china import FORECAST, METADATA, forecast, metadata
from support.pull_request import FRIDAY, LAST_SECOND, MONDAY, THURSDAY, TUESDAY

VALID, INVALID = {FORECAST: forecast()}, {FORECAST: china.edited(2, value=-1)}
TEN_PAST_MIDNIGHT = "2026-01-08T00:10:00+08:00"


@pytest.mark.parametrize("its_own_run_works", [True, False])
def test_a_run_that_is_created_late_takes_the_time_of_the_opening(pr, its_own_run_works):
    started = pr.arrive(VALID, LAST_SECOND, run_created=TEN_PAST_MIDNIGHT)
    if its_own_run_works:
        pr.start(*started)
        assert pr.status == "success"
    pr.dispatch(FRIDAY)
    assert pr.status == "success"


def test_a_late_push_does_not_pass_for_the_opening_whose_run_is_lost(pr, github):
    pr.arrive({"note.md": "Soon"}, LAST_SECOND)
    github.runs.clear()
    pr.push(VALID, TEN_PAST_MIDNIGHT)
    pr.dispatch(FRIDAY)
    assert pr.status == "failure"


@pytest.mark.parametrize("first_checked", [MONDAY, THURSDAY])
def test_runs_that_expire_turn_no_verdict_red(pr, github, first_checked):
    pr.arrive(VALID, MONDAY)
    pr.dispatch(first_checked)
    github.runs.clear()
    assert pr.dispatch(FRIDAY).status == 0
    assert pr.status == "success"
    assert "All checks passed" in pr.comment


@pytest.mark.parametrize("fault", ["422", "422 for the comparison too", "empty", "short"])
def test_files_that_github_does_not_list_are_found_in_the_trees(pr, github, hub, monkeypatch, fault):
    pr.arrive({"a.md": "First"}, MONDAY)
    hub.write("README.md", "Changed since")
    started = pr.arrive_with_main({"a.md": "First"} | INVALID, TUESDAY)
    refused = {"422": ("pulls/7/files",), "422 for the comparison too": ("pulls/7/files", "compare")}
    github.interfere = lambda _, path: 422 if path.startswith(refused.get(fault, ())) else None
    github.lists_no_files = fault == "empty"
    if fault == "short":
        listing = github._list_files
        monkeypatch.setattr(github, "_list_files", lambda _, number, most=1: listing(_, number, most))
    pr.start(*started)
    assert pr.status == "failure"
    assert "out-of-range" in pr.comment
    assert "README" not in pr.comment


def test_without_a_list_or_whole_trees_there_is_no_verdict(pr, github):
    github.lists_no_files = github.truncates_trees = True
    outcome = pr.push(VALID)
    assert outcome.status == 2
    assert pr.status is None
    assert "which files are changed" in outcome.err


def test_a_number_may_come_as_a_decimal(pr, github):
    pr.arrive(VALID, MONDAY)
    pr.start(github.add_run("Re-check", "2026-01-09T00:00:00Z", "workflow_dispatch"), {"inputs": {"pr": 7.0}})
    assert pr.status == "success"


def test_a_usual_run_among_many_pull_requests_takes_few_requests(pr, github):
    for number in range(60):
        pr.another(f"team{number}").arrive({china.path(f"team{number}-model"): "x"}, MONDAY)
    pr.push(VALID, TUESDAY)
    pr.push({FORECAST: forecast(median=13)}, LAST_SECOND)
    assert pr.status == "success"
    assert len(github.requests) < 20


def test_what_a_sparse_checkout_lacks_is_fetched(pr, hub, github):
    hub.write(FORECAST, forecast(median=13))
    started = pr.arrive(VALID, MONDAY)
    hub.commit()
    github.commits[hub.git("rev-parse", "HEAD").strip()] = github.commits[github.main]
    pr.start(*started)
    whole = pr.comment
    hub.git("sparse-checkout", "set", "hub-config")
    pr.start(*started)
    assert not (hub.root / METADATA).exists()
    assert pr.comment == whole
    assert "🔄" in whole


def test_a_push_that_got_no_verdict_does_not_pass_for_the_opening_either(pr, github):
    pr.arrive({"note.md": "Soon"}, LAST_SECOND)
    github.runs.clear()
    pr.arrive(VALID, TEN_PAST_MIDNIGHT)
    pr.push({"note.md": "Done"}, THURSDAY)
    assert pr.status == "failure"


def test_a_delayed_opening_keeps_its_time_when_another_file_failed(pr):
    pr.start(
        *pr.arrive(VALID | {METADATA: metadata(license=None)}, LAST_SECOND, run_created=TEN_PAST_MIDNIGHT)
    )
    pr.push({METADATA: metadata()}, THURSDAY)
    assert pr.status == "success"


def test_a_pass_dates_a_push_whose_run_is_lost(pr, github):
    pr.push({"note.md": "Soon"}, MONDAY)
    pr.arrive(VALID, TUESDAY)
    github.runs.pop()
    pr.dispatch(LAST_SECOND)
    pr.dispatch(THURSDAY)
    pr.start(*pr.happen("ready_for_review", FRIDAY))
    assert pr.status == "success"
    assert "submitted on Wednesday" in pr.comment


def test_a_deleted_account_stops_nobody(pr, github, monkeypatch):
    pr.another("gone").arrive({"note.md": "Bye"}, MONDAY)
    as_listed = github._as_listed
    monkeypatch.setattr(
        github, "_as_listed", lambda pull: as_listed(pull) | ({"user": None} if pull.author == "gone" else {})
    )
    assert pr.push(VALID, TUESDAY).status == 0
    assert pr.status == "success"


def test_a_force_push_does_not_pass_for_the_opening_whose_run_is_lost(pr, github):
    pr.arrive({"note.md": "Soon"}, LAST_SECOND)
    github.runs.clear()
    pr.force_push(VALID, TEN_PAST_MIDNIGHT)
    pr.dispatch(FRIDAY)
    assert pr.status == "failure"
