"""Importing surveillance sources as a new version of the hub's time series."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.columns import Mask
from hubcheck.errors import nothing_yet, problem
from hubcheck.hub.hub import Hub
from hubcheck.hub.settings import Source
from hubcheck.surveillance.download import fetch
from hubcheck.surveillance.oracle import StoredOracle
from hubcheck.surveillance.partitioning import (
    can_be_partitioned,
    find_series,
    must_be_partitioned,
    notes_on_size,
    partition,
)
from hubcheck.surveillance.screening import Screen
from hubcheck.surveillance.series import StoredSeries, are_the_same_figures
from hubcheck.surveillance.source import IS_UNREADABLE, MAY_BE_CUT, read_figures, refusal
from hubcheck.surveillance.stored_table import AS_OF, Contents
from hubcheck.surveillance.storing import missing_description, refuse_if_invalid, write_contents
from hubcheck.texts import Few, Text, few_names

# The notes that say that the truth is missing or in doubt until someone acts.
NOTES_FOR_A_PERSON = {
    f"source.{kind}"
    for kind in (
        "held-back",
        "odd",
        "stale",
        "short",
        "two-weekdays",
        "jump",
        "cut",
        "dropped",
        "growing",
        "large-file",
        "partitioned",
        "oracle-replaced",
    )
}


def import_target(hub: Hub, source: str | None, as_of: dt.date | None, *, force: bool) -> Iterator[Text]:
    """Import the hub's sources, or `source` in the place of its only one, as the version of a day.

    Yield the notes on the figures, and a line on the files.
    """
    sources = _sources(hub, source)
    today = hub.calendar.now().date()
    as_of = as_of or today
    if as_of > today:
        raise problem("future", day=as_of)

    store = StoredSeries.of(hub, find_series(hub), sources[0].task_ids)
    oracle = StoredOracle.of(hub, store.unit)
    stored = store.read(as_of)
    refuse_if_invalid(hub, [(store.table, store.as_stored(store.newest(stored)))])
    newest_version = max(stored[AS_OF].dropna(), default="")
    if newest_version > str(as_of):
        raise refusal(Text("source.older", day=newest_version))
    screen, known = Screen(hub, store.unit, as_of), store.figures(stored)
    offer, notes = _read_and_screen(store, sources, screen, known, force=force)
    yield from notes

    # A second import on one day starts from the days before, so that nothing of the first one stays.
    whole = store.with_whole_versions(stored)
    is_of_today = whole[AS_OF] == str(as_of)
    earlier, todays = whole[~is_of_today], whole[is_of_today]
    of_other_sources = todays[~_is_from(sources, todays)]
    retracted, notes = screen.taken_back(offer, store.figures(earlier))
    yield from notes
    figures = offer.dropna(subset="observation")
    said = pd.concat([figures, retracted[[*store.unit, "observation"]]])
    version, notes = store.next_version(store.newest(earlier), of_other_sources, said)
    yield from notes
    version = earlier.iloc[:0] if version is None else version.assign(as_of=str(as_of))
    series = pd.concat([earlier, version])

    newest = store.figures(series)
    compared = newest.merge(known, "outer", on=store.unit, suffixes=("", "_before"))
    changes = compared[compared["observation"] != compared["observation_before"]]
    old_truth = oracle.table.read()
    newest_rows = store.newest(series).dropna(subset="observation")[[*store.unit, "observation"]]
    truth = oracle.updated(old_truth, newest_rows, pd.concat([said, changes]), as_of)
    refuse_if_invalid(hub, [(store.table, store.as_stored(version)), (oracle.table, truth)])

    if must_be_partitioned(store.table):
        yield partition(store.table)
        store = StoredSeries.of(hub, find_series(hub), sources[0].task_ids)
    is_filled_in = len(whole) > len(stored)
    series_files = _series_files(store, series if is_filled_in else version, stored, as_of)
    oracle_files = {} if oracle.table.are_alike(truth, old_truth) else oracle.table.contents_with(truth)
    warnings = [*notes_on_size(store.table, series_files), *notes_on_size(oracle.table, oracle_files)]
    description = missing_description(store, oracle) if series_files else {}
    # After a stop, the next run must still see what is left to do. So the series comes last.
    yield from write_contents(hub, description | oracle_files | series_files)
    yield from warnings

    if is_filled_in:
        yield Text("source.migrated")
    yield from _account_of(store, changes, offer, retracted, last=newest[hub.observation_date].max())
    if oracle_files:
        yield from oracle.notes(old_truth, known, figures[[*store.unit, "observation"]])
    yield from screen.notes_on_series(figures, known)
    missing = screen.missing_days(newest)
    if missing:
        yield Text("source.missing", count=len(missing), days=Few(missing, 20))


def partition_series(hub: Hub) -> Text:
    """Move the time series into a file for each version now, before its size forces that."""
    table = find_series(hub)
    if table is None or not can_be_partitioned(table):
        raise problem("not-partitioned")
    return partition(table)


def _series_files(store: StoredSeries, rows: pd.DataFrame, stored: pd.DataFrame, as_of: dt.date) -> Contents:
    """Return the files that change when `rows` replace their versions, and today's."""
    if not store.is_versioned:
        dates = stored[store.unit[0]]
        is_newest_first = dates.is_monotonic_decreasing and not dates.is_monotonic_increasing
        in_order = store.as_stored(rows).iloc[:: -1 if is_newest_first else 1]
        return store.table.contents_with(in_order) if len(rows) else {}
    todays = stored[stored[AS_OF] == str(as_of)]
    if store.table.are_alike(store.as_stored(rows), store.as_stored(todays)):
        return {}
    return store.table.contents_with(store.as_stored(rows), {*rows[AS_OF], str(as_of)})


