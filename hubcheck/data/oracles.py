"""Reading the oracle output into figures that a task can look up."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hubcheck.columns import Column, Floats, Mask
from hubcheck.data.observations import lacking_subjects
from hubcheck.data.target_files import readable_files
from hubcheck.data.target_tasks import accepted_rows
from hubcheck.hub.cells import Cell, plain_id
from hubcheck.hub.hub import Hub
from hubcheck.hub.target_config import DataSet
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.reading.refused import as_written
from hubcheck.reading.target_table import TargetFile

Key = tuple[Cell, ...]
_QUANTITY_TYPES = (None, "mean", "median", "quantile", "sample")


@dataclass
class Oracle:
    """The figures of the oracle's files that have the same task ids, by their cells in those."""

    task_ids: tuple[str, ...]
    lacking: list[str]
    figures: dict[Key, float] = field(default_factory=dict)
    # Of a pmf or a cdf: the 1 or 0 of each id, by the output type and the cells.
    indicators: dict[tuple[str, Key], dict[Cell, float]] = field(default_factory=dict)

    def key_of(self, task: Mapping[str, Cell]) -> Key:
        return tuple(task.get(name) for name in self.task_ids)


def read_oracles(hub: Hub) -> list[Oracle]:
    """Return an oracle for each set of task ids by which the hub's figures are found."""
    oracles: dict[tuple[str, ...], Oracle] = {}

    def oracle_with(task_ids: tuple[str, ...]) -> Oracle:
        return oracles.setdefault(task_ids, Oracle(task_ids, lacking_subjects(hub, task_ids)))

    for file in readable_files(hub, DataSet.ORACLE_OUTPUT):
        if file.numbers is None:
            continue
        values = file.numbers.values
        task_ids = tuple(name for name in file.columns if name in hub.task_columns)
        is_usable = np.isfinite(values) & accepted_rows(file, list(task_ids))
        types = file.columns.get("output_type", Column.constant(None, len(values)))
        is_quantity = is_usable & types.where(lambda cell: as_written(cell) in _QUANTITY_TYPES)
        is_category = is_usable & types.among(PROBABILITY_TYPES)

        is_of_a_round = is_quantity & _names_a_round_and_no_date(hub, file)
        if is_of_a_round.any():
            _enter_figures(oracle_with(task_ids), file, values, is_of_a_round)
        by_date = oracle_with(_keys_by_date(hub, file, task_ids))
        _enter_figures(by_date, file, values, is_quantity & ~is_of_a_round)
        # Which category is true can depend on the horizon, as with a change since the round.
        if is_category.any() and "output_type_id" in file.columns:
            _enter_indicators(oracle_with(task_ids), file, values, is_category)
    return list(oracles.values())


def _names_a_round_and_no_date(hub: Hub, file: TargetFile) -> Mask:
    """Mark the figures that only their round tells apart, such as each season's peak."""
    round_column = hub.roles.round
    if not file.date or not round_column or round_column not in file.columns:
        return np.zeros(file.table.rows, bool)
    return file.columns[file.date].among({None}) & ~file.columns[round_column].among({None})


def _keys_by_date(hub: Hub, file: TargetFile, task_ids: tuple[str, ...]) -> tuple[str, ...]:
    """Return the columns that find a figure. Beside its date, the round and the horizon add nothing."""
    # Where tasks have a horizon and no end date, a figure is found by the date that they lead to.
    if file.date and hub.roles.horizon and not hub.roles.end_date:
        task_ids = tuple(dict.fromkeys([*task_ids, hub.observation_date]))
    if file.date not in task_ids:
        return task_ids
    implied = {hub.roles.horizon, *(entry.id_column for entry in hub.tasks.rounds)}
    return tuple(name for name in task_ids if name == file.date or name not in implied)


def _enter_figures(oracle: Oracle, file: TargetFile, values: Floats, rows: Mask) -> None:
    if oracle.task_ids:
        for key, value in zip(_keys(file, oracle.task_ids, rows), values[rows].tolist(), strict=True):
            _enter(oracle.figures, key, value)


def _enter_indicators(oracle: Oracle, file: TargetFile, values: Floats, rows: Mask) -> None:
    keys = _keys(file, ("output_type", "output_type_id", *oracle.task_ids), rows)
    for (output_type, cell, *task), value in zip(keys, values[rows].tolist(), strict=True):
        of_task = oracle.indicators.setdefault((str(output_type), tuple(task)), {})
        _enter(of_task, plain_id(cell), value)


def _keys(file: TargetFile, names: Sequence[str], rows: Mask) -> Iterator[Key]:
    return zip(*(file.columns[name].take(rows).decoded() for name in names), strict=True)


def _enter(figures: dict[Any, float], key: object, value: float) -> None:
    """Enter a figure. Two different truths for one task are none."""
    is_contradicted = figures.get(key, value) != value
    figures[key] = math.nan if is_contradicted else value
