"""Warnings for values that contradict each other: a running total that falls, or two different medians."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

import numpy as np

from hubcheck.checking.rules.comparison import compare_predictions
from hubcheck.checking.rules.needs import Need
from hubcheck.checking.rules.plausibility.horizons import neighbours_in_time
from hubcheck.checking.rules.plausibility.level import four_digits
from hubcheck.checking.rules.registry import rule
from hubcheck.columns import Codes, group
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast
from hubcheck.findings import Family, Finding, warning
from hubcheck.hub.own_models import OwnModel, own_model

# By these shares a running total may be revised down, or dip by rounding, and two medians may differ.
_MOST_REVISED = 0.05
_MOST_DIP = 0.01
_MOST_APART = 0.1


@rule("cumulative-falls", family=Family.PLAUSIBILITY, needs=[Need.EVERY_CELL_READ])
def running_totals_never_fall(forecast: Forecast, contents: HubContents) -> Iterator[Finding]:
    """Warn of a cumulative target whose median is below the last figure, or below that of the week before."""
    predictions = _cumulative_predictions(forecast)
    if not len(predictions):
        return
    medians = forecast.centres

    def finding(key: str, suspects: Codes, **values: Any) -> Finding:
        place = forecast.place(np.isin(forecast.predictions.codes, suspects))
        task = forecast.describe_row(forecast.predictions.first[suspects[0]])
        median = four_digits(medians[suspects[0]])
        return warning(key, place, column=forecast.rules.columns["value"], task=task, median=median, **values)

    ahead = compare_predictions(
        forecast, contents.observations, predictions[forecast.steps_ahead[predictions] >= 0]
    )
    is_below = ahead.median < (1 - _MOST_REVISED) * ahead.last
    earlier, later = neighbours_in_time(forecast, predictions)
    dips = medians[later] < (1 - _MOST_DIP) * medians[earlier]
    if is_below.any():
        first = is_below.argmax()
        day = dt.date.fromordinal(int(ahead.last_day[first]))
        yield finding(
            "cumulative-falls", ahead.predictions[is_below], observed=float(ahead.last[first]), day=day
        )
    elif dips.any():
        yield finding("cumulative-falls.horizons", later[dips], before=four_digits(medians[earlier[dips][0]]))


def _cumulative_predictions(forecast: Forecast) -> Codes:
    predictions: list[int] = []
    for block in forecast.blocks:
        if any(target.is_cumulative for target in block.model_task.target_metadata):
            own = np.flatnonzero(block.predictions & np.isfinite(forecast.centres))
            predictions += [
                int(each) for each in own if block.model_task.is_cumulative(forecast.task_of(each))
            ]
    return np.array(sorted(set(predictions)), int)


@rule("two-medians", family=Family.PLAUSIBILITY, needs=[Need.EVERY_CELL_READ])
def the_median_is_the_middle_quantile(forecast: Forecast, contents: HubContents) -> Iterator[Finding]:
    """Warn of a row of the output type `median` that is far from its task's 0.5 quantile."""
    if not forecast.has_output_type("median") or not forecast.has_output_type("quantile"):
        return
    # In the hub's ensemble, each output type has its own members.
    if forecast.name and own_model(contents.hub, forecast.name.model) is OwnModel.ENSEMBLE:
        return
    tasks = group(
        [forecast.per_prediction[name] for name in forecast.rules.free_task_ids], forecast.predictions.size
    )
    of_quantiles = forecast.predictions_of_type("quantile")
    middle_of_task = np.full(tasks.size, np.nan)
    middle_of_task[tasks.codes[of_quantiles]] = forecast.centres[of_quantiles]
    medians, middles = forecast.centres, middle_of_task[tasks.codes]
    gaps = np.abs(medians - middles)
    # One of the two may have been rounded to a whole count.
    is_rounded = (gaps <= 1) & ((medians % 1 == 0) | (middles % 1 == 0))
    is_far = (gaps > _MOST_APART * np.fmax(np.abs(medians), np.abs(middles))) & ~is_rounded
    suspects = is_far & forecast.predictions_of_type("median")
    if suspects.any():
        first = suspects.argmax()
        yield warning(
            "two-medians",
            forecast.place(suspects[forecast.predictions.codes]),
            column=forecast.rules.columns["value"],
            task=forecast.describe_row(forecast.predictions.first[first]),
            median=four_digits(medians[first]),
            middle=four_digits(middles[first]),
        )
