"""The fair deadline: a file is on time if it equals the last valid version held before the deadline."""

import datetime as dt
from dataclasses import dataclass, field

from hubcheck.checks import deadline
from hubcheck.checks.deadline import Change
from hubcheck.checks.forecast.content import ContentChecker
from hubcheck.files.sources import EntryKind
from hubcheck.findings import Finding, error
from hubcheck.github.commits import Commits, blob_id_of
from hubcheck.github.connection import unless_absent
from hubcheck.github.pushes import Push, Pushes
from hubcheck.github.waivers import Waivers
from hubcheck.hub.hub import Hub
from hubcheck.texts import Name


@dataclass
class Timing:
    hub: Hub
    commits: Commits
    pushes: Pushes
    waivers: Waivers
    # The paths that came in time by their own right, with no waiver.
    on_time: set[str] = field(default_factory=set)

    def __call__(self, change: Change) -> list[Finding]:
        finding = self._judge(change)
        if finding.severity != "error":
            self.on_time.add(change.path)
            return [finding]
        waiver = self.waivers.covering(change, self.commits.blob_id(self.pushes.head, change.path))
        return [finding] if waiver is None else [waiver] if waiver.severity == "note" else [finding, waiver]

    def _judge(self, change: Change) -> Finding:
        window, pushes = change.window, self.pushes
        # By the time of a re-run, its commit may have been replaced and put back.
        if pushes.own and window.is_open(pushes.own.at) and not pushes.event.is_rerun:
            return deadline.judge(self.hub, change, pushes.own.at)
        # Without a record of its push, the head is at least no newer than this run.
        times = [push.at for push in pushes.of_head] or [pushes.asked_at]
        if not window.is_late(times[-1]) or any(map(window.is_open, times)):
            return deadline.judge(self.hub, change, next(filter(window.is_open, times), times[-1]))
        with unless_absent():  # A commit that was force-pushed away need not stay readable.
            if finding := self._judge_late_head(change, times):
                return finding
        return error("deadline.unknown", **deadline.facts(self.hub, change))

    def _judge_late_head(self, change: Change, times: list[dt.datetime]) -> Finding | None:
        """None where the record of pushes has gaps that matter."""
        window, pushes, held = change.window, self.pushes, self._last_valid(change)
        if held and self._is_same(held, change):
            if self._was_overtaken(held, change):
                return error("deadline.overtaken", **deadline.facts(self.hub, change))
            return deadline.met(self.hub, change, held.at)
        if not window.is_late(pushes.pull.created_at) and not (
            pushes.of_head and (held or pushes.start_is_on_record)
        ):
            return None
        submitted = times[0] if pushes.of_head else pushes.pull.created_at
        if held:
            return deadline.judge(
                self.hub, change, submitted, "deadline.edited", commit=Name(held.commit[:7])
            )
        return deadline.judge(
            self.hub, change, next(filter(window.is_late, times)) if pushes.of_head else submitted
        )

    def _last_valid(self, change: Change) -> Push | None:
        """The last push before the deadline that made this change, or held another valid version."""
        judged = set()
        for push in reversed([push for push in self.pushes.all if change.window.is_open(push.at)]):
            if self._is_same(push, change):
                return push
            blob_id = self.commits.blob_id(push.commit, change.path)
            if blob_id not in judged and self._is_valid(push, change) and self._changes(push, change):
                return push
            judged.add(blob_id)
        return None

    def _is_valid(self, push: Push, change: Change) -> bool:
        entry, name = self.commits.entry(push.commit, change.path), change.name
        if not entry or entry.kind != EntryKind.FILE or name.suffix not in self.hub.formats(name.round_id):
            return False
        return ContentChecker(self.hub, warns=False).check_file(entry, name.suffix, name.round_id).ok

    def _is_same(self, push: Push, change: Change) -> bool:
        then, now = (self.commits.blob_id(commit, change.path) for commit in (push.commit, self.pushes.head))
        return then == now and self._changes(push, change)

    def _changes(self, push: Push, change: Change) -> bool:
        """A branch also holds, or lacks, files that it took from the default branch and never submitted."""
        return self.commits.blob_id(push.commit, change.path) != self._inherited(push, change)

    def _was_overtaken(self, push: Push, change: Change) -> bool:
        """Whether another version has been merged since. A team must not get to choose between them."""
        known = {"", self._inherited(push, change), self.commits.blob_id(push.commit, change.path)}
        return self._merged(change) not in known

    def _merged(self, change: Change) -> str:
        entry = self.hub.files.get(change.path)
        return blob_id_of(entry.read(), like=self.pushes.head) if entry else ""

    def _inherited(self, push: Push, change: Change) -> str:
        with unless_absent():
            if fork_point := self.commits.fork_point(self.pushes.pull.base.sha, push.commit):
                return self.commits.blob_id(fork_point, change.path)
        return self._merged(change)
