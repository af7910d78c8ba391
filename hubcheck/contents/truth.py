"""What came true. `hub_truth` decides what counts as the truth, and `Truth` is the one way to look it up."""

import math
from collections.abc import Collection, Iterator, Mapping
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from hubcheck.columns import Column, Floats
from hubcheck.contents.contents import HubContents
from hubcheck.contents.observations import Observations, lacking_subjects, only_cells
from hubcheck.contents.oracles import Figure, oracle_figures
from hubcheck.hub.cells import Cell, Cells, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import FOLDER_COLUMN
from hubcheck.hub.target_config import DataSet
from hubcheck.texts import Few, Text, few_names

Key = tuple[Cell, ...]
# A task's figure by output type id. That of a quantity has the id None.
Outcome = dict[Cell, float]


class Truth:
    """Figures that tasks find by their cells. NaN stands for two figures that contradict each other."""

    def __init__(self) -> None:
        # By output type, or None for quantities. Then by the task ids that find them, and their cells.
        self._outcomes: dict[str | None, dict[tuple[str, ...], dict[Key, Outcome]]] = {}

    def add(self, figure: Figure) -> bool:
        """Enter a figure. Return False if another one contradicts it. Neither then counts."""
        outcome = self._outcome_of(figure)
        agrees = outcome.get(figure.output_type_id, figure.value) == figure.value
        outcome[figure.output_type_id] = figure.value if agrees else math.nan
        return agrees

    def fill_in(self, figure: Figure) -> None:
        """Enter a figure where there is none yet."""
        self._outcome_of(figure).setdefault(figure.output_type_id, figure.value)

    def _outcome_of(self, figure: Figure) -> Outcome:
        task_ids = tuple(sorted(figure.cells))
        by_cells = self._outcomes.setdefault(figure.output_type, {}).setdefault(task_ids, {})
        return by_cells.setdefault(tuple(figure.cells[name] for name in task_ids), {})

    def outcomes(self, output_type: str | None, tasks: Mapping[str, Column], count: int) -> list[Outcome]:
        """Return the outcome of each task. It is empty where none is known."""
        found: list[Outcome] = [{}] * count
        by_task_ids = self._outcomes.get(output_type, {})
        # A figure that names a task more exactly comes first.
        for task_ids in sorted(by_task_ids, key=lambda names: (-len(names), names)):
            columns = [tasks.get(name, Column.constant(None, count)).decoded().tolist() for name in task_ids]
            keys = zip(*columns, strict=True) if columns else [()] * count
            by_cells = by_task_ids[task_ids]
            found = [known or by_cells.get(key, known) for known, key in zip(found, keys, strict=True)]
        return found

    def quantities(self, tasks: Mapping[str, Column], count: int) -> Floats:
        """Return the observed quantity of each task, or NaN."""
        return np.array([outcome.get(None, np.nan) for outcome in self.outcomes(None, tasks, count)], float)

    def figures(self) -> Iterator[Figure]:
        """Yield all figures that count."""
        for output_type, by_task_ids in self._outcomes.items():
            for task_ids, by_cells in by_task_ids.items():
                for key, outcome in by_cells.items():
                    for cell, value in outcome.items():
                        if not math.isnan(value):
                            yield Figure(dict(zip(task_ids, key, strict=True)), value, output_type, cell)


class HubTruth(NamedTuple):
    truth: Truth
    observations: Observations | None
    # The targets that are forecast as shares and observed as counts, by their cells in `Roles.targets`.
    counted_shares: set[Key]
    # What of the target data is not used, and why.
    notes: list[Text]


def hub_truth(contents: HubContents, known: Observations | None = None) -> HubTruth:
    """Return the oracle output, and where that is silent the newest version of the time series.

    With the observations that were `known` on some day, it is those alone. An oracle has no versions.
    """
    hub, observations = contents.hub, known or contents.all_observations
    files = [] if known else contents.readable_target_files(DataSet.ORACLE_OUTPUT)
    of_oracle = [figure for file in files for figure in oracle_figures(hub, file)]
    of_series = list(series_figures(hub, observations)) if observations else []

    finder = _TaskFinder(hub)
    counted_shares = _counted_shares(hub, of_oracle + of_series)

    def usable(figures: list[Figure]) -> Iterator[Figure]:
        for figure in figures:
            if figure.output_type or _target_of(hub, figure.cells) not in counted_shares:
                yield from finder.as_tasks_find_it(figure)

    truth = Truth()
    contradicted = sum(not truth.add(figure) for figure in usable(of_oracle))
    for figure in usable(of_series):
        truth.fill_in(figure)

    notes = [Text("score.contradicted", count=contradicted)] if contradicted else []
    if finder.lacking:
        notes.append(Text("score.lacking", columns=few_names(finder.lacking)))
    if counted_shares:
        notes.append(Text("score.shares", targets=few_names(cell for key in counted_shares for cell in key)))
    if observations and not observations.lacking and observations.conflicting_days:
        notes.append(Text("score.conflict", days=Few(observations.conflicting_days)))
    return HubTruth(truth, observations, counted_shares, notes)


