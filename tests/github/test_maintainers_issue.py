"""What needs a person reaches one, in a single issue."""

import pytest

from support import china
from support.china import FORECAST, forecast
from support.pull_request import FRIDAY, THURSDAY

SATURDAY = "2026-01-10T10:00:00+08:00"


@pytest.fixture(autouse=True)
def a_sound_week(hub):
    hub.configure(source={"url": None})
    hub.send("other-team", forecast(median=15))
    hub.write(china.SERIES, china.series([11, 12, 13, 12], last=-1))


def test_a_sound_week_opens_none(pr, github):
    pr.weekly(THURSDAY)
    assert github.issues == []


def test_old_data_and_no_ensemble_are_listed_and_notify_once(pr, hub, github):
    hub.write(china.SERIES, china.series([11, 12, 13, 12], last=-27))
    hub.configure(ensemble={"min_members": 2})
    assert pr.weekly(THURSDAY).status == 0
    pr.weekly(FRIDAY)
    (issue,) = github.issues
    assert "188 days old" in issue["body"]
    assert "ensemble" in issue["body"]
    assert len(issue["notifications"]) == 1


def test_it_closes_when_nothing_is_left_and_reopens_with_news(pr, hub, github):
    pr.push({FORECAST: forecast()})
    pr.weekly(THURSDAY)
    pr.merge(THURSDAY)
    assert "Closed issue #1000" in pr.weekly(FRIDAY).out
    assert github.issues[0]["state"] == "closed"
    hub.write(china.RECORD, "{")
    pr.weekly(SATURDAY)
    (issue,) = github.issues
    assert issue["state"] == "open"
    assert "is damaged" in issue["notifications"][-1]


def test_one_that_a_person_has_closed_stays_closed_without_news(pr, github):
    pr.push({FORECAST: forecast()})
    pr.weekly(THURSDAY)
    github.issues[0]["state"] = "closed"
    pr.weekly(FRIDAY)
    assert [issue["state"] for issue in github.issues] == ["closed"]


def test_a_strangers_issue_is_not_taken_for_ours(pr, github):
    github._open_issue({"title": "x", "body": "<!-- hubcheck issue -->"}, {"login": "stranger", "id": 1})
    pr.weekly(THURSDAY)
    assert github.issues[0]["state"] == "open"


def test_a_hub_can_switch_it_off(pr, hub, github):
    hub.configure(bot={"issue": False})
    pr.push({FORECAST: forecast()})
    pr.weekly(THURSDAY)
    assert github.issues == []


def test_a_workflow_that_may_not_write_issues_stays_green(pr, github):
    pr.push({FORECAST: forecast()})
    github.interfere = lambda *request: 403 if request == ("POST", "issues") else None
    outcome = pr.weekly(THURSDAY)
    assert outcome.status == 0
    assert "issues: write" in outcome.err
