"""The steps of `submit`: choose the files, check them as the bot will, and send what is new."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from http import HTTPStatus
from pathlib import Path

import numpy as np
from github import GithubException

from hubcheck.checking.checker import Checker
from hubcheck.checking.slips import slips_of_a_program
from hubcheck.checking.workbooks import Workbook
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast_file import read_named_forecast
from hubcheck.contents.merged import forecasts_in
from hubcheck.deadline.judgement import Clock, stopped_clock
from hubcheck.errors import HubcheckError, problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.sources import Entry, Overlay
from hubcheck.findings import Finding, Report, key_of
from hubcheck.github.connection import FAILURES, client_for, describe
from hubcheck.github.event import Access
from hubcheck.github.submit.credentials import find_access
from hubcheck.github.submit.default_branch import DefaultBranch, current_hub
from hubcheck.github.submit.parcel import Parcel, local_metadata, model_at, pack
from hubcheck.github.submit.pull_request import Upstream
from hubcheck.github.submit.update import Update, plan_update
from hubcheck.github.submit.what_counts import WhatCounts
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import FileKind, team_of
from hubcheck.texts import Few, Name, Text

_MOST_READINGS = 10
_MEDIANS_SHOWN = 10
_NOT_YET_SENT = {
    "deadline.met": "submit.in-time",
    "deadline": "submit.too-late",
    "deadline.early": "submit.too-early",
}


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
    packed = pack(local, paths)
    yield from packed.notes
    if packed.refusals:
        yield Report(tuple(packed.refusals))
        yield Text("submit.invalid")
        return
    yield from _bring_up_to_date(packed.workbooks, dry_run=dry_run)
    yield from _first_medians(local, packed.parcel)
    has_reported = False
    for said in _check_and_send(local, packed.parcel, access, dry_run=dry_run):
        has_reported |= isinstance(said, Report)
        yield _with_remarks(said, packed.workbooks) if isinstance(said, Report) else said
    # Files that GitHub has already are not checked again. The cause may be a workbook that was not saved.
    with_remarks = tuple(workbook.report for workbook in packed.workbooks if workbook.remarks)
    if with_remarks and not has_reported:
        yield Report(tuple(replace(report, findings=tuple(report.warnings)) for report in with_remarks))


def _check_and_send(local: Hub, parcel: Parcel, access: Access, *, dry_run: bool) -> Iterator[Text | Report]:
    if not access.token:
        yield from _without_github(local, parcel, access, Text("submit.no-token"), dry_run=dry_run)
        return
    client = client_for(access)
    try:
        yield from _send(local, Upstream(client, client.get_repo(access.repository)), parcel, access, dry_run)
    except FAILURES as failure:
        if not dry_run or isinstance(failure, GithubException):
            raise _in_plain_words(failure, access) from None
        yield from _without_github(local, parcel, access, Text("submit.no-connection"), dry_run=True)


def _with_remarks(report: Report, workbooks: list[Workbook]) -> Report:
    """Add what only a workbook shows to the report on the file that is made from it."""
    by_path = {workbook.path: workbook for workbook in workbooks}
    return Report(
        tuple(by_path[file.path].in_its_rows(file) if file.path in by_path else file for file in report.files)
    )


def _bring_up_to_date(workbooks: list[Workbook], *, dry_run: bool) -> Iterator[Text]:
    """Write each workbook's file beside it, so that the team's copy is what the pull request has."""
    for workbook in workbooks:
        yield Text("submit.from-workbook", file=Name(workbook.file.name), workbook=Name(workbook.source.name))
        if workbook.needs_writing and not dry_run:
            write_atomically(workbook.file, workbook.content)


def _first_medians(hub: Hub, parcel: Parcel) -> Iterator[Text]:
    """Show the first medians of a lone forecast, by which a team knows its own latest numbers."""
    names = forecasts_in(hub, parcel)
    if len(names) != 1 or names[0].suffix not in hub.formats(names[0].round_id):
        return
    forecast = read_named_forecast(hub, Entry.holding(parcel[names[0].path]), names[0]).forecast
    if forecast is None or not forecast.is_fully_read:
        return
    rows = np.flatnonzero(forecast.ids.among({"0.5"}) & forecast.columns["output_type"].among({"quantile"}))
    medians = []
    for row in rows[:_MEDIANS_SHOWN].tolist():
        median = Name(f"{forecast.values[row]:.6g}")
        medians.append(Text("submit.median", median=median, task=forecast.describe_row(row)))
    if medians:
        yield Text("submit.medians", medians=Few(medians, _MEDIANS_SHOWN))


def _without_github(
    local: Hub, parcel: Parcel, access: Access, why: Text, *, dry_run: bool
) -> Iterator[Text | Report]:
    """Check against the team's own copy, so that a token or a connection is all that is left to get."""
    files = parcel | local_metadata(parcel, local, local)
    report = _check(local, files, list(files), stopped_clock(local, local.calendar.now()))
    yield report
    if not report.ok:
        yield Text("submit.invalid")
    elif dry_run:
        yield Text("submit.unasked", paths=_listed(parcel), repository=Name(access.repository), why=why)
    else:
        raise problem("no-token")


