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
from hubcheck.data.forecast_file import read_named_forecast
from hubcheck.data.merged import merged_forecasts, misnamed_paths
from hubcheck.errors import problem
from hubcheck.findings import errors_among
from hubcheck.hub.cells import Cell, plain_id
from hubcheck.hub.hub import Hub, StrPath, open_hub
from hubcheck.hub.paths import ForecastName
from hubcheck.loading.typed_tables import typed_table
from hubcheck.rules.registry import Step, any_blocks
from hubcheck.texts import Few, Name, Text

# Arrow parses one file while Python reads the cells of another.
_THREADS = 2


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

    with ThreadPoolExecutor(_THREADS) as pool:
        loaded = dict(zip(chosen, pool.map(partial(_load, opened, conditions), chosen.items()), strict=True))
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


def _load(hub: Hub, conditions: list[Condition], path_and_name: tuple[str, ForecastName]) -> _Loaded | None:
    """Return the chosen rows of a file, or None if it cannot be read for sure."""
    path, name = path_and_name
    entry = hub.files.get(path)
    if not entry or not entry.is_file or name.suffix not in hub.formats(name.round_id):
        return None
    file = read_named_forecast(hub, entry, name)
    forecast = file.forecast
    if forecast is None or any_blocks(errors_among(file.findings), Step.SCORING):
        return None
    constants = {
        column: Column.constant(cell, forecast.size) for column, cell in forecast.folder_cells.items()
    }
    columns = _labels(name, forecast.size) | constants | forecast.columns
    is_sound = np.isfinite(forecast.values)
    if not forecast.is_fully_read:
        is_sound &= forecast.accepted_rows
    is_kept = is_sound & all_hold(conditions, columns, forecast.size)
    kept = {}
    for column in _column_names(hub):
        cells = columns.get(column) or Column.constant(None, forecast.size)
        kept[column] = cells if is_kept.all() else cells.take(is_kept).compacted()
    return _Loaded(kept, forecast.values[is_kept], not is_sound.all() or bool(forecast.table.unread_rows))


def _column_names(hub: Hub) -> Iterator[str]:
    yield "model_id"
    if not all(entry.id_column for entry in hub.tasks.rounds):
        yield "round_id"  # No task id tells these rounds apart.
    yield from (*hub.task_columns, "output_type", "output_type_id")
