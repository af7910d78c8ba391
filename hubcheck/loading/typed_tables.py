"""From coded columns to a table in the hub's types."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pandas as pd
import pyarrow as pa

from hubcheck.columns import Column, to_arrow
from hubcheck.hub.cells import DataType
from hubcheck.hub.hub import Hub
from hubcheck.reading.stored_types import ARROW_TYPES

_LOADED_TYPES = ARROW_TYPES | {DataType.INTEGER: pa.int64(), DataType.TEXT: pa.large_string()}


def typed_table(hub: Hub, columns: Mapping[str, Column]) -> pd.DataFrame:
    """Return columns of cells as text, numbers and dates. A column of integers with gaps is `Int64`."""
    data_types = hub.tasks.data_types | {hub.observation_date: DataType.DATE}
    types = [data_types.get(name, DataType.TEXT) for name in columns]
    with ThreadPoolExecutor() as pool:
        typed = pool.map(_typed_column, columns.values(), types)
        return pd.DataFrame(dict(zip(columns, typed, strict=True)), copy=False)


def _typed_column(column: Column, data_type: DataType) -> Any:
    distinct = pa.array(column.values, pa.string()).cast(_LOADED_TYPES[data_type])
    if data_type is DataType.DATE:
        distinct = distinct.cast(pa.timestamp("us"))
    cells = distinct.take(to_arrow(column.codes))
    keep_integers = {pa.int64(): pd.Int64Dtype()}.get if cells.null_count else None
    return cells.to_pandas(types_mapper=keep_integers)
