"""Between Arrow's arrays and NumPy's.

pyarrow's own conversions import pandas, so these go through buffers.
"""

from __future__ import annotations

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


def seen_codes(key: Codes, span: int) -> Mask:
    seen = np.zeros(span, bool)
    seen[key] = True
    return seen
