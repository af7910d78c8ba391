"""Numbers that look like slips of the hand: one that stands out, a row pasted twice, a dragged cell.

Only a workbook is held to this, since its numbers are typed by hand. A program may mean them.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from hubcheck.checking.rules.plausibility.horizons import neighbours_in_time
from hubcheck.contents.forecast import Forecast
from hubcheck.findings import Finding, warning
from hubcheck.hub.cells import Cell

SLIPS = tuple(f"stray-value.{kind}" for kind in ("in-time", "repeated", "same-levels", "dragged", "whole"))
# Between two weeks that agree, twice or half is odd. With a week on one side only, it takes a decimal point.
_FACTOR_BETWEEN, _FACTOR_AT_AN_END, _AGREE_WITHIN = 2, 6, 1.7
# Small counts jump by chance, and so does a lower tail that nears zero.
_SMALL_COUNT, _LEAST_SHARE_OF_THE_MEDIAN = 20, 0.2
# More are a habit of the model's.
_MOST_TASKS = 2
_SHORTEST_DRAG = 5
_MOST_ROWS_TYPED = 5000
# The row of each level that has a number above zero.
RowsByTask = dict[int, dict[Cell, int]]


def typing_slips(forecast: Forecast | None) -> list[Finding]:
    """Return the warnings on such numbers and weeks."""
    if forecast is None or forecast.size > _MOST_ROWS_TYPED or not forecast.accepted_rows.all():
        return []
    given = _given_rows(forecast)
    earlier, later = neighbours_in_time(forecast, np.array(list(given), int))
    pairs = list(zip(earlier.tolist(), later.tolist(), strict=True))
    slips = list(_slips(forecast, given, pairs))
    return [
        *(slips if len(slips) <= _MOST_TASKS else []),
        *_repeats(forecast, given, pairs),
        *_same_levels(forecast, given),
        *_dragged(forecast, given, pairs),
        *_lost_decimals(forecast),
    ]


def _given_rows(forecast: Forecast) -> RowsByTask:
    codes = forecast.predictions.codes
    given: RowsByTask = {}
    for row in np.flatnonzero(
        (forecast.values > 0) & forecast.predictions_of_type("quantile")[codes]
    ).tolist():
        given.setdefault(int(codes[row]), {})[forecast.ids[row]] = row
    return given


def _repeats(forecast: Forecast, given: RowsByTask, pairs: list[tuple[int, int]]) -> Iterator[Finding]:
    """Yield a warning if some weeks have the very numbers of the week before, while others do not."""

    def numbers(task: int) -> dict[Cell, float]:
        return {level: forecast.values[row] for level, row in given[task].items()}

    repeats = [
        (first, second)
        for first, second in pairs
        if numbers(first) == numbers(second) and not _are_small_counts(numbers(first).values())
        if len(set(numbers(first).values())) > 1
    ]
    if 0 < len(repeats) < len(pairs):
        rows = forecast.predictions.first
        first, second = repeats[0]
        yield warning(
            "stray-value.repeated",
            forecast.place(rows[[task for _, task in repeats]]),
            task=forecast.describe_row(rows[second]),
            before=forecast.describe_row(rows[first]),
        )


def _same_levels(forecast: Forecast, given: RowsByTask) -> Iterator[Finding]:
    """Yield a warning if two levels have the same number in every task, while not all levels do."""
    shared = set.intersection(*map(set, given.values())) if len(given) > 1 else set()
    levels = sorted(shared, key=lambda level: float(level or "nan"))
    columns = [forecast.values[[rows[level] for rows in given.values()]] for level in levels]
    are_same = [bool((lower == upper).all()) for lower, upper in pairwise(columns)]
    # Whole numbers are often equal, and so are the levels of a model that has few samples.
    if are_same.count(True) == 1 < len(are_same):
        first = are_same.index(True)
        if not _are_small_counts(columns[first]):
            yield warning("stray-value.same-levels", level=levels[first], other=levels[first + 1])


def _dragged(forecast: Forecast, given: RowsByTask, pairs: list[tuple[int, int]]) -> Iterator[Finding]:
    """Yield a warning on decimals that count up by 1, across the levels or down the weeks."""
    across = [pair for rows in given.values() for pair in pairwise(rows.values())]
    down = [
        (row, given[second][level])
        for first, second in pairs
        for level, row in given[first].items()
        if level in given[second]
    ]
    values = forecast.values
    for neighbours in (across, down):
        next_of = {row: other for row, other in neighbours if math.isclose(values[other] - values[row], 1)}
        for start in next_of:
            run = [start]
            while run[-1] in next_of:
                run.append(next_of[run[-1]])
            if len(run) >= _SHORTEST_DRAG and not (2 * values[start]).is_integer():
                yield warning(
                    "stray-value.dragged", forecast.place(np.array(run)), found=forecast.numbers.text(start)
                )
                return


def _lost_decimals(forecast: Forecast) -> Iterator[Finding]:
    values = forecast.values[np.isfinite(forecast.values)]
    if forecast.rules.is_percentage and len(values) and (values == values.round()).all():
        yield warning("stray-value.whole")


def _are_small_counts(numbers: Iterable[float]) -> bool:
    return all(number.is_integer() and number < _SMALL_COUNT for number in numbers)


def _slips(forecast: Forecast, given: RowsByTask, pairs: list[tuple[int, int]]) -> Iterator[Finding]:
    neighbours: dict[int, list[int]] = {task: [] for task in given}
    for first, second in pairs:
        neighbours[first].append(second)
        neighbours[second].append(first)

    for task, rows in given.items():
        # The median comes first, since a team knows it best.
        for level in sorted(rows, key=lambda level: level != "0.5"):
            beside = [given[other][level] for other in neighbours[task] if level in given[other]]
            if beside and len(beside) == len(neighbours[task]) and _stands_out(forecast, rows[level], beside):
                yield warning(
                    "stray-value.in-time",
                    forecast.place(np.array([rows[level]])),
                    task=forecast.describe_row(rows[level]),
                    level=level,
                    found=forecast.numbers.text(rows[level]),
                    beside=[forecast.numbers.text(row) for row in beside],
                )
                break


def _stands_out(forecast: Forecast, row: int, beside: list[int]) -> bool:
    value, others = forecast.values[row], forecast.values[beside]
    medians = forecast.centres[forecast.predictions.codes[beside]]
    nears_zero = (others < _LEAST_SHARE_OF_THE_MEDIAN * medians).any()
    if _are_small_counts([value, *others]) or nears_zero or others.max() > _AGREE_WITHIN * others.min():
        return False
    factor = _FACTOR_BETWEEN if len(beside) > 1 else _FACTOR_AT_AN_END
    return bool(value > factor * others.max() or value < others.min() / factor)
