"""Cells that are well spelt, but not among the values that the hub lists."""

from collections.abc import Sequence

from hubcheck.columns import Column, Mask
from hubcheck.files.table import Table
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import Cell, CellType, DataType, as_date, distinct
from hubcheck.reading.refused import as_written
from hubcheck.reading.spelling import nearest
from hubcheck.texts import Few, Text

# A longer list of allowed values is cut to its first few.
_MOST_SHOWN_IN_FULL = 25


def not_allowed(
    table: Table, name: str, column: Column, rows: Mask, cell_type: CellType, absent: Sequence[Cell] = ()
) -> Finding:
    """Make the one finding for a column's refused `rows`. `absent` are required values that no row has."""
    first = as_written(column[rows.argmax()])
    others = map(as_written, column.take(rows).present())
    guess = nearest(first, cell_type)
    if cell_type.data_type is DataType.DATE and first and not as_date(first):
        key = "not-allowed.date"
    elif absent:
        key = "not-allowed.instead"
    elif guess and cell_type.data_type is not DataType.INTEGER:
        key = "not-allowed.near"
    else:
        key = "not-allowed"
    return error(
        key,
        table.place(rows),
        column=name,
        found=Few(distinct([first, *others])),
        expected=_what_is_allowed(cell_type, first),
        guess=guess,
        absent=Few(absent),
    )


def _what_is_allowed(cell_type: CellType, refused: Cell) -> Text:
    allowed = cell_type.allowed
    if allowed is None:
        if cell_type.max_length and len(refused or "") > cell_type.max_length:
            return Text("allowed.length", limit=cell_type.max_length)
        return cell_type.data_type.label
    if len(allowed) == 1:
        return Text("allowed.one", value=allowed[0])
    if cell_type.data_type is DataType.DATE:
        days = sorted(filter(None, allowed))
        return Text("allowed.dates", first=days[0], last=days[-1])
    shown = len(allowed) if len(allowed) <= _MOST_SHOWN_IN_FULL else 8
    return Text("allowed.many", values=Few(allowed, shown))
