"""Adding the columns that a file's name and its hub settle. A table of horizons by levels is then enough."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from hubcheck.columns import Column
from hubcheck.files.table import Table
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import Cells, as_integer, spell
from hubcheck.hub.rows import RowRules
from hubcheck.reading.dates import ORDERS
from hubcheck.reading.spelling import read_cell
from hubcheck.texts import Name


def with_settled_columns(table: Table, rules: RowRules, round_id: str | None) -> tuple[Table, list[Finding]]:
    """Return the table with all of the hub's columns. If any is open to doubt, it stays as it is."""
    expected = list(rules.columns.values())
    missing = [name for name, own in rules.columns.items() if own not in table.names]
    has_other_columns = len(table.names) + len(missing) != len(expected)
    if not missing or has_other_columns or table.set_aside:
        return table, []

    complete = table
    for name in missing:
        column = _settled(table, name, rules, round_id)
        if column is None:
            return table, []
        complete = complete.with_column(rules.columns[name], column.to_arrow())
    facts: dict[str, Any] = {
        "missing": [Name(rules.columns[name]) for name in missing],
        "expected": list(map(Name, expected)),
    }
    finding = error("columns.missing", table.header, fixable=True, **facts)
    return complete.only_columns([complete.names.index(name) for name in expected]), [finding]


def with_settled_cells(table: Table, rules: RowRules, round_id: str | None) -> Table:
    """Return a wide table with the blank cells of such columns filled, as in a row that a team has added."""
    columns = list(table.columns)
    for name in rules.round.task_ids:
        if rules.columns[name] not in table.names:
            continue
        position = table.names.index(rules.columns[name])
        written = Column.from_arrow(table.columns[position])
        is_blank = written.among({""})
        settled = _settled(table, name, rules, round_id) if is_blank.any() else None
        if settled:
            cells = np.where(is_blank, settled.decoded(), written.decoded())
            columns[position] = pa.chunked_array([pa.array(cells, pa.string()).dictionary_encode()])
    return replace(table, columns=columns)


def _settled(table: Table, name: str, rules: RowRules, round_id: str | None) -> Column | None:
    if name == rules.roles.round:
        return Column.constant(round_id, table.rows) if round_id else None
    for rule in rules.end_dates.evident_rules if round_id else ():
        other = {rule.end: rule.horizon, rule.horizon: rule.end}.get(name)
        if other and rule.horizon and other in table.names:
            texts = Column.from_arrow(table.columns[table.names.index(other)])
            # A horizon that the hub lacks has a date too, and is then reported as what it is.
            written = [spell(text) for text in texts.values if as_integer(spell(text)) is not None]
            partners = {}
            for horizon in (*written, *(rules.cell_types[rule.horizon].allowed or ())):
                task: Cells = {rule.start: round_id, rule.horizon: horizon}
                task[rule.end] = spell(rule.end_of_row(task))
                partners[task[other]] = task[name]
            meant = [
                read_cell(spell(text) or "", rules.cell_types[other], ORDERS).cell for text in texts.values
            ]
            cells = [partners.get(cell) for cell in meant]
            return texts.relabelled(cells) if all(cells) else None
    allowed = rules.cell_types[name].allowed if name in rules.cell_types else None
    return Column.constant(allowed[0] or "NA", table.rows) if allowed and len(allowed) == 1 else None
