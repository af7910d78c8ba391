"""Rows that belong to no modelling task, that stand twice, or that are missing."""

from collections.abc import Iterator

import numpy as np

from hubcheck.checking.rules.closest_task import by_closest_task, unsuitable_cells
from hubcheck.checking.rules.gaps import find_gaps
from hubcheck.checking.rules.missing_rows import describe_gaps, without_faulty_rows
from hubcheck.checking.rules.registry import rule
from hubcheck.columns import Codes, group
from hubcheck.contents.forecast import Forecast
from hubcheck.findings import Family, Finding, error
from hubcheck.hub.cells import Cells
from hubcheck.hub.tasks import ModelTask
from hubcheck.reading.refused import as_written
from hubcheck.texts import Few, Name, Text


@rule("combination", family=Family.ROWS)
def rows_belong_to_a_modelling_task(forecast: Forecast) -> Iterator[Finding]:
    """Report rows whose cells are each allowed, but not together."""
    if forecast.rows_in_blocks.all():
        return
    homeless = np.flatnonzero(forecast.accepted_rows & ~forecast.rows_in_blocks)
    for model_task, rows in by_closest_task(forecast, homeless):
        yield _wrong_combination(forecast, model_task, rows)


def _wrong_combination(forecast: Forecast, model_task: ModelTask, rows: Codes) -> Finding:
    """Name the cells of the first row that do not suit the modelling task, and those that chose it."""
    rules = forecast.rules
    unsuitable = unsuitable_cells(forecast, model_task, rows[:1])
    cells = forecast.cells(rows[0], unsuitable)
    wrong_columns = [name for name, is_unsuitable in unsuitable.items() if is_unsuitable[0]]
    faults = []
    for name in wrong_columns:
        allowed = _allowed(model_task, name, cells)
        faults.append(Text("unsuitable", name=Name(rules.columns[name]), found=cells[name], allowed=allowed))

    right_columns = [name for name in rules.free_task_ids if name not in wrong_columns]
    right_targets = [name for name in right_columns if name in rules.roles.targets]
    given = [Text("cell", name=Name(name), value=cells[name]) for name in right_targets or right_columns]
    return error(
        "combination.hub" if wrong_columns == [rules.roles.round] else "combination",
        forecast.place(rows),
        column=rules.columns[wrong_columns[0]],
        given=Few(given),
        faults=Few(faults, separator="list.semicolon"),
    )


def _allowed(model_task: ModelTask, name: str, cells: Cells) -> Few:
    if name == "output_type":
        return Few(list(model_task.output_type))
    for output_name, output in model_task.output_type.items():
        if name == "output_type_id" and output_name == cells["output_type"] and output.ids:
            return Few(output.ids.allowed, 8)
    return Few(model_task.values(name).allowed, 8)


DUPLICATE_ROW = rule("duplicate-row", family=Family.ROWS)


@DUPLICATE_ROW
def rows_are_unique(forecast: Forecast) -> Iterator[Finding]:
    """Report each row that has the task, output type and id of an earlier one."""
    if not forecast.has_repeated_rows:
        return
    alike = group([forecast.predictions, forecast.ids], forecast.size)
    is_repeat = forecast.accepted_rows.copy()
    is_repeat[alike.first] = False
    if not is_repeat.any():
        return
    originals = alike.first[alike.codes]
    differs = is_repeat & (np.abs(forecast.values - forecast.values[originals]) > 0)
    # A repeat with another value is the one to show: deleting it unseen could keep the wrong value.
    row = differs.argmax() if differs.any() else is_repeat.argmax()
    original = originals[row]
    yield error(
        "duplicate-row.differs" if differs.any() else "duplicate-row",
        forecast.place(is_repeat),
        first=forecast.place(np.array([original])).lines[0],
        line=forecast.place(np.array([row])).lines[0],
        task=forecast.describe_row(row),
        type=Name(forecast.columns["output_type"][row]),
        id=as_written(forecast.ids[row]),
    )


@rule("missing-rows", family=Family.ROWS)
def required_rows_are_present(forecast: Forecast) -> Iterator[Finding]:
    """Report required rows that are missing. A row that is only misspelt is not also a missing one."""
    all_gaps = find_gaps(forecast)
    if all_gaps and not forecast.has_only_sound_rows:
        all_gaps = without_faulty_rows(forecast, all_gaps)
    for gaps in all_gaps:
        yield describe_gaps(forecast, gaps)
