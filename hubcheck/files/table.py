"""A table as its file holds it, before any cell is judged."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import lru_cache

import numpy as np
import pyarrow as pa

from hubcheck.columns import Codes, Mask, to_arrow
from hubcheck.findings import LINES_KEPT, Finding, Place


class Origin(Enum):
    """Where a table came from."""

    CSV = auto()
    # A parquet or Arrow file. Only these store column types that other readers depend on.
    TYPED = auto()
    MEMORY = auto()


@dataclass(frozen=True)
class Table:
    names: list[str]
    columns: list[pa.ChunkedArray]
    # The lines on which some rows start, given in ascending order.
    lines_of: Callable[[Codes], Iterable[int]]
    origin: Origin = Origin.CSV
    header: Place | None = None
    findings: list[Finding] = field(default_factory=list)
    unread_rows: int = 0
    # Columns that a partition's folder names give, and the file itself does not hold.
    from_path: tuple[str, ...] = ()

    @property
    def rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def place(self, rows: Codes | Mask) -> Place:
        chosen = np.zeros(self.rows, bool)
        chosen[rows] = True
        start = int(chosen.argmax()) if self.rows else 0
        # Where every row is at fault, there is no need to number them all.
        first = start + np.flatnonzero(chosen[start : start + 10_000])
        first = (first if len(first) >= LINES_KEPT else np.flatnonzero(chosen))[:LINES_KEPT]
        return Place(tuple(int(line) for line in self.lines_of(first)), int(np.count_nonzero(chosen)))

    def without(self, dropped: Mask) -> Table:
        kept = np.flatnonzero(~dropped)
        columns = [column.take(to_arrow(kept)) for column in self.columns]
        return replace(self, columns=columns, lines_of=lambda rows: self.lines_of(kept[rows]))


def normalised(text: str) -> str:
    """Without full-width and invisible characters."""
    return unicodedata.normalize("NFKC", "".join(char for char in text if unicodedata.category(char) != "Cf"))


@lru_cache(maxsize=256)
def plain_name(name: str) -> str:
    """A column's or key's name without the case, spacing and width that people vary."""
    return re.sub(r"[\s._-]+", "_", normalised(name).strip(" \t\r\n'\"“”").lower())
