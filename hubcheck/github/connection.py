"""Talking to GitHub: what is retried, and what an outage is."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from github import Auth, Github, GithubException, GithubRetry
from github.Repository import Repository
from requests import RequestException

from hubcheck.errors import problem
from hubcheck.github.event import Access
from hubcheck.texts import Name

Result = TypeVar("Result")
FAILURES = (GithubException, RequestException)
RETRIES = 3
BACK_OFF_SECONDS = 0.5


def connect(access: Access) -> Repository:
    # By default PyGithub repeats writes too, and a comment that got through would then stand twice.
    retry = GithubRetry(
        total=RETRIES,
        backoff_factor=BACK_OFF_SECONDS,
        allowed_methods={"GET"},
        status_forcelist=[429, *range(500, 600)],
        max_rate_limit_wait=90,
    )
    client = Github(
        auth=Auth.Token(access.token) if access.token else None,
        base_url=access.api_url.rstrip("/"),
        per_page=100,
        retry=retry,
        seconds_between_requests=None,
        seconds_between_writes=None,
        lazy=True,
    )
    return client.get_repo(access.repository)


def persistently(write: Callable[[], Result]) -> Result:
    """For a write that is safe to repeat."""
    for attempt in range(RETRIES):
        try:
            return write()
        except FAILURES as failure:
            if isinstance(failure, GithubException) and failure.status < 500:
                raise
            time.sleep(BACK_OFF_SECONDS * 2**attempt)
    return write()


def describe(failure: Exception) -> Name:
    if isinstance(failure, GithubException):
        reason = failure.data.get("message", "") if isinstance(failure.data, dict) else ""
        return Name(f"HTTP {failure.status} {reason}".strip())
    return Name(type(failure).__name__)


@contextmanager
def unless_absent() -> Iterator[None]:
    """Skips the rest of its block where GitHub does not have what is asked for."""
    try:
        yield
    except GithubException as failure:
        if failure.status not in (404, 422):
            raise


@contextmanager
def outage_is_no_verdict() -> Iterator[None]:
    try:
        yield
    except FAILURES as failure:
        raise problem("github", detail=describe(failure)) from failure
