"""The fair deadline: a file is on time if it equals the team's last valid version before the deadline."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from hubcheck.contents.records import OnTimeVersion, Records
from hubcheck.deadline.evidence import ABSENT, Evidence, Forgotten, PullRequest, Push
from hubcheck.deadline.judgement import (
    Action,
    Change,
    Judgement,
    Punctuality,
    judge_by_time,
    outside_window,
    window_facts,
)
from hubcheck.deadline.pushes import PushHistory
from hubcheck.deadline.versions import Version, Versions
from hubcheck.findings import Finding, error, note
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.texts import Name


@dataclass(frozen=True)
class FairDeadline:
    """Judges the time of the files at one pull request's head."""

    versions: Versions
    pull: PullRequest

    @property
    def hub(self) -> Hub:
        return self.versions.hub

    @property
    def evidence(self) -> Evidence:
        return self.versions.evidence

    @property
    def history(self) -> PushHistory:
        return self.versions.history(self.pull)

    def judge(self, change: Change) -> Judgement:
        """Judge a file by the round's record, by its own pull request, and by the team's other ones."""
        recorded = self._on_record(change)
        if recorded:
            return judge_by_time(self.hub, change, recorded.arrived_at)

        alone = self._judge_alone(change)
        if not self.versions.rivals(self.pull, change.name):
            return alone
        counting = self.versions.counting(self.pull, change.name)
        if counting is None or counting.pull.number == self.pull.number:
            return alone
        if change.action is Action.DELETE:
            is_sent_anew = counting.blob_id != ABSENT and counting.path == change.path
            is_superseded = (
                is_sent_anew
                and alone.punctuality is Punctuality.ON_TIME
                and self._deletes_the_forecast(change)
            )
            return self._superseded_by(counting, change) if is_superseded else alone
        if counting.blob_id == self._head_version(change):
            # Merged once and since replaced by someone else's, it must not come back by a late push.
            if counting.pull.merged_at and not self.evidence.hub_holds(counting.path, counting.blob_id):
                return alone
            return judge_by_time(self.hub, change, counting.arrived_at)
        if alone.punctuality is Punctuality.ON_TIME and self.evidence.is_valid(self.pull.head, change.path):
            return self._superseded_by(counting, change)
        return alone

    def _deletes_the_forecast(self, change: Change) -> bool:
        """Tell a withdrawal from a change of format, which deletes one file and adds another."""
        own = self.versions.last_valid(self.pull, change.name)
        return own is not None and own.blob_id == ABSENT

    def what_was_waived(self, name: ForecastName) -> Finding | None:
        """Say which waived version counts in the place of a later one, if any does."""
        waived = self.versions.waived(self.pull, name)
        return note("deadline.waived", **waived.facts(self.hub)) if waived else None

    def what_still_counts(self, name: ForecastName) -> Finding | None:
        """Say which version counts in the place of an invalid one, if any does."""
        counting = self.versions.counting(self.pull, name)
        if counting and counting.blob_id == ABSENT:
            return None  # `Withdrawals` tells of that.
        if counting and not self.evidence.hub_holds(counting.path, counting.blob_id):
            return note("deadline.standing", **counting.facts(self.hub))
        if not self.evidence.hub_holds(name.path, ABSENT):
            return note("deadline.merged")
        return None

    def _on_record(self, change: Change) -> OnTimeVersion | None:
        if not change.window.is_late(self.evidence.now):
            return None
        record = Records(self.hub).of(change.name.round_id)
        return record.waiting_version(change.path, self._head_version(change)) if record else None

    def _judge_alone(self, change: Change) -> Judgement:
        judgement = self._judge_arrival(change)
        if judgement.punctuality is Punctuality.ON_TIME:
            withdrawn_at = self.history.withdrawn_at(change.window)
            if withdrawn_at:
                return outside_window(self.hub, change, withdrawn_at, "deadline.withdrawn")
        return judgement

    def _judge_arrival(self, change: Change) -> Judgement:
        """Judge when a file arrived, by when its pull request's head commit did."""
        window = change.window

        # The usual case. By the time of a re-run, its commit may have been replaced and put back.
        push = self.pull.starting_push
        if push and window.is_open(push.at) and not self.evidence.is_rerun:
            return judge_by_time(self.hub, change, push.at)

        # Without any sign of its push, the head is at least no newer than this run.
        arrivals = [push.at for push in self.history.head_arrivals] or [self.evidence.now]
        for arrival in arrivals:
            if window.is_open(arrival):
                return judge_by_time(self.hub, change, arrival)
        if not window.is_late(arrivals[-1]):
            return judge_by_time(self.hub, change, arrivals[-1])

        with suppress(Forgotten):  # A commit that was force-pushed away need not stay readable.
            return self._judge_late_head(change)
        return self._uncertain(change)

    def _judge_late_head(self, change: Change) -> Judgement:
        """Judge a file whose newest push came after the deadline.

        That push may have changed only other files, or have put an on-time version back.
        """
        window, history = change.window, self.history
        on_time = self._on_time_push(change)
        if on_time and self._has_the_heads_version(on_time, change):
            if self._unknown_version_was_merged(on_time, change):
                finding = error("deadline.overtaken", **window_facts(self.hub, change))
                return Judgement(Punctuality.OVERTAKEN, [finding])
            return judge_by_time(self.hub, change, on_time.at)

        # The file is late, unless the push that brought it in time is missing from the record.
        exact_arrivals = [push.at for push in history.head_arrivals if push.is_exact]
        late_arrivals = list(filter(window.is_late, exact_arrivals))
        start_is_known = on_time is not None or history.reaches_back_to_opening
        is_surely_late = window.is_late(self.pull.opened_at) or (start_is_known and late_arrivals)
        if not is_surely_late:
            return self._uncertain(change)

        submitted_at = late_arrivals[0] if late_arrivals else self.pull.opened_at
        if on_time:
            commit = Name(on_time.commit[:7])
            return outside_window(self.hub, change, submitted_at, "deadline.edited", commit=commit)
        return judge_by_time(self.hub, change, submitted_at)

    def _on_time_push(self, change: Change) -> Push | None:
        """Return the push whose version of the file stood at the deadline."""
        in_window = self.history.pushes_within(change.window)
        # Unchanged since the last one, the file is on time even if it is a deletion or invalid.
        if in_window and self._has_the_heads_version(in_window[-1], change):
            last = in_window[-1]
            if self.versions.submits(self.pull, last.commit, change.path):
                return last
        version = self.versions.last_valid(self.pull, change.name)
        return Push(version.arrived_at, version.commit) if version else None

    def _unknown_version_was_merged(self, push: Push, change: Change) -> bool:
        """Say whether the hub has since got a version of unknown time. A team must not get to choose."""
        hub_holds = partial(self.evidence.hub_holds, change.path)
        if hub_holds(ABSENT) or hub_holds(self._head_version(change)):
            return False
        known = {version.blob_id for version in self.versions.candidates(self.pull, change.name)}
        inherited = self.versions.inherited(self.pull, push.commit, change.path)
        if inherited is not None:
            known.add(inherited)
        return not any(map(hub_holds, known))

    def _uncertain(self, change: Change) -> Judgement:
        return Judgement(Punctuality.UNCERTAIN, [error("deadline.unknown", **window_facts(self.hub, change))])

    def _superseded_by(self, counting: Version, change: Change) -> Judgement:
        team = self.versions.team_of(change.name)
        is_by_a_stranger = counting.pull.author in team and self.pull.author not in team
        key = "superseded.stranger" if is_by_a_stranger else "superseded"
        return Judgement(Punctuality.SUPERSEDED, [error(key, **counting.facts(self.hub))])

    def _head_version(self, change: Change) -> str:
        return self.evidence.blob_id(self.pull.head, change.path)

    def _has_the_heads_version(self, push: Push, change: Change) -> bool:
        return self.evidence.blob_id(push.commit, change.path) == self._head_version(change)
