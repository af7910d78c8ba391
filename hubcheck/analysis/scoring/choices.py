"""From what a user of `score` asks, to what is scored and how. The hub's configuration fills the gaps."""

import re
from collections.abc import Sequence

from hubcheck.analysis.conditions import (
    Condition,
    checked_condition,
    column_choices,
    conditions_of_set,
)
from hubcheck.analysis.scoring.output_types import SCORED_TYPES
from hubcheck.analysis.scoring.scorer import ScoreColumn, Scorer, spanned_with_dates, usual_columns
from hubcheck.contents.records import Timing
from hubcheck.errors import problem
from hubcheck.hub.hub import Hub
from hubcheck.texts import Name

_WHERE = re.compile(r"(?P<column>[^!=]+)(?P<sign>!?=)(?P<cells>.+)", re.DOTALL)


def output_types_of(hub: Hub) -> list[str]:
    """Return the hub's output types, with those first that say most about a forecast."""
    offered = {name for name, _ in hub.tasks.outputs()}
    return [name for name in SCORED_TYPES if name in offered]


def choose_scorer(
    hub: Hub,
    output_type: str | None = None,
    metrics: Sequence[str] = (),
    scale: str = "natural",
    across: Sequence[str] = (),
) -> Scorer:
    """Return a scorer. Without an output type, it is the hub's first that has the first metric."""
    offered = output_types_of(hub)
    if output_type is None:
        first_metric = ScoreColumn.named(metrics[0]).metric if metrics else None
        fitting = [name for name in offered if first_metric and SCORED_TYPES[name].metric(first_metric)]
        output_type = (fitting or offered)[0]
    if output_type not in offered:
        raise problem("choice", found=output_type, choices=offered)
    for name in across:
        if name not in hub.tasks.task_ids:
            raise problem("choice", found=name, choices=[Name(name) for name in hub.tasks.task_ids])

    model_tasks = [task for task in hub.tasks.model_tasks if output_type in task.output_type]
    target_types = {target.target_type for task in model_tasks for target in task.target_metadata}
    usual = usual_columns(output_type, has_order=target_types != {"nominal"}, has_baseline=True)
    spanned = spanned_with_dates(hub.roles, across) or _spanned_by_samples(hub)
    return Scorer.of(output_type, metrics or usual, scale, spanned)


def _spanned_by_samples(hub: Hub) -> list[str]:
    """Return the task ids that every sample spans, by `compound_taskid_set`."""
    spanned = set(hub.tasks.task_ids) - {hub.roles.round, *hub.roles.targets}
    for _, output in hub.tasks.outputs():
        if output.samples:
            spanned -= set(output.samples.compound_taskid_set or hub.tasks.task_ids)
    if hub.roles.horizon and hub.roles.horizon not in spanned:
        spanned -= {hub.roles.end_date}
    return spanned_with_dates(hub.roles, [name for name in hub.tasks.task_ids if name in spanned])


def check_groups(hub: Hub, by: Sequence[str]) -> None:
    choices = [*hub.task_columns, "round_id", "timing"]
    for name in by:
        if name not in choices:
            raise problem("choice", found=name, choices=[Name(name) for name in choices])


def choose_conditions(
    hub: Hub, wheres: Sequence[str], set_name: str | None, target: str | None
) -> list[Condition]:
    """Return the conditions of `--where`, `--set` and `--target`."""
    conditions = [_parse_where(hub, text) for text in wheres]
    sets = hub.settings.scores.sets
    if set_name is not None:
        if set_name not in sets:
            raise problem("no-set", found=set_name, choices=list(sets) or ["-"])
        conditions += conditions_of_set(hub, sets[set_name])
    if target is not None:
        targets = [cell for name in hub.roles.targets for cell in hub.allowed(name)]
        if target not in targets:
            raise problem("choice", found=target, choices=list(dict.fromkeys(targets)))
        conditions.append(Condition(tuple(hub.roles.targets), frozenset([target])))
    return conditions


def _parse_where(hub: Hub, text: str) -> Condition:
    match = _WHERE.fullmatch(text)
    if not match:
        raise problem("where", found=text)
    choices = column_choices(hub) | {"timing": [timing.value for timing in Timing]}
    column = match["column"].strip()
    is_one_cell = match["cells"] in choices.get(column, ())  # It may hold a comma.
    cells = [match["cells"]] if is_one_cell else [cell.strip() for cell in match["cells"].split(",")]
    return checked_condition(choices, column, cells, is_reversed=match["sign"] == "!=")
