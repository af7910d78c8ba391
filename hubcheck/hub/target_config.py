"""Target data: its two data sets, and target-data.json of the hubverse, version 6."""

import re
from enum import StrEnum
from typing import Literal

from pydantic import Field

from hubcheck.hub.paths import TARGET_FOLDER
from hubcheck.hub.tasks import Config

TARGET_CONFIG_FILE = "target-data.json"
TARGET_FORMATS = ("csv", "parquet")
_TARGET_PATH = re.compile(rf"{TARGET_FOLDER}/(time-series|oracle-output)(\.[^/]*|/.*|)", re.DOTALL)


class DataSet(StrEnum):
    """Each value is the name of the data set's file, or of its folder if it is partitioned."""

    TIME_SERIES = "time-series"
    ORACLE_OUTPUT = "oracle-output"

    @classmethod
    def at(cls, path: str) -> "DataSet | None":
        """Return the data set that a path belongs to, if any."""
        match = _TARGET_PATH.fullmatch(path)
        return cls(match[1]) if match else None

    @property
    def value_column(self) -> str:
        return "observation" if self is DataSet.TIME_SERIES else "oracle_value"

    @property
    def csv_path(self) -> str:
        return f"{TARGET_FOLDER}/{self}.csv"


class DataSetConfig(Config):
    observable_unit: list[str] | None = None
    versioned: bool | None = None
    non_task_id_schema: dict[str, Literal["character", "double", "integer", "logical", "Date"]] = {}
    has_output_type_ids: bool = False


class TargetConfig(Config):
    observable_unit: list[str] = Field(min_length=1)
    date_col: str
    versioned: bool = False
    time_series: DataSetConfig = Field(DataSetConfig.model_construct(), alias="time-series")
    oracle_output: DataSetConfig = Field(DataSetConfig.model_construct(), alias="oracle-output")

    def of(self, data_set: DataSet) -> DataSetConfig:
        return self.time_series if data_set is DataSet.TIME_SERIES else self.oracle_output

    def unit_of(self, data_set: DataSet) -> list[str]:
        """Return the columns that say what a figure of this data set is about."""
        return self.of(data_set).observable_unit or self.observable_unit

    def is_versioned(self, data_set: DataSet) -> bool:
        own_setting = self.of(data_set).versioned
        return self.versioned if own_setting is None else own_setting
