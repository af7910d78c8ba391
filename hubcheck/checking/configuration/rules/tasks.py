"""What tasks.json must keep to, beyond what a schema can say."""

import re
from collections.abc import Iterator
from itertools import combinations

from hubcheck.checking.rules.inputs import TasksFile
from hubcheck.checking.rules.registry import rule
from hubcheck.files.yaml.reader import KeyPath
from hubcheck.findings import Family, Finding, error
from hubcheck.hub.cells import Cell, spell
from hubcheck.hub.hubverse_schemas import ROUND_ID
from hubcheck.hub.rows import OUTPUT_COLUMNS
from hubcheck.hub.tasks import ModelTask, TargetMetadata, Values
from hubcheck.texts import Few, Name, dotted

# Readers give these names to columns of their own.
_RESERVED_NAMES = {"model_id", *OUTPUT_COLUMNS}
# Comparing each pair of more modelling tasks than this would take too long.
_MOST_TASKS_COMPARED = 200

TASK_ID = rule("task-id", family=Family.CONFIGURATION)
ROUND_ID_RULE = rule("round-id", family=Family.CONFIGURATION)
TARGET_METADATA = rule("target-metadata", family=Family.CONFIGURATION)


@TASK_ID
def no_value_is_required_and_optional(checked: TasksFile) -> Iterator[Finding]:
    """Report a value that stands in both lists of a task id, or of an output type's ids."""
    for path, _, model_task in checked.model_tasks():
        lists: dict[KeyPath, Values | None] = {}
        for name, values in model_task.task_ids.items():
            lists[*path, "task_ids", name] = values
        for name, output in model_task.output_type.items():
            lists[*path, "output_type", name, "output_type_id"] = output.ids
        for list_path, listed in lists.items():
            if listed is None:
                continue
            required = set(map(spell, listed.required or ()))
            in_both = [cell for cell in map(spell, listed.optional or ()) if cell in required]
            if in_both:
                yield error(
                    "task-id.both", checked.file.place(list_path), key=dotted(list_path), found=Few(in_both)
                )


@TASK_ID
def task_ids_are_usable(checked: TasksFile) -> Iterator[Finding]:
    """Report a task id with a reserved name, and one that has no value anywhere."""
    first_paths: dict[str, KeyPath] = {}
    for path, _, model_task in checked.model_tasks():
        for name in model_task.task_ids:
            first_paths.setdefault(name, (*path, "task_ids", name))
    for name, path in first_paths.items():
        place = checked.file.place(path)
        if name in _RESERVED_NAMES:
            yield error("task-id.reserved", place, column=name)
        elif not any(model_task.values(name).listed for model_task in checked.tasks.model_tasks):
            yield error("task-id.empty", place, column=name)


@TASK_ID
def derived_ids_have_no_required_values(checked: TasksFile) -> Iterator[Finding]:
    """Report a derived task id with required values, which play no part."""
    for path, entry, model_task in checked.model_tasks():
        for name in checked.tasks.derived_in(entry):
            if model_task.values(name).required:
                yield error("task-id.derived", checked.file.place((*path, "task_ids", name)), column=name)


@TASK_ID
def modelling_tasks_can_be_told_apart(checked: TasksFile) -> Iterator[Finding]:
    """Report two modelling tasks of one round that the same row could belong to."""
    for round_number, entry in enumerate(checked.tasks.rounds):
        task_ids = [name for name in entry.task_ids if name not in checked.tasks.derived_in(entry)]
        numbered = list(enumerate(entry.model_tasks[:_MOST_TASKS_COMPARED]))
        for (first_number, first), (second_number, second) in combinations(numbered, 2):
            if _share_a_row(first, second, task_ids):
                path = ("rounds", round_number, "model_tasks", second_number)
                other = dotted(("model_tasks", first_number))
                yield error("task-id.overlap", checked.file.place(path), key=dotted(path), other=other)
                break


