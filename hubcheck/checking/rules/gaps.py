"""Which required rows a forecast lacks.

Only the combinations that occur in the file are expanded, never the grid of all that are allowed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hubcheck.columns import Codes, Column, group
from hubcheck.contents.forecast import Block, Forecast
from hubcheck.findings import Finding
from hubcheck.hub.cells import Cell, Cells
from hubcheck.hub.tasks import ModelTask, OutputName, OutputType

# More gaps than this are counted, but not listed.
MOST_LISTED = 2_000
_MOST_TASKS_ADDED = 200_000
_MOST_SAMPLES_COUNTED = 1000
_TYPES_WITHOUT_LISTED_IDS = {"mean", "median", "sample"}

# Some tasks: a column for each task id, with an item for each task.
TaskColumns = dict[str, Column]
# The values that a forecast must have, by task id.
RequiredValues = dict[str, tuple[Cell, ...]]


@dataclass(frozen=True)
class Gap:
    """A task, and the output type ids that it lacks."""

    task: Cells
    ids: list[Cell]


@dataclass(frozen=True)
class Gaps:
    """The gaps of one kind in one output type of one modelling task."""

    model_task: ModelTask
    output_name: OutputName
    # Whether these tasks have no row of the output type at all, and do not only lack some ids.
    lacks_whole_tasks: bool
    listed: list[Gap]
    unlisted_tasks: int = 0
    unlisted_rows: int = 0

    @property
    def rows(self) -> int:
        return sum(len(gap.ids) for gap in self.listed) + self.unlisted_rows


def find_gaps(forecast: Forecast) -> list[Gaps]:
    """Return the ids that are missing from tasks that are there, and the tasks that are missing."""
    all_gaps: list[Gaps] = []
    for model_task in forecast.rules.round.model_tasks:
        all_gaps += _gaps_of_model_task(forecast, model_task)
    return [gaps for gaps in all_gaps if gaps.listed]


def lacks_only_output_types(forecast: Forecast, errors: list[Finding]) -> bool:
    """Say whether a forecast's one fault is that tasks which it has lack a whole output type."""
    if {finding.rule for finding in errors} != {"missing-rows"}:
        return False
    names = forecast.rules.free_task_ids
    present = set(zip(*(forecast.per_prediction[name].decoded() for name in names), strict=True))
    all_gaps = find_gaps(forecast)
    missing = [tuple(gap.task[name] for name in names) for gaps in all_gaps for gap in gaps.listed]
    return all(gaps.lacks_whole_tasks for gaps in all_gaps) and present.issuperset(missing)


def _gaps_of_model_task(forecast: Forecast, model_task: ModelTask) -> Iterator[Gaps]:
    required = {name: _required_values(forecast, model_task, name) for name in forecast.rules.free_task_ids}
    blocks = {block.output_name: block for block in forecast.blocks if block.model_task is model_task}
    required_types = [name for name, output in model_task.output_type.items() if output.required]

    if not blocks:
        # A modelling task may be left out, unless every task id has required values.
        if all(required.values()):
            one_task = {name: Column.constant(values[0], 1) for name, values in required.items()}
            for name in required_types or list(model_task.output_type)[:1]:
                yield _missing_tasks(model_task, name, one_task, required, are_present=False)
        return

    for name in model_task.output_type:
        if name in blocks:
            yield from _gaps_of_block(forecast, blocks[name], required)
        elif name in required_types:
            # The type is due for the tasks that the forecast has in another type.
            other_block = next(iter(blocks.values()))
            predictions = np.flatnonzero(other_block.predictions & forecast.accepted_predictions)
            tasks = _tasks_of(forecast, predictions)
            yield _missing_tasks(model_task, name, tasks, required, are_present=False)


def _gaps_of_block(forecast: Forecast, block: Block, required: RequiredValues) -> Iterator[Gaps]:
    if block.has_all_rows:
        row_counts = forecast.predictions.counts
    else:
        row_counts = forecast.predictions.take(block.rows).counts
    row_counts = np.where(forecast.accepted_predictions, row_counts, 0)

    if block.output.required_ids:
        yield _missing_ids(forecast, block, row_counts)
    if any(required.values()) and _must_cover_required_values(block.model_task, block.output_name):
        tasks = _tasks_of(forecast, np.flatnonzero(row_counts))
        yield _missing_tasks(block.model_task, block.output_name, tasks, required, are_present=True)


def _required_values(forecast: Forecast, model_task: ModelTask, name: str) -> tuple[Cell, ...]:
    values = model_task.values(name)
    if name != forecast.rules.roles.round:
        return values.required_cells
    # Of all the rounds that are listed, a file needs only its own.
    return (forecast.round_id,) if forecast.round_id in values.allowed_set else ()


def _must_cover_required_values(model_task: ModelTask, name: OutputName) -> bool:
    """Say whether an output type that a forecast gives must come with every required value.

    Before version 4, an optional type beside a required one need not. As in hubValidations, that
    freedom ends where neither has ids to tell them apart.
    """
    required_types = {other for other, output in model_task.output_type.items() if output.required}
    is_before_version_4 = model_task.output_type[name].is_required is None
    if not is_before_version_4 or not required_types or name in required_types:
        return True
    return name in _TYPES_WITHOUT_LISTED_IDS and bool(required_types & _TYPES_WITHOUT_LISTED_IDS)


