"""Which modelling tasks the rows of target data are about."""

from collections.abc import Iterator

import numpy as np

from hubcheck.columns import Mask, group
from hubcheck.hub.hub import Hub
from hubcheck.hub.tasks import ModelTask
from hubcheck.reading.refused import is_refused
from hubcheck.reading.target_table import TargetFile


def subject_columns(hub: Hub, file: TargetFile) -> list[str]:
    """Return the file's columns that say what a figure is about, with its output type if it has one."""
    return [name for name in (*hub.roles.subjects, "output_type") if name in file.columns]


def accepted_rows(file: TargetFile, names: list[str]) -> Mask:
    """Return the rows whose cells in these columns are accepted on their own."""
    accepted = np.ones(file.table.rows, bool)
    for name in names:
        accepted &= ~file.columns[name].where(is_refused)
    return accepted


def rows_by_model_task(hub: Hub, file: TargetFile) -> Iterator[tuple[ModelTask, Mask]]:
    """Yield each modelling task of any round with the rows that it could be about. Dates play no part."""
    names = [name for name in subject_columns(hub, file) if name in hub.tasks.data_types]
    subjects = group([file.columns[name] for name in names], file.table.rows)
    per_subject = {name: file.columns[name].take(subjects.first) for name in names}
    seen = set()
    for model_task in hub.tasks.model_tasks:
        matches = np.ones(subjects.size, bool)
        for name, column in per_subject.items():
            allowed = model_task.output_type if name == "output_type" else model_task.values(name).allowed_set
            matches &= column.among(allowed)
        # Where each round has an entry of its own, hundreds of modelling tasks say the same of these rows.
        likeness = matches.tobytes(), repr(model_task.output_type), repr(model_task.target_metadata)
        if matches.any() and likeness not in seen:
            seen.add(likeness)
            yield model_task, matches[subjects.codes]
