"""When each commit of a pull request arrived, and whether the pull request was withdrawn."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

from hubcheck.deadline.evidence import Evidence, Forgotten, Happening, PullRequest, Push
from hubcheck.hub.calendar import Window

USUAL_DELAY_OF_A_RUN = dt.timedelta(minutes=1)
_LONGEST_DELAY_OF_A_RUN = dt.timedelta(minutes=20)


@dataclass(frozen=True)
class PushHistory:
    """One pull request, and the pushes to it."""

    evidence: Evidence
    pull: PullRequest

    @cached_property
    def readable_paths(self) -> list[str] | None:
        """The files that it changes, or None if that is forgotten. One such must not stop the others."""
        with suppress(Forgotten):
            return self.pull.paths
        return None

    @cached_property
    def pushes(self) -> list[Push]:
        """All pushes on record, oldest first."""
        runs = self.pull.runs
        pushes = [runs[run_id] for run_id in sorted(runs, key=lambda run_id: (runs[run_id].at, run_id))]
        if pushes and pushes[0] != self.pull.starting_push and self._came_with_the_opening(pushes[0]):
            pushes[0] = Push(self.pull.opened_at, pushes[0].commit)
        return self._with_the_heads_first_pass(pushes)

    def _came_with_the_opening(self, first: Push) -> bool:
        delay = first.at - self.pull.opened_at
        if delay <= USUAL_DELAY_OF_A_RUN:
            return True
        if delay > _LONGEST_DELAY_OF_A_RUN:
            return False
        # The opening's run may be lost, and this be a later push. Its own run knew, and failed it if late.
        has_passed = self.evidence.has_passed(first.commit)
        if has_passed:
            return True
        with suppress(Forgotten):
            # A pull request cannot be opened without a commit.
            is_first_commit = self.pull.first_commit() == first.commit
            return is_first_commit and all(what != Happening.FORCE_PUSHED for _, what in self.pull.events)
        return has_passed is None

    def _with_the_heads_first_pass(self, pushes: list[Push]) -> list[Push]:
        """Date a head whose run is lost by the pass that it got. It arrived then at the latest."""
        pull = self.pull
        of_head = _last_pushes_of(pull.head, pushes)
        earlier = pushes[: len(pushes) - len(of_head)]
        if of_head and of_head[0].at <= pull.opened_at:
            return pushes
        not_before = earlier[-1].at if earlier else pull.opened_at
        passes = [at for at in self.evidence.passes_of(pull.head) if at >= not_before]
        if not passes or (of_head and of_head[0].at <= min(passes)):
            return pushes
        return [*earlier, Push(min(passes), pull.head, is_exact=False), *of_head]

    @property
    def head_arrivals(self) -> list[Push]:
        """When the head commit last arrived, and then each time that the pull request was reopened."""
        return _last_pushes_of(self.pull.head, self.pushes)

    def pushes_within(self, window: Window) -> list[Push]:
        return [push for push in self.pushes if window.is_open(push.at)]

    @property
    def reaches_back_to_opening(self) -> bool:
        """Whether the first push is on record. GitHub forgets runs, and a maintainer can delete them."""
        return bool(self.pushes) and self.pushes[0].is_exact and self.pushes[0].at <= self.pull.opened_at

    def withdrawn_at(self, window: Window) -> dt.datetime | None:
        """Return when the pull request was closed unmerged, if it was so at the deadline, or is so before."""
        pull = self.pull
        if pull.merged_at and not window.is_late(pull.merged_at):
            return None
        if pull.closed_at and not window.is_late(pull.closed_at):
            return pull.closed_at
        if not window.is_late(self.evidence.now):
            return None
        in_time = [(at, what) for at, what in pull.events if not window.is_late(at)]
        states = [(at, what) for at, what in in_time if what in (Happening.CLOSED, Happening.REOPENED)]
        if states and states[-1][1] == Happening.CLOSED:
            return states[-1][0]
        return None


def _last_pushes_of(commit: str, pushes: list[Push]) -> list[Push]:
    """Return the pushes at the end of the list that all brought this commit."""
    newest_first = takewhile(lambda push: push.commit == commit, reversed(pushes))
    return list(newest_first)[::-1]
