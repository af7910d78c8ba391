"""Noticing figures that a source cannot have meant, and series that look wrong.

A table of figures has the columns of `unit`, of which the first is the date, and `observation`. That is
NaN where the source says that it has no figure.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubcheck.hub.cells import Cells
from hubcheck.hub.hub import Hub
from hubcheck.hub.tasks import OutputType
from hubcheck.surveillance.holding_back import Figures, taken_back, why_to_hold_back
from hubcheck.surveillance.periods import step_days_of, week_ends
from hubcheck.surveillance.source import refusal
from hubcheck.texts import Few, Name, Text, weekday_name

# A series is stale once its newest figure is more than so many steps old.
_STEPS_UNTIL_STALE = 3
_MOST_SAID = 10
_DAYS_OF_SHORTEST_MONTH = 28


@dataclass(frozen=True)
class Screen:
    """Screens the figures of one import against the stored ones."""

    hub: Hub
    unit: list[str]
    as_of: dt.date

    @property
    def _date_column(self) -> str:
        return self.unit[0]

    @property
    def _subject_columns(self) -> list[str]:
        return self.unit[1:]

    def without_odd_figures(self, given: pd.DataFrame) -> tuple[pd.DataFrame, list[Text]]:
        """Leave out and name each impossible figure. A source that is mostly such is refused."""
        figures = given.dropna(subset="observation")
        if figures.empty:
            raise refusal(Text("source.no-figures"))
        is_too_dense, notes = self._of_shorter_periods(figures)
        if is_too_dense.all():
            raise refusal(notes[0])
        sparse = figures[~is_too_dense]

        is_repeated = sparse.duplicated(self.unit, keep=False)
        rows = sparse[[*self.unit, "observation"]].itertuples(index=False)
        weekdays = self._weekdays()
        faults = [
            self._fault(row, weekdays, twice=twice) for row, twice in zip(rows, is_repeated, strict=True)
        ]
        found = [fault for fault in faults if fault]
        if len(found) > len(sparse) / 2:
            raise refusal(found[0])
        notes = _first_few([Text("source.odd", reason=fault) for fault in dict.fromkeys([*notes, *found])])
        return sparse[[fault is None for fault in faults]], notes

    def _of_shorter_periods(self, figures: pd.DataFrame) -> tuple["pd.Series[bool]", list[Text]]:
        """Mark the figures with two others less than a step away. A day's figure is never a week's."""
        is_too_dense, notes = pd.Series(False, figures.index), []
        reach = min(self.step_days, _DAYS_OF_SHORTEST_MONTH) - 1
        for name, series in self._each_series(figures):
            days = series[self._date_column].map(_ordinal).to_numpy()
            distinct = np.unique(days)
            others = (
                np.searchsorted(distinct, days + reach, "right") - np.searchsorted(distinct, days - reach) - 1
            )
            is_too_dense[series.index[others >= 2]] = True
            if (others >= 2).any():
                notes.append(Text("source.dense", series=name, count=int((others >= 2).sum())))
        return is_too_dense, notes

    def without_suspect_series(
        self, figures: pd.DataFrame, stored: pd.DataFrame, shift_days: int
    ) -> tuple[pd.DataFrame, list[Text]]:
        """Hold back each series that seems to be in another unit, moved in time, or emptied."""
        kept, reasons = [], []
        for name, series, given, known in self._beside_stored(figures, stored):
            reason = why_to_hold_back(name, given, known, self.step_days, shift_days)
            if reason:
                reasons.append(reason)
            else:
                kept.append(series)
        if not kept:
            raise refusal(reasons[0])
        return pd.concat(kept), _first_few([Text("source.held-back", reason=reason) for reason in reasons])

    def taken_back(self, figures: pd.DataFrame, stored: pd.DataFrame) -> tuple[pd.DataFrame, list[Text]]:
        """Return a row without a figure for each stored one that the source no longer has."""
        tables, notes = [figures.iloc[:0]], []
        for name, series, given, known in self._beside_stored(figures, stored):
            days = [str(dt.date.fromordinal(day)) for day in taken_back(given, known, self.step_days)]
            if days:
                rows = series.iloc[[0] * len(days)].assign(observation=np.nan)
                rows[self._date_column] = days
                tables.append(rows)
                notes.append(Text("source.taken-back", series=name, days=Few(days)))
        return pd.concat(tables), _first_few(notes)

    def _beside_stored(
        self, figures: pd.DataFrame, stored: pd.DataFrame
    ) -> Iterator[tuple[Name, pd.DataFrame, Figures, Figures]]:
        """Yield each series of the source with its name, its figures by day, and the stored ones."""

        def by_day(series: pd.DataFrame) -> Figures:
            days, values = series[self._date_column].map(_ordinal), series["observation"].astype(float)
            return dict(zip(days.tolist(), values.tolist(), strict=True))

        known = {name: by_day(series) for name, series in self._each_series(stored)}
        for name, series in self._each_series(figures):
            yield name, series, by_day(series), known.get(name, {})

    def notes_on_series(self, figures: pd.DataFrame, stored: pd.DataFrame) -> list[Text]:
        """Name each series that is stale, cut short, or seems to be in another unit or on another weekday."""
        stored_days = {name: list(series[self._date_column]) for name, series in self._each_series(stored)}
        notes: list[Text] = []
        stale = defaultdict(list)
        for name, series in self._each_series(figures):
            days = list(series[self._date_column])
            notes += self._notes_on_dates(name, days, stored_days.get(name, []))
            notes += self._notes_on_values(name, series)
            last = dt.date.fromisoformat(days[-1])
            if is_stale((self.as_of - last).days, self.step_days):
                stale[last].append(name)
        for last, names in stale.items():
            listed = Few(names, separator="list.semicolon")
            notes.insert(0, Text("source.stale", series=listed, last=last, days=(self.as_of - last).days))
        return _first_few(notes)

    def missing_days(self, figures: pd.DataFrame) -> list[dt.date]:
        """Return the days that some series lacks, between its own first figure and the last of any series."""
        if self.step_days > 7:
            return []  # Months differ in length.
        days_by_series = [
            set(map(_ordinal, series[self._date_column])) for _, series in self._each_series(figures)
        ]
        last_day = max(max(days) for days in days_by_series)
        missing = set()
        for days in days_by_series:
            missing |= set(range(min(days), last_day + 1, self.step_days)) - days
        return [dt.date.fromordinal(day) for day in sorted(missing)]

    def _fault(self, row: tuple[object, ...], weekdays: set[int], *, twice: bool) -> Text | None:
        date, *cells, value = row
        day = dt.date.fromisoformat(str(date))
        facts = {"day": day, "series": _series_name(cells)}
        if twice:
            return Text("source.twice", **facts)
        if day > self.as_of:
            return Text("source.future", **facts)
        if weekdays and day.weekday() not in weekdays:
            return Text("source.weekday", weekday=weekday_name(day), **facts)
        subject: Cells = dict(zip(self._subject_columns, map(str, cells), strict=True))
        bounds = [self.hub.row_rules().bounds(output, subject) for output in self._quantile_outputs(subject)]
        if any(of_output.is_outside(float(str(value))) for of_output in bounds):
            return Text("source.range", found=value, **facts)
        return None

    def _notes_on_dates(self, name: Name, days: list[str], stored_days: list[str]) -> Iterator[Text]:
        last = dt.date.fromisoformat(days[-1])
        if stored_days and stored_days[-1] > days[-1]:
            yield Text("source.short", series=name, last=last, stored=stored_days[-1])
        elsewhere = [day for day in stored_days if (_ordinal(day) - last.toordinal()) % 7]
        if self.step_days == 7 and elsewhere:
            weekday = weekday_name(dt.date.fromisoformat(elsewhere[-1]))
            yield Text("source.two-weekdays", series=name, weekday=weekday, count=len(elsewhere))

    def _notes_on_values(self, name: Name, series: pd.DataFrame) -> Iterator[Text]:
        values = series["observation"]
        newest, recent = values.iloc[-1], values.iloc[-5:-1]
        is_far_off = len(recent) > 1 and (newest > 10 * recent.max() > 0 or 0 < newest < recent.min() / 10)
        if is_far_off:
            yield Text("source.jump", series=name, found=float(newest), before=float(recent.iloc[-1]))
        outputs = self._quantile_outputs(dict(series[self._subject_columns].iloc[0]))
        fractions = values[values != values.round()]
        if outputs and all(output.value.is_integer for output in outputs) and len(fractions):
            yield Text("source.fractions", series=name, found=float(fractions.iloc[-1]))

    def _quantile_outputs(self, subject: Cells) -> list[OutputType]:
        outputs = []
        for task in self.hub.row_rules().round.model_tasks:
            names = [name for name in subject if name in self.hub.tasks.task_ids]
            has_subject = all(subject[name] in task.values(name).allowed_set for name in names)
            if has_subject and "quantile" in task.output_type:
                outputs.append(task.output_type["quantile"])
        return outputs

    def _each_series(self, figures: pd.DataFrame) -> Iterator[tuple[Name, pd.DataFrame]]:
        """Yield each series with its name, oldest figure first."""
        in_order = figures.sort_values(self._date_column)
        if len(self.unit) == 1 and len(figures):
            yield _series_name([]), in_order
        elif len(self.unit) > 1:
            for cells, series in in_order.groupby(self._subject_columns, dropna=False):
                yield _series_name(list(cells)), series

    def _weekdays(self) -> set[int]:
        """Return the weekdays on which a weekly hub's weeks end."""
        return week_ends(self.hub) if self.step_days == 7 else set()

    @property
    def step_days(self) -> int:
        return step_days_of(self.hub)


def _first_few(notes: list[Text]) -> list[Text]:
    if len(notes) <= _MOST_SAID:
        return notes
    return [*notes[:_MOST_SAID], Text("source.more", count=len(notes) - _MOST_SAID)]


def _series_name(cells: list[object]) -> Name:
    return Name(", ".join(map(str, cells)) or "observation")


def _ordinal(day: str) -> int:
    return dt.date.fromisoformat(day).toordinal()


def is_stale(age_in_days: int, step_days: int) -> bool:
    return age_in_days > _STEPS_UNTIL_STALE * max(step_days, 7)
