"""What each round held when its ensemble was built. That tells a real-time forecast from a later one."""

import datetime as dt
import hashlib
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Literal

from pydantic import AwareDatetime, Field

from hubcheck.contents.merged import forecasts_in
from hubcheck.errors import HubcheckError, problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.sources import Entry
from hubcheck.hub.calendar import Window
from hubcheck.hub.config_files import BrokenFile, ConfigFolder
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import file_name, folder_of, record_path
from hubcheck.hub.settings import EnsembleMethod
from hubcheck.hub.tasks import Config
from hubcheck.texts import Name, Text

# The format that is written. Older ones lack the later keys, and open as they are.
VERSION = 4


class Timing(StrEnum):
    """How a merged file stands to its round's record. The values are those of `score --by timing`."""

    REAL_TIME = "real-time"
    ADDED = "added"
    CHANGED = "changed"
    # On time, but its team sent a later version in time.
    SUPERSEDED = "superseded"
    UNRECORDED = "unrecorded"
    # A file that `score --with` names.
    OUTSIDE = "outside"

    @property
    def label(self) -> Text:
        return Text(f"timing.{self}")


class OnTimeVersion(Config):
    """The version of a forecast that counts, and the evidence for it."""

    path: str
    sha256: str
    git_id: str
    commit: str
    pull_request: int
    arrived_at: AwareDatetime


@dataclass(frozen=True)
class Arrivals:
    """What a round's pull requests show."""

    counting: list[OnTimeVersion]
    # The paths of merged files that arrived late without a waiver, and of those that do not count.
    late: list[str]
    superseded: list[str]
    # What needs a person.
    notes: list[Text]
    # The metadata that stood at the deadline, by path, where a pull request has changed it since or waits to.
    metadata: dict[str, Entry] = field(default_factory=dict)


class Training(Config):
    """What trained weights were worked out from."""

    rounds: list[str]
    # The last day whose figures were used.
    known_by: dt.date
    metric: str
    # Of each eligible model that had a score, whether or not it sent a forecast this round.
    weights: dict[str, float]


class Recipe(Config):
    """How one ensemble was built. Records of earlier releases have only some of this."""

    members: list[str]
    method: EnsembleMethod | None = None
    # Empty weights are equal ones.
    weights: dict[str, float] = Field(default_factory=dict)
    training: Training | None = None
    where: dict[str, list[str]] = Field(default_factory=dict)
    complete: bool = False
    min_members: int | None = None
    # The reason for each model that a maintainer kept out of the ensemble.
    left_out: dict[str, str] = Field(default_factory=dict)
    # The models that could be members at the deadline, each with its targets. No targets means all.
    eligible: dict[str, list[str]] = Field(default_factory=dict)
    # Those that could not. A model that had no metadata yet is in neither.
    ineligible: list[str] = Field(default_factory=list)


class Record(Recipe):
    """A round's files, with the recipe of its first ensemble, `model`, and those of the others."""

    version: Literal[1, 2, 3, 4] = 1
    round: str
    built_at: AwareDatetime
    # The SHA-256 of each file, by its path.
    files: dict[str, str]
    # Version 2 adds those down to `rebuilt_at`. Without this one, the record never asks GitHub.
    asked_github: bool | None = None
    # The versions that count and were not merged when the record was made.
    waiting: list[OnTimeVersion] = Field(default_factory=list)
    superseded: list[str] = Field(default_factory=list)
    rebuilt_at: AwareDatetime | None = None
    # Version 3 adds these two. A maintainer who replaces a record lets in all that the round then holds.
    replaced: bool = False
    # The deadline by which GitHub was asked. An extension moves the round's away from it.
    deadline: AwareDatetime | None = None
    # Version 4 adds these two.
    model: str = ""
    other_ensembles: dict[str, Recipe] = Field(default_factory=dict)

    @property
    def recipes(self) -> dict[str, Recipe]:
        """The recipe of each ensemble, by its name."""
        first = Recipe.model_construct(**{name: getattr(self, name) for name in Recipe.model_fields})
        return {self.model: first, **self.other_ensembles}

    @property
    def has_members(self) -> bool:
        return any(recipe.members for recipe in self.recipes.values())

    def recipe_of(self, model: str) -> Recipe:
        return self.recipes.get(model) or Recipe(members=[])

    def with_recipe(self, model: str, recipe: Recipe) -> "Record":
        if model == self.model:
            return self.model_copy(update=dict(recipe))
        return self.model_copy(update={"other_ensembles": self.other_ensembles | {model: recipe}})

    def must_ask_github(self, hub: Hub, window: Window) -> bool:
        """Say whether the pull requests may show more than the record has."""
        if self.deadline:
            return self.deadline != window.closes
        is_extended = window.round_id in hub.settings.deadline.extensions
        return self.asked_github is False or (bool(self.asked_github) and is_extended)

    def is_final(self, window: Window) -> bool:
        """Say whether the record stands. One made before the deadline, or of an empty round, does not."""
        return bool(self.has_members or self.waiting) and window.is_late(self.built_at)

    def with_arrivals(self, hub: Hub, arrivals: Arrivals) -> "Record":
        """Return the record with what the pull requests show."""
        if self.replaced:
            arrivals = replace(arrivals, late=[], superseded=[])
        files = {path: sha256 for path, sha256 in self.files.items() if path not in arrivals.late}
        # Where GitHub has forgotten a forecast, what is on record stays.
        known_paths = {version.path for version in arrivals.counting}
        waiting = [version for version in self.waiting if version.path not in known_paths]
        for version in arrivals.counting:
            is_on_record = {files.get(version.path), version.sha256} <= _hashes(hub, version.path)
            if not is_on_record:
                waiting.append(version)
        evidence = {"asked_github": True, "waiting": waiting, "superseded": arrivals.superseded}
        deadline = hub.calendar.window(self.round).closes
        return self.model_copy(update={"files": files, "deadline": deadline, **evidence})

    def waiting_version(self, path: str, git_id: str) -> OnTimeVersion | None:
        matches = [version for version in self.waiting if (version.path, version.git_id) == (path, git_id)]
        return matches[0] if matches else None

    def timing(self, hub: Hub, path: str) -> Timing:
        hashes = _hashes(hub, path)
        if any(version.path == path and version.sha256 in hashes for version in self.waiting):
            return Timing.REAL_TIME
        if path not in self.files:
            return Timing.REAL_TIME if self._was_renamed(hub, hashes) else Timing.ADDED
        if self.files[path] not in hashes:
            return Timing.CHANGED
        return Timing.SUPERSEDED if path in self.superseded else Timing.REAL_TIME

    def _was_renamed(self, hub: Hub, hashes: set[str]) -> bool:
        """Say whether these bytes are on record under a path that is gone, as after a model's renaming."""
        real_time = {path: sha256 for path, sha256 in self.files.items() if path not in self.superseded}
        return any(sha256 in hashes and hub.files.get(path) is None for path, sha256 in real_time.items())

    def still_waiting(self, hub: Hub) -> list[OnTimeVersion]:
        """Return the newest waiting version of each forecast, unless the hub has it."""
        in_order = sorted(self.waiting, key=lambda version: (version.path, version.arrived_at))
        newest = {version.path: version for version in in_order}
        return [version for path, version in newest.items() if version.sha256 not in _hashes(hub, path)]

    def newly_merged(self, hub: Hub) -> list[OnTimeVersion]:
        """Return the waiting versions that the hub has now, and that no ensemble was built with yet."""
        merged = [version for version in self.waiting if version.sha256 in _hashes(hub, version.path)]
        return [version for version in merged if self.files.get(version.path) != version.sha256]


