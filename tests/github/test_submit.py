"""`submit`, with real PyGithub against a fake of GitHub."""

import math
import os
import sys
from itertools import count

import pytest

from support import china, desk
from support.china import FORECAST, METADATA, forecast, metadata
from support.fake_forks import FORK, FakeForks
from support.fake_github import NAME, Refusal
from support.pull_request import MONDAY, THURSDAY, PullRequest
from support.server import serving

TOKEN = "made-up-token-0123"
IN_TIME = "2026-01-07T23:40:00+08:00"
NEXT_WEEK = china.path(round_id=china.day(1))


@pytest.fixture
def remote(hub, monkeypatch, set_clock):
    """A hub on GitHub that lacks the team's model. The team has its forecast and metadata on disk."""
    monkeypatch.setattr("hubcheck.github.connection.BACK_OFF_SECONDS", 0.001)
    monkeypatch.setattr("hubcheck.github.submit.pull_request.SECONDS_BETWEEN_FORK_ATTEMPTS", 0)
    set_clock(IN_TIME)
    hub.edit_json("hub-config/admin.json", repository={"host": "github", "owner": "example", "name": "hub"})
    fake = FakeForks()
    fake.set_main({path: content for path, content in hub.snapshot().items() if path != METADATA})
    hub.write(FORECAST, forecast())
    with serving(fake.answer) as fake.url:
        monkeypatch.setenv("GITHUB_API_URL", fake.url)
        monkeypatch.setenv("GITHUB_TOKEN", TOKEN)
        monkeypatch.delenv("GH_TOKEN", raising=False)
        yield fake


def submit(hub, *arguments):
    outcome = hub.run("submit", *(arguments or [FORECAST]))
    assert TOKEN not in outcome.out + outcome.err
    return outcome


def first_files(median=12.0):
    return {FORECAST: forecast(median=median).encode(), METADATA: metadata().encode()}


def add_to_main(remote, files):
    remote.main = remote.commit(files, remote.main)


def test_the_first_time_forks_and_sends_the_metadata_too(hub, remote):
    remote.reads_until_ready = 3
    outcome = submit(hub)
    assert outcome.status == 0
    assert remote.proposals == [first_files()]
    assert f"Waiting for GitHub to make your fork, {FORK}" in outcome.out
    assert outcome.out.endswith(f"\n{remote.url}/pull/8\n")


def test_whoever_may_push_needs_no_fork(hub, remote):
    remote.may_push = True
    assert submit(hub).status == 0
    assert remote.proposals == [first_files()]
    assert not remote.has_fork


def test_a_repeat_writes_nothing_even_after_the_deadline(hub, remote, set_clock):
    submit(hub)
    remote.requests.clear()
    set_clock("2026-01-08T09:00:00+08:00")
    outcome = submit(hub)
    assert outcome.status == 0
    assert remote.writes == []
    assert "/pull/8" in outcome.out
    remote.merge(8)
    assert "The hub has these files already" in submit(hub).out


def test_an_update_keeps_the_other_files_and_sits_on_the_newest_commit(hub, remote):
    other = {
        china.path("lab-two"): forecast().encode(),
        "model-metadata/lab-two.yml": metadata("lab-two").encode(),
    }
    for path, content in other.items():
        hub.write(path, content)
    submit(hub, FORECAST, china.path("lab-two"))
    add_to_main(remote, {"README.md": "News"})
    hub.write(FORECAST, forecast(median=13.0))
    assert "updated your pull request" in submit(hub).out
    assert remote.proposals == [other | first_files(13.0)]
    assert remote.main in remote.ancestors(remote.pulls[8].head)


