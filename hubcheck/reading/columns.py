"""Matching a table's columns to those that a hub expects, past what spreadsheets add."""

import difflib
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hubcheck.columns import Column, Mask, to_mask
from hubcheck.files.readers import is_plain, is_text
from hubcheck.files.table import Origin, Table, plain_name
from hubcheck.findings import Finding, Unreadable, error
from hubcheck.hub.cells import spell
from hubcheck.texts import Few, Name, Text

_INDEX_NAME = re.compile(r"|unnamed:_?\d+|_?index(_level_\d+_)?|x|v1|_1|row_?names?|序号")


@dataclass(frozen=True)
class Expected:
    required: Collection[str]
    optional: Collection[str] = ()
    others_allowed: bool = False
    # Says whether a cell could belong to the column of that name.
    fits: Callable[[str, str], bool] = lambda _name, _cell: False

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.required, *self.optional]))


@dataclass
class Matched:
    """The table without empty rows and columns, under the names that its columns should have."""

    table: Table
    # Where each expected column is, including those found under a wrong name.
    positions: dict[str, int] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def match_columns(table: Table, expected: Expected) -> Matched:
    matched = Matched(table)
    for name, column in zip(table.names, table.columns, strict=True):
        if not is_plain(column.type):
            raise Unreadable(error("column-type.nested", column=name[:60]))
    if table.origin == Origin.CSV:
        _drop_rows_without_data(matched)
    if not matched.table.rows:
        raise Unreadable(*table.findings, *[error("empty.rows")] * (not table.unread_rows))
    if table.names != expected.names:
        _drop_columns_without_data(matched, expected)
        _respell_names(matched, expected)
    matched.findings += _locate(matched, expected)
    if table.origin == Origin.CSV and matched.table.rows > 4:
        _drop_captions(matched, expected)
    return matched


def _drop_captions(matched: Matched, expected: Expected) -> None:
    """Units under the header, or a total at the end, would otherwise be a fault in every column."""
    table = matched.table

    def is_data(row: int) -> bool:
        fitting = (n for n, i in matched.positions.items() if expected.fits(n, table.columns[i][row].as_py()))
        return any(islice(fitting, len(table.names) // 4, None))

    if (rows := [row for row in (0, table.rows - 1) if not is_data(row)]) and is_data(table.rows // 2):
        captions = np.zeros(table.rows, bool)
        captions[rows] = True
        found = ",".join(column[rows[0]].as_py() for column in table.columns)
        matched.findings.append(error("ragged-row.caption", table.place(captions), found=found))
        matched.table = table.without(captions)


def _cells_where(column: pa.ChunkedArray, pattern: str) -> Mask | None:
    """None if no cell matches. That is quick to tell for a coded column."""
    if pa.types.is_dictionary(column.type) and is_text(column.type.value_type):
        matches = re.compile(pattern).fullmatch
        if not any(matches(cell or "") for chunk in column.chunks for cell in chunk.dictionary.to_pylist()):
            return None
        return Column.from_arrow(column).where(lambda cell: matches(cell or ""))
    return to_mask(pc.match_substring_regex(column, f"^{pattern}$")) if is_text(column.type) else None


def _rows_where(table: Table, patterns: list[str]) -> Mask | None:
    def distinct_cells(position: int) -> float:
        column = table.columns[position]
        is_coded = column.num_chunks and pa.types.is_dictionary(column.type)
        return len(column.chunk(0).dictionary) if is_coded else np.inf

    rows = None
    for position in sorted(range(len(patterns)), key=distinct_cells):
        cells = _cells_where(table.columns[position], patterns[position])
        if cells is None or not (rows := cells if rows is None else rows & cells).any():
            return None
    return rows


def _drop_rows_without_data(matched: Matched) -> None:
    names = matched.table.names
    repeated_header = [
        "\ufeff?" + "".join(c if c.isalnum() or c == "_" else "." for c in name) for name in names
    ]
    for key, patterns in (("empty-rows", [r"\s*"] * len(names)), ("header.repeated", repeated_header)):
        if (rows := _rows_where(matched.table, patterns)) is not None:
            matched.findings.append(error(key, matched.table.place(rows), fixable=True))
            matched.table = matched.table.without(rows)


def _drop_columns_without_data(matched: Matched, expected: Expected) -> None:
    table = matched.table
    empty, index = [], []
    for position, (name, column) in enumerate(zip(table.names, table.columns, strict=True)):
        if name in expected.names or not _INDEX_NAME.fullmatch(plain_name(name)):
            continue
        try:
            cells = pc.utf8_trim_whitespace(column.cast(pa.string()))
        except pa.ArrowException:
            continue
        if not pc.max(pc.binary_length(cells)).as_py():
            empty.append(position)
        elif _are_digits(cells) and (position < 2 or name) and _has_all(table, expected, cells):
            index.append(position)
    if empty:
        matched.findings.append(error("empty-columns", table.header, fixable=True, columns=len(empty)))
    if index:
        matched.findings.append(error("index-column", table.header, fixable=True, position=index[0] + 1))
    kept = [position for position in range(len(table.names)) if position not in empty + index]
    matched.table = replace(
        table, names=[table.names[i] for i in kept], columns=[table.columns[i] for i in kept]
    )


def _are_digits(cells: pa.ChunkedArray) -> bool:
    return bool(pc.all(pc.utf8_is_digit(cells), skip_nulls=False).as_py())


def _has_all(table: Table, expected: Expected, cells: pa.ChunkedArray) -> bool:
    """Whether unnamed whole numbers are surplus, and not a column of data that lost its name."""
    absent = {plain_name(name) for name in expected.required} - {plain_name(name) for name in table.names}
    return not absent or (len(cells.unique()) == table.rows and not plain_name(table.names[0]))


def _respell_names(matched: Matched, expected: Expected) -> None:
    table = matched.table
    proper = {plain_name(name).replace("_", ""): name for name in expected.names if name not in table.names}
    names = [proper.pop(plain_name(name).replace("_", ""), name) for name in table.names]
    if changed := [(old, new) for old, new in zip(table.names, names, strict=True) if old != new]:
        found, right = zip(*changed, strict=True)
        finding = error(
            "column-name", table.header, column=right[0], fixable=True, found=found, expected=right
        )
        matched.findings.append(finding)
        matched.table = replace(table, names=names)


def _locate(matched: Matched, expected: Expected) -> Iterator[Finding]:
    table = matched.table
    matched.positions = {name: table.names.index(name) for name in expected.names if name in table.names}
    if twice := [name for name in matched.positions if table.names.count(name) > 1]:
        yield error("columns.twice", table.header, column=twice[0])
    missing = [name for name in expected.required if name not in matched.positions]
    extra = [name for name in table.names if name not in matched.positions]
    for name in missing:
        # Read past a wrong name, so that the same run finds what is wrong in the cells.
        fitting = [
            n
            for n in extra
            if expected.fits(name, spell(table.columns[table.names.index(n)][0].as_py()) or "")
        ]
        for stand_in in difflib.get_close_matches(name, fitting, 1, 0):
            if table.names.index(stand_in) not in matched.positions.values():
                matched.positions[name] = table.names.index(stand_in)
    extra = [] if expected.others_allowed else extra
    if missing or extra:
        key = "columns" if missing and extra else "columns.missing" if missing else "columns.extra"
        names = [Name(name) for name in expected.names]
        shown = Few([name or Text("unnamed", position=table.names.index(name) + 1) for name in extra])
        yield error(key, table.header, missing=[Name(n) for n in missing], extra=shown, expected=names)
