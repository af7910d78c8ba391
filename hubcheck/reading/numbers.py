"""A column of numbers, read without a Python object for each cell."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hubcheck.columns import Codes, Floats, to_arrow, to_mask, view
from hubcheck.files.limits import Limits
from hubcheck.files.readers import is_text
from hubcheck.files.table import Table
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import INTEGER, LARGEST_INTEGER
from hubcheck.reading.header import MatchedTable
from hubcheck.reading.number_shapes import Edits, decimal_mark_of, diagnose, shapes_of
from hubcheck.reading.spelling import Fault


@dataclass(frozen=True)
class FaultyRows:
    """Rows that share a fault. `edits` mend their text; without them they cannot be read."""

    fault: Fault
    rows: Codes
    edits: Edits | None = None


@dataclass(frozen=True)
class Numbers:
    """A column as the file has it, and its values. A value is NaN where the cell cannot be read."""

    source: pa.ChunkedArray
    values: Floats
    faults: list[FaultyRows] = field(default_factory=list)
    as_integers: bool = False

    @classmethod
    def absent(cls, rows: int) -> "Numbers":
        return cls(pa.chunked_array([pa.nulls(rows)]), np.full(rows, np.nan))

    def text(self, row: int | np.integer) -> str:
        """Return a cell as its author wrote it."""
        cell = self.source[int(row)].as_py()
        return "NA" if cell is None else str(cell)

    def mended_text(self, row: int, text: str, edits: Edits | None) -> str:
        """Return a row's text without its fault of form."""
        if self.as_integers and float(self.values[row]).is_integer():
            return str(int(self.values[row]))
        for old, new in edits or ():
            text = text.replace(old, new)
        return text

    def mended_texts(self) -> list[str]:
        """Return every cell without its fault of form. The digits stay; only the marks change."""
        texts: list[str] = self.source.cast(pa.string()).to_pylist()
        for faulty in self.faults:
            for row in faulty.rows.tolist():
                texts[row] = self.mended_text(row, texts[row], faulty.edits)
        return texts


def read_numbers(
    matched: MatchedTable,
    name: str,
    limits: Limits,
    *,
    percentages: bool,
    has_decimal_commas: bool = False,
    may_be_missing: bool = False,
    as_integers: bool = False,
) -> tuple[Numbers, list[Finding]]:
    """Read a column of numbers, with one finding for each kind of fault.

    `percentages` says that 13.5% means 13.5. `has_decimal_commas` says that another column has them.
    `as_integers` says that other readers take the column as integers, and so refuse 12.0.
    """
    source = matched.column(name)
    if not pa.types.is_integer(source.type) and not pa.types.is_floating(source.type):
        source = _as_text(source)
        _enforce_cell_length(matched.table, source, limits)
    try:
        numbers = Numbers(source, _to_floats(source))
    except pa.ArrowInvalid:
        numbers = _read_faulty_column(source, percentages, has_decimal_commas)
    if as_integers and is_text(source.type):
        numbers = _with_needless_decimals(numbers)
    faults = numbers.faults + _missing_or_infinite(numbers, may_be_missing)
    return numbers, _findings(matched.table, name, numbers, faults)


def _as_text(source: pa.ChunkedArray) -> pa.ChunkedArray:
    try:
        return source.cast(pa.string())
    except pa.ArrowException:
        return pa.chunked_array([pa.nulls(len(source), pa.string())])


def _enforce_cell_length(table: Table, source: pa.ChunkedArray, limits: Limits) -> None:
    first_row = 0
    for chunk in source.chunks:
        offsets = np.frombuffer(chunk.buffers()[1], np.int32, len(chunk) + 1, 4 * chunk.offset)
        lengths = np.diff(offsets)
        if lengths.max(initial=0) > limits.cell_length:
            longest_row = first_row + lengths.argmax()
            raise limits.exceeded("cell_length", table.place(np.array([longest_row])))
        first_row += len(chunk)