@pytest.mark.parametrize("is_merged", [True, False])
def test_next_week_leaves_this_week_alone(hub, remote, set_clock, is_merged):
    submit(hub)
    if is_merged:
        remote.merge(8, "squash")
    set_clock("2026-01-14T12:00:00+08:00")
    hub.write(FORECAST, "Spoilt on disk")
    new = {NEXT_WEEK: hub.write(NEXT_WEEK, forecast(china.day(1), 13.0)).read_bytes()}
    assert "Left out 1 file" in submit(hub, "model-output/lab-trend").out
    assert remote.proposals == (
        [new] if is_merged else [first_files(), new | {METADATA: metadata().encode()}]
    )


def test_after_a_withdrawal_the_branch_gets_a_new_pull_request(hub, remote):
    submit(hub)
    remote.add_event(8, "closed")
    assert "/pull/9" in submit(hub).out
    assert remote.proposals == [first_files()]


def test_mended_metadata_joins_its_forecast_and_is_not_sent_again(hub, remote):
    submit(hub)
    mended = hub.write(METADATA, metadata(methods="Mended")).read_bytes()
    assert "/pull/8" in submit(hub, METADATA).out
    hub.write(METADATA, metadata())
    hub.write(FORECAST, forecast(median=13.0))
    submit(hub)
    assert remote.proposals == [first_files(13.0) | {METADATA: mended}]


def test_the_files_that_wait_count_in_the_check(hub, remote):
    statuses = []
    for model in ("lab-a", "lab-b", "lab-c"):
        hub.write(f"model-metadata/{model}.yml", metadata(model))
        statuses.append(submit(hub, hub.write(china.path(model), forecast())).status)
    assert statuses == [0, 0, 1]


def test_going_back_to_the_merged_version(hub, remote):
    add_to_main(remote, first_files())
    hub.write(FORECAST, forecast(median=13.0))
    submit(hub)
    hub.write(FORECAST, forecast())
    assert "close it" in submit(hub).err


@pytest.mark.parametrize("is_large", [False, True])
def test_a_stale_and_dirty_copy_does_no_harm(hub, remote, set_clock, is_large):
    remote.truncates_trees = is_large
    add_to_main(remote, {METADATA: metadata()})
    add_to_main(remote, {METADATA: metadata(methods="Newer"), china.path("other-model"): forecast()})
    hub.write("model-output/other-model/notes.txt", "Litter")
    hub.configure(deadline={"time": "12:00"})
    outcome = submit(hub)
    assert "GitHub's is used" in outcome.out
    assert f"Your copy of {METADATA} is an earlier version" in outcome.out
    assert remote.proposals == [{FORECAST: forecast().encode()}]


def test_rules_in_python_are_not_fetched_and_run(hub, remote):
    settings = hub.read("hub-config/hubcheck.yml") + "rules: ['rules.py:fail']\n"
    add_to_main(remote, {"hub-config/hubcheck.yml": settings, "hub-config/rules.py": "raise SystemExit(9)"})
    assert submit(hub).status == 0


def test_a_configuration_from_elsewhere(hub, remote, tmp_path):
    (hub.root / "hub-config").rename(tmp_path / "config")
    assert submit(hub, FORECAST, "--config", tmp_path / "config").status == 0
    assert remote.proposals == [first_files()]


def test_a_file_goes_where_its_name_says(hub, remote, tmp_path):
    file = (hub.root / FORECAST).rename(tmp_path / FORECAST.rpartition("/")[2])
    assert submit(hub, file).status == 0
    assert remote.proposals == [first_files()]


@pytest.mark.parametrize(
    ("path", "content", "moment", "words"),
    [
        (FORECAST, china.edited(5, value=-1), IN_TIME, "below the minimum"),
        (METADATA, metadata(license="Mine"), IN_TIME, "license"),
        (FORECAST, forecast(), "2026-01-08T00:00:00+08:00", "Too late"),
        ("README.md", "Words", IN_TIME, "not the name of a forecast"),
    ],
    ids=["forecast", "metadata", "late", "other"],
)
def test_an_invalid_file_sends_nothing(hub, remote, set_clock, path, content, moment, words):
    set_clock(moment)
    outcome = submit(hub, FORECAST, hub.write(path, content))
    assert outcome.status == 1
    assert remote.writes == []
    assert words in outcome.out


