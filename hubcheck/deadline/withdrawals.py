"""Telling a team that it has withdrawn a forecast, which it may not have meant to do."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from hubcheck.contents.merged import forecasts_in
from hubcheck.contents.models import Models
from hubcheck.deadline.evidence import ABSENT, Evidence, Forgotten, PullRequest
from hubcheck.deadline.versions import Version, Versions
from hubcheck.findings import Finding, warning
from hubcheck.hub.paths import ForecastName
from hubcheck.texts import Name

# Each costs a request. A file that was taken out before these has been told of by an earlier run.
_MOST_EARLIER_PUSHES = 5


@dataclass(frozen=True)
class Withdrawals:
    """The forecasts that one pull request has given up."""

    versions: Versions
    pull: PullRequest

    @property
    def evidence(self) -> Evidence:
        return self.versions.evidence

    def taken_out_paths(self) -> list[str]:
        """Return the forecasts that a recent push held, and that the pull request no longer lists."""
        push = self.pull.starting_push
        if push and push.at == self.pull.opened_at:
            return []
        pushes = self.versions.history(self.pull).pushes
        earlier = dict.fromkeys(push.commit for push in pushes if push.commit != self.pull.head)
        paths = set()
        for commit in list(earlier)[-_MOST_EARLIER_PUSHES:]:
            for name in forecasts_in(self.versions.hub, self.evidence.differences(commit, self.pull.head)):
                was_held = self.evidence.blob_id(commit, name.path) != ABSENT
                if was_held and name.path not in self.pull.paths and self._was_a_submission(commit, name):
                    paths.add(name.path)
        return sorted(paths)

    def _was_a_submission(self, commit: str, name: ForecastName) -> bool:
        """Tell a forecast from a file that came with the hub, or whose model's name was a slip."""
        hub = self.versions.hub
        if not self.versions.submits(self.pull, commit, name.path):
            return False
        is_known = not hub.paths.has_metadata or Models(hub, hub.files).is_registered(name.model)
        return is_known or bool(self.evidence.has_passed(commit))

    def by_deleting(self, name: ForecastName) -> Iterator[Finding]:
        """Warn if a forecast that is missing or invalid at the head has lost a version by a deletion."""
        with suppress(Forgotten):
            counting = self.versions.counting(self.pull, name)
            is_own = counting is not None and counting.pull.number == self.pull.number
            if counting and is_own and counting.blob_id == ABSENT:
                yield warning("withdrawn.merged", **self._facts(counting, name))
            elif counting and is_own:
                is_listed = any(path in self.pull.paths for path in (name.path, counting.path))
                if not is_listed and not self.evidence.hub_holds(counting.path, counting.blob_id):
                    yield warning("withdrawn.too-late", **self._facts(counting, name))
            else:
                lost = self.versions.taken_out(self.pull, name)
                if lost and self._is_a_loss(lost, counting):
                    yield warning("withdrawn", **self._facts(lost, name))

    def by_closing(self) -> Iterator[tuple[str, Finding]]:
        """Yield the path of each forecast that counted in a closed pull request, and a warning."""
        for name in forecasts_in(self.versions.hub, self.pull.paths):
            with suppress(Forgotten):
                own, counting = (
                    self.versions.last_valid(self.pull, name),
                    self.versions.counting(self.pull, name),
                )
                if self._is_late(name):
                    waived = self.versions.waived(self.pull, name)
                    own, counting = (waived, waived) if waived else (own, counting)
                if own is None or own.blob_id == ABSENT or self.evidence.hub_holds(own.path, own.blob_id):
                    continue
                if own == counting:
                    yield name.path, warning("withdrawn.closed-late", **self._facts(own, name))
                elif self._is_a_loss(own, counting):
                    yield name.path, warning("withdrawn.closed", **self._facts(own, name))

    def _is_late(self, name: ForecastName) -> bool:
        return self.versions.hub.calendar.window(name.round_id).is_late(self.evidence.now)

    def _is_a_loss(self, version: Version, counting: Version | None) -> bool:
        """Say whether a version would count if it were there, and nothing with the same bytes does."""
        if counting is None:
            return not self.evidence.hub_holds(version.path, version.blob_id)
        return counting.blob_id != version.blob_id and counting.arrived_at <= version.arrived_at

    def _facts(self, version: Version, name: ForecastName) -> dict[str, Any]:
        hub = self.versions.hub
        closes = hub.calendar.window(name.round_id).closes
        return version.facts(hub) | {"closes": closes, "zone": Name(hub.admin.timezone)}
