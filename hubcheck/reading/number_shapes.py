"""What is wrong with a number, told from its shape.

A shape is a cell with each digit replaced by 9: both 13,5 and 21,7 have the shape 99,9. A leading zero
stays, since it tells 0,125 from 1,125. A column of millions of cells has only a few shapes.
"""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from hubcheck.columns import Column
from hubcheck.hub.cells import NULLS, NUMBER
from hubcheck.reading.spelling import Fault, narrowed

# Pairs of a text and its replacement, to be made in this order.
Edits = tuple[tuple[str, str], ...]

_DIGITS_TO_NINES = np.frombuffer(bytes.maketrans(b"012345678", b"999999999"), np.uint8)
_WIDE_DIGITS = set("０１２３４５６７８９")
_QUOTED = re.compile(r"""'(.*)|="(.*)\"""")
# As in 1,234 or 1.234, whose mark may stand for decimals or for thousands.
_ONE_GROUP = re.compile(r"[-+]?9{1,3}[,.]999")
# As in 1,234,567.8 or 1.234,5.
_GROUPED = re.compile(r"[-+]?9{1,3}(?P<mark>[,.' ])999((?P=mark)999)*((?!(?P=mark))[.,]9+)?")
_WITH_DECIMALS = re.compile(r"[-+]?[09]+(?P<mark>[,.])9+ ?%?")


class Diagnosis(NamedTuple):
    """`edits` turn a cell into a plain number. They are None where it holds none, or not plainly."""

    fault: Fault | None
    edits: Edits | None


def shapes_of(cells: pa.ChunkedArray) -> Column:
    chunks = [_shapes_of_chunk(chunk) for chunk in cells.chunks]
    return Column.from_arrow(pa.chunked_array(chunks))


def _shapes_of_chunk(chunk: pa.Array) -> pa.Array:
    validity, offsets, data = chunk.buffers()
    characters = np.frombuffer(data or b"", np.uint8)
    shapes = _DIGITS_TO_NINES[characters]

    starts = np.frombuffer(offsets, np.int32, len(chunk), 4 * chunk.offset)
    starts = starts[starts < len(characters)]
    has_minus = characters[starts] == ord("-")
    first_digits = np.minimum(starts + has_minus, len(characters) - 1)
    leading_zeros = first_digits[characters[first_digits] == ord("0")]
    shapes[leading_zeros] = ord("0")

    buffers = [validity, offsets, pa.py_buffer(shapes)]
    return pa.Array.from_buffers(pa.string(), len(chunk), buffers, offset=chunk.offset).dictionary_encode()


def _plain(shape: str) -> str:
    """Return the shape without spaces around it, and with wide digits as nines too."""
    return re.sub(r"(?<=[^-+])0|[1-8]", "9", narrowed(shape).strip())


def decimal_mark_of(shapes: list[str], *, has_decimal_commas: bool) -> str | None:
    """Return the decimal mark that a column plainly uses, or None. It decides what 1,234 is.

    `has_decimal_commas` says that another column of the file has them.
    """
    shows_comma = has_decimal_commas
    shows_point = False
    groups_by_comma = False
    for shape in map(_plain, shapes):
        if _ONE_GROUP.fullmatch(shape):
            continue
        grouped = _GROUPED.fullmatch(shape)
        decimals = _WITH_DECIMALS.fullmatch(shape)
        if grouped:
            groups_by_comma |= grouped["mark"] == ","
            shows_comma |= grouped["mark"] == "."
        elif decimals:
            shows_comma |= decimals["mark"] == ","
            shows_point |= decimals["mark"] == "."
    if shows_comma:
        return None if shows_point or groups_by_comma else ","
    # Points alone do not show that a comma groups thousands.
    return "." if groups_by_comma else None


def diagnose(shape: str, *, percentages: bool, decimal_mark: str | None) -> Diagnosis:
    """Name the fault of the cells with this shape, and the edits that make them numbers.

    It peels off one layer after another: odd characters, quotes, a percent sign, and the marks between
    the digits. The innermost fault is the one named. `percentages` says that 13.5% means 13.5.
    """
    if shape.strip() in NULLS:
        return Diagnosis(None, None)

    fault, character_edits = _diagnose_characters(shape)
    if character_edits is None:
        return Diagnosis(fault, None)
    edits = list(character_edits)
    rest = _plain(shape)

    quoted = _QUOTED.fullmatch(rest)
    if quoted:
        fault = Fault.QUOTES
        edits += [(mark, "") for mark in "'=\""]
        rest = quoted[1] or quoted[2] or ""

    if rest.endswith("%"):
        if not percentages:
            return Diagnosis(Fault.AMBIGUOUS_PERCENT, None)
        fault = Fault.PERCENT_SIGN
        edits.append(("%", ""))
        rest = rest.removesuffix("%").rstrip()

    mark_fault, mark_edits = _diagnose_marks(rest, decimal_mark)
    if mark_edits is None:
        return Diagnosis(mark_fault, None)
    return Diagnosis(mark_fault or fault, (*edits, *mark_edits))


def _diagnose_characters(shape: str) -> Diagnosis:
    """Look for full-width and invisible characters. Plain spaces and tabs are no fault."""
    blanks = tuple((blank, "") for blank in " \t" if blank in shape)
    if shape.isascii() and shape.strip(" \t").isprintable():
        return Diagnosis(None, blanks)

    odd = {char for char in shape if not char.isascii() or char.isspace()}
    if not all(char in _WIDE_DIGITS or _is_space_or_sign(char) for char in odd):
        return Diagnosis(Fault.NOT_A_NUMBER, None)
    if odd & _WIDE_DIGITS:
        odd |= _WIDE_DIGITS  # So that all such cells share their edits.
    edits = tuple((char, narrowed(char).strip()) for char in sorted(odd))
    if narrowed(shape).strip() == shape.strip():
        return Diagnosis(Fault.SPACES, edits + blanks)
    return Diagnosis(Fault.WIDE_CHARACTERS, edits + blanks)


def _is_space_or_sign(char: str) -> bool:
    return narrowed(char).strip(" \t\r\n.,%+-") == ""


def _diagnose_marks(shape: str, decimal_mark: str | None) -> Diagnosis:
    """Look for decimal commas, and for the marks that group thousands."""
    is_one_group = bool(_ONE_GROUP.fullmatch(shape))
    if is_one_group:
        comma_is_unclear = "," in shape and decimal_mark is None
        point_is_unclear = "." in shape and decimal_mark == ","
        if comma_is_unclear or point_is_unclear:
            return Diagnosis(Fault.AMBIGUOUS_NUMBER, None)
    if NUMBER.fullmatch(shape):
        return Diagnosis(None, ())
    grouped = _GROUPED.fullmatch(shape)
    has_three_decimals = is_one_group and decimal_mark == ","
    if grouped and not has_three_decimals:
        return Diagnosis(Fault.THOUSANDS, ((grouped["mark"], ""), (",", ".")))
    if NUMBER.fullmatch(shape.replace(",", ".")):
        return Diagnosis(Fault.DECIMAL_COMMA, ((",", "."),))
    return Diagnosis(Fault.NOT_A_NUMBER, None)
