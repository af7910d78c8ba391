"""What one run learns about the repository on GitHub. Nothing is asked for twice."""

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from github.GithubObject import GithubObject
from github.PaginatedList import PaginatedList
from github.PullRequest import PullRequest
from github.Repository import Repository
from github.WorkflowRun import WorkflowRun

from hubcheck.deadline.evidence import Push
from hubcheck.github.commits import Commits
from hubcheck.github.connection import PAGE_SIZE, unless_absent
from hubcheck.github.event import Event

STATUS_CONTEXT = "hubcheck"
TRUSTED_EVENT = "pull_request_target"
Item = TypeVar("Item", bound=GithubObject)


class Status(NamedTuple):
    """The bot's verdict on a commit."""

    has_passed: bool
    at: dt.datetime | None


@dataclass
class _NewestFirst(Generic[Item]):
    """One of GitHub's long lists, read only as far back as needed."""

    pages: PaginatedList[Item]
    time_of: Callable[[Item], dt.datetime]
    _items: list[Item] = field(default_factory=list)
    _pages_read: int = 0
    _is_complete: bool = False

    def since(self, moment: dt.datetime) -> list[Item]:
        while not self._is_complete and not self._reaches(moment):
            page = self.pages.get_page(self._pages_read)
            self._items += page
            self._pages_read += 1
            self._is_complete = len(page) < PAGE_SIZE
        return self._items

    def _reaches(self, moment: dt.datetime) -> bool:
        # GitHub promises no order for runs, so a page that is out of order ends nothing.
        times = [self.time_of(item) for item in self._items[-PAGE_SIZE:]]
        return bool(times) and times[-1] < moment and times == sorted(times, reverse=True)


@dataclass
class Remote:
    repository: Repository
    event: Event
    # The file of the workflow that checks pull requests, for when that is not this run's.
    workflow: str
    _statuses: dict[str, Status | None] = field(default_factory=dict)

    @cached_property
    def commits(self) -> Commits:
        return Commits(self.repository)

    @cached_property
    def _this_run(self) -> WorkflowRun | None:
        return self.repository.get_workflow_run(self.event.run_id) if self.event.run_id else None

    @cached_property
    def run_created_at(self) -> dt.datetime:
        """When this run was first created. A re-run keeps that."""
        return self._this_run.created_at if self._this_run else dt.datetime.now(dt.UTC)

    @cached_property
    def _runs(self) -> _NewestFirst[WorkflowRun]:
        workflow_id = self._this_run.workflow_id if self._this_run else self.workflow
        workflow = self.repository.get_workflow(workflow_id)
        # No filter: a filtered list comes from a search index, which can be stale or empty.
        return _NewestFirst(workflow.get_runs(), lambda run: run.created_at)

    def pushes_to(self, number: int, since: dt.datetime) -> dict[int, Push]:
        """Return the pushes to a pull request, by the id of the run that each one started."""
        run_name = re.compile(rf"PR #{number} at (?P<commit>[0-9a-f]{{40,64}})")
        pushes = {}
        for run in self._runs.since(since):
            match = run_name.fullmatch(run.display_title)
            if match and run.event == TRUSTED_EVENT:
                pushes[run.id] = Push(run.created_at, match["commit"])
        return pushes

    @cached_property
    def _pulls(self) -> _NewestFirst[PullRequest]:
        pages = self.repository.get_pulls(state="all", sort="updated", direction="desc")
        return _NewestFirst(pages, _last_activity)

    def pulls_active_since(self, moment: dt.datetime) -> list[PullRequest]:
        """Return the pull requests, open or not, in which anything may have happened since then."""
        with unless_absent():
            pulls = {pull.number: pull for pull in self._pulls.since(moment)}.values()
            return [pull for pull in pulls if pull.state == "open" or _last_activity(pull) >= moment]
        return []

    def status_of(self, commit: str) -> Status | None:
        """Return the verdict that a commit had when this run first asked."""
        if commit not in self._statuses:
            ours = None
            with unless_absent():
                for status in self.repository.get_commit(commit).get_combined_status().statuses:
                    if status.context == STATUS_CONTEXT and status.state in ("success", "failure"):
                        ours = Status(status.state == "success", status.created_at)
            self._statuses[commit] = ours
        return self._statuses[commit]

    def passes_of(self, commit: str) -> list[dt.datetime]:
        """Return the times at which a commit has passed, if that is still its verdict."""
        newest = self.status_of(commit)
        if newest is None or not newest.has_passed:
            return []
        times = [newest.at]
        with unless_absent():
            statuses = self.repository.get_commit(commit).get_statuses()
            ours = [status for status in statuses if status.context == STATUS_CONTEXT]
            times += [status.created_at for status in ours if status.state == "success"]
        return [at for at in times if at]


def _last_activity(pull: PullRequest) -> dt.datetime:
    return pull.updated_at or pull.created_at