@dataclass(frozen=True)
class Records:
    """A hub's round records. Each is read when it is first asked for."""

    hub: Hub
    # The note on each damaged record that has been met, by its round.
    damaged: dict[str, Text] = field(default_factory=dict)
    _read: dict[str, Record | None] = field(default_factory=dict)

    def of(self, round_id: str) -> Record | None:
        """Return a round's record. Raises HubcheckError if it is damaged."""
        if round_id not in self._read:
            path = record_path(round_id)
            folder = ConfigFolder(self.hub.files, f"{folder_of(path)}/", folder_of(path))
            try:
                record = folder.load(file_name(path), Record) if self.hub.files.get(path) else None
            except BrokenFile as broken:
                raise problem("record", path=Name(path), detail=broken.findings[0].message) from None
            if record and record.round != round_id:
                raise problem(
                    "record", path=Name(path), detail=Text("ensemble.other-round", round=record.round)
                )
            self._read[round_id] = record and _with_its_model(self.hub, record)
        return self._read[round_id]

    def damage(self, round_id: str) -> Text | None:
        """Say what is wrong with a round's record, if anything is."""
        try:
            self.of(round_id)
        except HubcheckError as failure:
            self.damaged[round_id] = failure.text
        return self.damaged.get(round_id)

    def timing(self, round_id: str, path: str) -> Timing:
        """Say how a merged file stands to its round's record. A damaged record counts as none."""
        record = None if self.damage(round_id) else self.of(round_id)
        return record.timing(self.hub, path) if record else Timing.UNRECORDED


def _with_its_model(hub: Hub, record: Record) -> Record:
    """Name the ensemble of an older record, which had only one."""
    if record.model:
        return record
    on_record = {name.model for name in forecasts_in(hub, record.files)}
    models = hub.settings.ensemble_models
    return record.model_copy(
        update={"model": next((model for model in models if model in on_record), models[0])}
    )


def write_record(hub: Hub, window: Window, record: Record) -> bool:
    """Write a round's record, and say whether it changed. One that says the same already keeps its time."""
    old = Records(hub).of(window.round_id)
    if old and window.is_late(old.built_at) == window.is_late(record.built_at):
        unimportant = {"built_at", "version"}
        if old.model_dump(exclude=unimportant) == record.model_dump(exclude=unimportant):
            return False
    content = record.model_copy(update={"version": VERSION}).model_dump_json(indent=2)
    return write_atomically(hub.root / record_path(window.round_id), content + "\n")


def sha256_of(hub: Hub, path: str) -> str:
    entry = hub.files.get(path)
    if not entry or not entry.is_file:
        return ""
    return hashlib.sha256(entry.read()).hexdigest()


def _hashes(hub: Hub, path: str) -> set[str]:
    """Return a file's SHA-256 as it is, and as it was if a checkout has changed its line ends."""
    entry = hub.files.get(path)
    if not entry or not entry.is_file:
        return {""}
    content = entry.read()
    spellings = [content, content.replace(b"\r\n", b"\n")] if b"\r" in content else [content]
    return {hashlib.sha256(spelling).hexdigest() for spelling in spellings}
