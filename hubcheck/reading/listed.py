"""Cells that are well spelt, but not among the values that the hub lists."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hubcheck.columns import Column, Mask
from hubcheck.files.table import Table
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import Cell, CellType, DataType, as_date, distinct
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import ModelTask, Values
from hubcheck.reading.refused import as_written, has_unreported, is_unreported
from hubcheck.reading.spelling import nearest
from hubcheck.reading.whole_columns import is_dragged_past_its_list
from hubcheck.texts import Few, Text

# A longer list of allowed values is cut to its first few.
_MOST_SHOWN_IN_FULL = 25


def unlisted_cell_findings(table: Table, cells: dict[str, Column], rules: RowRules) -> Iterator[Finding]:
    """Report, column by column, the refused cells of a forecast that no other finding explains."""

    def finding(name: str, rows: Mask, cell_type: CellType, lists: list[Values]) -> Finding:
        if not lists:
            return not_allowed(table, rules.columns[name], cells[name], rows, cell_type)
        offered = replace(cell_type, allowed=distinct(cell for values in lists for cell in values.allowed))
        required = [
            cell for cell in lists[0].required_cells if all(cell in other.required_cells for other in lists)
        ]
        absent = [cell for cell in required if cell is not None and cell not in cells[name].values]
        return not_allowed(table, rules.columns[name], cells[name], rows, offered, absent)

    has_unwritten_dates = False
    for name, cell_type in rules.cell_types.items():
        refused = [as_written(cell) for cell in cells[name].values if is_unreported(cell)]
        are_no_dates = cell_type.data_type is DataType.DATE and all(
            cell and not as_date(cell) for cell in refused
        )
        # The first column's finding says to write every date in full.
        if not refused or (are_no_dates and has_unwritten_dates):
            continue
        has_unwritten_dates |= are_no_dates
        rows = cells[name].where(is_unreported)
        tasks = _tasks_of_targets(cells, rows, rules)
        yield finding(name, rows, cell_type, [task.values(name) for task in tasks if name != "output_type"])

    ids = cells["output_type_id"]
    if not has_unreported(ids):
        return
    for output_name, id_type in rules.id_types.items():
        rows = ids.where(is_unreported) & cells["output_type"].among({output_name})
        if rows.any():
            tasks = _tasks_of_targets(cells, rows, rules)
            outputs = [
                output for task in tasks for name, output in task.output_type.items() if name == output_name
            ]
            yield finding("output_type_id", rows, id_type, [output.ids for output in outputs if output.ids])


def _tasks_of_targets(cells: dict[str, Column], rows: Mask, rules: RowRules) -> list[ModelTask]:
    """Return the modelling tasks that have the targets of some rows, or all if that leaves none."""
    tasks = rules.round.model_tasks
    for name in rules.roles.targets:
        targets = cells[name].take(rows).present()
        tasks = [task for task in tasks if not task.values(name).allowed_set.isdisjoint(targets)] or tasks
    return tasks


def not_allowed(
    table: Table, name: str, column: Column, rows: Mask, cell_type: CellType, absent: Sequence[Cell] = ()
) -> Finding:
    """Make the one finding for a column's refused `rows`. `absent` are required values that no row has."""
    first = as_written(column[rows.argmax()])
    others = map(as_written, column.take(rows).present())
    refused = distinct([first, *others])
    guess = nearest(first, cell_type)
    if cell_type.data_type is DataType.DATE and first and not as_date(first):
        key = "not-allowed.date"
    elif is_dragged_past_its_list(column, cell_type):
        key = "not-allowed.dragged"
    elif absent:
        key = "not-allowed.instead"
    elif guess and not cell_type.data_type.is_numeric:
        key = "not-allowed.near"
    else:
        key = "not-allowed"
    return error(
        key,
        table.place(rows),
        column=name,
        found=Few(refused),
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
        if not as_date(refused):
            return cell_type.data_type.label
        after = bisect(days, refused or "")
        return Text("allowed.dates", nearest=Few(days[max(after - 1, 0) : after + 1], separator="list.or"))
    shown = len(allowed) if len(allowed) <= _MOST_SHOWN_IN_FULL else 8
    return Text("allowed.many", values=Few(allowed, shown))
