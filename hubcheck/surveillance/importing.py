"""Importing surveillance sources as a new version of the hub's time series."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from hubcheck.columns import Mask
from hubcheck.errors import nothing_yet, problem
from hubcheck.hub.hub import Hub
from hubcheck.hub.settings import Source
from hubcheck.surveillance.download import fetch
from hubcheck.surveillance.screening import Screen
from hubcheck.surveillance.source import IS_UNREADABLE, MAY_BE_CUT, read_figures, refusal
from hubcheck.surveillance.storing import Store
from hubcheck.texts import Few, Text, few_names

# The notes that say that the truth is missing or in doubt until someone acts.
NOTES_FOR_A_PERSON = {
    f"source.{kind}"
    for kind in ("held-back", "odd", "stale", "short", "two-weekdays", "jump", "cut", "dropped")
}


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
    known = store.figures(stored)
    offer, notes = _read_and_screen(hub, sources, screen, known, force=force)
    yield from notes

    # A second import on one day starts from the days before, so that nothing of the first one stays.
    whole = store.with_whole_versions(stored)
    is_of_today = whole["as_of"] == str(as_of)
    earlier, todays = whole[~is_of_today], whole[is_of_today]
    of_other_sources = todays[~_is_from(sources, todays)]
    retracted, notes = screen.taken_back(offer, store.figures(earlier))
    yield from notes
    figures = offer.dropna(subset="observation")
    version = store.next_version(store.newest(earlier), of_other_sources, pd.concat([figures, retracted]))
    series = earlier if version is None else pd.concat([earlier, version.assign(as_of=str(as_of))])
    yield from store.write(stored, series)

    if len(whole) > len(stored):
        yield Text("source.migrated")
    newest = store.figures(series)
    last = newest[hub.observation_date].max()
    compared = newest.merge(known, "outer", on=unit, suffixes=("", "_before"))
    changes = compared[compared["observation"] != compared["observation_before"]]
    revised = int(changes["observation_before"].notna().sum())
    if len(changes):
        yield Text("source.imported", new=len(changes) - revised, revised=revised, last=last)
    else:
        yield Text("source.same", last=last)
    dropped = compared[compared["observation"].isna()].merge(offer[unit], "left", indicator=True)
    days = dropped.loc[dropped["_merge"] == "left_only", hub.observation_date]
    days = days[~days.isin(retracted[hub.observation_date])]
    if len(days):
        yield Text("source.dropped", count=len(days), days=few_names(days))
    yield from screen.notes_on_series(figures, known)
    missing = screen.missing_days(newest)
    if missing:
        yield Text("source.missing", count=len(missing), days=Few(missing, 20))


def _read_and_screen(
    hub: Hub, sources: list[Source], screen: Screen, known: pd.DataFrame, *, force: bool
) -> tuple[pd.DataFrame, list[Text]]:
    """Return what the sources say of each day: a figure, or NaN for none.

    In the place of a figure that cannot be right, the stored one stands, so that it is not taken back.
    """
    tables, notes = [], []
    for mapping in sources:
        table, notes_on_table = read_figures(hub, mapping, fetch(mapping.url or "", hub.root))
        tables.append(table)
        notes += notes_on_table
    given = pd.concat(tables).drop_duplicates([*screen.unit, "observation"]).reset_index(drop=True)
    is_known = pd.MultiIndex.from_frame(given[screen.unit]).isin(pd.MultiIndex.from_frame(known[screen.unit]))
    notes += [Text("source.cut", day=day) for day in given.loc[given[MAY_BE_CUT], hub.observation_date]]
    is_doubtful = given[IS_UNREADABLE] | (given[MAY_BE_CUT] & is_known)

    figures, notes_on_figures = screen.without_odd_figures(given[~is_doubtful])
    is_blank = given["observation"].isna() & ~is_doubtful
    unchanged = known.merge(given.loc[~is_blank, screen.unit].drop_duplicates())
    offer = pd.concat([figures, unchanged, given[is_blank]])[[*screen.unit, "observation"]]
    offer = offer.drop_duplicates(screen.unit).reset_index(drop=True)
    if force:
        return offer, notes + notes_on_figures
    offer, held_back = screen.without_suspect_series(offer, known, sources[0].shift_days)
    return offer, notes + notes_on_figures + held_back


def _is_from(sources: list[Source], rows: pd.DataFrame) -> Mask:
    """Mark the rows that one of the sources could have given, by its `constants`."""
    matches = [
        (rows[list(source.constants)] == pd.Series(source.constants)).all(axis=1) for source in sources
    ]
    return np.asarray(np.logical_or.reduce(matches))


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
