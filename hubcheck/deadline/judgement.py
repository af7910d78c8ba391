"""Whether a change to a forecast came while its round was open.

Only the caller knows when a change was submitted, so it gives the checker a `Clock`.
"""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from hubcheck.findings import Finding, error, note, warning
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.texts import Name, Text


class Action(Enum):
    """What a change does to a forecast. Each value is the key of the text for doing so too late."""

    ADD = "deadline"
    EDIT = "deadline.change"
    DELETE = "deadline.delete"


@dataclass(frozen=True)
class Change:
    """A forecast that is added, edited or deleted. A renamed one is deleted and added."""

    path: str
    name: ForecastName
    window: Window
    action: Action


class Punctuality(Enum):
    ON_TIME = auto()
    # Too late, or too early.
    OUTSIDE_WINDOW = auto()
    # The evidence does not tell, so a maintainer must.
    UNCERTAIN = auto()
    # On time, but a version of unknown time has been merged since. A maintainer must choose.
    OVERTAKEN = auto()
    # On time, but the version in another pull request counts.
    SUPERSEDED = auto()
    WAIVED = auto()
    EXEMPT = auto()
    # Nobody said when the change was submitted.
    NOT_JUDGED = auto()
    # The same, and it could not be submitted now.
    ROUND_NOT_OPEN = auto()


class Judgement(NamedTuple):
    """The judgement on when a change came, and the findings that tell of it."""

    punctuality: Punctuality
    findings: list[Finding]


Clock = Callable[[Change], Judgement]


def stopped_clock(hub: Hub, submitted_at: dt.datetime) -> Clock:
    """Return a clock by which every change was submitted at one instant."""
    return lambda change: judge_by_time(hub, change, submitted_at)


def informing_clock(hub: Hub) -> Clock:
    """Return a clock that judges nothing, and only notes when each round closes."""
    return lambda change: _as_of_now(hub, change, note)


def warning_clock(hub: Hub) -> Clock:
    """Return a clock that warns of each change that a pull request could not make now."""
    return lambda change: _as_of_now(hub, change, warning)


def _as_of_now(hub: Hub, change: Change, if_not_open: Callable[..., Finding]) -> Judgement:
    now = hub.calendar.now()
    facts = window_facts(hub, change)
    if change.window.is_open(now):
        return Judgement(Punctuality.NOT_JUDGED, [note("deadline.open", **facts)])
    key = "deadline.closed" if change.window.is_late(now) else "deadline.coming"
    return Judgement(Punctuality.ROUND_NOT_OPEN, [if_not_open(key, current=current_round(hub, now), **facts)])


def no_clock(_: Change) -> Judgement:
    """Say nothing of the deadline, as for files that are merged already."""
    return Judgement(Punctuality.NOT_JUDGED, [])


def exemption(hub: Hub, change: Change, *, is_pull_request: bool) -> Judgement | None:
    """Return the judgement on a model that may be added at any time, or None for any other."""
    model = change.name.model
    if not any(fnmatchcase(model, pattern) for pattern in hub.settings.deadline.exempt):
        return None
    findings = [note("deadline.exempt", model=Name(model))]
    if is_pull_request:
        findings.append(note("review.exempt"))
    return Judgement(Punctuality.EXEMPT, findings)


def judge_by_time(hub: Hub, change: Change, submitted_at: dt.datetime) -> Judgement:
    """Judge a change by when it was submitted."""
    at = hub.calendar.local(submitted_at)
    if change.window.is_open(at):
        return Judgement(Punctuality.ON_TIME, [note("deadline.met", at=at, **window_facts(hub, change))])
    if change.window.is_late(at):
        return outside_window(hub, change, at, change.action.value)
    return outside_window(hub, change, at, "deadline.early")


def outside_window(hub: Hub, change: Change, submitted_at: dt.datetime, key: str, **values: Any) -> Judgement:
    at = hub.calendar.local(submitted_at)
    finding = error(key, at=at, current=current_round(hub, at), **window_facts(hub, change), **values)
    return Judgement(Punctuality.OUTSIDE_WINDOW, [finding])


def window_facts(hub: Hub, change: Change) -> dict[str, Any]:
    """Return what every text on a deadline can use."""
    window = change.window
    zone = Name(hub.admin.timezone)
    return {"round": window.round_id, "opens": window.opens, "closes": window.closes, "zone": zone}


def current_round(hub: Hub, moment: dt.datetime) -> Text:
    """Say which round is open at a moment, or else which comes next."""
    window = hub.calendar.current(moment)
    if window is None:
        return Text("round.none")
    if window.is_open(moment):
        return Text("round.open", round=window.round_id, closes=window.closes)
    return Text("round.next", round=window.round_id, opens=window.opens, closes=window.closes)
