"""Tables to bytes."""

import csv
import io
from collections.abc import Iterable

import pyarrow as pa


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(rows)
    return output.getvalue()


def table_bytes(table: pa.Table, file_format: str) -> bytes:
    if file_format == "csv":
        columns = (column.cast(pa.string()).fill_null("NA").to_pylist() for column in table.columns)
        return csv_text([table.column_names, *zip(*columns, strict=True)]).encode()
    sink = io.BytesIO()
    if file_format == "parquet":
        import pyarrow.parquet as pq

        pq.write_table(table, sink)
    else:
        with pa.ipc.new_file(sink, table.schema) as writer:
            writer.write_table(table)
    return sink.getvalue()
