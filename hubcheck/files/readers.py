"""A table from a file of any format that hubs use, or from memory."""

from collections.abc import Collection
from typing import Any, BinaryIO

import pyarrow as pa

from hubcheck.errors import problem
from hubcheck.files.csv_reader import read_csv
from hubcheck.files.encoding import refuse_other_formats
from hubcheck.files.limits import Limits
from hubcheck.files.sources import Entry
from hubcheck.files.table import Origin, Table
from hubcheck.findings import Unreadable, error
from hubcheck.texts import Name

FORMATS = ("csv", "parquet", "arrow")
_MAGIC = {"parquet": b"PAR1", "arrow": b"ARROW1"}


def read_table(
    entry: Entry, file_format: str, expected: Collection[str], numbers: Collection[str], limits: Limits
) -> Table:
    limits.enforce("bytes", entry.size)
    if file_format == "csv":
        return read_csv(entry, expected, numbers, limits)
    start = entry.read(200)
    if not start.startswith(_MAGIC[file_format]):
        if not start.startswith(tuple(_MAGIC.values())):
            refuse_other_formats(start)
        raise Unreadable(error("damaged.other" if start else "empty.file", format=Name(file_format)))
    with entry.open() as stream:
        try:
            table = _read_parquet(stream, limits) if file_format == "parquet" else _read_arrow(stream, limits)
            table.validate(full=True)
            return _wrap(table, Origin.TYPED)
        except (pa.ArrowException, OSError, UnicodeDecodeError):
            raise Unreadable(error("damaged", format=Name(file_format))) from None


def table_in_memory(data: Any) -> Table:
    """From an Arrow table or a pandas DataFrame, whose index plays no part."""
    if not hasattr(data, "columns"):
        raise problem("no-table", found=Name(type(data).__name__))
    if hasattr(data, "iloc"):
        columns = [_from_series(data.iloc[:, i]) for i in range(data.shape[1])]
        return _wrap(pa.table(columns, names=[str(name) for name in data.columns]), Origin.MEMORY)
    return _wrap(pa.table(data), Origin.MEMORY)


def _from_series(series: Any) -> pa.Array:
    try:
        return pa.array(series, from_pandas=True)
    except pa.ArrowException:  # Numbers and text in one column.
        return pa.array(series.astype("string"), from_pandas=True)


def _wrap(table: pa.Table, origin: Origin) -> Table:
    columns = [c.cast(pa.string()) if pa.types.is_string_view(c.type) else c for c in table.columns]
    return Table(table.column_names, columns, lambda rows: rows + 1, origin)


def _read_parquet(stream: BinaryIO, limits: Limits) -> pa.Table:
    import pyarrow.parquet as pq

    facts = pq.read_metadata(stream)
    groups = [facts.row_group(i) for i in range(facts.num_row_groups)]
    limits.enforce("rows", max(facts.num_rows, sum(group.num_rows for group in groups)))
    limits.enforce("columns", facts.num_columns)
    limits.enforce("bytes", sum(group.total_byte_size for group in groups))
    texts = [field.name for field in facts.schema.to_arrow_schema() if is_text(field.type)]
    return pq.ParquetFile(stream, metadata=facts, read_dictionary=texts).read()


def _read_arrow(stream: BinaryIO, limits: Limits) -> pa.Table:
    import pyarrow.dataset

    reader = pa.ipc.open_file(stream)
    limits.enforce("columns", len(reader.schema))
    limits.enforce("rows", pyarrow.dataset.IpcFileFormat().make_fragment(stream).count_rows())
    return reader.read_all()


def is_plain(data_type: pa.DataType) -> bool:
    """Whether a column of this type holds text, numbers, dates or the like."""
    types = pa.types
    if types.is_dictionary(data_type):
        return is_plain(data_type.value_type)
    return is_text(data_type) or types.is_primitive(data_type) or types.is_decimal(data_type)


def is_text(data_type: pa.DataType) -> bool:
    return bool(pa.types.is_string(data_type) or pa.types.is_large_string(data_type))
