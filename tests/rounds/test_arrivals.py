"""`hubcheck weekly`: arrival decides what is real-time, not merging."""

import hashlib
import json

import pytest

from support import china
from support.china import ENSEMBLE, FORECAST, RECORD, ROUND, forecast, metadata
from support.pull_request import FRIDAY, LAST_SECOND, MIDNIGHT, MONDAY, THURSDAY, TUESDAY
from support.server import serving

FIRST, SECOND = ({FORECAST: forecast(median=median)} for median in (11, 13))
EARLY_THURSDAY = "2026-01-08T08:00:00+08:00"
TWO_WEEKS_LATER = "2026-01-23T10:00:00+08:00"


@pytest.fixture(autouse=True)
def another_team(hub):
    hub.write("model-metadata/other-team.yml", metadata("other-team"))
    hub.write(china.path("other-team"), forecast(median=15))
    hub.write(china.SERIES, china.series([11, 12, 13, 12, 11, 12], last=1))


def is_real_time(hub):
    return "lab-trend" in hub.run("score", "--real-time", "--format", "csv").out


def summary(pr):
    return (pr.runner / "summary").read_text("utf-8")


@pytest.mark.parametrize("next_run", [FRIDAY, TWO_WEEKS_LATER])
def test_an_on_time_forecast_that_is_merged_after_the_ensemble_is_taken_in(pr, hub, next_run):
    pr.push(FIRST, LAST_SECOND)
    assert pr.weekly(THURSDAY).status == 0
    (waiting,) = hub.record()["waiting"]
    assert waiting["sha256"] == hashlib.sha256(FIRST[FORECAST].encode()).hexdigest()
    assert waiting["pull_request"] == 7
    assert waiting["arrived_at"] == LAST_SECOND
    assert hub.record()["members"] == ["other-team"]
    assert "in pull request #7, and it is real-time" in summary(pr)
    without = hub.read(ENSEMBLE)

    pr.merge(THURSDAY)
    assert is_real_time(hub)
    assert pr.weekly(next_run).status == 0
    assert "is rebuilt" in summary(pr)
    assert hub.record()["members"] == ["lab-trend", "other-team"]
    assert hub.read(ENSEMBLE) != without
    before = hub.snapshot()
    assert pr.weekly(next_run).status == 0
    assert hub.snapshot() == before
    assert "rebuilt" not in summary(pr)


def test_a_hub_can_keep_its_published_ensemble(pr, hub):
    hub.configure(ensemble={"rebuild": False})
    pr.push(FIRST, MONDAY)
    pr.weekly(THURSDAY)
    published = hub.read(ENSEMBLE)
    pr.merge(THURSDAY)
    pr.weekly(FRIDAY)
    assert hub.read(ENSEMBLE) == published
    assert is_real_time(hub)
    assert "not rebuilt" in summary(pr)


def test_a_round_in_which_everything_waits_stays_closed_to_late_files(pr, hub):
    (hub.root / china.path("other-team")).unlink()
    pr.push(FIRST, MONDAY)
    assert pr.weekly(THURSDAY).status == 0
    pr.merge(THURSDAY)
    hub.write(china.path("other-team"), forecast())
    pr.weekly(FRIDAY)
    assert hub.record()["members"] == ["lab-trend"]


def test_the_record_outlives_githubs_runs(pr, hub, github):
    pr.push(FIRST, MONDAY)
    pr.weekly(THURSDAY)
    github.runs.clear()
    github.statuses.clear()
    pr.merge_main(FIRST, TWO_WEEKS_LATER)
    assert pr.status == "success"
    assert github.labels == ["hubcheck: ready"]


@pytest.mark.parametrize("is_merged_first", [True, False])
def test_a_late_forecast_enters_no_ensemble_until_a_maintainer_says_so(pr, hub, is_merged_first):
    pr.push(FIRST, MIDNIGHT)
    if is_merged_first:
        pr.merge(EARLY_THURSDAY)
    pr.weekly(THURSDAY)
    assert ("without a waiver" in summary(pr)) == is_merged_first
    if not is_merged_first:
        pr.merge(THURSDAY)
    pr.weekly(FRIDAY)
    assert hub.record()["members"] == ["other-team"]
    assert not is_real_time(hub)
    pr.weekly(FRIDAY, "--replace")
    assert "lab-trend" in hub.record()["members"]
    assert is_real_time(hub)


def test_a_waived_forecast_that_is_merged_in_time_for_the_ensemble_is_in_it(pr, hub):
    pr.push(FIRST, MIDNIGHT)
    pr.dispatch(EARLY_THURSDAY, "GitHub was down")
    pr.merge(EARLY_THURSDAY)
    pr.weekly(THURSDAY)
    assert "lab-trend" in hub.record()["members"]


