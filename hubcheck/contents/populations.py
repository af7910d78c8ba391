"""How many people live at each location, for the stock check that counts stay below that."""

from contextlib import suppress

from hubcheck.files.readers import FORMATS, read_table
from hubcheck.findings import Unreadable
from hubcheck.hub.cells import NUMBER, Cell, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import suffix_of
from hubcheck.hub.stock_checks import FILE, PopulationRule
from hubcheck.texts import Name, Text


def read_populations(hub: Hub, rule: PopulationRule) -> dict[Cell, float]:
    """Return the populations by location. A file that does not give them is the hub's fault."""
    path = rule.popn_file_path
    names = [rule.location_col, rule.popn_col]
    entry = hub.files.get(path)
    table = None
    if entry and suffix_of(path) in FORMATS:
        with suppress(Unreadable):
            table = read_table(entry, suffix_of(path), names, (), hub.settings.limits)
    if table is None or not set(names) <= set(table.names):
        detail = Text("unusable.no-populations", path=Name(path), columns=[Name(name) for name in names])
        raise hub.config.broken(FILE, ("popn_file_path",), detail)

    locations = table.columns[table.names.index(rule.location_col)].to_pylist()
    counts = table.columns[table.names.index(rule.popn_col)].to_pylist()
    populations = {}
    for location, count in zip(locations, counts, strict=True):
        if NUMBER.fullmatch(str(count)):
            populations[spell(location)] = float(count)
    return populations
