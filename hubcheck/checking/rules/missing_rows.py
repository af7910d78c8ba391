"""For the rule `missing-rows`: which gaps are only faulty rows, and how to name the rest in few words."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hubcheck.checking.rules.closest_task import by_closest_task, unsuitable_cells
from hubcheck.checking.rules.gaps import Gap, Gaps
from hubcheck.columns import group
from hubcheck.contents.forecast import Forecast
from hubcheck.findings import Finding, Place, error
from hubcheck.hub.cells import Cell, Cells, DataType, distinct
from hubcheck.reading.refused import as_written, is_refused
from hubcheck.reading.spelling import nearest
from hubcheck.texts import Few, Name, Text

# With more faulty rows than this, what is missing is left to the next run.
_MOST_FAULTY_ROWS = 20_000
_MOST_TASKS_NAMED = 4
# The cells of a faulty row that are in order, as pairs of a column and a cell.
_SoundCells = tuple[tuple[str, Cell], ...]


def without_faulty_rows(forecast: Forecast, all_gaps: list[Gaps]) -> list[Gaps]:
    """Return the gaps that remain when each faulty row fills one that it could have been meant for.

    A row with the level 0.51 fills the gap at 0.5 if there is one. Otherwise it fills any gap that
    agrees with its sound cells.
    """
    if np.count_nonzero(~forecast.sound_rows) > _MOST_FAULTY_ROWS:
        return []
    faulty_rows = _FaultyRows(forecast)
    for needs_similar_id in (True, False):
        all_gaps = [faulty_rows.fill(gaps, needs_similar_id=needs_similar_id) for gaps in all_gaps]
    return [gaps for gaps in all_gaps if gaps.listed]


class _FaultyRows:
    """The faulty rows of a forecast. Each is used up by the gap that it fills."""

    def __init__(self, forecast: Forecast) -> None:
        # A row that could not be read has no sound cell, and may be any row.
        self._unused: Counter[_SoundCells] = Counter({(): forecast.table.unread_rows})
        self._similar_ids: set[tuple[_SoundCells, Cell]] = set()
        for sound_cells, similar_id in _describe_faulty_rows(forecast):
            self._unused[sound_cells] += 1
            self._similar_ids.add((sound_cells, similar_id))
        column_sets = dict.fromkeys(tuple(name for name, _ in cells) for cells in self._unused)
        # The more sound cells a row has, the better it is known which gap it fills.
        self._column_sets = sorted(column_sets, key=len, reverse=True)

    def fill(self, gaps: Gaps, *, needs_similar_id: bool) -> Gaps:
        """Return the gaps without the ids that a faulty row stands for."""
        remaining = []
        for gap in gaps.listed:
            ids = []
            for cell in gap.ids:
                missing_row = gap.task | {"output_type": gaps.output_name, "output_type_id": cell}
                if not self._use_one_for(missing_row, needs_similar_id):
                    ids.append(cell)
            if ids:
                remaining.append(Gap(gap.task, ids))
        return replace(gaps, listed=remaining)

    def _use_one_for(self, missing_row: Cells, needs_similar_id: bool) -> bool:
        for columns in self._column_sets:
            cells = tuple((name, missing_row[name]) for name in columns)
            has_similar_id = (cells, missing_row["output_type_id"]) in self._similar_ids
            if self._unused[cells] and (has_similar_id or not needs_similar_id):
                self._unused[cells] -= 1
                return True
        return False


def _describe_faulty_rows(forecast: Forecast) -> Iterator[tuple[_SoundCells, Cell]]:
    """Yield the sound cells of each faulty row, and the allowed id that its own is or resembles."""
    for model_task, rows in by_closest_task(forecast, np.flatnonzero(~forecast.sound_rows)):
        unsuitable = unsuitable_cells(forecast, model_task, rows)
        for position, row in enumerate(rows):
            cells = forecast.cells(row, unsuitable)
            sound = {name: cell for name, cell in cells.items() if not unsuitable[name][position]}
            own_id = cells["output_type_id"]
            id_type = forecast.rules.id_types.get(cells["output_type"] or "")
            if id_type is None or id_type.allowed is None or is_refused(own_id):
                sound.pop("output_type_id", None)
                if id_type:
                    own_id = nearest(as_written(own_id), id_type)
            yield tuple(sound.items()), own_id


def describe_gaps(forecast: Forecast, gaps: Gaps) -> Finding:
    if gaps.lacks_whole_tasks:
        return _missing_tasks(forecast, gaps)
    return _missing_ids(forecast, gaps)


def _missing_ids(forecast: Forecast, gaps: Gaps) -> Finding:
    """Name the ids that the first few tasks lack, or those of one task if all lack the same."""
    task_count = len(gaps.listed) + gaps.unlisted_tasks
    are_alike = all(gap.ids == gaps.listed[0].ids for gap in gaps.listed)
    named = gaps.listed[:1] if are_alike else gaps.listed[:_MOST_TASKS_NAMED]
    parts = [Text("gap", ids=Few(gap.ids, 25), task=forecast.describe(gap.task)) for gap in named]
    return error(
        "missing-rows.ids-alike" if are_alike and task_count > 1 else "missing-rows.ids",
        Place((), gaps.rows),
        column=forecast.rules.columns["output_type_id"],
        type=Name(gaps.output_name),
        gaps=Few(parts, _MOST_TASKS_NAMED, None if are_alike else task_count, "list.semicolon"),
        others=task_count - 1,
    )


def _missing_tasks(forecast: Forecast, gaps: Gaps) -> Finding:
    place = Place((), gaps.rows)
    output_name = Name(gaps.output_name)
    absent_values = _absent_values(forecast, gaps)
    named = [forecast.describe(gap.task) for gap in gaps.listed[:_MOST_TASKS_NAMED]]
    tasks = Few(named, _MOST_TASKS_NAMED, len(gaps.listed) + gaps.unlisted_tasks, "list.semicolon")
    unlisted_date = _unlisted_end_date(forecast, gaps)
    if unlisted_date:
        column = forecast.rules.roles.end_date
        return error(
            "missing-rows.hub",
            place,
            column=column,
            type=output_name,
            tasks=absent_values or tasks,
            day=unlisted_date,
        )
    if absent_values:
        return error("missing-rows", place, type=output_name, tasks=absent_values)

    derived = _undeclared_derived_id(forecast, gaps)
    if derived:
        return error("missing-rows.derived", place, type=output_name, tasks=tasks, derived=Name(derived))
    if _predictions_given(forecast, gaps).any():
        return error("missing-rows", place, type=output_name, tasks=tasks)
    return error("missing-rows.type", place, type=output_name, tasks=tasks)


def _unlisted_end_date(forecast: Forecast, gaps: Gaps) -> dt.date | None:
    """Return the first missing task's end date, if the hub lists the end date of none of them."""
    for rule in forecast.rules.end_dates.evident_rules:
        listed = gaps.model_task.values(rule.end).allowed_set
        days = [rule.end_of_row(gap.task) for gap in gaps.listed]
        if all(day and day.isoformat() not in listed for day in days):
            return days[0]
    return None


