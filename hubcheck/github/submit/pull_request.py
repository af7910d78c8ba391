"""A team's branch and pull request on GitHub. Every write here is safe to repeat."""

import base64
import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from http import HTTPStatus

from github import Github, GithubException, InputGitTreeElement
from github.GitCommit import GitCommit
from github.PullRequest import PullRequest
from github.Repository import Repository

from hubcheck.deadline.evidence import ABSENT
from hubcheck.errors import problem
from hubcheck.github.commits import Commits
from hubcheck.github.connection import persistently
from hubcheck.github.submit.parcel import Parcel
from hubcheck.texts import Name, Text

# GitHub says that a new fork can take five minutes.
FORK_ATTEMPTS = 100
SECONDS_BETWEEN_FORK_ATTEMPTS = 3.0
_ORDINARY_FILE = "100644"


@dataclass(frozen=True)
class Upstream:
    """The hub's repository, as one user sees it."""

    client: Github
    repository: Repository

    @cached_property
    def commits(self) -> Commits:
        return Commits(self.repository)

    @cached_property
    def tip(self) -> str:
        """The newest commit of the default branch."""
        return self.repository.get_git_ref(f"heads/{self.repository.default_branch}").object.sha

    @cached_property
    def _may_push(self) -> bool:
        return bool(self.repository.permissions and self.repository.permissions.push)

    @cached_property
    def _owner_of_branch(self) -> str:
        return self.repository.full_name.partition("/")[0] if self._may_push else self.client.get_user().login

    def open_pull_request(self, branch: str) -> PullRequest | None:
        """Return the open pull request from this user's branch of that name."""
        pulls = self.repository.get_pulls(state="open", head=f"{self._owner_of_branch}:{branch}")
        return next((pull for pull in pulls if pull.head.ref == branch), None)

    def pull_request_holding(self, paths: Collection[str], branch_start: str) -> PullRequest | None:
        """Return this user's newest open pull request with one of these files, from a branch so named."""
        for pull in self.repository.get_pulls(state="open"):
            is_own = pull.head.label.startswith(f"{self._owner_of_branch}:{branch_start}")
            if is_own and any(path in paths for path in self.files_of(pull)):
                return pull
        return None

    def files_of(self, pull: PullRequest) -> dict[str, str]:
        """Return the blob id of each file that a pull request adds or changes, and that is not merged."""
        blob_ids = {
            file.filename: self.commits.blob_id(pull.head.sha, file.filename) for file in pull.get_files()
        }
        return {
            path: blob_id
            for path, blob_id in blob_ids.items()
            if blob_id not in (ABSENT, self.commits.blob_id(self.tip, path))
        }

    def push(self, branch: str, title: str, parcel: Parcel, kept: dict[str, str]) -> None:
        """Point the branch at one commit on top of the hub's, with the parcel and the `kept` blobs."""
        home = self._home
        blob_ids = dict(kept)
        for path, content in parcel.items():
            encoded = base64.b64encode(content).decode()
            blob_ids[path] = persistently(partial(home.create_git_blob, encoded, "base64")).sha
        elements = [
            InputGitTreeElement(path, _ORDINARY_FILE, "blob", sha=sha) for path, sha in blob_ids.items()
        ]

        parent = self.repository.get_git_commit(self.tip)
        # Without a base tree, every other file would be deleted.
        tree = persistently(partial(home.create_git_tree, elements, parent.tree))
        commit = persistently(partial(home.create_git_commit, title, tree, [parent]))
        try:
            persistently(partial(_point_branch, home, branch, commit))
        except GithubException as failure:
            if home is self.repository or failure.status >= 500:
                raise
            raise problem("stale-fork", fork=Name(home.full_name), status=failure.status) from None

    def propose(self, branch: str, title: str, body: str) -> PullRequest:
        """Open the branch's pull request, unless an attempt whose answer was lost has done so."""

        def find_or_open() -> PullRequest:
            head = f"{self._owner_of_branch}:{branch}"
            base = self.repository.default_branch
            return self.open_pull_request(branch) or self.repository.create_pull(
                base, head, title=title, body=body
            )

        return persistently(find_or_open)

    @cached_property
    def _home(self) -> Repository:
        """Where the branch lives: in the hub, or in the user's fork, whatever its name."""
        return self.repository if self._may_push else persistently(self.repository.create_fork)

    def wait_for_fork(self) -> Iterator[Text]:
        """Make the user's fork if one is needed, and wait while GitHub fills it."""
        for attempt in range(FORK_ATTEMPTS):
            if self._may_push or _has_commits(self._home):
                return
            if attempt == 0:
                yield Text("submit.forking", fork=Name(self._home.full_name))
            time.sleep(SECONDS_BETWEEN_FORK_ATTEMPTS)
        raise problem("fork-not-ready", fork=Name(self._home.full_name))


def _has_commits(fork: Repository) -> bool:
    try:
        return bool(fork.get_git_ref(f"heads/{fork.default_branch}").object.sha)
    except GithubException as failure:
        if failure.status in (HTTPStatus.NOT_FOUND, HTTPStatus.CONFLICT):
            return False
        raise


def _point_branch(home: Repository, branch: str, commit: GitCommit) -> None:
    """Make the branch, or move it straight to the commit. A reset would close its pull request."""
    try:
        home.create_git_ref(f"refs/heads/{branch}", commit.sha)
    except GithubException as failure:
        if failure.status != HTTPStatus.UNPROCESSABLE_ENTITY:
            raise
        # Only a ref that has been read knows the address at which it is changed.
        home.get_git_ref(f"heads/{branch}").complete().edit(commit.sha, force=True)
