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
_MOST_LISTED = 1000


@dataclass(frozen=True)
class Push:
    at: dt.datetime
    commit: str


@dataclass
class Pushes:
    repository: Repository
    pull: PullRequest
    event: Event
    head: str

    @cached_property
    def _own_run(self) -> WorkflowRun | None:
        return self.repository.get_workflow_run(self.event.run_id) if self.event.run_id else None

    @cached_property
    def asked_at(self) -> dt.datetime:
        """When this run was first created. A re-run keeps that."""
        return self._own_run.created_at if self._own_run else dt.datetime.now(dt.UTC)

    @cached_property
    def own(self) -> Push | None:
        """The push that started this run. It costs no list of runs."""
        return Push(self.asked_at, self.head) if self._own_run and self.event.pushed == self.head else None

    @cached_property
    def all(self) -> list[Push]:
        """Oldest first. Cancelled runs count: they too show what was there."""
        name = re.compile(rf"PR #{self.event.number} at ([0-9a-f]{{40,64}})")
        runs = self._runs(self.pull.created_at - dt.timedelta(minutes=1), None)
        pushes = {
            run.id: Push(run.created_at, match[1])
            for run in runs
            if run.event == TRUSTED_EVENT and (match := name.fullmatch(run.display_title))
        }
        if self.own and self.event.run_id:
            pushes[self.event.run_id] = self.own
        return [push for _, push in sorted(pushes.items(), key=lambda item: (item[1].at, item[0]))]

    @cached_property
    def of_head(self) -> list[Push]:
        """The runs since the head commit last arrived. Reopening a pull request adds one."""
        last = max((i for i, push in enumerate(self.all) if push.commit == self.head), default=-1)
        first = max((i for i, push in enumerate(self.all[:last]) if push.commit != self.head), default=-1) + 1
        return self.all[first : last + 1] if last >= 0 else []

    @property
    def start_is_on_record(self) -> bool:
        """GitHub forgets runs after 90 days at most, and a maintainer can delete them."""
        return bool(self.all) and self.all[0].at - self.pull.created_at < dt.timedelta(minutes=10)

    def _runs(self, since: dt.datetime, until: dt.datetime | None) -> Iterator[WorkflowRun]:
        workflow = self.repository.get_workflow(self._own_run.workflow_id if self._own_run else WORKFLOW)
        start = f"{since:%Y-%m-%dT%H:%M:%SZ}"
        created = f"{start}..{until:%Y-%m-%dT%H:%M:%SZ}" if until else f">={start}"
        runs = list(workflow.get_runs(event=TRUSTED_EVENT, created=created))
        yield from runs
        # GitHub ends a filtered list there, in no promised order.
        end = until or max(self.asked_at, dt.datetime.now(dt.UTC))
        if len(runs) >= _MOST_LISTED and end - since > dt.timedelta(seconds=2):
            middle = since + (end - since) / 2
            yield from self._runs(since, middle)
            yield from self._runs(middle, end)
