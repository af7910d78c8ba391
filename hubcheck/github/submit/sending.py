"""The steps of `submit`: choose the files, check them as the bot will, and send what is new."""

from collections.abc import Iterator, Mapping, Sequence
from http import HTTPStatus
from pathlib import Path

from github import GithubException

from hubcheck.checking.checker import Checker
from hubcheck.contents.contents import HubContents
from hubcheck.deadline.judgement import stopped_clock
from hubcheck.errors import HubcheckError, problem
from hubcheck.files.sources import Entry, Overlay
from hubcheck.findings import Report
from hubcheck.github.connection import FAILURES, client_for, describe
from hubcheck.github.event import Access
from hubcheck.github.submit.credentials import find_access
from hubcheck.github.submit.default_branch import DefaultBranch, current_hub
from hubcheck.github.submit.parcel import Parcel, model_at, pack
from hubcheck.github.submit.pull_request import Upstream
from hubcheck.github.submit.update import plan_update
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import FileKind, team_of
from hubcheck.texts import Few, Name, Text


def submit(
    local: Hub,
    paths: Sequence[Path],
    repository: str | None,
    environment: Mapping[str, str],
    *,
    dry_run: bool,
) -> Iterator[Text | Report]:
    """Open or update the team's pull request. Yield the report on the files, and a line on each step.

    Nothing is sent if a file is invalid.
    """
    access = find_access(local, repository, environment)
    parcel, notes = pack(local, paths)
    yield from notes
    if not access.token:
        yield from _without_github(local, parcel, access, dry_run=dry_run)
        return
    client = client_for(access)
    try:
        yield from _send(local, Upstream(client, client.get_repo(access.repository)), parcel, access, dry_run)
    except FAILURES as failure:
        raise _in_plain_words(failure, access) from None


def _without_github(local: Hub, parcel: Parcel, access: Access, *, dry_run: bool) -> Iterator[Text | Report]:
    """Check against the team's own copy, so that a token is all that is left to get."""
    report = _check_as_pushed_now(local, parcel, list(parcel))
    yield report
    if not report.ok:
        yield Text("submit.invalid")
    elif dry_run:
        yield Text("submit.unasked", paths=_listed(parcel), repository=Name(access.repository))
    else:
        raise problem("no-token")


def _send(
    local: Hub, upstream: Upstream, parcel: Parcel, access: Access, dry_run: bool
) -> Iterator[Text | Report]:
    hub, notes = current_hub(local, DefaultBranch(upstream.commits, upstream.tip, local.files))
    yield from notes
    update = plan_update(upstream, hub, local, parcel)
    pull = update.pull
    # A repeat changes nothing, so it is no fault even after the deadline.
    if not update.new_paths:
        yield Text("submit.unchanged", address=Name(pull.html_url)) if pull else Text("submit.merged")
        return

    with_kept_files = hub.with_files(Overlay(hub.files, update.kept_entries(upstream)))
    report = _check_as_pushed_now(with_kept_files, update.changes, update.new_paths)
    yield report
    if not report.ok:
        yield Text("submit.invalid")
        return
    _refuse_several_teams(hub, update.changes)
    paths = _listed(update.changes)
    if dry_run:
        yield Text("submit.would", paths=paths, repository=Name(access.repository))
        return

    yield from upstream.wait_for_fork()
    upstream.push(update.branch, update.title, update.changes, update.kept)
    if pull:
        yield Text("submit.updated", paths=paths, address=Name(pull.html_url))
    else:
        opened = upstream.propose(update.branch, update.title, Text("submit.body"))
        yield Text("submit.opened", paths=paths, address=Name(opened.html_url))


def _check_as_pushed_now(hub: Hub, parcel: Parcel, to_check: list[str]) -> Report:
    files = Overlay(hub.files, {path: Entry.holding(content) for path, content in parcel.items()})
    # Nothing but forecasts and metadata is sent, so any other file is judged as a forecast.
    others = {path: FileKind.FORECAST for path in parcel if hub.paths.kind(path) is FileKind.OTHER}
    checker = Checker(HubContents(hub, files), stopped_clock(hub, hub.calendar.now()), kinds=others)
    return Report(tuple(checker.check(path).report for path in to_check))


def _refuse_several_teams(hub: Hub, parcel: Parcel) -> None:
    teams = sorted({team_of(model_at(hub, path)) for path in parcel})
    if len(teams) > 1:
        raise problem("several-teams", teams=Few(teams))


def _listed(parcel: Parcel) -> list[Name]:
    return [Name(path) for path in parcel]


def _in_plain_words(failure: Exception, access: Access) -> HubcheckError:
    detail = Name(describe(failure).replace(access.token, "***"))
    status = failure.status if isinstance(failure, GithubException) else None
    if status == HTTPStatus.UNAUTHORIZED:
        return problem("token-refused", detail=detail)
    if status in (HTTPStatus.FORBIDDEN, HTTPStatus.NOT_FOUND):
        return problem("not-permitted", detail=detail, repository=Name(access.repository))
    return problem("not-sent", detail=detail)
