"""Noticing figures that a source cannot have meant.

A table of figures has the columns of `unit`, of which the first is the date, and `observation`.
"""

import datetime as dt

import pandas as pd

from hubcheck.hub.cells import Cells, as_date
from hubcheck.hub.hub import Hub
from hubcheck.target.source import refusal
from hubcheck.texts import Text, weekday_name


def refuse_impossible_figures(hub: Hub, figures: pd.DataFrame, unit: list[str], as_of: dt.date) -> None:
    """Refuse two figures for one day, and a figure of the future, on another weekday or out of range."""
    if figures.empty:
        raise refusal(Text("source.no-figures"))
    repeated = figures[figures.duplicated(unit)]
    if len(repeated):
        raise refusal(Text("source.twice", day=repeated[unit[0]].iloc[0]))
    weekdays = _weekdays(hub)
    for date, *cells, value in figures[[*unit, "observation"]].itertuples(index=False):
        day = dt.date.fromisoformat(date)
        if day > as_of:
            raise refusal(Text("source.future", day=day))
        if weekdays and day.weekday() not in weekdays:
            raise refusal(Text("source.weekday", day=day, weekday=weekday_name(day)))
        if _is_out_of_range(hub, dict(zip(unit[1:], cells, strict=True)), value):
            raise refusal(Text("source.range", day=day, found=value))


def _weekdays(hub: Hub) -> set[int]:
    """Return the weekdays on which a weekly hub's weeks end."""
    rules = hub.row_rules()
    if _step_days(hub) != 7:
        return set()
    listed = rules.round.allowed(rules.roles.end_date or rules.roles.round or "")
    return {day.weekday() for day in map(as_date, listed) if day}


def _is_out_of_range(hub: Hub, subject: Cells, value: float) -> bool:
    rules = hub.row_rules()
    for model_task in rules.round.model_tasks:
        output = model_task.output_type.get("quantile")
        has_subject = all(cell in model_task.values(name).allowed_set for name, cell in subject.items())
        if output and has_subject and rules.bounds(output, subject).is_outside(value):
            return True
    return False


def refuse_change_of_unit(before: pd.Series, after: pd.Series) -> None:
    """Refuse a source that changes most stored figures more than tenfold."""
    is_tenfold = ~(after / before).between(0.1, 10) & (before.abs() > 0)
    if is_tenfold.sum() > max(before.count() / 2, 2):
        raise refusal(Text("source.upset", count=int(is_tenfold.sum())))


def _step_days(hub: Hub) -> int:
    return hub.row_rules().round.model_tasks[0].step_days


def missing_days(hub: Hub, figures: pd.DataFrame, unit: list[str]) -> list[dt.date]:
    """Return the days that some series lacks, between its own first figure and the last of any series."""
    days_by_series: dict[tuple[object, ...], set[int]] = {}
    for date, *cells in figures[unit].itertuples(index=False):
        days_by_series.setdefault(tuple(cells), set()).add(dt.date.fromisoformat(date).toordinal())
    last_day = max(max(days) for days in days_by_series.values())
    missing = set()
    for days in days_by_series.values():
        missing |= set(range(min(days), last_day + 1, _step_days(hub))) - days
    return [dt.date.fromordinal(day) for day in sorted(missing)]
