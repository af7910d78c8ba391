"""Columns as small integers, and grouping by them.

pyarrow's own conversions to and from NumPy import pandas, so these go through buffers.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray

Codes = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]


def row_numbers(rows: Codes | Mask) -> Codes:
    return np.flatnonzero(rows) if rows.dtype == bool else cast(Codes, rows)


def view(array: pa.Array, dtype: DTypeLike) -> NDArray[Any]:
    """The values of a fixed-width array, not copied. Those under a null mean nothing."""
    if not len(array):
        return np.empty(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, len(array), array.offset * np.dtype(dtype).itemsize)


def to_mask(flags: pa.Array | pa.ChunkedArray) -> Mask:
    small = flags.cast(pa.uint8())
    return view(small.combine_chunks() if isinstance(small, pa.ChunkedArray) else small, np.bool_)


def to_arrow(values: NDArray[Any]) -> pa.Array:
    buffer = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, buffer])


def narrowest(size: int) -> DTypeLike:
    return np.uint8 if size <= 1 << 8 else np.uint16 if size <= 1 << 16 else np.int32


@dataclass(frozen=True)
class Column:
    """Row `i` holds `values[codes[i]]`."""

    codes: Codes
    values: list[Any]

    @classmethod
    def constant(cls, value: object, rows: int) -> Column:
        return cls(np.zeros(rows, np.uint8), [value])

    @classmethod
    def from_arrow(cls, array: pa.ChunkedArray) -> Column:
        if not pa.types.is_dictionary(array.type):
            array = array.dictionary_encode()
        elif array.type.index_type != pa.int32():
            array = array.cast(pa.dictionary(pa.int32(), array.type.value_type))
        chunks = (array.unify_dictionaries() if array.num_chunks > 1 else array).chunks
        values = chunks[0].dictionary.to_pylist() if chunks else []
        if array.null_count:
            values.append(None)
        codes = np.empty(len(array), narrowest(len(values)))
        start = 0
        for chunk in chunks:
            part = codes[start : start + len(chunk)]
            part[:] = view(chunk.indices, np.int32)
            if chunk.null_count:
                part[to_mask(chunk.is_null())] = len(values) - 1
            start += len(chunk)
        return cls(codes, values)

    def __getitem__(self, row: int | np.integer[Any]) -> Any:
        return self.values[self.codes[row]]

    def take(self, rows: Codes | Mask | slice) -> Column:
        return Column(self.codes[rows], self.values)

    def where(self, test: Callable[[Any], object]) -> Mask:
        """Asks `test` once for each distinct value, and gives its answer for each row."""
        answers = [bool(test(value)) for value in self.values]
        if all(answers) or not any(answers):
            return np.full(len(self.codes), any(answers))
        return np.array(answers)[self.codes]

    def among(self, values: Container[Any]) -> Mask:
        return self.where(values.__contains__)

    def decoded(self) -> NDArray[np.object_]:
        return np.array(self.values, object)[self.codes]

    def relabelled(self, values: list[Any]) -> Column:
        """This column with other values in the places of its own. Equal ones get one code."""
        distinct = {value: code for code, value in enumerate(dict.fromkeys(values))}
        if len(distinct) == len(values):
            return Column(self.codes, values)
        recode = np.array([distinct[value] for value in values], narrowest(len(distinct)))
        return Column(recode[self.codes], list(distinct))

    def present(self) -> list[Any]:
        """The values that some row holds."""
        return [self.values[code] for code in np.flatnonzero(_seen(self.codes, len(self.values)))]

    def compacted(self) -> Column:
        used = _seen(self.codes, len(self.values))
        if used.all():
            return self
        recode = (np.cumsum(used) - 1).astype(narrowest(len(self.values)))
        return Column(recode[self.codes], [self.values[code] for code in np.flatnonzero(used)])


def concatenate(columns: Sequence[Column]) -> Column:
    if len(columns) == 1:
        return columns[0]
    starts = np.cumsum([0, *(len(column.values) for column in columns)])
    codes = np.concatenate([column.codes + start for column, start in zip(columns, starts, strict=False)])
    values = [value for column in columns for value in column.values]
    return Column(codes, values).relabelled(values)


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
        return bool(np.count_nonzero(_seen(key, span)) < rows)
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


def _seen(key: Codes, span: int) -> Mask:
    seen = np.zeros(span, bool)
    seen[key] = True
    return seen


def _renumber(key: Codes, span: int) -> Groups:
    if not _is_dense(span, len(key)):
        ordered = np.sort(key)
        distinct = np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])
        return Groups(np.searchsorted(distinct, key), len(distinct))
    seen = _seen(key, span)
    size = int(np.count_nonzero(seen))
    return Groups(key if size == span else (np.cumsum(seen) - 1)[key], size)
