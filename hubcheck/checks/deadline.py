"""Whether a change to a forecast came while its round was open."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from hubcheck.findings import Finding, error, note
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.texts import Name, Text

Action = Literal["add", "change", "delete"]


@dataclass(frozen=True)
class Change:
    """A forecast that is added, changed or deleted. A renamed one is deleted and added."""

    path: str
    name: ForecastName
    window: Window
    action: Action


# Says when a change was submitted, and whether that will do.
Clock = Callable[[Change], list[Finding]]


def facts(hub: Hub, change: Change) -> dict[str, Any]:
    """What every text on a deadline can use."""
    window = change.window
    return {
        "round": window.round_id,
        "opens": window.opens,
        "closes": window.closes,
        "zone": Name(hub.admin.timezone),
    }


def stopped_clock(hub: Hub, submitted: dt.datetime) -> Clock:
    return lambda change: [judge(hub, change, submitted)]


def met(hub: Hub, change: Change, submitted: dt.datetime) -> Finding:
    return note("deadline.met", at=hub.calendar.local(submitted), **facts(hub, change))


def judge(hub: Hub, change: Change, submitted: dt.datetime, late_key: str = "", **values: Any) -> Finding:
    at = hub.calendar.local(submitted)
    if change.window.is_open(at):
        return met(hub, change, at)
    late_key = (
        late_key
        or {"add": "deadline", "change": "deadline.change", "delete": "deadline.delete"}[change.action]
    )
    key = late_key if change.window.is_late(at) else "deadline.early"
    return error(key, at=at, current=current_round(hub, at), **facts(hub, change), **values)


def inform(hub: Hub, change: Change) -> Finding:
    """Without a time of submission, the deadline is only a note."""
    now = hub.calendar.now()
    if change.window.is_open(now):
        return note("deadline.open", **facts(hub, change))
    key = "deadline.closed" if change.window.is_late(now) else "deadline.coming"
    return note(key, current=current_round(hub, now), **facts(hub, change))


def current_round(hub: Hub, moment: dt.datetime) -> Text:
    window = hub.calendar.current(moment)
    if window is None:
        return Text("round.none")
    key = "round.open" if window.is_open(moment) else "round.next"
    return Text(key, round=window.round_id, opens=window.opens, closes=window.closes)
