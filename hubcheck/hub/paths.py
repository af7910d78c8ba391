"""Where a hub keeps what, and what a path says about its file."""

import posixpath
import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

from hubcheck.errors import problem

METADATA_FOLDER = "model-metadata"
METADATA_SUFFIXES = ("yml", "yaml")
TARGET_FOLDER = "target-data"
# In a hub with several forecast folders, target data and scores tell them apart by a column of this name.
FOLDER_COLUMN = "folder"
# A parquet file may name its compression, as in 2026-01-10-lab-trend.snappy.parquet.
PARQUET_CODECS = ("snappy", "gzip", "gz", "brotli", "zstd", "lz4", "lzo", "bz2")

_ROUND = r"(?P<round>[0-9]{4}-[0-9]{2}-[0-9]{2}|[A-Za-z0-9_]+)"
_MODEL = r"(?P<model>[^.]+)"
_CODEC = rf"(?:\.(?:{'|'.join(PARQUET_CODECS)})(?=\.parquet$))?"
_SUFFIX = r"(?:\.(?P<suffix>.*))?"
_README = re.compile(r"readme([._-][a-z]{2}([_-][a-z]{2,4})?)?(\.\w+)*", re.IGNORECASE)


class FileKind(Enum):
    FORECAST = auto()
    METADATA = auto()
    TARGET_DATA = auto()
    OTHER = auto()


@dataclass(frozen=True)
class ForecastName:
    """What a forecast's file name says. `pattern` is the one of `Paths.patterns` that it fits."""

    round_id: str
    model: str
    suffix: str
    pattern: str

    @property
    def stem(self) -> str:
        """The path that the name calls for, without its suffix."""
        return self.pattern.format(round=self.round_id, model=self.model)

    @property
    def folder(self) -> str:
        return folder_of(self.stem)

    @property
    def path(self) -> str:
        return f"{self.stem}.{self.suffix}"


def file_name(path: str) -> str:
    return path.rpartition("/")[2]


def folder_of(path: str) -> str:
    return path.rpartition("/")[0]


def top_folder(path: str) -> str:
    return path.partition("/")[0]


def suffix_of(path: str) -> str:
    """Return what follows the last dot."""
    return path.rpartition(".")[2]


def record_path(round_id: str) -> str:
    return f"auxiliary-data/rounds/{round_id}.json"


def metadata_paths(model: str) -> list[str]:
    """Return the paths at which a model's metadata may be."""
    return [f"{METADATA_FOLDER}/{model}.{suffix}" for suffix in METADATA_SUFFIXES]


def model_of(metadata_path: str) -> str:
    return file_name(metadata_path).partition(".")[0]


def team_of(model: str) -> str:
    return model.partition("-")[0]


def fixed_start(pattern: str) -> str:
    """Return a pattern up to its first placeholder, such as `model-output/`."""
    return pattern.partition("{")[0]


@dataclass(frozen=True)
class Paths:
    """`patterns` are forecast paths without a suffix, such as `model-output/{model}/{round}-{model}`."""

    patterns: tuple[str, ...]
    has_metadata: bool

    @cached_property
    def forecast_folders(self) -> list[str]:
        folders = {folder_of(fixed_start(pattern)) for pattern in self.patterns}
        if len(folders) > 1:
            folders = {top_folder(folder) for folder in folders}
        return sorted(folders)

    @cached_property
    def folder_names(self) -> dict[str, str]:
        """A short name for each pattern, such as `icosari/sari`. A hub with one pattern needs none."""
        if len(self.patterns) == 1:
            return {}
        folders = [folder_of(fixed_start(pattern)) for pattern in self.patterns]
        shared = posixpath.commonpath(folders)
        names = [folder.removeprefix(shared).strip("/") for folder in folders]
        tell_them_apart = all(names) and len(set(names)) == len(names)
        return dict(zip(self.patterns, names if tell_them_apart else self.patterns, strict=True))

    def folder_cells(self, name: ForecastName | None) -> dict[str, str]:
        """Return what a forecast's place says about its subject, as if it were a task id."""
        if name is None or not self.folder_names:
            return {}
        return {FOLDER_COLUMN: self.folder_names[name.pattern]}

    def patterns_of(self, folder: str | None) -> list[str]:
        """Return the pattern with this short name, or without a name all patterns."""
        if folder is None:
            return list(self.patterns)
        patterns = [pattern for pattern, name in self.folder_names.items() if name == folder]
        if not patterns:
            raise problem("folder", found=folder, choices=list(self.folder_names.values()) or ["-"])
        return patterns

    @property
    def folders(self) -> list[str]:
        """The folders that hold submissions."""
        folders = [*self.forecast_folders, TARGET_FOLDER]
        if self.has_metadata:
            return [METADATA_FOLDER, *folders]
        return folders

    @cached_property
    def _name_expressions(self) -> dict[str, re.Pattern[str]]:
        expressions = {}
        for pattern in self.patterns:
            escaped = re.escape(file_name(pattern))
            stem = escaped.replace(r"\{round\}", _ROUND).replace(r"\{model\}", _MODEL)
            expressions[pattern] = re.compile(stem + _CODEC + _SUFFIX, re.DOTALL)
        return expressions

    def parse(self, path: str) -> ForecastName | None:
        """Return what a forecast's file name says, wherever the file is."""
        # Several folders may name their files alike.
        of_its_folder = [pattern for pattern in self.patterns if path.startswith(fixed_start(pattern))]
        for pattern in (*of_its_folder, *self.patterns):
            match = self._name_expressions[pattern].fullmatch(file_name(path))
            if match:
                return ForecastName(match["round"], match["model"], match["suffix"] or "", pattern)
        return None

    def kind(self, path: str) -> FileKind:
        """Return what a file must be, by the folder that it is in."""
        if _README.fullmatch(file_name(path)):
            return FileKind.OTHER
        if any(f"{path}/".startswith(f"{folder}/") for folder in self.forecast_folders):
            return FileKind.FORECAST
        if top_folder(path) == METADATA_FOLDER and self.has_metadata:
            return FileKind.METADATA
        if top_folder(path) == TARGET_FOLDER:
            return FileKind.TARGET_DATA
        return FileKind.OTHER
