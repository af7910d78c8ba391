"""Cells that the hub does not accept. Later steps leave them alone: a misspelt row is not also missing."""

from __future__ import annotations

import numpy as np

from hubcheck.columns import Column, Mask
from hubcheck.hub.cells import Cell


class Refused(str):
    """A cell that the hub does not accept. It equals no accepted cell, even one of the same text."""

    cell: Cell
    # Whether a finding has named its fault already.
    is_reported: bool

    @classmethod
    def of(cls, cell: Cell, *, is_reported: bool = False) -> Refused:
        refused = cls(f"\0{is_reported:d}{cell}")
        refused.cell = cell
        refused.is_reported = is_reported
        return refused


def is_refused(cell: Cell) -> bool:
    return isinstance(cell, Refused)


def is_unreported(cell: Cell) -> bool:
    """Say whether a cell is refused, and no finding has said so yet."""
    return isinstance(cell, Refused) and not cell.is_reported


def as_written(cell: Cell) -> Cell:
    """Return the cell as its author would know it."""
    return cell.cell if isinstance(cell, Refused) else cell


def as_reported(cell: Cell) -> Refused:
    """Return the cell as one that is refused, and needs no further finding."""
    return Refused.of(as_written(cell), is_reported=True)


def has_refused(column: Column) -> bool:
    return Refused in column.value_types


def has_unreported(column: Column) -> bool:
    return has_refused(column) and any(map(is_unreported, column.values))


def refused_rows(column: Column) -> Mask:
    return column.where(is_refused) if has_refused(column) else np.zeros(len(column.codes), bool)