def test_a_merged_version_gives_way_to_a_later_one_that_waits(pr, hub):
    pr.push(FIRST, MONDAY)
    pr.merge(MONDAY)
    update = pr.another()
    update.push(SECOND, TUESDAY)
    pr.weekly(THURSDAY)
    assert "lab-trend" in hub.record()["members"]
    assert not is_real_time(hub)
    assert "superseded before the deadline" in hub.run("score").err
    update.merge(THURSDAY)
    pr.weekly(FRIDAY)
    assert is_real_time(hub)
    assert hub.record()["superseded"] == []


def test_the_valid_version_under_an_invalid_last_push_waits(pr, hub):
    pr.push(FIRST, MONDAY)
    pr.push({FORECAST: china.edited(2, value=-1)}, TUESDAY)
    pr.weekly(THURSDAY)
    pr.merge_main(FIRST, FRIDAY)
    pr.merge(FRIDAY)
    assert pr.status == "success"
    assert is_real_time(hub)


def test_a_pull_request_without_a_verdict_is_checked_and_reported(pr, hub):
    pr.arrive(FIRST, MONDAY)
    pr.weekly(THURSDAY)
    assert pr.status == "success"
    assert "#7 had no verdict" in summary(pr)
    assert len(hub.record()["waiting"]) == 1


def test_one_without_any_evidence_needs_a_person(pr, hub, github):
    pr.arrive(FIRST, MONDAY)
    github.runs.clear()
    pr.weekly(THURSDAY)
    assert pr.status == "failure"
    assert hub.record()["waiting"] == []
    assert "no record of when" in summary(pr)


def test_so_do_different_authors_of_one_forecast(pr):
    pr.push(FIRST, MONDAY)
    pr.another("somebody").push(SECOND, TUESDAY)
    pr.weekly(THURSDAY)
    assert "Different authors" in summary(pr)


@pytest.mark.parametrize(("failing", "fault"), [("", 503), ("", 404), ("git/", 503)])
def test_after_an_outage_the_next_run_completes_the_record(pr, hub, github, failing, fault):
    pr.arrive(FIRST, MONDAY)
    github.interfere = lambda _, path: fault if path.startswith(failing) else None
    assert pr.weekly(THURSDAY).status == 2
    assert hub.record()["members"] == ["other-team"]
    github.interfere = lambda *_: None
    pr.merge(THURSDAY)
    assert pr.weekly(FRIDAY).status == 0
    assert hub.record()["members"] == ["lab-trend", "other-team"]


def test_a_record_of_version_1_stands(pr, hub, set_clock):
    hub.write(FORECAST, FIRST[FORECAST])
    set_clock(THURSDAY)
    hub.run("ensemble")
    keys_of_version_1 = ["round", "built_at", "members", "files"]
    hub.write(RECORD, json.dumps({"version": 1} | {key: hub.record()[key] for key in keys_of_version_1}))
    stored = hub.read(RECORD)
    assert pr.weekly(FRIDAY).status == 0
    assert hub.read(RECORD) == stored
    assert is_real_time(hub)


def test_replacing_by_hand_keeps_the_evidence(pr, hub):
    pr.push(FIRST, MONDAY)
    pr.weekly(THURSDAY)
    hub.run("ensemble", "--round", ROUND, "--replace")
    pr.merge(FRIDAY)
    assert is_real_time(hub)


@pytest.mark.parametrize(
    ("at", "words"), [("2020-01-01T00:00:00+08:00", "No round"), (THURSDAY, "no forecasts")]
)
def test_nothing_to_do_yet_is_green_and_writes_nothing(pr, hub, at, words):
    (hub.root / china.path("other-team")).unlink()
    (hub.root / china.SERIES).unlink()
    before = hub.snapshot()
    assert pr.weekly(at).status == 0
    assert hub.snapshot() == before
    assert words in summary(pr)


def test_with_the_source_down_the_rest_is_done_and_the_run_is_red(hub, tmp_path):
    with serving(lambda *_: (503, {}, b"")) as url:
        hub.configure(source={"url": url})
        outcome = hub.run("weekly", "--round", ROUND, "--site", tmp_path / "site")
    assert outcome.status == 2
    assert "no pull request was looked at" in outcome.out
    assert hub.read("auxiliary-data/scores.csv") == hub.run("score", "--format", "csv").out
    assert {ENSEMBLE, china.path("hub-baseline")} <= hub.record()["files"].keys()
    assert (tmp_path / "site/index.html").is_file()