def _share_a_row(first: ModelTask, second: ModelTask, task_ids: list[str]) -> bool:
    if any(first.values(name).allowed_set.isdisjoint(second.values(name).allowed_set) for name in task_ids):
        return False
    for name in first.output_type.keys() & second.output_type.keys():
        first_ids, second_ids = first.output_type[name].ids, second.output_type[name].ids
        if first_ids is None or second_ids is None or first_ids.allowed_set & second_ids.allowed_set:
            return True
    return False


@ROUND_ID_RULE
def rounds_can_stand_in_a_file_name(checked: TasksFile) -> Iterator[Finding]:
    """Report a round that is neither a date nor a word."""
    for round_number, entry in enumerate(checked.tasks.rounds):
        place = checked.file.place(("rounds", round_number, "round_id"))
        odd = [round_id for round_id in entry.ids if not re.fullmatch(ROUND_ID, round_id)]
        if odd:
            yield error("round-id", place, found=Few(odd))


@ROUND_ID_RULE
def modelling_tasks_have_the_same_rounds(checked: TasksFile) -> Iterator[Finding]:
    """Report a modelling task that lacks a round which another one of its entry has."""
    for path, entry, model_task in checked.model_tasks():
        if entry.id_column is None:
            continue
        own_rounds = model_task.values(entry.id_column).allowed_set
        lacking = [round_id for round_id in entry.ids if round_id not in own_rounds]
        if lacking:
            list_path = (*path, "task_ids", entry.id_column)
            yield error(
                "round-id.uneven", checked.file.place(list_path), key=dotted(list_path), rounds=Few(lacking)
            )


@TARGET_METADATA
def each_target_is_described(checked: TasksFile) -> Iterator[Finding]:
    """Report target metadata that does not match its modelling task's ids."""
    for path, _, model_task in checked.model_tasks():
        metadata_path = (*path, "target_metadata")
        findings: list[Finding] = []
        for number, target in enumerate(model_task.target_metadata):
            findings += _faults_of_target(checked, (*metadata_path, number), model_task, target)
        yield from findings or _undescribed_targets(checked, metadata_path, model_task)


def _key_values(target: TargetMetadata) -> dict[str, list[Cell]]:
    keys = target.target_keys or {}
    return {name: list(value) if isinstance(value, list) else [value] for name, value in keys.items()}


def _faults_of_target(
    checked: TasksFile, path: KeyPath, model_task: ModelTask, target: TargetMetadata
) -> Iterator[Finding]:
    place = checked.file.place((*path, "target_keys"))
    keys = _key_values(target)
    first_keys = _key_values(model_task.target_metadata[0])
    has_company = len(model_task.target_metadata) > 1
    if keys.keys() != first_keys.keys() or (has_company and not keys):
        yield error("target-metadata.keys", place)
        return
    for name, cells in keys.items():
        unlisted = [cell for cell in cells if cell not in model_task.values(name).allowed_set]
        if name not in model_task.task_ids:
            yield error("target-metadata.column", place, column=name)
        elif unlisted:
            yield error("target-metadata.value", place, column=name, found=unlisted[0])
        elif len(keys) == 1 and target.target_id is not None and [target.target_id] != cells:
            id_place = checked.file.place((*path, "target_id"))
            yield error("target-metadata.id", id_place, found=str(target.target_id), expected=Few(cells))


def _undescribed_targets(checked: TasksFile, path: KeyPath, model_task: ModelTask) -> Iterator[Finding]:
    described: dict[str, set[Cell]] = {}
    for target in model_task.target_metadata:
        for name, cells in _key_values(target).items():
            described.setdefault(name, set()).update(cells)
    for name, described_cells in described.items():
        lacking = [cell for cell in model_task.values(name).allowed if cell not in described_cells]
        if lacking:
            yield error("target-metadata", checked.file.place(path), column=Name(name), found=Few(lacking))
