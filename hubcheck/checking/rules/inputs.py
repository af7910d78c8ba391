"""What rules check, besides a `Forecast`, `Metadata`, a `TargetFile` and a `ConfigFile`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from hubcheck.checking.configuration.loading import ConfigFile
from hubcheck.files.sources import Entry
from hubcheck.files.yaml.reader import KeyPath
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import METADATA_SUFFIXES, FileKind, ForecastName, file_name, model_of, suffix_of
from hubcheck.hub.target_config import TARGET_FORMATS, DataSet
from hubcheck.hub.tasks import ModelTask, Round, Tasks
from hubcheck.reading.target_table import partition_folders


@dataclass(frozen=True)
class AnyFile:
    """Any file that is there. The first finding on it ends its check."""

    path: str
    entry: Entry
    kind: FileKind


@dataclass(frozen=True)
class Deletion:
    """A file that a pull request deletes."""

    path: str
    kind: FileKind


@dataclass(frozen=True)
class UnnamedForecast:
    """A file among the forecasts whose name does not have the hub's pattern at all."""

    path: str
    round_of_rows: str | None


@dataclass(frozen=True)
class ForecastPath:
    path: str
    name: ForecastName
    round_of_rows: str | None


@dataclass(frozen=True)
class MetadataPath:
    path: str

    @property
    def model(self) -> str:
        return model_of(self.path)

    @property
    def suffix(self) -> str:
        """All that follows the model's name, such as `yml.txt`."""
        return file_name(self.path).partition(".")[2]

    @property
    def is_worth_reading(self) -> bool:
        return self.suffix.lower().partition(".")[0] in METADATA_SUFFIXES


@dataclass(frozen=True)
class TargetPath:
    path: str
    data_set: DataSet

    @property
    def has_known_format(self) -> bool:
        return suffix_of(self.path) in TARGET_FORMATS

    @property
    def broken_partitions(self) -> list[str]:
        """The folders that have an equals sign, but no column before it or no value after it."""
        return [folder for folder in partition_folders(self.path) if not re.fullmatch(r"[^=]+=.+", folder)]

    @property
    def is_worth_reading(self) -> bool:
        return self.has_known_format and not self.broken_partitions


@dataclass(frozen=True)
class TasksFile:
    """A tasks.json that loads on its own."""

    file: ConfigFile
    tasks: Tasks

    def model_tasks(self) -> Iterator[tuple[KeyPath, Round, ModelTask]]:
        """Yield each modelling task with its place in the file, and its entry of `rounds`."""
        for round_number, entry in enumerate(self.tasks.rounds):
            for task_number, model_task in enumerate(entry.model_tasks):
                yield ("rounds", round_number, "model_tasks", task_number), entry, model_task


@dataclass(frozen=True)
class FileOfHub:
    """A file of a configuration that opens as `hub`."""

    file: ConfigFile
    hub: Hub
