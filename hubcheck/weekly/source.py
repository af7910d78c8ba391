"""Reading a surveillance table, from a file or a URL, as the hub's `source` setting maps it."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import requests

from hubcheck.columns import Column
from hubcheck.errors import HubcheckError, problem
from hubcheck.files.readers import read_table
from hubcheck.files.sources import Entry
from hubcheck.files.table import Origin, plain_name
from hubcheck.findings import Finding, Unreadable
from hubcheck.hub.cells import CellType
from hubcheck.hub.hub import Hub
from hubcheck.hub.settings import Source
from hubcheck.reading.columns import Expected, match_columns
from hubcheck.reading.listed import not_allowed
from hubcheck.reading.sheet import Sheet, is_unknown
from hubcheck.report.wording import where
from hubcheck.texts import Few, Name, Text

MOST_BYTES = 100_000_000
TIMEOUT_SECONDS = 30


def refusal(reason: object) -> HubcheckError:
    if isinstance(reason, Finding):
        lines = where(reason)
        reason = Text("problem.fault", place=lines, detail=reason.message) if lines else reason.message
    return problem("source", reason=reason)


def fetch(source: str) -> bytes:
    content = bytearray()
    try:
        if source.lower().startswith(("http://", "https://")):
            with requests.get(source, timeout=TIMEOUT_SECONDS, stream=True) as response:
                if not response.ok:
                    raise refusal(Name(f"HTTP {response.status_code}"))
                for block in response.iter_content(1 << 20):
                    content += block
                    if len(content) > MOST_BYTES:
                        break
        else:
            with Path(source).open("rb") as file:
                content += file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as failure:
        # The text of a network failure holds the address, and with it any key.
        is_network = isinstance(failure, requests.RequestException)
        raise refusal(Name(type(failure).__name__ if is_network else failure)) from None
    if len(content) > MOST_BYTES:
        raise refusal(Text("source.large", limit=MOST_BYTES))
    return bytes(content)


def read_figures(hub: Hub, mapping: Source, content: bytes, date: str) -> pd.DataFrame:
    """The columns `date`, the mapped task ids and `observation`. Slips of plain meaning are read past."""
    try:
        sheet = _chosen_rows(hub, mapping, content)
        cell_types = {
            name: CellType(hub.tasks.kinds[name], hub.tasks.rounds[-1].allowed(name))
            for name in mapping.columns
        }
        columns = {name: _cells(sheet, own, cell_types[name]) for name, own in mapping.columns.items()}
        columns[date] = _cells(sheet, mapping.date, CellType("date"))
        values = sheet.numbers(
            mapping.value, percentages=hub.row_rules().is_percentage, may_be_missing=True
        ).values
    except Unreadable as stop:
        raise refusal(stop.findings[-1]) from None
    _stop_at_faults(sheet.findings)
    figures = pd.DataFrame({name: column.decoded() for name, column in columns.items()})
    try:
        shifted = {
            day: str(dt.date.fromisoformat(day) + dt.timedelta(mapping.shift_days)) for day in figures[date]
        }
    except OverflowError as fault:
        raise refusal(Name(fault)) from None
    figures = figures.assign(**mapping.constants, **{date: figures[date].map(shifted)}, observation=values)
    return figures.dropna(subset="observation").drop_duplicates()


def _chosen_rows(hub: Hub, mapping: Source, content: bytes) -> Sheet:
    names, limits = (
        [mapping.date, mapping.value, *mapping.where, *mapping.columns.values()],
        hub.settings.limits,
    )
    file_format = "parquet" if content.startswith(b"PAR1") else "csv"
    table = read_table(Entry.holding(content), file_format, names, [plain_name(mapping.value)], limits)
    matched = match_columns(table, Expected(names, others_allowed=True))
    whole = Sheet(matched, {}, limits)
    _stop_at_faults(whole.findings)
    chosen = np.ones(whole.table.rows, bool)
    for name, wanted in mapping.where.items():
        chosen &= whole.cells(name, CellType("text", (wanted,))).among({wanted})
    if not chosen.any():
        cells = [Text("cell", name=Name(name), value=wanted) for name, wanted in mapping.where.items()]
        raise refusal(Text("source.no-rows", cells=Few(cells)))
    kept = replace(matched, table=replace(matched.table.without(~chosen), origin=Origin.MEMORY))
    return Sheet(kept, {mapping.date: "date"}, limits)


def _cells(sheet: Sheet, name: str, cell_type: CellType) -> Column:
    column = sheet.cells(name, cell_type).compacted()
    if (wrong := column.where(is_unknown)).any():
        sheet.findings.append(not_allowed(sheet.table, name, column, wrong, cell_type))
    return column


def _stop_at_faults(findings: list[Finding]) -> None:
    if fault := next((f for f in findings if f.severity == "error" and not f.fixable), None):
        raise refusal(fault)
