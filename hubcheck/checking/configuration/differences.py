"""What a change to the configuration means for teams."""

from collections.abc import Iterable, Iterator
from typing import Any

from hubcheck.findings import Finding, note
from hubcheck.hub.cells import Cell
from hubcheck.hub.hub import Hub
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import Values
from hubcheck.texts import Few, Name

# The sections of hubcheck.yml that decide whether a file is valid.
SETTINGS_THAT_JUDGE = ("names", "layout", "dates", "bounds", "metadata", "limits", "rules")


def describe_differences(old: Hub, new: Hub) -> list[Finding]:
    """Return a note for each thing that teams must, may or may no longer do."""
    notes = [*_rounds(old, new), *_deadlines(old, new), *_metadata(old, new)]
    shared_rounds = [round_id for round_id in new.rounds if round_id in old.rounds]
    compared = {(old.row_rules(round_id), new.row_rules(round_id)): round_id for round_id in shared_rounds}
    # New rounds are held against the last of the old ones, whose rules teams know.
    for round_id in new.rounds.keys() - old.rounds.keys():
        compared.setdefault((old.row_rules(), new.row_rules(round_id)), round_id)
    for (old_rules, new_rules), round_id in compared.items():
        notes += _rows(old_rules, new_rules)
        if old.formats(round_id) != new.formats(round_id):
            notes.append(
                note("config-change.formats", formats=[Name(name) for name in new.formats(round_id)])
            )

    changed = [
        name for name in SETTINGS_THAT_JUDGE if getattr(old.settings, name) != getattr(new.settings, name)
    ]
    if old.stock_checks() != new.stock_checks():
        changed.append("validations.yml")
    if changed:
        notes.append(note("config-change.settings", names=[Name(name) for name in changed]))
    distinct_notes = {str(finding.message): finding for finding in notes}
    return list(distinct_notes.values()) or [note("config-change.none")]


def _only_in(items: Iterable[Any], others: Iterable[Any]) -> list[Any]:
    excluded = set(others)
    return [item for item in items if item not in excluded]


def _rounds(old: Hub, new: Hub) -> Iterator[Finding]:
    added = _only_in(new.rounds, old.rounds)
    if added:
        yield note("config-change.rounds-added", rounds=Few(added, 3))
    removed = _only_in(old.rounds, new.rounds)
    if removed:
        yield note("config-change.rounds-removed", rounds=Few(removed, 3))


def _deadlines(old: Hub, new: Hub) -> Iterator[Finding]:
    moved = []
    for window in new.calendar.windows:
        if window.round_id in old.rounds and window != old.calendar.window(window.round_id):
            moved.append(window)
    if moved:
        coming = [window for window in moved if not window.is_late(new.calendar.now())]
        example = coming[0] if coming else moved[-1]
        times = {"opens": example.opens, "closes": example.closes, "zone": Name(new.admin.timezone)}
        yield note(
            "config-change.window",
            moved=len(moved),
            round=example.round_id,
            column=None,
            fixable=False,
            **times,
        )


def _metadata(old: Hub, new: Hub) -> Iterator[Finding]:
    before = old.metadata_schema.at(()) if old.metadata_schema else {}
    after = new.metadata_schema.at(()) if new.metadata_schema else {}
    newly_required = _only_in(after.get("required", ()), before.get("required", ()))
    if newly_required:
        yield note("config-change.metadata-keys", keys=[Name(key) for key in newly_required])
    elif before != after:
        yield note("config-change.metadata")


def _rows(old: RowRules, new: RowRules) -> Iterator[Finding]:
    for name in _only_in(new.round.task_ids, old.round.task_ids):
        yield note("config-change.column-added", column=name)
    for name in _only_in(old.round.task_ids, new.round.task_ids):
        yield note("config-change.column-removed", column=name)

    before, after = _lists(old), _lists(new)
    for column in (column for column in after if column in before):
        (old_allowed, old_required), (new_allowed, new_required) = before[column], after[column]
        changes = {
            "config-change.allowed": _only_in(new_allowed, [*old_allowed, *new_required]),
            "config-change.refused": _only_in(old_allowed, new_allowed),
            "config-change.required": _only_in(new_required, old_required),
            "config-change.optional": _only_in(
                old_required, [*new_required, *_only_in(old_allowed, new_allowed)]
            ),
        }
        for key, cells in changes.items():
            if cells:
                yield note(key, column=column, values=Few(cells))
    if _details(old) != _details(new) and before == after:
        yield note("config-change.details")


def _lists(rules: RowRules) -> dict[str, tuple[list[Cell], list[Cell]]]:
    """Return the allowed and the required cells of each column, over all modelling tasks. Rounds aside."""
    lists: dict[str, list[Values]] = {}
    for model_task in rules.round.model_tasks:
        for name, values in model_task.task_ids.items():
            if name != rules.roles.round:
                lists.setdefault(name, []).append(values)
        for name, output in model_task.output_type.items():
            as_list = Values(required=[name]) if output.required else Values(required=None, optional=[name])
            lists.setdefault("output_type", []).append(as_list)
            if output.ids:
                lists.setdefault("output_type_id", []).append(output.ids)
    cells = {}
    for name, all_values in lists.items():
        allowed = [cell for values in all_values for cell in values.allowed]
        required = [cell for values in all_values if values.required for cell in values.required_cells]
        cells[name] = list(dict.fromkeys(allowed)), list(dict.fromkeys(required))
    return cells


def _details(rules: RowRules) -> object:
    """Return all else that a row is held to, such as ranges, numbers of samples and what goes together."""
    tasks = []
    for model_task in rules.round.model_tasks:
        task_ids = {name: values for name, values in model_task.task_ids.items() if name != rules.roles.round}
        tasks.append((task_ids, model_task.output_type))
    return tasks, rules.derived_task_ids, rules.tasks.data_types
