"""Which files a team means to send, and where in the hub each belongs."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hubcheck.authoring.fix import from_workbook
from hubcheck.checking.desk import Desk
from hubcheck.checking.rules.right_name import is_in_another_models_folder
from hubcheck.checking.selection import path_in_hub, select
from hubcheck.checking.workbooks import Workbook, is_a_source
from hubcheck.errors import problem
from hubcheck.files.sources import Entry, entry_on_disk
from hubcheck.findings import FileReport
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import (
    METADATA_FOLDER,
    METADATA_SUFFIXES,
    FileKind,
    file_name,
    metadata_paths,
    model_of,
    suffix_of,
)
from hubcheck.texts import Few, Name, Text

# GitHub's API refuses a file from about this size on.
LARGEST_FILE = 40_000_000
# The content of each file, by its path in the hub.
Parcel = dict[str, bytes]


class Packed(NamedTuple):
    parcel: Parcel
    # The workbooks whose files are in the parcel.
    workbooks: list[Workbook]
    # The reports on the workbooks that give no file that could be sent.
    refusals: list[FileReport]
    notes: list[Text]


def pack(hub: Hub, paths: Iterable[Path]) -> Packed:
    """Read the files that are named, and of a folder the forecasts whose round is open.

    A workbook stands for the file that is made from it, and takes the place of a stale one.
    """
    packed = Packed({}, [], [], [])
    left_out = []
    for named in paths:
        for selection in select(hub, [named]):
            for path, workbook in Desk.of(selection).sources():
                file = workbook.file if workbook else selection.files[path]
                is_unclear = workbook is not None and file == workbook.source and _was_saved_lately(hub, file)
                if named.is_dir() and not _is_open_forecast(hub, file) and not is_unclear:
                    left_out.append(selection.files[path])
                else:
                    _add(packed, hub, file, workbook)
    # A new file under a wrong name may be the one that is meant. Its check says what to call it.
    stems = tuple(Path(place).stem for place in packed.parcel)
    for file in [file for file in left_out if _is_new_and_misnamed(hub, file)]:
        if not stems or file.name.startswith(stems):
            _add(packed, hub, file, None)
            left_out.remove(file)
    if not packed.parcel and not packed.refusals:
        raise problem("nothing-to-send")
    if not packed.refusals and all(place.startswith(f"{METADATA_FOLDER}/") for place in packed.parcel):
        packed.notes.append(Text("submit.no-forecast"))
    if left_out:
        names = sorted((Name(file.name) for file in left_out), reverse=True)
        packed.notes.append(Text("submit.left-out", count=len(names), names=Few(names, 3)))
    return packed


def _add(packed: Packed, hub: Hub, file: Path, workbook: Workbook | None) -> None:
    place = workbook.path if workbook else _place_in_hub(hub, file)
    if workbook:
        report = from_workbook(workbook).after
        # Whether the model and the round are known is for the hub's own copy to say.
        is_faulty = any(finding.rule not in ("unregistered", "unknown-round") for finding in report.errors)
        if is_faulty:
            packed.refusals.append(replace(report, path=workbook.shown_path))
            return
        packed.workbooks.append(workbook)
    content = _read(Entry.holding(workbook.content) if workbook else entry_on_disk(file.resolve()), place)
    if packed.parcel.setdefault(place, content) != content:
        raise problem("two-for-one-place", path=Name(place))


def _was_saved_lately(hub: Hub, file: Path) -> bool:
    """Say whether a file was saved since the last deadline, and so may be this round's forecast."""
    closed = hub.calendar.last_closed(hub.calendar.now())
    return closed is None or file.stat().st_mtime > closed.closes.timestamp()


def _is_new_and_misnamed(hub: Hub, file: Path) -> bool:
    name = hub.paths.parse(file.name)
    is_of_a_closed_round = name is not None and name.suffix in hub.formats(name.round_id)
    is_metadata = suffix_of(file.name) in METADATA_SUFFIXES
    if is_a_source(hub, file):
        return False  # A workbook may have any name. It was left out for its round.
    is_among_forecasts = hub.paths.kind(path_in_hub(hub, file)) is FileKind.FORECAST
    if is_of_a_closed_round or is_metadata or not is_among_forecasts:
        return False
    return file.is_file() and _was_saved_lately(hub, file)


def local_metadata(parcel: Parcel, local: Hub, current: Hub) -> Parcel:
    """Read the team's copy of the metadata of each model in the parcel, unless the parcel has that."""
    if not current.paths.has_metadata:
        return {}
    models = sorted({model_at(current, path) for path in parcel})
    metadata = {}
    for model in filter(current.settings.names.accepts, models):
        places = metadata_paths(model)
        for path in places:
            if parcel.keys().isdisjoint(places) and local.files.get(path):
                metadata[path] = _read(local.files.get(path), path)
    return metadata


def model_at(hub: Hub, path: str) -> str:
    """Return the model that a forecast or metadata is named for."""
    name = None if path.startswith(f"{METADATA_FOLDER}/") else hub.paths.parse(path)
    return name.model if name else model_of(path)


def _is_open_forecast(hub: Hub, file: Path) -> bool:
    """Say whether a file is named like a forecast whose round has not closed, as far as this copy knows."""
    name = hub.paths.parse(file.name)
    is_target_data = hub.paths.kind(path_in_hub(hub, file)) is FileKind.TARGET_DATA
    if name is None or name.suffix not in hub.formats(name.round_id) or is_target_data:
        return False
    if name.round_id not in hub.rounds:
        return True  # A stale copy lacks the round, or the check will say what is wrong.
    return not hub.calendar.window(name.round_id).is_late(hub.calendar.now())


def _place_in_hub(hub: Hub, file: Path) -> str:
    """Return the path that a file's name calls for, wherever it lies."""
    if suffix_of(file.name) in METADATA_SUFFIXES and hub.paths.has_metadata:
        return f"{METADATA_FOLDER}/{file.name}"
    name = hub.paths.parse(file.name)
    is_unclear = name is not None and is_in_another_models_folder(hub, path_in_hub(hub, file), name.model)
    if name and hub.settings.names.accepts(name.model) and not is_unclear:
        return f"{name.folder}/{file.name}"
    # The check will refuse it. Its own folder helps to tell the right name.
    for folder in hub.paths.forecast_folders:
        if file.is_relative_to(hub.root / folder):
            return file.relative_to(hub.root).as_posix()
    return f"{hub.paths.forecast_folders[0]}/{file.name}"


def _read(entry: Entry | None, place: str) -> bytes:
    if entry is None or not entry.is_file:
        raise problem("no-path", path=Name(file_name(place)))
    if entry.size > LARGEST_FILE:
        raise problem("too-large-to-send", path=Name(place), limit=LARGEST_FILE)
    return entry.read()
