"""The ways in which people and spreadsheets write dates."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from enum import StrEnum
from functools import cache
from typing import NamedTuple


class DateOrder(StrEnum):
    """An order in which a date's parts may be written. The examples are 17 January 2026."""

    DAY_FIRST = "day-first"  # 17/01/26
    MONTH_FIRST = "month-first"  # 01/17/26
    YEAR_FIRST = "year-first"  # 26/01/17


ORDERS: tuple[str, ...] = tuple(DateOrder)

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# What programs add to a date: T00:00:00Z, 0:00, 12:00:00 AM.
_MIDNIGHT = re.compile(
    r"[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)"
    r" ?(Z|UTC|[+-]\d\d:?\d\d)?$",  # A time zone.
    re.IGNORECASE,
)
# 2026/1/17, 2026.01.17, 2026年1月17日, 26年1月17日.
_YEAR_FIRST = re.compile(
    r"(?P<year>\d{4}|\d\d(?= ?年)) ?[-/._年 ] ?"
    r"(?P<month>\d\d?) ?[-/._月 ] ?"
    r"(?P<day>\d\d?) ?[日.]?",
    re.ASCII,
)
# 20260117.
_EIGHT_DIGITS = re.compile(r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)", re.ASCII)
# 17/1/2026, 1-17-26: the text alone does not say which part is which.
_THREE_NUMBERS = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d?)", re.ASCII)
# 17-jan-26, 17jan2026, saturday, january 17, 2026.
_NAMED_MONTH = re.compile(
    r"(?:[a-z]+day,? )?"
    r"(?:(?P<day_before>\d\d?)[- ]?)?"
    r"(?P<month>[a-z]{3})[a-z]*\.?"
    r"(?(day_before)|[- ](?P<day_after>\d\d?),?)"  # The day, unless it came before the month.
    r"[- ]?(?P<year>\d{4}|\d\d)",
    re.ASCII,
)
# Excel counts days from here. Only the years 2009 to 2064 are taken for its numbers.
_EXCEL_EPOCH = dt.date(1899, 12, 30)
EXCEL_SERIAL = re.compile(r"([45][0-9]{4})([.,]0+)?")


class _Parts(NamedTuple):
    """The numbers in a written date, which need not make a real one."""

    year: int
    month: int
    day: int


def readings(text: str) -> dict[str, dt.date]:
    """Return the date that `text` means under each DateOrder that gives a real date.

    1/2/2026 is 1 February day-first and 2 January month-first. 2026/1/2 and 2-Jan-26 leave no doubt,
    so every order gives the same date. Text that is no date gives an empty dict.
    """
    text = _MIDNIGHT.sub("", text)
    serial = EXCEL_SERIAL.fullmatch(text)
    if serial:
        date = _EXCEL_EPOCH + dt.timedelta(days=int(serial[1]))
        return dict.fromkeys(ORDERS, date)

    dates = {}
    for order, (year, month, day) in _parts_by_order(text).items():
        if year < 100:
            year += 2000
        with suppress(ValueError):  # Such as month 17.
            dates[order] = dt.date(year, month, day)
    return dates


def _parts_by_order(text: str) -> dict[str, _Parts]:
    """Split `text` into year, month and day, under each order that its form allows."""
    match = _YEAR_FIRST.fullmatch(text) or _EIGHT_DIGITS.fullmatch(text)
    if match:
        parts = _Parts(int(match["year"]), int(match["month"]), int(match["day"]))
        return dict.fromkeys(ORDERS, parts)

    match = _THREE_NUMBERS.fullmatch(text)
    if match:
        return _parts_of_three_numbers(*match.groups())

    match = _NAMED_MONTH.fullmatch(text.lower())
    if match and match["month"] in _MONTHS:
        month = _MONTHS.index(match["month"]) + 1
        day = match["day_before"] or match["day_after"]
        parts = _Parts(int(match["year"]), month, int(day))
        return dict.fromkeys(ORDERS, parts)
    return {}


def _parts_of_three_numbers(first: str, second: str, third: str) -> dict[str, _Parts]:
    """Assign three numbers to year, month and day in each possible way. No year has just one digit."""
    parts: dict[str, _Parts] = {}
    if len(third) >= 2:
        parts[DateOrder.DAY_FIRST] = _Parts(year=int(third), month=int(second), day=int(first))
        parts[DateOrder.MONTH_FIRST] = _Parts(year=int(third), month=int(first), day=int(second))
    if len(first) == 2 and len(third) <= 2:
        parts[DateOrder.YEAR_FIRST] = _Parts(year=int(first), month=int(second), day=int(third))
    return parts


@cache
def years_near(listed: tuple[str | None, ...] | None) -> range:
    """Return the years of the `listed` ISO dates, and one more on each side. With none, every year."""
    years = [int(date[:4]) for date in listed or () if date]
    earliest = min(years, default=dt.MINYEAR) - 1
    latest = max(years, default=dt.MAXYEAR) + 1
    return range(earliest, latest + 1)


def possible_orders(texts: Iterable[str], years: range) -> tuple[str, ...]:
    """Return the orders that can read all of a file's dates, or every order if the dates disagree.

    One 1/17/2026 settles that the file is month-first. Where a date falls within `years` under
    some orders, only those count for it.
    """
    orders = set(ORDERS)
    for text in texts:
        dates = readings(text)
        within_years = {order for order, date in dates.items() if date.year in years}
        if within_years:
            orders &= within_years
        elif dates:
            orders &= set(dates)
    if not orders:
        return ORDERS
    return tuple(sorted(orders))
