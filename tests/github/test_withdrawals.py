"""No advice withdraws a forecast, and a team that withdraws one is told."""

import pytest

from support import china
from support.china import FORECAST, forecast, metadata
from support.pull_request import MONDAY, THURSDAY, TUESDAY, WEDNESDAY

OTHER = china.path("lab-two")
INVALID = china.edited(2, value=-1)


@pytest.fixture(autouse=True)
def second_model(hub):
    hub.write("model-metadata/lab-two.yml", metadata("lab-two"))


def test_a_superseded_pull_request_is_told_to_close(pr):
    pr.push({FORECAST: forecast()})
    pr.another().push({FORECAST: forecast(median=13)}, TUESDAY)
    assert "close this pull request" in pr.comment
    pr.close(WEDNESDAY)
    assert "Withdrawn" not in pr.comment


def test_one_that_holds_another_model_is_not(pr):
    pr.push({FORECAST: forecast(), OTHER: forecast(median=11)})
    pr.another().push({FORECAST: forecast(median=13)}, TUESDAY)
    assert "close" not in pr.comment.lower()
    assert "Take out the files that are marked as superseded" in pr.comment
    pr.push({FORECAST: None}, WEDNESDAY)
    assert pr.pull.labels == ["hubcheck: ready"]


@pytest.mark.parametrize("last_push", [{"README.md": "Words"}, {FORECAST: INVALID}], ids=["passed", "failed"])
def test_closing_is_answered_in_a_new_comment(pr, last_push):
    pr.push({FORECAST: forecast()})
    pr.push(last_push, TUESDAY)
    before = pr.pull.comments[0]["id"]
    pr.close(WEDNESDAY)
    assert "Withdrawn: this pull request is closed" in pr.comment
    assert pr.pull.comments[0]["id"] != before
    assert pr.pull.labels == []


def test_reopening_takes_that_back(pr):
    pr.push({FORECAST: forecast()})
    pr.close(TUESDAY)
    pr.reopen(WEDNESDAY)
    assert "Withdrawn" not in pr.comment
    assert pr.pull.labels == ["hubcheck: ready"]


def test_closing_after_the_deadline_is_told_to_reopen(pr):
    pr.push({FORECAST: forecast()})
    pr.close(THURSDAY)
    assert "Reopen the pull request." in pr.comment


@pytest.mark.parametrize("others", [{}, {OTHER: forecast(median=11)}], ids=["alone", "beside another"])
def test_taking_a_file_out(pr, others):
    pr.push({FORECAST: forecast()} | others)
    before = pr.pull.comments[0]["id"]
    pr.push({FORECAST: None}, TUESDAY)
    assert "Withdrawn: this file was taken out" in pr.comment
    assert pr.pull.comments[0]["id"] != before
    assert pr.pull.labels == ["hubcheck: needs review"]


def test_taking_it_out_after_the_deadline_is_told_to_put_it_back(pr):
    pr.push({FORECAST: forecast()})
    pr.push({FORECAST: None}, THURSDAY)
    assert "Put that version back." in pr.comment


def test_mending_a_wrong_name_withdraws_nothing(pr):
    wrong = china.path("lab-trnd")
    pr.push({wrong: forecast()})
    pr.push({wrong: None, FORECAST: forecast()}, TUESDAY)
    assert pr.pull.labels == ["hubcheck: ready"]


@pytest.mark.parametrize(
    ("upload", "at"), [(INVALID, WEDNESDAY), (forecast(median=13), THURSDAY)], ids=["invalid", "late"]
)
@pytest.mark.parametrize("is_merged", [False, True])
def test_a_replacement_in_two_commits_that_fails_says_what_it_cost(pr, hub, upload, at, is_merged):
    if is_merged:
        hub.write(FORECAST, forecast())
    else:
        pr.push({FORECAST: forecast()}, MONDAY)
    pr.arrive({FORECAST: None}, TUESDAY)  # The upload overtakes this run.
    pr.push({FORECAST: upload}, at)
    assert "no longer counts" in pr.comment
    assert "still counts" not in pr.comment


def test_one_that_works_is_ready(pr):
    pr.push({FORECAST: forecast()})
    pr.push({FORECAST: None}, TUESDAY)
    pr.push({FORECAST: forecast(median=13)}, WEDNESDAY)
    assert pr.pull.labels == ["hubcheck: ready"]


def test_closing_a_waived_pull_request_is_told_to_reopen(pr):
    pr.push({FORECAST: forecast()}, THURSDAY)
    pr.dispatch(THURSDAY, reason="An outage")
    pr.close(THURSDAY)
    assert "Reopen the pull request." in pr.comment


def test_an_edit_of_a_waived_file_is_told_to_put_it_back(pr):
    pr.push({FORECAST: forecast()}, THURSDAY)
    pr.dispatch(THURSDAY, reason="An outage")
    pr.push({FORECAST: forecast(median=13)}, THURSDAY)
    assert "Put that version back, in place of" in pr.comment
