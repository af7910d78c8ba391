"""What came true: the oracle output, and where that is silent the newest version of the time series."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hubcheck.data.observations import Observations, lacking_subjects, needs_any
from hubcheck.data.target_files import readable_files
from hubcheck.errors import problem
from hubcheck.hub.cells import Cell
from hubcheck.hub.hub import Hub
from hubcheck.hub.target_config import DataSet
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.reading.target_table import TargetFile

Key = tuple[Cell, ...]


def require_one_folder(hub: Hub) -> None:
    """Stop in a hub with several forecast folders: no column of target data says which one it is for."""
    if len(hub.paths.patterns) > 1:
        raise problem("several-folders")


class Outcome(NamedTuple):
    """The day that a task is about, and what was observed for it. That is NaN while it is unknown."""

    end_date: dt.date | None
    observed: float
    # The task ids that the target data lacks, where that is why nothing was observed.
    lacking: tuple[str, ...] = ()


@dataclass
class _Oracle:
    """The figures of the oracle's files that have the same task ids, by their cells in those."""

    task_ids: tuple[str, ...]
    lacking: list[str]
    figures: dict[Key, float] = field(default_factory=dict)


class Truth:
    """The one way to ask what came true for a task."""

    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self.observations = Observations.of(hub)
        self._oracles = _read_oracles(hub)
        # Most models ask for the same tasks.
        self._outcomes: dict[tuple[str, Key], Outcome] = {}

    def of(self, round_id: str, task: Key) -> Outcome:
        """Return the outcome of a task, given as its cells in the order of its round's task ids."""
        outcome = self._outcomes.get((round_id, task))
        if outcome is None:
            rules = self.hub.row_rules(round_id)
            cells = dict(zip(rules.round.task_ids, task, strict=True))
            outcome = self._look_up(cells, rules.end_date(round_id, cells))
            self._outcomes[round_id, task] = outcome
        return outcome

    def _look_up(self, task: Mapping[str, Cell], end_date: dt.date | None) -> Outcome:
        lacking = []
        for oracle in self._oracles:
            key = tuple(task.get(name) for name in oracle.task_ids)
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


def _read_oracles(hub: Hub) -> list[_Oracle]:
    oracles: dict[tuple[str, ...], _Oracle] = {}
    for file in readable_files(hub, DataSet.ORACLE_OUTPUT):
        if file.numbers is None:
            continue
        task_ids = _identifying_task_ids(hub, file)
        oracle = oracles.setdefault(task_ids, _Oracle(task_ids, lacking_subjects(hub, task_ids)))
        rows = np.isfinite(file.numbers.values)
        if "output_type" in file.columns:
            rows &= ~file.columns["output_type"].among(PROBABILITY_TYPES)
        keys = zip(*(file.columns[name].take(rows).decoded() for name in task_ids), strict=True)
        for key, value in zip(keys, file.numbers.values[rows].tolist(), strict=False):
            # Two different truths for one task are none.
            is_contradicted = oracle.figures.get(key, value) != value
            oracle.figures[key] = math.nan if is_contradicted else value
    return list(oracles.values())


def _identifying_task_ids(hub: Hub, file: TargetFile) -> tuple[str, ...]:
    """Return the task ids by which an oracle's rows are found."""
    task_ids = [name for name in file.columns if name in hub.tasks.task_ids]
    if file.date not in task_ids:
        return tuple(task_ids)
    # Once the date of a figure is given, the round and the horizon that lead to it add nothing.
    implied = {hub.roles.horizon, *(entry.id_column for entry in hub.tasks.rounds)}
    return tuple(name for name in task_ids if name == file.date or name not in implied)