def series_figures(hub: Hub, observations: Observations) -> Iterator[Figure]:
    """Yield the newest version of each observation."""
    for subject, series in observations.all_series():
        for day, value in series.by_date().items():
            yield Figure({hub.observation_date: str(day), **subject}, value)


def _target_of(hub: Hub, cells: Cells) -> Key:
    """Return a figure's target. Data without such a column is about the hub's only one."""
    return tuple(cells[name] if name in cells else hub.allowed(name)[0] for name in hub.roles.targets)


def _counted_shares(hub: Hub, figures: list[Figure]) -> set[Key]:
    """Return the targets of shares that have a figure above 1, which can be no share."""
    targets = [
        target for task in hub.tasks.model_tasks if task.forecasts_shares for target in task.target_metadata
    ]
    if not targets:
        return set()
    with_counts = {_target_of(hub, figure.cells) for figure in figures if figure.value > 1}
    cells = {key: dict(zip(hub.roles.targets, key, strict=True)) for key in with_counts}
    return {key for key in with_counts if any(target.describes(cells[key]) for target in targets)}


def _lacking_task_ids(hub: Hub, columns: Collection[str]) -> list[str]:
    """Return the task ids without which a figure with these columns would be the truth of several tasks."""
    roles = hub.roles
    time = roles.end_date or roles.horizon
    has_date = hub.observation_date in columns or roles.end_date in columns
    has_round_and_horizon = roles.horizon in columns and (roles.round in columns or len(hub.rounds) == 1)
    is_dated = has_date or has_round_and_horizon
    if is_dated or time is None or (len(hub.allowed(time)) == 1 and roles.round in columns):
        return lacking_subjects(hub, columns)
    return [*lacking_subjects(hub, columns), time]


class _TaskFinder:
    """Gives a figure the cells of the tasks that it is about."""

    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        # The task ids for want of which some figure is no task's.
        self.lacking: set[str] = set()
        self._only_cells = only_cells(hub)
        self._lacking_task_ids = cache(partial(_lacking_task_ids, hub))
        self._is_a_subject = cache(self._some_task_has)
        self._times_by_day = cache(self._rounds_and_horizons_by_day)

    def as_tasks_find_it(self, figure: Figure) -> Iterator[Figure]:
        hub = self._hub
        cells = dict(figure.cells) if figure.output_type else self._only_cells | figure.cells
        # A total over all ages is the truth only of a task without an age group.
        lacking = self._lacking_task_ids(tuple(figure.cells))
        cells |= dict.fromkeys(lacking)
        subject = tuple((name, cells[name]) for name in (*hub.roles.subjects, *lacking) if name in cells)
        if lacking and not self._is_a_subject(subject):
            self.lacking.update(lacking)
            return

        times: list[Cells] = [{}]
        if hub.observation_date in cells and hub.observation_date not in hub.task_columns:
            day = cells.pop(hub.observation_date)
            if hub.roles.end_date:
                times = [{hub.roles.end_date: day}]
            elif day:
                times = self._times_by_day(subject).get(day, [])
            else:
                times = [{hub.roles.horizon: None}] if hub.roles.horizon else times
        for time in times:
            if all(cells.get(name, cell) == cell for name, cell in time.items()):
                yield figure._replace(cells=time | cells)

    def _some_task_has(self, subject: tuple[tuple[str, Cell], ...]) -> bool:
        if (FOLDER_COLUMN, None) in subject:
            return False
        task_ids = [(name, cell) for name, cell in subject if name in self._hub.tasks.task_ids]
        return any(
            all(cell in model_task.values(name).allowed_set for name, cell in task_ids)
            for model_task in self._hub.tasks.model_tasks
        )

    def _rounds_and_horizons_by_day(self, subject: tuple[tuple[str, Cell], ...]) -> dict[Cell, list[Cells]]:
        """Return the rounds and horizons that lead to each day. A horizon's length depends on the target."""
        times: dict[Cell, list[Cells]] = {}
        name = self._hub.roles.horizon or ""
        for round_id, entry in self._hub.rounds.items():
            end_dates = self._hub.row_rules(round_id).end_dates
            for horizon in entry.allowed(name):
                time: Cells = {entry.id_column or "round_id": round_id, name: horizon}
                times.setdefault(spell(end_dates.of(round_id, time | dict(subject))), []).append(time)
        return times
