"""A column as small integers, and the distinct values that they stand for."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hubcheck.columns.arrays import (
    Codes,
    Mask,
    narrowest,
    seen_codes,
    texts_to_arrow,
    to_arrow,
    to_mask,
    view,
)


@dataclass(frozen=True)
class Column:
    """Row `i` has the value `values[codes[i]]`, as in an R factor or a pandas Categorical.

    The rows US, 01, US are the codes [0, 1, 0] with the values ["US", "01"].
    """

    codes: Codes
    values: list[Any]

    @classmethod
    def constant(cls, value: object, rows: int) -> Column:
        """Make a column with the same value in every row."""
        return cls(np.zeros(rows, np.uint8), [value])

    @classmethod
    def from_arrow(cls, array: pa.ChunkedArray) -> Column:
        """Encode an Arrow column. Nulls become the value None, which comes last."""
        if not pa.types.is_dictionary(array.type):
            array = array.dictionary_encode()
        elif array.type.index_type != pa.int32():
            array = array.cast(pa.dictionary(pa.int32(), array.type.value_type))
        if array.num_chunks > 1:
            # Until now, each chunk has codes of its own.
            array = array.unify_dictionaries()

        chunks = array.chunks
        values = chunks[0].dictionary.to_pylist() if chunks else []
        null_code = len(values)
        if array.null_count:
            values.append(None)

        codes = np.empty(len(array), narrowest(len(values)))
        start = 0
        for chunk in chunks:
            chunk_codes = codes[start : start + len(chunk)]  # A view: writing to it fills `codes`.
            chunk_codes[:] = view(chunk.indices, np.int32)
            if chunk.null_count:
                chunk_codes[to_mask(chunk.is_null())] = null_code
            start += len(chunk)
        return cls(codes, values)

    def to_arrow(self) -> pa.ChunkedArray:
        """Return a column of texts as Arrow's codes, which is how a CSV file's columns are read."""
        codes = to_arrow(self.codes.astype(np.int32))
        return pa.chunked_array([pa.DictionaryArray.from_arrays(codes, texts_to_arrow(self.values))])

    def __getitem__(self, row: int | np.integer[Any]) -> Any:
        return self.values[self.codes[row]]

    def take(self, rows: Codes | Mask | slice) -> Column:
        """Select some rows. All values keep their codes, even those that no row has any more."""
        return Column(self.codes[rows], self.values)

    def where(self, test: Callable[[Any], object]) -> Mask:
        """Mark the rows whose value passes `test`, which is called once for each distinct value."""
        answers = list(map(bool, map(test, self.values)))
        # Filling an array is much quicker than looking up each row.
        if not any(answers):
            return np.full(len(self.codes), False)
        if all(answers):
            return np.full(len(self.codes), True)
        return np.array(answers)[self.codes]

    @cached_property
    def value_types(self) -> frozenset[type]:
        """The types among the values. Asking this is far quicker than testing a million values in turn."""
        return frozenset(map(type, self.values))

    def among(self, values: Container[Any]) -> Mask:
        """Mark the rows whose value is one of `values`."""
        return self.where(values.__contains__)

    def decoded(self) -> NDArray[np.object_]:
        """Return the value of each row."""
        return np.array(self.values, object)[self.codes]

    def relabelled(self, values: list[Any]) -> Column:
        """Replace each of `self.values` with its counterpart in `values`. Equal ones then share a code.

        Relabelling ["US", "us", "01"] as ["US", "US", "01"] leaves the two values ["US", "01"].
        """
        distinct = list(dict.fromkeys(values))
        if len(distinct) == len(values):
            return Column(self.codes, values)
        code_of_value = {value: code for code, value in enumerate(distinct)}
        new_codes = [code_of_value[value] for value in values]
        new_code_of_old = np.array(new_codes, narrowest(len(distinct)))
        return Column(new_code_of_old[self.codes], distinct)

    def replaced(self, rows: Mask, value: object) -> Column:
        """Put a value that the column does not have yet in some rows."""
        codes = np.where(rows, len(self.values), self.codes.astype(np.int32))
        return Column(codes, [*self.values, value])

    def present(self) -> list[Any]:
        """Return the values that some row has, in the order of their codes."""
        is_used = seen_codes(self.codes, len(self.values))
        return list(compress(self.values, is_used.tolist()))

    def compacted(self) -> Column:
        """Drop the values that no row has, and close the gaps in the codes."""
        is_used = seen_codes(self.codes, len(self.values))
        if is_used.all():
            return self
        # A value's new code is the number of used values before it.
        new_code_of_old = np.cumsum(is_used) - 1
        new_code_of_old = new_code_of_old.astype(narrowest(len(self.values)))
        return Column(new_code_of_old[self.codes], list(compress(self.values, is_used.tolist())))


def concatenate(columns: Sequence[Column]) -> Column:
    """Join columns end to end. A value that several of them have gets one code."""
    if len(columns) == 1:
        return columns[0]
    # Parts of one column share their list of values, which then is gone through only once.
    lists = {id(column.values): column.values for column in columns}
    distinct = list(dict.fromkeys(chain.from_iterable(lists.values())))
    code_of_value = {value: code for code, value in enumerate(distinct)}
    new_codes = {
        key: np.array([code_of_value[value] for value in values], narrowest(len(distinct)))
        for key, values in lists.items()
    }
    return Column(
        np.concatenate([new_codes[id(column.values)].take(column.codes) for column in columns]), distinct
    )
