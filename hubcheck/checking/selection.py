"""From the paths that a user names to the hub's own paths."""

import difflib
import glob
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from hubcheck.checking.workbooks import WORKBOOK_SUFFIXES, is_a_lock_file
from hubcheck.contents.models import NAME_KEYS
from hubcheck.contents.records import Records
from hubcheck.errors import problem
from hubcheck.files.git import tracked_files
from hubcheck.files.readers import FORMATS
from hubcheck.files.sources import Folder, HubFiles, Overlay, as_spelt_on_disk, entry_on_disk
from hubcheck.hub.hub import Hub, StrPath
from hubcheck.hub.paths import METADATA_FOLDER, METADATA_SUFFIXES, TARGET_FOLDER, FileKind, record_path
from hubcheck.hub.target_config import DataSet
from hubcheck.texts import Name

_BYTES_SEARCHED = 20_000
_LEAST_LIKENESS = 0.8


@dataclass(frozen=True)
class Selection:
    """Files that can be checked together, by their paths in the hub. Two of one name cannot."""

    hub: Hub
    files: dict[str, Path]

    def hub_files(self) -> HubFiles:
        """Return the hub's files, with those from outside it in the places that their names call for."""
        outside = {path: file for path, file in self.files.items() if file != self.hub.root / path}
        return Overlay(
            self.hub.files, {path: entry_on_disk(file.resolve()) for path, file in outside.items()}
        )

    def kinds(self) -> dict[str, FileKind]:
        """Return what those files are that lie where no submission belongs, but look like one."""
        kinds = {}
        for path, file in self.files.items():
            kind = self.hub.paths.kind(path)
            is_out_of_place = kind is FileKind.OTHER or (
                kind is FileKind.TARGET_DATA and not DataSet.at(path)
            )
            apparent_kind = _apparent_kind(self.hub, file) if is_out_of_place else None
            if apparent_kind:
                kinds[path] = apparent_kind
        return kinds


def whole_hub(hub: Hub) -> list[str]:
    """Return the paths of all submissions, and of the round records that are damaged."""
    paths = [path for folder in hub.paths.folders for path in hub.files.under(folder)]
    damaged = [record_path(round_id) for round_id in filter(Records(hub).damage, hub.rounds)]
    return [path for path in paths if hub.paths.kind(path) is not FileKind.OTHER] + damaged


def locate(root: Path, given: StrPath) -> Path:
    """Find a path from the current folder, or else from the hub's. A symlink is not followed."""
    for path in (Path(given), root / given):
        if path.is_dir() and not path.is_symlink():
            return path.resolve()
        if os.path.lexists(path):
            return as_spelt_on_disk(path.parent.resolve() / path.name)
    if os.path.lexists(f"{given}.txt"):
        raise problem("no-path-txt", path=Name(given))
    if re.search("[,，、]", os.fspath(given)):
        raise problem("no-path-comma", path=Name(given))
    if re.search("[“”‘’]|^#", os.fspath(given)):
        raise problem("no-path-marks", path=Name(given))
    name = glob.escape(Path(given).name or "-")
    strays = sorted(root.glob(f"*/*/{name}")) if Path(given).parent.name == METADATA_FOLDER else []
    if strays:
        raise problem("no-path-stray", path=Name(given), found=Name(strays[0].relative_to(root).as_posix()))
    namesakes = [path for path in root.glob(f"*/{name}") if path.is_dir()]
    namesakes = namesakes or _paths_spelt_alike(root, root / given)
    if namesakes:
        raise problem("no-path-near", path=Name(given), guess=Name(namesakes[0].relative_to(root).as_posix()))
    is_a_models_path = Path(given).parent.name in (METADATA_FOLDER, "model-output")
    raise problem("no-path-model" if is_a_models_path else "no-path", path=Name(given))


