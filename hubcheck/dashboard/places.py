"""The names of a hub's places, and the order in which it lists them."""

import csv
import io

from hubcheck.files.encoding import decode
from hubcheck.findings import Unreadable
from hubcheck.hub.cells import Cell
from hubcheck.hub.hub import Hub
from hubcheck.texts import Name, Text

PLACES = "auxiliary-data/locations.csv"
_NAME_COLUMNS = ("location_name", "name")
_MOST_BYTES = 10_000_000


def subject_names(hub: Hub) -> tuple[dict[str, dict[Cell, str]], list[Text]]:
    """Return for each subject its cells in the hub's order, each with the name to show."""
    places = _read_places(hub)
    names = {}
    for subject in hub.roles.subjects:
        listed = {cell: cell or "NA" for cell in hub.allowed(subject)}
        named: dict[Cell, str] = {}
        for row in places or ():
            if row.get(subject) in listed and subject in row:
                given = [row.get(column) for column in _NAME_COLUMNS]
                named[row[subject]] = next(filter(None, given), row[subject])
        names[subject] = named | {cell: name for cell, name in listed.items() if cell not in named}
    return names, [Text("dashboard.no-names", path=Name(PLACES))] if places is None else []


def _read_places(hub: Hub) -> list[dict[str, str]] | None:
    """Return the rows of the hub's list of places, or None if it cannot be read."""
    entry = hub.files.get(PLACES)
    if not entry or not entry.is_file:
        return []
    try:
        if entry.size <= _MOST_BYTES:
            return list(csv.DictReader(io.StringIO(decode(entry.read())[0], newline="")))
    except (Unreadable, csv.Error):
        pass
    return None
