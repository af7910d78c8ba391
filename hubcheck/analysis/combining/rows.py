"""The one way from members' rows to combined rows. The library and the weekly ensemble both take it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.combining.methods import METHODS, Given, method_for
from hubcheck.analysis.combining.notes import notes_on_horizons, notes_on_ids, notes_on_sums, notes_on_twins
from hubcheck.analysis.combining.sample_pool import pool_samples
from hubcheck.columns import Codes, Column, Floats, Groups, Mask, group, has_repeats
from hubcheck.errors import problem
from hubcheck.hub.cells import as_date, plain_id, spell
from hubcheck.hub.roles import Roles
from hubcheck.hub.settings import EnsembleMethod
from hubcheck.texts import Name, Text, few_names


class SamplePool(NamedTuple):
    """How many samples a task may have, and the task ids that one sample stays within."""

    most: int | None = None
    unit: Sequence[str] = ()


def combine_rows(
    rows: pd.DataFrame,
    method: EnsembleMethod,
    weights: Mapping[str, float],
    roles: Roles,
    pool: SamplePool | None = None,
) -> tuple[pd.DataFrame, list[Text]]:
    """Return the combined rows of each output type, and the notes on them."""
    tables, notes = [], []
    for output_type in frames.output_types_of(rows):
        used = method_for(output_type, method)
        if used is not method:
            notes.append(Text("ensemble.stand-in", output_type=Name(output_type), method=Name(used)))
        # Added up in one order of the models, values that are tied in each stay tied.
        of_type = rows[rows["output_type"] == output_type].sort_values("model_id", kind="stable")
        table, notes_on_type = _combine_one_type(of_type, used, weights, roles, pool or SamplePool())
        tables.append(table)
        notes += notes_on_type
    return pd.concat(tables, ignore_index=True), list(dict.fromkeys(notes))


def _combine_one_type(
    rows: pd.DataFrame, method: EnsembleMethod, weights: Mapping[str, float], roles: Roles, pool: SamplePool
) -> tuple[pd.DataFrame, list[Text]]:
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
    notes = notes_on_horizons(cells, models, roles)
    notes += notes_on_twins(group([tasks, ids], count), models, values, output_type)

    if output_type == "sample":
        trajectory = [*(cells[name] for name in pool.unit), ids]
        numbers = pool_samples(tasks, model_groups, trajectory, weight_of_row, pool.most)
        new_ids = pd.Series(numbers + 1, rows.index)
        if not pd.api.types.is_numeric_dtype(rows["output_type_id"]):
            new_ids = new_ids.astype(str)
        return rows.assign(output_type_id=new_ids.to_numpy())[numbers >= 0].drop(columns="model_id"), notes

    levels = frames.levels_of(ids) if output_type == "quantile" else np.zeros(count)
    places = _places_in_order(rows["output_type_id"], ids)
    targets = group([tasks, ids if places is None else places], count)
    given = Given(tasks, targets, model_groups, weight_of_row, values, levels)
    combined = METHODS[method][output_type](given)
    table = rows.iloc[targets.first].drop(columns="model_id").assign(value=combined)
    if output_type == "pmf":
        return table, notes + notes_on_sums(tasks, models, values)
    notes += notes_on_ids(given, models)
    if output_type not in ("quantile", "cdf") or places is None:
        return table, notes

    task_of_row = tasks.take(targets.first)
    members_of_task = np.bincount(tasks.codes[group([tasks, model_groups], count).first])
    is_kept = _without_crossings(combined, task_of_row, targets.counts, members_of_task)
    if not is_kept.all():
        dropped = ids.take(targets.first).take(~is_kept).present()
        notes.append(Text("ensemble.crossing", count=int((~is_kept).sum()), ids=few_names(dropped)))
    if _falls(combined[is_kept], task_of_row.codes[is_kept]).any():
        notes.append(Text("ensemble.falling"))
    return table[is_kept], notes


def _without_noise(column: "pd.Series", ids: Column) -> "pd.Series":
    """Return levels so that 0.15000000000000002 and 0.15 are one. Levels as text stay text."""
    if pd.api.types.is_numeric_dtype(column):
        return pd.Series(frames.levels_of(ids), column.index)
    distinct = Column(np.arange(len(ids.values)), ids.values)
    levels = ids.relabelled([spell(level) for level in frames.levels_of(distinct).tolist()])
    return pd.Series(levels.decoded(), column.index, dtype=str)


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


def _falls(values: Floats, tasks: Codes) -> Mask:
    """Mark, from the second row on, each value that is below the one before it in its task."""
    return np.asarray((np.diff(values) < 0) & (np.diff(tasks) == 0))


def _without_crossings(values: Floats, tasks: Groups, member_counts: Codes, members_of_task: Codes) -> Mask:
    """Mark the rows to keep, which are in the order of their tasks and levels.

    A level that only some members give can cross its neighbours. It then goes, since sorting would move
    values to other levels. The levels that most members give are settled first.
    """
    is_kept = np.ones(len(values), bool)
    for task in np.unique(tasks.codes[1:][_falls(values, tasks.codes)]):
        rows = np.arange(*np.searchsorted(tasks.codes, [task, task + 1]))
        is_kept[rows] = False
        for count in np.unique(member_counts[rows])[::-1]:
            alike = rows[member_counts[rows] == count]
            for row in alike:
                settled = rows[is_kept[rows]]
                is_above_lower = (values[settled[settled < row]] <= values[row]).all()
                is_below_higher = (values[settled[settled > row]] >= values[row]).all()
                # If all members give all levels, a fall is the members' own, and nothing mends it.
                is_complete = len(alike) == len(rows) and count == members_of_task[task]
                is_kept[row] = is_complete or (is_above_lower and is_below_higher)
    return is_kept
