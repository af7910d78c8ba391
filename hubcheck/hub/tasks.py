"""tasks.json and admin.json of the hubverse, versions 2 to 6."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StrictInt, model_validator

from hubcheck.hub.cells import Cell, Kind, as_date, kind_of, spell

OutputName = Literal["mean", "median", "quantile", "cdf", "pmf", "sample"]
FileFormat = Literal["csv", "parquet", "arrow"]
HUBVERSE_KINDS: dict[str, Kind] = {
    "character": "text",
    "logical": "text",
    "integer": "integer",
    "double": "double",
    "Date": "date",
}


class Config(BaseModel):
    model_config = ConfigDict(frozen=True, protected_namespaces=(), defer_build=True)


def distinct(cells: Iterable[Cell]) -> tuple[Cell, ...]:
    return tuple(dict.fromkeys(cells))


def _scalar(value: object) -> object:
    if isinstance(value, list | dict):
        raise ValueError("must be text or a number")
    return value


class Values(Config):
    """The values of a task id, or the ids of an output type."""

    model_config = ConfigDict(extra="forbid")

    required: list[Annotated[Any, AfterValidator(_scalar)]] | None
    optional: list[Annotated[Any, AfterValidator(_scalar)]] | None = None

    @property
    def listed(self) -> list[Any]:
        return [*(self.required or ()), *(self.optional or ())]

    @cached_property
    def allowed(self) -> tuple[Cell, ...]:
        """Where nothing is listed, the cell must be NA."""
        return distinct(None if value == "NA" else spell(value) for value in self.listed) or (None,)

    @cached_property
    def allowed_set(self) -> frozenset[Cell]:
        return frozenset(self.allowed)

    @cached_property
    def needed(self) -> tuple[Cell, ...]:
        return self.allowed[: len(set(self.required or ()))] if self.listed else (None,)


class Bounds(Config):
    model_config = ConfigDict(extra="forbid")

    minimum: float | None = None
    maximum: float | None = None

    @model_validator(mode="after")
    def _range_is_not_empty(self) -> Self:
        if self.minimum is not None and self.maximum is not None and self.minimum > self.maximum:
            raise ValueError("minimum is above maximum")
        return self


class ValueRule(Bounds):
    type: Literal["double", "integer", "numeric"]


class SampleRule(Config):
    type: Literal["character", "integer"]
    min_samples_per_task: int
    max_samples_per_task: int
    max_length: int | None = None
    compound_taskid_set: list[str] | None = None
    is_required: bool = False  # Version 3 only.

    @model_validator(mode="after")
    def _range_is_not_empty(self) -> Self:
        if self.min_samples_per_task > self.max_samples_per_task:
            raise ValueError("min_samples_per_task is above max_samples_per_task")
        return self


class OutputType(Config):
    value: ValueRule
    ids: Values | None = Field(None, alias="output_type_id")
    samples: SampleRule | None = Field(None, alias="output_type_id_params")
    is_required: bool | None = None

    @model_validator(mode="after")
    def _says_what_its_ids_are(self) -> Self:
        if (self.ids is None) == (self.samples is None):
            raise ValueError("needs either output_type_id or output_type_id_params")
        return self

    @property
    def required(self) -> bool:
        """Before version 4, a type was required by having required ids."""
        if self.is_required is not None:
            return self.is_required
        return bool(self.samples.is_required if self.samples else self.ids and self.ids.required)


class TargetMetadata(Config):
    target_name: str = ""
    target_units: str = ""
    time_unit: str | None = None
    target_keys: dict[str, str | list[str]] | None = None


class ModelTask(Config):
    task_ids: dict[str, Values] = Field(min_length=1)
    output_type: dict[OutputName, OutputType] = Field(min_length=1)
    target_metadata: list[TargetMetadata] = []

    @model_validator(mode="after")
    def _output_types_make_sense(self) -> Self:
        for name, output in self.output_type.items():
            if (name == "sample") != bool(output.samples):
                raise ValueError(f"output_type.{name}: samples, and only they, have output_type_id_params")
            if output.samples and set(output.samples.compound_taskid_set or ()) - set(self.task_ids):
                raise ValueError("compound_taskid_set names something that is no task id")
            if name == "quantile" and output.ids and not all(map(_is_level, output.ids.listed or [None])):
                raise ValueError("output_type.quantile: levels are numbers from 0 to 1")
        return self

    @property
    def step_days(self) -> int:
        """The length of one horizon."""
        return 1 if any(target.time_unit == "day" for target in self.target_metadata) else 7

    def values(self, task_id: str) -> Values:
        return self.task_ids.get(task_id, _ONLY_NA)


def _is_level(value: object) -> bool:
    return isinstance(value, int | float) and 0 <= value <= 1


_ONLY_NA = Values.model_construct(required=None, optional=None)


class SubmissionsDue(Config):
    start: StrictInt | dt.date
    end: StrictInt | dt.date
    relative_to: str | None = None

    @model_validator(mode="after")
    def _is_one_form(self) -> Self:
        if any(isinstance(day, int) != bool(self.relative_to) for day in (self.start, self.end)):
            raise ValueError("start and end are two dates, or two numbers of days with relative_to")
        if self.start > self.end:  # type: ignore[operator]
            raise ValueError("start is after end")
        return self


class Round(Config):
    """An entry of `rounds`. With `round_id_from_variable` it stands for many rounds."""

    round_id_from_variable: bool
    round_id: str
    model_tasks: list[ModelTask] = Field(min_length=1)
    submissions_due: SubmissionsDue
    file_format: list[FileFormat] | None = None
    derived_task_ids: list[str] | None = None

    @model_validator(mode="after")
    def _names_its_own_task_ids(self) -> Self:
        if self.id_column and not all(self.id_column in task.task_ids for task in self.model_tasks):
            raise ValueError(f"round_id {self.round_id} is not a task id of every model task")
        if unknown := set(self.derived_task_ids or ()) - set(self.task_ids):
            raise ValueError(f"derived_task_ids names {min(unknown)}, which is no task id")
        anchor = self.submissions_due.relative_to
        if anchor and (odd := [cell for cell in self.allowed(anchor) if not as_date(cell)]):
            raise ValueError(
                f"submissions_due.relative_to names {anchor}, which has {odd[0] or 'NA'}, no YYYY-MM-DD date"
            )
        return self

    @property
    def id_column(self) -> str | None:
        return self.round_id if self.round_id_from_variable else None

    @cached_property
    def ids(self) -> list[str]:
        return [cell for cell in self.allowed(self.round_id) if cell] if self.id_column else [self.round_id]

    @cached_property
    def task_ids(self) -> list[str]:
        return list(dict.fromkeys(name for task in self.model_tasks for name in task.task_ids))

    @cached_property
    def target_columns(self) -> list[str]:
        """The task ids that say what is forecast."""
        described = [target for task in self.model_tasks for target in task.target_metadata]
        keys = {"target", *(key for target in described for key in target.target_keys or ())}
        return [name for name in self.task_ids if name in keys]

    def allowed(self, task_id: str) -> tuple[Cell, ...]:
        return distinct(cell for task in self.model_tasks for cell in task.values(task_id).allowed)

    def outputs(self) -> list[tuple[OutputName, OutputType]]:
        return [output for task in self.model_tasks for output in task.output_type.items()]


class Tasks(Config):
    rounds: list[Round] = Field(min_length=1)
    derived_task_ids: list[str] | None = None
    output_type_id_datatype: Literal["auto", "character", "double", "integer", "logical", "Date"] = "auto"

    @model_validator(mode="after")
    def _rounds_agree(self) -> Self:
        ids = [round_id for entry in self.rounds for round_id in entry.ids]
        if len(set(ids)) < len(ids):
            raise ValueError(f"rounds: the round {next(i for i in ids if ids.count(i) > 1)} is defined twice")
        if unknown := set(self.derived_task_ids or ()) - set(self.kinds):
            raise ValueError(f"derived_task_ids names {min(unknown)}, which is no task id")
        chosen, simplest = self.kinds["output_type_id"], self._simplest_id_kind()
        if simplest and chosen not in ("text", simplest) and (chosen, simplest) != ("double", "integer"):
            raise ValueError("output_type_id_datatype cannot hold all of the hub's output type ids")
        return self

    @cached_property
    def task_ids(self) -> list[str]:
        return list(dict.fromkeys(name for entry in self.rounds for name in entry.task_ids))

    @cached_property
    def subjects(self) -> list[str]:
        """The task ids that say what is forecast, and not when."""
        return [name for name in self.task_ids if name != "horizon" and self.kinds[name] != "date"]

    def allowed(self, task_id: str) -> tuple[Cell, ...]:
        return distinct(cell for entry in self.rounds for cell in entry.allowed(task_id))

    def outputs(self) -> list[tuple[OutputName, OutputType]]:
        return [output for entry in self.rounds for output in entry.outputs()]

    @cached_property
    def kinds(self) -> dict[str, Kind]:
        """The type of each column. It is the same in all rounds, since readers open them as one table."""
        tasks = [task for entry in self.rounds for task in entry.model_tasks]
        kinds = {
            name: kind_of(v for task in tasks for v in task.values(name).listed) for name in self.task_ids
        }
        whole = all(output.value.type == "integer" for _, output in self.outputs())
        id_kind = HUBVERSE_KINDS.get(self.output_type_id_datatype) or self._simplest_id_kind() or "text"
        return kinds | {
            "output_type": "text",
            "output_type_id": id_kind,
            "value": "integer" if whole else "double",
        }

    def _simplest_id_kind(self) -> Kind | None:
        examples: list[object] = []
        for _, output in self.outputs():
            if output.samples:
                examples.append(1 if output.samples.type == "integer" else "text")
            examples += [value for value in (output.ids.listed if output.ids else ()) if value != "NA"]
        return kind_of(examples) if examples else None


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"{name} is not a time zone; write one such as Asia/Shanghai") from None
    return name


class Admin(Config):
    name: str
    file_format: list[FileFormat] = Field(min_length=1)
    timezone: Annotated[str, AfterValidator(_known_zone)]
    model_output_dir: str = "model-output"
    # Only to describe the hub's own models, so any form will do.
    contact: Any = None
    repository: Any = None
    repository_url: Any = None

    @property
    def website(self) -> str | None:
        if isinstance(self.repository, dict):
            return f"https://github.com/{self.repository.get('owner')}/{self.repository.get('name')}"
        return self.repository_url if isinstance(self.repository_url, str) else None
