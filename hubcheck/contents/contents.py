"""All that a rule may want to know of the hub around a file."""

import datetime as dt
from contextlib import suppress
from functools import cached_property

from hubcheck.contents.forecast_file import ForecastFile, TableLoader, read_forecast_file, read_named_forecast
from hubcheck.contents.models import Models
from hubcheck.contents.observations import Observations
from hubcheck.contents.populations import read_populations
from hubcheck.contents.target_files import (
    Repeats,
    Storage,
    find_repeats,
    newest_files,
    table_paths,
)
from hubcheck.files.sources import HubFiles
from hubcheck.findings import Unreadable
from hubcheck.hub.cells import Cell
from hubcheck.hub.config_files import BrokenFile
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.stock_checks import PopulationRule
from hubcheck.hub.target_config import DataSet
from hubcheck.reading.target_table import TargetFile, read_target_file


class HubContents:
    """A hub's files under its rules. Each part is read when it is first asked for, and only once.

    For a pull request, `files` are the files after it, and `hub.files` those before it.
    """

    def __init__(self, hub: Hub, files: HubFiles | None = None, *, is_pull_request: bool = False) -> None:
        self.hub = hub
        self.files = files or hub.files
        self.is_pull_request = is_pull_request
        self.models = Models(hub, self.files)
        self._target_files: dict[str, TargetFile] = {}
        self._repeats: dict[tuple[DataSet, Storage], dict[str, Repeats]] = {}
        self._populations: dict[tuple[str, str, str], dict[Cell, float]] = {}
        self._known: dict[dt.date, Observations] = {}
        self._fingerprints: dict[str, object] = {}

    @cached_property
    def observations(self) -> Observations | None:
        """Those that the hub has, to set beside a forecast. Of a large series, only the newest versions."""
        try:
            return Observations.from_files(self.hub, newest_files(self.hub))
        except BrokenFile:
            return None  # A fault of target-data.json must not keep a forecast from its verdict.

    def observations_known_by(self, day: dt.date) -> Observations | None:
        if self.observations and day not in self._known:
            self._known[day] = self.observations.known_by(
                day, self.hub.settings.baseline.published_after_days
            )
        return self._known.get(day)

    @cached_property
    def all_observations(self) -> Observations | None:
        """Every version of the time series among `files`."""
        return Observations.from_files(self.hub, self.readable_target_files(DataSet.TIME_SERIES))

    def forecast_file(self, path: str, name: ForecastName | None, load_table: TableLoader) -> ForecastFile:
        """Read a forecast. Forecasts are large, so only its fingerprint is kept."""
        file = read_forecast_file(self.hub, load_table, name)
        if file.forecast:
            self._fingerprints[path] = file.forecast.fingerprint
        return file

    def fingerprint(self, name: ForecastName) -> object:
        """Return the fingerprint of the forecast with this name, or None if there is none."""
        if name.path in self._fingerprints:
            return self._fingerprints[name.path]
        entry = self.files.get(name.path)
        if not entry or not entry.is_file:
            return None
        forecast = read_named_forecast(self.hub, entry, name).forecast
        return forecast.fingerprint if forecast else None

    def target_file(self, path: str, data_set: DataSet) -> TargetFile:
        """Read a file of target data. Raise Unreadable if it is no table."""
        if path not in self._target_files:
            entry = self.files.get(path)
            if not entry or not entry.is_file:
                raise Unreadable
            self._target_files[path] = read_target_file(self.hub, path, entry, data_set)
        return self._target_files[path]

    def readable_target_files(self, data_set: DataSet) -> list[TargetFile]:
        files = []
        for path in table_paths(self.hub, self.files, data_set):
            with suppress(Unreadable):
                files.append(self.target_file(path, data_set))
        return files

    def repeats_in(self, file: TargetFile) -> Repeats | None:
        """Return the rows of a file of target data that stand twice, in it or among its partitions."""
        layout = Storage.of(file.path)
        if (file.data_set, layout) not in self._repeats:
            files = self.readable_target_files(file.data_set)
            partitions = [other for other in files if Storage.of(other.path) == layout]
            self._repeats[file.data_set, layout] = find_repeats(partitions)
        return self._repeats[file.data_set, layout].get(file.path)

    def populations(self, rule: PopulationRule) -> dict[Cell, float]:
        key = rule.popn_file_path, rule.location_col, rule.popn_col
        if key not in self._populations:
            self._populations[key] = read_populations(self.hub, rule)
        return self._populations[key]
