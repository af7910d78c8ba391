"""Adding a source's new and revised figures to the time series, and rewriting the oracle output from it."""

import datetime as dt
import io

import pandas as pd

from hubcheck.checker import Checker
from hubcheck.data.contents import HubContents
from hubcheck.data.target_files import data_set_paths
from hubcheck.errors import nothing_yet, problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.sources import Entry, HubFiles, Overlay
from hubcheck.hub.cells import NULLS, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.target_config import DataSet
from hubcheck.target.download import fetch
from hubcheck.target.screening import missing_days, refuse_change_of_unit, refuse_impossible_figures
from hubcheck.target.source import read_figures, refusal
from hubcheck.texts import Few, Name, Say, Text

SERIES = DataSet.TIME_SERIES.csv_path
ORACLE = DataSet.ORACLE_OUTPUT.csv_path


def import_target(hub: Hub, source: str | None, as_of: dt.date | None, *, force: bool, say: Say) -> None:
    """Import a source as the version of the day `as_of`. Nothing is written unless all of it is valid."""
    mapping = hub.settings.source
    location = source or (mapping.url if mapping else None)
    if not mapping or not location:
        raise nothing_yet("no-source")
    today = hub.calendar.now().date()
    as_of = as_of or today
    if as_of > today:
        raise problem("future", day=as_of)

    unit = [hub.observation_date, *sorted(mapping.columns | mapping.constants)]
    stored = _stored_series(hub, [*unit, "observation", "as_of"])
    if len(stored) and stored["as_of"].max() > str(as_of):
        raise refusal(Text("source.older", day=stored["as_of"].max()))
    figures = read_figures(hub, mapping, fetch(location))
    refuse_impossible_figures(hub, figures, unit, as_of)

    compared = figures.merge(_newest(stored, unit), "left", on=unit, suffixes=("", "_before"))
    before = compared["observation_before"].astype(float)
    if not force:
        refuse_change_of_unit(before, compared["observation"])
    changes = compared[compared["observation"] != before]
    new_rows = changes[unit].assign(observation=changes["observation"].map(spell), as_of=str(as_of))
    series = pd.concat([stored, new_rows]).drop_duplicates([*unit, "as_of"], keep="last")
    newest = _newest(series, unit)

    # The series goes first: the next run can make the oracle from it, and not the other way round.
    tables = {SERIES: series.sort_values([*unit, "as_of"])} if len(changes) else {}
    oracle = _oracle(hub, newest)
    if len(oracle):
        tables[ORACLE] = oracle
    written = _write(hub, tables)

    last = newest[hub.observation_date].max()
    revised = int(changes["observation_before"].notna().sum())
    if len(changes):
        say(Text("source.imported", new=len(changes) - revised, revised=revised, last=last))
    else:
        say(Text("source.same", last=last))
    for path in written:
        say(Text("template.wrote", path=Name(path)))
    missing = missing_days(hub, newest, unit)
    if missing:
        say(Text("source.missing", count=len(missing), days=Few(missing, 20)))


def _stored_series(hub: Hub, columns: list[str]) -> pd.DataFrame:
    """Return the stored time series as text, so that what is there stays as it is."""
    shown_columns = [Name(name) for name in columns]
    paths = [path for data_set in DataSet for path in data_set_paths(hub, hub.files, data_set)]
    entry = hub.files.get(SERIES)
    # An oracle is rewritten from the series, so one without a series would be lost.
    kept_paths = (SERIES, ORACLE) if entry else ()
    for path in paths:
        if path not in kept_paths:
            raise problem("stored", path=Name(path), columns=shown_columns)
    if not entry:
        return pd.DataFrame(columns=columns, dtype=str)
    _refuse_if_invalid(hub, hub.files, [SERIES])
    stored = pd.read_csv(io.BytesIO(entry.read()), dtype=str, keep_default_na=False, na_values=NULLS)
    if not set(columns) <= set(stored.columns):
        raise problem("stored", path=Name(SERIES), columns=shown_columns)
    return stored


def _newest(series: pd.DataFrame, unit: list[str]) -> pd.DataFrame:
    newest = series.sort_values([*unit, "as_of"]).drop_duplicates(unit, keep="last")
    return newest[[*unit, "observation"]].dropna(subset="observation")


def _oracle(hub: Hub, newest: pd.DataFrame) -> pd.DataFrame:
    """Return the oracle output. hubValidations takes only dates that some task has."""
    if hub.roles.end_date:
        newest = newest[newest[hub.observation_date].isin(hub.tasks.allowed(hub.roles.end_date))]
    oracle = newest.drop(columns="observation")
    if not hub.target_config or hub.target_config.oracle_output.has_output_type_ids:
        oracle = oracle.assign(output_type="quantile", output_type_id="NA")
    return oracle.assign(oracle_value=newest["observation"])


def _write(hub: Hub, tables: dict[str, pd.DataFrame]) -> list[str]:
    """Check the tables as they would stand in the hub, and write them. Return the paths that changed."""
    contents = {}
    for path, table in tables.items():
        contents[path] = table.to_csv(index=False, na_rep="NA", lineterminator="\n").encode()
    entries = {path: Entry.holding(content) for path, content in contents.items()}
    _refuse_if_invalid(hub, Overlay(hub.files, entries), [SERIES, ORACLE])
    written = []
    for path, content in contents.items():
        if write_atomically(hub.root / path, content):
            written.append(path)
    return written


def _refuse_if_invalid(hub: Hub, files: HubFiles, paths: list[str]) -> None:
    checker = Checker(HubContents(hub, files))
    for path in paths:
        errors = checker.check(path).report.errors
        if errors:
            raise problem("target-invalid", path=Name(path), reason=errors[0].message)
