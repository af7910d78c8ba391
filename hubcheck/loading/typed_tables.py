"""From coded columns to a table in the hub's types."""

from collections.abc import Mapping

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
    table = {}
    for name, column in columns.items():
        data_type = data_types.get(name, DataType.TEXT)
        distinct = pa.array(column.values, pa.string()).cast(_LOADED_TYPES[data_type])
        if data_type is DataType.DATE:
            distinct = distinct.cast(pa.timestamp("us"))
        cells = distinct.take(to_arrow(column.codes))
        keep_integers = {pa.int64(): pd.Int64Dtype()}.get if cells.null_count else None
        table[name] = cells.to_pandas(types_mapper=keep_integers)
    return pd.DataFrame(table, copy=False)
