"""A forecast in coded columns, and the views of it that rules and scores share.

A task is one combination of task ids. A prediction is the rows of one task and one output type, such
as the 23 quantiles for one week. A block is the rows of one output type in one modelling task.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hubcheck.columns import Codes, Column, Floats, Groups, Mask, group, has_repeats, row_numbers, to_arrow
from hubcheck.files.table import Table
from hubcheck.findings import Place
from hubcheck.hub.cells import LARGEST_INTEGER, Cell, Cells, DataType, as_date
from hubcheck.hub.paths import ForecastName, Paths
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import ModelTask, OutputName, OutputType
from hubcheck.reading.numbers import Numbers
from hubcheck.reading.refused import as_written, has_refused, is_refused, refused_rows
from hubcheck.reading.stored_types import in_hub_types
from hubcheck.texts import Few, Name, Text

Array = TypeVar("Array", bound=NDArray[Any])
Row = int | np.integer[Any]


@dataclass(frozen=True)
class Block:
    """The rows of one output type in one modelling task."""

    model_task: ModelTask
    output_name: OutputName
    output: OutputType
    # Which of the forecast's predictions it holds.
    predictions: Mask
    # Its row numbers. `slice(None)` stands for all rows, and spares a copy of each column.
    rows: Codes | slice

    @property
    def has_all_rows(self) -> bool:
        return isinstance(self.rows, slice)

    def of(self, per_row: Array) -> Array:
        """Return this block's part of an array that has an item for each row of the forecast."""
        return per_row[self.rows]  # type: ignore[return-value]

    def forecast_rows(self, within_block: Codes | Mask) -> Codes:
        """Return the forecast's row numbers for some of this block's rows."""
        positions = row_numbers(within_block)
        if isinstance(self.rows, slice):
            return positions
        return self.rows[positions]


