"""A hub's files, whether on disk, in a commit or in a pull request."""

from __future__ import annotations

import errno
import io
import os
import stat
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import BinaryIO, Protocol


class EntryKind(StrEnum):
    FILE = "file"
    SYMLINK = "symlink"
    SUBMODULE = "submodule"
    SPECIAL = "special"  # A pipe or a device.


GIT_MODES = {"120000": EntryKind.SYMLINK, "160000": EntryKind.SUBMODULE}


@dataclass(frozen=True)
class Entry:
    """A file whose size and kind are known before any of it is read."""

    size: int
    open: Callable[[], BinaryIO]
    kind: EntryKind = EntryKind.FILE

    @classmethod
    def holding(cls, content: bytes) -> Entry:
        return cls(len(content), lambda: io.BytesIO(content))

    @property
    def is_file(self) -> bool:
        return self.kind is EntryKind.FILE

    def read(self, most: int = -1) -> bytes:
        with self.open() as stream:
            return stream.read(most)


class HubFiles(Protocol):
    """Paths are relative to the hub and use forward slashes."""

    def get(self, path: str) -> Entry | None: ...

    def under(self, folder: str) -> list[str]:
        """The sorted paths of all files below `folder`, at any depth."""


def entry_on_disk(path: Path) -> Entry | None:
    try:
        status = path.lstat()
    except OSError as fault:
        # A pull request can name a file that no disk could hold.
        if fault.errno in (errno.ENOENT, errno.ENOTDIR, errno.ENAMETOOLONG, errno.EINVAL):
            return None
        raise
    if stat.S_ISDIR(status.st_mode):
        return None
    kind = EntryKind.SYMLINK if stat.S_ISLNK(status.st_mode) else EntryKind.SPECIAL
    return Entry(
        status.st_size, lambda: path.open("rb"), EntryKind.FILE if stat.S_ISREG(status.st_mode) else kind
    )


@dataclass(frozen=True)
class Folder:
    root: Path

    def get(self, path: str) -> Entry | None:
        return entry_on_disk(self.root / path)

    def under(self, folder: str) -> list[str]:
        paths: list[str] = []
        for parent, folders, names in os.walk(self.root / folder):
            prefix = Path(parent).relative_to(self.root).as_posix()
            links = [name for name in folders if Path(parent, name).is_symlink()]
            paths += [name if prefix == "." else f"{prefix}/{name}" for name in names + links]
        return sorted(paths)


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
        paths = {*(self.base.under(folder) if self.base else ()), *_within(folder, self.entries)}
        return sorted(path for path in paths if self.entries.get(path, True))


def _within(folder: str, paths: Iterable[str]) -> list[str]:
    return [path for path in paths if path.startswith(f"{folder}/")]
