"""A modeller's pandas table, read so that the way its cells are typed does not matter."""

import warnings
from collections.abc import Iterable, Mapping
from typing import get_args

import numpy as np
import pandas as pd

from hubcheck.columns import Column, Floats, Groups
from hubcheck.errors import problem
from hubcheck.hub.cells import NULLS, spell
from hubcheck.hub.tasks import OutputName
from hubcheck.texts import Few, Name, Text

FORECAST_COLUMNS = ("model_id", "output_type", "output_type_id", "value")
# Levels that differ beyond these decimals differ only by noise, such as that of single precision.
LEVEL_DECIMALS = 6


def require_columns(table: object, names: Iterable[str], argument: str) -> None:
    """Raise HubcheckError unless `table` is a DataFrame with rows and these columns."""
    if not isinstance(table, pd.DataFrame):
        raise problem("no-frame", argument=Name(argument), found=Name(type(table).__name__))
    missing = [Name(name) for name in names if name not in table.columns]
    if missing:
        raise problem("frame-columns", argument=Name(argument), columns=missing)
    if table.columns.has_duplicates:
        raise problem(
            "frame-twice", argument=Name(argument), found=str(table.columns[table.columns.duplicated()][0])
        )
    if table.empty:
        raise problem("frame-empty", argument=Name(argument))


def task_ids_of(forecasts: pd.DataFrame) -> list[str]:
    return [name for name in forecasts.columns if name not in FORECAST_COLUMNS]


def output_types_of(forecasts: pd.DataFrame) -> list[str]:
    """Return the output types that a table holds. Raises HubcheckError for one that does not exist."""
    names = cells_of(forecasts["output_type"]).values
    for name in names:
        if name not in get_args(OutputName):
            raise problem("choice", found=name, choices=get_args(OutputName))
    return names


def cells_of(column: "pd.Series") -> Column:
    """Return a column as a CSV file would spell it. So 1 equals 1.0, and a date equals its text."""
    codes, distinct = pd.factorize(column)
    cells = [spell(value) for value in distinct.tolist()]
    cells = [None if cell in NULLS else cell for cell in cells]
    if (codes < 0).any():
        codes = np.where(codes < 0, len(cells), codes)
        cells.append(None)
    return Column(codes, cells).relabelled(cells)


def in_one_spelling(column: "pd.Series", cells: Column) -> "pd.Series":
    """Return a column in which equal cells are equal values, where it mixed dates with their text."""
    first_row = Groups(cells.codes, len(cells.values)).first
    return column.iloc[first_row[cells.codes]].reset_index(drop=True)


def require_one_model(table: pd.DataFrame, argument: str) -> None:
    models = cells_of(table["model_id"]).values if "model_id" in table else []
    if len(models) > 1:
        raise problem("several-models", argument=Name(argument), models=Few(models))


def numbers_of(table: pd.DataFrame, name: str, *, may_be_missing: bool = False) -> Floats:
    """Return a column of finite numbers. Raises HubcheckError if it holds anything else."""
    numbers = pd.to_numeric(table[name], errors="coerce").to_numpy(float, na_value=np.nan)
    is_wrong = ~np.isfinite(numbers)
    if may_be_missing:
        is_wrong &= table[name].notna().to_numpy()
    if is_wrong.any():
        found = str(table[name].iloc[int(is_wrong.argmax())])
        raise problem("frame-numbers", column=Name(name), found=found, count=int(is_wrong.sum()))
    return numbers


def levels_of(ids: Column) -> Floats:
    """Return each row's quantile level. Raises HubcheckError for an id that is none."""
    levels = pd.to_numeric(pd.Series(ids.values), errors="coerce")
    is_level = levels.between(0, 1).to_numpy()
    if not is_level.all():
        raise problem("frame-levels", found=ids.values[int(is_level.argmin())])
    return np.asarray(levels.to_numpy(float).round(LEVEL_DECIMALS)[ids.codes])


def describe(cells: Mapping[str, object]) -> list[Text]:
    """Name a task in a message."""
    return [Text("cell", name=Name(name), value=spell(cell)) for name, cell in cells.items()]


def warn(text: Text) -> None:
    """Tell the caller of a library function what was left out or assumed."""
    warnings.warn(str(text), stacklevel=3)
