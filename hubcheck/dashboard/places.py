"""The names of a hub's places and targets, and the order in which it lists them."""

import csv
import io
from collections import Counter
from collections.abc import Collection
from itertools import product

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
        named = (
            _target_names(hub, subject)
            if subject in hub.roles.targets
            else _place_names(places or [], subject, listed)
        )
        names[subject] = named | {cell: name for cell, name in listed.items() if cell not in named}
    return names, [Text("dashboard.no-names", path=Name(PLACES))] if places is None else []


def _place_names(places: list[dict[str, str]], subject: str, listed: Collection[Cell]) -> dict[Cell, str]:
    """Return the names of a subject's cells. A hub may go by another column, such as `abbreviation`."""
    matches = {
        column: sum(row.get(column) in listed for row in places if row.get(column))
        for column in (places[0] if places else ())
    }
    column = subject if matches.get(subject) else max(matches, key=matches.__getitem__, default=None)
    if column is None or (column != subject and matches[column] <= len(listed) / 2):
        return {}
    named: dict[Cell, str] = {}
    for row in places:
        if row.get(column) and row[column] in listed:
            named[row[column]] = next(filter(None, map(row.get, _NAME_COLUMNS)), row[column])
    return named


def _target_names(hub: Hub, subject: str) -> dict[Cell, str]:
    """Return each target's `target_name`, where that tells it from the others."""
    names: dict[Cell, str] = {}
    if len(hub.roles.targets) == 1:
        for task in hub.tasks.model_tasks:
            for cell, target in product(task.values(subject).allowed, task.target_metadata):
                if target.target_name and target.describes({subject: cell}):
                    names[cell] = target.target_name
    uses = Counter(names.values())
    return {cell: name if uses[name] == 1 else f"{name} ({cell})" for cell, name in names.items()}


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
