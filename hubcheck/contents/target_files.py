"""Finding a hub's files of target data, and the rows that stand twice among them."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hubcheck.columns import Mask, concatenate, group, has_repeats
from hubcheck.contents.newest_versions import newest_partitions, newest_rows
from hubcheck.files.sources import HubFiles
from hubcheck.findings import Unreadable
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import TARGET_FOLDER, FileKind, suffix_of
from hubcheck.hub.target_config import TARGET_FORMATS, DataSet
from hubcheck.hub.tasks import ModelTask
from hubcheck.reading.refused import is_refused
from hubcheck.reading.target_table import TargetFile, read_target_file


class Storage(NamedTuple):
    """How a data set is stored. All its files must agree on this."""

    is_partitioned: bool
    file_format: str

    @classmethod
    def of(cls, path: str) -> "Storage":
        return cls(path.count("/") > 1, suffix_of(path))


class Repeats(NamedTuple):
    """The rows of a file that stand twice in its data set, and the file that has the first one's twin."""

    rows: Mask
    other_path: str


def data_set_paths(hub: Hub, files: HubFiles, data_set: DataSet) -> list[str]:
    """Return the paths of a data set's files, whatever their format."""
    paths = [path for path in files.under(TARGET_FOLDER) if DataSet.at(path) is data_set]
    return [path for path in paths if hub.paths.kind(path) is FileKind.TARGET_DATA]


def table_paths(hub: Hub, files: HubFiles, data_set: DataSet) -> list[str]:
    """Return those paths of a data set that have one of its formats."""
    return [path for path in data_set_paths(hub, files, data_set) if suffix_of(path) in TARGET_FORMATS]


def readable_files(hub: Hub, data_set: DataSet) -> Iterator[TargetFile]:
    """Yield those files of a data set that are tables. Their faults are for their own check to name."""
    for path in table_paths(hub, hub.files, data_set):
        entry = hub.files.get(path)
        if entry and entry.is_file:
            with suppress(Unreadable):
                yield read_target_file(hub, path, entry, data_set)


def newest_files(hub: Hub) -> Iterator[TargetFile]:
    """Yield the time series as `readable_files` does, but of a large one only the newest versions."""
    for path in newest_partitions(table_paths(hub, hub.files, DataSet.TIME_SERIES)):
        entry = hub.files.get(path)
        if entry and entry.is_file:
            with suppress(Unreadable):
                hub.settings.limits.enforce("bytes", entry.size)
                yield read_target_file(hub, path, newest_rows(entry, suffix_of(path)), DataSet.TIME_SERIES)


def find_repeats(files: list[TargetFile]) -> dict[str, Repeats]:
    """Return by path the rows that have the same observable unit as another row of these files."""
    files = [file for file in files if file.mended.matched.has_right_columns]
    if not files:
        return {}
    unit = files[0].unit
    files = [file for file in files if file.unit == unit]
    sizes = [file.table.rows for file in files]
    columns = [concatenate([file.columns[name] for file in files]) for name in unit]
    if not has_repeats(columns, sum(sizes)):
        return {}

    # The rows of all files are numbered through. A row's twin is the first row with its unit.
    rows = np.arange(sum(sizes))
    file_of_row = np.repeat(np.arange(len(files)), sizes)
    units = group(columns, len(rows))
    twins = units.first[units.codes]
    # Across two files both rows are reported, since either file may be the one that is new.
    in_later_file = rows[file_of_row != file_of_row[twins]]
    twins[twins[in_later_file]] = in_later_file

    repeats = {}
    for number, file in enumerate(files):
        own_rows = rows[file_of_row == number]
        is_repeat = twins[own_rows] != own_rows
        if is_repeat.any():
            first_twin = twins[own_rows[is_repeat.argmax()]]
            repeats[file.path] = Repeats(is_repeat, files[file_of_row[first_twin]].path)
    return repeats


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
