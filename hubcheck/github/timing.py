"""The fair deadline: a file is on time if it equals the last valid version pushed before the deadline."""

from dataclasses import dataclass

from hubcheck.checker import content_errors
from hubcheck.github.commits import ABSENT, Commits, blob_id_of
from hubcheck.github.connection import unless_absent
from hubcheck.github.pushes import Push, PushHistory
from hubcheck.hub.hub import Hub
from hubcheck.rules import deadline
from hubcheck.rules.deadline import Change, Timing
from hubcheck.texts import Name


@dataclass(frozen=True)
class FairDeadline:
    hub: Hub
    commits: Commits
    history: PushHistory

    def judge(self, change: Change) -> Timing:
        """Judge when a file arrived, by when its pull request's head commit did."""
        window, history = change.window, self.history

        # The usual case. By the time of a re-run, its commit may have been replaced and put back.
        push = history.starting_push
        if push and window.is_open(push.at) and not history.event.is_rerun:
            return deadline.judge(self.hub, change, push.at)

        # Without a record of its push, the head is at least no newer than this run.
        arrivals = history.head_arrivals or [history.run_created_at]
        for arrival in arrivals:
            if window.is_open(arrival):
                return deadline.judge(self.hub, change, arrival)
        if not window.is_late(arrivals[-1]):
            return deadline.judge(self.hub, change, arrivals[-1])

        with unless_absent():  # A commit that was force-pushed away need not stay readable.
            return self._judge_late_head(change)
        return deadline.uncertain(self.hub, change, "deadline.unknown")

    def _judge_late_head(self, change: Change) -> Timing:
        """Judge a file whose newest push came after the deadline.

        That push may have changed only other files, or have put an on-time version back.
        """
        window, history = change.window, self.history
        on_time_push = self._last_valid_push(change)
        if on_time_push and self._submits_the_head_version(on_time_push, change):
            if self._other_version_was_merged(on_time_push, change):
                return deadline.uncertain(self.hub, change, "deadline.overtaken")
            return deadline.judge(self.hub, change, on_time_push.at)

        # The file is late, unless the push that brought it in time is missing from the record.
        opened_late = window.is_late(history.pull.created_at)
        start_is_known = on_time_push is not None or history.reaches_back_to_opening
        record_is_complete = start_is_known and bool(history.head_arrivals)
        if not opened_late and not record_is_complete:
            return deadline.uncertain(self.hub, change, "deadline.unknown")

        late_arrivals = filter(window.is_late, history.head_arrivals)
        submitted_at = next(late_arrivals, history.pull.created_at)
        if on_time_push:
            commit = Name(on_time_push.commit[:7])
            return deadline.outside_window(self.hub, change, submitted_at, "deadline.edited", commit=commit)
        return deadline.judge(self.hub, change, submitted_at)

    def _last_valid_push(self, change: Change) -> Push | None:
        """Return the last push within the window that submitted the head's version, or another valid one."""
        in_window = [push for push in self.history.pushes if change.window.is_open(push.at)]
        passed_over = set()
        for push in reversed(in_window):
            if self._submits_the_head_version(push, change):
                return push
            version = self.commits.blob_id(push.commit, change.path)
            if version not in passed_over and self._is_valid(push, change) and self._submits(push, change):
                return push
            passed_over.add(version)
        return None

    def _is_valid(self, push: Push, change: Change) -> bool:
        entry = self.commits.entry(push.commit, change.path)
        name = change.name
        if not entry or not entry.is_file or name.suffix not in self.hub.formats(name.round_id):
            return False
        return not content_errors(self.hub, entry, name)

    def _submits_the_head_version(self, push: Push, change: Change) -> bool:
        version = self.commits.blob_id(push.commit, change.path)
        head_version = self.commits.blob_id(self.history.head, change.path)
        return version == head_version and self._submits(push, change)

    def _submits(self, push: Push, change: Change) -> bool:
        """Say whether a push changed the file. A branch also holds files that it only took from the hub."""
        return self.commits.blob_id(push.commit, change.path) != self._inherited_version(push, change)

    def _other_version_was_merged(self, push: Push, change: Change) -> bool:
        """Say whether the hub got another version after this push. A team must not get to choose."""
        pushed_version = self.commits.blob_id(push.commit, change.path)
        known_at_push = {ABSENT, pushed_version, self._inherited_version(push, change)}
        return self._merged_version(change) not in known_at_push

    def _merged_version(self, change: Change) -> str:
        entry = self.hub.files.get(change.path)
        return blob_id_of(entry.read(), like=self.history.head) if entry else ABSENT

    def _inherited_version(self, push: Push, change: Change) -> str:
        """Return the version that the hub had where the push's branch left it."""
        with unless_absent():
            fork_point = self.commits.fork_point(self.history.pull.base.sha, push.commit)
            if fork_point:
                return self.commits.blob_id(fork_point, change.path)
        return self._merged_version(change)
