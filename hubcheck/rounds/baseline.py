"""Building a round's baseline, from what was known at its deadline."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from hubcheck.authoring.blank_rows import blank_ids, tasks_to_write, usual_output_types
from hubcheck.contents.merged import forecasts_of_model
from hubcheck.contents.observations import Observations
from hubcheck.errors import nothing_yet, problem
from hubcheck.hub.calendar import Window
from hubcheck.hub.cells import Cells
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import OwnModel
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import PROBABILITY_TYPES, ModelTask
from hubcheck.rounds.flat_forecast import FlatForecast
from hubcheck.rounds.publishing import own_file, publish
from hubcheck.texts import Few, Name, Text

# A series has stopped once its last figure is more than so many steps before the deadline.
_STEPS_UNTIL_STOPPED = 4
# Working columns. No task id can have these names.
_RISES = "#rises"
_DAY = "#day"


def write_baseline(
    hub: Hub,
    round_id: str | None,
    out: Path | None = None,
    *,
    folder: str | None = None,
    replace: bool = False,
) -> Iterator[Text]:
    """Write a round's baseline in each forecast folder, or to `out`. Yield its notes, and what was written.

    After the deadline only `replace` changes it.
    """
    window = hub.calendar.chosen(round_id)
    settings = hub.settings.baseline
    patterns = hub.paths.patterns_of(folder)
    if out and len(patterns) > 1:
        raise problem("several-folders", choices=list(hub.paths.folder_names.values()))
    if window.is_late(hub.calendar.now()) and not out and not replace:
        for published in forecasts_of_model(hub, settings.model, window.round_id):
            if published.pattern in patterns:
                yield Text("saved.kept", path=Name(published.path))
                patterns.remove(published.pattern)
    if patterns:
        yield from _build_and_write(hub, window, patterns, out)


def _build_and_write(hub: Hub, window: Window, patterns: list[str], out: Path | None) -> Iterator[Text]:
    settings = hub.settings.baseline
    observations = Observations.of(hub)
    if observations is None:
        raise nothing_yet("no-history", day=window.cutoff)
    if not hub.roles.end_date and not hub.roles.horizon:
        raise nothing_yet("no-horizon")
    known = observations.known_by(window.cutoff, settings.published_after_days)
    tasks, notes = tasks_to_write(hub, window.round_id)
    tables = {}
    for pattern in patterns:
        name = ForecastName(window.round_id, settings.model, "", pattern)
        tables[name], notes_on_series = _flat_forecasts(hub, name, tasks, known)
        notes += notes_on_series
    yield from dict.fromkeys(notes)
    if all(table.empty for table in tables.values()):
        raise nothing_yet("no-history", day=window.cutoff)

    if not observations.has_version_by(window.cutoff):
        yield Text("baseline.assumed", days=settings.published_after_days)
    for name, table in tables.items():
        if table.empty:
            yield Text("baseline.no-series", folder=hub.paths.folder_names[name.pattern])
        else:
            yield from publish(hub, own_file(hub, OwnModel.BASELINE, name, table, out))


def _flat_forecasts(
    hub: Hub, name: ForecastName, tasks: list[tuple[ModelTask, Cells]], known: Observations
) -> tuple[pd.DataFrame, list[Text]]:
    """Return the rows of each task that has a series, and the notes on what they rest on."""
    rules = hub.row_rules(name.round_id)
    cutoff = hub.calendar.window(name.round_id).cutoff
    rows: list[dict[str, object]] = []
    last_days = []
    stopped: dict[dt.date, set[str]] = defaultdict(set)
    for model_task, task in tasks:
        about = task | hub.paths.folder_cells(name)
        series = known.series_for(about).through(cutoff)
        end_date = rules.end_dates.of(name.round_id, task)
        if "quantile" in model_task.output_type and end_date and len(series.days) > 1:
            is_cumulative = model_task.is_cumulative(task)
            in_months = bool(model_task.step_months)
            flat = FlatForecast.of(series, end_date, in_months=in_months, is_cumulative=is_cumulative)
            marks = {_RISES: flat.only_rises, _DAY: end_date}
            rows += [row | marks for row in _rows(rules, model_task, task, flat)]
            last_day = dt.date.fromordinal(series.days[-1])
            last_days.append(last_day)
            if (cutoff - last_day).days > _STEPS_UNTIL_STOPPED * max(model_task.step_days, 7):
                subject = [about[column] for column in hub.roles.subjects if column in about]
                stopped[last_day].add(", ".join(map(str, subject)))
    notes = [Text("baseline.known", round=name.round_id, day=cutoff, last=max(last_days))] if rows else []
    for day, names in stopped.items():
        listed = Few([Name(name) for name in sorted(names)], separator="list.semicolon")
        notes.append(Text("baseline.stopped", series=listed, last=day))
    table = pd.DataFrame(rows)
    if rows and table[_RISES].any():
        notes.append(Text("baseline.cumulative"))
        table = _never_falling(table, rules)
    return table, notes


def _never_falling(table: pd.DataFrame, rules: RowRules) -> pd.DataFrame:
    """Lift each value of a cumulative target to the same level's at the horizon before."""
    rising = table[table[_RISES] & ~table["output_type"].isin(PROBABILITY_TYPES)].sort_values(
        _DAY, kind="stable"
    )
    alike = rising.groupby([*rules.roles.subjects, "output_type", "output_type_id"], dropna=False)
    return table.assign(value=alike["value"].cummax().combine_first(table["value"]))


def _rows(
    rules: RowRules, model_task: ModelTask, task: Cells, flat: FlatForecast
) -> Iterator[dict[str, object]]:
    """Yield a task's rows. Samples are evenly spaced quantiles, so each follows one level through time."""
    for output_name in usual_output_types(model_task):
        output = model_task.output_type[output_name]
        ids = blank_ids(rules, model_task, output_name)
        if output_name in PROBABILITY_TYPES:
            # Categories have no figures to carry forward, so each is as likely as the next.
            steps = rules.ids_in_order(output_name, output)
            for position, step in enumerate(steps, 1):
                chance = (position if output_name == "cdf" else 1) / len(steps)
                yield {**task, "output_type": output_name, "output_type_id": step, "value": chance}
            continue
        if output_name == "quantile":
            levels = np.array(ids, float)
        else:
            levels = (np.arange(len(ids)) + 0.5) / len(ids)
        decimals = 0 if output.value.is_integer else 10
        bounds = rules.bounds(output, task)
        values = flat.quantiles(levels).round(decimals).clip(bounds.lowest, bounds.highest)
        for cell, value in zip(ids, values, strict=True):
            yield {**task, "output_type": output_name, "output_type_id": cell, "value": value}
