"""A forecast's quantiles by task and level, with each task's neighbours in time."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hubcheck.checking.rules.fillable import given_rows
from hubcheck.checking.rules.plausibility.horizons import neighbours_in_time, published_figures
from hubcheck.columns import Floats
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast
from hubcheck.findings import Finding, warning
from hubcheck.hub.cells import Cell
from hubcheck.texts import Few

# Counts below this jump by chance.
_SMALL_COUNT = 20


@dataclass(frozen=True)
class Quantiles:
    """A task is known by the number of its prediction."""

    forecast: Forecast
    contents: HubContents

    @cached_property
    def rows(self) -> dict[int, dict[Cell, int]]:
        """The row of each level that has a number above zero, by task."""
        return given_rows(self.forecast, self.forecast.values > 0)

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """Each task, and the next in time."""
        earlier, later = neighbours_in_time(self.forecast, np.array(list(self.rows), int))
        return list(zip(earlier.tolist(), later.tolist(), strict=True))

    @cached_property
    def neighbours(self) -> dict[int, list[int]]:
        neighbours: dict[int, list[int]] = {task: [] for task in self.rows}
        for first, second in self.pairs:
            neighbours[first].append(second)
            neighbours[second].append(first)
        return neighbours

    @property
    def medians(self) -> Floats:
        return self.forecast.centres

    @cached_property
    def published(self) -> Floats:
        """The figure of each past week, or NaN."""
        return published_figures(self.forecast, self.contents, self.forecast.steps_ahead < 0)

    def numbers(self, task: int) -> dict[Cell, float]:
        return {level: float(self.forecast.values[row]) for level, row in self.rows[task].items()}

    def range_of(self, task: int) -> tuple[float, float]:
        numbers = self.numbers(task).values()
        return min(numbers), max(numbers)

    def rows_beside(self, task: int, level: Cell) -> list[int]:
        """Return the rows of a level in a task's neighbours, if they all have that level."""
        others = [self.rows[other] for other in self.neighbours[task]]
        return [rows[level] for rows in others] if all(level in rows for rows in others) else []

    def are_small_counts(self, numbers: Iterable[float]) -> bool:
        are_small = all(number.is_integer() and number < _SMALL_COUNT for number in numbers)
        return are_small and not self.forecast.rules.is_percentage

    def has_small_counts(self, task: int) -> bool:
        return self.are_small_counts(self.numbers(task).values())

    def describe(self, task: int) -> Few:
        return self.forecast.describe_row(self.forecast.predictions.first[task])

    def warning(self, kind: str, tasks: list[int], **values: Any) -> Finding:
        """Return a warning on the rows of some tasks. Its message names the first of them."""
        place = self.forecast.place(self.forecast.predictions.first[tasks])
        return warning(f"stray-value.{kind}", place, task=self.describe(tasks[0]), **values)
