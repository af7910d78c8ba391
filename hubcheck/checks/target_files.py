"""Finding and reading target data: time series and oracle output, in one file or partitioned."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from hubcheck.columns import Column, to_arrow
from hubcheck.files.readers import read_table
from hubcheck.files.sources import Entry, EntryKind, HubFiles
from hubcheck.files.table import Table, plain_name
from hubcheck.findings import Unreadable, warning
from hubcheck.hub.cells import CellType, Kind
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import TARGET_FOLDER
from hubcheck.hub.tasks import HUBVERSE_KINDS, distinct
from hubcheck.reading.columns import Expected, match_columns
from hubcheck.reading.numbers import Numbers
from hubcheck.reading.sheet import Sheet
from hubcheck.texts import Name

SUFFIXES = ("csv", "parquet")
VALUE_COLUMNS = {"time-series": "observation", "oracle-output": "oracle_value"}
_TARGET_PATH = re.compile(rf"{TARGET_FOLDER}/(time-series|oracle-output)(\.[^/]*|/.*|)", re.DOTALL)


def data_set_of(path: str) -> str | None:
    match = _TARGET_PATH.fullmatch(path)
    return match[1] if match else None


def data_set_paths(hub: Hub, files: HubFiles, data_set: str) -> list[str]:
    paths = files.under(TARGET_FOLDER)
    return [path for path in paths if data_set_of(path) == data_set and hub.paths.role(path) == "target"]


@lru_cache(maxsize=8)
def date_column(hub: Hub) -> str | None:
    """The column for the date on which a figure was observed."""
    if hub.target_config:
        return hub.target_config.date_col
    rules = hub.row_rules()
    dates = [n for n, kind in hub.tasks.kinds.items() if kind == "date" and n in rules.round.task_ids]
    others = [rule.end for rule in rules.dates] + [name for name in dates if name != rules.round.id_column]
    return others[0] if others else None


@dataclass(frozen=True)
class TargetFile:
    """`columns` are all but the value; `unit` names those that tell one row from another."""

    sheet: Sheet
    columns: dict[str, Column]
    cell_types: dict[str, CellType]
    unit: list[str]
    date: str | None
    numbers: Numbers | None


def read_target_file(hub: Hub, path: str, entry: Entry) -> TargetFile:
    data_set = data_set_of(path) or ""
    value, date = VALUE_COLUMNS[data_set], date_column(hub) or "target_end_date"
    kinds, expected, unit = _shape(hub, data_set, date)
    table = read_table(entry, path.rpartition(".")[2], expected.names, [value, "value"], hub.settings.limits)
    partitions = dict(part.split("=", 1) for part in path.split("/")[2:-1] if "=" in part)
    table = _with_partitions(table, partitions)
    older = {} if hub.target_config else {"date": date, "value": value}
    names = [plain_name(name) for name in table.names]
    older = {old: new for old, new in older.items() if old in names and new not in names}
    if older and data_set == "time-series":
        finding = warning(
            "target-columns",
            table.header,
            found=[Name(n) for n in older],
            expected=[Name(n) for n in older.values()],
        )
        expected = replace(
            expected, required=[n for n in expected.required if n not in older.values()] + list(older)
        )
        table = replace(table, findings=[*table.findings, finding])
    matched = match_columns(table, expected)
    for old, new in older.items():
        if old in matched.positions:
            matched.positions[new] = matched.positions.pop(old)
    unchecked = {*partitions, "output_type_id", *([value] if hub.tasks.kinds["value"] == "integer" else [])}
    sheet = Sheet(
        matched, {name: kind for name, kind in kinds.items() if name not in unchecked}, hub.settings.limits
    )
    cell_types = {
        name: _cell_type(hub, name, kind, unit)
        for name, kind in kinds.items()
        if name != value and sheet.has(name)
    }
    columns = {name: sheet.cells(name, cell_type) for name, cell_type in cell_types.items()}
    percentages = hub.row_rules().is_percentage
    may_be_missing = data_set == "time-series"
    numbers = (
        sheet.numbers(value, percentages=percentages, may_be_missing=may_be_missing)
        if sheet.has(value)
        else None
    )
    unit = [name for name in unit if name in columns]
    return TargetFile(sheet, columns, cell_types, unit, date if date in columns else None, numbers)


def readable_files(hub: Hub, data_set: str) -> Iterator[TargetFile]:
    for path in data_set_paths(hub, hub.files, data_set):
        entry = hub.files.get(path)
        if entry and entry.kind == EntryKind.FILE and path.rpartition(".")[2] in SUFFIXES:
            with suppress(Unreadable):
                yield read_target_file(hub, path, entry)


def _shape(hub: Hub, data_set: str, date: str) -> tuple[dict[str, Kind], Expected, list[str]]:
    """The columns' types, which columns there must be, and which tell rows apart."""
    value, is_series = VALUE_COLUMNS[data_set], data_set == "time-series"
    task_ids = {name: hub.tasks.kinds[name] for name in hub.tasks.task_ids}
    outputs: dict[str, Kind] = {} if is_series else {"output_type": "text", "output_type_id": "text"}
    kinds: dict[str, Kind] = {**task_ids, date: "date", "as_of": "date", **outputs}
    if config := hub.target_config:
        own = config.time_series if is_series else config.oracle_output
        versioned = config.versioned if own.versioned is None else own.versioned
        unit = [*(own.observable_unit or config.observable_unit), *["as_of"] * versioned]
        unit += outputs if own.has_output_type_ids else ()
        extras = {name: HUBVERSE_KINDS[kind] for name, kind in own.non_task_id_schema.items()}
        kinds = {name: kinds.get(name, "text") for name in unit} | extras
        expected = Expected([*kinds, value])
    else:
        unit = list(kinds)
        required = [*hub.row_rules().round.target_columns, *[date] * is_series, value]
        expected = Expected(required, list(kinds), others_allowed=is_series)
    # An oracle gives each task one truth, whatever its version.
    return kinds | {value: "double"}, expected, [name for name in unit if is_series or name != "as_of"]


def _cell_type(hub: Hub, name: str, kind: Kind, unit: list[str]) -> CellType:
    """Dates are not held to the hub's lists, since observations go back before the first round."""
    if name == "output_type":
        return CellType("text", distinct(output for output, _ in hub.tasks.outputs()))
    if kind == "date" or name not in hub.tasks.kinds or name == "output_type_id":
        return CellType(kind, optional=name != "as_of" and (name not in unit or name in hub.tasks.kinds))
    return CellType(kind, hub.tasks.allowed(name))


def _with_partitions(table: Table, partitions: dict[str, str]) -> Table:
    """A folder named `target=x` gives every row of its files that cell."""
    names = [name for name in partitions if name not in table.names]
    zeros = to_arrow(np.zeros(table.rows, np.int32))
    cells = [unquote(partitions[name]).replace("__HIVE_DEFAULT_PARTITION__", "NA") for name in names]
    columns = [pa.chunked_array([pa.DictionaryArray.from_arrays(zeros, pa.array([cell]))]) for cell in cells]
    return replace(table, names=table.names + names, columns=table.columns + columns, from_path=tuple(names))
