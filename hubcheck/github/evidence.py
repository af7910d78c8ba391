"""Fetching what `deadline/evidence.py` asks for. Its protocols say what each answer means.

The evidence of a push is a `pull_request_target` run of our own workflow. GitHub sets its `created_at`, and
its name comes from the default branch. A fork can forge the name of any other event's run.
"""

import datetime as dt
import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from github.PullRequest import PullRequest

from hubcheck.checking.checker import content_errors
from hubcheck.deadline.evidence import Forgotten, Push
from hubcheck.deadline.pushes import USUAL_DELAY_OF_A_RUN
from hubcheck.files.sources import Entry
from hubcheck.github.comment import BotComment, version_key
from hubcheck.github.commits import Commits
from hubcheck.github.connection import absence_is_forgetting, branch_tip, home_of, unless_absent
from hubcheck.github.remote import Remote
from hubcheck.hub.hub import Hub
from hubcheck.texts import Text


class Pull:
    """A pull request on GitHub. `file_count` is not known for one that comes from a list."""

    def __init__(self, remote: Remote, api: PullRequest, file_count: int | None = None) -> None:
        self.remote = remote
        self.api = api
        self.file_count = file_count
        self.number = api.number
        # GitHub can list a deleted account as nobody.
        self.author = api.user.login.lower() if api.user else "ghost"
        self.head = api.head.sha
        self.opened_at = api.created_at
        self.is_open = api.state == "open"
        self.closed_at = None if self.is_open else api.closed_at
        self.merged_at = None if self.is_open else api.merged_at

    @classmethod
    def fetch(cls, remote: Remote, number: int) -> "Pull":
        api = remote.repository.get_pull(number)
        return cls(remote, api, api.changed_files)

    @cached_property
    def paths(self) -> list[str]:
        with absence_is_forgetting():
            return _listed_paths(self.api, self.remote.commits, self.file_count)

    @cached_property
    def runs(self) -> dict[int, Push]:
        runs = self.remote.pushes_to(self.number, self.opened_at - USUAL_DELAY_OF_A_RUN)
        if self.starting_push and self.remote.event.run_id:
            runs[self.remote.event.run_id] = self.starting_push
        return runs

    @property
    def starting_push(self) -> Push | None:
        event = self.remote.event
        if not event.run_id or event.number != self.number or event.pushed != self.head:
            return None
        # A run can be created minutes after its pull request.
        at = self.opened_at if event.action == "opened" else self.remote.run_created_at
        return Push(at, self.head)

    @cached_property
    def events(self) -> list[tuple[dt.datetime, str]]:
        with unless_absent():
            events = [(event.created_at, event.event) for event in self.api.get_issue_events()]
            return sorted(events, key=lambda event: event[0])
        return []

    def first_commit(self) -> str | None:
        with absence_is_forgetting():
            return next((commit.sha for commit in self.api.get_commits()), None)

    def fork_point(self, commit: str) -> str | None:
        return self.remote.commits.fork_point(self.api.base.sha, commit)

    @cached_property
    def _waived_versions(self) -> set[str]:
        waivers = BotComment(self.remote.repository.get_issue(self.number)).waivers()
        return {key for waiver in waivers for key in waiver.versions}

    def is_waived(self, commit: str, path: str) -> bool:
        if not self._waived_versions:
            return False
        with absence_is_forgetting():
            return version_key(path, self.remote.commits.blob_id(commit, path)) in self._waived_versions

    def head_has_moved(self) -> bool:
        return self.remote.repository.get_pull(self.number).head.sha != self.head

    def branch_tip(self) -> str | None:
        """Return the commit that its branch is at now, if GitHub tells. The head can lag behind that."""
        home = home_of(self.api)
        return branch_tip(home, self.api.head.ref) if home else None

    def conflicts(self) -> bool:
        """Say whether GitHub has found that it cannot be merged. The first request starts GitHub's test."""
        mergeable = self.api.mergeable
        if mergeable is None and self.is_open:
            mergeable = self.remote.repository.get_pull(self.number).mergeable
        return self.is_open and mergeable is False


@dataclass(frozen=True)
class GitHubEvidence:
    """A hub's repository on GitHub."""

    hub: Hub
    remote: Remote
    # Says whether the default branch has a version of a file.
    holds: Callable[[str, str], bool]
    _pulls: dict[int, Pull] = field(default_factory=dict)
    _validity: dict[tuple[str, str], bool] = field(default_factory=dict)

    @property
    def now(self) -> dt.datetime:
        return self.remote.run_created_at

    @property
    def is_rerun(self) -> bool:
        return self.remote.event.is_rerun

    def pull_requests_since(self, moment: dt.datetime) -> list[Pull]:
        active = self.remote.pulls_active_since(moment)
        to_the_hub = [api for api in active if api.base.ref == api.base.repo.default_branch]
        return [self._pulls.setdefault(api.number, Pull(self.remote, api)) for api in to_the_hub]

    def blob_id(self, commit: str, path: str) -> str:
        with absence_is_forgetting():
            return self.remote.commits.blob_id(commit, path)

    def differences(self, old: str, new: str) -> list[str]:
        with unless_absent():
            return self.remote.commits.differences(old, new) or []
        return []

    def sha256(self, commit: str, path: str) -> str:
        entry = self.remote.commits.entry(commit, path)
        assert entry
        return hashlib.sha256(entry.read()).hexdigest()

    def entry(self, commit: str, path: str) -> Entry | None:
        with absence_is_forgetting():
            return self.remote.commits.entry(commit, path)

    def is_valid(self, commit: str, path: str) -> bool:
        key = (path, self.blob_id(commit, path))
        if key not in self._validity:
            entry, name = self.remote.commits.entry(commit, path), self.hub.paths.parse(path)
            assert entry
            assert name
            is_readable = entry.is_file and name.suffix in self.hub.formats(name.round_id)
            with absence_is_forgetting():
                self._validity[key] = is_readable and not content_errors(self.hub, entry, name)
        return self._validity[key]

    def hub_holds(self, path: str, blob_id: str) -> bool:
        return self.holds(path, blob_id)

    def has_passed(self, commit: str) -> bool | None:
        status = self.remote.status_of(commit)
        return status.has_passed if status else None

    def passes_of(self, commit: str) -> list[dt.datetime]:
        return self.remote.passes_of(commit)


def _listed_paths(pull: PullRequest, commits: Commits, file_count: int | None) -> list[str]:
    """Return the paths that a pull request adds, edits or deletes. A renamed file gives both of its own."""
    # For a large diff GitHub answers 422, or lists too little or nothing.
    with unless_absent():
        files = list(pull.get_files())
        if files and len(files) >= (file_count or 0):
            renamed_from = {file.previous_filename for file in files if file.status == "renamed"}
            return sorted({file.filename for file in files} | renamed_from)

    start = commits.fork_point(pull.base.sha, pull.head.sha) or _newest_commit_taken_from_the_hub(pull)
    paths = commits.differences(start, pull.head.sha) if start else None
    if paths is None or (file_count and not paths):
        raise Forgotten(Text("problem.github", detail=Text("bot.incomplete")))
    return paths


def _newest_commit_taken_from_the_hub(pull: PullRequest) -> str | None:
    own_commits = list(pull.get_commits())
    own_ids = {commit.sha for commit in own_commits}
    if pull.head.sha not in own_ids:  # The list ends at 250.
        return None
    parents = [parent.sha for commit in own_commits for parent in commit.parents]
    return next((parent for parent in reversed(parents) if parent not in own_ids), None)