def test_what_is_refused_before_anything_is_sent(hub, remote, tmp_path, monkeypatch):
    hub.write(china.path("other-model"), forecast())
    hub.write("model-metadata/other-model.yml", metadata("other-model"))
    assert "several teams" in submit(hub, hub.root / "model-output").err
    assert "no forecast for a round" in submit(hub, hub.root / "model-metadata").err
    twin = hub.write(FORECAST.rpartition("/")[2], forecast(median=13.0))
    assert "Name only one" in submit(hub, FORECAST, twin).err
    assert "--repo OWNER/NAME" in submit(hub, FORECAST, "--repo", "../x?y").err
    monkeypatch.setattr("hubcheck.github.submit.parcel.LARGEST_FILE", 1000)
    assert "Push it with git" in submit(hub).err
    assert remote.writes == []


def test_a_dry_run(hub, remote):
    outcome = submit(hub, FORECAST, "--dry-run", "--repo", f"https://github.com/{NAME}.git")
    assert outcome.status == 0
    assert remote.writes == []
    assert f"Would send {FORECAST}, {METADATA} to {NAME}." in outcome.out


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for gh is a shell script")
def test_where_the_token_comes_from(hub, remote, monkeypatch, tmp_path):
    monkeypatch.delenv("GITHUB_TOKEN")
    monkeypatch.setenv("PATH", os.fspath(tmp_path))
    outcome = submit(hub)
    assert outcome.status == 2
    assert remote.requests == []
    assert "gh auth login" in outcome.err
    assert "only your own copy" in submit(hub, FORECAST, "--dry-run").out

    monkeypatch.setenv("GH_TOKEN", f"{TOKEN}\n{TOKEN}")
    assert "Copy it again" in submit(hub).err
    monkeypatch.delenv("GH_TOKEN")
    host = remote.url.removeprefix("http://")
    (tmp_path / "gh").write_text(f'#!/bin/sh\n[ "$4" = {host} ] && echo {TOKEN}\n')
    (tmp_path / "gh").chmod(0o755)
    assert submit(hub).status == 0
    assert remote.proposals == [first_files()]


@pytest.mark.parametrize(
    ("request_", "status", "words"),
    [
        (("GET", f"/repos/{NAME}"), 401, "may have expired"),
        (("POST", "pulls"), 403, "fine-grained"),
        (("POST", f"/repos/{FORK}/git/refs"), 404, "Sync fork"),
        (("GET", f"/repos/{FORK}/git/ref/heads/main"), 409, "not finished making"),
        (("POST", "forks"), 500, "again: that is safe"),
    ],
)
def test_a_refusal_names_its_cure(hub, remote, monkeypatch, request_, status, words):
    route = remote._route

    def refuse(method, path, given):
        if (method, path) == request_:
            raise Refusal(status, f"No, {TOKEN}")
        return route(method, path, given)

    remote._route = refuse
    monkeypatch.setattr("hubcheck.github.submit.pull_request.FORK_ATTEMPTS", 3)
    outcome = submit(hub)
    assert outcome.status == 2
    assert remote.proposals == []
    assert words in outcome.err


@pytest.mark.parametrize("is_update", [False, True])
@pytest.mark.parametrize("fault", [400, 502, "502 afterwards", "hang up afterwards"])
def test_each_request_fails_in_turn(hub, remote, fault, is_update):
    """Success is never claimed wrongly, and running the command again leaves one right pull request."""
    failing = 0
    while True:
        failing += 1
        remote.branches, remote.branch_of_pull, remote.pulls = {}, {}, {7: remote.pulls[7]}
        remote.interfere = lambda *_: None
        if is_update:
            hub.write(FORECAST, forecast(median=13.0))
            submit(hub)
        hub.write(FORECAST, forecast())
        remote.requests.clear()
        remote.interfere = lambda *_, failing=failing: fault if len(remote.requests) == failing else None
        status = submit(hub).status
        if len(remote.requests) < failing:
            break
        assert status == (2 if fault == 400 else 0), remote.requests[failing - 1]
        if status:
            assert submit(hub).status == 0
        assert remote.proposals == [first_files()]
    assert failing > 12


