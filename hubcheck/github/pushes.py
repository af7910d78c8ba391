"""When each commit of a pull request arrived.

The evidence is our own workflow's `pull_request_target` runs. GitHub sets their `created_at`, and their
names come from the default branch. A fork can forge the name of any other event's run.
"""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from github.PullRequest import PullRequest
from github.Repository import Repository
from github.WorkflowRun import WorkflowRun

from hubcheck.github.event import Event

WORKFLOW = "validate.yml"
TRUSTED_EVENT = "pull_request_target"
# GitHub ends a filtered list there, in no promised order.
_MOST_LISTED = 1000
_LONGEST_DELAY_OF_A_RUN = dt.timedelta(minutes=10)


@dataclass(frozen=True)
class Push:
    at: dt.datetime
    commit: str


@dataclass(frozen=True)
class PushHistory:
    """The pushes to one pull request. `head` is the commit that this run judges."""

    repository: Repository
    pull: PullRequest
    event: Event
    head: str

    @cached_property
    def _this_run(self) -> WorkflowRun | None:
        return self.repository.get_workflow_run(self.event.run_id) if self.event.run_id else None

    @cached_property
    def run_created_at(self) -> dt.datetime:
        """When this run was first created. A re-run keeps that."""
        return self._this_run.created_at if self._this_run else dt.datetime.now(dt.UTC)

    @property
    def starting_push(self) -> Push | None:
        """The push that started this run, if one did. It costs no list of runs."""
        if self._this_run and self.event.pushed == self.head:
            return Push(self.run_created_at, self.head)
        return None

    @cached_property
    def pushes(self) -> list[Push]:
        """All pushes on record, oldest first. Cancelled runs count: they too show what was there."""
        run_name = re.compile(rf"PR #{self.event.number} at (?P<commit>[0-9a-f]{{40,64}})")
        by_run_id = {}
        for run in self._runs(self.pull.created_at - dt.timedelta(minutes=1), None):
            match = run_name.fullmatch(run.display_title)
            if match and run.event == TRUSTED_EVENT:
                by_run_id[run.id] = Push(run.created_at, match["commit"])
        if self.starting_push and self.event.run_id:
            by_run_id[self.event.run_id] = self.starting_push
        in_order = sorted(by_run_id, key=lambda run_id: (by_run_id[run_id].at, run_id))
        return [by_run_id[run_id] for run_id in in_order]

    @cached_property
    def head_arrivals(self) -> list[dt.datetime]:
        """When the head commit last arrived, and then each time that the pull request was reopened."""
        times: list[dt.datetime] = []
        for push in reversed(self.pushes):
            if push.commit == self.head:
                times.insert(0, push.at)
            elif times:
                break
        return times

    @property
    def reaches_back_to_opening(self) -> bool:
        """Whether the first push is on record. GitHub forgets runs, and a maintainer can delete them."""
        if not self.pushes:
            return False
        return self.pushes[0].at - self.pull.created_at < _LONGEST_DELAY_OF_A_RUN

    def _runs(self, since: dt.datetime, until: dt.datetime | None) -> Iterator[WorkflowRun]:
        """Yield our workflow's runs in a period. A list that is cut short is asked for again in halves."""
        workflow = self.repository.get_workflow(self._this_run.workflow_id if self._this_run else WORKFLOW)
        start = f"{since:%Y-%m-%dT%H:%M:%SZ}"
        period = f"{start}..{until:%Y-%m-%dT%H:%M:%SZ}" if until else f">={start}"
        runs = list(workflow.get_runs(event=TRUSTED_EVENT, created=period))
        yield from runs
        end = until or max(self.run_created_at, dt.datetime.now(dt.UTC))
        if len(runs) >= _MOST_LISTED and end - since > dt.timedelta(seconds=2):
            middle = since + (end - since) / 2
            yield from self._runs(since, middle)
            yield from self._runs(middle, end)
