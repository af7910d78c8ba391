"""Warnings for values that show a slip in exporting them: all alike, old, sorted alone, or mistyped."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hubcheck.checking.rules.needs import Need
from hubcheck.checking.rules.plausibility.level import four_digits
from hubcheck.checking.rules.registry import Step, rule
from hubcheck.columns import Mask
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast
from hubcheck.findings import Family, Finding, warning

# Fewer predictions than this can follow one another by chance.
_FEWEST_IN_A_STAIRCASE = 4
# Nobody edits a larger file by hand.
_MOST_ROWS_TYPED = 1_000
_STRAY_FACTOR = 7
_STRAY_STEP = 2
_SUDDEN_STEP = 15
_NEXT_TO_NOTHING = 1e-4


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


@rule("sorted-alone", family=Family.PLAUSIBILITY, needs=[Need.EVERY_CELL_READ], blocks=[Step.AUTO_MERGE])
def values_were_not_sorted_alone(forecast: Forecast) -> Iterator[Finding]:
    """Warn if the values rise through the whole file, with each task starting where the last one ended."""
    values, predictions = forecast.values, forecast.predictions
    if predictions.size < _FEWEST_IN_A_STAIRCASE or (values[1:] < values[:-1]).any():
        return
    starts = np.flatnonzero(np.diff(predictions.codes)) + 1
    if len(starts) != predictions.size - 1 or not forecast.predictions_of_type("quantile").all():
        return
    ranges = values[np.append(starts, len(values)) - 1] - values[np.append(0, starts)]
    gaps = values[starts] - values[starts - 1]
    # A confident model of a rising epidemic leaves gaps between its intervals.
    if (ranges > 0).all() and gaps.sum() < ranges.sum() / 4:
        yield warning("sorted-alone", column=forecast.rules.columns["value"])


@rule("stray-value", family=Family.PLAUSIBILITY, needs=[Need.EVERY_CELL_READ])
def no_value_stands_alone(forecast: Forecast) -> Iterator[Finding]:
    """Warn of a file's one quantile that is far from the others of its task, as after a typing slip."""
    if forecast.size > _MOST_ROWS_TYPED or not forecast.has_output_type("quantile"):
        return
    predictions = forecast.predictions
    ratios = forecast.values / forecast.centres[predictions.codes]
    factors = np.maximum(ratios, 1 / ratios)
    is_narrow_but_for_one = (predictions.take(factors > 2).counts == 1) & (predictions.counts > 5)
    is_judged = is_narrow_but_for_one & forecast.predictions_of_type("quantile")
    # A lower tail may reach down to zero, or to next to nothing.
    is_stray = (factors > _STRAY_FACTOR) & np.isfinite(factors) & (np.abs(ratios) > _NEXT_TO_NOTHING)
    rows = np.flatnonzero((is_judged[predictions.codes] & is_stray) | _is_far_beyond_its_neighbour(forecast))
    # Several are a habit of the model's.
    if len(rows) == 1 and not (np.rint(forecast.values) == forecast.values).all():
        yield warning(
            "stray-value",
            forecast.place(rows),
            column=forecast.rules.columns["value"],
            task=forecast.describe_row(rows[0]),
            found=forecast.numbers.text(rows[0]),
            median=four_digits(forecast.centres[predictions.codes[rows[0]]]),
        )


def _is_far_beyond_its_neighbour(forecast: Forecast) -> Mask:
    """Mark each outermost quantile whose step from the next is far more than all the others span."""
    predictions = forecast.predictions
    order = np.lexsort((forecast.values, predictions.codes))
    values, ends = forecast.values[order], np.cumsum(predictions.counts)
    is_judged = forecast.predictions_of_type("quantile") & (predictions.counts > 5)
    lowest, highest = (ends - predictions.counts)[is_judged], ends[is_judged] - 1
    is_far = np.zeros(forecast.size, bool)
    for outer, inward, other_end in ((highest, -1, lowest), (lowest, 1, highest)):
        neighbour = values[outer + inward]
        step, span = np.abs(values[outer] - neighbour), np.abs(neighbour - values[other_end])
        # A long tail has long steps before its last one too.
        is_sudden = step > _SUDDEN_STEP * np.abs(neighbour - values[outer + 2 * inward])
        is_near_zero = np.abs(values[outer]) <= _NEXT_TO_NOTHING * np.abs(neighbour)
        is_far[order[outer]] = (span > 0) & (step > _STRAY_STEP * span) & is_sudden & ~is_near_zero
    return is_far
