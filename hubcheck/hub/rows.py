"""ForecastRow: the one statement of what a row may hold."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, ClassVar, Protocol, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    FiniteFloat,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)

from hubcheck.hub.cells import NULLS, Cell, CellType, Kind, kind_of, spell, typed
from hubcheck.hub.settings import DateRule, Settings
from hubcheck.hub.tasks import ModelTask, OutputName, OutputType, Round, Tasks, distinct

OUTPUT_COLUMNS = ("output_type", "output_type_id", "value")


@dataclass(frozen=True, eq=False)
class RowRules:
    """All that the configuration says about the rows of one entry of `rounds`."""

    round: Round
    tasks: Tasks
    settings: Settings
    stock_dates: tuple[DateRule, ...] = ()

    @cached_property
    def columns(self) -> dict[str, str]:
        """Each column's name in the hub's files, by its hubverse name."""
        renamed = {str(name): own for name, own in self.settings.layout.columns.items()}
        return {name: renamed.get(name, name) for name in (*self.round.task_ids, *OUTPUT_COLUMNS)}

    @cached_property
    def derived(self) -> list[str]:
        names = self.round.derived_task_ids or self.tasks.derived_task_ids or ()
        return [name for name in self.round.task_ids if name in names]

    @cached_property
    def free_task_ids(self) -> list[str]:
        return [name for name in self.round.task_ids if name not in self.derived]

    @cached_property
    def dates(self) -> list[DateRule]:
        rules = dict.fromkeys(filter(None, (self.settings.dates, *self.stock_dates)))
        return [r for r in rules if {r.start, r.end, r.horizon or r.end} <= set(self.round.task_ids)]

    @cached_property
    def implied_dates(self) -> list[DateRule]:
        """For writing rows: a hub that states no date rule but has the usual columns means the usual rule."""
        usual = DateRule(start=self.round.id_column or "", step_days=self.round.model_tasks[0].step_days)
        has_columns = {usual.start, usual.end, usual.horizon} <= set(self.round.task_ids)
        return self.dates or [usual] * has_columns

    @cached_property
    def subjects(self) -> list[str]:
        return [name for name in self.round.task_ids if name in self.tasks.subjects]

    def bounds(self, output: OutputType, cells: Mapping[str, Cell]) -> tuple[float, float]:
        """The least and the greatest value that a row with these cells may have."""
        rules = [output.value, *(b for b in self.settings.bounds if b.where.items() <= cells.items())]
        return (
            max((rule.minimum for rule in rules if rule.minimum is not None), default=-math.inf),
            min((rule.maximum for rule in rules if rule.maximum is not None), default=math.inf),
        )

    @cached_property
    def is_percentage(self) -> bool:
        return all(output.value.maximum == 100 for _, output in self.round.outputs())

    @cached_property
    def id_types(self) -> dict[str, CellType]:
        """What `output_type_id` may hold, by output type."""
        as_text = self.tasks.kinds["output_type_id"] == "text"
        types = {}
        for name in dict.fromkeys(name for name, _ in self.round.outputs()):
            outputs = [output for other, output in self.round.outputs() if other == name]
            if samples := [output.samples for output in outputs if output.samples]:
                lengths = [rule.max_length or 0 for rule in samples]
                kind: Kind = "text" if as_text else "integer"
                types[str(name)] = CellType(kind, None, as_text, max(lengths) if all(lengths) else None)
            else:
                ids = [output.ids for output in outputs if output.ids]
                kind = kind_of(value for values in ids for value in values.listed)
                allowed = distinct(cell for values in ids for cell in values.allowed)
                types[name] = CellType("double" if kind == "integer" else kind, allowed, as_text)
        return types

    @cached_property
    def model(self) -> type[ForecastRow]:
        cells = {
            name: CellType(self.tasks.kinds[name], self.round.allowed(name)) for name in self.round.task_ids
        }
        cells["output_type"] = CellType("text", tuple(self.id_types))
        fields: dict[str, Any] = {
            name: (Annotated[Any, cell], Field(alias=self.columns[name])) for name, cell in cells.items()
        }
        fields["output_type_id"] = (Any, Field(alias=self.columns["output_type_id"]))
        fields["value"] = (FiniteFloat, Field(alias=self.columns["value"]))
        model = create_model("ForecastRow", __base__=_HubRow, **fields)
        model.rules = self
        return model

    @cached_property
    def cell_types(self) -> dict[str, CellType]:
        """The model's fields, which the checks run on each column's distinct values."""
        fields = self.model.model_fields.items()
        return {name: cell for name, field in fields for cell in field.metadata if isinstance(cell, CellType)}


class _HasRows(Protocol):
    def row_rules(self, round_id: str | None = None) -> RowRules: ...


class ForecastRow(BaseModel):
    """A row of a forecast. This class knows what holds in every hub; `for_hub` adds one hub's rules."""

    model_config = ConfigDict(extra="allow", frozen=True, protected_namespaces=(), defer_build=True)

    output_type: OutputName
    output_type_id: float | str | None
    value: FiniteFloat

    @classmethod
    def for_hub(cls, hub: _HasRows, round_id: str | None = None) -> type[ForecastRow]:
        """The model for a hub's rows. `round_id` matters where rounds have different tasks."""
        return hub.row_rules(round_id).model

    @model_validator(mode="after")
    def _id_suits_its_type(self) -> Self:
        cell = spell(self.output_type_id)
        if self.output_type in ("mean", "median") and cell not in (None, *NULLS):
            raise ValueError(f"a {self.output_type} has the id NA")
        if self.output_type == "quantile" and not 0 <= float(cell or "nan") <= 1:
            raise ValueError("a quantile's level is from 0 to 1")
        return self


class _HubRow(ForecastRow):
    model_config = ConfigDict(extra="forbid")
    rules: ClassVar[RowRules]

    @field_validator("output_type_id", mode="before")
    @classmethod
    def _read_id(cls, value: object, info: ValidationInfo) -> object:
        if not (cell_type := cls.rules.id_types.get(info.data.get("output_type", ""))):
            return value
        cell = cell_type.read(spell(value))
        return cell and typed(cell, cell_type.kind)

    @model_validator(mode="after")
    def _is_a_row_of_some_task(self) -> Self:
        cells = {name: spell(value) for name, value in self}
        tasks = [task for task in self.rules.round.model_tasks if self._belongs_to(task, cells)]
        if not tasks:
            raise ValueError("no modelling task has this combination of values")
        for output in (task.output_type[self.output_type] for task in tasks):
            if output.value.type == "integer" and not self.value.is_integer():
                raise ValueError("value must be a whole number")
            least, greatest = self.rules.bounds(output, cells)
            if not least <= self.value <= greatest:
                raise ValueError(f"value must be from {least:g} to {greatest:g}")
        for rule in self.rules.dates:
            start, end = getattr(self, rule.start), getattr(self, rule.end)
            horizon = getattr(self, rule.horizon) if rule.horizon else 0
            if None not in (start, end, horizon) and end != rule.expected(start, horizon):
                raise ValueError(f"{rule.end} must be {rule.expected(start, horizon)}")
        return self

    def _belongs_to(self, task: ModelTask, cells: dict[str, Cell]) -> bool:
        output = task.output_type.get(self.output_type)
        return (
            output is not None
            and (output.ids is None or cells["output_type_id"] in output.ids.allowed_set)
            and all(cells[name] in task.values(name).allowed_set for name in self.rules.free_task_ids)
        )
