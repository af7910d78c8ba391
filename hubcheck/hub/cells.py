"""What one cell may hold, as Pydantic types that accept only what every reader takes the same way."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import Any

from pydantic_core import CoreSchema, SchemaValidator, core_schema

from hubcheck.texts import Text

# A cell in the hub's own spelling. None is NA.
Cell = str | None
# Cells by the names of their columns, such as the task ids of one task.
Cells = dict[str, Cell]

NULLS = ("", "NA")
NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?0*[0-9]{1,3})?")
ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
INTEGER = re.compile(r"-?[0-9]{1,18}")
_SHORT_INTEGERS = re.compile(r"(?:(?:0|[1-9][0-9]{0,8}),)*+(?:0|[1-9][0-9]{0,8})")
# Readers hold a hub's integers in 32 bits, and R takes the lowest of those for NA.
LARGEST_INTEGER = 2**31 - 1


class DataType(StrEnum):
    """The type that readers give a column."""

    TEXT = "text"
    INTEGER = "integer"
    DOUBLE = "double"
    DATE = "date"

    @property
    def is_numeric(self) -> bool:
        return self in (DataType.INTEGER, DataType.DOUBLE)

    @property
    def label(self) -> Text:
        return Text(f"kind.{self}")


def spell(value: object) -> Cell:
    """Return a value as it should stand in a CSV file: 2.0 as `2`, True as `TRUE`, NaN as None."""
    if isinstance(value, str):
        return value
    is_nan = value != value
    if value is None or is_nan:
        return None
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return value.date().isoformat()
    return str(value)


def plain_id(cell: Cell) -> Cell:
    """Return an output type id in one spelling, so that `10.0` equals `10`. Words stay as they are."""
    if cell is None:
        return None
    try:
        return spell(float(cell)) or cell
    except ValueError:
        return cell


def as_date(cell: Cell) -> dt.date | None:
    """Return the date of a cell that is written YYYY-MM-DD, and None for any other."""
    if not cell or not ISO_DATE.fullmatch(cell):
        return None
    try:
        return dt.date.fromisoformat(cell)
    except ValueError:
        return None


def as_integer(cell: Cell) -> int | None:
    """Return the number of a cell that is written as a whole number, and None for any other."""
    if cell and INTEGER.fullmatch(cell):
        return int(cell)
    return None


def distinct(cells: Iterable[Cell]) -> tuple[Cell, ...]:
    """Return each cell once, in the order of first appearance."""
    return tuple(dict.fromkeys(cells))


def simplest_type(values: Iterable[object]) -> DataType:
    """Return the simplest type that holds all of a configuration's values."""
    types = {_type_of(value) for value in values if value not in (None, "NA")}
    if types == {DataType.INTEGER, DataType.DOUBLE}:
        return DataType.DOUBLE
    if len(types) == 1:
        return types.pop()
    return DataType.TEXT


def _type_of(value: object) -> DataType:
    if type(value) is int:
        return DataType.INTEGER
    if type(value) is float:
        return DataType.DOUBLE
    if isinstance(value, str) and as_date(value):
        return DataType.DATE
    return DataType.TEXT


def typed(cell: Cell, data_type: DataType) -> Any:
    """Return the Python value of a well-spelt cell. Any other raises ValueError."""
    if cell is None or data_type is DataType.TEXT:
        return cell
    value: dt.date | float | None
    if data_type is DataType.DATE:
        value = as_date(cell)
    elif data_type is DataType.INTEGER:
        value = as_integer(cell)
    else:
        value = _as_exact_double(cell)
    if value is None:
        raise ValueError(f"not a well-spelt {data_type}")
    return value


def _as_exact_double(cell: str) -> float | None:
    # Digits beyond a double's are kept by readers that compare text, and lost by the others.
    if NUMBER.fullmatch(cell) and Decimal(cell) == Decimal(repr(float(cell))):
        return float(cell)
    return None


def read_value(value: object) -> float:
    """Return the number in a cell of the column `value`. A cell that holds none raises ValueError.

    Every reader skips spaces and tabs around a number, so they are allowed.
    """
    text = (spell(value) or "").strip(" \t")
    if not NUMBER.fullmatch(text):
        raise ValueError("not a plainly written number")
    return float(text)


def read_integer_value(value: object) -> float:
    """Return the number in a cell of `value`, in a hub whose readers take that column as integers."""
    number = read_value(value)
    if not INTEGER.fullmatch((spell(value) or "").strip(" \t")) or abs(number) > LARGEST_INTEGER:
        raise ValueError("not a plainly written integer of 32 bits")
    return number


@dataclass(frozen=True, eq=False)
class CellType:
    """What the cells of one column may be. Use it as `Annotated[Any, CellType(...)]`."""

    data_type: DataType
    # None allows any value of the type.
    allowed: tuple[Cell, ...] | None = None
    # In a column that readers take as text, 0.10 is not 0.1.
    stored_as_text: bool = False
    max_length: int | None = None
    optional: bool = False
    # Whether the word NA is one of the values, as for Namibia. A typed file then holds it as text.
    lists_na: bool = False

    def read(self, cell: Cell) -> Cell:
        """Return the cell in the hub's spelling. Raise ValidationError if it is not accepted as it is."""
        return spell(self._validator.validate_python(cell))

    def takes_as_they_are(self, cells: list[str]) -> bool:
        """Say whether `read` would return each of many cells unchanged, without reading each.

        It is for sample ids, of which a file can have millions. False only means that they must be read.
        """
        if self.allowed is not None or None in cells:
            return False
        if self.data_type is DataType.INTEGER:
            joined = ",".join(cells)
            return joined.count(",") == len(cells) - 1 and bool(_SHORT_INTEGERS.fullmatch(joined))
        is_short_enough = self.max_length is None or max(map(len, cells), default=0) <= self.max_length
        return (
            self.data_type is DataType.TEXT and is_short_enough and not any(null in cells for null in NULLS)
        )

    def is_well_spelt(self, cell: str) -> bool:
        """Say whether the cell has the right type and form, be it among the allowed values or not."""
        try:
            self._parse(cell)
        except ValueError:
            return False
        return True

    def __get_pydantic_core_schema__(self, *_: object) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._parse, self._schema_of_values())

    def _schema_of_values(self) -> CoreSchema:
        if self.allowed is not None:
            return core_schema.literal_schema([typed(cell, self.data_type) for cell in self.allowed])
        schemas: dict[DataType, CoreSchema] = {
            DataType.TEXT: core_schema.str_schema(max_length=self.max_length),
            DataType.INTEGER: core_schema.int_schema(ge=-LARGEST_INTEGER, le=LARGEST_INTEGER),
            DataType.DOUBLE: core_schema.float_schema(allow_inf_nan=False),
            DataType.DATE: core_schema.date_schema(),
        }
        if self.optional:
            return core_schema.nullable_schema(schemas[self.data_type])
        return schemas[self.data_type]

    @cached_property
    def _validator(self) -> SchemaValidator:
        return SchemaValidator(self.__get_pydantic_core_schema__())

    def _parse(self, value: object) -> Any:
        cell = spell(value)
        if cell in NULLS:
            return None
        parsed = typed(cell, self.data_type)
        if self.stored_as_text and cell != spell(parsed):
            raise ValueError(f"write {spell(parsed)}")
        return parsed
