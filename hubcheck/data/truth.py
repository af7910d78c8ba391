"""What came true: the oracle output, and where that is silent the newest version of the time series."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hubcheck.columns import Column, Mask
from hubcheck.data.observations import Observations, lacking_subjects, needs_any
from hubcheck.data.target_files import readable_files
from hubcheck.data.target_tasks import accepted_rows
from hubcheck.hub.cells import Cell, plain_id, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.target_config import DataSet
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.reading.target_table import TargetFile

Key = tuple[Cell, ...]


class Outcome(NamedTuple):
    """The day that a task is about, and what was observed for it. That is NaN while it is unknown."""

    end_date: dt.date | None
    observed: float
    # The task ids that the target data lacks, where that is why nothing was observed.
    lacking: tuple[str, ...] = ()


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


class Truth:
    """The one way to ask what came true for a task."""

    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self.observations = Observations.of(hub)
        self.oracles = _read_oracles(hub)
        # Most models ask for the same tasks.
        self._outcomes: dict[tuple[str, Key], Outcome] = {}

    def of(self, round_id: str, names: Sequence[str], task: Key) -> Outcome:
        """Return the outcome of a task, given as its cells in the columns `names`."""
        outcome = self._outcomes.get((round_id, task))
        if outcome is None:
            cells = dict(zip(names, task, strict=True))
            outcome = self._look_up(cells, self.hub.row_rules(round_id).end_date(round_id, cells))
            self._outcomes[round_id, task] = outcome
        return outcome

    def indicators(self, output_type: str, task: Mapping[str, Cell]) -> dict[Cell, float]:
        """Return the oracle's 1 or 0 for each id of a task's pmf or cdf."""
        for oracle in self.oracles:
            found = oracle.indicators.get((output_type, oracle.key_of(task)))
            if found and not needs_any(task, oracle.lacking):
                return found
        return {}

    @cached_property
    def has_counts(self) -> bool:
        """Whether any figure is above 1, and so cannot be a share."""
        if self.observations and (self.observations.values > 1).any():
            return True
        return any(figure > 1 for oracle in self.oracles for figure in oracle.figures.values())

    def _look_up(self, task: Mapping[str, Cell], end_date: dt.date | None) -> Outcome:
        lacking = []
        for oracle in self.oracles:
            key = oracle.key_of({self.hub.observation_date: spell(end_date), **task})
            if needs_any(task, oracle.lacking):
                lacking += oracle.lacking
            elif key in oracle.figures:
                return Outcome(end_date, oracle.figures[key])
        if self.observations and end_date:
            observed = self.observations.series_for(task).on(end_date)
            if observed is not None:
                return Outcome(end_date, observed)
            lacking += self.observations.lacking
        needed = [name for name in dict.fromkeys(lacking) if task.get(name) is not None]
        return Outcome(end_date, math.nan, tuple(needed))


def _read_oracles(hub: Hub) -> list[Oracle]:
    oracles: dict[tuple[str, ...], Oracle] = {}

    def oracle_with(task_ids: tuple[str, ...]) -> Oracle:
        return oracles.setdefault(task_ids, Oracle(task_ids, lacking_subjects(hub, task_ids)))

    for file in readable_files(hub, DataSet.ORACLE_OUTPUT):
        if file.numbers is None:
            continue
        values = file.numbers.values
        types = file.columns.get("output_type", Column.constant(None, len(values)))
        is_category = types.among(PROBABILITY_TYPES)
        task_ids = tuple(name for name in file.columns if name in hub.task_columns)

        # Where tasks have a horizon and no end date, a figure is found by the date that they lead to.
        is_found_by_date = file.date and hub.roles.horizon and not hub.roles.end_date
        keys_of_figures = (*task_ids, hub.observation_date) if is_found_by_date else task_ids
        oracle = oracle_with(_without_implied(hub, tuple(dict.fromkeys(keys_of_figures)), file.date))
        is_usable = np.isfinite(values) & accepted_rows(file, list(task_ids))
        rows = is_usable & ~is_category
        for key, value in zip(_keys(file, oracle.task_ids, rows), values[rows].tolist(), strict=False):
            _enter(oracle.figures, key, value)

        # Which category is true can depend on the horizon, as with a change since the round.
        rows = is_usable & is_category
        if rows.any() and "output_type_id" in file.columns:
            oracle = oracle_with(task_ids)
            keys = _keys(file, ("output_type", "output_type_id", *task_ids), rows)
            for (output_type, cell, *task), value in zip(keys, values[rows].tolist(), strict=True):
                _enter(
                    oracle.indicators.setdefault((str(output_type), tuple(task)), {}), plain_id(cell), value
                )
    return list(oracles.values())


def _keys(file: TargetFile, names: Sequence[str], rows: Mask) -> Iterator[Key]:
    return zip(*(file.columns[name].take(rows).decoded() for name in names), strict=True)


def _enter(figures: dict[Any, float], key: object, value: float) -> None:
    """Enter a figure. Two different truths for one task are none."""
    is_contradicted = figures.get(key, value) != value
    figures[key] = math.nan if is_contradicted else value


def _without_implied(hub: Hub, task_ids: tuple[str, ...], date: str | None) -> tuple[str, ...]:
    """Once the date of a figure is given, the round and the horizon that lead to it add nothing."""
    if date not in task_ids:
        return task_ids
    implied = {hub.roles.horizon, *(entry.id_column for entry in hub.tasks.rounds)}
    return tuple(name for name in task_ids if name == date or name not in implied)
