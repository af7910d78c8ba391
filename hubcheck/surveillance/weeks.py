"""Week numbers such as 2025-W53, as the days on which those weeks end."""

import datetime as dt
import re

from hubcheck.hub.cells import as_date
from hubcheck.hub.hub import Hub
from hubcheck.hub.settings import WeekNumbers

WEEK_NUMBER = re.compile(r"(?P<year>[12]\d{3})-?W(?P<week>\d\d?)", re.ASCII | re.IGNORECASE)
_SATURDAY, _SUNDAY = 5, 6


def week_ends(hub: Hub) -> set[int]:
    """Return the weekdays of the hub's end dates, or of its rounds where it has none."""
    rules = hub.row_rules()
    listed = rules.round.allowed(rules.roles.end_date or rules.roles.round or "")
    return {day.weekday() for day in map(as_date, listed) if day}


def usual_week_numbers(hub: Hub) -> WeekNumbers | None:
    """Return the numbering whose weeks end on the same day as the hub's, if there is one."""
    weekdays = week_ends(hub)
    if weekdays == {_SATURDAY}:
        return WeekNumbers.MMWR
    return WeekNumbers.ISO if weekdays == {_SUNDAY} else None


def last_day_of_week(text: str, numbering: WeekNumbers) -> dt.date | None:
    """Return the last day of a numbered week, or None if its year has no such week.

    Week 1 is the one that holds 4 January. ISO weeks end on Sunday, and MMWR weeks on Saturday.
    """
    match = WEEK_NUMBER.fullmatch(text.strip())
    if not match or int(match["week"]) < 1:
        return None
    year = int(match["year"])
    last_weekday = _SUNDAY if numbering is WeekNumbers.ISO else _SATURDAY
    last_day = _end_of_week_1(year, last_weekday) + dt.timedelta(weeks=int(match["week"]) - 1)
    return last_day if last_day < _end_of_week_1(year + 1, last_weekday) else None


def _end_of_week_1(year: int, last_weekday: int) -> dt.date:
    fourth = dt.date(year, 1, 4)
    return fourth + dt.timedelta((last_weekday - fourth.weekday()) % 7)
