"""Grouping rows by their codes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubcheck.columns.arrays import Codes, Mask, seen_codes
from hubcheck.columns.coded import Column


@dataclass(frozen=True)
class Groups:
    """Row `i` is in group `codes[i]`. Groups are numbered in the order of their columns' codes."""

    codes: Codes
    size: int

    @cached_property
    def first(self) -> Codes:
        """The first row of each group."""
        rows = np.zeros(self.size, np.int32)
        rows[self.codes[::-1]] = np.arange(len(self.codes) - 1, -1, -1, dtype=np.int32)
        return rows

    @cached_property
    def counts(self) -> Codes:
        return np.bincount(self.codes, minlength=self.size)

    def take(self, rows: Codes | Mask | slice) -> Groups:
        """The groups of some rows, under the same numbers."""
        return Groups(self.codes[rows], self.size)


def group(columns: Iterable[Column | Groups], rows: int) -> Groups:
    """Numbers the combinations that occur. Its cost follows the rows, never the possible combinations."""
    return _renumber(*_combine(columns, rows))


def has_repeats(columns: Iterable[Column | Groups], rows: int) -> bool:
    key, span = _combine(columns, rows)
    if _is_dense(span, rows):
        return bool(np.count_nonzero(seen_codes(key, span)) < rows)
    key.sort()
    return bool((key[1:] == key[:-1]).any())


def _combine(columns: Iterable[Column | Groups], rows: int) -> tuple[Codes, int]:
    key, span = np.zeros(rows, np.int64), 1
    for column in columns:
        size = len(column.values) if isinstance(column, Column) else column.size
        if size > 1:
            if span * size >= 1 << 62:
                groups = _renumber(key, span)
                key, span = groups.codes.astype(np.int64), groups.size
            if span > 1:
                key *= size
            key += column.codes
            span *= size
    return key, span


def _is_dense(span: int, rows: int) -> bool:
    return span <= 4 * rows + 10_000


def _renumber(key: Codes, span: int) -> Groups:
    if not _is_dense(span, len(key)):
        ordered = np.sort(key)
        distinct = np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])
        return Groups(np.searchsorted(distinct, key), len(distinct))
    seen = seen_codes(key, span)
    size = int(np.count_nonzero(seen))
    return Groups(key if size == span else (np.cumsum(seen) - 1)[key], size)