def _account_of(
    store: StoredSeries, changes: pd.DataFrame, offer: pd.DataFrame, retracted: pd.DataFrame, last: str
) -> Iterator[Text]:
    """Count what is new and revised, and name what the day's first import had and this one lacks."""
    date = store.unit[0]
    revised = int(changes["observation_before"].notna().sum())
    if len(changes):
        yield Text("source.imported", new=len(changes) - revised, revised=revised, last=last)
    else:
        yield Text("source.same", last=last)
    if revised and not store.is_versioned:
        yield Text("source.unversioned", path=store.table.name, count=revised)
    undone = changes[~frames.is_among(changes, pd.concat([offer, retracted])[store.unit])]
    if len(undone):
        yield Text("source.dropped", count=len(undone), days=few_names(undone[date]))


def _read_and_screen(
    store: StoredSeries, sources: list[Source], screen: Screen, known: pd.DataFrame, *, force: bool
) -> tuple[pd.DataFrame, list[Text]]:
    """Return what the sources say of each day: a figure, or NaN for none.

    In the place of a figure that cannot be right, the stored one stands, so that it is not taken back.
    """
    hub, tables, notes = store.table.hub, [], []
    for mapping in sources:
        table, notes_on_table = read_figures(
            hub, mapping, fetch(mapping.url or "", hub.root), store.extra_columns
        )
        tables.append(table.assign(**store.constants))
        notes += notes_on_table
    given = pd.concat(tables).drop_duplicates([*screen.unit, "observation"]).reset_index(drop=True)
    is_known = frames.is_among(given, known[screen.unit])
    notes += [Text("source.cut", day=day) for day in given.loc[given[MAY_BE_CUT], hub.observation_date]]
    is_doubtful = given[IS_UNREADABLE] | (given[MAY_BE_CUT] & is_known)

    figures, notes_on_figures = screen.without_odd_figures(given[~is_doubtful])
    is_blank = given["observation"].isna() & ~is_doubtful
    unchanged = known.merge(given.loc[~is_blank, screen.unit].drop_duplicates())
    offer = pd.concat([figures, unchanged, given[is_blank]]).drop(columns=[MAY_BE_CUT, IS_UNREADABLE])
    offer = offer.drop_duplicates(screen.unit).reset_index(drop=True)
    stored = offer[screen.unit].merge(known, "left", on=screen.unit)["observation"]
    offer["observation"] = offer["observation"].mask(
        are_the_same_figures(offer["observation"], stored), stored
    )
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
