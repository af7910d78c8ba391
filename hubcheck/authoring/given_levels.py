"""The levels that a team gives for each task, and whether the others may be worked out from them."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hubcheck.checking.rules.fillable import given_rows
from hubcheck.contents.forecast import Forecast
from hubcheck.hub.cells import spell
from hubcheck.texts import Few, Name, Text

# Levels that span less, such as 0.45, 0.5 and 0.55, are most likely an interval that was pasted side by side.
_LEAST_SPAN = 0.2
_MEDIAN_AND_INTERVAL = 3


class GivenLevels(NamedTuple):
    # One of the task's rows.
    row: int
    levels: list[float]
    # All its values are the same, as for a week that is known.
    is_certain: bool

    @property
    def has_both_sides(self) -> bool:
        return self.levels[0] < 0.5 < self.levels[-1]


def given_levels(forecast: Forecast) -> list[GivenLevels]:
    """Return the levels that have a number, for each task of quantiles that has any."""
    return [
        GivenLevels(
            row=min(rows.values()),
            levels=sorted(float(level or "nan") for level in rows),
            is_certain=len(set(forecast.values[list(rows.values())])) == 1,
        )
        for rows in given_rows(forecast, np.isfinite(forecast.values)).values()
    ]


def why_not_to_fill(forecast: Forecast, tasks: list[GivenLevels], path: Name) -> Text | None:
    """Name a task whose levels look like a slip of the hand, from which a wrong spread would follow."""
    some_have_both_sides = any(task.has_both_sides for task in tasks)
    for task in tasks:
        is_narrow = task.levels[-1] - task.levels[0] < _LEAST_SPAN
        lacks_a_side = some_have_both_sides and not task.has_both_sides
        if (is_narrow or lacks_a_side) and not task.is_certain:
            key = "fill.narrow" if is_narrow else "fill.one-sided"
            return Text(key, path=path, task=forecast.describe_row(task.row), levels=listed_levels([task]))
    return None


def notes_on_levels(forecast: Forecast, tasks: list[GivenLevels]) -> Iterator[Text]:
    """Point out a task with other levels than the rest, and an interval that may be in the wrong columns."""
    uncertain = [task for task in tasks if not task.is_certain]
    counts = Counter(tuple(task.levels) for task in uncertain)
    if len(counts) > 1:
        odd = min(uncertain, key=lambda task: counts[tuple(task.levels)])
        yield Text("fill.uneven", task=forecast.describe_row(odd.row), levels=listed_levels([odd]))
    if uncertain and not any(task.has_both_sides for task in uncertain):
        yield Text("fill.half", levels=listed_levels(uncertain))
    # 0.25 is easily read as 2.5%, and a 90% interval is easily taken for a 95% one.
    ends = {
        (task.levels[0], task.levels[-1]) for task in uncertain if len(task.levels) <= _MEDIAN_AND_INTERVAL
    }
    for lower, upper in sorted(ends):
        if math.isclose(lower + upper, 1):
            percent = spell(round(100 * (upper - lower), 6))
            yield Text("fill.interval", lower=spell(lower), upper=spell(upper), percent=percent)


def listed_levels(tasks: list[GivenLevels]) -> Few:
    uncertain = [task for task in tasks if not task.is_certain]
    levels = sorted({level for task in uncertain or tasks for level in task.levels})
    return Few([Name(spell(level) or "") for level in levels], 7)
