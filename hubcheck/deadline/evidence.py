"""What the deadline's policy may ask. The answers are plain values, and each is fetched when asked for."""

import datetime as dt
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple, Protocol

from hubcheck.errors import HubcheckError
from hubcheck.files.sources import Entry

# The blob id of a file that is not there.
ABSENT = ""


class Forgotten(HubcheckError):
    """What was asked for can no longer be read, as after a force-push."""


class Push(NamedTuple):
    at: dt.datetime
    commit: str
    # False if the commit is only known to have been there by then.
    is_exact: bool = True


class Happening(StrEnum):
    """What can happen to a pull request besides a push, under GitHub's names."""

    CLOSED = "closed"
    REOPENED = "reopened"
    FORCE_PUSHED = "head_ref_force_pushed"


class PullRequest(Protocol):
    """One pull request. `closed_at` is None while it is open."""

    number: int
    author: str
    head: str
    opened_at: dt.datetime
    closed_at: dt.datetime | None
    merged_at: dt.datetime | None

    @property
    def paths(self) -> list[str]:
        """The files that the head adds, edits or deletes. Raises Forgotten if that is not known."""

    @property
    def runs(self) -> dict[int, Push]:
        """The pushes, by the id of the run that each one started. Cancelled runs count too."""

    @property
    def starting_push(self) -> Push | None:
        """The push to this pull request that started this run, if one did. It costs no list of runs."""

    @property
    def events(self) -> list[tuple[dt.datetime, str]]:
        """When what happened to it, oldest first. `Happening` has those that matter here."""

    def first_commit(self) -> str | None:
        """Return the oldest of its own commits. Raises Forgotten if they cannot be listed."""

    def fork_point(self, commit: str) -> str | None:
        """Return the hub's commit that one of its commits builds on, if that is known."""

    def is_waived(self, commit: str, path: str) -> bool:
        """Say whether a maintainer has excused a commit's version of a file. Raises Forgotten."""


class Evidence(Protocol):
    """The hub's repository, at the time of one run."""

    @property
    def now(self) -> dt.datetime:
        """When this run was first created."""

    @property
    def is_rerun(self) -> bool:
        """Whether this run is being repeated."""

    def pull_requests_since(self, moment: dt.datetime) -> Sequence[PullRequest]:
        """Return those to the default branch in which anything may have happened since then."""

    def blob_id(self, commit: str, path: str) -> str:
        """Return the id of a file's bytes at a commit, or ABSENT. Raises Forgotten."""

    def differences(self, old: str, new: str) -> list[str]:
        """Return the paths at which two commits differ, as far as that is known."""

    def sha256(self, commit: str, path: str) -> str:
        """Return the hash of a file at a commit."""

    def entry(self, commit: str, path: str) -> Entry | None:
        """Return a file at a commit. Raises Forgotten."""

    def is_valid(self, commit: str, path: str) -> bool:
        """Say whether the forecast that a commit has at this path passes the checks of its content."""

    def hub_holds(self, path: str, blob_id: str) -> bool:
        """Say whether the default branch has this version of a file. ABSENT asks whether it has none."""

    def has_passed(self, commit: str) -> bool | None:
        """Return the bot's verdict on a commit, or None if it has none."""

    def passes_of(self, commit: str) -> list[dt.datetime]:
        """Return the times at which a commit has passed, if that is still its verdict."""
