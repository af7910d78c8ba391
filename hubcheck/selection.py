"""From the paths that a user names to the hub's own paths."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from hubcheck.errors import problem
from hubcheck.files.sources import Folder, HubFiles, Overlay, entry_on_disk
from hubcheck.hub.hub import Hub, StrPath
from hubcheck.hub.paths import METADATA_FOLDER, METADATA_SUFFIXES, TARGET_FOLDER, FileKind
from hubcheck.hub.target_config import DataSet
from hubcheck.texts import Name


def whole_hub(hub: Hub) -> list[str]:
    """Return the paths of all submissions."""
    paths = [path for folder in hub.paths.folders for path in hub.files.under(folder)]
    return [path for path in paths if hub.paths.kind(path) is not FileKind.OTHER]


def locate(root: Path, given: StrPath) -> Path:
    """Find a path from the current folder, or else from the hub's. A symlink is not followed."""
    for path in (Path(given), root / given):
        if path.is_dir() and not path.is_symlink():
            return path.resolve()
        if os.path.lexists(path):
            return path.parent.resolve() / path.name
    raise problem("no-path", path=Name(given))


def select(hub: Hub, given: Iterable[StrPath]) -> dict[str, Path]:
    """Return the files by their paths in the hub. One from outside gets the path that its name calls for."""
    chosen: dict[str, Path] = {}
    for pattern in given:
        for match in _expand_wildcards(pattern):
            for file in _files_at(hub, locate(hub.root, match)):
                chosen[_path_in_hub(hub, file)] = file
    return chosen


def with_outside_files(hub: Hub, chosen: dict[str, Path]) -> HubFiles:
    """Return the hub's files, with those chosen from outside it in their places."""
    outside = {path: file for path, file in chosen.items() if file != hub.root / path}
    return Overlay(hub.files, {path: entry_on_disk(file.resolve()) for path, file in outside.items()})


def _expand_wildcards(given: StrPath) -> list[StrPath]:
    """Do what Windows shells leave to the program."""
    if os.path.lexists(given):
        return [given]
    matches: list[StrPath] = [*sorted(glob.glob(os.fspath(given)))]  # noqa: PTH207
    return matches or [given]


def _files_at(hub: Hub, path: Path) -> list[Path]:
    if path == hub.root:
        return [hub.root / name for name in whole_hub(hub)]
    if entry_on_disk(path):
        return [path]
    return [path / name for name in Folder(path).under(".") if not name.lower().startswith(".git/")]


def _path_in_hub(hub: Hub, file: Path) -> str:
    if file.is_relative_to(hub.root):
        return file.relative_to(hub.root).as_posix()
    if file.suffix[1:] in METADATA_SUFFIXES:
        return f"{METADATA_FOLDER}/{file.name}"
    if file.stem in list(DataSet):
        return f"{TARGET_FOLDER}/{file.name}"
    name = hub.paths.parse(file.name)
    folder = name.folder if name else hub.paths.forecast_folders[0]
    return f"{folder}/{file.name}"
