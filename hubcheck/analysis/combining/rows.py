"""The one way from members' rows to combined rows. The library and the weekly ensemble both take it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.combining.methods import METHODS, Given, method_for
from hubcheck.analysis.combining.sample_pool import pool_samples
from hubcheck.columns import Column, Floats, Groups, group, has_repeats
from hubcheck.errors import problem
from hubcheck.hub.cells import as_date, plain_id, spell
from hubcheck.hub.settings import EnsembleMethod
from hubcheck.texts import Name, Text


class SamplePool(NamedTuple):
    """How many samples a task may have, and the task ids that one sample stays within."""

    most: int | None = None
    unit: Sequence[str] = ()


def combine_rows(
    rows: pd.DataFrame, method: EnsembleMethod, weights: Mapping[str, float], pool: SamplePool | None = None
) -> tuple[pd.DataFrame, list[Text]]:
    """Return the combined rows of each output type, and the notes on them."""
    tables, notes = [], []
    for output_type in frames.output_types_of(rows):
        used = method_for(output_type, method)
        if used is not method:
            notes.append(Text("ensemble.stand-in", output_type=Name(output_type), method=Name(used)))
        of_type = rows[rows["output_type"] == output_type]
        tables.append(_combine_one_type(of_type, used, weights, pool or SamplePool()))
    return pd.concat(tables, ignore_index=True), notes


def _combine_one_type(
    rows: pd.DataFrame, method: EnsembleMethod, weights: Mapping[str, float], pool: SamplePool
) -> pd.DataFrame:
    """Combine rows of one output type. Pooled samples get new ids, none shared by two of `pool.unit`."""
    output_type = rows["output_type"].iloc[0]
    count = len(rows)
    cells = {name: frames.cells_of(rows[name]) for name in frames.task_ids_of(rows)}
    tasks = group(cells.values(), count)
    models = frames.cells_of(rows["model_id"])
    ids = frames.cells_of(rows["output_type_id"])
    if output_type == "quantile":
        rows = rows.assign(output_type_id=_without_noise(rows["output_type_id"], ids))
        ids = frames.cells_of(rows["output_type_id"])
    if output_type != "sample":
        ids = ids.relabelled([plain_id(cell) for cell in ids.values])
    _refuse_repeats(rows, group([tasks, models], count), ids)
    weight_of_row = np.array([weights[model] for model in models.values])[models.codes]
    values = frames.numbers_of(rows, "value")
    model_groups = group([models], count)

    if output_type == "sample":
        trajectory = [*(cells[name] for name in pool.unit), ids]
        numbers = pool_samples(tasks, model_groups, trajectory, weight_of_row, pool.most)
        new_ids = pd.Series(numbers + 1, rows.index)
        if not pd.api.types.is_numeric_dtype(rows["output_type_id"]):
            new_ids = new_ids.astype(str)
        return rows.assign(output_type_id=new_ids.to_numpy())[numbers >= 0].drop(columns="model_id")

    levels = frames.levels_of(ids) if output_type == "quantile" else np.zeros(count)
    places = _places_in_order(rows["output_type_id"], ids)
    targets = group([tasks, ids if places is None else places], count)
    given = Given(tasks, targets, model_groups, weight_of_row, values, levels)
    combined = METHODS[method][output_type](given)
    if output_type in ("quantile", "cdf") and places is not None:
        combined = _rising(combined, tasks.take(targets.first))
    return rows.iloc[targets.first].drop(columns="model_id").assign(value=combined)


def _without_noise(column: "pd.Series", ids: Column) -> "pd.Series":
    """Return levels so that 0.15000000000000002 and 0.15 are one. Levels as text stay text."""
    levels = pd.Series(frames.levels_of(ids), column.index)
    return levels if pd.api.types.is_numeric_dtype(column) else levels.map(spell)


def _refuse_repeats(rows: pd.DataFrame, predictions: Groups, ids: Column) -> None:
    if has_repeats([predictions, ids], len(rows)):
        alike = group([predictions, ids], len(rows))
        row = rows.iloc[int(alike.first[alike.counts.argmax()])]
        raise problem("frame-repeats", task=frames.describe(dict(row.drop("value"))))


def _places_in_order(column: "pd.Series", ids: Column) -> Groups | None:
    """Number each row's id in rising order, if the ids are numbers, dates, or an ordered Categorical."""
    if isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.ordered:
        return Groups(column.cat.codes.to_numpy(), len(column.dtype.categories))
    keys = pd.to_numeric(pd.Series(ids.values), errors="coerce")
    if all(map(as_date, ids.values)):
        keys = pd.Series(ids.values)
    if keys.isna().any():
        return None
    return Groups(np.argsort(keys.argsort().to_numpy())[ids.codes], len(keys))


def _rising(values: Floats, tasks: Groups) -> Floats:
    """Sort each task's values. They can cross where the members give different levels or steps."""
    return np.asarray(values[np.lexsort((values, tasks.codes))])
