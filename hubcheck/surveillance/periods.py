"""The hub's date for a week such as 2025-W53, for a month such as 2022-01, and for the period of a day."""

import datetime as dt
import re
from calendar import monthrange
from typing import NamedTuple

from hubcheck.hub.cells import as_date
from hubcheck.hub.end_dates import months_later
from hubcheck.hub.hub import Hub
from hubcheck.hub.settings import WeekNumbers

WEEK_NUMBER = re.compile(r"(?P<year>[12]\d{3})-?W(?P<week>\d\d?)", re.ASCII | re.IGNORECASE)
MONTH = re.compile(r"(?P<year>[12]\d{3})[-/](?P<month>\d\d?)", re.ASCII)
_SATURDAY, _SUNDAY = 5, 6


class Period(NamedTuple):
    """A week or a month, by the date that the hub gives to it."""

    date: dt.date
    day_count: int


def _listed_dates(hub: Hub) -> list[dt.date]:
    """Return the hub's end dates, or its rounds where it has none."""
    rules = hub.row_rules()
    listed = rules.round.allowed(rules.roles.end_date or rules.roles.round or "")
    return [day for day in map(as_date, listed) if day]


def step_days_of(hub: Hub) -> int:
    """Return the days between two figures of a series. For months that is only about right."""
    return hub.row_rules().round.model_tasks[0].step_days


def week_ends(hub: Hub) -> set[int]:
    """Return the weekdays on which the hub's weeks end."""
    return {day.weekday() for day in _listed_dates(hub)}


def date_of_month(hub: Hub, text: str) -> dt.date | None:
    """Return the hub's date for a month, or None if its dates are not one day of each month."""
    match, listed = MONTH.fullmatch(text.strip()), _listed_dates(hub)
    if not match or not 1 <= int(match["month"]) <= 12 or not listed:
        return None
    first_day = dt.date(int(match["year"]), int(match["month"]), 1)
    if all((day + dt.timedelta(1)).day == 1 for day in listed):
        return months_later(first_day, 0, 31)
    return months_later(first_day, 0, listed[0].day) if len({day.day for day in listed}) == 1 else None


def period_of(hub: Hub, day: dt.date) -> Period | None:
    """Return the week or month that a day is in, or None if the hub does not forecast such periods."""
    task = hub.row_rules().round.model_tasks[0]
    if task.step_months == 1:
        date = date_of_month(hub, f"{day:%Y-%m}")
        return Period(date, monthrange(day.year, day.month)[1]) if date else None
    weekdays = week_ends(hub)
    if task.step_days != 7 or len(weekdays) != 1:
        return None
    return Period(day + dt.timedelta((weekdays.pop() - day.weekday()) % 7), 7)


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
