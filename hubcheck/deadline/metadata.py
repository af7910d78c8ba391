"""The metadata that stood at a deadline. A team must not choose its ensemble's members afterwards."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from hubcheck.deadline.evidence import ABSENT, Forgotten, PullRequest
from hubcheck.deadline.versions import Version, Versions
from hubcheck.files.sources import Entry
from hubcheck.hub.calendar import Window
from hubcheck.hub.paths import ForecastName, metadata_paths, model_of, team_of


@dataclass(frozen=True)
class MetadataAtDeadline:
    """Gathers, by path, the versions that may differ from the hub's of today."""

    versions: Versions
    window: Window
    # The pull requests that hold each of the round's forecasts.
    holders: dict[ForecastName, list[PullRequest]]
    entries: dict[str, Entry] = field(default_factory=dict)

    def add_what_waits_with(self, name: ForecastName, counting: list[Version]) -> None:
        """Add the team's metadata that came in time with a forecast, if both wait to be merged.

        It counts whole or not at all, since half a swap of two models would make both members.
        """
        if len(counting) != 1 or counting[0].pull.merged_at:
            return
        pull = counting[0].pull
        paths = [path for path in self._metadata_in(pull) if team_of(model_of(path)) == team_of(name.model)]
        if all(self._speaks_for(pull, replace(name, model=model_of(path))) for path in paths):
            for path in paths:
                with suppress(Forgotten):
                    sent = self._sent_in_time(pull, path)
                    if sent:
                        self.entries[path] = sent

    def _speaks_for(self, pull: PullRequest, name: ForecastName) -> bool:
        """Say whether unreviewed metadata may count. A stranger must not change that of a merged forecast."""
        users = self.versions.team_of(name)
        if users:
            return pull.author in users
        senders = {other.author for other in self.holders.get(name, []) if other.merged_at}
        return pull.author in senders or self.versions.evidence.hub_holds(name.path, ABSENT)

    def _metadata_in(self, pull: PullRequest) -> list[str]:
        paths = self.versions.history(pull).readable_paths or []
        return [path for path in paths if path in metadata_paths(model_of(path))]

    def add_what_was_merged_later(self) -> None:
        """Undo each change that was merged after the deadline, as far as it also came after it."""
        pulls = self.versions.evidence.pull_requests_since(self.window.closes)
        merged_later = [pull for pull in pulls if pull.merged_at and self.window.is_late(pull.merged_at)]
        for pull in sorted(merged_later, key=lambda pull: (pull.merged_at, pull.number)):
            for path in self._metadata_in(pull):
                with suppress(Forgotten):
                    self._undo(pull, path)

    def _undo(self, pull: PullRequest, path: str) -> None:
        evidence = self.versions.evidence
        sent = self._sent_in_time(pull, path)
        fork_point = pull.fork_point(pull.head)
        before = evidence.entry(fork_point, path) if fork_point else None
        # A model that had no metadata at the deadline goes by the first that the hub got.
        standing = sent or self.entries.get(path) or before or evidence.entry(pull.head, path)
        if standing:
            self.entries[path] = standing

    def _sent_in_time(self, pull: PullRequest, path: str) -> Entry | None:
        history = self.versions.history(pull)
        in_time = [push.commit for push in history.pushes if not self.window.is_late(push.at)]
        entry = self.versions.evidence.entry(in_time[-1], path) if in_time else None
        if entry and self.versions.submits(pull, in_time[-1], path) and not history.withdrawn_at(self.window):
            return entry
        return None
