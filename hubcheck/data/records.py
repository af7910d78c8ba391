"""What each round held when its ensemble was built. That tells a real-time forecast from a later one."""

import hashlib
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from pydantic import AwareDatetime

from hubcheck.data.merged import merged_forecasts
from hubcheck.files.atomic import write_atomically
from hubcheck.hub.calendar import Window
from hubcheck.hub.config_files import ConfigFolder
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import file_name, folder_of, record_path
from hubcheck.hub.tasks import Config
from hubcheck.texts import Text


class Timeliness(StrEnum):
    """How a merged file stands to its round's record. The values are those of `score --by timing`."""

    REAL_TIME = "real-time"
    ADDED = "added"
    CHANGED = "changed"
    UNRECORDED = "unrecorded"

    @property
    def label(self) -> Text:
        return Text(f"timing.{self}")


class Record(Config):
    version: Literal[1] = 1
    round: str
    built_at: AwareDatetime
    members: list[str]
    # The SHA-256 of each file, by its path.
    files: dict[str, str]

    def is_final(self, window: Window) -> bool:
        """Say whether the record stands. One made before the deadline, or without members, does not."""
        return bool(self.members) and window.is_late(self.built_at)


@dataclass(frozen=True)
class Records:
    """A hub's round records. Each is read when it is first asked for."""

    hub: Hub
    _read: dict[str, Record | None] = field(default_factory=dict)

    def of(self, round_id: str) -> Record | None:
        if round_id not in self._read:
            path = record_path(round_id)
            folder = ConfigFolder(self.hub.files, f"{folder_of(path)}/", folder_of(path))
            self._read[round_id] = folder.load(file_name(path), Record) if self.hub.files.get(path) else None
        return self._read[round_id]

    def timeliness(self, round_id: str, path: str) -> Timeliness:
        record = self.of(round_id)
        if record is None:
            return Timeliness.UNRECORDED
        if path not in record.files:
            return Timeliness.ADDED
        if record.files[path] != _hash(self.hub, path):
            return Timeliness.CHANGED
        return Timeliness.REAL_TIME


def write_record(hub: Hub, window: Window, members: list[str]) -> Record:
    """Record the files that a round has now. A record that says the same already keeps its time."""
    files = {path: _hash(hub, path) for path in merged_forecasts(hub, window.round_id)}
    now = hub.calendar.now().replace(microsecond=0)
    old = Records(hub).of(window.round_id)
    says_the_same = old is not None and old.members == members and old.files == files
    if old and says_the_same and window.is_late(old.built_at) == window.is_late(now):
        return old
    record = Record(round=window.round_id, built_at=now, members=members, files=files)
    write_atomically(hub.root / record_path(window.round_id), record.model_dump_json(indent=2) + "\n")
    return record


def _hash(hub: Hub, path: str) -> str:
    entry = hub.files.get(path)
    if not entry or not entry.is_file:
        return ""
    return hashlib.sha256(entry.read()).hexdigest()
