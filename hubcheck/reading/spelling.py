"""What a cell that is not accepted as it stands was meant to be, and which fault of form made it so."""

import difflib
import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache

from pydantic import ValidationError

from hubcheck.files.table import normalised
from hubcheck.hub.cells import NULLS, NUMBER, Cell, CellType, DataType, spell
from hubcheck.reading.dates import EXCEL_SERIAL, readings

_OTHER_NULLS = {"na", "n/a", "#n/a", "nan", "<na>", "none", "null", "nat"}
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "。": "."})
# ="01" and '01 keep a spreadsheet from taking a cell for a number.
_QUOTED = re.compile(r"""="(.*)"|'(.*?)'?|[“"](.*)[”"]""")
_WHOLE_NUMBER = re.compile(r"0*(?P<digits>[0-9]+)(\.0+)?")
# Above single precision's error, and far below any difference between real levels.
_NOISE = 2e-7


class Fault(StrEnum):
    """What can be wrong with the way that a cell is written. Each value is the key of its texts."""

    SPACES = "spelling.spaces"
    WIDE_CHARACTERS = "spelling.wide"
    QUOTES = "spelling.guard"
    OTHER_NULL = "spelling.null"
    CASE = "spelling.case"
    LOST_ZERO = "spelling.zero"
    TEXT_FOR_NULL = "column-type.text-na"
    DATE_FORMAT = "date-format"
    DATE_SERIAL = "date-format.serial"
    NUMBER_FORMAT = "number-format"
    DECIMAL_COMMA = "number-format.comma"
    PERCENT_SIGN = "number-format.percent"
    THOUSANDS = "number-format.thousands"
    NOT_AN_INTEGER = "number-format.integer"
    NOISE = "number-format.noise"
    # The meaning of these is not plain, so they cannot be read past.
    AMBIGUOUS_DATE = "ambiguous.date"
    AMBIGUOUS_NUMBER = "ambiguous.number"
    AMBIGUOUS_PERCENT = "ambiguous.percent"
    NOT_A_NUMBER = "not-a-number"
    MISSING = "not-a-number.missing"
    INFINITE = "not-a-number.infinite"


@dataclass(frozen=True)
class Reading:
    """`cell` is in the hub's spelling where the meaning is plain, and as written where it is not."""

    cell: Cell
    is_accepted: bool
    fault: Fault | None = None


def narrowed(text: str) -> str:
    """Return the text without full-width or invisible characters, and with plain minus signs and points."""
    return normalised(text).translate(_LOOKALIKES)


@lru_cache(maxsize=100_000)
def read_cell(text: Cell, cell_type: CellType, date_orders: tuple[str, ...]) -> Reading:
    """Read one cell, past a fault of form. For example `cn` gives `CN`, accepted, with the fault CASE.

    `date_orders` are the orders of day, month and year that the file's dates may have.
    """
    as_written = _as_it_stands(text, cell_type)
    if as_written.is_accepted or text is None:
        return as_written

    tidy_text, fault = _tidied(text)
    tidied = _as_it_stands(tidy_text, cell_type)
    if tidied.is_accepted:
        return replace(tidied, fault=fault)
    if tidy_text.lower() in _OTHER_NULLS and _as_it_stands(None, cell_type).is_accepted:
        return Reading(None, True, Fault.OTHER_NULL)

    if cell_type.data_type is DataType.DATE:
        meant = _read_date(tidy_text, cell_type, date_orders)
    elif cell_type.data_type is DataType.TEXT:
        meant = _read_word(tidy_text, cell_type)
    else:
        meant = _read_number(tidy_text, cell_type)
    return meant or as_written


def _as_it_stands(text: Cell, cell_type: CellType) -> Reading:
    try:
        return Reading(cell_type.read(text), True)
    except ValidationError:
        return Reading(None if text in NULLS else text, False)


