"""What the weekly run asks of GitHub: which versions count, and which pull requests lack a verdict."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass

from hubcheck.data.records import Arrivals, OnTimeVersion
from hubcheck.errors import HubcheckError
from hubcheck.github.bot import check_again
from hubcheck.github.checkout import Checkout
from hubcheck.github.comment import BotComment
from hubcheck.github.commits import ABSENT
from hubcheck.github.connection import connect, outage_is_no_verdict, unless_absent
from hubcheck.github.event import Access, Event
from hubcheck.github.pushes import PushHistory
from hubcheck.github.remote import Remote
from hubcheck.github.timing import FairDeadline
from hubcheck.github.verdict import forecasts_in
from hubcheck.github.versions import Version, Versions
from hubcheck.github.waivers import version_key
from hubcheck.github.wording import headline
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.rules.deadline import Action, Change, Punctuality, exemption
from hubcheck.texts import Markup, Name, Say, Text


@dataclass(frozen=True)
class PullRequests:
    """A hub's pull requests, as the weekly run sees them. `warn` takes what needs a person."""

    versions: Versions
    warn: Say

    @classmethod
    def open(cls, hub: Hub, environment: Mapping[str, str], warn: Say) -> "PullRequests":
        access = Access.read(environment, writes=False)
        remote = Remote(connect(access), Event(access), hub.settings.bot.workflow)
        remote.run_created_at = hub.calendar.now()
        return cls(Versions(hub, remote, Checkout(hub.root, remote.commits)), warn)

    def check_the_unanswered(self) -> None:
        """Give a verdict to each open pull request whose newest commit has none."""
        remote = self.versions.remote
        with outage_is_no_verdict():
            pulls = list(remote.repository.get_pulls(state="open"))
            unanswered = [pull.number for pull in pulls if remote.status_of(pull.head.sha) is None]
        failures = []
        for number in sorted(unanswered):
            try:
                with outage_is_no_verdict():
                    verdict = check_again(self.versions, number)
            except HubcheckError as failure:
                self.warn(Text("weekly.unchecked", number=Markup(number)))
                failures.append(failure)
                continue
            if verdict:
                self.warn(Text("weekly.unanswered", number=Markup(number), verdict=headline(verdict)))
        if failures:
            raise failures[0]

    def arrivals(self, window: Window) -> Arrivals:
        """Find the version of each forecast that counts, and the merged files that do not."""
        counting: dict[tuple[str, str], OnTimeVersion] = {}
        late, superseded = [], []
        with outage_is_no_verdict():
            # An empty list must mean that there are none, so a refusal to list them has to show.
            self.versions.remote.repository.get_pulls(state="open").get_page(0)
            for name, holders in self._holders(window).items():
                versions = self._counting(name, holders)
                punctuality = self._punctuality_of_merged(name, window, holders)
                # A waived file is the maintainer's choice, and nothing waits to replace it.
                if punctuality is not Punctuality.WAIVED:
                    for version in versions:
                        if version.blob_id != ABSENT:
                            counting[version.path, version.blob_id] = self._evidence(version)
                why_not = _why_it_does_not_count(name, punctuality, versions)
                if why_not:
                    late.append(name.path)
                    self.warn(why_not)
                elif punctuality is Punctuality.SUPERSEDED:
                    superseded.append(name.path)
        return Arrivals([counting[key] for key in sorted(counting)], sorted(late), sorted(superseded))

    def answer_the_rivals(self, window: Window) -> None:
        """Check again each open pull request that shares a forecast with another."""
        with outage_is_no_verdict():
            shared = [holders for holders in self._holders(window).values() if len(holders) > 1]
            numbers = {history.number for holders in shared for history in holders if history.is_open}
            for number in sorted(numbers):
                check_again(self.versions, number)

    def _holders(self, window: Window) -> dict[ForecastName, list[PushHistory]]:
        """Return the pull requests that hold each of the round's forecasts, or did at the deadline."""
        holders: dict[ForecastName, list[PushHistory]] = {}
        for history in self.versions.pull_requests_during(window):
            for name in forecasts_in(self.versions.hub, self._paths_held(history, window)):
                if name.round_id == window.round_id:
                    holders.setdefault(name, []).append(history)
        return holders

    def _paths_held(self, history: PushHistory, window: Window) -> set[str]:
        if history.readable_paths is None:
            self.warn(Text("weekly.unreadable", number=Markup(history.number)))
            return set()
        paths = set(history.paths)
        in_time = [push for push in history.pushes if window.is_open(push.at)]
        if in_time and in_time[-1].commit != history.head:
            with unless_absent():
                paths.update(self.versions.remote.commits.differences(in_time[-1].commit, history.head) or ())
        return paths

    def _counting(self, name: ForecastName, holders: list[PushHistory]) -> list[Version]:
        """Return the version that counts. Where a model lists no users, each author can have one."""
        by_bytes: dict[str, Version] = {}
        for history in holders:
            standing = self.versions.standing(history, name)
            if standing:
                by_bytes.setdefault(standing[-1].blob_id, standing[-1])
            elif history.is_open and self._judge(history, name) is Punctuality.UNCERTAIN:
                self.warn(Text("weekly.uncertain", number=Markup(history.number), path=Name(name.path)))

        # By merging one, a maintainer has accepted its author. No older version can come back.
        versions = list(by_bytes.values())
        accepted = [version.arrived_at for version in versions if version.history.merged_at]
        if accepted:
            versions = [version for version in versions if version.arrived_at >= max(accepted)]
        if len(versions) > 1:
            numbers = [Markup(f"#{version.history.number}") for version in versions]
            self.warn(Text("weekly.authors", path=Name(name.path), numbers=numbers))
        return versions

    def _punctuality_of_merged(
        self, name: ForecastName, window: Window, holders: list[PushHistory]
    ) -> Punctuality:
        """Judge the file that the hub has by the pull request that brought it, if one did."""
        commits, checkout = self.versions.remote.commits, self.versions.checkout
        is_exempt = exemption(
            self.versions.hub, Change(name.path, name, window, Action.ADD), is_pull_request=False
        )
        if is_exempt or checkout.holds(name.path, ABSENT):
            return Punctuality.NOT_JUDGED
        merged = [history for history in holders if history.merged_at and name.path in history.paths]
        sources = [
            history
            for history in merged
            if checkout.holds(name.path, commits.blob_id(history.head, name.path))
        ]
        judgements = []
        for history in sources:
            punctuality = self._judge(history, name)
            if punctuality is Punctuality.ON_TIME:
                return punctuality
            if self._is_waived(history, name.path):
                return Punctuality.WAIVED
            status = self.versions.remote.status_of(history.head)
            if punctuality is Punctuality.UNCERTAIN and status and status.has_passed:
                return Punctuality.ON_TIME
            judgements.append(punctuality)
        return judgements[0] if judgements else Punctuality.NOT_JUDGED

    def _judge(self, history: PushHistory, name: ForecastName) -> Punctuality:
        if self.versions.remote.commits.blob_id(history.head, name.path) == ABSENT:
            return Punctuality.NOT_JUDGED
        change = Change(name.path, name, self.versions.hub.calendar.window(name.round_id), Action.ADD)
        return FairDeadline(self.versions, history).judge(change).punctuality

    def _is_waived(self, history: PushHistory, path: str) -> bool:
        remote = self.versions.remote
        key = version_key(path, remote.commits.blob_id(history.head, path))
        waivers = BotComment(remote.repository.get_issue(history.number)).waivers()
        return any(key in waiver.versions for waiver in waivers)

    def _evidence(self, version: Version) -> OnTimeVersion:
        entry = self.versions.remote.commits.entry(version.commit, version.path)
        assert entry
        return OnTimeVersion(
            path=version.path,
            sha256=hashlib.sha256(entry.read()).hexdigest(),
            git_id=version.blob_id,
            commit=version.commit,
            pull_request=version.history.number,
            arrived_at=self.versions.hub.calendar.local(version.arrived_at),
        )


def _why_it_does_not_count(
    name: ForecastName, punctuality: Punctuality, versions: list[Version]
) -> Text | None:
    """Say why a merged file stays out of the round's record, if it does."""
    path = Name(name.path)
    if punctuality is Punctuality.OUTSIDE_WINDOW:
        return Text("weekly.late", path=path)
    if punctuality is Punctuality.UNCERTAIN:
        return Text("weekly.undated", path=path)
    if punctuality is Punctuality.SUPERSEDED and [version.blob_id for version in versions] == [ABSENT]:
        return Text("weekly.withdrawn", path=path, number=Markup(versions[0].history.number))
    return None
