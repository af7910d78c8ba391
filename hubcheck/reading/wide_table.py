"""A wide table, with a column for each level, horizon or place, becomes the long one that hubs take."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from hubcheck.columns import Codes, Column, to_arrow
from hubcheck.files.table import Table
from hubcheck.findings import Finding, Unreadable, error
from hubcheck.hub.cells import CellType, DataType
from hubcheck.hub.rows import RowRules
from hubcheck.reading.dates import ORDERS
from hubcheck.reading.expected import Expected
from hubcheck.reading.levels import levels_meant
from hubcheck.reading.sheet_faults import Sheet
from hubcheck.reading.spelling import read_cell
from hubcheck.texts import Few, Name

# The label in h1 or horizon_-1. In `week1` or R's `X.1` it is not plain which horizon is meant.
_LABEL_OF_HORIZON = re.compile(r"^(h|horizon)[ _]?(?=-?[0-9])", re.IGNORECASE)


class _Spread(NamedTuple):
    """A column whose cells have become the names of columns."""

    name: str
    # The cell that each of those names stands for, by the column's position.
    cells: dict[int, str]
    # That of the ids, if they are what is spread.
    output_type: str | None = None


def lengthen(table: Table, rules: RowRules, expected: Expected) -> tuple[Table, list[Finding]]:
    """Return a wide table with a row for each of its values. Any other table stays as it is."""
    spread = None if rules.columns["value"] in table.names else _find_spread(table, rules)
    if spread is None:
        return table, []
    width = len(spread.cells)
    rules.settings.limits.enforce("rows", table.rows * width)
    if spread.output_type == "quantile":
        tasks = [position for position, name in enumerate(table.names) if name in expected.names]
        levels = sorted(spread.cells, key=lambda position: float(spread.cells[position]))
        faults = Sheet(table, levels, tasks, expected.could_hold).faults()
        if faults:
            raise Unreadable(*faults)
    source_row, source_column = np.divmod(np.arange(table.rows * width), width)

    keys = table.only_columns(
        [position for position in range(len(table.names)) if position not in spread.cells]
    )
    long_table = replace(
        keys,
        columns=[column.take(to_arrow(source_row)) for column in keys.columns],
        lines_of=lambda rows: table.lines_of(source_row[rows]),
        shares_lines=True,
    )
    if spread.output_type and rules.columns["output_type"] not in table.names:
        output_types = Column.constant(spread.output_type, len(source_row))
        long_table = long_table.with_column(rules.columns["output_type"], output_types.to_arrow())
    spread_cells = Column(source_column, list(spread.cells.values()))
    long_table = long_table.with_column(rules.columns[spread.name], spread_cells.to_arrow())
    values = _values(table, spread, source_column * table.rows + source_row)

    finding = error(
        "wide-table",
        table.header,
        column=rules.columns[spread.name],
        fixable=not table.set_aside,
        found=Few([table.names[position] for position in spread.cells], 3),
        value=Name(rules.columns["value"]),
    )
    return long_table.with_column(rules.columns["value"], values), [finding]


def _find_spread(table: Table, rules: RowRules) -> _Spread | None:
    """Return the missing column whose cells explain most of the unknown names, and at least two."""
    known = rules.columns.values()
    unknown = {position: name for position, name in enumerate(table.names) if name not in known}
    spreads = []
    if rules.columns["output_type_id"] not in table.names:
        for output_type, id_type in rules.id_types.items():
            if output_type == "quantile":
                levels = levels_meant(list(unknown.values()), id_type.allowed or ())
                cells = {position: levels[name] for position, name in unknown.items() if name in levels}
            else:
                cells = _cells_named(unknown, id_type)
            spreads.append(_Spread("output_type_id", cells, output_type))
    for name in rules.round.task_ids:
        if rules.columns[name] not in table.names and name != rules.roles.round:
            spreads.append(_Spread(name, _cells_named(unknown, rules.cell_types[name])))

    best = max(spreads, key=lambda spread: len(spread.cells), default=None)
    if best is None or len(set(best.cells.values())) < max(len(best.cells), 2):
        return None
    return best


def _cells_named(names: dict[int, str], cell_type: CellType) -> dict[int, str]:
    """Return the listed cell that each of some names stands for, by the column's position."""
    cells = {}
    for position, name in names.items():
        text = _LABEL_OF_HORIZON.sub("", name) if cell_type.data_type is DataType.INTEGER else name
        reading = read_cell(text, cell_type, ORDERS)
        if cell_type.allowed and reading.is_accepted and reading.cell:
            cells[position] = reading.cell
    return cells


def _values(table: Table, spread: _Spread, order: Codes) -> pa.ChunkedArray:
    """Return the cells of the spread columns as one column of text."""
    chunks = [
        chunk.cast(pa.string()) for position in spread.cells for chunk in table.columns[position].chunks
    ]
    return pa.chunked_array(chunks).take(to_arrow(order))
