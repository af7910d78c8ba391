"""Warnings for a forecast that starts far from the latest observations."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from hubcheck.checking.rules.comparison import Comparison, compare_with_observations
from hubcheck.checking.rules.needs import Need
from hubcheck.checking.rules.registry import Step, rule
from hubcheck.columns import Mask, group
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast
from hubcheck.findings import Family, Finding, warning

# How many times above or below all recent figures a median must lie to be far from them.
FAR = 5
# A median that is off by a factor between these is taken to be off by 100.
LEAST_UNIT_FACTOR = 25
MOST_UNIT_FACTOR = 400
# Counts below this jump by any factor from week to week, and say nothing.
SMALL_COUNT = 10

WRONG_UNIT = rule(
    "wrong-unit", family=Family.PLAUSIBILITY, needs=[Need.EVERY_CELL_READ], blocks=[Step.AUTO_MERGE]
)
FAR_FROM_DATA = rule("far-from-data", family=Family.PLAUSIBILITY, needs=[Need.EVERY_CELL_READ])


@WRONG_UNIT
@FAR_FROM_DATA
def level_is_plausible(forecast: Forecast, contents: HubContents) -> Iterator[Finding]:
    """Warn, target by target, if most medians nearest to the round are far from the data, or one very far."""
    comparison = compare_with_observations(forecast, contents.observations)
    if not np.isfinite(comparison.last).any():
        highest = float(forecast.values.max())
        if forecast.rules.is_percentage and 0 < highest <= 1:
            yield warning("wrong-unit.unconfirmed", column=forecast.rules.columns["value"], highest=highest)
        return

    can_be_judged = is_telling(comparison, forecast.rules.is_percentage)
    suspicions = _suspicions(comparison, forecast)
    names = forecast.rules.roles.targets
    columns = [forecast.per_prediction[name].take(comparison.predictions) for name in names]
    targets = group(columns, len(comparison.predictions))
    for target in range(targets.size):
        is_judged = can_be_judged & (targets.codes == target)
        for key, is_suspect in suspicions.items():
            suspects = is_judged & is_suspect
            if np.count_nonzero(suspects) > np.count_nonzero(is_judged) / 2:
                yield _level_warning(forecast, comparison, key, suspects)
                break
        else:
            strays = is_judged & _is_in_another_unit(comparison)
            if strays.any():
                yield _level_warning(forecast, comparison, "wrong-unit.place", strays)


def _is_in_another_unit(comparison: Comparison) -> Mask:
    """Return the predictions that are so far from all recent figures that even a single one tells."""
    median = comparison.median
    is_far_below = (median > 0) & (median * LEAST_UNIT_FACTOR < comparison.lowest)
    return is_far_below | (median > LEAST_UNIT_FACTOR * comparison.highest)


def is_telling(comparison: Comparison, is_percentage: bool) -> Mask:
    """Return the predictions whose recent figures are large or fine enough to judge by."""
    lowest, highest = comparison.lowest, comparison.highest
    are_whole = (np.rint(lowest) == lowest) & (np.rint(highest) == highest)
    are_small_counts = are_whole & (highest < SMALL_COUNT) & (not is_percentage)
    return np.asarray((highest > 0) & ~are_small_counts)


def _suspicions(comparison: Comparison, forecast: Forecast) -> dict[str, Mask]:
    """Return which predictions each warning would apply to, by its key. The most specific comes first."""
    median, last = comparison.median, comparison.last
    lowest, highest = comparison.lowest, comparison.highest
    suspicions = {}
    if forecast.rules.is_percentage or forecast.values.max() <= 1:
        is_far_below = (median > 0) & (median * LEAST_UNIT_FACTOR < last)
        suspicions["wrong-unit.small"] = is_far_below & (median * MOST_UNIT_FACTOR > lowest)
    is_far_above_a_proportion = (median > LEAST_UNIT_FACTOR * last) & (highest < 1)
    suspicions["wrong-unit.large"] = is_far_above_a_proportion & (median < MOST_UNIT_FACTOR * highest)
    suspicions["far-from-data"] = (median * FAR < lowest) | (median > FAR * highest)
    return suspicions


def _level_warning(forecast: Forecast, comparison: Comparison, key: str, suspects: Mask) -> Finding:
    first = suspects.argmax()
    first_row = forecast.predictions.first[comparison.predictions[first]]
    return warning(
        key,
        forecast.place(np.isin(forecast.predictions.codes, comparison.predictions[suspects])),
        column=forecast.rules.columns["value"],
        task=forecast.describe_row(first_row),
        median=four_digits(comparison.median[first]),
        observed=float(comparison.last[first]),
        day=dt.date.fromordinal(int(comparison.last_day[first])),
    )


def four_digits(number: float) -> float:
    """Round a number for a message."""
    return float(f"{number:.4g}")
