"""For `fix`: a workbook, or a CSV file where the hub takes none, is written anew beside itself."""

from pathlib import Path

import numpy as np

from hubcheck.contents.forecast_file import read_forecast_file, table_loader
from hubcheck.files.formats import CONVERTED_SUFFIXES
from hubcheck.files.sources import Entry, entry_on_disk
from hubcheck.files.workbook import workbook_as_csv
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import suffix_of


def round_in_name(hub: Hub, path: str) -> str | None:
    name = hub.paths.parse(path)
    return name.round_id if name else None


def needs_converting(hub: Hub, path: str) -> bool:
    suffix = suffix_of(path).lower()
    return suffix in CONVERTED_SUFFIXES and suffix not in hub.formats(round_in_name(hub, path))


def converted_path(hub: Hub, path: str) -> str:
    """Return the path with the suffix of CSV if the hub takes that, and else of the hub's first format."""
    formats = hub.formats(round_in_name(hub, path))
    stem = path.rpartition(".")[0].removesuffix(".csv")
    return f"{stem}.{'csv' if 'csv' in formats else formats[0]}"


def table_as_csv(hub: Hub, path: str, entry: Entry) -> Entry:
    """Return a file's table as CSV. Raises Unreadable if a workbook does not give one."""
    if suffix_of(path).lower() == "csv":
        return entry
    columns = hub.nearest_row_rules(round_in_name(hub, path)).columns.values()
    return Entry.holding(workbook_as_csv(entry, list(columns), hub.settings.limits))


def would_lose_values(hub: Hub, path: str, file: Path, content: bytes) -> bool:
    """Say whether writing to `file` would replace a forecast. The blank one from `template` is none."""
    entry = entry_on_disk(file)
    if entry is None or (entry.is_file and entry.read() == content):
        return False
    if not entry.is_file:
        return True
    load_table = table_loader(hub, entry, suffix_of(path), round_in_name(hub, path))
    forecast = read_forecast_file(hub, load_table, hub.paths.parse(path)).forecast
    return forecast is None or bool(np.isfinite(forecast.values).any() or forecast.table.set_aside)
