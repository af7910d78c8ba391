"""The fair deadline: a file is on time if it equals the last valid version held before the deadline."""

from dataclasses import dataclass, field

from github import GithubException

from hubcheck.checks import deadline
from hubcheck.checks.deadline import Change
from hubcheck.checks.forecast.content import ContentChecker
from hubcheck.findings import Finding, error
from hubcheck.github.commits import Commits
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
    _deleted: dict[str, set[str]] = field(default_factory=dict)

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
        unknown = error("deadline.unknown", **deadline.facts(self.hub, change))
        try:
            held = self._last_valid(change)
        except GithubException as failure:
            if failure.status not in (404, 422):
                raise
            return unknown  # A commit that was force-pushed away need not stay readable.
        if held and self._is_same(held, change):
            return deadline.met(self.hub, change, held.at)
        if not window.is_late(pushes.pull.created_at) and not (
            pushes.of_head and (held or pushes.start_is_on_record)
        ):
            return unknown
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
        for push in reversed([push for push in self.pushes.all if not change.window.is_late(push.at)]):
            if self._is_same(push, change):
                return push
            blob_id = self.commits.blob_id(push.commit, change.path)
            entry = self.commits.entry(push.commit, change.path)
            if (
                entry
                and entry.kind == "file"
                and blob_id not in judged
                and change.name.suffix in self.hub.formats()
            ):
                judged.add(blob_id)
                if (
                    ContentChecker(self.hub, warns=False)
                    .check_file(entry, change.name.suffix, change.name.round_id)
                    .ok
                ):
                    return push
        return None

    def _is_same(self, push: Push, change: Change) -> bool:
        if self.commits.blob_id(push.commit, change.path) != self.commits.blob_id(
            self.pushes.head, change.path
        ):
            return False
        if change.action != "delete":
            return True
        # A branch that is older than a file lacks it too, without having deleted it.
        if push.commit not in self._deleted:
            files = self.commits.repository.compare(self.pushes.pull.base.sha, push.commit).files
            self._deleted[push.commit] = {
                f.filename if f.status == "removed" else f.previous_filename for f in files
            }
        return change.path in self._deleted[push.commit]
