"""What GitHub Actions says about this run."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hubcheck.errors import problem
from hubcheck.texts import Name


@dataclass(frozen=True)
class Access:
    repository: str
    api_url: str
    server_url: str
    token: str = field(repr=False)

    @classmethod
    def read(cls, environment: Mapping[str, str], *, writes: bool) -> Access:
        for name in ("GITHUB_REPOSITORY", *["GITHUB_TOKEN"] * writes):
            if not environment.get(name):
                raise problem("environment", name=Name(name))
        return cls(
            environment["GITHUB_REPOSITORY"],
            environment.get("GITHUB_API_URL", "https://api.github.com"),
            environment.get("GITHUB_SERVER_URL", "https://github.com"),
            environment.get("GITHUB_TOKEN", ""),
        )


@dataclass(frozen=True)
class Event:
    access: Access
    number: int
    run_id: int | None = None
    is_rerun: bool = False
    # The commit that this run was started for, if a push started it.
    pushed: str | None = None
    previous: str | None = None
    actor: str = ""
    waiver_reason: str = ""

    @classmethod
    def read(cls, environment: Mapping[str, str], number: str | None, *, dry_run: bool) -> Event:
        access = Access.read(environment, writes=not dry_run)
        kind = environment.get("GITHUB_EVENT_NAME")
        payload = _payload(environment) if kind or number is None else {}
        inputs = (kind == "workflow_dispatch" and payload.get("inputs")) or {}
        pull = payload.get("pull_request") or {}
        own_number = str(pull.get("number") or inputs.get("pr") or "").strip()
        chosen = own_number if number is None else number
        if not re.fullmatch(r"#?[0-9]{1,9}", chosen):
            raise problem("number", found=chosen)
        is_own, run_id = chosen == own_number, environment.get("GITHUB_RUN_ID", "")
        return cls(
            access=access,
            number=int(chosen.lstrip("#")),
            run_id=int(run_id) if run_id.isdecimal() else None,
            is_rerun=environment.get("GITHUB_RUN_ATTEMPT", "1") != "1",
            pushed=pull.get("head", {}).get("sha") if is_own else None,
            previous=payload.get("before") if is_own else None,
            actor=(payload.get("sender") or {}).get("login") or environment.get("GITHUB_ACTOR", ""),
            waiver_reason=" ".join(str(inputs.get("waive_deadline") or "").split())[:200] if is_own else "",
        )


def _payload(environment: Mapping[str, str]) -> dict[str, Any]:
    try:
        return dict(json.loads(Path(environment["GITHUB_EVENT_PATH"]).read_bytes()))
    except (KeyError, OSError, ValueError, TypeError):
        raise problem("environment", name=Name("GITHUB_EVENT_PATH")) from None
