"""A table's cells in the hub's spelling, with a finding for each slip that was read past."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np
import pyarrow as pa

from hubcheck.columns import Column, Mask, group
from hubcheck.files.limits import Limits
from hubcheck.files.readers import is_text
from hubcheck.files.table import Origin
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import ISO_DATE, Cell, CellType, Kind, spell
from hubcheck.reading.columns import Matched
from hubcheck.reading.dates import ORDERS, possible_orders, readings, years_near
from hubcheck.reading.numbers import Numbers, Slip, edited, read_numbers
from hubcheck.reading.spelling import Reading, narrowed, read_cell
from hubcheck.texts import Name, Text

ARROW_TYPES = {"text": pa.string(), "integer": pa.int32(), "double": pa.float64(), "date": pa.date32()}
_STORED_AS: dict[Kind, Callable[[pa.DataType], bool]] = {
    "text": is_text,
    "integer": pa.types.is_integer,
    "double": pa.types.is_floating,
    "date": pa.types.is_date,
}


class Unknown(str):
    """A cell that the hub does not accept. It equals no accepted cell, even one of the same text."""

    cell: Cell

    @classmethod
    def of(cls, cell: Cell) -> Unknown:
        unknown = cls(f"\0{cell}")
        unknown.cell = cell
        return unknown


def found(cell: Cell) -> Cell:
    """The cell as a user would know it."""
    return cell.cell if isinstance(cell, Unknown) else cell


def is_unknown(cell: Cell) -> bool:
    return isinstance(cell, Unknown)


@dataclass
class Sheet:
    matched: Matched
    kinds: Mapping[str, Kind]
    limits: Limits
    findings: list[Finding] = field(default_factory=list)
    # For `fix`, by position: each cell's text with its slip mended.
    mended: dict[int, Column | Numbers] = field(default_factory=dict)
    # The unaccepted cells that a finding has already named.
    explained: set[tuple[str, Unknown]] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.table = self.matched.table
        self._texts: dict[str, Column] = {}
        self._orders: dict[CellType, tuple[str, ...]] = {}
        self._has_decimal_commas = False
        self.findings += self.table.findings + self.matched.findings
        if self.table.origin == Origin.TYPED:
            self._check_stored_types()

    def has(self, name: str) -> bool:
        return name in self.matched.positions

    def texts(self, name: str) -> Column:
        if name not in self._texts:
            raw = Column.from_arrow(self._arrow(name))
            column = (
                raw if self.table.origin == Origin.CSV else raw.relabelled([spell(v) for v in raw.values])
            )
            if len(column.values) > 1 and (self.table.origin != Origin.CSV or self.matched.findings):
                column = column.compacted()  # A dictionary may hold values that no row has.
            if max(map(len, filter(None, column.values)), default=0) > self.limits.cell_length:
                too_long = column.where(lambda cell: len(cell or "") > self.limits.cell_length)
                raise self.limits.exceeded("cell_length", self.table.place(too_long))
            self._texts[name] = column
        return self._texts[name]

    def cells(self, name: str, cell_type: CellType) -> Column:
        texts = self.texts(name)
        return self._settle(name, texts, [self._read(text, cell_type) for text in texts.values])

    def cells_by_type(self, name: str, types: Column, cell_types: Mapping[str, CellType]) -> Column:
        """For a column whose cells mean something else under each output type."""
        texts = self.texts(name)
        pairs = [(types.values[0], text) for text in texts.values]
        if len(types.values) > 1:
            groups = group([types, texts], self.table.rows)
            pairs = [(types[row], texts[row]) for row in groups.first]
            texts = Column(groups.codes, [text for _, text in pairs])
        read = [
            self._read(text, cell_types[kind]) if kind in cell_types else Reading(text, True)
            for kind, text in pairs
        ]
        return self._settle(name, texts, read)

    def numbers(self, name: str, *, percentages: bool, may_be_missing: bool = False) -> Numbers:
        source = self._arrow(name)
        if not any(_STORED_AS[kind](source.type) for kind in ("integer", "double")):
            try:
                source = source.cast(pa.string())
            except pa.ArrowException:
                source = pa.chunked_array([pa.nulls(len(source), pa.string())])
            self._enforce_length(source)
        numbers = read_numbers(source, percentages=percentages, decimal_comma=self._has_decimal_commas)
        self.mended[self.matched.positions[name]] = numbers
        slips = [*numbers.slips, *_unusable(numbers, may_be_missing)]
        for key in dict.fromkeys(slip.key for slip in slips):
            same = sorted((slip for slip in slips if slip.key == key), key=lambda slip: slip.rows[0])
            text, edits = numbers.text(same[0].rows[0]), same[0].edits
            place = self.table.place(np.concatenate([slip.rows for slip in same]))
            expected, fixable = edited(text, edits or ()), edits is not None
            self.findings.append(
                error(key, place, column=name, fixable=fixable, found=text, expected=expected)
            )
        return numbers

    def _arrow(self, name: str) -> pa.ChunkedArray:
        return self.table.columns[self.matched.positions[name]]

    def _enforce_length(self, source: pa.ChunkedArray) -> None:
        start = 0
        for chunk in source.chunks:
            sizes = np.diff(np.frombuffer(chunk.buffers()[1], np.int32, len(chunk) + 1, 4 * chunk.offset))
            if sizes.max(initial=0) > self.limits.cell_length:
                raise self.limits.exceeded(
                    "cell_length", self.table.place(np.array([start + sizes.argmax()]))
                )
            start += len(chunk)

    @cached_property
    def _odd_dates(self) -> list[str]:
        columns = [self.texts(name) for name, kind in self.kinds.items() if kind == "date" and self.has(name)]
        odd = (text for column in columns for text in column.values if text and not ISO_DATE.fullmatch(text))
        return [narrowed(text).strip() for text in islice(odd, 5000)]

    def _date_orders(self, cell_type: CellType) -> tuple[str, ...]:
        if cell_type.kind != "date" or not self._odd_dates:
            return ORDERS
        if cell_type not in self._orders:
            self._orders[cell_type] = possible_orders(self._odd_dates, years_near(cell_type.allowed))
        return self._orders[cell_type]

    def _read(self, text: Cell, cell_type: CellType) -> Reading:
        reading = read_cell(text, cell_type, self._date_orders(cell_type))
        if (
            self.table.origin == Origin.TYPED
            and text is not None
            and reading.accepted
            and reading.cell is None
        ):
            return Reading(None, True, "column-type.text-na")
        return reading

    def _settle(self, name: str, texts: Column, read: list[Reading]) -> Column:
        slips: dict[str, list[int]] = defaultdict(list)
        cells = [reading.cell if reading.accepted else Unknown.of(reading.cell) for reading in read]
        for code, reading in enumerate(read):
            if reading.slip:
                slips[reading.slip].append(code)
                if reading.slip.startswith("ambiguous"):
                    self.explained.add((name, Unknown.of(reading.cell)))
        for key, codes in slips.items():
            is_slip = np.zeros(len(read), bool)
            is_slip[codes] = True
            self.findings.append(self._slip(key, name, is_slip[texts.codes], texts, read))
        if slips:
            self._has_decimal_commas |= "number-format.comma" in slips
            pairs = zip(texts.values, read, strict=True)
            mended = [(r.cell or "NA") if r.slip and "ambiguous" not in r.slip else text for text, r in pairs]
            self.mended[self.matched.positions[name]] = Column(texts.codes, mended)
        return texts.relabelled(cells)

    def _slip(self, key: str, name: str, rows: Mask, texts: Column, read: list[Reading]) -> Finding:
        code = texts.codes[rows.argmax()]
        text, place = texts.values[code], self.table.place(rows)
        if key == "ambiguous.date":
            days = sorted(readings(narrowed(text).strip()).values())
            return error(key, place, column=name, found=text, one=days[0], other=days[-1])
        return error(key, place, column=name, fixable=True, found=text, expected=read[code].cell)

    def _check_stored_types(self) -> None:
        for name, kind in self.kinds.items():
            stored = self._arrow(name).type if self.has(name) else ARROW_TYPES[kind]
            stored = stored.value_type if pa.types.is_dictionary(stored) else stored
            if not _STORED_AS[kind](stored):
                types = {
                    "found": Name(stored),
                    "expected": Name(ARROW_TYPES[kind]),
                    "kind": Text(f"kind.{kind}"),
                }
                self.findings.append(error("column-type", None, column=name, fixable=True, **types))


def _unusable(numbers: Numbers, may_be_missing: bool) -> list[Slip]:
    """Cells that are missing or infinite, and have no other fault."""
    usable = np.isfinite(numbers.values)
    if usable.all():
        return []
    for slip in numbers.slips:
        usable[slip.rows] = True
    missing = np.isnan(numbers.values)
    causes = {"not-a-number.infinite": ~usable & ~missing, "not-a-number.missing": ~usable & missing}
    if may_be_missing:
        del causes["not-a-number.missing"]
    return [Slip(key, np.flatnonzero(rows), None) for key, rows in causes.items() if rows.any()]
