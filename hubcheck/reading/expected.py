"""The columns that a table should have, and which of its columns could be which by their cells."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import numpy as np

from hubcheck.files.table import Table
from hubcheck.hub.cells import spell

_ROWS_SAMPLED = 41


@dataclass(frozen=True)
class Expected:
    """The columns that a table should have."""

    required: Collection[str]
    optional: Collection[str] = ()
    others_allowed: bool = False
    # Says whether a cell could belong to the column of that name.
    could_hold: Callable[[str, str], bool] = lambda _name, _cell: False
    # The column that takes any number, and the one that takes any sample id. Suiting them proves little.
    values: str | None = None
    sample_ids: str | None = None

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.required, *self.optional]))


@dataclass(frozen=True)
class Sample:
    """Rows from all over a table, to tell what its columns hold without reading them whole."""

    table: Table
    expected: Expected
    _cells: dict[int, list[str]] = field(default_factory=dict)

    def cell(self, position: int, row: int) -> str:
        return spell(self.table.columns[position][row].as_py()) or ""

    def cells(self, position: int) -> list[str]:
        if position not in self._cells:
            # At random, since even steps could meet the same level in each task.
            rows = np.random.default_rng(0).integers(self.table.rows, size=_ROWS_SAMPLED)
            self._cells[position] = [self.cell(position, row) for row in rows.tolist()]
        return self._cells[position]

    def share_that_suits(self, position: int, name: str) -> float:
        """Return the share of a column's cells that could belong to the column `name`."""
        suitable = [self.expected.could_hold(name, cell) for cell in self.cells(position)]
        return sum(suitable) / len(suitable)
