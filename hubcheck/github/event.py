"""What GitHub Actions says about this run."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hubcheck.errors import problem
from hubcheck.texts import Name

_LONGEST_WAIVER_REASON = 200


@dataclass(frozen=True)
class Access:
    """Where the repository is, and the token for it."""

    repository: str
    api_url: str
    server_url: str
    token: str = field(repr=False)

    @classmethod
    def read(cls, environment: Mapping[str, str], *, writes: bool) -> Access:
        """Read the repository and token from the environment. Only a run that writes needs a token."""
        required = ["GITHUB_REPOSITORY"]
        if writes:
            required.append("GITHUB_TOKEN")
        for name in required:
            if not environment.get(name):
                raise problem("environment", name=Name(name))
        return cls(
            repository=environment["GITHUB_REPOSITORY"],
            api_url=environment.get("GITHUB_API_URL", "https://api.github.com"),
            server_url=environment.get("GITHUB_SERVER_URL", "https://github.com"),
            token=environment.get("GITHUB_TOKEN", ""),
        )


@dataclass(frozen=True)
class Event:
    """What started this run, and the number of the pull request to check, if it is for one."""

    access: Access
    number: int | None = None
    run_id: int | None = None
    is_rerun: bool = False
    # What happened to the pull request, such as "opened" or "closed".
    action: str = ""
    # The commit that this run was started for, if a push started it.
    pushed: str | None = None
    # The pull request's head commit before that push.
    previous: str | None = None
    # The login of whoever started the run.
    actor: str = ""
    waiver_reason: str = ""

    @classmethod
    def read(cls, environment: Mapping[str, str], number: str | None, *, dry_run: bool) -> Event:
        """Read the event from the environment. Without `number`, check the event's own pull request."""
        access = Access.read(environment, writes=not dry_run)
        event_name = environment.get("GITHUB_EVENT_NAME")

        # Outside Actions there is no event, and a number is enough.
        payload: dict[str, Any] = {}
        if event_name or number is None:
            payload = _read_payload(environment)
        pull = payload.get("pull_request") or {}
        sender = payload.get("sender") or {}
        # What a maintainer typed to start the workflow by hand.
        inputs: dict[str, Any] = {}
        if event_name == "workflow_dispatch":
            inputs = payload.get("inputs") or {}

        number_in_payload = pull.get("number") or inputs.get("pr") or ""
        event_number = str(number_in_payload).strip()
        if number is None:
            number = event_number

        event = cls(
            access=access,
            number=_parse_number(number),
            run_id=_read_run_id(environment),
            is_rerun=environment.get("GITHUB_RUN_ATTEMPT", "1") != "1",
            actor=sender.get("login") or environment.get("GITHUB_ACTOR", ""),
        )
        if number != event_number:
            # The event's push and waiver belong to another pull request.
            return event
        head = pull.get("head", {})
        return replace(
            event,
            action=payload.get("action", ""),
            pushed=head.get("sha"),
            previous=payload.get("before"),
            waiver_reason=_read_waiver_reason(inputs),
        )


def _parse_number(text: str) -> int:
    """Return the number of a pull request that is written as `7` or `#7`."""
    # An input of type `number` can arrive as 7.0.
    match = re.fullmatch(r"#?(?P<number>[0-9]{1,9})(\.0+)?", text)
    if not match:
        raise problem("number", found=text)
    return int(match["number"])


def _read_run_id(environment: Mapping[str, str]) -> int | None:
    """Return this run's id, or None outside Actions."""
    text = environment.get("GITHUB_RUN_ID", "")
    if not text.isdecimal():
        return None
    return int(text)


def _read_waiver_reason(inputs: Mapping[str, Any]) -> str:
    """Return the reason for a waiver as one short line. It is empty if no waiver is asked for."""
    reason = str(inputs.get("waive_deadline") or "")
    one_line = " ".join(reason.split())
    return one_line[:_LONGEST_WAIVER_REASON]


def _read_payload(environment: Mapping[str, str]) -> dict[str, Any]:
    """Read the JSON file in which GitHub describes the event."""
    try:
        path = Path(environment["GITHUB_EVENT_PATH"])
        payload = json.loads(path.read_bytes())
        return dict(payload)
    except (KeyError, OSError, ValueError, TypeError):
        raise problem("environment", name=Name("GITHUB_EVENT_PATH")) from None
