"""ForecastRow: a hub's rules for a row, as a Pydantic model."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    FiniteFloat,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)

from hubcheck.hub.cells import NULLS, Cells, read_integer_value, read_value, spell, typed
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import OutputName, OutputType

if TYPE_CHECKING:
    from hubcheck.hub.hub import Hub

Value = Annotated[FiniteFloat, BeforeValidator(read_value)]
IntegerValue = Annotated[FiniteFloat, BeforeValidator(read_integer_value)]


class ForecastRow(BaseModel):
    """A row of a forecast. This class knows what holds in every hub; `for_hub` adds one hub's rules."""

    model_config = ConfigDict(extra="allow", frozen=True, protected_namespaces=(), defer_build=True)

    output_type: OutputName
    output_type_id: float | str | None
    value: Value

    @classmethod
    def for_hub(cls, hub: Hub, round_id: str | None = None) -> type[ForecastRow]:
        """Return the model for a hub's rows. `round_id` matters where rounds have different tasks."""
        return _model_for(hub.row_rules(round_id))

    @model_validator(mode="after")
    def _id_suits_its_type(self) -> Self:
        cell = spell(self.output_type_id)
        if self.output_type in ("mean", "median") and cell not in (None, *NULLS):
            raise ValueError(f"a {self.output_type} has the id NA")
        if self.output_type == "quantile" and not 0 <= float(cell or "nan") <= 1:
            raise ValueError("a quantile's level is from 0 to 1")
        return self


class _HubRow(ForecastRow):
    """Asks `rules` the same questions of one row that the checks ask of whole columns."""

    model_config = ConfigDict(extra="forbid")
    rules: ClassVar[RowRules]

    @field_validator("output_type_id", mode="before")
    @classmethod
    def _read_id(cls, value: object, info: ValidationInfo) -> object:
        id_type = cls.rules.id_types.get(info.data.get("output_type", ""))
        if id_type is None:
            return value  # The output type is at fault, and has its own error.
        cell = id_type.read(spell(value))
        return typed(cell, id_type.data_type)

    @model_validator(mode="after")
    def _suits_a_modelling_task(self) -> Self:
        cells = {name: spell(value) for name, value in self}
        outputs = self._matching_outputs(cells)
        if not outputs:
            raise ValueError("no modelling task has this combination of values")
        for output in outputs:
            if output.value.has_forbidden_fraction(self.value):
                raise ValueError("value must be a whole number")
            bounds = self.rules.bounds(output, cells)
            if bounds.is_outside(self.value):
                raise ValueError(f"value must be from {bounds.lowest:g} to {bounds.highest:g}")
        for rule in self.rules.date_rules:
            expected = rule.end_of_row(cells)
            if expected and cells[rule.end] not in (None, expected.isoformat()):
                raise ValueError(f"{rule.end} must be {expected}")
        return self

    def _matching_outputs(self, cells: Cells) -> list[OutputType]:
        """Return this row's output type in each modelling task that allows all of its cells."""
        outputs = []
        for task in self.rules.round.model_tasks:
            output = task.output_type.get(self.output_type)
            if output is None:
                continue
            allowed = self.rules.allowed_together(task, output)
            if all(cells[name] in allowed[name] for name in allowed):
                outputs.append(output)
        return outputs


@lru_cache(maxsize=32)
def _model_for(rules: RowRules) -> type[ForecastRow]:
    annotations: dict[str, Any] = {}
    for name, cell_type in rules.cell_types.items():
        annotations[name] = Annotated[Any, cell_type]
    annotations["output_type_id"] = Any  # Its type depends on the output type.
    annotations["value"] = IntegerValue if rules.tasks.has_integer_values else Value
    fields: dict[str, Any] = {
        name: (annotation, Field(alias=rules.columns[name])) for name, annotation in annotations.items()
    }
    model = create_model("ForecastRow", __base__=_HubRow, **fields)
    model.rules = rules
    return model
