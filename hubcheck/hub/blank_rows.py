"""The rows of a round without their values, for a template or a baseline to fill."""

from collections.abc import Iterator
from itertools import islice, product

from hubcheck.hub.cells import Cell, as_date
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import ModelTask

# Where a hub allows more tasks than this, only required values are taken, or the first optional one.
MOST_TASKS = 5_000
Cells = dict[str, Cell]


def blank_tasks(rules: RowRules, round_id: str) -> list[tuple[ModelTask, Cells]]:
    tasks = list(islice(_tasks(rules, round_id, in_full=True), MOST_TASKS + 1))
    return tasks if len(tasks) <= MOST_TASKS else list(_tasks(rules, round_id, in_full=False))


def blank_outputs(rules: RowRules, task: ModelTask) -> Iterator[Cells]:
    """The required output types, and the quantiles; or else the first type."""
    names = [name for name, output in task.output_type.items() if output.required or name == "quantile"]
    for name in names or list(task.output_type)[:1]:
        output = task.output_type[name]
        ids = output.ids.allowed if output.ids else ()
        if samples := output.samples:
            # No two modelling tasks may share a sample id.
            first = 1 + rules.round.model_tasks.index(task) * samples.max_samples_per_task
            ids = tuple(str(first + number) for number in range(samples.min_samples_per_task))
        yield from ({"output_type": name, "output_type_id": cell} for cell in ids)


def _tasks(rules: RowRules, round_id: str, *, in_full: bool) -> Iterator[tuple[ModelTask, Cells]]:
    dates = {rule.end: rule for rule in rules.implied_dates}
    for task in rules.round.model_tasks:
        choices = {}
        for name in (name for name in rules.round.task_ids if name not in dates):
            values = task.values(name)
            if name == rules.round.id_column:
                choices[name] = tuple(values.allowed_set & {round_id})
            elif in_full and name not in rules.derived:
                choices[name] = values.allowed
            else:
                choices[name] = values.needed or values.allowed[:1]
        for chosen in product(*choices.values()):
            cells = dict(zip(choices, chosen, strict=True))
            for name, rule in dates.items():
                start = as_date(cells.get(rule.start))
                horizon = cells.get(rule.horizon) if rule.horizon else "0"
                cells[name] = str(rule.expected(start, int(horizon))) if start and horizon else None
            if all(cells[name] in task.values(name).allowed_set for name in dates):
                yield task, cells
