"""Rows that belong to no modelling task, and rows that stand twice."""

from collections.abc import Iterator

import numpy as np

from hubcheck.checks.forecast.forecast import Forecast
from hubcheck.columns import Codes, Mask, group
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import Cell
from hubcheck.hub.tasks import ModelTask
from hubcheck.reading.sheet import found
from hubcheck.texts import Few, Name, Text


def misfits(forecast: Forecast, task: ModelTask, rows: Codes) -> dict[str, Mask]:
    """For each column, which of `rows` hold something that `task` does not allow there."""
    types, ids = forecast.columns["output_type"].take(rows), forecast.ids.take(rows)
    wrong = {
        name: ~forecast.columns[name].take(rows).among(task.values(name).allowed_set)
        for name in forecast.rules.free_task_ids
    }
    wrong["output_type"] = ~types.among(task.output_type)
    wrong["output_type_id"] = np.zeros(len(rows), bool)
    for name, output in task.output_type.items():
        if output.ids:
            wrong["output_type_id"] |= types.among({name}) & ~ids.among(output.ids.allowed_set)
    return wrong


def closest_tasks(forecast: Forecast, rows: Codes) -> Iterator[tuple[ModelTask, Codes]]:
    """`rows` by the task that they miss least. The target is taken to be meant, whatever else is wrong."""
    tasks, targets = forecast.rules.round.model_tasks, forecast.rules.round.target_columns
    distances = [
        sum(
            wrong * np.int16(100 if name in targets else 1)
            for name, wrong in misfits(forecast, task, rows).items()
        )
        for task in tasks
    ]
    closest = np.array(distances).argmin(axis=0)
    for number, task in enumerate(tasks):
        if (closest == number).any():
            yield task, rows[closest == number]


def rows_match_a_task(forecast: Forecast) -> Iterator[Finding]:
    if forecast.placed.all():
        return
    for task, rows in closest_tasks(forecast, np.flatnonzero(forecast.accepted & ~forecast.placed)):
        wrong = misfits(forecast, task, rows)
        names = [name for name in wrong if wrong[name][0]]
        cells = forecast.cells(rows[0], wrong)
        fitting = [name for name in forecast.rules.free_task_ids if name not in names]
        given = [name for name in fitting if name in forecast.rules.round.target_columns] or fitting
        faults = [
            Text(
                "misfit",
                name=Name(forecast.rules.columns[n]),
                found=cells[n],
                allowed=_allowed(task, n, cells),
            )
            for n in names
        ]
        context = [Text("cell", name=Name(name), value=cells[name]) for name in given]
        yield error(
            "combination",
            forecast.place(rows),
            column=forecast.rules.columns[names[0]],
            given=Few(context),
            faults=Few(faults, separator="list.semicolon"),
        )


def _allowed(task: ModelTask, name: str, cells: dict[str, Cell]) -> Few:
    if name == "output_type":
        return Few(list(task.output_type))
    ids = next(
        (output.ids for kind, output in task.output_type.items() if kind == cells["output_type"]), None
    )
    return Few((ids if ids and name == "output_type_id" else task.values(name)).allowed, 8)


def rows_are_unique(forecast: Forecast) -> Iterator[Finding]:
    if not forecast.has_repeats:
        return
    groups = group([forecast.series, forecast.ids], forecast.size)
    repeats = forecast.accepted.copy()
    repeats[groups.first] = False
    if repeats.any():
        row = repeats.argmax()
        original = groups.first[groups.codes[row]]
        yield error(
            "duplicate-row",
            forecast.place(repeats),
            first=forecast.place(np.array([original])).lines[0],
            task=forecast.describe(forecast.cells(row)),
            type=Name(forecast.columns["output_type"][row]),
            id=found(forecast.ids[row]),
        )