def test_a_commit_that_was_force_pushed_away_loses_nothing(pr, hub, github):
    pr.push(FIRST, MONDAY)
    gone = github.head
    github.interfere = lambda _, path: 404 if gone in path else None
    pr.push(SECOND, TUESDAY)
    pr.weekly(THURSDAY)
    assert [version["commit"] for version in hub.record()["waiting"]] == [github.head]


@pytest.mark.parametrize("is_merged", [True, False])
def test_a_forecast_that_is_deleted_in_time_is_withdrawn_for_good(pr, hub, is_merged):
    pr.push(FIRST, MONDAY)
    pr.merge(MONDAY)
    deletion = pr.another()
    deletion.push({FORECAST: None}, TUESDAY)
    if is_merged:
        deletion.merge(TUESDAY)
    pr.weekly(THURSDAY)
    assert hub.record()["members"] == ["other-team"]
    assert hub.record()["waiting"] == []
    assert ("#8 deletes it" in summary(pr)) != is_merged
    if is_merged:
        again = pr.another()
        again.push(FIRST, FRIDAY)
        assert again.status == "failure"


def test_a_version_that_a_colleagues_replaced_cannot_come_back(pr, hub):
    colleague, again = pr.another("colleague"), pr.another()
    for sender, files, at in ((pr, FIRST, MONDAY), (colleague, SECOND, TUESDAY)):
        sender.push(files, at)
        sender.merge(at)
    pr.weekly(THURSDAY)
    again.push(FIRST, FRIDAY)
    assert again.status == "failure"
    assert hub.record()["waiting"] == []


def test_nothing_waits_behind_a_waived_update(pr, hub):
    pr.push(FIRST, MONDAY)
    pr.push(SECOND, MIDNIGHT)
    pr.dispatch(EARLY_THURSDAY, "A slip")
    pr.merge(EARLY_THURSDAY)
    pr.weekly(THURSDAY)
    assert hub.record()["waiting"] == []
    assert is_real_time(hub)


def test_an_unreadable_pull_request_is_named_and_stops_no_other(pr, hub, github):
    pr.push(FIRST, MONDAY)
    junk = pr.another("stranger")
    junk.push({"junk.md": "x"}, TUESDAY)
    github.interfere = lambda _, path: (
        404 if path == "pulls/8/files" or f"trees/{junk.pull.head}" in path else None
    )
    assert pr.weekly(THURSDAY).status == 0
    assert len(hub.record()["waiting"]) == 1
    assert "#8 changes" in summary(pr)


def test_a_merged_file_that_never_passed_and_has_no_time_is_left_out(pr, hub, github):
    pr.arrive(FIRST, MONDAY)
    github.runs.clear()
    pr.merge(EARLY_THURSDAY)
    pr.weekly(THURSDAY)
    assert hub.record()["members"] == ["other-team"]
    assert "without a pass" in summary(pr)


def test_a_late_file_that_an_outage_let_in_is_taken_out_again(pr, hub, github):
    pr.push(FIRST, MIDNIGHT)
    pr.merge(EARLY_THURSDAY)
    github.interfere = lambda *_: 503
    pr.weekly(THURSDAY)
    github.interfere = lambda *_: None
    pr.weekly(FRIDAY)
    assert hub.record()["members"] == ["other-team"]


def test_when_github_has_forgotten_all_the_evidence_and_the_verdict_stay(pr, hub, github):
    pr.push(FIRST, MONDAY)
    github.runs.clear()
    pr.weekly(THURSDAY)
    github.statuses.clear()
    pr.weekly(TWO_WEEKS_LATER, "--round", ROUND, "--replace")
    assert len(hub.record()["waiting"]) == 1
    (hub.root / RECORD).unlink()
    github.statuses.clear()
    pr.dispatch(TWO_WEEKS_LATER)
    assert "All checks passed" in pr.comment


def test_a_round_that_no_run_built_is_named(pr, hub):
    pr.weekly(THURSDAY)
    missed = china.day(1)
    hub.write(china.path("other-team", missed), forecast(missed))
    pr.weekly(TWO_WEEKS_LATER)
    assert f"weekly --round {missed}" in summary(pr).partition("What was done")[0]


def test_a_superseded_file_counts_as_sent_later(pr, hub):
    pr.push(FIRST, MONDAY)
    pr.merge(MONDAY)
    pr.another().push(SECOND, TUESDAY)
    pr.weekly(THURSDAY)
    (line,) = [line for line in hub.run("score").out.splitlines() if line.startswith("lab-trend")]
    forecasts, sent_later = line.split()[-2:]
    assert sent_later == forecasts
