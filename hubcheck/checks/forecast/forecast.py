"""A forecast in coded columns, and the views of it that rules share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hubcheck.columns import Codes, Column, Groups, Mask, group, has_repeats, row_numbers, to_arrow
from hubcheck.findings import Place
from hubcheck.hub.cells import Cell
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import ModelTask, OutputName, OutputType
from hubcheck.reading.numbers import Numbers
from hubcheck.reading.sheet import ARROW_TYPES, Sheet, found, is_unknown
from hubcheck.texts import Few, Name, Text

Array = TypeVar("Array", bound=NDArray[Any])
Row = int | np.integer[Any]


@dataclass(frozen=True)
class Block:
    """The rows of one output type in one modelling task."""

    task: ModelTask
    name: OutputName
    output: OutputType
    series: Mask
    index: Codes | None  # None stands for all rows, and spares a copy of each column.

    @property
    def part(self) -> Codes | slice:
        return slice(None) if self.index is None else self.index

    def of(self, per_row: Array) -> Array:
        return per_row[self.part]  # type: ignore[return-value]

    def rows(self, within: Codes | Mask) -> Codes:
        """The forecast's row numbers for some of this block's rows."""
        numbers = row_numbers(within)
        return numbers if self.index is None else self.index[numbers]


@dataclass(frozen=True)
class Forecast:
    """`columns` go by their hubverse names. A series is the rows that differ only in id and value."""

    rules: RowRules
    round_id: str | None
    sheet: Sheet
    columns: dict[str, Column]
    numbers: Numbers

    @property
    def size(self) -> int:
        return self.sheet.table.rows

    @property
    def ids(self) -> Column:
        return self.columns["output_type_id"]

    @cached_property
    def series(self) -> Groups:
        return group([self.columns[name] for name in (*self.rules.free_task_ids, "output_type")], self.size)

    @cached_property
    def per_series(self) -> dict[str, Column]:
        names = (*self.rules.round.task_ids, "output_type")
        return {name: self.columns[name].take(self.series.first) for name in names}

    @cached_property
    def sure_series(self) -> Mask:
        """The series whose task ids and output type are all accepted."""
        sure = np.ones(self.series.size, bool)
        for name in (*self.rules.free_task_ids, "output_type"):
            sure &= ~self.per_series[name].where(is_unknown)
        return sure

    @cached_property
    def has_repeats(self) -> bool:
        return has_repeats([self.series, self.ids], self.size)

    @cached_property
    def blocks(self) -> list[Block]:
        """A row with an unaccepted cell joins a block only if its other cells leave no choice."""
        types = self.per_series["output_type"]
        candidates = [
            (task, name, output, fits & types.among({name}))
            for task in self.rules.round.model_tasks
            if (fits := self._series_fitting(task)).any()
            for name, output in task.output_type.items()
            if name in types.values
        ]
        decided = self.sure_series | (sum(series.astype(np.int16) for *_, series in candidates) == 1)
        blocks = (
            self._block(task, name, output, series & decided) for task, name, output, series in candidates
        )
        return [block for block in blocks if block]

    def _series_fitting(self, task: ModelTask) -> Mask:
        fits = np.ones(self.series.size, bool)
        for name in self.rules.free_task_ids:
            allowed = task.values(name).allowed_set
            if not allowed.issuperset(self.per_series[name].values):
                column = self.per_series[name]
                fits &= column.among(allowed) | column.where(is_unknown)
        return fits

    def _block(self, task: ModelTask, name: OutputName, output: OutputType, series: Mask) -> Block | None:
        if not series.any():
            return None
        rows = None if series.all() else series[self.series.codes]
        if (ids := output.ids) and not ids.allowed_set.issuperset(self.ids.values):
            listed = self.ids.where(lambda cell: cell in ids.allowed_set or is_unknown(cell))
            rows = listed if rows is None else rows & listed
        if rows is not None and not rows.any():
            return None
        return Block(task, name, output, series, None if rows is None or rows.all() else np.flatnonzero(rows))

    @cached_property
    def placed(self) -> Mask:
        """The rows that belong to a block."""
        placed = np.zeros(self.size, bool)
        for block in self.blocks:
            placed[block.part] = True
        return placed

    @cached_property
    def accepted(self) -> Mask:
        """The rows whose every task id and output cell is accepted on its own."""
        accepted = ~self.ids.where(is_unknown)
        return accepted if self.sure_series.all() else accepted & self.sure_series[self.series.codes]

    @cached_property
    def is_whole(self) -> bool:
        """Whether every row was read and has its place, so that a row not seen is a row not there."""
        return bool(self.accepted.all() and self.placed.all()) and not self.sheet.table.unread_rows

    def place(self, rows: Codes | Mask) -> Place:
        return self.sheet.table.place(rows)

    def cells(self, row: Row, names: Iterable[str] | None = None) -> dict[str, Cell]:
        return {
            name: self.columns[name][row] for name in (self.rules.free_task_ids if names is None else names)
        }

    def describe(self, cells: Mapping[str, Cell]) -> Few:
        """A task in as few words as tell it from the others, such as `horizon 4`."""
        telling = {
            name: cell
            for name, cell in cells.items()
            if name != self.rules.round.id_column
            and cell is not None
            and len(self.rules.cell_types[name].allowed or ()) > 1
            and (name not in self.rules.round.target_columns or self.columns[name].values != [cell])
        }
        pairs = (telling or cells).items()
        return Few([Text("cell", name=Name(self.rules.columns[n]), value=found(c)) for n, c in pairs], 8)

    def to_arrow(self) -> pa.Table:
        """With the hub's names and types. Only for a forecast whose cells are all accepted."""
        arrays = {
            name: pa.array(column.values, pa.string()).take(to_arrow(column.codes))
            for name, column in self.columns.items()
        } | {"value": to_arrow(self.numbers.values)}
        kinds = self.rules.tasks.kinds
        return pa.table({own: arrays[n].cast(ARROW_TYPES[kinds[n]]) for n, own in self.rules.columns.items()})
