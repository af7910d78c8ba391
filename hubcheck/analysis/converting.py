"""The library's `convert`: forecasts of one output type as another, for all models and tasks at once."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.combining.linear_pool import Member
from hubcheck.analysis.scoring.predictions import (
    Predictions,
    arrange,
    by_level,
    by_sample_id,
    quantiles_of_samples,
)
from hubcheck.columns import Column, Floats, Groups, group, has_repeats
from hubcheck.errors import problem
from hubcheck.texts import Name, Text, few_names

# Those of most hubs.
USUAL_LEVELS = [0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99]
_CAN_BECOME = {"sample": ["quantile", "mean", "median", "cdf"], "quantile": ["quantile", "median"]}


def convert(forecasts: frames.AnyTable, *, to: str, ids: Iterable[float] | None = None) -> pd.DataFrame:
    """Turn samples into a `quantile`, `mean`, `median` or `cdf` forecast, or quantiles into other levels.

    `ids` lists the levels, by default the usual 23, or the thresholds of a cdf. Quantiles are joined by
    straight lines on the scale of normal scores. No value is rounded, or cut to a target's bounds.
    """
    table = frames.as_frame(forecasts, ["output_type", "output_type_id", "value"], "forecasts")
    given_type = frames.only_output_type(table)
    if given_type not in _CAN_BECOME:
        raise problem("choice", found=given_type, choices=list(_CAN_BECOME))
    if to not in _CAN_BECOME[given_type]:
        raise problem("choice", found=to, choices=_CAN_BECOME[given_type])
    wanted = _wanted_ids(to, ids)

    rows = frames.rows_of(table)
    given_ids = rows.columns["output_type_id"]
    names = [name for name in rows.columns if name not in ("output_type", "output_type_id")]
    predictions = group([rows.columns[name] for name in names], rows.size)
    if given_ids.values != [None] and has_repeats([predictions, given_ids], rows.size):
        alike = group([predictions, given_ids], rows.size)
        row = table.iloc[int(alike.first[alike.counts.argmax()])]
        raise problem("frame-repeats", task=frames.describe(dict(row.drop("value"))))
    if predictions.size == rows.size > 1:
        raise problem("one-row-each", columns=[Name(name) for name in names])

    first_rows = table.iloc[predictions.first]
    notes = []
    if given_type == "sample":
        values = from_draws(predictions, rows.values, to, wanted)
    else:
        quantiles = arrange(predictions, by_level(predictions, given_ids, ()), rows.values)
        values = from_quantiles(quantiles, wanted)
        notes = _notes_on_rebuilding(quantiles, wanted, values, first_rows)

    converted = first_rows.iloc[np.repeat(np.arange(predictions.size), len(wanted))].assign(
        output_type=to,
        output_type_id=np.tile(wanted, predictions.size) if to in ("quantile", "cdf") else np.nan,
        value=values.ravel(),
    )
    converted = converted.dropna(subset="value").reset_index(drop=True)
    if converted.empty:
        raise problem("nothing-converted", reason=notes[0])
    return frames.with_notes(converted, notes)


def _wanted_ids(to: str, ids: Iterable[float] | None) -> Floats:
    """Return the levels or thresholds in rising order. A mean or a median has a single column, as 0.5."""
    if to in ("mean", "median"):
        if ids is not None:
            raise problem("ids", to=Name(to))
        return np.array([0.5])
    if ids is None:
        ids = USUAL_LEVELS if to == "quantile" else []
    listed = pd.DataFrame({"ids": list(ids) if isinstance(ids, Iterable) else [ids]})
    if listed.empty:
        raise problem("ids", to=Name(to))
    if to == "quantile":
        return np.unique(frames.levels_of(frames.cells_of(listed["ids"])))
    return np.unique(frames.numbers_of(listed, "ids"))


def from_draws(predictions: Groups, draws: Floats, to: str, ids: Floats) -> Floats:
    """Return a row for each prediction, with its value at each id."""
    numbers = Column(np.arange(len(draws)), [None] * len(draws))
    samples = Predictions(np.sort(arrange(predictions, by_sample_id(predictions, numbers, ()), draws).values))
    if to == "mean":
        return np.asarray(np.nanmean(samples.values, axis=1, keepdims=True))
    if to == "cdf":
        return np.column_stack([(samples.values <= step).sum(axis=1) / predictions.counts for step in ids])
    return np.column_stack([quantiles_of_samples(samples, level) for level in ids])


def from_quantiles(quantiles: Predictions, levels: Floats) -> Floats:
    """Return a row for each prediction, with its value at each level. What cannot be rebuilt is NaN."""
    values = np.column_stack([quantiles.at(level) for level in levels])
    for row in np.flatnonzero(np.isnan(values).any(axis=1)):
        is_given = ~np.isnan(quantiles.values[row])
        own = Member(quantiles.levels[is_given], quantiles.values[row, is_given], weight=1)
        if len(own.levels) > 1 and (np.diff(own.values) >= 0).all():
            values[row] = np.where(np.isnan(values[row]), own.quantiles(levels), values[row])
    return values


def _notes_on_rebuilding(
    quantiles: Predictions, levels: Floats, values: Floats, first_rows: pd.DataFrame
) -> list[Text]:
    given_levels = np.where(quantiles.is_given, quantiles.levels, np.nan)
    lowest, highest = (
        np.nanmin(given_levels, axis=1, keepdims=True),
        np.nanmax(given_levels, axis=1, keepdims=True),
    )
    cases = {
        "convert.lacking": np.isnan(values),
        "convert.tails": ((levels < lowest) | (levels > highest)) & ~np.isnan(values),
    }
    models = (
        first_rows["model_id"].to_numpy() if "model_id" in first_rows else np.full(len(values), "forecasts")
    )
    return [
        Text(key, count=int(cells.sum()), models=few_names(models[cells.any(axis=1)]))
        for key, cells in cases.items()
        if cells.any()
    ]


def as_quantiles(forecasts: pd.DataFrame) -> tuple[pd.DataFrame, list[Text]]:
    """Return a table's quantiles, with levels as numbers. A model that has none gets those of its samples."""
    types = frames.output_types_of(forecasts)
    is_quantile = forecasts["output_type"] == "quantile"
    has_quantiles = forecasts["model_id"].isin(forecasts.loc[is_quantile, "model_id"])
    is_converted = (forecasts["output_type"] == "sample") & ~has_quantiles
    quantiles = forecasts[is_quantile]
    levels = frames.levels_of(frames.cells_of(quantiles["output_type_id"]))
    tables = (
        [quantiles.assign(output_type_id=levels, value=frames.numbers_of(quantiles, "value"))]
        if len(quantiles)
        else []
    )
    if is_converted.any():
        tables.append(convert(forecasts[is_converted], to="quantile"))
    if not tables:
        raise problem("choice", found=types[0], choices=["quantile", "sample"])
    others = forecasts.loc[~is_quantile & ~is_converted, "output_type"]
    notes = (
        [Text("convert.unused", count=len(others), types=few_names(others.unique()))] if len(others) else []
    )
    return pd.concat(tables, ignore_index=True), notes