def test_sending_again_works_after_the_hub_got_the_same_metadata_another_way(hub, remote):
    submit(hub)
    add_to_main(remote, {METADATA: metadata()})
    hub.write(FORECAST, forecast(median=13.0))
    assert submit(hub, FORECAST, METADATA).status == 0
    assert remote.proposals == [{FORECAST: forecast(median=13.0).encode()}]


SECOND_MODEL = china.path("lab-two")


@pytest.fixture
def two_models(hub, remote):
    """Both models are registered, and have a forecast on disk. Gives these."""
    add_to_main(remote, {METADATA: metadata(), "model-metadata/lab-two.yml": metadata("lab-two")})
    hub.write(SECOND_MODEL, forecast(median=13.0))
    return {FORECAST: forecast().encode(), SECOND_MODEL: forecast(median=13.0).encode()}


def held(remote):
    """The forecasts that are merged, or in an open pull request."""
    merged = {path: remote.blobs[blob] for path, (_, blob) in remote.commits[remote.main].items()}
    files = merged | {path: content for proposal in remote.proposals for path, content in proposal.items()}
    return {path: content for path, content in files.items() if path.startswith("model-output/")}


def at_each_request(remote, prepare, disturb, act):
    """Does `act` again and again, with `disturb` before each of its requests in turn. Yields its outcome."""
    main = remote.main
    for moment in count(1):
        remote.branches, remote.branch_of_pull, remote.pulls = {}, {}, {7: remote.pulls[7]}
        remote.main, remote.interfere = main, lambda *_: None
        prepare()
        remote.requests.clear()
        remote.interfere = lambda *_, moment=moment: disturb() if len(remote.requests) == moment else None
        outcome = act()
        if len(remote.requests) < moment:
            return
        yield outcome


@pytest.mark.parametrize("method", ["merge", "squash"])
@pytest.mark.parametrize("lag", [0, 4])
def test_a_merge_during_a_second_submit_loses_no_model(hub, remote, two_models, method, lag):
    remote.lag = lag
    outcomes = at_each_request(
        remote, lambda: submit(hub), lambda: remote.merge(8, method), lambda: submit(hub, SECOND_MODEL)
    )
    for outcome in outcomes:
        assert outcome.status == 0
        assert held(remote) == two_models


@pytest.mark.parametrize("has_opened_it", [True, False])
def test_two_jobs_at_once_lose_no_model(hub, remote, two_models, has_opened_it):
    branch = f"hubcheck-lab-{china.ROUND}"

    def other_job():
        before = remote.branches.get((FORK, branch))
        commit = remote.commit({FORECAST: forecast()}, before or remote.main)
        if before:
            remote._move_ref(FORK, {"sha": commit}, branch)
        else:
            remote._new_ref(FORK, {"ref": branch, "sha": commit})
        if has_opened_it and not remote.proposals:
            remote._open_pull({"head": f"modeller:{branch}"})

    for outcome in at_each_request(remote, lambda: None, other_job, lambda: submit(hub, SECOND_MODEL)):
        assert outcome.status == 0
        assert held(remote) == two_models


def test_a_lagging_head_loses_no_model_and_is_not_called_sent(hub, remote, two_models):
    submit(hub)
    remote.lag = math.inf
    outcome = submit(hub, SECOND_MODEL)
    assert "Sent" not in outcome.out
    assert "does not show them in it yet" in outcome.out
    submit(hub, hub.write(FORECAST, forecast(median=11.0)))
    assert remote.proposals == [two_models | {FORECAST: forecast(median=11.0).encode()}]


