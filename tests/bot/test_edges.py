"""The less usual cases of the deadline, waivers, review and the comment."""

import datetime as dt

import pytest

from support import china
from support.china import FORECAST, METADATA, forecast, metadata
from support.fake_github import SYMLINK
from support.pull_request import FRIDAY, MIDNIGHT, MONDAY, THURSDAY, TUESDAY, utc

FIRST, SECOND = ({FORECAST: forecast(median=median)} for median in (11, 12))
NOTE = {"note.md": "Hello"}
UNCERTAIN = "A maintainer needs to confirm the time"
CHART = "```mermaid"


def after(moment, **period):
    return (dt.datetime.fromisoformat(moment) + dt.timedelta(**period)).isoformat()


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
        assert (pr.status, UNCERTAIN in pr.comment) == ("failure", is_uncertain)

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
        assert (pr.status, UNCERTAIN in pr.comment) == ("failure", is_uncertain)

    def test_a_valid_version_on_record_is_enough_to_call_an_edit_late(self, pr, github):
        pr.arrive(NOTE, MONDAY)
        pr.arrive(FIRST, TUESDAY)
        del github.runs[0]
        on_time = github.head
        pr.push(SECOND, THURSDAY)
        assert (on_time[:7] in pr.comment, on_time[:8] in pr.comment) == (True, False)

    def test_another_pull_requests_run_is_no_evidence(self, pr, github):
        pr.arrive(NOTE, MONDAY)
        started = pr.arrive(FIRST, THURSDAY)
        github.add_run(f"PR #70 at {github.head}", utc(TUESDAY))
        pr.start(*started)
        assert pr.status == "failure"

    def test_a_dry_run_judges_by_the_push(self, pr):
        pr.arrive(FIRST, MIDNIGHT)
        assert "2026-01-08 00:00:00" in pr.command("pr", "--number", "7", "--dry-run").out


class TestWaivers:
    UNTIL = "2026-01-08T09:00:00+08:00"

    @staticmethod
    def end_on_thursday(hub, **more):
        hub.configure(deadline={"waivers": {"until": {"days_after_deadline": 1, "time": "09:00"}} | more})

    @pytest.mark.parametrize(("seconds", "status"), [(0, "success"), (1, "failure")])
    def test_their_last_second_counts(self, pr, hub, seconds, status):
        self.end_on_thursday(hub)
        pr.arrive(FIRST, MIDNIGHT)
        pr.dispatch(after(self.UNTIL, seconds=seconds), "Please")
        assert pr.status == status

    @pytest.mark.parametrize(
        ("pattern", "before", "now", "status"),
        [
            ("LAB-*", "false", "false", "success"),
            ("other-*", "false", "false", "failure"),
            ("lab-*", "true", "false", "failure"),
            ("lab-*", "false", "true", "failure"),
        ],
    )
    def test_only_a_listed_undesignated_model_is_waived_at_any_time(
        self, pr, hub, pattern, before, now, status
    ):
        self.end_on_thursday(hub, any_time_for=[pattern])
        hub.write(METADATA, metadata(designated_model=before))
        pr.arrive(FIRST | {METADATA: metadata(designated_model=now)}, MIDNIGHT)
        pr.dispatch(FRIDAY, "Please")
        assert pr.status == status

    def test_one_from_the_second_of_the_push_covers_it(self, pr, github):
        github.permissions["owner"] = "admin"
        pr.arrive(FIRST, THURSDAY)
        pr.dispatch(THURSDAY, "Please", "owner")
        assert pr.status == "success"

    def test_a_user_whom_github_does_not_know_gives_none(self, pr, github):
        github.interfere = lambda _, path: 404 if path.startswith("collaborators/") else None
        pr.arrive(FIRST, MIDNIGHT)
        pr.dispatch(THURSDAY, "Please")
        assert (pr.status, "is not a maintainer" in pr.comment) == ("failure", True)

    def test_a_stored_one_ends_when_the_hub_forbids_them(self, pr, hub):
        pr.arrive(FIRST, MIDNIGHT)
        pr.dispatch(THURSDAY, "Please")
        hub.configure(deadline={"waivers": {"allowed": False}})
        pr.dispatch(FRIDAY)
        assert pr.status == "failure"

    def test_a_second_one_keeps_the_first(self, pr):
        pr.arrive(FIRST, MIDNIGHT)
        pr.dispatch(THURSDAY, "First reason")
        pr.arrive(SECOND, FRIDAY)
        pr.dispatch(FRIDAY, "Second reason")
        pr.arrive(FIRST, after(FRIDAY, hours=1))
        pr.dispatch(after(FRIDAY, hours=2), "Third reason")
        assert "First reason" in pr.comment.partition("\n")[2]


