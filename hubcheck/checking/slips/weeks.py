"""Slips that make whole weeks wrong."""

import math
from collections.abc import Container

import numpy as np

from hubcheck.checking.rules.plausibility.horizons import known_series_and_day
from hubcheck.checking.rules.plausibility.level import four_digits
from hubcheck.checking.slips.quantiles import Quantiles
from hubcheck.findings import Finding
from hubcheck.hub.cells import Cell

# From one week to the next, an epidemic usually changes by less than the first, and seldom by the second.
_USUAL_STEP, _LARGEST_STEP = 1.7, 2.5
_FEWEST_STEPS_OF_A_TOTAL = 5
# Rounding may move a range this far from a published figure.
_MOST_ROUNDED = 0.01
_RECENT_FIGURES = 4
_NEAR_A_LOGARITHM = 0.03
_SHORTEST_PLATEAU = 3


def running_total(quantiles: Quantiles) -> Finding | None:
    """Warn if each median adds about as much as the first one is, as a sum of the weeks would."""
    medians, pairs = quantiles.medians, quantiles.pairs
    starts = {first for first, _ in pairs} - {second for _, second in pairs}
    if len(starts) != 1 or len(pairs) < _FEWEST_STEPS_OF_A_TOTAL:
        return None
    (start,) = starts
    gains = [medians[second] - medians[first] for first, second in pairs]
    # Each gain is then the figure of one week, and the first median is the one before those.
    weeks = np.array([medians[start], *gains])
    if not (weeks > 0).all():
        return None
    steps = weeks[1:] / weeks[:-1]
    if np.maximum(steps, 1 / steps).max() >= _USUAL_STEP:
        return None
    end = pairs[-1][1]
    return quantiles.warning(
        "running-total", [end], first=four_digits(medians[start]), last=four_digits(medians[end])
    )


def missed_figure(quantiles: Quantiles, most_revised: float) -> Finding | None:
    """Warn of weeks whose median is far from their published figure, or whose range leaves it out."""
    missed = []
    for task in quantiles.rows:
        figure, median = quantiles.published[task], quantiles.medians[task]
        lowest, highest = quantiles.range_of(task)
        room = most_revised if lowest <= figure <= highest else _MOST_ROUNDED
        if abs(median / figure - 1) > room and not quantiles.are_small_counts([figure, median]):
            missed.append(task)
    if not missed:
        return None
    median, figure = quantiles.medians[missed[0]], quantiles.published[missed[0]]
    for logarithm in (math.log, math.log10, math.log1p):
        if figure > 1 and math.isclose(logarithm(figure), median, rel_tol=_NEAR_A_LOGARITHM):
            return quantiles.warning("logarithms", missed, median=four_digits(median), observed=float(figure))
    series, day = known_series_and_day(quantiles.forecast, quantiles.contents, missed[0])
    for other_day, other_figure in series.last(_RECENT_FIGURES).by_date().items():
        if other_figure == median:
            return quantiles.warning("other-week", missed, median=float(median), day=day, other_day=other_day)
    return quantiles.warning("published", missed, median=four_digits(median), observed=float(figure))


def leap(quantiles: Quantiles, tasks_with_an_odd_number: Container[int]) -> Finding | None:
    """Warn if the medians leap from one week to the next, where no single number is to blame."""
    for first, second in quantiles.pairs:
        before, after = quantiles.medians[[first, second]]
        is_a_leap = max(before, after) > _LARGEST_STEP * min(before, after) > 0
        has_its_own_warning = first in tasks_with_an_odd_number or second in tasks_with_an_odd_number
        if is_a_leap and not has_its_own_warning and not quantiles.are_small_counts([min(before, after)]):
            return quantiles.warning(
                "step",
                [second],
                before=quantiles.describe(first),
                median_before=four_digits(before),
                median=four_digits(after),
            )
    return None


def plateau(quantiles: Quantiles) -> Finding | None:
    """Warn if medians that were moving among the weeks to come stay at one exact number from some week on."""
    medians = quantiles.medians
    coming = [
        (first, second) for first, second in quantiles.pairs if quantiles.forecast.steps_ahead[second] >= 0
    ]
    is_one_series = len(quantiles.pairs) == len(quantiles.rows) - 1
    flat = [second for first, second in coming if medians[first] == medians[second]]
    moving_count = sum(bool(abs(medians[first] - medians[second]) > 0) for first, second in quantiles.pairs)
    # A flat forecast from the last figure on is a model of its own.
    starts_flat = not coming or coming[0][1] in flat
    if not is_one_series or starts_flat or len(flat) < _SHORTEST_PLATEAU or moving_count < 2:
        return None
    if quantiles.has_small_counts(flat[0]):
        return None
    return quantiles.warning("plateau", flat, median=four_digits(medians[flat[0]]))


def repeated_interval(quantiles: Quantiles) -> Finding | None:
    """Warn if a week has the interval of the week before around another median."""

    def ends_of(task: int) -> dict[Cell, float]:
        return {level: number for level, number in quantiles.numbers(task).items() if level != "0.5"}

    repeats = []
    for first, second in quantiles.pairs:
        has_same_ends = len(set(ends_of(first).values())) > 1 and ends_of(first) == ends_of(second)
        has_other_median = abs(quantiles.medians[first] - quantiles.medians[second]) > 0
        if has_same_ends and has_other_median and not quantiles.has_small_counts(first):
            repeats.append((first, second))
    if not repeats:
        return None
    return quantiles.warning(
        "same-interval", [second for _, second in repeats], before=quantiles.describe(repeats[0][0])
    )


def repeated(quantiles: Quantiles) -> Finding | None:
    """Warn if some weeks have the very numbers of the week before, while others do not."""
    repeats = []
    for first, second in quantiles.pairs:
        numbers = quantiles.numbers(first)
        has_spread = len(set(numbers.values())) > 1
        if numbers == quantiles.numbers(second) and has_spread and not quantiles.has_small_counts(first):
            repeats.append((first, second))
    if not repeats or len(repeats) == len(quantiles.pairs):
        return None
    return quantiles.warning(
        "repeated", [second for _, second in repeats], before=quantiles.describe(repeats[0][0])
    )
