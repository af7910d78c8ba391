"""Which version of a forecast counts: the team's last valid one before the deadline, in any pull request."""

import datetime as dt
from dataclasses import dataclass, field, replace
from functools import cached_property
from http import HTTPStatus

from github import GithubException
from github.PullRequest import PullRequest

from hubcheck.checker import content_errors
from hubcheck.data.models import Models
from hubcheck.github.checkout import Checkout
from hubcheck.github.commits import ABSENT
from hubcheck.github.connection import unless_absent
from hubcheck.github.pushes import PushHistory
from hubcheck.github.remote import Push, Remote
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName


@dataclass(frozen=True)
class Version:
    """A valid version of a forecast that arrived while its round was open."""

    path: str
    # ABSENT for a deletion, which withdraws the forecast.
    blob_id: str
    # The commit that brought it.
    commit: str
    arrived_at: dt.datetime
    history: PushHistory


@dataclass(frozen=True)
class Versions:
    """The versions of forecasts in a hub's pull requests."""

    hub: Hub
    remote: Remote
    checkout: Checkout
    _histories: dict[int, PushHistory] = field(default_factory=dict)
    _validity: dict[tuple[str, str], bool] = field(default_factory=dict)

    def history_of(self, pull: PullRequest) -> PushHistory:
        return self._histories.setdefault(pull.number, PushHistory(self.remote, pull))

    def pull_requests_during(self, window: Window) -> list[PushHistory]:
        """Return the pull requests to the default branch that can hold an on-time forecast for a round."""
        pulls = self.remote.pulls_active_since(window.opens)
        return [self.history_of(pull) for pull in pulls if pull.base.ref == pull.base.repo.default_branch]

    def team_of(self, name: ForecastName) -> set[str]:
        """Return the users whom the default branch lists for a model, so that nobody can name themselves."""
        return set(self._models.github_users(name.model))

    def rivals(self, own: PushHistory, name: ForecastName) -> list[PushHistory]:
        """Return the other pull requests with this forecast that come from its author or its team."""
        window = self.hub.calendar.window(name.round_id)
        authors = {own.author, *self.team_of(name)}
        others = [other for other in self.pull_requests_during(window) if other.number != own.number]
        related = [other for other in others if other.author in authors or other.head == own.head]
        return [other for other in related if self._may_have_held(other, name, window)]

    def open_pull_requests_with(self, name: ForecastName, own: PushHistory) -> list[PushHistory]:
        """Return the other open pull requests whose verdict on this forecast depends on `own`."""
        window = self.hub.calendar.window(name.round_id)
        authors = {own.author, *self.team_of(name)}
        # To find a stranger's would cost a request for every open pull request. The weekly run does that.
        others = [other for other in self.pull_requests_during(window) if other.number != own.number]
        related = [
            other for other in others if other.is_open and other.author in authors and other.readable_paths
        ]
        return [other for other in related if any(path in other.paths for path in self._paths(name))]

    def standing(self, own: PushHistory, name: ForecastName) -> list[Version]:
        """Return the versions of a pull request and its rivals. The one that counts comes last."""
        window = self.hub.calendar.window(name.round_id)
        versions = []
        for history in [own, *self.rivals(own, name)]:
            with unless_absent():  # A commit that was force-pushed away need not stay readable.
                version = self.last_valid(history, name)
                if version and not history.withdrawn_at(window):
                    versions.append(version)
        new_versions = [version for version in versions if not _only_lists_again(version, versions)]
        team = self.team_of(name) or {own.author}

        def rank(version: Version) -> tuple[bool, dt.datetime, int]:
            return version.history.author in team, version.arrived_at, version.history.number

        return sorted(new_versions, key=rank)

    def last_valid(self, history: PushHistory, name: ForecastName) -> Version | None:
        """Return the last valid version that a pull request got in time, unless it was taken out in time."""
        window = self.hub.calendar.window(name.round_id)
        newest_first = [push for push in reversed(history.pushes) if window.is_open(push.at)]
        version = None
        for push in newest_first:
            try:
                path = self._submitted_path(history, push, name)
            except GithubException as failure:
                # An older commit may have been force-pushed away. It could only make the version older.
                if version and failure.status == HTTPStatus.NOT_FOUND:
                    break
                raise
            if path is None:
                break
            blob_id = self.remote.commits.blob_id(push.commit, path)
            if version and blob_id != version.blob_id:
                break
            # A version arrives with the first push that holds it. Reopening does not make it newer.
            if version or blob_id == ABSENT or self.is_valid(push.commit, path):
                version = Version(path, blob_id, push.commit, push.at, history)
        return version

    def inherited(self, history: PushHistory, commit: str, path: str) -> str | None:
        """Return the version that the hub had where the commit's branch left it, or None if unknown."""
        fork_point = self.remote.commits.fork_point(history.pull.base.sha, commit)
        if fork_point is None or fork_point == commit:
            return None
        return self.remote.commits.blob_id(fork_point, path)

    def submits(self, history: PushHistory, commit: str, path: str) -> bool:
        """Say whether a commit changes a file. A branch also holds files that it only took from the hub."""
        if commit == history.head:
            return path in history.paths
        blob_id = self.remote.commits.blob_id(commit, path)
        inherited = self.inherited(history, commit, path)
        if inherited is None:
            return history.merged_at is not None or not self.checkout.holds(path, blob_id)
        return blob_id != inherited

    def _submitted_path(self, history: PushHistory, push: Push, name: ForecastName) -> str | None:
        """Return the path at which a push adds or edits the forecast, or else deletes it from the hub."""
        absent = []
        for path in self._paths(name):
            if self.remote.commits.blob_id(push.commit, path) == ABSENT:
                absent.append(path)
            elif self.submits(history, push.commit, path):
                return path
        if push.commit == history.head:
            return next((path for path in absent if path in history.paths), None)
        return next((path for path in absent if self.inherited(history, push.commit, path)), None)

    def _paths(self, name: ForecastName) -> list[str]:
        """Return the forecast's path in each format that its round takes."""
        return [replace(name, suffix=suffix).path for suffix in self.hub.formats(name.round_id)]

    def _may_have_held(self, history: PushHistory, name: ForecastName, window: Window) -> bool:
        if window.is_late(history.pull.created_at):
            return False
        if history.readable_paths is None:
            return False
        if any(path in history.paths for path in self._paths(name)):
            return True
        # Taking a file out after the deadline must not bring an older version back.
        has_closed = window.is_late(self.remote.run_created_at)
        return has_closed and any(window.is_late(push.at) for push in history.pushes)

    def is_valid(self, commit: str, path: str) -> bool:
        """Say whether the forecast that a commit has at this path passes the checks of its content."""
        key = (path, self.remote.commits.blob_id(commit, path))
        if key not in self._validity:
            entry, name = self.remote.commits.entry(commit, path), self.hub.paths.parse(path)
            assert entry
            assert name
            is_readable = entry.is_file and name.suffix in self.hub.formats(name.round_id)
            self._validity[key] = is_readable and not content_errors(self.hub, entry, name)
        return self._validity[key]

    @cached_property
    def _models(self) -> Models:
        return Models(self.hub, self.hub.files)


def _only_lists_again(version: Version, versions: list[Version]) -> bool:
    """Say whether the hub had these bytes when they arrived, as from a branch that is kept after a squash."""
    merged_before = {}
    for other in versions:
        merged_at = other.history.merged_at
        if merged_at and merged_at < version.arrived_at:
            merged_before[merged_at] = other.blob_id
    return bool(merged_before) and merged_before[max(merged_before)] == version.blob_id
