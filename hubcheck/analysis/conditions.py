"""Choosing tasks by their cells, as `--where`, evaluation sets and `load_forecasts` do."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from hubcheck.columns import Column, Mask
from hubcheck.contents.merged import file_counts
from hubcheck.errors import problem
from hubcheck.hub.cells import Cell
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.settings import EvaluationSet
from hubcheck.texts import Name


class Condition(NamedTuple):
    """It holds where one of `columns` has one of `cells`. If `is_reversed`, where none has."""

    columns: tuple[str, ...]
    cells: frozenset[Cell]
    is_reversed: bool = False

    def holds(self, table: Mapping[str, Column], rows: int) -> Mask:
        matches = np.zeros(rows, bool)
        for name in self.columns:
            matches |= table.get(name, Column.constant(None, rows)).among(self.cells)
        return ~matches if self.is_reversed else matches


def all_hold(conditions: Iterable[Condition], table: Mapping[str, Column], rows: int) -> Mask:
    is_chosen = np.ones(rows, bool)
    for condition in conditions:
        is_chosen &= condition.holds(table, rows)
    return is_chosen


def conditions_of(where: Mapping[str, Iterable[Cell]]) -> list[Condition]:
    """Return the conditions of a `where` in hubcheck.yml."""
    return [Condition((name,), frozenset(map(_with_na, cells))) for name, cells in where.items()]


def conditions_of_set(hub: Hub, evaluation_set: EvaluationSet) -> list[Condition]:
    """Return the conditions of one of `scores.sets`: its `where`, and its span of rounds."""
    first, last = evaluation_set.first_round, evaluation_set.last_round
    rounds = frozenset(window.round_id for window in hub.calendar.windows if first <= window.day <= last)
    return [*conditions_of(evaluation_set.where), Condition(("round_id",), rounds)]


def checked_condition(
    choices: Mapping[str, Iterable[Cell]], column: str, cells: Iterable[Cell], *, is_reversed: bool = False
) -> Condition:
    """Return a user's condition. A misspelt column or cell would choose nothing, so it is refused."""
    if column not in choices:
        raise problem("choice", found=column, choices=[Name(name) for name in choices])
    allowed = list(choices[column])
    wanted = [cell if cell in allowed else _with_na(cell) for cell in cells]
    for cell in wanted:
        if cell not in allowed:
            raise problem("choice", found=cell, choices=allowed)
    return Condition((column,), frozenset(wanted), is_reversed)


def column_choices(hub: Hub) -> dict[str, Iterable[Cell]]:
    """Return the cells that a forecast can have as its model, its round and each of its task ids."""
    choices: dict[str, Iterable[Cell]] = {name: hub.allowed(name) for name in hub.task_columns}
    return choices | {"model_id": sorted(file_counts(hub)), "round_id": list(hub.rounds)}


def may_have_rows(conditions: Iterable[Condition], name: ForecastName) -> bool:
    """Say whether a file of this name can have rows for which the conditions hold."""
    labels = {"model_id": Column.constant(name.model, 1), "round_id": Column.constant(name.round_id, 1)}
    on_the_name = [condition for condition in conditions if condition.columns[0] in labels]
    return bool(all_hold(on_the_name, labels, 1)[0])


def _with_na(cell: Cell) -> Cell:
    return None if cell == "NA" else cell
