"""Connecting to GitHub, and handling the requests that fail."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from typing import TypeVar

from github import Auth, Github, GithubException, GithubRetry
from github.PullRequest import PullRequest
from github.Repository import Repository
from requests import RequestException

from hubcheck.deadline.evidence import Forgotten
from hubcheck.errors import problem
from hubcheck.github.event import Access
from hubcheck.texts import Name, Text

Result = TypeVar("Result")
FAILURES = (GithubException, RequestException)
PAGE_SIZE = 100
RETRIES = 3
BACK_OFF_SECONDS = 0.5
_SERVER_ERRORS = range(500, 600)
_LONGEST_WAIT_SECONDS = 90


class _Retry(GithubRetry):
    """Also repeats a write that GitHub turned away with `Retry-After`, since that was not carried out."""

    def is_retry(self, method: str, status_code: int, has_retry_after: bool = False) -> bool:
        is_throttled = status_code in (HTTPStatus.FORBIDDEN, HTTPStatus.TOO_MANY_REQUESTS)
        return (is_throttled and has_retry_after) or super().is_retry(method, status_code, has_retry_after)

    def parse_retry_after(self, retry_after: str) -> float:
        return min(super().parse_retry_after(retry_after), _LONGEST_WAIT_SECONDS)


def connect(access: Access) -> Repository:
    """Return the repository. Nothing is asked of GitHub yet."""
    return client_for(access).get_repo(access.repository)


def client_for(access: Access) -> Github:
    """Return a client that retries failed reads, and whatever GitHub asks it to send later."""
    auth = None
    if access.token:
        auth = Auth.Token(access.token)
    # By default PyGithub retries writes too, which could post the same comment twice.
    retry = _Retry(
        total=RETRIES,
        backoff_factor=BACK_OFF_SECONDS,
        allowed_methods={"GET"},
        status_forcelist=[HTTPStatus.TOO_MANY_REQUESTS, *_SERVER_ERRORS],
        max_rate_limit_wait=_LONGEST_WAIT_SECONDS,
    )
    return Github(
        auth=auth,
        base_url=access.api_url.rstrip("/"),
        per_page=PAGE_SIZE,
        retry=retry,
        seconds_between_requests=None,
        seconds_between_writes=None,
        lazy=True,
    )


def persistently(write: Callable[[], Result]) -> Result:
    """Call `write`, and retry after a server or network error. The write must be safe to repeat."""
    for attempt in range(RETRIES):
        try:
            return write()
        except FAILURES as failure:
            was_refused = isinstance(failure, GithubException) and failure.status < 500
            if was_refused:
                raise
            back_off(attempt)
    return write()  # If this last attempt fails, the caller gets the failure.


def back_off(attempt: int) -> None:
    """Wait before the next attempt, and longer after each."""
    time.sleep(BACK_OFF_SECONDS * 2**attempt)


def wait_until(is_ready: Callable[[], bool], attempts: int) -> bool:
    """Ask, with longer and longer pauses, until GitHub has caught up. Return whether it has."""
    for attempt in range(attempts):
        if is_ready():
            return True
        back_off(attempt)
    return is_ready()


def branch_tip(repository: Repository, branch: str) -> str | None:
    """Return the commit that a branch is at, or None if there is no such branch."""
    with unless_absent():
        return repository.get_git_ref(f"heads/{branch}").object.sha
    return None


def home_of(pull: PullRequest) -> Repository | None:
    """Return the repository that a pull request's branch is in, or None if that has been deleted."""
    home = pull.head.repo
    return Repository(pull.requester, url=f"/repos/{home.full_name}", completed=False) if home else None


def describe(failure: Exception) -> Name:
    """Name a failure in a few words, such as `HTTP 404 Not Found` or `ConnectionError`."""
    if not isinstance(failure, GithubException):
        return Name(type(failure).__name__)
    reason = ""
    if isinstance(failure.data, dict):
        reason = failure.data.get("message", "")
    description = f"HTTP {failure.status} {reason}"
    return Name(description.strip())


@contextmanager
def absence_is_forgetting() -> Iterator[None]:
    """Raise Forgotten if GitHub does not have what is asked for."""
    try:
        yield
    except GithubException as failure:
        if failure.status not in (HTTPStatus.NOT_FOUND, HTTPStatus.UNPROCESSABLE_ENTITY):
            raise
        raise Forgotten(Text("problem.github", detail=describe(failure))) from failure


@contextmanager
def unless_absent() -> Iterator[None]:
    """Skip the rest of the `with` block if GitHub does not have what is asked for."""
    with suppress(Forgotten), absence_is_forgetting():
        yield


@contextmanager
def outage_is_no_verdict() -> Iterator[None]:
    """Turn a failed request into a `HubcheckError`, so that the submission is not blamed for it."""
    try:
        yield
    except FAILURES as failure:
        raise problem("github", detail=describe(failure)) from failure
