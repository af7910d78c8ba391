"""Reading a surveillance table, as the hub's `source` setting maps it."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from hubcheck.errors import HubcheckError, problem
from hubcheck.files.readers import read_table
from hubcheck.files.sources import Entry
from hubcheck.files.table import Origin, plain_name
from hubcheck.findings import Finding, Unreadable, errors_among
from hubcheck.hub.cells import CellType, DataType
from hubcheck.hub.hub import Hub
from hubcheck.hub.settings import Source
from hubcheck.reading.cells import CellReader
from hubcheck.reading.header import Expected, MatchedTable, match_columns
from hubcheck.reading.listed import not_allowed
from hubcheck.reading.numbers import read_numbers
from hubcheck.reading.refused import is_refused
from hubcheck.report.wording import where
from hubcheck.texts import Few, Name, Text


def refusal(reason: object) -> HubcheckError:
    """Make the exception for a source that cannot be used."""
    return problem("source", reason=reason)


def read_figures(hub: Hub, mapping: Source, content: bytes) -> pd.DataFrame:
    """Return a source's figures: their date, the mapped task ids and `observation`.

    Faults of form are read past. Any other fault refuses the source.
    """
    try:
        figures = _read_columns(hub, mapping, _chosen_rows(hub, mapping, content))
    except Unreadable as stop:
        raise _refusal_for(stop.findings[-1]) from None
    dates = figures[hub.observation_date]
    try:
        shifted = {day: dt.date.fromisoformat(day) + dt.timedelta(mapping.shift_days) for day in set(dates)}
    except OverflowError as fault:
        raise refusal(Name(fault)) from None
    figures[hub.observation_date] = dates.map(shifted).map(str)
    return figures.assign(**mapping.constants).dropna(subset="observation").drop_duplicates()


def _chosen_rows(hub: Hub, mapping: Source, content: bytes) -> MatchedTable:
    """Return the rows that `source.where` chooses."""
    limits = hub.settings.limits
    names = [mapping.date, mapping.value, *mapping.where, *mapping.columns.values()]
    file_format = "parquet" if content.startswith(b"PAR1") else "csv"
    table = read_table(Entry.holding(content), file_format, names, [plain_name(mapping.value)], limits)
    matched, findings = match_columns(table, Expected(names, others_allowed=True))
    _stop_at_faults(findings)

    reader = CellReader(matched, limits)
    is_chosen = np.ones(matched.table.rows, bool)
    for name, wanted in mapping.where.items():
        is_chosen &= reader.read(name, CellType(DataType.TEXT, (wanted,))).cells.among({wanted})
    if not is_chosen.any():
        cells = [Text("cell", name=Name(name), value=wanted) for name, wanted in mapping.where.items()]
        raise refusal(Text("source.no-rows", cells=Few(cells)))
    # No other reader depends on the types in which a source stores its columns.
    chosen = replace(matched.table.without(~is_chosen), origin=Origin.MEMORY)
    return replace(matched, table=chosen, has_lost_rows=True)


def _read_columns(hub: Hub, mapping: Source, matched: MatchedTable) -> pd.DataFrame:
    reader = CellReader(matched, hub.settings.limits, [mapping.date])
    wanted = {hub.observation_date: (mapping.date, CellType(DataType.DATE))}
    for name, source_name in mapping.columns.items():
        wanted[name] = source_name, CellType(hub.tasks.data_types[name], hub.tasks.rounds[-1].allowed(name))

    columns: dict[str, np.ndarray] = {}
    for name, (source_name, cell_type) in wanted.items():
        column = reader.read(source_name, cell_type)
        _stop_at_faults(column.findings)
        refused_rows = column.cells.where(is_refused)
        if refused_rows.any():
            raise _refusal_for(not_allowed(matched.table, source_name, column.cells, refused_rows, cell_type))
        columns[name] = column.cells.decoded()

    percentages = hub.row_rules().is_percentage
    numbers, findings = read_numbers(
        matched, mapping.value, hub.settings.limits, percentages=percentages, may_be_missing=True
    )
    _stop_at_faults(findings)
    return pd.DataFrame(columns | {"observation": numbers.values})


def _stop_at_faults(findings: list[Finding]) -> None:
    for finding in errors_among(findings):
        if not finding.fixable:
            raise _refusal_for(finding)


def _refusal_for(finding: Finding) -> HubcheckError:
    lines = where(finding)
    if lines is None:
        return refusal(finding.message)
    return refusal(Text("problem.fault", place=lines, detail=finding.message))
