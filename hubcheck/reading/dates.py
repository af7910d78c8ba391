"""The ways in which people and spreadsheets write dates."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

ORDERS = ("day-first", "month-first", "year-first")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM) ?(Z|UTC|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_YEAR_FIRST = re.compile(
    r"(\d{4}|\d\d(?= ?年)) ?[-/._年 ] ?(\d\d?) ?[-/._月 ] ?(\d\d?) ?[日.]?|(\d{4})(\d\d)(\d\d)", re.ASCII
)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d?)", re.ASCII)
_NAMED_MONTH = re.compile(
    r"(?:[a-z]+day,? )?(?:(?P<day>\d\d?)[- ]?)?(?P<month>[a-z]{3})[a-z]*\.?"
    r"(?(day)|[- ](?P<later>\d\d?),?)[- ]?(?P<year>\d{4}|\d\d)",
    re.ASCII,
)
# Excel counts days from here. Only the years 2009 to 2064 are taken for its numbers.
_EXCEL_EPOCH = dt.date(1899, 12, 30)
EXCEL_SERIAL = re.compile(r"([45][0-9]{4})([.,]0+)?")


def readings(text: str) -> dict[str, dt.date]:
    """The date that `text` means under each order of its parts that can read it."""
    text = _MIDNIGHT.sub("", text)
    parts: dict[str, tuple[object, ...]] = {}
    if match := EXCEL_SERIAL.fullmatch(text):
        return dict.fromkeys(ORDERS, _EXCEL_EPOCH + dt.timedelta(int(match[1])))
    if match := _YEAR_FIRST.fullmatch(text):
        parts = dict.fromkeys(ORDERS, tuple(filter(None, match.groups())))
    elif match := _YEAR_LAST.fullmatch(text):
        first, second, year = match.groups()
        parts = {"day-first": (year, second, first), "month-first": (year, first, second)}
        if len(first) == 2 and len(year) <= 2:
            parts["year-first"] = (first, second, year)
        if len(year) == 1:
            del parts["day-first"], parts["month-first"]
    elif (match := _NAMED_MONTH.fullmatch(text.lower())) and match["month"] in _MONTHS:
        month = _MONTHS.index(match["month"]) + 1
        parts = dict.fromkeys(ORDERS, (match["year"], month, match["day"] or match["later"]))
    found = {}
    for order, numbers in parts.items():
        y, m, d = (int(str(number)) for number in numbers)
        with suppress(ValueError):
            found[order] = dt.date(y + 2000 if y < 100 else y, m, d)
    return found


@cache
def years_near(listed: tuple[str | None, ...] | None) -> range:
    years = [int(cell[:4]) for cell in listed or () if cell]
    return range(min(years, default=1) - 1, max(years, default=9999) + 2)


def possible_orders(texts: Iterable[str], years: range) -> tuple[str, ...]:
    """A file's dates settle the order if only one reads them all within `years`, as 1/17/2026 does."""
    orders = set(ORDERS)
    for text in texts:
        days = readings(text)
        orders &= {order for order, day in days.items() if day.year in years} or set(days) or orders
    return tuple(sorted(orders)) or ORDERS