@dataclass(frozen=True)
class Forecast:
    """One model's rows for one round. `columns` go by their hubverse names, and lack `value`."""

    rules: RowRules
    round_id: str | None
    table: Table
    columns: dict[str, Column]
    numbers: Numbers
    # What its file name says, if it has a file and that names a round of the hub.
    name: ForecastName | None = None

    # Rows

    @property
    def size(self) -> int:
        return self.table.rows

    @property
    def values(self) -> Floats:
        return self.numbers.values

    @property
    def ids(self) -> Column:
        return self.columns["output_type_id"]

    def has_output_type(self, name: OutputName) -> bool:
        return name in self.columns["output_type"].values

    def cells(self, row: Row, names: Iterable[str] | None = None) -> Cells:
        """Return some cells of a row: by default those that tell its task."""
        if names is None:
            names = self.rules.free_task_ids
        return {name: self.columns[name][row] for name in names}

    @cached_property
    def folder_cells(self) -> dict[str, str]:
        """What the file's place says about its subject, in a hub with several forecast folders."""
        patterns = tuple(self.rules.settings.layout.paths)
        return Paths(patterns, has_metadata=False).folder_cells(self.name) if patterns else {}

    @property
    def folder_columns(self) -> dict[str, Column]:
        return {name: Column.constant(cell, self.size) for name, cell in self.folder_cells.items()}

    @cached_property
    def has_repeated_rows(self) -> bool:
        return has_repeats([self.predictions, self.ids], self.size)

    @cached_property
    def accepted_rows(self) -> Mask:
        """The rows whose id, output type and free task ids are each accepted on their own."""
        accepted = ~refused_rows(self.ids)
        if self.accepted_predictions.all():
            return accepted
        return accepted & self.accepted_predictions[self.predictions.codes]

    @cached_property
    def rows_in_blocks(self) -> Mask:
        """The rows that belong to a modelling task."""
        is_in_block = np.zeros(self.size, bool)
        for block in self.blocks:
            is_in_block[block.rows] = True
        return is_in_block

    @property
    def sound_rows(self) -> Mask:
        """The rows whose cells are accepted, on their own and together."""
        return self.accepted_rows & self.rows_in_blocks

    @cached_property
    def has_only_sound_rows(self) -> bool:
        """Whether every row was read and is sound. Only then is a row that is not seen surely missing."""
        return bool(self.sound_rows.all()) and not self.table.unread_rows

    @cached_property
    def is_fully_read(self) -> bool:
        """Whether every cell is accepted, and every value is a number."""
        if any(map(has_refused, self.columns.values())):
            return False
        return bool(np.isfinite(self.values).all())

    @cached_property
    def fractional_rows(self) -> Codes:
        """The rows whose value should be a whole number, and is not."""
        rows: list[Codes] = [np.empty(0, int)]
        for block in self.blocks:
            if block.output.value.is_integer:
                has_fraction = block.output.value.has_forbidden_fraction(block.of(self.values))
                rows.append(block.forecast_rows(has_fraction))
        return np.concatenate(rows)

    @property
    def fits_hub_types(self) -> bool:
        if self.rules.tasks.has_integer_values and (np.abs(self.values) > LARGEST_INTEGER).any():
            return False
        return self.is_fully_read and len(self.fractional_rows) == 0

    # Predictions

    @cached_property
    def predictions(self) -> Groups:
        """The prediction that each row is part of."""
        names = [*self.rules.free_task_ids, "output_type"]
        return group([self.columns[name] for name in names], self.size)

    @cached_property
    def per_prediction(self) -> dict[str, Column]:
        """The task ids and the output type, with one item for each prediction."""
        names = [*self.rules.round.task_ids, "output_type"]
        return {name: self.columns[name].take(self.predictions.first) for name in names}

    def predictions_of_type(self, *names: OutputName) -> Mask:
        return self.per_prediction["output_type"].among(names)

    @cached_property
    def accepted_predictions(self) -> Mask:
        """The predictions whose task ids and output type are all accepted."""
        accepted = np.ones(self.predictions.size, bool)
        for name in (*self.rules.free_task_ids, "output_type"):
            accepted &= ~self.per_prediction[name].where(is_refused)
        return accepted

    @cached_property
    def steps_ahead(self) -> Floats:
        """How far each prediction looks past its round: in horizons, or else in days. NaN if neither."""
        roles = self.rules.roles
        if roles.horizon and self.rules.tasks.data_types[roles.horizon] is DataType.INTEGER:
            horizons = self.per_prediction[roles.horizon]
            return np.array([float(cell or "nan") for cell in horizons.values])[horizons.codes]
        round_date = as_date(self.round_id)
        if roles.end_date and round_date:
            days = day_numbers(self.per_prediction[roles.end_date])
            return np.where(days > 0, days - round_date.toordinal(), np.nan)
        return np.full(self.predictions.size, np.nan)

    @cached_property
    def centres(self) -> Floats:
        """The middle of each prediction: its median, or the mean of its samples.

        It is NaN for probabilities, and for shares of a whole, which cannot be set beside observed counts.
        """
        predictions = self.predictions
        middle = np.full(predictions.size, np.nan)
        is_averaged = self.predictions_of_type("mean", "median", "sample")
        if is_averaged.any():
            means = np.bincount(predictions.codes, self.values) / predictions.counts
            middle[is_averaged] = means[is_averaged]
        if self.has_output_type("quantile"):
            rows = np.flatnonzero(self.ids.among({"0.5"}))
            median_rows = rows[self.predictions_of_type("quantile")[predictions.codes[rows]]]
            middle[predictions.codes[median_rows]] = self.values[median_rows]
        for block in self.blocks:
            if block.model_task.forecasts_shares:
                middle[block.predictions] = np.nan
        return middle

    def task_of(self, prediction: Row) -> Cells:
        """Return all task ids of a prediction, the derived ones too."""
        return self.cells(self.predictions.first[prediction], self.rules.round.task_ids)

    # Blocks

    @cached_property
    def blocks(self) -> list[Block]:
        """A prediction with a refused cell joins a block only if its other cells leave no choice."""
        candidates = []
        choices = np.zeros(self.predictions.size, np.int16)
        for model_task in self.rules.round.model_tasks:
            for output_name in filter(self.has_output_type, model_task.output_type):
                could_belong = self._could_belong(model_task, output_name)
                candidates.append((model_task, output_name, could_belong))
                choices += could_belong
        is_decided = self.accepted_predictions | (choices == 1)

        blocks = []
        for model_task, output_name, could_belong in candidates:
            block = self._block(model_task, output_name, could_belong & is_decided)
            if block:
                blocks.append(block)
        return blocks

    def _could_belong(self, model_task: ModelTask, output_name: OutputName) -> Mask:
        """Return the predictions of an output type whose accepted cells the modelling task allows."""
        allowed = self.rules.allowed_together(model_task, model_task.output_type[output_name])
        could_belong = self.predictions_of_type(output_name)
        for name in self.rules.free_task_ids:
            column = self.per_prediction[name]
            if not allowed[name].issuperset(column.values):
                could_belong &= column.among(allowed[name]) | column.where(is_refused)
        return could_belong

    def _block(self, model_task: ModelTask, output_name: OutputName, predictions: Mask) -> Block | None:
        """Make the block of some predictions, without their rows whose id belongs to another task."""
        if not predictions.any():
            return None
        output = model_task.output_type[output_name]
        rows = np.ones(self.size, bool) if predictions.all() else predictions[self.predictions.codes]
        allowed_ids = self.rules.allowed_together(model_task, output).get("output_type_id")
        if allowed_ids and not allowed_ids.issuperset(self.ids.values):
            rows &= self.ids.where(lambda cell: cell in allowed_ids or is_refused(cell))
        if not rows.any():
            return None
        if rows.all():
            return Block(model_task, output_name, output, predictions, slice(None))
        return Block(model_task, output_name, output, predictions, np.flatnonzero(rows))

    # For findings

    def place(self, rows: Codes | Mask) -> Place:
        """Return the lines of some rows."""
        return self.table.place(rows)

    def describe(self, cells: Mapping[str, Cell]) -> Few:
        """Name a task in as few words as tell it from the others, such as `horizon 4`."""
        telling = {name: cell for name, cell in cells.items() if self._tells_tasks_apart(name, cell)}
        words = []
        for name, cell in (telling or cells).items():
            words.append(Text("cell", name=Name(self.rules.columns[name]), value=as_written(cell)))
        return Few(words, 8)

    def describe_row(self, row: Row) -> Few:
        return self.describe(self.cells(row))

    def _tells_tasks_apart(self, name: str, cell: Cell) -> bool:
        if name == self.rules.roles.round or cell is None:
            return False
        is_the_only_target = name in self.rules.roles.targets and self.columns[name].values == [cell]
        has_alternatives = len(self.rules.cell_types[name].allowed or ()) > 1
        return has_alternatives and not is_the_only_target

    # As a whole

    @cached_property
    def fingerprint(self) -> tuple[int, int] | None:
        """The same for the same values in any order. None for a forecast that is constant by design."""
        if self.values.min() == self.values.max():
            return None
        without_minus_zero = self.values + 0.0
        return len(self.values), int(without_minus_zero.view(np.uint64).sum())

    def to_arrow(self) -> pa.Table:
        """Return the rows with the hub's column names and types. The forecast must fit those types."""
        arrays = {"value": to_arrow(self.values)}
        for name in self.columns:
            column = self._with_listed_na(name)
            arrays[name] = pa.array(column.values, pa.string()).take(to_arrow(column.codes))
        return in_hub_types(arrays, self.rules)

    def _with_listed_na(self, name: str) -> Column:
        """Return a column with the word NA in the rows whose modelling task lists it as a value."""
        column = self.columns[name]
        if None not in column.values:
            return column
        lists_na = np.zeros(self.size, bool)
        for block in self.blocks:
            values = block.output.ids if name == "output_type_id" else block.model_task.values(name)
            lists_na[block.rows] = values is not None and values.lists_na
        return column.replaced(lists_na & column.among({None}), "NA")


def day_numbers(dates: Column) -> Codes:
    """Return each date as its ordinal, and 0 for a cell that is no date."""
    days = [as_date(as_written(cell)) for cell in dates.values]
    return np.array([day.toordinal() if day else 0 for day in days], np.int32)[dates.codes]
