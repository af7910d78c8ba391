"""What goes wrong as a table of levels is filled in by hand.

Each of these would be a fault in several columns, and mending those one by one could send wrong numbers.
"""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hubcheck.columns import Column, Floats, Mask
from hubcheck.files.table import Table
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import NUMBER, spell
from hubcheck.reading.spelling import narrowed
from hubcheck.texts import Few, Text

# A figure with its interval, such as 6.7 (6.5 to 6.9).
_WITH_AN_INTERVAL = re.compile(r"[0-9.]+%? ?[(\[] ?[0-9.]+%?[^0-9.]{1,5}[0-9.]+%? ?[)\]]")
# Three or more decimals, as when a line of a program's output is pasted.
_SEVERAL_NUMBERS = re.compile(r"(\[1\] +)?[0-9]+\.[0-9]+([ ,;\t]+[0-9]+(\.[0-9]+)?){2,}")
# True or false for each cell, by row and column.
Grid = NDArray[np.bool_]


@dataclass(frozen=True)
class Sheet:
    """A table with a column for each level."""

    table: Table
    # The positions of the levels' columns from the lowest level up, and of those that name a task.
    levels: list[int]
    tasks: Collection[int]
    could_hold: Callable[[str, str], bool]

    @cached_property
    def _columns(self) -> list[Column]:
        return [Column.from_arrow(column) for column in self.table.columns]

    def _cells_that(self, test: Callable[[str], object]) -> Grid:
        def passes(cell: object) -> bool:
            return bool(test(narrowed(spell(cell) or "").strip()))

        return np.column_stack([column.where(passes) for column in self._columns])

    @cached_property
    def _is_filled(self) -> Grid:
        return self._cells_that(len)

    @cached_property
    def _is_number(self) -> Grid:
        return self._cells_that(lambda text: NUMBER.fullmatch(text.removesuffix("%")))

    def faults(self) -> list[Finding]:
        slip = self._slip_down() or self._slip_sideways()
        if slip:
            return [slip]
        return [
            *self._overwritten_levels(),
            *self._notes(),
            *self._numbers_without_a_task(),
            *self._intervals_in_a_cell(),
            *self._rows_in_a_cell(),
            *self._zeros_for_blanks(),
            *self._wrong_ends(),
            *self._deviations_for_a_level(),
        ]

    def _slip_down(self) -> Finding | None:
        has_values = self._is_number[:, self.levels].sum(axis=1) > 0
        has_task = self._is_filled[:, list(self.tasks)].sum(axis=1) > 0
        is_below_the_tasks = has_values & ~has_task
        if has_values[0] or not has_task[0] or not is_below_the_tasks.any():
            return None
        place = self.table.place(is_below_the_tasks)
        return error("wide-table.too-low", place, count=int(has_values.argmax()))

    def _slip_sideways(self) -> Finding | None:
        names, first, last = self.table.names, min(self.levels), max(self.levels)
        is_empty = self._is_filled.sum(axis=0) == 0
        has_numbers = self._is_number.mean(axis=0) > 0.5
        if last + 1 < len(names) and not names[last + 1] and has_numbers[last + 1] and is_empty[first]:
            return error("wide-table.too-far-right", self.table.header, level=names[first])
        left = first - 1
        may_be_overwritten = left in self.tasks and has_numbers[left] and is_empty[last]
        if may_be_overwritten and self._suits_its_column(left).mean() < 0.5:
            return error("wide-table.too-far-left", self.table.header, column=names[left], level=names[first])
        return None

    def _overwritten_levels(self) -> Iterator[Finding]:
        """Yield a finding on a column of numbers that stands among the levels, and is not named as one."""
        names = self.table.names
        for position in range(min(self.levels) + 1, max(self.levels)):
            is_unknown = position not in self.levels and position not in self.tasks
            if is_unknown and self._is_number[:, position].any():
                yield error(
                    "wide-table.no-level",
                    self.table.header,
                    found=names[position],
                    left=names[position - 1],
                    right=names[position + 1],
                )

    def _names_no_task(self) -> Mask:
        """Mark the rows whose only cell in the tasks' columns is a word that is none of the hub's."""
        is_a_word = np.zeros(self.table.rows, bool)
        for position in self.tasks:
            suits = self._suits_its_column(position)
            is_a_word |= self._is_filled[:, position] & ~self._is_number[:, position] & ~suits
        return np.asarray(is_a_word & (self._is_filled[:, list(self.tasks)].sum(axis=1) == 1))

    def _suits_its_column(self, position: int) -> Mask:
        name = self.table.names[position]
        return self._columns[position].where(lambda cell: self.could_hold(name, spell(cell) or ""))

    def _notes(self) -> Iterator[Finding]:
        """Yield a finding on rows that are notes or totals, and one on columns of remarks."""
        is_text = self._is_filled & ~self._is_number
        is_only_text = (self._is_filled.sum(axis=1) == 1) & is_text.any(axis=1)
        is_a_note = is_only_text | self._names_no_task()
        if len(self.tasks) > 1 and is_a_note.any():
            row = int(is_a_note.argmax())
            text = self._columns[int(is_text[row].argmax())][row]
            yield error("wide-table.note", self.table.place(is_a_note), found=spell(text))
        is_remarks = is_text.any(axis=0) & ~self._is_number.any(axis=0)
        remarks = [
            self.table.names[position] or Text("wide-table.unnamed")
            for position in np.flatnonzero(is_remarks)
            if position > max(self.levels) and position not in self.tasks
        ]
        if remarks:
            yield error("wide-table.remarks", self.table.header, found=Few(remarks, 3))

    def _numbers_without_a_task(self) -> Iterator[Finding]:
        has_task = self._is_filled[:, list(self.tasks)].sum(axis=1) > 0
        is_stray = self._is_number[:, self.levels] & ~has_task[:, np.newaxis]
        if self.tasks and is_stray.any():
            row, column = np.argwhere(is_stray)[0]
            position = self.levels[column]
            yield error(
                "wide-table.no-task",
                self.table.place(is_stray.sum(axis=1) > 0),
                found=spell(self._columns[position][row]),
                level=self.table.names[position],
            )

    def _rows_in_a_cell(self) -> Iterator[Finding]:
        has_several = self._cells_that(_SEVERAL_NUMBERS.fullmatch)[:, self.levels]
        if has_several.any():
            row, column = np.argwhere(has_several)[0]
            found = spell(self._columns[self.levels[column]][row])
            yield error("wide-table.several", self.table.place(has_several.sum(axis=1) > 0), found=found)

    def _intervals_in_a_cell(self) -> Iterator[Finding]:
        has_interval = self._cells_that(_WITH_AN_INTERVAL.fullmatch)[:, self.levels]
        if has_interval.any():
            row, column = np.argwhere(has_interval)[0]
            found = spell(self._columns[self.levels[column]][row])
            yield error("wide-table.interval", self.table.place(has_interval.sum(axis=1) > 0), found=found)

    def _zeros_for_blanks(self) -> Iterator[Finding]:
        is_zero = self._cells_that(lambda text: re.fullmatch(r"0[.0]*%?", text))[:, self.levels].all(axis=0)
        has_figures = self._is_number[:, self.levels].any(axis=0) & ~is_zero
        is_above_a_figure = np.cumsum(has_figures) > 0
        zeros = [
            self.table.names[self.levels[column]] for column in np.flatnonzero(is_zero & is_above_a_figure)
        ]
        if len(zeros) > 1:
            yield error("wide-table.zeros", self.table.header, found=Few(zeros, 3))

    @cached_property
    def _given_levels(self) -> list[int]:
        """The positions of the levels that have a number in every row, if all other levels are blank."""
        given = [position for position in self.levels if self._is_number[:, position].all()]
        return given if self._is_filled[:, self.levels].sum() == len(given) * self.table.rows else []

    def _wrong_ends(self) -> Iterator[Finding]:
        """Yield a finding if the columns beside the medians are margins, or stand in each other's place."""
        if len(self._given_levels) != 3:
            return
        lower, median, upper = map(self._numbers_in, self._given_levels)
        lowest, _, highest = (self.table.names[position] for position in self._given_levels)
        if np.mean((lower < median) & (upper < median)) > 0.5:
            yield error("wide-table.margins", self.table.header, lower=lowest, upper=highest)
        elif np.mean((lower > median) & (upper < median)) > 0.5:
            yield error("wide-table.ends-swapped", self.table.header, lower=lowest, upper=highest)
        elif np.mean((lower > median) & (upper > lower)) > 0.5:
            yield error("wide-table.median-first", self.table.header, lower=lowest)

    def _deviations_for_a_level(self) -> Iterator[Finding]:
        """Yield a finding if there are just two columns, and the higher level has far lower numbers."""
        if len(self._given_levels) != 2:
            return
        medians, others = map(self._numbers_in, self._given_levels)
        if (others < medians / 2).all():
            level = self.table.names[self._given_levels[1]]
            yield error("wide-table.deviations", self.table.header, level=level)

    def _numbers_in(self, position: int) -> Floats:
        cells = self._columns[position].decoded().tolist()
        return np.array([float(narrowed(spell(cell) or "").strip().removesuffix("%")) for cell in cells])
