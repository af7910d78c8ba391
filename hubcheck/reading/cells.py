"""A column's cells in the hub's spelling, with a finding for each kind of fault that was read past."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from hubcheck.columns import Column, Mask, concatenate
from hubcheck.files.limits import Limits
from hubcheck.files.table import Origin, Table
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import ISO_DATE, Cell, CellType, DataType, spell
from hubcheck.reading.dates import ORDERS, possible_orders, readings, years_near
from hubcheck.reading.header import MatchedTable
from hubcheck.reading.refused import Refused
from hubcheck.reading.spelling import Fault, Reading, narrowed, read_cell
from hubcheck.texts import Name

# So many dates are enough to tell the order of day and month.
_MOST_DATES_COMPARED = 5000
_DATE_FAULTS = (Fault.DATE_FORMAT, Fault.DATE_SERIAL, Fault.AMBIGUOUS_DATE)


class CellFault(NamedTuple):
    """One kind of fault in one column, with the first cell that has it and what that was meant to be."""

    fault: Fault
    column: str
    rows: Mask
    text: Cell
    meant: Cell


@dataclass(frozen=True)
class ReadColumn:
    """One column after reading."""

    cells: Column
    # The column's texts with their faults of form mended, for `fix`.
    mended_texts: Column
    faults: list[CellFault]

    @property
    def has_decimal_commas(self) -> bool:
        return any(each.fault is Fault.DECIMAL_COMMA for each in self.faults)


def findings_on(table: Table, columns: Iterable[ReadColumn]) -> list[Finding]:
    """Return a finding for each fault in each column. Dates are written one way in all, so they share one."""
    alike: dict[tuple[Fault, str], list[CellFault]] = {}
    for column in columns:
        for each in column.faults:
            scope = "" if each.fault in _DATE_FAULTS else each.column
            alike.setdefault((each.fault, scope), []).append(each)

    findings = []
    for faults in alike.values():
        fault, name, _, text, meant = faults[0]
        place = table.place(reduce(np.logical_or, [each.rows for each in faults]))
        columns_named = list(dict.fromkeys(Name(each.column) for each in faults))
        if fault is Fault.AMBIGUOUS_DATE:
            days = sorted(readings(narrowed(text or "").strip()).values())
            details: dict[str, Any] = {"one": days[0], "other": days[-1]}
        else:
            details = {"expected": meant, "fixable": True}
        findings.append(error(fault, place, column=name, columns=columns_named, found=text, **details))
    return findings


@dataclass(frozen=True)
class CellReader:
    """Reads the columns of one table, in any order.

    All `date_columns` together show whether 01/02/2026 has its day or its month first.
    """

    matched: MatchedTable
    limits: Limits
    date_columns: Collection[str] = ()
    _texts: dict[str, Column] = field(default_factory=dict)
    _date_orders: dict[CellType, tuple[str, ...]] = field(default_factory=dict)

    def texts(self, name: str) -> Column:
        """Return a column's cells as they are written."""
        if name not in self._texts:
            self._texts[name] = self._load_texts(name)
        return self._texts[name]

    def read(self, name: str, cell_type: CellType) -> ReadColumn:
        """Read a column whose cells are all of one type."""
        texts = self.texts(name)
        readings_by_code = [self._read_cell(text, cell_type) for text in texts.values]
        return self._summarise(name, texts, readings_by_code)

    def read_ids(self, name: str, output_types: Column, id_types: Mapping[str, CellType]) -> ReadColumn:
        """Read `output_type_id`, whose cells mean something else under each output type."""
        texts = self.texts(name)
        if len(output_types.values) == 1:
            return self._read_ids_of_type(name, texts, id_types.get(output_types.values[0]))

        rows_by_type = [
            np.flatnonzero(output_types.codes == code) for code in range(len(output_types.values))
        ]
        parts = []
        faults = []
        for output_type, rows in zip(output_types.values, rows_by_type, strict=True):
            part = self._read_ids_of_type(name, texts.take(rows).compacted(), id_types.get(output_type))
            parts.append(part)
            for fault in part.faults:
                has_fault = np.zeros(len(texts.codes), bool)
                has_fault[rows] = fault.rows
                faults.append(fault._replace(rows=has_fault))

        position_of_row = np.empty(len(texts.codes), np.int32)
        position_of_row[np.concatenate(rows_by_type)] = np.arange(len(texts.codes))
        cells = concatenate([part.cells for part in parts]).take(position_of_row)
        if not faults:
            return ReadColumn(cells, texts, [])
        return ReadColumn(
            cells, concatenate([part.mended_texts for part in parts]).take(position_of_row), faults
        )

    def _read_ids_of_type(self, name: str, texts: Column, id_type: CellType | None) -> ReadColumn:
        # For an output type that the hub lacks, the output type takes the blame.
        if id_type is None or id_type.takes_as_they_are(texts.values):
            return ReadColumn(texts, texts, [])
        return self._summarise(name, texts, [self._read_cell(text, id_type) for text in texts.values])

    def _load_texts(self, name: str) -> Column:
        table = self.matched.table
        column = Column.from_arrow(self.matched.column(name))
        is_csv = table.origin is Origin.CSV
        if not is_csv:
            column = column.relabelled([spell(value) for value in column.values])
        may_list_unused_values = not is_csv or table.has_lost_rows
        if may_list_unused_values and len(column.values) > 1:
            column = column.compacted()
        longest = max(map(len, filter(None, column.values)), default=0)
        if longest > self.limits.cell_length:
            too_long = column.where(lambda cell: len(cell or "") > self.limits.cell_length)
            raise self.limits.exceeded("cell_length", table.place(too_long))
        return column

    def _read_cell(self, text: Cell, cell_type: CellType) -> Reading:
        reading = read_cell(text, cell_type, self._possible_date_orders(cell_type))
        is_text_for_null = text is not None and reading.is_accepted and reading.cell is None
        if is_text_for_null and not cell_type.lists_na and self.matched.table.origin is Origin.TYPED:
            return Reading(None, True, Fault.TEXT_FOR_NULL)
        return reading

    def _possible_date_orders(self, cell_type: CellType) -> tuple[str, ...]:
        if cell_type.data_type is not DataType.DATE or not self._odd_dates:
            return ORDERS
        if cell_type not in self._date_orders:
            years = years_near(cell_type.allowed)
            self._date_orders[cell_type] = possible_orders(self._odd_dates, years)
        return self._date_orders[cell_type]

    @cached_property
    def _odd_dates(self) -> list[str]:
        """The table's dates that are not written YYYY-MM-DD."""
        texts = []
        for name in filter(self.matched.has, self.date_columns):
            texts += self.texts(name).values
        odd = (text for text in texts if text and not ISO_DATE.fullmatch(text))
        return [narrowed(text).strip() for text in islice(odd, _MOST_DATES_COMPARED)]

    def _summarise(self, name: str, texts: Column, readings_by_code: list[Reading]) -> ReadColumn:
        """Turn the readings of a column's distinct texts into its cells and its findings."""
        cells = texts.relabelled([_cell_of(reading) for reading in readings_by_code])
        faults = list(dict.fromkeys(reading.fault for reading in readings_by_code if reading.fault))
        if not faults:
            return ReadColumn(cells, texts, [])
        found = [_cell_fault(fault, name, texts, readings_by_code) for fault in faults]
        mended = list(map(_mended_text, texts.values, readings_by_code))
        return ReadColumn(cells, Column(texts.codes, mended), found)


def _cell_fault(fault: Fault, name: str, texts: Column, readings_by_code: list[Reading]) -> CellFault:
    has_fault = np.array([reading.fault is fault for reading in readings_by_code])
    rows = has_fault[texts.codes]
    first_code = texts.codes[rows.argmax()]
    return CellFault(fault, name, rows, texts.values[first_code], readings_by_code[first_code].cell)


def _cell_of(reading: Reading) -> Cell:
    if reading.is_accepted:
        return reading.cell
    return Refused.of(reading.cell, is_reported=reading.fault is Fault.AMBIGUOUS_DATE)


def _mended_text(text: Cell, reading: Reading) -> Cell:
    if reading.fault in (None, Fault.AMBIGUOUS_DATE):
        return text
    return reading.cell or "NA"
