"""What each round held when its ensemble was built. That tells a real-time forecast from a later one."""

import hashlib
from dataclasses import dataclass, field
from typing import Literal

from pydantic import AwareDatetime

from hubcheck.files.atomic import write_atomically
from hubcheck.files.sources import EntryKind
from hubcheck.hub.calendar import Window
from hubcheck.hub.config_files import ConfigFolder
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import record_path
from hubcheck.hub.tasks import Config
from hubcheck.weekly.submissions import forecast_paths

Timing = Literal["real-time", "added", "changed", "unrecorded"]


class Record(Config):
    version: Literal[1] = 1
    round: str
    built_at: AwareDatetime
    members: list[str]
    # The SHA-256 of each file, by its path.
    files: dict[str, str]

    def is_final(self, window: Window) -> bool:
        """One made before the deadline, or without an ensemble, gives way to the next."""
        return bool(self.members) and window.is_late(self.built_at)


@dataclass
class Records:
    hub: Hub
    _read: dict[str, Record | None] = field(default_factory=dict)

    def of(self, round_id: str) -> Record | None:
        if round_id not in self._read:
            parent, _, name = record_path(round_id).rpartition("/")
            folder = ConfigFolder(self.hub.files, f"{parent}/", parent)
            self._read[round_id] = folder.load(name, Record) if folder.has(name) else None
        return self._read[round_id]

    def timing(self, round_id: str, path: str) -> Timing:
        if not (record := self.of(round_id)):
            return "unrecorded"
        if path not in record.files:
            return "added"
        return "real-time" if record.files[path] == self._hash(path) else "changed"

    def write(self, window: Window, members: list[str]) -> str:
        """Returns the record's path."""
        names = forecast_paths(self.hub).items()
        files = {path: self._hash(path) for path, name in names if name and name.round_id == window.round_id}
        now, path = self.hub.calendar.now().replace(microsecond=0), record_path(window.round_id)
        old = self.of(window.round_id)
        if not old or (old.members, old.files, window.is_late(old.built_at)) != (
            members,
            files,
            window.is_late(now),
        ):
            self._read[window.round_id] = new = Record(
                round=window.round_id, built_at=now, members=members, files=files
            )
            write_atomically(self.hub.root / path, new.model_dump_json(indent=2) + "\n")
        return path

    def _hash(self, path: str) -> str:
        entry = self.hub.files.get(path)
        return hashlib.sha256(entry.read()).hexdigest() if entry and entry.kind == EntryKind.FILE else ""
