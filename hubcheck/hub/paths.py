"""Where a hub keeps what, and what a path says about its file."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

METADATA_FOLDER = "model-metadata"
METADATA_SUFFIXES = ("yml", "yaml")
TARGET_FOLDER = "target-data"
_ROUND = r"(?P<round>[0-9]{4}-[0-9]{2}-[0-9]{2}|[A-Za-z0-9_]+)"
_SUFFIX = r"(?:\.(?:snappy|gzip|gz|brotli|zstd|lz4|lzo|bz2)(?=\.parquet$))?(?:\.(?P<suffix>.*))?"
_README = re.compile(r"readme([._-][a-z]{2}([_-][a-z]{2,4})?)?(\.(md|txt|rst|rmd|qmd))?", re.IGNORECASE)

Role = Literal["forecast", "metadata", "target", "other"]


@dataclass(frozen=True)
class ForecastName:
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
        return self.stem.rpartition("/")[0]

    @property
    def path(self) -> str:
        return f"{self.stem}.{self.suffix}"


def file_name(path: str) -> str:
    return path.rpartition("/")[2]


def record_path(round_id: str) -> str:
    return f"auxiliary-data/rounds/{round_id}.json"


def metadata_paths(model: str) -> list[str]:
    return [f"{METADATA_FOLDER}/{model}.{suffix}" for suffix in METADATA_SUFFIXES]


@dataclass(frozen=True)
class Paths:
    """`patterns` are forecast paths without a suffix, such as `model-output/{model}/{round}-{model}`."""

    patterns: tuple[str, ...]
    has_metadata: bool

    @cached_property
    def forecast_folders(self) -> list[str]:
        fixed = {pattern.partition("{")[0].rpartition("/")[0] for pattern in self.patterns}
        return sorted(fixed if len(fixed) == 1 else {folder.partition("/")[0] for folder in fixed})

    @property
    def folders(self) -> list[str]:
        return [*[METADATA_FOLDER] * self.has_metadata, *self.forecast_folders, TARGET_FOLDER]

    @cached_property
    def _names(self) -> dict[str, re.Pattern[str]]:
        def expression(pattern: str) -> str:
            escaped = re.escape(file_name(pattern))
            return escaped.replace(r"\{round\}", _ROUND).replace(r"\{model\}", r"(?P<model>[^.]+)") + _SUFFIX

        return {pattern: re.compile(expression(pattern), re.DOTALL) for pattern in self.patterns}

    def parse(self, path: str) -> ForecastName | None:
        """What a forecast's file name says, wherever the file is."""
        for pattern, name in self._names.items():
            if match := name.fullmatch(file_name(path)):
                return ForecastName(match["round"], match["model"], match["suffix"] or "", pattern)
        return None

    def role(self, path: str) -> Role:
        """What a file must be, by the folder that it is in."""
        if _README.fullmatch(file_name(path)):
            return "other"
        if any(f"{path}/".startswith(f"{folder}/") for folder in self.forecast_folders):
            return "forecast"
        folder = path.partition("/")[0]
        if folder == METADATA_FOLDER and self.has_metadata:
            return "metadata"
        return "target" if folder == TARGET_FOLDER else "other"
