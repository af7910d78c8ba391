"""A team's branch and pull request on GitHub. Every write here is safe to repeat, and none is forced."""

import base64
import time
from collections.abc import Callable, Collection, Iterator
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
from hubcheck.github.connection import branch_tip, home_of, persistently, wait_until
from hubcheck.github.submit.parcel import Parcel
from hubcheck.texts import Name, Text

# GitHub says that a new fork can take five minutes.
FORK_ATTEMPTS = 100
SECONDS_BETWEEN_FORK_ATTEMPTS = 3.0
# With the pauses between them, these take about 15 seconds.
_LOOKS_AT_A_LAGGING_HEAD = 5
_ORDINARY_FILE = "100644"


@dataclass(frozen=True)
class Branch:
    """A team's branch, as it was when it was read."""

    name: str
    # Its commit, or None if there is no such branch yet.
    commit: str | None
    # Its open pull request, whose head can lag behind the branch.
    pull: PullRequest | None
    # The blob id of each file that it submits and that is not merged. ABSENT is a deletion.
    waiting: dict[str, str]

    @property
    def lags(self) -> bool:
        """Whether a merge now would leave the branch's newest commit behind."""
        return self.pull is not None and self.pull.head.sha != self.commit


class Upstream:
    """The hub's repository, as one user sees it."""

    def __init__(self, client: Github, repository: Repository) -> None:
        self.client = client
        self.repository = repository
        self.commits = Commits(repository)
        self._fork: Repository | None = None

    def read_tip(self) -> str:
        """Return the commit that the default branch is at now."""
        return self.repository.get_git_ref(f"heads/{self.repository.default_branch}").object.sha

    @cached_property
    def user(self) -> str:
        return self.client.get_user().login

    @cached_property
    def _may_push(self) -> bool:
        return bool(self.repository.permissions and self.repository.permissions.push)

    @property
    def _owner_of_branch(self) -> str:
        return self.repository.full_name.partition("/")[0] if self._may_push else self.user

    @property
    def _home(self) -> Repository | None:
        """Where the branch lives: in the hub, or in the user's fork once GitHub has named that."""
        return self.repository if self._may_push else self._fork

    def read_branch(self, name: str, tip: str) -> Branch:
        """Read this user's branch of that name from its ref, and say what it holds beside the hub's `tip`."""
        listed = self.repository.get_pulls(state="all", head=f"{self._owner_of_branch}:{name}")
        pulls = [pull for pull in listed if pull.head.ref == name]
        newest = max(pulls, key=lambda pull: (pull.state == "open", pull.number), default=None)
        home = self._home or (home_of(newest) if newest else None)
        commit = branch_tip(home, name) if home else None
        is_open = newest is not None and newest.state == "open"
        is_done_with = newest is not None and not is_open and newest.head.sha == commit
        if commit is None or is_done_with:
            return Branch(name, commit, None, {})

        # After a squash, the branch still differs from where it left the hub in all that was merged.
        merged = [tip, newest.head.sha] if newest and newest.merged_at else [tip]
        waiting = {}
        for path in self.commits.changes(tip, commit):
            blob_id = self.commits.blob_id(commit, path)
            if all(blob_id != self.commits.blob_id(known, path) for known in merged):
                waiting[path] = blob_id
        return Branch(name, commit, newest if is_open else None, waiting)

    def branch_holding(self, paths: Collection[str], start_of_name: str, tip: str) -> Branch | None:
        """Return the branch, so named, of this user's newest open pull request with one of these files."""
        for pull in self.repository.get_pulls(state="open"):
            if pull.head.label.startswith(f"{self._owner_of_branch}:{start_of_name}"):
                branch = self.read_branch(pull.head.ref, tip)
                if any(path in paths for path in branch.waiting):
                    return branch
        return None

    def conflicts(self, branch: Branch, tip: str) -> bool:
        """Say whether the hub has changed one of a branch's files since the branch left it."""
        start = self.commits.fork_point(tip, branch.commit) if branch.commit else None
        blob_id = self.commits.blob_id
        return bool(start) and any(
            blob_id(start or tip, path) != blob_id(tip, path) for path in branch.waiting
        )

    def push(self, branch: Branch, tip: str, title: str, parcel: Parcel, kept: dict[str, str]) -> bool:
        """Add to the branch, so that it has the hub's files, the `kept` blobs and the parcel.

        Return False if the branch has moved since it was read. It then stays as it is.
        """
        home = self._home
        assert home
        blob_ids = dict(kept)
        for path, content in parcel.items():
            encoded = base64.b64encode(content).decode()
            blob_ids[path] = persistently(partial(home.create_git_blob, encoded, "base64")).sha
        of_hub = self.repository.get_git_commit(tip)

        def commit_with(files: dict[str, str], message: str, parents: list[GitCommit]) -> GitCommit:
            elements = [
                InputGitTreeElement(path, _ORDINARY_FILE, "blob", sha=None if blob_id == ABSENT else blob_id)
                for path, blob_id in files.items()
            ]
            # Without a base tree, every other file would be deleted.
            tree = (
                persistently(partial(home.create_git_tree, elements, of_hub.tree)) if files else of_hub.tree
            )
            return persistently(partial(home.create_git_commit, message, tree, parents))

        parent = self.repository.get_git_commit(branch.commit) if branch.commit else of_hub
        if branch.commit and self.commits.fork_point(tip, branch.commit) != tip:
            # A commit of its own, since "Rebase and merge" drops merge commits and what is new in them.
            parent = commit_with(branch.waiting, "Merge the hub's default branch", [parent, of_hub])
        commit = commit_with(blob_ids, title, [parent])
        return self._with_a_fresh_fork(home, partial(_advance, home, branch, commit.sha))

    def _with_a_fresh_fork(self, home: Repository, advance: Callable[[], bool]) -> bool:
        """Write the ref. A fork that is far behind can answer 404 until it is synced."""
        try:
            try:
                return persistently(advance)
            except GithubException as failure:
                if home is self.repository or failure.status != HTTPStatus.NOT_FOUND:
                    raise
            persistently(partial(home.merge_upstream, home.default_branch))
            return persistently(advance)
        except GithubException as failure:
            if home is self.repository or failure.status >= 500:
                raise
            raise problem("stale-fork", fork=Name(home.full_name), status=failure.status) from None

    def propose(self, branch: str, title: str, body: str) -> None:
        """Open the branch's pull request. The caller reads back whether there is one."""
        head, base = f"{self._owner_of_branch}:{branch}", self.repository.default_branch
        try:
            persistently(partial(self.repository.create_pull, base, head, title=title, body=body))
        except GithubException as failure:
            # Another job has opened it, or an attempt whose answer was lost.
            if failure.status != HTTPStatus.UNPROCESSABLE_ENTITY:
                raise

    def wait_for_pull_request(self, branch: Branch) -> None:
        """Give a pull request whose head lags some time to move on, or to be closed."""
        listed = branch.pull
        assert listed

        def has_moved_on() -> bool:
            pull = self.repository.get_pull(listed.number)
            return pull.state != "open" or pull.head.sha == branch.commit

        wait_until(has_moved_on, _LOOKS_AT_A_LAGGING_HEAD)

    def wait_for_fork(self) -> Iterator[Text]:
        """Make the user's fork if one is needed, and wait while GitHub fills it."""
        if self._home:
            return
        fork = self._fork = persistently(self.repository.create_fork)
        for attempt in range(FORK_ATTEMPTS):
            if _has_commits(fork):
                return
            if attempt == 0:
                yield Text("submit.forking", fork=Name(fork.full_name))
            time.sleep(SECONDS_BETWEEN_FORK_ATTEMPTS)
        raise problem("fork-not-ready", fork=Name(fork.full_name))


def _has_commits(fork: Repository) -> bool:
    try:
        return bool(branch_tip(fork, fork.default_branch))
    except GithubException as failure:
        if failure.status == HTTPStatus.CONFLICT:
            return False
        raise


def _advance(home: Repository, branch: Branch, commit: str) -> bool:
    """Make the branch, or move it forward. Return False if GitHub refuses because someone else has."""
    try:
        if branch.commit is None:
            home.create_git_ref(f"refs/heads/{branch.name}", commit)
        else:
            # Only a ref that has been read knows the address at which it is changed.
            home.get_git_ref(f"heads/{branch.name}").complete().edit(commit)
    except GithubException as failure:
        is_refused = failure.status in (HTTPStatus.UNPROCESSABLE_ENTITY, HTTPStatus.NOT_FOUND)
        if not is_refused or branch_tip(home, branch.name) == branch.commit:
            raise
        return False
    return True
