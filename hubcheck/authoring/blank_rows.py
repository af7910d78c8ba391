"""The rows of a round without their values, for a template or a baseline to fill."""

from collections.abc import Iterator
from itertools import islice, product

from hubcheck.contents.merged import date_rules_for
from hubcheck.errors import HubcheckError
from hubcheck.hub.cells import Cell, Cells, spell
from hubcheck.hub.end_dates import DateRule
from hubcheck.hub.hub import Hub
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import ModelTask, OutputName
from hubcheck.texts import Few, Name, Text

# Where a hub allows more tasks than this, only required values are taken, or the first optional one.
MOST_TASKS = 5_000


def tasks_to_write(hub: Hub, round_id: str) -> tuple[list[tuple[ModelTask, Cells]], list[Text]]:
    """Return the tasks of a round, each with its modelling task, and the notes on their dates."""
    rules = hub.row_rules(round_id)
    date_rules, notes = date_rules_for(hub, round_id)
    tasks = list(islice(_tasks(rules, round_id, date_rules, with_optional=True), MOST_TASKS + 1))
    if len(tasks) > MOST_TASKS:
        tasks = list(_tasks(rules, round_id, date_rules, with_optional=False))

    listed = []
    unlisted_days: set[str] = set()
    for model_task, cells in tasks:
        unlisted = [
            rule.end for rule in date_rules if cells[rule.end] not in model_task.values(rule.end).allowed_set
        ]
        unlisted_days.update(str(cells[name]) for name in unlisted)
        if not unlisted:
            listed.append((model_task, cells))
    if unlisted_days:
        reason = Text("dates.unlisted", days=Few(sorted(unlisted_days)), end=Name(date_rules[0].end))
        if not listed:
            raise HubcheckError(reason)
        notes.append(reason)
    return listed, notes


def usual_output_types(model_task: ModelTask) -> list[OutputName]:
    """Return the required output types and the quantiles, or else the first type."""
    outputs = model_task.output_type
    names = [name for name, output in outputs.items() if output.required or name == "quantile"]
    return names or list(outputs)[:1]


def blank_ids(rules: RowRules, model_task: ModelTask, output_name: OutputName) -> tuple[Cell, ...]:
    """Return an output type's ids. Samples are numbered, and there are as few as the hub allows."""
    output = model_task.output_type[output_name]
    if output.ids:
        return output.ids.allowed
    assert output.samples
    # No two modelling tasks may share a sample id.
    position = rules.round.model_tasks.index(model_task)
    first = 1 + position * output.samples.max_samples_per_task
    return tuple(str(first + number) for number in range(output.samples.min_samples_per_task))


def blank_outputs(rules: RowRules, model_task: ModelTask) -> Iterator[Cells]:
    """Yield the output type and id of each row that a task usually has."""
    for name in usual_output_types(model_task):
        for cell in blank_ids(rules, model_task, name):
            yield {"output_type": name, "output_type_id": cell}


def blank_table(rules: RowRules, tasks: list[tuple[ModelTask, Cells]]) -> list[list[str]]:
    """Return the header and the rows of a forecast whose values are empty."""
    lines = [list(rules.columns.values())]
    for model_task, task in tasks:
        for output in blank_outputs(rules, model_task):
            cells = {name: cell or "NA" for name, cell in (task | output).items()} | {"value": ""}
            lines.append([cells[name] for name in rules.columns])
    return lines


def _tasks(
    rules: RowRules, round_id: str, date_rules: list[DateRule], *, with_optional: bool
) -> Iterator[tuple[ModelTask, Cells]]:
    rule_by_end = {rule.end: rule for rule in date_rules}
    for model_task in rules.round.model_tasks:
        # A task without a horizon can still list its dates, as that of a season's peak may.
        following = [name for name, rule in rule_by_end.items() if _applies(rule, model_task)]
        chosen_ids = [name for name in rules.round.task_ids if name not in following]
        choices = [_choices(rules, model_task, name, round_id, with_optional) for name in chosen_ids]
        for combination in product(*choices):
            cells = dict(zip(chosen_ids, combination, strict=True))
            for name in following:
                cells[name] = spell(rule_by_end[name].end_of_row(cells))
            yield model_task, cells


def _applies(rule: DateRule, model_task: ModelTask) -> bool:
    return all(any(model_task.values(name).allowed) for name in rule.columns)


def _choices(
    rules: RowRules, model_task: ModelTask, task_id: str, round_id: str, with_optional: bool
) -> tuple[Cell, ...]:
    values = model_task.values(task_id)
    if task_id == rules.roles.round:
        return tuple(values.allowed_set & {round_id})
    if with_optional and task_id not in rules.derived_task_ids:
        return values.allowed
    return values.required_cells or values.allowed[:1]
