"""When each commit of a pull request arrived.

The evidence is our own workflow's `pull_request_target` runs. GitHub sets their `created_at`, and their
names come from the default branch. A fork can forge the name of any other event's run.
"""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from github.PullRequest import PullRequest

from hubcheck.errors import HubcheckError
from hubcheck.github.connection import unless_absent
from hubcheck.github.listed_files import listed_paths
from hubcheck.github.remote import Push, Remote
from hubcheck.hub.calendar import Window

_USUAL_DELAY_OF_A_RUN = dt.timedelta(minutes=1)
_LONGEST_DELAY_OF_A_RUN = dt.timedelta(minutes=20)


@dataclass(frozen=True)
class PushHistory:
    """One pull request, and the pushes to it."""

    remote: Remote
    pull: PullRequest
    # How many files GitHub says that it changes. A list of pull requests does not tell.
    file_count: int | None = None

    @property
    def number(self) -> int:
        return self.pull.number

    @cached_property
    def head(self) -> str:
        return self.pull.head.sha

    @property
    def author(self) -> str:
        # GitHub can list a deleted account as nobody.
        return self.pull.user.login.lower() if self.pull.user else "ghost"

    @property
    def is_open(self) -> bool:
        return self.pull.state == "open"

    @cached_property
    def merged_at(self) -> dt.datetime | None:
        return None if self.is_open else self.pull.merged_at

    @cached_property
    def paths(self) -> list[str]:
        """The files that the head adds, edits or deletes."""
        return listed_paths(self.pull, self.remote.commits, self.file_count)

    @cached_property
    def readable_paths(self) -> list[str] | None:
        """The same, or None if GitHub no longer tells. One such pull request must not stop the others."""
        with suppress(HubcheckError), unless_absent():
            return self.paths
        return None

    def head_has_moved(self) -> bool:
        return self.remote.repository.get_pull(self.number).head.sha != self.head

    @property
    def starting_push(self) -> Push | None:
        """The push to this pull request that started this run, if one did. It costs no list of runs."""
        event = self.remote.event
        if not event.run_id or event.number != self.number or event.pushed != self.head:
            return None
        # A run can be created minutes after its pull request.
        at = self.pull.created_at if event.action == "opened" else self.remote.run_created_at
        return Push(at, self.head)

    @cached_property
    def pushes(self) -> list[Push]:
        """All pushes on record, oldest first. Cancelled runs count: they too show what was there."""
        by_run_id = self.remote.pushes_to(self.number, self.pull.created_at - _USUAL_DELAY_OF_A_RUN)
        if by_run_id:
            first_run = min(by_run_id, key=lambda run_id: (by_run_id[run_id].at, run_id))
            if self._came_with_the_opening(by_run_id[first_run]):
                by_run_id[first_run] = Push(self.pull.created_at, by_run_id[first_run].commit)
        if self.starting_push and self.remote.event.run_id:
            by_run_id[self.remote.event.run_id] = self.starting_push
        in_order = sorted(by_run_id, key=lambda run_id: (by_run_id[run_id].at, run_id))
        pushes = [by_run_id[run_id] for run_id in in_order]
        return self._with_the_heads_first_pass(pushes)

    def _came_with_the_opening(self, first: Push) -> bool:
        delay = first.at - self.pull.created_at
        if delay <= _USUAL_DELAY_OF_A_RUN:
            return True
        if delay > _LONGEST_DELAY_OF_A_RUN:
            return False
        # The opening's run may be lost, and this be a later push. Its own run knew, and failed it if late.
        status = self.remote.status_of(first.commit)
        if status and status.has_passed:
            return True
        with unless_absent():
            # A pull request cannot be opened without a commit.
            is_first_commit = [commit.sha for commit in self.pull.get_commits()][:1] == [first.commit]
            return is_first_commit and all(what != "head_ref_force_pushed" for _, what in self._events)
        return status is None

    def _with_the_heads_first_pass(self, pushes: list[Push]) -> list[Push]:
        """Date a head whose run is lost by the pass that it got. It arrived then at the latest."""
        earlier = list(pushes)
        while earlier and earlier[-1].commit == self.head:
            earlier.pop()
        of_head = pushes[len(earlier) :]
        if of_head and of_head[0].at <= self.pull.created_at:
            return pushes
        not_before = earlier[-1].at if earlier else self.pull.created_at
        passes = [at for at in self.remote.passes_of(self.head) if at >= not_before]
        if not passes or (of_head and of_head[0].at <= min(passes)):
            return pushes
        return [*earlier, Push(min(passes), self.head, is_exact=False), *of_head]

    @cached_property
    def head_arrivals(self) -> list[Push]:
        """When the head commit last arrived, and then each time that the pull request was reopened."""
        arrivals: list[Push] = []
        for push in reversed(self.pushes):
            if push.commit == self.head:
                arrivals.insert(0, push)
            else:
                break
        return arrivals

    @property
    def reaches_back_to_opening(self) -> bool:
        """Whether the first push is on record. GitHub forgets runs, and a maintainer can delete them."""
        return bool(self.pushes) and self.pushes[0].is_exact and self.pushes[0].at <= self.pull.created_at

    def withdrawn_at(self, window: Window) -> dt.datetime | None:
        """Return when the pull request was closed unmerged, if it was so at the deadline, or is so before."""
        if self.merged_at and not window.is_late(self.merged_at):
            return None
        closed_at = None if self.is_open else self.pull.closed_at
        if closed_at and not window.is_late(closed_at):
            return closed_at
        if not window.is_late(self.remote.run_created_at):
            return None
        in_time = [(at, what) for at, what in self._events if not window.is_late(at)]
        states = [(at, what) for at, what in in_time if what in ("closed", "reopened")]
        if states and states[-1][1] == "closed":
            return states[-1][0]
        return None

    @cached_property
    def _events(self) -> list[tuple[dt.datetime, str]]:
        """When what happened to the pull request, oldest first."""
        with unless_absent():
            events = [(event.created_at, event.event) for event in self.pull.get_issue_events()]
            return sorted(events, key=lambda event: event[0])
        return []
