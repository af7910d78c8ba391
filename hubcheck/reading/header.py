"""Matching a table's header to the columns that a hub expects."""

import difflib
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from hubcheck.files.readers import is_plain
from hubcheck.files.table import Origin, Table, plain_name
from hubcheck.findings import Finding, Unreadable, error
from hubcheck.hub.cells import spell
from hubcheck.reading.padding import drop_padding_columns, drop_padding_rows
from hubcheck.texts import Few, Name, Text

# In a table with fewer rows, a caption cannot be told from a faulty row.
_FEWEST_ROWS_FOR_CAPTIONS = 5


@dataclass(frozen=True)
class Expected:
    """The columns that a table should have."""

    required: Collection[str]
    optional: Collection[str] = ()
    others_allowed: bool = False
    # Says whether a cell could belong to the column of that name.
    could_hold: Callable[[str, str], bool] = lambda _name, _cell: False

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.required, *self.optional]))


@dataclass(frozen=True)
class MatchedTable:
    """A table without its padding, and the position of each expected column in it."""

    table: Table
    # A column that was recognised under a wrong name is here too.
    positions: dict[str, int]
    has_right_columns: bool
    has_lost_rows: bool

    def has(self, name: str) -> bool:
        return name in self.positions

    def column(self, name: str) -> pa.ChunkedArray:
        return self.table.columns[self.positions[name]]


def match_columns(original: Table, expected: Expected) -> tuple[MatchedTable, list[Finding]]:
    """Find the expected columns in a table, past what spreadsheets add.

    The findings start with those that the table came with.
    """
    _refuse_nested_columns(original)
    table, row_findings = drop_padding_rows(original)
    if not table.rows:
        if original.unread_rows:
            raise Unreadable(*original.findings)
        raise Unreadable(*original.findings, error("empty.rows"))

    table, column_findings = drop_padding_columns(table, expected.names, expected.required)
    table, name_findings = _respell_names(table, expected)
    positions = _find_positions(table, expected)
    header_findings = _header_findings(table, expected)
    table, caption_findings = _drop_captions(table, positions, expected)

    matched = MatchedTable(table, positions, not header_findings, table.rows < original.rows)
    findings = original.findings + row_findings + column_findings + name_findings
    return matched, findings + header_findings + caption_findings


def _refuse_nested_columns(table: Table) -> None:
    for name, column in zip(table.names, table.columns, strict=True):
        if not is_plain(column.type):
            raise Unreadable(error("column-type.nested", column=name[:60]))


def _respell_names(table: Table, expected: Expected) -> tuple[Table, list[Finding]]:
    """Rename columns that differ from an expected one only in case, spacing or width."""
    absent = {_letters(name): name for name in expected.names if name not in table.names}
    names = [absent.pop(_letters(name), name) for name in table.names]
    changes = [(old, new) for old, new in zip(table.names, names, strict=True) if old != new]
    if not changes:
        return table, []
    found, right = zip(*changes, strict=True)
    finding = error("column-name", table.header, column=right[0], fixable=True, found=found, expected=right)
    return replace(table, names=names), [finding]


def _letters(name: str) -> str:
    return plain_name(name).replace("_", "")


def _find_positions(table: Table, expected: Expected) -> dict[str, int]:
    """Return where each expected column is.

    An unknown column stands in for a missing one if its first cell suits that. The same run then finds
    what is wrong in its cells.
    """
    positions = {name: table.names.index(name) for name in expected.names if name in table.names}
    missing = [name for name in expected.required if name not in positions]
    unknown = [name for name in table.names if name not in positions]
    for name in missing:
        candidates = [other for other in unknown if expected.could_hold(name, _first_cell(table, other))]
        for stand_in in difflib.get_close_matches(name, candidates, n=1, cutoff=0):
            position = table.names.index(stand_in)
            if position not in positions.values():
                positions[name] = position
    return positions


def _first_cell(table: Table, name: str) -> str:
    column = table.columns[table.names.index(name)]
    return spell(column[0].as_py()) or ""


def _header_findings(table: Table, expected: Expected) -> list[Finding]:
    findings = []
    repeated = [name for name in expected.names if table.names.count(name) > 1]
    if repeated:
        findings.append(error("columns.twice", table.header, column=repeated[0]))

    missing = [Name(name) for name in expected.required if name not in table.names]
    unknown = [name for name in table.names if name not in expected.names and not expected.others_allowed]
    if missing and unknown:
        key = "columns"
    elif missing:
        key = "columns.missing"
    elif unknown:
        key = "columns.extra"
    else:
        return findings
    extra = Few([name or Text("unnamed", position=table.names.index(name) + 1) for name in unknown])
    right = [Name(name) for name in expected.names]
    return [*findings, error(key, table.header, missing=missing, extra=extra, expected=right)]


def _drop_captions(
    table: Table, positions: dict[str, int], expected: Expected
) -> tuple[Table, list[Finding]]:
    """Drop units under the header, or a total at the end. They would be a fault in every column."""
    if table.origin is not Origin.CSV or table.rows < _FEWEST_ROWS_FOR_CAPTIONS:
        return table, []

    def is_data(row: int) -> bool:
        """Say whether more than a quarter of the row's cells suit their columns."""
        suitable = 0
        for name, position in positions.items():
            suitable += expected.could_hold(name, table.columns[position][row].as_py())
            if suitable > len(table.names) // 4:
                return True
        return False

    captions = [row for row in (0, table.rows - 1) if not is_data(row)]
    if not captions or not is_data(table.rows // 2):
        return table, []
    is_caption = np.zeros(table.rows, bool)
    is_caption[captions] = True
    line = ",".join(column[captions[0]].as_py() for column in table.columns)
    return table.without(is_caption), [error("ragged-row.caption", table.place(is_caption), found=line)]
