"""A table of results as CSV. Arrow writes the text, since a hub's single scores are millions of numbers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hubcheck.columns import Floats
from hubcheck.files.writers import as_inert_text, csv_text

# As text, a row takes ten times its memory as numbers.
_ROWS_AT_A_TIME = 5_000
# More digits would show the noise of floating point, as in 0.30000000000000004.
_DIGITS = 15
# Between these, a number is written without an exponent.
_SMALLEST_PLAIN, _LARGEST_PLAIN = 1e-4, 1e10


def as_csv(table: pd.DataFrame) -> str:
    """Return CSV in which no cell can act as a spreadsheet's formula."""
    return b"".join(csv_parts(table)).decode()


def csv_parts(table: pd.DataFrame) -> Iterator[bytes]:
    """Yield that CSV as UTF-8, some rows at a time."""
    yield csv_text([table.columns]).encode()
    for start in range(0, len(table), _ROWS_AT_A_TIME):
        rows = table.iloc[start : start + _ROWS_AT_A_TIME]
        columns = [_as_text(cells) for _, cells in rows.items()]
        lines = pc.binary_join_element_wise(*columns, ",")
        all_lines = pa.ListArray.from_arrays([0, len(lines)], lines)
        yield pc.binary_join(all_lines, "\n")[0].as_buffer().to_pybytes() + b"\n"


def _as_text(cells: "pd.Series[Any]") -> pa.Array:
    if pd.api.types.is_float_dtype(cells):
        return _numbers_as_text(np.asarray(cells.to_numpy(float, na_value=np.nan), float))
    codes, distinct = pd.factorize(cells)
    texts = [*map(_cell_as_text, distinct), "NA"]
    # A missing cell has the code -1, which stands for the last text.
    return pa.array(texts, pa.string()).take(codes % len(texts))


def _cell_as_text(cell: object) -> str:
    text = str(as_inert_text(cell))
    needs_quotes = any(mark in text for mark in ',"\r\n')
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _numbers_as_text(numbers: Floats) -> pa.Array:
    sizes = np.abs(numbers)
    is_plain = (sizes >= _SMALLEST_PLAIN) & (sizes < _LARGEST_PLAIN)
    scale = 10.0 ** (_DIGITS - 1 - np.floor(np.log10(np.where(is_plain, sizes, 1))))
    rounded = np.round(np.where(is_plain, numbers, 0) * scale) / scale
    texts = pa.array(rounded, mask=np.isnan(numbers)).cast(pa.string()).fill_null("NA")
    is_extreme = ~is_plain & (sizes > 0)
    if not is_extreme.any():
        return texts
    with_exponents = [f"{number:.{_DIGITS}g}" for number in numbers[is_extreme].tolist()]
    return pc.replace_with_mask(texts, pa.array(is_extreme), pa.array(with_exponents))
