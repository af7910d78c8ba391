"""Rows and columns that hold no data: empty ones, a repeated header, row numbers."""

import re
from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hubcheck.columns import Column, Mask, to_mask
from hubcheck.files.readers import is_text
from hubcheck.files.table import Origin, Table, plain_name
from hubcheck.findings import Finding, error

# What pandas, R and people call a column of row numbers. The empty name is one of them.
_INDEX_NAME = re.compile(r"|unnamed:_?\d+|_?index(_level_\d+_)?|x|v1|_1|row_?names?|序号")


def drop_padding_rows(table: Table) -> tuple[Table, list[Finding]]:
    """Drop a CSV file's rows that are only separators, or that repeat the header."""
    if table.origin is not Origin.CSV:
        return table, []
    patterns_by_key = {
        "empty-rows": [r"\s*" for _ in table.names],
        "header.repeated": [_pattern_for_name(name) for name in table.names],
    }
    findings = []
    for key, patterns in patterns_by_key.items():
        rows = _rows_matching(table, patterns)
        if rows is not None:
            findings.append(error(key, table.place(rows), fixable=True))
            table = table.without(rows)
    return table, findings


def _pattern_for_name(name: str) -> str:
    """Return a pattern that Python and Arrow read alike. Files that were joined keep their marks."""
    return "\ufeff?" + re.sub(r"\W", ".", name)


def _rows_matching(table: Table, patterns: list[str]) -> Mask | None:
    """Return the rows whose every cell matches its column's pattern, or None if there are none."""
    # The columns with the fewest distinct cells come first, since they rule out every row soonest.
    pairs = sorted(zip(table.columns, patterns, strict=True), key=lambda pair: _distinct_cells(pair[0]))
    rows = None
    for column, pattern in pairs:
        matches = _cells_matching(column, pattern)
        if matches is None:
            return None
        rows = matches if rows is None else rows & matches
        if not rows.any():
            return None
    return rows


def _distinct_cells(column: pa.ChunkedArray) -> float:
    if column.num_chunks and pa.types.is_dictionary(column.type):
        return len(column.chunk(0).dictionary)
    return np.inf


def _cells_matching(column: pa.ChunkedArray, pattern: str) -> Mask | None:
    """Return which cells match. For a coded column, None says more quickly that none does."""
    if is_text(column.type):
        return to_mask(pc.match_substring_regex(column, f"^{pattern}$"))
    expression = re.compile(pattern)
    for chunk in column.chunks:
        if any(map(expression.fullmatch, chunk.dictionary.to_pylist())):
            return Column.from_arrow(column).where(expression.fullmatch)
    return None


def drop_padding_columns(
    table: Table, expected: Collection[str], required: Collection[str]
) -> tuple[Table, list[Finding]]:
    """Drop unnamed columns that are empty, or that only number the rows."""
    empty = []
    numbering = []
    for position, name in enumerate(table.names):
        if name in expected or not _INDEX_NAME.fullmatch(plain_name(name)):
            continue
        try:
            cells = pc.utf8_trim_whitespace(table.columns[position].cast(pa.string()))
        except pa.ArrowException:
            continue
        longest = pc.max(pc.binary_length(cells)).as_py()
        if not longest:
            empty.append(position)
        elif _numbers_the_rows(table, position, cells, required):
            numbering.append(position)

    findings = []
    if empty:
        findings.append(error("empty-columns", table.header, fixable=True, columns=len(empty)))
    if numbering:
        findings.append(error("index-column", table.header, fixable=True, position=numbering[0] + 1))
    kept = [position for position in range(len(table.names)) if position not in empty + numbering]
    return table.only_columns(kept), findings


def _numbers_the_rows(table: Table, position: int, cells: pa.ChunkedArray, required: Collection[str]) -> bool:
    """Say whether a column is an index, and not a column of data that lost its name."""
    are_digits = pc.all(pc.utf8_is_digit(cells), skip_nulls=False).as_py()
    stands_like_an_index = position < 2 or table.names[position] != ""
    if not are_digits or not stands_like_an_index:
        return False
    present = {plain_name(name) for name in table.names}
    if all(plain_name(name) in present for name in required):
        return True
    return len(cells.unique()) == table.rows and plain_name(table.names[0]) == ""
