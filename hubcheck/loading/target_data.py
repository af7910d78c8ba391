"""The library's `load_observations` and `load_oracle`."""

import datetime as dt
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hubcheck import frames
from hubcheck.columns import Column
from hubcheck.data.observations import Observations
from hubcheck.data.truth import Truth
from hubcheck.errors import problem
from hubcheck.hub.cells import Cell, Cells, as_date, spell
from hubcheck.hub.hub import Hub, StrPath, open_hub
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.loading.typed_tables import typed_table
from hubcheck.texts import Few, Name, Text

# A row's cells, and its figure.
Figure = tuple[Cells, float]


def load_observations(
    hub: Hub | StrPath | None = None, *, as_of: dt.date | str | None = None
) -> pd.DataFrame:
    """Return the time series as it was known on a day, or else the newest: its task ids and `observation`.

    Where the hub has no version that old, a warning says what was assumed.
    """
    opened = open_hub(hub)
    observations = Observations.of(opened)
    if observations is None:
        raise problem("no-series")
    if as_of is not None:
        day = as_date(spell(as_of))
        if day is None:
            raise problem("date", found=str(as_of))
        delay = opened.settings.baseline.published_after_days
        if not observations.has_version_by(day):
            frames.warn(Text("baseline.assumed", days=delay))
        observations = observations.known_by(day, delay)
    if observations.conflicting_days:
        frames.warn(Text("score.conflict", days=Few(observations.conflicting_days)))
    figures = list(_figures_of(opened, observations))
    if not figures:
        raise problem("no-series")
    return _table(opened, figures, "observation")


def load_oracle(hub: Hub | StrPath | None = None) -> pd.DataFrame:
    """Return the truth as the hubverse's oracle output: the hub's own, and where that is silent the series.

    It is the truth that the command `score` uses. Figures that `scores.exclude` names are still in it.
    """
    opened = open_hub(hub)
    truth = Truth(opened)
    quantities = _quantities(truth)
    output_types = dict.fromkeys(name for name, _ in opened.tasks.outputs() if name not in PROBABILITY_TYPES)
    figures = [
        (cells | {"output_type": name, "output_type_id": None}, value)
        for name in output_types
        for cells, value in quantities
    ]
    figures += _categories(truth)
    if not figures:
        raise problem("nothing-scored", reason=Text("score.no-truth"))
    return _table(opened, figures, "oracle_value")


def _figures_of(hub: Hub, observations: Observations) -> Iterator[Figure]:
    for subject, series in observations.all_series():
        for day, value in series.by_date().items():
            yield {hub.observation_date: str(day), **subject}, value


def _quantities(truth: Truth) -> list[Figure]:
    """Return one figure for each task. Data that lacks one of a task's ids is not its truth."""
    hub = truth.hub
    figures: list[Figure] = []
    lacking: list[str] = []
    if truth.observations:
        lacking += truth.observations.lacking
        if not truth.observations.lacking:
            figures += _by_task_ids(hub, list(_figures_of(hub, truth.observations)))
    for oracle in truth.oracles:
        lacking += oracle.lacking if oracle.figures else []
        if not oracle.lacking:
            own = [
                (dict(zip(oracle.task_ids, key, strict=True)), value) for key, value in oracle.figures.items()
            ]
            figures += _by_task_ids(hub, own) if hub.observation_date in oracle.task_ids else own
    if lacking:
        frames.warn(Text("load.lacking", columns=[Name(name) for name in dict.fromkeys(lacking)]))

    # A column that only some of the data has can hold only one value, or it would be lacking.
    only_values = {name: hub.allowed(name)[0] for name in hub.roles.subjects if len(hub.allowed(name)) == 1}
    by_task = {
        frozenset((only_values | cells).items()): (only_values | cells, value) for cells, value in figures
    }
    return [(cells, value) for cells, value in by_task.values() if not math.isnan(value)]


def _by_task_ids(hub: Hub, figures: list[Figure]) -> Iterator[Figure]:
    """Yield a series' figures as forecasts find them: by their end date, or else by round and horizon."""
    times_by_subject: dict[frozenset[tuple[str, Cell]], dict[Cell, list[Cells]]] = {}
    for cells, value in figures:
        subject = dict(cells)
        day = subject.pop(hub.observation_date)
        if hub.roles.end_date:
            yield {hub.roles.end_date: day} | subject, value
            continue
        key = frozenset(subject.items())
        if key not in times_by_subject:
            times_by_subject[key] = _times_by_day(hub, subject)
        for time in times_by_subject[key].get(day, []):
            yield time | subject, value


def _times_by_day(hub: Hub, subject: Cells) -> dict[Cell, list[Cells]]:
    """Return the rounds and horizons that lead to each day. A horizon's length depends on the target."""
    times: dict[Cell, list[Cells]] = {}
    name = hub.roles.horizon or ""
    for round_id, entry in hub.rounds.items():
        for horizon in entry.allowed(name):
            time: Cells = {entry.id_column or "round_id": round_id, name: horizon}
            day = hub.row_rules(round_id).end_date(round_id, time | subject)
            times.setdefault(spell(day), []).append(time)
    return times


def _categories(truth: Truth) -> Iterator[Figure]:
    for oracle in truth.oracles:
        for (output_type, key), indicators in oracle.indicators.items():
            task = dict(zip(oracle.task_ids, key, strict=True))
            for cell, value in indicators.items():
                if not math.isnan(value):
                    yield task | {"output_type": output_type, "output_type_id": cell}, value


def _table(hub: Hub, figures: list[Figure], value_column: str) -> pd.DataFrame:
    names = dict.fromkeys(name for cells, _ in figures for name in cells)
    in_order = sorted(names, key=lambda name: name.startswith("output_type"))
    rows = np.arange(len(figures))
    table = typed_table(
        hub, {name: Column(rows, [cells.get(name) for cells, _ in figures]) for name in in_order}
    )
    table[value_column] = [value for _, value in figures]
    return table
