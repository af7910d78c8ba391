"""A file is on time if it equals the last valid version that its pull request held before the deadline."""

import datetime as dt

import pytest

from support import china
from support.china import FORECAST, forecast
from support.fake_github import SYMLINK
from support.pull_request import FRIDAY, LAST_SECOND, MIDNIGHT, MONDAY, THURSDAY, TUESDAY, utc

FIRST, SECOND, THIRD = ({FORECAST: forecast(median=median)} for median in (11, 12, 13))
INVALID = {FORECAST: china.edited(2, value=-1)}
NOTE = {"note.md": "Hello"}
UNCERTAIN = "A maintainer needs to confirm the time"


def after(moment, **period):
    return (dt.datetime.fromisoformat(moment) + dt.timedelta(**period)).isoformat()


def test_the_last_second_counts(pr):
    pr.push(FIRST, LAST_SECOND)
    assert pr.status == "success"


def test_one_second_later_does_not(pr, github):
    pr.push(FIRST, MIDNIGHT)
    assert pr.status == "failure"
    assert github.labels == ["hubcheck: late"]
    for words in (
        "Thursday 2026-01-08 00:00:00",
        "Wednesday 2026-01-07 23:59:59",
        "2026-01-17",
        "content is fine",
    ):
        assert words in pr.comment


def test_a_push_before_the_round_opens_is_too_early(pr):
    pr.push(FIRST, "2026-01-03T23:59:59+08:00")
    assert "Too early" in pr.comment
    pr.push({"note.md": "Again"}, MONDAY)
    assert pr.status == "success"


@pytest.mark.parametrize(("at", "status"), [(LAST_SECOND, "success"), (MIDNIGHT, "failure")])
def test_a_maintainers_run_on_friday_judges_by_the_push(pr, github, at, status):
    pr.arrive(FIRST, at)
    pr.dispatch(FRIDAY)
    assert pr.status == status
    assert len(github.requests) < 20


def test_a_rerun_judges_by_its_first_attempt_but_revives_no_older_version(pr, github):
    started, first = pr.arrive(FIRST, MONDAY), github.head
    pr.start(*started, attempt=2)
    assert pr.status == "success"
    pr.push(SECOND, TUESDAY)
    github.head = first
    github.add_run(f"PR #7 at {first}", utc(THURSDAY))
    pr.start(*started, attempt=3)
    assert pr.status == "failure"


@pytest.mark.parametrize("is_update", [False, True])
def test_merging_main_on_thursday_changes_nothing(pr, hub, is_update):
    if is_update:
        hub.write(FORECAST, THIRD[FORECAST])
    pr.push(FIRST, TUESDAY)
    hub.write(china.path("other-team"), forecast())
    pr.merge_main(FIRST, THURSDAY)
    assert pr.status == "success"
    assert "Tuesday 2026-01-06 10:00:00" in pr.comment


def test_a_version_that_a_branch_only_inherited_was_not_submitted(pr, hub):
    hub.write(FORECAST, FIRST[FORECAST])
    pr.push({"note.md": "Unrelated"}, TUESDAY)
    hub.write(FORECAST, SECOND[FORECAST])
    pr.merge_main(FIRST, FRIDAY)
    assert "Too late" in pr.comment


def test_a_spare_pull_request_cannot_replace_what_was_merged_since(pr, hub):
    pr.push(FIRST, MONDAY)
    hub.write(FORECAST, SECOND[FORECAST])
    pr.merge_main(FIRST, FRIDAY)
    assert pr.status == "failure"
    assert "Another version" in pr.comment


def test_a_push_that_was_too_early_does_not_ripen(pr):
    pr.push(FIRST, "2026-01-03T12:00:00+08:00")
    pr.push({"note.md": "Again"}, FRIDAY)
    assert pr.status == "failure"


def test_a_late_edit_fails_until_the_last_on_time_version_is_back(pr, github):
    pr.push(FIRST, MONDAY)
    pr.push(SECOND, TUESDAY)
    on_time = github.head
    pr.push(THIRD, MIDNIGHT)
    assert pr.status == "failure"
    assert on_time[:7] in pr.comment
    pr.push(FIRST, THURSDAY)
    assert pr.status == "failure"
    pr.push(SECOND, FRIDAY)
    assert pr.status == "success"
    assert len(github.requests) < 25


def test_an_invalid_last_push_leaves_the_valid_one_before_it_standing(pr):
    pr.push(FIRST, MONDAY)
    pr.push(INVALID, LAST_SECOND)
    pr.push(FIRST, THURSDAY)
    assert pr.status == "success"


def test_a_file_that_is_first_valid_after_the_deadline_is_late(pr):
    pr.push(INVALID, MONDAY)
    pr.push(FIRST, MIDNIGHT)
    assert pr.status == "failure"
    assert "Too late" in pr.comment


def test_an_early_pull_request_reserves_no_place(pr):
    pr.push({"note.md": "Soon"}, MONDAY)
    pr.push(FIRST, THURSDAY)
    assert "Too late" in pr.comment


@pytest.mark.parametrize(
    "forgery", [{"event": "pull_request"}, {"event": "workflow_dispatch"}, {"workflow_id": 56}], ids=str
)
def test_only_our_own_workflows_trusted_runs_are_evidence(pr, github, forgery):
    pr.push({"note.md": "Soon"}, MONDAY)
    started = pr.arrive(FIRST, THURSDAY)
    github.add_run(f"PR #7 at {github.head}", utc(TUESDAY), **forgery)
    pr.start(*started)
    assert pr.status == "failure"