class TestReview:
    @pytest.mark.parametrize("users", [None, "[Modeller]", "'@modeller'"])
    def test_an_author_who_is_listed_or_need_not_be_is_no_stranger(self, pr, hub, github, users):
        hub.write(METADATA, metadata(designated_github_users=users))
        pr.push(FIRST)
        assert "will review" not in pr.comment

    def test_an_early_record_asks_for_no_review(self, pr, hub, github):
        hub.write(f"auxiliary-data/rounds/{china.ROUND}.json", "{}")
        pr.push(FIRST)
        assert github.labels == ["hubcheck: ready"]

    def test_a_forecast_for_no_round_gets_its_verdict(self, pr):
        pr.push({china.path(round_id="2026-01-08"): forecast(), "model-output/lab-trend/a.csv": "a"})
        assert pr.status == "failure"

    def test_a_withdrawal_in_time_needs_review(self, pr, hub, github):
        hub.write(FORECAST, forecast())
        pr.push({FORECAST: None})
        assert (github.labels, "This file is deleted" in pr.comment) == (["hubcheck: needs review"], True)

    def test_as_many_files_as_github_lists_are_checked(self, pr):
        pr.push({f"docs/{number}.md": "" for number in range(3000)})
        assert pr.status == "success"

    def test_other_work_may_go_to_another_branch(self, pr, github):
        github.base_branch = "gh-pages"
        pr.push(NOTE)
        assert pr.status == "success"

    def test_a_late_file_with_wrong_content_needs_changes(self, pr, github):
        pr.push({FORECAST: china.edited(2, value=-1)}, MIDNIGHT)
        assert github.labels == ["hubcheck: needs changes"]


class TestComment:
    def test_a_failing_file_gets_no_picture(self, pr):
        pr.push({FORECAST: china.edited(2, value=-1)})
        assert CHART not in pr.comment

    def test_five_files_get_one(self, pr, hub):
        models = [f"team{number}-x" for number in range(6)]
        for model in models:
            hub.write(f"model-metadata/{model}.yml", metadata(model))
        pr.push({china.path(model): forecast() for model in models})
        assert pr.comment.count(CHART) == 5

    def test_an_update_is_held_against_the_merged_version_before_the_last_push(self, pr, hub):
        hub.write(FORECAST, china.edited(231, value=20))
        pr.arrive({FORECAST: china.edited(231, value=30)}, MONDAY)
        pr.push({FORECAST: china.edited(231, value=40)}, TUESDAY)
        assert "from 20 to 40" in pr.comment

    def test_a_new_file_is_held_against_the_last_push(self, pr):
        pr.push({FORECAST: china.edited(231, value=30)}, MONDAY)
        assert "previous version" not in pr.comment
        pr.push({FORECAST: china.edited(231, value=40)}, TUESDAY)
        assert "from 30 to 40" in pr.comment

    def test_a_deleted_file_has_no_link(self, pr, hub):
        hub.write(FORECAST, forecast())
        pr.push({FORECAST: None})
        assert "/blob/" not in pr.comment
