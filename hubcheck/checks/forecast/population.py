"""The stock check that a count stays below its location's population."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from hubcheck.checks.forecast.forecast import Forecast
from hubcheck.files.readers import read_table
from hubcheck.findings import Finding, Unreadable, error
from hubcheck.hub.cells import NUMBER, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.stock_checks import FILE
from hubcheck.reading.sheet import is_unknown
from hubcheck.texts import Name, Text


def counts_stay_below_population(hub: Hub, forecast: Forecast) -> Iterator[Finding]:
    for rule in hub.stock_checks(forecast.round_id).populations:
        if rule.location_col not in forecast.columns:
            continue
        chosen = np.full(forecast.size, not rule.targets)
        for target in rule.targets:
            tests = [forecast.columns[n].among(cells) for n, cells in target.items() if n in forecast.columns]
            chosen |= np.all(tests, axis=0)
        places = forecast.columns[rule.location_col]
        people = _populations(hub, rule.popn_file_path, rule.location_col, rule.popn_col)
        limits = np.array([np.inf if is_unknown(p) else people.get(p, np.inf) for p in places.values])[
            places.codes
        ]
        values = forecast.numbers.values
        if (rows := chosen & np.isfinite(values) & (values >= limits)).any():
            row = rows.argmax()
            yield error(
                "above-population",
                forecast.place(rows),
                column=forecast.rules.columns["value"],
                found=forecast.numbers.text(row),
                location=places[row],
                population=int(limits[row]),
            )


@cache
def _populations(hub: Hub, path: str, location: str, population: str) -> dict[str | None, float]:
    names = [location, population]
    try:
        entry = hub.files.get(path)
        table = entry and read_table(entry, path.rpartition(".")[2], names, (), hub.settings.limits)
    except (Unreadable, KeyError):
        table = None
    if not table or not set(names) <= set(table.names):
        detail = Text("problem.no-populations", path=Name(path), columns=[Name(name) for name in names])
        raise hub.config.broken(FILE, Name("popn_file_path"), detail)
    places, people = (table.columns[table.names.index(name)].to_pylist() for name in names)
    return {spell(p): float(n) for p, n in zip(places, people, strict=True) if NUMBER.fullmatch(str(n))}
