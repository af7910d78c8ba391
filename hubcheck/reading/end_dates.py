"""Reading a forecast's end dates, which must follow from its round and horizons."""

import datetime as dt
from typing import Any, NamedTuple

import numpy as np

from hubcheck.columns import Column, Mask, group
from hubcheck.files.table import Table
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import Cell, Cells, as_date, spell
from hubcheck.hub.end_dates import DateRule
from hubcheck.hub.rows import RowRules
from hubcheck.reading.refused import (
    Refused,
    as_reported,
    as_written,
    has_unreported,
    is_refused,
    is_unreported,
)
from hubcheck.reading.whole_columns import is_dragged
from hubcheck.texts import Few, Name, weekday_name

# Stands for a horizon and an end date that disagree, where either could be the wrong one.
_IN_DOUBT = Refused.of("?", is_reported=True)


class _Judgement(NamedTuple):
    """What to make of one end date."""

    cell: Cell
    # The right date, if the row's own is wrong.
    correction: dt.date | None = None


def read_end_dates(
    table: Table, columns: dict[str, Column], rule: DateRule, rules: RowRules, round_id: str | None
) -> tuple[dict[str, Column], list[Finding]]:
    """Report end dates that break a date rule, and return the columns with the right dates in their place.

    Each distinct combination of start, horizon and end date is judged once.
    """
    names = [name for name in (rule.start, rule.horizon, rule.end) if name]
    combinations = group([columns[name] for name in names], table.rows)
    listed = set(rules.cell_types[rule.end].allowed or ())
    round_as_start = round_id if rule.start == rules.roles.round else None
    judgements = []
    for row in combinations.first.tolist():
        cells = {name: columns[name][row] for name in names}
        judgements.append(_judge(cells, rule, round_as_start, listed))

    ends = [judgement.cell for judgement in judgements]
    is_wrong = np.array([judgement.correction is not None for judgement in judgements])
    if not is_wrong.any() and not any(map(is_refused, ends)):
        return columns, []
    corrected = columns | {rule.end: Column(combinations.codes, ends).relabelled(ends)}
    if not is_wrong.any():
        return corrected, []

    wrong_rows = is_wrong[combinations.codes]
    first_row = int(wrong_rows.argmax())
    key = "end-date" if rule.horizon else "end-date.fixed"
    found, expected = (
        as_written(columns[rule.end][first_row]),
        judgements[combinations.codes[first_row]].correction,
    )
    day = as_date(found)
    weekdays: dict[str, Any] = (
        {"weekday": weekday_name(day), "right": weekday_name(expected)} if day and expected else {}
    )
    # No other horizon leads to a date on another weekday.
    if rule.step_days == 7 and not rule.step_months and len(set(weekdays.values())) > 1:
        key = "end-date.weekday"
    if day and expected and (day.month, day.day) == (expected.month, expected.day):
        key = "end-date.year"
    if rule.step_days != 1 and is_dragged(columns[rule.end]):
        key = "end-date.dragged"
    finding = error(
        key,
        table.place(wrong_rows),
        column=rule.end,
        found=found,
        expected=expected,
        horizon=Name(rule.horizon or ""),
        steps=as_written(columns[rule.horizon][first_row]) if rule.horizon else None,
        start=Name(rule.start),
        formula=Name(rule.formula),
        **weekdays,
    )
    return _doubt_lone_rows(corrected, rule, wrong_rows), [finding]


def _judge(cells: Cells, rule: DateRule, round_as_start: str | None, listed: set[Cell]) -> _Judgement:
    """Judge the end date of a row with these cells. `listed` are the end dates that the hub allows."""
    end = cells[rule.end]
    day = as_date(as_written(end))
    if day is None:
        return _Judgement(end)

    horizon_is_refused = bool(rule.horizon) and is_refused(cells[rule.horizon or ""])
    by_own_start = rule.end_of_row(cells | {rule.start: as_written(cells[rule.start])})
    # With a wrong start, the end date may still be right for the file's round.
    by_round = rule.end_of_row(cells | {rule.start: round_as_start})
    is_wrong = by_own_start is not None and day not in (by_own_start, by_round)
    correction = (by_round or by_own_start) if is_wrong else None

    if correction and correction.isoformat() in listed:
        return _Judgement(correction.isoformat(), correction)
    # An unlisted date that follows from another fault needs no finding of its own.
    has_other_cause = is_wrong or horizon_is_refused or is_refused(cells[rule.start])
    if is_refused(end) and has_other_cause:
        return _Judgement(as_reported(end), correction)
    return _Judgement(end, correction)


def _doubt_lone_rows(columns: dict[str, Column], rule: DateRule, wrong_rows: Mask) -> dict[str, Column]:
    """Put rows in doubt whose horizon has the right date elsewhere: the horizon itself may be mistyped."""
    if not rule.horizon:
        return columns
    horizons = columns[rule.horizon]
    right_elsewhere = set(horizons.take(~wrong_rows).present())
    lone_rows = wrong_rows & horizons.among(right_elsewhere)
    if not lone_rows.any():
        return columns
    return columns | {name: columns[name].replaced(lone_rows, _IN_DOUBT) for name in (rule.horizon, rule.end)}


def excuse_unlisted_dates(
    table: Table, columns: dict[str, Column], rules: RowRules, round_id: str | None
) -> tuple[dict[str, Column], list[Finding]]:
    """Blame the configuration for end dates that are right for their rows, but that it does not list."""
    name = rules.roles.end_date
    if name is None or not has_unreported(columns[name]):
        return columns, []
    column = columns[name]
    for rule in rules.end_dates.evident_rules:
        horizons = columns[rule.horizon] if rule.horizon else Column.constant(None, table.rows)
        right_ends = [
            spell(rule.end_of_row({rule.start: round_id, rule.horizon or "": cell}))
            for cell in horizons.values
        ]
        code_of_date = {
            as_written(cell): code for code, cell in enumerate(column.values) if is_unreported(cell)
        }
        right_codes = np.array([code_of_date.get(end, -1) if end else -1 for end in right_ends])
        rows = right_codes[horizons.codes] == column.codes
        if rule.end != name or round_id not in rules.round.ids or not rows.any():
            continue
        dates = column.take(rows).present()
        found = Few([as_written(cell) for cell in dates])
        finding = error("not-allowed.hub", table.place(rows), column=name, found=found)
        reported = [as_reported(cell) if cell in dates else cell for cell in column.values]
        return columns | {name: column.relabelled(reported)}, [finding]
    return columns, []
