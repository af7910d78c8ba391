"""The hub's time series, for holding a forecast against."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubcheck.checks.target_files import readable_files
from hubcheck.columns import Codes, Column, Floats, Groups, concatenate, group
from hubcheck.hub.cells import Cell, as_date
from hubcheck.hub.hub import Hub
from hubcheck.reading.sheet import found


def ordinals(column: Column) -> Codes:
    """Dates as day numbers, and 0 for what is no date."""
    days = [as_date(found(cell)) for cell in column.values]
    return np.array([day.toordinal() if day else 0 for day in days], np.int32)[column.codes]


@dataclass(frozen=True, eq=False)
class Observations:
    """Every version of every figure. `keys` are the task ids that tell one series from another."""

    keys: dict[str, Column]
    days: Codes
    versions: Codes
    values: Floats

    @classmethod
    def of(cls, hub: Hub) -> Observations | None:
        """What can be read. Faults are for the check of the target data itself to name."""
        files = readable_files(hub, "time-series")
        usable = [
            (file.columns, file.date, file.numbers.values) for file in files if file.date and file.numbers
        ]
        if not usable:
            return None
        names = [name for name in hub.tasks.subjects if all(name in columns for columns, _, _ in usable)]
        days = np.concatenate([ordinals(columns[date]) for columns, date, _ in usable])
        versions = [
            ordinals(c["as_of"]) if "as_of" in c else np.zeros(len(v), np.int32) for c, _, v in usable
        ]
        keys = {name: concatenate([columns[name] for columns, _, _ in usable]) for name in names}
        return cls(keys, days, np.concatenate(versions), np.concatenate([values for _, _, values in usable]))

    @cached_property
    def series(self) -> Groups:
        return group(self.keys.values(), len(self.days))

    def known_by(self, day: dt.date, published_after_days: int) -> Observations:
        """Where no version is that old, each figure's first counts from when it was likely published."""
        if self.has_versions_by(day):
            kept = (self.versions <= day.toordinal()) & (self.days <= day.toordinal())
            versions = self.versions
        else:
            kept = self.days + published_after_days <= day.toordinal()
            versions = self.versions.max(initial=0) - self.versions
        keys = {name: column.take(kept) for name, column in self.keys.items()}
        return Observations(keys, self.days[kept], versions[kept], self.values[kept])

    def has_versions_by(self, day: dt.date) -> bool:
        return bool(((self.versions > 0) & (self.versions <= day.toordinal())).any())

    def _latest(self) -> Codes:
        """The rows of the newest version of each figure, by series and date, where it has a value."""
        rows = np.flatnonzero(self.days > 0)
        rows = rows[np.argsort(-self.versions[rows], kind="stable")]
        days = Groups(self.days[rows], dt.date.max.toordinal() + 1)
        rows = rows[group([self.series.take(rows), days], len(rows)).first]
        return rows[np.isfinite(self.values[rows])]

    @cached_property
    def histories(self) -> dict[tuple[Cell, ...], tuple[Codes, Floats]]:
        """The days and values of each series, by its cells under `keys`."""
        rows = self._latest()
        parts = np.split(rows, np.flatnonzero(np.diff(self.series.codes[rows])) + 1) if len(rows) else []
        return {
            tuple(c[part[0]] for c in self.keys.values()): (self.days[part], self.values[part])
            for part in parts
        }

    def history(self, key: tuple[Cell, ...], before: int, most: int) -> tuple[Codes, Floats]:
        """The last days and values before a day, of the series with these cells under `keys`."""
        days, values = self.histories.get(key, (self.days[:0], self.values[:0]))
        end = int(days.searchsorted(before))
        return days[max(end - most, 0) : end], values[max(end - most, 0) : end]
