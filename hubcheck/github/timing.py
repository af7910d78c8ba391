"""The fair deadline: a file is on time if it equals the team's last valid version before the deadline."""

from dataclasses import dataclass
from typing import Any

from hubcheck.data.records import OnTimeVersion, Records
from hubcheck.findings import Finding, note
from hubcheck.github.commits import ABSENT
from hubcheck.github.connection import unless_absent
from hubcheck.github.pushes import PushHistory
from hubcheck.github.remote import Push
from hubcheck.github.versions import Version, Versions
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.rules import deadline
from hubcheck.rules.deadline import Action, Change, Punctuality, Timing
from hubcheck.texts import Markup, Name


@dataclass(frozen=True)
class FairDeadline:
    """Judges the time of the files at one pull request's head."""

    versions: Versions
    history: PushHistory

    @property
    def hub(self) -> Hub:
        return self.versions.hub

    def judge(self, change: Change) -> Timing:
        """Judge a file by the round's record, by its own pull request, and by the team's other ones."""
        recorded = self._on_record(change)
        if recorded:
            return deadline.judge(self.hub, change, recorded.arrived_at)

        timing = self._judge_alone(change)
        if change.action is Action.DELETE or not self.versions.rivals(self.history, change.name):
            return timing
        standing = self.versions.standing(self.history, change.name)
        if not standing or standing[-1].history.number == self.history.number:
            return timing
        counting = standing[-1]
        if counting.blob_id == self._head_version(change):
            # Merged once and since replaced by someone else's, it must not come back by a late push.
            if counting.history.merged_at and not self.versions.checkout.holds(
                counting.path, counting.blob_id
            ):
                return timing
            return deadline.judge(self.hub, change, counting.arrived_at)
        if timing.punctuality is Punctuality.ON_TIME and self.versions.is_valid(
            self.history.head, change.path
        ):
            return self._superseded_by(counting, change)
        return timing

    def what_still_counts(self, name: ForecastName) -> Finding | None:
        """Say which version stands in the place of an invalid one, if any does."""
        standing = self.versions.standing(self.history, name)
        checkout = self.versions.checkout
        if standing and not checkout.holds(standing[-1].path, standing[-1].blob_id):
            return note("deadline.standing", **self._facts_of(standing[-1]))
        if not checkout.holds(name.path, ABSENT):
            return note("deadline.merged")
        return None

    def _on_record(self, change: Change) -> OnTimeVersion | None:
        if not change.window.is_late(self.history.remote.run_created_at):
            return None
        record = Records(self.hub).of(change.name.round_id)
        return record.waiting_version(change.path, self._head_version(change)) if record else None

    def _judge_alone(self, change: Change) -> Timing:
        timing = self._judge_arrival(change)
        if timing.punctuality is Punctuality.ON_TIME:
            withdrawn_at = self.history.withdrawn_at(change.window)
            if withdrawn_at:
                return deadline.outside_window(self.hub, change, withdrawn_at, "deadline.withdrawn")
        return timing

    def _judge_arrival(self, change: Change) -> Timing:
        """Judge when a file arrived, by when its pull request's head commit did."""
        window, history = change.window, self.history

        # The usual case. By the time of a re-run, its commit may have been replaced and put back.
        push = history.starting_push
        if push and window.is_open(push.at) and not history.remote.event.is_rerun:
            return deadline.judge(self.hub, change, push.at)

        # Without any sign of its push, the head is at least no newer than this run.
        arrivals = [push.at for push in history.head_arrivals] or [history.remote.run_created_at]
        for arrival in arrivals:
            if window.is_open(arrival):
                return deadline.judge(self.hub, change, arrival)
        if not window.is_late(arrivals[-1]):
            return deadline.judge(self.hub, change, arrivals[-1])

        with unless_absent():  # A commit that was force-pushed away need not stay readable.
            return self._judge_late_head(change)
        return deadline.uncertain(self.hub, change)

    def _judge_late_head(self, change: Change) -> Timing:
        """Judge a file whose newest push came after the deadline.

        That push may have changed only other files, or have put an on-time version back.
        """
        window, history = change.window, self.history
        on_time = self._on_time_push(change)
        if on_time and self._version_at(on_time.commit, change) == self._head_version(change):
            if self._unknown_version_was_merged(on_time, change):
                return deadline.overtaken(self.hub, change)
            return deadline.judge(self.hub, change, on_time.at)

        # The file is late, unless the push that brought it in time is missing from the record.
        late_arrivals = [
            push.at for push in history.head_arrivals if push.is_exact and window.is_late(push.at)
        ]
        start_is_known = on_time is not None or history.reaches_back_to_opening
        is_surely_late = window.is_late(history.pull.created_at) or (start_is_known and late_arrivals)
        if not is_surely_late:
            return deadline.uncertain(self.hub, change)

        submitted_at = late_arrivals[0] if late_arrivals else history.pull.created_at
        if on_time:
            commit = Name(on_time.commit[:7])
            return deadline.outside_window(self.hub, change, submitted_at, "deadline.edited", commit=commit)
        return deadline.judge(self.hub, change, submitted_at)

    def _on_time_push(self, change: Change) -> Push | None:
        """Return the push whose version of the file stood at the deadline."""
        in_window = [push for push in self.history.pushes if change.window.is_open(push.at)]
        if in_window:
            # Unchanged since then, it is on time even if it is a deletion or invalid.
            last = in_window[-1]
            is_unchanged = self._version_at(last.commit, change) == self._head_version(change)
            if is_unchanged and self.versions.submits(self.history, last.commit, change.path):
                return last
        version = self.versions.last_valid(self.history, change.name)
        return Push(version.arrived_at, version.commit) if version else None

    def _unknown_version_was_merged(self, push: Push, change: Change) -> bool:
        """Say whether the hub has since got a version of unknown time. A team must not get to choose."""
        known = {ABSENT, self._head_version(change)}
        if any(self.versions.checkout.holds(change.path, blob_id) for blob_id in known):
            return False
        inherited = self.versions.inherited(self.history, push.commit, change.path)
        known = {version.blob_id for version in self.versions.standing(self.history, change.name)}
        if inherited is not None:
            known.add(inherited)
        return not any(self.versions.checkout.holds(change.path, blob_id) for blob_id in known)

    def _superseded_by(self, counting: Version, change: Change) -> Timing:
        team = self.versions.team_of(change.name)
        is_by_a_stranger = counting.history.author in team and self.history.author not in team
        key = "superseded.stranger" if is_by_a_stranger else "superseded"
        return deadline.superseded(key, **self._facts_of(counting))

    def _facts_of(self, version: Version) -> dict[str, Any]:
        at = self.hub.calendar.local(version.arrived_at)
        return {"number": Markup(version.history.number), "commit": Name(version.commit[:7]), "at": at}

    def _head_version(self, change: Change) -> str:
        return self._version_at(self.history.head, change)

    def _version_at(self, commit: str, change: Change) -> str:
        return self.history.remote.commits.blob_id(commit, change.path)