def _send(
    local: Hub, upstream: Upstream, parcel: Parcel, access: Access, dry_run: bool
) -> Iterator[Text | Report]:
    """Read what GitHub has, and write what is missing, until a reading shows the files to be there.

    Meanwhile another job may write to the branch, or its pull request be merged.
    """
    first: Update | None = None
    # The commit that the pull request has been given time to show.
    awaited: str | None = None
    for reading in range(_MOST_READINGS):
        default = DefaultBranch(upstream.commits, upstream.read_tip(), local.files)
        hub, notes = current_hub(local, default)
        update = plan_update(upstream, default.commit, hub, local, parcel)
        branch = update.branch
        if reading == 0:
            yield from [*notes, *update.notes]
        if branch.commit and not branch.pull and upstream.read_tip() != default.commit:
            continue  # Its pull request may have been merged between the two readings.
        if update.is_there and branch.lags and awaited != branch.commit:
            awaited = branch.commit
            upstream.wait_for_pull_request(branch)
            continue
        files = update.changes | parcel
        what_counts = WhatCounts(hub, upstream, default, access, files)
        if first is None and not update.new_paths:
            what_counts.require_that_they_count(branch)
        # A repeat changes nothing, so it is no fault even after the deadline.
        if update.is_there:
            yield _where_they_are(update, first)
            return

        kept = {path: upstream.commits.entry(branch.commit or "", path) for path in update.kept}
        to_check = update.new_paths if branch.pull else list(update.changes)
        report = _check(hub.with_files(Overlay(hub.files, kept)), files, to_check, what_counts.clock)
        if report.files and (first is None or not report.ok):
            yield report
        if not report.ok:
            yield Text("submit.invalid")
            return
        _refuse_several_teams(hub, update.changes)
        if dry_run:
            yield Text(
                "submit.would", paths=_listed(update.changes or files), repository=Name(access.repository)
            )
            return

        first = first or update
        yield from upstream.wait_for_fork()
        is_on_the_branch = not update.needs_a_push or upstream.push(
            branch, default.commit, update.title, update.changes, update.kept
        )
        if is_on_the_branch and not branch.pull:
            upstream.propose(branch.name, update.title, Text("submit.body"))
    raise problem("not-sent", detail=Text("submit.unsettled"))


def _where_they_are(update: Update, first: Update | None) -> Text:
    """Say where the files are now. `first` is what this run set out to send, if there was anything."""
    pull = update.branch.pull
    if pull is None or (not update.changes and not first):
        return Text("submit.sent-and-merged" if first else "submit.merged")
    address = Name(pull.html_url)
    if update.branch.lags:
        return Text("submit.lagging", address=address)
    if first is None:
        return Text("submit.unchanged", address=address)
    paths = _listed(dict.fromkeys([*first.changes, *first.new_paths]))
    return Text("submit.updated" if first.branch.pull else "submit.opened", paths=paths, address=address)


def _check(hub: Hub, parcel: Parcel, to_check: list[str], clock: Clock) -> Report:
    files = Overlay(hub.files, {path: Entry.holding(content) for path, content in parcel.items()})
    # Nothing but forecasts and metadata is sent, so any other file is judged as a forecast.
    others = {path: FileKind.FORECAST for path in parcel if hub.paths.kind(path) is FileKind.OTHER}
    checker = Checker(HubContents(hub, files), clock, kinds=others)
    reports = []
    for checked in map(checker.check, to_check):
        findings = [
            *map(_before_sending, checked.findings),
            *slips_of_a_program(checked.forecast, checker.contents),
        ]
        reports.append(replace(checked, findings=findings).report)
    return Report(tuple(reports))


def _before_sending(finding: Finding) -> Finding:
    """Reword the bot's "submitted on" for a file that has not been sent yet."""
    wording = _NOT_YET_SENT.get(key_of(finding) or "")
    if wording and isinstance(finding.message, Text):
        return replace(finding, message=Text(wording, **finding.message.values))
    return finding


def _refuse_several_teams(hub: Hub, parcel: Parcel) -> None:
    teams = sorted({team_of(model_at(hub, path)) for path in parcel})
    if len(teams) > 1:
        raise problem("several-teams", teams=Few(teams))


def _listed(paths: Iterable[str]) -> list[Name]:
    return [Name(path) for path in paths]


def _in_plain_words(failure: Exception, access: Access) -> HubcheckError:
    detail = Name(describe(failure).replace(access.token, "***"))
    status = failure.status if isinstance(failure, GithubException) else None
    if status == HTTPStatus.UNAUTHORIZED:
        return problem("token-refused", detail=detail)
    if status in (HTTPStatus.FORBIDDEN, HTTPStatus.NOT_FOUND):
        return problem("not-permitted", detail=detail, repository=Name(access.repository))
    return problem("not-sent", detail=detail)
