"""Missing rows, in as few words as name them. A misspelt row is not also a missing one."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hubcheck.checks.forecast.forecast import Forecast
from hubcheck.checks.forecast.gaps import Gaps, find_gaps
from hubcheck.checks.forecast.rows import closest_tasks, misfits
from hubcheck.columns import group
from hubcheck.findings import Finding, Place, error
from hubcheck.hub.cells import Cell
from hubcheck.reading.sheet import found, is_unknown
from hubcheck.reading.spelling import nearest
from hubcheck.texts import Few, Name, Text

# With more faulty rows than this, what is missing is left to the next run.
_MOST_STRAYS = 20_000
_Sound = tuple[tuple[str, Cell], ...]


def required_rows_are_present(forecast: Forecast) -> Iterator[Finding]:
    all_gaps = list(find_gaps(forecast))
    if all_gaps and not forecast.is_whole:
        if np.count_nonzero(~(forecast.accepted & forecast.placed)) > _MOST_STRAYS:
            return
        _excuse_strays(forecast, all_gaps)
    for gaps in all_gaps:
        for is_whole, describe in ((True, _missing_tasks), (False, _missing_ids)):
            if listed := [gap for gap in gaps.listed if gap.ids and gap.is_whole == is_whole]:
                yield describe(forecast, replace(gaps, listed=listed))
                gaps.unlisted_rows = gaps.unlisted_tasks = 0


def _excuse_strays(forecast: Forecast, all_gaps: list[Gaps]) -> None:
    """Each faulty row fills one gap that agrees with its sound cells: by its nearest id, or else by any."""
    spare: Counter[_Sound] = Counter({(): forecast.sheet.table.unread_rows})
    guesses = set()
    for cells, guess in _strays(forecast):
        spare[cells] += 1
        guesses.add((cells, guess))
    shapes = sorted({tuple(name for name, _ in cells) for cells in spare}, key=len, reverse=True)

    def is_filled(row: dict[str, Cell], by_guess: bool) -> bool:
        for shape in shapes:
            cells = tuple((name, row[name]) for name in shape)
            if spare[cells] and (not by_guess or (cells, row["output_type_id"]) in guesses):
                spare[cells] -= 1
                return True
        return False

    for by_guess in (True, False):
        for gaps in all_gaps:
            for gap in gaps.listed:
                row = gap.cells | {"output_type": gaps.name}
                gap.ids = [
                    cell for cell in gap.ids if not is_filled(row | {"output_type_id": cell}, by_guess)
                ]


def _strays(forecast: Forecast) -> Iterator[tuple[_Sound, Cell]]:
    """The sound cells of each faulty row, and the id that a wrong one resembles."""
    for task, rows in closest_tasks(forecast, np.flatnonzero(~(forecast.accepted & forecast.placed))):
        wrong = misfits(forecast, task, rows)
        for position, row in enumerate(rows):
            cells = forecast.cells(row, wrong)
            kind, own_id = cells["output_type"], cells["output_type_id"]
            id_type = forecast.rules.id_types.get(kind or "")
            is_free = id_type is None or id_type.allowed is None or is_unknown(own_id)
            sound = {name: cell for name, cell in cells.items() if not wrong[name][position]}
            if is_free:
                sound.pop("output_type_id", None)
            yield tuple(sound.items()), nearest(found(own_id), id_type) if id_type and is_free else own_id


def _place(gaps: Gaps) -> Place:
    return Place((), sum(len(gap.ids) for gap in gaps.listed) + gaps.unlisted_rows)


def _missing_ids(forecast: Forecast, gaps: Gaps) -> Finding:
    first = gaps.listed[0]
    others = len(gaps.listed) + gaps.unlisted_tasks - 1
    is_alike = all(gap.ids == first.ids for gap in gaps.listed)
    parts = [
        Text("gap", ids=Few(gap.ids, 25), task=forecast.describe(gap.cells))
        for gap in gaps.listed[: 1 if is_alike else 4]
    ]
    return error(
        "missing-rows.ids-alike" if is_alike and others else "missing-rows.ids",
        _place(gaps),
        column=forecast.rules.columns["output_type_id"],
        type=Name(gaps.name),
        gaps=Few(parts, 4, None if is_alike else others + 1, "list.semicolon"),
        others=others,
    )


def _missing_tasks(forecast: Forecast, gaps: Gaps) -> Finding:
    cells = [gap.cells for gap in gaps.listed]
    blocks = [block for block in forecast.blocks if block.task is gaps.task and block.name == gaps.name]
    # A value that no row has says more than the list of the tasks that it is part of.
    for name in cells[0] if blocks else ():
        present = set(forecast.per_series[name].take(blocks[0].series).present())
        if not any(task[name] in present for task in cells):
            absent = Few(list(dict.fromkeys(task[name] for task in cells)), 12)
            tasks = Text("cell", name=Name(forecast.rules.columns[name]), value=absent)
            return error("missing-rows", _place(gaps), type=Name(gaps.name), tasks=tasks)
    described = Few(
        [forecast.describe(task) for task in cells[:4]], 4, len(cells) + gaps.unlisted_tasks, "list.semicolon"
    )
    derived = _undeclared_derived(forecast, gaps)
    key = "missing-rows.derived" if derived else "missing-rows" if blocks else "missing-rows.type"
    return error(key, _place(gaps), type=Name(gaps.name), tasks=described, derived=Name(derived or ""))


def _undeclared_derived(forecast: Forecast, gaps: Gaps) -> str | None:
    """A date column that follows from a required one, so that no file can hold all their pairs."""
    own = [block.series for block in forecast.blocks if block.task is gaps.task]
    series = np.any(own, axis=0) if own else np.zeros(0, bool)
    names = [name for name in forecast.rules.free_task_ids if name != forecast.rules.round.id_column]
    columns = {name: forecast.per_series[name].take(np.flatnonzero(series)) for name in names}

    def distinct(*chosen: str) -> int:
        return group([columns[name] for name in chosen], int(series.sum())).size

    for name in names:
        if forecast.rules.tasks.kinds[name] == "date" and not gaps.task.values(name).required:
            for source in names:
                if gaps.task.values(source).required and 1 < distinct(name) == distinct(source) == distinct(
                    name, source
                ):
                    return name
    return None
