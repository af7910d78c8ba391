"""The library's `load_forecasts`."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcheck import frames
from hubcheck.columns import Column, Floats, concatenate
from hubcheck.data.conditions import Condition, all_hold, checked_condition, task_choices
from hubcheck.data.forecast import Forecast
from hubcheck.data.forecast_file import read_named_forecast
from hubcheck.data.merged import merged_forecasts, misnamed_paths
from hubcheck.errors import problem
from hubcheck.files.joined_csv import join_csv
from hubcheck.findings import errors_among
from hubcheck.hub.cells import Cell, plain_id
from hubcheck.hub.hub import Hub, StrPath, open_hub
from hubcheck.hub.paths import ForecastName
from hubcheck.loading.typed_tables import typed_table
from hubcheck.reading.refused import has_refused, refused_rows
from hubcheck.rules.registry import Step, any_blocks
from hubcheck.texts import Few, Name, Text

# Arrow parses one file while Python reads the cells of another.
_THREADS = 2
# What each file's name says, by its path.
Names = dict[str, ForecastName]


class _Loaded(NamedTuple):
    columns: dict[str, Column]
    values: Floats
    has_lost_rows: bool


def load_forecasts(
    hub: Hub | StrPath | None = None,
    *,
    models: Iterable[str] | None = None,
    rounds: Iterable[dt.date | str] | None = None,
    where: Mapping[str, object] | None = None,
) -> pd.DataFrame:
    """Return a hub's forecasts as one table, with `model_id` and the hubverse's columns in the hub's types.

    `where` maps columns to a value or a list, as in `{"location": "01", "horizon": [0, 1]}`. Rows that the
    hub does not allow are left out with a warning. Whether a file is valid as a whole is for `check` to say.
    """
    opened = open_hub(hub)
    names = merged_forecasts(opened)
    choices = task_choices(opened)
    choices |= {
        "model_id": sorted({name.model for name in names.values()}),
        "round_id": list(opened.rounds),
        "output_type": [name for name, _ in opened.tasks.outputs()],
    }
    wanted = {"model_id": models, "round_id": rounds}
    asked = [*((name, cells) for name, cells in wanted.items() if cells is not None), *(where or {}).items()]
    conditions = [_condition(choices, name, cells) for name, cells in asked]
    chosen = {path: name for path, name in names.items() if _may_have_rows(name, conditions)}

    batches: dict[tuple[str, str, str], Names] = {}
    for path, name in chosen.items():
        batches.setdefault((name.round_id, name.pattern, name.suffix), {})[path] = name
    with ThreadPoolExecutor(_THREADS) as pool:
        of_batches = pool.map(partial(_load_batch, opened, conditions), batches.values())
        by_path = {path: file for of_batch in of_batches for path, file in of_batch.items()}
    loaded = {path: by_path[path] for path in chosen}
    left_out = {
        "score.misnamed": misnamed_paths(opened) if models is None and rounds is None else [],
        "score.unreadable": [path for path, file in loaded.items() if file is None],
        "load.rows": [path for path, file in loaded.items() if file and file.has_lost_rows],
    }
    for key, paths in left_out.items():
        if paths:
            frames.warn(Text(key, count=len(paths), paths=Few([Name(path) for path in paths], 3)))
    files = [file for file in loaded.values() if file and len(file.values)]
    if not files:
        raise problem("no-forecasts")
    columns = {name: concatenate([file.columns[name] for file in files]) for name in files[0].columns}
    table = typed_table(opened, columns)
    table["value"] = np.concatenate([file.values for file in files])
    return table


def _condition(choices: Mapping[str, Iterable[Cell]], column: str, wanted: object) -> Condition:
    if isinstance(wanted, Iterable) and not isinstance(wanted, str):
        values = list(wanted)
    else:
        values = [wanted]
    cells = frames.cells_of(pd.Series(values, dtype=object)).values
    if column == "output_type_id":
        return Condition((column,), frozenset([*cells, *map(plain_id, cells)]))
    return checked_condition(choices, column, cells)


def _labels(name: ForecastName, rows: int) -> dict[str, Column]:
    return {"model_id": Column.constant(name.model, rows), "round_id": Column.constant(name.round_id, rows)}


def _may_have_rows(name: ForecastName, conditions: list[Condition]) -> bool:
    labels = _labels(name, 1)
    return bool(all_hold((each for each in conditions if each.columns[0] in labels), labels, 1)[0])


def _load_batch(hub: Hub, conditions: list[Condition], names: Names) -> dict[str, _Loaded | None]:
    """Load one round's files as one table if that has no fault at all, and else one by one."""
    first_name = next(iter(names.values()))
    entries = [entry for entry in map(hub.files.get, names) if entry and entry.is_file]
    is_csv = first_name.suffix == "csv" and "csv" in hub.formats(first_name.round_id)
    joined = join_csv(entries) if is_csv and len(entries) == len(names) > 1 else None
    if joined:
        file = read_named_forecast(hub, joined.entry, first_name)
        if file.forecast and not file.findings and file.forecast.size == sum(joined.line_counts):
            ends = np.cumsum(joined.line_counts)
            rows = map(slice, ends - joined.line_counts, ends)
            return {
                path: _chosen_rows(hub, conditions, file.forecast, name, own_rows)
                for (path, name), own_rows in zip(names.items(), rows, strict=True)
            }
    return {path: _load(hub, conditions, path, name) for path, name in names.items()}


def _load(hub: Hub, conditions: list[Condition], path: str, name: ForecastName) -> _Loaded | None:
    """Return the chosen rows of a file, or None if it cannot be read for sure."""
    entry = hub.files.get(path)
    if not entry or not entry.is_file or name.suffix not in hub.formats(name.round_id):
        return None
    file = read_named_forecast(hub, entry, name)
    if file.forecast is None or any_blocks(errors_among(file.findings), Step.SCORING):
        return None
    return _chosen_rows(hub, conditions, file.forecast, name, slice(None))


def _chosen_rows(
    hub: Hub, conditions: list[Condition], forecast: Forecast, name: ForecastName, rows: slice
) -> _Loaded:
    """Return those of one file's `rows` that the hub allows and the conditions choose."""
    values = forecast.values[rows]
    columns = _labels(name, len(values))
    columns |= {column: Column.constant(cell, len(values)) for column, cell in forecast.folder_cells.items()}
    columns |= {column: cells.take(rows) for column, cells in forecast.columns.items()}
    is_sound = np.isfinite(values)
    for cells in filter(has_refused, forecast.columns.values()):
        is_sound &= ~refused_rows(cells)[rows]
    is_kept = is_sound & all_hold(conditions, columns, len(values))

    kept = {
        column: columns.get(column) or Column.constant(None, len(values)) for column in _column_names(hub)
    }
    if not is_kept.all():
        kept = {column: cells.take(is_kept).compacted() for column, cells in kept.items()}
        values = values[is_kept]
    return _Loaded(kept, values, not is_sound.all() or bool(forecast.table.unread_rows))


def _column_names(hub: Hub) -> Iterator[str]:
    yield "model_id"
    if not all(entry.id_column for entry in hub.tasks.rounds):
        yield "round_id"  # No task id tells these rounds apart.
    yield from (*hub.task_columns, "output_type", "output_type_id")
