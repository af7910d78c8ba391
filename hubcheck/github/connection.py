"""Connecting to GitHub, and handling the requests that fail."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from typing import TypeVar

from github import Auth, Github, GithubException, GithubRetry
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


def connect(access: Access) -> Repository:
    """Return the repository. Nothing is asked of GitHub yet."""
    return client_for(access).get_repo(access.repository)


def client_for(access: Access) -> Github:
    """Return a client that retries failed reads."""
    auth = None
    if access.token:
        auth = Auth.Token(access.token)
    # By default PyGithub retries writes too, which could post the same comment twice.
    retry = GithubRetry(
        total=RETRIES,
        backoff_factor=BACK_OFF_SECONDS,
        allowed_methods={"GET"},
        status_forcelist=[HTTPStatus.TOO_MANY_REQUESTS, *_SERVER_ERRORS],
        max_rate_limit_wait=90,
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
