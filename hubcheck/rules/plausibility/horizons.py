"""Warnings for a valid forecast that is probably wrong at some of its horizons."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from hubcheck.columns import Codes, group
from hubcheck.data.comparison import compare_predictions
from hubcheck.data.contents import HubContents
from hubcheck.data.forecast import Forecast
from hubcheck.findings import Finding, warning
from hubcheck.rules.plausibility.level import FAR_FROM_DATA, LEAST_UNIT_FACTOR, WRONG_UNIT, is_telling


@WRONG_UNIT
def horizons_share_a_unit(forecast: Forecast) -> Iterator[Finding]:
    """Warn if most medians of a target jump from one horizon to the next as no epidemic does."""
    middle = forecast.centres
    earlier, later = _neighbours_in_time(forecast, np.flatnonzero(middle > 0))
    factors = np.maximum(middle[later] / middle[earlier], middle[earlier] / middle[later])
    jumps = factors > LEAST_UNIT_FACTOR
    if not jumps.any():
        return
    names = [*forecast.rules.roles.targets, "output_type"]
    targets = group([forecast.per_prediction[name].take(later) for name in names], len(later))
    steps = forecast.steps_ahead[later]
    for first in np.flatnonzero(jumps)[_first_of_each(targets.codes[jumps], steps[jumps])]:
        is_alike = (targets.codes == targets.codes[first]) & (steps == steps[first])
        if jumps[is_alike].mean() > 0.5:
            yield warning(
                "wrong-unit.jump",
                forecast.place(np.isin(forecast.predictions.codes, later[is_alike & jumps])),
                column=forecast.rules.columns["value"],
                before=forecast.describe_row(forecast.predictions.first[earlier[first]]),
                task=forecast.describe_row(forecast.predictions.first[later[first]]),
                median_before=float(f"{middle[earlier[first]]:.4g}"),
                median=float(f"{middle[later[first]]:.4g}"),
            )
            return


def _first_of_each(targets: Codes, steps: np.ndarray) -> Codes:
    return np.unique(np.stack([targets, steps]), axis=1, return_index=True)[1]


def _neighbours_in_time(forecast: Forecast, predictions: Codes) -> tuple[Codes, Codes]:
    """Return pairs of predictions: each, and the next in time of the same subject and output type."""
    predictions = predictions[np.isfinite(forecast.steps_ahead[predictions])]
    names = [*forecast.rules.roles.subjects, "output_type"]
    subjects = group([forecast.per_prediction[name].take(predictions) for name in names], len(predictions))
    order = np.lexsort((forecast.steps_ahead[predictions], subjects.codes))
    in_order = predictions[order]
    is_same_subject = np.diff(subjects.codes[order]) == 0
    return in_order[:-1][is_same_subject], in_order[1:][is_same_subject]


@FAR_FROM_DATA
def past_weeks_are_not_zeros(forecast: Forecast, contents: HubContents) -> Iterator[Finding]:
    """Warn of zeros that stand in for weeks gone by, whose recent figures are well above zero."""
    is_past = forecast.steps_ahead < 0
    if not is_past.any() or not (forecast.values == 0).any():
        return
    predictions = forecast.predictions
    is_all_zero = predictions.take(forecast.values != 0).counts == 0
    is_zeroed = is_past & is_all_zero & np.isfinite(forecast.centres)
    comparison = compare_predictions(forecast, contents.observations, np.flatnonzero(is_zeroed))
    suspects = is_telling(comparison, forecast.rules.is_percentage) & (comparison.lowest > 0)
    if suspects.any():
        first = suspects.argmax()
        yield warning(
            "far-from-data.zeros",
            forecast.place(np.isin(predictions.codes, comparison.predictions[suspects])),
            column=forecast.rules.columns["value"],
            task=forecast.describe_row(predictions.first[comparison.predictions[first]]),
            observed=float(comparison.last[first]),
            day=dt.date.fromordinal(int(comparison.last_day[first])),
        )
