"""A hub's files, whether on disk, in a commit or in a pull request."""

from __future__ import annotations

import errno
import io
import os
import re
import stat
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO, Protocol, runtime_checkable

from hubcheck.files.atomic import is_draft


class EntryKind(StrEnum):
    FILE = "file"
    SYMLINK = "symlink"
    SUBMODULE = "submodule"
    SPECIAL = "special"  # A pipe or a device.


IGNORES_CASE = sys.platform in ("win32", "darwin")
# A pull request can name a file that no disk could hold.
_NO_SUCH_PATH = (errno.ENOENT, errno.ENOTDIR, errno.ENAMETOOLONG, errno.EINVAL)
# The modes by which git marks what is not an ordinary file.
GIT_MODES = {"120000": EntryKind.SYMLINK, "160000": EntryKind.SUBMODULE}
_FILES_KEPT, _LARGEST_KEPT = 6, 8_000_000


@dataclass(frozen=True)
class Entry:
    """A file whose size and kind are known before any of it is read."""

    size: int
    open: Callable[[], BinaryIO]
    kind: EntryKind = EntryKind.FILE

    @classmethod
    def holding(cls, content: bytes) -> Entry:
        """Make a file in memory."""
        return cls(len(content), lambda: io.BytesIO(content))

    @property
    def is_file(self) -> bool:
        return self.kind is EntryKind.FILE

    def read(self, most: int = -1) -> bytes:
        """Read the first `most` bytes, or by default all."""
        with self.open() as stream:
            return stream.read(most)


class HubFiles(Protocol):
    """Paths are relative to the hub and use forward slashes."""

    def get(self, path: str) -> Entry | None:
        """Return the file at `path`, or None if there is none."""

    def under(self, folder: str) -> list[str]:
        """Return the sorted paths of all files below `folder`, at any depth."""


@runtime_checkable
class PartlyRemote(Protocol):
    """Files of which some cost a request each to read."""

    def within_reach(self, paths: list[str]) -> list[str]:
        """Return, in order, as many of these files as can be read with few requests."""


def entry_on_disk(path: Path) -> Entry | None:
    """Return the file at `path`, or None for a folder or nothing. A symbolic link is not followed."""
    try:
        status = path.lstat()
    except OSError as fault:
        if fault.errno in _NO_SUCH_PATH:
            return None
        raise
    if stat.S_ISDIR(status.st_mode):
        return None
    if stat.S_ISREG(status.st_mode):
        kind = EntryKind.FILE
    elif stat.S_ISLNK(status.st_mode):
        kind = EntryKind.SYMLINK
    else:
        kind = EntryKind.SPECIAL
    return Entry(status.st_size, lambda: path.open("rb"), kind)


@dataclass(frozen=True)
class Folder:
    """The files on disk below `root`."""

    root: Path

    def get(self, path: str) -> Entry | None:
        entry = entry_on_disk(self.root / path)
        # Windows and macOS find a file by a name in any case. GitHub and the hub's readers do not.
        if entry and IGNORES_CASE and not self._is_spelt_so(path):
            return None
        return entry

    def _is_spelt_so(self, path: str) -> bool:
        file = self.root
        for part in path.split("/"):
            if part not in ("", ".", "..") and as_spelt_on_disk(file / part).name != part:
                return False
            file /= part
        return True

    def under(self, folder: str) -> list[str]:
        paths: list[str] = []
        for parent, subfolders, file_names in os.walk(self.root / folder, onerror=_raise_unless_absent):
            relative_parent = Path(parent).relative_to(self.root).as_posix()
            prefix = "" if relative_parent == "." else f"{relative_parent}/"
            # To git, a link to a folder is a file.
            links = [name for name in subfolders if Path(parent, name).is_symlink()]
            paths += [prefix + name for name in file_names + links if not is_draft(name)]
        return sorted(paths)


def as_spelt_on_disk(path: Path) -> Path:
    """Return a path with its last part in the letter case that the file has."""
    if not IGNORES_CASE:
        return path
    names = [other.name for other in path.parent.iterdir()]
    namesakes = [name for name in names if name.lower() == path.name.lower()]
    return path.with_name(namesakes[0]) if namesakes and path.name not in names else path


def _raise_unless_absent(fault: OSError) -> None:
    """A folder that cannot be read must not pass for an empty one."""
    if fault.errno not in _NO_SUCH_PATH:
        raise fault


@dataclass(frozen=True)
class Overlay:
    """`base` with some files replaced or added, or removed where the entry is None."""

    base: HubFiles | None
    entries: Mapping[str, Entry | None]

    def get(self, path: str) -> Entry | None:
        if path in self.entries or self.base is None:
            return self.entries.get(path)
        return self.base.get(path)

    def under(self, folder: str) -> list[str]:
        paths = set()
        if self.base is not None:
            paths.update(self.base.under(folder))
        paths.update(path for path in self.entries if path.startswith(f"{folder}/"))
        removed = {path for path, entry in self.entries.items() if entry is None}
        return sorted(paths - removed)


class LastRead:
    """`base`, with the last few small files in memory, so that one reading serves a check and a hash."""

    def __init__(self, base: HubFiles) -> None:
        self._base = base
        self._content_of = lru_cache(_FILES_KEPT)(self._read)

    def get(self, path: str) -> Entry | None:
        entry = self._base.get(path)
        if entry is None or not entry.is_file or entry.size > _LARGEST_KEPT:
            return entry
        return Entry(entry.size, lambda: io.BytesIO(self._content_of(path)))

    def under(self, folder: str) -> list[str]:
        return self._base.under(folder)

    def _read(self, path: str) -> bytes:
        entry = self._base.get(path)
        if entry is None:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
        return entry.read()


@dataclass(frozen=True)
class Confined:
    """`files` for a stranger's configuration, which may name any path. No path leads out of the hub."""

    files: HubFiles

    def get(self, path: str) -> Entry | None:
        return self.files.get(path) if _stays_inside(path) else None

    def under(self, folder: str) -> list[str]:
        return self.files.under(folder) if _stays_inside(folder) else []


def _stays_inside(path: str) -> bool:
    parts = re.split(r"[/\\]", path)
    is_absolute = parts[0] == "" or ":" in parts[0]
    return not is_absolute and "\0" not in path and {"..", ".git"}.isdisjoint(parts)
