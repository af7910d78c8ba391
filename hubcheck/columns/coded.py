"""A column as small integers, and the distinct values that they stand for."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hubcheck.columns.arrays import Codes, Mask, narrowest, seen_codes, to_mask, view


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
        return [self.values[code] for code in np.flatnonzero(seen_codes(self.codes, len(self.values)))]

    def compacted(self) -> Column:
        used = seen_codes(self.codes, len(self.values))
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
