"""The levels that a team gives for each task, and whether the others may be worked out from them."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from hubcheck.analysis.frames import LEVEL_DECIMALS
from hubcheck.checking.rules.fillable import given_rows, hint_on_blank_tasks, left_blank, too_sparse_to_fill
from hubcheck.columns import Mask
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
    is_past: bool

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
            is_past=bool(forecast.steps_ahead[task] < 0),
        )
        for task, rows in given_rows(forecast, np.isfinite(forecast.values)).items()
    ]


def why_too_few(forecast: Forecast, is_wanted: Mask, path: Name) -> Text | None:
    """Name one of the wanted tasks that has too few levels."""
    is_blank, is_sparse = left_blank(forecast) & is_wanted, too_sparse_to_fill(forecast) & is_wanted
    if not is_sparse.any():
        return None
    is_lacking = is_blank if is_blank.any() else is_sparse
    task = forecast.describe_row(forecast.predictions.first[is_lacking.argmax()])
    if is_blank.any():
        return Text(
            "fill.empty", path=path, task=task, count=int(is_blank.sum()), hint=hint_on_blank_tasks(forecast)
        )
    return Text("fill.sparse", path=path, task=task, count=int(is_sparse.sum()))


def why_not_to_fill(forecast: Forecast, tasks: list[GivenLevels], path: Name) -> Text | None:
    """Name a task whose levels look like a slip of the hand, from which a wrong spread would follow."""
    some_have_both_sides = any(task.has_both_sides for task in tasks)
    for task in tasks:
        is_narrow = task.levels[-1] - task.levels[0] < _LEAST_SPAN
        lacks_a_side = some_have_both_sides and not task.has_both_sides
        if (is_narrow or lacks_a_side) and not task.is_certain:
            key = "fill.narrow" if is_narrow else "fill.one-sided"
            return Text(key, path=path, task=forecast.describe_row(task.row), levels=listed_levels([task]))
        confused = None if task.is_certain else _confused_levels(task.levels)
        if confused:
            found, meant = map(spell, confused)
            return Text(
                "fill.confused", path=path, task=forecast.describe_row(task.row), found=found, meant=meant
            )
    return None


def _confused_levels(levels: list[float]) -> tuple[float, float] | None:
    """Return a level without a partner and the missing one that looks like it, such as 0.25 and 0.025."""
    missing = [level for level in (0.5, *map(_partner, levels)) if level not in levels]
    for level, meant in product(_unpaired(levels), missing):
        if math.isclose(level, 10 * meant) or math.isclose(meant, 10 * level):
            return level, meant
    return None


def _partner(level: float) -> float:
    return round(1 - level, LEVEL_DECIMALS)


def _unpaired(levels: list[float]) -> list[float]:
    return [level for level in levels if _partner(level) not in levels]


def notes_on_levels(forecast: Forecast, tasks: list[GivenLevels]) -> Iterator[Text]:
    """Point out a task with other levels than the rest, and an interval that may be in the wrong columns."""
    uncertain = [task for task in tasks if not task.is_certain]
    counts = Counter(tuple(task.levels) for task in uncertain)
    # Weeks gone by are often given in another way than those to come.
    past, coming = ([task for task in uncertain if task.is_past == is_past] for is_past in (True, False))
    odd = _odd_one_out(coming, counts) or _odd_one_out(past, counts)
    if odd:
        yield Text("fill.uneven", task=forecast.describe_row(odd.row), levels=listed_levels([odd]))
    if uncertain and not any(task.has_both_sides for task in uncertain):
        yield Text("fill.half", levels=listed_levels(uncertain))
    elif len(counts) == 1 and _unpaired(uncertain[0].levels):
        unpaired = [Name(spell(level) or "") for level in _unpaired(uncertain[0].levels)]
        yield Text("fill.unpaired", levels=Few(unpaired, 4))
    if uncertain and not any(0.5 in task.levels for task in uncertain):
        yield Text("fill.no-median")
    # 0.25 is easily read as 2.5%, and a 90% interval is easily taken for a 95% one.
    ends = {
        (task.levels[0], task.levels[-1]) for task in uncertain if len(task.levels) <= _MEDIAN_AND_INTERVAL
    }
    for lower, upper in sorted(ends):
        if math.isclose(lower + upper, 1):
            percent = spell(round(100 * (upper - lower), 6))
            yield Text("fill.interval", lower=spell(lower), upper=spell(upper), percent=percent)


def _odd_one_out(tasks: list[GivenLevels], counts: Counter[tuple[float, ...]]) -> GivenLevels | None:
    """Return the task with the rarest levels, unless all have the same."""
    if len({tuple(task.levels) for task in tasks}) < 2:
        return None
    return min(tasks, key=lambda task: counts[tuple(task.levels)])


def listed_levels(tasks: list[GivenLevels]) -> Few:
    uncertain = [task for task in tasks if not task.is_certain]
    levels = sorted({level for task in uncertain or tasks for level in task.levels})
    return Few([Name(spell(level) or "") for level in levels], 7)
