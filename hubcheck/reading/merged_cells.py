"""Merged cells. A spreadsheet saves the text in the first of their rows, and leaves the others empty."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from hubcheck.columns import Column, Mask
from hubcheck.files.table import Origin, Table
from hubcheck.findings import Finding, error
from hubcheck.hub.rows import RowRules
from hubcheck.texts import Name


def unmerge(table: Table, rules: RowRules) -> tuple[Table, list[Finding]]:
    """Return the table with each merged cell's text in all of its rows."""
    if table.origin is not Origin.CSV:
        return table, []
    columns = {}
    for name, own_name in rules.columns.items():
        if name != "value" and own_name in table.names:
            stored = table.columns[table.names.index(own_name)]
            if _starts_with_gaps(stored):
                columns[name] = Column.from_arrow(stored)
    is_empty = {name: column.among({""}) for name, column in columns.items()}
    candidates = [name for name in columns if _looks_merged(is_empty[name])]
    gaps = {name: is_empty[name] for name in candidates if not _may_be_empty(name, rules)}
    if not gaps:
        return table, []

    # Where a cell may be empty, it continues the one above only if the surely merged ones do so too.
    continues = np.logical_and.reduce(list(gaps.values()))
    gaps |= {name: is_empty[name] & continues for name in candidates if name not in gaps}
    filled = list(table.columns)
    for name, is_gap in gaps.items():
        source_row = np.maximum.accumulate(np.where(is_gap, 0, np.arange(table.rows)))
        filled[table.names.index(rules.columns[name])] = columns[name].take(source_row).compacted().to_arrow()

    names = [Name(rules.columns[name]) for name in candidates]
    place = table.place(np.logical_or.reduce(list(gaps.values())))
    # A row that cannot be read may be the first of a merged cell.
    finding = error("merged-cells", place, column=names[0], fixable=not table.unread_rows, columns=names)
    return replace(table, columns=filled), [finding]


def _starts_with_gaps(column: pa.ChunkedArray) -> bool:
    return pa.types.is_dictionary(column.type) and "" in column.chunk(0).dictionary.to_pylist()


def _looks_merged(is_empty: Mask) -> bool:
    """Say whether the first cell is filled, and most filled cells have an empty one below."""
    starts_a_run = ~is_empty[:-1] & is_empty[1:]
    return bool(not is_empty[0] and np.count_nonzero(starts_a_run) > np.count_nonzero(~is_empty) / 2)


def _may_be_empty(name: str, rules: RowRules) -> bool:
    cell_types = rules.id_types.values() if name == "output_type_id" else [rules.cell_types[name]]
    return any(None in (cell_type.allowed or ()) for cell_type in cell_types)