def _tidied(text: str) -> tuple[str, Fault]:
    """Return the text without stray spaces, wide characters and quotes, and which of them is to blame."""
    tidy_text = " ".join(narrowed(text).split())
    quoted = _QUOTED.fullmatch(tidy_text)
    if quoted:
        return "".join(filter(None, quoted.groups())), Fault.QUOTES
    without_spaces = "".join(text.split())
    if without_spaces.isascii() or narrowed(text) == text:
        return tidy_text, Fault.SPACES
    return tidy_text, Fault.WIDE_CHARACTERS


def _read_date(text: str, cell_type: CellType, orders: tuple[str, ...]) -> Reading | None:
    days = {day.isoformat() for order, day in readings(text).items() if order in orders}
    if not days or days == {text}:
        return None
    if len(days) > 1:
        return Reading(text, False, Fault.AMBIGUOUS_DATE)
    fault = Fault.DATE_SERIAL if EXCEL_SERIAL.fullmatch(text) else Fault.DATE_FORMAT
    return replace(_as_it_stands(days.pop(), cell_type), fault=fault)


def _read_word(text: str, cell_type: CellType) -> Reading | None:
    without_case, without_zeros = _loose_spellings(cell_type)
    word = without_case.get(text.casefold())
    if word:
        return Reading(word, True, Fault.CASE)
    number = _WHOLE_NUMBER.fullmatch(text)
    code = without_zeros.get(number["digits"]) if number else None
    if not code:
        return None
    return Reading(code, True, Fault.LOST_ZERO if code.startswith("0") else Fault.NUMBER_FORMAT)


@lru_cache(maxsize=256)
def _loose_spellings(cell_type: CellType) -> tuple[dict[str, Cell], dict[str, Cell]]:
    """Return the allowed words by their lower case, and by their spelling without leading zeros."""
    words = [word for word in cell_type.allowed or () if word]
    without_case = _unambiguous([(word.casefold(), word) for word in words])
    without_zeros = _unambiguous([(word.lstrip("0") or "0", word) for word in words])
    return without_case, without_zeros


def _unambiguous(pairs: list[tuple[str, str]]) -> dict[str, Cell]:
    """Return the words by their loose spellings. A spelling that two words share gives None."""
    words: dict[str, Cell] = {}
    for spelling, word in pairs:
        words[spelling] = None if spelling in words else word
    return words


def _read_number(text: str, cell_type: CellType) -> Reading | None:
    """Read a number with a percent sign, a decimal comma, needless digits or floating-point noise."""
    digits = text.removesuffix("%").rstrip().replace(",", ".")
    if not NUMBER.fullmatch(digits):
        return None
    if text.endswith("%"):
        number, fault = float(Decimal(digits) / 100), Fault.PERCENT_SIGN
    elif "," in text:
        number, fault = float(digits), Fault.DECIMAL_COMMA
    else:
        number, fault = float(digits), Fault.NUMBER_FORMAT

    exact = _as_it_stands(spell(number), cell_type)
    closest = exact.cell if exact.is_accepted else nearest(spell(number), cell_type)
    # Two whole numbers are two codes, however close they are.
    tolerance = 0 if number.is_integer() else _NOISE
    if closest is not None and math.isclose(float(closest), number, rel_tol=tolerance):
        if fault is Fault.NUMBER_FORMAT and Decimal(digits) != Decimal(closest):
            fault = Fault.NOISE
        return Reading(closest, True, fault)

    # The number is not allowed. Its form may be at fault as well, as in the horizon 9.0.
    is_whole = cell_type.data_type is DataType.INTEGER and number.is_integer()
    has_fault_of_form = fault is not Fault.NUMBER_FORMAT or is_whole
    if has_fault_of_form and exact.cell != text:
        return replace(exact, fault=fault)
    return None


def nearest(cell: Cell, cell_type: CellType) -> Cell:
    """Return the allowed value that a wrong one most resembles, if any does."""
    allowed = [other for other in cell_type.allowed or () if other]
    if not cell or not allowed:
        return None
    if cell_type.data_type.is_numeric and NUMBER.fullmatch(cell):
        return min(allowed, key=lambda other: abs(float(other) - float(cell)))
    if cell_type.data_type is DataType.TEXT:
        similar = difflib.get_close_matches(cell[:100], allowed, n=1, cutoff=0.8)
        return similar[0] if similar else None
    return None
