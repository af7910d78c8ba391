"""Reading the column that names a forecast's round."""

import numpy as np

from hubcheck.columns import Column
from hubcheck.files.table import Table
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import Cell, as_date
from hubcheck.reading.refused import as_reported, as_written, is_refused
from hubcheck.reading.whole_columns import is_dragged
from hubcheck.texts import Few


def commonest_round(column: Column) -> Cell:
    """Return the round that most rows name."""
    commonest_code = np.bincount(column.codes).argmax()
    return as_written(column.values[commonest_code])


def read_round_column(
    table: Table, name: str, column: Column, round_id: Cell, *, is_from_file_name: bool
) -> tuple[Column, list[Finding]]:
    """Report rows of another round than `round_id`.

    Where all rows have the same wrong round, it is read past. Where only some do, they are refused.
    """
    other_rounds = [cell for cell in column.values if _is_another_round(cell, round_id)]
    if not other_rounds:
        return column, []
    if is_dragged(column):
        key = "round-mismatch.dragged"
    elif is_from_file_name:
        key = "round-mismatch"
    else:
        key = "round-mismatch.several"
    finding = error(
        key,
        table.place(column.among(set(other_rounds))),
        column=name,
        found=Few([as_written(cell) for cell in other_rounds], 3),
        expected=round_id,
    )
    if len(column.values) == 1:
        return Column(column.codes, [round_id]), [finding]
    reported = {cell: as_reported(cell) for cell in other_rounds}
    return Column(column.codes, [reported.get(cell, cell) for cell in column.values]), [finding]


def _is_another_round(cell: Cell, round_id: Cell) -> bool:
    """Say whether a cell names a round, or at least a date, and not this round."""
    if as_written(cell) == round_id:
        return False
    return not is_refused(cell) or as_date(as_written(cell)) is not None


def excuse_round(column: Column, round_id: str) -> Column:
    """Return the column with no further finding due for `round_id`, which the file's name is blamed for."""
    cells = list(column.values)
    for code, cell in enumerate(cells):
        if is_refused(cell) and as_written(cell) == round_id:
            cells[code] = as_reported(cell)
    return Column(column.codes, cells)
