"""What a cell that is not accepted as it stands was meant to be, and which slip made it so."""

import difflib
import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, lru_cache

from pydantic import ValidationError

from hubcheck.files.table import normalised
from hubcheck.hub.cells import NULLS, NUMBER, Cell, CellType, spell
from hubcheck.reading.dates import EXCEL_SERIAL, readings

_OTHER_NULLS = {"na", "n/a", "#n/a", "nan", "<na>", "none", "null", "nat"}
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "。": "."})
_SPREADSHEET_GUARD = re.compile(r"""="(.*)"|'(.*?)'?|[“"](.*)[”"]""")
# Above single precision's error, and far below any difference between real levels.
_NOISE = 2e-7


@dataclass(frozen=True)
class Reading:
    """`cell` is in the hub's spelling where the meaning is plain, and as found where it is not."""

    cell: Cell
    accepted: bool
    # The key of the finding for the slip that was read past.
    slip: str | None = None


def narrowed(text: str) -> str:
    """Normalised, and with plain minus signs and points."""
    return normalised(text).translate(_LOOKALIKES)


@lru_cache(maxsize=100_000)
def read_cell(text: Cell, cell_type: CellType, orders: tuple[str, ...]) -> Reading:
    as_found = _as_it_stands(text, cell_type)
    if as_found.accepted or text is None:
        return as_found
    plain = " ".join(narrowed(text).split())
    slip = "spelling.spaces" if "".join(text.split()).isascii() or narrowed(text) == text else "spelling.wide"
    if guarded := _SPREADSHEET_GUARD.fullmatch(plain):
        plain, slip = "".join(filter(None, guarded.groups())), "spelling.guard"
    tidied = _as_it_stands(plain, cell_type)
    if plain != text and tidied.accepted:
        return replace(tidied, slip=slip)
    if plain.lower() in _OTHER_NULLS and _as_it_stands(None, cell_type).accepted:
        return Reading(None, True, "spelling.null")
    if cell_type.kind == "date":
        return _date(plain, cell_type, orders) or as_found
    if cell_type.kind == "text":
        return _word(plain, cell_type) or as_found
    return _number(plain, cell_type) or as_found


def _as_it_stands(text: Cell, cell_type: CellType) -> Reading:
    try:
        return Reading(cell_type.read(text), True)
    except ValidationError:
        return Reading(None if text in NULLS else text, False)


def _date(text: str, cell_type: CellType, orders: tuple[str, ...]) -> Reading | None:
    days = sorted({day.isoformat() for order, day in readings(text).items() if order in orders})
    if not days or days == [text]:
        return None
    if len(days) > 1:
        return Reading(text, False, "ambiguous.date")
    slip = "date-format.serial" if EXCEL_SERIAL.fullmatch(text) else "date-format"
    return replace(_as_it_stands(days[0], cell_type), slip=slip)


def _word(text: str, cell_type: CellType) -> Reading | None:
    by_case, by_number = _loosely(cell_type)
    if cell := by_case.get(text.casefold()):
        return Reading(cell, True, "spelling.case")
    if (digits := re.fullmatch(r"0*([0-9]+)(\.0+)?", text)) and (cell := by_number.get(digits[1])):
        return Reading(cell, True, "spelling.zero" if cell.startswith("0") else "number-format")
    return None


@cache
def _loosely(cell_type: CellType) -> tuple[dict[str, Cell], dict[str, Cell]]:
    """The allowed words without their case, and without leading zeros. None where two would then be one."""
    by_case: dict[str, Cell] = {}
    by_number: dict[str, Cell] = {}
    for cell in filter(None, cell_type.allowed or ()):
        for index, key in ((by_case, cell.casefold()), (by_number, cell.lstrip("0") or "0")):
            index[key] = None if key in index else cell
    return by_case, by_number


def _number(text: str, cell_type: CellType) -> Reading | None:
    digits = text.removesuffix("%").rstrip().replace(",", ".")
    if not NUMBER.fullmatch(digits):
        return None
    number = float(Decimal(digits) / (100 if text.endswith("%") else 1))
    slip = (
        "number-format.percent" if "%" in text else "number-format.comma" if "," in text else "number-format"
    )
    exact = _as_it_stands(spell(number), cell_type)
    near = exact.cell if exact.accepted else nearest(spell(number), cell_type)
    if near is None or not math.isclose(float(near), number, rel_tol=_NOISE):
        is_plain = slip != "number-format" or (cell_type.kind == "integer" and number.is_integer())
        return replace(exact, slip=slip) if is_plain and exact.cell != text else None
    is_noisy = slip == "number-format" and Decimal(digits) != Decimal(near)
    return Reading(near, True, "number-format.noise" if is_noisy else slip)


def nearest(cell: Cell, cell_type: CellType) -> Cell:
    """The allowed value that a wrong one most resembles, if any does."""
    allowed = [other for other in cell_type.allowed or () if other]
    if not cell or not allowed:
        return None
    if cell_type.kind in ("integer", "double") and NUMBER.fullmatch(cell):
        return min(allowed, key=lambda other: abs(float(other) - float(cell)))
    close = difflib.get_close_matches(cell[:100], allowed, 1, 0.8) if cell_type.kind == "text" else []
    return close[0] if close else None
