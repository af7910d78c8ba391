"""Auto-merge, and the warning of what nobody merged."""

import pytest

from support import china
from support.china import FORECAST, METADATA, forecast, metadata
from support.pull_request import MIDNIGHT, MONDAY, THURSDAY, TUESDAY

VALID, INVALID = {FORECAST: forecast()}, {FORECAST: china.edited(2, value=-1)}
FIRST, SECOND = ({FORECAST: forecast(median=median)} for median in (11, 12))
NOTE = {"note.md": "Hello"}


@pytest.fixture(autouse=True)
def trusted_author(hub):
    hub.configure(bot={"auto_merge": True})
    hub.write(METADATA, metadata(designated_github_users="[Modeller]"))


def test_a_valid_forecast_from_a_designated_user_is_merged(pr, github):
    pr.push(VALID)
    assert github.merged == github.head
    assert "merged automatically" in pr.comment


def test_it_is_opt_in(pr, hub, github):
    hub.configure(bot={"auto_merge": False})
    pr.push(VALID)
    assert pr.status == "success"
    assert github.merged is None


@pytest.mark.parametrize(
    ("files", "at", "facts"),
    [
        ({FORECAST: china.edited(2, value=-1)}, MONDAY, {}),
        (VALID, MIDNIGHT, {}),
        (VALID | {"README.md": "Hello"}, MONDAY, {}),
        (VALID, MONDAY, {"author": "stranger"}),
        (VALID | {METADATA: metadata(designated_github_users="[stranger]")}, MONDAY, {"author": "stranger"}),
        (VALID, MONDAY, {"is_draft": True}),
        ({FORECAST: forecast(median=0.12, spread=0.04)}, MONDAY, {}),
    ],
    ids=["invalid", "late", "other-file", "stranger", "self-named", "draft", "proportions"],
)
def test_anything_else_is_left_to_a_maintainer(pr, github, files, at, facts):
    vars(pr.pull).update(facts)
    assert pr.push(files, at).status == 0
    assert github.merged is None


def test_a_waived_forecast_is_left_to_a_maintainer(pr, github):
    pr.push(VALID, MIDNIGHT)
    pr.dispatch(THURSDAY, "GitHub was down")
    assert pr.status == "success"
    assert github.merged is None


def test_a_strangers_forecast_for_a_team_needs_review(pr, github):
    github.author = "stranger"
    pr.push(VALID)
    assert pr.status == "success"
    assert github.labels == ["hubcheck: needs review"]


def test_once_the_round_is_on_record_a_maintainer_decides(pr, hub, github):
    hub.send("other-team", forecast())
    pr.arrive(VALID, MONDAY)
    hub.run("ensemble", "--round", china.ROUND)
    pr.dispatch(THURSDAY)
    assert pr.status == "success"
    assert github.merged is None
    assert github.labels == ["hubcheck: needs review"]


def test_a_merge_whose_answer_is_lost_is_not_called_a_failure(pr, github):
    github.interfere = lambda method, _: "502 afterwards" if method == "PUT" else None
    pr.push(VALID)
    assert github.merged == github.head
    assert "could not be merged" not in pr.comment


def test_only_the_checked_commit_is_merged(pr, github):
    def push_meanwhile(method, _):
        if method == "PUT":
            pr.arrive({"README.md": "Unchecked"}, TUESDAY)

    github.interfere = push_meanwhile
    assert pr.push(VALID).status == 0
    assert github.merged is None


def test_a_refused_merge_is_told_and_changes_no_verdict(pr, github):
    github.interfere = lambda method, _: 405 if method == "PUT" else None
    assert pr.push(VALID).status == 0
    assert pr.status == "success"
    assert "could not be merged" in pr.comment


@pytest.mark.parametrize(
    ("author", "at", "round_id", "is_waiting"),
    [
        ("stranger", MONDAY, china.ROUND, True),
        ("stranger", MONDAY, "2026-01-17", False),
        ("stranger", MIDNIGHT, china.ROUND, False),
        ("modeller", MONDAY, china.ROUND, False),
    ],
)
def test_waiting_warns_of_what_passed_for_the_round_and_is_unmerged(
    pr, github, author, at, round_id, is_waiting
):
    github.author = author
    pr.push(VALID, at)
    outcome = pr.command("waiting", "--round", round_id, GITHUB_ACTIONS="true")
    assert outcome.status == 0
    assert outcome.err.startswith("::warning::Pull request #7") == is_waiting


def test_the_author_must_own_every_file(pr, hub, github):
    hub.write("model-metadata/other-team.yml", metadata("other-team"))
    pr.push(VALID | {china.path("other-team"): forecast()})
    assert pr.status == "success"
    assert github.merged is None


def test_every_file_must_be_on_time_without_a_waiver(pr, github):
    next_round = china.day(1)
    next_forecast = {china.path(round_id=next_round): forecast(next_round, median=13)}
    pr.push(VALID | next_forecast, "2026-01-12T10:00:00+08:00")
    pr.dispatch("2026-01-12T11:00:00+08:00", "GitHub was down")
    assert pr.status == "success"
    assert github.merged is None


def test_another_tools_green_status_is_not_ours(pr, github):
    pr.push(VALID, MIDNIGHT)
    github.statuses.append({"sha": github.head, "context": "spelling", "state": "success"})
    outcome = pr.command("waiting", "--round", china.ROUND)
    assert outcome.err == ""
    assert "No pull request" in outcome.out


class TestAutoMerge:
    @pytest.fixture(autouse=True)
    def trusted_author(self, hub):
        hub.configure(bot={"auto_merge": True})
        hub.write(METADATA, metadata(designated_github_users="[modeller]"))

    def test_it_makes_a_merge_commit(self, pr, github):
        pr.push(VALID)
        assert github.head in github.parents[github.main]

    @pytest.mark.parametrize(("is_shown", "attempts"), [(True, 1), (False, 2)])
    def test_or_squashes_where_that_is_forbidden(self, pr, github, is_shown, attempts):
        github.merge_methods, github.shows_merge_methods = ["squash"], is_shown
        pr.push(VALID)
        assert github.merged == github.head
        assert github.requests.count(("PUT", "pulls/7/merge")) == attempts

    def test_a_passing_refusal_is_tried_again(self, pr, github):
        refusals = iter([405, 405])
        github.interfere = lambda method, _: next(refusals, None) if method == "PUT" else None
        pr.push(VALID)
        assert github.head in github.parents[github.main]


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
        assert github.labels == ["hubcheck: needs review"]
        assert "This file is deleted" in pr.comment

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
