"""tasks.json of the hubverse, versions 2 to 6."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StrictInt, model_validator

from hubcheck.columns import Floats, Mask
from hubcheck.hub.cells import INTEGER, Cell, DataType, as_date, distinct, simplest_type, spell
from hubcheck.texts import Name, Text

OutputName = Literal["mean", "median", "quantile", "cdf", "pmf", "sample"]
# The output types whose values are probabilities. Those of the others are in the target's own unit.
PROBABILITY_TYPES = frozenset({"pmf", "cdf"})
_CUMULATIVE = re.compile(r"(?<![a-z])(?<!non-)(?<!not )cum(ul[a-z]*)?(?![a-z])|累计", re.IGNORECASE)
FileFormat = Literal["csv", "parquet", "arrow"]
# The hubverse names types as R does.
R_TYPES = {
    "character": DataType.TEXT,
    "logical": DataType.TEXT,
    "integer": DataType.INTEGER,
    "double": DataType.DOUBLE,
    "Date": DataType.DATE,
}


class Config(BaseModel):
    model_config = ConfigDict(frozen=True, protected_namespaces=(), defer_build=True)


def _scalar(value: object) -> object:
    if isinstance(value, list | dict):
        raise ValueError(Text("unusable.scalar"))
    if type(value) is int and not INTEGER.fullmatch(str(value)):
        raise ValueError(Text("unusable.huge"))
    return value


def _as_cell(value: object) -> Cell:
    return None if value == "NA" else spell(value)


class Values(Config):
    """The values of a task id, or the ids of an output type."""

    model_config = ConfigDict(extra="forbid")

    required: list[Annotated[Any, AfterValidator(_scalar)]] | None
    optional: list[Annotated[Any, AfterValidator(_scalar)]] | None = None

    @property
    def listed(self) -> list[Any]:
        """The required and the optional values, as JSON has them."""
        return [*(self.required or ()), *(self.optional or ())]

    @cached_property
    def allowed(self) -> tuple[Cell, ...]:
        """The cells that a row may have. Where nothing is listed, that is NA."""
        if not self.listed:
            return (None,)
        return distinct(map(_as_cell, self.listed))

    @property
    def lists_na(self) -> bool:
        """Whether NA stands among other words. R reads it as a word too then, and not as a missing value."""
        if "NA" not in self.listed:
            return False
        return any(isinstance(value, str) and value != "NA" and not as_date(value) for value in self.listed)

    @cached_property
    def allowed_set(self) -> frozenset[Cell]:
        return frozenset(self.allowed)

    @cached_property
    def required_cells(self) -> tuple[Cell, ...]:
        """The cells that a forecast must have. Where nothing is listed, that is NA."""
        if not self.listed:
            return (None,)
        return distinct(map(_as_cell, self.required or ()))


_ONLY_NA = Values.model_construct(required=None, optional=None)


class Bounds(Config):
    """The range of the column `value`. Each test takes one number, or a column of them."""

    model_config = ConfigDict(extra="forbid")

    minimum: float | None = None
    maximum: float | None = None

    @model_validator(mode="after")
    def _range_is_not_empty(self) -> Self:
        if self.lowest > self.highest:
            raise ValueError(Text("unusable.range"))
        return self

    @property
    def lowest(self) -> float:
        return -np.inf if self.minimum is None else self.minimum

    @property
    def highest(self) -> float:
        return np.inf if self.maximum is None else self.maximum

    def is_below(self, values: Floats | float) -> Mask:
        return np.less(values, self.lowest)

    def is_above(self, values: Floats | float) -> Mask:
        return np.greater(values, self.highest)

    def is_outside(self, values: Floats | float) -> Mask:
        return self.is_below(values) | self.is_above(values)


class ValueRule(Bounds):
    type: Literal["double", "integer", "numeric"]

    @property
    def is_integer(self) -> bool:
        return self.type == "integer"

    def has_forbidden_fraction(self, values: Floats | float) -> Mask:
        if not self.is_integer:
            return np.zeros(np.shape(values), bool)
        return np.greater(np.abs(values - np.rint(values)), 0)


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
            raise ValueError(Text("unusable.sample-range"))
        return self


class OutputType(Config):
    """One output type of a modelling task. Samples have `samples`, and every other type has `ids`."""

    value: ValueRule
    ids: Values | None = Field(None, alias="output_type_id")
    samples: SampleRule | None = Field(None, alias="output_type_id_params")
    is_required: bool | None = None

    @model_validator(mode="after")
    def _says_what_its_ids_are(self) -> Self:
        if (self.ids is None) == (self.samples is None):
            raise ValueError(Text("unusable.ids"))
        return self

    @property
    def required(self) -> bool:
        """Whether a forecast must have this type. Before version 4, required ids made it so."""
        if self.is_required is not None:
            return self.is_required
        if self.samples:
            return self.samples.is_required
        return bool(self.required_ids)

    @property
    def required_ids(self) -> tuple[Cell, ...]:
        if self.ids and self.ids.required:
            return self.ids.required_cells
        return ()


class TargetMetadata(Config):
    target_name: str = ""
    target_units: str = ""
    # Any value loads, since only the check of the configuration is strict about these.
    target_id: Any = None
    target_type: Any = None
    is_step_ahead: Any = None
    time_unit: str | None = None
    target_keys: dict[str, str | list[str]] | None = None

    @property
    def is_cumulative(self) -> bool:
        """Whether its id or name says that it is a running total. The hubverse has no key for that."""
        return _CUMULATIVE.search(f"{self.target_id} {self.target_keys} {self.target_name}") is not None

    def describes(self, task: Mapping[str, Cell]) -> bool:
        """Say whether a task is one of this target. In version 2 a key can be a list of one."""
        keys = self.target_keys or {}
        return all(key in (task.get(name), [task.get(name)]) for name, key in keys.items())


class ModelTask(Config):
    task_ids: dict[str, Values] = Field(min_length=1)
    output_type: dict[OutputName, OutputType] = Field(min_length=1)
    target_metadata: list[TargetMetadata] = []

    @model_validator(mode="after")
    def _output_types_make_sense(self) -> Self:
        for name, output in self.output_type.items():
            if (name == "sample") != bool(output.samples):
                raise ValueError(Text("unusable.params"))
            if output.samples and set(output.samples.compound_taskid_set or ()) - set(self.task_ids):
                raise ValueError(Text("unusable.compound"))
            if name == "quantile" and output.ids and not _are_levels(output.ids.listed):
                raise ValueError(Text("unusable.levels"))
        return self

    @property
    def step_days(self) -> int:
        """The length of one horizon. That of months is only about right."""
        if self.step_months:
            return 31 * self.step_months
        is_daily = any(target.time_unit == "day" for target in self.target_metadata)
        return 1 if is_daily else 7

    @property
    def step_months(self) -> int | None:
        """The months in one horizon, where it is counted in months or years."""
        units = {target.time_unit for target in self.target_metadata}
        if "year" in units:
            return 12
        return 1 if "month" in units else None

    @property
    def forecasts_shares(self) -> bool:
        """Whether the target is forecast as shares of a whole, and observed as the counts behind them."""
        return any(target.target_type == "compositional" for target in self.target_metadata)

    def is_cumulative(self, task: Mapping[str, Cell]) -> bool:
        return any(target.is_cumulative and target.describes(task) for target in self.target_metadata)

    def values(self, task_id: str) -> Values:
        """Return the values of a task id. One that this modelling task lacks must be NA."""
        return self.task_ids.get(task_id, _ONLY_NA)


def _are_levels(values: list[Any]) -> bool:
    return bool(values) and all(isinstance(value, int | float) and 0 <= value <= 1 for value in values)


_MOST_DAYS_DUE = 500_000  # More would leave the calendar.


class SubmissionsDue(Config):
    start: StrictInt | dt.date
    end: StrictInt | dt.date
    relative_to: str | None = None

    @model_validator(mode="after")
    def _is_one_form(self) -> Self:
        wanted_type = int if self.relative_to else dt.date
        if not isinstance(self.start, wanted_type) or not isinstance(self.end, wanted_type):
            raise ValueError(Text("unusable.due"))
        if (
            isinstance(self.start, int)
            and isinstance(self.end, int)
            and max(-self.start, self.end) > _MOST_DAYS_DUE
        ):
            raise ValueError(Text("unusable.due"))
        if self.start > self.end:  # type: ignore[operator]
            raise ValueError(Text("unusable.due-order"))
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
            raise ValueError(Text("unusable.round-column", name=Name(self.round_id)))
        _refuse_unknown_derived_ids(self.derived_task_ids, self.task_ids)
        anchor = self.submissions_due.relative_to
        if not anchor:
            return self
        for cell in self.allowed(anchor):
            if not as_date(cell):
                raise ValueError(Text("unusable.anchor", name=Name(anchor), found=cell))
        return self

    @property
    def id_column(self) -> str | None:
        """The task id whose values are the rounds, if the entry stands for many."""
        return self.round_id if self.round_id_from_variable else None

    @cached_property
    def ids(self) -> list[str]:
        """The rounds that this entry stands for."""
        if not self.id_column:
            return [self.round_id]
        return [cell for cell in self.allowed(self.id_column) if cell]

    @cached_property
    def task_ids(self) -> list[str]:
        names = [name for task in self.model_tasks for name in task.task_ids]
        return list(dict.fromkeys(names))

    def allowed(self, task_id: str) -> tuple[Cell, ...]:
        """Return the cells of a task id that any of the modelling tasks allows."""
        return distinct(cell for task in self.model_tasks for cell in task.values(task_id).allowed)

    def outputs(self) -> list[tuple[OutputName, OutputType]]:
        """Return the output types of all modelling tasks, each with its name."""
        return [output for task in self.model_tasks for output in task.output_type.items()]


def _refuse_unknown_derived_ids(derived: list[str] | None, task_ids: list[str]) -> None:
    unknown = set(derived or ()) - set(task_ids)
    if unknown:
        raise ValueError(Text("unusable.derived", name=Name(min(unknown))))


class Tasks(Config):
    rounds: list[Round] = Field(min_length=1)
    derived_task_ids: list[str] | None = None
    output_type_id_datatype: Literal["auto", "character", "double", "integer", "logical", "Date"] = "auto"

    @model_validator(mode="after")
    def _rounds_agree(self) -> Self:
        times_defined = Counter(round_id for entry in self.rounds for round_id in entry.ids)
        for round_id, times in times_defined.items():
            if times > 1:
                raise ValueError(Text("unusable.round-twice", round=round_id))
        _refuse_unknown_derived_ids(self.derived_task_ids, list(self.data_types))
        if not self._id_type_holds_all_ids():
            raise ValueError(Text("unusable.id-type"))
        return self

    def _id_type_holds_all_ids(self) -> bool:
        chosen = self.data_types["output_type_id"]
        simplest = self._simplest_id_type()
        if simplest is None or chosen in (DataType.TEXT, simplest):
            return True
        return chosen is DataType.DOUBLE and simplest is DataType.INTEGER

    @cached_property
    def model_tasks(self) -> list[ModelTask]:
        """The modelling tasks of all rounds."""
        return [task for entry in self.rounds for task in entry.model_tasks]

    @cached_property
    def task_ids(self) -> list[str]:
        names = [name for entry in self.rounds for name in entry.task_ids]
        return list(dict.fromkeys(names))

    def derived_in(self, entry: Round) -> list[str]:
        """Return an entry's task ids that follow from others, as an end date does."""
        names = entry.derived_task_ids or self.derived_task_ids or ()
        return [name for name in entry.task_ids if name in names]

    def allowed(self, task_id: str) -> tuple[Cell, ...]:
        """Return the cells of a task id that any round allows."""
        return distinct(cell for entry in self.rounds for cell in entry.allowed(task_id))

    def outputs(self) -> list[tuple[OutputName, OutputType]]:
        """Return the output types of all rounds, each with its name."""
        return [output for entry in self.rounds for output in entry.outputs()]

    @cached_property
    def data_types(self) -> dict[str, DataType]:
        """The type of each column. It is the same in all rounds, since readers open them as one table."""
        types = {}
        for name in self.task_ids:
            listed = [value for task in self.model_tasks for value in task.values(name).listed]
            types[name] = simplest_type(listed)
        types["output_type"] = DataType.TEXT
        stated_id_type = R_TYPES.get(self.output_type_id_datatype)
        types["output_type_id"] = stated_id_type or self._simplest_id_type() or DataType.TEXT
        all_are_integers = all(output.value.is_integer for _, output in self.outputs())
        types["value"] = DataType.INTEGER if all_are_integers else DataType.DOUBLE
        return types

    @property
    def has_integer_values(self) -> bool:
        """Whether readers take the column `value` as integers."""
        return self.data_types["value"] is DataType.INTEGER

    def _simplest_id_type(self) -> DataType | None:
        """Return the simplest type that holds all output type ids, or None if they are all NA."""
        examples: list[object] = []
        for _, output in self.outputs():
            if output.samples:
                examples.append(1 if output.samples.type == "integer" else "text")
            if output.ids:
                examples += [value for value in output.ids.listed if value != "NA"]
        return simplest_type(examples) if examples else None
