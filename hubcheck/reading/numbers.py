"""A column of numbers, read without a Python object for each cell.

A faulty column is diagnosed by the shapes of its cells: 13,5 and 21,7 are both 99,9.
"""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hubcheck.columns import Codes, Column, Floats, to_arrow, to_mask, view
from hubcheck.hub.cells import NULLS, NUMBER
from hubcheck.reading.spelling import narrowed

Edits = tuple[tuple[str, str], ...]
_TO_NINES = np.array([ord("9") if ord("0") <= byte <= ord("9") else byte for byte in range(256)], np.uint8)
_WIDE_DIGITS = "０１２３４５６７８９"
_ONE_GROUP = re.compile(r"-?9{1,3}[,.]999")
_GROUPED = re.compile(r"-?9{1,3}(?P<mark>[,.' ])999((?P=mark)999)*((?!(?P=mark))[.,]9+)?")


@dataclass(frozen=True)
class Slip:
    """Rows that share a fault. `edits` mend their text; without them they cannot be read."""

    key: str
    rows: Codes
    edits: Edits | None


@dataclass(frozen=True)
class Numbers:
    source: pa.ChunkedArray
    values: Floats  # NaN where a cell cannot be read.
    slips: list[Slip] = field(default_factory=list)

    def text(self, row: int | np.integer) -> str:
        cell = self.source[int(row)].as_py()
        return "NA" if cell is None else str(cell)


def edited(text: str, edits: Edits) -> str:
    for old, new in edits:
        text = text.replace(old, new)
    return text


def read_numbers(source: pa.ChunkedArray, *, percentages: bool, decimal_comma: bool) -> Numbers:
    """`percentages` says that 13.5% means 13.5. `decimal_comma` says that other columns have one."""
    try:
        return Numbers(source, _to_floats(source))
    except pa.ArrowInvalid:
        pass
    shapes = Column.from_arrow(pa.chunked_array([_shapes(chunk) for chunk in source.chunks]))
    decimal_mark = _decimal_mark([_plain(shape or "") for shape in shapes.values], decimal_comma)
    kinds = shapes.relabelled([_diagnose(shape or "", percentages, decimal_mark) for shape in shapes.values])
    values = np.full(len(source), np.nan)
    slips = []
    for code, (key, edits) in enumerate(kinds.values):
        rows = np.flatnonzero(kinds.codes == code)
        if edits is not None:
            texts = source if len(rows) == len(source) else source.take(to_arrow(rows))
            for old, new in edits:
                texts = pc.replace_substring(texts, old, new)
            values[rows] = _to_floats(texts)
        if key:
            slips.append(Slip(key, rows, edits))
    return Numbers(source, values, slips)


def _to_floats(source: pa.ChunkedArray) -> Floats:
    values = np.empty(len(source))
    start = 0
    for chunk in source.chunks:
        part = values[start : start + len(chunk)]
        part[:] = view(chunk.cast(pa.float64(), safe=False), np.float64)
        if chunk.null_count:
            part[to_mask(chunk.is_null())] = np.nan
        start += len(chunk)
    return values


def _shapes(chunk: pa.Array) -> pa.Array:
    """Each digit becomes 9, but for a leading zero, which tells 0,125 from 1,125."""
    valid, offsets, data = chunk.buffers()
    content = np.frombuffer(data or b"", np.uint8)
    shapes = _TO_NINES[content]
    starts = np.frombuffer(offsets, np.int32, len(chunk), 4 * chunk.offset)
    starts = starts[starts < len(content)]
    starts = np.minimum(starts + (content[starts] == ord("-")), len(content) - 1)
    shapes[starts[content[starts] == ord("0")]] = ord("0")
    buffers = [valid, offsets, pa.py_buffer(shapes)]
    return pa.Array.from_buffers(pa.string(), len(chunk), buffers, offset=chunk.offset).dictionary_encode()


def _plain(shape: str) -> str:
    return re.sub(r"(?<=[^-])0|[1-8]", "9", narrowed(shape).strip())


def _decimal_mark(shapes: list[str], decimal_comma: bool) -> str | None:
    """The mark that the column's plain cells use, if they agree. It decides what 1,234 is."""
    marks = {","} if decimal_comma else set()
    for shape in shapes:
        if _ONE_GROUP.fullmatch(shape):
            continue
        if grouped := _GROUPED.fullmatch(shape):
            marks |= {",": {"."}, ".": {","}}.get(grouped["mark"], set())
        elif re.fullmatch(r"-?[09]+,9+ ?%?", shape):
            marks.add(",")
        elif re.fullmatch(r"-?[09]+\.9+ ?%?", shape):
            marks.add("?")  # Points alone do not show that a comma groups thousands.
    return marks.pop() if marks in ({","}, {"."}) else "." if marks == {".", "?"} else None


def _diagnose(shape: str, percentages: bool, decimal_mark: str | None) -> tuple[str | None, Edits | None]:
    """The key of the shape's fault, if it has one, and the edits that make it a number."""
    if shape.strip() in NULLS:
        return None, None
    edits: dict[str, str] = {char: "" for char in " \t" if char in shape}
    key = None
    if not shape.isascii() or not shape.strip(" \t").isprintable():
        key = "spelling.wide" if narrowed(shape).strip() != shape.strip() else "spelling.spaces"
        odd = {char for char in shape if not char.isascii() or char.isspace()}
        if odd & set(_WIDE_DIGITS):
            odd |= set(_WIDE_DIGITS)  # So that all such cells share their edits.
        if not all(char in _WIDE_DIGITS or not narrowed(char).strip(" \t\r\n.,%+-") for char in odd):
            return "not-a-number", None
        edits = {char: narrowed(char).strip() for char in sorted(odd)} | edits
    plain = _plain(shape)
    if guarded := re.fullmatch(r"""'(.*)|="(.*)\"""", plain):
        plain, key = guarded[1] or guarded[2] or "", "spelling.guard"
        edits |= dict.fromkeys("'=\"", "")
    if plain.endswith("%"):
        if not percentages:
            return "ambiguous.percent", None
        plain, key = plain[:-1].rstrip(), "number-format.percent"
        edits["%"] = ""
    mark_key, mark_edits = _marks(plain, decimal_mark)
    if mark_edits is None:
        return mark_key, None
    return mark_key or key, (*edits.items(), *mark_edits)


def _marks(shape: str, decimal_mark: str | None) -> tuple[str | None, Edits | None]:
    """Decimal commas and the marks that group thousands."""
    one_group = _ONE_GROUP.fullmatch(shape)
    if one_group and decimal_mark == (None if "," in shape else ","):
        return "ambiguous.number", None
    if NUMBER.fullmatch(shape):
        return None, ()
    grouped = _GROUPED.fullmatch(shape)
    if grouped and not (one_group and decimal_mark == ","):
        return "number-format.thousands", ((grouped["mark"], ""), (",", "."))
    if NUMBER.fullmatch(shape.replace(",", ".")):
        return "number-format.comma", ((",", "."),)
    return "not-a-number", None
