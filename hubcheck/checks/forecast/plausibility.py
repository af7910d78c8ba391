"""Warnings for a valid forecast that is probably not what its team meant to send."""

import datetime as dt
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from hubcheck.checks.forecast.forecast import Forecast
from hubcheck.checks.observations import Observations, ordinals
from hubcheck.columns import Codes, Floats, group
from hubcheck.findings import Finding, warning
from hubcheck.hub.cells import Cell, as_date

RECENT_FIGURES = 4
STALE_DAYS = 42
# How far outside the recent figures a nearest median must lie, as a factor.
FAR = 5
OTHER_UNIT = 25


def centres(forecast: Forecast) -> tuple[Codes, Floats]:
    """The series that say where the figure itself will lie, and the middle of each."""
    types, values = forecast.per_series["output_type"], forecast.numbers.values
    middle = np.full(forecast.series.size, np.nan)
    if (averaged := types.among({"mean", "median", "sample"})).any():
        middle[averaged] = (np.bincount(forecast.series.codes, values) / forecast.series.counts)[averaged]
    rows = np.flatnonzero(forecast.ids.among({"0.5"}))
    rows = rows[types.among({"quantile"})[forecast.series.codes[rows]]]
    middle[forecast.series.codes[rows]] = values[rows]
    series = np.flatnonzero(np.isfinite(middle))
    return series, middle[series]


def steps_ahead(forecast: Forecast) -> Floats:
    """How far each series looks past its round: in horizons, or else in days. NaN if it has no date."""
    kinds, start = forecast.rules.tasks.kinds, as_date(forecast.round_id)
    if "horizon" in forecast.per_series and kinds["horizon"] == "integer":
        horizons = forecast.per_series["horizon"]
        return np.array([float(cell or "nan") for cell in horizons.values])[horizons.codes]
    for name, column in forecast.per_series.items():
        if start and kinds[name] == "date" and name != forecast.rules.round.id_column:
            days = ordinals(column)
            return np.where(days > 0, days - start.toordinal(), np.nan)
    return np.full(forecast.series.size, np.nan)


def level_is_plausible(forecast: Forecast, observations: Observations | None) -> Iterator[Finding]:
    """Holds the medians nearest to the round's date against the latest observations, target by target."""
    series, middle = centres(forecast)
    distance = np.abs(steps_ahead(forecast)[series] + 0.25)
    nearest = distance == np.nanmin(distance, initial=np.inf)
    series, middle = series[nearest], middle[nearest]
    low, high, last, day = _recent(forecast, observations, series).T
    column = forecast.rules.columns["value"]
    if not (known := np.isfinite(last)).any():
        if forecast.rules.is_percentage and 0 < forecast.numbers.values.max() <= 1:
            yield warning(
                "wrong-unit.unconfirmed", column=column, highest=float(forecast.numbers.values.max())
            )
        return
    # Small counts jump by any factor from week to week, and say nothing.
    is_telling = (
        known
        & (high > 0)
        & ((high >= 10) | (np.rint(high) != high) | (np.rint(low) != low) | forecast.rules.is_percentage)
    )
    targets = group(
        [forecast.per_series[n].take(series) for n in forecast.rules.round.target_columns], len(series)
    )
    for target in range(targets.size):
        judged = is_telling & (targets.codes == target)
        for key, is_off in (
            ("wrong-unit.small", (middle > 0) & (middle * OTHER_UNIT < last) & (middle * 400 > low)),
            ("wrong-unit.large", (middle > OTHER_UNIT * last) & (middle < 400 * high) & (high < 1)),
            ("far-from-data", (middle * FAR < low) | (middle > FAR * high)),
        ):
            if (
                key == "wrong-unit.small"
                and not forecast.rules.is_percentage
                and forecast.numbers.values.max() > 1
            ):
                continue
            if 2 * np.count_nonzero(off := judged & is_off) > np.count_nonzero(judged):
                first = off.argmax()
                yield warning(
                    key,
                    forecast.place(np.isin(forecast.series.codes, series[off])),
                    column=column,
                    task=forecast.describe(forecast.cells(forecast.series.first[series[first]])),
                    median=float(f"{middle[first]:.4g}"),
                    observed=float(last[first]),
                    day=dt.date.fromordinal(int(day[first])),
                )
                break


def _recent(forecast: Forecast, observations: Observations | None, series: Codes) -> Floats:
    """For each series the lowest, highest and last of the recent figures, and the day of the last."""
    start = as_date(forecast.round_id)
    if not observations or not start or not set(observations.keys) <= set(forecast.per_series):
        return np.full((len(series), 4), np.nan)
    # The observations say nothing of a task id that they lack, such as an age group.
    timed = {"horizon", "output_type", *observations.keys}
    for name, column in forecast.per_series.items():
        if name not in timed and forecast.rules.tasks.kinds[name] != "date" and len(column.values) > 1:
            return np.full((len(series), 4), np.nan)
    columns = [forecast.per_series[name].take(series) for name in observations.keys]
    groups = group(columns, len(series))
    keys = [tuple(column[row] for column in columns) for row in groups.first.tolist()]
    return np.array([_summary(observations, key, start.toordinal()) for key in keys]).reshape(-1, 4)[
        groups.codes
    ]


@lru_cache(maxsize=20_000)
def _summary(observations: Observations, key: tuple[Cell, ...], before: int) -> tuple[float, ...]:
    days, values = observations.history(key, before, RECENT_FIGURES)
    if not len(days) or days[-1] < before - STALE_DAYS:
        return (np.nan,) * 4
    return values.min(), values.max(), values[-1], days[-1]


def quantiles_spread(forecast: Forecast) -> Iterator[Finding]:
    """A week gone by may be known exactly, and a count may be surely zero. Most of the future is neither."""
    is_quantile = forecast.per_series["output_type"].among({"quantile"})
    ahead = is_quantile & ~(steps_ahead(forecast) < 0) & (forecast.series.counts > 1)
    if not ahead.any():
        return
    values, codes = forecast.numbers.values, forecast.series.codes
    first = values[forecast.series.first]
    varies = np.zeros(forecast.series.size, bool)
    varies[codes[values != first[codes]]] = True
    flat = ahead & ~varies
    if 2 * np.count_nonzero(flat & (first != 0)) > np.count_nonzero(ahead) or (flat == ahead).all():
        rows = flat[codes]
        yield warning(
            "no-spread",
            forecast.place(rows),
            column=forecast.rules.columns["value"],
            task=forecast.describe(forecast.cells(rows.argmax())),
            found=forecast.numbers.text(rows.argmax()),
        )


def fingerprint(forecast: Forecast) -> tuple[int, int] | None:
    """The same for the same numbers in any order. None for a forecast that is constant by design."""
    values = forecast.numbers.values
    if values.min() == values.max():
        return None
    return len(values), int((values + 0.0).view(np.uint64).sum())
