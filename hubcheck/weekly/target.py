"""Adding a source's new and revised figures to the time series, and rewriting the oracle output from it."""

import datetime as dt
import io
from collections.abc import Iterator

import pandas as pd

from hubcheck.checks.checker import Checker
from hubcheck.checks.target_files import data_set_paths, date_column
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.sources import Entry, HubFiles, Overlay
from hubcheck.hub.cells import NULLS, as_date, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import TARGET_FOLDER
from hubcheck.texts import Few, Name, Text
from hubcheck.weekly.source import fetch, read_figures, refusal

SERIES, ORACLE = f"{TARGET_FOLDER}/time-series.csv", f"{TARGET_FOLDER}/oracle-output.csv"


def import_target(hub: Hub, source: str | None, as_of: dt.date | None, *, force: bool) -> Iterator[Text]:
    """Says what it did. Nothing is written unless all of the result is valid."""
    mapping, date = hub.settings.source, date_column(hub) or "target_end_date"
    if not mapping or not (source := source or mapping.url):
        raise problem("no-source")
    if (as_of := as_of or hub.calendar.now().date()) > hub.calendar.now().date():
        raise problem("future", day=as_of)
    unit = [date, *sorted(mapping.columns | mapping.constants)]
    stored = _stored(hub, [*unit, "observation", "as_of"])
    if len(stored) and stored["as_of"].max() > str(as_of):
        raise refusal(Text("source.older", day=stored["as_of"].max()))
    figures = read_figures(hub, mapping, fetch(source), date)
    _hold_to_sense(hub, figures, unit, as_of)
    known = figures.merge(_newest(stored, unit), "left", on=unit, suffixes=("", "_before"))
    before = known["observation_before"].astype(float)
    is_upset = ~(known["observation"] / before).between(0.1, 10) & (before.abs() > 0)
    if is_upset.sum() > max(before.count() / 2, 2) and not force:
        raise refusal(Text("source.upset", count=int(is_upset.sum())))
    changes = known[known["observation"] != before]
    rows = changes[unit].assign(observation=changes["observation"].map(spell), as_of=str(as_of))
    series = (
        pd.concat([stored, rows]).drop_duplicates([*unit, "as_of"], keep="last").sort_values([*unit, "as_of"])
    )
    newest = _newest(series, unit)
    tables = {ORACLE: _oracle(hub, newest)} | ({SERIES: series} if len(changes) else {})
    contents = {
        path: t.to_csv(index=False, na_rep="NA", lineterminator="\n").encode() for path, t in tables.items()
    }
    _hold_to_rules(
        hub, Overlay(hub.files, {path: Entry.holding(content) for path, content in contents.items()})
    )
    # The series goes first: the next run can make the oracle from it, and not the other way round.
    written = [
        path for path in sorted(contents, reverse=True) if write_atomically(hub.root / path, contents[path])
    ]
    revised = changes[changes["observation_before"].notna()]
    key = "source.imported" if len(changes) else "source.same"
    yield Text(key, new=len(changes) - len(revised), revised=len(revised), last=newest[date].max())
    yield from (Text("template.wrote", path=Name(path)) for path in written)
    if missing := _missing_days(hub, newest, unit):
        yield Text("source.missing", count=len(missing), days=Few(missing, 20))


def _stored(hub: Hub, columns: list[str]) -> pd.DataFrame:
    """As text, so that what is there stays as it is."""
    held = [
        path for name in ("time-series", "oracle-output") for path in data_set_paths(hub, hub.files, name)
    ]
    if others := [path for path in held if path not in (SERIES, ORACLE)]:
        raise problem("stored", path=Name(others[0]), columns=[Name(name) for name in columns])
    if not (entry := hub.files.get(SERIES)):
        if ORACLE in held:
            raise problem("stored", path=Name(ORACLE), columns=[Name(name) for name in columns])
        return pd.DataFrame(columns=columns, dtype=str)
    _hold_to_rules(hub, hub.files, (SERIES,))
    stored = pd.read_csv(io.BytesIO(entry.read()), dtype=str, keep_default_na=False, na_values=NULLS)
    if not set(columns) <= set(stored.columns):
        raise problem("stored", path=Name(SERIES), columns=[Name(name) for name in columns])
    return stored


def _newest(series: pd.DataFrame, unit: list[str]) -> pd.DataFrame:
    newest = series.sort_values([*unit, "as_of"]).drop_duplicates(unit, keep="last")
    return newest[[*unit, "observation"]].dropna(subset="observation")


def _oracle(hub: Hub, newest: pd.DataFrame) -> pd.DataFrame:
    has_types = not hub.target_config or hub.target_config.oracle_output.has_output_type_ids
    types = {"output_type": "quantile", "output_type_id": "NA"} if has_types else {}
    return newest.drop(columns="observation").assign(**types, oracle_value=newest["observation"])


def _hold_to_rules(hub: Hub, files: HubFiles, paths: tuple[str, ...] = (SERIES, ORACLE)) -> None:
    checker = Checker(hub, files)
    for path in paths:
        if errors := checker.check(path).having("error"):
            raise problem("target-invalid", path=Name(path), reason=errors[0].message)


def _hold_to_sense(hub: Hub, figures: pd.DataFrame, unit: list[str], as_of: dt.date) -> None:
    if figures.empty:
        raise refusal(Text("source.no-figures"))
    if len(twice := figures[figures.duplicated(unit)]):
        raise refusal(Text("source.twice", day=twice[unit[0]].iloc[0]))
    rules = hub.row_rules()
    listed = rules.round.allowed(unit[0] if unit[0] in rules.round.task_ids else rules.round.id_column or "")
    weekdays = {day.weekday() for day in map(as_date, listed) if day} if _step(hub) == 7 else set()
    for values in figures[[*unit, "observation"]].itertuples(index=False):
        day, value = dt.date.fromisoformat(values[0]), values[-1]
        cells = dict(zip(unit[1:], values[1:], strict=False))
        if day > as_of:
            raise refusal(Text("source.future", day=day))
        if weekdays and day.weekday() not in weekdays:
            raise refusal(Text("source.weekday", day=day, weekday=Text(f"weekday.{day.weekday()}")))
        for task in rules.round.model_tasks:
            if "quantile" in task.output_type and all(cells[n] in task.values(n).allowed_set for n in cells):
                least, greatest = rules.bounds(task.output_type["quantile"], cells)
                if not least <= value <= greatest:
                    raise refusal(Text("source.range", day=day, found=value))


def _step(hub: Hub) -> int:
    return hub.row_rules().round.model_tasks[0].step_days


def _missing_days(hub: Hub, newest: pd.DataFrame, unit: list[str]) -> list[dt.date]:
    """The days that some series lacks between its first figure and the last of any."""
    days = newest[unit[0]].map(lambda cell: dt.date.fromisoformat(cell).toordinal())
    series = days.groupby([newest[name] for name in unit[1:]]) if unit[1:] else [("", days)]
    gaps = {day for _, own in series for day in set(range(own.min(), days.max() + 1, _step(hub))) - set(own)}
    return [dt.date.fromordinal(day) for day in sorted(gaps)]
