"""Merged cells. A spreadsheet saves the text in the first of their rows, and leaves the others empty."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from hubcheck.columns import Codes, Column, Mask, has_repeats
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
    merged = [name for name, column in columns.items() if _looks_merged(column.among({""}))]
    # Where only some blocks are merged, an empty cell may as well be a forgotten one.
    in_part = [
        name for name, column in columns.items() if name not in merged and _has_runs(column.among({""}))
    ]
    if in_part:
        filled, findings = _filled_in(table, {name: columns[name] for name in merged + in_part}, rules)
        if findings and not _has_repeated_rows(filled, rules):
            return filled, findings
    return _filled_in(table, {name: columns[name] for name in merged}, rules)


def _filled_in(table: Table, columns: dict[str, Column], rules: RowRules) -> tuple[Table, list[Finding]]:
    if all(_may_be_empty(name, rules) for name in columns):
        return table, []

    # The target and the output type come first, since they tell where other cells may be empty.
    is_filled_in = np.zeros(table.rows, bool)
    names = []
    for name in sorted(columns, key=lambda name: _may_be_empty(name, rules)):
        is_gap = columns[name].among({""})
        if _may_be_empty(name, rules):
            is_gap &= _must_be_filled(table, name, rules)
        if name == "output_type_id":
            is_gap &= _is_of_the_type_above(table, is_gap, rules)
        if is_gap.any():
            source_row = _filled_row_above(is_gap)
            filled = list(table.columns)
            filled[table.names.index(rules.columns[name])] = (
                columns[name].take(source_row).compacted().to_arrow()
            )
            table = replace(table, columns=filled)
            is_filled_in |= is_gap
            names.append(Name(rules.columns[name]))

    if not names:
        return table, []
    # A row that cannot be read may be the first of a merged cell.
    fixable = not table.unread_rows
    return table, [
        error("merged-cells", table.place(is_filled_in), column=names[0], fixable=fixable, columns=names)
    ]


def _filled_row_above(is_gap: Mask) -> Codes:
    return np.maximum.accumulate(np.where(is_gap, 0, np.arange(len(is_gap))))


def _is_of_the_type_above(table: Table, is_gap: Mask, rules: RowRules) -> Mask:
    """Mark the rows that may take their id from above. A mean below the quantiles has no level."""
    if rules.columns["output_type"] not in table.names:
        return is_gap
    types = Column.from_arrow(table.columns[table.names.index(rules.columns["output_type"])])
    is_the_same: Mask = types.codes == types.codes[_filled_row_above(is_gap)]
    return is_the_same | types.among({""})


def _starts_with_gaps(column: pa.ChunkedArray) -> bool:
    return pa.types.is_dictionary(column.type) and "" in column.chunk(0).dictionary.to_pylist()


def _looks_merged(is_empty: Mask) -> bool:
    """Say whether the first cell is filled, and most filled cells have an empty one below."""
    starts_a_run = ~is_empty[:-1] & is_empty[1:]
    return bool(not is_empty[0] and np.count_nonzero(starts_a_run) > np.count_nonzero(~is_empty) / 2)


def _has_runs(is_empty: Mask) -> bool:
    """Say whether the first cell is filled, and each empty cell has another above or below it."""
    has_a_neighbour = np.append(is_empty[1:], False) | np.append(False, is_empty[:-1])
    return bool(not is_empty[0] and is_empty.any() and has_a_neighbour[is_empty].all())


def _has_repeated_rows(table: Table, rules: RowRules) -> bool:
    names = [own for name, own in rules.columns.items() if name != "value" and own in table.names]
    columns = [Column.from_arrow(table.columns[table.names.index(name)]) for name in names]
    return has_repeats(columns, table.rows)


def _may_be_empty(name: str, rules: RowRules) -> bool:
    cell_types = rules.id_types.values() if name == "output_type_id" else [rules.cell_types[name]]
    return any(None in (cell_type.allowed or ()) for cell_type in cell_types)


def _must_be_filled(table: Table, name: str, rules: RowRules) -> Mask:
    """Mark the rows whose target and output type need a cell in this column. Elsewhere, empty means NA."""
    telling = [
        other for other in (*rules.roles.targets, "output_type") if rules.columns[other] in table.names
    ]
    cells = {
        other: Column.from_arrow(table.columns[table.names.index(rules.columns[other])]) for other in telling
    }
    needs_a_cell = np.zeros(table.rows, bool)
    may_be_empty = np.zeros(table.rows, bool)
    for task in rules.round.model_tasks:
        for output_name, output in task.output_type.items():
            allowed = rules.allowed_together(task, output) | {"output_type": frozenset([output_name])}
            rows = np.ones(table.rows, bool)
            for other, column in cells.items():
                rows &= column.among(allowed.get(other, ()))
            own_values = allowed.get(name, ()) if name == "output_type_id" else task.values(name).allowed
            if None in own_values:
                may_be_empty |= rows
            else:
                needs_a_cell |= rows
    return needs_a_cell & ~may_be_empty
