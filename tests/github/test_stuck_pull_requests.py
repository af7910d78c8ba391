"""Red does not stay red once its cause is gone, and GitHub's delays and limits leave nobody stuck."""

import math

import pytest

from support import china, openapi
from support.china import FORECAST, METADATA, forecast, metadata
from support.pull_request import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY
from support.runner import publish

VALID = {FORECAST: forecast()}


@pytest.mark.parametrize(
    ("at", "status"), [(TUESDAY, "success"), (FRIDAY, "success"), ("2026-01-30T10:00:00+08:00", "failure")]
)
def test_a_failing_pull_request_of_the_open_or_the_last_round_is_checked_again(pr, hub, at, status):
    (hub.root / METADATA).unlink()
    pr.push(VALID)
    hub.write(METADATA, metadata())
    outcome = pr.weekly(at)
    assert pr.status == status
    assert ("#7 was checked again" in outcome.out) == (status == "success")


def test_so_is_one_with_a_status_and_no_comment(pr):
    pr.push(VALID)
    pr.pull.comments.clear()
    pr.weekly(TUESDAY)
    assert "All checks passed" in pr.comment


def test_one_that_is_answered_is_left_alone(pr, github):
    pr.push(VALID)
    pr.weekly(TUESDAY)
    assert len(github.statuses) == 1


def lagging_push(pr, requests):
    pr.push({FORECAST: china.edited(2, value=-1)})
    pr.pull.lagging = pr.pull.head
    event = pr.arrive(VALID, TUESDAY)
    pr.pull.lags_for = requests
    return pr.start(*event)


def test_a_run_waits_for_a_lagging_head(pr):
    lagging_push(pr, 5)
    assert pr.status == "success"


def test_one_that_lags_too_long_is_a_red_job_and_keeps_its_time(pr):
    outcome = lagging_push(pr, math.inf)
    assert outcome.status == 2
    assert "older commit" in outcome.err
    pr.pull.lags_for = 0
    pr.weekly(THURSDAY)
    assert pr.status == "success"


def test_a_lagging_head_is_not_merged(pr, hub):
    hub.configure(bot={"auto_merge": True})
    hub.write(METADATA, metadata(designated_github_users="[modeller]"))
    first = pr.arrive(VALID, MONDAY)
    pr.pull.lagging, pr.pull.lags_for = pr.pull.head, math.inf
    pr.arrive({FORECAST: forecast(median=13)}, TUESDAY)
    assert "newer commit than GitHub lists" in pr.start(*first).out
    assert not pr.pull.merged


def test_a_conflict_is_not_ready_and_is_told_how_to_go_on(pr, hub, github):
    pr.push(VALID)
    hub.write(FORECAST, forecast(median=13))
    github.set_main(hub.snapshot())
    pr.weekly(TUESDAY)
    assert pr.pull.labels == ["hubcheck: needs review"]
    assert "Resolve conflicts" in pr.comment
    assert pr.status == "success"
    pr.merge_main(VALID, WEDNESDAY)
    assert pr.pull.labels == ["hubcheck: ready"]


def test_a_write_with_retry_after_is_sent_again(pr, github):
    def limit_each_write_once(*request):
        return "secondary limit" if request[0] != "GET" and github.requests.count(request) == 1 else None

    github.interfere = limit_each_write_once
    assert pr.push(VALID).status == 0
    assert "All checks passed" in pr.comment
    assert pr.status == "success"
    assert pr.pull.labels == ["hubcheck: ready"]


@pytest.mark.parametrize(("git_can_fetch", "spoilt"), [(True, 40), (False, 10)])
def test_a_change_of_configuration_costs_few_requests(pr, hub, github, tmp_path, git_can_fetch, spoilt):
    for number in range(40):
        hub.send(f"team{number}-model", forecast(median=11 + number / 20))
    publish(hub, github, tmp_path / "remote")
    stricter = hub.read("hub-config/tasks.json").replace('"maximum": 100', '"maximum": 5')
    event = pr.arrive({"hub-config/tasks.json": stricter}, MONDAY)
    hub.git("clone", "--sparse", "--filter=blob:none", (tmp_path / "remote").as_uri(), str(tmp_path / "job"))
    hub.root = tmp_path / "job"
    hub.git("sparse-checkout", "set", "hub-config", "model-metadata")
    if not git_can_fetch:
        hub.git("remote", "set-url", "origin", str(tmp_path / "nowhere"))
    pr.start(*event)
    assert f"make {spoilt} merged files invalid" in pr.comment
    assert ("were tried" in pr.comment) != git_can_fetch
    assert len(github.requests) < 30


def test_a_usual_run_stays_under_25_requests_after_many_pushes(pr, github):
    for number in range(12):
        pr.push({FORECAST: forecast(median=11 + number / 10)}, f"2026-01-05T10:{number:02}:00+08:00")
    assert len(github.requests) < 25


@pytest.mark.skipif(not openapi.DESCRIPTION, reason="Needs HUBCHECK_OPENAPI")
@pytest.mark.parametrize(
    "exchange",
    [
        ("GET", "/repos/a/b/nothing", {}, None, 200, {}),
        ("GET", "/repos/a/b/pulls", {"state": "merged"}, None, 200, []),
        ("GET", "/repos/a/b/pulls/1", {}, None, 200, {"head": {"commit": "abc"}}),
        ("GET", "/repos/a/b/pulls/1", {}, None, 200, {"mergeable": "yes"}),
        ("POST", "/repos/a/b/git/refs", {}, {"ref": "refs/heads/x"}, 201, {}),
        ("POST", "/repos/a/b/issues", {}, {"title": "x"}, 200, {}),
    ],
)
def test_githubs_description_shows_a_wrong_exchange(exchange):
    assert openapi.differences(*exchange)


def test_a_rival_that_cannot_be_answered_is_left_to_the_weekly_run(pr, github):
    pr.push(VALID)
    github.interfere = lambda _, path: 503 if path == "issues/7/comments" else None
    outcome = pr.another().push({FORECAST: forecast(median=13)}, TUESDAY)
    assert outcome.status == 0
    assert "could not be checked again" in outcome.out
