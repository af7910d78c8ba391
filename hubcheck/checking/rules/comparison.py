"""Where a forecast starts, beside the latest observations."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hubcheck.columns import Codes, Floats, group
from hubcheck.contents.forecast import Forecast
from hubcheck.contents.observations import Observations, Series
from hubcheck.hub.cells import as_date

RECENT_FIGURES = 4
# A series whose last figure is older than this says nothing of a round.
STALE_DAYS = 42


@dataclass(frozen=True)
class Comparison:
    """Each array has an item for each of `predictions`. Without recent figures, those items are NaN."""

    predictions: Codes
    median: Floats
    # Of the recent figures: their range, the last of them, and its day as an ordinal.
    lowest: Floats
    highest: Floats
    last: Floats
    last_day: Floats


def compare_with_observations(forecast: Forecast, observations: Observations | None) -> Comparison:
    """Set the predictions nearest to the round's date beside the last figures before it."""
    predictions = np.flatnonzero(np.isfinite(forecast.centres))
    # Of a step back and a step ahead, the step back is nearer to what is known.
    distances = np.abs(forecast.steps_ahead[predictions] + 0.25)
    nearest = predictions[distances == np.nanmin(distances, initial=np.inf)]
    return compare_predictions(forecast, observations, nearest)


def compare_predictions(
    forecast: Forecast, observations: Observations | None, predictions: Codes
) -> Comparison:
    """Set some predictions beside the last figures before the round's date."""
    names = forecast.rules.roles.subjects
    columns = [forecast.per_prediction[name].take(predictions) for name in names]
    subjects = group(columns, len(predictions))
    summaries = np.full((subjects.size, 4), np.nan)
    round_date = as_date(forecast.round_id)
    if observations and round_date:
        cells_by_column = [column.take(subjects.first).decoded().tolist() for column in columns]
        for number in range(subjects.size):
            task = {name: cells[number] for name, cells in zip(names, cells_by_column, strict=True)}
            summaries[number] = _summarise(observations.series_for(task | forecast.folder_cells), round_date)
    lowest, highest, last, last_day = summaries[subjects.codes].T
    return Comparison(predictions, forecast.centres[predictions], lowest, highest, last, last_day)


# Each model's file for a round asks for the same series.
@lru_cache(maxsize=10_000)
def _summarise(series: Series, round_date: dt.date) -> tuple[float, float, float, float]:
    end = int(series.days.searchsorted(round_date.toordinal()))
    if end == 0 or series.days[end - 1] < round_date.toordinal() - STALE_DAYS:
        return np.nan, np.nan, np.nan, np.nan
    recent = series.values[max(end - RECENT_FIGURES, 0) : end].tolist()
    return min(recent), max(recent), recent[-1], series.days[end - 1]
