"""A hub: its files and its configuration, read once."""

from __future__ import annotations

import os
from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

from hubcheck.errors import problem
from hubcheck.files.sources import Folder, HubFiles
from hubcheck.hub.calendar import Calendar
from hubcheck.hub.config_files import ConfigFolder
from hubcheck.hub.metadata_schema import MetadataSchema
from hubcheck.hub.paths import Paths
from hubcheck.hub.rows import RowRules
from hubcheck.hub.settings import Settings
from hubcheck.hub.stock_checks import FILE as STOCK_FILE
from hubcheck.hub.stock_checks import StockChecks, read_stock_checks
from hubcheck.hub.target_config import TargetConfig
from hubcheck.hub.tasks import Admin, Tasks
from hubcheck.texts import Name, Text

CONFIG_FOLDER = "hub-config"
SETTINGS_FILE = "hubcheck.yml"
StrPath = str | os.PathLike[str]


def find_root(*starts: Path) -> Path | None:
    """The nearest folder with a configuration, upward from the first start that has one."""
    for start in starts:
        path = Path(os.path.normpath(start.absolute()))
        for folder in (path, *path.parents):
            if (folder / CONFIG_FOLDER).is_dir():
                return folder
    return None


class Hub:
    """A forecast hub on disk. A broken configuration raises ValueError, which names the file and place.

    `root` defaults to the nearest folder upward that has `hub-config/`, and `config` to that folder.
    """

    def __init__(self, root: StrPath | None = None, config: StrPath | None = None) -> None:
        folder = Path(root) if root is not None else find_root(Path()) or (Path() if config else None)
        if folder is None:
            raise problem("no-hub")
        if not folder.is_dir():
            raise problem("no-path", path=Name(folder))
        self._load(folder, config, Folder(folder.resolve()))

    @classmethod
    def reading(cls, files: HubFiles, root: Path, config: StrPath | None) -> Hub:
        """The hub at `root` as `files` have it, such as in another commit."""
        hub = cls.__new__(cls)
        hub._load(root, config, files)
        return hub

    def _load(self, root: Path, config: StrPath | None, files: HubFiles) -> None:
        self.root, self.files = root.resolve(), files
        folder = Path(config) if config is not None else self.root / CONFIG_FOLDER
        self.config_folder = folder = folder.resolve()
        if folder != self.root and folder.is_relative_to(self.root):
            inside = folder.relative_to(self.root).as_posix()
            self.config = ConfigFolder(files, f"{inside}/", inside)
        else:
            self.config = ConfigFolder(Folder(folder), "", str(config))
        self.tasks = self.config.load("tasks.json", Tasks)
        self.admin = self.config.load("admin.json", Admin)
        self.settings = (
            self.config.load(SETTINGS_FILE, Settings)
            if self.config.has(SETTINGS_FILE)
            else Settings.model_construct()
        )
        self.name = self.admin.name
        self.rounds = {round_id: entry for entry in self.tasks.rounds for round_id in entry.ids}
        self.calendar = Calendar(self.rounds, self.settings.deadline, ZoneInfo(self.admin.timezone))
        usual = Path(self.admin.model_output_dir).as_posix() + "/{model}/{round}-{model}"
        self.paths = Paths(tuple(self.settings.layout.paths or [usual]), self.settings.metadata.required)
        self.metadata_schema = MetadataSchema(self.config) if self.paths.has_metadata else None
        self._stock = read_stock_checks(self.config)
        self._row_rules: dict[tuple[int, int], RowRules] = {}
        self._hold_columns_to_tasks()
        self._hold_values_to_tasks()

    def __repr__(self) -> str:
        return f"Hub({str(self.root)!r})"

    @cached_property
    def target_config(self) -> TargetConfig | None:
        return (
            self.config.load("target-data.json", TargetConfig)
            if self.config.has("target-data.json")
            else None
        )

    def stock_checks(self, round_id: str | None = None) -> StockChecks:
        return self._stock.get(round_id or "default", self._stock["default"])

    def row_rules(self, round_id: str | None = None) -> RowRules:
        """The rules of a round, or of the last entry of `rounds`."""
        if round_id is not None and round_id not in self.rounds:
            raise problem("no-round", round=round_id)
        entry = self.rounds[round_id] if round_id else self.tasks.rounds[-1]
        stock = self.stock_checks(round_id)
        key = id(entry), id(stock)
        if key not in self._row_rules:
            self._row_rules[key] = RowRules(entry, self.tasks, self.settings, tuple(stock.dates))
        return self._row_rules[key]

    def formats(self, round_id: str | None = None) -> list[str]:
        entry = self.rounds.get(round_id or "")
        return list((entry and entry.file_format) or self.admin.file_format)

    def _hold_values_to_tasks(self) -> None:
        """A misspelt round or value would switch a rule off without a word."""
        for round_id in self.settings.deadline.extensions:
            if round_id not in self.rounds:
                detail = Text("problem.no-round", round=round_id)
                raise self.config.broken(SETTINGS_FILE, Name("deadline.extensions"), detail)
            if (window := self.calendar.window(round_id)).closes < window.opens:
                detail = Text("problem.never-open", round=round_id)
                raise self.config.broken(SETTINGS_FILE, Name("deadline.extensions"), detail)
        for name, cell in (pair for bounds in self.settings.bounds for pair in bounds.where.items()):
            rounds = [entry for entry in self.tasks.rounds if name in entry.task_ids]
            if rounds and not any(cell in entry.allowed(name) for entry in rounds):
                raise self.config.broken(
                    SETTINGS_FILE, Name("bounds"), Text("problem.no-value", name=Name(name), found=cell)
                )

    def _hold_columns_to_tasks(self) -> None:
        """A misspelt column would switch a rule off without a word."""
        dates = [(SETTINGS_FILE, "dates", self.settings.dates)]
        dates += [
            (STOCK_FILE, section, rule) for section, stock in self._stock.items() for rule in stock.dates
        ]
        needs: list[tuple[str, str, str | None, str | None]] = [
            (file, place, column, kind)
            for file, place, rule in dates
            if rule
            for column, kind in ((rule.start, "date"), (rule.end, "date"), (rule.horizon, "integer"))
        ]
        needs += [(SETTINGS_FILE, "bounds", name, None) for b in self.settings.bounds for name in b.where]
        if source := self.settings.source:
            needs += [(SETTINGS_FILE, "source", name, None) for name in source.columns | source.constants]
        for section, stock in self._stock.items():
            for rule in stock.populations:
                names = [rule.location_col, *(name for target in rule.targets for name in target)]
                needs += [(STOCK_FILE, section, name, None) for name in names]
        for file, place, column, kind in needs:
            if column and (column not in self.tasks.kinds or kind not in (None, self.tasks.kinds[column])):
                raise self.config.broken(file, Name(place), Text("problem.no-column", name=Name(column)))
