"""When GitHub fails, moves on or holds too much."""

from itertools import count

import pytest

from support import china
from support.china import FORECAST, forecast
from support.pull_request import FRIDAY, MONDAY, THURSDAY, TUESDAY

VALID, INVALID = {FORECAST: forecast()}, {FORECAST: china.edited(2, value=-1)}


@pytest.mark.parametrize(
    ("fault", "lasts"),
    [
        (502, False),
        (502, True),
        (403, True),
        (404, True),
        ("502 afterwards", True),
        ("hang up afterwards", False),
    ],
)
@pytest.mark.parametrize(
    ("at", "files", "right"), [(TUESDAY, INVALID, "failure"), (THURSDAY, {"a.md": "a"}, "success")]
)
def test_whichever_request_fails_the_verdict_is_right_or_absent(pr, github, fault, lasts, at, files, right):
    pr.arrive(VALID, MONDAY)
    started = pr.arrive(files, at)
    pr.start(*started)
    usual, delivered = list(github.requests), 0
    for failing in range(len(usual)):
        github.comments, github.statuses, github.labels, numbers = [], [], [], count()

        def interfere(*request, failing=failing, numbers=numbers):
            number = next(numbers)
            return (
                fault
                if number == failing or (lasts and number > failing and request == usual[failing])
                else None
            )

        if (
            fault == 404
            and usual[failing][1].startswith("git/trees/")
            and github.head not in usual[failing][1]
        ):
            continue  # No fault: that is how GitHub says that an old commit is gone.
        github.interfere = interfere
        outcome = pr.start(*started)
        assert (outcome.status, pr.status) in ((0, right), (2, right), (2, None)), usual[failing]
        assert len(github.comments) == 1 or (outcome.status == 2 and not github.comments)
        delivered += outcome.status == 0
    assert lasts or delivered == len(usual)


def test_an_outage_gives_no_verdict_and_blames_nobody(pr, github):
    github.interfere = lambda *_: 503
    outcome = pr.push(VALID)
    assert outcome.status == 2
    assert github.statuses == []
    assert github.comments == []
    assert "no verdict" in outcome.err
    assert len(github.requests) == 8


def test_a_failure_to_label_changes_no_verdict(pr, github):
    github.interfere = lambda _, path: 403 if "labels" in path else None
    assert pr.push(VALID).status == 0
    assert pr.status == "success"


def test_a_locked_conversation_still_gets_its_status(pr, github):
    github.interfere = lambda method, path: 403 if (method, path) == ("POST", "issues/7/comments") else None
    assert pr.push(INVALID).status == 2
    assert pr.status == "failure"


def test_other_labels_stay(pr, github):
    github.labels = ["question"]
    pr.push(INVALID)
    pr.push(VALID, TUESDAY)
    assert github.labels == ["hubcheck: ready", "question"]


def test_an_old_run_leaves_the_new_verdict(pr):
    old = pr.arrive(INVALID, MONDAY)
    pr.push(VALID, TUESDAY)
    assert pr.start(*old).status == 0
    assert "All checks passed" in pr.comment


def test_a_run_whose_head_moves_writes_nothing(pr, github):
    def push_meanwhile(_, path):
        if path.startswith("git/blobs"):
            pr.arrive(VALID, TUESDAY)

    github.interfere = push_meanwhile
    assert pr.push(INVALID).status == 0
    assert github.comments == []
    assert github.statuses == []


def test_its_own_comment_is_found_on_a_later_page_and_kept_single(pr, github):
    for number in range(150):
        github.add_comment(f"<!-- hubcheck --> {number}", {"login": "modeller", "id": 1})
    other_bot = github.add_comment("Another workflow's comment")
    own, _ = github.add_comment("<!-- hubcheck -->\nOld"), github.add_comment("<!-- hubcheck -->\nTwin")
    pr.push(VALID)
    assert github.comments[150:] == [other_bot, own]
    assert [c for c in github.comments if "All checks passed" in c["body"]] == [own]


def test_a_pull_request_past_githubs_list_is_refused(pr, github):
    pr.push({f"docs/{number}.md": "" for number in range(3001)})
    assert pr.status == "failure"
    assert "3000" in pr.comment.replace(",", "")
    assert len(github.requests) < 10


def test_a_file_past_the_limit_is_not_downloaded(pr, hub, github):
    hub.configure(limits={"bytes": 1000})
    pr.push(VALID)
    assert pr.status == "failure"
    assert not [path for _, path in github.requests if "blobs" in path]


def test_a_truncated_tree_is_walked(pr, github):
    github.truncates_trees = True
    pr.push(INVALID)
    assert "out-of-range" in pr.comment


def test_a_long_report_is_cut_to_fit(pr):
    pr.push(
        {
            china.path(f"team{n}-model", china.day(-n % 9)): china.edited(2, value="x" * 900)
            for n in range(200)
        },
        FRIDAY,
    )
    assert pr.status == "failure"
    assert "200 files need changes" in pr.comment
    assert "Not shown" in pr.comment


@pytest.mark.parametrize("arguments", [(), ("--number", "7; ls"), ("--number", "8", "--dry-run")])
def test_a_missing_or_wrong_number_is_a_usage_error(pr, arguments):
    assert pr.command("pr", *arguments, GITHUB_TOKEN="synthetic-token").status == 2


def test_a_pull_request_with_too_many_submissions_is_refused(pr, hub):
    hub.configure(limits={"pull_request_files": 1})
    pr.push(VALID | {china.path("other-team"): forecast()})
    assert pr.status == "failure"
    assert "limit of 1 submissions" in pr.comment


def test_an_update_counts_the_rows_that_it_adds(pr):
    pr.push({FORECAST: china.as_csv(china.rows()[:-2])})
    pr.push(VALID, TUESDAY)
    assert "2 rows added" in pr.comment
