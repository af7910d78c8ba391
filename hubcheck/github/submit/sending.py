"""The steps of `submit`: choose the files, check them as the bot will, and send what is new."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path

from github import GithubException

from hubcheck.checker import Checker
from hubcheck.data.contents import HubContents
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
from hubcheck.rules.deadline import stopped_clock
from hubcheck.texts import Few, Name, Say, Text


@dataclass(frozen=True)
class Sender:
    """Sends files from a team's copy of the hub. `show` gets the report on them."""

    local: Hub
    say: Say
    show: Callable[[Report], None]
    dry_run: bool

    def submit(self, paths: Sequence[Path], repository: str | None, environment: Mapping[str, str]) -> bool:
        """Open or update the team's pull request. Return False, and send nothing, if a file is invalid."""
        access = find_access(self.local, repository, environment)
        parcel = pack(self.local, paths, self.say)
        if not access.token:
            return self._without_github(parcel, access)
        client = client_for(access)
        try:
            return self._send(Upstream(client, client.get_repo(access.repository)), parcel, access)
        except FAILURES as failure:
            raise _in_plain_words(failure, access) from None

    def _without_github(self, parcel: Parcel, access: Access) -> bool:
        """Check against the team's own copy, so that a token is all that is left to get."""
        if not self._passes(self.local, parcel, list(parcel)):
            return False
        if not self.dry_run:
            raise problem("no-token")
        self.say(Text("submit.unasked", paths=_listed(parcel), repository=Name(access.repository)))
        return True

    def _send(self, upstream: Upstream, parcel: Parcel, access: Access) -> bool:
        default_branch = DefaultBranch(upstream.commits, upstream.tip, self.local.files)
        hub = current_hub(self.local, default_branch, self.say)
        update = plan_update(upstream, hub, self.local, parcel)
        pull = update.pull
        # A repeat changes nothing, so it is no fault even after the deadline.
        if not update.new_paths:
            self.say(Text("submit.unchanged", address=Name(pull.html_url)) if pull else Text("submit.merged"))
            return True

        with_kept_files = hub.with_files(Overlay(hub.files, update.kept_entries(upstream)))
        if not self._passes(with_kept_files, update.changes, update.new_paths):
            return False
        _refuse_several_teams(hub, update.changes)
        paths = _listed(update.changes)
        if self.dry_run:
            self.say(Text("submit.would", paths=paths, repository=Name(access.repository)))
            return True

        upstream.push(update.branch, update.title, update.changes, update.kept, self.say)
        if pull:
            self.say(Text("submit.updated", paths=paths, address=Name(pull.html_url)))
        else:
            opened = upstream.propose(update.branch, update.title, Text("submit.body"))
            self.say(Text("submit.opened", paths=paths, address=Name(opened.html_url)))
        return True

    def _passes(self, hub: Hub, parcel: Parcel, to_check: list[str]) -> bool:
        """Check files as if they were pushed now, and show the report."""
        files = Overlay(hub.files, {path: Entry.holding(content) for path, content in parcel.items()})
        # Nothing but forecasts and metadata is sent, so any other file is judged as a forecast.
        others = {path: FileKind.FORECAST for path in parcel if hub.paths.kind(path) is FileKind.OTHER}
        checker = Checker(HubContents(hub, files), stopped_clock(hub, hub.calendar.now()), kinds=others)
        report = Report(tuple(checker.check(path).report for path in to_check))
        self.show(report)
        if not report.ok:
            self.say(Text("submit.invalid"))
        return report.ok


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
