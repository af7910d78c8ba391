"""What came true: the oracle output, and where that is silent the newest version of the time series."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from hubcheck.checks.observations import Observations
from hubcheck.checks.target_files import TargetFile, date_column, readable_files
from hubcheck.errors import problem
from hubcheck.hub.cells import Cell, as_date
from hubcheck.hub.hub import Hub

Key = tuple[Cell, ...]


def require_one_folder(hub: Hub) -> None:
    """Target data has no column that says which folder's forecasts it is for."""
    if len(hub.paths.patterns) > 1:
        raise problem("several-folders")


def end_day(hub: Hub, round_id: str, cells: Mapping[str, Cell]) -> int:
    """The day that a task is about, as a day number, or 0 if it has none."""
    column = date_column(hub)
    if column in cells:
        return _day_number(cells[column or ""])
    start, horizon = _day_number(round_id), cells.get("horizon")
    is_step = start and horizon and hub.tasks.kinds["horizon"] == "integer"
    return start + int(horizon or 0) * hub.rounds[round_id].model_tasks[0].step_days if is_step else 0


@lru_cache(maxsize=10_000)
def _day_number(cell: Cell) -> int:
    return day.toordinal() if (day := as_date(cell)) else 0


@dataclass
class Truth:
    hub: Hub
    observations: Observations | None = field(init=False)
    # By the task ids that the oracle's rows have, then by their cells.
    _oracle: dict[tuple[str, ...], dict[Key, float]] = field(default_factory=dict)
    _answers: dict[tuple[str, Key], tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.observations = Observations.of(self.hub)
        for file in readable_files(self.hub, "oracle-output"):
            self._add(file)

    def _add(self, file: TargetFile) -> None:
        if not file.numbers:
            return
        # Once the date of a figure is given, the round and horizon that lead to it add nothing.
        is_dated = file.date in self.hub.tasks.kinds
        implied = (
            {"horizon", *(entry.id_column for entry in self.hub.tasks.rounds)} - {file.date}
            if is_dated
            else set()
        )
        names = tuple(name for name in file.columns if name in set(self.hub.tasks.task_ids) - implied)
        rows = np.isfinite(file.numbers.values)
        if "output_type" in file.columns:
            rows &= ~file.columns["output_type"].among({"pmf", "cdf"})
        figures = self._oracle.setdefault(names, {})
        columns = [file.columns[name].take(rows).decoded() for name in names]
        for key, value in zip(zip(*columns, strict=True), file.numbers.values[rows].tolist(), strict=False):
            # Two different truths for one task are none.
            figures[key] = value if figures.get(key, value) == value else math.nan

    def of(self, round_id: str, task: Key) -> tuple[float, float]:
        """The day that a round's task is about, and its truth or NaN. Most models ask for the same."""
        if (answer := self._answers.get((round_id, task))) is None:
            cells = dict(zip(self.hub.rounds[round_id].task_ids, task, strict=True))
            day = end_day(self.hub, round_id, cells)
            self._answers[round_id, task] = answer = float(day), self._look_up(cells, day)
        return answer

    def _look_up(self, cells: Mapping[str, Cell], day: int) -> float:
        for names, figures in self._oracle.items():
            if (value := figures.get(tuple(map(cells.get, names)))) is not None:
                return value
        if self.observations and day:
            days, values = self.observations.history(
                tuple(map(cells.get, self.observations.keys)), day + 1, 1
            )
            if len(days) and days[0] == day:
                return float(values[0])
        return math.nan