def test_what_is_merged_at_once_is_called_so(hub, remote, two_models):
    remote.on_push = lambda number, _: remote.merge(number)
    assert "has merged the files already" in submit(hub).out


def test_a_pull_request_that_never_opens_is_no_success(hub, remote):
    remote.interfere = lambda *request: 422 if request == ("POST", "pulls") else None
    outcome = submit(hub)
    assert outcome.status == 2
    assert "after ten tries" in outcome.err


def test_edited_metadata_goes_along(hub, remote, two_models):
    edited = hub.write(METADATA, metadata(designated_model="false")).read_bytes()
    submit(hub)
    assert remote.proposals == [{FORECAST: forecast().encode(), METADATA: edited}]


def test_a_withdrawn_model_stays_withdrawn(hub, remote, two_models):
    submit(hub)
    remote.add_event(8, "closed")
    submit(hub, SECOND_MODEL)
    assert list(held(remote)) == [SECOND_MODEL]


def test_going_back_to_the_merged_version_keeps_the_other_model(hub, remote, two_models):
    add_to_main(remote, {FORECAST: forecast()})
    submit(hub, SECOND_MODEL, hub.write(FORECAST, forecast(median=11.0)))
    assert submit(hub, hub.write(FORECAST, forecast())).status == 0
    assert remote.proposals == [{SECOND_MODEL: two_models[SECOND_MODEL]}]


def test_submitting_again_resolves_a_conflict(hub, remote, two_models, set_clock):
    submit(hub)
    add_to_main(remote, {FORECAST: forecast(median=11.0)})
    set_clock("2026-01-08T09:00:00+08:00")
    assert submit(hub).status == 0
    assert remote.merged_changes(remote.pulls[8].head) == {FORECAST: forecast().encode()}


@pytest.mark.parametrize(("median", "status"), [(12.0, 0), (11.0, 1), (14.0, 1)])
def test_after_the_deadline_only_the_version_that_counts_can_be_put_back(
    hub, remote, two_models, set_clock, median, status
):
    remote.on_push = lambda number, _: remote.add_run(
        f"PR #{number} at {remote.pulls[number].head}", remote.now
    )
    for hour, sent in [(10, 11.0), (11, 12.0)]:
        remote.now = f"2026-01-07T{hour}:00:00Z"
        submit(hub, hub.write(FORECAST, forecast(median=sent)))
    remote.now = "2026-01-08T01:00:00Z"
    set_clock("2026-01-08T10:00:00+08:00")
    late = remote.commit({FORECAST: forecast(median=13.0)}, remote.pulls[8].head)
    remote._move_ref(FORK, {"sha": late}, f"hubcheck-lab-{china.ROUND}")
    assert submit(hub, hub.write(FORECAST, forecast(median=median))).status == status
    assert held(remote) == {FORECAST: forecast(median=13.0 if status else 12.0).encode()}


def test_a_fork_that_is_behind_is_synced(hub, remote):
    remote.fork_is_stale = True
    assert submit(hub).status == 0
    assert remote.proposals == [first_files()]


def test_a_merged_forecast_that_another_pull_request_deletes_is_no_success(hub, remote, two_models, tmp_path):
    add_to_main(remote, {FORECAST: forecast()})
    PullRequest(hub, remote, tmp_path / "runner").arrive({FORECAST: None}, MONDAY)
    outcome = submit(hub)
    assert outcome.status == 2
    assert "your pull request #7 replaces or deletes it" in outcome.err


def test_after_the_deadline_going_back_to_the_merged_version_is_late(hub, remote, two_models, set_clock):
    add_to_main(remote, {FORECAST: forecast()})
    submit(hub, hub.write(FORECAST, forecast(median=13.0)))
    set_clock(THURSDAY)
    assert "Too late" in submit(hub, hub.write(FORECAST, forecast())).out


