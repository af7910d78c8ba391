"""A hub: its files and its configuration, read once."""

from __future__ import annotations

import os
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

from hubcheck.errors import HubcheckError, problem
from hubcheck.files.sources import Folder, HubFiles
from hubcheck.hub.admin import Admin
from hubcheck.hub.calendar import Calendar
from hubcheck.hub.cells import Cell, as_date
from hubcheck.hub.config_files import ConfigFolder
from hubcheck.hub.json_schema import read_metadata_schema
from hubcheck.hub.paths import FOLDER_COLUMN, Paths
from hubcheck.hub.references import broken_references
from hubcheck.hub.roles import Roles, resolve_roles
from hubcheck.hub.rows import RowRules
from hubcheck.hub.settings import FILE as SETTINGS_FILE
from hubcheck.hub.settings import EnsembleSettings, Settings
from hubcheck.hub.stock_checks import StockChecks, read_stock_checks
from hubcheck.hub.target_config import TARGET_CONFIG_FILE, TargetConfig
from hubcheck.hub.tasks import Tasks
from hubcheck.texts import Name

CONFIG_FOLDER = "hub-config"
StrPath = str | os.PathLike[str]


def find_root(*starts: Path) -> Path | None:
    """Return the nearest folder with a configuration, upward from the first start that has one."""
    for start in starts:
        path = Path(os.path.normpath(start.absolute()))
        for folder in (path, *path.parents):
            if (folder / CONFIG_FOLDER).is_dir():
                return folder
    return None


def choose_root(root: StrPath | None, config: StrPath | None) -> Path:
    """Return the hub's folder: the one named, or the nearest. With `config`, any folder can be a hub."""
    folder = find_root(Path()) if root is None else Path(root)
    if folder is None and config:
        folder = Path()
    if folder is None:
        raise problem("no-hub")
    if not folder.is_dir():
        raise problem("no-path", path=Name(folder))
    return folder.resolve()


@dataclass(frozen=True)
class HubSource:
    """Where a hub is read from. Its configuration can be checked even if the hub cannot be opened."""

    root: Path
    # The configuration folder as the user named it. None is the hub's hub-config/.
    config: StrPath | None
    files: HubFiles

    @classmethod
    def on_disk(cls, root: StrPath | None, config: StrPath | None) -> HubSource:
        folder = choose_root(root, config)
        return cls(folder, config, Folder(folder))

    @cached_property
    def config_path(self) -> Path:
        return Path(self.root / CONFIG_FOLDER if self.config is None else self.config).resolve()

    @cached_property
    def config_folder(self) -> ConfigFolder:
        """A configuration inside the hub is read from the hub's files, and one outside it from disk."""
        if self.config_path != self.root and self.config_path.is_relative_to(self.root):
            inside = self.config_path.relative_to(self.root).as_posix()
            return ConfigFolder(self.files, f"{inside}/", inside)
        return ConfigFolder(Folder(self.config_path), "", Path(self.config or CONFIG_FOLDER).as_posix())

    def name_in_config(self, path: str) -> str | None:
        """Return the name within the configuration folder of one of the hub's paths, if it lies there."""
        prefix = self.config_folder.prefix
        return path.removeprefix(prefix) if prefix and path.startswith(prefix) else None


