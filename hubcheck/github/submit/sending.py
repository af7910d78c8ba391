"""The steps of `submit`: choose the files, check them as the bot will, and send what is new."""

import re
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
from hubcheck.github.commits import ABSENT, is_version
from hubcheck.github.connection import FAILURES, client_for, describe
from hubcheck.github.event import Access
from hubcheck.github.submit.credentials import find_access
from hubcheck.github.submit.default_branch import DefaultBranch, current_hub
from hubcheck.github.submit.parcel import Parcel, model_at, pack, with_new_metadata
from hubcheck.github.submit.pull_request import Upstream
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import FileKind, team_of
from hubcheck.rules.deadline import stopped_clock
from hubcheck.texts import Few, Name, Say, Text

# Stands for the round in the name of a branch that has only metadata.
_NO_ROUND = "metadata"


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
        hub = current_hub(
            self.local, DefaultBranch(upstream.commits, upstream.tip, self.local.files), self.say
        )
        branch, title = _branch_and_title(hub, parcel)
        pull = upstream.open_pull_request(branch)
        if all(hub.paths.kind(path) is FileKind.METADATA for path in parcel):
            # A new model's metadata may be waiting beside its first forecast.
            pull = upstream.pull_request_holding(parcel, branch.removesuffix(_NO_ROUND)) or pull
        waiting = upstream.files_of(pull) if pull else {}
        parcel = with_new_metadata(parcel, self.local, hub, waiting)

        merged = {path: upstream.commits.blob_id(upstream.tip, path) for path in parcel}
        changes = {path: content for path, content in parcel.items() if not is_version(content, merged[path])}
        kept = {path: blob_id for path, blob_id in waiting.items() if path not in parcel}
        # A repeat changes nothing, so it is no fault even after the deadline.
        is_repeat = {*kept, *changes} == set(waiting) and all(
            is_version(content, waiting[path]) for path, content in changes.items()
        )
        if is_repeat:
            self.say(Text("submit.unchanged", address=Name(pull.html_url)) if pull else Text("submit.merged"))
            return True
        if pull and any(path in waiting and path not in changes for path in parcel):
            raise problem("back-to-merged", address=Name(pull.html_url))

        new = [
            path for path, content in changes.items() if not is_version(content, waiting.get(path, ABSENT))
        ]
        beside = {path: upstream.commits.entry(pull.head.sha, path) for path in kept} if pull else {}
        if not self._passes(hub.with_files(Overlay(hub.files, beside)), changes, new):
            return False
        _refuse_several_teams(hub, changes)
        if self.dry_run:
            self.say(Text("submit.would", paths=_listed(changes), repository=Name(access.repository)))
            return True
        upstream.push(pull.head.ref if pull else branch, title, changes, kept, self.say)
        proposed = pull or upstream.propose(branch, title, Text("submit.body"))
        key = "submit.updated" if pull else "submit.opened"
        self.say(Text(key, paths=_listed(changes), address=Name(proposed.html_url)))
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


def _branch_and_title(hub: Hub, parcel: Parcel) -> tuple[str, str]:
    """Name the branch for the team and the round, so that next week leaves this week's pull request alone."""
    models = sorted({model_at(hub, path) for path in parcel})
    names = [hub.paths.parse(path) for path in parcel if hub.paths.kind(path) is FileKind.FORECAST]
    subject = max((name.round_id for name in names if name), default=_NO_ROUND)
    branch = re.sub(r"[^A-Za-z0-9_-]", "_", f"hubcheck-{team_of(models[0])}-{subject}")
    return branch, f"{', '.join(models)[:150]}: {subject}"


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
