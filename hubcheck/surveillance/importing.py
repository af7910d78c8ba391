"""Importing surveillance sources as a new version of the hub's time series."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from hubcheck.errors import nothing_yet, problem
from hubcheck.hub.cells import spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.settings import Source
from hubcheck.surveillance.download import fetch
from hubcheck.surveillance.screening import Screen
from hubcheck.surveillance.source import read_figures, refusal
from hubcheck.surveillance.storing import Store
from hubcheck.texts import Few, Text


def import_target(hub: Hub, source: str | None, as_of: dt.date | None, *, force: bool) -> Iterator[Text]:
    """Import the hub's sources, or `source` in the place of its only one, as the version of a day.

    Yield the notes on the figures, and a line on each file.
    """
    sources = _sources(hub, source)
    today = hub.calendar.now().date()
    as_of = as_of or today
    if as_of > today:
        raise problem("future", day=as_of)

    unit = [hub.observation_date, *sources[0].task_ids]
    store, screen = Store(hub, unit), Screen(hub, unit, as_of)
    stored = store.read_series()
    if len(stored) and stored["as_of"].max() > str(as_of):
        raise refusal(Text("source.older", day=stored["as_of"].max()))
    known = store.newest(stored)
    known_figures = known[[*unit, "observation"]].dropna(subset="observation")

    tables = []
    for mapping in sources:
        table, notes = read_figures(hub, mapping, fetch(mapping.url or "", hub.root))
        tables.append(table)
        yield from notes
    figures, notes = screen.without_odd_figures(pd.concat(tables, ignore_index=True).drop_duplicates())
    yield from notes
    if not force:
        figures, notes = screen.without_changes_of_unit(figures, known_figures)
        yield from notes
    compared = figures.merge(known_figures, "left", on=unit, suffixes=("", "_before"))
    changes = compared[compared["observation"] != compared["observation_before"].astype(float)]

    series = store.with_whole_versions(stored)
    was_migrated = len(series) > len(stored)
    if len(changes):
        new_rows = changes[unit].assign(observation=changes["observation"].map(spell))
        version = pd.concat([known, new_rows]).drop_duplicates(unit, keep="last").assign(as_of=str(as_of))
        series = pd.concat([series[series["as_of"] != str(as_of)], version])
    newest = store.newest(series).dropna(subset="observation")
    yield from store.write(series if len(changes) or was_migrated else None, newest)

    if was_migrated:
        yield Text("source.migrated")
    last = newest[hub.observation_date].max()
    revised = int(changes["observation_before"].notna().sum())
    if len(changes):
        yield Text("source.imported", new=len(changes) - revised, revised=revised, last=last)
    else:
        yield Text("source.same", last=last)
    yield from screen.notes_on_series(figures, known_figures)
    missing = screen.missing_days(newest)
    if missing:
        yield Text("source.missing", count=len(missing), days=Few(missing, 20))


def _sources(hub: Hub, named: str | None) -> list[Source]:
    """Return the sources to read, each with its address."""
    sources = hub.settings.sources
    if named and len(sources) == 1:
        address = named if "://" in named else str(Path(named).absolute())
        return [sources[0].model_copy(update={"url": address})]
    if len(sources) > 1:
        task_ids = {tuple(source.task_ids) for source in sources}
        if named or len(task_ids) > 1 or not all(source.url for source in sources):
            raise problem("several-sources")
    if not sources or not sources[0].url:
        raise nothing_yet("no-source")
    return sources