def _predictions_given(forecast: Forecast, gaps: Gaps, *, of_any_type: bool = False) -> np.ndarray:
    """Return the predictions that the forecast has in the modelling task and output type of some gaps."""
    given = np.zeros(forecast.predictions.size, bool)
    for block in forecast.blocks:
        if block.model_task is gaps.model_task and (of_any_type or block.output_name == gaps.output_name):
            given |= block.predictions
    return given


def _absent_values(forecast: Forecast, gaps: Gaps) -> Text | None:
    """Name the values that no row has, such as `horizon 4`, if they account for every missing task."""
    given = _predictions_given(forecast, gaps)
    if not given.any():
        return None
    for name in gaps.listed[0].task:
        missing = distinct(gap.task[name] for gap in gaps.listed)
        if set(forecast.per_prediction[name].take(given).present()).isdisjoint(missing):
            return Text("cell", name=Name(forecast.rules.columns[name]), value=Few(missing, 12))
    return None


def _undeclared_derived_id(forecast: Forecast, gaps: Gaps) -> str | None:
    """Return a date column that follows from a required one, so that no file can hold all their pairs."""
    rules = forecast.rules
    given = np.flatnonzero(_predictions_given(forecast, gaps, of_any_type=True))
    names = [name for name in rules.free_task_ids if name != rules.roles.round]
    required = [name for name in names if gaps.model_task.values(name).required]
    dates = [name for name in names if rules.tasks.data_types[name] is DataType.DATE and name not in required]

    def count_distinct(*columns: str) -> int:
        return group([forecast.per_prediction[name].take(given) for name in columns], len(given)).size

    for date in dates:
        for source in required:
            pairs = count_distinct(date, source)
            if pairs > 1 and pairs == count_distinct(date) == count_distinct(source):
                return date
    return None
