"""Cells that are well spelt, but not among the values that the hub lists."""

from collections.abc import Sequence

from hubcheck.columns import Column, Mask
from hubcheck.files.table import Table
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import Cell, CellType, as_date
from hubcheck.reading.sheet import found
from hubcheck.reading.spelling import nearest
from hubcheck.texts import Few, Text


def not_allowed(
    table: Table, name: str, column: Column, rows: Mask, cell_type: CellType, absent: Sequence[Cell] = ()
) -> Finding:
    """One finding for a column's unaccepted `rows`. `absent` are required values that no row has."""
    first = found(column[rows.argmax()])
    wrong = list(dict.fromkeys([first, *map(found, column.take(rows).present())]))
    guess = nearest(first, cell_type)
    if cell_type.allowed is None:
        is_long = first and cell_type.max_length and len(first) > cell_type.max_length
        expected = (
            Text("allowed.length", limit=cell_type.max_length) if is_long else Text(f"kind.{cell_type.kind}")
        )
    else:
        expected = _describe(cell_type)
    variant = ".instead" if absent else ".near" if guess and cell_type.kind != "integer" else ""
    if cell_type.kind == "date" and first and not as_date(first):
        variant = ".date"
    return error(
        f"not-allowed{variant}",
        table.place(rows),
        column=name,
        found=Few(wrong),
        expected=expected,
        guess=guess,
        absent=Few(absent),
    )


def _describe(cell_type: CellType) -> Text:
    allowed = cell_type.allowed or ()
    if len(allowed) == 1:
        return Text("allowed.one", value=allowed[0])
    if cell_type.kind == "date":
        days = sorted(filter(None, allowed))
        return Text("allowed.dates", first=days[0], last=days[-1])
    return Text("allowed.many", values=Few(allowed, 25 if len(allowed) <= 25 else 8))
