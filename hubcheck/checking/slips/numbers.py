"""Slips in single cells, and in runs of them."""

import math
from itertools import pairwise

import numpy as np

from hubcheck.checking.rules.plausibility.level import four_digits
from hubcheck.checking.slips.quantiles import Quantiles
from hubcheck.columns import Floats
from hubcheck.findings import Finding, warning

# Between two weeks that agree, twice or half is odd, and for a median far less.
_AGREE_WITHIN, _FACTOR_BETWEEN, _FACTOR_OF_A_MEDIAN = 1.7, 2.0, 1.2
# With a week on one side only, it takes a decimal point.
_FACTOR_AT_AN_END = 6.0
# A lower tail that is below this share of its median jumps by chance.
_NEAR_ZERO = 0.2
_NEAR_ITS_FIGURE = 0.1
# Intervals widen steadily. Rounding alone can double a width below this share of the median.
_FACTOR_OF_WIDTH, _LEAST_WIDTH = 1.3, 0.1
_SHORTEST_DRAG = 5


def odd_rows(quantiles: Quantiles) -> dict[int, int]:
    """Return a row whose number stands out from the weeks beside it, for each task that has one."""
    odd = {}
    for task, rows in quantiles.rows.items():
        # The median comes first, since a team knows it best.
        for level in sorted(rows, key=lambda level: level != "0.5"):
            if _stands_out(quantiles, rows[level], quantiles.rows_beside(task, level)):
                odd[task] = rows[level]
                break
    return {task: row for task, row in odd.items() if not _is_blameless(quantiles, task, odd)}


def _stands_out(quantiles: Quantiles, row: int, beside: list[int]) -> bool:
    if not beside:
        return False
    forecast = quantiles.forecast
    value, others = forecast.values[row], forecast.values[beside]
    nears_zero = (others < _NEAR_ZERO * _medians_of(quantiles, beside)).any()
    others_agree = others.max() <= _AGREE_WITHIN * others.min()
    if quantiles.are_small_counts([value, *others]) or nears_zero or not others_agree:
        return False
    if len(beside) == 1:
        factor = _FACTOR_AT_AN_END
    else:
        factor = _FACTOR_OF_A_MEDIAN if forecast.ids[row] == "0.5" else _FACTOR_BETWEEN
    return _is_beyond(value, others, factor)


def _is_beyond(value: float, others: Floats, factor: float) -> bool:
    return bool(value > factor * others.max() or value < others.min() / factor)


def _medians_of(quantiles: Quantiles, rows: list[int]) -> Floats:
    return quantiles.medians[quantiles.forecast.predictions.codes[rows]]


def _is_blameless(quantiles: Quantiles, task: int, odd: dict[int, int]) -> bool:
    """Say whether a number is borne out by the published figure, or stands out only from an odd neighbour."""
    value = quantiles.forecast.values[odd[task]]
    if abs(value / quantiles.published[task] - 1) <= _NEAR_ITS_FIGURE:
        return True
    neighbour, *others = quantiles.neighbours[task]
    return not others and neighbour in odd and len(quantiles.neighbours[neighbour]) > 1


def odd_number(quantiles: Quantiles, odd: dict[int, int]) -> Finding | None:
    """Warn of the rows that `odd_rows` has found."""
    if not odd:
        return None
    task, row = next(iter(odd.items()))
    level, text_of = quantiles.forecast.ids[row], quantiles.forecast.numbers.text
    beside = [text_of(other) for other in quantiles.rows_beside(task, level)]
    return quantiles.warning("in-time", list(odd), level=level, found=text_of(row), beside=beside)


def odd_width(quantiles: Quantiles) -> Finding | None:
    """Warn if a level lies much further from its median, or much nearer, than in both weeks beside it."""
    for task, rows in quantiles.rows.items():
        for level, row in rows.items() if not quantiles.has_small_counts(task) else ():
            beside = quantiles.rows_beside(task, level)
            if len(beside) < 2:
                continue
            in_order = [beside[0], row, beside[1]]
            widths = np.abs(quantiles.forecast.values[in_order] - _medians_of(quantiles, in_order))
            others, median = widths[[0, 2]], quantiles.medians[task]
            if others.min() > _LEAST_WIDTH * median and _is_beyond(widths[1], others, _FACTOR_OF_WIDTH):
                return quantiles.warning(
                    "width",
                    [task],
                    level=level,
                    found=quantiles.forecast.numbers.text(row),
                    median=four_digits(median),
                    widths=[four_digits(width) for width in widths],
                )
    return None


def same_levels(quantiles: Quantiles) -> Finding | None:
    """Warn if just two of three or more levels have the same number in every task."""
    all_rows = list(quantiles.rows.values())
    if len(all_rows) < 2:
        return None
    levels = sorted(set.intersection(*map(set, all_rows)), key=lambda level: float(level or "nan"))
    columns = {level: quantiles.forecast.values[[rows[level] for rows in all_rows]] for level in levels}
    twins = [(lower, upper) for lower, upper in pairwise(levels) if (columns[lower] == columns[upper]).all()]
    # Whole numbers are often equal, and so are many levels of a model that has few samples.
    if len(twins) != 1 or len(levels) < 3 or quantiles.are_small_counts(columns[twins[0][0]]):
        return None
    return warning("stray-value.same-levels", level=twins[0][0], other=twins[0][1])


def dragged_cell(quantiles: Quantiles) -> Finding | None:
    """Warn of decimals that count up by 1, across the levels or down the weeks."""
    forecast, rows_of = quantiles.forecast, quantiles.rows
    values = forecast.values
    across = [pair for rows in rows_of.values() for pair in pairwise(rows.values())]
    down = [
        (row, rows_of[second][level])
        for first, second in quantiles.pairs
        for level, row in rows_of[first].items()
        if level in rows_of[second]
    ]
    for neighbours in (across, down):
        next_of = {row: other for row, other in neighbours if math.isclose(values[other] - values[row], 1)}
        for start in next_of:
            run = [start]
            while run[-1] in next_of:
                run.append(next_of[run[-1]])
            # A model of counts may well give 3, 4, 5 or 3.5, 4.5, 5.5.
            is_whole_or_half = values[start] % 0.5 == 0
            if len(run) >= _SHORTEST_DRAG and not is_whole_or_half:
                return warning(
                    "stray-value.dragged", forecast.place(np.array(run)), found=forecast.numbers.text(start)
                )
    return None


def lost_decimals(quantiles: Quantiles) -> Finding | None:
    forecast = quantiles.forecast
    values = forecast.values[np.isfinite(forecast.values)]
    are_whole = len(values) > 0 and (values == values.round()).all()
    return warning("stray-value.whole") if forecast.rules.is_percentage and are_whole else None