class Hub:
    """A forecast hub on disk. A broken configuration raises ValueError, which names the file and place.

    `root` defaults to the nearest folder upward that has `hub-config/`, and `config` to that folder.
    """

    def __init__(self, root: StrPath | None = None, config: StrPath | None = None) -> None:
        self._load(HubSource.on_disk(root, config), runs_python_rules=True)

    @classmethod
    def open(cls, source: HubSource, *, runs_python_rules: bool = True) -> Hub:
        """Open a hub as some files have it, such as those of another commit."""
        hub = cls.__new__(cls)
        hub._load(source, runs_python_rules=runs_python_rules)
        return hub

    def _load(self, source: HubSource, *, runs_python_rules: bool) -> None:
        self.source = source
        self.root = source.root
        self.files = source.files
        self.config = source.config_folder
        self.runs_python_rules = runs_python_rules
        self.tasks = self.config.load("tasks.json", Tasks)
        self.admin = self.config.load("admin.json", Admin)
        self.settings = Settings.model_construct()
        if self.config.has(SETTINGS_FILE):
            self.settings = self.config.load(SETTINGS_FILE, Settings)
        self.name = self.admin.name
        # The entry of tasks.json that each round belongs to.
        self.rounds = {round_id: entry for entry in self.tasks.rounds for round_id in entry.ids}
        self.calendar = Calendar(self.rounds, self.settings.deadline, ZoneInfo(self.admin.timezone))
        usual_pattern = Path(self.admin.model_output_dir).as_posix() + "/{model}/{round}-{model}"
        patterns = self.settings.layout.paths or [usual_pattern]
        self.paths = Paths(tuple(patterns), self.settings.metadata.required)
        self.metadata_schema = read_metadata_schema(self.config) if self.paths.has_metadata else None
        self._stock_checks = read_stock_checks(self.config)
        self._row_rules: dict[tuple[int, int], RowRules] = {}
        for broken in broken_references(self.tasks, self.settings, self._stock_checks, self.calendar):
            raise self.config.broken(broken.file, tuple(broken.section.split(".")), broken.detail)

    def with_files(self, files: HubFiles) -> Hub:
        """Return the hub with other files, and the same configuration."""
        hub = copy(self)
        hub.files = files
        return hub

    def with_ensembles(self, ensembles: list[EnsembleSettings]) -> Hub:
        """Return the hub as if hubcheck.yml had these ensembles."""
        hub = copy(self)
        hub.settings = self.settings.model_copy(update={"ensembles": ensembles})
        return hub

    def __repr__(self) -> str:
        return f"Hub({str(self.root)!r})"

    @cached_property
    def target_config(self) -> TargetConfig | None:
        if not self.config.has(TARGET_CONFIG_FILE):
            return None
        return self.config.load(TARGET_CONFIG_FILE, TargetConfig)

    @cached_property
    def _stated_observation_date(self) -> str | None:
        try:
            return self.target_config.date_col if self.target_config else None
        except HubcheckError:
            return None  # A fault there must not stop the check of a forecast.

    @cached_property
    def roles(self) -> Roles:
        """The roles of the columns over all rounds. `row_rules(...).roles` has those of one round."""
        date_rules = self.row_rules().date_rules
        date = self._stated_observation_date
        roles = resolve_roles(self.tasks.rounds, self.tasks.data_types, date_rules, date)
        if not self.paths.folder_names:
            return roles
        return replace(
            roles, targets=[FOLDER_COLUMN, *roles.targets], subjects=[FOLDER_COLUMN, *roles.subjects]
        )

    @cached_property
    def task_columns(self) -> list[str]:
        """The columns that tell one task from another: the task ids, and the folder if there are several."""
        return [*self.tasks.task_ids, FOLDER_COLUMN] if self.paths.folder_names else self.tasks.task_ids

    def allowed(self, column: str) -> tuple[Cell, ...]:
        """Return the cells that any round allows in one of `task_columns`."""
        if column in self.tasks.task_ids:
            return self.tasks.allowed(column)
        return tuple(self.paths.folder_names.values())

    @property
    def observation_date(self) -> str:
        """The column of target data that has the date of each figure."""
        return self._stated_observation_date or self.roles.end_date or "target_end_date"

    def stock_checks(self, round_id: str | None = None) -> StockChecks:
        """Return what validations.yml switches on for a round."""
        return self._stock_checks.get(round_id or "default", self._stock_checks["default"])

    def row_rules(self, round_id: str | None = None) -> RowRules:
        """Return the rules of a round, or of the last entry of `rounds`."""
        if round_id is not None and round_id not in self.rounds:
            raise self.calendar.no_such_round(round_id)
        entry = self.rounds[round_id] if round_id else self.tasks.rounds[-1]
        stock = self.stock_checks(round_id)
        key = id(entry), id(stock)
        if key not in self._row_rules:
            date = self._stated_observation_date
            self._row_rules[key] = RowRules(entry, self.tasks, self.settings, tuple(stock.dates), date)
        return self._row_rules[key]

    def nearest_row_rules(self, round_id: str | None) -> RowRules:
        """Return the rules of a round. For a date that is no round, return those of the nearest round."""
        if round_id in self.rounds:
            return self.row_rules(round_id)
        day = as_date(round_id)
        if day is None:
            return self.row_rules()
        return self.row_rules(self.calendar.nearest(day))

    def formats(self, round_id: str | None = None) -> list[str]:
        """Return the file formats that a round takes."""
        entry = self.rounds.get(round_id or "")
        if entry and entry.file_format:
            return list(entry.file_format)
        return list(self.admin.file_format)


def open_hub(hub: Hub | StrPath | None) -> Hub:
    """Return the hub that a library function was given: opened already, by its folder, or the nearest."""
    return hub if isinstance(hub, Hub) else Hub(hub)
