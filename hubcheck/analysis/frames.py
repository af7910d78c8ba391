"""Between a modeller's pandas table and coded columns. How its cells are typed does not matter."""

import warnings
from collections.abc import Collection, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Protocol, get_args

import numpy as np
import pandas as pd
import pyarrow as pa

from hubcheck.analysis.usable_rows import Rows
from hubcheck.columns import Column, Floats, Groups, Mask, group, to_arrow
from hubcheck.contents.forecast import day_numbers
from hubcheck.errors import problem
from hubcheck.hub.cells import NULLS, Cells, DataType, as_date, as_integer, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import FOLDER_COLUMN
from hubcheck.hub.roles import Roles
from hubcheck.hub.tasks import OutputName
from hubcheck.reading.stored_types import ARROW_TYPES
from hubcheck.texts import Few, Name, Text

FORECAST_COLUMNS = ("model_id", "output_type", "output_type_id", "value")
# Levels that differ beyond these decimals differ only by noise, such as that of single precision.
LEVEL_DECIMALS = 6
# Rounding each chance can move their sum so far from 1.
MOST_CHANCE_LOST = 0.01
_LOADED_TYPES = ARROW_TYPES | {DataType.INTEGER: pa.int64(), DataType.TEXT: pa.large_string()}
# The hubverse's usual names.
USUAL_SUBJECTS = ("target", "location", "age_group", "scenario_id", "clade", FOLDER_COLUMN)
_ROUND_NAMES = ("reference_date", "origin_date", "forecast_date", "nowcast_date")
_END_DATE_NAMES = ("target_end_date", "target_date")


class ArrowStream(Protocol):
    """A table of Arrow, of polars, or of any library that speaks Arrow's protocol."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


AnyTable = pd.DataFrame | ArrowStream


def as_frame(table: object, names: Iterable[str], argument: str) -> pd.DataFrame:
    """Return a caller's table as a DataFrame. Raises HubcheckError unless it has rows and these columns."""
    if hasattr(table, "__arrow_c_stream__") and not isinstance(table, pd.DataFrame):
        with suppress(ValueError, TypeError):  # A single column speaks the protocol too.
            table = pa.table(table).to_pandas(date_as_object=False)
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
    return table


def only_output_type(forecasts: pd.DataFrame) -> str:
    """Return a table's output type. Raises HubcheckError if it has several."""
    output_type, *other_types = output_types_of(forecasts)
    if other_types:
        raise problem("several-types", types=[output_type, *other_types])
    return output_type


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
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # Its cells are lists, as some of the metadata's are.
        codes, distinct = pd.factorize(column.map(str, na_action="ignore"))
    cells = [spell(value) for value in distinct.tolist()]
    cells = [None if cell in NULLS else cell for cell in cells]
    if (codes < 0).any():
        codes = np.where(codes < 0, len(cells), codes)
        cells.append(None)
    return Column(codes, cells).relabelled(cells)


def as_categories(column: Column) -> pd.Categorical:
    """Return a column as pandas' categories, which sort as their cells do."""
    return pd.Categorical(column.values).take(column.codes.astype(int))


