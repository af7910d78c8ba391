"""Grouping rows by their codes.

A row's codes in several columns are combined into one number, its key, like the digits of a number.
With 53 locations and 4 horizons, key = location * 4 + horizon. The span is the number of
possible keys, here 212.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubcheck.columns.arrays import Codes, Mask, seen_codes
from hubcheck.columns.coded import Column

_LARGEST_SPAN = 2**62  # Keys must fit in 64 bits.


@dataclass(frozen=True)
class Groups:
    """Row `i` is in group `codes[i]`. Groups are numbered in the order of their columns' codes."""

    codes: Codes
    size: int  # The number of groups.

    @cached_property
    def first(self) -> Codes:
        """Return the first row of each group."""
        first_rows = np.zeros(self.size, np.int32)
        # The last write to a place wins, so the rows are written from last to first.
        rows_backwards = np.arange(len(self.codes) - 1, -1, -1, dtype=np.int32)
        first_rows[self.codes[::-1]] = rows_backwards
        return first_rows

    @cached_property
    def counts(self) -> Codes:
        """Return the number of rows in each group."""
        return np.bincount(self.codes, minlength=self.size)

    def take(self, rows: Codes | Mask | slice) -> Groups:
        """Select some rows. All groups keep their numbers, even those that are now empty."""
        return Groups(self.codes[rows], self.size)


def group(columns: Iterable[Column | Groups], rows: int) -> Groups:
    """Group the rows that agree in all of `columns`, each of which has `rows` rows.

    Only combinations that occur get a number, so the cost follows the rows, not the possible combinations.
    """
    keys, span = _row_keys(columns, rows)
    return _number_keys(keys, span)


def has_repeats(columns: Iterable[Column | Groups], rows: int) -> bool:
    """Tell whether any two rows agree in all of `columns`. This is quicker than grouping them."""
    keys, span = _row_keys(columns, rows)
    if _can_list_every_key(span, rows):
        distinct_count = np.count_nonzero(seen_codes(keys, span))
        return bool(distinct_count < rows)
    keys.sort()
    equals_previous = keys[1:] == keys[:-1]
    return bool(equals_previous.any())


def _row_keys(columns: Iterable[Column | Groups], rows: int) -> tuple[Codes, int]:
    """Return a new array with each row's key, and the span of the keys."""
    columns = list(columns)
    sizes = [len(column.values) if isinstance(column, Column) else column.size for column in columns]
    # Half the width is half the memory, and nearly half the time.
    keys: Codes = np.zeros(rows, np.int32 if math.prod(map(int, sizes)) < 2**31 else np.int64)
    span = 1
    for column, size in zip(columns, sizes, strict=True):
        if size <= 1:
            continue  # This column tells no rows apart.
        if span * size >= _LARGEST_SPAN:
            # Numbering the keys that occur brings the span down to at most the number of rows.
            groups_so_far = _number_keys(keys, span)
            keys = groups_so_far.codes.astype(np.int64)
            span = groups_so_far.size
        if span > 1:  # Otherwise all keys are still 0.
            keys *= size
        keys += column.codes
        span *= size
    return keys, span


def _can_list_every_key(span: int, rows: int) -> bool:
    """Tell whether an array with a place for each possible key is cheap. If not, the keys are sorted."""
    return span <= 4 * rows + 10_000


def _number_keys(keys: Codes, span: int) -> Groups:
    """Number the distinct keys in ascending order: [7, 2, 7, 40] becomes [1, 0, 1, 2]."""
    if not _can_list_every_key(span, len(keys)):
        distinct = _sorted_distinct(keys)
        return Groups(np.searchsorted(distinct, keys), len(distinct))
    occurs = seen_codes(keys, span)
    group_count = int(np.count_nonzero(occurs))
    if group_count == span:
        return Groups(keys, group_count)
    group_of_key = np.cumsum(occurs, dtype=np.int32) - 1
    return Groups(group_of_key[keys], group_count)


def _sorted_distinct(keys: Codes) -> Codes:
    ordered = np.sort(keys)
    first, others = ordered[:1], ordered[1:]
    differs_from_previous = others != ordered[:-1]
    return np.concatenate([first, others[differs_from_previous]])
