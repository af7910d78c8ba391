"""The hub's time series, and the one way to find the observations of a task."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hubcheck.columns import Codes, Column, Floats, Groups, Mask, concatenate, group
from hubcheck.contents.forecast import day_numbers
from hubcheck.contents.newest_versions import is_newest_version
from hubcheck.contents.target_files import readable_files
from hubcheck.hub.cells import Cell, Cells
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import FOLDER_COLUMN
from hubcheck.hub.target_config import DataSet
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.reading.refused import is_refused
from hubcheck.reading.target_table import TargetFile


@dataclass(frozen=True, eq=False)
class Series:
    """The figures of one target at one place, oldest first. Days are ordinals."""

    days: Codes
    values: Floats

    def through(self, day: dt.date) -> Series:
        """Return the figures up to and including a day."""
        end = int(self.days.searchsorted(day.toordinal(), "right"))
        return Series(self.days[:end], self.values[:end])

    def last(self, count: int) -> Series:
        return Series(self.days[-count:], self.values[-count:])

    def on(self, day: dt.date) -> float | None:
        position = int(self.days.searchsorted(day.toordinal()))
        if position < len(self.days) and self.days[position] == day.toordinal():
            return float(self.values[position])
        return None

    def by_date(self) -> dict[dt.date, float]:
        dates = map(dt.date.fromordinal, self.days.tolist())
        return dict(zip(dates, self.values.tolist(), strict=True))


NO_FIGURES = Series(np.empty(0, np.int32), np.empty(0))


def _observed_cells(hub: Hub, name: str) -> set[Cell]:
    """Return the cells of a task id in the tasks that an observed quantity can be the truth of."""
    tasks = hub.tasks.model_tasks
    of_quantities = [task for task in tasks if set(task.output_type) - PROBABILITY_TYPES]
    return {cell for task in of_quantities or tasks for cell in task.values(name).allowed}


def only_cells(hub: Hub) -> Cells:
    """Return the subjects' task ids that have only one value. Target data needs no column for them."""
    cells = {name: _observed_cells(hub, name) for name in hub.roles.subjects if name in hub.tasks.task_ids}
    return {name: own.pop() for name, own in cells.items() if len(own) == 1}


def lacking_subjects(hub: Hub, columns: Collection[str]) -> list[str]:
    """Return the task ids without which target data with these columns cannot tell tasks apart.

    A series without age groups, for one, is not the truth of any age group.
    """
    lacking = []
    for name in hub.roles.subjects:
        is_the_folder = name not in hub.tasks.task_ids
        if name not in columns and (is_the_folder or len(_observed_cells(hub, name) - {None}) > 1):
            lacking.append(name)
    return lacking


def needs_any(task: Mapping[str, Cell], task_ids: Collection[str]) -> bool:
    """Say whether a task has a value in any of these task ids."""
    return any(task.get(name) is not None for name in task_ids)


@dataclass(frozen=True, eq=False)
class Observations:
    """Every version of every figure, with an item for each in every array. Dates are ordinals."""

    # The task ids that tell one series from another.
    subjects: dict[str, Column]
    days: Codes
    # The day of each figure's `as_of`, or 0.
    versions: Codes
    values: Floats
    # See `lacking_subjects`.
    lacking: list[str]

    @classmethod
    def of(cls, hub: Hub) -> Observations | None:
        """Read what can be read of the hub's time series."""
        return cls.from_files(hub, readable_files(hub, DataSet.TIME_SERIES))

    @classmethod
    def from_files(cls, hub: Hub, files: Iterable[TargetFile]) -> Observations | None:
        columns, days, versions, values = [], [], [], []
        for file in files:
            if file.date is None or file.numbers is None:
                continue
            as_of = file.columns.get("as_of", Column.constant(None, file.table.rows))
            columns.append(file.columns)
            days.append(day_numbers(file.columns[file.date]))
            versions.append(day_numbers(as_of))
            values.append(file.numbers.values)
        if not columns:
            return None
        names = [name for name in hub.roles.subjects if all(name in of_file for of_file in columns)]
        return cls(
            subjects={name: concatenate([of_file[name] for of_file in columns]) for name in names},
            days=np.concatenate(days),
            versions=np.concatenate(versions),
            values=np.concatenate(values),
            lacking=lacking_subjects(hub, names),
        )

    def series_for(self, task: Mapping[str, Cell]) -> Series:
        """Return the newest version of each figure of the series that a task is about."""
        if needs_any(task, self.lacking) or (FOLDER_COLUMN in self.lacking and FOLDER_COLUMN not in task):
            return NO_FIGURES
        key = tuple(task.get(name) for name in self.subjects)
        return self._series_by_key.get(key, NO_FIGURES)

    def all_series(self) -> list[tuple[Cells, Series]]:
        """Return each series with what it is about, but none of a place that the hub does not list."""
        listed = {key: series for key, series in self._series_by_key.items() if not any(map(is_refused, key))}
        return [(dict(zip(self.subjects, key, strict=True)), series) for key, series in listed.items()]

    def has_version_by(self, day: dt.date) -> bool:
        return bool(((self.versions > 0) & (self.versions <= day.toordinal())).any())

    def known_by(self, day: dt.date, published_after_days: int) -> Observations:
        """Return the observations as they were known on a day.

        Where no version is that old, each figure's oldest counts, from when it was likely published.
        """
        if self.has_version_by(day):
            is_known = (self.versions <= day.toordinal()) & (self.days <= day.toordinal())
            versions = self.versions
        else:
            is_known = self.days + published_after_days <= day.toordinal()
            versions = self.versions.max(initial=0) - self.versions  # The oldest now ranks highest.
        return replace(
            self,
            subjects={name: column.take(is_known) for name, column in self.subjects.items()},
            days=self.days[is_known],
            versions=versions[is_known],
            values=self.values[is_known],
        )

    @cached_property
    def _series_of_row(self) -> Groups:
        return group(self.subjects.values(), len(self.days))

    @property
    def conflicting_days(self) -> list[dt.date]:
        """The days for which the newest version has two different figures. Neither is used."""
        rows, is_contradicted = self._newest
        return [dt.date.fromordinal(day) for day in sorted(set(self.days[rows[is_contradicted]].tolist()))]

    @cached_property
    def _newest(self) -> tuple[Codes, Mask]:
        """The row of each figure's newest version, by series and day, and whether another contradicts it."""
        dated = np.flatnonzero(self.days > 0)
        days = Groups(self.days[dated], dt.date.max.toordinal() + 1)
        figures = group([self._series_of_row.take(dated), days], len(dated))
        is_newest = is_newest_version(figures, self.versions[dated])
        rows, figures = dated[is_newest], figures.take(is_newest)
        newest = rows[figures.first]
        differs = np.abs(self.values[rows] - self.values[newest[figures.codes]]) > 0
        return newest, figures.take(differs).counts > 0

    @cached_property
    def _series_by_key(self) -> dict[tuple[Cell, ...], Series]:
        newest, is_contradicted = self._newest
        rows = newest[np.isfinite(self.values[newest]) & ~is_contradicted]
        if not len(rows):
            return {}
        starts = np.flatnonzero(np.diff(self._series_of_row.codes[rows])) + 1
        series = {}
        for own_rows in np.split(rows, starts):
            key = tuple(column[own_rows[0]] for column in self.subjects.values())
            series[key] = Series(self.days[own_rows], self.values[own_rows])
        return series
