"""Warnings for a valid forecast that is probably wrong at some of its horizons."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from hubcheck.checking.rules.comparison import compare_predictions
from hubcheck.checking.rules.needs import Need
from hubcheck.checking.rules.plausibility.level import (
    FAR,
    FAR_FROM_DATA,
    LEAST_UNIT_FACTOR,
    SMALL_COUNT,
    WRONG_UNIT,
    four_digits,
    is_telling,
)
from hubcheck.checking.rules.registry import rule
from hubcheck.columns import Codes, Floats, Mask, group
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast
from hubcheck.contents.observations import NO_FIGURES, Series
from hubcheck.findings import Family, Finding, warning

# The factor by which a team may well expect a published figure to be revised.
_MOST_REVISED = 2
_MOST_WEEKS_COMPARED = 500
_LEAST_MISMATCH = 0.1
# A forecast seems reversed if it narrows by this factor, over so many horizons, in this share of its series.
_LEAST_NARROWING = 1.3
_FEWEST_HORIZONS = 4
_SHARE_OF_SERIES = 0.75


@WRONG_UNIT
def horizons_share_a_unit(forecast: Forecast) -> Iterator[Finding]:
    """Warn if most medians of a target jump from one horizon to the next as no epidemic does."""
    middle = forecast.centres
    earlier, later = neighbours_in_time(forecast, np.flatnonzero(middle > 0))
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
                median_before=four_digits(middle[earlier[first]]),
                median=four_digits(middle[later[first]]),
            )
            return


def _first_of_each(targets: Codes, steps: np.ndarray) -> Codes:
    return np.unique(np.stack([targets, steps]), axis=1, return_index=True)[1]


def neighbours_in_time(forecast: Forecast, predictions: Codes) -> tuple[Codes, Codes]:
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


@FAR_FROM_DATA
def published_weeks_are_near_their_figures(forecast: Forecast, contents: HubContents) -> Iterator[Finding]:
    """Warn if published weeks are all forecast far too low, as in logarithms, or stand at another horizon."""
    predictions = forecast.predictions
    is_past = (forecast.steps_ahead < 0) & (forecast.centres > 0) & forecast.predictions_of_type("quantile")
    if not is_past.any():
        return
    observed = published_figures(forecast, contents, is_past)
    is_small_count = (observed < SMALL_COUNT) & (np.rint(observed) == observed)
    is_known = (observed > 0) & (~is_small_count | forecast.rules.is_percentage)

    rows_below = predictions.take(forecast.values < observed[predictions.codes]).counts
    is_outside = (rows_below == 0) | (rows_below == predictions.counts)
    factors = observed / forecast.centres
    # From FAR on, the warnings about the level or the unit speak.
    are_all_too_low = ((factors > _MOST_REVISED) & (factors <= FAR))[is_known].all()
    suspects = is_known & is_outside
    if not are_all_too_low:
        suspects &= _is_at_another_horizon(forecast, observed, is_past)
    if suspects.any():
        first = suspects.argmax()
        yield warning(
            "far-from-data.published",
            forecast.place(suspects[predictions.codes]),
            column=forecast.rules.columns["value"],
            task=forecast.describe_row(predictions.first[first]),
            median=four_digits(forecast.centres[first]),
            observed=float(observed[first]),
        )


def published_figures(forecast: Forecast, contents: HubContents, is_past: Mask) -> Floats:
    """Return each past week's figure as it was known at the deadline. A zero has no ratio, so it is NaN."""
    observed = np.full(forecast.predictions.size, np.nan)
    for prediction in np.flatnonzero(is_past)[:_MOST_WEEKS_COMPARED]:
        series, day = known_series_and_day(forecast, contents, int(prediction))
        if day:
            observed[prediction] = series.on(day) or np.nan
    return observed


def known_series_and_day(
    forecast: Forecast, contents: HubContents, prediction: int
) -> tuple[Series, dt.date | None]:
    """Return a prediction's series as it was known at the deadline, and the day that it is for."""
    if forecast.round_id not in contents.hub.rounds:
        return NO_FIGURES, None
    known = contents.observations_known_by(contents.hub.calendar.window(forecast.round_id).cutoff)
    task = forecast.task_of(prediction) | forecast.folder_cells
    return known.series_for(task) if known else NO_FIGURES, forecast.rules.end_dates.of(
        forecast.round_id, task
    )


def _is_at_another_horizon(forecast: Forecast, observed: Floats, is_past: Mask) -> Mask:
    """Mark the predictions that miss their figure, while another past week's median is exactly it."""
    columns = [forecast.per_prediction[name] for name in forecast.rules.roles.subjects]
    subjects = group(columns, len(observed)).codes
    medians = forecast.centres
    is_elsewhere = np.zeros(len(observed), bool)
    for missed in np.flatnonzero(np.abs(medians / observed - 1) > _LEAST_MISMATCH):
        others = is_past & (subjects == subjects[missed]) & (observed != observed[missed])
        is_elsewhere[missed] = (medians[others] == observed[missed]).any()
    return is_elsewhere


@rule("reversed-horizons", family=Family.PLAUSIBILITY, needs=[Need.EVERY_CELL_READ])
def uncertainty_grows_with_the_horizon(forecast: Forecast, contents: HubContents) -> Iterator[Finding]:
    """Warn if most series get steadily narrower, both in their unit and beside their median."""
    predictions, medians = forecast.predictions, forecast.centres
    judged = np.flatnonzero(forecast.predictions_of_type("quantile") & (medians > 0))
    earlier, later = neighbours_in_time(forecast, judged)
    if not len(later):
        return
    lowest, highest = np.full(predictions.size, np.inf), np.full(predictions.size, -np.inf)
    np.minimum.at(lowest, predictions.codes, forecast.values)
    np.maximum.at(highest, predictions.codes, forecast.values)
    widths = highest - lowest

    # The pairs of one series stand together, so a series starts where a pair does not follow the last.
    starts = np.flatnonzero(np.append(True, earlier[1:] != later[:-1]))
    ends = np.append(starts[1:], len(later)) - 1
    first, last = earlier[starts], later[ends]
    never_widens = np.logical_and.reduceat(widths[later] <= widths[earlier], starts)
    narrows_often = (
        np.add.reduceat(~np.isclose(widths[later], widths[earlier]), starts) > (ends - starts + 1) / 2
    )
    is_narrower = widths[first] > _LEAST_NARROWING * widths[last]
    is_surer = widths[first] / medians[first] > _LEAST_NARROWING * widths[last] / medians[last]
    is_long = ends - starts + 2 >= _FEWEST_HORIZONS
    is_reversed = is_long & never_widens & narrows_often & is_narrower & is_surer
    is_reversed &= widths[last] > 0
    if is_reversed.mean() > _SHARE_OF_SERIES and not _starts_at_the_data(forecast, contents, first, last):
        example = is_reversed.argmax()
        yield warning(
            "reversed-horizons",
            column=forecast.rules.columns["value"],
            first=forecast.describe_row(predictions.first[first[example]]),
            last=forecast.describe_row(predictions.first[last[example]]),
            wide=four_digits(widths[first[example]]),
            narrow=four_digits(widths[last[example]]),
        )


def _starts_at_the_data(forecast: Forecast, contents: HubContents, first: Codes, last: Codes) -> bool:
    """Say whether most series start plainly nearer to the latest figure than they end."""
    observed = compare_predictions(forecast, contents.observations, first).last
    at_start, at_end = (np.abs(forecast.centres[predictions] - observed) for predictions in (first, last))
    return bool((at_start + _LEAST_MISMATCH * observed < at_end).mean() > 0.5)
