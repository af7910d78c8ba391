"""Importing surveillance sources as a new version of the hub's time series."""

import datetime as dt
from pathlib import Path

import pandas as pd

from hubcheck.errors import nothing_yet, problem
from hubcheck.hub.cells import spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.settings import Source
from hubcheck.target.download import fetch
from hubcheck.target.screening import Screen
from hubcheck.target.source import read_figures, refusal
from hubcheck.target.storing import Store
from hubcheck.texts import Few, Say, Text


def import_target(hub: Hub, source: str | None, as_of: dt.date | None, *, force: bool, say: Say) -> None:
    """Import the hub's sources, or `source` in the place of its only one, as the version of a day."""
    sources = _sources(hub, source)
    today = hub.calendar.now().date()
    as_of = as_of or today
    if as_of > today:
        raise problem("future", day=as_of)

    unit = [hub.observation_date, *sources[0].task_ids]
    store, screen = Store(hub, unit, say), Screen(hub, unit, as_of, say)
    stored = store.read_series()
    if len(stored) and stored["as_of"].max() > str(as_of):
        raise refusal(Text("source.older", day=stored["as_of"].max()))
    known = store.newest(stored)
    known_figures = known[[*unit, "observation"]].dropna(subset="observation")

    tables = [read_figures(hub, mapping, fetch(mapping.url or "", hub.root), say) for mapping in sources]
    figures = screen.without_odd_figures(pd.concat(tables, ignore_index=True).drop_duplicates())
    if not force:
        figures = screen.without_changes_of_unit(figures, known_figures)
    compared = figures.merge(known_figures, "left", on=unit, suffixes=("", "_before"))
    changes = compared[compared["observation"] != compared["observation_before"].astype(float)]

    series = store.with_whole_versions(stored)
    was_migrated = len(series) > len(stored)
    if len(changes):
        new_rows = changes[unit].assign(observation=changes["observation"].map(spell))
        version = pd.concat([known, new_rows]).drop_duplicates(unit, keep="last").assign(as_of=str(as_of))
        series = pd.concat([series[series["as_of"] != str(as_of)], version])
    newest = store.newest(series).dropna(subset="observation")
    store.write(series if len(changes) or was_migrated else None, newest)

    if was_migrated:
        say(Text("source.migrated"))
    last = newest[hub.observation_date].max()
    revised = int(changes["observation_before"].notna().sum())
    if len(changes):
        say(Text("source.imported", new=len(changes) - revised, revised=revised, last=last))
    else:
        say(Text("source.same", last=last))
    screen.remark_on_series(figures, known_figures)
    missing = screen.missing_days(newest)
    if missing:
        say(Text("source.missing", count=len(missing), days=Few(missing, 20)))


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