def test_a_waived_version_can_be_put_back(hub, remote, two_models, set_clock, tmp_path):
    (hub.root / FORECAST).unlink()
    pr = PullRequest(hub, remote, tmp_path / "runner")
    pr.push({FORECAST: forecast()}, THURSDAY)
    pr.dispatch(THURSDAY, reason="An outage")
    pr.push({FORECAST: forecast(median=13.0)}, THURSDAY)
    set_clock(THURSDAY)
    assert submit(hub, hub.write(FORECAST, forecast())).status == 0


class TestWorkbooks:
    @pytest.fixture(autouse=True)
    def a_workbook_that_was_sent(self, hub, remote):
        (hub.root / FORECAST).unlink()
        desk.save_workbook(hub, desk.wide(china.rows()), at=desk.MONDAY)
        assert submit(hub, desk.FOLDER).status == 0

    def median_sent(self, remote):
        (files,) = remote.proposals
        assert set(files) == {FORECAST, METADATA}
        return float(files[FORECAST].splitlines()[12].rpartition(b",")[2])

    @pytest.mark.parametrize("named", [desk.FOLDER, desk.WORKBOOK, FORECAST])
    def test_a_revision_is_sent_whatever_is_named(self, hub, remote, named):
        desk.revise(hub, desk.wide(china.rows(median=13)))
        assert "updated your pull request" in submit(hub, named).out
        assert self.median_sent(remote) == 13
        assert desk.medians(hub) == {13}

    @pytest.mark.parametrize("named", [desk.FOLDER, FORECAST])
    def test_a_faulty_revision_does_not_pass_for_sent(self, hub, remote, named):
        desk.revise(hub, desk.wide(china.rows(median=13))[1:])
        assert submit(hub, named).status == 1
        assert self.median_sent(remote) == 12

    def test_nor_does_one_that_cannot_be_read_under_another_name(self, hub):
        hub.write(f"{desk.FOLDER}/新.xls", b"\xd0\xcf\x11\xe0")
        assert submit(hub, desk.FOLDER).status == 1

    def test_a_file_that_was_edited_later_is_sent_only_by_its_name(self, hub, remote):
        hub.write(FORECAST, forecast(median=14))
        assert submit(hub, desk.FOLDER).status == 1
        assert submit(hub, FORECAST).status == 0
        assert self.median_sent(remote) == 14

    def test_a_likely_slip_of_the_hand_is_pointed_out(self, hub):
        table = desk.wide(china.rows())
        table[4][0.99] = 64.1
        desk.revise(hub, table)
        assert "has 64.1, but the steps beside it have" in submit(hub, desk.FOLDER, "--dry-run").out

    def test_an_open_workbook_is_pointed_out(self, hub):
        hub.write(f"{desk.FOLDER}/~${china.ROUND}-lab-trend.xlsx", b"user")
        assert "is still open" in submit(hub, desk.FOLDER).out

    def test_a_dry_run_writes_nothing_and_says_of_nothing_that_it_was_submitted(self, hub):
        desk.revise(hub, desk.wide(china.rows(median=13)))
        before, said = hub.snapshot(), submit(hub, desk.FOLDER, "--dry-run").out
        assert hub.snapshot() == before
        assert "There is still time" in said
        assert "submitted" not in said


@pytest.mark.parametrize(
    ("content", "status"), [(forecast(), 0), (china.edited(60, value=3), 1)], ids=["valid", "not"]
)
def test_without_a_connection_a_dry_run_still_checks(hub, remote, monkeypatch, content, status):
    with serving(lambda *_: (200, {}, b"")) as closed:
        monkeypatch.setenv("GITHUB_API_URL", closed)
    hub.write(FORECAST, content)
    outcome = submit(hub, FORECAST, "--dry-run")
    assert outcome.status == status
    assert ("cannot be reached" in outcome.out) == (status == 0)


def test_before_its_round_opens_a_file_is_too_early(hub, remote, set_clock):
    set_clock("2026-01-02T10:00:00+08:00")
    assert "Too early: the round" in submit(hub, FORECAST).out