def as_plain_cells(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table without categories."""
    return table.astype(dict.fromkeys(table.select_dtypes("category"), object))


def in_one_spelling(column: "pd.Series", cells: Column) -> "pd.Series":
    """Return a column in which equal cells are equal values, where it mixed dates with their text."""
    first_row = Groups(cells.codes, len(cells.values)).first
    return column.iloc[first_row[cells.codes]].reset_index(drop=True)


def require_one_model(table: pd.DataFrame, argument: str) -> None:
    models = cells_of(table["model_id"]).values if "model_id" in table else []
    if len(models) > 1:
        raise problem("several-models", argument=Name(argument), models=Few(models))


def only_samples(table: pd.DataFrame, argument: str) -> tuple[pd.DataFrame, list[Text]]:
    """Return the rows that are draws. In a table without output types, all are."""
    if "output_type" not in table:
        return table, []
    samples = table[table["output_type"] == "sample"]
    if samples.empty:
        raise problem("no-samples", argument=Name(argument))
    others = len(table) - len(samples)
    return samples, [Text("load.not-samples", count=others)] if others else []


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


def warn(notes: Iterable[Text], stacklevel: int = 3) -> None:
    """Tell the caller of a library function what was left out or assumed."""
    for text in dict.fromkeys(notes):
        warnings.warn(str(text), stacklevel=stacklevel)


def with_notes(table: pd.DataFrame, notes: list[Text]) -> pd.DataFrame:
    """Return a library function's result with its notes in `attrs`, and warn of each."""
    table.attrs = {"notes": [text.as_data() for text in dict.fromkeys(notes)]}
    warn(notes, stacklevel=4)
    return table


def rows_of(forecasts: pd.DataFrame) -> Rows:
    """Return a caller's table in coded columns. Raises HubcheckError if a value or a level is no number."""
    names = [name for name in forecasts.columns if name != "value"]
    rows = Rows({name: cells_of(forecasts[name]) for name in names}, numbers_of(forecasts, "value"))
    is_quantile = rows.columns["output_type"].among({"quantile"})
    if is_quantile.any():
        levels_of(rows.columns["output_type_id"].take(is_quantile).compacted())
    return rows


def with_leading_zeros(*tables: pd.DataFrame) -> tuple[list[pd.DataFrame], list[Text]]:
    """Return tables in which a code such as 01 has its zero back, where some row still has it."""
    mended, notes = list(tables), []
    for name in task_ids_of(tables[0]):
        columns = {number: cells_of(table[name]) for number, table in enumerate(tables) if name in table}
        cells = {cell for column in columns.values() for cell in column.values if cell and cell.isdecimal()}
        padded = {str(int(cell)): cell for cell in sorted(cells) if cell[0] == "0" and 1 < len(cell) < 20}
        # A table of texts that has both spellings means two different things by them.
        for number, column in columns.items():
            if _spells_out_both(tables[number], column, padded):
                padded = {}
        meant = {bare: cell for bare, cell in padded.items() if bare in cells}
        if meant:
            notes.append(
                Text("load.zeros", column=Name(name), found=Few(list(meant)), meant=Few(list(meant.values())))
            )
            for number, column in columns.items():
                relabelled = Column(column.codes, [meant.get(cell, cell) for cell in column.values])
                mended[number] = mended[number].assign(**{name: relabelled.decoded()})
    return mended, notes


def _spells_out_both(table: pd.DataFrame, column: Column, padded: Mapping[str, str]) -> bool:
    """Say whether one model, or a table without models, has a code both with and without its zero."""
    twins = [(bare, cell) for bare, cell in padded.items() if {bare, cell} <= set(column.values)]
    if not twins or "model_id" not in table:
        return bool(twins)
    models = table["model_id"]
    return any(set(models[column.among({bare})]) & set(models[column.among({cell})]) for bare, cell in twins)


def columns_about_models(columns: Mapping[str, Column], names: Iterable[str]) -> list[str]:
    """Return those columns that differ between models and never within one, as a team's name does."""
    models = columns["model_id"]
    varying = [name for name in names if 1 < len(columns[name].values) <= len(models.values)]
    return [
        name
        for name in varying
        if group([models, columns[name]], len(models.codes)).size == len(models.values)
    ]


def roles_of(tasks: Mapping[str, Column], observed_by: Collection[str] = ()) -> Roles:
    """Return the roles of the task ids of a table that comes without its hub.

    `observed_by` are the columns of the observations, among which is the end date.
    """
    dates = [name for name, column in tasks.items() if holds_dates(column)]
    # The round comes first, and the end date last. Each round has several end dates.
    dates.sort(key=lambda name: len(tasks[name].values))
    dates.sort(key=lambda name: (name in _END_DATE_NAMES, name not in _ROUND_NAMES, name in observed_by))
    round_column = "round_id" if "round_id" in tasks else None
    has_dated_rounds = len(dates) > 1 or (dates and dates[0] not in _END_DATE_NAMES and not round_column)
    round_date = dates[0] if has_dated_rounds else None
    end_date = dates[-1] if dates and dates[-1] != round_date else None
    horizon = "horizon" if "horizon" in tasks else _column_of_steps(tasks, round_date, end_date)
    subjects = [name for name in tasks if name not in (*dates, horizon, "round_id", "model_id")]
    targets = [name for name in subjects if name == FOLDER_COLUMN or str(name).startswith("target")]
    return Roles(round_column or round_date, horizon, end_date, targets, subjects)


def holds_dates(column: Column) -> bool:
    cells = list(filter(None, column.values))
    return bool(cells) and all(map(as_date, cells))


def _column_of_steps(tasks: Mapping[str, Column], start: str | None, end: str | None) -> str | None:
    """Return the column of whole numbers that goes one to one with the time from one date to the other."""
    if end is None:
        return None
    days = day_numbers(tasks[end]) - (day_numbers(tasks[start]) if start else 0)
    distinct, codes = np.unique(days, return_inverse=True)
    spans = Groups(codes, len(distinct))
    for name, column in tasks.items():
        is_of_integers = all(as_integer(cell) is not None for cell in column.values)
        if is_of_integers and 1 < spans.size == len(column.values) == group([column, spans], len(days)).size:
            return name
    return None


def table_of_cells(hub: Hub, rows: list[Cells]) -> pd.DataFrame:
    """Return rows of cells as a table in the hub's types. A cell that a row lacks is NA."""
    present = dict.fromkeys(name for row in rows for name in row)
    in_order = ["round_id", hub.observation_date, *hub.task_columns, "output_type", "output_type_id"]
    names = [name for name in dict.fromkeys(in_order) if name in present]
    return typed_table(
        hub, {name: Column(np.arange(len(rows)), [row.get(name) for row in rows]) for name in names}
    )


def typed_table(hub: Hub, columns: Mapping[str, Column]) -> pd.DataFrame:
    """Return columns of cells as text, numbers and dates. A column of integers with gaps is `Int64`."""
    data_types = hub.tasks.data_types | {hub.observation_date: DataType.DATE}
    types = [data_types.get(name, DataType.TEXT) for name in columns]
    with ThreadPoolExecutor() as pool:
        typed = pool.map(_typed_column, columns.values(), types)
        return pd.DataFrame(dict(zip(columns, typed, strict=True)), copy=False)


def _typed_column(column: Column, data_type: DataType) -> Any:
    distinct = pa.array(column.values, pa.string()).cast(_LOADED_TYPES[data_type])
    if data_type is DataType.DATE:
        distinct = distinct.cast(pa.timestamp("us"))
    cells = distinct.take(to_arrow(column.codes))
    keep_integers = {pa.int64(): pd.Int64Dtype()}.get if cells.null_count else None
    return cells.to_pandas(types_mapper=keep_integers)


def is_among(rows: pd.DataFrame, others: pd.DataFrame) -> Mask:
    """Mark the rows that have the same cells as one of `others`, in the columns of `others`."""
    distinct = others.drop_duplicates().astype(object)
    matches = rows[others.columns].astype(object).merge(distinct, how="left", indicator="#match")
    return np.asarray(matches["#match"] == "both")
