"""The library's `from_samples`: a model's draws become the quantiles that the hub asks for."""

import datetime as dt
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.converting import from_draws
from hubcheck.columns import Column, Floats, group
from hubcheck.contents.merged import date_rules_for
from hubcheck.errors import problem
from hubcheck.hub.cells import Cells, as_date, spell
from hubcheck.hub.end_dates import DateRule
from hubcheck.hub.hub import Hub, StrPath, open_hub
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import ModelTask
from hubcheck.texts import Name, Text


def from_samples(
    samples: frames.AnyTable, *, hub: Hub | StrPath | None = None, round_id: dt.date | str | None = None
) -> pd.DataFrame:
    """Return a whole quantile forecast from draws: a column `value`, and the task ids that vary.

    A task id that can have only one value is filled in, and so is a horizon or an end date that follows
    from the other. Other columns, such as a draw's number, are ignored. The round is by default that of the
    draws, or else the open one. Counts are rounded, and values past the target's bounds are cut to them.
    """
    samples = frames.as_frame(samples, ["value"], "samples")
    frames.require_one_model(samples, "samples")
    samples, notes = frames.only_samples(samples, "samples")
    opened = open_hub(hub)
    chosen_round = round_of(opened, samples, round_id)
    rules = opened.row_rules(chosen_round)
    date_rules, notes_on_dates = date_rules_for(opened, chosen_round)
    works_out_a_date = any(rule.end not in samples or rule.horizon not in samples for rule in date_rules)
    if works_out_a_date:
        notes += notes_on_dates
    draws = frames.numbers_of(samples, "value")
    columns = {name: frames.cells_of(samples[name]) for name in opened.task_columns if name in samples}
    tasks = group(columns.values(), len(samples))

    completed = []
    for first_row in tasks.first:
        given = {name: column[first_row] for name, column in columns.items()}
        completed.append(_complete(rules, date_rules, chosen_round, given))
    outputs = [model_task.output_type["quantile"] for model_task, _ in completed]
    levels_of_task = [rules.ids_in_order("quantile", output) for output in outputs]
    all_levels = np.unique(np.array([level for levels in levels_of_task for level in levels], float))
    quantiles_of_task = from_draws(tasks, draws, "quantile", all_levels)

    rows: list[Cells] = []
    values: list[Floats] = []
    cut_count = 0
    for number, (_, task) in enumerate(completed):
        output, levels = outputs[number], levels_of_task[number]
        quantiles = quantiles_of_task[number, all_levels.searchsorted(np.array(levels, float))]
        if output.value.is_integer:
            quantiles = quantiles.round()
        bounds = rules.bounds(output, task)
        cut_count += int(bounds.is_outside(quantiles).sum())
        values.append(quantiles.clip(bounds.lowest, bounds.highest))
        rows += [task | {"output_type": "quantile", "output_type_id": level} for level in levels]
    if cut_count:
        notes.append(Text("load.cut", count=cut_count))

    names = [name for name in (*opened.task_columns, "output_type", "output_type_id") if name in rows[0]]
    table = frames.typed_table(
        opened, {name: Column(np.arange(len(rows)), [row[name] for row in rows]) for name in names}
    )
    table["value"] = np.concatenate(values)
    return frames.with_notes(table, notes)


def round_of(hub: Hub, table: pd.DataFrame, named: dt.date | str | None = None) -> str:
    """Return the round that is named, or that of a table's rows, or else the open one."""
    columns = {"round_id", *(entry.id_column for entry in hub.tasks.rounds)}
    found = {
        cell for name in table.columns if name in columns for cell in frames.cells_of(table[name]).values
    }
    round_ids = sorted(filter(None, {*found, spell(named)}))
    if len(round_ids) > 1:
        raise problem("several-rounds", rounds=round_ids)
    if not round_ids:
        return hub.calendar.open_or_next().round_id
    return hub.calendar.chosen(round_ids[0]).round_id


def _complete(
    rules: RowRules, date_rules: list[DateRule], round_id: str, given: Cells
) -> tuple[ModelTask, Cells]:
    """Return the one task of a quantile forecast that has the given cells."""
    known = given | ({rules.roles.round: round_id} if rules.roles.round else {})
    matches = []
    for model_task in rules.round.model_tasks:
        if "quantile" in model_task.output_type:
            task = known | dict(_only_values(rules, model_task, known))
            for rule in date_rules:
                task = _with_dates(model_task, rule, task)
            own_cells = [(name, task[name]) for name in rules.round.task_ids if name in task]
            if all(cell in model_task.values(name).allowed_set for name, cell in own_cells):
                matches.append((model_task, task))
    if not matches:
        raise problem("no-task", task=frames.describe(known))

    lacking = [
        name for name in rules.round.task_ids if len({task.get(name, name) for _, task in matches}) > 1
    ]
    lacking += [name for name in rules.round.task_ids if name not in matches[0][1]]
    if lacking:
        raise problem(
            "frame-columns", argument=Name("samples"), columns=[Name(name) for name in dict.fromkeys(lacking)]
        )
    return matches[0]


def _only_values(rules: RowRules, model_task: ModelTask, known: Cells) -> Iterator[tuple[str, str | None]]:
    for name in rules.round.task_ids:
        allowed = model_task.values(name).allowed
        if name not in known and len(allowed) == 1:
            yield name, allowed[0]


def _with_dates(model_task: ModelTask, rule: DateRule, task: Cells) -> Cells:
    """Add the end date that follows from the horizon, or the horizon that leads to the end date."""
    if rule.end not in task:
        end = rule.end_of_row(task)
        return task | {rule.end: spell(end)} if end else task
    if rule.horizon is None or rule.horizon in task or not as_date(task[rule.end]):
        return task
    for horizon in model_task.values(rule.horizon).allowed:
        if spell(rule.end_of_row(task | {rule.horizon: horizon})) == task[rule.end]:
            return task | {rule.horizon: horizon}
    return task | {rule.horizon: "?"}  # No modelling task allows that.
