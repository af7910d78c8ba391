"""Warnings for a valid forecast that is probably not what its team meant to send."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hubcheck.columns import Mask, group
from hubcheck.data.comparison import Comparison, compare_with_observations
from hubcheck.data.contents import HubContents
from hubcheck.data.forecast import Forecast
from hubcheck.findings import Family, Finding, warning
from hubcheck.rules.needs import Need
from hubcheck.rules.registry import Step, rule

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
    """Warn, target by target, if most medians nearest to the round are far from the latest figures."""
    comparison = compare_with_observations(forecast, contents.observations)
    if not np.isfinite(comparison.last).any():
        highest = float(forecast.values.max())
        if forecast.rules.is_percentage and 0 < highest <= 1:
            yield warning("wrong-unit.unconfirmed", column=forecast.rules.columns["value"], highest=highest)
        return

    is_telling = _is_telling(comparison, forecast.rules.is_percentage)
    suspicions = _suspicions(comparison, forecast)
    names = forecast.rules.roles.targets
    columns = [forecast.per_prediction[name].take(comparison.predictions) for name in names]
    targets = group(columns, len(comparison.predictions))
    for target in range(targets.size):
        is_judged = is_telling & (targets.codes == target)
        for key, is_suspect in suspicions.items():
            suspects = is_judged & is_suspect
            if np.count_nonzero(suspects) > np.count_nonzero(is_judged) / 2:
                yield _level_warning(forecast, comparison, key, suspects)
                break


def _is_telling(comparison: Comparison, is_percentage: bool) -> Mask:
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
        median=float(f"{comparison.median[first]:.4g}"),
        observed=float(comparison.last[first]),
        day=dt.date.fromordinal(int(comparison.last_day[first])),
    )


@rule("no-spread", family=Family.PLAUSIBILITY, needs=[Need.EVERY_CELL_READ])
def quantiles_spread(forecast: Forecast) -> Iterator[Finding]:
    """Warn if most predictions of the future have the same value at every level.

    A week gone by may be known exactly, and some counts may be surely zero.
    """
    predictions = forecast.predictions
    is_past = forecast.steps_ahead < 0
    should_spread = forecast.predictions_of_type("quantile") & ~is_past & (predictions.counts > 1)
    if not should_spread.any():
        return
    first_values = forecast.values[predictions.first]
    differs_from_first = forecast.values != first_values[predictions.codes]
    is_flat = should_spread.copy()
    is_flat[predictions.codes[differs_from_first]] = False

    flat_above_zero = np.count_nonzero(is_flat & (first_values != 0))
    all_are_flat = np.count_nonzero(is_flat) == np.count_nonzero(should_spread)
    if all_are_flat or flat_above_zero > np.count_nonzero(should_spread) / 2:
        rows = is_flat[predictions.codes]
        yield warning(
            "no-spread",
            forecast.place(rows),
            column=forecast.rules.columns["value"],
            task=forecast.describe_row(rows.argmax()),
            found=forecast.numbers.text(rows.argmax()),
        )


@rule("sent-before", family=Family.PLAUSIBILITY, needs=[Need.EVERY_CELL_READ, Need.FILE_NAME])
def values_are_new(forecast: Forecast, contents: HubContents) -> Iterator[Finding]:
    """Warn if the values are those of the same model in the round before."""
    assert forecast.name
    earlier_round = contents.hub.calendar.before(forecast.name.round_id)
    if earlier_round is None or forecast.fingerprint is None:
        return
    if contents.fingerprint(replace(forecast.name, round_id=earlier_round)) == forecast.fingerprint:
        yield warning("sent-before", round=earlier_round)
