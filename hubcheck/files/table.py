"""A table as its file holds it, before any cell is judged."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import lru_cache

import numpy as np
import pyarrow as pa

from hubcheck.columns import Codes, Mask, to_arrow
from hubcheck.findings import LINES_KEPT, Finding, Place, at_lines

_ROWS_SEARCHED_FIRST = 10_000
_INVISIBLE = "Cf"  # Unicode's category of zero-width spaces, byte-order marks and the like.


class Origin(Enum):
    """Where a table came from."""

    CSV = auto()
    # A parquet or Arrow file. Only these store column types that other readers depend on.
    TYPED = auto()
    MEMORY = auto()


@dataclass(frozen=True)
class Table:
    """Named columns, and the faults of form that were found in reading them."""

    names: list[str]
    columns: list[pa.ChunkedArray]
    # Takes row numbers in ascending order, and gives the lines on which those rows start.
    lines_of: Callable[[Codes], Iterable[int]]
    origin: Origin = Origin.CSV
    header: Place | None = None
    findings: list[Finding] = field(default_factory=list)
    # Rows of the file that are left out, because their cells could not be matched to the columns.
    unread_rows: int = 0
    # Columns that a partition's folder names give, and the file itself does not hold.
    from_path: tuple[str, ...] = ()
    # The text of each line that is no row of the table, by its number. `fix` writes it back.
    set_aside: Mapping[int, str] = field(default_factory=dict)
    # Where each column stands in the file, from 1. Empty while they all stand as they do there.
    column_numbers: tuple[int, ...] = ()
    # Whether rows were dropped, whose cells a coded column still lists.
    has_lost_rows: bool = False
    # Whether one line gave several rows, as in a wide table.
    shares_lines: bool = False

    @property
    def rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def place(self, rows: Codes | Mask) -> Place:
        """Return the lines of the first few of `rows`, and how many rows there are in all."""
        is_chosen = np.zeros(self.rows, bool)
        is_chosen[rows] = True
        if self.shares_lines:
            return at_lines(map(int, self.lines_of(np.flatnonzero(is_chosen))))
        first_rows = _first_true_positions(is_chosen, LINES_KEPT)
        lines = tuple(int(line) for line in self.lines_of(first_rows))
        return Place(lines, int(np.count_nonzero(is_chosen)))

    def without(self, dropped: Mask) -> Table:
        """Return the table without some rows. The others keep their line numbers."""
        kept = np.flatnonzero(~dropped)
        columns = [column.take(to_arrow(kept)) for column in self.columns]
        return replace(
            self, columns=columns, lines_of=lambda rows: self.lines_of(kept[rows]), has_lost_rows=True
        )

    def number_in_file(self, position: int) -> int:
        """Return where a column stands in the user's file, counting from 1."""
        return self.column_numbers[position] if self.column_numbers else position + 1

    def only_columns(self, positions: Sequence[int]) -> Table:
        """Return the table with some of its columns. They keep their numbers in the file."""
        return replace(
            self,
            names=[self.names[position] for position in positions],
            columns=[self.columns[position] for position in positions],
            column_numbers=tuple(map(self.number_in_file, positions)),
        )

    def with_column(self, name: str, column: pa.ChunkedArray) -> Table:
        """Return the table with a further column at its end."""
        numbers = tuple(map(self.number_in_file, range(len(self.names))))
        return replace(
            self, names=[*self.names, name], columns=[*self.columns, column], column_numbers=(*numbers, 0)
        )


def _first_true_positions(mask: Mask, count: int) -> Codes:
    """Return `np.flatnonzero(mask)[:count]`, without listing millions of rows where all are true."""
    start = int(mask.argmax()) if len(mask) else 0
    nearby = start + np.flatnonzero(mask[start : start + _ROWS_SEARCHED_FIRST])
    if len(nearby) >= count:
        return nearby[:count]
    return np.flatnonzero(mask)[:count]


def normalised(text: str) -> str:
    """Drop invisible characters, and turn full-width ones into plain ones: `１２` becomes `12`."""
    visible = "".join(char for char in text if unicodedata.category(char) != _INVISIBLE)
    return unicodedata.normalize("NFKC", visible)


@lru_cache(maxsize=256)
def plain_name(name: str) -> str:
    """Reduce a column's or key's name to one spelling: `"Target End.Date"` becomes `target_end_date`."""
    unquoted = normalised(name).strip(" \t\r\n'\"“”")
    return re.sub(r"[\s._-]+", "_", unquoted.lower())