def _paths_spelt_alike(root: Path, path: Path) -> list[Path]:
    """Return the path of a model that was mistyped. Forecasts of two rounds look alike, and are left out."""
    if not path.is_relative_to(root) or path.parent.parent != root or not path.parent.is_dir():
        return []
    names = [other.name for other in path.parent.iterdir()]
    return [path.parent / name for name in difflib.get_close_matches(path.name, names, 1, _LEAST_LIKENESS)]


def locate_all(root: Path, given: Iterable[StrPath]) -> list[Path]:
    """Find the paths. Wildcards are expanded, since Windows shells leave that to the program."""
    paths = []
    for pattern in given:
        matches = [] if os.path.lexists(pattern) else sorted(glob.glob(os.fspath(pattern)))  # noqa: PTH207
        paths += [locate(root, match) for match in matches] or [locate(root, pattern)]
    return paths


def select(hub: Hub, paths: Iterable[Path]) -> list[Selection]:
    """Return the files at some paths. A second file for one path in the hub starts a further selection."""
    selections = [Selection(hub, {})]
    files = [file for path in paths for file in _files_at(hub, path)]
    lock_files = set(filter(is_a_lock_file, files))
    # One that git tracks would be in a pull request.
    tracked = {hub.root / path for path in tracked_files(hub.root)} if lock_files else set()
    for file in dict.fromkeys(file for file in files if file not in lock_files - tracked):
        path = path_in_hub(hub, file)
        if all(path in selection.files for selection in selections):
            selections.append(Selection(hub, {}))
        first_with_room = next(selection for selection in selections if path not in selection.files)
        first_with_room.files[path] = file
    return selections


def _files_at(hub: Hub, path: Path) -> list[Path]:
    if path == hub.root:
        return [hub.root / name for name in whole_hub(hub)]
    if entry_on_disk(path):
        return [path]
    return [path / name for name in Folder(path).under(".") if not name.lower().startswith(".git/")]


def path_in_hub(hub: Hub, file: Path) -> str:
    if file.is_relative_to(hub.root):
        return file.relative_to(hub.root).as_posix()
    if file.suffix[1:] in METADATA_SUFFIXES:
        return f"{METADATA_FOLDER}/{file.name}"
    if file.stem in list(DataSet):
        return f"{TARGET_FOLDER}/{file.name}"
    name = hub.paths.parse(file.name)
    folder = name.folder if name else hub.paths.forecast_folders[0]
    return f"{folder}/{file.name}"


def _apparent_kind(hub: Hub, file: Path) -> FileKind | None:
    """Tell a forecast or metadata by its suffix and its first words."""
    suffix = file.suffix[1:].lower()
    if not file.is_file():
        return None
    if suffix in WORKBOOK_SUFFIXES or (suffix in FORMATS and file.parent == hub.root):
        return FileKind.FORECAST
    if suffix in (*FORMATS, "tsv", "txt"):
        columns = hub.row_rules().columns
        is_forecast = {columns["output_type"], columns["value"]} <= _first_words(file, suffix)
        return FileKind.FORECAST if is_forecast else None
    if suffix in METADATA_SUFFIXES and hub.paths.has_metadata:
        is_metadata = not _first_words(file, suffix).isdisjoint(
            {*NAME_KEYS, "team_name", "model_contributors"}
        )
        return FileKind.METADATA if is_metadata else None
    return None


def _first_words(file: Path, suffix: str) -> set[str]:
    """Return the names of a typed file's columns, or the words at the start of a text in any encoding."""
    try:
        if suffix == "parquet":
            import pyarrow.parquet as pq

            return set(pq.read_schema(file).names)
        if suffix == "arrow":
            return set(pa.ipc.open_file(file).schema.names)
    except pa.ArrowException:
        pass
    with file.open("rb") as stream:
        start = stream.read(_BYTES_SEARCHED).replace(b"\0", b"")
    return set(re.findall(r"\w+", start.decode("ascii", "replace").lower()))
