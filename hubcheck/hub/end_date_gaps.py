"""End dates that a round needs, and that tasks.json does not list.

The work grows with rounds times horizons. The other task ids play no part.
"""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

from hubcheck.hub.rows import RowRules
from hubcheck.hub.settings import DateRule
from hubcheck.hub.tasks import ModelTask


class EndDate(NamedTuple):
    """The end date of one horizon in one round."""

    day: dt.date
    is_listed: bool
    is_required: bool


def end_dates(model_task: ModelTask, rule: DateRule, round_id: str) -> Iterator[EndDate]:
    """Yield the end dates that a date rule gives a modelling task in one round."""
    listed = model_task.values(rule.end).allowed_set
    horizons = model_task.values(rule.horizon) if rule.horizon else None
    if round_id not in model_task.values(rule.start).allowed_set or None in listed:
        return
    for horizon in horizons.allowed if horizons else [None]:
        day = rule.end_of_row({rule.start: round_id, rule.horizon or "": horizon})
        if day:
            is_required = horizons is None or horizon in horizons.required_cells
            yield EndDate(day, day.isoformat() in listed, is_required)


def evident_date_rules(rules: RowRules) -> list[DateRule]:
    """Return the stated rules that start at the round, or else the usual one if most dates keep to it."""
    if rules.date_rules:
        return [rule for rule in rules.date_rules if rule.start == rules.roles.round]
    usual = rules.usual_date_rule
    if rules.has_mixed_steps or not usual.columns <= set(rules.round.task_ids):
        return []
    listed = []
    for model_task in rules.round.model_tasks:
        for round_id in rules.round.ids:
            listed += [end.is_listed for end in end_dates(model_task, usual, round_id)]
    return [usual] if sum(listed) > len(listed) / 2 else []
