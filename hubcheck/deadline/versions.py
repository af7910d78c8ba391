"""Which version of a forecast counts: the team's last valid one before the deadline, in any pull request."""

import datetime as dt
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from hubcheck.contents.models import Models
from hubcheck.deadline.evidence import ABSENT, Evidence, Forgotten, PullRequest, Push
from hubcheck.deadline.pushes import PushHistory
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.texts import Markup, Name


@dataclass(frozen=True)
class Version:
    """A valid version of a forecast that arrived while its round was open, or was waived."""

    path: str
    # ABSENT for a deletion, which withdraws the forecast.
    blob_id: str
    # The commit that brought it.
    commit: str
    arrived_at: dt.datetime
    pull: PullRequest

    def facts(self, hub: Hub) -> dict[str, Any]:
        """Return what every text on a version can use."""
        at = hub.calendar.local(self.arrived_at)
        return {"number": Markup(self.pull.number), "commit": Name(self.commit[:7]), "at": at}


@dataclass(frozen=True)
class Versions:
    """The versions of forecasts in a hub's pull requests."""

    hub: Hub
    evidence: Evidence
    _histories: dict[PullRequest, PushHistory] = field(default_factory=dict)

    def history(self, pull: PullRequest) -> PushHistory:
        return self._histories.setdefault(pull, PushHistory(self.evidence, pull))

    def team_of(self, name: ForecastName) -> set[str]:
        """Return the users whom the default branch lists for a model, so that nobody can name themselves."""
        return set(self._models.github_users(name.model))

    def counting(self, own: PullRequest, name: ForecastName) -> Version | None:
        """Return the version that counts, of those in a pull request and its rivals."""
        team = self.team_of(name) or {own.author}

        def rank(version: Version) -> tuple[bool, dt.datetime, int]:
            return version.pull.author in team, version.arrived_at, version.pull.number

        return max(self.candidates(own, name), key=rank, default=None)

    def counting_in_round(self, holders: Iterable[PullRequest], name: ForecastName) -> list[Version]:
        """Return the version that counts. Where a model lists no users, each author can have one."""
        by_bytes: dict[str, Version] = {}
        for pull in holders:
            version = self.counting(pull, name)
            if version:
                by_bytes.setdefault(version.blob_id, version)
        versions = list(by_bytes.values())
        # By merging one, a maintainer has accepted its author. No older version can come back.
        accepted = [version.arrived_at for version in versions if version.pull.merged_at]
        return [version for version in versions if not accepted or version.arrived_at >= max(accepted)]

    def candidates(self, own: PullRequest, name: ForecastName) -> list[Version]:
        """Return the last valid version of a pull request and of each rival, unless it was withdrawn."""
        versions = []
        for pull in [own, *self.rivals(own, name)]:
            with suppress(Forgotten):  # A commit that was force-pushed away need not stay readable.
                version = self.last_valid(pull, name)
                if version and not self.history(pull).withdrawn_at(self._window(name)):
                    versions.append(version)
        return [version for version in versions if not _only_lists_again(version, versions)]

    def rivals(self, own: PullRequest, name: ForecastName) -> list[PullRequest]:
        """Return the other pull requests with this forecast that come from its author or its team."""
        authors = {own.author, *self.team_of(name)}
        related = [
            pull for pull in self._others(own, name) if pull.author in authors or pull.head == own.head
        ]
        return [pull for pull in related if self._may_have_held(pull, name)]

    def open_rivals(self, own: PullRequest, name: ForecastName) -> list[PullRequest]:
        """Return the other open pull requests whose verdict on this forecast depends on `own`."""
        authors = {own.author, *self.team_of(name)}
        # To find a stranger's would cost a request for every open pull request. The weekly run does that.
        related = [pull for pull in self._others(own, name) if not pull.closed_at and pull.author in authors]
        return [pull for pull in related if self._lists(pull, name)]

    def last_valid(self, pull: PullRequest, name: ForecastName) -> Version | None:
        """Return the last valid version that a pull request got in time, unless it was taken out in time."""
        return self._last_valid_of(self.history(pull).pushes_within(self._window(name)), pull, name)

    def taken_out(self, pull: PullRequest, name: ForecastName) -> Version | None:
        """Return the valid version that a pull request lost when its file was deleted in time."""
        pushes = self.history(pull).pushes_within(self._window(name))
        standing = self._last_valid_of(pushes, pull, name)
        if standing and standing.blob_id != ABSENT:
            return None
        for count in reversed(range(len(pushes))):
            version = self._last_valid_of(pushes[:count], pull, name)
            if version and version.blob_id != ABSENT:
                return version
        return None

    def waived(self, pull: PullRequest, name: ForecastName) -> Version | None:
        """Return the last valid version in a pull request that a maintainer has excused."""
        pushes = self.history(pull).pushes
        if not pushes or pushes[-1].commit != pull.head:
            pushes = [*pushes, Push(self.evidence.now, pull.head, is_exact=False)]
        for push in reversed(pushes):
            with suppress(Forgotten):
                is_waived = pull.is_waived(push.commit, name.path)
                blob_id = self.evidence.blob_id(push.commit, name.path) if is_waived else ABSENT
                if blob_id != ABSENT and self.evidence.is_valid(push.commit, name.path):
                    return Version(name.path, blob_id, push.commit, push.at, pull)
        return None

    def _last_valid_of(self, pushes: list[Push], pull: PullRequest, name: ForecastName) -> Version | None:
        version = None
        for push in reversed(pushes):
            try:
                path = self._submitted_path(pull, push.commit, name)
            except Forgotten:
                # An older commit may have been force-pushed away. It could only make the version older.
                if version:
                    break
                raise
            if path is None:
                break
            blob_id = self.evidence.blob_id(push.commit, path)
            if version and blob_id != version.blob_id:
                break
            # A version arrives with the first push that holds it. Reopening does not make it newer.
            if version or blob_id == ABSENT or self.evidence.is_valid(push.commit, path):
                version = Version(path, blob_id, push.commit, push.at, pull)
        return version

    def inherited(self, pull: PullRequest, commit: str, path: str) -> str | None:
        """Return the version that the hub had where the commit's branch left it, or None if unknown."""
        fork_point = pull.fork_point(commit)
        if fork_point is None or fork_point == commit:
            return None
        return self.evidence.blob_id(fork_point, path)

    def submits(self, pull: PullRequest, commit: str, path: str) -> bool:
        """Say whether a commit changes a file. A branch also holds files that it only took from the hub."""
        if commit == pull.head:
            return path in pull.paths
        blob_id = self.evidence.blob_id(commit, path)
        inherited = self.inherited(pull, commit, path)
        if inherited is None:
            return pull.merged_at is not None or not self.evidence.hub_holds(path, blob_id)
        return blob_id != inherited

    def _submitted_path(self, pull: PullRequest, commit: str, name: ForecastName) -> str | None:
        """Return the path at which a commit adds or edits the forecast, or else deletes it from the hub."""
        absent = []
        for path in self._paths(name):
            if self.evidence.blob_id(commit, path) == ABSENT:
                absent.append(path)
            elif self.submits(pull, commit, path):
                return path
        if commit == pull.head:
            return next((path for path in absent if path in pull.paths), None)
        return next((path for path in absent if self.inherited(pull, commit, path)), None)

    def _may_have_held(self, pull: PullRequest, name: ForecastName) -> bool:
        window, history = self._window(name), self.history(pull)
        if window.is_late(pull.opened_at) or history.readable_paths is None:
            return False
        if self._lists(pull, name):
            return True
        # Taking a file out after the deadline must not bring an older version back.
        return window.is_late(self.evidence.now) and any(window.is_late(push.at) for push in history.pushes)

    def _others(self, own: PullRequest, name: ForecastName) -> list[PullRequest]:
        pulls = self.evidence.pull_requests_since(self._window(name).opens)
        return [pull for pull in pulls if pull.number != own.number]

    def _lists(self, pull: PullRequest, name: ForecastName) -> bool:
        return not set(self._paths(name)).isdisjoint(self.history(pull).readable_paths or ())

    def _paths(self, name: ForecastName) -> list[str]:
        """Return the forecast's path in each format that its round takes."""
        return [replace(name, suffix=suffix).path for suffix in self.hub.formats(name.round_id)]

    def _window(self, name: ForecastName) -> Window:
        return self.hub.calendar.window(name.round_id)

    @cached_property
    def _models(self) -> Models:
        return Models(self.hub, self.hub.files)


def _only_lists_again(version: Version, versions: list[Version]) -> bool:
    """Say whether the hub had these bytes when they arrived, as from a branch that is kept after a squash."""
    merged_before = {}
    for other in versions:
        merged_at = other.pull.merged_at
        if merged_at and merged_at < version.arrived_at:
            merged_before[merged_at] = other.blob_id
    return bool(merged_before) and merged_before[max(merged_before)] == version.blob_id