def _tasks_of(forecast: Forecast, predictions: Codes) -> TaskColumns:
    return {name: forecast.per_prediction[name].take(predictions) for name in forecast.rules.free_task_ids}


def _count(tasks: TaskColumns) -> int:
    return len(next(iter(tasks.values())).codes)


def _missing_ids(forecast: Forecast, block: Block, row_counts: Codes) -> Gaps:
    """Find the predictions that lack a required id. `row_counts` are the block's rows in each."""
    required_ids = block.output.required_ids
    predictions = forecast.predictions.take(block.rows)
    ids = forecast.ids.take(block.rows)

    counts_as_required = ids.among(set(required_ids))
    if forecast.has_repeated_rows:
        is_first = np.zeros(len(ids.codes), bool)
        is_first[group([predictions, ids], len(ids.codes)).first] = True
        counts_as_required &= is_first
    found = row_counts if counts_as_required.all() else predictions.take(counts_as_required).counts
    lacking = np.where(row_counts > 0, len(required_ids) - found, 0)

    incomplete = np.flatnonzero(lacking)
    in_file_order = incomplete[np.argsort(forecast.predictions.first[incomplete])]
    listed = in_file_order[:MOST_LISTED]
    unlisted = in_file_order[MOST_LISTED:]

    ids_by_prediction: dict[int, set[Cell]] = {int(prediction): set() for prediction in listed}
    if len(listed):
        for row in np.flatnonzero(np.isin(predictions.codes, listed)):
            ids_by_prediction[int(predictions.codes[row])].add(ids[row])
    gaps = []
    for prediction, present_ids in ids_by_prediction.items():
        task = forecast.cells(forecast.predictions.first[prediction])
        gaps.append(Gap(task, [cell for cell in required_ids if cell not in present_ids]))
    return Gaps(block.model_task, block.output_name, False, gaps, len(unlisted), int(lacking[unlisted].sum()))


def _missing_tasks(
    model_task: ModelTask,
    output_name: OutputName,
    tasks: TaskColumns,
    required: RequiredValues,
    *,
    are_present: bool,
) -> Gaps:
    """Find the tasks that must come with `tasks`: each of them with every required value for its own.

    `are_present` says whether the file has `tasks` themselves in this output type.
    """
    present = _count(tasks) if are_present else 0
    if _count(tasks) == 0 and all(required.values()):
        tasks = {name: Column.constant(values[0], 1) for name, values in required.items()}
    for name, values in required.items():
        is_surely_complete = not values or (len(values) == 1 and tasks[name].values == list(values))
        if not is_surely_complete:
            tasks = _with_required_values(tasks, name, values)

    # What was added stands after what was there.
    missing = range(present, _count(tasks))
    ids = _ids_of_a_whole_task(model_task.output_type[output_name])
    gaps = []
    for position in missing[:MOST_LISTED]:
        gaps.append(Gap({name: column[position] for name, column in tasks.items()}, ids))
    unlisted = len(missing) - len(gaps)
    return Gaps(model_task, output_name, True, gaps, unlisted, unlisted * len(ids))


def _ids_of_a_whole_task(output: OutputType) -> list[Cell]:
    """Return an id for each row that a task needs. None stands for any id."""
    if output.required_ids:
        return list(output.required_ids)
    rows = output.samples.min_samples_per_task if output.samples else 1
    return [None] * max(min(rows, _MOST_SAMPLES_COUNTED), 1)


def _with_required_values(tasks: TaskColumns, name: str, required: tuple[Cell, ...]) -> TaskColumns:
    """Append tasks until each combination of the other task ids has all `required` values of `name`.

    For example, if horizons 1 and 2 are required, (US, 1) and (01, 2) gain (US, 2) and (01, 1).
    """
    column = tasks[name]
    count = _count(tasks)
    combinations = group([other for other_name, other in tasks.items() if other_name != name], count)

    # Where each task's value stands among the required ones, or -1.
    rank_of_value = {cell: rank for rank, cell in enumerate(required)}
    ranks = np.array([rank_of_value.get(cell, -1) for cell in column.values])[column.codes]
    has_required_value = ranks >= 0
    incomplete = np.flatnonzero(combinations.take(has_required_value).counts < len(required))
    incomplete = incomplete[: _MOST_TASKS_ADDED // len(required) + 1]
    if not len(incomplete):
        return tasks

    # A table with a row for each incomplete combination, and a column for each required value.
    is_present = np.zeros((len(incomplete), len(required)), bool)
    relevant = np.flatnonzero(np.isin(combinations.codes, incomplete) & has_required_value)
    is_present[np.searchsorted(incomplete, combinations.codes[relevant]), ranks[relevant]] = True
    table_rows, absent_ranks = np.nonzero(~is_present)

    # Each new task copies its other task ids from the first task of its combination.
    copied_from = np.concatenate([np.arange(count), combinations.first[incomplete[table_rows]]])
    grown = {other_name: other.take(copied_from) for other_name, other in tasks.items()}
    values = [*column.values, *required]
    codes = np.concatenate([column.codes, len(column.values) + absent_ranks])
    grown[name] = Column(codes, values).relabelled(values)
    return grown
