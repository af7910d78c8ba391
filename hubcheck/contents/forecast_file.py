"""Reading a forecast from a file or a table, as far as it can be read."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from hubcheck.contents.forecast import Forecast
from hubcheck.files.readers import read_table
from hubcheck.files.sources import Entry
from hubcheck.files.table import Table, plain_name
from hubcheck.findings import Finding, Unreadable
from hubcheck.hub.cells import spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.rows import RowRules
from hubcheck.reading.forecast_table import read_forecast_table
from hubcheck.reading.mended import MendedTable

TableLoader = Callable[[], Table]


@dataclass(frozen=True)
class ForecastFile:
    """The findings of reading a file, and how far the reading got."""

    findings: list[Finding]
    # None if the file is no table.
    mended: MendedTable | None = None
    # None also if its rows cannot be told apart, for want of a column.
    forecast: Forecast | None = None


def table_loader(hub: Hub, entry: Entry, file_format: str, round_id: str | None) -> TableLoader:
    """Return a function that parses the file. It touches no shared state, so another thread may call it."""
    columns = hub.nearest_row_rules(round_id).columns
    numeric = [plain_name(columns["value"])]
    return partial(read_table, entry, file_format, list(columns.values()), numeric, hub.settings.limits)


def read_forecast_file(hub: Hub, load_table: TableLoader, name: ForecastName | None) -> ForecastFile:
    """Read the table of a file with this name. Without a name, the rows say which round they are for."""
    round_id = name.round_id if name else None
    try:
        table = load_table()
    except Unreadable as stop:
        return ForecastFile(stop.findings)
    known_name = name if round_id in hub.rounds else None
    return _read(table, hub.nearest_row_rules(round_id), round_id, known_name)


def read_named_forecast(hub: Hub, entry: Entry, name: ForecastName) -> ForecastFile:
    """Read some version of the forecast with this name."""
    return read_forecast_file(hub, table_loader(hub, entry, name.suffix.lower(), name.round_id), name)


def read_forecast_in_memory(hub: Hub, table: Table, round_id: str | None) -> ForecastFile:
    """Read a table that has no file. Without a `round_id`, its first row chooses the round's rules."""
    rules = hub.row_rules(round_id or _round_of_first_row(hub, table))
    return _read(table, rules, round_id, None)


def _round_of_first_row(hub: Hub, table: Table) -> str | None:
    round_columns = {entry.id_column for entry in hub.tasks.rounds}
    for name, column in zip(table.names, table.columns, strict=True):
        if name in round_columns and len(column):
            cell = spell(column[0].as_py())
            if cell in hub.rounds:
                return cell
    return None


def _read(table: Table, rules: RowRules, round_id: str | None, name: ForecastName | None) -> ForecastFile:
    try:
        columns, findings = read_forecast_table(table, rules, round_id)
    except Unreadable as stop:
        return ForecastFile(stop.findings)
    if columns.lacks_any([*rules.free_task_ids, "output_type", "output_type_id"]):
        return ForecastFile(findings, columns.mended)
    table = columns.mended.matched.table
    forecast = Forecast(rules, columns.round_id, table, columns.cells, columns.numbers, name)
    return ForecastFile(findings, columns.mended, forecast)
