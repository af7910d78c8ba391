"""What a round's pull requests show: which versions count, and which merged files do not."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from hubcheck.contents.merged import forecasts_in
from hubcheck.contents.records import Arrivals, OnTimeVersion
from hubcheck.deadline.evidence import ABSENT, Evidence, PullRequest
from hubcheck.deadline.fair_deadline import FairDeadline
from hubcheck.deadline.judgement import Action, Change, Punctuality, exemption
from hubcheck.deadline.metadata import MetadataAtDeadline
from hubcheck.deadline.versions import Version, Versions
from hubcheck.hub.calendar import Window
from hubcheck.hub.paths import ForecastName
from hubcheck.texts import Markup, Name, Text


@dataclass(frozen=True)
class RoundOfPullRequests:
    """The pull requests that hold a round's forecasts, or did at its deadline."""

    versions: Versions
    window: Window

    @property
    def evidence(self) -> Evidence:
        return self.versions.evidence

    def arrivals(self) -> Arrivals:
        """Find the version of each forecast that counts, and the merged files that do not."""
        counting: dict[tuple[str, str], OnTimeVersion] = {}
        late, superseded = [], []
        notes = [Text("weekly.unreadable", number=Markup(pull.number)) for pull in self._unreadable()]
        metadata = MetadataAtDeadline(self.versions, self.window, self._holders)
        for name, holders in self._holders.items():
            versions = self.versions.counting_in_round(holders, name)
            metadata.add_what_waits_with(name, versions)
            notes += self._doubts(name, holders, versions)
            punctuality = self._punctuality_of_merged(name, holders)
            # A waived file is the maintainer's choice, and nothing waits to replace it.
            if punctuality is not Punctuality.WAIVED:
                for version in versions:
                    if version.blob_id != ABSENT:
                        counting[version.path, version.blob_id] = self._for_the_record(version)
            for version in self._waived(name, holders, versions):
                counting.setdefault((version.path, version.blob_id), self._for_the_record(version))
            why_not = _why_it_does_not_count(name, punctuality, versions)
            if why_not:
                late.append(name.path)
                notes.append(why_not)
            elif punctuality is Punctuality.SUPERSEDED:
                superseded.append(name.path)
        metadata.add_what_was_merged_later()
        in_order = [counting[key] for key in sorted(counting)]
        return Arrivals(in_order, sorted(late), sorted(superseded), notes, metadata.entries)

    def open_rivals(self) -> list[int]:
        """Return the numbers of the open pull requests that share a forecast with another."""
        shared = [holders for holders in self._holders.values() if len(holders) > 1]
        return sorted({pull.number for holders in shared for pull in holders if not pull.closed_at})

    def _unreadable(self) -> list[PullRequest]:
        pulls = self.evidence.pull_requests_since(self.window.opens)
        return [pull for pull in pulls if self.versions.history(pull).readable_paths is None]

    @cached_property
    def _holders(self) -> dict[ForecastName, list[PullRequest]]:
        holders: dict[ForecastName, list[PullRequest]] = {}
        for pull in self.evidence.pull_requests_since(self.window.opens):
            for name in forecasts_in(self.versions.hub, self._paths_held(pull)):
                if name.round_id == self.window.round_id:
                    holders.setdefault(name, []).append(pull)
        return holders

    def _paths_held(self, pull: PullRequest) -> list[str]:
        history = self.versions.history(pull)
        if history.readable_paths is None:
            return []
        paths = set(pull.paths)
        in_time = history.pushes_within(self.window)
        if in_time and in_time[-1].commit != pull.head:
            paths.update(self.evidence.differences(in_time[-1].commit, pull.head))
        return sorted(paths)

    def _waived(
        self, name: ForecastName, holders: list[PullRequest], counting: list[Version]
    ) -> list[Version]:
        if not self.versions.hub.settings.deadline.waivers.allowed:
            return []
        versions = []
        for pull in holders:
            is_replaced = pull.merged_at is not None and not self._brought(pull, name.path)
            head = self.evidence.blob_id(pull.head, name.path)
            needs_one = not is_replaced and all(version.blob_id != head for version in counting)
            version = self.versions.waived(pull, name) if needs_one else None
            if version:
                versions.append(version)
        return versions

    def _doubts(
        self, name: ForecastName, holders: list[PullRequest], versions: list[Version]
    ) -> Iterator[Text]:
        """Name what only a person can decide: a file of unknown time, or one from several authors."""
        for pull in holders:
            is_undated = not pull.closed_at and self.versions.counting(pull, name) is None
            if (
                is_undated
                and self._judge(pull, name) is Punctuality.UNCERTAIN
                and not self.versions.waived(pull, name)
            ):
                yield Text("weekly.uncertain", number=Markup(pull.number), path=Name(name.path))
        if len(versions) > 1:
            numbers = [Markup(f"#{version.pull.number}") for version in versions]
            yield Text("weekly.authors", path=Name(name.path), numbers=numbers)

    def _punctuality_of_merged(self, name: ForecastName, holders: list[PullRequest]) -> Punctuality:
        """Judge the file that the hub has by the pull request that brought it, if one did."""
        change = Change(name.path, name, self.window, Action.ADD)
        is_exempt = exemption(self.versions.hub, change, is_pull_request=False)
        if is_exempt or self.evidence.hub_holds(name.path, ABSENT):
            return Punctuality.NOT_JUDGED
        judged = []
        for pull in holders:
            if self._brought(pull, name.path):
                punctuality = self._judge(pull, name)
                if punctuality is Punctuality.ON_TIME:
                    return punctuality
                if pull.is_waived(pull.head, name.path):
                    return Punctuality.WAIVED
                if punctuality is Punctuality.UNCERTAIN and self.evidence.has_passed(pull.head):
                    return Punctuality.ON_TIME
                judged.append(punctuality)
        return judged[0] if judged else Punctuality.NOT_JUDGED

    def _brought(self, pull: PullRequest, path: str) -> bool:
        """Say whether the hub's file is the one that was merged with this pull request."""
        if not pull.merged_at or path not in pull.paths:
            return False
        return self.evidence.hub_holds(path, self.evidence.blob_id(pull.head, path))

    def _judge(self, pull: PullRequest, name: ForecastName) -> Punctuality:
        if self.evidence.blob_id(pull.head, name.path) == ABSENT:
            return Punctuality.NOT_JUDGED
        change = Change(name.path, name, self.window, Action.ADD)
        return FairDeadline(self.versions, pull).judge(change).punctuality

    def _for_the_record(self, version: Version) -> OnTimeVersion:
        return OnTimeVersion(
            path=version.path,
            sha256=self.evidence.sha256(version.commit, version.path),
            git_id=version.blob_id,
            commit=version.commit,
            pull_request=version.pull.number,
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
        return Text("weekly.withdrawn", path=path, number=Markup(versions[0].pull.number))
    return None
