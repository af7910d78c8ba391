"""The types in which parquet and Arrow files store their columns."""

from collections.abc import Callable, Iterator, Mapping

import pyarrow as pa

from hubcheck.files.readers import is_text
from hubcheck.files.table import Origin
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import DataType
from hubcheck.hub.rows import RowRules
from hubcheck.reading.header import MatchedTable
from hubcheck.texts import Name

# The types that hubcheck writes.
ARROW_TYPES = {
    DataType.TEXT: pa.string(),
    DataType.INTEGER: pa.int32(),
    DataType.DOUBLE: pa.float64(),
    DataType.DATE: pa.date32(),
}
# The types that it takes.
_IS_STORED_AS: dict[DataType, Callable[[pa.DataType], bool]] = {
    DataType.TEXT: is_text,
    DataType.INTEGER: pa.types.is_integer,
    DataType.DOUBLE: pa.types.is_floating,
    DataType.DATE: pa.types.is_date,
}


def stored_type_findings(matched: MatchedTable, data_types: Mapping[str, DataType]) -> Iterator[Finding]:
    """Report each column that a typed file stores in another type than the hub's."""
    if matched.table.origin is not Origin.TYPED:
        return
    for name, data_type in data_types.items():
        if not matched.has(name):
            continue
        stored = matched.column(name).type
        if pa.types.is_dictionary(stored):
            stored = stored.value_type
        if not _IS_STORED_AS[data_type](stored):
            yield error(
                "column-type",
                column=matched.table.names[matched.positions[name]],
                fixable=True,
                found=Name(stored),
                expected=Name(ARROW_TYPES[data_type]),
                kind=data_type.label,
            )


def in_hub_types(arrays: Mapping[str, pa.Array], rules: RowRules) -> pa.Table:
    """Make a table with the hub's column names and types, from arrays under the hubverse's names."""
    columns = {}
    for name, own_name in rules.columns.items():
        columns[own_name] = arrays[name].cast(ARROW_TYPES[rules.tasks.data_types[name]])
    return pa.table(columns)
