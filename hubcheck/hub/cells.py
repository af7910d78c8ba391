"""What one cell may hold, as a Pydantic type that accepts only what every reader takes the same way."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

from pydantic_core import CoreSchema, SchemaValidator, core_schema

Kind = Literal["text", "integer", "double", "date"]
# A cell in the hub's own spelling. None is NA.
Cell = str | None

NULLS = ("", "NA")
NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_INTEGER = re.compile(r"-?[0-9]{1,18}")


def spell(value: object) -> Cell:
    """A value as it should stand in a CSV file."""
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return None
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return value.date().isoformat()
    return str(value).upper() if isinstance(value, bool) else str(value)


def as_date(cell: Cell) -> dt.date | None:
    try:
        return dt.date.fromisoformat(cell) if cell and ISO_DATE.fullmatch(cell) else None
    except ValueError:
        return None


def kind_of(values: Iterable[object]) -> Kind:
    """The simplest type that holds all of a configuration's values."""
    kinds = {
        ("date" if as_date(value) else "text") if isinstance(value, str) else type(value).__name__
        for value in values
        if value not in (None, "NA")
    }
    if kinds and kinds <= {"int", "float"}:
        return "double" if "float" in kinds else "integer"
    return "date" if kinds == {"date"} else "text"


def typed(cell: str, kind: Kind) -> Any:
    """The value of a well-spelt cell. Any other raises ValueError."""
    if kind == "text":
        return cell
    if kind == "date" and (day := as_date(cell)):
        return day
    if kind == "integer" and _INTEGER.fullmatch(cell):
        return int(cell)
    # Digits beyond a double's are kept by readers that compare text, and lost by the others.
    if kind == "double" and NUMBER.fullmatch(cell) and Decimal(cell) == Decimal(repr(float(cell))):
        return float(cell)
    raise ValueError(f"not a well-spelt {kind}")


@dataclass(frozen=True, eq=False)
class CellType:
    """Use it as `Annotated[Any, CellType(...)]`."""

    kind: Kind
    allowed: tuple[Cell, ...] | None = None
    # In a column that readers take as text, 0.10 is not 0.1.
    stored_as_text: bool = False
    max_length: int | None = None
    optional: bool = False

    def read(self, cell: Cell) -> Cell:
        """The cell in the hub's spelling. Raises ValidationError if it is not accepted as it stands."""
        return spell(self._validator.validate_python(cell))

    def is_well_spelt(self, cell: str) -> bool:
        try:
            self._parse(cell)
        except ValueError:
            return False
        return True

    def __get_pydantic_core_schema__(self, *_: object) -> CoreSchema:
        schema: CoreSchema
        if self.allowed is not None:
            schema = core_schema.literal_schema([cell and typed(cell, self.kind) for cell in self.allowed])
        else:
            schema = {
                "text": core_schema.str_schema(max_length=self.max_length),
                "integer": core_schema.int_schema(),
                "double": core_schema.float_schema(allow_inf_nan=False),
                "date": core_schema.date_schema(),
            }[self.kind]
            schema = core_schema.nullable_schema(schema) if self.optional else schema
        return core_schema.no_info_before_validator_function(self._parse, schema)

    @cached_property
    def _validator(self) -> SchemaValidator:
        return SchemaValidator(self.__get_pydantic_core_schema__())

    def _parse(self, value: object) -> Any:
        cell = spell(value)
        if cell is None or cell in NULLS:
            return None
        parsed = typed(cell, self.kind)
        if self.stored_as_text and cell != spell(parsed):
            raise ValueError(f"write {spell(parsed)}")
        return parsed
