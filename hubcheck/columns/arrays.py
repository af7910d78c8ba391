"""Between Arrow's arrays and NumPy's.

pyarrow's own conversions import pandas, so these go through buffers.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray

Codes = NDArray[np.integer[Any]]  # Whole numbers: the codes of values or groups, or row numbers.
Mask = NDArray[np.bool_]  # True or false for each row.
Floats = NDArray[np.float64]

_SAMPLE_STEP = 101  # A prime, so that it does not fall in step with a file's levels or horizons.


def row_numbers(rows: Codes | Mask) -> Codes:
    """Return `rows` as row numbers, whether they are that already or a mask."""
    if rows.dtype == bool:
        return np.flatnonzero(rows)
    return cast(Codes, rows)


def view(array: pa.Array, dtype: DTypeLike) -> NDArray[Any]:
    """Return the values of a fixed-width array without copying them. Those at a null mean nothing."""
    if len(array) == 0:
        return np.empty(0, dtype)
    values_buffer = array.buffers()[1]  # The first buffer marks the nulls.
    offset_in_bytes = array.offset * np.dtype(dtype).itemsize
    return np.frombuffer(values_buffer, dtype, len(array), offset_in_bytes)


def to_mask(flags: pa.Array | pa.ChunkedArray) -> Mask:
    """Convert Arrow's booleans, which take a bit each, to NumPy's, which take a byte."""
    as_bytes = flags.cast(pa.uint8())
    if isinstance(as_bytes, pa.ChunkedArray):
        as_bytes = as_bytes.combine_chunks()
    return view(as_bytes, np.bool_)


def to_arrow(values: NDArray[Any]) -> pa.Array:
    """Convert a NumPy array of numbers to an Arrow array with no nulls."""
    arrow_type = pa.from_numpy_dtype(values.dtype)
    values_buffer = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(arrow_type, len(values), [None, values_buffer])


def narrowest(size: int) -> DTypeLike:
    """Return the smallest integer type for the codes of `size` distinct values."""
    if size <= 2**8:
        return np.uint8
    if size <= 2**16:
        return np.uint16
    return np.int32


def seen_codes(key: Codes, span: int) -> Mask:
    """Mark which of the codes from 0 to `span` - 1 occur in `key`."""
    seen = np.zeros(span, bool)
    # Where there are few codes, a sample of the rows often has them all.
    seen[key[::_SAMPLE_STEP]] = True
    if not seen.all():
        seen[key] = True
    return seen


def texts_to_arrow(texts: Sequence[str]) -> pa.Array:
    """Convert texts to an Arrow array with no nulls."""
    encoded = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(texts), buffers)