def _to_floats(source: pa.ChunkedArray) -> Floats:
    """Convert a column. Raise ArrowInvalid if any cell is not a plainly written number."""
    values = np.empty(len(source))
    first_row = 0
    for chunk in source.chunks:
        part = values[first_row : first_row + len(chunk)]
        part[:] = view(chunk.cast(pa.float64(), safe=False), np.float64)
        if chunk.null_count:
            part[to_mask(chunk.is_null())] = np.nan
        first_row += len(chunk)
    return values


def _read_faulty_column(source: pa.ChunkedArray, percentages: bool, has_decimal_commas: bool) -> Numbers:
    """Diagnose each shape of cell once, then mend and convert all cells with that diagnosis together."""
    shapes = shapes_of(source)
    distinct_shapes = [shape or "" for shape in shapes.values]
    mark = decimal_mark_of(distinct_shapes, has_decimal_commas=has_decimal_commas)
    by_shape = [diagnose(shape, percentages=percentages, decimal_mark=mark) for shape in distinct_shapes]
    diagnoses = shapes.relabelled(by_shape)

    values = np.full(len(source), np.nan)
    faults = []
    for code, (fault, edits) in enumerate(diagnoses.values):
        rows = np.flatnonzero(diagnoses.codes == code)
        if fault:
            faults.append(FaultyRows(fault, rows, edits))
        if edits is None:
            continue
        texts = source if len(rows) == len(source) else source.take(to_arrow(rows))
        for old, new in edits:
            texts = pc.replace_substring(texts, old, new)
        values[rows] = _to_floats(texts)
    return Numbers(source, values, faults)


def _with_needless_decimals(numbers: Numbers) -> Numbers:
    """Add the fault of whole numbers that are not written as integers, such as 12.0 and 1e3."""
    is_plain = to_mask(
        pc.match_substring_regex(numbers.source, rf"^[ \t]*{INTEGER.pattern}[ \t]*$").fill_null(True)
    )
    if is_plain.all():
        return numbers
    is_whole = (np.rint(numbers.values) == numbers.values) & (np.abs(numbers.values) <= LARGEST_INTEGER)
    rows = np.flatnonzero(is_whole & ~is_plain)
    for faulty in numbers.faults:
        rows = np.setdiff1d(rows, faulty.rows, assume_unique=True)
    needless = [FaultyRows(Fault.NOT_AN_INTEGER, rows, ())] if len(rows) else []
    return Numbers(numbers.source, numbers.values, numbers.faults + needless, as_integers=True)


def _missing_or_infinite(numbers: Numbers, may_be_missing: bool) -> list[FaultyRows]:
    """Return the cells that are missing or infinite, and have no other fault."""
    is_unusable = ~np.isfinite(numbers.values)
    if not is_unusable.any():
        return []
    for faulty in numbers.faults:
        is_unusable[faulty.rows] = False
    is_nan = np.isnan(numbers.values)
    faults = [FaultyRows(Fault.INFINITE, np.flatnonzero(is_unusable & ~is_nan))]
    if not may_be_missing:
        faults.append(FaultyRows(Fault.MISSING, np.flatnonzero(is_unusable & is_nan)))
    return [faulty for faulty in faults if len(faulty.rows)]


def _findings(table: Table, name: str, numbers: Numbers, faults: list[FaultyRows]) -> list[Finding]:
    by_fault: dict[Fault, list[FaultyRows]] = {}
    for faulty in faults:
        by_fault.setdefault(faulty.fault, []).append(faulty)
    findings = []
    for fault, alike in by_fault.items():
        first = min(alike, key=lambda faulty: faulty.rows[0])
        text = numbers.text(first.rows[0])
        place = table.place(np.concatenate([faulty.rows for faulty in alike]))
        fixable = first.edits is not None
        findings.append(
            error(
                fault,
                place,
                column=name,
                fixable=fixable,
                found=text,
                expected=numbers.mended_text(int(first.rows[0]), text, first.edits),
            )
        )
    return findings
