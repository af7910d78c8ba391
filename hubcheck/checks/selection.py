"""From the paths that a user names to the hub's own paths."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from hubcheck.errors import problem
from hubcheck.files.sources import Entry, Folder, entry_on_disk
from hubcheck.hub.hub import Hub, StrPath
from hubcheck.hub.paths import METADATA_FOLDER, METADATA_SUFFIXES, TARGET_FOLDER
from hubcheck.texts import Name


def whole_hub(hub: Hub) -> list[str]:
    paths = [path for folder in hub.paths.folders for path in hub.files.under(folder)]
    return [path for path in paths if hub.paths.role(path) != "other"]


def locate(hub: Hub, given: StrPath) -> Path:
    """A relative path is tried from the current folder, then from the hub. A symlink stays one."""
    for path in (Path(given), hub.root / given):
        if os.path.lexists(path):
            return (
                path.resolve()
                if path.is_dir() and not path.is_symlink()
                else path.parent.resolve() / path.name
            )
    raise problem("no-path", path=Name(given))


def select(hub: Hub, given: Iterable[StrPath]) -> dict[str, Path]:
    """The files by their paths in the hub. One from outside gets the path that its name calls for."""
    chosen: dict[str, Path] = {}
    for path in (locate(hub, match) for one in given for match in _expanded(one)):
        if path == hub.root:
            files = [hub.root / name for name in whole_hub(hub)]
        elif entry_on_disk(path):
            files = [path]
        else:
            files = [path / name for name in Folder(path).under(".") if not name.lower().startswith(".git/")]
        chosen |= {_path_in_hub(hub, file): file for file in files}
    return chosen


def _expanded(given: StrPath) -> list[StrPath]:
    """Windows shells leave wildcards to the program."""
    return [given] if os.path.lexists(given) else [*sorted(glob.glob(os.fspath(given)))] or [given]  # noqa: PTH207


def from_outside(hub: Hub, chosen: dict[str, Path]) -> dict[str, Entry | None]:
    return {name: entry_on_disk(path.resolve()) for name, path in chosen.items() if path != hub.root / name}


def _path_in_hub(hub: Hub, file: Path) -> str:
    if file.is_relative_to(hub.root):
        return file.relative_to(hub.root).as_posix()
    if file.suffix[1:] in METADATA_SUFFIXES:
        return f"{METADATA_FOLDER}/{file.name}"
    if file.stem in ("time-series", "oracle-output"):
        return f"{TARGET_FOLDER}/{file.name}"
    name = hub.paths.parse(file.name)
    return f"{name.folder if name else hub.paths.forecast_folders[0]}/{file.name}"
