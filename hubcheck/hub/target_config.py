"""target-data.json of the hubverse, version 6."""

from typing import Literal

from pydantic import Field

from hubcheck.hub.tasks import Config


class DataSet(Config):
    observable_unit: list[str] | None = None
    versioned: bool | None = None
    non_task_id_schema: dict[str, Literal["character", "double", "integer", "logical", "Date"]] = {}
    has_output_type_ids: bool = False


class TargetConfig(Config):
    observable_unit: list[str] = Field(min_length=1)
    date_col: str
    versioned: bool = False
    time_series: DataSet = Field(DataSet.model_construct(), alias="time-series")
    oracle_output: DataSet = Field(DataSet.model_construct(), alias="oracle-output")
