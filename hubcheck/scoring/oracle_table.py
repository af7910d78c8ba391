"""Reading a caller's table of truths, and refusing one that does not fit the forecasts."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hubcheck import frames
from hubcheck.columns import Column, group
from hubcheck.errors import problem
from hubcheck.hub.cells import Cell, as_date, plain_id
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.texts import Few, Name, Text

# A task's figure for each output type id. A quantity's figure has the id None.
Figures = dict[Cell, float]
# By a task's cells.
Truths = dict[tuple[Cell, ...], Figures]


def read_oracle(
    oracle: pd.DataFrame, output_type: str, tasks: Mapping[str, Column]
) -> tuple[list[str], Truths]:
    """Return the task ids by which the oracle's figures are found, and the figures."""
    is_of_categories = output_type in PROBABILITY_TYPES
    if is_of_categories:
        frames.require_columns(oracle, ["output_type_id"], "oracle")
    rows = _rows_for(oracle, output_type)
    cells = {str(name): frames.cells_of(rows[name]) for name in rows.columns if name in tasks}
    keys = [name for name, column in cells.items() if name != "model_id" and any(column.values)]
    _require_telling_keys(keys, tasks)
    _require_dates_to_meet(keys, tasks, rows)

    ids = frames.cells_of(rows["output_type_id"]) if is_of_categories else Column.constant(None, len(rows))
    figures = frames.numbers_of(rows, "oracle_value", may_be_missing=True)
    versions = frames.cells_of(rows["as_of"]) if "as_of" in rows else Column.constant(None, len(rows))
    truths: Truths = {}
    newest: dict[tuple[object, ...], str] = {}
    columns = [cells[name].decoded() for name in keys]
    for figure, version, cell, *task in zip(
        figures, versions.decoded(), ids.decoded(), *columns, strict=True
    ):
        of_task, cell, version = truths.setdefault(tuple(task), {}), plain_id(cell), version or ""
        if np.isnan(figure) or version < newest.get((*task, cell), ""):
            continue
        if version == newest.get((*task, cell)) and of_task[cell] != figure:
            raise problem("two-truths", task=frames.describe(dict(zip(keys, task, strict=True))))
        of_task[cell] = figure
        newest[(*task, cell)] = version
    return keys, truths


def _rows_for(oracle: pd.DataFrame, output_type: str) -> pd.DataFrame:
    """Return the oracle's rows for an output type. All that are not probabilities share one truth."""
    if "output_type" not in oracle:
        return oracle
    if output_type in PROBABILITY_TYPES:
        rows = oracle[oracle["output_type"] == output_type]
    else:
        rows = oracle[~oracle["output_type"].isin(PROBABILITY_TYPES)]
    if rows.empty:
        raise problem("no-oracle-rows", output_type=Name(output_type))
    return rows


def _require_telling_keys(keys: Sequence[str], tasks: Mapping[str, Column]) -> None:
    """Refuse an oracle that gives different tasks of one round the same figure, as for all age groups."""
    count = len(tasks["model_id"].codes)
    others = {name: column for name, column in tasks.items() if name not in (*keys, "model_id")}
    # Forecasts of several rounds may share a truth. Of two columns of dates, the round has fewer.
    dated = [
        column for name, column in others.items() if name == "round_id" or any(map(as_date, column.values))
    ]
    rounds = sorted(dated, key=lambda column: len(column.values))[:1]
    known = [*(tasks[name] for name in keys), *rounds]
    told_apart = group(known, count).size
    lacking = [
        Name(name) for name, column in others.items() if group([*known, column], count).size > told_apart
    ]
    if lacking:
        raise problem("oracle-lacks", columns=Few(lacking))


def _require_dates_to_meet(keys: Sequence[str], tasks: Mapping[str, Column], oracle: pd.DataFrame) -> None:
    """Refuse an oracle whose dates are under another name. One without dates may be that of a season."""
    dated = [name for name, column in tasks.items() if any(map(as_date, column.values))]
    if not dated or not set(dated).isdisjoint(keys):
        return
    for name in oracle.columns.difference([*tasks, "as_of", "output_type_id", "oracle_value"]):
        if any(map(as_date, frames.cells_of(oracle[name]).values)):
            raise problem("oracle-dates", found=str(name), columns=[Name(name) for name in dated])
    varying = [Name(name) for name in dated if len(tasks[name].values) > 1]
    if varying:
        frames.warn(Text("score.undated", columns=varying))