def test_the_evidence_is_found_among_more_runs_than_github_lists(pr, github):
    pr.push(FIRST, MONDAY)
    for minute in range(1200):
        moment = dt.datetime.fromisoformat(TUESDAY) + dt.timedelta(minutes=minute)
        github.add_run(f"PR #70 at {'a' * 40}", utc(moment.isoformat()))
    pr.push({"note.md": "Late"}, THURSDAY)
    assert pr.status == "success"


@pytest.mark.parametrize("lost", ["runs", "commit"])
def test_without_evidence_it_asks_for_a_maintainer(pr, github, lost):
    pr.push(FIRST, MONDAY)
    old = github.head
    started = pr.arrive({"note.md": "Late"}, THURSDAY)
    if lost == "runs":
        del github.runs[0]
    else:
        del github.commits[old]
    pr.start(*started)
    assert pr.status == "failure"
    assert "A maintainer needs to confirm the time" in pr.comment
    assert "Too late" not in pr.comment


def test_a_round_can_be_extended(pr, hub):
    hub.configure(deadline={"extensions": {china.ROUND: {"day": "2026-01-08", "time": "10:00"}}})
    pr.push(FIRST, THURSDAY)
    assert pr.status == "success"
    pr.push(SECOND, FRIDAY)
    assert pr.status == "failure"


def test_a_model_can_be_exempt_under_a_maintainers_eye(pr, hub, github):
    hub.configure(deadline={"exempt": ["lab-trend"]})
    pr.push(FIRST, FRIDAY)
    assert pr.status == "success"
    assert github.labels == ["hubcheck: needs review"]
    assert "exempt" in pr.comment


class TestDeadline:
    @pytest.mark.parametrize(("between", "status"), [(None, "failure"), ((SYMLINK, "elsewhere"), "success")])
    def test_deleting_in_time_withdraws_but_a_link_is_only_invalid(self, pr, hub, between, status):
        hub.write(FORECAST, forecast(median=13))
        pr.arrive(FIRST, MONDAY)
        pr.arrive({FORECAST: between}, TUESDAY)
        pr.push(FIRST, THURSDAY)
        assert pr.status == status

    def test_a_late_file_is_dated_by_its_push_and_not_by_the_run(self, pr):
        pr.arrive(NOTE, MONDAY)
        pr.arrive(FIRST, THURSDAY)
        pr.dispatch(FRIDAY)
        assert "Thursday 2026-01-08 10:00:00" in pr.comment

    def test_closing_and_reopening_late_takes_nothing_away(self, pr, github):
        pr.arrive(FIRST, MONDAY)
        github.add_run(f"PR #7 at {github.head}", utc(THURSDAY))
        pr.dispatch(FRIDAY)
        assert pr.status == "success"

    def test_reopening_in_the_window_submits_an_early_file(self, pr, github):
        pr.arrive(FIRST, "2026-01-03T12:00:00+08:00")
        github.add_run(f"PR #7 at {github.head}", utc(MONDAY))
        pr.dispatch(FRIDAY)
        assert pr.status == "success"

    @pytest.mark.parametrize(("opened", "is_uncertain"), [(MONDAY, True), (MIDNIGHT, False)])
    def test_without_any_run_only_a_late_opening_tells(self, pr, github, opened, is_uncertain):
        pr.arrive(FIRST, opened)
        github.runs.clear()
        pr.dispatch(FRIDAY)
        assert pr.status == "failure"
        assert (UNCERTAIN in pr.comment) == is_uncertain

    def test_without_the_heads_run_the_time_is_open(self, pr, github):
        pr.arrive(NOTE, MONDAY)
        pr.arrive(FIRST, TUESDAY)
        github.runs.pop()
        pr.dispatch(FRIDAY)
        assert UNCERTAIN in pr.comment

    @pytest.mark.parametrize(("seconds", "is_uncertain"), [(1200, False), (1201, True)])
    def test_the_first_run_must_be_from_about_the_opening(self, pr, github, seconds, is_uncertain):
        pr.arrive(NOTE, MONDAY)
        github.runs[0]["created_at"] = utc(after(MONDAY, seconds=seconds))
        pr.push(FIRST, THURSDAY)
        assert pr.status == "failure"
        assert (UNCERTAIN in pr.comment) == is_uncertain

    def test_a_valid_version_on_record_is_enough_to_call_an_edit_late(self, pr, github):
        pr.arrive(NOTE, MONDAY)
        pr.arrive(FIRST, TUESDAY)
        del github.runs[0]
        on_time = github.head
        pr.push(SECOND, THURSDAY)
        assert on_time[:7] in pr.comment
        assert on_time[:8] not in pr.comment

    def test_another_pull_requests_run_is_no_evidence(self, pr, github):
        pr.arrive(NOTE, MONDAY)
        started = pr.arrive(FIRST, THURSDAY)
        github.add_run(f"PR #70 at {github.head}", utc(TUESDAY))
        pr.start(*started)
        assert pr.status == "failure"

    def test_a_dry_run_judges_by_the_push(self, pr):
        pr.arrive(FIRST, MIDNIGHT)
        assert "2026-01-08 00:00:00" in pr.command("pr", "--number", "7", "--dry-run").out
